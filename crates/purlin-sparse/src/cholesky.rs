//! `faer`'s supernodal Cholesky factor, with a spring wherever the matrix has no stiffness. It is
//! in the form L·D·Lᵀ, because only in that does `faer` keep the pivots that it has replaced.
//!
//! A supernode is a run of columns of L that have their entries in the same rows. Its values are
//! one full matrix:
//!
//! ```text
//!     d . .
//!     l d .     the top: the rows of its own columns, with the pivots on the diagonal
//!     l l d
//!     -----
//!     l l l     below: the later rows in which it has entries, as its pattern lists them
//!     l l l
//! ```

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::{
    SupernodalLdltRef, SupernodeRef, SymbolicSupernodalCholesky, factorize_supernodal_numeric_ldlt,
    factorize_supernodal_numeric_ldlt_scratch,
};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Accum, Mat, MatMut, Par, Side};

use crate::TooLarge;
use crate::lists::Lists;
use crate::springs::springs_for_lost_pivots;
use crate::zeros::Zeros;

/// The most entries of one factor: 8 GB.
const MAX_ENTRIES: usize = 1_000_000_000;

/// An entry in a column of a sparse matrix.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) value: f64,
}

/// A sparse symmetric matrix as L·D·Lᵀ, where L is lower triangular with ones on its diagonal, and
/// D is the diagonal matrix of the pivots.
pub(crate) struct SparseFactor {
    /// Where L has entries.
    symbolic: SymbolicCholesky<u32>,
    /// The values of the supernodes, one after another.
    values: Zeros,
    /// The diagonal of D.
    pub(crate) pivots: Vec<f64>,
}

impl SparseFactor {
    /// Factorises a matrix in the order of its columns. `lower` lists the entries of each column
    /// that are on or below the diagonal. A pivot that is negative or only rounding is replaced by
    /// a spring, so every pivot is above zero.
    pub(crate) fn new(lower: Lists<Entry>) -> Result<Self, TooLarge> {
        let symbolic = factorise_pattern(&lower)?;
        if symbolic.len_val() > MAX_ENTRIES {
            return Err(TooLarge);
        }
        let mut values = Zeros::new(symbolic.len_val())?;
        // Supernodes are forced, so `faer` gives another form only if there are no unknowns.
        if let SymbolicCholeskyRaw::Supernodal(supernodes) = symbolic.raw() {
            factorise_values(lower, supernodes, values.values_mut())?;
        }
        let mut factor = Self {
            symbolic,
            values,
            pivots: Vec::new(),
        };
        factor.pivots = factor.read_pivots();
        Ok(factor)
    }

    /// The diagonal of D, from the diagonals of the supernodes.
    fn read_pivots(&self) -> Vec<f64> {
        self.supernodes()
            .flat_map(|supernode| {
                let values = supernode.val();
                (0..values.ncols()).map(move |k| values[(k, k)])
            })
            .collect()
    }

