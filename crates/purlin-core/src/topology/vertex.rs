//! Vertices: the points at which things connect.

use bevy_ecs::component::Component;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::{
    CarriedRow, Context, Edge, Element, Face, Follow, Mirror, Motion, Result, View, validate_point,
};

/// A point. Everything that refers to the same Vertex is connected there.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Vertex {
    /// Where it is.
    pub point: DVec3,
}

impl Vertex {
    /// A Vertex at a point.
    pub fn at(point: impl Into<DVec3>) -> Self {
        Self {
            point: point.into(),
        }
    }
}

impl Element for Vertex {
    const KIND: &'static str = "Vertex";
    const SHARED: bool = true;
}

impl Follow for Vertex {
    fn validate(&self) -> Result<()> {
        validate_point("the point", self.point)
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self::at(mirror.point(self.point))))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self::at(motion.point(self.point))))
    }
}

impl<'w> View<'w, Vertex> {
    /// The Edges that start or end here. An Edge that has this Vertex only as a control point is
    /// left out.
    pub fn edges(self) -> impl Iterator<Item = View<'w, Edge>> {
        self.users::<Edge>()
            .filter(move |edge| edge.ends().contains(&self.handle()))
    }

    /// The Faces that have this Vertex on a boundary, on an inner Wire or as an inner Vertex, in
    /// order of id.
    pub fn faces(self) -> Vec<View<'w, Face>> {
        let as_inner_vertex = self.users::<Face>();
        let through_edges = self.edges().flat_map(View::<Edge>::faces);
        let mut faces: Vec<_> = as_inner_vertex.chain(through_edges).collect();
        faces.sort_by_key(|face| face.id());
        faces.dedup_by_key(|face| face.id());
        faces
    }

    /// Whether the Vertex serves only to shape curves. See [`ControlPoints`](crate::ControlPoints).
    pub fn is_control_point(self) -> bool {
        let store = self.store();
        // An Edge that links to a Vertex other than its ends has it as a control point.
        let is_shaped_by_it = |user| {
            store
                .cast::<Edge>(user)
                .is_some_and(|edge| !edge.ends().contains(&self.handle()))
        };
        // The users are all that link to the Vertex, also those only attached to it, such as loads.
        // A carried row only mentions the Vertex, and does not count.
        let mut users = store
            .users(self)
            .filter(|user| store.cast::<CarriedRow>(*user).is_none())
            .peekable();
        users.peek().is_some() && users.all(is_shaped_by_it)
    }
}
