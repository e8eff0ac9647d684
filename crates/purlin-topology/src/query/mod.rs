//! Questions that a host asks of the topology.

pub(crate) mod index;
mod spatial;

use glam::DVec3;
use purlin_core::{Bounds, Edge, Entity, Face, Path, Sheet, Store, Vertex};
pub use spatial::Hit;

mod sealed {
    pub trait Sealed {}
    impl Sealed for purlin_core::Store<'_> {}
}

/// Queries of topology, as methods of a [`Store`]. The spatial ones find Vertices, Edges and Faces,
/// and see through openings. The first builds an index; later ones pay only for what has changed
/// since.
pub trait TopologyQueries: sealed::Sealed + Sized {
    /// The members, supports and other elements that lie on a Vertex, Edge or Face, in order of id.
    fn meeting_at(self, topology: impl Into<Entity>) -> Vec<Entity>;

    /// What is nearest to a point. A Vertex wins a tie with an Edge, and an Edge with a Face.
    fn nearest(self, to: DVec3) -> Option<Hit> {
        self.nearest_where(to, |_| true)
    }

    /// The same, among the elements that `accept` takes.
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
        spatial::nearest(self, to, accept)
    }

    fn in_box(self, bounds: Bounds) -> Vec<Entity> {
        spatial::in_box(self, bounds)
    }

    fn pick(self, origin: DVec3, direction: DVec3, radius: f64) -> Option<Hit> {
        spatial::pick(self, origin, direction, radius)
    }
}

fn level(store: Store<'_>, entity: Entity) -> usize {
    let levels = ["Vertex", "Edge", "Loop", "Wire", "Face", "Sheet"];
    levels
        .iter()
        .position(|kind| *kind == store.kind(entity))
        .unwrap_or(levels.len())
}

pub(crate) fn meeting_at(store: Store<'_>, topology: Entity) -> Vec<Entity> {
    let (mut pending, mut owners) = (vec![topology], Vec::new());
    while let Some(entity) = pending.pop() {
        // Topology that holds topology of its own level or above could lead round in a circle.
        for user in store
            .holders(entity)
            .filter(|user| level(store, *user) > level(store, entity))
        {
            if let Some(edge) = store.cast::<Edge>(user) {
                pending.extend(
                    edge.ends()
                        .contains(&purlin_core::Handle::<Vertex>::new(entity))
                        .then_some(user),
                );
            } else if Path::of(store, user).is_some()
                || store.cast::<Face>(user).is_some()
                || store.cast::<Sheet>(user).is_some()
            {
                pending.push(user);
            } else {
                owners.push(user);
            }
        }
    }
    owners.sort_by_key(|owner| store.id(*owner));
    owners.dedup();
    owners
}
