//! Moving some Vertices together, while the rest stay.
//!
//! A control point is a Vertex by which a file defined the shape of an Edge, such as the middle
//! node of an arc. The shape holds its own points, and nothing is connected through that Vertex.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{ShapeInternals, TopologyEvents};
use purlin_core::{
    ControlPoints, Edge, Entity, Handle, Motion, Result, Store, Transaction, Vertex, View,
    validate_point,
};

use super::reshape::reshaping;
use crate::query::meeting_at;

/// Moves some Vertices by one vector, in metres along the model's axes. Curved Edges bend to match,
/// and what has all its Vertices among them moves whole, with its loads.
pub(crate) fn stretch(tx: &mut Transaction, vertices: &[Handle<Vertex>], by: DVec3) -> Result<()> {
    validate_point("the move", by)?;
    let Stretch {
        vertices,
        bent_edges,
        moved_whole,
        ..
    } = Stretch::plan(tx.store(), vertices, by)?;
    let move_all = |tx: &mut Transaction| {
        for vertex in &vertices {
            tx.update(*vertex, |vertex| vertex.point += by)?;
        }
        for (edge, bent) in bent_edges {
            tx.set(edge, bent)?;
        }
        for element in moved_whole {
            // Only the element's own components are told of the move. No Vertex moves again.
            tx.follow_move(element, Motion::translation(by))?;
        }
        Ok(())
    };
    // `reshaping` runs the edit, and then tells the loads and other elements on the surfaces at
    // these Vertices which Edges have moved, so that they can follow.
    tx.attempt(|tx| reshaping(tx, vertices.iter().copied(), move_all))
}

/// All that a stretch changes.
#[derive(Default)]
struct Stretch {
    /// The Vertices that move, each once: those that were given, and then control points.
    vertices: Vec<Handle<Vertex>>,
    /// The same Vertices, for looking up.
    moving: HashSet<Handle<Vertex>>,
    /// The curved Edges at them, each with the value that it is to have.
    bent_edges: Vec<(Handle<Edge>, Edge)>,
    /// The members, supports and other elements all of whose Vertices move.
    moved_whole: Vec<Entity>,
}

impl Stretch {
    /// Works out what moves, and changes nothing.
    fn plan(store: Store<'_>, vertices: &[Handle<Vertex>], by: DVec3) -> Result<Self> {
        let mut plan = Self::default();
        for vertex in vertices {
            plan.add_vertex(store.get(*vertex)?.handle());
        }
        let mut elements = Vec::new();
        let mut seen: HashSet<Entity> = HashSet::default();
        // The copy leaves out the control points that are added on the way.
        for vertex in plan.vertices.clone() {
            // These are the members, supports and the like that have the Vertex in their topology.
            // Loads do not count.
            for element in meeting_at(store, vertex.entity()) {
                if seen.insert(element) {
                    elements.push(element);
                }
            }
            for edge in store.get(vertex)?.edges() {
                if !edge.shape.is_line() && seen.insert(edge.entity()) {
                    plan.bend(edge, by);
                }
            }
        }
        elements.retain(|element| plan.moves_all_of(store, *element));
        plan.moved_whole = elements;
        Ok(plan)
    }

    /// Lets a Vertex move, unless it does already.
    fn add_vertex(&mut self, vertex: Handle<Vertex>) {
        if self.moving.insert(vertex) {
            self.vertices.push(vertex);
        }
    }

    /// Bends a curved Edge to follow its ends. If both ends move alike, each of its control points
    /// moves too, unless that Vertex does more than shape curves.
    fn bend(&mut self, edge: View<'_, Edge>, by: DVec3) {
        let move_of = |end| {
            if self.moving.contains(&end) {
                by
            } else {
                DVec3::ZERO
            }
        };
        let [start_by, end_by] = edge.ends().map(move_of);
        // Each point of the shape takes a blend of the moves of the two ends.
        let shape = edge.shape.stretched(start_by, end_by);
        self.bent_edges
            .push((edge.handle(), Edge::new(edge.start, edge.end, shape)));
        if start_by == end_by
            && let Some(ControlPoints(controls)) = edge.aspect()
        {
            for &control in controls {
                if edge
                    .store()
                    .get(control)
                    .is_ok_and(|vertex| vertex.is_control_point())
                {
                    self.add_vertex(control);
                }
            }
        }
    }

    /// Whether every Vertex of an element moves. False if its topology cannot be read.
    fn moves_all_of(&self, store: Store<'_>, element: Entity) -> bool {
        // The extent has the ends of the element's Edges and its inner Vertices, and no control
        // points.
        let Ok(extent) = store.extent(element) else {
            return false;
        };
        extent
            .vertices
            .iter()
            .all(|vertex| self.moving.contains(vertex))
    }
}
