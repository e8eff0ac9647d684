//! One half of a system, factorised together with the separator.
//!
//! Let A be the block of the half's own unknowns, S that of the separator, and B the block between
//! them, all scaled to a unit diagonal. A unit matrix I is added to S, which keeps the last pivots
//! positive even where the structure is a mechanism. The factor is then
//!
//! ```text
//!     | A  Bᵀ    |   | L  0 |   | D  0 |   | Lᵀ  Mᵀ |
//!     | B  S + I | = | M  C | · | 0  E | · | 0   Cᵀ |
//! ```
//!
//! so that C·E·Cᵀ = S + I − B·A⁻¹·Bᵀ. C is called the corner.

use faer::linalg::matmul::triangular::BlockStructure::{
    self, Rectangular, TriangularLower, TriangularUpper,
};
use faer::linalg::matmul::triangular::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::TooLarge;
use crate::cholesky::{Entry, SparseFactor};
use crate::lists::Lists;
use crate::matrix::Matrix;
use crate::places::{NO_PLACE, places_in};

/// The factor of one half.
pub(crate) struct Half {
    /// Its own unknowns, in the order of their elimination. Those of the separator follow them in
    /// its factor.
    pub(crate) unknowns: Vec<usize>,
    factor: SparseFactor,
    /// C, as a full matrix.
    corner: Mat<f64>,
}

/// What a half gives towards the separator's Schur complement.
pub(crate) struct Contribution {
    /// The lower triangle of S + I − B·A⁻¹·Bᵀ.
    pub(crate) condensed: Mat<f64>,
    /// The columns of the lower triangle of S + I.
    pub(crate) separator_columns: Vec<Vec<Entry>>,
    /// The number that the separator's first row has in those columns.
    pub(crate) first_row: usize,
}

/// The right-hand sides of a half, one to a column, on their way to being solutions.
pub(crate) struct Sweep {
    /// A row for each of the half's own unknowns, and then one for each of the separator's.
    pub(crate) values: Mat<f64>,
    /// −B·A⁻¹·b: what the half's right-hand sides b add to those of the separator.
    pub(crate) passed_on: Mat<f64>,
}

impl Half {
    /// Factorises the rows and columns of `unknowns` and then of `separator`, each multiplied by
    /// the scale of its unknown.
    pub(crate) fn new(
        matrix: &Matrix,
        scales: &[f64],
        unknowns: Vec<usize>,
        separator: &[usize],
    ) -> Result<(Self, Contribution), TooLarge> {
        let first_row = unknowns.len();
        let lower = scaled_lower_triangle(matrix, scales, &unknowns, separator);
        let separator_columns = (first_row..first_row + separator.len())
            .map(|column| lower.list(column).to_vec())
            .collect();
        let factor = SparseFactor::new(lower)?;
        let corner = factor.corner(first_row);
        let contribution = Contribution {
            condensed: multiply_out(&corner, &factor.pivots[first_row..]),
            separator_columns,
            first_row,
        };
        let half = Self {
            unknowns,
            factor,
            corner,
        };
        Ok((half, contribution))
    }

    /// D: the pivots of its own unknowns.
    pub(crate) fn pivots(&self) -> impl Iterator<Item = &f64> {
        self.factor.pivots.iter().take(self.unknowns.len())
    }

    /// Forward substitution. `values` has the right-hand sides b in the half's own rows, and zeros
    /// in those of the separator.
    ///
    /// That leaves y = L⁻¹·b in the own rows, and in the others the z for which M·y + C·z = 0. So
    /// C·z = −M·y = −B·A⁻¹·b.
    pub(crate) fn forward(&self, mut values: Mat<f64>) -> Sweep {
        self.factor.forward(values.as_mut());
        let z = values.subrows(self.unknowns.len(), self.corner.nrows());
        let passed_on = triangular_product(self.corner.as_ref(), TriangularLower, z);
        Sweep { values, passed_on }
    }

    /// Back substitution, once the separator's solution s is known. It leaves in the own rows the x
    /// for which Lᵀ·x + Mᵀ·s = D⁻¹·y.
    pub(crate) fn backward(&self, sweep: &mut Sweep, separator_solution: MatRef<'_, f64>) {
        let first_row = self.unknowns.len();
        let values = &mut sweep.values;
        self.factor.divide_by_pivots(values.as_mut(), first_row);
        // Substitution solves the separator's rows with Cᵀ, so from Cᵀ·s it arrives at s there.
        let separator_sides =
            triangular_product(self.corner.transpose(), TriangularUpper, separator_solution);
        values
            .subrows_mut(first_row, self.corner.nrows())
            .copy_from(separator_sides);
        self.factor.backward(values.as_mut());
    }
}

/// The columns of the lower triangle of a half's matrix, as the sketch above has it: its own
/// unknowns, and then the separator's, with 1 added to their diagonal. An entry in row i and column
/// j is multiplied by the scales of both.
fn scaled_lower_triangle(
    matrix: &Matrix,
    scales: &[f64],
    unknowns: &[usize],
    separator: &[usize],
) -> Lists<Entry> {
    let order = [unknowns, separator].concat();
    let places = places_in(&order, scales.len());
    // `add` takes the number of a column, and an entry to put in it.
    Lists::gather(order.len(), |add| {
        for (&unknown, place) in order.iter().zip(0..) {
            let scaled = matrix.diagonal_entry(unknown) * scales[unknown] * scales[unknown];
            let is_in_separator = place as usize >= unknowns.len();
            let value = scaled + if is_in_separator { 1.0 } else { 0.0 };
            add(place, Entry { row: place, value });
        }
        // An unknown has no place if it is in the other half, or is not wanted.
        matrix.visit_below_diagonal(|i, j, value| {
            let [a, b] = [places[i], places[j]];
            if a != NO_PLACE && b != NO_PLACE {
                // In the new order, the later of the two places is the row.
                let entry = Entry {
                    row: a.max(b),
                    value: value * scales[i] * scales[j],
                };
                add(a.min(b), entry);
            }
        });
    })
}

/// The lower triangle of C·E·Cᵀ, from the corner C and the diagonal of E.
fn multiply_out(corner: &Mat<f64>, pivots: &[f64]) -> Mat<f64> {
    let size = pivots.len();
    let corner_by_pivots = Mat::from_fn(size, size, |row, column| {
        corner[(row, column)] * pivots[column]
    });
    let mut product = Mat::zeros(size, size);
    matmul(
        product.as_mut(),
        TriangularLower,
        Accum::Replace,
        corner_by_pivots.as_ref(),
        TriangularLower,
        corner.transpose(),
        TriangularUpper,
        1.0,
        Par::Seq,
    );
    product
}

/// The product of a triangular matrix of this shape and a full one.
fn triangular_product(
    triangle: MatRef<'_, f64>,
    shape: BlockStructure,
    full: MatRef<'_, f64>,
) -> Mat<f64> {
    let mut product = Mat::zeros(triangle.nrows(), full.ncols());
    matmul(
        product.as_mut(),
        Rectangular,
        Accum::Replace,
        triangle,
        shape,
        full,
        Rectangular,
        1.0,
        Par::Seq,
    );
    product
}
