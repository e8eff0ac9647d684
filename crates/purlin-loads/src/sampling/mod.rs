//! Loads and weights as sets of point forces with the same resultant: Gauss rules, cut wherever the
//! integrand is not one polynomial, and refined on curves until it has converged.

mod area_rule;
mod line_rule;
mod loads;
mod mass;
mod sampler;

pub(crate) use loads::LEAST_MISSED_LENGTH;
pub use loads::samples;
pub(crate) use mass::mass_per_metre;
pub(crate) use sampler::{Sample, Sampler, Slices};
