//! The factor of a full matrix, with the same springs as the sparse one.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

use crate::TooLarge;
use crate::springs::springs_for_lost_pivots;

/// A full symmetric matrix as L·D·Lᵀ, where L is lower triangular with ones on its diagonal, and D
/// is the diagonal matrix of the pivots.
pub(crate) struct DenseFactor {
    /// L below the diagonal, and D on it.
    packed: Mat<f64>,
}

impl DenseFactor {
    /// Factorises in place the matrix of which `lower` holds the lower triangle. A pivot that is
    /// negative or only rounding is replaced by a spring, so every pivot is above zero.
    pub(crate) fn new(mut lower: Mat<f64>) -> Result<Self, TooLarge> {
        // The sign that each pivot is to have.
        let signs = vec![1; lower.nrows()];
        let needed = cholesky_in_place_scratch::<f64>(lower.nrows(), Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| TooLarge)?;
        cholesky_in_place(
            lower.as_mut(),
            springs_for_lost_pivots(&signs),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .map_err(|_| TooLarge)?;
        Ok(Self { packed: lower })
    }

    /// The diagonal of D.
    pub(crate) fn pivots(&self) -> impl Iterator<Item = &f64> {
        self.packed.diagonal().column_vector().iter()
    }

    /// Replaces each column b of `sides` by the x for which L·D·Lᵀ·x = b.
    pub(crate) fn solve(&self, mut sides: MatMut<'_, f64>) {
        solve_unit_lower_triangular_in_place(self.packed.as_ref(), sides.as_mut(), Par::Seq);
        for side in 0..sides.ncols() {
            for (row, pivot) in self.pivots().enumerate() {
                sides[(row, side)] /= pivot;
            }
        }
        solve_unit_upper_triangular_in_place(self.packed.transpose(), sides, Par::Seq);
    }
}
