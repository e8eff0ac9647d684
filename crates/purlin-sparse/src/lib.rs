//! Solves the symmetric, positive semi-definite systems of a structure, with six unknowns to a
//! node.
//!
//! Fill a [`Matrix`], factorise it into a [`Factor`], and solve with that as often as is needed.
//!
//! It is a crate of its own so that `faer`'s generic code is compiled once, and always with
//! optimisation.

mod cholesky;
mod dense;
mod dissection;
mod factor;
mod half;
mod lists;
mod matrix;
mod order;
mod places;
mod springs;
mod zeros;

pub use factor::Factor;
pub use matrix::{Block, Matrix};
pub use springs::AddedSpring;

/// The factor does not fit in memory, or its numbers have overflowed.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;
