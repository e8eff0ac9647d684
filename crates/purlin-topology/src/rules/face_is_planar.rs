//! A Face encloses an area, and all of it lies within the join length of one plane.

use glam::DVec3;
use purlin_core::{Face, JOIN, Result, View, codes};

use crate::kernel::clash::Stroke;
use crate::kernel::region::Plane;

pub(super) fn check(
    face: View<'_, Face>,
    paths: &[Vec<Stroke>],
    points: &[DVec3],
) -> Result<Plane> {
    let outer = paths.iter().take(1).flatten().map(|stroke| &stroke.curve);
    let plane =
        Plane::of(outer).ok_or_else(|| face.error(codes::FACE_DEGENERATE, "encloses no area"))?;
    let heights = plane.heights(paths.iter().flatten().map(|stroke| &stroke.curve));
    let (low, high) = points
        .iter()
        .map(|p| plane.height(*p))
        .fold(heights, |(low, high), h| (low.min(h), high.max(h)));
    let warp = 0.5 * (high - low);
    if warp <= JOIN {
        return Ok(plane);
    }
    let what = format!(
        "is warped: it strays {:.1} mm from its plane, and at most {} mm is allowed",
        warp * 1e3,
        JOIN * 1e3
    );
    Err(face
        .error(codes::FACE_WARPED, what)
        .at(plane.origin)
        .measuring(warp)
        .into())
}
