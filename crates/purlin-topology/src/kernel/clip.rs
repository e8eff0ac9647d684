//! The parts of flat curves and regions that lie in another region.
//!
//! A flat point or curve is given in the axes of a plane, as x and y with a z of zero. A region is
//! given by its boundary: closed runs of flat curves, each of which is called a side. A point
//! within [`SAME_POINT`], 1 µm, of a side is on the boundary.
//!
//! The winding number of closed curves counts their turns round a point, and is zero outside them.
//! A contact is an unbroken stretch over which two curves meet, and its `along_first` is the
//! distance along the first curve of a point in it. A span runs between two distances along a
//! curve.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Curve, SAME_POINT};

use super::chord::Span;
use super::contact::contacts;
use super::region::winding;

/// Two cuts of a curve that are closer than this, in metres, are one cut.
const SAME_CUT: f64 = 1e-3 * SAME_POINT;
/// Where a curve only grazes a boundary, rounding leaves a speck of it inside. A stretch up to this
/// long, in metres, is taken for such a speck.
const LONGEST_SPECK: f64 = 10.0 * SAME_POINT;
/// A gap in a boundary that is narrower than this, in metres, is only rounding, and is left open.
const NARROWEST_GAP: f64 = 1e-14;
/// A gap at least this wide, in metres, is too wide to lie between two cuts that count as one
/// point, and is left open.
const WIDEST_GAP: f64 = 10.0 * SAME_POINT;

/// Where a stretch of curve lies with respect to a region.
#[derive(Clone, Copy, PartialEq)]
enum Lie {
    Inside,
    Outside,
    /// On the boundary, and running the same way.
    WithBoundary,
    /// On the boundary, and running the other way.
    AgainstBoundary,
}

/// A stretch of curve, all of which lies in the same way.
struct Stretch {
    span: Span,
    lie: Lie,
}

/// Cuts a curve wherever it meets a boundary. The stretches are in order, and cover the curve.
fn stretches(curve: &Curve, boundary: &[Curve]) -> Vec<Stretch> {
    let bounds = curve.bounds().grown(SAME_POINT);
    let near_sides: Vec<&Curve> = boundary
        .iter()
        .filter(|side| side.bounds().meets(bounds))
        .collect();
    let mut cuts = Vec::new();
    for side in &near_sides {
        add_cuts(curve, side, &mut cuts);
    }
    let length = curve.length();
    cuts.retain(|cut| *cut > SAME_CUT && *cut < length - SAME_CUT);
    cuts.extend([0.0, length]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < SAME_CUT);

    let stretch = |&[from, to]: &[f64; 2]| {
        let span = Span { from, to };
        Stretch {
            span,
            lie: lie_of(curve, span, &near_sides, boundary),
        }
    };
    cuts.array_windows().map(stretch).collect()
}

/// Adds the distances along a curve at which one side of a boundary ends on it or meets it.
fn add_cuts(curve: &Curve, side: &Curve, cuts: &mut Vec<f64>) {
    for corner in [side.start(), side.end()] {
        if curve.distance_to(corner) <= SAME_POINT {
            cuts.push(curve.closest(corner));
        }
    }
    // Where two curves graze, the place of their contact is uncertain. So a contact that includes
    // an end lying on both curves gives no cut of its own: the curve is cut at that end already, or
    // ends there.
    let ends = [side.start(), side.end(), curve.start(), curve.end()];
    let is_on_both = |end: DVec3| curve.distance_to(end).max(side.distance_to(end)) <= SAME_POINT;
    for contact in contacts(curve, side, SAME_POINT) {
        let is_at_an_end = ends
            .iter()
            .any(|&end| is_on_both(end) && contact.includes(curve, end, SAME_POINT));
        if !is_at_an_end {
            cuts.push(contact.along_first);
        }
    }
}

