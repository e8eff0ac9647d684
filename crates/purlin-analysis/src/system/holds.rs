//! The springs that are not part of the structure, and that let its matrix be factorised all the
//! same where something has no stiffness.

use glam::{DMat3, DVec3};
use purlin_sparse::Matrix;
use smallvec::SmallVec;

use super::assembly::{Spring, diagonal};
use crate::elimination::Elimination;
use crate::six::outer_square;
use crate::tie::Term;

/// An open tie keeps this share of the stiffness around it in the factor, so that the search for
/// the ties that act can pass through states that are unstable. Refinement takes it out of the
/// answer.
const SOFT: f64 = 1e-9;
/// The stiffness around an open spring counts as at most this many times its own.
const MOST_AROUND_A_SPRING: f64 = 1e3;
/// A pivot of at most this share of its matrix's trace is only rounding.
const NO_STIFFNESS: f64 = 1e-12;

/// The stiffness that an open tie keeps in the factor. `tie` has its stiffness when it is closed,
/// or zero if it is then rigid. `stiffest` is the largest entry on the matrix's diagonal, or 1 if
/// that is more.
pub(super) fn soft_stiffness(matrix: &Matrix, tie: &Spring, stiffest: f64) -> f64 {
    let most = if tie.stiffness > 0.0 {
        MOST_AROUND_A_SPRING * tie.stiffness
    } else {
        stiffest
    };
    // If only an unknown with the stiffness k and the coefficient c moves, the tie sees k / c².
    let around = tie
        .terms
        .iter()
        .map(|term| diagonal(matrix, term.unknown) / (term.coefficient * term.coefficient))
        .filter(|stiffness| *stiffness > 0.0);
    SOFT * around.fold(most, f64::min)
}

fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

/// A direction that may turn out to have no stiffness.
#[derive(Clone, Copy)]
struct Candidate {
    /// The axis that it started as, whose row and column of the matrix stand for it.
    axis: usize,
    direction: DVec3,
}

/// The unit directions, made of the axes that are `free`, in which a symmetric matrix has no
/// stiffness.
///
/// It is Cholesky's method with pivoting. The stiffest candidate is taken out, and the others are
/// changed so that moving along them puts no force on it, until no stiffness is left.
fn null_directions(mut matrix: DMat3, free: [bool; 3]) -> SmallVec<[DVec3; 3]> {
    let least_pivot = NO_STIFFNESS * trace(matrix);
    let mut candidates: SmallVec<[Candidate; 3]> = (0..3)
        .filter(|axis| free[*axis])
        .map(|axis| Candidate {
            axis,
            direction: DVec3::AXES[axis],
        })
        .collect();
    loop {
        let stiffness = |place: usize| matrix.col(candidates[place].axis)[candidates[place].axis];
        let places = 0..candidates.len();
        let Some(place) = places.max_by(|a, b| stiffness(*a).total_cmp(&stiffness(*b))) else {
            break;
        };
        let pivot = stiffness(place);
        if pivot <= least_pivot {
            break;
        }
        let stiffest = candidates.remove(place);
        let column = matrix.col(stiffest.axis);
        for other in &mut candidates {
            other.direction -= stiffest.direction * (column[other.axis] / pivot);
        }
        matrix -= outer_square(column) * pivot.recip();
    }
    candidates
        .into_iter()
        .map(|candidate| candidate.direction.normalize())
        .collect()
}

/// A spring for each direction in which one node can move or turn while all others stay still. Its
/// stiffness is the trace of the node's block of translations or of rotations, or `stiffest` if
/// that trace is not positive.
pub(super) fn single_node_holds(
    matrix: &Matrix,
    elimination: &Elimination,
    unknowns: usize,
    stiffest: f64,
) -> Vec<Spring> {
    let mut holds = Vec::new();
    // Three unknowns at a time: a node's translations, and then its rotations.
    for first in (0..unknowns).step_by(3) {
        let of_node = matrix.diagonal(first / 6);
        let corner = first % 6;
        let entries = [0, 1, 2].map(|i| [0, 1, 2].map(|j| of_node[corner + i][corner + j]));
        let block = DMat3::from_cols_array_2d(&entries);
        let total = trace(block);
        let stiffness = if total > 0.0 { total } else { stiffest };
        // An unknown is free if no rigid tie has eliminated it.
        let free = [0, 1, 2].map(|axis| elimination.is_free(first + axis));
        for direction in null_directions(block, free) {
            let terms = (0..3)
                .filter(|axis| direction[*axis] != 0.0)
                .map(|axis| Term::new(first + axis, direction[axis]))
                .collect();
            holds.push(Spring { terms, stiffness });
        }
    }
    holds
}
