//! On writing: putting the file's own cells back into the writer's rows, where they still hold.

use std::sync::Arc;

use purlin_core::Cell;
use purlin_exchange::{items, same_word};
use serde_json::Value;

use super::{AS_WRITTEN, Column, DIGEST, Form, digest, value_of};
use crate::attributes::{ID, NAME, STOREY};
use crate::document::{Layout, Object, referred_name, text_of};
use crate::writer::OutRow;

/// What has become of the model since it was read.
pub(crate) enum Since {
    Unedited,
    /// It has been edited. The list has the keys that its storeys are written under.
    Edited(Vec<String>),
}

impl Since {
    /// Whether the file's cell under a title is sure to name what it did. `out` is the writer's
    /// form of its row.
    fn keeps_meaning(&self, out: &OutRow, title: &str, file_cell: &Cell) -> bool {
        let Self::Edited(storeys) = self else {
            return true;
        };
        // A key that the file left out gives null, which names nothing.
        let file_names = names_in(&value_of(file_cell).unwrap_or_default());
        // Where the writer has no such cell, only the name of a storey counts as having lost its
        // meaning.
        let Some(computed) = out.cell_called(title) else {
            return file_names.is_empty() || !STOREY.is_called(title);
        };
        let attribute = computed.attribute;
        if attribute == &STOREY {
            // A node's storey only describes it, and Revit writes -1 for none.
            return computed.implied || file_names.iter().all(|name| storeys.contains(name));
        }
        // `refers` lists the tables whose rows a cell names, and is empty for a plain value.
        let holds_names = !attribute.refers.is_empty() || attribute == &NAME || attribute == &ID;
        !holds_names || file_names.is_empty() || file_names == names_in(&computed.value)
    }

    /// Whether the cells that are carried as written may stand for a row: the writer's form of the
    /// row has its old digest, and each of those cells still names what it did. The cell Storey is
    /// exempt, since `assemble` judges it on its own.
    fn leaves_unchanged(&self, out: &OutRow, carried: &[(Arc<str>, Cell)]) -> bool {
        let has_same_digest = carried
            .iter()
            .any(|(title, cell)| &**title == DIGEST && *cell == digest([out]));
        let is_storey = |title: &str| {
            out.cell_called(title)
                .is_some_and(|cell| cell.attribute == &STOREY)
        };
        let mut as_written = carried
            .iter()
            .filter_map(|(title, cell)| Some((title.strip_suffix(AS_WRITTEN)?, cell)));
        has_same_digest
            && as_written
                .all(|(title, cell)| is_storey(title) || self.keeps_meaning(out, title, cell))
    }
}

/// The names that a cell lists, as an array or with semicolons.
fn names_in(value: &Value) -> Vec<String> {
    match value {
        Value::Array(references) => references.iter().map(referred_name).collect(),
        Value::Null => Vec::new(),
        list => items(&referred_name(list)).map(str::to_owned).collect(),
    }
}

impl Form {
    /// The row to write: the writer's cells, the file's where they still hold, and all that is
    /// carried.
    pub(crate) fn assemble(
        &self,
        out: &OutRow,
        carried: &[(Arc<str>, Cell)],
        since: &Since,
    ) -> Object {
        // A carried title that ends in `AS_WRITTEN` is the file's form of a cell that follows from
        // the element, and the cell `DIGEST` is the hash of the writer's row at the time of
        // reading. Any other carried cell is not modelled, and stands unless the writer states
        // something under its title. A cell with no value takes its key out of the row.
        let is_unchanged = since.leaves_unchanged(out, carried);
        let mut columns = self.computed_columns(out);
        for (title, cell) in carried.iter().filter(|(title, _)| &**title != DIGEST) {
            let value = value_of(cell);
            if let Some(title) = title.strip_suffix(AS_WRITTEN) {
                let still_holds = is_unchanged && since.keeps_meaning(out, title, cell);
                if still_holds || is_synonym(out, title, value.as_ref()) {
                    set_column(&mut columns, title, value);
                }
            } else if !out.states(title) {
                set_column(&mut columns, title, value);
            }
        }
        columns
            .into_iter()
            .filter_map(|column| Some((column.title, column.value?)))
            .collect()
    }

    /// The writer's cells under the titles that the file has for their table, and in that order. A
    /// cell that says nothing takes the file's usual value, and is left out if the file has the
    /// table but no such column.
    fn computed_columns(&self, out: &OutRow) -> Vec<Column> {
        // `tables` has a form for each table that was read. Its `usual` columns are the file's
        // keys, each with what the rows have when they say nothing, or `None` to leave the key out.
        let table_form = self.tables.iter().find(|form| form.table == out.table);
        let mut columns = table_form.map_or(Vec::new(), |form| form.usual.clone());
        // A link is a cell that this layout gives as relationships, and not in the row. An implied
        // cell says only what its absence would.
        for cell in out.cells.iter().filter(|cell| !cell.is_link(self.layout)) {
            let attribute = cell.attribute;
            if let Some(column) = columns
                .iter_mut()
                .find(|column| attribute.is_called(&column.title))
            {
                if !cell.implied || column.value.is_none() {
                    column.value = Some(cell.value.clone());
                }
                continue;
            }
            let title = if self.layout == Layout::Tables {
                attribute.name_in_tables()
            } else {
                attribute.name_in_graphs()
            };
            let is_left_out = cell.implied && table_form.is_some();
            columns.push(Column {
                title: title.into(),
                value: if is_left_out {
                    None
                } else {
                    Some(cell.value.clone())
                },
            });
        }
        columns
    }
}

/// Whether a value of the file is another word for what the writer has under a title.
fn is_synonym(out: &OutRow, title: &str, file_value: Option<&Value>) -> bool {
    let (Some(computed), Some(file_value)) = (out.cell_called(title), file_value) else {
        return false;
    };
    computed
        .synonyms
        .iter()
        .any(|synonym| same_word(synonym, &text_of(file_value)))
}

/// Sets the column with exactly this title, which is added last if there is none.
fn set_column(columns: &mut Vec<Column>, title: &str, value: Option<Value>) {
    match columns.iter_mut().find(|column| column.title == title) {
        Some(column) => column.value = value,
        None => columns.push(Column {
            title: title.into(),
            value,
        }),
    }
}
