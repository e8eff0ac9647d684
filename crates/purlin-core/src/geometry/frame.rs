use glam::{DMat3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use super::validate_point;
use crate::{Finding, Result, codes};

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
        let square = t.try_normalize()?.reject_from_normalized(r);
        (square.length() > 1e-6).then(|| Self {
            r,
            t: square.normalize(),
        })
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

    /// These axes after the shortest turn that takes R to a unit vector, and then a turn about that
    /// by an angle.
    pub(super) fn turned_to(self, r: DVec3, angle: f64) -> Option<Self> {
        if r == self.r && angle == 0.0 {
            return Some(self);
        }
        // Where R is reversed, every turn is as short as any other, and it is the one about T that
        // is taken.
        let between = self.r + r;
        let t = if between.length() < 1e-4 {
            self.t
        } else {
            self.t.reflect(between.normalize())
        };
        Self::new(
            r,
            if angle == 0.0 {
                t
            } else {
                t.rotate_axis(r, angle)
            },
        )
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
    fn agrees_with(self, other: Self) -> bool {
        self.r.distance(other.r) < 1e-6 && self.t.distance(other.t) < 1e-6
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

    /// A right-handed turn about the line through `pivot` along `axis`.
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

    pub(crate) fn validate(&self) -> Result<()> {
        validate_point("the pivot", self.pivot)?;
        validate_point("the move", self.shift)?;
        if (self.rotation.length() - 1.0).abs() < 1e-9 {
            return Ok(());
        }
        Err(Finding::error(
            codes::BAD_VALUE,
            "a rotation needs a finite angle and an axis that is not zero",
        )
        .into())
    }
}

/// What Purlin's other crates need of a [`Motion`], and hosts do not.
pub trait MotionInternals {
    /// Whether directions change.
    fn turns(&self) -> bool;
}

impl MotionInternals for Motion {
    fn turns(&self) -> bool {
        self.rotation != DQuat::IDENTITY
    }
}
