//! The `purlin` command: arguments and printing. All logic is in the library.

mod arguments;
mod commands;
mod report;
mod results;
mod tables;

use std::process::ExitCode;

use clap::Parser;
use purlin::{Finding, codes};

use crate::arguments::Arguments;
use crate::report::{Failure, Report};

fn main() -> ExitCode {
    let mut report = Report::default();
    let status = match Arguments::try_parse() {
        Ok(arguments) => {
            (report.verbose, report.as_json) = (arguments.verbose, arguments.json);
            let outcome = commands::run(&mut report, arguments.command);
            report.finish(outcome)
        }
        Err(error)
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") =>
        {
            let text = error.to_string();
            let message = text
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            let finding = Finding::error(
                codes::BAD_CALL,
                message.split_whitespace().collect::<Vec<_>>().join(" "),
            );
            report.as_json = true;
            report.finish(Err(Failure::Unusable(
                finding.hint("see purlin --help").into(),
            )))
        }
        Err(error) => {
            let _unheard = error.print();
            if error.use_stderr() { 2 } else { 0 }
        }
    };
    ExitCode::from(status)
}
