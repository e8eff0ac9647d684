//! Geometric tests that the rules, the edits and connect have in common. Nothing here changes a
//! model.
//!
//! Lengths are in metres. A *flat* point or curve is given in the R and S axes of a plane, as x and
//! y, with a z of zero. Left, right and anticlockwise are as seen from the side to which the
//! plane's normal points.

pub(crate) mod arrangement;
pub(crate) mod batches;
pub(crate) mod chord;
pub(crate) mod clash;
pub(crate) mod clip;
pub(crate) mod coincide;
pub(crate) mod contact;
pub(crate) mod cycles;
pub(crate) mod equations;
pub(crate) mod grid;
pub(crate) mod groups;
pub(crate) mod half_edges;
pub(crate) mod integral;
pub(crate) mod overlap;
pub(crate) mod pairs;
pub(crate) mod plane;
pub(crate) mod region;
pub(crate) mod stroke;
#[cfg(test)]
mod testing;
