//! The Edges of a Path after one of them is split, or several are merged.
//!
//! A `Piece` is one piece of a split or one part of a merge. Its span is where it lies in the
//! whole, from 0 to 1, and its share is the size of that span. Parts that coincide each span the
//! whole. It is `reversed` if it runs against the whole. A use of an Edge is `forward` if the Path
//! runs from the Edge's start to its end.

use bevy_ecs::entity::Entity;

use super::path::{Edges, OrientedEdgeAspect};
use crate::{Handle, Piece};

/// The Edges of a Path, with each use of `old` replaced by its pieces, in the order and direction
/// in which the Path runs along them.
///
/// ```text
///   the Edge     o-------- old ------->o     =>     o--- 1 --->o--- 2 --->o
///   a Path       forward along old           =>     forward along 1, forward along 2
///   another      backward along old          =>     backward along 2, backward along 1
/// ```
pub(super) fn after_split(edges: &[OrientedEdgeAspect], old: Entity, pieces: &[Piece]) -> Edges {
    let mut new_edges = Edges::with_capacity(edges.len() + pieces.len());
    for used in edges {
        let along_piece = |piece: &Piece| OrientedEdgeAspect {
            edge: Handle::new(piece.entity),
            forward: used.forward != piece.reversed,
        };
        if used.edge.entity() != old {
            new_edges.push(*used);
        } else if used.forward {
            new_edges.extend(pieces.iter().map(along_piece));
        } else {
            new_edges.extend(pieces.iter().rev().map(along_piece));
        }
    }
    new_edges
}

/// Whether a merge may change the Vertex at which a Path starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathStart {
    /// It may not, since places on a Wire are measured from its start.
    Fixed,
    /// It may, since a Loop bounds the same region wherever it starts.
    Free,
}

/// A Path's run along one part of a merged Edge, in fractions of the merged Edge.
struct Passage {
    enters_at: f64,
    leaves_at: f64,
}

impl Passage {
    /// The run that one use of an Edge makes. `None` if the Edge is not one of the parts.
    fn of(used: &OrientedEdgeAspect, parts: &[Piece]) -> Option<Self> {
        let part = parts
            .iter()
            .find(|part| part.entity == used.edge.entity())?;
        let runs_with_whole = used.forward != part.reversed;
        Some(if runs_with_whole {
            Self {
                enters_at: part.span.start,
                leaves_at: part.span.end,
            }
        } else {
            Self {
                enters_at: part.span.end,
                leaves_at: part.span.start,
            }
        })
    }
}

/// Whether a fraction of an Edge is its start or its end. The test is exact, since the spans of the
/// parts of a merge start at exactly 0 and end at exactly 1.
fn is_an_end(fraction: f64) -> bool {
    fraction == 0.0 || fraction == 1.0
}

/// The Edges of a Path, with each run along all the parts replaced by one use of `new`.
///
/// `None` if the Path ends or turns off between two parts, or starts there and its start is fixed.
///
/// ```text
///   o--- 1 --->o--- 2 --->o       =>     o-------- new ------->o
///
///   o--- 1 --->o    2     o       =>     None
///              |
///              v
/// ```
pub(super) fn after_merge(
    edges: &[OrientedEdgeAspect],
    parts: &[Piece],
    new: Entity,
    start: PathStart,
) -> Option<Edges> {
    // The walk must start at a Vertex that the merge keeps.
    let leaves_a_kept_vertex =
        |used| Passage::of(used, parts).is_none_or(|passage| is_an_end(passage.enters_at));
    let first = edges.iter().position(leaves_a_kept_vertex)?;
    if first > 0 && start == PathStart::Fixed {
        return None;
    }

    let mut new_edges = Edges::new();
    // While the walk is between two parts, the fraction of the merged Edge that it has reached.
    let mut part_way: Option<f64> = None;
    for used in edges[first..].iter().chain(&edges[..first]) {
        let Some(passage) = Passage::of(used, parts) else {
            if part_way.is_some() {
                return None;
            }
            new_edges.push(*used);
            continue;
        };
        let follows_on = match part_way {
            Some(reached) => reached == passage.enters_at,
            None => is_an_end(passage.enters_at),
        };
        if !follows_on {
            return None;
        }
        if is_an_end(passage.leaves_at) {
            part_way = None;
            new_edges.push(OrientedEdgeAspect {
                edge: Handle::new(new),
                forward: passage.leaves_at == 1.0,
            });
        } else {
            part_way = Some(passage.leaves_at);
        }
    }
    if part_way.is_some() {
        // The Path ends between two parts.
        return None;
    }
    Some(new_edges)
}
