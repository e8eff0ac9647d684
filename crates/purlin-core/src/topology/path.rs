use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Oriented;
use crate::{
    Chain, Context, Curve, Edge, Element, Event, Follow, Handle, Links, Piece, Result, Store,
    Vertex, View, codes,
};

/// One use of an Edge by a Path. Its index is its position in the Path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Oriented<Handle<Edge>>", into = "Oriented<Handle<Edge>>")]
pub struct OrientedEdgeAspect {
    /// The Edge.
    pub edge: Handle<Edge>,
    /// Whether the Path runs from the Edge's start to its end.
    pub forward: bool,
}

impl OrientedEdgeAspect {
    /// The same Edge, run the other way.
    pub fn reversed(self) -> Self {
        Self {
            forward: !self.forward,
            ..self
        }
    }

    /// The Vertex that this leaves, and the one that it reaches.
    #[inline]
    pub fn ends(self, store: Store<'_>) -> Result<[Handle<Vertex>; 2]> {
        let [start, end] = store.get(self.edge)?.ends();
        Ok(if self.forward {
            [start, end]
        } else {
            [end, start]
        })
    }

    /// The geometry, in this direction.
    #[inline]
    pub fn curve(self, store: Store<'_>) -> Result<Curve> {
        let curve = store.get(self.edge)?.curve()?;
        Ok(if self.forward {
            curve
        } else {
            curve.reversed()
        })
    }
}

/// The Edge, run forward.
impl From<Handle<Edge>> for OrientedEdgeAspect {
    fn from(edge: Handle<Edge>) -> Self {
        Self {
            edge,
            forward: true,
        }
    }
}

impl From<Oriented<Handle<Edge>>> for OrientedEdgeAspect {
    fn from(oriented: Oriented<Handle<Edge>>) -> Self {
        let (edge, forward) = oriented.into_parts();
        Self { edge, forward }
    }
}

impl From<OrientedEdgeAspect> for Oriented<Handle<Edge>> {
    fn from(aspect: OrientedEdgeAspect) -> Self {
        Self::new(aspect.edge, aspect.forward)
    }
}

type Edges = SmallVec<[OrientedEdgeAspect; 4]>;

macro_rules! path {
    ($(#[$doc:meta])* $name:ident, may_rotate: $rotate:literal) => {
        $(#[$doc])*
        #[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[component(immutable)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            /// The Edges, head to tail.
            pub edges: Edges,
        }

        impl $name {
            /// A Path along these Edges.
            pub fn new(edges: impl IntoIterator<Item = impl Into<OrientedEdgeAspect>>) -> Self {
                Self { edges: edges.into_iter().map(Into::into).collect() }
            }

            /// The same Path, run the other way.
            pub fn reversed(&self) -> Self {
                Self::new(self.edges.iter().rev().map(|used| used.reversed()))
            }
        }

        impl Element for $name {
            const KIND: &'static str = stringify!($name);
        }

        impl Follow for $name {
            fn links(&mut self, links: &mut Links) {
                self.edges.iter_mut().for_each(|used| links.uses(&mut used.edge));
            }

            fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
                match *event {
                    Event::Split { old, pieces, exact } => {
                        cx.tx.write(cx.entity(), Some(Self { edges: split(&self.edges, old, pieces) }), exact)
                    }
                    Event::Merge { parts, new } => {
                        let edges = merge(&self.edges, parts, new, $rotate).ok_or_else(|| {
                            cx.tx.store().error(cx.entity(), codes::CANNOT_MERGE, "ends or turns off between the Edges")
                        })?;
                        cx.tx.set(cx.entity(), Self { edges })
                    }
                    _ => Ok(()),
                }
            }
        }

        impl<'w> View<'w, $name> {
            /// This as a Path, to walk or measure.
            pub fn path(self) -> Path<'w> {
                Path { store: self.store, entity: self.entity, edges: &self.value.edges }
            }
        }
    };
}

path! {
    /// An open or closed Path that bounds nothing: the location of a member, or a line of connection inside a Face.
    /// It has exactly one parent, and dies with it.
    Wire, may_rotate: false
}

path! {
    /// A closed Path that bounds its parent Face. Its normal follows the right-hand rule.
    Loop, may_rotate: true
}

