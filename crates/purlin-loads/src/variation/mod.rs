//! How a distributed load changes along its line or over its area.

mod curve;
mod surface;

pub use curve::{CurveVariation, CurveVariationInternals, StraightPart};
pub use surface::{Field, SurfaceVariation};
