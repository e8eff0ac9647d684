//! Letting what lies along the Edges of a surface follow them when Vertices move.

use purlin_core::{Curve, Edge, Entity, Handle, Result, SAME_POINT, Store, Transaction, Vertex};

use crate::kernel::region::Plane;
use crate::query::meeting_at;
use crate::roles::plane;

fn flat(store: Store<'_>, plane: &Plane, edge: Handle<Edge>) -> Option<Curve> {
    Some(plane.flatten_curve(&store.get(edge).ok()?.curve().ok()?))
}

/// Runs an edit that moves some Vertices and keeps their Edges, and then tells all that is on the surfaces at them.
pub(crate) fn reshaping(
    tx: &mut Transaction,
    vertices: impl IntoIterator<Item = Handle<Vertex>>,
    edit: impl FnOnce(&mut Transaction) -> Result<()>,
) -> Result<()> {
    let (store, mut before) = (tx.store(), Vec::new());
    let mut owners: Vec<Entity> = vertices.into_iter().flat_map(|vertex| meeting_at(store, vertex.entity())).collect();
    owners.sort_by_key(|owner| store.id(*owner));
    owners.dedup();
    for owner in owners.into_iter().filter(|owner| store.users(*owner).next().is_some()) {
        let Some(plane) = plane(store, owner) else { continue };
        let edges = store.extent(owner)?.edges.into_iter();
        before.push((owner, Vec::from_iter(edges.filter_map(|edge| Some((edge, flat(store, &plane, edge)?))))));
    }
    edit(tx)?;
    before.into_iter().try_for_each(|(owner, edges)| {
        let Some(plane) = plane(tx.store(), owner) else { return Ok(()) };
        let edges = edges.into_iter().filter_map(|(edge, old)| Some([old, flat(tx.store(), &plane, edge)?]));
        let has_moved = |[old, new]: &[Curve; 2]| {
            old.start().distance(new.start()).max(old.end().distance(new.end())) > 0.1 * SAME_POINT
        };
        let moved: Vec<[Curve; 2]> = edges.filter(has_moved).collect();
        if moved.is_empty() { Ok(()) } else { tx.follow_reshape(owner, &moved) }
    })
}
