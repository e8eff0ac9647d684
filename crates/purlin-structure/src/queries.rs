//! Questions that a host asks of members.

use purlin_core::{Entity, Fixities, Result, Store, View};

use crate::drawing::Drawing;
use crate::fixity::fixity_at;
use crate::parts::{Part, parts};
use crate::storey::{self, Storey};

mod sealed {
    pub trait Sealed {}
    impl Sealed for purlin_core::Store<'_> {}
}

/// Queries of members, as methods of a [`Store`].
pub trait StructureQueries<'w>: sealed::Sealed {
    /// The connected groups of members, each with its supports.
    fn parts(self) -> Result<Vec<Part>>;

    /// How a member is held to what else meets it at one of its Vertices, Edges or Faces, in its
    /// own axes. A release on a sub Wire overrides one on the whole member, and where there is
    /// none, all is fixed.
    fn fixity_at(self, member: impl Into<Entity>, place: impl Into<Entity>) -> Result<Fixities>;

    /// The storeys from the lowest to the highest.
    fn storeys(self) -> Vec<View<'w, Storey>>;

    /// Polylines and triangles that stay within `tolerance` of an Edge, a Face, or anything on a
    /// Wire or a Sheet. For any other element there are none.
    fn drawing(self, element: impl Into<Entity>, tolerance: f64) -> Result<Drawing>;
}

impl<'w> StructureQueries<'w> for Store<'w> {
    fn parts(self) -> Result<Vec<Part>> {
        parts(self)
    }

    fn fixity_at(self, member: impl Into<Entity>, place: impl Into<Entity>) -> Result<Fixities> {
        fixity_at(self, member.into(), place.into())
    }

    fn storeys(self) -> Vec<View<'w, Storey>> {
        storey::lowest_first(self)
    }

    fn drawing(self, element: impl Into<Entity>, tolerance: f64) -> Result<Drawing> {
        Drawing::of(self, element.into(), tolerance)
    }
}
