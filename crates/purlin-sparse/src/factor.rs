//! The Cholesky factor, with a spring wherever the matrix has no stiffness. It is in the form LDLᵀ, because only in
//! that does `faer` keep the pivots that it has replaced.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::Matrix;
use crate::order::{Lists, NONE, order, places};

/// With the diagonal scaled to 1, a pivot below this is rounding.
const NO_PIVOT: f64 = 1e-13;
/// What takes its place. No true pivot is above 1, so it can be told afterwards.
const SPRING: f64 = 4.0;
/// The most entries of a factor: 16 GB.
const MAX_ENTRIES: usize = 2_000_000_000;

/// The factor does not fit in memory.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

/// The factor of a [`Matrix`].
pub struct Factor {
    order: Vec<usize>,
    /// The reciprocal root of the diagonal, in that order.
    scales: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
}

impl Factor {
    /// Factorises the rows and columns that are wanted.
    pub fn new(matrix: &Matrix, wanted: &[bool]) -> Result<Self, TooLarge> {
        let order = order(matrix, wanted);
        let (size, places) = (order.len(), places(&order, 6 * matrix.nodes()));
        let diagonal = |unknown: usize| matrix.diagonal(unknown / 6)[unknown % 6][unknown % 6];
        let scales: Vec<f64> =
            order.iter().map(|at| if diagonal(*at) > 0.0 { diagonal(*at).sqrt().recip() } else { 1.0 }).collect();
        let lower = Lists::gather(size, |add| {
            order.iter().zip(0..).for_each(|(at, place)| add(place, (place, f64::from(u8::from(diagonal(*at) > 0.0)))));
            matrix.below_diagonal(|row, column, value| {
                let (a, b) = (places[row], places[column]);
                if a != NONE && b != NONE {
                    add(a.min(b), (a.max(b), value * scales[a as usize] * scales[b as usize]));
                }
            });
        });
        let upper = Lists::gather(size, |add| {
            for (column, ends) in (0..).zip(lower.starts.array_windows::<2>()) {
                lower.items[ends[0] as usize..ends[1] as usize].iter().for_each(|(row, _)| add(*row, column));
            }
        });
        let pattern = SymbolicSparseColMatRef::new_unsorted_checked(size, size, &upper.starts, None, &upper.items);
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Identity, parameters);
        let symbolic = symbolic.ok().filter(|symbolic| symbolic.len_val() <= MAX_ENTRIES).ok_or(TooLarge)?;
        drop(upper);
        let mut values = Vec::new();
        values.try_reserve_exact(symbolic.len_val()).map_err(|_| TooLarge)?;
        values.resize(symbolic.len_val(), 0.0);
        if let SymbolicCholeskyRaw::Supernodal(supernodal) = symbolic.raw() {
            use faer::sparse::linalg::cholesky::supernodal as ldlt;
            let (rows, entries): (Vec<u32>, Vec<f64>) = lower.items.into_iter().unzip();
            let pattern = SymbolicSparseColMatRef::new_unsorted_checked(size, size, &lower.starts, None, &rows);
            let threads = if values.len() > 500_000 { Par::rayon(0) } else { Par::Seq };
            let room =
                ldlt::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(supernodal, threads, Default::default());
            let signs = vec![1; size];
            let springs = LdltRegularization {
                dynamic_regularization_signs: Some(&signs),
                dynamic_regularization_delta: SPRING,
                dynamic_regularization_epsilon: NO_PIVOT,
            };
            let (matrix, mut room) =
                (SparseColMatRef::new(pattern, &entries), MemBuffer::try_new(room).map_err(|_| TooLarge)?);
            let stack = MemStack::new(&mut room);
            // Every pivot is made positive, so only numbers that have overflowed are refused.
            ldlt::factorize_supernodal_numeric_ldlt(
                &mut values,
                matrix,
                springs,
                supernodal,
                threads,
                stack,
                Default::default(),
            )
            .map_err(|_| TooLarge)?;
        }
        Ok(Self { order, scales, symbolic, values })
    }

    /// How many entries it holds.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// The unknowns that had no stiffness left, each with the stiffness of the spring that now holds it.
    pub fn springs(&self) -> Vec<(usize, f64)> {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else { return Vec::new() };
        let (factor, mut springs) = (SupernodalLdltRef::new(symbolic, &self.values), Vec::new());
        for supernode in (0..symbolic.n_supernodes()).map(|index| factor.supernode(index)) {
            let held = (0..supernode.val().ncols()).filter(|k| supernode.val()[(*k, *k)] == SPRING);
            springs.extend(
                held.map(|k| supernode.start() + k).map(|at| (self.order[at], SPRING / self.scales[at].powi(2))),
            );
        }
        springs
    }

    /// Replaces each right-hand side by its solution. Unknowns that were not wanted become zero.
    pub fn solve(&self, sides: &mut [Vec<f64>]) {
        let scaled = |side: &Vec<f64>| {
            self.order.iter().zip(&self.scales).map(|(at, scale)| side[*at] * scale).collect::<Vec<_>>()
        };
        let mut all: Vec<f64> = sides.iter().flat_map(scaled).collect();
        if !all.is_empty() {
            let mut room = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(sides.len(), Par::Seq));
            let columns = MatMut::from_column_major_slice_mut(&mut all, self.order.len(), sides.len());
            let factor = LdltRef::new(&self.symbolic, &self.values);
            factor.solve_in_place_with_conj(Conj::No, columns, Par::Seq, MemStack::new(&mut room));
        }
        for (index, side) in sides.iter_mut().enumerate() {
            side.fill(0.0);
            let solved = &all[index * self.order.len()..];
            self.order.iter().zip(&self.scales).zip(solved).for_each(|((at, scale), value)| side[*at] = value * scale);
        }
    }
}
