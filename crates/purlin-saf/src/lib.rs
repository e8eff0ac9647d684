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
mod registry;
mod sheets;
mod shell;
mod version;
mod writer;

use std::sync::{Arc, LazyLock};

use purlin_core::{CarriedRow, Finding, Result, Store, Transaction, codes};
use purlin_exchange::bare_name;
use purlin_exchange::number::Marks;
use rayon::prelude::*;

use crate::book::column::Sheet;
use crate::book::grid::Grid;
use crate::book::table::Table;
use crate::columns::{COMBINATIONS, PANELS, SETTLEMENTS, SHEETS};
use crate::reader::Reader;
use crate::sheets::combination::mend_headers;
use crate::sheets::settings::Settings;
use crate::version::Version;
use crate::writer::Layout;

/// What marks carried cells and rows as SAF's.
static FORMAT: LazyLock<Arc<str>> = LazyLock::new(|| "SAF".into());
/// The table of the carried rows that hold the order of sheets and columns.
const LAYOUT: &str = "(columns)";
/// The fewest letters that must be left of a sheet's name for it to be known when cut short.
const SHORTEST_CUT_NAME: usize = 25;

/// Whether a row is carried for SAF, in this table.
fn is_carried_in(row: &CarriedRow, table: &str) -> bool {
    row.format == *FORMAT && &*row.table == table
}

/// Adds the contents of a workbook to a model. A row that cannot be read costs that row and what
/// depends on it, and is reported at its cell; only a workbook that is unusable as a whole is
/// refused.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    let mut grids = book::grid::read(bytes)?;
    let mut findings = Vec::new();
    for grid in &mut grids {
        findings.append(&mut grid.findings);
    }
    let is_of_saf =
        |grid: &Grid| sheet_named(&grid.name).is_some() || bare_name(&grid.name) == "model";
    if !grids.iter().any(is_of_saf) {
        let message = "the workbook has none of SAF's sheets, such as StructuralPointConnection";
        return Err(Finding::error(codes::BAD_FILE, message).into());
    }
    tx.attempt(|tx| {
        // This takes the Project and Model sheets out of the grids, so they get no tables.
        let settings = Settings::read(tx, &mut grids)?;
        let tables = tables_of(grids, &settings, &mut findings);
        for finding in findings {
            tx.report(finding);
        }
        let mut reader = Reader::new(tx, &tables, &settings);
        sheets::read(&mut reader)?;
        // This carries along the sheets that are not modelled, and the order of all columns.
        reader.finish()?;
        // Freeing a million cells is a twentieth of the whole.
        rayon::spawn(move || drop(tables));
        Ok(())
    })
}

/// The sheet of SAF that a tab of a workbook is, whatever its case and punctuation.
fn sheet_named(tab: &str) -> Option<&'static Sheet> {
    let tab = bare_name(tab);
    if let Some(sheet) = SHEETS.iter().find(|sheet| bare_name(sheet.name) == tab) {
        return Some(sheet);
    }
    // Excel cuts the names of sheets at 31 characters, and SAF itself shortens these two.
    [&PANELS, &SETTLEMENTS].into_iter().find(|sheet| {
        let name = bare_name(sheet.name);
        tab.starts_with(&name) || (tab.len() >= SHORTEST_CUT_NAME && name.starts_with(&tab))
    })
}

/// Puts the cells of each grid under their headers, and gives all tables the decimal marks that
/// the workbook uses.
fn tables_of(grids: Vec<Grid>, settings: &Settings, findings: &mut Vec<Finding>) -> Vec<Table> {
    let (mut tables, findings_by_table): (Vec<Table>, Vec<Vec<Finding>>) = grids
        .into_par_iter()
        .map(|grid| table_of(grid, settings))
        .unzip();
    findings.extend(findings_by_table.into_iter().flatten());
    let marks = Marks::of(tables.iter().flat_map(Table::numbers_as_text));
    for table in &mut tables {
        table.marks = marks;
    }
    tables
}

/// The table of one grid, with the findings about its headers and stray rows.
fn table_of(mut grid: Grid, settings: &Settings) -> (Table, Vec<Finding>) {
    let sheet = sheet_named(&grid.name);
    let mut findings = Vec::new();
    if sheet.is_some_and(|sheet| sheet.is(&COMBINATIONS)) {
        mend_headers(&mut grid, &mut findings);
    }
    let table = Table::new(grid, sheet, settings.imperial, &mut findings);
    (table, findings)
}

/// The model as a workbook, with findings for all that SAF cannot hold or holds in another form.
///
/// It is in the version, units and conventions of the workbook that the model came from, or else in
/// version 2.2.0, metric and ZYX. An older version that cannot hold the model gives way to 2.2.0.
pub fn write(store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
    store.validate()?;
    let mut settings = Settings::of(store)?;
    let mut writer = sheets::write(store, &settings, Layout::AsRead)?;
    // A table needs a new column if it has a value for one that neither version 1.0.5 nor the file
    // has. For a sheet that the file lacked, that counts only in version 1.
    let is_version_1 = settings.version < Version::V2_0;
    if settings.version < Version::V2_2
        && writer
            .tables
            .iter()
            .any(|table| table.needs_new_column(is_version_1))
    {
        let message = format!(
            "SAF {} cannot hold the model as it is now, so version 2.2.0 is written",
            settings.version_text
        );
        settings.version = Version::V2_2;
        settings.version_text = "2.2.0".into();
        writer = sheets::write(store, &settings, Layout::Standard)?;
        writer
            .losses
            .add_finding(Finding::info(codes::CONVERTED, message));
    }
    let bytes = book::out_table::workbook(&mut writer.tables, settings.imperial)?;
    Ok((bytes, writer.losses.into_findings()))
}
