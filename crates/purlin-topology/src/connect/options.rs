//! What a host asks of connect.

use purlin_core::{Entity, JOIN};

/// What [`connect`](crate::TopologyEdits::connect) joins. Elements may be members, supports, or
/// topology itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConnectOptions {
    /// The widest gap to close, and the furthest that a Vertex may move, in metres. It is 1 mm
    /// unless set, and must be from 1 µm to 1 m.
    pub tolerance: f64,
    /// Whether to join two braces where they cross.
    pub join_braces: bool,
    /// Whether to also join members whose solids touch though their axes miss: by lengthening one
    /// where that makes the axes meet, and otherwise by a rigid link.
    pub solids: bool,
    /// If set, only these are joined, to each other and to whatever they touch.
    pub only: Option<Vec<Entity>>,
    /// Nothing is joined to these.
    pub except: Vec<Entity>,
    /// Movement joints: nothing on one side of a pair is joined to anything on the other.
    pub keep_apart: Vec<[Vec<Entity>; 2]>,
}

impl Default for ConnectOptions {
    fn default() -> Self {
        Self {
            tolerance: JOIN,
            join_braces: false,
            solids: false,
            only: None,
            except: Vec::new(),
            keep_apart: Vec::new(),
        }
    }
}
