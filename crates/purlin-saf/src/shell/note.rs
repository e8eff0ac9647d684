//! The note of one row that has become facets, or elements on facets.

use std::sync::Arc;

use purlin_core::{AnyHandle, CarriedRow, Cell, Cells, ElementId, Entity, Result, Store};
use purlin_exchange::{items, text_of};

use super::fingerprint::fingerprint;
use crate::FORMAT;

/// The table of the carried rows that hold these notes.
pub(crate) const TABLE: &str = "(facets)";

/// A row of the file, and what it has become.
pub(crate) struct NotedRow {
    /// The id of the first facet of the surface that it is, or refers to.
    pub(crate) shell: ElementId,
    /// The elements that it has become. There are none for a hinge.
    pub(crate) elements: Vec<Entity>,
    /// Its sheet, its cells and the elements that they name.
    pub(crate) row: CarriedRow,
}

fn ids_cell(store: Store<'_>, elements: impl Iterator<Item = Entity>) -> Cell {
    let ids = elements.filter_map(|element| store.id(element));
    let ids: Vec<String> = ids.map(|ElementId(id)| id.to_string()).collect();
    Cell::Text(ids.join(";"))
}

/// The elements with the ids in a cell. `None` if one is gone.
fn elements_in(store: Store<'_>, cell: &Cell) -> Option<Vec<Entity>> {
    items(&text_of(cell))
        .map(|id| store.with_id(ElementId(id.parse().ok()?)))
        .collect()
}

impl NotedRow {
    /// The carried row that holds the note. It has ids and no links, so that no edit need mind it.
    /// Five cells of its own come first, then a title and a name for each mention, and then the
    /// cells of the row.
    pub(crate) fn saved(&self, store: Store<'_>) -> Result<CarriedRow> {
        let ElementId(shell) = self.shell;
        let mentioned = self
            .row
            .mentions
            .iter()
            .map(|(_, _, element)| element.entity());
        let mut cells: Cells = vec![
            ("shell".into(), Cell::Text(shell.to_string())),
            ("sheet".into(), Cell::Text(self.row.table.to_string())),
            ("fingerprint".into(), fingerprint(store, self)?),
            (
                "elements".into(),
                ids_cell(store, self.elements.iter().copied()),
            ),
            ("mentions".into(), ids_cell(store, mentioned)),
        ];
        for (title, name, _) in &self.row.mentions {
            cells.push((title.clone(), Cell::Text(name.clone())));
        }
        cells.extend(self.row.cells.iter().cloned());
        Ok(CarriedRow::new(FORMAT.clone(), TABLE, cells))
    }

    /// The surface that a saved note belongs to.
    pub(super) fn shell_of(saved: &CarriedRow) -> Option<ElementId> {
        let (_, shell) = saved.cells.first()?;
        Some(ElementId(text_of(shell).parse().ok()?))
    }

    /// The reverse of [`Self::saved`]. `None` if an edit has made the row untrue.
    pub(super) fn if_still_true(store: Store<'_>, saved: &CarriedRow) -> Option<Self> {
        let [
            _,
            (_, sheet),
            (_, as_read),
            (_, elements),
            (_, mentioned),
            rest @ ..,
        ] = &saved.cells[..]
        else {
            return None;
        };
        let mentioned = elements_in(store, mentioned)?;
        let (names, cells) = rest.split_at_checked(mentioned.len())?;
        let mut row = CarriedRow::new(
            FORMAT.clone(),
            Arc::<str>::from(text_of(sheet)),
            cells.to_vec(),
        );
        for ((title, name), element) in names.iter().zip(mentioned) {
            row.mentions
                .push((title.clone(), text_of(name).into(), AnyHandle::new(element)));
        }
        let noted = Self {
            shell: Self::shell_of(saved)?,
            elements: elements_in(store, elements)?,
            row,
        };
        (fingerprint(store, &noted).ok()? == *as_read).then_some(noted)
    }
}
