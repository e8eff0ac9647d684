//! What a model holds, and how an edit has changed that.

use purlin::Summary;
use serde_json::{Value, json};

use crate::report::Report;
use crate::text::{Row, three_decimals};

/// One count or size of a summary, as it is printed.
struct Figure {
    title: String,
    text: String,
}

/// Adds all the figures of a summary.
pub(crate) fn add_summary(report: &mut Report, summary: &Summary) {
    set_json_fields(report, summary);
    let rows: Vec<Row> = figures(summary)
        .into_iter()
        .map(|figure| Row::new(&figure.title).cell(figure.text))
        .collect();
    report.table(&rows);
}

/// Adds a table of the figures that an edit has changed, if any. The JSON gets all of `after`.
pub(crate) fn add_changed_summary(report: &mut Report, before: &Summary, after: &Summary) {
    set_json_fields(report, after);
    let mut rows = vec![Row::new("").cells(["before", "after"])];
    for (old, new) in figures(before).into_iter().zip(figures(after)) {
        if old.text != new.text {
            rows.push(Row::new(&old.title).cells([old.text, new.text]));
        }
    }
    if rows.len() > 1 {
        report.table(&rows);
    }
}

/// Makes each field of a summary a field of the report's JSON.
fn set_json_fields(report: &mut Report, summary: &Summary) {
    // A summary is a struct, so its JSON is always an object.
    if let Value::Object(fields) = json!(summary) {
        for (key, value) in fields {
            report.set(&key, value);
        }
    }
}

/// The counts, titled by the names of their fields, and then the length and the area.
fn figures(summary: &Summary) -> Vec<Figure> {
    let mut figures = Vec::new();
    // The counts are a struct, so their JSON is always an object, with the same keys in one order.
    if let Value::Object(counts) = json!(summary.counts) {
        figures.extend(counts.into_iter().map(|(field, count)| Figure {
            title: field.replace('_', " "),
            text: count.to_string(),
        }));
    }
    figures.push(Figure {
        title: "curve length [m]".into(),
        text: three_decimals(summary.curve_length),
    });
    figures.push(Figure {
        title: "surface area [m2]".into(),
        text: three_decimals(summary.surface_area),
    });
    figures
}
