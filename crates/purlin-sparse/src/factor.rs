//! A factor in two halves that are worked on at once, and the separator between them.
//!
//! `faer` shares out single products among threads, which gains nothing at these sizes. So each
//! half is factorised together with the separator's own block S plus a unit matrix, which keeps
//! that corner positive. The corners, less all but one S and the unit matrices, are then the
//! separator's Schur complement.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatRef, Par};
use rayon::prelude::*;

use crate::cholesky::{Cholesky, SPRING};
use crate::dense::Dense;
use crate::lists::Lists;
use crate::order::{NONE, order, places};
use crate::{Matrix, TooLarge};

struct Half {
    /// Its own unknowns. Those of the separator follow them in its factor.
    unknowns: Vec<usize>,
    factor: Cholesky,
    /// The separator's corner of L.
    corner: Mat<f64>,
}

/// What a half gives towards the Schur complement.
struct Part {
    /// Its corner, multiplied out.
    product: Mat<f64>,
    /// The columns of S plus the unit matrix, with the rows as the half numbers them.
    shared: Vec<Vec<(u32, f64)>>,
}

/// The factor of a [`Matrix`].
pub struct Factor {
    halves: Vec<Half>,
    separator: Vec<usize>,
    complement: Dense,
    /// For each unknown, the reciprocal root of its diagonal.
    scales: Vec<f64>,
}

fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>, shapes: [BlockStructure; 3]) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    triangular::matmul(
        result.as_mut(),
        shapes[0],
        Accum::Replace,
        left,
        shapes[1],
        right,
        shapes[2],
        1.0,
        Par::Seq,
    );
    result
}

/// The scaled lower triangle between some unknowns, with 1 added to the diagonal from a place on.
fn lower(matrix: &Matrix, scales: &[f64], order: &[usize], shifted: usize) -> Lists<(u32, f64)> {
    let places = places(order, scales.len());
    Lists::gather(order.len(), |add| {
        for (at, place) in order.iter().zip(0..) {
            let own = matrix.diagonal(at / 6)[at % 6][at % 6] * scales[*at] * scales[*at];
            add(
                place,
                (place, own + f64::from(u8::from(place as usize >= shifted))),
            );
        }
        matrix.below_diagonal(|row, column, value| {
            let (a, b) = (places[row], places[column]);
            if a != NONE && b != NONE {
                add(a.min(b), (a.max(b), value * scales[row] * scales[column]));
            }
        });
    })
}

impl Factor {
    /// Factorises the rows and columns that are wanted.
    pub fn new(matrix: &Matrix, wanted: &[bool]) -> Result<Self, TooLarge> {
        let (halves, separator) = order(matrix, wanted);
        let diagonals = (0..6 * matrix.nodes()).map(|at| matrix.diagonal(at / 6)[at % 6][at % 6]);
        let scales: Vec<f64> = diagonals
            .map(|own| if own > 0.0 { own.sqrt().recip() } else { 1.0 })
            .collect();
        let half = |unknowns: Vec<usize>| {
            let lower = lower(
                matrix,
                &scales,
                &[&unknowns[..], &separator].concat(),
                unknowns.len(),
            );
            let shared = (unknowns.len()..unknowns.len() + separator.len())
                .map(|column| lower.list(column).to_vec())
                .collect();
            let factor = Cholesky::new(lower)?;
            let (corner, pivots) = (
                factor.corner(unknowns.len()),
                &factor.pivots[unknowns.len()..],
            );
            let scaled = Mat::from_fn(pivots.len(), pivots.len(), |row, column| {
                corner[(row, column)] * pivots[column]
            });
            let shapes = [
                BlockStructure::TriangularLower,
                BlockStructure::TriangularLower,
                BlockStructure::TriangularUpper,
            ];
            let part = product(scaled.as_ref(), corner.transpose(), shapes);
            Ok((
                Half {
                    unknowns,
                    factor,
                    corner,
                },
                Part {
                    product: part,
                    shared,
                },
            ))
        };
        let (halves, parts): (Vec<Half>, Vec<Part>) = halves
            .into_par_iter()
            .map(half)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .unzip();
        let (count, offset) = (
            parts.len() as f64,
            halves.first().map_or(0, |half| half.unknowns.len()),
        );
        let mut parts = parts.into_iter();
        let Part {
            product: mut complement,
            shared,
        } = parts.next().ok_or(TooLarge)?;
        for other in parts {
            for column in 0..separator.len() {
                let (sums, more) = (
                    complement.col_as_slice_mut(column),
                    other.product.col_as_slice(column),
                );
                sums.iter_mut()
                    .zip(more)
                    .skip(column)
                    .for_each(|(sum, more)| *sum += more);
            }
        }
        for (column, entries) in shared.iter().enumerate() {
            complement[(column, column)] -= 1.0;
            entries.iter().for_each(|(row, value)| {
                complement[(*row as usize - offset, column)] -= (count - 1.0) * value;
            });
        }
        Ok(Self {
            halves,
            separator,
            complement: Dense::new(complement)?,
            scales,
        })
    }

