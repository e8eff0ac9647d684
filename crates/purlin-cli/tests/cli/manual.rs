//! The README and the manual say what is so. Their Rust samples are doctests of `purlin`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::folder::{Folder, assets};

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

/// The path and the text of each page of the manual.
fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let root = assets().join("..");
    let mut pages = files(&root.join("docs"));
    pages.extend([root.join("README.md"), root.join("CONTRIBUTING.md")]);
    pages.retain(|page| page.extension().unwrap() == "md");
    pages
        .into_iter()
        .map(|page| (page.clone(), fs::read_to_string(page).unwrap()))
}

/// The arguments of a line of the shell that calls `purlin`, with the assets where they are.
fn arguments(line: &str) -> Vec<PathBuf> {
    let without_comment = line.split(" #").next().unwrap();
    let call = without_comment.trim().strip_prefix("purlin ").unwrap();
    // Spaces part the words, but not in quotes, which is in every other piece.
    let pieces = call.split('"').zip(["\0", " "].into_iter().cycle());
    let words: String = pieces
        .map(|(piece, space)| piece.replace(' ', space))
        .collect();
    let argument = |word: &str| match word.strip_prefix("assets/") {
        Some(name) => assets().join(name),
        None => word.into(),
    };
    words.split('\0').map(argument).collect()
}

#[test]
fn every_command_script_and_model_in_the_manual_works() {
    let mut languages = BTreeSet::new();
    for (page, text) in pages() {
        let folder = Folder::new();
        for sample in text.split("```").skip(1).step_by(2) {
            let (language, body) = sample.split_once('\n').unwrap();
            let name = format!("sample.{language}");
            folder.write(&name, body);
            let lines = match language {
                "sh" => body.to_owned(),
                "ron" if body.starts_with("Purlin(") => format!("purlin check {name}"),
                "ron" | "rhai" => format!("purlin edit building.ron {name} --dry-run"),
                _ => continue,
            };
            languages.insert(language.to_owned());
            for line in lines.lines() {
                let mut command = Command::new(env!("CARGO_BIN_EXE_purlin"));
                command.current_dir(folder.path("")).args(arguments(line));
                let output = command.output().unwrap();
                let errors = String::from_utf8_lossy(&output.stderr);
                assert!(output.status.success(), "{page:?}: {line}\n{errors}");
            }
        }
    }
    assert_eq!(Vec::from_iter(languages), ["rhai", "ron", "sh"]);
}

#[test]
fn every_link_leads_to_a_file() {
    for (page, text) in pages() {
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(
                page.parent().unwrap().join(target).exists(),
                "{page:?}: {target}"
            );
        }
    }
}

#[test]
fn the_table_of_findings_lists_every_code_and_no_other() {
    let page = fs::read_to_string(assets().join("../docs/findings.md")).unwrap();
    let (_, table) = page.split_once("| code | severity").unwrap();
    let listed: Vec<&str> = table
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .collect();
    assert_eq!(listed, purlin::codes::ALL);
}

/// The source of all crates without white space, so that line breaks do not matter.
fn source_of_all_crates() -> String {
    let mut source = String::new();
    for folder in assets().join("../crates").read_dir().unwrap() {
        for file in files(&folder.unwrap().path().join("src")) {
            source.extend(fs::read_to_string(file).unwrap().split_whitespace());
        }
    }
    source
}

#[test]
fn every_code_is_in_use() {
    let source = source_of_all_crates();
    for code in purlin::codes::ALL {
        let constant = format!("codes::{}", code.to_uppercase().replace('-', "_"));
        assert!(source.contains(&constant), "nothing uses {constant}");
    }
}

#[test]
fn no_finding_spells_its_code_out() {
    let source = source_of_all_crates();
    for call in [
        "Finding::error(\"",
        "Finding::warning(\"",
        "Finding::info(\"",
    ] {
        let spelt_out = source
            .split(call)
            .nth(1)
            .and_then(|rest| rest.split('"').next());
        assert_eq!(spelt_out, None, "this code needs a constant in codes.rs");
    }
}
