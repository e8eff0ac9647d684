//! Curves end to end, and places along them.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::curve::CurveInternals;
use super::{Axes, Curve};

/// A place that is less than this, 1 nm, before a joint is at the joint. So a rounded sum of
/// lengths does not fall just short of it.
const JOINT_MARGIN: f64 = 1e-9;

/// A place along an Edge, a Path or a member, measured from its start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Along {
    /// A share of the length, from 0 to 1.
    Fraction(f64),
    /// A distance in metres.
    Distance(f64),
}

impl Along {
    /// The distance from the start of something of this length.
    pub fn distance(self, length: f64) -> f64 {
        match self {
            Self::Fraction(fraction) => fraction * length,
            Self::Distance(distance) => distance,
        }
    }
}

/// Curves end to end: the geometry of a Path. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    curves: SmallVec<[Curve; 4]>,
}

impl Chain {
    /// The chain of these curves, or `None` if there are none.
    pub fn new(curves: impl IntoIterator<Item = Curve>) -> Option<Self> {
        let curves: SmallVec<_> = curves.into_iter().collect();
        if curves.is_empty() {
            return None;
        }
        Some(Self { curves })
    }

    /// The curves in order, each in the direction of the chain.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// The first point.
    pub fn start(&self) -> DVec3 {
        self.curves[0].start()
    }

    /// The total length.
    pub fn length(&self) -> f64 {
        self.curves.iter().map(Curve::length).sum()
    }

    /// The point at a distance from the start. Beyond an end, it is that end.
    pub fn point_at(&self, distance: f64) -> DVec3 {
        let place = self.locate(distance);
        self.curves[place.curve].point_at(place.distance)
    }

    /// The unit tangent at a distance from the start. At a joint, it is that of the curve after it.
    pub fn tangent_at(&self, distance: f64) -> DVec3 {
        let place = self.locate(distance);
        self.curves[place.curve].tangent_at(place.distance)
    }

    /// The distance along the chain of the point closest to `point`. Of curves that are equally
    /// close, the first is taken.
    pub fn closest(&self, point: DVec3) -> f64 {
        let mut least_gap = f64::INFINITY;
        let mut closest = 0.0;
        let mut length_before = 0.0;
        for curve in &self.curves {
            let along_curve = curve.closest(point);
            let gap = curve.point_at(along_curve).distance(point);
            if gap < least_gap {
                least_gap = gap;
                closest = length_before + along_curve;
            }
            length_before += curve.length();
        }
        closest
    }

    /// For a closed chain, the enclosed area times the normal, by the right-hand rule.
    pub fn area_vector(&self) -> DVec3 {
        // The signed areas that a line from any one point sweeps add up to the enclosed area.
        let origin = self.start();
        self.curves
            .iter()
            .map(|curve| curve.swept_area(origin))
            .sum()
    }

    /// The axes at a distance, with R along the chain and T carried from `orientation` at the start
    /// without twist.
    ///
    /// This is parallel transport: exact for lines, kinks and plane curves, and good to about 1e-12
    /// rad on a twisted Bézier or spline. `None` if `orientation` is zero or parallel to the
    /// tangent at the start, or a line of no length lies on the way.
    pub fn axes_at(&self, orientation: DVec3, distance: f64) -> Option<Axes> {
        self.axes_on(orientation, self.locate(distance))
    }
}

/// A place on one of the curves of a [`Chain`]. Unlike a distance along the chain, it can name
/// either side of a joint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChainPlace {
    /// The index of the curve.
    pub curve: usize,
    /// The distance from the start of that curve, in metres.
    pub distance: f64,
}

/// What Purlin's other crates need of a [`Chain`], and hosts do not.
pub trait ChainInternals {
    /// The place at a distance from the start of the chain. A joint belongs to the curve after it.
    fn locate(&self, distance: f64) -> ChainPlace;

    /// The axes of [`Chain::axes_at`], at a place on one of the curves.
    fn axes_on(&self, orientation: DVec3, place: ChainPlace) -> Option<Axes>;
}

impl ChainInternals for Chain {
    /// The place at a distance from the start of the chain. A joint belongs to the curve after it,
    /// and a distance beyond an end of the chain to the curve at that end.
    fn locate(&self, mut distance: f64) -> ChainPlace {
        let last = self.curves.len() - 1;
        for (index, curve) in self.curves[..last].iter().enumerate() {
            if distance < curve.length() - JOINT_MARGIN {
                return ChainPlace {
                    curve: index,
                    distance,
                };
            }
            distance -= curve.length();
        }
        ChainPlace {
            curve: last,
            distance,
        }
    }

