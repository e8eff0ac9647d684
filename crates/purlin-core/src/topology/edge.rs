//! Edges, and the nodes by which a file shaped them.

use bevy_ecs::component::Component;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::internal::{ErrorInternals, ROUNDING, ShapeInternals};
use crate::store::journal::Recheck;
use crate::{
    Context, Curve, Element, Event, Face, Follow, Handle, Links, Mirror, Motion, Path, Piece,
    Result, Shape, Vertex, View,
};

/// A curve between two Vertices, or from one Vertex back to itself. Only Paths refer to Edges.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Edge {
    /// Where it starts.
    pub start: Handle<Vertex>,
    /// Where it ends.
    pub end: Handle<Vertex>,
    /// How it runs between them.
    #[serde(default, skip_serializing_if = "Shape::is_line")]
    pub shape: Shape,
}

impl Edge {
    /// An Edge of any shape.
    pub fn new(start: Handle<Vertex>, end: Handle<Vertex>, shape: Shape) -> Self {
        Self { start, end, shape }
    }

    /// A straight Edge.
    pub fn line(start: Handle<Vertex>, end: Handle<Vertex>) -> Self {
        Self::new(start, end, Shape::Line)
    }

    /// The start and the end.
    #[inline]
    pub fn ends(&self) -> [Handle<Vertex>; 2] {
        [self.start, self.end]
    }
}

impl Element for Edge {
    const KIND: &'static str = "Edge";
    const SHARED: bool = true;
}

impl Follow for Edge {
    fn links(&mut self, links: &mut Links) {
        links.uses(&mut self.start);
        links.uses(&mut self.end);
    }

    fn validate(&self) -> Result<()> {
        self.shape.validate()
    }

    /// The points of the shape move. The ends are Vertices, which move for themselves. So a line
    /// stays as it is, which `None` stands for.
    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        if self.shape.is_line() {
            return Ok(None);
        }
        Ok(Some(Self::new(
            self.start,
            self.end,
            self.shape.moved(motion),
        )))
    }

    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self::new(
            self.start,
            self.end,
            self.shape.mirrored(mirror),
        )))
    }

    /// When an end is merged into another Vertex, the Edge goes to that Vertex, and its shape is
    /// stretched to suit. No other event changes the Edge.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Merge { parts, new } = *event else {
            return Ok(());
        };
        let welded = Handle::<Vertex>::new(new);
        let is_merged = |end: Handle<Vertex>| parts.iter().any(|part| part.entity == end.entity());
        let shift_of = |end: Handle<Vertex>| -> Result<DVec3> {
            if !is_merged(end) {
                return Ok(DVec3::ZERO);
            }
            Ok(cx.tx.get(welded)?.point - cx.tx.get(end)?.point)
        };
        let start_shift = shift_of(self.start)?;
        let end_shift = shift_of(self.end)?;
        let [start, end] = self
            .ends()
            .map(|end| if is_merged(end) { welded } else { end });
        let edge = Self::new(start, end, self.shape.stretched(start_shift, end_shift));

        // Two Vertices at one point were in no valid Path, Face or Sheet together, so welding them
        // breaks no rule. They are at one point if no end moves by more than `ROUNDING`, 10 nm.
        let stays_put = start_shift.length() <= ROUNDING && end_shift.length() <= ROUNDING;
        let recheck = if start != end && stays_put {
            Recheck::NotNeeded
        } else {
            Recheck::Needed
        };
        // With `NotNeeded`, the write does not make the rules look at the Edge or its users again.
        cx.tx.write(cx.entity(), Some(edge), recheck)
    }
}

impl<'w> View<'w, Edge> {
    /// The start Vertex and the end Vertex.
    #[inline]
    pub fn vertices(self) -> Result<[View<'w, Vertex>; 2]> {
        Ok([self.store.get(self.start)?, self.store.get(self.end)?])
    }

    /// The geometry, from the start to the end. Refused if the shape does not fit the two Vertices.
    #[inline]
    pub fn curve(self) -> Result<Curve> {
        let [start, end] = self.vertices()?;
        if self.shape.is_line() {
            return Ok(Curve::line(start.point, end.point));
        }
        Curve::new(start.point, end.point, &self.shape)
            .map_err(|error| error.concerning(self.store, self))
    }

    /// The Wires and Loops that run along this Edge. Other users, such as a carried row that names
    /// it, are left out.
    pub fn paths(self) -> impl Iterator<Item = Path<'w>> {
        self.store
            .users(self)
            .filter_map(move |user| Path::of(self.store, user))
    }

    /// The Faces that have this Edge on a boundary or an inner Wire.
    pub fn faces(self) -> impl Iterator<Item = View<'w, Face>> {
        // A Path that has no parent, or whose parent is not a Face, is passed over.
        self.paths()
            .filter_map(move |path| self.store.cast(path.parent()?))
    }
}

/// The nodes by which a file defined the shape of an Edge, such as the middle node of an arc. They
/// keep their names for export and are cleared away with the Edge, but nothing is connected through
/// them.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct ControlPoints(pub Vec<Handle<Vertex>>);

impl Follow for ControlPoints {
    fn links(&mut self, links: &mut Links) {
        for vertex in &mut self.0 {
            links.uses(vertex);
        }
    }

    /// The merged Edge keeps the control points of all its parts, each once.
    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        let mut merged = Vec::new();
        for Self(vertices) in parts.iter().filter_map(|(_, points)| points.as_ref()) {
            for vertex in vertices {
                if !merged.contains(vertex) {
                    merged.push(*vertex);
                }
            }
        }
        Ok(Some(Self(merged)))
    }
}
