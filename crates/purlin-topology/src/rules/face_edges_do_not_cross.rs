//! Seen along its normal, the Loops and inner Wires of a Face meet only at Vertices that they
//! share.

use purlin_core::{Result, codes};
use smallvec::SmallVec;

use super::flat_face::FlatFace;
use crate::kernel::clash::first_clash;
use crate::kernel::stroke::Stroke;

/// Refuses a Face that holds an Edge twice, or has two that meet where they share no Vertex.
pub(super) fn check(flat: &FlatFace) -> Result<()> {
    // A stroke is one use of an Edge by a Loop or an inner Wire, with its curve in the axes of the
    // Face's plane. `lift` takes a point from those axes back to the model's.
    let strokes: SmallVec<[&Stroke; 8]> = flat.paths.iter().flatten().collect();
    // Two strokes clash if they overlap, or come within 1 µm away from a Vertex that they share.
    // `ids` are their Edges.
    let Some(clash) = first_clash(&strokes) else {
        return Ok(());
    };
    let [first, second] = clash.ids.map(|edge| flat.face.store().label(edge));
    let fault = if clash.ids[0] == clash.ids[1] {
        format!("holds Edge {first} twice")
    } else {
        format!("has Edges {first} and {second}, which cross or touch where they share no Vertex")
    };
    let finding = flat.face.error(codes::FACE_CROSSES_ITSELF, fault);
    Err(finding.at(flat.plane.lift(clash.at)).into())
}
