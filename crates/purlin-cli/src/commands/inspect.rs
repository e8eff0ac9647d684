//! The commands that only read a model: `info`, `check`, `diff` and `loads`.
//!
//! `Failure::Refused` ends in exit status 1, and means that the work on the model was refused.
//! `Failure::Unusable` ends in status 2, and means that the call or a file is at fault.

use std::collections::HashSet;
use std::path::Path;

use purlin::{ElementId, Finding, Model, Severity};
use purlin_core::internal::FindingInternals;

use super::files::open;
use crate::report::{Failure, Outcome, Report};
use crate::tables::{add_differences, add_resultants, add_summary};

/// `purlin info`: says what a model holds.
pub(super) fn info(report: &mut Report, path: &Path) -> Outcome {
    let summary = open(report, path)?.summary().map_err(Failure::Refused)?;
    add_summary(report, &summary);
    Ok(())
}

/// `purlin check`: lists the findings with what needs action first, and counts the errors and the
/// warnings.
pub(super) fn check(report: &mut Report, path: &Path) -> Outcome {
    let model = open(report, path)?;
    check_model(report, &model);
    let errors = report.count(Severity::Error);
    let warnings = report.count(Severity::Warning);
    report.line(format!("errors: {errors}, warnings: {warnings}"));
    report.findings.sort_by_cached_key(Finding::urgency);
    report.findings_are_the_answer = true;
    Ok(())
}

/// Adds all that is wrong or suspicious in a model to the report's findings.
pub(super) fn check_model(report: &mut Report, model: &Model) {
    let findings = report.phase("check", || model.check());
    // Reading the file may have said some of the same things.
    let said: HashSet<&str> = findings
        .iter()
        .map(|finding| finding.message.as_str())
        .collect();
    report
        .findings
        .retain(|finding| !said.contains(finding.message.as_str()));
    report.findings.extend(findings);
}

/// `purlin diff`: lists what differs between two models. `tolerance` is in metres.
pub(super) fn diff(report: &mut Report, old: &Path, new: &Path, tolerance: f64) -> Outcome {
    let old = open(report, old)?;
    let new = open(report, new)?;
    let differences = report
        .phase("diff", || purlin::diff(old.store(), new.store(), tolerance))
        .map_err(Failure::Unusable)?;
    // The exit status says whether the models differ, so errors in reading either file must not set
    // it. Severities rise from info through warning to error, so `min` makes errors warnings.
    for finding in &mut report.findings {
        finding.severity = finding.severity.min(Severity::Warning);
    }
    // This makes the exit status 1 if the models differ.
    report.differs = !differences.is_empty();
    add_differences(report, &differences);
    Ok(())
}

/// `purlin loads`: gives the resultants on the whole model, or on the host, storey or part named
/// `on`.
pub(super) fn loads(report: &mut Report, path: &Path, on: Option<&str>) -> Outcome {
    let model = open(report, path)?;
    let store = model.store();
    let mut part = None;
    if let Some(name) = on {
        // Every element has an id, so this finds one of any kind.
        let element = store.find::<ElementId>(name).map_err(Failure::Unusable)?;
        part = Some(element.entity());
    }
    add_resultants(report, store, part).map_err(Failure::Refused)
}
