//! The Edges of a Path run head to tail.

use purlin_core::{Path, Result, codes};

use crate::kernel::clash::Stroke;

pub(super) fn check(path: Path<'_>, strokes: &[Stroke]) -> Result<()> {
    let Some([before, after]) = strokes
        .array_windows()
        .find(|[a, b]| a.ends[1] != b.ends[0])
    else {
        return Ok(());
    };
    let store = path.store();
    let [edge, reached, next, left] =
        [before.id, before.ends[1], after.id, after.ends[0]].map(|e| store.label(e));
    let what = format!(
        "is broken: Edge {edge} ends at Vertex {reached}, but Edge {next} starts at Vertex {left}"
    );
    let finding = store
        .error(path.entity(), codes::PATH_BROKEN, what)
        .about(store, before.ends[1])
        .about(store, after.ends[0]);
    Err(finding
        .at(before.curve.end())
        .measuring(before.curve.end().distance(after.curve.start()))
        .into())
}
