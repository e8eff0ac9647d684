//! Where across its host a load acts.

use glam::DVec2;
use purlin_core::Result;
use purlin_structure::internal::finite;
use purlin_structure::{PlacementPoint, PlacementSurface};
use serde::{Deserialize, Serialize};

/// Where across its host a load acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Eccentricity {
    /// At the centroid of a curve member's section, or in the middle of a surface member's
    /// thickness.
    #[default]
    None,
    /// On a curve: from a point of the section, along S and T.
    Section(PlacementPoint, DVec2),
    /// On a surface: from a level of the thickness, along T.
    Thickness(PlacementSurface, f64),
}

impl Eccentricity {
    /// The same place on a host that has been reversed, which turns S round and leaves T.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Section(point, offset) => {
                // Subtracting from zero, unlike negating, never gives -0.
                Self::Section(point.mirrored(), offset.with_x(0.0 - offset.x))
            }
            other => other,
        }
    }

    /// Refuses an offset that is not finite.
    pub(super) fn validate(self) -> Result<()> {
        match self {
            Self::None => Ok(()),
            Self::Section(_, offset) => finite("the eccentricity", offset.to_array()),
            Self::Thickness(_, offset) => finite("the eccentricity", [offset]),
        }
    }
}

/// What Purlin's other crates need of an [`Eccentricity`], and hosts do not.
pub trait EccentricityInternals {
    /// The point of the section and the offset from it, for a load on a curve.
    fn in_section(self) -> (PlacementPoint, DVec2);

    /// The level and the offset from it, for a load on a surface.
    fn in_thickness(self) -> (PlacementSurface, f64);
}

impl EccentricityInternals for Eccentricity {
    fn in_section(self) -> (PlacementPoint, DVec2) {
        if let Self::Section(point, offset) = self {
            (point, offset)
        } else {
            (PlacementPoint::Centroid, DVec2::ZERO)
        }
    }

    fn in_thickness(self) -> (PlacementSurface, f64) {
        if let Self::Thickness(level, offset) = self {
            (level, offset)
        } else {
            (PlacementSurface::Middle, 0.0)
        }
    }
}