    /// The axes at a place: R is along the chain, and T is carried without twist from `orientation`
    /// at the start of the chain. A distance beyond an end of its curve gives the axes at that end.
    /// `None` if there is no such curve, `orientation` is zero or parallel to the tangent at the
    /// start, or a line of no length lies on the way.
    fn axes_on(&self, orientation: DVec3, place: ChainPlace) -> Option<Axes> {
        let mut axes = Axes::new(self.curves[0].tangent_at(0.0), orientation)?;
        let curve = self.curves.get(place.curve)?;
        // `carry` first turns the axes to the start of its curve, and so takes them round a kink.
        for earlier in &self.curves[..place.curve] {
            axes = earlier.carry(axes, earlier.length())?;
        }
        curve.carry(axes, place.distance.max(0.0).min(curve.length()))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, SQRT_2};

    use glam::dvec3;

    use super::*;
    use crate::Shape;
    use crate::geometry::testing::{arc, assert_close, assert_same_vector, twisted_cubic};

    fn place(curve: usize, distance: f64) -> ChainPlace {
        ChainPlace { curve, distance }
    }

    /// Straight lines from point to point.
    fn polyline(points: &[[f64; 3]]) -> Chain {
        let lines = points
            .windows(2)
            .map(|pair| Curve::line(pair[0].into(), pair[1].into()));
        Chain::new(lines).unwrap()
    }

