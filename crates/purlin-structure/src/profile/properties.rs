//! The numbers that describe a section.

use purlin_core::Result;
use purlin_core::internal::is_default;
use serde::{Deserialize, Serialize};

use crate::value::finite;

/// How far a stated plastic modulus may be above its bound, as a factor, before it is implausible.
const PLASTIC_MARGIN: f64 = 1.1;

/// The properties of a section about its centroid, in powers of metres. One that is not known is
/// `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SectionProperties {
    /// The area.
    #[serde(skip_serializing_if = "is_default")]
    pub area: Option<f64>,
    /// The second moment of area about S: the strong axis of an upright beam.
    #[serde(skip_serializing_if = "is_default")]
    pub inertia_s: Option<f64>,
    /// The second moment of area about T.
    #[serde(skip_serializing_if = "is_default")]
    pub inertia_t: Option<f64>,
    /// The product of area, the integral of s·t.
    #[serde(skip_serializing_if = "is_default")]
    pub inertia_st: Option<f64>,
    /// Saint-Venant's torsion constant.
    #[serde(skip_serializing_if = "is_default")]
    pub torsion: Option<f64>,
    /// The warping constant.
    #[serde(skip_serializing_if = "is_default")]
    pub warping: Option<f64>,
    /// The plastic modulus about S. It is never computed.
    #[serde(skip_serializing_if = "is_default")]
    pub plastic_s: Option<f64>,
    /// The plastic modulus about T. It is never computed.
    #[serde(skip_serializing_if = "is_default")]
    pub plastic_t: Option<f64>,
}

impl SectionProperties {
    /// The four properties that a beam needs.
    pub fn new(area: f64, inertia_s: f64, inertia_t: f64, torsion: f64) -> Self {
        Self {
            area: Some(area),
            inertia_s: Some(inertia_s),
            inertia_t: Some(inertia_t),
            torsion: Some(torsion),
            ..Self::default()
        }
    }

    /// Applies `choose` to each property of this and the same property of `other`.
    fn combine(&self, other: &Self, choose: fn(Option<f64>, Option<f64>) -> Option<f64>) -> Self {
        Self {
            area: choose(self.area, other.area),
            inertia_s: choose(self.inertia_s, other.inertia_s),
            inertia_t: choose(self.inertia_t, other.inertia_t),
            inertia_st: choose(self.inertia_st, other.inertia_st),
            torsion: choose(self.torsion, other.torsion),
            warping: choose(self.warping, other.warping),
            plastic_s: choose(self.plastic_s, other.plastic_s),
            plastic_t: choose(self.plastic_t, other.plastic_t),
        }
    }

    /// Each property of `self`, or of `fallback` where `self` does not have it.
    pub(super) fn or(&self, fallback: Self) -> Self {
        self.combine(&fallback, Option::or)
    }

    /// The properties of `self`, less those that `pattern` does not have.
    pub(super) fn where_given(&self, pattern: &Self) -> Self {
        self.combine(
            pattern,
            |value, given| if given.is_some() { value } else { None },
        )
    }

    /// The properties a fraction of the way from this to `other`, where both have them. Each grows
    /// as it does in a narrow rectangle whose depth changes linearly.
    pub(super) fn blend(&self, other: &Self, fraction: f64) -> Self {
        let blend = |growth: Growth, from: Option<f64>, to: Option<f64>| {
            Some(growth.between(from?, to?, fraction))
        };
        Self {
            area: blend(Growth::Linear, self.area, other.area),
            inertia_s: blend(Growth::Cube, self.inertia_s, other.inertia_s),
            inertia_t: blend(Growth::Linear, self.inertia_t, other.inertia_t),
            inertia_st: blend(Growth::Linear, self.inertia_st, other.inertia_st),
            torsion: blend(Growth::Linear, self.torsion, other.torsion),
            warping: blend(Growth::Cube, self.warping, other.warping),
            plastic_s: blend(Growth::Square, self.plastic_s, other.plastic_s),
            plastic_t: blend(Growth::Linear, self.plastic_t, other.plastic_t),
        }
    }

