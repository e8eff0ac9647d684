//! Telling a member that stops short of another from one that merely is near it, where there is
//! more air between them than in a near miss.
//!
//! ```text
//!     ====================  slab
//!              :  air
//!              |  column, with nothing at its head
//! ```

use glam::DVec3;
use purlin_core::{Bounds, Edge, Entity, Face, JOIN, NEAR_MISS, Result, Store, Vertex};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{Region, near};

use super::solids::{Bar, CHORD_TOLERANCE, Solids, between, range};
use super::touches::{ALONGSIDE_SINE, Part, Party, Touch};
use crate::behaviors::{can_hold, is_limp};
use crate::curve_member::{CurveMember, end_vertices};

/// A free end or side stops short of what it points at across as much air as the larger section is
/// wide, but always across this much, in metres.
const LEAST_AIR_AHEAD: f64 = 0.15;
/// More air than this, in metres, is meant, however large the sections are.
pub(super) const MOST_AIR_AHEAD: f64 = 0.3;
/// What is free also misses a member that it does not point at, across this much air in metres.
const MOST_AIR_BESIDE: f64 = 2.0 * NEAR_MISS;
/// Air of more than this share of a member's size is no slip, as between the plates of a bracket.
const MOST_SHARE_OF_AIR: f64 = 0.15;

impl Solids<'_> {
    /// Whether one of the members of a touch is free there, and looks meant to reach the other.
    pub(super) fn stops_short(&self, store: Store<'_>, touch: &Touch) -> Result<bool> {
        let reach = (2.0 * touch.radius).clamp(LEAST_AIR_AHEAD, MOST_AIR_AHEAD);
        let [first, second] = touch.parties;
        if touch.clearance > reach || is_limp(store, first.member) || is_limp(store, second.member)
        {
            return Ok(false);
        }
        for (party, other) in [(first, second), (second, first)] {
            let Part::Bar(bar) = party.part else {
                continue;
            };
            let bar = &self.bars[bar];
            let is_aimed = (touch.clearance <= MOST_AIR_BESIDE && !self.is_twin(bar, other))
                || (bar.ahead(party.ends, reach)).is_some_and(|ahead| self.meets(&ahead, other));
            let is_small = touch.clearance <= MOST_SHARE_OF_AIR * bar.member_size;
            if is_aimed && is_small && is_free(store, bar, party, touch)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a bar and a party are parallel curve members, which are often meant as a pair.
    fn is_twin(&self, bar: &Bar, party: Party) -> bool {
        let Part::Bar(other) = party.part else {
            return false;
        };
        let other = &self.bars[other];
        !bar.is_rim && !other.is_rim && bar.axes.r().cross(other.axes.r()).length() < ALONGSIDE_SINE
    }

    /// Whether a bar runs into the solid of a party.
    fn meets(&self, bar: &Bar, party: Party) -> bool {
        let clearance = match party.part {
            Part::Bar(other) => bar.clearance(&self.bars[other]),
            Part::Plate(plate) => {
                let plate = &self.plates[plate];
                let heights = bar.corners().map(|at| plate.region.plane.height(at));
                between(range(heights), plate.levels_at(party.middle()))
            }
        };
        clearance < -JOIN
    }
}

/// Whether nothing holds a member at a touch: at its end, along its side, or for a curve member
/// that runs along the other, anywhere between its ends. The rim of an opening is not free.
fn is_free(store: Store<'_>, bar: &Bar, party: Party, touch: &Touch) -> Result<bool> {
    let at = party.middle();
    let is_other = |element: Entity| element != party.member && !is_limp(store, element);
    let Some(member) = store.cast::<CurveMember>(party.member) else {
        return Ok(!lies_at(store, at, is_other)?);
    };
    if touch.direction().is_some() {
        let edges = &store.get(member.wire)?.value().edges;
        return Ok(edges.len() == 1 && !lies_at(store, at, is_other)?);
    }
    let holds = |element: Entity| element != party.member && can_hold(store, element);
    for end in end_vertices(member)?.into_iter().flatten() {
        let end = store.get(end)?.point;
        if end.distance(at) <= bar.radius() + JOIN && !lies_at(store, end, holds)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether an element that `counts` lies at a point of a bar, even if it is not yet connected.
fn lies_at(store: Store<'_>, point: DVec3, counts: impl Fn(Entity) -> bool) -> Result<bool> {
    let reach = CHORD_TOLERANCE + JOIN;
    let mut around = near(store, Bounds::around([point]).grown(reach));
    // A Face costs the most to measure, so those come last.
    around.sort_by_key(|topology| store.cast::<Face>(*topology).is_some());
    for topology in around {
        let distance = if let Some(vertex) = store.cast::<Vertex>(topology) {
            vertex.point.distance(point)
        } else if let Some(edge) = store.cast::<Edge>(topology) {
            edge.curve()?.distance_to(point)
        } else if let Some(face) = store.cast::<Face>(topology) {
            Region::of_face(face)?.distance_to(point)
        } else {
            continue;
        };
        if distance <= reach && store.meeting_at(topology).into_iter().any(&counts) {
            return Ok(true);
        }
    }
    Ok(false)
}
