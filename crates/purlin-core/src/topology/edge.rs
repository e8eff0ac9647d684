use bevy_ecs::component::Component;
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::internal::{ErrorInternals, ROUNDING, ShapeInternals};
use crate::{
    Context, Curve, Element, Event, Face, Follow, Handle, Links, Motion, Path, Piece, Result,
    Shape, Vertex, View,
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

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        Ok((!self.shape.is_line())
            .then(|| Self::new(self.start, self.end, self.shape.moved(motion))))
    }

    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let Event::Merge { parts, new } = *event else {
            return Ok(());
        };
        let merged = |end: Handle<Vertex>| parts.iter().any(|part| part.entity == end.entity());
        let shift = |end: Handle<Vertex>| -> Result<DVec3> {
            Ok(if merged(end) {
                cx.tx.get::<Vertex>(Handle::new(new))?.point - cx.tx.get(end)?.point
            } else {
                DVec3::ZERO
            })
        };
        let shifts = [shift(self.start)?, shift(self.end)?];
        let [start, end] = self
            .ends()
            .map(|end| if merged(end) { Handle::new(new) } else { end });
        // Two Vertices at one point were in no valid Path, Face or Sheet together, so welding them
        // breaks no rule.
        let exact = start != end && shifts.iter().all(|shift| shift.length() <= ROUNDING);
        cx.tx.write(
            cx.entity(),
            Some(Self::new(
                start,
                end,
                self.shape.stretched(shifts[0], shifts[1]),
            )),
            exact,
        )
    }
}

impl<'w> View<'w, Edge> {
    /// The start Vertex and the end Vertex.
    #[inline]
    pub fn vertices(self) -> Result<[View<'w, Vertex>; 2]> {
        Ok([self.store.get(self.start)?, self.store.get(self.end)?])
    }

    /// The geometry.
    #[inline]
    pub fn curve(self) -> Result<Curve> {
        let [start, end] = self.vertices()?;
        if self.shape.is_line() {
            return Ok(Curve::line(start.point, end.point));
        }
        Curve::new(start.point, end.point, &self.shape)
            .map_err(|error| error.concerning(self.store, self))
    }

    /// The Wires and Loops that run along this Edge.
    pub fn paths(self) -> impl Iterator<Item = Path<'w>> {
        self.store
            .users(self)
            .filter_map(move |user| Path::of(self.store, user))
    }

    /// The Faces that have this Edge on a boundary or an inner Wire.
    pub fn faces(self) -> impl Iterator<Item = View<'w, Face>> {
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
        self.0.iter_mut().for_each(|vertex| links.uses(vertex));
    }

    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        let mut all = Vec::new();
        for vertex in parts
            .iter()
            .filter_map(|(_, points)| points.as_ref())
            .flat_map(|points| &points.0)
        {
            if !all.contains(vertex) {
                all.push(*vertex);
            }
        }
        Ok(Some(Self(all)))
    }
}
