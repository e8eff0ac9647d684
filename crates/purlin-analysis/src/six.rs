//! Forces and movements of nodes, six numbers to each, and the small matrices between them.
//!
//! The six freedoms of a node are its translations along the model's X, Y and Z, in metres, and
//! then its rotations about them, in radians. Its forces and moments come in the same order. In a
//! list for all nodes, freedom `k` of node `n` has the place `6 n + k`, and is called an unknown.

use glam::{DMat3, DVec3};
use purlin_core::Axes;
use purlin_loads::{Displacement, Force};
use purlin_sparse::Block;

/// A component of a unit vector that is smaller than this is only rounding.
pub(crate) const ROUNDING: f64 = 1e-13;

/// A force and a moment on a node, in the model's axes.
#[derive(Clone, Copy)]
pub(crate) struct NodeForce {
    pub(crate) node: usize,
    pub(crate) force: Force,
}

/// Three translations and then three rotations, as a displacement.
pub(crate) fn displacement([x, y, z, about_x, about_y, about_z]: [f64; 6]) -> Displacement {
    Displacement {
        translation: DVec3::new(x, y, z),
        rotation: DVec3::new(about_x, about_y, about_z),
    }
}

/// The six numbers of one node, from a list that has six for each.
pub(crate) fn of_node(values: &[f64], node: usize) -> [f64; 6] {
    std::array::from_fn(|freedom| values[6 * node + freedom])
}

/// How one node moves, from the movements of all nodes.
pub(crate) fn displacement_of(movements: &[f64], node: usize) -> Displacement {
    displacement(of_node(movements, node))
}

/// Adds a force on one node to the forces on all nodes.
pub(crate) fn add_force(forces: &mut [f64], node: usize, force: Force) {
    let on_node = &mut forces[6 * node..6 * node + 6];
    for (sum, component) in on_node.iter_mut().zip(force.to_array()) {
        *sum += component;
    }
}

/// The scalar product of two lists.
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The largest absolute value in a list, or zero if it is empty.
pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |largest: f64, value| largest.max(value.abs()))
}

/// The work F·u + M·θ of a force on the movement of one node, given the movements of all nodes.
pub(crate) fn work(force: Force, movements: &[f64], node: usize) -> f64 {
    dot(&force.to_array(), &movements[6 * node..6 * node + 6])
}

/// What the movement of a rigid body comes to at `arm` from the point for which it is given:
/// u + θ × arm, which holds for small rotations.
pub(crate) fn carried(movement: Displacement, arm: DVec3) -> Displacement {
    Displacement {
        translation: movement.translation + movement.rotation.cross(arm),
        ..movement
    }
}

/// A force or moment of 1 in one of the six freedoms, with nothing in the others.
pub(crate) fn unit_force(freedom: usize) -> Force {
    Force::from_array(std::array::from_fn(
        |k| if k == freedom { 1.0 } else { 0.0 },
    ))
}

/// A direction without the parts that are only rounding, so that zeros in the matrix are exact.
pub(crate) fn tidied(direction: DVec3) -> DVec3 {
    direction.map(|part| if part.abs() < ROUNDING { 0.0 } else { part })
}

/// The matrix that takes components along R, S and T to those in the model's axes.
pub(crate) fn to_model(axes: Axes) -> DMat3 {
    DMat3::from_cols(tidied(axes.r()), tidied(axes.s()), tidied(axes.t()))
}

/// The matrix v vᵀ of a vector v.
pub(crate) fn outer_square(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The product of a matrix and a column.
pub(crate) fn times(matrix: &Block, vector: &[f64; 6]) -> [f64; 6] {
    matrix.map(|row| dot(&row, vector))
}

/// The inverse of a symmetric, positive definite matrix, by Gauss-Jordan elimination in place and
/// without exchanges. `None` if it is not positive definite, which a pivot then shows.
pub(crate) fn inverse(mut matrix: Block) -> Option<Block> {
    for k in 0..6 {
        // Column k is no longer needed after this step, so its room is used for column k of the
        // inverse, which starts as a column of the identity.
        let pivot = std::mem::replace(&mut matrix[k][k], 1.0);
        if pivot <= 0.0 || !pivot.is_finite() {
            return None;
        }
        let pivot_row = matrix[k].map(|entry| entry / pivot);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[k]);
            for (entry, pivot_entry) in row.iter_mut().zip(pivot_row) {
                *entry -= factor * pivot_entry;
            }
        }
        matrix[k] = pivot_row;
    }
    Some(matrix)
}

/// Six strains ε = B u as linear functions of the movements u of some nodes, and the stiffness D
/// against them: all that the system needs to know of an element. Its stiffness matrix is Bᵀ D B.
pub(crate) struct Strains<const NODES: usize> {
    pub(crate) nodes: [usize; NODES],
    /// B, by strain and then by node. Each strain is the work of its row's forces on the movements
    /// of the nodes, in the model's axes.
    pub(crate) rows: [[Force; NODES]; 6],
    /// D, already integrated over the length or area for which these strains stand.
    pub(crate) stiffness: Block,
}

