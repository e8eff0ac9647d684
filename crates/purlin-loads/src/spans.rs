//! Which stretches of a line lie on a surface.
//!
//! A span is two distances along a curve or a chain, in metres, the lesser first. Flat geometry has
//! x and y along a surface's R and S, and a z of zero. A region is given by the flat curves that
//! bound it, with the inside on their left. The join length, `JOIN`, is 1 mm.

use glam::DVec3;
use purlin_core::{Chain, Curve, JOIN};
use purlin_topology::internal::{covers, spans_within};

/// A span that reaches no further than this on to a curve, in metres, does so only by rounding.
const LEAST_OVERLAP: f64 = 1e-11;

/// A span no longer than this, in metres, that is left between others is only rounding.
const LEAST_REMAINDER: f64 = 1e-10;

/// Two directions are parallel if the sine of the angle between them is less than this: about 0.3°.
const PARALLEL_SINE: f64 = 5e-3;

/// The fractions of a span at which it is tested for running beside a boundary: the middle, and
/// near each end but clear of a corner there.
const PROBES: [f64; 3] = [0.01, 0.5, 0.99];

/// The stretch of a chain between two distances.
pub fn stretch_of(chain: &Chain, [from, to]: [f64; 2]) -> Vec<Curve> {
    let mut parts = Vec::new();
    let mut start = 0.0;
    for curve in chain.curves() {
        let end = start + curve.length();
        let overlap = to.min(end) - from.max(start);
        if overlap > LEAST_OVERLAP {
            // `part` clamps both distances to the curve's own ends.
            parts.push(curve.part(from - start, to - start));
        }
        start = end;
    }
    parts
}

/// Whether a flat point is in a region, or within the join length of it.
pub(crate) fn rests_on(boundary: &[Curve], point: DVec3) -> bool {
    covers(boundary, point) || boundary.iter().any(|side| side.distance_to(point) <= JOIN)
}

/// The unbroken stretches of a flat chain, as distances, that lie in a region or along its
/// boundary.
pub fn spans_on(chain: &Chain, boundary: &[Curve]) -> Vec<[f64; 2]> {
    let mut spans: Vec<[f64; 2]> = Vec::new();
    let mut curve_start = 0.0;
    for curve in chain.curves() {
        for [from, to] in spans_of_curve(curve, boundary) {
            // A span that starts exactly where the last one ended lengthens it.
            match spans.last_mut() {
                Some([_, last_end]) if *last_end == curve_start + from => {
                    *last_end = curve_start + to;
                }
                _ => spans.push([curve_start + from, curve_start + to]),
            }
        }
        curve_start += curve.length();
    }
    spans
}

/// The spans of a flat curve, in rising order, that lie in a region, or run beside its boundary
/// within the join length. So a load that is drawn just off the edge of a slab still acts on it.
///
/// ```text
///   - - - -o==============o- - - -   the curve, less than 1 mm outside; === counts
///          +--------------+
///          |    region    |
/// ```
fn spans_of_curve(curve: &Curve, boundary: &[Curve]) -> Vec<[f64; 2]> {
    // These are the spans in the region or right on its boundary, less any that are mere specks.
    let mut spans = spans_within(curve, boundary);
    let reach = curve.bounds().grown(JOIN);
    let near_sides: Vec<&Curve> = boundary
        .iter()
        .filter(|side| side.bounds().meets(reach))
        .collect();
    let outside = subtract_spans(vec![[0.0, curve.length()]], &spans);
    for span in outside {
        for &piece in cuts_at_corners(curve, span, &near_sides).array_windows() {
            if runs_beside(curve, piece, &near_sides) {
                spans.push(piece);
            }
        }
    }
    spans.sort_by(|[a, _], [b, _]| a.total_cmp(b));
    spans
}

