//! Planes, and the change between the model's coordinates and flat ones.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, Heights, ShapeInternals};
use purlin_core::{Axes, Curve, Result, SAME_POINT, Shape};

use super::stroke::Stroke;

/// A closed path encloses nothing unless its area over its length is more than this, in metres. For
/// a thin strip that ratio is half the width, so the two sides of a strip that fails the test are
/// well within [`SAME_POINT`] of each other.
const LEAST_AREA_PER_LENGTH: f64 = 0.1 * SAME_POINT;

/// A plane with axes. Flattened geometry is in its R and S, with a third coordinate of zero.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// A point in the plane.
    pub origin: DVec3,
    /// T is the normal.
    pub axes: Axes,
}

impl Plane {
    /// The plane through a point with this normal. Its R is a model axis where it can be, which
    /// costs no rounding. `None` if the normal is zero or not finite.
    pub fn new(origin: DVec3, normal: DVec3) -> Option<Self> {
        let normal = normal.try_normalize()?;
        let axis_nearest_the_plane = DVec3::AXES[normal.abs().min_position()];
        let r_axis = axis_nearest_the_plane.reject_from_normalized(normal);
        Some(Self {
            origin,
            axes: Axes::new(r_axis, normal)?,
        })
    }

    /// The plane in which a closed path encloses its area. `None` if there are no curves, or that
    /// area is next to nothing.
    ///
    /// The origin is the start of the path. The normal is that of the vector area ½ ∮ p × dp
    /// (Newell's method), so the path runs anticlockwise about it.
    pub fn of<'a>(outline: impl IntoIterator<Item = &'a Curve>) -> Option<Self> {
        let mut outline = outline.into_iter().peekable();
        let origin = outline.peek()?.start();
        let mut area = DVec3::ZERO;
        let mut length = 0.0;
        for curve in outline {
            area += curve.swept_area(origin);
            length += curve.length();
        }
        if area.length() > LEAST_AREA_PER_LENGTH * length {
            Self::new(origin, area)
        } else {
            None
        }
    }

    /// The unit normal.
    pub fn normal(&self) -> DVec3 {
        self.axes.t()
    }

    /// How far a point is above the plane: positive on the side to which the normal points.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.axes.t())
    }

    /// A point of the model, projected along the normal and given in the plane's R and S.
    #[inline]
    pub fn flatten(&self, point: DVec3) -> DVec3 {
        self.axes.to_local(point - self.origin).with_z(0.0)
    }

    /// A flat point, given in the plane's R and S, in the model's coordinates.
    #[inline]
    pub fn lift(&self, flat: DVec3) -> DVec3 {
        self.origin + self.axes.to_global(flat)
    }

    /// A curve that lies in or near the plane, flattened. If its shape does not fit its flattened
    /// points, the line between its ends stands for it.
    #[inline]
    pub fn flatten_curve(&self, curve: &Curve) -> Curve {
        let start = self.flatten(curve.start());
        let end = self.flatten(curve.end());
        if curve.is_line() {
            return Curve::line(start, end);
        }
        // The normal of a flat circle is +Z or -Z, whichever keeps its sense of turning.
        let flatten_normal = |normal: DVec3| DVec3::Z * normal.dot(self.normal()).signum();
        let shape = curve
            .shape()
            .mapped(|point| self.flatten(point), flatten_normal);
        Curve::new(start, end, &shape).unwrap_or_else(|_| Curve::line(start, end))
    }

    /// A flat curve in the model's coordinates. Refused if its shape does not fit its lifted
    /// points.
    pub fn lift_curve(&self, flat: &Curve) -> Result<Curve> {
        let shape: Shape = flat.shape().mapped(
            |point| self.lift(point),
            |vector| self.axes.to_global(vector),
        );
        Curve::new(self.lift(flat.start()), self.lift(flat.end()), &shape)
    }

    /// The least and greatest height of any point of some curves. For no curves, they are +∞ and
    /// −∞.
    pub(crate) fn heights<'a>(&self, curves: impl IntoIterator<Item = &'a Curve>) -> Heights {
        let mut heights = Heights::EMPTY;
        for curve in curves {
            heights = heights.including(curve.heights(self.origin, self.normal()));
        }
        heights
    }

    /// The same strokes with their curves flattened.
    pub(crate) fn flatten_strokes(&self, mut strokes: Vec<Stroke>) -> Vec<Stroke> {
        for stroke in &mut strokes {
            stroke.curve = self.flatten_curve(&stroke.curve);
        }
        strokes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{assert_close, circle, rectangle, reversed};

    #[test]
    fn the_normal_of_a_path_follows_the_right_hand_rule() {
        let anticlockwise = rectangle([0.0, 0.0], [3.0, 2.0]);
        assert_eq!(Plane::of(&anticlockwise).unwrap().normal(), DVec3::Z);
        assert_eq!(
            Plane::of(&reversed(&anticlockwise)).unwrap().normal(),
            -DVec3::Z
        );
    }

    #[test]
    fn a_sliver_has_no_plane() {
        assert!(Plane::of(&rectangle([0.0, 0.0], [5.0, 1e-7])).is_none());
        assert!(Plane::of(&rectangle([0.0, 0.0], [5.0, 1e-5])).is_some());
    }

    #[test]
    fn flattening_and_lifting_projects_a_point_along_the_normal() {
        // The point (1, 1, 1) is √3 above the plane x + y + z = 0, straight over the origin.
        let plane = Plane::new(DVec3::new(1.0, -1.0, 0.0), DVec3::ONE).unwrap();
        assert_close(plane.height(DVec3::ONE), 3.0_f64.sqrt(), 1e-14);
        assert_close(plane.lift(plane.flatten(DVec3::ONE)).length(), 0.0, 1e-14);
    }

    #[test]
    fn the_heights_of_a_circle_reach_a_radius_either_side_of_its_centre() {
        let plane = Plane::new(DVec3::ZERO, DVec3::Y).unwrap();
        let heights = plane.heights([&circle(-DVec3::Y, 2.0)]);
        assert_close(heights.low, -3.0, 1e-12);
        assert_close(heights.high, 1.0, 1e-12);
        assert_close(heights.furthest(), 3.0, 1e-12);
    }
}
