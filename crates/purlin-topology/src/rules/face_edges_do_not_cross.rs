//! Seen along its normal, the Loops and inner Wires of a Face meet only at Vertices that they
//! share.

use purlin_core::{Result, codes};
use smallvec::SmallVec;

use super::FlatFace;
use crate::kernel::clash::first_clash;

pub(super) fn check(flat: &FlatFace) -> Result<()> {
    let Some(clash) = first_clash(&flat.paths.iter().flatten().collect::<SmallVec<[_; 8]>>())
    else {
        return Ok(());
    };
    let what = match clash.ids.map(|edge| flat.face.store().label(edge)) {
        [a, _] if clash.ids[0] == clash.ids[1] => format!("holds Edge {a} twice"),
        [a, b] => format!("has Edges {a} and {b}, which cross or touch where they share no Vertex"),
    };
    Err(flat
        .face
        .error(codes::FACE_CROSSES_ITSELF, what)
        .at(flat.plane.lift(clash.at))
        .into())
}
