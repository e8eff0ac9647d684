//! An Edge is longer than the distance at which two points are the same, and closes only on one
//! Vertex.

use purlin_core::{Curve, Edge, Result, SAME_POINT, View, codes};

pub(super) fn check(edge: View<'_, Edge>, curve: &Curve) -> Result<()> {
    let gap = curve.start().distance(curve.end());
    let finding = if curve.length() <= SAME_POINT {
        edge.error(codes::EDGE_DEGENERATE, "has no length")
    } else if gap <= SAME_POINT && edge.start != edge.end {
        edge.error(
            codes::EDGE_DEGENERATE,
            "closes on two Vertices at the same point, where it needs one",
        )
    } else {
        return Ok(());
    };
    Err(finding
        .about(edge.store(), edge.start)
        .about(edge.store(), edge.end)
        .at(curve.start())
        .measuring(gap)
        .into())
}
