//! The store of a Purlin model: topology components, curves, findings, transactions and history.
//!
//! - **To hold a model** in a `World`, use [`ModelWorld`]. A [`Schema`] lists the components and
//!   rules that it knows.
//! - **To read it**, take a [`Store`], and walk from [`View`] to view. Plain `Query`s work too.
//! - **To change it**, use a [`Transaction`]. It commits whole and returns a [`ChangeSet`], or
//!   changes nothing.
//! - **To keep a component right through edits**, implement [`Follow`].
//!
//! ```
//! use bevy_ecs::world::World;
//! use purlin_core::{Edge, ModelWorld, Vertex};
//!
//! let mut world = World::new();
//! world.register(|_| {})?;
//! let (edge, changes) = world.edit(|tx| {
//!     let start = tx.add(Vertex::at([0.0, 0.0, 0.0]))?;
//!     let end = tx.add(Vertex::at([3.0, 4.0, 0.0]))?;
//!     tx.add(Edge::line(start, end))
//! })?;
//! assert_eq!(changes.created.len(), 3);
//! assert_eq!(world.store()?.get(edge)?.curve()?.length(), 5.0);
//! # Ok::<(), purlin_core::Error>(())
//! ```

mod carried;
pub mod codes;
mod finding;
mod fixity;
mod follow;
mod geometry;
mod handle;
mod identity;
mod links;
mod losses;
mod piece;
mod release;
mod saving;
mod store;
mod structure;
mod text;
mod topology;

pub use bevy_ecs::entity::Entity;
pub use carried::{Carried, CarriedRow, Cell, Cells, Label, RowRole, StoredResults};
pub use finding::{Error, Finding, Result, Severity, Source};
pub use fixity::{Fixities, Fixity};
pub use follow::{Context, Element, Event, Follow};
pub use geometry::{
    Along, Axes, Bounds, Chain, Curve, JOIN, MAX_COORDINATE, Measure, Mirror, Motion, NEAR_MISS,
    Resize, SAME_POINT, Shape, validate_point,
};
pub use glam::{DVec2, DVec3};
pub use handle::{AnyHandle, Handle, View};
pub use identity::{ElementId, ElementName, ExternalIds};
pub use links::Links;
pub use piece::Piece;
pub use release::{ReleaseAspect, ReleaseAt, Releases};
pub use store::{ChangeSet, ModelWorld, Schema, Store, Transaction};
pub use structure::{Structure, Up};
pub use topology::{
    ControlPoints, Edge, Extent, Face, Loop, OrientedEdgeAspect, OrientedFaceAspect, Path, Sheet,
    Vertex, Wire,
};

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::carried::{CarriedInternals, LabelInternals, is_readers_note};
    pub use crate::finding::{ErrorInternals, FindingInternals};
    pub use crate::fixity::{FixityInternals, mirrored_translations};
    pub use crate::geometry::ROUNDING;
    pub use crate::geometry::chain::{ChainInternals, ChainPlace};
    pub use crate::geometry::curve::CurveInternals;
    pub use crate::geometry::frame::{AxesInternals, MotionInternals};
    pub use crate::geometry::heights::Heights;
    pub use crate::geometry::mirror::MirrorInternals;
    pub use crate::geometry::shape::ShapeInternals;
    pub use crate::losses::Losses;
    pub use crate::piece::round_fraction;
    pub use crate::saving::load::AddDrafts;
    pub use crate::saving::{Draft, DraftSeed, HOST_ASPECTS_KEY, SaveElements, Saved, Value};
    pub use crate::store::copying::{CopyElements, Counterparts, LinkLookups};
    pub use crate::store::derived::DerivedIndexes;
    pub use crate::store::events::TopologyEvents;
    pub use crate::store::naming::NameLookups;
    pub use crate::store::placing::{Placings, Stretcher, Turner};
    pub use crate::store::reactions::{Explanation, Reaction, Remark};
    pub use crate::store::revision::CurrentRevision;
    pub use crate::store::schema::{SchemaInternals, SchemaLookups};
    pub use crate::store::transaction::{Mark, TransactionInternals};
    pub use crate::store::world::StoreOrEmpty;
    pub use crate::store::{Derived, Revision, Watch};
    pub use crate::text::{decode_text, hint_from_serde, too_deep};
    pub use crate::topology::path::PathInternals;
    pub use crate::topology::sheet::SheetInternals;

    /// Whether a value is its type's default. It is for serde's `skip_serializing_if`.
    pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
        *value == T::default()
    }
}
