//! The Project and Model sheets, which have a row for each setting.

use std::borrow::Cow;

use purlin_core::internal::FindingInternals;
use purlin_core::{
    Carried, CarriedRow, Cell, Cells, Finding, Result, Store, Transaction, Up, codes,
};
use purlin_exchange::{Words, bare_name, meaning, same_word, text_of, word};

use crate::book::grid::{Grid, GridRow, placed};
use crate::book::out_row::OutRow;
use crate::book::out_table::RankedRow;
use crate::book::table::HEADER_ROWS;
use crate::convention::{CONVENTIONS, Convention, ZYX};
use crate::version::Version;
use crate::writer::Writer;
use crate::{FORMAT, is_carried_in};

// The titles of the settings that Purlin reads.
const VERSION: &str = "SAF Version";
const VERTICAL: &str = "Global coordinate system";
const SECTION_AXES: &str = "LCS of cross-section";
const UNITS: &str = "System of units";

const UPS: Words<Up> = &[
    ("Z vertical", Up::Z),
    ("X vertical", Up::X),
    ("Y vertical", Up::Y),
    ("minus X vertical", Up::MinusX),
    ("minus Y vertical", Up::MinusY),
    ("minus Z vertical", Up::MinusZ),
];
/// Whether the units are imperial.
const SYSTEMS: Words<bool> = &[
    ("Metric", false),
    ("Imperial", true),
    ("Metric units", false),
    ("Imperial units", true),
];

/// The settings on which the meaning of all other cells depends.
pub(crate) struct Settings {
    pub(crate) convention: Convention,
    pub(crate) imperial: bool,
    pub(crate) version: Version,
    /// The version as it is written, such as `2.2.0`.
    pub(crate) version_text: String,
}

/// The settings of one sheet.
#[derive(Default)]
struct Entries {
    /// Each value under its title.
    cells: Cells,
    /// The number of the row of each.
    row_numbers: Vec<usize>,
}

impl Entries {
    /// Takes the sheet with this name out of the grids, if it is there. Titles are in its first
    /// filled column. A row with only a title is kept like an empty setting.
    fn take(tx: &mut Transaction, grids: &mut Vec<Grid>, name: &str) -> Option<Self> {
        let index = grids
            .iter()
            .position(|grid| bare_name(&grid.name) == bare_name(name))?;
        let grid = grids.remove(index);
        let first_column = |row: &GridRow| row.cells.first().map(|cell| cell.column);
        // A grid has only the cells that are filled, from left to right.
        let title_column = grid.rows.iter().filter_map(first_column).min();
        let mut entries = Self::default();
        for row in &grid.rows {
            let has_title = first_column(row) == title_column;
            if !has_title || row.cells.len() > 2 {
                let message = "what is neither a setting's title nor its value is left out";
                let finding = Finding::warning(codes::NOT_READ, message);
                tx.report(placed(finding, &grid.name, Some(row.number), None));
            }
            if has_title && let Some((title, rest)) = row.cells.split_first() {
                let value = match rest.first() {
                    Some(cell) => cell.value.clone(),
                    None => Cell::Text(String::new()),
                };
                entries.cells.push((text_of(&title.value).into(), value));
                entries.row_numbers.push(row.number);
            }
        }
        Some(entries)
    }

    /// Reports a setting of the Model sheet that is missing, or is none of its words. The first of
    /// the words is then used in its place.
    fn check<T>(&self, tx: &mut Transaction, title: &str, words: Words<T>) {
        let legal: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
        let text = text_under(&self.cells, title).unwrap_or_default();
        if legal
            .iter()
            .any(|word| same_word(word, &minus_in_words(&text)))
        {
            return;
        }
        let usual = legal[0];
        let finding = if text.is_empty() {
            let message = format!("the {title} is not given, and is taken to be {usual}");
            Finding::warning(codes::ASSUMED, message)
        } else {
            let message = format!("\"{text}\" is not a {title} of SAF, and {usual} is used");
            Finding::error(codes::BAD_VALUE, message).suggesting(&text, legal)
        };
        let row_number = index_of(&self.cells, title).map(|index| self.row_numbers[index]);
        tx.report(placed(finding, "Model", row_number, Some(title.into())));
    }
}

