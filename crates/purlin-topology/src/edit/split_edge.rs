//! Cutting an Edge into pieces.

use purlin_core::internal::{ROUNDING, SaveElements, ShapeInternals, TopologyEvents};
use purlin_core::{
    Along, Curve, Edge, Entity, Handle, JOIN, Piece, Result, SAME_POINT, Transaction, Vertex, View,
    codes,
};
use smallvec::SmallVec;

/// What [`split_edge`](crate::TopologyEdits::split_edge) made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EdgeSplit {
    /// The Vertex at the cut.
    pub vertex: Handle<Vertex>,
    /// The piece before the cut, and the piece after it.
    pub edges: [Handle<Edge>; 2],
}

pub(crate) fn split_edge(tx: &mut Transaction, edge: Handle<Edge>, at: Along) -> Result<EdgeSplit> {
    let view = tx.get(edge)?;
    let curve = view.curve()?;
    let distance =
        inside(curve.length(), at).map_err(|what| view.error(codes::BAD_POSITION, what))?;
    tx.attempt(|tx| {
        let vertex = tx.add(Vertex::at(curve.point_at(distance)))?;
        let pieces = cut(tx, edge, &curve, &[(distance, vertex)], |tx, piece, _| {
            Ok((tx.add(piece)?, false))
        })?;
        Ok(EdgeSplit {
            vertex,
            edges: [0, 1].map(|index| Handle::new(pieces[index].entity)),
        })
    })
}

/// The distance of a cut that leaves something on both sides, or else the end of a sentence that
/// says why not.
pub fn inside(length: f64, at: Along) -> Result<f64, String> {
    let distance = at.distance(length);
    if distance > 2.0 * SAME_POINT && distance < length - 2.0 * SAME_POINT {
        return Ok(distance);
    }
    Err(format!(
        "is {length:.6} m long, and cannot be cut at {at:?}: a cut must fall between its ends"
    ))
}

/// Cuts an Edge at Vertices that lie on or near it, given with their distances in rising order.
/// `provide` turns each piece into an Edge, and says whether that runs the other way.
pub(crate) fn cut(
    tx: &mut Transaction,
    edge: Handle<Edge>,
    curve: &Curve,
    cuts: &[(f64, Handle<Vertex>)],
    mut provide: impl FnMut(&mut Transaction, Edge, &Curve) -> Result<(Handle<Edge>, bool)>,
) -> Result<Vec<Piece>> {
    let view = tx.get(edge)?;
    let (mut exact, first_new) = (
        is_clear_of_neighbours(view, curve, cuts)?,
        tx.store().next_id(),
    );
    let (mut from, last) = ((0.0, view.start, curve.start()), (curve.length(), view.end));
    let (mut sizes, mut turned) = (
        SmallVec::<[(Entity, f64); 2]>::new(),
        SmallVec::<[bool; 8]>::new(),
    );
    for &(distance, vertex) in cuts.iter().chain([&last]) {
        let (part, point) = (curve.part(from.0, distance), tx.get(vertex)?.point);
        exact &= point.distance(part.end()) <= ROUNDING;
        let shape = part
            .shape()
            .stretched(from.2 - part.start(), point - part.end());
        let actual = Curve::new(from.2, point, &shape)?;
        let (piece, reversed) = provide(tx, Edge::new(from.1, vertex, shape), &actual)?;
        // A piece that was there before may be a curve that only runs close by. If it is the same,
        // it was in no valid Path, Face or Sheet with this Edge, and nor was a Vertex that
        // lies on it.
        exact &= tx.store().id(piece).is_some_and(|id| id.0 >= first_new)
            || (actual.is_line() && tx.get(piece)?.shape.is_line());
        sizes.push((piece.entity(), distance - from.0));
        turned.push(reversed);
        from = (distance, vertex, point);
    }
    let mut pieces = Piece::in_a_row(&sizes);
    pieces
        .iter_mut()
        .zip(turned)
        .for_each(|(piece, reversed)| piece.reversed = reversed);
    if exact {
        tx.follow_exact_split(edge, &pieces)?;
    } else {
        tx.follow_split(edge, &pieces)?;
    }
    Ok(pieces)
}

/// A new Vertex on an Edge can break a rule only by touching another Edge that leaves the same end
/// at a sharp angle, in one Path, Face or Sheet. The margin allows for a Face being seen along a
/// normal that it strays from.
fn is_clear_of_neighbours(
    edge: View<'_, Edge>,
    curve: &Curve,
    cuts: &[(f64, Handle<Vertex>)],
) -> Result<bool> {
    let may_clash = |other: View<Edge>| {
        let in_one_path = other
            .paths()
            .any(|path| edge.paths().any(|own| own.entity() == path.entity()));
        in_one_path || (edge.faces().next().is_some() && other.faces().next().is_some())
    };
    for (end, cut) in edge
        .vertices()?
        .into_iter()
        .zip([cuts.first(), cuts.last()])
    {
        let point = curve.point_at(cut.map_or(0.0, |(distance, _)| *distance));
        for other in end.edges().filter(|other| other.entity() != edge.entity()) {
            if other.curve()?.distance_to(point) <= 3.0 * JOIN && may_clash(other) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Cuts an Edge at a Vertex that lies on or near it.
pub fn cut_at(tx: &mut Transaction, edge: Handle<Edge>, vertex: Handle<Vertex>) -> Result<()> {
    let (view, curve) = (tx.get(edge)?, tx.get(edge)?.curve()?);
    let at = inside(
        curve.length(),
        Along::Distance(curve.closest(tx.get(vertex)?.point)),
    );
    let distance = at.map_err(|what| view.error(codes::BAD_POSITION, what))?;
    tx.attempt(|tx| {
        cut(tx, edge, &curve, &[(distance, vertex)], |tx, piece, _| {
            Ok((tx.add(piece)?, false))
        })
        .map(drop)
    })
}
