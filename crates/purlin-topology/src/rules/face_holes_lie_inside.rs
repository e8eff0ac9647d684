//! The holes of a Face have the opposite normal, lie inside its outer Loop and outside each other,
//! and leave it in one piece.
//!
//! A stroke is an Edge as a Path runs along it: its curve, and the Vertices at its `start` and
//! `end`. Flat points and loops are in the axes of the Face's plane, and `lift` turns a point back
//! into the model's. The winding number of closed curves counts their turns round a point, and is
//! zero outside them.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Bounds, Entity, Result, codes};

use super::flat_face::FlatFace;
use crate::kernel::groups::Groups;
use crate::kernel::pairs::Boxes;
use crate::kernel::region::{bounds_around, longest, signed_area, winding};
use crate::kernel::stroke::{Stroke, curves_of};

/// Refuses a Face for the first of its holes that is wrong.
pub(super) fn check(flat: &FlatFace) -> Result<()> {
    let Some(bad) = first_bad_hole(flat.loops()) else {
        return Ok(());
    };
    let (code, why) = match bad.fault {
        Fault::SameNormal => (
            codes::HOLE_NORMAL,
            "runs the same way as the outer Loop, and must run the other way",
        ),
        Fault::Outside => (codes::HOLE_OUTSIDE, "lies outside the outer Loop"),
        Fault::InAnotherHole => (codes::HOLE_OUTSIDE, "lies inside another hole"),
        Fault::CutsFaceInPieces => (
            codes::FACE_IN_PIECES,
            "touches other Loops so that it cuts the Face in pieces",
        ),
    };
    let store = flat.face.store();
    let hole = flat.face.holes[bad.hole];
    let fault = format!("has a hole, Loop {}, that {why}", store.label(hole));
    let finding = flat.face.error(code, fault).about(store, hole);
    Err(finding.at(flat.plane.lift(bad.at)).into())
}

/// What is wrong with a hole.
enum Fault {
    SameNormal,
    Outside,
    InAnotherHole,
    CutsFaceInPieces,
}

/// A hole that breaks the rule.
pub(super) struct BadHole {
    /// Its place among the holes.
    hole: usize,
    fault: Fault,
    /// A flat point on it.
    pub(super) at: DVec3,
}

/// The first hole that is wrong, of flat loops that do not cross. The outer loop comes first, and
/// runs anticlockwise.
pub(super) fn first_bad_hole(loops: &[Vec<Stroke>]) -> Option<BadHole> {
    let (outer, holes) = loops.split_first()?;
    if holes.is_empty() {
        return None;
    }
    let boxes = Boxes::new(holes.iter().map(|hole| bounds_around(curves_of(hole))));
    let mut touches = Touches::new(outer, loops.len());
    let mut nearby_holes = Vec::new();
    for (hole, strokes) in holes.iter().enumerate() {
        // The loops do not cross, so one point tells where all of a hole lies. Only a hole with no
        // Edges has no such point, and the rules of a Loop refuse that.
        let Some(at) = longest(curves_of(strokes)).map(|curve| curve.middle()) else {
            continue;
        };
        boxes.meeting(Bounds::around([at]), &mut nearby_holes);
        let surrounds_hole =
            |&other: &usize| other != hole && winding(curves_of(&holes[other]), at) != 0;
        // The signed area is positive for an anticlockwise loop, and a hole must run clockwise.
        let fault = if signed_area(curves_of(strokes)) >= 0.0 {
            Fault::SameNormal
        } else if winding(curves_of(outer), at) == 0 {
            Fault::Outside
        } else if nearby_holes.iter().any(surrounds_hole) {
            Fault::InAnotherHole
        } else if touches.add_closes_a_ring(hole + 1, strokes) {
            Fault::CutsFaceInPieces
        } else {
            continue;
        };
        return Some(BadHole { hole, fault, at });
    }
    None
}

/// Which loops touch each other at Vertices. The outer loop has the number 0, and the holes follow.
///
/// Loops that touch in a ring cut off the part of the Face within that ring, as does a hole that
/// touches the outer loop twice:
///
/// ```text
/// +----o----+
/// |   / \   |
/// |   \ /   |
/// +----o----+
/// ```
struct Touches {
    /// The sets of loops that touch, directly or through others.
    groups: Groups,
    /// For each Vertex, the number of the last loop that passed through it.
    last_loop_at: HashMap<Entity, usize>,
}

impl Touches {
    /// Starts with the outer loop alone.
    fn new(outer: &[Stroke], loop_count: usize) -> Self {
        Self {
            groups: Groups::new(loop_count),
            last_loop_at: outer.iter().map(|stroke| (stroke.start, 0)).collect(),
        }
    }

    /// Adds the loop with this number, and says whether it closes a ring: whether it touches a loop
    /// to which it is joined already, directly or through others.
    fn add_closes_a_ring(&mut self, number: usize, strokes: &[Stroke]) -> bool {
        for stroke in strokes {
            if let Some(touched) = self.last_loop_at.insert(stroke.start, number) {
                let were_apart = self.groups.join(touched, number);
                if !were_apart {
                    return true;
                }
            }
        }
        false
    }
}
