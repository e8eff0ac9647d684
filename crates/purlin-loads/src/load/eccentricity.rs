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
    /// The same place on a host that has been reversed or mirrored, which turns S round and leaves
    /// T.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Section(point, offset) => {
                // The point changes left for right, and the offset's x is along S. Subtracting from
                // zero, unlike negating, never gives -0.
                Self::Section(point.mirrored(), offset.with_x(0.0 - offset.x))
            }
            // `None` has no side, and `Thickness` is measured along T.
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

/// Where in the section of a curve a load acts.
#[derive(Clone, Copy, Debug)]
pub struct PlaceInSection {
    /// The point of the section that it is measured from.
    pub point: PlacementPoint,
    /// From that point, in metres along S and T.
    pub offset: DVec2,
}

impl PlaceInSection {
    /// The centroid itself.
    pub const CENTROID: Self = Self {
        point: PlacementPoint::Centroid,
        offset: DVec2::ZERO,
    };
}

/// Where in the thickness of a surface a load acts.
#[derive(Clone, Copy, Debug)]
pub struct PlaceInThickness {
    /// The level that it is measured from.
    pub level: PlacementSurface,
    /// From that level, in metres along T.
    pub offset: f64,
}

/// What Purlin's other crates need of an [`Eccentricity`], and hosts do not.
pub trait EccentricityInternals {
    /// The place of a load on a curve. It is the centroid unless another is given.
    fn in_section(self) -> PlaceInSection;

    /// The place of a load on a surface. It is the middle unless another is given.
    fn in_thickness(self) -> PlaceInThickness;
}

impl EccentricityInternals for Eccentricity {
    fn in_section(self) -> PlaceInSection {
        if let Self::Section(point, offset) = self {
            PlaceInSection { point, offset }
        } else {
            PlaceInSection::CENTROID
        }
    }

    fn in_thickness(self) -> PlaceInThickness {
        if let Self::Thickness(level, offset) = self {
            PlaceInThickness { level, offset }
        } else {
            PlaceInThickness {
                level: PlacementSurface::Middle,
                offset: 0.0,
            }
        }
    }
}
