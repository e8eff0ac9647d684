//! What the spatial queries have in common: the geometry of an element, and the choice of a hit.

use glam::DVec3;
use purlin_core::{Curve, Edge, Entity, Face, Store, Vertex};

use crate::kernel::region::Region;
use crate::roles::is_void;

/// A Vertex, Edge or Face that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The element.
    pub element: Entity,
    /// The point on it.
    pub point: DVec3,
    /// How far that point is from the one that was asked for, or along the ray, in metres.
    pub distance: f64,
}

/// The geometry of a Vertex, an Edge or a Face.
pub(super) enum Geometry {
    Point(DVec3),
    Curve(Curve),
    Region(Region),
}

impl Geometry {
    /// `None` for a void Face, which is an opening or part of a load panel, and for an element that
    /// is not a Vertex, Edge or Face with valid geometry.
    pub(super) fn of(store: Store<'_>, element: Entity) -> Option<Self> {
        if let Some(vertex) = store.cast::<Vertex>(element) {
            Some(Self::Point(vertex.point))
        } else if let Some(edge) = store.cast::<Edge>(element)
            && let Ok(curve) = edge.curve()
        {
            Some(Self::Curve(curve))
        } else if let Some(face) = store.cast::<Face>(element)
            && !is_void(face)
        {
            Region::of_face(face).ok().map(Self::Region)
        } else {
            None
        }
    }

    /// 0 for a point, 1 for a curve and 2 for a region.
    pub(super) fn dimension(&self) -> f64 {
        match self {
            Self::Point(_) => 0.0,
            Self::Curve(_) => 1.0,
            Self::Region(_) => 2.0,
        }
    }
}

/// A hit, and the score by which it is compared with others.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) hit: Hit,
    /// Its distance, plus a handicap that grows with its dimension. The least score wins.
    pub(super) score: f64,
}

impl Candidate {
    /// Whether this has a lower score than the best so far, or an equal one and an older element.
    pub(super) fn beats(&self, store: Store<'_>, best: Option<Self>) -> bool {
        let rank = |candidate: &Self| (candidate.score, store.id(candidate.hit.element));
        best.is_none_or(|best| rank(self) < rank(&best))
    }
}
