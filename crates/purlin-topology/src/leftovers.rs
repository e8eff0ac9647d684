//! What `check` says of short Edges and narrow Faces, and of topology that nothing uses.

use purlin_core::{Edge, Entity, Face, Finding, NEAR_MISS, SAME_POINT, Store, Vertex, View, codes};

use crate::kernel::region::Region;
use crate::roles::is_void;
use crate::wording::describe_gap;

/// An Edge shorter than this, 10 mm, makes a needlessly stiff element.
const SHORT: f64 = 0.01;
/// A Face that is narrower than a near miss is a sliver if a side is this many times its width. Its
/// triangles are then so thin that they draw load like a stiff bar.
const SLENDER: f64 = 20.0;

/// A warning for each Vertex, Edge and Face that is part of nothing, and for each short Edge
/// and each sliver.
pub(crate) fn leftovers(store: Store<'_>) -> Vec<Finding> {
    // A holder uses or owns an element, as an Edge does its Vertices, a Path its Edges and a Sheet
    // its Faces. What is only attached to it, such as a load or a carried row, is no holder.
    let is_unused = |element: Entity| store.holders(element).next().is_none();
    let warning = |code, element: Entity, fault: &str| {
        let message = format!("{} {fault}", store.describe(element));
        Finding::warning(code, message).about(store, element)
    };
    let unused = |code, element: Entity| warning(code, element, "is part of nothing");

    let mut findings = Vec::new();
    for vertex in store.all::<Vertex>() {
        if is_unused(vertex.entity()) {
            findings.push(unused(codes::UNUSED_VERTEX, vertex.entity()).at(vertex.point));
        }
    }
    for edge in store.all::<Edge>() {
        // Inspections run only on a valid model, in which every Edge has a curve.
        let Ok(curve) = edge.curve() else {
            continue;
        };
        if is_unused(edge.entity()) {
            findings.push(unused(codes::UNUSED_EDGE, edge.entity()).at(curve.middle()));
        } else if curve.length() < SHORT - SAME_POINT {
            // The allowance of 1 µm keeps rounding from making a 10 mm Edge short.
            let fault = format!("is only {} long", describe_gap(curve.length()));
            findings.push(warning(codes::SHORT_EDGE, edge.entity(), &fault).at(curve.middle()));
        }
    }
    for face in store.all::<Face>() {
        if is_unused(face.entity()) {
            findings.push(unused(codes::UNUSED_FACE, face.entity()));
        } else if let Some(sliver) = sliver(face) {
            let fault = format!("is a sliver, only {} wide", describe_gap(sliver.width()));
            let hint = "results near it are unreliable: move what bounds it into line, or run \
                        connect with a tolerance that covers its width";
            let finding = warning(codes::SHORT_EDGE, face.entity(), &fault).hint(hint);
            findings.push(finding.at(sliver.inner_point()));
        }
    }
    findings
}

/// The region of a Face, if it is a sliver of a member and has no short Edge to be reported by.
fn sliver(face: View<'_, Face>) -> Option<Region> {
    let region = Region::of_face(face).ok()?;
    let width = region.width();
    let lengths = || region.boundary.iter().map(|side| side.length());
    let is_sliver = width < NEAR_MISS
        && lengths().any(|length| length >= SLENDER * width)
        && lengths().all(|length| length >= SHORT - SAME_POINT)
        && !is_void(face);
    is_sliver.then_some(region)
}
