//! Taking away an Edge whose two ends have come to one point.

use purlin_core::{Edge, Handle, Loop, Piece, Result, Transaction, Wire};

/// Takes an Edge out of every Path, and makes one Vertex of its two. The older lives on, unless
/// only the other has a name.
pub(super) fn collapse(tx: &mut Transaction, edge: Handle<Edge>) -> Result<()> {
    let store = tx.store();
    let view = store.get(edge)?;
    let mut ends = view.ends();
    ends.sort_by_key(|end| (store.name(*end).is_none(), store.id(*end)));
    let paths: Vec<_> = view.paths().map(|path| path.entity()).collect();
    for path in paths {
        if tx.store().cast::<Wire>(path).is_some() {
            tx.update(Handle::<Wire>::new(path), |wire| {
                wire.edges.retain(|used| used.edge != edge);
            })?;
        } else {
            tx.update(Handle::<Loop>::new(path), |ring| {
                ring.edges.retain(|used| used.edge != edge);
            })?;
        }
    }
    // Neither part is reversed. The merge leaves the Edge with one Vertex at both its ends.
    let [keep, other] = ends;
    if keep != other {
        tx.follow_merge(
            &[Piece::whole(keep, false), Piece::whole(other, false)],
            keep,
        )?;
    }
    tx.clear_unused([edge])
}
