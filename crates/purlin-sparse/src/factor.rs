//! A factor in two halves that are worked on at once, and the separator between them.
//!
//! `faer` shares out single products among threads, which gains nothing at these sizes. So the
//! unknowns are ordered to give the matrix this form, and each half has a thread:
//!
//! ```text
//!     | A₁  0   B₁ᵀ |
//!     | 0   A₂  B₂ᵀ |
//!     | B₁  B₂  S   |
//! ```
//!
//! Without the unknowns of the halves, what is left for the separator is its Schur complement,
//! S − Σ B·A⁻¹·Bᵀ, which is factorised as a full matrix. A small system has one "half" that holds
//! everything, and an empty separator.

use faer::Mat;
use rayon::prelude::*;

use crate::TooLarge;
use crate::dense::DenseFactor;
use crate::half::{Contribution, Half, Sweep};
use crate::matrix::Matrix;
use crate::order::{Order, elimination_order};
use crate::springs::{AddedSpring, SPRING};

/// The factor of a [`Matrix`].
pub struct Factor {
    halves: Vec<Half>,
    /// The unknowns of the separator, in the order of their elimination.
    separator: Vec<usize>,
    /// The factor of the separator's Schur complement.
    complement: DenseFactor,
    /// For each unknown, the number that its row and its column are multiplied by. With these as
    /// the diagonal matrix W, K·x = b is solved as (W·K·W)·(W⁻¹·x) = W·b.
    scales: Vec<f64>,
}

impl Factor {
    /// Factorises the rows and columns of the unknowns that are wanted. `wanted` has a flag for
    /// each unknown, six to a node; the other unknowns, and any beyond its end, are held at zero.
    /// An unknown that is left with no stiffness gets one of the [`springs`](Self::springs).
    pub fn new(matrix: &Matrix, wanted: &[bool]) -> Result<Self, TooLarge> {
        let Order { halves, separator } = elimination_order(matrix, wanted);
        let scales = unit_diagonal_scales(matrix);
        let factorised: Vec<(Half, Contribution)> = halves
            .into_par_iter()
            .map(|unknowns| Half::new(matrix, &scales, unknowns, &separator))
            .collect::<Result<_, _>>()?;
        let (halves, contributions) = factorised.into_iter().unzip();
        // The order always has one half or two, so the complement is never `None`.
        let complement = schur_complement(contributions).ok_or(TooLarge)?;
        Ok(Self {
            halves,
            separator,
            complement: DenseFactor::new(complement)?,
            scales,
        })
    }

    /// The springs that hold the unknowns which had no stiffness left.
    pub fn springs(&self) -> Vec<AddedSpring> {
        // A lost pivot was replaced by exactly `SPRING`, which is above any true pivot. It is in
        // the scaled matrix, whose row and column were each multiplied by the unknown's scale.
        let in_halves = self
            .halves
            .iter()
            .flat_map(|half| half.unknowns.iter().zip(half.pivots()));
        let in_separator = self.separator.iter().zip(self.complement.pivots());
        in_halves
            .chain(in_separator)
            .filter(|&(_, &pivot)| pivot == SPRING)
            .map(|(&unknown, _)| AddedSpring {
                unknown,
                stiffness: SPRING / self.scales[unknown].powi(2),
            })
            .collect()
    }

    /// Replaces each right-hand side by its solution. A side has a value for every unknown of the
    /// matrix, six to a node. Unknowns that were not wanted become zero.
    pub fn solve(&self, sides: &mut [Vec<f64>]) {
        if sides.is_empty() {
            return;
        }
        // Forward through each half, which passes its loads on to the separator.
        // A sweep's `values` have the half's own rows first, and end up holding their solutions.
        let mut sweeps: Vec<Sweep> = self
            .halves
            .par_iter()
            .map(|half| half.forward(self.gather(sides, &half.unknowns, self.separator.len())))
            .collect();

        let separator_solution = self.solve_separator(sides, &sweeps);

        // Back through each half, with the separator's unknowns known.
        self.halves
            .par_iter()
            .zip(&mut sweeps)
            .for_each(|(half, sweep)| half.backward(sweep, separator_solution.as_ref()));

        for side in sides.iter_mut() {
            side.fill(0.0);
        }
        for (half, sweep) in self.halves.iter().zip(&sweeps) {
            self.scatter(&sweep.values, &half.unknowns, sides);
        }
        self.scatter(&separator_solution, &self.separator, sides);
    }

