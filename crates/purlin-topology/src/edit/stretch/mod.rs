//! Moving some Vertices, while what is straight stays straight.
//!
//! [`lines`] finds what is straight, [`slide`] works out where the other Vertices go, and
//! [`distortion`] and [`bystanders`] say what could not be kept. [`hanging`] and [`openings`] take
//! cantilevers and doors along. This module then makes the moves. Where joints cannot stay as they
//! are, [`movers`] says which elements are to be detached for the move.
//!
//! A control point is a Vertex by which a file defined the shape of an Edge, such as the middle
//! node of an arc. The shape holds its own points, and nothing is connected through that Vertex.

mod bystanders;
mod distortion;
mod guide;
mod hanging;
mod lines;
pub(crate) mod movers;
mod moves;
mod openings;
mod reach;
mod slide;
mod tilt;

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{ROUNDING, ShapeInternals, TopologyEvents};
use purlin_core::{
    ControlPoints, Edge, Entity, Finding, Handle, JOIN, Motion, Result, Store, Transaction, Vertex,
    View, validate_point,
};

use self::lines::StraightLines;
use self::moves::Moves;
use self::reach::{Aim, Reached};
use self::slide::Passed;
use super::reshape::reshaping;
use crate::query::meeting_at;

/// What a stretch is asked to do.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Each Vertex with the point that it goes to.
    pub(crate) targets: &'a [(Handle<Vertex>, DVec3)],
    /// The elements for whose sake they move, as far as the caller knows them.
    pub(crate) subjects: &'a [Entity],
}

impl Request<'_> {
    /// The moves of the targets. Refused if a point is not fit for a model.
    fn given(self, store: Store<'_>) -> Result<Moves> {
        let mut given = Moves::default();
        for &(vertex, point) in self.targets {
            validate_point("the point", point)?;
            given.insert(store.get(vertex)?, point);
        }
        Ok(given)
    }
}

/// Moves each Vertex to its point. Inner joints slide, curved Edges bend to match, and what has all
/// its Vertices moved alike moves whole, with its loads.
pub(crate) fn stretch_to(tx: &mut Transaction, request: Request) -> Result<()> {
    tx.attempt(|tx| Stretch::plan(tx.store(), request)?.make(tx))
}

/// All that a stretch changes.
pub(crate) struct Stretch {
    /// The Vertices that were given, those that follow them, and then control points.
    moves: Moves,
    /// The curved Edges at them, each with the value that it is to have.
    bent_edges: Vec<(Handle<Edge>, Edge)>,
    /// The members, supports and other elements all of whose Vertices move alike, with that move.
    moved_whole: Vec<(Entity, DVec3)>,
    /// What it bends or tilts.
    pub(crate) findings: Vec<Finding>,
    /// Whether the end of a run passes one of its joints, and pushes that along.
    pub(crate) pushes_joints: bool,
    /// Whether all Vertices are given for their own sake.
    pub(crate) is_of_vertices: bool,
    /// Whether all Vertices are given for the sake of openings and modifiers.
    pub(crate) is_of_regions: bool,
    /// Whether all given Vertices keep their levels.
    pub(crate) is_on_plan: bool,
}

impl Stretch {
    /// Works out what moves, and changes nothing.
    pub(crate) fn plan(store: Store<'_>, request: Request) -> Result<Self> {
        let given = request.given(store)?;
        let lines = StraightLines::new(store)?;
        let reached = Reached::by(store, &given);
        let aim = Aim::new(&given, request.subjects, &reached);
        let carried = hanging::with_cantilevers(&lines, &aim, &reached)?;
        let mut outcome = slide::slide(&lines, &carried, Passed::IsPushed)?;
        let reached = Reached::by(store, &outcome.moves);
        let resized = openings::keep_sizes(&lines, &aim, &reached, &mut outcome.moves)?;
        let mut findings = distortion::findings(&lines, &carried, &outcome)?;
        let named: HashSet<Entity> = (findings.iter())
            .flat_map(|finding| finding.entities.iter().copied())
            .collect();
        for member in reached.iter().filter(|one| !named.contains(&one.element)) {
            findings.extend(bystanders::finding(&lines, &aim, &outcome.moves, member)?);
        }
        findings.extend(resized);
        let vertices = || given.vertices().iter().copied();
        let mut plan = Self {
            findings,
            pushes_joints: !outcome.pushed.is_empty(),
            is_of_vertices: vertices().all(|vertex| aim.singles_out(vertex)),
            is_of_regions: vertices().all(|vertex| aim.is_for_a_region(vertex)),
            is_on_plan: vertices().all(|vertex| given.shift(vertex).dot(lines.up).abs() <= JOIN),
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

    /// Makes the moves, and reports the findings. On an error, the caller takes back whatever has
    /// been done.
    pub(crate) fn make(&self, tx: &mut Transaction) -> Result<()> {
        // `reshaping` runs the edit, and then lets loads and the like follow the Edges that moved.
        reshaping(tx, self.moves.vertices().iter().copied(), |tx| {
            for (vertex, point) in self.moves.targets() {
                tx.place_vertex(vertex, point)?;
            }
            for (edge, bent) in &self.bent_edges {
                tx.place_edge(*edge, bent.clone())?;
            }
            for &(element, by) in &self.moved_whole {
                // Only the element's own components are told of the move. No Vertex moves again.
                tx.follow_move(element, Motion::translation(by))?;
            }
            Ok(())
        })?;
        for finding in &self.findings {
            tx.report(finding.clone());
        }
        Ok(())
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
