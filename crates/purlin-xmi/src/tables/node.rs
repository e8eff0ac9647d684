//! StructuralPointConnection.

use glam::DVec3;
use purlin_core::{Entity, Handle, JOIN, Result, SAME_POINT, Transaction, Vertex, View};
use purlin_structure::{Storey, StructureQueries};

use crate::attributes::{POINT, POINTS, STOREY, X, Y, Z};
use crate::context::Context;
use crate::row::Row;
use crate::writer::Writer;

/// Added nodes whose coordinates round alike, in steps of 10 nm, are written as one.
const STEPS_PER_METRE: f64 = 1e8;

/// Adds the Vertex of a row.
pub(super) fn read(tx: &mut Transaction, _: &Context, row: &Row) -> Result<Entity> {
    // The storey follows from the height, and a point has already given X, Y and Z.
    row.mark_used(&STOREY);
    row.mark_used(&POINT);
    let point = [
        row.need_number(&X)?,
        row.need_number(&Y)?,
        row.need_number(&Z)?,
    ];
    Ok(tx.add(Vertex::at(point))?.entity())
}

/// Writes a row for each Vertex.
pub(super) fn write(writer: &mut Writer) {
    let store = writer.store;
    let storeys = store.storeys();
    for vertex in store.all::<Vertex>() {
        write_node(writer, vertex.point, Some(vertex.entity()), &storeys);
    }
}

/// Writes a node, and returns its key. Of the `storeys`, which go upwards, the node is on the
/// lowest that is not more than [`JOIN`], 1 mm, below it, or else on the highest.
fn write_node(
    writer: &mut Writer,
    point: DVec3,
    vertex: Option<Entity>,
    storeys: &[View<'_, Storey>],
) -> String {
    // A valid model always has its Structure, so the second arm is only a fallback.
    let height = match writer.store.structure() {
        Ok(structure) => point.dot(structure.up.vector()),
        Err(_) => point.z,
    };
    let storey = storeys
        .iter()
        .find(|storey| storey.elevation >= height - JOIN)
        .or(storeys.last());
    let mut draft = writer.draft(&POINTS);
    draft
        .set(&STOREY, storey.and_then(|storey| writer.key(*storey)))
        .needed_number(&X, point.x)
        .needed_number(&Y, point.y)
        .needed_number(&Z, point.z);
    writer.push(draft, vertex, "N")
}

/// The key of the node at a point: one of these Vertices, or else one that the model has no Vertex
/// for, which is written the first time that it is asked for.
pub(super) fn node_at(writer: &mut Writer, point: DVec3, among: &[Handle<Vertex>]) -> String {
    let store = writer.store;
    // A Vertex is at the point if it is within `SAME_POINT`, 1 µm.
    let is_at_point = |vertex: &&Handle<Vertex>| {
        store
            .get(**vertex)
            .is_ok_and(|vertex| vertex.point.distance(point) <= SAME_POINT)
    };
    if let Some(vertex) = among.iter().find(is_at_point)
        && let Some(key) = writer.key(*vertex)
    {
        return key;
    }
    // Adding zero takes the sign off a zero.
    let place = format!("{:?}", (point * STEPS_PER_METRE).round() + 0.0);
    // `extra_nodes` has the keys of the nodes written so far without a Vertex, by rounded place.
    if let Some(key) = writer.extra_nodes.get(&place) {
        return key.clone();
    }
    let key = write_node(writer, point, None, &store.storeys());
    writer.extra_nodes.insert(place, key.clone());
    key
}
