//! Choosing among the members that run along a surface at different depths: joists and the girders
//! under them, or girts and the columns behind them. Places are along the surface's R and S.
//!
//! ```text
//!   ----------------------------   the panel, which reaches both layers
//!     I      I      I      I       joists, which carry it
//!   ============================   a girder, which they cover
//! ```

use glam::DVec2;
use purlin_core::{Curve, Entity, Finding, NEAR_MISS, Result, codes};
use purlin_structure::DefinedSurface;
use purlin_topology::internal::winding;

use super::carrier::{Carrier, Target};
use super::depth::Depth;
use crate::frame::Frame;
use crate::notes::Notes;

/// Sheeting is taken to span at most this many metres between the members of one layer.
const WIDEST_SPACING: f64 = 3.0 + NEAR_MISS;
/// A layer covers a member if it is still there this many metres to each side of it.
const BESIDE: f64 = 0.3;
/// Two lines run side by side if the sine between them is below this.
const SIDE_BY_SIDE: f64 = 0.1;
/// A surface is a wall if the upward part of its normal is below this: within 15° of upright.
const STEEP: f64 = 0.26;

/// Why a member might carry a surface.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    /// Its line lies in the plane, or is linked to a line that does.
    InPlane,
    /// It is near the plane, and the panel lists it.
    Listed,
    /// Its solid reaches the plane.
    Reaches,
    /// It is only near. It carries nothing, but may have been meant to.
    Near,
}

/// A carrier that is not yet chosen.
pub(super) struct Claimant {
    pub(super) carrier: Carrier,
    pub(super) claim: Claim,
}

/// A claimant that is part of a curve member.
#[derive(Clone, Copy)]
struct Bar<'a> {
    /// Its place among the claimants.
    index: usize,
    member: Entity,
    carrier: &'a Carrier,
    claim: Claim,
    depth: Depth,
}

fn direction_of(carrier: &Carrier) -> DVec2 {
    (carrier.ends[1] - carrier.ends[0]).normalize_or_zero()
}

/// Whether the middle of one carrier is within some metres of another that runs the same way.
fn runs_beside(carrier: &Carrier, other: &Carrier, within: f64) -> bool {
    let sighting = other.closest(carrier.place_at(0.5));
    let towards = other.place_at(sighting.along) - carrier.place_at(0.5);
    let direction = direction_of(carrier);
    // What only continues it, end to end, is ahead of its middle and not beside it.
    direction.perp_dot(direction_of(other)).abs() < SIDE_BY_SIDE
        && sighting.distance <= within
        && towards.dot(direction).abs() <= SIDE_BY_SIDE * sighting.distance + f64::EPSILON.sqrt()
}

/// Whether a layer has members close enough together to span a stretch of a line, which reaches
/// `half` metres each way from a place. The layer may overhang by as much as it spans.
fn is_spanned(layer: &[Bar], place: DVec2, direction: DVec2, half: f64) -> bool {
    let met = |bar: &Bar| Some(bar.carrier.met(place, direction)?.distance);
    let mut distances: Vec<f64> = layer.iter().filter_map(met).collect();
    distances.sort_by(f64::total_cmp);
    let mut covered = -half;
    for &[from, to] in distances.array_windows() {
        let spacing = to - from;
        // A member that is met twice spans nothing, and a point is spanned only from both sides.
        let overhang = if half > 0.0 { spacing + NEAR_MISS } else { 0.0 };
        if !(NEAR_MISS..=WIDEST_SPACING).contains(&spacing) || from - overhang > covered {
            continue;
        }
        if to + overhang >= half {
            return true;
        }
        covered = covered.max(to + overhang);
    }
    false
}

/// The members along one surface.
pub(super) struct Layers<'a, 'w> {
    pub(super) frame: &'a Frame,
    pub(super) surface: &'a DefinedSurface<'w>,
    /// The flat boundary of its floor.
    pub(super) region: &'a [Curve],
}

impl Layers<'_, '_> {
    /// The claimants that carry, in their order. It warns of those that leave a doubt.
    pub(super) fn choose(
        &self,
        claimants: Vec<Claimant>,
        notes: &mut Notes,
    ) -> Result<Vec<Carrier>> {
        let mut carries: Vec<bool> = (claimants.iter())
            .map(|claimant| claimant.claim == Claim::InPlane)
            .collect();
        if carries.contains(&false) {
            self.settle(&claimants, &mut carries, notes)?;
        }
        let chosen = claimants.into_iter().zip(carries);
        Ok(chosen
            .filter_map(|(claimant, carries)| carries.then_some(claimant.carrier))
            .collect())
    }

