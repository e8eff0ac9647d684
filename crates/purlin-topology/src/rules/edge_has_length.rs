//! An Edge is longer than [`SAME_POINT`], 1 µm. If it ends where it starts, both its ends are the
//! same Vertex.

use purlin_core::{Curve, Edge, Result, SAME_POINT, View, codes};

use crate::wording::naming_members;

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
    let ends = edge.ends().map(|end| end.entity());
    let finding = naming_members(finding, edge.store(), &ends)
        .hint("keep its ends apart, or first detach the member that is moved on to the joint");
    Err(finding.at(curve.start()).measuring(gap).into())
}
