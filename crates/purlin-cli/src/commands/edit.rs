//! The commands that change a model: `connect`, `edit` and `run`.
//!
//! `Failure::Refused` ends in exit status 1, and means that the work on the model was refused.
//! `Failure::Unusable` ends in status 2, and means that the call or a file is at fault.

use std::path::Path;

use purlin::internal::read_file;
use purlin::{Edit, Model, Script, Select, Transaction, codes};
use serde_json::json;

use super::files::{extension, open, require_a_format, save};
use crate::arguments::{Connect, Output, ScriptCall};
use crate::report::{Failure, Outcome, Report};
use crate::tables::add_changed_summary;

/// `purlin connect`: makes what touches share its topology.
pub(super) fn connect(report: &mut Report, call: Connect) -> Outcome {
    // Without `--only`, everything is joined. An empty selection would join nothing.
    let only = if call.only.is_empty() {
        None
    } else {
        Some(select_by_name(call.only))
    };
    let tolerance = Some(call.tolerance);
    let join_braces = call.join_braces;
    let except = Some(select_by_name(call.except));
    let joints = call.keep_apart.into_iter();
    let keep_apart = joints.map(|sides| sides.map(select_by_name)).collect();
    let connect = if call.solids {
        Edit::ConnectSolids {
            tolerance,
            join_braces,
            only,
            except,
            keep_apart,
        }
    } else {
        Edit::Connect {
            tolerance,
            join_braces,
            only,
            except,
            keep_apart,
        }
    };
    let outcome = edit_and_save(report, Some(&call.model), &call.output, "connect", |tx| {
        connect.apply(tx)?;
        Ok(())
    });
    match outcome {
        // The only names that connect looks up are those of its flags, so the call is at fault.
        Err(Failure::Refused(error))
            if [codes::NOT_FOUND, codes::AMBIGUOUS_NAME].contains(&error.code()) =>
        {
            Err(Failure::Unusable(error))
        }
        other => other,
    }
}

/// Selects the elements that have any of these names, which may hold wildcards.
fn select_by_name(names: Vec<String>) -> Select {
    Select::List(names.into_iter().map(Select::Name).collect())
}

/// `purlin edit` and `purlin run`: applies a script to the model at a path, or to an empty one.
pub(super) fn run_script(
    report: &mut Report,
    model_path: Option<&Path>,
    call: ScriptCall,
    output: &Output,
) -> Outcome {
    let file = call.script.display().to_string();
    let mut script = read_script(&call.script)
        .map_err(|error| Failure::Unusable(error.map(|finding| finding.in_file(&file))))?
        .named(file)
        .with_time_limit(call.time_limit);
    for parameter in call.parameters {
        script = script.with_parameter(parameter.name, parameter.value);
    }
    edit_and_save(report, model_path, output, "edit", |tx| script.apply(tx))
}

/// Reads a program if the path ends in `.rhai`, and otherwise a list of edits in RON.
fn read_script(path: &Path) -> purlin::Result<Script> {
    let bytes = read_file(path)?;
    if extension(path) == "rhai" {
        Script::from_rhai(bytes)
    } else {
        Script::from_ron(bytes)
    }
}

/// Makes some edits to the model at a path, or to an empty one, and times them as `phase`. It says
/// what they came to, and writes the model unless this is a dry run.
fn edit_and_save(
    report: &mut Report,
    model_path: Option<&Path>,
    output: &Output,
    phase: &'static str,
    edits: impl FnOnce(&mut Transaction) -> purlin::Result<()>,
) -> Outcome {
    if let Some(out) = &output.out {
        require_a_format(out)?;
    }
    let mut model = match model_path {
        Some(path) => open(report, path)?,
        None => Model::new(),
    };
    edit_and_report(report, &mut model, phase, edits)?;
    let saved = match &output.out {
        Some(out) if !output.dry_run => save(report, &model, out),
        // This is a dry run, since clap demands an output file of any other.
        _ => Ok(()),
    };
    // The process is about to end, and freeing a large model entity by entity takes a while.
    std::mem::forget(model);
    saved
}

/// Makes some edits as one transaction, and reports their findings and what they have changed.
fn edit_and_report(
    report: &mut Report,
    model: &mut Model,
    phase: &'static str,
    edits: impl FnOnce(&mut Transaction) -> purlin::Result<()>,
) -> Outcome {
    let before = model.summary().map_err(Failure::Refused)?;
    let edited = report.phase(phase, || model.edit(edits));
    let ((), changes) = edited.map_err(Failure::Refused)?;
    report.findings.extend(changes.findings);

    let created = changes.created.len();
    let removed = changes.removed.len();
    let changed = changes.changed.len();
    let counts = json!({"created": created, "removed": removed, "changed": changed});
    report.set("changes", counts);

    let after = model.summary().map_err(Failure::Refused)?;
    add_changed_summary(report, &before, &after);
    report.line(format!(
        "elements: {created} created, {removed} removed, {changed} changed"
    ));
    Ok(())
}