    /// The scaled solutions for the separator's unknowns, under its own right-hand sides and what
    /// the halves pass on to it.
    fn solve_separator(&self, sides: &[Vec<f64>], sweeps: &[Sweep]) -> Mat<f64> {
        let mut values = self.gather(sides, &self.separator, 0);
        for side in 0..sides.len() {
            for row in 0..self.separator.len() {
                // Each half passes on −B·A⁻¹·b, where b is its own right-hand side, so it is added.
                let passed_on = sweeps.iter().map(|sweep| sweep.passed_on[(row, side)]);
                values[(row, side)] += passed_on.sum::<f64>();
            }
        }
        self.complement.solve(values.as_mut());
        values
    }

    /// The scaled right-hand sides of some unknowns, one side to a column, with `zero_rows` rows of
    /// zeros below them.
    fn gather(&self, sides: &[Vec<f64>], unknowns: &[usize], zero_rows: usize) -> Mat<f64> {
        let rows = unknowns.len() + zero_rows;
        Mat::from_fn(rows, sides.len(), |row, side| match unknowns.get(row) {
            Some(&unknown) => sides[side][unknown] * self.scales[unknown],
            None => 0.0,
        })
    }

    /// Writes the solutions for some unknowns into `sides`, in the units of the matrix. They are
    /// the first rows of `scaled`, one side to a column.
    fn scatter(&self, scaled: &Mat<f64>, unknowns: &[usize], sides: &mut [Vec<f64>]) {
        for (column, side) in sides.iter_mut().enumerate() {
            for (row, &unknown) in unknowns.iter().enumerate() {
                side[unknown] = scaled[(row, column)] * self.scales[unknown];
            }
        }
    }
}

/// For each unknown, 1 / √d, where d is its entry on the diagonal; or 1 if d is not above zero.
fn unit_diagonal_scales(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.unknown_count())
        .map(|unknown| matrix.diagonal_entry(unknown))
        .map(|d| if d > 0.0 { d.sqrt().recip() } else { 1.0 })
        .collect()
}

