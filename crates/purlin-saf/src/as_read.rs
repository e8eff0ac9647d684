//! What is noted of a model as it is read, to tell on writing what still holds.

use std::sync::Arc;

use foldhash::HashMap;
use purlin_core::internal::NameLookups;
use purlin_core::{Carried, CarriedRow, Cell, Cells, Edge, ElementId, Entity, Face, Store, Vertex};
use purlin_exchange::{digest, items, text_of};
use purlin_structure::{CurveMember, Material, Offsets, PhysicalOffsets, Segments, SurfaceMember};

use crate::FORMAT;
use crate::columns::{INTERNAL_NODES, MATERIAL, NODES};

/// The table of the carried row that holds these notes.
pub(crate) const TABLE: &str = "(topology)";

/// Stands for where all Vertices are, for all that is on each Vertex, Edge and Face, and for how
/// each rib sits.
fn topology_digest(store: Store<'_>) -> Cell {
    let shared = store
        .all::<Edge>()
        .map(Entity::from)
        .chain(store.all::<Face>().map(Entity::from));
    let uses = store
        .all::<Vertex>()
        .map(Entity::from)
        .chain(shared)
        .flat_map(|own| store.users(own).chain([own]));
    let points = store
        .all::<Vertex>()
        .flat_map(|vertex| vertex.point.to_array().map(f64::to_bits));
    let ribs = store
        .all::<SurfaceMember>()
        .flat_map(|slab| slab.users::<CurveMember>())
        .flat_map(|rib| {
            let is_plain =
                rib.aspect::<Segments>().is_none() && rib.aspect::<PhysicalOffsets>().is_none();
            format!(
                "{:?}",
                (
                    rib.id().0,
                    rib.placement,
                    rib.orientation,
                    rib.aspect::<Offsets>(),
                    is_plain
                )
            )
            .into_bytes()
        });
    digest(
        uses.filter_map(|entity| Some(store.id(entity)?.0))
            .chain(points)
            .flat_map(u64::to_le_bytes)
            .chain(ribs),
    )
}

/// What a column names whose cells can be carried though they name what is modelled: a Vertex, or
/// else a material.
fn names_vertices(title: &str) -> Option<bool> {
    [
        (NODES.name, true),
        (INTERNAL_NODES.name, true),
        (MATERIAL.name, false),
    ]
    .iter()
    .find(|own| own.0 == title)
    .map(|own| own.1)
}

/// The digest, and then the id of each element that a carried cell names.
pub(crate) fn note(store: Store<'_>) -> CarriedRow {
    let (mut cells, mut seen) = (
        vec![(TABLE.into(), topology_digest(store))],
        foldhash::HashSet::default(),
    );
    for (title, cell) in store
        .elements()
        .filter_map(|own| store.cast::<Carried>(own))
        .flat_map(|own| &own.value().cells)
    {
        let Some(is_vertex) = names_vertices(title) else {
            continue;
        };
        for name in items(&text_of(cell)) {
            let fits = |own: &&Entity| {
                if is_vertex {
                    store.cast::<Vertex>(**own).is_some()
                } else {
                    store.cast::<Material>(**own).is_some()
                }
            };
            let id = store
                .named(name)
                .iter()
                .filter(fits)
                .filter_map(|own| store.id(*own))
                .min();
            cells.extend(
                id.filter(|id| seen.insert(*id))
                    .map(|id| (name.into(), Cell::Number(id.0 as f64))),
            );
        }
    }
    CarriedRow::new(FORMAT.clone(), TABLE, cells)
}

/// What has become of a model since it was read.
#[derive(Default)]
pub(crate) struct Since<'w> {
    /// Whether the topology is still what the file's rows gave, and they can still name it.
    pub(crate) is_unchanged: bool,
    /// The new names, by the old ones and whether they are of Vertices.
    renamed: HashMap<(&'w str, bool), &'w str>,
}

impl<'w> Since<'w> {
    pub(crate) fn of(store: Store<'w>) -> Self {
        let row = store
            .all::<CarriedRow>()
            .find(|row| row.format == *FORMAT && &*row.table == TABLE);
        let Some(((_, digest), names)) = row.and_then(|row| row.value().cells.split_first()) else {
            return Self::default();
        };
        let mut since = Self {
            is_unchanged: *digest == topology_digest(store),
            ..Self::default()
        };
        for (old, id) in names {
            let Cell::Number(id) = id else { continue };
            let Some(element) = store.with_id(ElementId(*id as u64)) else {
                continue;
            };
            let (new, is_vertex) = (store.name(element), store.cast::<Vertex>(element).is_some());
            since.renamed.extend(
                new.filter(|new| *new != &**old)
                    .map(|new| ((&**old, is_vertex), new)),
            );
            let bearers = |name| {
                store
                    .named(name)
                    .iter()
                    .filter(|own| store.kind(**own) == store.kind(element))
                    .count()
            };
            since.is_unchanged &=
                new.is_some_and(|new| new == &**old || (bearers(new) == 1 && items(new).eq([new])));
        }
        since
    }

    /// Carried cells with the names that things have now. `None` if no name has changed.
    pub(crate) fn rename(&self, cells: &Cells) -> Option<Cells> {
        let cell = |(title, cell): &(Arc<str>, Cell)| {
            let Some(is_vertex) = names_vertices(title) else {
                return (title.clone(), cell.clone());
            };
            let text = text_of(cell);
            let names: Vec<&str> = items(&text)
                .map(|old| self.renamed.get(&(old, is_vertex)).copied().unwrap_or(old))
                .collect();
            (
                title.clone(),
                if items(&text).eq(names.iter().copied()) {
                    cell.clone()
                } else {
                    Cell::Text(names.join(";"))
                },
            )
        };
        (!self.renamed.is_empty()).then(|| cells.iter().map(cell).collect())
    }
}
