//! Solves the symmetric, positive semi-definite systems of a structure, with six unknowns to a
//! node.
//!
//! It is a crate of its own so that `faer`'s generic code is compiled once, and always with
//! optimisation.

mod cholesky;
mod dense;
mod dissection;
mod factor;
mod lists;
mod matrix;
mod order;
mod zeros;

pub use factor::Factor;
pub use matrix::{Block, Matrix};

/// The factor does not fit in memory.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;
