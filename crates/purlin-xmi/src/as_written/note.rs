//! On reading: noting where the file differs from what the writer would make of its model.

use foldhash::{HashMap, HashSet};
use purlin_core::{Carried, Cells, Entity, Handle, Result, Transaction};
use purlin_exchange::same_word;
use serde_json::Value;

use super::{ABSENT, AS_WRITTEN, Column, DIGEST, Form, Since, TableForm, cell_of, digest};
use crate::FORMAT;
use crate::attributes::{ID, NAME};
use crate::context::Context;
use crate::document::{Layout, is_unset, text_of};
use crate::row::Row;
use crate::writer::OutRow;

/// The most keys that are noted as the columns of one table. A key counts even if only one row has
/// it, so a file could otherwise bring thousands.
const MOST_COLUMNS: usize = 256;

/// Only the first so many different ways to say nothing in a column are counted when they repeat,
/// so that the search among them stays short.
const MOST_COUNTED_VALUES: usize = 8;

/// One element in the file's form and in the writer's.
struct Pair<'a> {
    element: Entity,
    file: &'a Row<'a>,
    /// `None` unless the writer makes exactly one row of the element.
    computed: Option<&'a OutRow>,
}

/// Completes the form of a file, and gives each element the cells that it takes to write its row
/// again. `modelled` has each element with the row that it was read from, table by table, and
/// `computed` are the writer's rows.
pub(crate) fn note(
    tx: &mut Transaction,
    form: &mut Form,
    context: &Context,
    modelled: &[(Entity, Row)],
    computed: &[OutRow],
) -> Result<()> {
    let mut pairs = pair_up(modelled, computed);
    // The file's cells do not hold for one of the pieces of a row, nor for a node that has moved.
    for pair in &mut pairs {
        let has_moved = context
            .repairs
            .distance_moved(tx.store(), Handle::new(pair.element))
            > 0.0;
        if has_moved || context.is_in_pieces(pair.element) {
            pair.computed = None;
        }
    }
    for of_table in pairs.chunk_by(|a, b| a.file.table == b.file.table) {
        form.tables.push(TableForm {
            table: of_table[0].file.table,
            usual: usual_columns(of_table),
        });
    }
    // An element that comes to several rows is written with the writer's names, so the file's names
    // can then stand only if the writer has changed none of them.
    let names_can_stand = pairs.iter().all(|pair| pair.computed.is_some())
        || !pairs.iter().any(|pair| pair.is_renamed(form.layout));
    // An export counts the model as unedited only if its rows have this digest.
    // A repaired file is written as repaired, and only tables can take back a row of facets.
    let has_facets = pairs.iter().any(|pair| context.is_in_pieces(pair.element));
    let can_be_as_read =
        !context.repairs.has_mended() && (form.layout == Layout::Tables || !has_facets);
    form.whole_digest = (names_can_stand && can_be_as_read).then(|| digest(computed));
    for pair in &pairs {
        if !tx.store().contains(pair.element) {
            continue;
        }
        let cells = pair.cells_to_carry(form);
        if !cells.is_empty() {
            tx.set(pair.element, Carried::new(FORMAT.clone(), cells))?;
        }
    }
    Ok(())
}

/// Finds the writer's row for each row that was read, in the order of reading.
fn pair_up<'a>(modelled: &'a [(Entity, Row)], computed: &'a [OutRow]) -> Vec<Pair<'a>> {
    let mut by_element: HashMap<Entity, Vec<&OutRow>> = HashMap::default();
    for row in computed {
        if let Some(element) = row.element {
            by_element.entry(element).or_default().push(row);
        }
    }
    let only_row = |element: &Entity| match by_element.get(element)?[..] {
        [only] => Some(only),
        _ => None,
    };
    modelled
        .iter()
        .map(|(element, file)| Pair {
            element: *element,
            file,
            computed: only_row(element),
        })
        .collect()
}

