//! A Face encloses an area, and all of it lies within the join length, 1 mm, of one plane.

use glam::DVec3;
use purlin_core::internal::Heights;
use purlin_core::{Face, JOIN, Result, View, codes};

use crate::kernel::plane::Plane;
use crate::kernel::stroke::{Stroke, curves_of};

/// Refuses a Face that has no area or is warped, and otherwise returns the plane of its outer Loop.
/// `paths` are its Loops and inner Wires, the outer Loop first, and `points` its inner Vertices.
pub(super) fn check(
    face: View<'_, Face>,
    paths: &[Vec<Stroke>],
    points: &[DVec3],
) -> Result<Plane> {
    // The plane passes through the start of the outer Loop, which runs anticlockwise about its
    // normal. There is none if the Loop encloses next to no area.
    let plane = paths
        .first()
        .and_then(|outer| Plane::of(curves_of(outer)))
        .ok_or_else(|| face.error(codes::FACE_DEGENERATE, "encloses no area"))?;
    // These are the least and the greatest signed distance from the plane, in metres, of any point
    // of the curves. Their spread is the difference.
    let mut heights = plane.heights(paths.iter().flat_map(|strokes| curves_of(strokes)));
    for point in points {
        heights = heights.including(Heights::at(plane.height(*point)));
    }
    // The warp is measured from the parallel plane half way between the lowest and highest points.
    let warp = 0.5 * heights.spread();
    if warp <= JOIN {
        return Ok(plane);
    }
    let fault = format!(
        "is warped: it strays {:.1} mm from its plane, and at most {} mm is allowed",
        warp * 1e3,
        JOIN * 1e3
    );
    let finding = face.error(codes::FACE_WARPED, fault);
    Err(finding.at(plane.origin).measuring(warp).into())
}
