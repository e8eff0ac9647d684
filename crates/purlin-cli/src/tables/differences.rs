//! What differs between two models.

use purlin::{Change, Difference};
use serde_json::{Value, json};

use crate::report::Report;
use crate::text::printable;

/// The most characters of a value that are printed. The JSON has all of it.
const LONGEST_VALUE: usize = 100;

/// Adds the elements that were added, then those that were removed, and then those that changed.
pub(crate) fn add_differences(report: &mut Report, differences: &[Difference]) {
    for (verb, change) in [
        ("added", Change::Added),
        ("removed", Change::Removed),
        ("changed", Change::Changed),
    ] {
        let group: Vec<&Difference> = differences
            .iter()
            .filter(|difference| difference.change == change)
            .collect();
        report.set(verb, json!(group));
        for difference in group {
            add_lines(report, verb, difference);
        }
    }
    if differences.is_empty() {
        report.line("the models are the same");
    } else {
        report.line(format!("elements that differ: {}", differences.len()));
    }
}

/// Adds a line that starts with `verb` and names an element, and one for each field that differs.
fn add_lines(report: &mut Report, verb: &str, difference: &Difference) {
    let element = printable(&difference.element);
    report.line(format!("{verb:<7} {} {element}", difference.kind));
    // Only a changed element has fields. `before` is the value in the first model and `after` that
    // in the second, and one that is absent is null.
    for change in &difference.fields {
        let field = printable(&change.field);
        let before = abridged(&change.before);
        let after = abridged(&change.after);
        report.line(format!("    {field}: {before} -> {after}"));
    }
}

/// A value as JSON, cut short with dots if it is too long to print.
fn abridged(value: &Value) -> String {
    const DOTS: &str = "...";
    let text = printable(&value.to_string());
    if text.chars().count() <= LONGEST_VALUE {
        return text;
    }
    let start: String = text.chars().take(LONGEST_VALUE - DOTS.len()).collect();
    start + DOTS
}
