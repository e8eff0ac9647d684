//! The parts of flat curves and regions that lie in another region.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Curve, SAME_POINT};

use super::contact::{Contact, contacts};
use super::region::winding;

/// Where a stretch of curve lies with respect to a region.
#[derive(Clone, Copy, PartialEq)]
enum Lie {
    Inside,
    Outside,
    /// On the boundary, and running the same way.
    With,
    Against,
}

/// Cuts a curve wherever it meets the boundary.
fn stretches(curve: &Curve, boundary: &[Curve]) -> Vec<([f64; 2], Lie)> {
    let (length, bounds) = (curve.length(), curve.bounds().grown(SAME_POINT));
    let near: Vec<&Curve> = boundary
        .iter()
        .filter(|side| side.bounds().meets(bounds))
        .collect();
    let mut cuts = Vec::new();
    for side in &near {
        let ends = [side.start(), side.end()]
            .into_iter()
            .filter(|end| curve.distance_to(*end) <= SAME_POINT);
        cuts.extend(ends.map(|end| curve.closest(end)));
        // Where two curves graze, the place is uncertain, so an end that lies on both stands for
        // it.
        let on_both =
            |end: &DVec3| curve.distance_to(*end).max(side.distance_to(*end)) <= SAME_POINT;
        let ends = [side.start(), side.end(), curve.start(), curve.end()];
        let is_at_end = |contact: &Contact| {
            ends.iter()
                .any(|end| on_both(end) && contact.includes(curve, *end, SAME_POINT))
        };
        cuts.extend(
            contacts(curve, side, SAME_POINT)
                .iter()
                .filter(|contact| !is_at_end(contact))
                .map(|contact| contact.at[0]),
        );
    }
    cuts.retain(|at| *at > 1e-3 * SAME_POINT && *at < length - 1e-3 * SAME_POINT);
    cuts.extend([0.0, length]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b < 1e-3 * SAME_POINT);
    let lie = |[from, to]: [f64; 2]| {
        let (at, point) = (0.5 * (from + to), curve.point_at(0.5 * (from + to)));
        let along = |side: &&&Curve| {
            [point, curve.point_at(from), curve.point_at(to)]
                .iter()
                .all(|p| side.distance_to(*p) <= SAME_POINT)
        };
        match near.iter().find(along) {
            Some(side)
                if side
                    .tangent_at(side.closest(point))
                    .dot(curve.tangent_at(at))
                    > 0.0 =>
            {
                Lie::With
            }
            Some(_) => Lie::Against,
            None if winding(boundary, point) != 0 => Lie::Inside,
            None => Lie::Outside,
        }
    };
    cuts.array_windows()
        .map(|span| (*span, lie(*span)))
        .collect()
}

/// The unbroken stretches of a flat curve, as distances, that lie in a region or on its boundary.
pub fn spans_within(curve: &Curve, boundary: &[Curve]) -> Vec<[f64; 2]> {
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for ([from, to], _) in stretches(curve, boundary)
        .into_iter()
        .filter(|(_, lie)| *lie != Lie::Outside)
    {
        match spans.last_mut() {
            Some(last) if last[1] == from => last[1] = to,
            _ => spans.push([from, to]),
        }
    }
    // Where a curve only grazes the boundary, rounding leaves a speck of it inside.
    spans.retain(|[from, to]| to - from > (10.0 * SAME_POINT).min(0.5 * curve.length()));
    spans
}

/// Whether a flat point is in a region or on its boundary.
pub fn covers(boundary: &[Curve], point: DVec3) -> bool {
    winding(boundary, point) != 0
        || boundary
            .iter()
            .any(|side| side.distance_to(point) <= SAME_POINT)
}

/// The boundary of what two flat regions have in common, in no order. Each has its inside on the
/// left.
pub fn intersection(a: &[Curve], b: &[Curve]) -> Vec<Curve> {
    let parts = |own: &[Curve], other: &[Curve], wanted: &[Lie]| -> Vec<Curve> {
        let of = |curve: &Curve| {
            let kept = stretches(curve, other)
                .into_iter()
                .filter(|(_, lie)| wanted.contains(lie));
            kept.map(|([from, to], _)| curve.part(from, to))
                .collect::<Vec<_>>()
        };
        own.iter().flat_map(of).collect()
    };
    [
        parts(a, b, &[Lie::Inside, Lie::With]),
        parts(b, a, &[Lie::Inside]),
    ]
    .concat()
}

/// An [`intersection`] for integrating over. Cuts that count as one point can lie a micrometre
/// apart, and a gap left between them would lose a sliver as long as the region, so a short line
/// spans each.
pub fn closed_intersection(a: &[Curve], b: &[Curve]) -> Vec<Curve> {
    let (mut boundary, key) = (intersection(a, b), |point: DVec3| {
        point.to_array().map(f64::to_bits)
    });
    let (mut arrivals, mut starts) = (HashMap::<_, usize>::default(), Vec::new());
    boundary
        .iter()
        .for_each(|curve| *arrivals.entry(key(curve.end())).or_default() += 1);
    let mut take = |point| {
        arrivals
            .get_mut(&key(point))
            .filter(|count| **count > 0)
            .map(|count| *count -= 1)
            .is_some()
    };
    starts.extend(
        boundary
            .iter()
            .map(Curve::start)
            .filter(|start| !take(*start)),
    );
    for end in Vec::from_iter(boundary.iter().map(Curve::end).filter(|end| take(*end))) {
        let gaps = starts.iter().map(|start| start.distance(end)).enumerate();
        let Some((nearest, gap)) = gaps.min_by(|a, b| a.1.total_cmp(&b.1)) else {
            break;
        };
        let start = starts.swap_remove(nearest);
        boundary.extend(
            (1e-14..10.0 * SAME_POINT)
                .contains(&gap)
                .then(|| Curve::line(end, start)),
        );
    }
    boundary
}
