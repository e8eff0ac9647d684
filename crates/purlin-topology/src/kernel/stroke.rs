//! A curve together with the names of the Edge and the Vertices that it stands for.

use purlin_core::{Curve, Entity, OrientedEdgeAspect, Result, Store};

/// An Edge as one Path runs along it. Curves that are not in a model take numbers for `Id`.
#[derive(Clone)]
pub(crate) struct Stroke<Id = Entity> {
    /// The Edge.
    pub(crate) id: Id,
    /// The Vertex at which the curve starts.
    pub(crate) start: Id,
    /// The Vertex at which the curve ends.
    pub(crate) end: Id,
    /// The geometry, in the direction of the Path.
    pub(crate) curve: Curve,
}

impl<Id: PartialEq> Stroke<Id> {
    /// Whether the stroke starts or ends at this Vertex.
    pub(crate) fn has_end(&self, vertex: Id) -> bool {
        self.start == vertex || self.end == vertex
    }
}

impl Stroke {
    /// The stroke of an Edge, turned round if the Edge is used backward.
    fn of(store: Store<'_>, used: OrientedEdgeAspect) -> Result<Self> {
        let edge = store.get(used.edge)?;
        let curve = edge.curve()?;
        let [start, end] = edge.ends().map(Entity::from);
        let id = edge.entity();
        Ok(if used.forward {
            Self {
                id,
                start,
                end,
                curve,
            }
        } else {
            Self {
                id,
                start: end,
                end: start,
                curve: curve.reversed(),
            }
        })
    }

    /// One stroke for each of these Edges, in their order.
    pub(crate) fn all(store: Store<'_>, edges: &[OrientedEdgeAspect]) -> Result<Vec<Self>> {
        edges.iter().map(|used| Self::of(store, *used)).collect()
    }
}

/// The curves of some strokes, in their order.
pub(crate) fn curves_of(strokes: &[Stroke]) -> impl Iterator<Item = &Curve> {
    strokes.iter().map(|stroke| &stroke.curve)
}
