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

const SCRIPTS: [&str; 4] = [
    "edits.ron",
    "scripts/cut-columns.rhai",
    "scripts/load-slabs.rhai",
    "scripts/pin-beams.rhai",
];
static MODELS: LazyLock<[String; 2]> =
    LazyLock::new(|| ["assets/building.ron", "assets/every-class.ron"].map(read));

/// A file of the repository. It is read at run time, so that this crate builds as a package too.
fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn loaded(bytes: &[u8]) -> Result<Model> {
    let mut model = Model::new();
    model.load(bytes).map(|_| model)
}

/// The assets, in the form that a reader is fed.
pub fn seeds(reader: &str) -> Vec<Vec<u8>> {
    let written = |format: Format| {
        MODELS.each_ref().map(|text| {
            format
                .write(loaded(text.as_bytes()).unwrap().store())
                .unwrap()
                .0
        })
    };
    match reader {
        "ron" => written(Format::Ron).into(),
        "xmi" => written(Format::Xmi).into(),
        "saf" => written(Format::Saf)
            .into_iter()
            .flat_map(|book| [workbook::as_text(&book).into(), book])
            .collect(),
        _ => {
            let (manual, scripts) = (
                read("docs/scripting.md"),
                SCRIPTS.map(|name| read(&format!("assets/{name}"))),
            );
            let samples = manual
                .split("```")
                .filter_map(|part| part.strip_prefix("ron").or(part.strip_prefix("rhai")));
            samples
                .map(Vec::from)
                .chain(scripts.map(Vec::from))
                .collect()
        }
    }
}

/// Any input may be refused. One that is accepted must give a model that can be used, saved and
/// opened again.
pub fn feed(reader: &str, bytes: &[u8]) {
    let model = match reader {
        "saf" if !bytes.starts_with(b"PK") => {
            loaded(&workbook::from_text(&String::from_utf8_lossy(bytes)))
        }
        "script" => Script::from_ron(bytes)
            .or_else(|_| Script::from_rhai(bytes))
            .and_then(|script| {
                let (mut model, script) = (
                    loaded(MODELS[0].as_bytes())?,
                    script.with_time_limit(Duration::from_millis(200)),
                );
                model.edit(|tx| script.apply(tx)).map(|_| model)
            }),
        _ => loaded(bytes),
    };
    let Ok(model) = model else { return };
    let saved = Format::Ron.write(model.store()).unwrap().0;
    loaded(&saved).unwrap_or_else(|error| panic!("the saved model does not open: {error}"));
    let mut resultants = Resultants::new(model.store());
    model
        .store()
        .all::<LoadCase>()
        .for_each(|case| _ = resultants.of(case));
    // One of these for each input, since each takes longer than all of the above.
    match saved.len() % 4 {
        0 => _ = Format::Saf.write(model.store()),
        1 => _ = Format::Xmi.write(model.store()),
        2 => _ = (model.check(), model.summary()),
        _ => _ = { model }.edit(|tx| tx.connect(&ConnectOptions::default())),
    }
}