/// The lower triangle of S − Σ B·A⁻¹·Bᵀ. `None` if there are no halves.
///
/// Each of the n halves gives S + I − B·A⁻¹·Bᵀ, where I is the unit matrix. So the complement is
/// their sum, less I, less (n − 1)·(S + I).
fn schur_complement(contributions: Vec<Contribution>) -> Option<Mat<f64>> {
    let n = contributions.len() as f64;
    let mut contributions = contributions.into_iter();
    let first = contributions.next()?;

    // `condensed` is the lower triangle of what a half gives.
    let mut complement = first.condensed;
    for other in contributions {
        for column in 0..complement.ncols() {
            let sums = complement.col_as_slice_mut(column);
            let terms = other.condensed.col_as_slice(column);
            for (sum, term) in sums.iter_mut().zip(terms).skip(column) {
                *sum += term;
            }
        }
    }

    // These columns hold the lower triangle of S + I, which is the same in every half. Their rows
    // are numbered as in the half's own factor, where the separator starts at `first_row`.
    for (column, entries) in first.separator_columns.iter().enumerate() {
        complement[(column, column)] -= 1.0;
        for entry in entries {
            let row = entry.row as usize - first.first_row;
            complement[(row, column)] -= (n - 1.0) * entry.value;
        }
    }
    Some(complement)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::samples::{grid_pairs, springs_between};

    /// The stiffness of every spring.
    const K: f64 = 200.0;

    fn assert_near(found: f64, expected: f64) {
        let is_near = (found - expected).abs() <= 1e-9 * (1.0 + expected.abs());
        assert!(is_near, "found {found}, but expected {expected}");
    }

    fn solved(factor: &Factor, loads: Vec<f64>) -> Vec<f64> {
        let mut sides = [loads];
        factor.solve(&mut sides);
        let [solution] = sides;
        solution
    }

    /// A grid whose springs have the stiffness K·(I + J) between the six unknowns of their two
    /// nodes, where J is all ones. No exact zeros keep those unknowns apart.
    fn coupled_grid(rows: u32, columns: u32) -> Matrix {
        let pairs = grid_pairs(rows, columns);
        let mut matrix = springs_between((rows * columns) as usize, &pairs, K);
        for pair in pairs {
            let [a, b] = pair.map(|node| node as usize);
            for (row, column, stiffness) in [(a, a, K), (b, b, K), (b, a, -K)] {
                for entry in matrix.block_mut(row, column).unwrap().as_flattened_mut() {
                    *entry += stiffness;
                }
            }
        }
        matrix
    }

    #[test]
    fn springs_in_series_each_stretch_by_the_load_over_their_stiffness() {
        // Node 0 is held and node 9 carries P = k + 1 in its unknown k, so node i moves i·P / K.
        let matrix = springs_between(10, &grid_pairs(1, 10), K);
        let wanted: Vec<bool> = (0..60).map(|unknown| unknown >= 6).collect();
        let factor = Factor::new(&matrix, &wanted).unwrap();
        let mut loads = vec![0.0; 60];
        loads[54..].copy_from_slice(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);

        for (unknown, movement) in solved(&factor, loads).into_iter().enumerate() {
            assert_near(movement, (unknown / 6 * (unknown % 6 + 1)) as f64 / K);
        }
        assert!(factor.springs().is_empty());
    }

    #[test]
    fn unwanted_unknowns_are_supports_and_come_back_as_zero() {
        // With both ends of n springs held and 1 on every node, node i moves i·(n − i) / 2K.
        let matrix = springs_between(9, &grid_pairs(1, 9), K);
        let wanted: Vec<bool> = (0..54).map(|unknown| (6..48).contains(&unknown)).collect();
        let factor = Factor::new(&matrix, &wanted).unwrap();
        let movements = solved(&factor, vec![1.0; 54]);

        for (unknown, &movement) in movements.iter().enumerate() {
            let i = unknown / 6;
            assert_near(movement, (i * (8 - i)) as f64 / (2.0 * K));
        }
        assert_eq!(movements[..6], [0.0; 6]);
        assert_eq!(movements[48..], [0.0; 6]);
    }

    #[test]
    fn a_system_in_which_nothing_is_wanted_gives_zeros() {
        let factor = Factor::new(&springs_between(2, &[[0, 1]], K), &[false; 12]).unwrap();
        assert_eq!(solved(&factor, vec![1.0; 12]), [0.0; 12]);
    }

    /// Holds the first row of a coupled grid, and puts a unit load on every node of the last, in
    /// unknown 0 for one side and in unknown 4 for another. Every column then acts as a chain.
    /// Since (I + J)⁻¹ = I − J / 7, row i moves 6i / 7K in the loaded unknown, and −i / 7K in the
    /// others.
    fn pull_grid(size: usize) -> Factor {
        let count = 6 * size * size;
        let row_of = |unknown: usize| unknown / (6 * size);
        let wanted: Vec<bool> = (0..count).map(|unknown| row_of(unknown) > 0).collect();
        let factor = Factor::new(&coupled_grid(size as u32, size as u32), &wanted).unwrap();

        let loaded = [0, 4];
        let mut sides = loaded.map(|k| {
            let mut loads = vec![0.0; count];
            for node in size * (size - 1)..size * size {
                loads[6 * node + k] = 1.0;
            }
            loads
        });
        factor.solve(&mut sides);
        for (k, movements) in loaded.into_iter().zip(sides) {
            for (unknown, movement) in movements.into_iter().enumerate() {
                let sevenths = if unknown % 6 == k { 6.0 } else { -1.0 };
                assert_near(movement, sevenths * row_of(unknown) as f64 / (7.0 * K));
            }
        }
        factor
    }

    #[test]
    fn a_small_grid_is_solved_in_one_piece() {
        assert_eq!(pull_grid(5).halves.len(), 1);
    }

    #[test]
    fn a_large_grid_is_solved_in_two_halves_and_a_separator() {
        let factor = pull_grid(20);
        assert_eq!(factor.halves.len(), 2);
        assert!(!factor.separator.is_empty());
        assert!(factor.springs().is_empty());
    }

    #[test]
    fn a_floating_chain_gets_one_spring_for_each_of_its_six_rigid_movements() {
        let matrix = springs_between(5, &grid_pairs(1, 5), K);
        let factor = Factor::new(&matrix, &[true; 30]).unwrap();
        let springs = factor.springs();
        let mut held: Vec<usize> = springs.iter().map(|spring| spring.unknown % 6).collect();
        held.sort_unstable();
        assert_eq!(held, [0, 1, 2, 3, 4, 5]);

        // By statics, each of them carries all five of the unit loads in its direction.
        let movements = solved(&factor, vec![1.0; 30]);
        for spring in springs {
            assert_near(spring.stiffness * movements[spring.unknown], 5.0);
        }
    }

    #[test]
    fn an_unknown_with_no_entries_gets_a_spring_in_a_halved_system_too() {
        // Node 400 is joined to nothing, and the first row of the grid is held.
        let matrix = springs_between(401, &grid_pairs(20, 20), K);
        let wanted: Vec<bool> = (0..2406).map(|unknown| unknown >= 120).collect();
        let factor = Factor::new(&matrix, &wanted).unwrap();
        assert_eq!(factor.halves.len(), 2);

        let mut held: Vec<usize> = factor
            .springs()
            .iter()
            .map(|spring| spring.unknown)
            .collect();
        held.sort_unstable();
        assert!(held.into_iter().eq(2400..2406));
    }
}
