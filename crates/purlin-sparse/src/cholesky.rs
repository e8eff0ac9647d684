//! `faer`'s supernodal Cholesky factor, with a spring wherever the matrix has no stiffness. It is
//! in the form LDLᵀ, because only in that does `faer` keep the pivots that it has replaced.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::{self, SupernodalLdltRef};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Accum, Mat, MatMut, Par, Side};

use crate::TooLarge;
use crate::lists::Lists;
use crate::zeros::Zeros;

/// With the diagonal scaled to 1, a pivot below this is rounding.
const NO_PIVOT: f64 = 1e-13;
/// What takes its place. No true pivot is above 2, so it can be told afterwards.
pub(crate) const SPRING: f64 = 4.0;
/// The most entries of one factor: 8 GB.
const MAX_ENTRIES: usize = 1_000_000_000;

pub(crate) fn springs(signs: &[i8]) -> LdltRegularization<'_, f64> {
    LdltRegularization {
        dynamic_regularization_signs: Some(signs),
        dynamic_regularization_delta: SPRING,
        dynamic_regularization_epsilon: NO_PIVOT,
    }
}

pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<u32>,
    values: Zeros,
    pub(crate) pivots: Vec<f64>,
}

impl Cholesky {
    /// `lower` lists the rows and values of each column, from the diagonal down.
    pub(crate) fn new(lower: Lists<(u32, f64)>) -> Result<Self, TooLarge> {
        let size = lower.starts.len() - 1;
        let upper = Lists::gather(size, |add| {
            (0..size).for_each(|column| {
                lower
                    .list(column)
                    .iter()
                    .for_each(|(row, _)| add(*row, column as u32));
            });
        });
        let pattern = SymbolicSparseColMatRef::new_unsorted_checked(
            size,
            size,
            &upper.starts,
            None,
            &upper.items,
        );
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            SymmetricOrdering::Identity,
            parameters,
        );
        let symbolic = symbolic
            .ok()
            .filter(|symbolic| symbolic.len_val() <= MAX_ENTRIES)
            .ok_or(TooLarge)?;
        drop(upper);
        let mut values = Zeros::new(symbolic.len_val())?;
        if let SymbolicCholeskyRaw::Supernodal(own) = symbolic.raw() {
            let ((rows, entries), signs): ((Vec<u32>, Vec<f64>), _) =
                (lower.items.into_iter().unzip(), vec![1; size]);
            let matrix = SparseColMatRef::new(
                SymbolicSparseColMatRef::new_unsorted_checked(
                    size,
                    size,
                    &lower.starts,
                    None,
                    &rows,
                ),
                &entries,
            );
            let room = supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
                own,
                Par::Seq,
                Default::default(),
            );
            let mut room = MemBuffer::try_new(room).map_err(|_| TooLarge)?;
            // Every pivot is made positive, so only numbers that have overflowed are refused.
            supernodal::factorize_supernodal_numeric_ldlt(
                values.values_mut(),
                matrix,
                springs(&signs),
                own,
                Par::Seq,
                MemStack::new(&mut room),
                Default::default(),
            )
            .map_err(|_| TooLarge)?;
        }
        let mut factor = Self {
            symbolic,
            values,
            pivots: Vec::new(),
        };
        let pivots = factor
            .supernodes()
            .flat_map(|own| (0..own.val().ncols()).map(move |k| own.val()[(k, k)]))
            .collect();
        factor.pivots = pivots;
        Ok(factor)
    }

    /// `None` if it has no unknowns.
    fn supernodal(&self) -> Option<SupernodalLdltRef<'_, u32, f64>> {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else {
            return None;
        };
        Some(SupernodalLdltRef::new(symbolic, self.values.values()))
    }

    fn supernodes(
        &self,
    ) -> impl DoubleEndedIterator<Item = supernodal::SupernodeRef<'_, u32, f64>> {
        self.supernodal().into_iter().flat_map(|factor| {
            (0..factor.symbolic().n_supernodes()).map(move |index| factor.supernode(index))
        })
    }

    /// L from a row and column on.
    pub(crate) fn corner(&self, first: usize) -> Mat<f64> {
        let mut corner = Mat::identity(self.pivots.len() - first, self.pivots.len() - first);
        for own in self.supernodes() {
            let (start, values) = (own.start(), own.val());
            for column in first.saturating_sub(start)..values.ncols() {
                let rows = (start..start + values.ncols())
                    .chain(own.pattern().iter().map(|row| *row as usize));
                rows.enumerate().skip(column + 1).for_each(|(at, row)| {
                    corner[(row - first, start + column - first)] = values[(at, column)];
                });
            }
        }
        corner
    }

    /// Solves with L.
    pub(crate) fn forward(&self, mut sides: MatMut<'_, f64>) {
        for own in self.supernodes() {
            let (top, below) = own.val().split_at_row(own.val().ncols());
            let mut rows = sides.as_mut().subrows_mut(own.start(), top.ncols());
            solve_unit_lower_triangular_in_place(top, rows.as_mut(), Par::Seq);
            let mut passed = Mat::zeros(below.nrows(), rows.ncols());
            matmul(
                passed.as_mut(),
                Accum::Replace,
                below,
                rows.as_ref(),
                1.0,
                Par::Seq,
            );
            for side in 0..sides.ncols() {
                own.pattern()
                    .iter()
                    .zip(passed.col_as_slice(side))
                    .for_each(|(row, value)| sides[(*row as usize, side)] -= value);
            }
        }
    }

    /// Solves with the transpose of L.
    pub(crate) fn backward(&self, mut sides: MatMut<'_, f64>) {
        for own in self.supernodes().rev() {
            let (top, below) = own.val().split_at_row(own.val().ncols());
            let known = Mat::from_fn(below.nrows(), sides.ncols(), |row, side| {
                sides[(own.pattern()[row] as usize, side)]
            });
            let mut rows = sides.as_mut().subrows_mut(own.start(), top.ncols());
            matmul(
                rows.as_mut(),
                Accum::Add,
                below.transpose(),
                known.as_ref(),
                -1.0,
                Par::Seq,
            );
            solve_unit_upper_triangular_in_place(top.transpose(), rows, Par::Seq);
        }
    }

    /// Divides the first rows by their pivots.
    pub(crate) fn divide(&self, mut sides: MatMut<'_, f64>, rows: usize) {
        (0..sides.ncols())
            .for_each(|side| (0..rows).for_each(|row| sides[(row, side)] /= self.pivots[row]));
    }
}
