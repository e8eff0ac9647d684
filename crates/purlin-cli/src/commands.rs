//! Each command: call the library, and pass what it says to the report.

use crate::arguments::{Analysis, ScriptCall};
use crate::results;
use purlin::{
    Entity, Finding, LoadCase, LoadCombination, PictureOptions, Results, SolveOptions, codes,
};
use purlin_core::internal::FindingInternals;
use std::path::Path;

use purlin::{ChangeSet, Edit, Error, Format, Model, Script, Select, Severity, Transaction};
use serde_json::json;

use crate::arguments::{Command, Output};
use crate::report::{Failure, Report};
use crate::tables;

type Outcome<T = ()> = Result<T, Failure>;

fn open(report: &mut Report, path: &Path) -> Outcome<Model> {
    let (model, findings) = report
        .phase("read", || Model::open(path))
        .map_err(Failure::Unusable)?;
    report.findings.extend(findings);
    Ok(model)
}

fn save(report: &mut Report, model: &Model, path: &Path) -> Outcome {
    let findings = report
        .phase("write", || model.save(path))
        .map_err(Failure::Unusable)?;
    report.findings.extend(findings);
    report.line(format!("wrote {}", path.display()));
    Ok(())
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
    output
        .out
        .iter()
        .try_for_each(|out| Format::for_path(out).map(drop))
        .map_err(Failure::Unusable)?;
    let mut model = source.map_or_else(|| Ok(Model::new()), |path| open(report, path))?;
    let before = model.summary().map_err(Failure::Refused)?;
    let (
        (),
        ChangeSet {
            created,
            removed,
            changed,
            findings,
            ..
        },
    ) = report
        .phase(phase, || model.edit(edits))
        .map_err(Failure::Refused)?;
    report.findings.extend(findings);
    report.set(
        "changes",
        json!({"created": created.len(), "removed": removed.len(), "changed": changed.len()}),
    );
    tables::change(report, &before, &model.summary().map_err(Failure::Refused)?);
    report.line(format!(
        "elements: {} created, {} removed, {} changed",
        created.len(),
        removed.len(),
        changed.len()
    ));
    let saved = output
        .out
        .iter()
        .filter(|_| !output.dry_run)
        .try_for_each(|out| save(report, &model, out));
    // The process is about to end, and freeing a large model entity by entity takes a while.
    std::mem::forget(model);
    saved
}

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn run_script(
    report: &mut Report,
    source: Option<&Path>,
    call: ScriptCall,
    output: &Output,
) -> Outcome {
    let (path, read) = (
        &call.script,
        if extension(&call.script) == "rhai" {
            Script::from_rhai
        } else {
            Script::from_ron
        },
    );
    let script = purlin::internal::read_file(path)
        .and_then(read)
        .map_err(|error| Failure::Unusable(in_file(error, path)))?;
    let script = script
        .named(path.display().to_string())
        .with_time_limit(call.time_limit);
    let script = call
        .parameters
        .into_iter()
        .fold(script, |script, (name, value)| {
            script.with_parameter(name, value)
        });
    change(report, source, output, "edit", |tx| script.apply(tx))
}

fn chosen(model: &Model, analysis: &Analysis) -> Outcome<Vec<Entity>> {
    let store = model.store();
    let find = |name: &String| match (
        store.find::<LoadCase>(name),
        store.find::<LoadCombination>(name),
    ) {
        (Ok(case), Ok(combination)) => {
            let finding = Finding::error(
                codes::AMBIGUOUS_NAME,
                format!("\"{name}\" names both a case and a combination"),
            );
            let hint = format!(
                "use \"{}\" for the case, or \"{}\" for the combination",
                case.id(),
                combination.id()
            );
            Err(Failure::Unusable(finding.hint(hint).into()))
        }
        (Ok(case), _) => Ok(case.entity()),
        (_, Ok(combination)) => Ok(combination.entity()),
        (Err(error), _) | (_, Err(error)) if error.code() == codes::AMBIGUOUS_NAME => {
            Err(Failure::Unusable(error))
        }
        (Err(_), Err(_)) => {
            let all = store
                .all::<LoadCase>()
                .filter_map(|own| own.name())
                .chain(store.all::<LoadCombination>().filter_map(|own| own.name()));
            Err(Failure::Unusable(
                Finding::error(
                    codes::NOT_FOUND,
                    format!("there is no case or combination named \"{name}\""),
                )
                .suggesting(name, all)
                .into(),
            ))
        }
    };
    analysis.cases.iter().map(find).collect()
}

