//! The edits of topology, other than connect. Each builds the new elements, and then tells all that
//! lies on the old ones to follow.

pub(crate) mod build;
pub(crate) mod detach;
pub(crate) mod face;
pub(crate) mod imprint;
pub(crate) mod merge_edges;
pub(crate) mod merge_faces;
pub(crate) mod reshape;
pub(crate) mod split_edge;
pub(crate) mod stretch;
pub(crate) mod vertex;
