//! Telling a touch that needs a joint from one between members that are connected there already.

use glam::DVec3;
use purlin_core::{Bounds, Edge, Entity, Face, Result, Store, Vertex};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Region, near};

use super::solids::Solids;
use super::touches::{ALONGSIDE_SINE, Part, Touch};
use crate::behaviors::{is_limp, is_membrane};
use crate::curve_member::CurveMember;
use crate::defined_surface::DefinedSurface;
use crate::link::{RigidCross, RigidLink};
use crate::roles::is_brace;
use crate::surface_member::SurfaceMember;

/// The surfaces that may stand in for the joint between two other members.
#[derive(Clone, Copy, PartialEq)]
enum Bridges {
    /// Those that bend, except at the end of a member that lies in them: the slab round the end of
    /// a beam does not join it to a column.
    Firm,
    /// Those that bend.
    Bending,
    /// All, though a one-way slab or cladding passes no force across its plane.
    All,
}

impl Solids<'_> {
    /// Whether the members of a touch should be joined there, and are not.
    ///
    /// They are joined if members and links lead from one to the other close by. Along a line,
    /// those must share Edges that run with it. A brace is meant to pass what it runs along or
    /// crosses.
    pub(super) fn are_apart(&self, store: Store<'_>, touch: &Touch) -> Result<bool> {
        let [first, second] = touch.parties.map(|party| party.member);
        if self.is_passing(store, touch) || are_tied_by_a_cross(store, [first, second]) {
            return Ok(false);
        }
        Ok(!self.are_joined(store, touch, Bridges::Firm)?)
    }

    /// Whether the members of a touch seem joined, so that it is no near miss, and yet no force
    /// passes: only a one-way slab or a brace lies between them, or a line is joined at points.
    pub(super) fn only_seem_joined(&self, store: Store<'_>, touch: &Touch) -> Result<bool> {
        if touch.direction().is_none() {
            return Ok(self.are_joined(store, touch, Bridges::All)?
                && !self.are_joined(store, touch, Bridges::Bending)?);
        }
        for share in [0.0, 0.5, 1.0] {
            if self.are_joined(store, &touch.point_at(share), Bridges::All)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether members and links lead from one member of a touch to the other close by.
    fn are_joined(&self, store: Store<'_>, touch: &Touch, bridges: Bridges) -> Result<bool> {
        let [first, second] = touch.parties.map(|party| party.member);
        let at = touch.middle();
        let reach = touch.gap() + touch.radius;
        let mut meetings = Vec::new();
        for topology in near(store, Bounds::around([at]).grown(reach)) {
            if is_close_by(store, topology, touch, reach)? {
                let mut elements = store.meeting_at(topology);
                elements.retain(|element| {
                    [first, second].contains(element)
                        || self.passes_on(store, *element, touch, bridges)
                });
                meetings.push(elements);
            }
        }

        let mut reached = vec![first];
        while let Some(next) =
            (meetings.iter()).position(|met| met.iter().any(|one| reached.contains(one)))
        {
            reached.extend(meetings.swap_remove(next));
        }
        Ok(reached.contains(&second))
    }

    /// Whether one of the members is a brace that does not end at the touch.
    fn is_passing(&self, store: Store<'_>, touch: &Touch) -> bool {
        touch.parties.iter().any(|party| {
            let Part::Bar(bar) = party.part else {
                return false;
            };
            let axis = &self.bars[bar].axis;
            let to_end = [axis.start(), axis.end()].map(|end| end.distance(party.middle()));
            store
                .cast::<CurveMember>(party.member)
                .is_some_and(is_brace)
                && (touch.direction().is_some()
                    || to_end[0].min(to_end[1]) > touch.gap() + touch.radius)
        })
    }

    /// Whether a third element can stand in for the joint of a touch.
    fn passes_on(
        &self,
        store: Store<'_>,
        element: Entity,
        touch: &Touch,
        bridges: Bridges,
    ) -> bool {
        // A brace that crosses a beam just before it ends on the column does not join the two.
        let is_a_brace = |element: Entity| store.cast(element).is_some_and(is_brace);
        let is_too_weak = is_limp(store, element)
            || is_membrane(store, element)
            || (is_a_brace(element) && !touch.parties.iter().any(|party| is_a_brace(party.member)));
        if is_too_weak && bridges != Bridges::All {
            return false;
        }
        if store.cast::<SurfaceMember>(element).is_none() {
            return store.cast::<CurveMember>(element).is_some()
                || store.cast::<RigidLink>(element).is_some();
        }
        if bridges != Bridges::Firm {
            return true;
        }
        let Ok(surface) = DefinedSurface::of(store, element) else {
            return false;
        };
        let ends_in_it = |part: Part, at: DVec3| match part {
            Part::Bar(bar) => {
                let bar = &self.bars[bar];
                let is_at_end = [bar.axis.start(), bar.axis.end()]
                    .iter()
                    .any(|end| end.distance(at) <= purlin_core::JOIN);
                !bar.is_rim
                    && is_at_end
                    && bar.axes.r().dot(surface.axes().t()).abs() < ALONGSIDE_SINE
            }
            Part::Plate(_) => false,
        };
        !touch
            .parties
            .iter()
            .any(|party| ends_in_it(party.part, party.middle()))
    }
}

/// Whether a Vertex, Edge or Face is within reach of a touch, and could be a joint for it.
fn is_close_by(store: Store<'_>, topology: Entity, touch: &Touch, reach: f64) -> Result<bool> {
    let at = touch.middle();
    if let Some(vertex) = store.cast::<Vertex>(topology) {
        return Ok(touch.direction().is_none() && vertex.point.distance(at) <= reach);
    }
    if let Some(edge) = store.cast::<Edge>(topology) {
        let curve = edge.curve()?;
        let tangent = curve.tangent_at(curve.closest(at));
        // A chord of a curve strays from its tangent, so this asks for less than being parallel.
        let runs_with = |along: DVec3| along.cross(tangent).length() < 4.0 * ALONGSIDE_SINE;
        return Ok(curve.distance_to(at) <= reach && touch.direction().is_none_or(runs_with));
    }
    match store.cast::<Face>(topology) {
        Some(face) if face.sheets().nth(1).is_some() => {
            Ok(Region::of_face(face)?.distance_to(at) <= reach)
        }
        _ => Ok(false),
    }
}

fn are_tied_by_a_cross(store: Store<'_>, [first, second]: [Entity; 2]) -> bool {
    (store
        .users(first)
        .filter_map(|user| store.cast::<RigidCross>(user)))
    .any(|cross| cross.members.iter().any(|member| member.entity() == second))
}
