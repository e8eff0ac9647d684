//! Loads that are placed by lengths keep those lengths when their curve gets longer or shorter.

use purlin_core::{Context, Finding, JOIN, Measure, Resize, Result, codes};

use super::hosting::Load;

/// What is left of a load's span on its resized curve.
pub(super) struct KeptSpan {
    /// Its ends, as fractions of the curve's new length.
    pub(super) on_curve: [f64; 2],
    /// Its ends, as fractions of the span that the load had.
    pub(super) of_load: [f64; 2],
}

/// Gives a load over a span of a curve the place that it has after a resize. `load_on` makes the
/// load for what is left of the span. A part that the curve no longer reaches is cut off, and a
/// load that it does not reach at all is deleted. A warning says so, unless only 1 mm is lost.
pub(super) fn follow_with_span<L: Load>(
    span: [f64; 2],
    measure: Measure,
    resize: Resize,
    cx: &mut Context,
    load_on: impl FnOnce(KeptSpan) -> L,
) -> Result<()> {
    if measure == Measure::Fraction {
        return Ok(());
    }
    let [from, to] = span.map(|end| resize.fraction(end, measure));
    let on_curve @ [start, end] = [from, to].map(|end| end.clamp(0.0, 1.0));
    let lost = ((to - from) - (end - start)) * resize.after;
    if start >= end {
        warn_of_short_host("is deleted, since it lies", lost, resize, cx);
        return cx.tx.delete(cx.entity());
    }
    if lost > JOIN {
        let change = format!("loses the {lost:.3} m of its length that lie");
        warn_of_short_host(&change, lost, resize, cx);
    }
    let of_load = on_curve.map(|at| (at - from) / (to - from));
    cx.tx
        .set(cx.entity(), load_on(KeptSpan { on_curve, of_load }))
}

/// Warns that the host of a load no longer reaches it. `change` says what becomes of the load, and
/// `distance` is the length in metres that is concerned.
pub(super) fn warn_of_short_host(change: &str, distance: f64, resize: Resize, cx: &mut Context) {
    let store = cx.tx.store();
    let message = format!(
        "{} {change} beyond the end of its host, which is now {:.3} m long",
        store.describe(cx.entity()),
        resize.after
    );
    let finding = Finding::warning(codes::LOAD_MISSES, message)
        .about(store, cx.entity())
        .measuring(distance)
        .hint("check the load; one that is placed by fractions shrinks with its host");
    cx.tx.report(finding);
}
