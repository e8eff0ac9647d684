//! What a link along a line ties an Edge of a floor to.

use glam::DVec3;
use purlin_core::{Edge, Entity, Fixity, Handle, Result, Store};
use purlin_structure::{LinkSide, RigidLink};

/// A freedom of a link has a part across a floor if the cosine with its normal is above this.
const ACROSS: f64 = 0.1;

/// Whether a link holds in the direction of a normal.
fn holds_across(link: &RigidLink, normal: DVec3) -> bool {
    let directions = [link.axes.r(), link.axes.s(), link.axes.t()];
    let mut freedoms = directions.into_iter().zip(link.fixities.translation);
    link.hinged == [false; 2]
        || freedoms.all(|(direction, fixity)| {
            let is_free = fixity == Fixity::Released || fixity.stiffness() == Some(0.0);
            !is_free || direction.dot(normal).abs() <= ACROSS
        })
}

/// The Edges at the far sides of the links between lines that hold an Edge in the direction of a
/// normal. `on_edge` are the elements on it.
pub(super) fn linked_edges(
    store: Store<'_>,
    edge: Handle<Edge>,
    on_edge: &[Entity],
    normal: DVec3,
) -> Result<Vec<Handle<Edge>>> {
    let mut far_edges = Vec::new();
    for &element in on_edge {
        if let Some(link) = store.cast::<RigidLink>(element)
            && let [LinkSide::Wire(first), LinkSide::Wire(second)] = link.sides
            && holds_across(&link, normal)
        {
            for wire in [first, second] {
                let edges = &store.get(wire)?.value().edges;
                if edges.iter().all(|used| used.edge != edge) {
                    far_edges.extend(edges.iter().map(|used| used.edge));
                }
            }
        }
    }
    Ok(far_edges)
}
