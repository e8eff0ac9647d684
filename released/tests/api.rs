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

#[test]
fn the_features_only_grow() {
    let arguments = ["metadata", "--no-deps", "--format-version=1"];
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .output()
        .unwrap();
    let workspace: Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = workspace["packages"].as_array().unwrap();
    let facade = packages.iter().find(|package| package["name"] == "purlin");
    let features = facade.unwrap()["features"].as_object().unwrap();

    let mut offered: Lines = features.keys().cloned().collect();
    for feature in features["default"].as_array().unwrap() {
        offered.insert(format!("{} is on by default", feature.as_str().unwrap()));
    }
    if let Err(why) = purlin_released::compare("features.txt", &offered) {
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
        let line = as_hosts_see_it(item.to_string());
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

/// Whether a program can rely on a line. It cannot on the lack of an impl, on the heading of a
/// block of methods, or on the marker traits that only the compiler may name.
fn is_a_promise(line: &str) -> bool {
    let unstable = [
        " Freeze for ",
        " StructuralPartialEq for ",
        " UnsafeUnpin for ",
    ];
    if !line.starts_with("impl") {
        return true;
    }
    let has_the_trait = line.contains(" for ") && !line.contains(" !");
    has_the_trait && !unstable.iter().any(|marker| line.contains(marker))
}

/// Patterns of what no host sees, and which may therefore change, each with what takes its place.
const UNSEEN: [(&str, &str); 5] = [
    // Which crate holds an item.
    (r"\bpurlin_[a-z]+::", "purlin::"),
    // Which module holds a type: `purlin::geometry::curve::Curve` becomes `Curve`.
    (r"\b(?:[a-z]\w*::)+([A-Z]\w*[a-z0-9])\b", "$1"),
    // What an impl block calls its lifetime: `Store<'w>::get` becomes `Store::get`.
    (r"<'\w+>::", "::"),
    // The same for two lifetimes, which the listings write as `Context<'_, '_>::entity`.
    (r"<'\w+, '\w+>::", "<'_, '_>::"),
    // The private fields of a tuple struct.
    (r"\((_, )*_\)$", ""),
];

/// A line without what is [`UNSEEN`]. One that says where the facade exports a name keeps its path.
fn as_hosts_see_it(mut line: String) -> String {
    static PATTERNS: LazyLock<[(Regex, &str); 5]> = LazyLock::new(|| {
        UNSEEN.map(|(pattern, stand_in)| (Regex::new(pattern).unwrap(), stand_in))
    });
    static EXPORT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"pub \w+ purlin::[\w:]+$").unwrap());
    if !EXPORT.is_match(&line) {
        for (pattern, stand_in) in &*PATTERNS {
            line = pattern.replace_all(&line, *stand_in).into();
        }
    }
    line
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
