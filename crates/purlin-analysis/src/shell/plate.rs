//! What shells are made of.
//!
//! Three strains are (εr, εs, γrs), with the engineering shear strain, and three stresses are
//! (σr, σs, τrs). Tension is positive.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Entity, Store};
use purlin_structure::{PlateFactors, SurfaceType};

use crate::six::outer_square;

/// The Poisson's ratios that are taken. An isotropic solid has one from −1 to ½.
const POISSON_RATIOS: std::ops::RangeInclusive<f64> = -0.99..=0.5;

/// A linear elastic material.
#[derive(Clone, Copy)]
pub(crate) struct Material {
    /// E, in Pa.
    pub(super) elastic_modulus: f64,
    /// ν.
    pub(super) poisson_ratio: f64,
    /// G, in Pa.
    pub(super) shear_modulus: f64,
    /// The strain for each kelvin, if that is known.
    pub(crate) thermal_expansion: Option<f64>,
}

impl Material {
    /// The material of a surface. `None` if the material or one of its two moduli is not known, if
    /// a modulus is not positive, or if Poisson's ratio is out of range.
    pub(crate) fn of(store: Store<'_>, surface_type: &SurfaceType) -> Option<Self> {
        // The material of a composite deck is its filling.
        let material = store.get(surface_type.material()?).ok()?;
        let elastic_modulus = material.elastic_modulus?;
        // G is as stated, or else follows from E and Poisson's ratio.
        let shear_modulus = material.shear()?;
        // From G = E / (2 (1 + ν)).
        let implied_ratio = 0.5 * elastic_modulus / shear_modulus - 1.0;
        let poisson_ratio = material.poisson_ratio.unwrap_or(implied_ratio);
        let could_exist =
            elastic_modulus > 0.0 && shear_modulus > 0.0 && POISSON_RATIOS.contains(&poisson_ratio);
        could_exist.then_some(Self {
            elastic_modulus,
            poisson_ratio,
            shear_modulus,
            thermal_expansion: material.thermal_expansion,
        })
    }

    /// The bending stiffness D = E t³ / (12 (1 − ν²)) of a plate of thickness t, in N·m.
    pub(crate) fn flexural_rigidity(self, thickness: f64) -> f64 {
        self.elastic_modulus * thickness.powi(3) / (12.0 * (1.0 - self.poisson_ratio.powi(2)))
    }

    /// The stresses for unit strains, in plane stress. Each row and each column is multiplied by
    /// the root of its factor, so the diagonal has the factors and the matrix stays symmetric.
    fn plane_stress(self, factors: DVec3) -> DMat3 {
        let along = self.elastic_modulus / (1.0 - self.poisson_ratio.powi(2));
        let across = along * self.poisson_ratio;
        let moduli = DMat3::from_cols(
            DVec3::new(along, across, 0.0),
            DVec3::new(across, along, 0.0),
            DVec3::new(0.0, 0.0, self.shear_modulus),
        );
        let roots = DMat3::from_diagonal(factors.map(f64::sqrt));
        roots * moduli * roots
    }

    /// The stresses for unit strains in two layers of strips, at `angle` from R and square to that,
    /// with no shear between them.
    ///
    /// A strip in the direction (c, s) has the strain v·ε, with v = (c², s², c s), and so adds
    /// E v vᵀ. Each part of v is multiplied by the root of its factor.
    fn crossed_strips(self, angle: f64, factors: DVec3) -> DMat3 {
        let layer = |DVec2 { x: c, y: s }: DVec2| {
            let v = DVec3::new(c * c, s * s, c * s) * factors.map(f64::sqrt);
            outer_square(v) * self.elastic_modulus
        };
        let direction = DVec2::from_angle(angle);
        layer(direction) + layer(direction.perp())
    }
}

/// How a plate bends.
#[derive(Clone, Copy)]
pub(crate) enum Bending {
    /// It has no stiffness across its plane.
    Membrane,
    /// It bends both ways, and twists.
    Full,
    /// There is no twisting moment between the direction at `angle` radians from R and the one
    /// square to that.
    TwistFree { angle: f64 },
}

/// What the triangles of one zone of a member have in common.
pub(crate) struct Plate {
    pub(crate) member: Entity,
    /// From R, S and T to the model's axes.
    pub(super) to_model: DMat3,
    pub(crate) material: Material,
    /// The stresses for unit strains in the plane, in Pa.
    pub(super) stretching: DMat3,
    /// The stresses for unit strains from bending, in Pa. `None` for a membrane.
    pub(super) bending: Option<DMat3>,
}

impl Plate {
    /// `to_model` has the member's R, S and T as its columns.
    pub(crate) fn new(
        member: Entity,
        to_model: DMat3,
        material: Material,
        factors: PlateFactors,
        bending: Bending,
    ) -> Self {
        let on_stretching = DVec3::new(factors.stretch_r, factors.stretch_s, factors.shear);
        let on_bending = DVec3::new(factors.bending_r, factors.bending_s, factors.twist);
        Self {
            member,
            to_model,
            material,
            stretching: material.plane_stress(on_stretching),
            bending: match bending {
                Bending::Membrane => None,
                Bending::Full => Some(material.plane_stress(on_bending)),
                Bending::TwistFree { angle } => Some(material.crossed_strips(angle, on_bending)),
            },
        }
    }

    /// Whether it has stiffness across its plane.
    pub(crate) fn bends(&self) -> bool {
        self.bending.is_some()
    }

    /// Its T, in the model's axes.
    pub(crate) fn normal(&self) -> DVec3 {
        self.to_model.z_axis
    }
}
