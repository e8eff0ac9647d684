//! What is noted of a model as it is read, to tell on writing what still holds.

use foldhash::{HashMap, HashSet};
use purlin_core::internal::NameLookups;
use purlin_core::{
    Carried, CarriedRow, Cell, Cells, Edge, ElementId, Entity, Face, Store, Vertex, View,
};
use purlin_exchange::{digest, items, text_of};
use purlin_structure::{CurveMember, Material, Offsets, PhysicalOffsets, Segments, SurfaceMember};

use crate::columns::{INTERNAL_NODES, MATERIAL, NODES};
use crate::{FORMAT, is_carried_in};

/// The table of the carried row that holds these notes.
pub(crate) const TABLE: &str = "(topology)";

/// Stands for where all Vertices are, for all that is on each Vertex, Edge and Face, and for how
/// each rib sits. It is saved with a model, so the bytes that go into it must never change.
fn topology_digest(store: Store<'_>) -> Cell {
    let vertices = store.all::<Vertex>().map(Entity::from);
    let edges = store.all::<Edge>().map(Entity::from);
    let faces = store.all::<Face>().map(Entity::from);
    let ids = vertices
        .chain(edges)
        .chain(faces)
        .flat_map(|used| store.users(used).chain([used]))
        .filter_map(|entity| store.id(entity))
        .map(|ElementId(id)| id);
    let coordinates = store
        .all::<Vertex>()
        .flat_map(|vertex| vertex.point.to_array().map(f64::to_bits));
    let ribs = store
        .all::<SurfaceMember>()
        .flat_map(|slab| slab.users::<CurveMember>())
        .flat_map(|rib| rib_description(rib).into_bytes());
    digest(
        ids.chain(coordinates)
            .flat_map(u64::to_le_bytes)
            .chain(ribs),
    )
}

/// All that decides whether a member can be written as a rib, as text for the digest.
fn rib_description(rib: View<'_, CurveMember>) -> String {
    let ElementId(id) = rib.id();
    let offsets = rib.aspect::<Offsets>();
    let is_plain = rib.aspect::<Segments>().is_none() && rib.aspect::<PhysicalOffsets>().is_none();
    format!(
        "{:?}",
        (id, rib.placement, rib.orientation, offsets, is_plain)
    )
}

/// The kinds of modelled element that a carried cell can name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Referent {
    Vertex,
    Material,
}

impl Referent {
    /// What the cells under a title name. `None` for all other columns.
    fn of_column(title: &str) -> Option<Self> {
        if title == NODES.name || title == INTERNAL_NODES.name {
            Some(Self::Vertex)
        } else if title == MATERIAL.name {
            Some(Self::Material)
        } else {
            None
        }
    }

    fn includes(self, store: Store<'_>, entity: Entity) -> bool {
        match self {
            Self::Vertex => store.cast::<Vertex>(entity).is_some(),
            Self::Material => store.cast::<Material>(entity).is_some(),
        }
    }
}

/// The row of notes: first the digest, and then each name that a carried cell holds, with the id of
/// its element. Of several elements with one name, the oldest is noted. Unless all paths are as
/// their rows list them, there is no digest, and the topology counts as changed.
pub(crate) fn note(store: Store<'_>, is_as_listed: bool) -> CarriedRow {
    let digest = if is_as_listed {
        topology_digest(store)
    } else {
        Cell::Bool(false)
    };
    let mut notes = vec![(TABLE.into(), digest)];
    let mut noted = HashSet::default();
    let carried_cells = store
        .elements()
        .filter_map(|element| store.cast::<Carried>(element))
        .flat_map(|carried| &carried.value().cells);
    for (title, cell) in carried_cells {
        let Some(referent) = Referent::of_column(title) else {
            continue;
        };
        for name in items(&text_of(cell)) {
            let bearers = store
                .named(name)
                .iter()
                .filter(|bearer| referent.includes(store, **bearer));
            if let Some(ElementId(id)) = bearers.filter_map(|bearer| store.id(*bearer)).min()
                && noted.insert(id)
            {
                notes.push((name.into(), Cell::Number(id as f64)));
            }
        }
    }
    CarriedRow::new(FORMAT.clone(), TABLE, notes)
}

/// What has become of a model since it was read.
#[derive(Default)]
pub(crate) struct SinceReading<'w> {
    /// Whether the topology is still what the file's rows gave, and they can still name it.
    pub(crate) is_unchanged: bool,
    /// The present name of each renamed element, by its old name and its kind.
    renamed: HashMap<(&'w str, Referent), &'w str>,
}

impl<'w> SinceReading<'w> {
    /// Compares a model with its notes. One without notes counts as changed.
    pub(crate) fn of(store: Store<'w>) -> Self {
        let notes = store
            .all::<CarriedRow>()
            .find(|row| is_carried_in(row, TABLE));
        let Some(((_, digest), names)) = notes.and_then(|row| row.value().cells.split_first())
        else {
            return Self::default();
        };
        let mut since = Self {
            is_unchanged: *digest == topology_digest(store),
            ..Self::default()
        };
        for (old_name, id) in names {
            // An element that has been deleted since is passed over.
            if let Cell::Number(id) = id
                && let Some(element) = store.with_id(ElementId(*id as u64))
            {
                since.compare_name(store, element, old_name);
            }
        }
        since
    }

    /// Notes a new name of an element. The file's rows cannot name the element any more if it has
    /// no name, if another of its kind has the same new name, or if the new name cannot stand in a
    /// list with semicolons.
    fn compare_name(&mut self, store: Store<'w>, element: Entity, old_name: &'w str) {
        let Some(new_name) = store.name(element) else {
            self.is_unchanged = false;
            return;
        };
        if new_name == old_name {
            return;
        }
        // Only Vertices and materials are ever noted.
        let referent = if Referent::Vertex.includes(store, element) {
            Referent::Vertex
        } else {
            Referent::Material
        };
        self.renamed.insert((old_name, referent), new_name);
        let bearers = store
            .named(new_name)
            .iter()
            .filter(|bearer| store.kind(**bearer) == store.kind(element));
        // `items` splits a list at semicolons and trims it, so the name must come through whole.
        self.is_unchanged &= bearers.count() == 1 && items(new_name).eq([new_name]);
    }

    /// Carried cells with the names that things have now. `None` if no name has changed.
    pub(crate) fn rename(&self, cells: &Cells) -> Option<Cells> {
        if self.renamed.is_empty() {
            return None;
        }
        let renamed = cells
            .iter()
            .map(|(title, cell)| (title.clone(), self.renamed_cell(title, cell)));
        Some(renamed.collect())
    }

    /// One cell with the present names. It stays as it was spelt if none of them has changed.
    fn renamed_cell(&self, title: &str, cell: &Cell) -> Cell {
        let Some(referent) = Referent::of_column(title) else {
            return cell.clone();
        };
        let list = text_of(cell);
        let names: Vec<&str> = items(&list)
            .map(|old| self.renamed.get(&(old, referent)).copied().unwrap_or(old))
            .collect();
        if items(&list).eq(names.iter().copied()) {
            cell.clone()
        } else {
            Cell::Text(names.join(";"))
        }
    }
}
