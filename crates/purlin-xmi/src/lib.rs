//! Reads and writes XMI: JSON with a table for each type, with `Entities` and `Relationships`, or
//! with `nodes` and `edges`.
//!
//! All three layouts are brought to the first, which is the one that programs export. A row is
//! written back exactly as it was read for as long as its element stays the same, and in Purlin's
//! own form after that.

mod as_written;
mod assembly;
mod attributes;
mod context;
mod document;
mod facets;
mod graph;
mod reader;
mod row;
mod tables;
mod unit;
mod writer;

use std::sync::{Arc, LazyLock};

use purlin_core::internal::{decode_text, too_deep};
use purlin_core::{Finding, Result, Store, Transaction, codes};

use crate::as_written::Form;
use crate::document::Document;
use crate::reader::Reader;
use crate::unit::Units;

/// What marks the cells and rows that are carried along for this format.
static FORMAT: LazyLock<Arc<str>> = LazyLock::new(|| "XMI".into());

/// The levels of nesting that `serde_json` reads.
const DEEPEST_NESTING: usize = 127;

/// Adds the contents of a file to a model. A row that cannot be read costs that row and what
/// depends on it, and is reported at its cell; only a file that is unusable as a whole is refused.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    // The second value is a warning, given if the text is not Unicode and is read as Windows-1252.
    let (text, guessed_encoding) = decode_text(bytes)?;
    let json = serde_json::from_str(&text).map_err(|error| syntax_finding(&error))?;
    let mut findings = Vec::from_iter(guessed_encoding);
    let document = Document::read(json, &mut findings)?;
    tx.attempt(|tx| {
        let units = Units::read(&document, &mut findings);
        for finding in findings {
            tx.report(finding);
        }
        let mut reader = Reader::new(tx, &document, &units);
        tables::read(&mut reader)?;
        reader.finish()
    })
}

/// An error of the JSON parser as a finding, with its line.
fn syntax_finding(error: &serde_json::Error) -> Finding {
    let why = error.to_string();
    if why.starts_with("recursion limit") {
        return too_deep(DEEPEST_NESTING, error.line());
    }
    Finding::error(codes::BAD_FILE, format!("the file is not JSON: {why}"))
        .on_line(error.line().max(1))
}

/// The model as JSON, with findings for all that XMI cannot hold or holds in another form.
///
/// It is in the layout and units of the file that the model came from, or else in tables,
/// millimetres and kilonewtons.
pub fn write(store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
    store.validate()?;
    let form = Form::of(store);
    let mut writer = tables::write(store, &form)?;
    let json = assembly::document(&mut writer)?;
    let bytes = serde_json::to_vec_pretty(&json)
        .map_err(|error| Finding::error(codes::CANNOT_WRITE, error.to_string()))?;
    let mut findings = writer.losses.into_findings();
    findings.retain(|finding| {
        let is_as_read = |element| writer.written_as_read.contains(element);
        finding.entities.is_empty() || !finding.entities.iter().all(is_as_read)
    });
    Ok((bytes, findings))
}
