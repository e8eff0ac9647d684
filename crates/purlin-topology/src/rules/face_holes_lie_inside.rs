//! The holes of a Face have the opposite normal, lie inside its outer Loop and outside each other,
//! and leave it in one piece.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Bounds, Result, codes};

use super::FlatFace;
use crate::kernel::clash::Stroke;
use crate::kernel::cycles::Groups;
use crate::kernel::pairs::Boxes;
use crate::kernel::region::{signed_area, winding};

pub(super) fn check(flat: &FlatFace) -> Result<()> {
    let Some((hole, code, what, at)) = fault(flat.loops()) else {
        return Ok(());
    };
    let (store, hole) = (flat.face.store(), flat.face.holes[hole]);
    let finding = flat.face.error(
        code,
        format!("has a hole, Loop {}, that {what}", store.label(hole)),
    );
    Err(finding.about(store, hole).at(flat.plane.lift(at)).into())
}

/// For flat loops that do not cross, the outer one first: the first hole that is wrong, with a
/// code, why and where.
pub(super) fn fault(loops: &[Vec<Stroke>]) -> Option<(usize, &'static str, &'static str, DVec3)> {
    let (outer, holes) = loops.split_first().filter(|(_, holes)| !holes.is_empty())?;
    let curves = |strokes| <[Stroke]>::iter(strokes).map(|stroke| &stroke.curve);
    let boxes = Boxes::new(
        holes
            .iter()
            .map(|hole| curves(hole).fold(Bounds::EMPTY, |all, c| all.union(c.bounds()))),
    );
    let (mut touching, mut found) = (Groups::new(loops.len()), Vec::new());
    let mut visitors: HashMap<_, usize> = outer.iter().map(|stroke| (stroke.ends[0], 0)).collect();
    holes.iter().enumerate().find_map(|(index, hole)| {
        let at = curves(hole)
            .max_by(|a, b| a.length().total_cmp(&b.length()))?
            .middle();
        boxes.meeting(Bounds::around([at]), &mut found);
        let mut closes_a_ring = |stroke: &Stroke| {
            visitors
                .insert(stroke.ends[0], index + 1)
                .is_some_and(|other| !touching.join(other, index + 1))
        };
        let (code, what) = if signed_area(curves(hole)) >= 0.0 {
            (
                codes::HOLE_NORMAL,
                "runs the same way as the outer Loop, and must run the other way",
            )
        } else if winding(curves(outer), at) == 0 {
            (codes::HOLE_OUTSIDE, "lies outside the outer Loop")
        } else if found
            .iter()
            .any(|other| *other != index && winding(curves(&holes[*other]), at) != 0)
        {
            (codes::HOLE_OUTSIDE, "lies inside another hole")
        } else if hole.iter().any(&mut closes_a_ring) {
            (
                codes::FACE_IN_PIECES,
                "touches other Loops so that it cuts the Face in pieces",
            )
        } else {
            return None;
        };
        Some((index, code, what, at))
    })
}
