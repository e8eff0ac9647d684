//! All Faces of a Sheet lie within the join length of one plane.

use glam::DVec3;
use purlin_core::{Curve, JOIN, Result, Sheet, View, codes};

use crate::kernel::region::Plane;

pub(super) fn check(sheet: View<'_, Sheet>) -> Result<Plane> {
    let (store, mut area, mut curves) = (sheet.store(), DVec3::ZERO, Vec::<Curve>::new());
    for used in &sheet.faces {
        let chain = store.get(store.get(used.face)?.outer)?.path().chain()?;
        // Whether the normals agree is the next rule's business.
        let own = chain.area_vector() * if used.forward { 1.0 } else { -1.0 };
        area += if own.dot(area) < 0.0 { -own } else { own };
        curves.extend_from_slice(chain.curves());
    }
    let plane = curves
        .first()
        .and_then(|curve| Plane::new(curve.start(), area));
    let plane = plane.ok_or_else(|| sheet.error(codes::FACE_DEGENERATE, "encloses no area"))?;
    let (low, high) = plane.heights(&curves);
    let warp = 0.5 * (high - low);
    if warp <= JOIN {
        return Ok(plane);
    }
    let what = format!(
        "has Faces that are not in one plane: they stray {:.1} mm from it",
        warp * 1e3
    );
    Err(sheet
        .error(codes::SHEET_WARPED, what)
        .at(plane.origin)
        .measuring(warp)
        .into())
}