/// The index of the first setting with this title, however it is spelt.
fn index_of(cells: &Cells, title: &str) -> Option<usize> {
    cells.iter().position(|(other, _)| same_word(other, title))
}

/// The text of the first setting with this title, however it is spelt.
fn text_under<'a>(cells: &'a Cells, title: &str) -> Option<Cow<'a, str>> {
    let (_, cell) = &cells[index_of(cells, title)?];
    Some(text_of(cell))
}

/// Spells out a leading minus. A sign is not punctuation here: "-Z vertical" must not read as
/// "Z vertical".
fn minus_in_words(text: &str) -> String {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => format!("minus {rest}"),
        None => text.into(),
    }
}

/// Reports a finding about a setting of the Model sheet, at no row.
fn report_setting(tx: &mut Transaction, title: &str, finding: Finding) {
    tx.report(placed(finding, "Model", None, Some(title.into())));
}

/// Whether a workbook has the column Begin node, and none of the later analysis eccentricities.
fn has_columns_of_version_1(grids: &[Grid]) -> bool {
    // A bare name has only letters and digits, in lower case, and no unit.
    let headers = || {
        grids
            .iter()
            .flat_map(|grid| grid.rows.iter().take(HEADER_ROWS))
            .flat_map(|row| &row.cells)
            .map(|cell| bare_name(&text_of(&cell.value)))
    };
    headers().any(|header| header == "beginnode")
        && !headers().any(|header| header.starts_with("analysis"))
}

/// The model's up that the settings give, which is Z unless they name another.
fn read_up(tx: &mut Transaction, cells: &Cells) -> Up {
    let stated = text_under(cells, VERTICAL).and_then(|text| meaning(UPS, &minus_in_words(&text)));
    if stated == Some(Up::MinusZ) {
        let message = "a slab's Top is taken to be its side towards +Z, and a storey's height to \
                       count along -Z";
        report_setting(tx, VERTICAL, Finding::warning(codes::ASSUMED, message));
    }
    stated.unwrap_or_default()
}

/// The cells of the Model sheet that the model came from. There are none if it is not from SAF.
fn carried_cells(store: Store<'_>) -> Result<Cells> {
    Ok(match store.structure()?.aspect::<Carried>() {
        Some(carried) if carried.format == *FORMAT => carried.cells.clone(),
        _ => Cells::new(),
    })
}

impl Settings {
    /// What is missing or illegal is taken as ZYX, metric and version 2.2.0.
    fn from_cells(cells: &Cells) -> Self {
        let text = |title| text_under(cells, title).unwrap_or_default();
        let version_text = text(VERSION);
        let version = Version::parse(&version_text);
        Self {
            convention: meaning(CONVENTIONS, &text(SECTION_AXES)).unwrap_or(ZYX),
            imperial: meaning(SYSTEMS, &text(UNITS)).unwrap_or(false),
            version: version.unwrap_or(Version::V2_2),
            version_text: if version.is_some() {
                version_text.into()
            } else {
                "2.2.0".into()
            },
        }
    }

