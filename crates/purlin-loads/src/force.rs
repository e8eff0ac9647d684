//! Forces with moments, and the axes that they are given in.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::DVec3;
use purlin_core::internal::is_default;
use purlin_core::{Axes, Motion, Result};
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

    /// What this comes to at a point from which it acts at `arm`.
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
        let Self {
            force: f,
            moment: m,
        } = self;
        [f.x, f.y, f.z, m.x, m.y, m.z]
    }

    /// From the force, then the moment.
    #[inline]
    pub fn from_array([a, b, c, d, e, f]: [f64; 6]) -> Self {
        Self {
            force: DVec3::new(a, b, c),
            moment: DVec3::new(d, e, f),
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

    pub(crate) fn validate(&self) -> Result<()> {
        finite(
            "a force or moment",
            self.force
                .to_array()
                .into_iter()
                .chain(self.moment.to_array()),
        )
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
    pub(crate) fn is_local(self) -> bool {
        matches!(self, Self::Local | Self::Tangent)
    }

    /// The system after a motion, and what the motion does to a value in it.
    pub(crate) fn moved(self, motion: &Motion) -> (Self, impl Fn(Force) -> Force) {
        let system = if let Self::Projected(along) = self {
            Self::Projected(motion.vector(along))
        } else {
            self
        };
        (system, move |value: Force| {
            if self.is_local() {
                value
            } else {
                value.map(|vector| motion.vector(vector))
            }
        })
    }

    /// A value after its host has been reversed, which turns R and S round.
    pub(crate) fn reversed(self, value: Force) -> Force {
        if self.is_local() {
            value.map(|v| DVec3::new(0.0 - v.x, 0.0 - v.y, v.z))
        } else {
            value
        }
    }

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
    /// A value in the model's axes. `seen` gives the size of a unit of the host as seen along a
    /// unit vector.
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