    /// Refuses a property that is not finite.
    pub(super) fn validate(&self) -> Result<()> {
        let values = [
            self.area,
            self.inertia_s,
            self.inertia_t,
            self.inertia_st,
            self.torsion,
            self.warping,
            self.plastic_s,
            self.plastic_t,
        ];
        finite("a stated section property", values.into_iter().flatten())
    }
}

/// The power of a section's depth that one of its properties is in proportion to.
#[derive(Clone, Copy)]
enum Growth {
    Linear,
    Square,
    Cube,
}

impl Growth {
    /// The value a fraction of the way between two others, if its root changes linearly.
    fn between(self, from: f64, to: f64, fraction: f64) -> f64 {
        let from_root = self.root(from);
        let to_root = self.root(to);
        self.power(from_root + (to_root - from_root) * fraction)
    }

    /// The root of a value's magnitude, with the value's sign.
    fn root(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Square => value.signum() * value.abs().sqrt(),
            Self::Cube => value.signum() * value.abs().powf(1.0 / 3.0),
        }
    }

    /// The inverse of [`root`](Self::root).
    fn power(self, root: f64) -> f64 {
        match self {
            Self::Linear => root,
            Self::Square => root.signum() * (root * root),
            Self::Cube => root.signum() * root.abs().powf(3.0),
        }
    }
}

/// What Purlin's other crates need of [`SectionProperties`], and hosts do not.
pub trait SectionPropertiesInternals {
    /// A complaint about each value that no section has, as the end of a sentence. Such values are
    /// not refused, since files hold them.
    fn implausible_values(&self) -> Vec<String>;
}

impl SectionPropertiesInternals for SectionProperties {
    fn implausible_values(&self) -> Vec<String> {
        let mut complaints = Vec::new();
        let never_negative = [
            ("area", self.area),
            ("inertia about S", self.inertia_s),
            ("inertia about T", self.inertia_t),
            ("torsion constant", self.torsion),
            ("warping constant", self.warping),
        ];
        for (name, value) in never_negative {
            if let Some(value) = value
                && value < 0.0
            {
                complaints.push(format!("has a stated {name} of {:e}", value as f32));
            }
        }

        // A plastic modulus is at most the root of area times inertia, by the Cauchy-Schwarz
        // inequality.
        for (axis, modulus, inertia) in [
            ("S", self.plastic_s, self.inertia_s),
            ("T", self.plastic_t, self.inertia_t),
        ] {
            if let (Some(modulus), Some(area), Some(inertia)) = (modulus, self.area, inertia)
                && modulus > PLASTIC_MARGIN * (area * inertia).sqrt()
            {
                complaints.push(format!(
                    "has a plastic modulus about {axis} of {:e} m3, more than its area allows",
                    modulus as f32
                ));
            }
        }
        complaints
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A narrow rectangle of unit width.
    fn strip(depth: f64) -> SectionProperties {
        SectionProperties {
            plastic_s: Some(depth * depth / 4.0),
            ..SectionProperties::new(depth, depth.powi(3) / 12.0, depth / 12.0, depth / 3.0)
        }
    }

    #[test]
    fn a_blend_of_two_strips_is_the_strip_of_the_depth_between() {
        let found = strip(10.0).blend(&strip(30.0), 0.25);
        let expected = strip(15.0);
        for (found, expected) in [
            (found.area, expected.area),
            (found.inertia_s, expected.inertia_s),
            (found.inertia_t, expected.inertia_t),
            (found.torsion, expected.torsion),
            (found.plastic_s, expected.plastic_s),
        ] {
            assert!((found.unwrap() / expected.unwrap() - 1.0).abs() < 1e-12);
        }
        assert_eq!(found.warping, None);
    }

    #[test]
    fn a_negative_product_is_plausible_but_a_negative_area_or_a_huge_modulus_is_not() {
        let mut stated = strip(10.0);
        stated.inertia_st = Some(-1.0);
        assert!(stated.implausible_values().is_empty());

        // The bound is √(10 · 1000 / 12), which is under 29.
        stated.plastic_s = Some(40.0);
        assert_eq!(stated.implausible_values().len(), 1);

        stated.plastic_s = None;
        stated.area = Some(-10.0);
        assert_eq!(stated.implausible_values(), ["has a stated area of -1e1"]);
    }
}
