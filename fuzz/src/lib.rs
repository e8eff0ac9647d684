//! What a fuzzer does with each input, and what it starts from. The readers are `ron`, `saf`, `xmi`
//! and `script`.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a panic is how a fuzzer is told of a fault"
)]

mod workbook;

use std::sync::LazyLock;
use std::time::Duration;

use purlin::prelude::*;
use purlin::{Format, Result};

/// The scripts in the folder `assets`.
const SCRIPTS: [&str; 4] = [
    "edits.ron",
    "scripts/cut-columns.rhai",
    "scripts/load-slabs.rhai",
    "scripts/pin-beams.rhai",
];
/// How long a Rhai script may run, so that an endless loop does not hold up the fuzzer.
const SCRIPT_TIME_LIMIT: Duration = Duration::from_millis(200);

/// The model that scripts are applied to, as RON.
static BUILDING: LazyLock<String> = LazyLock::new(|| read_repository_file("assets/building.ron"));

/// The inputs that the fuzzer of a reader starts from: the assets, in the form that the reader is
/// fed. SAF gets each model both as text and as a workbook. Any name but `ron`, `xmi` and `saf`
/// counts as `script`.
pub fn seeds(reader: &str) -> Vec<Vec<u8>> {
    match reader {
        "ron" => sample_models(Format::Ron).into(),
        "xmi" => sample_models(Format::Xmi).into(),
        "saf" => sample_models(Format::Saf)
            .into_iter()
            .flat_map(|book| [workbook::as_text(&book).into(), book])
            .collect(),
        _ => sample_scripts(),
    }
}

/// The two models among the assets, written in a format.
fn sample_models(format: Format) -> [Vec<u8>; 2] {
    let every_class = read_repository_file("assets/every-class.ron");
    [&*BUILDING, &every_class].map(|ron| {
        let model = load(ron.as_bytes()).unwrap();
        let (bytes, _findings) = format.write(model.store()).unwrap();
        bytes
    })
}

/// The blocks of RON and Rhai in the manual's page on scripting, and then the scripts in `assets`.
fn sample_scripts() -> Vec<Vec<u8>> {
    let manual = read_repository_file("docs/scripting.md");
    // The text after a fence starts with the language of its block. Prose and other blocks are
    // skipped.
    let of_manual = manual
        .split("```")
        .filter_map(|block| block.strip_prefix("ron").or(block.strip_prefix("rhai")))
        .map(Vec::from);
    let of_assets = SCRIPTS.map(|name| read_repository_file(&format!("assets/{name}")).into());
    of_manual.chain(of_assets).collect()
}

/// The text of a file, by its path from the root of the repository. It is read at run time, so that
/// this crate builds as a package too.
fn read_repository_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Gives one input to a reader, which may refuse it. An input that is accepted must give a model
/// that can be used, saved and opened again; otherwise this panics.
pub fn feed(reader: &str, bytes: &[u8]) {
    let is_zip_file = bytes.starts_with(b"PK");
    let model = match reader {
        "saf" if !is_zip_file => load(&workbook::from_text(&String::from_utf8_lossy(bytes))),
        "script" => apply_to_building(bytes),
        // RON, XMI, or SAF as a zip file. The format is told from the bytes, and not from the name.
        _ => load(bytes),
    };
    if let Ok(model) = model {
        exercise(model);
    }
}

/// The model that some bytes hold, in whatever format.
fn load(bytes: &[u8]) -> Result<Model> {
    let mut model = Model::new();
    model.load(bytes)?;
    Ok(model)
}

/// The sample building after a script, which is read as RON if it can be and otherwise as Rhai.
fn apply_to_building(script: &[u8]) -> Result<Model> {
    let script = Script::from_ron(script)
        .or_else(|_| Script::from_rhai(script))?
        .with_time_limit(SCRIPT_TIME_LIMIT);
    let mut model = load(BUILDING.as_bytes())?;
    model.edit(|tx| script.apply(tx))?;
    Ok(model)
}

/// Panics unless a model can be saved as RON and opened again. Then it uses the model in other
/// ways, each of which may fail with an error, but must not panic.
fn exercise(mut model: Model) {
    let (saved, _findings) = Format::Ron.write(model.store()).unwrap();
    if let Err(error) = load(&saved) {
        panic!("the saved model does not open: {error}");
    }
    let mut resultants = Resultants::new(model.store());
    for case in model.store().all::<LoadCase>() {
        let _may_fail = resultants.of(case);
    }
    // Each of these takes longer than all of the above, so an input gets only one. The length of
    // the saved file serves as a die that always falls the same way for one input.
    match saved.len() % 4 {
        0 => {
            let _may_fail = Format::Saf.write(model.store());
        }
        1 => {
            let _may_fail = Format::Xmi.write(model.store());
        }
        2 => {
            let _findings = model.check();
            let _may_fail = model.summary();
        }
        _ => {
            let _may_fail = model.edit(|tx| tx.connect(&ConnectOptions::default()));
        }
    }
}
