//! Finding the Edges that a curve has been cut into.

use purlin_core::{Curve, Edge, Handle, JOIN, OrientedEdgeAspect, Store, Vertex, View};

/// How far an Edge may stray from a curve and still follow it, in m: each may be off by the join
/// length.
pub(crate) const FOLLOWING_GAP: f64 = 2.0 * JOIN;

/// Whether a piece runs along a curve from the distance `from` on, and does not pass the curve's
/// end.
fn goes_on_along(piece: &Curve, curve: &Curve, from: f64) -> bool {
    let is_near = |share: f64| {
        let distance = share * piece.length();
        piece
            .point_at(distance)
            .distance(curve.point_at(from + distance))
            <= FOLLOWING_GAP
    };
    is_near(0.25) && is_near(1.0) && from + piece.length() <= curve.length() + FOLLOWING_GAP
}

/// The Edges that lead along a curve from one Vertex to another, which may be the same. From each
/// Vertex it takes the first Edge that `may_take` accepts and that goes on along the curve, but not
/// the one that it came by. `None` if there is none.
pub fn walk(
    store: Store<'_>,
    [start, end]: [Handle<Vertex>; 2],
    curve: &Curve,
    may_take: impl Fn(View<'_, Edge>) -> bool,
) -> Option<Vec<OrientedEdgeAspect>> {
    let mut edges: Vec<OrientedEdgeAspect> = Vec::new();
    let mut vertex = start;
    let mut reached = 0.0;
    while vertex != end || edges.is_empty() {
        let came_by = edges.last().map(|last| last.edge);
        let onward = |edge: View<'_, Edge>| {
            let used = OrientedEdgeAspect {
                edge: edge.handle(),
                forward: edge.start == vertex,
            };
            let piece = used.curve(store).ok()?;
            if came_by != Some(used.edge) && goes_on_along(&piece, curve, reached) && may_take(edge)
            {
                Some((used, piece.length()))
            } else {
                None
            }
        };
        let (used, length) = store.get(vertex).ok()?.edges().find_map(onward)?;
        let [_, next] = used.ends(store).ok()?;
        vertex = next;
        reached += length;
        edges.push(used);
    }
    Some(edges)
}
