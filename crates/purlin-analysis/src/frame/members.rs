//! Dividing curve members into beams, one for each piece of their Edges.

use purlin_core::{Error, Finding, Result, View, codes};
use purlin_structure::{CurveMember, DefinedCurve, RigidZones, Segments};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::builder::Builder;
use crate::beam::{Beam, SAME_PLACE, Stretch};
use crate::mesh::Piece;
use crate::scope::is_structural;
use crate::section::{Catalogue, Lack};

/// A step of the section within this many metres of an end of a beam counts as at that end.
const STEP_AT_AN_END: f64 = 1e-8;
/// The fewest members whose stiffnesses are worth a task of their own.
const MEMBERS_IN_A_TASK: usize = 256;

type Stretches = SmallVec<[Stretch; 1]>;

/// A piece of a member's line, and the beam on it.
pub(super) struct Part {
    pub(super) piece: Piece,
    pub(super) beam: Beam,
}

/// A curve member that has stiffness, before it is joined to anything.
pub(super) struct DividedMember<'w> {
    pub(super) member: View<'w, CurveMember>,
    /// From its start to its end. There is at least one.
    pub(super) parts: SmallVec<[Part; 1]>,
}

impl DividedMember<'_> {
    /// The node of the mesh at the start of a part, or for the index after the last, at its end.
    pub(super) fn node(&self, index: usize) -> usize {
        match self.parts.get(index) {
            Some(part) => part.piece.nodes[0],
            None => self.parts[index - 1].piece.nodes[1],
        }
    }

    /// Works out the stiffness of each beam. `None` if one has none that a real body could have.
    fn work_out_stiffness(&mut self) -> Option<()> {
        for part in &mut self.parts {
            part.beam.work_out_stiffness()?;
        }
        Some(())
    }
}

/// The refusal of a member whose stiffness cannot be worked out.
fn unreal_stiffness(member: View<'_, CurveMember>) -> Error {
    let message = "has a stiffness that is not that of a real section";
    member.error(codes::UNSUPPORTED, message).into()
}

/// The stretches of the beam between two distances along a member. It is cut where a segment
/// starts, and where a rigid zone ends. Their spans count from the start of the beam.
fn stretches(
    member: View<'_, CurveMember>,
    line: &DefinedCurve,
    [from, to]: [f64; 2],
    catalogue: &mut Catalogue,
) -> Result<Stretches, Lack> {
    // The zones are fractions of the member's length from each end, and are zero by default.
    let zones: RigidZones = member.aspect().copied().unwrap_or_default();
    let flexible = zones.start * line.length()..(1.0 - zones.end) * line.length();
    let mut breaks = SmallVec::<[f64; 4]>::new();
    if let Some(segments) = member.aspect::<Segments>() {
        // Each segment comes with the fraction of the member at which it starts.
        breaks.extend(segments.iter().map(|(start, _)| start * line.length()));
    }
    breaks.extend([flexible.start, flexible.end]);
    breaks.retain(|at| *at > from + STEP_AT_AN_END && *at < to - STEP_AT_AN_END);
    breaks.extend([from, to]);
    breaks.sort_by(f64::total_cmp);
    // `SAME_PLACE` is 1e-9 m, so only breaks that differ by rounding are merged.
    breaks.dedup_by(|later, earlier| *later - *earlier < SAME_PLACE);
    let between = |&[start, end]: &[f64; 2]| {
        Ok(Stretch {
            span: [start - from, end - from],
            rigid: !flexible.contains(&(0.5 * (start + end))),
            sections: catalogue.sections_between(member, line, [start, end])?,
        })
    };
    breaks.array_windows().map(between).collect()
}

impl<'w> Builder<'_, 'w> {
    /// The curve members that have stiffness, in order of id, with the stiffness of each beam
    /// worked out.
    pub(super) fn divide_curve_members(
        &mut self,
        shear_deformation: bool,
    ) -> Result<Vec<DividedMember<'w>>> {
        let store = self.store;
        let mut catalogue = Catalogue::new(store, shear_deformation);
        let mut members = Vec::with_capacity(store.count::<CurveMember>());
        for member in store.all::<CurveMember>() {
            if let Some(divided) = self.divide_member(member, &mut catalogue)? {
                members.push(divided);
            }
        }
        let first_unreal = members
            .par_iter_mut()
            .with_min_len(MEMBERS_IN_A_TASK)
            .find_map_first(|divided| match divided.work_out_stiffness() {
                Some(()) => None,
                None => Some(divided.member),
            });
        match first_unreal {
            Some(member) => Err(unreal_stiffness(member)),
            None => Ok(members),
        }
    }

    /// Puts a beam on each piece of a member's line, and counts the member at their nodes. `None`
    /// if it is not structural, or its section lacks something, which is noted.
    fn divide_member(
        &mut self,
        member: View<'w, CurveMember>,
        catalogue: &mut Catalogue,
    ) -> Result<Option<DividedMember<'w>>> {
        let store = self.store;
        if !is_structural(store, member.entity(), self.notes) {
            return Ok(None);
        }
        let line = DefinedCurve::of(store, member)?;
        // The sections are tried first. If the member took nodes and was then left out, those nodes
        // would have no stiffness.
        let mut whole = match stretches(member, &line, [0.0, line.length()], catalogue) {
            Ok(whole) => Some(whole),
            Err(lack) => {
                self.notes
                    .unsupported(member, lack, "gives it no stiffness");
                return Ok(None);
            }
        };
        if catalogue.guesses_shear(member) {
            let message = "five sixths of the area is taken to carry shear";
            self.notes
                .add(Finding::warning(codes::ASSUMED, message), member);
        }
        let edges = &store.get(member.wire)?.value().edges;
        let mut parts = SmallVec::new();
        let mut from = 0.0;
        for piece in self.built.mesh.pieces_along(store, edges)? {
            let to = from + piece.curve.length();
            let stretches = match whole.take() {
                // Most members are one piece, whose stretches are then at hand.
                Some(whole) if to == line.length() => whole,
                _ => stretches(member, &line, [from, to], catalogue)
                    .map_err(|_| unreal_stiffness(member))?,
            };
            let axes = line.axes_at(from);
            let beam = Beam::new(member.entity(), from, piece.curve.clone(), axes, stretches);
            self.use_nodes(piece.nodes, member.entity());
            parts.push(Part { piece, beam });
            from = to;
        }
        Ok(Some(DividedMember { member, parts }))
    }
}
