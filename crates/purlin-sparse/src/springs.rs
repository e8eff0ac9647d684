//! Springs that hold the unknowns which have no stiffness, so that a mechanism can be factorised.
//!
//! The matrix is scaled to a unit diagonal, so the numbers here have no unit. To put [`SPRING`] in
//! the place of a pivot of zero is the same as to add that much to the unknown's diagonal entry.

use faer::linalg::cholesky::ldlt::factor::LdltRegularization;

/// A pivot below this is only rounding.
const NO_PIVOT: f64 = 1e-13;

/// What takes the place of such a pivot. A true pivot is at most its entry on the diagonal, which
/// is 1, or 2 where a half adds a unit matrix to the separator. So a spring can be told afterwards
/// by its value.
pub(crate) const SPRING: f64 = 4.0;

/// A spring to the ground that the factorisation has added, to hold a mechanism.
#[derive(Clone, Copy, Debug)]
pub struct AddedSpring {
    /// The number of the unknown that it holds.
    pub unknown: usize,
    /// In the units of the matrix as it was given, before any scaling.
    pub stiffness: f64,
}

/// Tells `faer` to put [`SPRING`] in the place of each pivot that is negative or only rounding.
///
/// `signs` has the sign that each pivot is to have, which is always 1.
pub(crate) fn springs_for_lost_pivots(signs: &[i8]) -> LdltRegularization<'_, f64> {
    LdltRegularization {
        dynamic_regularization_signs: Some(signs),
        dynamic_regularization_delta: SPRING,
        dynamic_regularization_epsilon: NO_PIVOT,
    }
}
