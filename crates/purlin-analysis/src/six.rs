//! Forces and movements of nodes, six numbers to each, and the small matrices between them.

use glam::DVec3;
use purlin_loads::{Displacement, Force};
use purlin_sparse::Block;

pub(crate) fn displacement([a, b, c, d, e, f]: [f64; 6]) -> Displacement {
    Displacement {
        translation: DVec3::new(a, b, c),
        rotation: DVec3::new(d, e, f),
    }
}

/// The six numbers of a node.
pub(crate) fn at(all: &[f64], node: usize) -> [f64; 6] {
    std::array::from_fn(|k| all[6 * node + k])
}

pub(crate) fn add(all: &mut [f64], node: usize, force: Force) {
    all[6 * node..6 * node + 6]
        .iter_mut()
        .zip(force.to_array())
        .for_each(|(sum, part)| *sum += part);
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The work of a force on the movement of a node.
pub(crate) fn work(force: Force, all: &[f64], node: usize) -> f64 {
    dot(&force.to_array(), &all[6 * node..6 * node + 6])
}

/// What the movement of a rigid body comes to at `arm` from the point for which it is given.
pub(crate) fn carried(movement: Displacement, arm: DVec3) -> Displacement {
    Displacement {
        translation: movement.translation + movement.rotation.cross(arm),
        ..movement
    }
}

pub(crate) fn unit(k: usize) -> Force {
    Force::from_array(std::array::from_fn(|index| f64::from(u8::from(index == k))))
}

/// A direction without the parts that are only rounding, so that zeros in the matrix are exact.
pub(crate) fn tidied(vector: DVec3) -> DVec3 {
    vector.map(|part| if part.abs() < 1e-13 { 0.0 } else { part })
}

pub(crate) fn times(matrix: &Block, vector: &[f64; 6]) -> [f64; 6] {
    matrix.map(|row| dot(&row, vector))
}

/// The inverse of a positive definite matrix, by Gauss-Jordan elimination. `None` if it is not one.
pub(crate) fn inverse(mut matrix: Block) -> Option<Block> {
    for k in 0..6 {
        let pivot = Some(std::mem::replace(&mut matrix[k][k], 1.0))
            .filter(|pivot| *pivot > 0.0 && pivot.is_finite())?;
        let row = matrix[k].map(|entry| entry / pivot);
        for other in &mut matrix {
            let factor = std::mem::take(&mut other[k]);
            other
                .iter_mut()
                .zip(row)
                .for_each(|(entry, own)| *entry -= factor * own);
        }
        matrix[k] = row;
    }
    Some(matrix)
}

/// Strains as linear functions of the movements of some nodes, and the stiffness against them: all
/// that the system needs to know of an element. Each strain is the work of its forces on those
/// movements.
pub(crate) struct Strains<const NODES: usize> {
    pub(crate) nodes: [usize; NODES],
    pub(crate) rows: [[Force; NODES]; 6],
    pub(crate) stiffness: Block,
}

impl<const NODES: usize> Strains<NODES> {
    pub(crate) fn of(&self, movements: &[f64]) -> [f64; 6] {
        self.rows.each_ref().map(|row| {
            row.iter()
                .zip(self.nodes)
                .map(|(force, node)| work(*force, movements, node))
                .sum()
        })
    }

    /// Adds the forces that the element puts on its nodes when it has these strains, times a
    /// factor.
    pub(crate) fn resist(&self, strains: &[f64; 6], factor: f64, forces: &mut [f64]) {
        let stresses = times(&self.stiffness, strains);
        for (index, node) in self.nodes.into_iter().enumerate() {
            add(
                forces,
                node,
                self.rows
                    .iter()
                    .zip(stresses)
                    .map(|(row, stress)| row[index] * (-factor * stress))
                    .sum(),
            );
        }
    }

    /// Adds its stiffness between each two nodes, the later one first.
    pub(crate) fn stiffen(&self, blocks: &mut [[Block; NODES]; NODES]) {
        let rows = self.rows.map(|row| row.map(Force::to_array));
        for column in 0..NODES {
            let stresses: Block = self
                .stiffness
                .map(|k| std::array::from_fn(|j| (0..6).map(|m| k[m] * rows[m][column][j]).sum()));
            for row in column..NODES {
                for (strain, stress) in rows.iter().zip(&stresses) {
                    for (entries, factor) in blocks[row][column]
                        .iter_mut()
                        .zip(strain[row])
                        .filter(|(_, factor)| *factor != 0.0)
                    {
                        entries
                            .iter_mut()
                            .zip(stress)
                            .for_each(|(entry, stress)| *entry += factor * stress);
                    }
                }
            }
        }
    }
}