/// The keys of one table's rows in the order in which they first come, each with its usual value.
/// Keys in brackets are Purlin's own, and are left out.
fn usual_columns(pairs: &[Pair]) -> Vec<Column> {
    let mut seen = HashSet::default();
    pairs
        .iter()
        .flat_map(|pair| pair.file.record.cells.keys())
        .filter(|title| seen.insert(*title) && !title.starts_with('('))
        .take(MOST_COLUMNS)
        .map(|title| Column {
            title: title.clone(),
            value: usual_value(title, pairs),
        })
        .collect()
}

/// The commonest way in which the rows say nothing under a title. Of equally common ways, the first
/// wins. `None` if that way is to leave the key out, or if every row says something.
fn usual_value(title: &str, pairs: &[Pair]) -> Option<Value> {
    let mut counts: Vec<(Option<&Value>, usize)> = Vec::new();
    for pair in pairs {
        let value = pair.file.record.cells.get(title);
        if !pair.says_nothing(title, value) {
            continue;
        }
        let mut counted = counts.iter_mut().take(MOST_COUNTED_VALUES);
        match counted.find(|(other, _)| *other == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    // `max_by_key` gives the last of equal counts, hence the reversal.
    let (commonest, _) = counts.into_iter().rev().max_by_key(|(_, count)| *count)?;
    commonest.cloned()
}

impl Pair<'_> {
    /// Whether the file's value under a title says nothing: it is missing, unset, zero or false.
    ///
    /// Where the writer has a cell under the title, that cell must be merely implied and the file's
    /// must have been read. The word Unknown, the writer's own value and its synonyms then say
    /// nothing too.
    fn says_nothing(&self, title: &str, value: Option<&Value>) -> bool {
        let is_blank = value
            .is_none_or(|value| is_unset(value) || value.as_f64() == Some(0.0) || *value == false);
        let Some(computed) = self.computed.and_then(|row| row.cell_called(title)) else {
            return is_blank;
        };
        // An implied cell says only what its absence would. A cell is used if reading the element
        // took it.
        if !computed.implied || !self.file.is_used(title) {
            return false;
        }
        let text = value.map(text_of).unwrap_or_default();
        is_blank
            || text == text_of(&computed.value)
            || same_word("Unknown", &text)
            || computed.synonyms.iter().any(|word| same_word(word, &text))
    }

    /// Whether the writer has another key for the row than the file has.
    fn is_renamed(&self, layout: Layout) -> bool {
        // Rows refer to each other by name in tables, and by id in the other layouts.
        let key = if layout == Layout::Tables { &NAME } else { &ID };
        let file_key = self.file.record.text(key);
        match (file_key, self.computed.and_then(|row| row.get(key))) {
            (Some(file_key), Some(computed_key)) => file_key != text_of(computed_key),
            _ => false,
        }
    }

    /// Whether the cell under a title follows from the element, so that an edit can outdate it.
    fn is_modelled(&self, title: &str) -> bool {
        self.file.is_used(title)
            || title.starts_with('(')
            || self.computed.is_some_and(|row| row.states(title))
    }

    /// The cells in which the file's row differs from what would be written without them. Cells
    /// that follow from the element are marked as written, and come with the digest of the writer's
    /// row. They are dropped unless the writer makes exactly one row of the element.
    fn cells_to_carry(&self, form: &Form) -> Cells {
        let file = &self.file.record.cells;
        // This is the row as it would be written with nothing carried. `ABSENT` stands for a key
        // that it has and the file lacks.
        let plain = self
            .computed
            .map(|row| form.assemble(row, &[], &Since::Unedited))
            .unwrap_or_default();
        let differing = file
            .iter()
            .filter(|(title, value)| plain.get(*title) != Some(value))
            .map(|(title, value)| (title, cell_of(value)));
        let absent = plain
            .keys()
            .filter(|title| !file.contains_key(*title))
            .map(|title| (title, ABSENT));
        let mut cells = Cells::new();
        for (title, cell) in differing.chain(absent) {
            if !self.is_modelled(title) {
                cells.push((title.as_str().into(), cell));
            } else if self.computed.is_some() {
                cells.push((format!("{title}{AS_WRITTEN}").into(), cell));
            }
        }
        if let Some(row) = self.computed
            && cells.iter().any(|(title, _)| title.ends_with(AS_WRITTEN))
        {
            cells.push((DIGEST.into(), digest([row])));
        }
        cells
    }
}
