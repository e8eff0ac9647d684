//! Loads that lie along the Edges of a surface go with them. The others keep their places.
//!
//! All geometry here is flat: x and y are along the surface's R and S, and z is zero. Each Edge
//! that has moved is given as two curves, the old and then the new. The join length, `JOIN`, is 1
//! mm, and `SAME_POINT` is 1 µm.

use glam::{DVec2, DVec3};
use purlin_core::internal::{CurveInternals, ShapeInternals, TransactionInternals};
use purlin_core::{Context, Curve, Entity, Finding, JOIN, Result, SAME_POINT, Shape, codes};
use purlin_topology::internal::{intersection, signed_area};

use super::hosting::Load;
use super::sharing::solid_boundary;
use crate::trace::{TraceInternals, TraceKind};
use crate::{Resultants, Trace};

/// An area load that loses less than this share of its outline to a moved Edge draws no warning, as
/// when a gap of a millimetre is closed.
const LEAST_LOST_SHARE: f64 = 1e-3;

/// Where a point of an Edge goes: to the same share of its length, unless the Edge only slides
/// along under it.
///
/// An Edge slides if it is straight and its new ends are on its old line. A point that is clear of
/// its old ends then stays where it is, or goes to the nearest point if the Edge has left it
/// behind.
///
/// ```text
///   old   o----x----o          old   o----x----o
///   new   o----x--------o      new     o------x------o     (on another line)
/// ```
fn carried_by([old, new]: &[Curve; 2], point: DVec3) -> DVec3 {
    // `closest` gives the distance along the curve to its nearest point.
    let at = old.closest(point);
    let direction = old.tangent_at(0.0);
    let is_on_old_line = |end: DVec3| (end - old.start()).cross(direction).length() <= SAME_POINT;
    let slides =
        old.is_line() && new.is_line() && is_on_old_line(new.start()) && is_on_old_line(new.end());
    let is_clear_of_ends = (JOIN..old.length() - JOIN).contains(&at);
    if !(slides && is_clear_of_ends) {
        new.point_at(at / old.length() * new.length()).with_z(0.0)
    } else if new.distance_to(point) <= JOIN {
        point
    } else {
        new.closest_point(point).with_z(0.0)
    }
}

/// The first of the moved Edges on which all these points lay, within the join length.
fn edge_under<'a>(edges: &'a [[Curve; 2]], points: &[DVec3]) -> Option<&'a [Curve; 2]> {
    edges
        .iter()
        .find(|[old, _]| points.iter().all(|point| old.distance_to(*point) <= JOIN))
}

/// The new place of a point load. It goes with the moved Edge that it lay on, or else stays where
/// it is.
pub(super) fn moved_place(edges: &[[Curve; 2]], place: DVec2) -> DVec2 {
    let point = place.extend(0.0);
    match edge_under(edges, &[point]) {
        Some(edge) => carried_by(edge, point).truncate(),
        None => place,
    }
}

/// A part of a trace that lay wholly along one moved Edge, or along none.
struct Stretch<'a> {
    curve: Curve,
    /// The Edge that it lay along, as the old and the new curve.
    edge: Option<&'a [Curve; 2]>,
}

/// The trace with each stretch that lay along a moved Edge carried with it, and the neighbouring
/// stretches drawn out to meet them. The trace stays as it is if no stretch lay along a moved Edge,
/// or if the result would not be a valid line or outline.
///
/// ```text
///                          +---+=====+---+    the Edge has moved up, and
///   +---+=====+---+        |   |     |   |    taken one side of the
///   |   |_____|   |   ->   |   |_____|   |    outline (===) with it
///   +-------------+        +-------------+
/// ```
pub(super) fn moved_trace(
    edges: &[[Curve; 2]],
    trace: &Trace<DVec2>,
    kind: TraceKind,
) -> Result<Trace<DVec2>> {
    let stretches = stretches_of(&trace.curves(kind)?, edges);
    if stretches.iter().any(|stretch| stretch.edge.is_some())
        && let Some(curves) = moved_curves(&stretches, kind)
    {
        let moved = Trace::along(&curves);
        if moved.validate(kind).is_ok() {
            return Ok(moved);
        }
    }
    Ok(trace.clone())
}

/// The curves of a trace, cut wherever they pass an old end of a moved Edge.
fn stretches_of<'a>(curves: &[Curve], edges: &'a [[Curve; 2]]) -> Vec<Stretch<'a>> {
    let mut stretches = Vec::new();
    for whole in curves {
        for &[from, to] in cuts_at_edge_ends(whole, edges).array_windows() {
            let curve = whole.part(from, to);
            let edge = edge_under(edges, &[curve.start(), curve.middle(), curve.end()]);
            stretches.push(Stretch { curve, edge });
        }
    }
    stretches
}

/// The distances at which a curve is cut, in rising order: its two ends, and wherever it passes
/// within the join length of an old end of a moved Edge. A cut within the join length of the
/// curve's own ends is left out.
fn cuts_at_edge_ends(curve: &Curve, edges: &[[Curve; 2]]) -> Vec<f64> {
    let old_ends = edges.iter().flat_map(|[old, _]| [old.start(), old.end()]);
    let mut cuts: Vec<f64> = old_ends
        .filter(|end| curve.distance_to(*end) <= JOIN)
        .map(|end| curve.closest(end))
        .filter(|at| *at > JOIN && *at < curve.length() - JOIN)
        .collect();
    cuts.extend([0.0, curve.length()]);
    cuts.sort_by(f64::total_cmp);
    // Of cuts within half the join length only the first is kept, but the curve's end always is.
    cuts.dedup_by(|later, earlier| *later - *earlier <= 0.5 * JOIN && *later < curve.length());
    cuts
}

