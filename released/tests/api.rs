//! The API of the crate `purlin`, as `public-api` lists it from rustdoc's JSON.
//!
//! Most of that API is re-exported from other crates, and rustdoc's JSON does not follow a
//! re-export. So each of those crates is listed too, as far as `purlin` re-exports it.

#![allow(clippy::unwrap_used, reason = "a test that fails should stop")]

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use purlin_released::Lines;
use regex::Regex;
use serde_json::Value;

#[test]
#[ignore = "documents the workspace in a folder of its own, which takes minutes"]
fn the_api_only_grows() {
    let folder = document_as_json();
    let facade = folder.join("purlin.json");
    let mut offered = list(&facade, |_| true);
    for (source, names) in re_exports(&read(&facade)) {
        let file = folder.join(format!("{source}.json"));
        offered.extend(list(&file, |name| names.contains(name)));
    }
    if let Err(why) = purlin_released::compare("api.txt", &offered) {
        panic!("{why}");
    }
}

/// Runs rustdoc, and gives the folder that then holds a JSON file for each crate.
fn document_as_json() -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("api");
    let status = Command::new(env!("CARGO"))
        .args(["doc", "--workspace", "--lib", "--no-deps", "--target-dir"])
        .arg(&target)
        // The JSON output is unstable, and this lets a stable toolchain give it.
        .env("RUSTC_BOOTSTRAP", "1")
        .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json")
        .status()
        .unwrap();
    assert!(status.success());
    target.join("doc")
}

fn read(file: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap()
}

/// For each other crate of Purlin, the names that the facade re-exports from it.
fn re_exports(facade: &Value) -> BTreeMap<String, BTreeSet<String>> {
    let mut names: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for item in facade["index"].as_object().unwrap().values() {
        let path = item["inner"]["use"]["source"].as_str().unwrap_or_default();
        if let Some((source, name)) = path.split_once("::")
            && source.starts_with("purlin_")
        {
            names.entry(source.into()).or_default().insert(name.into());
        }
    }
    names
}

/// The lines of one crate, for those of its top-level items that are wanted and all that is in
/// them: fields, variants, methods and impls, but for the impls of its unwanted traits.
fn list(file: &Path, is_wanted: impl Fn(&str) -> bool) -> Lines {
    let documented = read(file);
    let by_id = |id: u32| &documented["index"][id.to_string()];
    let builder = public_api::Builder::from_rustdoc_json(file).omit_blanket_impls(true);
    let api = builder.build().unwrap();
    let parents: BTreeMap<u32, u32> = api
        .items()
        .filter_map(|item| Some((item.id().0, item.parent_id()?.0)))
        .filter(|(_, parent)| documented["root"] != *parent)
        .collect();

    let mut lines = Lines::new();
    for item in api.items() {
        let id = item.id().0;
        let ancestors = std::iter::successors(Some(&id), |child| parents.get(child));
        let top_name = by_id(*ancestors.last().unwrap())["name"].as_str();
        // The trait's own lines give its methods, and no caller sees which an impl overrides.
        let is_method_of_trait_impl = by_id(id)["inner"]["function"].is_object()
            && parents
                .get(&id)
                .is_some_and(|parent| by_id(*parent)["inner"]["impl"]["trait"].is_object());
        let line = without_inner_paths(&item.to_string());
        if is_wanted(top_name.unwrap_or_default())
            && local_trait(&documented, id).is_none_or(&is_wanted)
            && !is_method_of_trait_impl
            && is_a_promise(&line)
        {
            lines.insert(line + &closed_parts(&documented, id));
        }
    }
    lines
}

/// The name of the trait that an item is an impl of, if its own crate declares that trait.
fn local_trait(documented: &Value, id: u32) -> Option<&str> {
    let index = &documented["index"];
    let implemented = &index[id.to_string()]["inner"]["impl"]["trait"]["id"];
    let declared = &index[implemented.to_string()];
    if declared["crate_id"] == 0 {
        declared["name"].as_str()
    } else {
        None
    }
}

/// Whether a program can rely on a line. It cannot on the lack of an impl, nor on the marker
/// traits that only the compiler may name.
fn is_a_promise(line: &str) -> bool {
    let unstable = [
        " Freeze for ",
        " StructuralPartialEq for ",
        " UnsafeUnpin for ",
    ];
    let is_negative_impl = line.starts_with("impl") && line.contains(" !");
    !is_negative_impl && !unstable.iter().any(|marker| line.contains(marker))
}

/// Shortens `purlin_core::geometry::curve::Curve` to `Curve`, since a host does not see which
/// crate or module holds a type, and it may move. A line that says where the facade exports a name
/// stays whole.
fn without_inner_paths(line: &str) -> String {
    static EXPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r"pub \w+ purlin::[\w:]+$"));
    static CRATE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bpurlin_[a-z]+::"));
    static TYPE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\b(?:[a-z]\w*::)+([A-Z]\w*[a-z0-9])\b"));
    if EXPORT.is_match(line) {
        return line.into();
    }
    let line = CRATE.replace_all(line, "purlin::");
    TYPE.replace_all(&line, "$1").into()
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).unwrap()
}

/// The variants of an enum that hosts may match in full, or the fields of a struct or variant that
/// they may write out, as ` { a, b }`. A further one would break them, so they are part of the
/// type's own line. For any other item it is empty.
fn closed_parts(documented: &Value, id: u32) -> String {
    let item = &documented["index"][id.to_string()];
    let attributes = item["attrs"].as_array().unwrap();
    if attributes
        .iter()
        .any(|attribute| attribute == "non_exhaustive")
    {
        return String::new();
    }
    let inner = &item["inner"];
    let named_fields = [
        &inner["struct"]["kind"]["plain"],
        &inner["variant"]["kind"]["struct"],
    ];
    let all_public = named_fields
        .into_iter()
        .find(|kind| kind["has_stripped_fields"] == false);
    let parts = all_public.map_or(&inner["enum"]["variants"], |kind| &kind["fields"]);
    let Some(parts) = parts.as_array() else {
        return String::new();
    };
    let name_of = |part: &Value| {
        documented["index"][part.to_string()]["name"]
            .as_str()
            .unwrap()
    };
    let names: Vec<&str> = parts.iter().map(name_of).collect();
    format!(" {{ {} }}", names.join(", "))
}
