//! Building topology from Vertices.

use purlin_core::{
    Curve, Edge, Face, Finding, Handle, Loop, OrientedEdgeAspect, Result, SAME_POINT, Shape,
    Transaction, Vertex, codes,
};

use crate::kernel::contact::lies_along;

/// If two curves between the same Vertices are one, whether the second runs against the first.
pub(crate) fn same_curve(a: &Curve, b: &Curve, reach: f64) -> Option<bool> {
    let alike =
        (a.is_line() && b.is_line()) || (lies_along(a, b, reach) && lies_along(b, a, reach));
    let early = |curve: &Curve| curve.point_at(0.25 * curve.length());
    alike.then(|| {
        early(a).distance_squared(early(b))
            > early(a).distance_squared(b.point_at(0.75 * b.length()))
    })
}

pub(crate) fn edge_between(tx: &mut Transaction, edge: Edge) -> Result<OrientedEdgeAspect> {
    let (start, end) = (tx.get(edge.start)?, tx.get(edge.end)?);
    edge.shape.validate()?;
    let curve = Curve::new(start.point, end.point, &edge.shape)?;
    // From the quieter end: thousands of Edges can meet at the hub of a dome.
    let quieter = if tx.store().users(start).nth(8).is_some() {
        end
    } else {
        start
    };
    for other in quieter
        .edges()
        .filter(|other| other.ends() == edge.ends() || other.ends() == [edge.end, edge.start])
    {
        if let Some(reversed) = same_curve(&curve, &other.curve()?, SAME_POINT) {
            return Ok(OrientedEdgeAspect {
                edge: other.handle(),
                forward: !reversed,
            });
        }
    }
    Ok(tx.add(edge)?.into())
}

pub(crate) fn polyline(
    tx: &mut Transaction,
    vertices: &[Handle<Vertex>],
) -> Result<Vec<OrientedEdgeAspect>> {
    if vertices.len() < 2 {
        return Err(Finding::error(codes::BAD_VALUE, "a line needs two or more Vertices").into());
    }
    tx.attempt(|tx| {
        vertices
            .array_windows()
            .map(|&[a, b]| edge_between(tx, Edge::new(a, b, Shape::Line)))
            .collect()
    })
}

pub(crate) fn polygon(
    tx: &mut Transaction,
    corners: &[Handle<Vertex>],
) -> Result<Vec<OrientedEdgeAspect>> {
    if corners.len() < 3 {
        return Err(
            Finding::error(codes::BAD_VALUE, "a polygon needs three or more Vertices").into(),
        );
    }
    polyline(tx, &[corners, &corners[..1]].concat())
}

pub(crate) fn add_face(
    tx: &mut Transaction,
    boundary: &[OrientedEdgeAspect],
) -> Result<Handle<Face>> {
    tx.attempt(|tx| {
        let outer = tx.add(Loop::new(boundary.iter().copied()))?;
        tx.add(Face::new(outer))
    })
}
