//! Materials.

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
        let [density, elastic_modulus, poisson_ratio] =
            [density, elastic_modulus, poisson_ratio].map(Some);
        Self {
            kind,
            density,
            elastic_modulus,
            poisson_ratio,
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

    /// The shear modulus as stated, or else from Young's modulus and Poisson's ratio.
    pub fn shear(&self) -> Option<f64> {
        self.shear_modulus
            .or_else(|| Some(self.elastic_modulus? / (2.0 + 2.0 * self.poisson_ratio?)))
    }
}

/// What Purlin's other crates need of a [`Material`], and hosts do not.
pub trait MaterialInternals {
    /// The values that no building material has, each as the end of a sentence. They are kept,
    /// since files hold them.
    fn implausible_values(&self) -> Vec<String>;
}

impl MaterialInternals for Material {
    fn implausible_values(&self) -> Vec<String> {
        // A slip of a thousand must show. A density of zero is a common way to leave out the
        // weight.
        let (lightest, softest) = if self.kind == MaterialKind::Other {
            (0.0, 1e6)
        } else {
            (50.0, 3e8)
        };
        let limits = [
            (
                "a density",
                self.density.filter(|own| *own != 0.0),
                lightest..=25e3,
                1.0,
                " kg/m3",
            ),
            (
                "a Young's modulus",
                self.elastic_modulus,
                softest..=2e12,
                1e-6,
                " MPa",
            ),
            (
                "a shear modulus",
                self.shear_modulus,
                1e5..=1e12,
                1e-6,
                " MPa",
            ),
            ("a Poisson's ratio", self.poisson_ratio, 0.0..=0.5, 1.0, ""),
            (
                "a thermal expansion",
                self.thermal_expansion,
                -1e-5..=1e-3,
                1.0,
                " 1/K",
            ),
        ];
        let odd = limits
            .into_iter()
            .filter_map(|(what, value, usual, scale, unit)| {
                Some(format!(
                    "has {what} of {}{unit}",
                    (value.filter(|value| !usual.contains(value))? * scale) as f32
                ))
            });
        odd.collect()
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
