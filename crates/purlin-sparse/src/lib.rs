//! Solves the symmetric, positive semi-definite systems of a structure, with six unknowns to a node.
//!
//! It is a crate of its own so that `faer`'s generic code is compiled once, and always with optimisation.

mod factor;
mod matrix;
mod order;

pub use factor::{Factor, TooLarge};
pub use matrix::{Block, Matrix};
