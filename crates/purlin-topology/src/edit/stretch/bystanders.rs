//! Saying what becomes of the members that a stretch was not aimed at.
//!
//! They are meant to get longer or shorter, and a beam between two columns to turn with one of
//! them. They are not meant to leave the level or the plumb line, to be skewed by something that
//! only slides past them, or to follow an opening.

use glam::DVec3;
use purlin_core::{Entity, Finding, JOIN, Result, Vertex, View, codes};

use super::hanging::hangs_from;
use super::lines::StraightLines;
use super::moves::Moves;
use super::reach::{Aim, Reached, common_shift};
use crate::query::meeting_at;
use crate::roles::{role_of, surface_plane};

/// A member stands upright if it leans by less than this share of its height: 1 in 50.
const UPRIGHT_LEAN: f64 = 0.02;

/// The warning about one element, if it is a member that is distorted by more than 1 mm.
pub(super) fn finding<'w>(
    lines: &StraightLines<'w>,
    aim: &Aim<'_>,
    moves: &Moves,
    member: &Reached<'w>,
) -> Result<Option<Finding>> {
    if !member.role.is_member() || aim.asks_for(member) {
        return Ok(None);
    }
    let bystander = Bystander {
        lines,
        aim,
        moves,
        member,
    };
    let travel = |vertex: &View<Vertex>| moves.shift(vertex.handle()).length();
    let vertices = member.vertices.iter();
    if let Some(at) = vertices.max_by(|a, b| travel(a).total_cmp(&travel(b)))
        && travel(at) > 0.0
        && let Some((fault, by)) = bystander.fault()?
    {
        let name = lines.store.describe(member.element);
        let message = format!("{name} {fault} by {:.1} mm", by * 1e3);
        let finding = Finding::warning(codes::DISTORTED, message)
            .about(lines.store, member.element)
            .at(moves.point(*at))
            .measuring(by)
            .hint("stretch it too, or detach it from what moves");
        return Ok(Some(finding));
    }
    Ok(None)
}

/// A member that a stretch reaches, and was not aimed at. Its measures are in metres.
struct Bystander<'a, 'w> {
    lines: &'a StraightLines<'w>,
    aim: &'a Aim<'a>,
    moves: &'a Moves,
    member: &'a Reached<'w>,
}