impl<const NODES: usize> Strains<NODES> {
    /// The strains B u, given the movements of all nodes.
    pub(crate) fn under(&self, movements: &[f64]) -> [f64; 6] {
        self.rows.each_ref().map(|row| {
            row.iter()
                .zip(self.nodes)
                .map(|(force, node)| work(*force, movements, node))
                .sum()
        })
    }

    /// Adds −Bᵀ D B u, the forces with which the element resists these movements of the nodes.
    pub(crate) fn add_resistance(&self, movements: &[f64], forces: &mut [f64]) {
        self.add_forces(&self.under(movements), -1.0, forces);
    }

    /// Adds +Bᵀ D ε₀, the forces that the element puts on nodes that are held still, when it would
    /// have the strains ε₀ if it were free.
    pub(crate) fn add_restrained(&self, free_strains: &[f64; 6], forces: &mut [f64]) {
        self.add_forces(free_strains, 1.0, forces);
    }

    /// Adds `sign` times Bᵀ D ε to the forces on all nodes.
    fn add_forces(&self, strains: &[f64; 6], sign: f64, forces: &mut [f64]) {
        let stresses = times(&self.stiffness, strains);
        for (corner, node) in self.nodes.into_iter().enumerate() {
            let rows = self.rows.iter().zip(stresses);
            let force = rows.map(|(row, stress)| row[corner] * (sign * stress));
            add_force(forces, node, force.sum());
        }
    }

    /// Adds Bᵢᵀ D Bⱼ to `blocks[i][j]` for each two of its nodes with i ≥ j. The rest of the
    /// stiffness matrix follows from symmetry, and is not touched.
    pub(crate) fn add_stiffness(&self, blocks: &mut [[Block; NODES]; NODES]) {
        let rows = self.rows.map(|row| row.map(Force::to_array));
        for j in 0..NODES {
            // D Bⱼ: each stress, for a unit of each freedom of node j.
            let stresses: Block = self.stiffness.map(|moduli| {
                std::array::from_fn(|freedom| (0..6).map(|k| moduli[k] * rows[k][j][freedom]).sum())
            });
            for i in j..NODES {
                for (strain, stress) in rows.iter().zip(&stresses) {
                    add_outer_product(&mut blocks[i][j], strain[i], stress);
                }
            }
        }
    }
}

/// Adds `left[i] * right[j]` to `block[i][j]`.
#[inline]
fn add_outer_product(block: &mut Block, left: [f64; 6], right: &[f64; 6]) {
    for (row, factor) in block.iter_mut().zip(left) {
        if factor != 0.0 {
            for (entry, value) in row.iter_mut().zip(right) {
                *entry += factor * value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_all_close, assert_close};

    fn matrix(entry: impl Fn(usize, usize) -> f64) -> Block {
        std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
    }

    /// The stiffness matrix of a chain of unit springs between two walls.
    fn chain() -> Block {
        matrix(|i, j| match i.abs_diff(j) {
            0 => 2.0,
            1 => -1.0,
            _ => 0.0,
        })
    }

    /// Counting from 1, its entry (i, j) is i (7 − j) / 7 for i ≤ j.
    #[test]
    fn the_inverse_of_a_chain_of_springs_is_its_flexibility() {
        let flexibility = matrix(|i, j| ((i.min(j) + 1) * (6 - i.max(j))) as f64 / 7.0);
        let inverse = inverse(chain()).unwrap();
        assert_all_close(inverse.as_flattened(), flexibility.as_flattened());
    }

    #[test]
    fn a_matrix_that_is_not_positive_definite_has_no_inverse() {
        for entry in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            let mut matrix = chain();
            matrix[3][3] = entry;
            assert_eq!(inverse(matrix), None);
        }
    }

    #[test]
    fn a_turn_about_z_carries_a_point_on_x_along_y() {
        let turn = displacement([0.0, 0.0, 0.0, 0.0, 0.0, 0.5]);
        assert_eq!(carried(turn, DVec3::X * 4.0).translation, DVec3::Y * 2.0);
    }

    #[test]
    fn a_force_does_the_same_work_wherever_on_a_rigid_body_it_is_taken_about() {
        let force = Force::from_array([1.0, -2.0, 3.0, 0.5, 0.25, -4.0]);
        let movement = [0.3, 0.1, -0.2, 0.05, -0.07, 0.02];
        let arm = DVec3::new(2.0, 5.0, -1.0);
        let at_arm = carried(displacement(movement), arm).to_array();
        assert_close(
            work(force.at_arm(arm), &movement, 0),
            work(force, &at_arm, 0),
        );
    }
}
