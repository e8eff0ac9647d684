//! Giving each element that moves Vertices, Edges and Faces of its own.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::LinkLookups;
use purlin_core::{Entity, Extent, Handle, Result, Store, Transaction, Vertex};

use crate::edit::detach::detach;
use crate::edit::stretch::movers::Mover;
use crate::query::meeting_at;
use crate::roles::{Role, role_of};

/// What [`loosen`] leaves.
#[derive(Default)]
pub(super) struct Loosened {
    /// The Vertices that were shared, and their copies.
    pub(super) vertices: Vec<Handle<Vertex>>,
    /// The Vertices that the movers have now, each with the point that it goes to.
    pub(super) targets: Vec<(Handle<Vertex>, DVec3)>,
}

/// Detaches the movers from each other and from all else.
///
/// The old Vertex, with its name, its point support and its loads, goes with the first mover that
/// moves a corner there. If none does, it stays with what stays.
pub(super) fn loosen(tx: &mut Transaction, movers: &[Mover]) -> Result<Loosened> {
    let store = tx.store();
    let mut extent = Extent::default();
    // For each mover and each of its parts, the index of that mover.
    let mut mover_of: HashMap<Entity, usize> = HashMap::default();
    for (index, mover) in movers.iter().enumerate() {
        extent.add(store, mover.element)?;
        for element in with_parts(store, mover.element)? {
            mover_of.entry(element).or_insert(index);
        }
    }
    let mut loosened = Loosened::default();
    let mut copies: HashMap<(usize, Handle<Vertex>), Handle<Vertex>> = HashMap::default();
    for &vertex in &extent.vertices {
        // A party is a mover with its parts, or all that stays. That has no index, and comes first.
        let party_of = |element: &Entity| mover_of.get(element).copied();
        let mut elements = lines_and_surfaces_at(tx.store(), vertex);
        elements.sort_by_key(party_of);
        let parties: Vec<&[Entity]> = elements
            .chunk_by(|a, b| party_of(a) == party_of(b))
            .collect();
        let takes_it = |party: &&[Entity]| {
            party_of(&party[0]).is_some_and(|index| movers[index].corners.contains(&vertex))
        };
        let keeper = parties.iter().position(takes_it).unwrap_or(0);
        if parties.len() > 1 {
            loosened.vertices.push(vertex);
        }
        for (place, party) in parties.iter().enumerate() {
            if place != keeper {
                let copy = detach(tx, party, vertex)?;
                loosened.vertices.push(copy);
                copies.extend(party_of(&party[0]).map(|index| ((index, vertex), copy)));
            }
        }
    }
    for (index, mover) in movers.iter().enumerate() {
        for &(vertex, point) in &mover.targets {
            let vertex = copies.get(&(index, vertex)).copied().unwrap_or(vertex);
            loosened.targets.push((vertex, point));
        }
    }
    loosened.vertices.extend(loosen_links(tx, movers, &extent)?);
    Ok(loosened)
}

/// Detaches what stays from the far ends of the movers' links, and returns the Vertices that it
/// gets in their place. `extent` is all that the movers had.
fn loosen_links(
    tx: &mut Transaction,
    movers: &[Mover],
    extent: &Extent,
) -> Result<Vec<Handle<Vertex>>> {
    let mut copies = Vec::new();
    for &link in movers.iter().flat_map(|mover| &mover.links) {
        for end in tx.store().extent(link)?.vertices {
            let others = lines_and_surfaces_at(tx.store(), end);
            if !extent.contains(end) && !others.is_empty() {
                copies.push(detach(tx, &others, end)?);
            }
        }
    }
    Ok(copies)
}

/// The elements at a Vertex that own a Wire or a Sheet.
fn lines_and_surfaces_at(store: Store<'_>, vertex: Handle<Vertex>) -> Vec<Entity> {
    let mut elements = meeting_at(store, vertex.entity());
    elements.retain(|element| !store.children(*element).is_empty());
    elements
}

/// An element, with its openings, modifiers and internal edges, and the links that have a line on
/// it.
fn with_parts(store: Store<'_>, element: Entity) -> Result<Vec<Entity>> {
    let extent = store.extent(element)?;
    let lies_on_it = |wire: &Entity| {
        let edges = store.extent(*wire).unwrap_or_default().edges;
        edges.into_iter().all(|edge| extent.contains(edge))
    };
    let is_part = |other: &Entity| match role_of(store, *other) {
        Role::Link => store.children(*other).iter().any(lies_on_it),
        Role::Other => store.attachments(*other).contains(&element),
        _ => false,
    };
    let mut seen = HashSet::default();
    let parts = (extent.vertices.iter())
        .flat_map(|vertex| meeting_at(store, vertex.entity()))
        .filter(|other| seen.insert(*other))
        .filter(is_part);
    Ok([element].into_iter().chain(parts).collect())
}
