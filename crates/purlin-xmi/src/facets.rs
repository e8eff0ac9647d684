//! Surfaces that have become facets, and their way back into one row.
//!
//! The row of such a surface, and each row on it, is noted as it is written. The rows of all that
//! runs along the surface name only its corners, so they can all go back only while the whole model
//! is unedited.

use foldhash::HashSet;
use purlin_core::internal::{Losses, SchemaLookups};
use purlin_core::{CarriedRow, Cell, Cells, ElementId, Entity, Result, Store, View};
use purlin_exchange::{items, text_of};
use purlin_structure::SurfaceMember;

use crate::FORMAT;
use crate::as_written::{cell_of, value_of};
use crate::assembly::Finished;
use crate::row::Row;

/// The table of the carried rows that hold these notes.
pub(crate) const TABLE: &str = "(facets)";

/// The note of a row: the name of its list, the ids of the elements that it has become, and then
/// its cells.
pub(crate) fn note(store: Store<'_>, row: &Row, pieces: &[Entity]) -> CarriedRow {
    let ids = pieces.iter().filter_map(|piece| store.id(*piece));
    let ids: Vec<String> = ids.map(|ElementId(id)| id.to_string()).collect();
    let mut cells: Cells = vec![
        ("list".into(), Cell::Text(row.list.name.clone())),
        ("elements".into(), Cell::Text(ids.join(";"))),
    ];
    cells.extend(
        row.record
            .cells
            .iter()
            .map(|(title, value)| (title.as_str().into(), cell_of(value))),
    );
    CarriedRow::new(FORMAT.clone(), TABLE, cells)
}

/// A row that has been noted.
struct Noted {
    /// Those of its elements that are still there.
    elements: Vec<Entity>,
    row: Finished<'static>,
}

impl Noted {
    fn all(store: Store<'_>) -> impl Iterator<Item = Self> {
        let saved = store
            .all::<CarriedRow>()
            .filter(|row| row.format == *FORMAT && &*row.table == TABLE);
        saved.filter_map(Self::of)
    }

    fn of(saved: View<'_, CarriedRow>) -> Option<Self> {
        let [(_, list), (_, ids), cells @ ..] = &saved.cells[..] else {
            return None;
        };
        let element = |id: &str| saved.store().with_id(ElementId(id.parse().ok()?));
        let cells = cells
            .iter()
            .filter_map(|(title, cell)| Some((title.to_string(), value_of(cell)?)));
        Some(Self {
            elements: items(&text_of(ids)).filter_map(element).collect(),
            row: Finished::plain(text_of(list), cells.collect()),
        })
    }
}

/// Replaces the rows of facets, of what is on them, and of the nodes where they meet, by the rows
/// that were read. Each row has the id that decides its place. Returns the elements whose rows are
/// replaced, and of which nothing is therefore lost.
pub(crate) fn put_rows_back(
    store: Store<'_>,
    rows: &mut Vec<(Option<ElementId>, Finished)>,
) -> Result<HashSet<Entity>> {
    let mut replaced = HashSet::default();
    for noted in Noted::all(store) {
        for facet in noted
            .elements
            .iter()
            .filter_map(|piece| store.cast::<SurfaceMember>(*piece))
        {
            let vertices = store
                .extent(facet.sheet)?
                .vertices
                .into_iter()
                .map(Entity::from);
            replaced.extend(vertices.filter(|vertex| !store.has_aspects(*vertex)));
        }
        rows.push((
            noted.elements.first().and_then(|first| store.id(*first)),
            noted.row,
        ));
        replaced.extend(noted.elements);
    }
    let is_replaced = |row: &Finished| {
        row.computed
            .and_then(|row| row.element)
            .is_some_and(|element| replaced.contains(&element))
    };
    rows.retain(|(_, row)| !is_replaced(row));
    Ok(replaced)
}

/// Reports the surfaces that are written as their facets.
pub(crate) fn report<'w>(store: Store<'w>, losses: &mut Losses<'w>) {
    for noted in Noted::all(store) {
        if let Some(facet) = noted
            .elements
            .first()
            .and_then(|first| store.cast::<SurfaceMember>(*first))
        {
            losses.convert(
                "a curved or warped surface is written as flat facets, beginning with",
                facet,
            );
        }
    }
}
