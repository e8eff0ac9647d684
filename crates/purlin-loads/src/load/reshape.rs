//! Loads that lie along the Edges of a surface go with them. The others keep their places.

use glam::{DVec2, DVec3};
use purlin_core::internal::{CurveInternals, ShapeInternals, TransactionInternals};
use purlin_core::{Context, Curve, JOIN, Result, SAME_POINT, codes};

use super::Load;
use crate::{Resultants, Trace};

/// Where a point of an Edge goes: to the same share of its length, unless the Edge only slides
/// along under it.
fn along([old, new]: &[Curve; 2], point: DVec3) -> DVec3 {
    let (at, way) = (old.closest(point), old.tangent_at(0.0));
    let slides = old.is_line()
        && [new.start(), new.end()]
            .iter()
            .all(|end| (end - old.start()).cross(way).length() <= SAME_POINT);
    match slides && (JOIN..old.length() - JOIN).contains(&at) {
        true if new.distance_to(point) <= JOIN => point,
        true => new.closest_point(point).with_z(0.0),
        false => new.point_at(at / old.length() * new.length()).with_z(0.0),
    }
}

pub(super) fn place(edges: &[[Curve; 2]], place: DVec2) -> DVec2 {
    let edge = edges
        .iter()
        .find(|[old, _]| old.distance_to(place.extend(0.0)) <= JOIN);
    edge.map_or(place, |edge| along(edge, place.extend(0.0)).truncate())
}

/// It stays as it is if it would no longer be a line, or an outline.
pub(super) fn trace(
    edges: &[[Curve; 2]],
    trace: &Trace<DVec2>,
    closed: bool,
) -> Result<Trace<DVec2>> {
    let (mut pieces, curves) = (
        Vec::new(),
        if closed {
            trace.closed()?
        } else {
            trace.chain()?.curves().to_vec()
        },
    );
    for curve in curves {
        let ends = edges.iter().flat_map(|[old, _]| [old.start(), old.end()]);
        let cuts = ends
            .filter(|end| curve.distance_to(*end) <= JOIN)
            .map(|end| curve.closest(end));
        let mut cuts: Vec<f64> = cuts
            .filter(|at| *at > JOIN && *at < curve.length() - JOIN)
            .collect();
        cuts.extend([0.0, curve.length()]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b <= 0.5 * JOIN && *a < curve.length());
        for part in cuts
            .array_windows()
            .map(|[from, to]| curve.part(*from, *to))
        {
            let points = [part.start(), part.middle(), part.end()];
            let edge = edges
                .iter()
                .find(|[old, _]| points.iter().all(|point| old.distance_to(*point) <= JOIN));
            pieces.push((part, edge));
        }
    }
    let count = pieces.len();
    let end_of = |at: usize| {
        let (before, after) = if closed {
            ((at + count - 1) % count, at % count)
        } else {
            (at.wrapping_sub(1), at)
        };
        let point = pieces
            .get(at)
            .map_or(pieces[count - 1].0.end(), |(part, _)| part.start());
        [before, after]
            .iter()
            .find_map(|side| pieces.get(*side)?.1)
            .map_or(point, |edge| along(edge, point))
    };
    let mut moved: Vec<Curve> = Vec::new();
    for (index, (part, _)) in pieces.iter().enumerate() {
        let (start, end) = (end_of(index), end_of(index + 1));
        let shape = part
            .shape()
            .stretched(start - part.start(), end - part.end());
        let Ok(curve) = Curve::new(start, end, &shape) else {
            return Ok(trace.clone());
        };
        match moved
            .last()
            .filter(|last| last.is_line())
            .and_then(|last| last.joined(&curve))
        {
            Some(whole) => _ = moved.splice(moved.len() - 1.., [whole]),
            None => moved.push(curve),
        }
    }
    let follows = pieces.iter().any(|(_, edge)| edge.is_some());
    Ok(Some(Trace::along(&moved))
        .filter(|own| follows && own.validate(closed).is_ok())
        .unwrap_or_else(|| trace.clone()))
}

/// Sets the load, and says so if it now misses its surface.
pub(super) fn settle<L: Load>(load: L, cx: &mut Context) -> Result<()> {
    cx.tx.set(cx.entity(), load)?;
    let mut resultants = Resultants::new(cx.tx.store());
    let _invalid_until_the_edit_ends = resultants.of(cx.entity());
    let misses = resultants
        .findings()
        .iter()
        .find(|finding| finding.code == codes::LOAD_MISSES)
        .cloned();
    misses
        .into_iter()
        .for_each(|finding| cx.tx.report_once(finding));
    Ok(())
}
