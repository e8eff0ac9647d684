//! Writing back what was only carried along.

use std::borrow::Cow;
use std::sync::Arc;

use purlin_core::internal::Losses;
use purlin_core::{CarriedRow, Cell, Entity, Finding, RowRole, Store, StoredResults, View, codes};

/// The two constants of the 64-bit FNV-1a hash.
const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

/// What may stand between the names in one cell.
const LIST_MARKS: [char; 2] = [';', ','];

/// A cell as text, without the space around it. A date gives its number of days. The one other kind
/// of cell, `Cell::Json`, gives an empty text.
pub fn text_of(cell: &Cell) -> Cow<'_, str> {
    match cell {
        Cell::Text(text) => text.trim().into(),
        Cell::Number(value) | Cell::Date(value) => value.to_string().into(),
        Cell::Bool(value) => value.to_string().into(),
        _ => "".into(),
    }
}

/// A short text that stands for some bytes, to tell later whether they are still the same. It is
/// FNV-1a, which is alike on every machine.
pub fn digest(bytes: impl IntoIterator<Item = u8>) -> Cell {
    let hash = bytes.into_iter().fold(FNV_OFFSET_BASIS, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME)
    });
    Cell::Text(format!("{hash:016x}"))
}

/// The cells of a row under their titles. They are copied only if one has to change.
type Cells<'w> = Cow<'w, [(Arc<str>, Cell)]>;

/// A name in a carried row whose element is written under another name.
struct Rename<'w> {
    /// The title of the cell that holds the name.
    title: &'w str,
    old: &'w str,
    new: String,
}

/// The cells of a row, with the present names of the elements that they mention.
pub fn with_present_names<'w>(
    row: &'w CarriedRow,
    name_of: impl Fn(Entity) -> Option<String>,
) -> Cells<'w> {
    let mut renames = Vec::new();
    // A mention was noted on reading: the title of a cell, a name in it, and the element named.
    for (title, old, element) in &row.mentions {
        if let Some(new) = name_of(element.entity())
            && new != *old
        {
            renames.push(Rename { title, old, new });
        }
    }
    let mut cells = Cow::Borrowed(&row.cells[..]);
    if renames.is_empty() {
        return cells;
    }
    for (index, (title, cell)) in row.cells.iter().enumerate() {
        let text = text_of(cell);
        let renamed = renamed_text(title, &text, &renames);
        if renamed != text {
            let (_, cell) = &mut cells.to_mut()[index];
            *cell = Cell::Text(renamed);
        }
    }
    cells
}

/// The text of the cell under `title` with new names for old. The whole text is tried as one name
/// first, since a name may hold a comma. Failing that it is taken as a list, and each entry is
/// tried.
fn renamed_text(title: &str, text: &str, renames: &[Rename]) -> String {
    let new_name = |old: &str| {
        renames
            .iter()
            .find(|rename| rename.title == title && rename.old == old.trim())
            .map(|rename| rename.new.clone())
    };
    if let Some(whole) = new_name(text) {
        return whole;
    }
    let renamed_entry = |entry: &str| {
        let (old, mark) = entry.split_at(entry.trim_end_matches(LIST_MARKS).len());
        match new_name(old) {
            Some(new) => new + mark,
            None => entry.to_owned(),
        }
    };
    text.split_inclusive(LIST_MARKS)
        .map(renamed_entry)
        .collect()
}

/// A carried row that is to be written back.
pub struct RowToWrite<'w> {
    /// The row as the model holds it.
    pub row: View<'w, CarriedRow>,
    /// Its cells under their titles, with the present names of the elements that they mention.
    pub cells: Cells<'w>,
}

/// The carried rows of a format, each with its cells as they are to be written. It reports the rows
/// that are outdated, and all that is carried for other formats.
///
/// `name_of` gives the name under which an element is written, or `None` to keep the name that the
/// row has for it. With `has_results`, the model's own results take the place of those that are
/// carried.
pub fn carried_rows<'w>(
    store: Store<'w>,
    format: &str,
    has_results: bool,
    losses: &mut Losses,
    name_of: impl Fn(Entity) -> Option<String>,
) -> Vec<RowToWrite<'w>> {
    let (replaced, rows): (Vec<_>, Vec<_>) = store
        .all::<CarriedRow>()
        .filter(|row| &*row.format == format)
        .partition(|row| has_results && row.role == RowRole::Result);
    if !replaced.is_empty() {
        losses.add_finding(Finding::warning(
            codes::LOST,
            "the results that came with the file give way to those of this analysis",
        ));
    }
    report_outdated(store, &rows, losses);
    losses.carried_from_other_formats(format);
    rows.into_iter()
        .map(|row| RowToWrite {
            row,
            cells: with_present_names(row.value(), &name_of),
        })
        .collect()
}

/// Reports the rows, and the results among them, that an edit may have made untrue.
fn report_outdated(store: Store<'_>, rows: &[View<'_, CarriedRow>], losses: &mut Losses) {
    for row in rows.iter().filter(|row| row.outdated) {
        let message = format!(
            "rows of {} are written as they were read, though an edit has changed what they refer \
             to",
            row.table
        );
        losses.add(codes::CARRIED_OUTDATED, message, *row);
    }
    if let Ok(structure) = store.structure()
        && let Some(results) = structure.aspect::<StoredResults>()
        && results.outdated
        && rows.iter().any(|row| row.role == RowRole::Result)
    {
        let message =
            "the results are written as they were read, and are from before the model was edited";
        losses.add_finding(Finding::warning(codes::RESULTS_OUTDATED, message));
    }
}
