//! Working out which other Vertices move in a stretch, and where to.
//!
//! A Vertex that moves takes with it the inner joints of the straight runs that end at it, the
//! inner Vertices of a surface that it tilts, and the far end of a short link. Each of those takes
//! others in turn, round after round, until nothing more moves.
//!
//! A joint that is on two runs goes to where they cross. If they no longer do, one must bend: a
//! column stands, a member goes before a mere side of a surface, and of two alike the one that has
//! moved stays straight. The joint is then pinned there and all is worked out again, so that the
//! other run is straight on either side of its kink.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::ROUNDING;
use purlin_core::{Edge, Entity, Handle, JOIN, Result, Sheet, Vertex, View};

use super::guide::{GRAZING_SINE, Guide, guides};
use super::lines::{Passage, StraightLines};
use super::moves::Moves;
use super::tilt::Tilt;
use crate::kernel::plane::Plane;

/// The most rounds. Runs that rest on each other in a ring only come ever closer to their places.
/// Any that is not straight by then is reported as bent.
const MOST_ROUNDS: usize = 1_000;
/// The most times that joints are pinned and all is worked out again.
const MOST_PINNINGS: usize = 4;

/// Where all the Vertices of a stretch go.
pub(super) struct Outcome {
    pub(super) moves: Moves,
    pub(super) pushed: Vec<Pushed>,
}

/// A joint that cannot keep its station, since its run now ends before that.
pub(super) struct Pushed {
    pub(super) joint: Handle<Vertex>,
    /// The elements that run through it.
    pub(super) owners: Vec<Entity>,
    /// How far it is from its station, in metres.
    pub(super) distance: f64,
}

/// What becomes of a joint that the end of its run passes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passed {
    /// It is pushed along, so that it stays on the run.
    IsPushed,
    /// It keeps its station, so the run must be detached from it.
    Stays,
}

/// The given moves, with all that follow from them.
pub(super) fn slide(lines: &StraightLines<'_>, given: &Moves, passed: Passed) -> Result<Outcome> {
    let mut pinned = given.clone();
    let mut slide = Slide::settled(lines, pinned.clone(), passed)?;
    for _ in 0..MOST_PINNINGS {
        let pins = slide.joints_to_pin()?;
        if pins.is_empty() {
            break;
        }
        for (joint, point) in pins {
            pinned.insert(joint, point);
        }
        slide = Slide::settled(lines, pinned.clone(), passed)?;
    }
    Ok(Outcome {
        pushed: slide.pushed_joints()?,
        moves: slide.moves,
    })
}

/// One working out of the moves that follow from some pinned Vertices.
struct Slide<'a, 'w> {
    lines: &'a StraightLines<'w>,
    pinned: Moves,
    passed: Passed,
    /// The pinned Vertices, and all that have followed them so far.
    moves: Moves,
    /// For a joint and one of the two Edges of a passage through it, the new line of that run.
    guides: HashMap<(Handle<Vertex>, Handle<Edge>), Guide>,
    /// The joints that have any guide, in the order in which they were reached.
    guided: Moves,
    tilts: HashMap<Handle<Sheet>, Tilt<'w>>,
    /// For the far end of a short link, the end that it follows.
    leaders: HashMap<Handle<Vertex>, Handle<Vertex>>,
}

/// What one round has reached.
#[derive(Default)]
struct Round<'w> {
    /// The Vertices that may have to move. Some may repeat.
    followers: Vec<View<'w, Vertex>>,
    /// The end Edges of the runs, and the Sheets, that have been looked at.
    seen: HashSet<Entity>,
}

impl<'a, 'w> Slide<'a, 'w> {
    /// Makes rounds until nothing moves by more than rounding.
    fn settled(lines: &'a StraightLines<'w>, pinned: Moves, passed: Passed) -> Result<Self> {
        let mut slide = Self {
            lines,
            moves: pinned.clone(),
            pinned,
            passed,
            guides: HashMap::default(),
            guided: Moves::default(),
            tilts: HashMap::default(),
            leaders: HashMap::default(),
        };
        let mut moved = slide.pinned.vertices().to_vec();
        for _ in 0..MOST_ROUNDS {
            let mut round = Round::default();
            for vertex in moved.drain(..) {
                let vertex = lines.store.get(vertex)?;
                slide.follow_runs(vertex, &mut round)?;
                slide.follow_surfaces(vertex, &mut round)?;
                slide.follow_arms(vertex, &mut round);
            }
            for follower in round.followers {
                if slide.pinned.contains(follower.handle()) {
                    continue;
                }
                let place = slide.place(follower)?;
                if place.distance(slide.moves.point(follower)) > ROUNDING {
                    slide.moves.insert(follower, place);
                    moved.push(follower.handle());
                }
            }
            if moved.is_empty() {
                break;
            }
        }
        Ok(slide)
    }

