//! Finding what is wrong with a settlement.

use glam::DVec3;
use purlin_core::{Curve, JOIN, SAME_POINT};

use super::carriers::{Form, Lie};
use super::choice::Objection;
use super::joints::Joints;
use super::layout::Layout;
use super::rivals::Lap;
use super::settle::{Miss, NEGLIGIBLE, Settlement};
use super::survey::Survey;
use crate::kernel::overlap::overlap;
use crate::kernel::region::Region;

/// An Edge has collapsed if less than this share of it is left, measured in its old direction.
const LEAST_SHARE_LEFT: f64 = 0.25;
/// A run may bend by up to this slope between two joints. A steeper bend is a step in it.
const STEEPEST_BEND: f64 = 0.2;

/// Something that is wrong with a settlement.
pub(super) struct Fault {
    /// The joints at which it shows.
    pub(super) joints: Vec<usize>,
    /// The direction of the move that causes it, or zero if that is not known.
    pub(super) direction: DVec3,
    pub(super) objection: Objection,
}

/// One try at a round: its joints, and where they go.
pub(super) struct Trial<'a> {
    pub(super) survey: &'a Survey<'a>,
    pub(super) joints: &'a Joints,
    pub(super) layout: &'a Layout,
    pub(super) settlement: &'a Settlement,
}