    /// The unknowns that had no stiffness left, each with the stiffness of the spring that now
    /// holds it.
    pub fn springs(&self) -> Vec<(usize, f64)> {
        let halves = self
            .halves
            .iter()
            .flat_map(|half| half.unknowns.iter().zip(&half.factor.pivots));
        let held = halves
            .chain(self.separator.iter().zip(self.complement.pivots()))
            .filter(|(_, pivot)| **pivot == SPRING);
        held.map(|(unknown, _)| (*unknown, SPRING / self.scales[*unknown].powi(2)))
            .collect()
    }

    /// Replaces each right-hand side by its solution. Unknowns that were not wanted become zero.
    pub fn solve(&self, sides: &mut [Vec<f64>]) {
        if sides.is_empty() {
            return;
        }
        let (shared, full) = (self.separator.len(), BlockStructure::Rectangular);
        let gather = |unknowns: &[usize], more: usize| {
            Mat::from_fn(unknowns.len() + more, sides.len(), |row, side| {
                unknowns
                    .get(row)
                    .map_or(0.0, |at| sides[side][*at] * self.scales[*at])
            })
        };
        let forward = |half: &Half| {
            let mut own = gather(&half.unknowns, shared);
            half.factor.forward(own.as_mut());
            let passed = product(
                half.corner.as_ref(),
                own.subrows(half.unknowns.len(), shared),
                [full, BlockStructure::TriangularLower, full],
            );
            (own, passed)
        };
        let (mut halves, mut middle): (Vec<_>, _) = (
            self.halves.par_iter().map(forward).collect(),
            gather(&self.separator, 0),
        );
        for (row, side) in (0..sides.len()).flat_map(|side| (0..shared).map(move |row| (row, side)))
        {
            middle[(row, side)] += halves
                .iter()
                .map(|(_, passed)| passed[(row, side)])
                .sum::<f64>();
        }
        self.complement.solve(middle.as_mut());
        self.halves
            .par_iter()
            .zip(&mut halves)
            .for_each(|(half, (own, _))| {
                half.factor.divide(own.as_mut(), half.unknowns.len());
                let known = product(
                    half.corner.transpose(),
                    middle.as_ref(),
                    [full, BlockStructure::TriangularUpper, full],
                );
                own.subrows_mut(half.unknowns.len(), shared)
                    .copy_from(known);
                half.factor.backward(own.as_mut());
            });
        let solved = self
            .halves
            .iter()
            .map(|half| &half.unknowns)
            .zip(halves.iter().map(|(own, _)| own))
            .chain([(&self.separator, &middle)]);
        sides.iter_mut().for_each(|side| side.fill(0.0));
        for (unknowns, values) in solved {
            for (index, side) in sides.iter_mut().enumerate() {
                unknowns
                    .iter()
                    .enumerate()
                    .for_each(|(row, at)| side[*at] = values[(row, index)] * self.scales[*at]);
            }
        }
    }
}
