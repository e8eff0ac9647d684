//! Making one Edge of two.

use purlin_core::internal::CurveInternals;
use purlin_core::{Edge, Handle, OrientedEdgeAspect, Piece, Result, Transaction, codes};

use super::build::same_curve;

pub(crate) fn merge_edges(
    tx: &mut Transaction,
    a: Handle<Edge>,
    b: Handle<Edge>,
) -> Result<Handle<Edge>> {
    let store = tx.store();
    let refuse = |why: String| {
        store.error(
            a,
            codes::CANNOT_MERGE,
            format!("and {} cannot be merged: {why}", store.describe(b)),
        )
    };
    let (first, second) = (OrientedEdgeAspect::from(a), OrientedEdgeAspect::from(b));
    let mut fault = refuse("they do not meet end to end".into());
    for row in [
        [first, second],
        [first, second.reversed()],
        [second, first],
        [second.reversed(), first],
    ] {
        let ([start, joint], [next, end]) = (row[0].ends(store)?, row[1].ends(store)?);
        if a == b || joint != next || start == joint || end == joint {
            continue;
        }
        if let Some(other) = store
            .users(joint)
            .find(|user| ![a.entity(), b.entity()].contains(user))
        {
            fault = refuse(format!(
                "{} needs the Vertex between them",
                store.describe(other)
            ))
            .about(store, other);
            continue;
        }
        let (before, after) = (row[0].curve(store)?, row[1].curve(store)?);
        let Some(whole) = before.joined(&after) else {
            fault = refuse("they do not lie on one curve".into()).at(before.end());
            continue;
        };
        let mut parts = Piece::in_a_row(&[
            (row[0].edge.entity(), before.length()),
            (row[1].edge.entity(), after.length()),
        ]);
        parts
            .iter_mut()
            .zip(row)
            .for_each(|(part, used)| part.reversed = !used.forward);
        return tx.attempt(|tx| {
            let new = tx.add(Edge::new(start, end, whole.shape()))?;
            tx.follow_merge(&parts, new)?;
            Ok(new)
        });
    }
    Err(fault.about(store, b).into())
}

pub(crate) fn replace_edge(
    tx: &mut Transaction,
    old: Handle<Edge>,
    new: Handle<Edge>,
) -> Result<()> {
    let (before, after) = (tx.get(old)?, tx.get(new)?);
    let reversed = match after.ends() {
        [start, end]
            if old == new || (before.ends() != [start, end] && before.ends() != [end, start]) =>
        {
            return Err(before
                .error(
                    codes::CANNOT_MERGE,
                    "can be replaced only by another Edge between its Vertices",
                )
                .into());
        }
        [start, end] if start != end => before.start != start,
        _ => {
            before
                .curve()?
                .swept_area(before.curve()?.start())
                .dot(after.curve()?.swept_area(after.curve()?.start()))
                < 0.0
        }
    };
    tx.follow_merge(
        &[Piece::whole(new, false), Piece::whole(old, reversed)],
        new,
    )
}

/// Merges `twin` into `keep` if the two run along one curve. They must have the same Vertices.
pub(crate) fn merge_if_twins(
    tx: &mut Transaction,
    keep: Handle<Edge>,
    twin: Handle<Edge>,
    reach: f64,
) -> Result<bool> {
    let Some(reversed) = same_curve(&tx.get(keep)?.curve()?, &tx.get(twin)?.curve()?, reach) else {
        return Ok(false);
    };
    tx.follow_merge(
        &[Piece::whole(keep, false), Piece::whole(twin, reversed)],
        keep,
    )
    .map(|()| true)
}

/// Makes one Edge of all that run along the same curve between the same Vertices, where that breaks
/// no rule.
pub fn share_twins(tx: &mut Transaction) -> Result<()> {
    let store = tx.store();
    let key = |edge: &Edge| {
        [
            store.id(edge.start).min(store.id(edge.end)),
            store.id(edge.start).max(store.id(edge.end)),
        ]
    };
    let mut edges: Vec<_> = store
        .all::<Edge>()
        .map(|edge| (key(&edge), edge.handle()))
        .collect();
    edges.sort_by_key(|(ends, _)| *ends);
    for alike in edges.chunk_by(|a, b| a.0 == b.0) {
        for (index, (_, twin)) in alike.iter().enumerate().skip(1) {
            let mut merges = |keep| {
                tx.attempt(|tx| {
                    Ok(merge_if_twins(tx, keep, *twin, purlin_core::SAME_POINT)?
                        && tx.check().map(|()| true)?)
                })
            };
            let _ = alike[..index]
                .iter()
                .any(|(_, keep)| merges(*keep) == Ok(true));
        }
    }
    Ok(())
}