    /// `faer`'s view of the factor. `None` if it has no unknowns.
    fn supernodal(&self) -> Option<SupernodalLdltRef<'_, u32, f64>> {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else {
            return None;
        };
        Some(SupernodalLdltRef::new(symbolic, self.values.values()))
    }

    /// The supernodes, in the order of their columns.
    fn supernodes(&self) -> impl DoubleEndedIterator<Item = SupernodeRef<'_, u32, f64>> {
        self.supernodal().into_iter().flat_map(|factor| {
            let count = factor.symbolic().n_supernodes();
            (0..count).map(move |index| factor.supernode(index))
        })
    }

    /// The rows and columns of L from `first` on, as a full matrix with ones on its diagonal.
    pub(crate) fn corner(&self, first: usize) -> Mat<f64> {
        let size = self.pivots.len() - first;
        let mut corner = Mat::identity(size, size);
        for supernode in self.supernodes() {
            let start = supernode.start();
            let values = supernode.val();
            // Row i and column j of the supernode are `row` and `start + j` of L.
            for j in first.saturating_sub(start)..values.ncols() {
                let top_rows = start..start + values.ncols();
                let rows_below = supernode.pattern().iter().map(|&row| row as usize);
                for (i, row) in top_rows.chain(rows_below).enumerate().skip(j + 1) {
                    corner[(row - first, start + j - first)] = values[(i, j)];
                }
            }
        }
        corner
    }

    /// Forward substitution: replaces each column b of `sides` by the y for which L·y = b.
    pub(crate) fn forward(&self, mut sides: MatMut<'_, f64>) {
        for supernode in self.supernodes() {
            let (top, below) = supernode.val().split_at_row(supernode.val().ncols());

            // The supernode's own rows: top·y = b.
            let mut solved = sides.as_mut().subrows_mut(supernode.start(), top.ncols());
            solve_unit_lower_triangular_in_place(top, solved.as_mut(), Par::Seq);

            // The later rows: b loses below·y.
            let mut passed_on = Mat::zeros(below.nrows(), solved.ncols());
            matmul(
                passed_on.as_mut(),
                Accum::Replace,
                below,
                solved.as_ref(),
                1.0,
                Par::Seq,
            );
            for side in 0..sides.ncols() {
                for (&row, value) in supernode.pattern().iter().zip(passed_on.col_as_slice(side)) {
                    sides[(row as usize, side)] -= value;
                }
            }
        }
    }

    /// Divides each of the first `rows` rows of `sides` by its pivot.
    pub(crate) fn divide_by_pivots(&self, mut sides: MatMut<'_, f64>, rows: usize) {
        for side in 0..sides.ncols() {
            for row in 0..rows {
                sides[(row, side)] /= self.pivots[row];
            }
        }
    }

    /// Back substitution: replaces each column y of `sides` by the x for which Lᵀ·x = y.
    pub(crate) fn backward(&self, mut sides: MatMut<'_, f64>) {
        for supernode in self.supernodes().rev() {
            let (top, below) = supernode.val().split_at_row(supernode.val().ncols());

            // The later rows are solved already: y loses belowᵀ·x.
            let solved_below = Mat::from_fn(below.nrows(), sides.ncols(), |i, side| {
                sides[(supernode.pattern()[i] as usize, side)]
            });
            let mut top_rows = sides.as_mut().subrows_mut(supernode.start(), top.ncols());
            matmul(
                top_rows.as_mut(),
                Accum::Add,
                below.transpose(),
                solved_below.as_ref(),
                -1.0,
                Par::Seq,
            );

            // The supernode's own rows: topᵀ·x = y.
            solve_unit_upper_triangular_in_place(top.transpose(), top_rows, Par::Seq);
        }
    }
}

/// Finds where the factor has entries, and its supernodes, from the columns of a lower triangle.
fn factorise_pattern(lower: &Lists<Entry>) -> Result<SymbolicCholesky<u32>, TooLarge> {
    let size = lower.count();
    // Column i of the upper triangle lists the columns that have an entry in row i of the lower.
    let upper = Lists::gather(size, |add| {
        for column in 0..size {
            for entry in lower.list(column) {
                add(entry.row, column as u32);
            }
        }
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
    factorize_symbolic_cholesky(
        pattern,
        Side::Upper,
        SymmetricOrdering::Identity,
        parameters,
    )
    .map_err(|_| TooLarge)
}

/// Computes the values of the supernodes into `factor_values`, from the columns of a lower
/// triangle.
fn factorise_values(
    lower: Lists<Entry>,
    supernodes: &SymbolicSupernodalCholesky<u32>,
    factor_values: &mut [f64],
) -> Result<(), TooLarge> {
    let size = lower.count();
    // This frees the entries before the factor's memory is touched.
    let (rows, values): (Vec<u32>, Vec<f64>) = lower
        .items
        .into_iter()
        .map(|entry| (entry.row, entry.value))
        .unzip();
    // Each pivot is to be positive. One that is negative or only rounding becomes a spring.
    let signs = vec![1; size];
    let pattern =
        SymbolicSparseColMatRef::new_unsorted_checked(size, size, &lower.starts, None, &rows);
    let matrix = SparseColMatRef::new(pattern, &values);

    let needed = factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
        supernodes,
        Par::Seq,
        Default::default(),
    );
    let mut scratch = MemBuffer::try_new(needed).map_err(|_| TooLarge)?;
    // Every pivot is made positive, so only numbers that have overflowed are refused.
    factorize_supernodal_numeric_ldlt(
        factor_values,
        matrix,
        springs_for_lost_pivots(&signs),
        supernodes,
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .map_err(|_| TooLarge)?;
    Ok(())
}
