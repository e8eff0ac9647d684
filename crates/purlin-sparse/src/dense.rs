//! The factor of a full matrix, with the same springs as the sparse one.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

use crate::TooLarge;
use crate::cholesky::springs;

/// L, with the pivots on its diagonal.
pub(crate) struct Dense(Mat<f64>);

impl Dense {
    /// From the lower triangle.
    pub(crate) fn new(mut lower: Mat<f64>) -> Result<Self, TooLarge> {
        let (signs, room) = (
            vec![1; lower.nrows()],
            cholesky_in_place_scratch::<f64>(lower.nrows(), Par::Seq, Default::default()),
        );
        let mut room = MemBuffer::try_new(room).map_err(|_| TooLarge)?;
        cholesky_in_place(
            lower.as_mut(),
            springs(&signs),
            Par::Seq,
            MemStack::new(&mut room),
            Default::default(),
        )
        .map_err(|_| TooLarge)?;
        Ok(Self(lower))
    }

    pub(crate) fn pivots(&self) -> impl Iterator<Item = &f64> {
        self.0.diagonal().column_vector().iter()
    }

    pub(crate) fn solve(&self, mut sides: MatMut<'_, f64>) {
        solve_unit_lower_triangular_in_place(self.0.as_ref(), sides.as_mut(), Par::Seq);
        for side in 0..sides.ncols() {
            self.pivots()
                .enumerate()
                .for_each(|(row, pivot)| sides[(row, side)] /= pivot);
        }
        solve_unit_upper_triangular_in_place(self.0.transpose(), sides, Par::Seq);
    }
}
