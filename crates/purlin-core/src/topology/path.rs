//! Wires and Loops: Edges head to tail.

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Oriented;
use super::path_edits::{PathStart, after_merge, after_split};
use crate::{
    Chain, Context, Curve, Edge, Element, Event, Follow, Handle, Links, Result, Store, Vertex,
    View, codes,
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
        Self {
            forward: oriented.is_forward(),
            edge: oriented.into_target(),
        }
    }
}

impl From<OrientedEdgeAspect> for Oriented<Handle<Edge>> {
    fn from(aspect: OrientedEdgeAspect) -> Self {
        Self::new(aspect.edge, aspect.forward)
    }
}

/// The Edges of a Path, head to tail.
pub(super) type Edges = SmallVec<[OrientedEdgeAspect; 4]>;

/// Declares a kind of Path. Wires and Loops are alike, but for whether a merge may move their
/// start.
macro_rules! path {
    ($(#[$doc:meta])* $name:ident, start: $start:expr) => {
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
                for used in &mut self.edges {
                    links.uses(&mut used.edge);
                }
            }

            /// Runs along the pieces of an Edge that is split, or along the Edge that several are
            /// merged into. It refuses a merge unless it runs the whole length of that Edge.
            fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
                match *event {
                    Event::Split { old, pieces } => {
                        let edges = after_split(&self.edges, old, pieces);
                        // The rules need not look at the Path again if the pieces are known to
                        // cover exactly what the Edge did.
                        cx.tx.write(cx.entity(), Some(Self { edges }), cx.recheck_after_split)
                    }
                    Event::Merge { parts, new } => {
                        // If the merge takes away the Vertex at which the Path starts, a Loop
                        // starts at another, and a Wire gives `None`.
                        let Some(edges) = after_merge(&self.edges, parts, new, $start) else {
                            let fault = "ends or turns off between the Edges";
                            return Err(cx.refusal(codes::CANNOT_MERGE, fault).into());
                        };
                        cx.tx.set(cx.entity(), Self { edges })
                    }
                    // A reversal, reshape or deletion changes nothing here. The store refuses to
                    // delete an Edge that a remaining Path still uses.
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
    /// An open or closed Path that bounds nothing: the location of a member, or a line of
    /// connection inside a Face. It has exactly one parent, and dies with it.
    Wire, start: PathStart::Fixed
}

path! {
    /// A closed Path that bounds its parent Face. Its normal follows the right-hand rule.
    Loop, start: PathStart::Free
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
        match store.cast::<Wire>(entity) {
            Some(wire) => Some(wire.path()),
            None => Some(store.cast::<Loop>(entity)?.path()),
        }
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
    /// A Path without Edges has none.
    pub fn vertices(self) -> Result<Vec<Handle<Vertex>>> {
        let mut vertices = Vec::with_capacity(self.edges.len() + 1);
        for used in self.edges {
            let [leaves, reaches] = used.ends(self.store)?;
            if vertices.is_empty() {
                vertices.push(leaves);
            }
            vertices.push(reaches);
        }
        Ok(vertices)
    }

    /// The geometry, with each curve in the direction of the Path. Refused if there are no Edges.
    pub fn chain(self) -> Result<Chain> {
        let curves: SmallVec<[Curve; 4]> = self
            .edges
            .iter()
            .map(|used| used.curve(self.store))
            .collect::<Result<_>>()?;
        let no_edges = || {
            self.store
                .error(self.entity, codes::EMPTY_PATH, "has no Edges")
        };
        Ok(Chain::new(curves).ok_or_else(no_edges)?)
    }
}

/// What Purlin's other crates need of a [`Path`], and hosts do not.
pub trait PathInternals<'w> {
    /// The unbroken stretches of this Path along the Edges that `keep` accepts.
    fn runs(self, keep: impl FnMut(Handle<Edge>) -> bool) -> Vec<&'w [OrientedEdgeAspect]>;
}

impl<'w> PathInternals<'w> for Path<'w> {
    /// The unbroken stretches of this Path along the Edges that `keep` accepts. On a closed Path, a
    /// stretch that passes its start comes as two.
    fn runs(self, mut keep: impl FnMut(Handle<Edge>) -> bool) -> Vec<&'w [OrientedEdgeAspect]> {
        self.edges
            .split(|used| !keep(used.edge))
            .filter(|run| !run.is_empty())
            .collect()
    }
}
