//! The stiffness of a curve member's sections.

mod catalogue;

use glam::{DVec2, DVec3};
use purlin_loads::Force;
use smallvec::{SmallVec, smallvec};

pub(crate) use self::catalogue::{Catalogue, Lack};

/// How many sections stand for a taper.
const TAPER_POINTS: usize = 9;
/// Stands in for a distance of zero from a Chebyshev point, whose weight then outweighs all others.
const NO_GAP: f64 = 1e-100;

/// The strain of a section in its own axes. `force` holds the stretch along R and the shear strains
/// along S and T. `moment` holds the turn about R, S and T for each metre along R.
pub(crate) type Strain = Force;

/// The stiffnesses of one section, in N and N·m². Below, s and t are measured from its centroid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    /// E A.
    pub(crate) axial: f64,
    /// G times the areas that carry shear along S and T. Zero stands for no deformation in shear.
    pub(crate) shear: DVec2,
    /// G J.
    pub(crate) torsion: f64,
    /// E ∫ t² dA, against bending about S.
    pub(crate) about_s: f64,
    /// E ∫ s² dA, against bending about T.
    pub(crate) about_t: f64,
    /// E ∫ s t dA.
    pub(crate) product: f64,
    /// How far the centroid is from the member's line, along S and T, in metres.
    pub(crate) offset: DVec2,
}

impl Section {
    /// The strain under the forces on the face whose normal is +R, about the centroid and in the
    /// section's axes.
    ///
    /// The curvatures κs and κt stretch the fibre at (s, t) by κs t − κt s, so that
    ///
    /// ```text
    /// Ms =  EIs  κs − EIst κt
    /// Mt = −EIst κs + EIt  κt
    /// ```
    ///
    /// which is solved here by Cramer's rule. Torsion is St Venant's, about the centroid.
    pub(crate) fn strain(&self, Force { force, moment }: Force) -> Strain {
        let shear_strain = |force: f64, stiffness: f64| {
            if stiffness > 0.0 {
                force / stiffness
            } else {
                0.0
            }
        };
        let determinant = self.about_s * self.about_t - self.product * self.product;
        let curvature_s = (self.about_t * moment.y + self.product * moment.z) / determinant;
        let curvature_t = (self.product * moment.y + self.about_s * moment.z) / determinant;
        Strain {
            force: DVec3::new(
                force.x / self.axial,
                shear_strain(force.y, self.shear.x),
                shear_strain(force.z, self.shear.y),
            ),
            moment: DVec3::new(moment.x / self.torsion, curvature_s, curvature_t),
        }
    }

    /// Applies `combine` to each value of this section and the same value of `other`.
    #[inline]
    fn zip_with(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        let both = |a: DVec2, b: DVec2| DVec2::new(combine(a.x, b.x), combine(a.y, b.y));
        Self {
            axial: combine(self.axial, other.axial),
            shear: both(self.shear, other.shear),
            torsion: combine(self.torsion, other.torsion),
            about_s: combine(self.about_s, other.about_s),
            about_t: combine(self.about_t, other.about_t),
            product: combine(self.product, other.product),
            offset: both(self.offset, other.offset),
        }
    }

    const ZERO: Self = Self {
        axial: 0.0,
        shear: DVec2::ZERO,
        torsion: 0.0,
        about_s: 0.0,
        about_t: 0.0,
        product: 0.0,
        offset: DVec2::ZERO,
    };
}

/// The sections along a stretch of a member.
#[derive(Clone, Debug)]
pub(crate) struct Sections {
    /// The sections at the two ends of the stretch, or for a taper at the nine Chebyshev points.
    samples: SmallVec<[Section; 2]>,
}

/// The fraction of a stretch at which Chebyshev point i of 0 to 8 lies: (1 − cos(i π / 8)) / 2.
fn chebyshev_point(index: usize) -> f64 {
    0.5 - 0.5 * (std::f64::consts::FRAC_PI_8 * index as f64).cos()
}

impl Sections {
    /// Sections whose values change linearly from the start to the end.
    pub(crate) fn linear(start: Section, end: Section) -> Self {
        Self {
            samples: smallvec![start, end],
        }
    }

