//! What takes originals to the place of their copies.

use glam::DVec3;
use purlin_core::internal::TopologyEvents;
use purlin_core::{Entity, Mirror, Motion, Result, Shape, Transaction};

/// A rigid motion or a reflection.
pub(super) enum Transform {
    Move(Motion),
    Mirror(Mirror),
}

impl Transform {
    pub(super) fn point(&self, point: DVec3) -> DVec3 {
        match self {
            Self::Move(motion) => motion.point(point),
            Self::Mirror(mirror) => mirror.point(point),
        }
    }

    pub(super) fn vector(&self, vector: DVec3) -> DVec3 {
        match self {
            Self::Move(motion) => motion.vector(vector),
            Self::Mirror(mirror) => mirror.vector(vector),
        }
    }

    pub(super) fn shape(&self, shape: &Shape) -> Shape {
        match self {
            Self::Move(motion) => shape.moved(motion),
            Self::Mirror(mirror) => shape.mirrored(mirror),
        }
    }

    /// Lets the components of one element follow it.
    pub(super) fn apply(&self, tx: &mut Transaction, element: Entity) -> Result<()> {
        match self {
            Self::Move(motion) => tx.follow_move(element, *motion),
            Self::Mirror(mirror) => tx.follow_mirror(element, mirror),
        }
    }
}
