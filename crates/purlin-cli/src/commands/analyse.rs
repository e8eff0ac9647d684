//! The commands that can solve a model: `solve`, `storeys` and `view`.
//!
//! `Failure::Refused` ends in exit status 1, and means that the work on the model was refused.
//! `Failure::Unusable` ends in status 2, and means that the call or a file is at fault.

use purlin::{
    Entity, Finding, LoadCase, LoadCombination, Model, Results, SolveOptions, Store, codes,
};
use purlin_core::internal::FindingInternals;

use super::files::{is_picture, open, require_a_format, save, save_picture};
use super::inspect::check_model;
use crate::arguments::{Analysis, Solve, Storeys, View};
use crate::report::{Failure, Outcome, Report};
use crate::tables::{Detail, add_results, add_storey_results, add_storeys};

/// `purlin solve`: reports the results, and writes a model or a picture with them if asked. A
/// picture shows the first `--case`, or else the first loading that is solved.
pub(super) fn solve(report: &mut Report, call: &Solve) -> Outcome {
    // A picture is HTML or SVG. Any other extension must name a model format, which is checked
    // before the long work.
    if let Some(out) = &call.out
        && !is_picture(out)
    {
        require_a_format(out)?;
    }
    let mut model = open(report, &call.model)?;
    let chosen = chosen_loadings(model.store(), &call.analysis)?;
    let results = check_and_solve(report, &mut model, &call.analysis)?;
    let detail = if call.forces {
        Detail::WithMemberForces
    } else {
        Detail::WithoutMemberForces
    };
    add_results(report, model.store(), &results, &chosen, detail).map_err(Failure::Refused)?;

    let Some(out) = &call.out else {
        return Ok(());
    };
    if is_picture(out) {
        let shown = chosen.first().or(results.loadings().first()).copied();
        return save_picture(report, &model, &call.model, shown, out);
    }
    // A storey has room for the reaction sums of only one loading.
    if let [only] = chosen[..] {
        results
            .record_on_storeys(model.world_mut(), only)
            .map_err(Failure::Refused)?;
    }
    save(report, &model, out)
}

/// `purlin storeys`: reports the storeys' weights. With `--solve` or a `--case`, it also solves the
/// model and reports their results.
pub(super) fn storeys(report: &mut Report, call: &Storeys) -> Outcome {
    let mut model = open(report, &call.model)?;
    let chosen = chosen_loadings(model.store(), &call.analysis)?;
    add_storeys(report, model.store(), &call.loads, &call.accelerations)
        .map_err(Failure::Unusable)?;
    if !call.solve && chosen.is_empty() {
        return Ok(());
    }

    let results = check_and_solve(report, &mut model, &call.analysis)?;
    let loadings = if chosen.is_empty() {
        results.loadings()
    } else {
        &chosen
    };
    for &loading in loadings {
        add_storey_results(report, model.store(), &results, loading).map_err(Failure::Refused)?;
    }
    Ok(())
}

/// `purlin view`: writes a picture with the model's findings, and with `--solve` its results. It
/// shows the first `--case`, or else the first loading that is solved.
pub(super) fn view(report: &mut Report, call: &View) -> Outcome {
    if !is_picture(&call.out) {
        let message = "the extension does not name a kind of picture";
        let finding = Finding::error(codes::CANNOT_WRITE, message)
            .hint("use .html or .svg")
            .in_file(call.out.display().to_string());
        return Err(Failure::Unusable(finding.into()));
    }
    let mut model = open(report, &call.model)?;
    let chosen = chosen_loadings(model.store(), &call.analysis)?;
    if call.solve {
        // If the model cannot be solved, the picture is where to see why.
        let solved = check_and_solve(report, &mut model, &call.analysis);
        if let Err(Failure::Refused(error) | Failure::Unusable(error)) = solved {
            report.findings.extend(error.into_findings());
        }
    } else {
        check_model(report, &model);
    }
    let first_solved = Results::of(model.store()).and_then(|results| results.loadings().first());
    let shown = chosen.first().or(first_solved).copied();
    save_picture(report, &model, &call.model, shown, &call.out)
}

/// Checks a model and then solves it, and reports the findings of both. The check comes first
/// because the solver takes the model as it is connected, so the user must hear of members that
/// only look joined.
fn check_and_solve(
    report: &mut Report,
    model: &mut Model,
    analysis: &Analysis,
) -> Outcome<Results> {
    check_model(report, model);
    let mut options = SolveOptions::default();
    options.mesh_size = analysis.mesh_size;
    options.shear_deformation = analysis.shear_deformation;
    options.ignore_unsupported = analysis.ignore_unsupported;
    let solved = report.phase("solve", || model.solve(&options));
    let results = solved.map_err(Failure::Refused)?;

    let not_yet_reported: Vec<Finding> = results
        .findings()
        .iter()
        .filter(|finding| !report.findings.contains(finding))
        .cloned()
        .collect();
    report.findings.extend(not_yet_reported);
    Ok(results)
}

/// The cases and combinations that `--case` names, in the order given. Without the flag, the list
/// is empty.
fn chosen_loadings(store: Store<'_>, analysis: &Analysis) -> Outcome<Vec<Entity>> {
    let find = |name: &String| find_loading(store, name).map_err(Failure::Unusable);
    analysis.cases.iter().map(find).collect()
}

/// The case or the combination that has a name, or an id such as `#12`. It is an error if several
/// have the name, or if none has.
fn find_loading(store: Store<'_>, name: &str) -> purlin::Result<Entity> {
    let as_case = store.find::<LoadCase>(name);
    let as_combination = store.find::<LoadCombination>(name);
    match (as_case, as_combination) {
        (Ok(case), Ok(combination)) => {
            let message = format!("\"{name}\" names both a case and a combination");
            let hint = format!(
                "use \"{}\" for the case, or \"{}\" for the combination",
                case.id(),
                combination.id()
            );
            let finding = Finding::error(codes::AMBIGUOUS_NAME, message).hint(hint);
            Err(finding.into())
        }
        (Ok(case), Err(_)) => Ok(case.entity()),
        (Err(_), Ok(combination)) => Ok(combination.entity()),
        // Several cases have the name, or several combinations do.
        (Err(error), _) | (_, Err(error)) if error.code() == codes::AMBIGUOUS_NAME => Err(error),
        (Err(_), Err(_)) => {
            // The names are for suggesting a near match, so loadings without a name are skipped.
            let case_names = store.all::<LoadCase>().filter_map(|case| case.name());
            let combinations = store.all::<LoadCombination>();
            let combination_names = combinations.filter_map(|combination| combination.name());
            let message = format!("there is no case or combination named \"{name}\"");
            let finding = Finding::error(codes::NOT_FOUND, message)
                .suggesting(name, case_names.chain(combination_names));
            Err(finding.into())
        }
    }
}
