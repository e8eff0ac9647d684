//! The commands. Each calls the library, and passes what that says to the report.

mod analyse;
mod edit;
mod files;
mod inspect;

use crate::arguments::Command;
use crate::report::{Outcome, Report};

/// Carries out a command. What it has to say goes into the report.
pub(crate) fn run(report: &mut Report, command: Command) -> Outcome {
    match command {
        Command::Info { model } => inspect::info(report, &model),
        Command::Check { model } => inspect::check(report, &model),
        Command::Convert { model, out } => files::convert(report, &model, &out),
        Command::Connect(call) => edit::connect(report, call),
        Command::Edit {
            model,
            script,
            output,
        } => edit::run_script(report, Some(&model), script, &output),
        Command::Run { script, output } => edit::run_script(report, None, script, &output),
        Command::Diff { a, b, tolerance } => inspect::diff(report, &a, &b, tolerance),
        Command::Loads { model, on } => inspect::loads(report, &model, on.as_deref()),
        Command::Storeys(call) => analyse::storeys(report, &call),
        Command::Solve(call) => analyse::solve(report, &call),
        Command::View(call) => analyse::view(report, &call),
    }
}
