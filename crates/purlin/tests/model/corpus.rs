//! Files that real programs exported. They are read in place, from `../shared/corpus` or from
//! `PURLIN_CORPUS`.

use std::path::PathBuf;

use serde_json::Value;

use crate::common::*;
use crate::workbook::{Row, plain, sheets};

fn folder() -> PathBuf {
    std::env::var_os("PURLIN_CORPUS").map_or_else(|| asset("../../shared/corpus"), PathBuf::from)
}

pub(crate) fn bytes(file: &str) -> Vec<u8> {
    std::fs::read(folder().join(file)).unwrap()
}

pub(crate) fn open(file: &str) -> Model {
    loaded(bytes(file)).unwrap().0
}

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
    let reopened = loaded(&native).unwrap().0;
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
    let expected: serde_json::Map<String, Value> =
        serde_json::from_slice(&bytes("expected.json")).unwrap();
    for (file, figures) in expected {
        let model = open(&file);
        let summary = serde_json::to_value(model.summary().unwrap()).unwrap();
        for (key, figure) in figures.as_object().unwrap() {
            match figure.as_object() {
                Some(cases) => cases.iter().for_each(|(case, force)| {
                    let force: DVec3 = serde_json::from_value(force.clone()).unwrap();
                    assert!(
                        total(&model, case).force.distance(force) < 0.01,
                        "{file} {case}"
                    );
                }),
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
        let errors = loaded(bytes(&file))
            .unwrap()
            .1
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
        let (before, after) = (open(&file), loaded(written_back(&file)).unwrap().0);
        assert_eq!(
            diff(before.store(), after.store(), 1e-6).unwrap(),
            [],
            "{file}"
        );
    }
}

fn by_name(rows: &[Row]) -> Vec<&Row> {
    let mut rows: Vec<&Row> = rows.iter().collect();
    rows.sort_by_key(|row| row.iter().find(|(header, _)| header == "name"));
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

#[test]
#[ignore = "needs the corpus"]
fn no_cell_of_a_workbook_is_lost_or_altered() {
    let mut faults = Vec::new();
    for file in files("saf") {
        let after = sheets(&written_back(&file));
        for (name, rows) in sheets(&bytes(&file))
            .into_iter()
            .filter(|(_, rows)| !rows.is_empty())
        {
            let written = &after
                .iter()
                .find(|(other, _)| {
                    name.starts_with(other) && name.len() < other.len() + 3 || *other == name
                })
                .unwrap()
                .1;
            assert_eq!(written.len(), rows.len(), "{file} {name}");
            // Dlubal's headers for combinations do not match its cells, and are mended.
            let mended = file.contains("dlubal") && name == "StructuralLoadCombination";
            for (row, again) in by_name(&rows).into_iter().zip(by_name(written)) {
                // Words that SAF does not have give way to those that it does.
                let is_illegal = |header: &str, cell: &str| {
                    let no_axes = row.contains(&("lcs".into(), "Standard".into()));
                    cell == "Metric units" || (no_axes && header.starts_with("lcs"))
                };
                let is_kept = |(header, cell): &&(String, String)| {
                    let spelt = |header: &str| {
                        header
                            .replace("behaviour", "behavior")
                            .replace("loadmultiplier", "multiplier")
                    };
                    is_illegal(header, cell)
                        || again.iter().any(|(own, value)| {
                            (mended || spelt(own) == spelt(header)) && same_cell(cell, value)
                        })
                };
                faults.extend(
                    row.iter()
                        .filter(|cell| !is_kept(cell))
                        .map(|cell| format!("{file} {name} {:?}: {cell:?}", row[0].1)),
                );
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
#[ignore = "needs the corpus"]
fn no_value_of_an_xmi_file_is_lost_or_altered() {
    for file in files("xmi") {
        let json = |bytes: Vec<u8>| {
            let mut json: Value = serde_json::from_str(
                String::from_utf8(bytes)
                    .unwrap()
                    .trim_start_matches('\u{feff}'),
            )
            .unwrap();
            // Entities and relationships are in no order.
            for list in ["Entities", "Relationships", "nodes", "edges"] {
                json.get_mut(list)
                    .and_then(Value::as_array_mut)
                    .into_iter()
                    .for_each(|items| {
                        items.sort_by_key(|item| format!("{}{}", item["ID"], item["id"]));
                    });
            }
            json
        };
        assert!(json(written_back(&file)) == json(bytes(&file)), "{file}");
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
        let mut model = through(Format::Ron, &original).0;
        let member = model
            .store()
            .all::<CurveMember>()
            .max_by_key(|member| model.store().users(*member).count())
            .unwrap()
            .handle();
        model
            .edit(|tx| tx.split_member(member, Along::Fraction(0.3)))
            .unwrap();
        let again = through(Format::Saf, &model).0;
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
    let (original, mut model) = (
        open("saf/scia-house-2.2.0.xlsx"),
        open("saf/scia-house-2.2.0.xlsx"),
    );
    assert!(!connect(&mut model).is_empty());
    same_sizes_and_loads(&original, &model);
    let mut again = through(Format::Saf, &model).0;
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
        let saf = through(Format::Saf, &original).0;
        for model in [&through(Format::Xmi, &saf).0, &saf] {
            same_sizes_and_loads(&original, model);
            assert_eq!(topology(model), topology(&original));
        }
    }
}
