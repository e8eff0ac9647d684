//! An Edge is longer than [`SAME_POINT`], 1 µm. If it ends where it starts, both its ends are the
//! same Vertex.

use purlin_core::{Curve, Edge, Result, SAME_POINT, View, codes};

/// Refuses an Edge that has no length, or that runs between two Vertices at one point.
pub(super) fn check(edge: View<'_, Edge>, curve: &Curve) -> Result<()> {
    let gap = curve.start().distance(curve.end());
    let fault = if curve.length() <= SAME_POINT {
        "has no length"
    } else if gap <= SAME_POINT && edge.start != edge.end {
        "closes on two Vertices at the same point, where it needs one"
    } else {
        return Ok(());
    };
    let finding = edge
        .error(codes::EDGE_DEGENERATE, fault)
        .about(edge.store(), edge.start)
        .about(edge.store(), edge.end);
    Err(finding.at(curve.start()).measuring(gap).into())
}
