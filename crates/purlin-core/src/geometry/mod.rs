//! Curves, frames and boxes. Lengths are in metres and angles in radians.

mod arc;
mod bounds;
pub(crate) mod chain;
mod cubic;
pub(crate) mod curve;
pub(crate) mod frame;
pub(crate) mod heights;
mod measure;
pub(crate) mod mirror;
mod numerics;
pub(crate) mod shape;
mod span;
#[cfg(test)]
mod testing;

pub use bounds::Bounds;
pub use chain::{Along, Chain};
pub use curve::Curve;
pub use frame::{Axes, Motion};
pub use measure::{Measure, Resize};
pub use mirror::Mirror;
pub use shape::Shape;

use glam::DVec3;

use crate::{Finding, Result, codes};

/// Points closer than this, 1 µm, are the same point.
pub const SAME_POINT: f64 = 1e-6;
/// A distance below this, 10 nm, may be only the rounding of site coordinates.
pub const ROUNDING: f64 = 0.01 * SAME_POINT;
/// The gap, 1 mm, that connect closes by default. It is also how far a Face may stray from its
/// plane.
pub const JOIN: f64 = 1e-3;
/// Things that are apart by less than this, 50 mm, draw a warning.
pub const NEAR_MISS: f64 = 0.05;
/// The largest coordinate. Up to here an `f64` still resolves a sixtieth of [`SAME_POINT`].
pub const MAX_COORDINATE: f64 = 1e8;
/// Directions closer than this, 1 µrad, are the same: over a metre they part by [`SAME_POINT`].
const SAME_DIRECTION: f64 = 1e-6;

/// Refuses a point or offset that is not finite, or lies beyond [`MAX_COORDINATE`]. The message
/// calls it `subject`, such as "the pivot".
pub fn validate_point(subject: &str, point: DVec3) -> Result<()> {
    if point.is_finite() && point.abs().max_element() <= MAX_COORDINATE {
        return Ok(());
    }
    let message = format!(
        "{subject} is {point}, but coordinates must be finite and within {MAX_COORDINATE:e} m"
    );
    Err(Finding::error(codes::BAD_VALUE, message).into())
}