    /// The sections of a taper, from a function of the fraction of the stretch.
    pub(crate) fn tapered(
        section_at: impl FnMut(f64) -> Result<Section, Lack>,
    ) -> Result<Self, Lack> {
        let fractions = (0..TAPER_POINTS).map(chebyshev_point);
        let samples = fractions.map(section_at).collect::<Result<_, _>>()?;
        Ok(Self { samples })
    }

    /// Whether the sections are those of a taper, and do not change only linearly.
    pub(crate) fn tapers(&self) -> bool {
        self.samples.len() > 2
    }

    /// The section at a fraction x of the stretch.
    ///
    /// In a taper, each value is the polynomial of degree 8 through the samples fᵢ at xᵢ, by the
    /// barycentric formula Σ wᵢ fᵢ / Σ wᵢ, with wᵢ = (−1)ⁱ / (x − xᵢ), halved at the two ends.
    pub(crate) fn at(&self, fraction: f64) -> Section {
        if let [start, end] = self.samples[..] {
            return start.zip_with(end, |start, end| start + (end - start) * fraction);
        }
        let mut weighted = Section::ZERO;
        let mut total_weight = 0.0;
        for (index, sample) in self.samples.iter().enumerate() {
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            let is_end = index == 0 || index == TAPER_POINTS - 1;
            let numerator = if is_end { sign * 0.5 } else { sign };
            let gap = fraction - chebyshev_point(index);
            let weight = numerator / if gap == 0.0 { NO_GAP } else { gap };
            weighted = weighted.zip_with(*sample, |sum, value| sum + weight * value);
            total_weight += weight;
        }
        weighted.zip_with(weighted, |sum, _| sum / total_weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, assert_close};

    /// Three fibres, each with an E A of 1, whose centroid is at the origin.
    const FIBRES: [DVec2; 3] = [
        DVec2::new(2.0, 1.0),
        DVec2::new(-1.0, 2.0),
        DVec2::new(-1.0, -3.0),
    ];

    /// The section of those, with Σ t² = 14, Σ s² = 6 and Σ s t = 3.
    const UNSYMMETRIC: Section = Section {
        axial: 3.0,
        torsion: 1.0,
        about_s: 14.0,
        about_t: 6.0,
        product: 3.0,
        ..Section::ZERO
    };

    #[test]
    fn the_stresses_of_an_unsymmetric_section_add_up_to_its_forces() {
        let forces = Force::from_array([5.0, 0.0, 0.0, 0.0, 7.0, -11.0]);
        let strain = UNSYMMETRIC.strain(forces);
        let of_fibre = |fibre: DVec2| {
            let arm = DVec3::new(0.0, fibre.x, fibre.y);
            let stretch = strain.force + strain.moment.cross(arm);
            Force::new(stretch).at_arm(arm)
        };
        let resultant: Force = FIBRES.into_iter().map(of_fibre).sum();
        assert_all_close(&resultant.to_array(), &forces.to_array());
    }

    #[test]
    fn a_section_without_a_shear_stiffness_does_not_deform_in_shear() {
        let strain = UNSYMMETRIC.strain(Force::new([0.0, 1.0, 1.0]));
        assert_eq!(strain, Force::ZERO);
    }

    #[test]
    fn two_sections_are_interpolated_linearly() {
        let end = Section {
            offset: DVec2::new(4.0, -8.0),
            ..UNSYMMETRIC
        };
        let section = Sections::linear(UNSYMMETRIC, end).at(0.25);
        assert_eq!(section.offset, DVec2::new(1.0, -2.0));
        assert_eq!(section.about_s, UNSYMMETRIC.about_s);
    }

    #[test]
    fn a_taper_follows_a_polynomial_of_the_eighth_degree_exactly() {
        let polynomial = |x: f64| (1.0 + x).powi(8);
        let sections = Sections::tapered(|fraction| {
            let about_s = polynomial(fraction);
            Ok(Section {
                about_s,
                ..UNSYMMETRIC
            })
        });
        let sections = sections.unwrap();
        for fraction in [0.0, 0.1, 0.37, 0.5, 0.99, 1.0] {
            assert_close(sections.at(fraction).about_s, polynomial(fraction));
        }
    }
}
