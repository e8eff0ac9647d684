//! The equations of the warping function, and their solution.
//!
//! Under a unit rate of twist about the centroid, the point p = (s, t) moves along the member by
//! ω(p), and its shear strain is ∇ω + p⊥, where p⊥ = (−t, s). The true ω makes the integral of the
//! square of that strain least. With shape functions N, that gives K·ω = f, where
//!
//! ```text
//!     Kᵢⱼ = ∫ ∇Nᵢ·∇Nⱼ dA        fᵢ = −∫ ∇Nᵢ·p⊥ dA
//! ```

use super::mesh::Mesh;

/// Iterations times triangles: a few seconds. A section that needs more has no known torsion
/// constant.
const MOST_WORK: usize = 100_000_000;
/// The most iterations for each node. Without rounding, one would be enough.
const MOST_ITERATIONS_PER_NODE: usize = 10;
/// The [`misfit`] below which the iteration stops. The mesh has unit area, so it has no unit.
const CONVERGED: f64 = 1e-16;
/// The [`misfit`] below which a solution is still taken when the iterations have run out.
const GOOD_ENOUGH: f64 = 1e-8;

/// K·ω = f.
struct Equations {
    /// Each triangle's share of K, between its six nodes.
    matrices: Vec<[[f64; 6]; 6]>,
    /// The diagonal of K.
    diagonal: Vec<f64>,
    /// f.
    loads: Vec<f64>,
}

impl Equations {
    /// Integrates K and f over a mesh.
    fn new(mesh: &Mesh) -> Self {
        let mut loads = vec![0.0; mesh.node_count];
        let mut diagonal = vec![0.0; mesh.node_count];
        let mut matrices = vec![[[0.0; 6]; 6]; mesh.triangles.len()];
        for (triangle, matrix) in mesh.triangles.iter().zip(&mut matrices) {
            // A sample is an integration point: `at` is p, `weight` is dA, and `gradients` has ∇N
            // for each of the triangle's nodes.
            for sample in triangle.samples() {
                for (i, node) in triangle.nodes.into_iter().enumerate() {
                    let gradient = sample.gradients[i];
                    loads[node] -= sample.weight * gradient.dot(sample.at.perp());
                    diagonal[node] += sample.weight * gradient.length_squared();
                    for (entry, other_gradient) in matrix[i].iter_mut().zip(sample.gradients) {
                        *entry += sample.weight * gradient.dot(other_gradient);
                    }
                }
            }
        }
        Self {
            matrices,
            diagonal,
            loads,
        }
    }
}

/// Writes K·`vector` into `product`, where `matrices` has each triangle's share of K.
fn multiply(mesh: &Mesh, matrices: &[[[f64; 6]; 6]], vector: &[f64], product: &mut [f64]) {
    product.fill(0.0);
    for (triangle, matrix) in mesh.triangles.iter().zip(matrices) {
        let local = triangle.nodes.map(|node| vector[node]);
        for (node, row) in triangle.nodes.into_iter().zip(matrix) {
            product[node] += (0..6).map(|j| row[j] * local[j]).sum::<f64>();
        }
    }
}

/// The size of a residual r: Σ rᵢ² / Kᵢᵢ.
fn misfit(residual: &[f64], diagonal: &[f64]) -> f64 {
    residual.iter().zip(diagonal).map(|(r, k)| r * r / k).sum()
}

/// Σ aᵢ·bᵢ.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// ω at each node, by conjugate gradients with the diagonal as preconditioner. `None` if they do
/// not converge.
///
/// A constant may be added to ω on each connected piece of the mesh. So the system is singular, but
/// it is consistent, and that is enough for the method.
pub(super) fn warping_function(mesh: &Mesh) -> Option<Vec<f64>> {
    let count = mesh.node_count;
    let Equations {
        matrices,
        diagonal,
        loads,
    } = Equations::new(mesh);

    // The residual is f − K·ω, and ω starts at zero.
    let mut omega = vec![0.0; count];
    let mut residual = loads;
    let mut direction = vec![0.0; count];
    let mut k_direction = vec![0.0; count];
    let mut current_misfit = misfit(&residual, &diagonal);
    // So that the first direction takes nothing from one before it.
    let mut previous_misfit = f64::INFINITY;

    let most_iterations = (MOST_ITERATIONS_PER_NODE * count).min(MOST_WORK / mesh.triangles.len());
    for _ in 0..most_iterations {
        if current_misfit < CONVERGED || current_misfit.is_nan() {
            break;
        }
        // The next direction is the preconditioned residual, made conjugate to the last direction.
        let carried_over = current_misfit / previous_misfit;
        for i in 0..count {
            direction[i] = residual[i] / diagonal[i] + carried_over * direction[i];
        }

        // Step along it to where the energy is least.
        multiply(mesh, &matrices, &direction, &mut k_direction);
        let step = current_misfit / dot(&direction, &k_direction);
        for i in 0..count {
            omega[i] += step * direction[i];
            residual[i] -= step * k_direction[i];
        }
        previous_misfit = current_misfit;
        current_misfit = misfit(&residual, &diagonal);
    }
    (current_misfit < GOOD_ENOUGH).then_some(omega)
}
