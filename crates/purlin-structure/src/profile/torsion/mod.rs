//! Saint-Venant torsion of any figure: the warping function by six-node triangles, after Pilkey,
//! Analysis and Design of Elastic Beams, chapters 5 and 6. The function is quadratic in a thin
//! strip, so a coarse mesh serves thin walls.
//!
//! Under a unit rate of twist about the centroid, the point p = (s, t) moves along the member by
//! the warping function ω(p). Its shear strain is ∇ω + p⊥, where p⊥ = (−t, s) is p turned a quarter
//! anticlockwise.

mod mesh;
mod triangle;
mod warping;

use foldhash::HashMap;
use glam::{DMat2, DVec2};
use purlin_topology::internal::Groups;

use self::mesh::Mesh;
use self::warping::warping_function;
use super::figure::{Figure, SecondMoments};

/// How a section behaves in torsion.
#[derive(Clone, Copy)]
pub(super) struct Torsion {
    /// Saint-Venant's torsion constant, in m⁴.
    pub(super) constant: f64,
    /// The warping constant about the shear centre, in m⁶.
    pub(super) warping: f64,
    /// From the centroid along S and T, by Trefftz's definition.
    pub(super) shear_centre: DVec2,
}

/// The solution at one integration point of the mesh.
struct FieldPoint {
    /// A number for the connected piece of the mesh that it is in.
    piece: usize,
    at: DVec2,
    /// The area that it stands for.
    weight: f64,
    /// The warping function.
    omega: f64,
    /// The shear strain, ∇ω + p⊥.
    strain: DVec2,
}

/// The integrals over a mesh from which its constants follow.
#[derive(Default)]
struct Integrals {
    /// ∫ |∇ω + p⊥|² dA.
    strain_squared: f64,
    /// ∫ ω² dA.
    omega_squared: f64,
    /// ∫ ω·p dA.
    omega_moment: DVec2,
    inertia: SecondMoments,
}

/// The integrals over one connected piece of a mesh that give its mean ω.
#[derive(Default)]
struct PieceIntegrals {
    /// ∫ ω dA.
    omega: f64,
    area: f64,
}

impl Torsion {
    /// Solves a figure by finite elements. `None` if it cannot be meshed, or if the solution does
    /// not converge. Pieces of it that do not touch twist together, but warp each on their own.
    pub(super) fn of(figure: &Figure) -> Option<Self> {
        let mesh = Mesh::of(figure)?;
        let omega = warping_function(&mesh)?;
        let integrals = Integrals::over(&field_points(&mesh, &omega));

        // The linear function c·p that is nearest to ω has (∫ p·pᵀ dA)·c = ∫ ω·p dA.
        let inertia = integrals.inertia;
        // `about_t` is ∫ s² dA, `about_s` is ∫ t² dA, and `product` is ∫ s·t dA.
        let moments = DMat2::from_cols(
            DVec2::new(inertia.about_t, inertia.product),
            DVec2::new(inertia.product, inertia.about_s),
        );
        let c = moments.inverse() * integrals.omega_moment;

        // To twist about a point q instead adds q⊥·p to ω. At the shear centre that cancels the
        // linear part, so q = c⊥. What is left of ∫ ω² dA is the warping constant.
        let shear_centre = c.perp();
        let warping = (integrals.omega_squared - c.dot(integrals.omega_moment)).max(0.0);

        // The mesh has unit area, so each of its lengths stands for √area metres.
        let area = figure.area;
        let torsion = Self {
            constant: integrals.strain_squared * area * area,
            warping: warping * area.powi(3),
            shear_centre: shear_centre * area.sqrt(),
        };
        (torsion.constant.is_finite() && torsion.shear_centre.is_finite()).then_some(torsion)
    }
}

/// The solution at every integration point, from ω at the nodes.
fn field_points(mesh: &Mesh, nodal_omega: &[f64]) -> Vec<FieldPoint> {
    let mut pieces = Groups::new(mesh.node_count);
    for triangle in &mesh.triangles {
        for node in triangle.nodes {
            pieces.join(triangle.nodes[0], node);
        }
    }

    let mut points = Vec::new();
    for triangle in &mesh.triangles {
        let piece = pieces.find(triangle.nodes[0]);
        let local = triangle.nodes.map(|node| nodal_omega[node]);
        // A sample has the value and the gradient there of each of the six nodes' shape functions.
        for sample in triangle.samples() {
            let gradient: DVec2 = (0..6).map(|i| sample.gradients[i] * local[i]).sum();
            points.push(FieldPoint {
                piece,
                at: sample.at,
                weight: sample.weight,
                omega: (0..6).map(|i| sample.values[i] * local[i]).sum(),
                strain: gradient + sample.at.perp(),
            });
        }
    }
    points
}

impl Integrals {
    /// Sums over the integration points. The equations leave a constant in ω free on each piece, so
    /// ω is measured from its mean there.
    fn over(points: &[FieldPoint]) -> Self {
        let mut pieces: HashMap<usize, PieceIntegrals> = HashMap::default();
        for point in points {
            let piece = pieces.entry(point.piece).or_default();
            piece.omega += point.omega * point.weight;
            piece.area += point.weight;
        }

        let mut integrals = Self::default();
        for point in points {
            let piece = &pieces[&point.piece];
            let omega = point.omega - piece.omega / piece.area;
            integrals.strain_squared += point.weight * point.strain.length_squared();
            integrals.omega_squared += point.weight * omega * omega;
            integrals.omega_moment += point.weight * omega * point.at;
            integrals.inertia.add(point.weight, point.at);
        }
        integrals
    }
}
