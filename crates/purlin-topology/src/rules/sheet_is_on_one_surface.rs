//! All Faces of a Sheet lie within the join length, 1 mm, of one plane.

use glam::DVec3;
use purlin_core::{Curve, JOIN, Result, Sheet, View, codes};

use crate::kernel::plane::Plane;

/// Refuses a Sheet whose outer Loops stray from one plane, and otherwise returns that plane. The
/// plane's normal is the mean of the Loops' normals, weighted by area. The sum starts from the
/// first Face, taken in the direction in which the Sheet holds it.
pub(super) fn check(sheet: View<'_, Sheet>) -> Result<Plane> {
    let store = sheet.store();
    let mut total_area = DVec3::ZERO;
    let mut curves: Vec<Curve> = Vec::new();
    for used in &sheet.faces {
        let outer = store.get(used.face)?.outer;
        let chain = store.get(outer)?.path().chain()?;
        let sign = if used.forward { 1.0 } else { -1.0 };
        // This is the area inside the outer Loop times its unit normal, by the right-hand rule.
        let area = chain.area_vector() * sign;
        // Each area is turned to agree with those before it. Whether the normals agree as they are
        // is the next rule's business.
        total_area += if area.dot(total_area) < 0.0 {
            -area
        } else {
            area
        };
        curves.extend_from_slice(chain.curves());
    }
    // `Plane::new` takes a point and a normal of any length, and gives `None` if that is zero.
    let plane = curves
        .first()
        .and_then(|curve| Plane::new(curve.start(), total_area))
        .ok_or_else(|| sheet.error(codes::FACE_DEGENERATE, "encloses no area"))?;
    // The warp is measured from the parallel plane half way between the lowest and highest points.
    // The spread is the distance between those two along the normal, in metres.
    let warp = 0.5 * plane.heights(&curves).spread();
    if warp <= JOIN {
        return Ok(plane);
    }
    let fault = format!(
        "has Faces that are not in one plane: they stray {:.1} mm from it",
        warp * 1e3
    );
    let finding = sheet.error(codes::SHEET_WARPED, fault);
    Err(finding.at(plane.origin).measuring(warp).into())
}
