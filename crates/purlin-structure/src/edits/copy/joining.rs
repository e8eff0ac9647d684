//! Connecting copies to what they land on.

use purlin_core::{
    Bounds, Edge, ElementId, Entity, Face, Handle, JOIN, Result, Store, Transaction, Vertex,
};
use purlin_topology::internal::near;
use purlin_topology::{ConnectOptions, TopologyEdits, TopologyQueries};

/// Lets copies share the topology that was there before them. They already share the Vertices that
/// they land on. `copies` are in order of id, and nothing is joined to the Vertices in `apart`.
pub(super) fn join(tx: &mut Transaction, copies: &[Entity], apart: Vec<Entity>) -> Result<()> {
    let Some(first_new) = copies.first().and_then(|first| tx.store().id(*first)) else {
        return Ok(());
    };
    for &copy in copies {
        share_if_twin(tx, copy, first_new)?;
    }
    // Only what is near the rest of the model takes part, so that elements which are apart in the
    // original stay apart in the copy.
    let store = tx.store();
    let mut touching = Vec::new();
    for &copy in copies {
        if store.contains(copy) && may_touch_the_rest(store, copy, first_new)? {
            touching.push(copy);
        }
    }
    if touching.is_empty() {
        return Ok(());
    }
    let mut options = ConnectOptions::default();
    options.only = Some(touching);
    options.except = apart;
    tx.connect(&options)
}

/// Whether an element is from before the first copy.
fn is_old(store: Store<'_>, element: impl Into<Entity>, first_new: ElementId) -> bool {
    store.id(element).is_some_and(|id| id < first_new)
}

/// Replaces a copied Edge by an old one that runs along it between the same Vertices.
fn share_if_twin(tx: &mut Transaction, copy: Entity, first_new: ElementId) -> Result<()> {
    let store = tx.store();
    if let Some(edge) = store.cast::<Edge>(copy)
        && edge.ends().iter().all(|end| is_old(store, *end, first_new))
    {
        // This finds the oldest such Edge, which may be the copy itself.
        let twin = tx.edge_between(edge.value().clone())?.edge;
        if twin.entity() != copy {
            tx.replace_edge(Handle::new(copy), twin)?;
        }
    }
    Ok(())
}

/// Whether a copied Vertex, Edge or Face may touch old topology other than at Vertices that they
/// share. It is false for any other element.
fn may_touch_the_rest(store: Store<'_>, copy: Entity, first_new: ElementId) -> Result<bool> {
    let is_old = |element: Entity| is_old(store, element, first_new);
    let (bounds, may_lie_along) = if let Some(vertex) = store.cast::<Vertex>(copy) {
        (Bounds::around([vertex.point]), false)
    } else if let Some(edge) = store.cast::<Edge>(copy) {
        let curve = edge.curve()?;
        let has_old_end = edge.ends().iter().any(|end| is_old(end.entity()));
        let under_middle = || store.nearest_where(curve.middle(), is_old);
        let lies_along = has_old_end && under_middle().is_some_and(|hit| hit.distance <= JOIN);
        (curve.bounds(), lies_along)
    } else if let Some(face) = store.cast::<Face>(copy) {
        let outer = store.get(face.outer)?.path();
        let curves = outer.chain()?;
        let bounds =
            (curves.curves().iter()).fold(Bounds::EMPTY, |all, one| all.union(one.bounds()));
        (
            bounds,
            outer
                .vertices()?
                .iter()
                .all(|corner| is_old(corner.entity())),
        )
    } else {
        return Ok(false);
    };
    if may_lie_along {
        return Ok(true);
    }
    let extent = store.extent(copy)?;
    for other in near(store, bounds.grown(JOIN)) {
        if is_old(other) {
            let vertices = store.extent(other)?.vertices;
            if !vertices.iter().any(|vertex| extent.contains(*vertex)) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
