//! Cutting an Edge into pieces.
//!
//! ```text
//! o-----------o   becomes   o-----o-----o
//! ```

use glam::DVec3;
use purlin_core::internal::{ROUNDING, SaveElements, ShapeInternals, TopologyEvents};
use purlin_core::{
    Along, Curve, Edge, ElementId, Entity, Handle, JOIN, OrientedEdgeAspect, Piece, Result,
    SAME_POINT, Transaction, Vertex, View, codes,
};
use smallvec::SmallVec;

/// A cut must leave pieces longer than this, in metres. It keeps them well clear of
/// [`SAME_POINT`], at which an Edge counts as having no length.
pub(crate) const SHORTEST_PIECE: f64 = 2.0 * SAME_POINT;
/// A cut within this distance of a neighbouring Edge, in metres, may count as touching it. The
/// rules look at a Face along its normal, and a Face may stray from its plane by [`JOIN`], 1 mm, on
/// either side. So Edges that are apart in space can touch in that view.
const NEIGHBOUR_CLEARANCE: f64 = 3.0 * JOIN;

/// What [`split_edge`](crate::TopologyEdits::split_edge) made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EdgeSplit {
    /// The Vertex at the cut.
    pub vertex: Handle<Vertex>,
    /// The piece before the cut, and the piece after it.
    pub edges: [Handle<Edge>; 2],
}

/// A Vertex at which an Edge is to be cut. It lies on or near the Edge.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// How far along the Edge the cut is, in metres.
    pub(crate) distance: f64,
    pub(crate) vertex: Handle<Vertex>,
}

/// Where a piece starts or ends.
#[derive(Clone, Copy)]
struct PieceEnd {
    /// How far along the whole Edge it is, in metres.
    distance: f64,
    vertex: Handle<Vertex>,
    /// Where the Vertex is, which may be beside the Edge.
    point: DVec3,
}

/// Cuts an Edge in two at a new Vertex.
pub(crate) fn split_edge(tx: &mut Transaction, edge: Handle<Edge>, at: Along) -> Result<EdgeSplit> {
    let view = tx.get(edge)?;
    let curve = view.curve()?;
    let distance =
        distance_of_cut(curve.length(), at).map_err(|why| view.error(codes::BAD_POSITION, why))?;
    tx.attempt(|tx| {
        let vertex = tx.add(Vertex::at(curve.point_at(distance)))?;
        let pieces = cut(tx, edge, &curve, &[Cut { distance, vertex }], add_piece)?;
        let edges = [Handle::new(pieces[0].entity), Handle::new(pieces[1].entity)];
        Ok(EdgeSplit { vertex, edges })
    })
}

/// Cuts an Edge at a Vertex that lies on or near it.
pub fn cut_at(tx: &mut Transaction, edge: Handle<Edge>, vertex: Handle<Vertex>) -> Result<()> {
    let view = tx.get(edge)?;
    let curve = view.curve()?;
    let at = Along::Distance(curve.closest(tx.get(vertex)?.point));
    let distance =
        distance_of_cut(curve.length(), at).map_err(|why| view.error(codes::BAD_POSITION, why))?;
    tx.attempt(|tx| cut(tx, edge, &curve, &[Cut { distance, vertex }], add_piece))?;
    Ok(())
}

/// The distance in metres from the start at which `at` cuts something of this length. If the cut
/// would not leave a piece on both sides, the error says so, as a sentence without its subject.
pub fn distance_of_cut(length: f64, at: Along) -> Result<f64, String> {
    let distance = at.distance(length);
    if is_between_the_ends(length, distance) {
        return Ok(distance);
    }
    Err(format!(
        "is {length:.6} m long, and cannot be cut at {at:?}: a cut must fall between its ends"
    ))
}

/// Whether a cut at this distance leaves more than [`SHORTEST_PIECE`] of a length on both sides.
pub(crate) fn is_between_the_ends(length: f64, distance: f64) -> bool {
    distance > SHORTEST_PIECE && distance < length - SHORTEST_PIECE
}

/// The way of providing a piece for [`cut`] that always adds a new Edge.
pub(crate) fn add_piece(
    tx: &mut Transaction,
    piece: Edge,
    _: &Curve,
) -> Result<OrientedEdgeAspect> {
    Ok(tx.add(piece)?.into())
}

