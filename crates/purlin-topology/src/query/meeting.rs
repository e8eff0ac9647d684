//! The elements that lie on a piece of topology.

use purlin_core::{Edge, Entity, Face, Handle, Path, Sheet, Store};

/// The kinds of topology from the bottom up. A kind is held only by kinds that come after it.
const LEVELS: [&str; 6] = ["Vertex", "Edge", "Loop", "Wire", "Face", "Sheet"];

/// The place of an element's kind in [`LEVELS`]. What is not topology is above them all.
fn level(store: Store<'_>, element: Entity) -> usize {
    let kind = store.kind(element);
    LEVELS
        .iter()
        .position(|level| *level == kind)
        .unwrap_or(LEVELS.len())
}

/// The members, supports and other elements that lie on some topology, in order of id. The search
/// climbs from a Vertex to its Edges, from those to their Paths, and on to Faces and Sheets. It
/// collects each holder on the way that is not topology. A holder uses or owns an element, and is
/// not merely attached to it. Loads and carried rows are only attached, and so are never among the
/// results.
pub(crate) fn meeting_at(store: Store<'_>, topology: Entity) -> Vec<Entity> {
    let mut pending = vec![topology];
    let mut elements = Vec::new();
    while let Some(held) = pending.pop() {
        for holder in store.holders(held) {
            // Topology that holds topology of its own level or above could lead round in a circle.
            if level(store, holder) <= level(store, held) {
                continue;
            }
            if let Some(edge) = store.cast::<Edge>(holder) {
                // An Edge also holds its control points, but nothing is connected through them.
                if edge.ends().contains(&Handle::new(held)) {
                    pending.push(holder);
                }
            } else if Path::of(store, holder).is_some()
                || store.cast::<Face>(holder).is_some()
                || store.cast::<Sheet>(holder).is_some()
            {
                pending.push(holder);
            } else {
                elements.push(holder);
            }
        }
    }
    elements.sort_by_key(|element| store.id(*element));
    elements.dedup();
    elements
}
