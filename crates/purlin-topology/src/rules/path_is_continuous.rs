//! The Edges of a Path run head to tail.
//!
//! A stroke is an Edge as the Path runs along it. Its `start` and `end` are Vertices, and they and
//! its curve are in the direction of the Path. Its `id` is the Edge.

use purlin_core::{Path, Result, codes};

use crate::kernel::stroke::Stroke;

/// Refuses a Path in which a stroke does not start at the Vertex where the one before it ends.
pub(super) fn check(path: Path<'_>, strokes: &[Stroke]) -> Result<()> {
    let first_break = strokes
        .array_windows()
        .find(|[before, after]| before.end != after.start);
    let Some([before, after]) = first_break else {
        return Ok(());
    };
    let store = path.store();
    let fault = format!(
        "is broken: Edge {} ends at Vertex {}, but Edge {} starts at Vertex {}",
        store.label(before.id),
        store.label(before.end),
        store.label(after.id),
        store.label(after.start)
    );
    let finding = store
        .error(path.entity(), codes::PATH_BROKEN, fault)
        .about(store, before.end)
        .about(store, after.start);
    let gap = before.curve.end().distance(after.curve.start());
    Err(finding.at(before.curve.end()).measuring(gap).into())
}
