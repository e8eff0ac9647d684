//! Files that real programs exported. They are read in place, from `../shared/corpus` or from
//! `PURLIN_CORPUS`.

use std::path::PathBuf;

use serde_json::Value;

use crate::common::*;
use crate::workbook::{Cell, Row, plain, sheets};

fn folder() -> PathBuf {
    std::env::var_os("PURLIN_CORPUS").map_or_else(|| asset("../../shared/corpus"), PathBuf::from)
}

/// The bytes of a file, by its path within the corpus.
pub(crate) fn bytes(file: &str) -> Vec<u8> {
    std::fs::read(folder().join(file)).unwrap()
}

/// The model in a file, by its path within the corpus.
pub(crate) fn open(file: &str) -> Model {
    loaded(bytes(file)).unwrap().0
}

/// The paths of the files in one format's folder, in order. There must be some.
fn files(format: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder().join(format)).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| format!("{format}/{}", entry.unwrap().file_name().display()))
        .collect();
    names.sort();
    assert!(!names.is_empty());
    names
}

/// The file after it has been to RON and back to its own format.
fn written_back(file: &str) -> Vec<u8> {
    let native = text(&open(file));
    let (reopened, _) = loaded(&native).unwrap();
    assert_eq!(text(&reopened), native);
    Format::for_path(file)
        .unwrap()
        .write(reopened.store())
        .unwrap()
        .0
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_opens_with_the_figures_that_a_separate_program_computed() {
    let mut expected: serde_json::Map<String, Value> =
        serde_json::from_slice(&bytes("expected.json")).unwrap();
    // The corpus also has figures for IFC files, a format that Purlin does not read.
    expected.retain(|file, _| !file.starts_with("ifc/"));
    assert!(!expected.is_empty());
    for (file, figures) in expected {
        let model = open(&file);
        let summary = serde_json::to_value(model.summary().unwrap()).unwrap();
        for (key, figure) in figures.as_object().unwrap() {
            match figure.as_object() {
                Some(cases) => {
                    for (case, force) in cases {
                        let force: DVec3 = serde_json::from_value(force.clone()).unwrap();
                        assert!(
                            total(&model, case).force.distance(force) < 0.01,
                            "{file} {case}"
                        );
                    }
                }
                None if key == "curve_length" => {
                    assert!(
                        (summary[key].as_f64().unwrap() - figure.as_f64().unwrap()).abs() < 1e-6,
                        "{file}"
                    );
                }
                None => assert_eq!(summary["counts"][key], *figure, "{file} {key}"),
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_only_errors_are_the_known_defects_of_the_files() {
    let defects = [
        ("dlubal-hall", "StructuralLoadCase has no"),
        ("dlubal-hall", "is not in CompositeShapeDef"),
        ("dlubal-plates", "the date is not a number"),
        ("scia-house-2.0.0", "the flange"),
        ("scia-house-2.0.0", "is not one of the 4 edges"),
        ("handmade", "must be filled in"),
        ("tsd22", "has no \"Wall Beam Section\""),
        ("tsd22", "has no \"0\""),
        ("tsd22", "has no \"11 Seismic Dir112 Seismic Dir2\""),
    ];
    for file in [files("saf"), files("xmi")].concat() {
        let (_, findings) = loaded(bytes(&file)).unwrap();
        let errors = findings
            .into_iter()
            .filter(|finding| finding.severity == Severity::Error);
        let is_known = |error: &Finding| {
            defects
                .iter()
                .any(|(name, message)| file.contains(name) && error.message.contains(message))
        };
        assert_eq!(
            errors
                .filter(|error| !is_known(error))
                .map(|error| error.to_string())
                .collect::<Vec<_>>(),
            [""; 0],
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_goes_to_ron_and_back_with_no_difference() {
    for file in [files("saf"), files("xmi")].concat() {
        let before = open(&file);
        let (after, _) = loaded(written_back(&file)).unwrap();
        assert_eq!(
            diff(before.store(), after.store(), 1e-6).unwrap(),
            [],
            "{file}"
        );
    }
}

/// The rows in the order of their names.
fn by_name(rows: &[Row]) -> Vec<&Row> {
    let mut rows: Vec<&Row> = rows.iter().collect();
    rows.sort_by_key(|row| row.iter().find(|cell| cell.header == "name"));
    rows
}

/// The same words, and numbers that agree to twelve digits, in a list of any punctuation.
fn same_cell(a: &str, b: &str) -> bool {
    let parts = |cell: &str| {
        cell.split([';', '(', ')', ':', '|'])
            .map(str::trim)
            .filter(|part| !part.is_empty())
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let same = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 1e-12 * a.abs().max(1.0),
        _ => plain(a) == plain(b),
    };
    parts(a).len() == parts(b).len() && parts(a).iter().zip(&parts(b)).all(same)
}

/// Whether a cell holds a word that SAF does not have, which gives way to one that it does.
fn is_illegal(cell: &Cell, row: &Row) -> bool {
    let no_axes = row
        .iter()
        .any(|other| other.header == "lcs" && other.text == "Standard");
    cell.text == "Metric units" || (no_axes && cell.header.starts_with("lcs"))
}

/// Whether two plain headers are the same but for the spellings in which programs differ.
fn same_header(a: &str, b: &str) -> bool {
    let spelt = |header: &str| {
        header
            .replace("behaviour", "behavior")
            .replace("loadmultiplier", "multiplier")
    };
    spelt(a) == spelt(b)
}

#[test]
#[ignore = "needs the corpus"]
fn no_cell_of_a_workbook_is_lost_or_altered() {
    let mut faults = Vec::new();
    for file in files("saf") {
        let after = sheets(&written_back(&file));
        for sheet in sheets(&bytes(&file)) {
            if sheet.rows.is_empty() {
                continue;
            }
            let name = &sheet.name;
            let is_its_name = |other: &str| {
                name.starts_with(other) && name.len() < other.len() + 3 || other == name
            };
            let written = &after
                .iter()
                .find(|other| is_its_name(&other.name))
                .unwrap()
                .rows;
            assert_eq!(written.len(), sheet.rows.len(), "{file} {name}");
            // Dlubal's headers for combinations do not match its cells, and are mended.
            let mended = file.contains("dlubal") && name == "StructuralLoadCombination";
            for (row, again) in by_name(&sheet.rows).into_iter().zip(by_name(written)) {
                for cell in row {
                    let is_kept = again.iter().any(|other| {
                        (mended || same_header(&other.header, &cell.header))
                            && same_cell(&cell.text, &other.text)
                    });
                    if !is_kept && !is_illegal(cell, row) {
                        faults.push(format!("{file} {name} {:?}: {cell:?}", row[0].text));
                    }
                }
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

/// The JSON in a file, which may start with a byte order mark.
pub(crate) fn json(bytes: Vec<u8>) -> Value {
    let text = String::from_utf8(bytes).unwrap();
    serde_json::from_str(text.trim_start_matches('\u{feff}')).unwrap()
}

/// The JSON in an XMI file with its entities and relationships, which are in no order, sorted by
/// id.
fn sorted_json(bytes: Vec<u8>) -> Value {
    let mut file = json(bytes);
    for list in ["Entities", "Relationships", "nodes", "edges"] {
        if let Some(Value::Array(entries)) = file.get_mut(list) {
            entries.sort_by_key(|entry| format!("{}{}", entry["ID"], entry["id"]));
        }
    }
    file
}

#[test]
#[ignore = "needs the corpus"]
fn no_value_of_an_xmi_file_is_lost_or_altered() {
    for file in files("xmi") {
        assert!(
            sorted_json(written_back(&file)) == sorted_json(bytes(&file)),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn frames_go_through_ron_and_a_split_with_one_more_member_and_the_same_length_and_loads() {
    for file in [
        "scia-hall-1.0.5",
        "scia-hall-2.1.0",
        "dlubal-frame-1.0.5",
        "karamba-truss-2.3.0",
    ] {
        let original = open(&format!("saf/{file}.xlsx"));
        let (mut model, _) = through(Format::Ron, &original);
        let member = model
            .store()
            .all::<CurveMember>()
            .max_by_key(|member| model.store().users(*member).count())
            .unwrap()
            .handle();
        model
            .edit(|tx| tx.split_member(member, Along::Fraction(0.3)))
            .unwrap();
        let (again, _) = through(Format::Saf, &model);
        assert_eq!(
            again.store().count::<CurveMember>(),
            original.store().count::<CurveMember>() + 1
        );
        same_sizes_and_loads(&original, &again);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_house_connects_exports_and_reopens_with_the_same_connectivity_areas_and_loads() {
    let original = open("saf/scia-house-2.2.0.xlsx");
    let mut model = open("saf/scia-house-2.2.0.xlsx");
    assert!(!connect(&mut model).is_empty());
    same_sizes_and_loads(&original, &model);
    let (mut again, _) = through(Format::Saf, &model);
    same_sizes_and_loads(&model, &again);
    assert_eq!(
        (topology(&again), again.summary().unwrap().counts.parts),
        (topology(&model), model.summary().unwrap().counts.parts)
    );
    assert!(connect(&mut again).is_empty());
}

#[test]
#[ignore = "needs the corpus"]
fn xmi_exports_go_to_saf_and_back_with_the_same_geometry_and_loads() {
    for file in ["xmi/revit2022-large.json", "xmi/tsd22-building.json"] {
        let original = open(file);
        let (saf, _) = through(Format::Saf, &original);
        for model in [&through(Format::Xmi, &saf).0, &saf] {
            same_sizes_and_loads(&original, model);
            assert_eq!(topology(model), topology(&original));
        }
    }
}
