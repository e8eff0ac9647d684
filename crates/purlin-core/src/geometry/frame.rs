//! Local axes, and rigid motions.

use glam::{DMat3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use super::{SAME_DIRECTION, validate_point};
use crate::{Finding, Result, codes};

/// A turn that is within this many radians of a half turn is a reversal. Rounding would decide the
/// axis of its shortest turn.
const REVERSAL_MARGIN: f64 = 1e-4;
/// How far the length of a rotation's quaternion may be from 1, to allow for rounding in a file.
const UNIT_QUATERNION_TOLERANCE: f64 = 1e-9;

/// Right-handed local axes R, S and T: local x, y and z.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axes {
    r: DVec3,
    t: DVec3,
}

impl Default for Axes {
    fn default() -> Self {
        Self::GLOBAL
    }
}

impl Axes {
    /// The model's own X, Y and Z.
    pub const GLOBAL: Self = Self {
        r: DVec3::X,
        t: DVec3::Z,
    };

    /// R along `r`, and T as near to `t` as is square to R. `None` if the two are parallel, zero or
    /// not finite.
    pub fn new(r: DVec3, t: DVec3) -> Option<Self> {
        let r = r.try_normalize()?;
        // The length of this is the sine of the angle between the two.
        let square_to_r = t.try_normalize()?.reject_from_normalized(r);
        // Directions within `SAME_DIRECTION`, 1 µrad, of one line count as parallel.
        if square_to_r.length() > SAME_DIRECTION {
            Some(Self {
                r,
                t: square_to_r.normalize(),
            })
        } else {
            None
        }
    }

    /// Local x.
    #[inline]
    pub fn r(self) -> DVec3 {
        self.r
    }

    /// Local y, which is T × R.
    #[inline]
    pub fn s(self) -> DVec3 {
        self.t.cross(self.r)
    }

    /// Local z.
    #[inline]
    pub fn t(self) -> DVec3 {
        self.t
    }

    /// A local vector in the model's axes.
    #[inline]
    pub fn to_global(self, local: DVec3) -> DVec3 {
        self.matrix() * local
    }

    /// A vector of the model in these axes.
    #[inline]
    pub fn to_local(self, global: DVec3) -> DVec3 {
        self.matrix().transpose() * global
    }

    /// These axes after the shortest turn that takes R to the unit vector `new_r`, and then a
    /// right-handed turn about that by `twist` radians. `None` if `new_r` is zero or not finite.
    ///
    /// The shortest turn is two reflections: in the plane square to R, which leaves T as it is, and
    /// then in the plane square to the bisector of R and `new_r`.
    pub(super) fn turned_to(self, new_r: DVec3, twist: f64) -> Option<Self> {
        if new_r == self.r && twist == 0.0 {
            return Some(self);
        }
        let bisector = self.r + new_r;
        let mut new_t = if bisector.length() < REVERSAL_MARGIN {
            // Every half turn is as short as any other, and it is the one about T that is taken.
            self.t
        } else {
            self.t.reflect(bisector.normalize())
        };
        if twist != 0.0 {
            new_t = new_t.rotate_axis(new_r, twist);
        }
        Self::new(new_r, new_t)
    }

    /// These axes after a motion.
    pub fn moved(self, motion: &Motion) -> Self {
        Self {
            r: motion.vector(self.r),
            t: motion.vector(self.t),
        }
    }

    /// Refuses axes from a file that are not of unit length and square to each other.
    pub fn validate(self) -> Result<()> {
        if Self::new(self.r, self.t).is_some_and(|exact| exact.agrees_with(self)) {
            return Ok(());
        }
        let message = format!(
            "the axes r = {} and t = {} must be unit vectors at a right angle",
            self.r, self.t
        );
        Err(Finding::error(codes::BAD_VALUE, message).into())
    }

    /// The matrix whose columns are R, S and T. It takes local vectors to the model's axes.
    #[inline]
    fn matrix(self) -> DMat3 {
        DMat3::from_cols(self.r, self.s(), self.t)
    }
}

/// What Purlin's other crates need of [`Axes`], and hosts do not.
pub trait AxesInternals {
    /// Whether each axis is within a microradian of its counterpart.
    fn agrees_with(self, other: Self) -> bool;
}

impl AxesInternals for Axes {
    /// Whether R and T are each within a microradian of their counterparts.
    fn agrees_with(self, other: Self) -> bool {
        self.r.distance(other.r) < SAME_DIRECTION && self.t.distance(other.t) < SAME_DIRECTION
    }
}

