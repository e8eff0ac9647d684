//! Which carriers take the load at one place, and in what shares.

use glam::DVec2;
use purlin_topology::internal::winding;
use smallvec::SmallVec;

use super::carrier::Sighting;
use super::{LoadShape, Tributary};

/// A load within this distance of a carrier, 1 mm, is on it.
const ON_A_CARRIER: f64 = 1e-3;
/// Carriers whose distances from a place differ by less than this many metres are equally near.
const EQUALLY_NEAR: f64 = 1e-9;
/// The carrier that holds down an overhang is more than this many times as far from the load as the
/// nearest. A back span much shorter than its overhang would be a pair of huge forces.
const BACK_SPAN: f64 = 1.2;

/// A carrier's part of a load.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// The place of the carrier in the list.
    pub(super) carrier: usize,
    /// The share of the way along the carrier at which it acts.
    pub(super) along: f64,
    /// The factor on the load. It is negative for a carrier that holds down an overhang.
    pub(super) factor: f64,
}

/// A carrier that a line meets.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    carrier: usize,
    /// How far along the line, from its place. It is negative if the carrier is behind that.
    pub(super) distance: f64,
    along: f64,
}

impl Meeting {
    /// The share with this factor that the carrier takes where it is met.
    fn share(self, factor: f64) -> Share {
        Share {
            carrier: self.carrier,
            along: self.along,
            factor,
        }
    }
}

/// What carries the load on a strip.
enum Strip {
    Unsupported,
    OnOne(Share),
    OnTwo([Share; 2]),
}

impl Tributary {
    /// The carriers that the line through a place in a unit direction meets, ahead or behind.
    pub(super) fn meetings(&self, place: DVec2, direction: DVec2) -> impl Iterator<Item = Meeting> {
        let carriers = self.carriers.iter().enumerate();
        carriers.filter_map(move |(index, carrier)| {
            let Sighting { distance, along } = carrier.met(place, direction)?;
            Some(Meeting {
                carrier: index,
                distance,
                along,
            })
        })
    }

    /// The nearest carrier under a place of a wall, which takes all the weight there.
    pub(super) fn carrier_below(&self, place: DVec2, down: DVec2) -> Option<Share> {
        let nearest = self
            .meetings(place, down)
            .filter(|meeting| meeting.distance > -ON_A_CARRIER)
            .min_by(|a, b| a.distance.total_cmp(&b.distance))?;
        Some(nearest.share(1.0))
    }

    /// The carriers of the strip through a place, with their shares by the lever rule: the nearest
    /// on each side, or for an overhang the nearest and the one that holds down its back span.
    ///
    /// ```text
    ///         load                     load
    ///   =======v==========              v===================
    ///   ^                ^                    ^            ^
    ///  near             far                  near         far
    /// ```
    ///
    /// With their signed distances from the load, the near one takes far / (far − near), and the
    /// far one near / (near − far).
    fn strip(&self, place: DVec2, direction: DVec2) -> Strip {
        let meetings: SmallVec<[Meeting; 16]> = self.meetings(place, direction).collect();
        // The reach is the distance to just past the floor's edge. It runs on across an opening,
        // unless a carrier is in the opening or at its far side.
        let [reach_behind, reach_ahead] = [-1.0, 1.0].map(|sign| {
            let distances = meetings.iter().map(move |meeting| meeting.distance * sign);
            self.floor.reach(place, direction * sign, distances)
        });
        let nearest_where = |accepts: &dyn Fn(f64) -> bool| {
            let in_floor = -reach_behind..=reach_ahead;
            let meetings = meetings.iter().copied();
            meetings
                .filter(|meeting| in_floor.contains(&meeting.distance) && accepts(meeting.distance))
                .min_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()))
        };
        let Some(near) = nearest_where(&|_| true) else {
            return Strip::Unsupported;
        };
        let is_opposite = |distance: f64| distance * near.distance < 0.0;
        let is_well_beyond =
            |distance: f64| distance.abs() > BACK_SPAN * near.distance.abs() + ON_A_CARRIER;
        match nearest_where(&is_opposite).or_else(|| nearest_where(&is_well_beyond)) {
            Some(far) => Strip::OnTwo([
                near.share(far.distance / (far.distance - near.distance)),
                far.share(near.distance / (near.distance - far.distance)),
            ]),
            None => Strip::OnOne(near.share(1.0)),
        }
    }

    /// How far the nearest carrier is from a place.
    fn least_distance(&self, place: DVec2) -> f64 {
        self.carriers
            .iter()
            .map(|carrier| carrier.closest(place).distance)
            .fold(f64::MAX, f64::min)
    }

    /// The one direction in which the surface spans at a place. `None` if it spans both ways.
    fn span_at(&self, place: DVec2) -> Option<DVec2> {
        // A turned zone spans in another direction than its member. The winding number of its
        // boundary is zero for a place outside it.
        let mut zones = self.turned_zones.iter();
        match zones.find(|zone| winding(&zone.boundary, place.extend(0.0)) != 0) {
            Some(zone) => Some(zone.direction),
            None => self.one_way,
        }
    }

    /// Replaces `shares` with those of the carriers of a place, which add up to 1. There are none
    /// only if the surface has no carriers.
    ///
    /// The load goes along the span if there is one that meets a carrier, and otherwise towards the
    /// nearest carriers. A concentrated load that is right on a carrier stays there.
    pub(super) fn find_shares(&self, place: DVec2, shape: LoadShape, shares: &mut Vec<Share>) {
        shares.clear();
        if let Some(direction) = self.span_at(place)
            && (shape == LoadShape::Area || self.least_distance(place) > ON_A_CARRIER)
        {
            match self.strip(place, direction) {
                Strip::Unsupported => {}
                Strip::OnOne(share) => shares.push(share),
                Strip::OnTwo(both) => shares.extend(both),
            }
        }
        if shares.is_empty() {
            self.add_shares_towards_nearest(place, shares);
        }
        let total: f64 = shares.iter().map(|share| share.factor).sum();
        for share in shares {
            share.factor /= total;
        }
    }

    /// Adds shares that come to 1 for each of the carriers that are nearest to a place: those of
    /// the strip towards it if that has two carriers, and otherwise its own.
    fn add_shares_towards_nearest(&self, place: DVec2, shares: &mut Vec<Share>) {
        let least = self.least_distance(place);
        for (index, carrier) in self.carriers.iter().enumerate() {
            let Sighting { distance, along } = carrier.closest(place);
            let is_nearest = distance < least + EQUALLY_NEAR;
            if !is_nearest {
                continue;
            }
            if least > ON_A_CARRIER
                && let Some(towards) = (carrier.place_at(along) - place).try_normalize()
                && let Strip::OnTwo(both) = self.strip(place, towards)
            {
                shares.extend(both);
            } else {
                shares.push(Share {
                    carrier: index,
                    along,
                    factor: 1.0,
                });
            }
        }
    }
}