    /// Renews the guides of the runs that end at a Vertex. A run also ends at a pinned Vertex.
    fn follow_runs(&mut self, end: View<'w, Vertex>, round: &mut Round<'w>) -> Result<()> {
        let is_pinned = self.pinned.contains(end.handle());
        for edge in end.edges().filter(|edge| edge.shape.is_line()) {
            let ends_here = is_pinned || self.lines.onward(end, edge.handle())?.is_none();
            if !ends_here || !round.seen.insert(edge.entity()) {
                continue;
            }
            let stops_at = |vertex| self.pinned.contains(vertex);
            let run = self.lines.run_from(end, edge.handle(), stops_at)?;
            let [first, joints @ .., last] = &run.vertices[..] else {
                continue;
            };
            round
                .seen
                .extend(run.edges.last().map(|edge| edge.entity()));
            let points: Vec<DVec3> = joints.iter().map(|joint| joint.point).collect();
            let old = [first.point, last.point];
            let new = [*first, *last].map(|end| self.moves.point(end));
            let guides = guides(old, new, &points, self.lines.up);
            for ((joint, guide), edges) in joints.iter().zip(guides).zip(run.edges.windows(2)) {
                let guide = match self.passed {
                    Passed::IsPushed => guide,
                    Passed::Stays => guide.unpushed(),
                };
                for edge in edges {
                    self.guides.insert((joint.handle(), *edge), guide);
                }
                self.guided.insert(*joint, guide.point);
                round.followers.push(*joint);
            }
        }
        Ok(())
    }

    /// Renews the planes of the Sheets that a Vertex has left, or that are tilted already.
    fn follow_surfaces(&mut self, vertex: View<'w, Vertex>, round: &mut Round<'w>) -> Result<()> {
        let shift = self.moves.shift(vertex.handle());
        for face in vertex.faces() {
            for sheet in face.sheets() {
                if round.seen.contains(&sheet.entity()) {
                    continue;
                }
                let tilt = match self.tilts.entry(sheet.handle()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(_) if shift.dot(self.lines.normal(face)?).abs() <= ROUNDING => {
                        continue;
                    }
                    Entry::Vacant(new) => new.insert(Tilt::of(self.lines, sheet)?),
                };
                round.seen.insert(sheet.entity());
                tilt.follow(&self.moves);
                round.followers.extend(&tilt.inner);
            }
        }
        Ok(())
    }

    /// Lets the far ends of the short links at a Vertex follow it, unless they move already.
    fn follow_arms(&mut self, vertex: View<'w, Vertex>, round: &mut Round<'w>) {
        for arm in self.lines.arms_at(vertex) {
            let far_end = arm.far_end.handle();
            if !self.moves.contains(far_end) {
                self.leaders.entry(far_end).or_insert(vertex.handle());
            }
            if self.leaders.get(&far_end) == Some(&vertex.handle()) {
                round.followers.push(arm.far_end);
            }
        }
    }

    /// The line that a passage through a joint has now, and whether that has been worked out anew.
    fn guide(&self, joint: View<'w, Vertex>, passage: &Passage) -> (Guide, bool) {
        match self.guides.get(&(joint.handle(), passage.edges[0])) {
            Some(guide) => (*guide, true),
            None => (Guide::still(joint.point, passage.direction), false),
        }
    }

    /// Where a Vertex that is not pinned belongs, as things stand.
    fn place(&self, vertex: View<'w, Vertex>) -> Result<DVec3> {
        let leader = self.leaders.get(&vertex.handle());
        let led_to = leader.map(|leader| vertex.point + self.moves.shift(*leader));
        let passages = self.lines.passages(vertex)?;
        let rank = |passage: &&Passage| {
            let (_, has_moved) = self.guide(vertex, passage);
            let is_column = passage.is_member && self.lines.is_upright(passage.direction);
            (is_column, passage.is_member, has_moved)
        };
        // Of equals, `max_by_key` takes the last, so the passages go backwards.
        let Some(foremost) = passages.iter().rev().max_by_key(rank) else {
            return Ok(self.on_tilted_sheet(vertex, led_to.unwrap_or(vertex.point)));
        };
        let (guide, _) = self.guide(vertex, foremost);

        // A joint slides along a column to what it carries, even if the two no longer cross.
        let is_upright = self.lines.is_upright(foremost.direction);
        for passage in passages.iter() {
            let (other, _) = self.guide(vertex, passage);
            if let Some(point) = guide.nearest_to_line(&other)
                && (is_upright || other.nearest(point).distance(point) <= JOIN)
            {
                return Ok(point);
            }
        }
        // It stays in any surface that its run passes through, such as a wall that ends at a beam.
        for plane in self.planes_at(vertex)? {
            if plane.old_normal.dot(foremost.direction).abs() >= GRAZING_SINE
                && let Some(point) = guide.meeting_plane(plane.new.origin, plane.new.normal())
            {
                return Ok(point);
            }
        }
        Ok(led_to.map_or(guide.point, |point| guide.nearest(point)))
    }

