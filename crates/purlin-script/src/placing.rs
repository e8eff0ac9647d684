//! The edits that move elements, or copy them to another place.

use glam::DVec3;
use purlin_core::internal::MotionInternals;
use purlin_core::{
    Entity, Extent, Finding, Handle, Motion, Result, Store, Transaction, Vertex, codes,
    validate_point,
};
use purlin_structure::Storey;
use purlin_topology::TopologyEdits;

use crate::{Alignment, Turn};

/// The Vertices of some elements, each once.
pub(crate) fn vertices_of(store: Store<'_>, elements: &[Entity]) -> Result<Vec<Handle<Vertex>>> {
    let mut extent = Extent::default();
    for &element in elements {
        extent.add(store, element)?;
    }
    Ok(extent.vertices)
}

/// The motion from one copy to the next: any turn, and then the shift.
pub(crate) fn step_of(by: DVec3, turn: Option<Turn>) -> Motion {
    match turn {
        Some(Turn { about, axis, angle }) => Motion::rotation(about, axis, angle).shifted(by),
        None => Motion::translation(by),
    }
}

/// Moves the Vertices of some elements on to a plane. With `within`, only those that are at most so
/// many metres from it move, and a warning says if there are none.
pub(crate) fn align(
    tx: &mut Transaction,
    elements: &[Entity],
    to: &Alignment,
    within: Option<f64>,
) -> Result<()> {
    let store = tx.store();
    let up = store.structure()?.up.vector();
    let (point, normal) = match to {
        Alignment::Level(elevation) => (up * *elevation, up),
        Alignment::Storey(name) => (up * store.find::<Storey>(name)?.elevation, up),
        Alignment::Plane { point, normal } => (*point, *normal),
    };
    validate_point("the point of the plane", point)?;
    let reach = within.unwrap_or(f64::INFINITY);
    if reach.is_nan() || reach < 0.0 {
        let message = format!("`within` is {reach} m, but must not be negative");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let mut vertices = Vec::new();
    for vertex in vertices_of(store, elements)? {
        let height = (store.get(vertex)?.point - point).dot(normal.normalize_or_zero());
        if height.abs() <= reach {
            vertices.push(vertex);
        }
    }
    if vertices.is_empty() && !elements.is_empty() {
        let message = "what is selected has no Vertex within reach of the plane";
        tx.report(Finding::warning(codes::NOTHING_SELECTED, message));
    }
    tx.align(&vertices, point, normal)
}
