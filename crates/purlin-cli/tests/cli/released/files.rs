//! Models and scripts of the release. They are read in place, from `../shared/released` or from
//! `PURLIN_RELEASED`, since some of the models are made from other people's files.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::folder::{Folder, assets};

fn released(name: &str) -> PathBuf {
    let usual = || assets().join("../../shared/released");
    std::env::var_os("PURLIN_RELEASED")
        .map_or_else(usual, PathBuf::from)
        .join(name)
}

/// The files in a folder of the release. There is at least one.
fn files_in(name: &str) -> Vec<PathBuf> {
    let entries = released(name).read_dir().unwrap();
    let files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    files
}

fn file_name(file: &Path) -> &str {
    file.file_name().unwrap().to_str().unwrap()
}

#[test]
#[ignore = "needs the files of the release"]
fn the_frozen_host_is_the_released_one() {
    let frozen = std::fs::read(assets().join("../released/host/frozen/host.rs")).unwrap();
    assert!(frozen == std::fs::read(released("host.rs")).unwrap());
}

/// A model that is saved again as the same text has lost nothing. Only the line that gives the
/// version of the format may change.
#[test]
#[ignore = "needs the files of the release"]
fn every_released_model_opens_whole() {
    let folder = Folder::new();
    for model in files_in("models") {
        folder.copy_in(&model, "saved.ron");
        let report = folder.json("convert saved.ron again.ron", 0);
        assert_eq!(report["findings"], json!([]), "{model:?}");
        let saved = folder.read("saved.ron");
        let migrated = saved.replacen("\n    version: 1,\n", "\n    version: 2,\n", 1);
        assert!(folder.read("again.ron") == migrated, "{model:?}");
    }
}

/// Each script runs on the released example building, but for the one that builds its own.
#[test]
#[ignore = "needs the files of the release"]
fn every_released_script_runs_and_does_what_it_did() {
    let folder = Folder::new();
    folder.copy_in(&released("models/building.ron"), "model.ron");
    for script in files_in("scripts") {
        let name = file_name(&script);
        folder.copy_in(&script, name);
        let command = if name == "building.rhai" {
            "run"
        } else {
            "edit model.ron"
        };
        let counts = &folder.json(&format!("{command} {name} -o out.ron"), 0)["counts"];
        match name {
            // Ten storeys, each with 8 beams, 16 columns and a slab.
            "building.rhai" => assert_eq!(
                [&counts["curve_members"], &counts["surface_members"]],
                [240, 10]
            ),
            // The building has 20 members, of which 6 are columns that pass one storey.
            "cut-columns.rhai" => assert_eq!(counts["curve_members"], 20 + 6),
            // The columns and one beam are cut, and one brace is deleted.
            "edits.ron" => assert_eq!(counts["curve_members"], 20 + 6 + 1 - 1),
            // It has 5 loads and 2 slabs.
            "load-slabs.rhai" => assert_eq!(counts["loads"], 5 + 2),
            // Of the 5 beams on its roof, 3 are pinned already.
            "pin-beams.rhai" => {
                let pinned = |model| folder.read(model).matches("releases: [").count();
                assert_eq!(pinned("out.ron"), pinned("model.ron") + 2);
            }
            _ => panic!("say here what {name} must do"),
        }
    }
}
