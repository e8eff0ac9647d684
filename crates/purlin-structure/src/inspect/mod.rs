//! What `check` says of members: what is valid, but is unlikely to be meant.

mod floating;
mod idle_releases;
mod left_out;
mod overlaps;
mod properties;

pub(crate) use floating::floating;
pub(crate) use idle_releases::idle_releases;
pub(crate) use left_out::left_out;
pub(crate) use overlaps::overlaps;
pub(crate) use properties::properties;

/// The most elements that one finding is about.
const MOST_ELEMENTS: usize = 100;