/// How a stretch between two neighbouring cuts lies. `near_sides` are the sides of the boundary
/// that the stretch could run along. It runs along a side if its middle and both its ends are on
/// that side.
fn lie_of(curve: &Curve, span: Span, near_sides: &[&Curve], boundary: &[Curve]) -> Lie {
    let half_way = 0.5 * (span.from + span.to);
    let middle = curve.point_at(half_way);
    for side in near_sides {
        let samples = [middle, curve.point_at(span.from), curve.point_at(span.to)];
        if samples
            .iter()
            .all(|sample| side.distance_to(*sample) <= SAME_POINT)
        {
            let alignment = side
                .tangent_at(side.closest(middle))
                .dot(curve.tangent_at(half_way));
            return if alignment > 0.0 {
                Lie::WithBoundary
            } else {
                Lie::AgainstBoundary
            };
        }
    }
    if winding(boundary, middle) == 0 {
        Lie::Outside
    } else {
        Lie::Inside
    }
}

/// The unbroken stretches of a flat curve that lie in a region or on its boundary. Each is given as
/// the distances along the curve at which it starts and ends.
pub fn spans_within(curve: &Curve, boundary: &[Curve]) -> Vec<[f64; 2]> {
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for Stretch { span, lie } in stretches(curve, boundary) {
        if lie == Lie::Outside {
            continue;
        }
        if let Some([_, last_end]) = spans.last_mut()
            && *last_end == span.from
        {
            *last_end = span.to;
        } else {
            spans.push([span.from, span.to]);
        }
    }
    // More than half of a curve is no speck, however short the curve is.
    spans.retain(|[from, to]| to - from > LONGEST_SPECK.min(0.5 * curve.length()));
    spans
}

/// Whether a flat point is in a region or on its boundary.
pub fn covers(boundary: &[Curve], point: DVec3) -> bool {
    winding(boundary, point) != 0
        || boundary
            .iter()
            .any(|side| side.distance_to(point) <= SAME_POINT)
}

/// The boundary of what two flat regions have in common, as curves in no order. Both given
/// boundaries, and the result, have the inside on the left.
///
/// It is the part of each boundary that lies inside the other region. Where the two boundaries run
/// together the same way, that stretch is taken once. Where they run against each other, the
/// regions lie on opposite sides, and have nothing in common there.
pub fn intersection(first: &[Curve], second: &[Curve]) -> Vec<Curve> {
    let mut boundary = parts_that_lie(first, second, &[Lie::Inside, Lie::WithBoundary]);
    boundary.extend(parts_that_lie(second, first, &[Lie::Inside]));
    boundary
}

/// The parts of some curves that lie in one of the wanted ways with respect to a boundary.
fn parts_that_lie(curves: &[Curve], boundary: &[Curve], wanted: &[Lie]) -> Vec<Curve> {
    let mut parts = Vec::new();
    for curve in curves {
        for Stretch { span, lie } in stretches(curve, boundary) {
            if wanted.contains(&lie) {
                parts.push(curve.part(span.from, span.to));
            }
        }
    }
    parts
}

/// An [`intersection`] for integrating over. Cuts that count as one point can lie a micrometre
/// apart, and a gap left between them would lose a sliver as long as the region, so a short line
/// spans each.
pub fn closed_intersection(first: &[Curve], second: &[Curve]) -> Vec<Curve> {
    let mut boundary = intersection(first, second);
    let LooseEnds { mut starts, ends } = LooseEnds::of(&boundary);
    for end in ends {
        let gaps = starts.iter().map(|start| start.distance(end)).enumerate();
        // There are as many loose starts as loose ends, so a start is always left.
        let Some((nearest, gap)) = gaps.min_by(|(_, a), (_, b)| a.total_cmp(b)) else {
            break;
        };
        let start = starts.swap_remove(nearest);
        if (NARROWEST_GAP..WIDEST_GAP).contains(&gap) {
            boundary.push(Curve::line(end, start));
        }
    }
    boundary
}

/// The points at which a boundary is not closed to the last bit.
struct LooseEnds {
    /// Where a curve starts and none ends.
    starts: Vec<DVec3>,
    /// Where a curve ends and none starts.
    ends: Vec<DVec3>,
}

