//! Reads and writes XMI: JSON with a table for each type, with `Entities` and `Relationships`, or
//! with `nodes` and `edges`.
//!
//! All three layouts are brought to the first, which is the one that programs export. A row is
//! written back exactly as it was read for as long as its element stays the same, and in Purlin's
//! own form after that.

mod as_written;
mod assembly;
mod attributes;
mod document;
mod graph;
mod reader;
mod row;
mod tables;
mod unit;
mod writer;

use std::sync::{Arc, LazyLock};

use purlin_core::internal::decode_text;
use purlin_core::{Finding, Result, Store, Transaction, codes};

use crate::document::Document;

static FORMAT: LazyLock<Arc<str>> = LazyLock::new(|| "XMI".into());

/// Adds the contents of a file to a model. A row that cannot be read costs that row and what
/// depends on it, and is reported at its cell; only a file that is unusable as a whole is refused.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    let (text, guess) = decode_text(bytes)?;
    let json = serde_json::from_str(&text).map_err(|error| match error.to_string() {
        why if why.starts_with("recursion limit") => {
            purlin_core::internal::too_deep(127, error.line())
        }
        why => Finding::error(codes::BAD_FILE, format!("the file is not JSON: {why}"))
            .on_line(error.line().max(1)),
    })?;
    let mut findings: Vec<Finding> = guess.into_iter().collect();
    let document = Document::read(json, &mut findings)?;
    tx.attempt(|tx| {
        let units = unit::Units::read(&document, &mut findings);
        findings.into_iter().for_each(|finding| tx.report(finding));
        let mut reader = reader::Reader::new(tx, &document, &units);
        tables::read(&mut reader)?;
        reader.finish()
    })
}

/// The model as JSON, with findings for all that XMI cannot hold or holds in another form.
///
/// It is in the layout and units of the file that the model came from, or else in tables,
/// millimetres and kilonewtons.
pub fn write(store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
    store.validate()?;
    let form = as_written::Form::of(store);
    let mut writer = tables::write(store, &form)?;
    let json = assembly::document(&mut writer)?;
    let bytes = serde_json::to_vec_pretty(&json)
        .map_err(|error| Finding::error(codes::CANNOT_WRITE, error.to_string()))?;
    Ok((bytes, writer.losses.into_findings()))
}