impl<'w> Bystander<'_, 'w> {
    /// The first thing that happens to it by more than 1 mm, with the amount.
    fn fault(&self) -> Result<Option<(&'static str, f64)>> {
        let faults = [
            ("was level, and is now tilted", self.tilt()),
            ("was upright, and is now out of plumb", self.lean()?),
            (
                "had an upright side, which is now out of plumb",
                self.rack()?,
            ),
            ("is skewed on plan", self.skew()?),
            (
                "has a corner that an opening or a modifier draws along",
                self.drag()?,
            ),
        ];
        Ok(faults.into_iter().find(|(_, by)| *by > JOIN))
    }

    fn shift(&self, vertex: View<'w, Vertex>) -> DVec3 {
        self.moves.shift(vertex.handle())
    }

    /// How much more a level member rises than it did.
    fn tilt(&self) -> f64 {
        let up = self.lines.up;
        if !self.member.is_level(up) {
            return 0.0;
        }
        let rise = self.member.spread(|at| self.moves.point(at).dot(up));
        rise - self.member.spread(|at| at.point.dot(up))
    }

    /// How much more a column or a wall leans than it did.
    fn lean(&self) -> Result<f64> {
        let height = self.member.spread(|at| at.point.dot(self.lines.up));
        if height <= JOIN {
            return Ok(0.0);
        }
        let corners = self.lines.corners(self.member.element)?;
        let before = self.slant(corners.iter().map(|at| at.point).collect());
        let after = self.slant(corners.iter().map(|at| self.moves.point(*at)).collect());
        let Some((before, after)) = before.zip(after) else {
            return Ok(0.0);
        };
        let new_height = self
            .member
            .spread(|at| self.moves.point(at).dot(self.lines.up));
        let was_upright = before < UPRIGHT_LEAN;
        Ok(if was_upright {
            (after - before) * new_height
        } else {
            0.0
        })
    }

    /// By how much it would lean for each metre of its height, with its corners at these points.
    /// `None` if it would be level, or have no length or area.
    fn slant(&self, corners: Vec<DVec3>) -> Option<f64> {
        let up = self.lines.up;
        let first = *corners.first()?;
        let slant = if surface_plane(self.lines.store, self.member.element).is_some() {
            let triangles = corners.array_windows();
            let normals = triangles.map(|[a, b]| (*a - first).cross(*b - first));
            let normal = normals.max_by(|a, b| a.length().total_cmp(&b.length()))?;
            normal.dot(up).abs() / normal.cross(up).length()
        } else {
            let chord = *corners.last()? - first;
            chord.cross(up).length() / chord.dot(up).abs()
        };
        slant.is_finite().then_some(slant)
    }

    /// The most by which one end of an upright side moves on plan from over the other.
    fn rack(&self) -> Result<f64> {
        let up = self.lines.up;
        let is_wall = surface_plane(self.lines.store, self.member.element).is_some()
            && !self.member.is_level(up);
        if !is_wall {
            return Ok(0.0);
        }
        let mut most = 0.0_f64;
        for [start, end] in self.sides()? {
            let old = end.point - start.point;
            let new = self.moves.point(end) - self.moves.point(start);
            if self.lines.is_upright(old.normalize_or_zero()) {
                most = most.max(new.cross(up).length() - old.cross(up).length());
            }
        }
        Ok(most)
    }

    /// How far one end of a side moves sideways on plan past the other, if that is because the
    /// member is a cantilever, or because what it rests on slides along under it.
    fn skew(&self) -> Result<f64> {
        if common_shift(self.moves, &self.member.vertices).is_some() {
            return Ok(0.0);
        }
        let mut most = 0.0_f64;
        let mut is_dragged = false;
        for [start, end] in self.sides()? {
            let across = (end.point - start.point).cross(self.lines.up);
            let sideways = (self.shift(end) - self.shift(start)).dot(across.normalize_or_zero());
            if sideways.abs() > JOIN {
                most = most.max(sideways.abs());
                is_dragged |= self.slides_under(start)? || self.slides_under(end)?;
            }
        }
        let is_cantilever = || hangs_from(self.lines, self.aim, self.moves, self.member);
        let counts = most > JOIN
            && (is_dragged || (self.member.is_level(self.lines.up) && is_cantilever()?));
        Ok(if counts { most } else { 0.0 })
    }

    /// The two ends of each straight stretch of its Wire or its boundary, from corner to corner.
    fn sides(&self) -> Result<Vec<[View<'w, Vertex>; 2]>> {
        let corners = self.lines.corners(self.member.element)?;
        let extent = self.lines.store.extent(self.member.element)?;
        let is_corner = |vertex| corners.iter().any(|corner| corner.handle() == vertex);
        let mut sides = Vec::new();
        for &corner in corners.iter().filter(|at| self.shift(**at) != DVec3::ZERO) {
            for edge in corner.edges().filter(|edge| extent.contains(*edge)) {
                let run = self.lines.run_from(corner, edge.handle(), is_corner)?;
                let far_end = run.vertices.last().filter(|end| is_corner(end.handle()));
                sides.extend(far_end.map(|end| [corner, *end]));
            }
        }
        Ok(sides)
    }

    /// Whether a joint moves because a member that the stretch is aimed at is slid along its own
    /// line there.
    fn slides_under(&self, joint: View<'w, Vertex>) -> Result<bool> {
        let store = self.lines.store;
        let shift = self.aim.given.shift(joint.handle());
        let is_aimed_at = |owner: Entity| {
            role_of(store, owner).is_member() && self.aim.asks_for(&Reached::of(store, owner))
        };
        for edge in joint.edges() {
            let [start, end] = edge.vertices()?;
            let direction = (end.point - start.point).normalize_or_zero();
            if shift.dot(direction).abs() > JOIN
                && shift.cross(direction).length() <= JOIN
                && meeting_at(store, edge.entity())
                    .into_iter()
                    .any(is_aimed_at)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The furthest that one of its corners moves only because a region has that Vertex too.
    fn drag(&self) -> Result<f64> {
        let is_dragged = |at: &View<'w, Vertex>| self.aim.is_for_a_region(at.handle());
        if !self.member.vertices.iter().any(is_dragged) {
            return Ok(0.0);
        }
        let corners = self.lines.corners(self.member.element)?.into_iter();
        let shifts = corners.filter(is_dragged).map(|at| self.shift(at).length());
        Ok(shifts.fold(0.0, f64::max))
    }
}
