//! What holds for the model as a whole.

use bevy_ecs::component::Component;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::internal::is_default;
use crate::{Context, Element, Follow, Motion, Result, codes};

/// The axis that points against gravity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Up {
    X,
    Y,
    #[default]
    Z,
    MinusX,
    MinusY,
    MinusZ,
}

impl Up {
    /// The unit vector.
    pub fn vector(self) -> DVec3 {
        match self {
            Self::X => DVec3::X,
            Self::Y => DVec3::Y,
            Self::Z => DVec3::Z,
            Self::MinusX => DVec3::NEG_X,
            Self::MinusY => DVec3::NEG_Y,
            Self::MinusZ => DVec3::NEG_Z,
        }
    }
}

/// The model itself. Every model has exactly one, with id 0: see
/// [`Store::structure`](crate::Store::structure).
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Structure {
    /// The axis that points against gravity.
    pub up: Up,
    /// Takes the model's coordinates to those of the site or the host's scene. Purlin keeps it and
    /// never applies it.
    #[serde(skip_serializing_if = "is_default")]
    pub placement: Motion,
}

impl Element for Structure {
    const KIND: &'static str = "Structure";
}

impl Follow for Structure {
    fn validate(&self) -> Result<()> {
        self.placement.validate()
    }

    fn delete(&self, cx: &mut Context) -> Result<()> {
        let fault = "is the model itself, and cannot be deleted";
        Err(cx.refusal(codes::IN_USE, fault).into())
    }
}
