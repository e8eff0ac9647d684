//! Plane regions bounded by curves.
//!
//! A flat point or curve is given in the axes of a plane, as x and y with a z of zero. Left and
//! anticlockwise are as seen from the side to which the plane's normal points.
//!
//! `Plane::flatten` projects a point of the model along the normal and gives it flat, `lift` takes
//! a flat point back to the model, and `height` is the signed distance from the plane. Lengths are
//! in metres, and a place on a curve is the distance from its start.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Bounds, Curve, Face, Result, View, codes};
use robust::{Coord, orient2d};

use super::chord::Chord;
use super::plane::Plane;

/// An allowance for rounding, in metres, in the test of whether a point is in a chord's ellipse.
const ELLIPSE_ROUNDING: f64 = 1e-12;
/// A stretch of curve this short, in metres, is taken as straight. This ends the halving when the
/// point lies on the curve.
const SHORTEST_CHORD: f64 = 1e-7;
/// The search for an inner point stops before its step has been halved this often.
const MOST_HALVINGS: i32 = 48;

/// Positive if a flat point is to the left of the line from `from` to `to`, negative if it is to
/// the right, and zero if it is on the line. The sign is exact (Shewchuk's adaptive predicate).
#[inline]
pub(crate) fn side(from: DVec3, to: DVec3, point: DVec3) -> f64 {
    let coordinates = |flat: DVec3| Coord {
        x: flat.x,
        y: flat.y,
    };
    orient2d(coordinates(from), coordinates(to), coordinates(point))
}

/// The area that flat curves enclose, ½ ∮ (x dy − y dx): positive if they run anticlockwise.
pub fn signed_area<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> f64 {
    let mut curves = curves.into_iter().peekable();
    // Sweeping from a point of the path keeps the digits that site coordinates would cost.
    let origin = curves.peek().map_or(DVec3::ZERO, |curve| curve.start());
    // A swept area is the vector area that a line from `origin` covers as it follows the curve, by
    // the right-hand rule.
    curves.map(|curve| curve.swept_area(origin).z).sum()
}

/// How often closed flat curves run anticlockwise round a flat point that is not on them.
pub fn winding<'a>(curves: impl IntoIterator<Item = &'a Curve>, point: DVec3) -> i32 {
    curves
        .into_iter()
        .map(|curve| crossings(curve, Chord::whole(curve), point))
        .sum()
}

/// How often a stretch of a flat curve crosses the ray from a point towards +x: +1 for each
/// crossing towards +y, and −1 for each towards −y. This is Sunday's crossing rule.
///
/// The stretch lies in the ellipse whose foci are the ends of its chord, and whose major axis is as
/// long as the stretch. Once the point is outside that ellipse, the chord has the same count.
fn crossings(curve: &Curve, chord: Chord, point: DVec3) -> i32 {
    // `span` is the stretch as distances along the curve, so its length is that of the curve
    // between the points `start` and `end`. `halves` cuts it at half that length.
    let Chord { span, start, end } = chord;
    if !curve.is_line()
        && point.distance(start) + point.distance(end) <= span.length() + ELLIPSE_ROUNDING
        && span.length() > SHORTEST_CHORD
    {
        let [first, second] = chord.halves(curve);
        return crossings(curve, first, point) + crossings(curve, second, point);
    }
    // An end that is level with the ray counts as below it, so no corner is counted twice.
    let starts_below = start.y <= point.y;
    let ends_below = end.y <= point.y;
    if starts_below && !ends_below && side(start, end, point) > 0.0 {
        1
    } else if !starts_below && ends_below && side(start, end, point) < 0.0 {
        -1
    } else {
        0
    }
}

/// The smallest box around some curves.
pub(crate) fn bounds_around<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Bounds {
    curves
        .into_iter()
        .fold(Bounds::EMPTY, |bounds, curve| bounds.union(curve.bounds()))
}

/// The longest of some curves, and of equal ones the last.
pub(crate) fn longest<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Option<&'a Curve> {
    curves
        .into_iter()
        .max_by(|a, b| a.length().total_cmp(&b.length()))
}

