//! The rules, edits and queries of Purlin's topology. Nothing here knows of members or loads.
//!
//! [`register`] adds the rules to a model, [`TopologyEdits`] adds the edits to a transaction, and
//! [`TopologyQueries`] adds the queries to a store.

// The modules depend one way. From the bottom up they are: `kernel` and `wording`; `outline` and
// `roles`; `query` and `rules`; `edit`; `connect` and `leftovers`; `rejoin`;
// `topology_edits`.
mod connect;
mod declined;
mod edit;
mod kernel;
mod leftovers;
mod outline;
mod query;
mod rejoin;
mod roles;
mod rules;
mod topology_edits;
mod wording;

pub use connect::options::ConnectOptions;
pub use edit::split_edge::EdgeSplit;
pub use query::{Hit, TopologyQueries};
pub use topology_edits::TopologyEdits;

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::connect::embed::{Embedded, embed};
    pub use crate::connect::solids::{Lengthening, SolidJoiner};
    pub use crate::edit::detach::detach;
    pub use crate::edit::merge_edges::share_twins;
    pub use crate::edit::split_edge::{cut_at, distance_of_cut};
    pub use crate::kernel::clash::crosses_itself;
    pub use crate::kernel::clip::{closed_intersection, covers, intersection, spans_within};
    pub use crate::kernel::contact::closest_approach;
    pub use crate::kernel::equations::{Equation, Equations};
    pub use crate::kernel::groups::Groups;
    pub use crate::kernel::integral::{GaussPoint, gauss, integrate_area};
    pub use crate::kernel::overlap::end_along;
    pub use crate::kernel::pairs::Boxes;
    pub use crate::kernel::plane::Plane;
    pub use crate::kernel::region::{Region, signed_area, winding};
    pub use crate::outline::{boundary, outline, patches, runs};
    pub use crate::query::index::near;
    pub use crate::rejoin::{Leeway, align, kept_apart, move_side, stretch};
    pub use crate::roles::{LoadedAt, Role, Roles};
    pub use crate::wording::{describe_gap, listing};
}

/// Adds the rules and inspections of topology to a model's schema.
pub fn register(schema: &mut purlin_core::Schema) {
    rules::register(schema);
    schema
        .inspection(connect::inspect::contacts)
        .inspection(leftovers::leftovers);
}
