//! What moves when a storey is raised or lowered: its floor, and the heads of what carries that.
//!
//! A column belongs to the storey at its head, and its foot is on the floor below, which stays.

use glam::DVec3;
use purlin_core::{Entity, Handle, NEAR_MISS, Result, Store, Vertex, View};
use purlin_structure::{OnStorey, Storey};

/// What is within this depth below a storey's level, in metres, is part of its floor. That takes in
/// steps and downstands, and leaves out landings.
const FLOOR_DEPTH: f64 = 0.5;

/// The floor of a storey.
#[derive(Default)]
pub(crate) struct Floor {
    /// The elements of the storey that lie wholly in the floor or above it.
    pub(crate) elements: Vec<Entity>,
    /// The Vertices at which its other elements reach the floor. Some may repeat.
    pub(crate) heads: Vec<Handle<Vertex>>,
}

impl Floor {
    pub(crate) fn of(storey: View<'_, Storey>, up: DVec3) -> Result<Self> {
        let store = storey.store();
        let underside = storey.elevation - FLOOR_DEPTH;
        let mut floor = Self::default();
        for element in storey.users::<OnStorey>().map(Entity::from) {
            let vertices = vertices_of(store, element)?;
            let heights = || vertices.iter().map(|vertex| vertex.point.dot(up));
            let top = heights().fold(f64::NEG_INFINITY, f64::max);
            if heights().all(|height| height >= underside) {
                floor.elements.push(element);
            } else if top >= underside {
                let head = top.min(storey.elevation) - NEAR_MISS;
                let heads = vertices.iter().filter(|at| at.point.dot(up) >= head);
                floor.heads.extend(heads.map(|vertex| vertex.handle()));
            }
        }
        Ok(floor)
    }
}

fn vertices_of(store: Store<'_>, element: Entity) -> Result<Vec<View<'_, Vertex>>> {
    let vertices = store.extent(element)?.vertices;
    vertices.into_iter().map(|at| store.get(at)).collect()
}
