//! The command, as outside programs and people use it.

#![allow(clippy::unwrap_used, reason = "a test that fails should stop")]

mod manual;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// A folder to run in, with copies of the assets.
struct Folder(tempfile::TempDir);

fn assets() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets")
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["building.ron", "edits.ron", "scripts/building.rhai"] {
            std::fs::copy(
                assets().join(name),
                folder.path(name.trim_start_matches("scripts/")),
            )
            .unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_purlin"));
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command
    }

    /// The status, the standard output and the standard error.
    fn text(&self, arguments: &str) -> (i32, String, String) {
        let output = self.command(arguments).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    #[track_caller]
    fn json(&self, arguments: &str, status: i32) -> Value {
        let (actual, out, errors) = self.text(&format!("{arguments} --json"));
        let value: Value = serde_json::from_str(&out).unwrap();
        assert_eq!((actual, &*errors), (status, ""), "{}", value["findings"]);
        assert!(value["findings"].is_array() && value["seconds"].is_object());
        value
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

fn has(value: &Value, severity: &str, code: &str) -> bool {
    value["findings"]
        .as_array()
        .unwrap()
        .iter()
        .any(|finding| finding["code"] == code && finding["severity"] == severity)
}

#[test]
fn an_unconnected_model_is_found_mended_edited_and_exported() {
    let folder = Folder::new();
    let (before, loads) = (
        folder.json("info building.ron", 0),
        folder.json("loads building.ron", 0),
    );
    assert_eq!(
        (
            &before["counts"]["curve_members"],
            &before["counts"]["parts"]
        ),
        (&json!(20), &json!(3))
    );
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
    let (live, value) = (&solved["cases"][1], |value: &Value| value.as_f64().unwrap());
    assert_eq!(
        (
            &live["name"],
            live["displacements"].as_array().unwrap().len(),
            &solved["combinations"][0]["name"]
        ),
        (&json!("Live"), 12, &json!("ULS"))
    );
    let lift: f64 = live["reactions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| value(&own["force"][2]))
        .sum();
    assert!(
        (lift - 2.0 * 36.0 * 3e3).abs() < 1e-3 && value(&live["displacements"][1]["u"][2]) <= 0.0
    );
    assert_eq!(solved["envelopes"][0]["min"][0]["under"], "ULS");
    let storeys = folder.json("storeys tower.ron --case Live --mesh-size 1m", 0);
    assert!((value(&storeys["storeys"][2]["results"][0]["shear"][2]) + 108e3).abs() < 1e-3);
    folder.json("solve tower.ron --mesh-size 1m --case Live -o tower.ron", 0);
    assert!(
        (value(&folder.json("storeys tower.ron", 0)["storeys"][0]["reaction_force"][2]) - lift)
            .abs()
            < 1e-3
    );
    folder.json("view tower.ron -o tower.svg --case Live", 0);
    assert!(
        std::fs::read_to_string(folder.path("tower.svg"))
            .unwrap()
            .contains("tower.ron: Live")
    );
}

#[test]
fn a_refused_edit_or_solve_and_a_dry_run_write_nothing() {
    let folder = Folder::new();
    std::fs::write(
        folder.path("bad.ron"),
        "[\n  Connect,\n  Delete(element: \"X9\"),\n]",
    )
    .unwrap();
    let (names, bytes) = (
        folder.names(),
        std::fs::read(folder.path("building.ron")).unwrap(),
    );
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
    assert_eq!(
        (
            folder.names(),
            std::fs::read(folder.path("building.ron")).unwrap()
        ),
        (names, bytes)
    );
}

#[test]
fn an_unusable_call_or_file_gives_status_2_and_says_why() {
    let folder = Folder::new();
    std::fs::write(
        folder.path("newer.ron"),
        "Purlin(version: 2, elements: [Unheard(of: 1)])",
    )
    .unwrap();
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
        assert_eq!(folder.text(arguments).0, 2);
    }
}

#[test]
fn people_get_tables_on_standard_output_and_findings_without_colour_on_standard_error() {
    let (status, out, errors) = Folder::new().text("check building.ron");
    assert!(
        status == 0
            && out.starts_with("errors: 0, warnings: ")
            && errors.contains("warning not-connected (")
            && !errors.contains('\x1b')
    );
    assert!(
        Folder::new()
            .text("loads building.ron")
            .1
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
    let before = std::fs::read(folder.path("building.ron")).unwrap();
    let script = "ulimit -c 0; ulimit -f 4; exec \"$0\" connect building.ron -o building.ron";
    let output = Command::new("sh")
        .current_dir(folder.0.path())
        .args(["-c", script, env!("CARGO_BIN_EXE_purlin")])
        .output()
        .unwrap();
    assert!(!output.status.success());
    assert_eq!(std::fs::read(folder.path("building.ron")).unwrap(), before);
}
