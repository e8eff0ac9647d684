use purlin_core::Result;
use purlin_core::internal::is_default;
use serde::{Deserialize, Serialize};

use crate::value::finite;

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
        let [area, inertia_s, inertia_t, torsion] = [area, inertia_s, inertia_t, torsion].map(Some);
        Self {
            area,
            inertia_s,
            inertia_t,
            torsion,
            ..Self::default()
        }
    }

    fn values(&self) -> [Option<f64>; 8] {
        let Self {
            area,
            inertia_s,
            inertia_t,
            inertia_st,
            torsion,
            warping,
            plastic_s,
            plastic_t,
        } = *self;
        [
            area, inertia_s, inertia_t, inertia_st, torsion, warping, plastic_s, plastic_t,
        ]
    }

    fn combine(
        &self,
        other: &Self,
        with: impl Fn(usize, Option<f64>, Option<f64>) -> Option<f64>,
    ) -> Self {
        let (a, b) = (self.values(), other.values());
        let [
            area,
            inertia_s,
            inertia_t,
            inertia_st,
            torsion,
            warping,
            plastic_s,
            plastic_t,
        ] = std::array::from_fn(|index| with(index, a[index], b[index]));
        Self {
            area,
            inertia_s,
            inertia_t,
            inertia_st,
            torsion,
            warping,
            plastic_s,
            plastic_t,
        }
    }

    pub(super) fn or(&self, other: Self) -> Self {
        self.combine(&other, |_, own, other| own.or(other))
    }

    pub(super) fn where_given(&self, pattern: &Self) -> Self {
        self.combine(pattern, |_, own, given| given.and(own))
    }

    /// Each property is the power of a linear function that it is for a rectangle of changing
    /// depth.
    pub(super) fn blend(&self, other: &Self, fraction: f64) -> Self {
        const POWERS: [f64; 8] = [1.0, 3.0, 1.0, 1.0, 1.0, 3.0, 2.0, 1.0];
        self.combine(other, |index, a, b| {
            let raise = |value: f64, power: f64| value.signum() * value.abs().powf(power);
            let [a, b] = [a?, b?].map(|value| raise(value, POWERS[index].recip()));
            Some(raise(a + (b - a) * fraction, POWERS[index]))
        })
    }

    pub(super) fn validate(&self) -> Result<()> {
        finite(
            "a stated section property",
            self.values().into_iter().flatten(),
        )
    }
}

/// What Purlin's other crates need of [`SectionProperties`], and hosts do not.
pub trait SectionPropertiesInternals {
    /// The values that no section has, each as the end of a sentence. They are kept, since files
    /// hold them.
    fn implausible_values(&self) -> Vec<String>;
}

impl SectionPropertiesInternals for SectionProperties {
    fn implausible_values(&self) -> Vec<String> {
        let names = [
            "area",
            "inertia about S",
            "inertia about T",
            "",
            "torsion constant",
            "warping constant",
        ];
        let negative = names.iter().zip(self.values()).filter_map(|(name, value)| {
            Some(format!(
                "has a stated {name} of {:e}",
                value.filter(|v| *v < 0.0 && !name.is_empty())? as f32
            ))
        });
        // A plastic modulus is at most the root of area times inertia, by the Cauchy-Schwarz
        // inequality.
        let moduli = [
            ("S", self.plastic_s, self.inertia_s),
            ("T", self.plastic_t, self.inertia_t),
        ]
        .into_iter();
        let excessive = moduli.filter_map(|(axis, modulus, inertia)| {
            let modulus = modulus
                .filter(|w| Some(*w) > self.area.zip(inertia).map(|(a, i)| 1.1 * (a * i).sqrt()))?;
            self.area.and(inertia)?;
            Some(format!(
                "has a plastic modulus about {axis} of {:e} m3, more than its area allows",
                modulus as f32
            ))
        });
        negative.chain(excessive).collect()
    }
}
