//! Making one Edge of two: of two that lie end to end, or of twins, which run along the same curve
//! between the same Vertices.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use purlin_core::internal::CurveInternals;
use purlin_core::{
    Edge, ElementId, Finding, Handle, OrientedEdgeAspect, Piece, Result, SAME_POINT, Store,
    Transaction, View, codes,
};

use super::reshape::reshape_edge;
use crate::kernel::coincide::{Sense, same_curve};

/// Replaces two Edges that lie end to end on one curve by one, which runs the way of the first.
///
/// ```text
/// o-----o-----o   becomes   o-----------o
/// ```
///
/// Two Edges can meet at both their ends, so each way of putting them in a row is tried. If none
/// will do, the refusal gives the reason against the last row in which they met.
pub(crate) fn merge_edges(
    tx: &mut Transaction,
    first: Handle<Edge>,
    second: Handle<Edge>,
) -> Result<Handle<Edge>> {
    let store = tx.store();
    let refuse = |why: &str| refusal(store, [first, second], why);
    let mut fault = refuse("they do not meet end to end");
    for [leading, trailing] in rows_of(first.into(), second.into()) {
        let [start, joint] = leading.ends(store)?;
        let [trailing_start, end] = trailing.ends(store)?;
        // The row must meet at a joint, and neither Edge may be closed.
        if first == second || joint != trailing_start || start == joint || end == joint {
            continue;
        }
        let merging = [first.entity(), second.entity()];
        if let Some(user) = store.users(joint).find(|user| !merging.contains(user)) {
            let why = format!("{} needs the Vertex between them", store.describe(user));
            fault = refuse(&why).about(store, user);
            continue;
        }
        let before = leading.curve(store)?;
        let after = trailing.curve(store)?;
        let Some(whole) = before.joined(&after) else {
            fault = refuse("they do not lie on one curve").at(before.end());
            continue;
        };
        // Each part gets its share of the merged length, and is reversed if it runs against the
        // merged Edge.
        let mut parts = Piece::in_a_row(&[
            (leading.edge.entity(), before.length()),
            (trailing.edge.entity(), after.length()),
        ]);
        for (part, used) in parts.iter_mut().zip([leading, trailing]) {
            part.reversed = !used.forward;
        }
        return tx.attempt(|tx| {
            let merged = tx.add(Edge::new(start, end, whole.shape()))?;
            tx.follow_merge(&parts, merged)?;
            Ok(merged)
        });
    }
    Err(fault.about(store, second).into())
}

/// The four ways to put two Edges one after the other while the first keeps its direction.
fn rows_of(first: OrientedEdgeAspect, second: OrientedEdgeAspect) -> [[OrientedEdgeAspect; 2]; 4] {
    [
        [first, second],
        [first, second.reversed()],
        [second, first],
        [second.reversed(), first],
    ]
}

/// The error that says why two Edges cannot be merged.
fn refusal(store: Store<'_>, [first, second]: [Handle<Edge>; 2], why: &str) -> Finding {
    let fault = format!("and {} cannot be merged: {why}", store.describe(second));
    store.error(first, codes::CANNOT_MERGE, fault)
}

/// Puts `new` in the place of `old` in every Path, and removes `old`. The two must have the same
/// Vertices.
pub(crate) fn replace_edge(
    tx: &mut Transaction,
    old: Handle<Edge>,
    new: Handle<Edge>,
) -> Result<()> {
    let before = tx.get(old)?;
    let after = tx.get(new)?;
    let has_same_ends = before.ends() == after.ends() || before.ends() == [after.end, after.start];
    if old == new || !has_same_ends {
        let fault = "can be replaced only by another Edge between its Vertices";
        return Err(before.error(codes::CANNOT_MERGE, fault).into());
    }
    let reversed = if after.start == after.end {
        turn_opposite_ways(before, after)?
    } else {
        before.start != after.start
    };
    // An Edge whose shape does not fit its Vertices has no curve to follow, and is refused at
    // commit.
    let curve = after.curve().ok();
    let shape = curve.map(|curve| if reversed { curve.reversed() } else { curve }.shape());
    tx.attempt(|tx| {
        // The old Edge takes the new shape first, so that the loads along it follow.
        if let Some(shape) = shape {
            reshape_edge(tx, old, shape)?;
        }
        // The flag of each part says whether it runs against the result.
        tx.follow_merge(
            &[Piece::whole(new, false), Piece::whole(old, reversed)],
            new,
        )
    })
}

/// Whether the normals of the areas that two closed Edges enclose point against each other.
fn turn_opposite_ways(first: View<'_, Edge>, second: View<'_, Edge>) -> Result<bool> {
    // Round a closed curve, the swept area is the enclosed area times its normal.
    let first = first.curve()?;
    let second = second.curve()?;
    Ok(first
        .swept_area(first.start())
        .dot(second.swept_area(second.start()))
        < 0.0)
}

/// Merges `twin` into `keep` if the two stay within reach of each other, and says whether it did.
/// They must have the same Vertices.
pub(crate) fn merge_if_twins(
    tx: &mut Transaction,
    keep: Handle<Edge>,
    twin: Handle<Edge>,
    reach: f64,
) -> Result<bool> {
    // `same_curve` says whether the second curve runs with or against the first, and gives `None`
    // if they part by more than the reach.
    let Some(sense) = same_curve(&tx.get(keep)?.curve()?, &tx.get(twin)?.curve()?, reach) else {
        return Ok(false);
    };
    let reversed = sense == Sense::Opposite;
    // The flag of each part says whether it runs against the result. The merge removes `twin`.
    tx.follow_merge(
        &[Piece::whole(keep, false), Piece::whole(twin, reversed)],
        keep,
    )?;
    Ok(true)
}

/// An Edge, with a key that is the same for all Edges between the same two Vertices.
struct KeyedEdge {
    /// The ids of its Vertices, the lower first.
    ends: [Option<ElementId>; 2],
    handle: Handle<Edge>,
}

/// Makes one Edge of all that run along the same curve between the same Vertices, where that breaks
/// no rule.
pub fn share_twins(tx: &mut Transaction) -> Result<()> {
    let store = tx.store();
    let keyed = |edge: View<'_, Edge>| {
        let [start, end] = edge.ends().map(|vertex| store.id(vertex));
        KeyedEdge {
            ends: [start.min(end), start.max(end)],
            handle: edge.handle(),
        }
    };
    let mut edges: Vec<KeyedEdge> = store.all::<Edge>().map(keyed).collect();
    edges.sort_by_key(|edge| edge.ends);
    for with_same_ends in edges.chunk_by(|a, b| a.ends == b.ends) {
        for (place, twin) in with_same_ends.iter().enumerate() {
            for earlier in &with_same_ends[..place] {
                if merge_if_harmless(tx, earlier.handle, twin.handle) {
                    break;
                }
            }
        }
    }
    Ok(())
}

/// Merges `twin` into `keep`, and says whether it did. Nothing changes if they are not twins, if
/// one is gone, or if the merge is refused or breaks a rule.
fn merge_if_harmless(tx: &mut Transaction, keep: Handle<Edge>, twin: Handle<Edge>) -> bool {
    let outcome = tx.attempt(|tx| {
        let merged = merge_if_twins(tx, keep, twin, SAME_POINT)?;
        if merged {
            tx.check()?;
        }
        Ok(merged)
    });
    outcome == Ok(true)
}
