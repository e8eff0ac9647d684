//! The `purlin` command: arguments and printing. All logic is in the library.

mod arguments;
mod commands;
mod findings;
mod progress;
mod report;
mod tables;
mod text;
mod values;

use std::process::ExitCode;

use clap::Parser;
use purlin::{Finding, codes};

use crate::arguments::Arguments;
use crate::report::{Failure, Report, Status};

fn main() -> ExitCode {
    let status = match Arguments::try_parse() {
        Ok(arguments) => {
            let mut report = Report::default();
            report.verbose = arguments.verbose;
            report.as_json = arguments.json;
            let outcome = commands::run(&mut report, arguments.command);
            report.finish(outcome)
        }
        Err(message) => answer_without_running(&message),
    };
    // The status is 0 for done, 1 for an error found or models that differ, and 2 for an unusable
    // call or file.
    ExitCode::from(status as u8)
}

/// Prints what clap has to say in place of a command: the help, the version, or what is wrong with
/// the call. A wrong call with `--json` in it is answered in JSON.
fn answer_without_running(message: &clap::Error) -> Status {
    // Clap uses standard error for a wrong call, and standard output for help or the version.
    let is_bad_call = message.use_stderr();
    if is_bad_call && std::env::args_os().any(|argument| argument == "--json") {
        let mut report = Report::default();
        report.as_json = true;
        return report.finish(Err(Failure::Unusable(bad_call(message).into())));
    }
    // If this cannot be printed, there is nowhere to say so.
    let _unheard = message.print();
    if is_bad_call {
        Status::Unusable
    } else {
        Status::Done
    }
}

/// The first paragraph of clap's error, on one line, as a finding.
fn bad_call(error: &clap::Error) -> Finding {
    let text = error.to_string();
    // Splitting always gives at least one part, so the default is never used.
    let first_paragraph = text.split("\n\n").next().unwrap_or_default();
    let words: Vec<&str> = first_paragraph
        .trim_start_matches("error: ")
        .split_whitespace()
        .collect();
    Finding::error(codes::BAD_CALL, words.join(" ")).hint("see purlin --help")
}