/// Cuts an Edge, whose curve is given, at cuts in rising order. Returns the pieces from its start
/// to its end. A piece is bent to reach a Vertex that lies beside the Edge.
///
/// `provide` is given each piece and its curve. It answers with the Edge that is to stand for the
/// piece, new or not, oriented the way that the whole runs.
pub(crate) fn cut(
    tx: &mut Transaction,
    edge: Handle<Edge>,
    curve: &Curve,
    cuts: &[Cut],
    mut provide: impl FnMut(&mut Transaction, Edge, &Curve) -> Result<OrientedEdgeAspect>,
) -> Result<Vec<Piece>> {
    let view = tx.get(edge)?;
    // A split is exact if it can break no rule, so that what holds the Edge need not be checked.
    let mut is_exact = is_clear_of_neighbours(view, curve, cuts)?;
    // Ids only grow, so an Edge that is added from here on has at least this id.
    let first_new_id = tx.store().next_id();
    let far_end = Cut {
        distance: curve.length(),
        vertex: view.end,
    };

    let mut from = PieceEnd {
        distance: 0.0,
        vertex: view.start,
        point: curve.start(),
    };
    let mut lengths = SmallVec::<[(Entity, f64); 2]>::new();
    let mut runs_forward = SmallVec::<[bool; 8]>::new();
    for &Cut { distance, vertex } in cuts.iter().chain([&far_end]) {
        let to = PieceEnd {
            distance,
            vertex,
            point: tx.get(vertex)?.point,
        };
        let part = curve.part(from.distance, to.distance);
        // A Vertex more than `ROUNDING`, 10 nm, beside the Edge bends the piece.
        is_exact &= to.point.distance(part.end()) <= ROUNDING;
        // `stretched` takes the moves of the start and of the end, and blends them along the shape.
        let shape = part
            .shape()
            .stretched(from.point - part.start(), to.point - part.end());
        let bent = Curve::new(from.point, to.point, &shape)?;
        let piece = provide(tx, Edge::new(from.vertex, to.vertex, shape), &bent)?;

        // An existing Edge that stands for the piece may be a curve that only runs close by, so the
        // split stays exact only if both are straight. That Edge then lies along the Edge being
        // cut, so no valid Path, Face or Sheet held them both. The same is true of an existing
        // Vertex that lies on the Edge being cut.
        let is_new = tx
            .store()
            .id(piece.edge)
            .is_some_and(|ElementId(id)| id >= first_new_id);
        is_exact &= is_new || (bent.is_line() && tx.get(piece.edge)?.shape.is_line());
        lengths.push((piece.edge.entity(), to.distance - from.distance));
        runs_forward.push(piece.forward);
        from = to;
    }

    // Each piece gets its share of the length. The split then removes the whole Edge.
    let mut pieces = Piece::in_a_row(&lengths);
    for (piece, forward) in pieces.iter_mut().zip(runs_forward) {
        piece.reversed = !forward;
    }
    if is_exact {
        tx.follow_exact_split(edge, &pieces)?;
    } else {
        tx.follow_split(edge, &pieces)?;
    }
    Ok(pieces)
}

/// Whether the first and the last cut keep clear of the other Edges at the ends next to them.
///
/// A new Vertex on an Edge can break a rule only by touching another Edge that leaves the same end
/// at a sharp angle, in one Path, Face or Sheet.
fn is_clear_of_neighbours(edge: View<'_, Edge>, curve: &Curve, cuts: &[Cut]) -> Result<bool> {
    let [start, end] = edge.vertices()?;
    for (vertex, nearest_cut) in [(start, cuts.first()), (end, cuts.last())] {
        // Every caller gives at least one cut, so the fallback of 0 is never taken.
        let point = curve.point_at(nearest_cut.map_or(0.0, |cut| cut.distance));
        for neighbour in vertex.edges() {
            if neighbour.entity() != edge.entity()
                && neighbour.curve()?.distance_to(point) <= NEIGHBOUR_CLEARANCE
                && may_be_checked_together(edge, neighbour)
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether two Edges are in one Path, or could be in one Face or Sheet because each is in a Face.
fn may_be_checked_together(edge: View<'_, Edge>, neighbour: View<'_, Edge>) -> bool {
    let holds_edge = |path: Entity| edge.paths().any(|other| other.entity() == path);
    let are_in_one_path = neighbour.paths().any(|path| holds_edge(path.entity()));
    are_in_one_path || (edge.faces().next().is_some() && neighbour.faces().next().is_some())
}