    /// Takes the Project and Model sheets out of the grids, sets the model's up, and carries both
    /// along.
    pub(crate) fn read(tx: &mut Transaction, grids: &mut Vec<Grid>) -> Result<Self> {
        if let Some(project) = Entries::take(tx, grids, "Project") {
            tx.add(CarriedRow::new(FORMAT.clone(), "Project", project.cells))?;
        }
        let model = Entries::take(tx, grids, "Model").unwrap_or_default();
        model.check(tx, VERTICAL, UPS);
        model.check(tx, SECTION_AXES, CONVENTIONS);
        model.check(tx, UNITS, SYSTEMS);
        let mut cells = model.cells;
        let mut settings = Self::from_cells(&cells);
        // The texts differ if the cell could not be parsed, since `from_cells` then puts 2.2.0.
        let states_version =
            text_under(&cells, VERSION).is_some_and(|text| text == settings.version_text);
        if !states_version {
            settings.guess_version(tx, grids);
        }
        if settings.version > Version::V2_3 {
            let message = format!(
                "SAF {} is newer than 2.3, the last that Purlin knows",
                settings.version_text
            );
            report_setting(tx, VERSION, Finding::warning(codes::ASSUMED, message));
        }
        let root = tx.store().structure()?.handle();
        let up = read_up(tx, &cells);
        tx.update(root, |structure| structure.up = up)?;
        settings.put(&mut cells, up);
        tx.set(root, Carried::new(FORMAT.clone(), cells))?;
        Ok(settings)
    }

    /// For a workbook whose version is missing or cannot be parsed, and so has been set to 2.2.0.
    /// Takes version 1.0.5 instead if the workbook has the columns of that version. The finding
    /// says "not given" in both cases.
    fn guess_version(&mut self, tx: &mut Transaction, grids: &[Grid]) {
        if has_columns_of_version_1(grids) {
            self.version = Version::V1_0;
            self.version_text = "1.0.5".into();
        }
        let message = format!(
            "the version is not given, and by the columns it is taken to be {}",
            self.version_text
        );
        report_setting(tx, VERSION, Finding::info(codes::ASSUMED, message));
    }

    /// The settings of the workbook that a model came from, or else those of a new one.
    pub(crate) fn of(store: Store<'_>) -> Result<Self> {
        Ok(Self::from_cells(&carried_cells(store)?))
    }

    /// Puts the legal word for each setting in its cell, which is added if it is missing.
    fn put(&self, cells: &mut Cells, up: Up) {
        let words = [
            (VERTICAL, word(UPS, &up)),
            (SECTION_AXES, word(CONVENTIONS, &self.convention)),
            (UNITS, word(SYSTEMS, &self.imperial)),
            (VERSION, Some(&*self.version_text)),
        ];
        for (title, word) in words {
            // The tables have a word for every up, convention and system of units.
            let value = Cell::Text(word.unwrap_or_default().into());
            match cells.iter_mut().find(|(other, _)| same_word(other, title)) {
                Some((_, cell)) => *cell = value,
                None => cells.push((title.into(), value)),
            }
        }
    }

    /// Writes the Model sheet, and before it the Project sheet if one is carried.
    pub(crate) fn write(&self, writer: &mut Writer) -> Result<()> {
        let store = writer.store;
        let structure = store.structure()?;
        let mut cells = carried_cells(store)?;
        let is_new_version = cells.is_empty() || Self::from_cells(&cells).version != self.version;
        if cells.is_empty() {
            let name = structure.name().unwrap_or("Model");
            cells.push(("Name".into(), Cell::Text(name.into())));
            cells.push(("Source application".into(), Cell::Text("Purlin".into())));
        }
        if is_new_version && index_of(&cells, "National code").is_none() {
            cells.push(("National code".into(), Cell::Text("EC-Standard-EN".into())));
        }
        self.put(&mut cells, structure.up);
        write_first_sheet(writer, "Model", cells);
        if let Some(project) = store
            .all::<CarriedRow>()
            .find(|row| is_carried_in(row, "Project"))
        {
            write_first_sheet(writer, "Project", project.cells.clone());
        }
        Ok(())
    }
}

/// Adds a sheet with a row for each setting, and moves it from the end of the workbook to the
/// front. This relies on the writer having no table of that name yet. These sheets have no carried
/// layout to give it one.
fn write_first_sheet(writer: &mut Writer, name: &str, cells: Cells) {
    let row = OutRow::new(cells, writer.imperial);
    let table = writer.table(name);
    table.upright = true;
    table.rows = vec![RankedRow { rank: 0, row }];
    writer.tables.rotate_right(1);
}