    /// 3 along X, and then 4 along Y.
    fn elbow() -> Chain {
        polyline(&[[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [3.0, 4.0, 0.0]])
    }

    /// Asserts the R and the T of some axes.
    #[track_caller]
    fn assert_axes(axes: Option<Axes>, r: DVec3, t: DVec3) {
        let axes = axes.unwrap();
        assert_same_vector(axes.r(), r);
        assert_same_vector(axes.t(), t);
    }

    #[test]
    fn a_chain_needs_a_curve() {
        assert_eq!(Chain::new([]), None);
    }

    #[test]
    fn distances_run_on_from_curve_to_curve() {
        assert_eq!(elbow().length(), 7.0);
        assert_same_vector(elbow().point_at(5.0), dvec3(3.0, 2.0, 0.0));
        assert_eq!(elbow().point_at(-1.0), DVec3::ZERO);
        assert_eq!(elbow().point_at(9.0), dvec3(3.0, 4.0, 0.0));
    }

    #[test]
    fn a_joint_belongs_to_the_curve_after_it_even_if_rounding_falls_short() {
        assert_eq!(elbow().locate(3.0), place(1, 0.0));
        assert_eq!(elbow().tangent_at(3.0 - 1e-12), DVec3::Y);
        assert_eq!(elbow().tangent_at(3.0 - 1e-6), DVec3::X);
    }

    #[test]
    fn the_closest_point_is_on_the_nearest_curve_and_of_two_the_first() {
        assert_close(elbow().closest(dvec3(4.0, 3.0, 0.0)), 6.0);
        // This is 1 from each leg.
        assert_close(elbow().closest(dvec3(2.0, 1.0, 0.0)), 2.0);
    }

    #[test]
    fn a_closed_chain_has_the_area_that_it_encloses_by_the_right_hand_rule() {
        // A rectangle of 2 by 3, under a half disc of radius 1, anticlockwise about Z.
        let walls = polyline(&[
            [0.0, 3.0, 0.0],
            [0.0, 0.0, 0.0],
            [2.0, 0.0, 0.0],
            [2.0, 3.0, 0.0],
        ]);
        let arch = arc([2.0, 3.0, 0.0], [1.0, 4.0, 0.0], [0.0, 3.0, 0.0]);
        let door = Chain::new(walls.curves().iter().cloned().chain([arch])).unwrap();
        assert_same_vector(door.area_vector(), (6.0 + FRAC_PI_2) * DVec3::Z);

        let backwards = Chain::new(door.curves().iter().rev().map(Curve::reversed)).unwrap();
        assert_same_vector(backwards.area_vector(), -(6.0 + FRAC_PI_2) * DVec3::Z);
    }

    #[test]
    fn the_orientation_is_made_square_to_the_start_and_must_not_lie_along_it() {
        assert_axes(
            elbow().axes_at(dvec3(5.0, 0.0, 1.0), 1.0),
            DVec3::X,
            DVec3::Z,
        );
        assert_eq!(elbow().axes_at(DVec3::X, 5.0), None);
    }

    #[test]
    fn at_a_kink_the_axes_turn_about_the_normal_to_both_legs() {
        assert_axes(elbow().axes_at(DVec3::Z, 5.0), DVec3::Y, DVec3::Z);
        // The quarter turn about Z that takes X to Y takes Y to -X.
        assert_axes(elbow().axes_at(DVec3::Y, 5.0), DVec3::Y, DVec3::NEG_X);
    }

    #[test]
    fn either_side_of_a_joint_can_be_named() {
        assert_axes(elbow().axes_on(DVec3::Y, place(0, 3.0)), DVec3::X, DVec3::Y);
        assert_axes(
            elbow().axes_on(DVec3::Y, place(1, 0.0)),
            DVec3::Y,
            DVec3::NEG_X,
        );
        assert_eq!(elbow().axes_on(DVec3::Y, place(2, 0.0)), None);
    }

    #[test]
    fn a_chain_that_doubles_back_keeps_its_t() {
        let there_and_back = polyline(&[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [1.0, 0.0, 0.0]]);
        assert_axes(
            there_and_back.axes_at(DVec3::Z, 2.5),
            DVec3::NEG_X,
            DVec3::Z,
        );
    }

    #[test]
    fn three_square_kinks_in_space_leave_the_axes_a_quarter_turn_round() {
        // The tangent goes X, Y, Z, X, round an eighth of the sphere: a solid angle of π/2.
        let stair = polyline(&[
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [1.0, 1.0, 0.0],
            [1.0, 1.0, 1.0],
            [2.0, 1.0, 1.0],
        ]);
        assert_axes(stair.axes_at(DVec3::Z, 3.5), DVec3::X, DVec3::NEG_Y);
    }

    #[test]
    fn a_t_that_starts_outward_on_an_arch_stays_outward() {
        let arch = Chain::new([arc([-1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0])]).unwrap();
        assert_axes(arch.axes_at(DVec3::NEG_X, FRAC_PI_2), DVec3::X, DVec3::Z);
        assert_axes(arch.axes_at(DVec3::NEG_X, PI), DVec3::NEG_Z, DVec3::X);
    }

    #[test]
    fn the_axes_come_round_a_circle_as_they_started() {
        let shape = Shape::Circle {
            centre: DVec3::ZERO,
            normal: DVec3::Z,
        };
        let ring = Chain::new([Curve::new(DVec3::X, DVec3::X, &shape).unwrap()]).unwrap();
        let leaning = dvec3(0.6, 0.0, 0.8);
        assert_axes(
            ring.axes_at(leaning, PI),
            DVec3::NEG_Y,
            dvec3(-0.6, 0.0, 0.8),
        );
        assert_axes(ring.axes_at(leaning, 2.0 * PI), DVec3::Y, leaning);
    }

    #[test]
    fn on_a_plane_spline_a_t_in_the_plane_stays_in_it() {
        // This spline is symmetric, and has the slopes 3/2 and -3/2 at its ends.
        let points = [DVec3::NEG_X, DVec3::Z, DVec3::X];
        let shape = Shape::spline_through(&points).unwrap();
        let arch = Chain::new([Curve::new(points[0], points[2], &shape).unwrap()]).unwrap();
        assert_axes(
            arch.axes_at(DVec3::Z, arch.length()),
            dvec3(2.0, 0.0, -3.0).normalize(),
            dvec3(3.0, 0.0, 2.0).normalize(),
        );
    }

    #[test]
    fn on_a_twisted_curve_the_axes_lag_the_frenet_frame_by_the_integral_of_the_torsion() {
        // On (3t, 3t², 2t³), with q = 1 + 2t², the tangent is (1, 2t, 2t²) / q and the binormal is
        // (2t², -2t, 1) / q. The torsion is 2 / (3q²) and the speed 3q, so the Frenet frame turns
        // about the tangent by ∫ 2/q dt = √2 atan(√2 t), and axes without twist fall that far
        // behind.
        let chain = Chain::new([twisted_cubic()]).unwrap();
        for t in [0.3, FRAC_1_SQRT_2, 1.0] {
            let q = 1.0 + 2.0 * t * t;
            let tangent = dvec3(1.0, 2.0 * t, 2.0 * t * t) / q;
            let binormal = dvec3(2.0 * t * t, -2.0 * t, 1.0) / q;
            let normal = binormal.cross(tangent);
            let (sin, cos) = (SQRT_2 * (SQRT_2 * t).atan()).sin_cos();
            let distance = 3.0 * t + 2.0 * t * t * t;
            assert_axes(
                chain.axes_at(DVec3::Z, distance),
                tangent,
                binormal * cos + normal * sin,
            );
        }
    }

    #[test]
    fn cutting_a_twisted_curve_does_not_change_its_axes() {
        let curve = twisted_cubic();
        let cut = Chain::new([curve.part(0.0, 1.7), curve.part(1.7, 5.0)]).unwrap();
        let whole = Chain::new([curve]).unwrap().axes_at(DVec3::Z, 4.0).unwrap();
        assert_axes(cut.axes_at(DVec3::Z, 4.0), whole.r(), whole.t());
    }
}
