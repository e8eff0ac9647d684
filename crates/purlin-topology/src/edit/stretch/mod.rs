//! Moving some Vertices, while what is straight stays straight.
//!
//! [`lines`] finds what is straight, [`slide`] works out where the other Vertices go, and
//! [`distortion`] says what could not be kept. [`hanging`] and [`openings`] take cantilevers and
//! doors along. This module then makes the moves.
//!
//! A control point is a Vertex by which a file defined the shape of an Edge, such as the middle
//! node of an arc. The shape holds its own points, and nothing is connected through that Vertex.

mod distortion;
mod guide;
mod hanging;
mod lines;
mod moves;
mod openings;
mod reach;
mod slide;
mod tilt;

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{ROUNDING, ShapeInternals, TopologyEvents};
use purlin_core::{
    ControlPoints, Edge, Entity, Finding, Handle, Motion, Result, Store, Transaction, Vertex, View,
    codes, validate_point,
};

use self::lines::StraightLines;
use self::moves::Moves;
use self::reach::{Aim, Reached};
use super::reshape::reshaping;
use crate::kernel::plane::Plane;
use crate::query::meeting_at;

/// Moves some Vertices by one vector, in metres along the model's axes.
pub(crate) fn stretch(tx: &mut Transaction, vertices: &[Handle<Vertex>], by: DVec3) -> Result<()> {
    validate_point("the move", by)?;
    stretch_each(tx, vertices, |point| point + by)
}

/// Moves each Vertex along `normal`, on to the plane through `point` that is square to it.
pub(crate) fn align(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
    point: DVec3,
    normal: DVec3,
) -> Result<()> {
    validate_point("the point of the plane", point)?;
    let Some(plane) = Plane::new(point, normal) else {
        let message = format!("the normal of the plane is {normal}, but must be a direction");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    };
    // In two steps, so that a plane square to an axis gives exactly its own coordinate.
    let normal = plane.normal();
    let foot = normal * point.dot(normal);
    stretch_each(tx, vertices, |from| {
        from.reject_from_normalized(normal) + foot
    })
}

/// Moves each Vertex to where a function takes its point.
fn stretch_each(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
    target_of: impl Fn(DVec3) -> DVec3,
) -> Result<()> {
    tx.attempt(|tx| {
        let targets: Vec<(Handle<Vertex>, DVec3)> = vertices
            .iter()
            .map(|&vertex| Ok((vertex, target_of(tx.get(vertex)?.point))))
            .collect::<Result<_>>()?;
        stretch_to(tx, &targets)
    })
}

/// Moves each Vertex to its point. Inner joints slide, curved Edges bend to match, and what has all
/// its Vertices moved alike moves whole, with its loads.
pub(crate) fn stretch_to(tx: &mut Transaction, targets: &[(Handle<Vertex>, DVec3)]) -> Result<()> {
    tx.attempt(|tx| {
        let Stretch {
            moves,
            bent_edges,
            moved_whole,
            findings,
        } = Stretch::plan(tx.store(), targets)?;
        // `reshaping` runs the edit, and then lets loads and the like follow the Edges that moved.
        reshaping(tx, moves.vertices().iter().copied(), |tx| {
            for (vertex, point) in moves.targets() {
                tx.place_vertex(vertex, point)?;
            }
            for (edge, bent) in bent_edges {
                tx.place_edge(edge, bent)?;
            }
            for (element, by) in moved_whole {
                // Only the element's own components are told of the move. No Vertex moves again.
                tx.follow_move(element, Motion::translation(by))?;
            }
            Ok(())
        })?;
        for finding in findings {
            tx.report(finding);
        }
        Ok(())
    })
}

/// All that a stretch changes.
struct Stretch {
    /// The Vertices that were given, those that follow them, and then control points.
    moves: Moves,
    /// The curved Edges at them, each with the value that it is to have.
    bent_edges: Vec<(Handle<Edge>, Edge)>,
    /// The members, supports and other elements all of whose Vertices move alike, with that move.
    moved_whole: Vec<(Entity, DVec3)>,
    /// What it bends or tilts.
    findings: Vec<Finding>,
}

impl Stretch {
    /// Works out what moves, and changes nothing.
    fn plan(store: Store<'_>, targets: &[(Handle<Vertex>, DVec3)]) -> Result<Self> {
        let mut given = Moves::default();
        for &(vertex, point) in targets {
            validate_point("the point", point)?;
            given.insert(store.get(vertex)?, point);
        }
        let lines = StraightLines::new(store)?;
        let reached = Reached::by(store, &given);
        let aim = Aim::new(&given, &reached);
        let carried = hanging::with_cantilevers(&lines, &aim, &reached)?;
        let mut outcome = slide::slide(&lines, &carried)?;
        let reached = Reached::by(store, &outcome.moves);
        let resized = openings::keep_sizes(&lines, &aim, &reached, &mut outcome.moves)?;
        let mut findings = distortion::findings(&lines, &carried, &outcome)?;
        let tilted = distortion::tilts(&lines, &aim, &reached, &outcome.moves, &findings);
        findings.extend(tilted.into_iter().chain(resized));
        let mut plan = Self {
            findings,
            moves: outcome.moves,
            bent_edges: Vec::new(),
            moved_whole: Vec::new(),
        };
        let mut seen: HashSet<Entity> = HashSet::default();
        // The copy leaves out the control points that are added on the way.
        for vertex in plan.moves.vertices().to_vec() {
            // These are the members, supports and the like that have the Vertex in their topology.
            // Loads do not count.
            for element in meeting_at(store, vertex.entity()) {
                let by = plan.moves.shift(vertex);
                if seen.insert(element) && plan.moves_all_of(store, element, by) {
                    plan.moved_whole.push((element, by));
                }
            }
            for edge in store.get(vertex)?.edges() {
                if !edge.shape.is_line() && seen.insert(edge.entity()) {
                    plan.bend(edge);
                }
            }
        }
        Ok(plan)
    }

    /// Bends a curved Edge to follow its ends. If both ends move alike, each of its control points
    /// moves too, unless that Vertex does more than shape curves.
    fn bend(&mut self, edge: View<'_, Edge>) {
        let [start_by, end_by] = edge.ends().map(|end| self.moves.shift(end));
        // Each point of the shape takes a blend of the moves of the two ends.
        let shape = edge.shape.stretched(start_by, end_by);
        self.bent_edges
            .push((edge.handle(), Edge::new(edge.start, edge.end, shape)));
        if start_by.distance(end_by) <= ROUNDING
            && let Some(ControlPoints(controls)) = edge.aspect()
        {
            for &control in controls {
                if let Ok(control) = edge.store().get(control)
                    && control.is_control_point()
                    && !self.moves.contains(control.handle())
                {
                    self.moves.insert(control, control.point + start_by);
                }
            }
        }
    }

    /// Whether every Vertex of an element moves by this vector. False if its topology cannot be
    /// read.
    fn moves_all_of(&self, store: Store<'_>, element: Entity, by: DVec3) -> bool {
        // The extent has the ends of the element's Edges and its inner Vertices, and no control
        // points.
        let Ok(extent) = store.extent(element) else {
            return false;
        };
        let moves_alike = |&vertex| self.moves.shift(vertex).distance(by) <= ROUNDING;
        by != DVec3::ZERO && extent.vertices.iter().all(moves_alike)
    }
}
