//! The keys of each command's JSON, and the types of their values.

use purlin_released::Lines;
use serde_json::Value;

use super::assert_only_grows;
use crate::folder::{Folder, assets};

/// Calls that between them print every key, each with its exit status. Later ones read what
/// earlier ones write. A new key is guarded only once a call here prints it.
const CALLS: &[(&str, i32)] = &[
    ("info frozen.ron", 0),
    ("check frozen.ron", 0),
    ("check gap.ron", 0),
    ("check strays.ron", 0),
    ("check bad-cell.json", 1),
    ("convert frozen.ron frozen.xlsx", 0),
    ("connect frozen.ron -o joined.ron", 0),
    ("edit frozen.ron changes.ron -o changed.ron", 0),
    ("edit frozen.ron refused.ron --dry-run", 1),
    ("diff frozen.ron changed.ron", 1),
    (
        "run building.rhai --set storeys=1 --set bays=1 -o frame.ron",
        0,
    ),
    ("loads frame.ron", 0),
    ("solve frame.ron --mesh-size 2m --forces", 0),
    (
        "solve frame.ron --mesh-size 2m --case Live -o solved.ron",
        0,
    ),
    ("edit solved.ron stated.ron -o solved.ron", 0),
    (
        "storeys solved.ron --acceleration 1,0,0 --solve --mesh-size 2m",
        0,
    ),
    ("view frame.ron --solve --mesh-size 2m -o frame.html", 0),
];

/// The small files that the calls read, by name.
const INPUTS: &[(&str, &str)] = &[
    // A finding with a distance.
    (
        "gap.ron",
        r#"Purlin(version: 1, elements: [
            Vertex(name: "A", point: (0, 0, 0)), Vertex(name: "B", point: (1, 0, 0)),
            Vertex(name: "C", point: (1.01, 0, 0)), Vertex(name: "D", point: (2, 0, 0)),
            Edge(start: "A", end: "B"), Edge(start: "C", end: "D"),
        ])"#,
    ),
    // A finding that stands for many.
    (
        "strays.ron",
        r#"Purlin(version: 1, elements: [
            Vertex(point: (1, 0, 0)), Vertex(point: (2, 0, 0)), Vertex(point: (3, 0, 0)),
            Vertex(point: (4, 0, 0)), Vertex(point: (5, 0, 0)), Vertex(point: (6, 0, 0)),
            Vertex(point: (7, 0, 0)), Vertex(point: (8, 0, 0)), Vertex(point: (9, 0, 0)),
        ])"#,
    ),
    // A finding with a sheet, a row and a column.
    (
        "bad-cell.json",
        r#"{"StructuralPointConnection": [{"Name": "N", "X": "far", "Y": 0, "Z": 0}]}"#,
    ),
    // A finding with a line.
    ("refused.ron", r#"[Delete(element: "Nothing")]"#),
    // One element added, one removed and some changed.
    (
        "changes.ron",
        r#"[
            Add(LoadCase(name: "Added")),
            Delete(element: "T2"),
            Set(element: (kind: "Material"), values: (density: 1000)),
        ]"#,
    ),
    // What a storey has only where a file states it.
    (
        "stated.ron",
        r#"[Set(element: "Level 1", values: (
            stated_weight: 1e5,
            external_ids: (saf: "a", xmi: "b", ifc: "c", native: "d"),
        ))]"#,
    ),
];

/// Adds a line for the path of a value, one for its type unless it is null, and those of all that
/// is in it.
fn describe(path: &str, value: &Value, lines: &mut Lines) {
    let kind = match value {
        Value::Null => None,
        Value::Bool(_) => Some("true or false"),
        Value::Number(_) => Some("a number"),
        Value::String(_) => Some("a string"),
        Value::Array(_) => Some("a list"),
        Value::Object(_) => Some("an object"),
    };
    lines.insert(path.into());
    if let Some(kind) = kind {
        lines.insert(format!("{path} is {kind}"));
    }
    if let Value::Array(items) = value {
        for item in items {
            describe(&format!("{path}[]"), item, lines);
        }
    }
    if let Value::Object(fields) = value {
        for (key, field) in fields {
            describe(&format!("{path}.{key}"), field, lines);
        }
    }
}

#[test]
fn the_json_keys_only_grow() {
    let folder = Folder::new();
    folder.copy_in(
        &assets().join("../crates/purlin/tests/frozen/version-1.ron"),
        "frozen.ron",
    );
    for (name, contents) in INPUTS {
        folder.write(name, contents);
    }
    let mut offered = Lines::new();
    for (call, status) in CALLS {
        let command = call.split(' ').next().unwrap();
        for (key, value) in folder.json(call, *status).as_object().unwrap() {
            // Findings have one form in every command, and which of them a call draws may change.
            let printer = if key == "findings" { "any" } else { command };
            describe(&format!("{printer}: {key}"), value, &mut offered);
        }
    }
    assert_only_grows("json-keys.txt", &offered);
}
