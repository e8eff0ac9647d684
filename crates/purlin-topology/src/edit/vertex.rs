//! Merging two Vertices, and moving one.

use glam::DVec3;
use purlin_core::internal::{ShapeInternals, TopologyEvents};
use purlin_core::{Edge, Handle, Piece, Result, SAME_POINT, Transaction, Vertex, View, codes};

use super::merge_edges::merge_if_twins;
use super::reshape::reshaping;

/// Moves all that is at `other` to `keep`. Edges that then coincide become one. It is refused if
/// the two are the same, or if an Edge runs between them.
pub(crate) fn merge_vertices(
    tx: &mut Transaction,
    keep: Handle<Vertex>,
    other: Handle<Vertex>,
) -> Result<()> {
    let store = tx.store();
    let view = tx.get(other)?;
    let between = view.edges().find(|edge| edge.ends().contains(&keep));
    if keep == other || between.is_some() {
        let why = match between {
            Some(edge) => format!("{edge} would collapse"),
            None => "they are the same".into(),
        };
        let fault = format!("and {} cannot be merged: {why}", store.describe(keep));
        return Err(view
            .error(codes::CANNOT_MERGE, fault)
            .about(store, keep)
            .into());
    }
    // Neither part is reversed. The merge keeps `keep`, and removes `other`.
    let parts = [Piece::whole(keep, false), Piece::whole(other, false)];
    tx.attempt(|tx| {
        reshaping(tx, [other], |tx| tx.follow_merge(&parts, keep))?;
        merge_twins_at(tx, keep)
    })
}

/// An Edge as it is seen from one of its Vertices.
struct Spoke {
    edge: Handle<Edge>,
    far_end: Handle<Vertex>,
}

/// Merges each Edge at a Vertex into the first one before it that runs along the same curve.
///
/// Curves are the same if they stay within `SAME_POINT`, 1 µm, of each other.
fn merge_twins_at(tx: &mut Transaction, hub: Handle<Vertex>) -> Result<()> {
    let spoke = |edge: View<'_, Edge>| Spoke {
        edge: edge.handle(),
        far_end: if edge.start == hub {
            edge.end
        } else {
            edge.start
        },
    };
    let spokes: Vec<Spoke> = tx.get(hub)?.edges().map(spoke).collect();
    for (place, twin) in spokes.iter().enumerate() {
        for earlier in &spokes[..place] {
            // An earlier Edge is gone if it has itself been merged into another.
            if earlier.far_end == twin.far_end
                && tx.store().contains(earlier.edge)
                && merge_if_twins(tx, earlier.edge, twin.edge, SAME_POINT)?
            {
                break;
            }
        }
    }
    Ok(())
}

/// Moves a Vertex to a point, and bends the curved Edges at it to match.
pub(crate) fn move_vertex(tx: &mut Transaction, vertex: Handle<Vertex>, to: DVec3) -> Result<()> {
    let view = tx.get(vertex)?;
    let move_of = |end: Handle<Vertex>| {
        if end == vertex {
            to - view.point
        } else {
            DVec3::ZERO
        }
    };
    let mut bent_edges = Vec::new();
    for edge in view.edges() {
        if !edge.shape.is_line() {
            // Each point of the shape takes a blend of the moves of the two ends.
            let shape = edge.shape.stretched(move_of(edge.start), move_of(edge.end));
            bent_edges.push((edge.handle(), Edge::new(edge.start, edge.end, shape)));
        }
    }
    tx.place_vertex(vertex, to)?;
    for (edge, bent) in bent_edges {
        tx.place_edge(edge, bent)?;
    }
    Ok(())
}