    /// Says for each claimant whether it carries. Those in the plane do so at first.
    fn settle(
        &self,
        claimants: &[Claimant],
        carries: &mut [bool],
        notes: &mut Notes,
    ) -> Result<()> {
        let up = self.surface.sheet.store().structure()?.up.vector();
        let rise = self.surface.axes().t().dot(up);
        let rise = if rise.abs() < STEEP { 0.0 } else { rise };
        let bars = self.bars(claimants, rise)?;
        for bar in bars.iter().filter(|bar| bar.claim != Claim::Near) {
            let in_front = |other: &&Bar| {
                other.claim != Claim::Near
                    && (bar.claim != Claim::InPlane || other.claim != Claim::InPlane)
                    && other.depth.is_in_front_of(bar.depth, rise)
            };
            let front: Vec<Bar> = bars.iter().filter(in_front).copied().collect();
            let is_doubled =
                bar.claim != Claim::InPlane && self.is_doubled(bar, claimants, carries, NEAR_MISS);
            let is_covered = bar.claim != Claim::Listed && self.is_covered(bar.carrier, &front);
            carries[bar.index] = !is_doubled && !is_covered;
            if carries[bar.index] && front.iter().any(|other| crosses(other, bar)) {
                let message = "a load panel or cladding reaches members in two layers, and loads \
                               these too, though others lie on them";
                let hint = "if it bears only on the others, move it to their outer faces";
                notes.add(
                    Finding::warning(codes::ASSUMED, message).hint(hint),
                    bar.member,
                );
            }
        }
        for bar in bars.iter().filter(|bar| bar.claim == Claim::Near) {
            let in_front =
                |other: &&Bar| carries[other.index] && other.depth.is_in_front_of(bar.depth, rise);
            let front: Vec<Bar> = bars.iter().filter(in_front).copied().collect();
            let across = direction_of(bar.carrier).perp();
            let is_behind = front.iter().any(|other| crosses(other, bar))
                || self.is_covered(bar.carrier, &front)
                || is_spanned(&front, bar.carrier.place_at(0.5), across, 0.0);
            if !is_behind && !self.is_doubled(bar, claimants, carries, BESIDE) {
                let message = "these run close to a one-way slab, a panel or cladding, but take \
                               none of its load";
                let hint = "if they carry it, draw a panel through them or list them in its \
                            members; join a slab to them by connect with --solids";
                notes.add(
                    Finding::warning(codes::ASSUMED, message).hint(hint),
                    bar.member,
                );
            }
        }
        Ok(())
    }

    /// The claimants that are parts of curve members: by their claims, and then the upper first, or
    /// in a wall the nearer.
    fn bars<'c>(&self, claimants: &'c [Claimant], rise: f64) -> Result<Vec<Bar<'c>>> {
        let mut bars = Vec::new();
        for (index, Claimant { carrier, claim }) in claimants.iter().enumerate() {
            if let Target::Beam(place) = carrier.target {
                let member = self.frame.beams[place].member;
                bars.push(Bar {
                    index,
                    member,
                    carrier,
                    claim: *claim,
                    depth: Depth::of(self.surface, member, carrier.point_at(0.5))?,
                });
            }
        }
        let rank = |bar: &Bar| {
            if rise == 0.0 {
                bar.depth.middle().abs()
            } else {
                -rise * bar.depth.middle()
            }
        };
        bars.sort_by(|a, b| a.claim.cmp(&b.claim).then(rank(a).total_cmp(&rank(b))));
        Ok(bars)
    }

    /// Whether something else already carries along a bar, within some metres of it.
    fn is_doubled(&self, bar: &Bar, claimants: &[Claimant], carries: &[bool], within: f64) -> bool {
        claimants.iter().zip(carries).any(|(other, &carries)| {
            let is_own = matches!(other.carrier.target,
                Target::Beam(place) if self.frame.beams[place].member == bar.member);
            carries && !is_own && runs_beside(bar.carrier, &other.carrier, within)
        })
    }

    /// Whether a layer spans all along a carrier, on each side of it that is in the floor.
    fn is_covered(&self, carrier: &Carrier, layer: &[Bar]) -> bool {
        let direction = direction_of(carrier);
        let half = 0.5 * carrier.ends[0].distance(carrier.ends[1]);
        let mut sides = [-BESIDE, BESIDE]
            .map(|aside| carrier.place_at(0.5) + direction.perp() * aside)
            .into_iter()
            .filter(|place| winding(self.region, place.extend(0.0)) != 0)
            .peekable();
        sides.peek().is_some() && sides.all(|place| is_spanned(layer, place, direction, half))
    }
}

/// Whether one bar passes over another, or ends over it.
fn crosses(one: &Bar, other: &Bar) -> bool {
    let [start, end] = other.carrier.ends;
    let sighting = one.carrier.met(start, direction_of(other.carrier));
    let reach = -NEAR_MISS..=start.distance(end) + NEAR_MISS;
    sighting.is_some_and(|sighting| reach.contains(&sighting.distance))
}
