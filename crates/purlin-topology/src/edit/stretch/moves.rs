//! A list of Vertices with the points that they go to.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Handle, Vertex, View};

/// The move of one Vertex.
#[derive(Clone, Copy)]
struct Move {
    from: DVec3,
    to: DVec3,
}

/// Where some Vertices go. It keeps the order in which they were first entered.
#[derive(Clone, Default)]
pub(super) struct Moves {
    order: Vec<Handle<Vertex>>,
    moves: HashMap<Handle<Vertex>, Move>,
}

impl Moves {
    /// Lets a Vertex go to a point, in place of any that it had.
    pub(super) fn insert(&mut self, vertex: View<'_, Vertex>, to: DVec3) {
        let from = vertex.point;
        if self
            .moves
            .insert(vertex.handle(), Move { from, to })
            .is_none()
        {
            self.order.push(vertex.handle());
        }
    }

    pub(super) fn contains(&self, vertex: Handle<Vertex>) -> bool {
        self.moves.contains_key(&vertex)
    }

    pub(super) fn vertices(&self) -> &[Handle<Vertex>] {
        &self.order
    }

    /// Each Vertex with the point that it goes to.
    pub(super) fn targets(&self) -> impl Iterator<Item = (Handle<Vertex>, DVec3)> {
        let with_target = |vertex: &Handle<Vertex>| Some((*vertex, self.moves.get(vertex)?.to));
        self.order.iter().filter_map(with_target)
    }

    /// Where a Vertex will be, whether it moves or not.
    pub(super) fn point(&self, vertex: View<'_, Vertex>) -> DVec3 {
        let moved = self.moves.get(&vertex.handle());
        moved.map_or(vertex.point, |moved| moved.to)
    }

    /// The vector by which a Vertex moves. It is zero for one that is not listed.
    pub(super) fn shift(&self, vertex: Handle<Vertex>) -> DVec3 {
        let moved = self.moves.get(&vertex);
        moved.map_or(DVec3::ZERO, |moved| moved.to - moved.from)
    }
}
