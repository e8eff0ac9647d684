//! The topology components of the schema, and the views that walk them.

mod edge;
mod extent;
mod face;
pub(crate) mod path;
mod path_edits;
pub(crate) mod sheet;
mod vertex;

pub use edge::{ControlPoints, Edge};
pub use extent::Extent;
pub use face::Face;
pub use path::{Loop, OrientedEdgeAspect, Path, Wire};
pub use sheet::{OrientedFaceAspect, Sheet};
pub use vertex::Vertex;

use serde::{Deserialize, Serialize};

/// How an oriented aspect reads in a file.
#[derive(Clone, Serialize, Deserialize)]
enum Oriented<T> {
    Forward(T),
    Backward(T),
}

impl<T> Oriented<T> {
    /// `Forward` if `forward` is true, and otherwise `Backward`.
    fn new(target: T, forward: bool) -> Self {
        if forward {
            Self::Forward(target)
        } else {
            Self::Backward(target)
        }
    }

    fn is_forward(&self) -> bool {
        matches!(self, Self::Forward(_))
    }

    fn into_target(self) -> T {
        match self {
            Self::Forward(target) | Self::Backward(target) => target,
        }
    }
}