    /// The planes that a Vertex must stay in: those of the Sheets that have not tilted, and of
    /// those that have and hold it within their boundary.
    fn planes_at(&self, vertex: View<'w, Vertex>) -> Result<Vec<PlaneAtVertex>> {
        let mut planes = Vec::new();
        for face in vertex.faces() {
            let old_normal = self.lines.normal(face)?;
            for sheet in face.sheets() {
                let new = match self.tilts.get(&sheet.handle()) {
                    Some(tilt) => tilt.plane_for(vertex),
                    None => Plane::new(vertex.point, old_normal),
                };
                planes.extend(new.map(|new| PlaneAtVertex { old_normal, new }));
            }
        }
        Ok(planes)
    }

    /// Takes a point of a Vertex on to the first tilted Sheet that has it within its boundary. On a
    /// floor or a roof it keeps its place on plan, and on a wall its level.
    fn on_tilted_sheet(&self, vertex: View<'w, Vertex>, point: DVec3) -> DVec3 {
        let sheets = vertex.faces().into_iter().flat_map(|face| face.sheets());
        let mut planes =
            sheets.filter_map(|sheet| self.tilts.get(&sheet.handle())?.plane_for(vertex));
        let Some(plane) = planes.next() else {
            return point;
        };
        let up = self.lines.up;
        let level_normal = plane.normal().reject_from_normalized(up);
        let direction = if level_normal.length() < plane.normal().dot(up).abs() {
            up
        } else {
            level_normal
        };
        point - direction * (plane.height(point) / direction.dot(plane.normal()))
    }

    /// The joints at which a run must bend, each with the point at which it is to be pinned.
    fn joints_to_pin(&self) -> Result<Vec<(View<'w, Vertex>, DVec3)>> {
        let mut pins = Vec::new();
        for &joint in self.guided.vertices() {
            let joint = self.lines.store.get(joint)?;
            let point = self.moves.point(joint);
            let passages = self.lines.passages(joint)?;
            let is_missed = |passage: &Passage| {
                let (guide, _) = self.guide(joint, passage);
                guide.nearest(point).distance(point) > JOIN
            };
            if passages.iter().any(is_missed) {
                pins.push((joint, point));
            } else if !passages.iter().any(|passage| passage.is_member)
                && let Some(plumb) = self.above_leaning_post(joint)?
            {
                // A new corner in a slab does no harm, and a leaning column does.
                pins.push((joint, plumb));
            }
        }
        Ok(pins)
    }

    /// If a joint has moved so that an upright member that ends at it leans, the point at its new
    /// level and its old place on plan.
    fn above_leaning_post(&self, joint: View<'w, Vertex>) -> Result<Option<DVec3>> {
        let up = self.lines.up;
        let shift = self.moves.shift(joint.handle());
        let leans = self.lines.posts_at(joint)?.iter().any(|post| {
            let lean = shift - self.moves.shift(post.far_end.handle());
            lean.reject_from_normalized(up).length() > JOIN
        });
        Ok(leans.then(|| joint.point + shift.project_onto_normalized(up)))
    }

    /// The joints that the ends of their runs have pushed along by more than 1 mm.
    fn pushed_joints(&self) -> Result<Vec<Pushed>> {
        let mut pushed = Vec::new();
        for &joint in self.guided.vertices() {
            let view = self.lines.store.get(joint)?;
            for passage in self.lines.passages(view)?.iter() {
                let (guide, _) = self.guide(view, passage);
                if guide.pushed_by.abs() > JOIN {
                    pushed.push(Pushed {
                        joint,
                        owners: passage.owners.clone(),
                        distance: guide.pushed_by.abs(),
                    });
                }
            }
        }
        Ok(pushed)
    }
}

/// The plane of a Sheet at one of its Vertices.
struct PlaneAtVertex {
    old_normal: DVec3,
    new: Plane,
}
