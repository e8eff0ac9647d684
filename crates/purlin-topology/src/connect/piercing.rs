//! Where a curve passes through a plane region.
//!
//! A height is a signed distance from the plane, in metres, and is positive on the side of its
//! normal. The heights of a curve range from `low` to `high`, and `furthest` is the greater of
//! their sizes. A point's clearance is its distance from the region's boundary.

use glam::DVec3;
use purlin_core::Curve;
use purlin_core::internal::CurveInternals;
use smallvec::SmallVec;

use crate::kernel::plane::Plane;
use crate::kernel::region::Region;

/// The halvings with which a root is closed in on: a few more than the 53 bits of an `f64`.
const BISECTIONS: usize = 56;

/// The points at which a curve passes through a region, or grazes it. A place is left out if it is
/// within `margin` of the region's boundary, or if the curve stays within `margin` of the plane
/// from there to one of its ends. The curve and the points are in the model's coordinates.
pub(super) fn piercings(curve: &Curve, region: &Region, margin: f64) -> SmallVec<[DVec3; 1]> {
    let plane = &region.plane;
    let heights = plane.heights([curve]);
    let misses_plane = heights.low > margin || heights.high < -margin;
    let lies_in_plane = heights.furthest() <= margin;
    let mut points = SmallVec::new();
    if misses_plane || lies_in_plane {
        return points;
    }
    if !curve.is_line() {
        points.extend(meetings_with_plane(curve, plane, margin));
    } else if heights.low < -margin && heights.high > margin {
        // The height runs linearly from h₀ to h₁, and is zero at the fraction h₀ / (h₀ − h₁).
        let start_height = plane.height(curve.start());
        let end_height = plane.height(curve.end());
        points.push(
            curve
                .start()
                .lerp(curve.end(), start_height / (start_height - end_height)),
        );
    }
    points.retain(|point: &mut DVec3| {
        let flat = plane.flatten(*point);
        region.encloses(flat) && region.clearance(flat) > margin
    });
    points
}

/// One point for each stretch over which a curve stays within `margin` of a plane, unless that
/// stretch includes an end of the curve.
fn meetings_with_plane(curve: &Curve, plane: &Plane, margin: f64) -> Vec<DVec3> {
    let height = |distance: f64| plane.height(curve.point_at(distance));
    let turns = turning_points(curve, plane.normal());
    let mut points = Vec::new();
    for (place, &[from, to]) in turns.array_windows().enumerate() {
        let before = height(from);
        let after = height(to);
        let passes_through =
            before.abs().min(after.abs()) > margin && (before < 0.0) != (after < 0.0);
        let comes_to_graze = before.abs() > margin && after.abs() <= margin;
        let leaves_again = || {
            turns[place + 1..]
                .iter()
                .any(|turn| height(*turn).abs() > margin)
        };
        if passes_through {
            points.push(curve.point_at(bisect(height, from, to)));
        } else if comes_to_graze && leaves_again() {
            points.push(curve.point_at(to));
        }
    }
    points
}

/// The distances along a curve between which it only rises or only falls along `up`, its two ends
/// included. The slope is tried at the curve's stations, which are evenly spaced from its start to
/// its end, so two turns between the same two stations are missed.
fn turning_points(curve: &Curve, up: DVec3) -> Vec<f64> {
    let slope = |distance: f64| curve.tangent_at(distance).dot(up);
    let mut turns = vec![0.0];
    for (from, to) in curve.stations().zip(curve.stations().skip(1)) {
        if (slope(from) < 0.0) != (slope(to) < 0.0) {
            turns.push(bisect(slope, from, to));
        }
    }
    turns.push(curve.length());
    turns
}

/// The root of a function that is negative at just one of two limits, by bisection.
fn bisect(function: impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    let starts_negative = function(from) < 0.0;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (from + to);
        if (function(middle) < 0.0) == starts_negative {
            from = middle;
        } else {
            to = middle;
        }
    }
    from
}

#[cfg(test)]
mod tests {
    use purlin_core::{JOIN, Shape};

    use super::*;

    /// A square of 20 m about the origin, at a height.
    fn slab(height: f64) -> Region {
        let corners = [[-10.0, -10.0], [10.0, -10.0], [10.0, 10.0], [-10.0, 10.0]]
            .map(|[x, y]| DVec3::new(x, y, height));
        let sides = [0, 1, 2, 3].map(|i| Curve::line(corners[i], corners[(i + 1) % 4]));
        Region::bounded_by(&sides).unwrap()
    }

    /// A half circle of radius 5 over the x axis.
    fn arch() -> Curve {
        Curve::new(
            -5.0 * DVec3::X,
            5.0 * DVec3::X,
            &Shape::Arc {
                through: 5.0 * DVec3::Z,
            },
        )
        .unwrap()
    }

    #[track_caller]
    fn assert_pierces_at(curve: &Curve, region: &Region, expected: &[[f64; 3]]) {
        let found = piercings(curve, region, JOIN);
        assert_eq!(found.len(), expected.len(), "{found:?}");
        for (found, expected) in found.iter().zip(expected) {
            assert!(found.distance(DVec3::from(*expected)) < 1e-9, "{found}");
        }
    }

    #[test]
    fn a_line_pierces_a_slab_only_if_it_goes_on_beyond_it() {
        let rising = Curve::line(DVec3::ZERO, DVec3::new(8.0, 0.0, 4.0));
        assert_pierces_at(&rising, &slab(1.0), &[[2.0, 0.0, 1.0]]);
        assert_pierces_at(&rising, &slab(4.0), &[]);
    }

    #[test]
    fn an_arch_passes_twice_through_a_slab_below_its_crown() {
        // At a height of 3, a circle of radius 5 is 4 to either side.
        assert_pierces_at(&arch(), &slab(3.0), &[[-4.0, 0.0, 3.0], [4.0, 0.0, 3.0]]);
    }

    #[test]
    fn an_arch_grazes_a_slab_at_its_crown_and_does_not_pierce_the_one_that_it_stands_on() {
        assert_pierces_at(&arch(), &slab(5.0), &[[0.0, 0.0, 5.0]]);
        assert_pierces_at(&arch(), &slab(0.0), &[]);
    }
}
