//! Building topology from Vertices.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use glam::DVec3;
use purlin_core::{
    Curve, Edge, Face, Finding, Handle, Loop, OrientedEdgeAspect, Result, SAME_POINT, Transaction,
    Vertex, codes,
};

use crate::kernel::coincide::{Sense, same_curve};

/// A Vertex with more users than this is busy, and a search of its Edges is worth avoiding.
const FEW_USERS: usize = 8;

/// Adds a Vertex at each point, or none if any point is refused.
pub(crate) fn add_vertices<const N: usize>(
    tx: &mut Transaction,
    points: [impl Into<DVec3>; N],
) -> Result<[Handle<Vertex>; N]> {
    tx.attempt(|tx| {
        let mut added = Vec::with_capacity(N);
        for point in points {
            added.push(tx.add(Vertex::at(point))?);
        }
        Ok(std::array::from_fn(|index| added[index]))
    })
}

/// Finds an Edge in the model with the same Vertices and curve as `edge`, or else adds `edge`.
/// Either way the result is oriented from the given start to the given end.
pub(crate) fn edge_between(tx: &mut Transaction, edge: Edge) -> Result<OrientedEdgeAspect> {
    let start = tx.get(edge.start)?;
    let end = tx.get(edge.end)?;
    edge.shape.validate()?;
    let curve = Curve::new(start.point, end.point, &edge.shape)?;

    // Search from the quieter end: thousands of Edges can meet at the hub of a dome.
    let start_is_busy = tx.store().users(start).nth(FEW_USERS).is_some();
    let quieter = if start_is_busy { end } else { start };
    for other in quieter.edges() {
        let has_same_ends = other.ends() == edge.ends() || other.ends() == [edge.end, edge.start];
        if has_same_ends && let Some(sense) = same_curve(&curve, &other.curve()?, SAME_POINT) {
            return Ok(OrientedEdgeAspect {
                edge: other.handle(),
                forward: sense == Sense::Same,
            });
        }
    }
    Ok(tx.add(edge)?.into())
}

/// Straight Edges from each Vertex to the next. Those that are there already are used again.
pub(crate) fn polyline(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
) -> Result<Vec<OrientedEdgeAspect>> {
    if vertices.len() < 2 {
        return Err(Finding::error(codes::BAD_VALUE, "a line needs two or more Vertices").into());
    }
    tx.attempt(|tx| {
        let mut edges = Vec::with_capacity(vertices.len() - 1);
        for &[start, end] in vertices.array_windows() {
            edges.push(edge_between(tx, Edge::line(start, end))?);
        }
        Ok(edges)
    })
}

/// Straight Edges from each corner to the next, and back from the last to the first.
pub(crate) fn polygon(
    tx: &mut Transaction,
    corners: &[Handle<Vertex>],
) -> Result<Vec<OrientedEdgeAspect>> {
    if corners.len() < 3 {
        let message = "a polygon needs three or more Vertices";
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let back_to_the_first = [corners, &corners[..1]].concat();
    polyline(tx, &back_to_the_first)
}

/// Adds a Face, and its outer Loop along these Edges.
pub(crate) fn add_face(
    tx: &mut Transaction,
    boundary: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let outer = tx.add(Loop::new(boundary.iter().copied()))?;
        tx.add(Face::new(outer))
    })
}
