//! Forces with moments, and the axes that they are given in.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{Axes, Mirror, Motion, Result};
use purlin_structure::internal::{direction, finite};
use serde::{Deserialize, Serialize};

/// A force and a moment, in N and Nm. Along a line or over a surface they are for each metre or
/// square metre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Force {
    /// The force.
    #[serde(skip_serializing_if = "is_default")]
    pub force: DVec3,
    /// The moment.
    #[serde(skip_serializing_if = "is_default")]
    pub moment: DVec3,
}

impl Force {
    /// Nothing.
    pub const ZERO: Self = Self {
        force: DVec3::ZERO,
        moment: DVec3::ZERO,
    };

    /// A force with no moment.
    pub fn new(force: impl Into<DVec3>) -> Self {
        Self {
            force: force.into(),
            moment: DVec3::ZERO,
        }
    }

    /// A moment with no force.
    pub fn couple(moment: impl Into<DVec3>) -> Self {
        Self {
            force: DVec3::ZERO,
            moment: moment.into(),
        }
    }

    /// The equivalent at another point: the same force F, and the moment M + arm × F. `arm` leads
    /// from that other point to where this force acts.
    #[inline]
    pub fn at_arm(self, arm: DVec3) -> Self {
        Self {
            force: self.force,
            moment: self.moment + arm.cross(self.force),
        }
    }

    /// The force, then the moment.
    #[inline]
    pub fn to_array(self) -> [f64; 6] {
        let Self { force, moment } = self;
        [force.x, force.y, force.z, moment.x, moment.y, moment.z]
    }

    /// From the force, then the moment.
    #[inline]
    pub fn from_array([fx, fy, fz, mx, my, mz]: [f64; 6]) -> Self {
        Self {
            force: DVec3::new(fx, fy, fz),
            moment: DVec3::new(mx, my, mz),
        }
    }

    /// Both vectors passed through one function.
    #[inline]
    pub fn map(self, change: impl Fn(DVec3) -> DVec3) -> Self {
        Self {
            force: change(self.force),
            moment: change(self.moment),
        }
    }

    /// Refuses a component that is not finite.
    pub(crate) fn validate(&self) -> Result<()> {
        finite("a force or moment", self.to_array())
    }
}

/// A force, or a force for each metre or square metre, with the point at which it acts.
#[derive(Clone, Copy, Debug)]
pub struct PointForce {
    /// A point of the model.
    pub point: DVec3,
    /// In the model's axes, with the moment about `point`.
    pub force: Force,
}

impl PointForce {
    /// What it comes to about another point.
    #[inline]
    pub fn about(self, centre: DVec3) -> Force {
        self.force.at_arm(self.point - centre)
    }
}

impl Add for Force {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            force: self.force + other.force,
            moment: self.moment + other.moment,
        }
    }
}

impl AddAssign for Force {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Force {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Force {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        // Adding zero turns -0 into 0, and changes nothing else.
        self.map(|vector| vector * factor + 0.0)
    }
}

impl std::iter::Sum for Force {
    fn sum<I: Iterator<Item = Self>>(forces: I) -> Self {
        forces.fold(Self::ZERO, Add::add)
    }
}

/// The axes of a load's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CoordinateSystem {
    /// The model's X, Y and Z.
    #[default]
    Global,
    /// The host's R, S and T.
    Local,
    /// The model's axes, but for each metre or square metre as seen along this direction, as snow
    /// is given on plan.
    Projected(DVec3),
    /// For a line on a surface: R along the line, and T the surface's normal. Elsewhere it is the
    /// same as `Local`.
    Tangent,
}

impl CoordinateSystem {
    /// Whether the axes are the host's, and so go wherever it does.
    pub(crate) fn is_local(self) -> bool {
        matches!(self, Self::Local | Self::Tangent)
    }

    /// The system after a motion of the load, which turns a direction of projection.
    pub(crate) fn moved(self, motion: &Motion) -> Self {
        if let Self::Projected(along) = self {
            Self::Projected(motion.vector(along))
        } else {
            self
        }
    }

    /// The system of a load's mirror image, which mirrors a direction of projection.
    pub(crate) fn mirrored(self, mirror: &Mirror) -> Self {
        if let Self::Projected(along) = self {
            Self::Projected(mirror.vector(along))
        } else {
            self
        }
    }

    /// A value in this system after a motion of the load and its host. Local axes turn with the
    /// host, so a value in them stays as it is.
    pub(crate) fn moved_value(self, value: Force, motion: &Motion) -> Force {
        if self.is_local() {
            value
        } else {
            value.map(|vector| motion.vector(vector))
        }
    }

    /// A value in this system that acts as before when its host has been reversed, which turns R
    /// and S round and leaves T.
    pub(crate) fn reversed_value(self, value: Force) -> Force {
        if self.is_local() {
            // Subtracting from zero, unlike negating, never gives -0.
            value.map(|local| DVec3::new(0.0 - local.x, 0.0 - local.y, local.z))
        } else {
            value
        }
    }

    /// Refuses a direction of projection that is zero or not finite.
    pub(crate) fn validate(self) -> Result<()> {
        if let Self::Projected(along) = self {
            direction("the direction of projection", along)
        } else {
            Ok(())
        }
    }
}

/// What Purlin's other crates need of a [`CoordinateSystem`], and hosts do not.
pub trait CoordinateSystemInternals {
    /// A value in the model's axes, and for each true metre or square metre of the host.
    ///
    /// `local` are the host's R, S and T. `seen` gives how large a metre or a square metre of the
    /// host looks along a unit vector. For a line, that is the sine of the angle between the vector
    /// and the line. For a surface, it is the cosine of the angle between the vector and the
    /// normal, without its sign.
    fn resolve(self, value: Force, local: Axes, seen: impl FnOnce(DVec3) -> f64) -> Force;
}

impl CoordinateSystemInternals for CoordinateSystem {
    fn resolve(self, value: Force, local: Axes, seen: impl FnOnce(DVec3) -> f64) -> Force {
        match self {
            Self::Global => value,
            Self::Local | Self::Tangent => value.map(|vector| local.to_global(vector)),
            Self::Projected(along) => value * seen(along.normalize()),
        }
    }
}