/// Each stretch, drawn out between the new places of its ends. Straight stretches that continue
/// each other become one curve, except across the start of an outline. `None` if a shape does not
/// fit its new ends.
fn moved_curves(stretches: &[Stretch], kind: TraceKind) -> Option<Vec<Curve>> {
    let mut moved: Vec<Curve> = Vec::new();
    for (index, Stretch { curve: old, edge }) in stretches.iter().enumerate() {
        let start = moved_joint(stretches, index, kind)?;
        let end = moved_joint(stretches, index + 1, kind)?;
        let shape = match edge {
            Some(edge) => shape_along(edge, old),
            // The points that define the shape each move by a blend of the moves of the two ends.
            None => old.shape().stretched(start - old.start(), end - old.end()),
        };
        let curve = Curve::new(start, end, &shape).ok()?;
        // A line joins only another line, and only if one line follows both within 1 µm.
        if let Some(last) = moved.last_mut()
            && last.is_line()
            && let Some(joined) = last.joined(&curve)
        {
            *last = joined;
        } else {
            moved.push(curve);
        }
    }
    Some(moved)
}

/// The shape that a stretch along an Edge has when that Edge has moved: that of the same share of
/// the new curve.
fn shape_along([old, new]: &[Curve; 2], stretch: &Curve) -> Shape {
    if new.is_line() {
        return Shape::Line;
    }
    // The middle is used, and not the ends, since on a closed Edge an end could mean either.
    let scale = new.length() / old.length();
    let middle = old.closest(stretch.middle());
    let half = 0.5 * stretch.length();
    let part = new.part((middle - half) * scale, (middle + half) * scale);
    let direction = stretch.tangent_at(half);
    if direction.dot(old.tangent_at(middle)) < 0.0 {
        part.reversed().shape()
    } else {
        part.shape()
    }
}

/// The new place of the joint at the start of the stretch with this index. An index one past the
/// last stretch means the end of the trace. The joint goes with the Edge of the stretch before it,
/// or else with the Edge of the stretch after it, or else stays. `None` if there are no stretches.
fn moved_joint(stretches: &[Stretch], index: usize, kind: TraceKind) -> Option<DVec3> {
    let last = stretches.last()?;
    let mut before = index
        .checked_sub(1)
        .and_then(|previous| stretches.get(previous));
    let mut after = stretches.get(index);
    let point = after.map_or(last.curve.end(), |stretch| stretch.curve.start());
    // An outline is closed, so its last stretch comes before its first.
    if kind == TraceKind::Outline {
        before = before.or(Some(last));
        after = after.or(stretches.first());
    }
    let edge = [before, after]
        .into_iter()
        .find_map(|stretch| stretch?.edge);
    Some(edge.map_or(point, |edge| carried_by(edge, point)))
}

/// Puts a load in the place of the one that is following the edit, and warns if it misses its
/// surface.
pub(super) fn set_and_warn_of_a_miss<L: Load>(load: L, cx: &mut Context) -> Result<()> {
    cx.tx.set(cx.entity(), load)?;
    let mut resultants = Resultants::new(cx.tx.store());
    // Only the findings are wanted. An error is no reason to refuse, as the model need not be valid
    // until the edit ends.
    let _total = resultants.of(cx.entity());
    // `LOAD_MISSES` says that the load falls, all or in part, in an opening or off the surface.
    // `report_once` drops it if one of the last few findings has the same message.
    let mut findings = resultants.findings().iter();
    if let Some(miss) = findings.find(|finding| finding.code == codes::LOAD_MISSES) {
        cx.tx.report_once(miss.clone());
    }
    Ok(())
}

/// Warns if moved Edges leave more of an area load's outline off its surface than there was, though
/// not all of it. `outlines` are the old and the new one. Nothing is said if the surface cannot be
/// measured, as it need not be valid until the edit ends.
pub(super) fn warn_of_new_overhang(
    host: Entity,
    edges: &[[Curve; 2]],
    outlines: [&Trace<DVec2>; 2],
    cx: &mut Context,
) {
    let store = cx.tx.store();
    let (Ok(boundary), [Ok(old_outline), Ok(outline)]) =
        (solid_boundary(store, host), outlines.map(Trace::outline))
    else {
        return;
    };
    let old_boundary: Vec<Curve> = boundary.iter().map(|side| as_it_was(side, edges)).collect();
    let covered = signed_area(&intersection(&outline, &boundary));
    let old_covered = signed_area(&intersection(&old_outline, &old_boundary));
    let area = signed_area(&outline);
    let lost = (area - covered) - (signed_area(&old_outline) - old_covered);
    if covered > 0.0 && lost > LEAST_LOST_SHARE * area {
        let message = format!(
            "{lost:.3} m² of {} now falls in an opening or where there is no surface, and does not \
             act there",
            store.describe(cx.entity())
        );
        let finding = Finding::warning(codes::LOAD_MISSES, message).about(store, cx.entity());
        cx.tx.report_once(finding);
    }
}

/// The curve that a side of a surface had before some Edges moved, in the direction of that side.
fn as_it_was(side: &Curve, edges: &[[Curve; 2]]) -> Curve {
    let is_same = |a: DVec3, b: DVec3| a.distance(b) <= SAME_POINT;
    match edges
        .iter()
        .find(|[_, new]| is_same(new.middle(), side.middle()))
    {
        Some([old, new]) if new.tangent_at(0.0).distance(side.tangent_at(0.0)) <= SAME_POINT => {
            old.clone()
        }
        Some([old, _]) => old.reversed(),
        None => side.clone(),
    }
}
