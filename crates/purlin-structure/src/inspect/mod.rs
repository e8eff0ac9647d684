//! What `check` says of members: what is valid, but is unlikely to be meant.

mod duplicate_names;
mod duplicate_supports;
mod floating;
pub(crate) mod idle_releases;
mod left_out;
pub(crate) mod overlaps;
mod properties;
mod straying_supports;

pub(crate) use duplicate_names::duplicate_names;
pub(crate) use duplicate_supports::duplicate_supports;
pub(crate) use floating::floating;
pub(crate) use idle_releases::idle_releases;
pub(crate) use left_out::left_out;
pub(crate) use overlaps::overlaps;
pub(crate) use properties::properties;

/// The most elements that one finding is about.
const MOST_ELEMENTS: usize = 100;