/// The distances at which a span of a curve is cut, in rising order: its two ends, and wherever the
/// curve passes within the join length of an end of one of `sides`. A cut within the join length of
/// the span's own ends is left out.
fn cuts_at_corners(curve: &Curve, [from, to]: [f64; 2], sides: &[&Curve]) -> Vec<f64> {
    let corners = sides.iter().flat_map(|side| [side.start(), side.end()]);
    // `closest` gives the distance along the curve to its nearest point.
    let inner_cuts = corners
        .filter(|corner| curve.distance_to(*corner) <= JOIN)
        .map(|corner| curve.closest(corner))
        .filter(|at| *at > from + JOIN && *at < to - JOIN);
    let mut cuts: Vec<f64> = inner_cuts.chain([from, to]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts
}

/// Whether a span of a curve has some length and, at each of the [`PROBES`], is within the join
/// length of one of `sides` and parallel to it.
fn runs_beside(curve: &Curve, [from, to]: [f64; 2], sides: &[&Curve]) -> bool {
    let is_beside = |probe: &f64| {
        let at = from + (to - from) * probe;
        let point = curve.point_at(at);
        let tangent = curve.tangent_at(at);
        let sine_to = |side: &Curve| side.tangent_at(side.closest(point)).cross(tangent).length();
        sides
            .iter()
            .any(|side| side.distance_to(point) <= JOIN && sine_to(side) < PARALLEL_SINE)
    };
    to > from && PROBES.iter().all(is_beside)
}

/// What is left of some spans when others are taken away.
pub fn subtract_spans(mut spans: Vec<[f64; 2]>, taken: &[[f64; 2]]) -> Vec<[f64; 2]> {
    for &[taken_from, taken_to] in taken {
        // Each span leaves a part before and a part after. One that does not exist comes out with
        // no length, or less.
        spans = spans
            .into_iter()
            .flat_map(|[from, to]| [[from, to.min(taken_from)], [from.max(taken_to), to]])
            .filter(|[from, to]| to - from > LEAST_REMAINDER)
            .collect();
    }
    spans
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::Trace;

    fn chain<const N: usize>(points: [[f64; 2]; N]) -> Chain {
        Trace::<DVec2>::through(points).chain().unwrap()
    }

    /// The region from 0 to 4 along both axes.
    fn square() -> Vec<Curve> {
        let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
        Trace::<DVec2>::through(corners).closed().unwrap()
    }

    fn assert_spans(found: &[[f64; 2]], expected: &[[f64; 2]]) {
        assert_eq!(found.len(), expected.len(), "{found:?}");
        for (a, b) in found.as_flattened().iter().zip(expected.as_flattened()) {
            assert!((a - b).abs() < 1e-9, "{found:?}");
        }
    }

    #[test]
    fn a_line_across_a_region_counts_between_its_sides() {
        let across = chain([[-1.0, 2.0], [6.0, 2.0]]);
        assert_spans(&spans_on(&across, &square()), &[[1.0, 5.0]]);
    }

    #[test]
    fn a_span_is_not_broken_at_a_kink() {
        // 3 m to the kink, of which 1 m is outside, and 2 m more to the far side.
        let kinked = chain([[-1.0, 2.0], [2.0, 2.0], [2.0, 9.0]]);
        assert_spans(&spans_on(&kinked, &square()), &[[1.0, 5.0]]);
    }

    #[test]
    fn a_line_beside_a_region_counts_only_within_the_join_length() {
        let beside = |gap: f64| chain([[-1.0, -gap], [6.0, -gap]]);
        assert_spans(&spans_on(&beside(0.5 * JOIN), &square()), &[[1.0, 5.0]]);
        assert_spans(&spans_on(&beside(2.0 * JOIN), &square()), &[]);
    }

    #[test]
    fn a_point_rests_on_a_region_up_to_the_join_length_outside_it() {
        assert!(rests_on(&square(), DVec3::new(2.0, 2.0, 0.0)));
        assert!(rests_on(&square(), DVec3::new(2.0, -0.5 * JOIN, 0.0)));
        assert!(!rests_on(&square(), DVec3::new(2.0, -2.0 * JOIN, 0.0)));
    }

    #[test]
    fn taking_spans_away_leaves_the_gaps_between_them() {
        let rest = subtract_spans(vec![[0.0, 10.0]], &[[2.0, 3.0], [8.0, 12.0], [-5.0, -1.0]]);
        assert_eq!(rest, [[0.0, 2.0], [3.0, 8.0]]);
    }

    #[test]
    fn a_remainder_that_is_only_rounding_is_left_out() {
        assert!(subtract_spans(vec![[0.0, 1.0]], &[[1e-13, 1.0]]).is_empty());
    }

    #[test]
    fn a_stretch_has_a_part_of_each_curve_that_it_reaches() {
        let stairs = chain([[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [8.0, 4.0]]);
        let stretch = stretch_of(&stairs, [1.0, 7.0]);
        assert_eq!(stretch.len(), 2);
        assert!(stretch[0].start().distance(DVec3::X) < 1e-12);
        assert!(stretch[1].end().distance(DVec3::new(3.0, 4.0, 0.0)) < 1e-12);
    }
}
