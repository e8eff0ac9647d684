//! The command, as outside programs and people use it.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test that fails should stop"
)]

mod folder;
mod manual;
mod released;

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::folder::{Folder, has};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn an_unconnected_model_is_found_mended_edited_and_exported() {
    let folder = Folder::new();
    let before = folder.json("info building.ron", 0);
    let loads = folder.json("loads building.ron", 0);
    assert_eq!(before["counts"]["curve_members"], 20);
    assert_eq!(before["counts"]["parts"], 3);
    assert!(has(
        &folder.json("check building.ron", 0),
        "warning",
        "not-connected"
    ));
    assert!(
        folder.json("connect building.ron -o whole.ron --tolerance 2mm", 0)["seconds"]["connect"]
            .is_number()
    );
    assert!(!has(
        &folder.json("check whole.ron", 0),
        "warning",
        "not-connected"
    ));
    for out in ["whole.xlsx", "whole.saf"] {
        folder.json(&format!("convert whole.ron {out}"), 0);
        assert_eq!(folder.json(&format!("info {out}"), 0)["counts"]["parts"], 1);
        let force = |loads: &Value| loads["combinations"][0]["force"][2].as_f64().unwrap();
        assert!(
            (force(&folder.json(&format!("loads {out}"), 0)) / force(&loads) - 1.0).abs() < 1e-12
        );
    }
    // Six columns and one beam are cut, and one brace is deleted.
    assert_eq!(
        folder.json("edit building.ron edits.ron -o edited.json", 0)["counts"]["curve_members"],
        26
    );
    assert_eq!(
        folder.json("diff whole.ron whole.ron", 0)["changed"],
        json!([])
    );
    // The six columns, four beams and two slabs that connect has cut.
    assert_eq!(
        folder.json("diff building.ron whole.ron", 1)["changed"]
            .as_array()
            .unwrap()
            .len(),
        12
    );
}

#[test]
fn a_scripted_building_is_solved_in_equilibrium_and_drawn() {
    let folder = Folder::new();
    assert_eq!(
        folder.json(
            "run building.rhai --set storeys=2 --set bays=1 -o tower.ron",
            0
        )["counts"]["storeys"],
        3
    );
    let solved = folder.json("solve tower.ron --mesh-size 1m --forces -o solved.html", 0);
    let live = &solved["cases"][1];
    assert_eq!(live["name"], "Live");
    assert_eq!(live["displacements"].as_array().unwrap().len(), 12);
    assert_eq!(solved["combinations"][0]["name"], "ULS");
    let reactions = live["reactions"].as_array().unwrap();
    let lift: f64 = reactions
        .iter()
        .map(|reaction| number(&reaction["force"][2]))
        .sum();
    assert!((lift - 2.0 * 36.0 * 3e3).abs() < 1e-3);
    assert!(number(&live["displacements"][1]["u"][2]) <= 0.0);
    assert_eq!(solved["envelopes"][0]["min"][0]["under"], "ULS");
    let storeys = folder.json("storeys tower.ron --case Live --mesh-size 1m", 0);
    assert!((number(&storeys["storeys"][2]["results"][0]["shear"][2]) + 108e3).abs() < 1e-3);
    folder.json("solve tower.ron --mesh-size 1m --case Live -o tower.ron", 0);
    assert!(
        (number(&folder.json("storeys tower.ron", 0)["storeys"][0]["reaction_force"][2]) - lift)
            .abs()
            < 1e-3
    );
    folder.json("view tower.ron -o tower.svg --case Live", 0);
    assert!(folder.read("tower.svg").contains("tower.ron: Live"));
}

#[test]
fn a_refused_edit_or_solve_and_a_dry_run_write_nothing() {
    let folder = Folder::new();
    folder.write("bad.ron", "[\n  Connect,\n  Delete(element: \"X9\"),\n]");
    let names = folder.names();
    let model = folder.read("building.ron");
    let refused = folder.json("edit building.ron bad.ron -o building.ron", 1);
    assert_eq!(
        refused["findings"][0]["source"],
        json!({"file": "bad.ron", "line": 3})
    );
    assert!(has(
        &folder.json("solve building.ron -o out.xlsx", 1),
        "error",
        "mechanism"
    ));
    folder.json("edit building.ron edits.ron -o building.ron --dry-run", 0);
    assert_eq!(folder.names(), names);
    assert_eq!(folder.read("building.ron"), model);
}

#[test]
fn an_unusable_call_or_file_gives_status_2_and_says_why() {
    let folder = Folder::new();
    folder.write(
        "newer.ron",
        "Purlin(version: 3, elements: [Unheard(of: 1)])",
    );
    for (arguments, code) in [
        ("info missing.ron", "bad-file"),
        ("info edits.ron", "bad-file"),
        ("info newer.ron", "newer-version"),
        ("convert building.ron out.txt", "cannot-write"),
        ("convert building.ron nowhere/out.ron", "cannot-write"),
        ("view building.ron -o out.png", "cannot-write"),
        ("solve building.ron --case Daed", "not-found"),
        ("connect building.ron -o out.ron --tolerance 1", "bad-call"),
        ("frobnicate", "bad-call"),
    ] {
        assert!(
            has(&folder.json(arguments, 2), "error", code),
            "{arguments}"
        );
        assert_eq!(folder.run(arguments).status, 2);
    }
}

#[test]
fn people_get_tables_on_standard_output_and_findings_without_colour_on_standard_error() {
    let checked = Folder::new().run("check building.ron");
    assert_eq!(checked.status, 0);
    assert!(checked.out.starts_with("errors: 0, warnings: "));
    assert!(checked.errors.contains("warning not-connected ("));
    assert!(!checked.errors.contains('\x1b'));
    assert!(
        Folder::new()
            .run("loads building.ron")
            .out
            .starts_with("case  ")
    );
    let on_roof = Folder::new().json("loads building.ron --on Roof", 0)["cases"][0]["force"][2]
        .as_f64()
        .unwrap();
    let in_all = Folder::new().json("loads building.ron", 0)["cases"][0]["force"][2]
        .as_f64()
        .unwrap();
    assert!(in_all < on_roof && on_roof < 0.0);
}

#[test]
fn one_acceleration_for_all_storeys_suits_a_model_that_has_none() {
    let folder = Folder::new();
    folder.write("empty.ron", "Purlin(version: 1, elements: [])");
    let report = folder.json("storeys empty.ron --acceleration 1,0,0", 0);
    assert_eq!(report["storeys"], json!([]));
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder
        .command("info building.ron")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

/// A limit on the size of files kills the process in the middle of its write.
#[cfg(unix)]
#[test]
fn a_write_that_is_killed_leaves_the_old_file_whole() {
    let folder = Folder::new();
    let before = folder.read("building.ron");
    let script = "ulimit -c 0; ulimit -f 4; exec \"$0\" connect building.ron -o building.ron";
    let output = Command::new("sh")
        .current_dir(folder.path(""))
        .args(["-c", script, env!("CARGO_BIN_EXE_purlin")])
        .output()
        .unwrap();
    assert!(!output.status.success());
    assert_eq!(folder.read("building.ron"), before);
}
