//! Each command: call the library, and pass what it says to the report.

use std::path::Path;

use purlin::{ChangeSet, Edit, Error, Format, Model, Script, Select, Severity, Transaction};
use serde_json::json;

use crate::arguments::{Command, Output};
use crate::report::{Failure, Report};
use crate::tables;

type Outcome<T = ()> = Result<T, Failure>;

fn open(report: &mut Report, path: &Path) -> Outcome<Model> {
    let (model, findings) = report.phase("read", || Model::open(path)).map_err(Failure::Unusable)?;
    report.findings.extend(findings);
    Ok(model)
}

fn save(report: &mut Report, model: &Model, path: &Path) -> Outcome {
    let findings = report.phase("write", || model.save(path)).map_err(Failure::Unusable)?;
    report.findings.extend(findings);
    report.line(format!("wrote {}", path.display()));
    Ok(())
}

fn read_script(path: &Path) -> Outcome<Script> {
    purlin::read_file(path).and_then(Script::from_ron).map_err(|error| Failure::Unusable(in_file(error, path)))
}

fn in_file(error: Error, path: &Path) -> Error {
    error.map(|finding| finding.in_file(path.display().to_string()))
}

/// Makes an edit, says what it came to, and writes the model unless this is a dry run.
fn change(
    report: &mut Report,
    source: Option<&Path>,
    output: &Output,
    phase: &'static str,
    edits: impl FnOnce(&mut Transaction) -> purlin::Result<()>,
) -> Outcome {
    output.out.iter().try_for_each(|out| Format::for_path(out).map(drop)).map_err(Failure::Unusable)?;
    let mut model = source.map_or_else(|| Ok(Model::new()), |path| open(report, path))?;
    let before = model.summary().map_err(Failure::Refused)?;
    let ((), ChangeSet { created, removed, changed, findings, .. }) =
        report.phase(phase, || model.edit(edits)).map_err(Failure::Refused)?;
    report.findings.extend(findings);
    report.set("changes", json!({"created": created.len(), "removed": removed.len(), "changed": changed.len()}));
    tables::change(report, &before, &model.summary().map_err(Failure::Refused)?);
    report.line(format!("elements: {} created, {} removed, {} changed", created.len(), removed.len(), changed.len()));
    let saved = output.out.iter().filter(|_| !output.dry_run).try_for_each(|out| save(report, &model, out));
    // The process is about to end, and freeing a large model entity by entity takes a while.
    std::mem::forget(model);
    saved
}

fn run_script(report: &mut Report, source: Option<&Path>, path: &Path, output: &Output) -> Outcome {
    let script = read_script(path)?.named(path.display().to_string());
    change(report, source, output, "edit", |tx| script.apply(tx))
}

pub(crate) fn run(report: &mut Report, command: Command) -> Outcome {
    match command {
        Command::Info { model } => {
            open(report, &model)?.summary().map(|summary| tables::summary(report, &summary)).map_err(Failure::Refused)
        }
        Command::Check { model } => {
            let model = open(report, &model)?;
            let findings = report.phase("check", || model.check());
            report.findings.extend(findings);
            let count = |severity| report.findings.iter().filter(|finding| finding.severity == severity).count();
            report.line(format!("errors: {}, warnings: {}", count(Severity::Error), count(Severity::Warning)));
            report.verbose = true;
            Ok(())
        }
        Command::Convert { model, out } => {
            Format::for_path(&out).map_err(Failure::Unusable)?;
            open(report, &model).and_then(|model| save(report, &model, &out))
        }
        Command::Connect { model, output, tolerance, join_braces, only, except, keep_apart } => {
            let select = |names: Vec<String>| Select::List(names.into_iter().map(Select::Name).collect());
            let (only, except) = ((!only.is_empty()).then(|| select(only)), Some(select(except)));
            let keep_apart = keep_apart.into_iter().map(|sides| sides.map(select)).collect();
            let edit = Edit::Connect { tolerance: Some(tolerance), join_braces, only, except, keep_apart };
            change(report, Some(&model), &output, "connect", |tx| edit.apply(tx).map(drop))
        }
        Command::Edit { model, script, output } => run_script(report, Some(&model), &script, &output),
        Command::Run { script, output } => run_script(report, None, &script, &output),
        Command::Diff { a, b, tolerance } => {
            let (a, b) = (open(report, &a)?, open(report, &b)?);
            let differences =
                report.phase("diff", || purlin::diff(a.store(), b.store(), tolerance)).map_err(Failure::Unusable)?;
            // The status says whether the models differ, so what is wrong with both files must not show in it.
            report.findings.iter_mut().for_each(|finding| finding.severity = finding.severity.min(Severity::Warning));
            report.differs = !differences.is_empty();
            tables::differences(report, &differences);
            Ok(())
        }
        Command::Loads { model } => {
            open(report, &model).and_then(|model| tables::loads(report, model.store()).map_err(Failure::Refused))
        }
        Command::Storeys { model, loads, accelerations } => {
            let model = open(report, &model)?;
            tables::storeys(report, model.store(), &loads, &accelerations).map_err(Failure::Unusable)
        }
    }
}