fn split(edges: &[OrientedEdgeAspect], old: Entity, pieces: &[Piece]) -> Edges {
    let mut result = Edges::with_capacity(edges.len() + pieces.len());
    for used in edges {
        let piece = |p: &Piece| OrientedEdgeAspect {
            edge: Handle::new(p.entity),
            forward: used.forward != p.reversed,
        };
        match used.forward {
            _ if used.edge.entity() != old => result.push(*used),
            true => result.extend(pieces.iter().map(piece)),
            false => result.extend(pieces.iter().rev().map(piece)),
        }
    }
    result
}

/// `None` unless the Path runs the whole length of the merged Edge.
fn merge(
    edges: &[OrientedEdgeAspect],
    parts: &[Piece],
    new: Entity,
    may_rotate: bool,
) -> Option<Edges> {
    // Each use of a part, as the fractions of the merged Edge at which the Path enters and leaves
    // it.
    let stretch = |used: &OrientedEdgeAspect| {
        let Piece { span, reversed, .. } = parts
            .iter()
            .find(|part| part.entity == used.edge.entity())?;
        Some(if used.forward != *reversed {
            (span.start, span.end)
        } else {
            (span.end, span.start)
        })
    };
    let at_an_end = |fraction: f64| fraction == 0.0 || fraction == 1.0;
    let first = edges
        .iter()
        .position(|used| stretch(used).is_none_or(|(from, _)| at_an_end(from)))?;
    if first > 0 && !may_rotate {
        return None;
    }
    let (mut result, mut inside) = (Edges::new(), None);
    for used in edges[first..].iter().chain(&edges[..first]) {
        match (stretch(used), inside) {
            (None, None) => result.push(*used),
            (Some((from, to)), _) if inside.map_or(at_an_end(from), |reached| reached == from) => {
                inside = Some(to).filter(|to| !at_an_end(*to));
                if inside.is_none() {
                    result.push(OrientedEdgeAspect {
                        edge: Handle::new(new),
                        forward: to == 1.0,
                    });
                }
            }
            _ => return None,
        }
    }
    inside.is_none().then_some(result)
}

/// A view of a Wire or a Loop.
#[derive(Clone, Copy)]
pub struct Path<'w> {
    store: Store<'w>,
    entity: Entity,
    edges: &'w [OrientedEdgeAspect],
}

impl<'w> Path<'w> {
    /// The view of an entity that is a Wire or a Loop.
    pub fn of(store: Store<'w>, entity: Entity) -> Option<Self> {
        store
            .cast::<Wire>(entity)
            .map(View::<Wire>::path)
            .or_else(|| store.cast::<Loop>(entity).map(View::<Loop>::path))
    }

    /// The model that the Path is in.
    pub fn store(self) -> Store<'w> {
        self.store
    }

    /// The entity in the World.
    pub fn entity(self) -> Entity {
        self.entity
    }

    /// The Face or member that owns the Path.
    pub fn parent(self) -> Option<Entity> {
        self.store.parents(self.entity).next()
    }

    /// The Edges, head to tail.
    pub fn edges(self) -> &'w [OrientedEdgeAspect] {
        self.edges
    }

    /// The Vertices in order: one more than there are Edges, so a closed Path ends with its first.
    pub fn vertices(self) -> Result<Vec<Handle<Vertex>>> {
        let mut vertices = Vec::with_capacity(self.edges.len() + 1);
        for used in self.edges {
            vertices.extend(&used.ends(self.store)?[usize::from(!vertices.is_empty())..]);
        }
        Ok(vertices)
    }

    /// The geometry.
    pub fn chain(self) -> Result<Chain> {
        let curves: SmallVec<[Curve; 4]> = self
            .edges
            .iter()
            .map(|used| used.curve(self.store))
            .collect::<Result<_>>()?;
        Chain::new(curves).ok_or_else(|| {
            self.store
                .error(self.entity, codes::EMPTY_PATH, "has no Edges")
                .into()
        })
    }
}

/// What Purlin's other crates need of a [`Path`], and hosts do not.
pub trait PathInternals<'w> {
    /// The unbroken stretches of this Path along the Edges that `keep` accepts.
    fn runs(self, keep: impl FnMut(Handle<Edge>) -> bool) -> Vec<&'w [OrientedEdgeAspect]>;
}

impl<'w> PathInternals<'w> for Path<'w> {
    fn runs(self, mut keep: impl FnMut(Handle<Edge>) -> bool) -> Vec<&'w [OrientedEdgeAspect]> {
        self.edges
            .split(|used| !keep(used.edge))
            .filter(|run| !run.is_empty())
            .collect()
    }
}