impl LooseEnds {
    /// Pairs off each start with an end at the very same point, and keeps what is left over.
    fn of(boundary: &[Curve]) -> Self {
        let bits = |point: DVec3| point.to_array().map(f64::to_bits);
        let mut unpaired_ends: HashMap<[u64; 3], usize> = HashMap::default();
        for curve in boundary {
            *unpaired_ends.entry(bits(curve.end())).or_default() += 1;
        }
        // Uses up one of the ends at a point. False if there is none left.
        let mut take_end_at = |point: DVec3| match unpaired_ends.get_mut(&bits(point)) {
            Some(count) if *count > 0 => {
                *count -= 1;
                true
            }
            _ => false,
        };
        let mut starts = Vec::new();
        for curve in boundary {
            if !take_end_at(curve.start()) {
                starts.push(curve.start());
            }
        }
        let mut ends = Vec::new();
        for curve in boundary {
            if take_end_at(curve.end()) {
                ends.push(curve.end());
            }
        }
        Self { starts, ends }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::kernel::region::signed_area;
    use crate::kernel::testing::{assert_close, circle, line, point, rectangle, reversed};

    fn square() -> Vec<Curve> {
        rectangle([0.0, 0.0], [4.0, 4.0])
    }

    fn common_area(first: &[Curve], second: &[Curve]) -> f64 {
        signed_area(&closed_intersection(first, second))
    }

    #[test]
    fn a_line_across_a_hole_is_within_on_either_side_of_it() {
        let frame = [square(), reversed(&rectangle([1.0, 1.0], [3.0, 3.0]))].concat();
        let spans = spans_within(&line([-2.0, 2.0], [6.0, 2.0]), &frame);
        assert_eq!(spans, [[2.0, 3.0], [5.0, 6.0]]);
    }

    #[test]
    fn a_line_along_the_boundary_is_within_whichever_way_it_runs() {
        let along = line([-1.0, 0.0], [7.0, 0.0]);
        assert_eq!(spans_within(&along, &square()), [[1.0, 5.0]]);
        assert_eq!(spans_within(&along.reversed(), &square()), [[3.0, 7.0]]);
    }

    #[test]
    fn a_line_that_only_touches_is_nowhere_within() {
        assert!(spans_within(&line([-1.0, 1.0], [1.0, -1.0]), &square()).is_empty());
        let disc = [circle(DVec3::ZERO, 2.0)];
        assert!(spans_within(&line([-3.0, 2.0], [4.0, 2.0]), &disc).is_empty());
    }

    #[test]
    fn a_region_covers_its_boundary_to_a_micrometre() {
        assert!(covers(&square(), point(2.0, 2.0)));
        assert!(covers(&square(), point(4.0 + 0.5e-6, 2.0)));
        assert!(!covers(&square(), point(4.0 + 2e-6, 2.0)));
    }

    #[test]
    fn two_rectangles_have_their_overlap_in_common() {
        // The overlap is 1 by 3.
        assert_close(
            common_area(&square(), &rectangle([3.0, 1.0], [9.0, 9.0])),
            3.0,
            1e-12,
        );
    }

    #[test]
    fn a_common_side_counts_once_and_neighbours_have_nothing_in_common() {
        assert_eq!(intersection(&square(), &square()).len(), 4);
        assert_close(common_area(&square(), &square()), 16.0, 1e-12);
        assert!(intersection(&square(), &rectangle([4.0, 0.0], [8.0, 4.0])).is_empty());
    }

    #[test]
    fn a_disc_on_a_corner_has_a_quarter_inside() {
        assert_close(
            common_area(&square(), &[circle(point(4.0, 4.0), 2.0)]),
            PI,
            1e-9,
        );
    }

    #[test]
    fn two_unit_discs_a_radius_apart_have_a_lens_in_common() {
        // Two segments of 120°, each of area π / 3 − √3 / 4.
        let lens = 2.0 * PI / 3.0 - 3.0_f64.sqrt() / 2.0;
        let area = common_area(&[circle(DVec3::ZERO, 1.0)], &[circle(DVec3::Y, 1.0)]);
        assert_close(area, lens, 1e-9);
    }

    #[test]
    fn a_closed_intersection_has_no_gap_where_sides_almost_coincide() {
        // The curves of a closed path add up to no displacement.
        let boundary = closed_intersection(&square(), &rectangle([1.0, 0.5e-6], [9.0, 3.0]));
        let displacement: DVec3 = boundary
            .iter()
            .map(|curve| curve.end() - curve.start())
            .sum();
        assert_close(displacement.length(), 0.0, 1e-13);
    }
}
