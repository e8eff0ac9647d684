//! Questions that a host asks of the topology.

mod hit;
mod in_box;
pub(crate) mod index;
mod meeting;
mod nearest;
mod pick;

use glam::DVec3;
pub use hit::Hit;
pub(crate) use meeting::meeting_at;
use purlin_core::{Bounds, Entity, Store};

mod sealed {
    pub trait Sealed {}
    impl Sealed for purlin_core::Store<'_> {}
}

/// Queries of topology, as methods of a [`Store`]. The spatial ones find Vertices, Edges and Faces,
/// and see through openings and load panels. The first spatial query builds an index, and later
/// ones pay only for what has changed since.
pub trait TopologyQueries: sealed::Sealed + Sized {
    /// The members, supports and other elements that lie on a Vertex, Edge or Face, in order of id.
    fn meeting_at(self, topology: impl Into<Entity>) -> Vec<Entity>;

    /// What is nearest to a point. A Vertex wins a tie with an Edge, and an Edge with a Face.
    fn nearest(self, to: DVec3) -> Option<Hit> {
        self.nearest_where(to, |_| true)
    }

    /// What is nearest to a point, among the elements that `accept` takes.
    fn nearest_where(self, to: DVec3, accept: impl Fn(Entity) -> bool) -> Option<Hit>;

    /// All that has a point in a box, in order of id.
    fn in_box(self, bounds: Bounds) -> Vec<Entity>;

    /// The first thing that a ray meets. Vertices and Edges count as `radius` thick, and win over
    /// what they bound.
    fn pick(self, origin: DVec3, direction: DVec3, radius: f64) -> Option<Hit>;
}

impl TopologyQueries for Store<'_> {
    fn meeting_at(self, topology: impl Into<Entity>) -> Vec<Entity> {
        meeting_at(self, topology.into())
    }

    fn nearest_where(self, to: DVec3, accept: impl Fn(Entity) -> bool) -> Option<Hit> {
        nearest::nearest(self, to, accept)
    }

    fn in_box(self, bounds: Bounds) -> Vec<Entity> {
        in_box::in_box(self, bounds)
    }

    fn pick(self, origin: DVec3, direction: DVec3, radius: f64) -> Option<Hit> {
        pick::pick(self, origin, direction, radius)
    }
}
