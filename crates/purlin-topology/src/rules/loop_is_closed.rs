//! A Loop ends at the Vertex where it starts.

use purlin_core::{Loop, Result, View, codes};

use crate::kernel::clash::Stroke;

pub(super) fn check(closed: View<'_, Loop>, strokes: &[Stroke]) -> Result<()> {
    let (store, Some(first), Some(last)) = (closed.store(), strokes.first(), strokes.last()) else {
        return Ok(());
    };
    let (start, end) = (first.ends[0], last.ends[1]);
    if start == end {
        return Ok(());
    }
    let what = format!(
        "is open: it starts at Vertex {} and ends at Vertex {}",
        store.label(start),
        store.label(end)
    );
    let finding = closed
        .error(codes::LOOP_OPEN, what)
        .about(store, start)
        .about(store, end)
        .at(last.curve.end());
    Err(finding
        .measuring(last.curve.end().distance(first.curve.start()))
        .into())
}