/// The geometry of a Face or a Sheet.
#[derive(Clone, Debug)]
pub struct Region {
    /// Its plane.
    pub plane: Plane,
    /// Its boundary, flattened, with the inside on the left.
    pub boundary: Vec<Curve>,
}

impl Region {
    /// The region inside closed paths, which are given in the model's coordinates. Holes run the
    /// other way from the outer path, and the normal is the one about which the outer path runs
    /// anticlockwise. `None` if they enclose nothing.
    pub fn bounded_by(boundary: &[Curve]) -> Option<Self> {
        let plane = Plane::of(boundary)?;
        let boundary = boundary
            .iter()
            .map(|curve| plane.flatten_curve(curve))
            .collect();
        Some(Self { plane, boundary })
    }

    /// The region of a Face, less its holes.
    pub fn of_face(face: View<'_, Face>) -> Result<Self> {
        let edges = face.loops()?.into_iter().flat_map(|path| path.edges());
        let curves: Vec<Curve> = edges
            .map(|used| used.curve(face.store()))
            .collect::<Result<_>>()?;
        let region = Self::bounded_by(&curves)
            .ok_or_else(|| face.error(codes::FACE_DEGENERATE, "encloses no area"))?;
        Ok(region)
    }

    /// Its width in metres, if it is taken as a long strip: twice its area over its perimeter.
    pub(crate) fn width(&self) -> f64 {
        let perimeter: f64 = self.boundary.iter().map(Curve::length).sum();
        2.0 * signed_area(&self.boundary) / perimeter
    }

    /// Whether a flat point is inside. On the boundary the answer may be either.
    pub fn encloses(&self, flat: DVec3) -> bool {
        winding(&self.boundary, flat) != 0
    }

    /// How far a flat point is from the boundary, whether it is inside or outside.
    pub fn clearance(&self, flat: DVec3) -> f64 {
        self.boundary
            .iter()
            .map(|curve| curve.distance_to(flat))
            .fold(f64::INFINITY, f64::min)
    }

    /// The point of the region that is closest to a point. Both are in the model's coordinates.
    pub fn closest_point(&self, point: DVec3) -> DVec3 {
        let flat = self.plane.flatten(point);
        if self.encloses(flat) {
            return self.plane.lift(flat);
        }
        let on_boundary = self
            .boundary
            .iter()
            .map(|curve| curve.closest_point(flat))
            .min_by(|a, b| {
                a.distance_squared(flat)
                    .total_cmp(&b.distance_squared(flat))
            });
        // There is no such point only if the boundary is empty, which `bounded_by` never gives.
        self.plane.lift(on_boundary.unwrap_or(flat))
    }

    /// How far a point of the model is from the region.
    pub fn distance_to(&self, point: DVec3) -> f64 {
        let flat = self.plane.flatten(point);
        let height = self.plane.height(point);
        if self.encloses(flat) {
            height.abs()
        } else {
            self.clearance(flat).hypot(height)
        }
    }

    /// A point of the model that is well inside the region.
    ///
    /// It is a step inward from the middle of the longest side. The step starts at half that side's
    /// length, and is halved until it ends inside and more than half a step from the boundary. If
    /// no step does, the point is the middle of the side itself. For an empty boundary it is the
    /// plane's origin.
    pub fn inner_point(&self) -> DVec3 {
        let Some(longest) = longest(&self.boundary) else {
            return self.plane.origin;
        };
        let foot = longest.middle();
        // The inside is on the left, which is a quarter turn anticlockwise from the tangent.
        let inward = DVec3::Z.cross(longest.tangent_at(0.5 * longest.length()));
        let ends_well_inside = |step: &f64| {
            let reached = foot + inward * step;
            self.encloses(reached) && self.clearance(reached) > 0.5 * step
        };
        let step = (1..MOST_HALVINGS)
            .map(|halvings| longest.length() * 0.5_f64.powi(halvings))
            .find(ends_well_inside)
            .unwrap_or(0.0);
        self.plane.lift(foot + inward * step)
    }

