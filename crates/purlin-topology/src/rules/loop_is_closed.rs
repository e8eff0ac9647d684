//! A Loop ends at the Vertex where it starts.
//!
//! A stroke is an Edge as the Loop runs along it. Its `start` and `end` are Vertices, and they and
//! its curve are in the direction of the Loop.

use purlin_core::{Loop, Result, View, codes};

use crate::kernel::stroke::Stroke;

/// Refuses a Loop whose last stroke does not end at the Vertex where the first starts.
pub(super) fn check(closed: View<'_, Loop>, strokes: &[Stroke]) -> Result<()> {
    // A Loop with no Edges has been refused by an earlier rule.
    let (Some(first), Some(last)) = (strokes.first(), strokes.last()) else {
        return Ok(());
    };
    if first.start == last.end {
        return Ok(());
    }
    let store = closed.store();
    let fault = format!(
        "is open: it starts at Vertex {} and ends at Vertex {}",
        store.label(first.start),
        store.label(last.end)
    );
    let finding = closed
        .error(codes::LOOP_OPEN, fault)
        .about(store, first.start)
        .about(store, last.end);
    let gap = last.curve.end().distance(first.curve.start());
    Err(finding.at(last.curve.end()).measuring(gap).into())
}