fn check(report: &mut Report, model: &Model) {
    let findings = report.phase("check", || model.check());
    report.findings.extend(findings);
}

/// The results are those of the model as it is connected, so the user must hear where that is not
/// as it looks.
fn solve(report: &mut Report, model: &mut Model, analysis: &Analysis) -> Outcome<Results> {
    check(report, model);
    let mut options = SolveOptions::default();
    (options.mesh_size, options.shear_deformation) =
        (analysis.mesh_size, analysis.shear_deformation);
    options.ignore_unsupported = analysis.ignore_unsupported;
    let results = report
        .phase("solve", || model.solve(&options))
        .map_err(Failure::Refused)?;
    let new: Vec<Finding> = results
        .findings()
        .iter()
        .filter(|own| !report.findings.contains(own))
        .cloned()
        .collect();
    report.findings.extend(new);
    Ok(results)
}

fn is_picture(path: &Path) -> bool {
    ["html", "htm", "svg"].contains(&&*extension(path))
}

fn draw(
    report: &mut Report,
    model: &Model,
    source: &Path,
    loading: Option<Entity>,
    out: &Path,
) -> Outcome {
    let mut options = PictureOptions::default();
    options.title = source
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into();
    (options.findings, options.loading) = (report.findings.clone(), loading);
    // The page may be sent to others, who have no use for the folder that the model was in.
    options
        .findings
        .iter_mut()
        .filter_map(|finding| finding.source.as_mut())
        .for_each(|source| source.file = None);
    let picture = || match &*extension(out) {
        "svg" => purlin::svg(model.store(), &options).map(|text| (text, Vec::new())),
        _ => purlin::html(model.store(), &options),
    };
    let findings = report.phase("write", || {
        picture().and_then(|(text, findings)| {
            purlin::internal::write_file(out, text.as_bytes()).map(|()| findings)
        })
    });
    report.findings.extend(findings.map_err(Failure::Unusable)?);
    report.line(format!("wrote {}", out.display()));
    Ok(())
}

fn solve_and_write(
    report: &mut Report,
    path: &Path,
    out: Option<&Path>,
    forces: bool,
    analysis: &Analysis,
) -> Outcome {
    out.into_iter()
        .filter(|out| !is_picture(out))
        .try_for_each(|out| Format::for_path(out).map(drop))
        .map_err(Failure::Unusable)?;
    let mut model = open(report, path)?;
    let (chosen, results) = (
        chosen(&model, analysis)?,
        solve(report, &mut model, analysis)?,
    );
    results::report(report, model.store(), &results, &chosen, forces).map_err(Failure::Refused)?;
    match (out, &chosen[..]) {
        (Some(out), _) if is_picture(out) => draw(
            report,
            &model,
            path,
            chosen.first().or(results.loadings().first()).copied(),
            out,
        ),
        (Some(out), [only]) => results
            .record_on_storeys(model.world_mut(), *only)
            .map_err(Failure::Refused)
            .and_then(|_| save(report, &model, out)),
        (Some(out), _) => save(report, &model, out),
        (None, _) => Ok(()),
    }
}