    /// The box around the flattened boundary.
    pub fn flat_bounds(&self) -> Bounds {
        bounds_around(&self.boundary)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::kernel::testing::{assert_close, circle, point, polygon, rectangle, reversed};

    /// A square of 10 m with a square hole of 6 m in its middle.
    fn frame() -> Vec<Curve> {
        let hole = reversed(&rectangle([2.0, 2.0], [8.0, 8.0]));
        [rectangle([0.0, 0.0], [10.0, 10.0]), hole].concat()
    }

    #[test]
    fn an_area_is_positive_anticlockwise_and_negative_clockwise() {
        // Half of base times height.
        let triangle = polygon(&[[0.0, 0.0], [4.0, 0.0], [1.0, 3.0]]);
        assert_eq!(signed_area(&triangle), 6.0);
        assert_eq!(signed_area(&reversed(&triangle)), -6.0);
    }

    #[test]
    fn a_hole_takes_its_area_away() {
        assert_eq!(signed_area(&frame()), 100.0 - 36.0);
    }

    #[test]
    fn the_area_of_a_circle_is_pi_r_squared() {
        assert_close(
            signed_area(&[circle(point(5.0, -1.0), 2.0)]),
            4.0 * PI,
            1e-12,
        );
    }

    #[test]
    fn site_coordinates_cost_an_area_no_digits() {
        let far_away = rectangle([5e7, 6e7], [5e7 + 0.25, 6e7 + 0.5]);
        assert_eq!(signed_area(&far_away), 0.125);
    }

    #[test]
    fn a_boundary_winds_once_round_its_inside_and_not_round_a_hole() {
        assert_eq!(winding(&frame(), point(1.0, 5.0)), 1);
        assert_eq!(winding(&reversed(&frame()), point(1.0, 5.0)), -1);
        assert_eq!(winding(&frame(), point(5.0, 5.0)), 0);
        assert_eq!(winding(&frame(), point(-1.0, 5.0)), 0);
    }

    #[test]
    fn a_corner_that_is_level_with_the_point_counts_once() {
        let diamond = polygon(&[[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]);
        assert_eq!(winding(&diamond, point(0.0, 0.0)), 1);
        assert_eq!(winding(&diamond, point(-2.0, 0.0)), 0);
        assert_eq!(winding(&diamond, point(-2.0, 1.0)), 0);
    }

    #[test]
    fn winding_follows_a_curve_to_a_micrometre() {
        let rim = [circle(DVec3::ZERO, 3.0)];
        for degrees in (0..360).step_by(7) {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            assert_eq!(winding(&rim, point(cos, sin) * (3.0 - 1e-6)), 1);
            assert_eq!(winding(&rim, point(cos, sin) * (3.0 + 1e-6)), 0);
        }
    }

    #[test]
    fn a_point_over_a_hole_is_closest_to_its_rim() {
        // It is 3 m from the side x = 2 in plan and 4 m above it, so 5 m away.
        let hole = reversed(&rectangle([2.0, 2.0], [18.0, 18.0]));
        let boundary = [rectangle([0.0, 0.0], [20.0, 20.0]), hole].concat();
        let region = Region::bounded_by(&boundary).unwrap();
        let above = DVec3::new(5.0, 10.0, 4.0);
        assert_close(region.distance_to(above), 5.0, 1e-12);
        assert_close(
            region.closest_point(above).distance(point(2.0, 10.0)),
            0.0,
            1e-12,
        );
        assert_close(region.distance_to(DVec3::new(1.0, 1.0, -4.0)), 4.0, 1e-12);
    }

    #[test]
    fn the_inner_point_of_a_frame_is_not_in_its_hole() {
        let inner = Region::bounded_by(&frame()).unwrap().inner_point();
        let from_the_middle = (inner - point(5.0, 5.0)).abs().max_element();
        assert!(3.0 < from_the_middle && from_the_middle < 5.0, "{inner}");
    }
}