impl Trial<'_> {
    /// All that is wrong with it.
    pub(super) fn faults(&self) -> Vec<Fault> {
        let misses = self.settlement.misses.iter();
        let mut faults = misses.map(|miss| self.of_miss(miss)).collect();
        self.add_tilts(&mut faults);
        self.add_long_moves(&mut faults);
        self.add_collapses(&mut faults);
        self.add_zigzags(&mut faults);
        self.add_overlaps(&mut faults);
        faults
    }

    /// Where a point of the scene goes.
    fn place_of(&self, point: usize) -> DVec3 {
        self.settlement.places[self.joints.homes[point]]
    }

    /// The curve that a line will have. `None` if its shape does not fit its new ends.
    pub(super) fn curve_after(&self, line: usize) -> Option<Curve> {
        let line = &self.survey.scene.lines[line];
        line.between(line.ends.map(|end| self.place_of(end)))
    }

    /// Whether a line is a stub whose two ends are in one joint.
    pub(super) fn is_stub_taken_away(&self, line: usize) -> bool {
        let [start, end] = self.survey.scene.lines[line].ends;
        start != end
            && self.joints.homes[start] == self.joints.homes[end]
            && self.survey.clusters[start] == self.survey.clusters[end]
    }

    /// The fault in a miss.
    fn of_miss(&self, miss: &Miss) -> Fault {
        let carrier = &self.survey.carriers.all[miss.stop.carrier];
        let objection = match carrier.form {
            Form::Point(_) => Objection::TooFar,
            Form::Plane(_) => Objection::Warps,
            Form::Line(_) => Objection::Needless,
        };
        let mut joints = vec![miss.stop.joint];
        if objection == Objection::Needless {
            joints = self.joints_on(miss.stop.carrier);
        }
        Fault {
            joints,
            direction: miss.by,
            objection,
        }
    }

    pub(super) fn joints_on(&self, carrier: usize) -> Vec<usize> {
        self.layout.on_carrier[carrier]
            .iter()
            .map(|stop| stop.joint)
            .collect()
    }

    /// Adds a fault for each level carrier or upright run that moves unevenly out of that lie.
    fn add_tilts(&self, faults: &mut Vec<Fault>) {
        let up = self.survey.carriers.up;
        for (place, carrier) in self.survey.carriers.all.iter().enumerate() {
            let tilting_part = |moved: DVec3| match (carrier.lie, carrier.form) {
                (Lie::Level, _) => up * up.dot(moved),
                (Lie::Upright, Form::Line(_)) => moved.reject_from_normalized(up),

                _ => DVec3::ZERO,
            };
            let mut moves = (self.layout.on_carrier[place].iter())
                .map(|stop| tilting_part(self.settlement.places[stop.joint] - stop.at));
            if let Some(first) = moves.next()
                && let Some(other) = moves.find(|other| other.distance(first) > NEGLIGIBLE)
            {
                faults.push(Fault {
                    joints: self.joints_on(place),
                    direction: other - first,
                    objection: Objection::Needless,
                });
            }
        }
    }

    /// Adds a fault for each joint that takes a Vertex further than the tolerance.
    fn add_long_moves(&self, faults: &mut Vec<Fault>) {
        for (index, joint) in self.joints.all.iter().enumerate() {
            let place = self.settlement.places[index];
            if !joint.is_empty(self.survey.scene) && !self.survey.is_within_reach(joint, place) {
                faults.push(Fault {
                    joints: vec![index],
                    direction: self.survey.longest_move(joint, place),
                    objection: Objection::TooFar,
                });
            }
        }
    }

    /// Adds a fault for each line that shrinks to next to nothing, or turns round.
    fn add_collapses(&self, faults: &mut Vec<Fault>) {
        for (place, line) in self.survey.scene.lines.iter().enumerate() {
            let [start, end] = line.ends;
            if self.is_stub_taken_away(place) {
                continue;
            }
            let before = line.curve.end() - line.curve.start();
            let after = self.place_of(end) - self.place_of(start);
            if after.dot(before) < LEAST_SHARE_LEFT * before.length_squared()
                || self.curve_after(place).is_none()
            {
                faults.push(Fault {
                    joints: line.ends.map(|end| self.joints.homes[end]).into(),
                    direction: before,
                    objection: Objection::Collapses,
                });
            }
        }
    }

    /// Adds a fault for each stretch between two joints of a bent run that has lost its direction.
    fn add_zigzags(&self, faults: &mut Vec<Fault>) {
        for miss in &self.settlement.misses {
            let Form::Line([start, end]) = self.layout.forms[miss.stop.carrier] else {
                continue;
            };
            let along = (end - start).normalize();
            for [from, to] in self.layout.on_carrier[miss.stop.carrier].array_windows() {
                let step = self.settlement.places[to.joint] - self.settlement.places[from.joint];
                let aside = step.reject_from_normalized(along);
                if aside.length() > JOIN.max(STEEPEST_BEND * step.length()) {
                    faults.push(Fault {
                        joints: vec![from.joint, to.joint],
                        direction: aside,
                        objection: Objection::Zigzags,
                    });
                }
            }
        }
    }

    /// Adds a fault for each two rivals that come to lie on each other.
    fn add_overlaps(&self, faults: &mut Vec<Fault>) {
        let Survey { scene, rivals, .. } = self.survey;
        let mut add = |points: Vec<usize>, direction: DVec3| {
            faults.push(Fault {
                joints: points
                    .into_iter()
                    .map(|point| self.joints.homes[point])
                    .collect(),
                direction,
                objection: Objection::Overlaps,
            });
        };
        for lines in &rivals.lines {
            if let [Some(first), Some(second)] = lines.map(|line| self.curve_after(line))
                && overlap([&first, &second])
            {
                let [one, other] = lines.map(|line| &scene.lines[line]);
                let on_other = other.curve.closest_point(one.curve.middle());
                let on_one = one.curve.closest_point(on_other);
                let apart = (on_one - on_other)
                    .reject_from_normalized(one.curve.tangent_at(one.curve.closest(on_one)));
                // Two that were in line already have come to overlap by growing.
                let direction = if apart.length() > SAME_POINT {
                    apart
                } else {
                    on_one - one.curve.middle()
                };
                add([one.ends, other.ends].concat(), direction);
            }
        }
        let has_moved = |area: &usize| {
            scene.areas[*area]
                .points
                .iter()
                .any(|point| self.place_of(*point) != scene.points[*point].at)
        };
        for areas in rivals
            .areas
            .iter()
            .filter(|areas| areas.iter().any(has_moved))
        {
            if let [Some(first), Some(second)] = areas.map(|area| self.region_after(area))
                && Lap::of(&first, &second).is_some_and(|lap| lap.is_overlap())
            {
                let [one, other] = areas.map(|area| &scene.areas[area]);
                let is_parted = one.region.plane.height(other.region.plane.origin).abs() > JOIN;
                // Two that were in one plane have come to overlap by growing, in some direction.
                let direction = if is_parted {
                    first.plane.normal()
                } else {
                    DVec3::ZERO
                };
                add([&one.points[..], &other.points].concat(), direction);
            }
        }
    }

    /// The region that an area will have. `None` if it will have none.
    fn region_after(&self, area: usize) -> Option<Region> {
        let Survey { store, scene, .. } = self.survey;
        let mut boundary = Vec::new();
        for path in store.get(scene.areas[area].handle).ok()?.loops().ok()? {
            for used in path.edges() {
                // The lines of a scene are in order of id.
                let line = (scene
                    .lines
                    .binary_search_by_key(&store.id(used.edge), |line| store.id(line.handle)))
                .ok()?;
                if !self.is_stub_taken_away(line) {
                    let curve = self.curve_after(line)?;
                    boundary.push(if used.forward {
                        curve
                    } else {
                        curve.reversed()
                    });
                }
            }
        }
        Region::bounded_by(&boundary)
    }
}