pub(crate) fn run(report: &mut Report, command: Command) -> Outcome {
    match command {
        Command::Info { model } => open(report, &model)?
            .summary()
            .map(|summary| tables::summary(report, &summary))
            .map_err(Failure::Refused),
        Command::Check { model } => {
            open(report, &model).map(|model| check(report, &model))?;
            let count = |severity| {
                report
                    .findings
                    .iter()
                    .filter(|finding| finding.severity == severity)
                    .count()
            };
            report.line(format!(
                "errors: {}, warnings: {}",
                count(Severity::Error),
                count(Severity::Warning)
            ));
            report.verbose = true;
            Ok(())
        }
        Command::Convert { model, out } => {
            Format::for_path(&out).map_err(Failure::Unusable)?;
            open(report, &model).and_then(|model| save(report, &model, &out))
        }
        Command::Connect {
            model,
            output,
            tolerance,
            join_braces,
            only,
            except,
            keep_apart,
        } => {
            let select =
                |names: Vec<String>| Select::List(names.into_iter().map(Select::Name).collect());
            let (only, except) = (
                (!only.is_empty()).then(|| select(only)),
                Some(select(except)),
            );
            let keep_apart = keep_apart
                .into_iter()
                .map(|sides| sides.map(select))
                .collect();
            let edit = Edit::Connect {
                tolerance: Some(tolerance),
                join_braces,
                only,
                except,
                keep_apart,
            };
            // The only names that connect looks up are those of its flags.
            change(report, Some(&model), &output, "connect", |tx| {
                edit.apply(tx).map(drop)
            })
            .map_err(|failure| match failure {
                Failure::Refused(error)
                    if [codes::NOT_FOUND, codes::AMBIGUOUS_NAME].contains(&error.code()) =>
                {
                    Failure::Unusable(error)
                }
                other => other,
            })
        }
        Command::Edit {
            model,
            script,
            output,
        } => run_script(report, Some(&model), script, &output),
        Command::Run { script, output } => run_script(report, None, script, &output),
        Command::Diff { a, b, tolerance } => {
            let (a, b) = (open(report, &a)?, open(report, &b)?);
            let differences = report
                .phase("diff", || purlin::diff(a.store(), b.store(), tolerance))
                .map_err(Failure::Unusable)?;
            // The status says whether the models differ, so what is wrong with both files must not
            // show in it.
            report
                .findings
                .iter_mut()
                .for_each(|finding| finding.severity = finding.severity.min(Severity::Warning));
            report.differs = !differences.is_empty();
            tables::differences(report, &differences);
            Ok(())
        }
        Command::Loads { model, on } => {
            let model = open(report, &model)?;
            let on = on
                .map(|name| model.store().find::<purlin::ElementId>(&name))
                .transpose()
                .map_err(Failure::Unusable)?;
            tables::loads(report, model.store(), on.map(Entity::from)).map_err(Failure::Refused)
        }
        Command::Storeys {
            model,
            loads,
            accelerations,
            solve: solves,
            analysis,
        } => {
            let mut model = open(report, &model)?;
            let chosen = chosen(&model, &analysis)?;
            tables::storeys(report, model.store(), &loads, &accelerations)
                .map_err(Failure::Unusable)?;
            if !solves && chosen.is_empty() {
                return Ok(());
            }
            let results = solve(report, &mut model, &analysis)?;
            let loadings = if chosen.is_empty() {
                results.loadings()
            } else {
                &chosen
            };
            loadings
                .iter()
                .try_for_each(|loading| results::storeys(report, model.store(), &results, *loading))
                .map_err(Failure::Refused)
        }
        Command::Solve {
            model,
            out,
            forces,
            analysis,
        } => solve_and_write(report, &model, out.as_deref(), forces, &analysis),
        Command::View {
            model: path,
            out,
            solve: solves,
            analysis,
        } => {
            if !is_picture(&out) {
                let finding = Finding::error(
                    codes::CANNOT_WRITE,
                    "the extension does not name a kind of picture",
                )
                .hint("use .html or .svg");
                return Err(Failure::Unusable(
                    finding.in_file(out.display().to_string()).into(),
                ));
            }
            let mut model = open(report, &path)?;
            let chosen = chosen(&model, &analysis)?;
            // If the model cannot be solved, the picture is where to see why.
            match solves.then(|| solve(report, &mut model, &analysis)) {
                Some(Err(Failure::Refused(error) | Failure::Unusable(error))) => {
                    report.findings.extend(error.into_findings());
                }
                Some(Ok(_)) => {}
                None => check(report, &model),
            }
            let solved = Results::of(model.store()).and_then(|results| results.loadings().first());
            draw(
                report,
                &model,
                &path,
                chosen.first().or(solved).copied(),
                &out,
            )
        }
    }
}