/// A rigid motion: a turn about a pivot, then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Motion {
    pivot: DVec3,
    rotation: DQuat,
    shift: DVec3,
}

impl Motion {
    /// A move without a turn.
    pub fn translation(by: DVec3) -> Self {
        Self {
            shift: by,
            ..Self::default()
        }
    }

    /// A right-handed turn by `angle` radians about the line through `pivot` along `axis`.
    pub fn rotation(pivot: DVec3, axis: DVec3, angle: f64) -> Self {
        Self {
            pivot,
            rotation: DQuat::from_axis_angle(axis.normalize(), angle),
            shift: DVec3::ZERO,
        }
    }

    /// Where a point goes.
    pub fn point(&self, point: DVec3) -> DVec3 {
        let turned = if self.turns() {
            self.pivot + self.rotation * (point - self.pivot)
        } else {
            point
        };
        turned + self.shift
    }

    /// Where a direction goes.
    pub fn vector(&self, vector: DVec3) -> DVec3 {
        if self.turns() {
            self.rotation * vector
        } else {
            vector
        }
    }

    /// Refuses a pivot or shift that is out of range, and a rotation that is not a unit quaternion,
    /// as when its axis was zero.
    pub(crate) fn validate(&self) -> Result<()> {
        validate_point("the pivot", self.pivot)?;
        validate_point("the move", self.shift)?;
        if (self.rotation.length() - 1.0).abs() < UNIT_QUATERNION_TOLERANCE {
            return Ok(());
        }
        let message = "a rotation needs a finite angle and an axis that is not zero";
        Err(Finding::error(codes::BAD_VALUE, message).into())
    }
}

/// What Purlin's other crates need of a [`Motion`], and hosts do not.
pub trait MotionInternals {
    /// Whether directions change.
    fn turns(&self) -> bool;

    /// This motion, and then a further shift.
    fn shifted(self, by: DVec3) -> Self;

    /// This motion made several times over. Refused if it is not a valid motion.
    fn repeated(self, times: u32) -> Result<Self>
    where
        Self: Sized;
}

impl MotionInternals for Motion {
    /// Whether the motion has a turn, so that directions change.
    fn turns(&self) -> bool {
        self.rotation != DQuat::IDENTITY
    }

    fn shifted(self, by: DVec3) -> Self {
        Self {
            shift: self.shift + by,
            ..self
        }
    }

    fn repeated(self, times: u32) -> Result<Self> {
        self.validate()?;
        if !self.turns() {
            return Ok(Self::translation(self.shift * f64::from(times)));
        }
        // Each turn also turns the shifts that came before it.
        let mut whole = Self {
            pivot: self.pivot,
            ..Self::default()
        };
        for _ in 0..times {
            whole.rotation = (self.rotation * whole.rotation).normalize();
            whole.shift = self.rotation * whole.shift + self.shift;
        }
        Ok(whole)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use glam::dvec3;

    use super::*;
    use crate::geometry::testing::assert_same_vector;

    #[test]
    fn axes_are_right_handed_and_take_vectors_both_ways() {
        let axes = Axes::new(2.0 * DVec3::Y, dvec3(0.0, 7.0, 3.0)).unwrap();
        assert_same_vector(axes.s(), DVec3::NEG_X);
        assert_same_vector(axes.to_global(dvec3(1.0, 2.0, 3.0)), dvec3(-2.0, 1.0, 3.0));
        assert_same_vector(axes.to_local(dvec3(-2.0, 1.0, 3.0)), dvec3(1.0, 2.0, 3.0));
    }

    #[test]
    fn directions_that_are_parallel_or_zero_give_no_axes() {
        assert_eq!(Axes::new(DVec3::X, DVec3::NEG_X), None);
        assert_eq!(Axes::new(DVec3::ZERO, DVec3::Z), None);
    }

    #[test]
    fn a_twist_is_right_handed_about_the_new_r() {
        // The shortest turn from X to Y leaves T along Z, and a quarter turn about Y takes Z to X.
        let axes = Axes::GLOBAL.turned_to(DVec3::Y, FRAC_PI_2).unwrap();
        assert_same_vector(axes.t(), DVec3::X);
    }

    #[test]
    fn a_rotation_is_right_handed_about_its_pivot() {
        let quarter_turn = Motion::rotation(DVec3::X, DVec3::Z, FRAC_PI_2);
        assert_same_vector(quarter_turn.point(3.0 * DVec3::X), dvec3(1.0, 2.0, 0.0));
        assert_same_vector(quarter_turn.vector(DVec3::X), DVec3::Y);
    }
}
