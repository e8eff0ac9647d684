//! How a degree of freedom is held.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::{Finding, Result, codes};

/// How one degree of freedom is held. Stiffness is in N/m or Nm/rad, and along a line or over a
/// surface that much for each metre or square metre.
///
/// Compression is movement against the axis, and tension is movement along it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Fixity {
    /// Held rigidly.
    Fixed,
    /// Free.
    Released,
    /// Held by a linear spring.
    Spring(f64),
    /// Held rigidly in compression, and free in tension.
    CompressionOnly,
    /// Held rigidly in tension, and free in compression.
    TensionOnly,
    /// Held by a spring in compression, and free in tension.
    CompressionSpring(f64),
    /// Held by a spring in tension, and free in compression.
    TensionSpring(f64),
    /// Held by a law that Purlin does not model. The cells that define it are carried along.
    Nonlinear,
}

impl Fixity {
    /// The stiffness, if this is a spring.
    pub fn stiffness(self) -> Option<f64> {
        match self {
            Self::Spring(stiffness)
            | Self::CompressionSpring(stiffness)
            | Self::TensionSpring(stiffness) => Some(stiffness),
            // The others are rigid, free or nonlinear.
            _ => None,
        }
    }

    /// Whether it acts in one direction only.
    pub fn is_one_sided(self) -> bool {
        !matches!(
            self,
            Self::Fixed | Self::Released | Self::Spring(_) | Self::Nonlinear
        )
    }
}

/// What Purlin's other crates need of a [`Fixity`], and hosts do not.
pub trait FixityInternals {
    /// The same behaviour, described along the opposite axis.
    fn flipped(self) -> Self;
}

impl FixityInternals for Fixity {
    /// The same behaviour, described along the opposite axis: tension and compression change
    /// places.
    fn flipped(self) -> Self {
        match self {
            Self::CompressionOnly => Self::TensionOnly,
            Self::TensionOnly => Self::CompressionOnly,
            Self::CompressionSpring(stiffness) => Self::TensionSpring(stiffness),
            Self::TensionSpring(stiffness) => Self::CompressionSpring(stiffness),
            // `Fixed`, `Released` and `Spring` act alike both ways, and the law of `Nonlinear` is
            // not known.
            other => other,
        }
    }
}

/// The fixities along three axes, for a mirror image. `signs` has -1 for each axis that is the
/// opposite of the image of the original's, along which tension and compression change places.
pub fn mirrored_translations(translations: [Fixity; 3], signs: DVec3) -> [Fixity; 3] {
    std::array::from_fn(|axis| {
        if signs[axis] < 0.0 {
            translations[axis].flipped()
        } else {
            translations[axis]
        }
    })
}

/// The six degrees of freedom at a point, along and about R, S and T.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixities {
    /// Along R, S and T.
    pub translation: [Fixity; 3],
    /// About R, S and T.
    pub rotation: [Fixity; 3],
}

impl Fixities {
    /// Everything held.
    pub const FIXED: Self = Self {
        translation: [Fixity::Fixed; 3],
        rotation: [Fixity::Fixed; 3],
    };
    /// Translations held, and all rotations free.
    pub const PINNED: Self = Self {
        rotation: [Fixity::Released; 3],
        ..Self::FIXED
    };
    /// Free to bend about S and T, but still held in torsion: the usual pin at the end of a beam.
    pub const HINGED: Self = Self {
        rotation: [Fixity::Fixed, Fixity::Released, Fixity::Released],
        ..Self::FIXED
    };

    /// From translations, then rotations.
    pub fn from_array(fixities: [Fixity; 6]) -> Self {
        let [along_r, along_s, along_t, about_r, about_s, about_t] = fixities;
        Self {
            translation: [along_r, along_s, along_t],
            rotation: [about_r, about_s, about_t],
        }
    }

    /// Translations, then rotations.
    pub fn to_array(self) -> [Fixity; 6] {
        let [along_r, along_s, along_t] = self.translation;
        let [about_r, about_s, about_t] = self.rotation;
        [along_r, along_s, along_t, about_r, about_s, about_t]
    }

    /// Refuses a stiffness that is negative or not finite, and a one-sided rotation.
    pub fn validate(&self) -> Result<()> {
        for stiffness in self.to_array().into_iter().filter_map(Fixity::stiffness) {
            if !stiffness.is_finite() || stiffness < 0.0 {
                let message =
                    format!("a stiffness is {stiffness}, but must be finite and not negative");
                return Err(Finding::error(codes::BAD_VALUE, message).into());
            }
        }
        if self.rotation.iter().any(|fixity| fixity.is_one_sided()) {
            return Err(Finding::error(codes::BAD_VALUE, "a rotation cannot be one-sided").into());
        }
        Ok(())
    }
}
