//! The inner Wires and inner Vertices of a Face lie inside it, and each inner Vertex is clear of
//! everything else in it.

use glam::DVec3;
use purlin_core::{Bounds, Entity, Result, SAME_POINT, codes};

use super::FlatFace;
use crate::kernel::pairs::Boxes;
use crate::kernel::region::winding;

pub(super) fn check(flat: &FlatFace) -> Result<()> {
    let (face, store) = (flat.face, flat.face.store());
    if face.wires.is_empty() && face.vertices.is_empty() {
        return Ok(());
    }
    let refuse = |inner: Entity, at: DVec3, why: &str| {
        let what = format!(
            "has an inner {}, {}, that {why}",
            store.kind(inner),
            store.label(inner)
        );
        Err(face
            .error(codes::NOT_INSIDE_FACE, what)
            .about(store, inner)
            .at(flat.plane.lift(at))
            .into())
    };
    let outside = |point| {
        winding(
            flat.loops().iter().flatten().map(|stroke| &stroke.curve),
            point,
        ) == 0
    };
    for (wire, strokes) in face.wires.iter().zip(&flat.paths[flat.loops().len()..]) {
        if let Some(at) = strokes
            .iter()
            .map(|stroke| stroke.curve.middle())
            .find(|at| outside(*at))
        {
            return refuse(wire.entity(), at, "lies outside it");
        }
    }
    let curves: Vec<_> = flat
        .paths
        .iter()
        .flatten()
        .map(|stroke| &stroke.curve)
        .collect();
    let spots = flat.points.iter().map(|point| Bounds::around([*point]));
    let (boxes, mut found) = (
        Boxes::new(curves.iter().map(|curve| curve.bounds()).chain(spots)),
        Vec::new(),
    );
    for (index, (vertex, &at)) in face.vertices.iter().zip(&flat.points).enumerate() {
        boxes.meeting(Bounds::around([at]).grown(SAME_POINT), &mut found);
        let touches = |other: &usize| match other.checked_sub(curves.len()) {
            None => curves[*other].distance_to(at) <= SAME_POINT,
            Some(other) => other != index && flat.points[other].distance(at) <= SAME_POINT,
        };
        if found.iter().any(touches) {
            return refuse(
                vertex.entity(),
                at,
                "lies on one of its Edges or on another inner Vertex",
            );
        }
        if outside(at) {
            return refuse(vertex.entity(), at, "lies outside it");
        }
    }
    Ok(())
}
