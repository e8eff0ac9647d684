//! Materials.

use std::ops::RangeInclusive;

use bevy_ecs::component::Component;
use purlin_core::internal::is_default;
use purlin_core::{Element, Follow, Result};
use serde::{Deserialize, Serialize};

use crate::value::finite;

/// The family of a material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the names say it all")]
#[non_exhaustive]
pub enum MaterialKind {
    #[default]
    Other,
    Concrete,
    Steel,
    Timber,
    Aluminium,
    Masonry,
}

/// A linear, isotropic material. A value that is not known is `None`, never a guess.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// The family.
    pub kind: MaterialKind,
    /// The grade, such as `S355`.
    #[serde(skip_serializing_if = "is_default")]
    pub grade: Option<String>,
    /// In kg/m³.
    #[serde(skip_serializing_if = "is_default")]
    pub density: Option<f64>,
    /// Young's modulus, in Pa.
    #[serde(skip_serializing_if = "is_default")]
    pub elastic_modulus: Option<f64>,
    /// In Pa.
    #[serde(skip_serializing_if = "is_default")]
    pub shear_modulus: Option<f64>,
    /// Poisson's ratio.
    #[serde(skip_serializing_if = "is_default")]
    pub poisson_ratio: Option<f64>,
    /// In 1/K.
    #[serde(skip_serializing_if = "is_default")]
    pub thermal_expansion: Option<f64>,
}

impl Material {
    /// A material from its density, Young's modulus and Poisson's ratio.
    pub fn new(kind: MaterialKind, density: f64, elastic_modulus: f64, poisson_ratio: f64) -> Self {
        Self {
            kind,
            density: Some(density),
            elastic_modulus: Some(elastic_modulus),
            poisson_ratio: Some(poisson_ratio),
            ..Self::default()
        }
    }

    /// Structural steel, with the values of EN 1993-1-1.
    pub fn steel() -> Self {
        Self {
            thermal_expansion: Some(12e-6),
            ..Self::new(MaterialKind::Steel, 7850.0, 210e9, 0.3)
        }
    }

    /// Reinforced concrete of this modulus, with the other values of EN 1991-1-1 and EN 1992-1-1.
    pub fn concrete(elastic_modulus: f64) -> Self {
        Self {
            thermal_expansion: Some(10e-6),
            ..Self::new(MaterialKind::Concrete, 2500.0, elastic_modulus, 0.2)
        }
    }

    /// The shear modulus in Pa, as stated, or else E / (2·(1 + ν)) from Young's modulus and
    /// Poisson's ratio.
    pub fn shear(&self) -> Option<f64> {
        self.shear_modulus
            .or_else(|| Some(self.elastic_modulus? / (2.0 + 2.0 * self.poisson_ratio?)))
    }
}

/// What Purlin's other crates need of a [`Material`], and hosts do not.
pub trait MaterialInternals {
    /// A complaint about each value that no building material has, as the end of a sentence. Such
    /// values are not refused, since files hold them.
    fn implausible_values(&self) -> Vec<String>;
}

/// The values that one property of a building material can have. The ranges are wide, but a slip of
/// a thousand in the units must show.
struct Plausible {
    /// The property, as a message names it.
    name: &'static str,
    /// In SI.
    range: RangeInclusive<f64>,
    /// The factor from SI to the unit of the message.
    to_unit: f64,
    /// That unit, with a space before it.
    unit: &'static str,
}

const DENSITY: Plausible = Plausible {
    name: "a density",
    range: 50.0..=25e3,
    to_unit: 1.0,
    unit: " kg/m3",
};
const ELASTIC_MODULUS: Plausible = Plausible {
    name: "a Young's modulus",
    range: 3e8..=2e12,
    to_unit: 1e-6,
    unit: " MPa",
};
const SHEAR_MODULUS: Plausible = Plausible {
    name: "a shear modulus",
    range: 1e5..=1e12,
    to_unit: 1e-6,
    unit: " MPa",
};
const POISSON_RATIO: Plausible = Plausible {
    name: "a Poisson's ratio",
    range: 0.0..=0.5,
    to_unit: 1.0,
    unit: "",
};
const THERMAL_EXPANSION: Plausible = Plausible {
    name: "a thermal expansion",
    range: -1e-5..=1e-3,
    to_unit: 1.0,
    unit: " 1/K",
};
/// A material of no known family may be lighter than the others.
const DENSITY_OF_OTHER: Plausible = Plausible {
    range: 0.0..=*DENSITY.range.end(),
    ..DENSITY
};
/// A material of no known family may be softer than the others.
const ELASTIC_MODULUS_OF_OTHER: Plausible = Plausible {
    range: 1e6..=*ELASTIC_MODULUS.range.end(),
    ..ELASTIC_MODULUS
};

impl Plausible {
    /// The end of a sentence about a value that is out of range. `None` if it is in range, or is
    /// not known.
    fn complaint(&self, value: Option<f64>) -> Option<String> {
        let value = value?;
        if self.range.contains(&value) {
            return None;
        }
        // Single precision keeps the rounding of the conversion out of the message.
        let shown = (value * self.to_unit) as f32;
        Some(format!("has {} of {shown}{}", self.name, self.unit))
    }
}

impl MaterialInternals for Material {
    fn implausible_values(&self) -> Vec<String> {
        let [density, elastic_modulus] = if self.kind == MaterialKind::Other {
            [DENSITY_OF_OTHER, ELASTIC_MODULUS_OF_OTHER]
        } else {
            [DENSITY, ELASTIC_MODULUS]
        };
        let complaints = [
            // A density of zero is a common way to leave out the weight.
            density.complaint(self.density.filter(|&value| value != 0.0)),
            elastic_modulus.complaint(self.elastic_modulus),
            SHEAR_MODULUS.complaint(self.shear_modulus),
            POISSON_RATIO.complaint(self.poisson_ratio),
            THERMAL_EXPANSION.complaint(self.thermal_expansion),
        ];
        complaints.into_iter().flatten().collect()
    }
}

impl Element for Material {
    const KIND: &'static str = "Material";
}

impl Follow for Material {
    fn validate(&self) -> Result<()> {
        let values = [
            self.density,
            self.elastic_modulus,
            self.shear_modulus,
            self.poisson_ratio,
            self.thermal_expansion,
        ];
        finite("a value of the material", values.into_iter().flatten())
    }
}
