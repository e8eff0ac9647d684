//! Keeping the form of a file, so that what has not been edited is written back exactly as it was.
//!
//! After reading, the writer is run on the model. Wherever its row differs from the file's, the
//! file's cells are carried with a digest of the writer's row. An export uses them for as long as
//! the writer's row still has that digest. Names that the file gives in its own way can lose their
//! meaning by an edit elsewhere, so they need the digest of all the rows.

mod note;
mod restore;

use purlin_core::{CarriedRow, Cell, Cells, Result, Store, Transaction};
use purlin_exchange::{meaning, word};
use serde_json::{Value, json};

use crate::attributes::{Table, table_called};
use crate::document::{Document, Layout, Object, text_of};
use crate::unit::Units;
use crate::writer::OutRow;
use crate::{FORMAT, facets};

pub(crate) use note::note;
pub(crate) use restore::Since;

/// The table of the carried row that holds the form of the file as a whole.
const FILE: &str = "(file)";

/// The table of the carried rows that hold the columns of one table each.
const COLUMNS: &str = "(columns)";

/// The title of the carried cell that holds the digest of the writer's row.
const DIGEST: &str = "row (as computed)";

/// What follows the title of a carried cell that stands only while its element is unedited.
const AS_WRITTEN: &str = " (as written)";

/// The cell of a key that a row does not have. An empty text is not valid JSON, so no real value
/// gives this cell.
const ABSENT: Cell = Cell::Json(String::new());

/// A value as a cell that gives it back exactly. A number without a decimal point is kept as JSON,
/// so that it does not gain one.
pub(crate) fn cell_of(value: &Value) -> Cell {
    match value {
        Value::String(text) => Cell::Text(text.clone()),
        Value::Bool(flag) => Cell::Bool(*flag),
        Value::Number(number)
            if number.is_f64()
                && let Some(float) = number.as_f64() =>
        {
            Cell::Number(float)
        }
        other => Cell::Json(other.to_string()),
    }
}

/// The reverse of [`cell_of`]. `None` for [`ABSENT`], and for a cell that JSON has no value for.
pub(crate) fn value_of(cell: &Cell) -> Option<Value> {
    match cell {
        Cell::Text(text) => Some(text.as_str().into()),
        Cell::Bool(flag) => Some((*flag).into()),
        Cell::Number(number) | Cell::Date(number) => Some((*number).into()),
        Cell::Json(text) => serde_json::from_str(text).ok(),
        // `Cell` has no other variant, but may gain one.
        _ => None,
    }
}

/// Whether the carried rows of a table hold a [`Form`] or a note, and so are not written as rows.
pub(crate) fn is_form(table: &str) -> bool {
    [FILE, COLUMNS, facets::TABLE].contains(&table)
}

/// A hash of some of the writer's rows: of each cell that is not merely implied, and of what each
/// row depends on.
///
/// If a later release writes a row differently, the digests differ and it just writes its own.
fn digest<'a>(rows: impl IntoIterator<Item = &'a OutRow>) -> Cell {
    // An implied cell says only what its absence would. `depends_on` is a text of what the file's
    // form of the row repeats from other rows, such as the places of its nodes.
    let texts = rows.into_iter().flat_map(|row| {
        row.cells
            .iter()
            .filter(|cell| !cell.implied)
            .map(|cell| format!("{}{}", cell.attribute.name_in_tables(), cell.value))
            .chain([row.depends_on.clone()])
    });
    purlin_exchange::digest(texts.flat_map(String::into_bytes))
}

/// A key of a row with its value.
#[derive(Clone)]
struct Column {
    title: String,
    /// `None` if the key is left out.
    value: Option<Value>,
}

/// How the rows of one table were laid out.
struct TableForm {
    table: &'static Table,
    /// The keys in the file's order, each with what the rows have when they have nothing to say.
    usual: Vec<Column>,
}

/// How the file was laid out.
#[derive(Default)]
pub(crate) struct Form {
    pub(crate) layout: Layout,
    /// The file's own object, with its lists emptied. It is empty if the model is not from XMI.
    pub(crate) frame: Object,
    pub(crate) units: Units,
    /// Whether the local z of a beam points to the bottom of its section.
    pub(crate) z_down: bool,
    /// The digest of all the writer's rows as the file was read, unless its names cannot be
    /// written back.
    whole_digest: Option<Cell>,
    tables: Vec<TableForm>,
}

impl Form {
    /// The form of a file as a whole. [`note()`] adds the form of each table, and the digest.
    pub(crate) fn new(document: &Document, units: Units, z_down: bool) -> Self {
        Self {
            layout: document.layout,
            frame: document.frame.clone(),
            units,
            z_down,
            ..Self::default()
        }
    }

    /// Whether the writer has made the same rows as it did when the model had just been read.
    pub(crate) fn is_unedited(&self, rows: &[OutRow]) -> bool {
        self.whole_digest
            .as_ref()
            .is_some_and(|as_read| *as_read == digest(rows))
    }

    /// Adds it to the model as carried rows: one for the file, and one for each table.
    pub(crate) fn save(&self, tx: &mut Transaction) -> Result<()> {
        // These are read back by their order.
        let of_file = [
            ("layout", json!(word(&Layout::NAMES, &self.layout))),
            ("z down", json!(self.z_down)),
            ("frame", json!(self.frame)),
            ("units", self.units.to_json()),
            (
                "digest",
                json!(self.whole_digest.as_ref().and_then(value_of)),
            ),
        ];
        let cells = of_file
            .iter()
            .map(|(title, value)| ((*title).into(), cell_of(value)))
            .collect();
        tx.add(CarriedRow::new(FORMAT.clone(), FILE, cells))?;
        for TableForm { table, usual } in &self.tables {
            let mut cells: Cells = vec![(COLUMNS.into(), Cell::Text(table.name.into()))];
            for column in usual {
                let cell = column.value.as_ref().map_or(ABSENT, cell_of);
                cells.push((column.title.as_str().into(), cell));
            }
            tx.add(CarriedRow::new(FORMAT.clone(), COLUMNS, cells))?;
        }
        Ok(())
    }

    /// The form that [`Self::save`] left in a model, or else the form of a new file: tables, the
    /// default units, and local z to the top. The saved cells are read by position. One that cannot
    /// be read, or that is missing from the end of its row, gives its default.
    pub(crate) fn of(store: Store<'_>) -> Self {
        let mut form = Self::default();
        let saved = store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT && [FILE, COLUMNS].contains(&&*row.table));
        for row in saved {
            let mut columns = row.cells.iter().map(|(title, cell)| Column {
                title: title.to_string(),
                value: value_of(cell),
            });
            let mut next_value = || {
                columns
                    .next()
                    .and_then(|column| column.value)
                    .unwrap_or_default()
            };
            if &*row.table == FILE {
                form.layout = meaning(&Layout::NAMES, &text_of(&next_value())).unwrap_or_default();
                form.z_down = next_value() == Value::Bool(true);
                form.frame = serde_json::from_value(next_value()).unwrap_or_default();
                form.units = Units::from_json(next_value());
                // A form that was saved without a digest gives a null here. No model's digest
                // equals that, so the model counts as edited.
                form.whole_digest = Some(cell_of(&next_value()));
            } else if let Some(table) = table_called(&text_of(&next_value())) {
                form.tables.push(TableForm {
                    table,
                    usual: columns.collect(),
                });
            }
        }
        form
    }
}
