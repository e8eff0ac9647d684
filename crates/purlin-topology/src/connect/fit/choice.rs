//! Choosing which gaps to close: each in turn, nearest first, unless something speaks against it.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, NEAR_MISS};

use super::carriers::Form;
use super::contacts::Contact;
use super::joints::{Closure, Joint, Joints};
use super::survey::Survey;
use crate::connect::scene::{closes_wire, share_a_path};
use crate::roles::{Role, is_loaded};

/// Edges bridge a gap if they are at most this many times as long.
const LONGEST_DETOUR: f64 = 3.0;

/// Why a gap stays open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Objection {
    /// The user keeps the two apart, they are parts of one element, or a link ties them.
    Unwanted,
    /// Closing it would weld Vertices that are further apart than the tolerance.
    Chains,
    Overlaps,
    Warps,
    Collapses,
    Zigzags,
    TooFar,
    /// Closing it would bend or tilt a member, and the two are connected close by.
    Needless,
}

/// The gaps that are to stay open, by the index of their contact.
pub(super) type Objections = HashMap<usize, Objection>;

/// The joints that a round is to make, and the gaps that it leaves open.
pub(super) struct Choice {
    pub(super) joints: Joints,
    pub(super) refused: Vec<(usize, Objection)>,
}

impl Survey<'_> {
    /// Closes each gap that is not among those `ruled_out`, and to which there is no objection.
    pub(super) fn choose(&self, ruled_out: &Objections) -> Choice {
        let scene = self.scene;
        let mut joints = self.exact.clone();
        let mut refused = Vec::new();
        let mut nearby = Vec::new();
        for (place, contact) in self.contacts.all.iter().enumerate() {
            if contact.is_exact() {
                continue;
            }
            let mut is_needless = contact.width > NEAR_MISS;
            if !joints.has_joined(scene, contact) {
                let Some([first, second]) = joints.sides(scene, contact) else {
                    continue;
                };
                let sides = [&first, &second];
                let objection = self.objection(contact, sides);
                if let Some(objection) = objection.or(ruled_out.get(&place).copied()) {
                    refused.push((place, objection));
                    continue;
                }
                is_needless =
                    is_needless && self.meet_close_by(&joints, contact, sides, &mut nearby);
                joints.join(scene, contact);
            }
            if !ruled_out.contains_key(&place) {
                let home = joints.homes[contact.node];
                joints.all[home].closures.push(Closure {
                    contact: place,
                    is_needless,
                });
            }
        }
        Choice { joints, refused }
    }

    /// What speaks against making one joint of the two sides of a contact, if anything.
    fn objection(&self, contact: &Contact, sides: [&Joint; 2]) -> Option<Objection> {
        let [first, second] = sides;
        let at = self.contacts.nodes[contact.node];
        let is_unwanted = !first.mark.joins(&second.mark)
            || self.run.bans.cover_gap(at, self.scene.reach)
            || self.pinch_a_path(sides)
            || self.are_linked(sides)
            || (contact.width > NEAR_MISS
                && (self.cuts_off_a_nib(contact, sides)
                    || self.close_a_pier(sides)
                    || self.are_edges_between(sides, contact.width)));
        if is_unwanted {
            Some(Objection::Unwanted)
        } else if self.rivals.divide(self.scene, &self.carriers, sides) {
            Some(Objection::Overlaps)
        } else if self.would_chain(sides) {
            Some(Objection::Chains)
        } else {
            None
        }
    }

    /// Whether a Wire or a Loop would pass twice through the joint that two others make.
    fn pinch_a_path(&self, [first, second]: [&Joint; 2]) -> bool {
        let scene = self.scene;
        let is_at_joint =
            |point: &usize| first.nodes.contains(point) || second.nodes.contains(point);
        // A line that ends at the new joint no longer passes through it.
        let through = |joint: &Joint| -> Vec<usize> {
            let passes = |line: &usize| !scene.lines[*line].ends.iter().any(is_at_joint);
            joint.lines.iter().copied().filter(passes).collect()
        };
        let point_on_line = |points: &Joint, lines: &Joint| {
            through(lines).into_iter().any(|line| {
                let paths = &scene.lines[line].paths;
                (points.points(scene)).any(|point| share_a_path(&scene.points[point].paths, paths))
            })
        };
        // Two lines that follow each other in a Path meet at their corner.
        let lines_pinch = |one: usize, other: usize| {
            let [one, other] = [one, other].map(|line| &scene.lines[line]);
            share_a_path(&one.paths, &other.paths)
                && !one.ends.iter().any(|end| other.ends.contains(end))
        };
        let points_pinch = |one: usize, other: usize| {
            if self.clusters[one] == self.clusters[other] {
                return false;
            }
            let [one, other] = [one, other].map(|point| &scene.points[point]);
            let is_pinched = |path: &Entity| {
                other.paths.contains(path)
                    && !closes_wire(self.store, *path, [one.handle, other.handle])
            };
            one.paths.iter().any(is_pinched)
        };
        point_on_line(first, second)
            || point_on_line(second, first)
            || (through(first).into_iter()).any(|one| {
                through(second)
                    .into_iter()
                    .any(|other| lines_pinch(one, other))
            })
            || (first.points(scene))
                .any(|one| second.points(scene).any(|other| points_pinch(one, other)))
    }

    /// Whether a link ties a point of one side to an area of the other.
    fn are_linked(&self, [first, second]: [&Joint; 2]) -> bool {
        let scene = self.scene;
        let is_linked = |points: &Joint, areas: &Joint| {
            let links = |area: &usize| &scene.areas[*area].links;
            (points.points(scene)).any(|point| {
                let is_elsewhere = |area: &&usize| !scene.areas[**area].has(point);
                let paths = &scene.points[point].paths;
                (areas.areas.iter().filter(is_elsewhere))
                    .any(|area| share_a_path(links(area), paths))
            })
        };
        is_linked(first, second) || is_linked(second, first)
    }

    /// Whether Edges lead from the first side to the second by a way that is not much longer than
    /// the gap, as they do across the facets of a curved wall. What lies between is then structure.
    fn are_edges_between(&self, [first, second]: [&Joint; 2], gap: f64) -> bool {
        let scene = self.scene;
        let is_goal = |point: usize| {
            second.nodes.contains(&point)
                || second
                    .lines
                    .iter()
                    .any(|line| scene.lines[*line].ends.contains(&point))
                || second
                    .areas
                    .iter()
                    .any(|area| scene.areas[*area].has(point))
        };
        for start in first.points(scene) {
            // The search leaves out the stubs, which are meant to go.
            let mut reached = vec![(start, 0.0)];
            let mut next = 0;
            while let Some(&(point, travelled)) = reached.get(next) {
                if is_goal(point) && self.clusters[point] != self.clusters[start] {
                    return true;
                }
                for line in self.carriers.lines_at[point]
                    .iter()
                    .map(|line| &scene.lines[*line])
                {
                    let far_end = line.ends[usize::from(line.ends[0] == point)];
                    let further = travelled + line.curve.length();
                    if further <= LONGEST_DETOUR * gap
                        && reached.iter().all(|(earlier, _)| *earlier != far_end)
                    {
                        reached.push((far_end, further));
                    }
                }
                next += 1;
            }
        }
        false
    }

    /// Whether closing a gap would shorten a member at a free end that bears a point load. Such an
    /// end is a nib, and no overshoot.
    fn cuts_off_a_nib(&self, contact: &Contact, [first, second]: [&Joint; 2]) -> bool {
        let scene = self.scene;
        let is_nib = |joint: &Joint, towards_other: DVec3| {
            joint.points(scene).any(|point| {
                let [line] = self.carriers.lines_at[point][..] else {
                    return false;
                };
                let point = &scene.points[point];
                let inward = (scene.lines[line].curve.middle() - point.at).normalize_or_zero();
                inward.dot(towards_other) > NEAR_MISS
                    && self.store.get(point.handle).is_ok_and(is_loaded)
            })
        };
        is_nib(first, contact.gap) || is_nib(second, -contact.gap)
    }

    /// Whether one side is on the rim of an opening, and the other lies in the same surface. What
    /// is between them is then a pier or a lintel, and not a gap.
    fn close_a_pier(&self, sides: [&Joint; 2]) -> bool {
        let scene = self.scene;
        let is_on_void = |point: usize| !scene.points[point].voids.is_empty();
        let is_on_a_rim = |joint: &&Joint| {
            let mut lines = joint.lines.iter().map(|line| scene.lines[*line].ends);
            joint.points(scene).any(is_on_void)
                || lines.any(|ends| ends.into_iter().all(is_on_void))
        };
        let [first, second] = sides.map(|joint| self.carriers.at(scene, joint));
        let is_common_surface = |carrier: &usize| {
            let surface = &self.carriers.all[*carrier];
            matches!(surface.form, Form::Plane(_))
                && surface.role.is_member()
                && second.contains(carrier)
        };
        sides.iter().any(is_on_a_rim) && first.iter().any(is_common_surface)
    }

    /// Whether two Vertices of the two sides were further apart than the tolerance at first, even
    /// if one of them slides along one of its lines.
    fn would_chain(&self, [first, second]: [&Joint; 2]) -> bool {
        let scene = self.scene;
        let slides_near = |point: usize, gap: DVec3| {
            self.carriers.lines_at[point].iter().any(|line| {
                let curve = &scene.lines[*line].curve;
                let along = curve.tangent_at(curve.closest(scene.points[point].at));
                gap.cross(along).length() <= scene.reach
            })
        };
        let are_too_far = |one: usize, other: usize| {
            let [from, to] = [one, other].map(|point| self.run.origins_of(&scene.points[point]));
            let mut gaps = from.iter().flat_map(|a| to.iter().map(move |b| *b - *a));
            gaps.any(|gap| {
                gap.length() > scene.reach && !slides_near(one, gap) && !slides_near(other, gap)
            })
        };
        (first.points(scene)).any(|one| second.points(scene).any(|other| are_too_far(one, other)))
    }

    /// Whether something that bears load on one side of a contact meets such a thing on the other,
    /// at a joint within twice the tolerance. `nearby` is a list to search with.
    pub(super) fn meet_close_by(
        &self,
        joints: &Joints,
        contact: &Contact,
        sides: [&Joint; 2],
        nearby: &mut Vec<usize>,
    ) -> bool {
        let [first, second] = sides.map(|joint| {
            let mut carriers = self.carriers.at(self.scene, joint);
            carriers.retain(|carrier| {
                !matches!(self.carriers.all[*carrier].role, Role::Fixed | Role::Other)
            });
            carriers
        });
        self.close_by
            .near(self.contacts.nodes[contact.node], nearby);
        nearby.iter().any(|node| {
            let there = self.carriers.at(self.scene, joints.of(*node));
            first.iter().any(|carrier| there.contains(carrier))
                && second.iter().any(|carrier| there.contains(carrier))
        })
    }
}
