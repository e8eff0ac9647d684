//! The inner Wires and inner Vertices of a Face lie inside it, and each inner Vertex is clear of
//! everything else in it.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.
//!
//! A `FlatFace` is a Face in the axes of its own plane. Its `paths` are its Loops and then its
//! inner Wires, and its `points` are its inner Vertices, in the Face's order. The winding number of
//! closed curves counts their turns round a point, and is zero outside them.

use glam::DVec3;
use purlin_core::{Bounds, Curve, Entity, Error, Result, SAME_POINT, codes};

use super::flat_face::FlatFace;
use crate::kernel::pairs::Boxes;
use crate::kernel::region::winding;
use crate::kernel::stroke::curves_of;
use crate::wording::naming_members;

/// Refuses a Face for the first of its inner Wires or inner Vertices that is out of place.
pub(super) fn check(flat: &FlatFace) -> Result<()> {
    if flat.face.wires.is_empty() && flat.face.vertices.is_empty() {
        return Ok(());
    }
    check_wires(flat)?;
    check_vertices(flat)
}

/// Refuses an inner Wire that has an Edge outside the Face. An earlier rule has shown that no Edge
/// crosses a Loop, so the middle of an Edge tells on which side of the Loops all of it lies.
fn check_wires(flat: &FlatFace) -> Result<()> {
    for (wire, strokes) in flat.face.wires.iter().zip(flat.wires()) {
        for middle in curves_of(strokes).map(Curve::middle) {
            if is_outside(flat, middle) {
                return Err(refusal(flat, wire.entity(), middle, "lies outside it"));
            }
        }
    }
    Ok(())
}

/// Refuses an inner Vertex that touches anything else in the Face, or lies outside it.
fn check_vertices(flat: &FlatFace) -> Result<()> {
    // One search covers the curves and the points: the boxes of the curves come first.
    let curves: Vec<&Curve> = flat
        .paths
        .iter()
        .flat_map(|strokes| curves_of(strokes))
        .collect();
    let curve_boxes = curves.iter().map(|curve| curve.bounds());
    let point_boxes = flat.points.iter().map(|point| Bounds::around([*point]));
    let boxes = Boxes::new(curve_boxes.chain(point_boxes));

    let mut found = Vec::new();
    for (index, (vertex, &point)) in flat.face.vertices.iter().zip(&flat.points).enumerate() {
        boxes.meeting(Bounds::around([point]).grown(SAME_POINT), &mut found);
        let touches = |&place: &usize| {
            if place < curves.len() {
                return curves[place].distance_to(point) <= SAME_POINT;
            }
            let other = place - curves.len();
            other != index && flat.points[other].distance(point) <= SAME_POINT
        };
        if found.iter().any(touches) {
            let why = "lies on one of its Edges or on another inner Vertex";
            return Err(refusal(flat, vertex.entity(), point, why));
        }
        if is_outside(flat, point) {
            return Err(refusal(flat, vertex.entity(), point, "lies outside it"));
        }
    }
    Ok(())
}

/// Whether a flat point is beyond the outer Loop, or in a hole. A hole runs against the outer Loop,
/// so inside it their winding numbers cancel.
fn is_outside(flat: &FlatFace, point: DVec3) -> bool {
    winding(
        flat.loops().iter().flat_map(|strokes| curves_of(strokes)),
        point,
    ) == 0
}

/// The error that says why an inner Wire or inner Vertex is out of place at a flat point.
fn refusal(flat: &FlatFace, inner: Entity, point: DVec3, why: &str) -> Error {
    let store = flat.face.store();
    let fault = format!(
        "has an inner {}, {}, that {why}",
        store.kind(inner),
        store.label(inner)
    );
    let finding = flat.face.error(codes::NOT_INSIDE_FACE, fault);
    naming_members(finding.about(store, inner), store, &[inner])
        .at(flat.plane.lift(point))
        .hint("keep it within the surface: stretch the surface's corners with it, or detach it")
        .into()
}
