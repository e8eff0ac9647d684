//! Reads and writes the Structural Analysis Format: an Excel workbook with a sheet for each kind of
//! object.
//!
//! Versions 1.0.5 to 2.3 are read, in metric and imperial units. What Purlin does not model is
//! carried along and written back, and so is the form of what it does: a load given from the end of
//! its member is written from the end again.

mod as_read;
mod book;
mod columns;
mod convention;
mod reader;
mod sheets;
mod writer;

use purlin_exchange::key;
use purlin_exchange::number::Marks;
use rayon::prelude::*;
use std::sync::{Arc, LazyLock};

use purlin_core::{Finding, Result, Store, Transaction, codes};

use crate::book::table::Table;
use crate::sheets::settings::Settings;

static FORMAT: LazyLock<Arc<str>> = LazyLock::new(|| "SAF".into());
/// The table of the carried rows that hold the order of sheets and columns.
const LAYOUT: &str = "(columns)";

/// Adds the contents of a workbook to a model. A row that cannot be read costs that row and what
/// depends on it, and is reported at its cell; only a workbook that is unusable as a whole is
/// refused.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    let mut grids = book::grid::read(bytes)?;
    let mut findings: Vec<Finding> = grids
        .iter_mut()
        .flat_map(|grid| std::mem::take(&mut grid.findings))
        .collect();
    // Excel cuts the names of sheets at 31 characters, and SAF itself shortens two.
    let sheet_for = |tab: &str| {
        let tab = key(tab);
        let starts = |sheet: &&book::column::Sheet| {
            sheet.name.len() >= 25
                && (tab.starts_with(&key(sheet.name))
                    || (tab.len() >= 25 && key(sheet.name).starts_with(&tab)))
        };
        let cut_short = [&columns::PANELS, &columns::SETTLEMENTS];
        columns::SHEETS
            .iter()
            .copied()
            .find(|sheet| key(sheet.name) == tab)
            .or_else(|| cut_short.into_iter().find(starts))
    };
    if !grids
        .iter()
        .any(|grid| sheet_for(&grid.name).is_some() || key(&grid.name) == "model")
    {
        let finding = Finding::error(
            codes::BAD_FILE,
            "the workbook has none of SAF's sheets, such as StructuralPointConnection",
        );
        return Err(finding.into());
    }
    tx.attempt(|tx| {
        let settings = Settings::read(tx, &mut grids)?;
        let table = |mut grid: book::grid::Grid| {
            let (sheet, mut findings) = (sheet_for(&grid.name), Vec::new());
            if sheet.is_some_and(|sheet| std::ptr::eq(sheet, &columns::COMBINATIONS)) {
                sheets::case::mend_headers(&mut grid, &mut findings);
            }
            (
                Table::new(grid, sheet, settings.imperial, &mut findings),
                findings,
            )
        };
        let (mut tables, more): (Vec<Table>, Vec<Vec<Finding>>) =
            grids.into_par_iter().map(table).unzip();
        findings.extend(more.into_iter().flatten());
        let marks = Marks::of(tables.iter().flat_map(Table::numbers_as_text));
        tables.iter_mut().for_each(|table| table.marks = marks);
        findings.into_iter().for_each(|finding| tx.report(finding));
        let mut reader = reader::Reader::new(tx, &tables, &settings);
        sheets::read(&mut reader)?;
        reader.finish()?;
        // Freeing a million cells is a twentieth of the whole.
        rayon::spawn(move || drop(tables));
        Ok(())
    })
}

/// The model as a workbook, with findings for all that SAF cannot hold or holds in another form.
///
/// It is in the version, units and conventions of the workbook that the model came from, or else in
/// version 2.2.0, metric and ZYX. An older version that cannot hold the model gives way to 2.2.0.
pub fn write(store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
    store.validate()?;
    let mut settings = Settings::of(store)?;
    let mut writer = sheets::write(store, &settings, true)?;
    if settings.version < [2, 2]
        && writer
            .tables
            .iter()
            .any(|table| table.needs_new_column(settings.version < [2, 0]))
    {
        let message = format!(
            "SAF {} cannot hold the model as it is now, so version 2.2.0 is written",
            settings.version_text
        );
        (settings.version, settings.version_text) = ([2, 2], "2.2.0".into());
        writer = sheets::write(store, &settings, false)?;
        writer.losses.note(Finding::info(codes::CONVERTED, message));
    }
    Ok((
        book::out::workbook(&mut writer.tables, settings.imperial)?,
        writer.losses.into_findings(),
    ))
}
