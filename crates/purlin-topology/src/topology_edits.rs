//! The edits of topology as a host calls them. The work is done in `edit` and `connect`.

use glam::DVec3;
use purlin_core::{
    Along, Edge, Entity, Face, Handle, OrientedEdgeAspect, Result, Shape, Transaction, Vertex,
};

use crate::connect::options::ConnectOptions;
use crate::connect::{self, embed};
use crate::edit::split_edge::{self, EdgeSplit};
use crate::edit::stretch::{self, Request};
use crate::edit::{build, face, merge_edges, merge_faces, reshape, vertex};
use crate::rejoin::{self, Leeway};

mod sealed {
    pub trait Sealed {}
    impl Sealed for purlin_core::Transaction<'_> {}
}

/// The edits of topology, as methods of a [`Transaction`]. Each happens whole or not at all, and
/// everything that lies on the topology follows it. One that leaves a rule broken is refused at
/// commit.
pub trait TopologyEdits: sealed::Sealed {
    /// Adds a Vertex at each point.
    fn add_vertices<const N: usize>(
        &mut self,
        points: [impl Into<DVec3>; N],
    ) -> Result<[Handle<Vertex>; N]>;

    /// The Edge that already runs along this curve between these Vertices, or else a new one.
    fn edge_between(&mut self, edge: Edge) -> Result<OrientedEdgeAspect>;

    /// Straight Edges from each Vertex to the next, by [`edge_between`](Self::edge_between).
    fn polyline(&mut self, vertices: &[Handle<Vertex>]) -> Result<Vec<OrientedEdgeAspect>>;

    /// Straight Edges from each corner to the next, and back from the last to the first.
    fn polygon(&mut self, corners: &[Handle<Vertex>]) -> Result<Vec<OrientedEdgeAspect>>;

    /// Adds a Face and its outer Loop.
    fn add_face(&mut self, boundary: &[OrientedEdgeAspect]) -> Result<Handle<Face>>;

    /// Replaces an Edge by two, in every Path that uses it. A member along it stays one member.
    fn split_edge(&mut self, edge: Handle<Edge>, at: Along) -> Result<EdgeSplit>;

    /// Replaces two Edges that lie end to end on one curve by one, which runs the way of the first.
    /// Refused if anything else needs the Vertex between them.
    fn merge_edges(&mut self, first: Handle<Edge>, second: Handle<Edge>) -> Result<Handle<Edge>>;

    /// Puts `new` in the place of `old` in every Path. The two must have the same Vertices.
    fn replace_edge(&mut self, old: Handle<Edge>, new: Handle<Edge>) -> Result<()>;

    /// Cuts a Face along Edges, joining them to the Face's own Edges wherever they meet, and
    /// returns the pieces. A stretch that divides nothing, such as one from a hole to the boundary,
    /// becomes an inner Wire.
    fn split_face(
        &mut self,
        face: Handle<Face>,
        along: &[OrientedEdgeAspect],
    ) -> Result<Vec<Handle<Face>>>;

    /// Replaces Faces that adjoin in one plane by one. The Edges and Vertices between them that
    /// connect anything else stay inside it. Refused if a Sheet holds only some of them.
    fn merge_faces(&mut self, faces: &[Handle<Face>]) -> Result<Handle<Face>>;

    /// Puts `new` in the place of `old` in every Sheet.
    fn replace_face(&mut self, old: Handle<Face>, new: Handle<Face>) -> Result<()>;

    /// Replaces a Face by one with a further hole. The boundary may run either way.
    fn add_hole(
        &mut self,
        face: Handle<Face>,
        boundary: &[OrientedEdgeAspect],
    ) -> Result<Handle<Face>>;

    /// Replaces a Face by one with a further inner Wire.
    fn add_inner_wire(
        &mut self,
        face: Handle<Face>,
        edges: &[OrientedEdgeAspect],
    ) -> Result<Handle<Face>>;

    /// Replaces a Face by one with a further inner Vertex.
    fn add_inner_vertex(
        &mut self,
        face: Handle<Face>,
        vertex: Handle<Vertex>,
    ) -> Result<Handle<Face>>;

    /// Replaces a Face by one without this hole, inner Wire or inner Vertex.
    fn remove_from_face(
        &mut self,
        face: Handle<Face>,
        inner: impl Into<Entity>,
    ) -> Result<Handle<Face>>;

    /// Moves all that is at `other` to `keep`, however far that is. Edges that then coincide become
    /// one.
    fn merge_vertices(&mut self, keep: Handle<Vertex>, other: Handle<Vertex>) -> Result<()>;

    /// Moves some Vertices by one vector, in metres along the model's axes. What moves
    /// whole takes its loads along, and curved Edges bend to match.
    ///
    /// Straight members and straight sides of surfaces stay straight: their inner joints move too,
    /// and keep their places on plan, or on a column their levels. What lies within a surface stays
    /// in its plane. Whatever must bend or lean draws a `distorted` warning, unless it can stay as
    /// it is: what moves is then detached, and joined to it again where it lands. The commit is
    /// refused if a Face would warp or a Path would cross itself.
    fn stretch(&mut self, vertices: &[Handle<Vertex>], by: DVec3) -> Result<()>;

    /// Does as [`stretch`](Self::stretch), takes each Vertex to a point of its own, and detaches
    /// nothing.
    fn stretch_to(&mut self, targets: &[(Handle<Vertex>, DVec3)]) -> Result<()>;

    /// Does as [`stretch`](Self::stretch), and takes each Vertex along `normal` on to the plane
    /// through `point` that is square to it. Where joints cannot follow, what moves is detached and
    /// connected again where it lands, and a `not-joined` warning says what has come apart.
    fn align(&mut self, vertices: &[Handle<Vertex>], point: DVec3, normal: DVec3) -> Result<()>;

    /// Gives an Edge another shape between its Vertices. The loads along it go with it.
    fn reshape_edge(&mut self, edge: Handle<Edge>, shape: Shape) -> Result<()>;

    /// Makes what touches share Vertices, Edges and Faces. Members keep their identity. Every gap
    /// that is closed, and every place that could not be joined, is reported. The model must be
    /// valid when this is called.
    fn connect(&mut self, options: &ConnectOptions) -> Result<()>;
}

impl TopologyEdits for Transaction<'_> {
    fn add_vertices<const N: usize>(
        &mut self,
        points: [impl Into<DVec3>; N],
    ) -> Result<[Handle<Vertex>; N]> {
        build::add_vertices(self, points)
    }

    fn edge_between(&mut self, edge: Edge) -> Result<OrientedEdgeAspect> {
        build::edge_between(self, edge)
    }

    fn polyline(&mut self, vertices: &[Handle<Vertex>]) -> Result<Vec<OrientedEdgeAspect>> {
        build::polyline(self, vertices)
    }

    fn polygon(&mut self, corners: &[Handle<Vertex>]) -> Result<Vec<OrientedEdgeAspect>> {
        build::polygon(self, corners)
    }

    fn add_face(&mut self, boundary: &[OrientedEdgeAspect]) -> Result<Handle<Face>> {
        build::add_face(self, boundary)
    }

    fn split_edge(&mut self, edge: Handle<Edge>, at: Along) -> Result<EdgeSplit> {
        self.attempt(|tx| split_edge::split_edge(tx, edge, at))
    }

    fn merge_edges(&mut self, first: Handle<Edge>, second: Handle<Edge>) -> Result<Handle<Edge>> {
        merge_edges::merge_edges(self, first, second)
    }

    fn replace_edge(&mut self, old: Handle<Edge>, new: Handle<Edge>) -> Result<()> {
        merge_edges::replace_edge(self, old, new)
    }

    fn split_face(
        &mut self,
        face: Handle<Face>,
        along: &[OrientedEdgeAspect],
    ) -> Result<Vec<Handle<Face>>> {
        embed::split_face(self, face, along)
    }

    fn merge_faces(&mut self, faces: &[Handle<Face>]) -> Result<Handle<Face>> {
        merge_faces::merge_faces(self, faces)
    }

    fn replace_face(&mut self, old: Handle<Face>, new: Handle<Face>) -> Result<()> {
        face::replace(self, old, new)
    }

    fn add_hole(
        &mut self,
        face: Handle<Face>,
        boundary: &[OrientedEdgeAspect],
    ) -> Result<Handle<Face>> {
        face::add_hole(self, face, boundary)
    }

    fn add_inner_wire(
        &mut self,
        face: Handle<Face>,
        edges: &[OrientedEdgeAspect],
    ) -> Result<Handle<Face>> {
        face::add_inner_wire(self, face, edges)
    }

    fn add_inner_vertex(
        &mut self,
        face: Handle<Face>,
        vertex: Handle<Vertex>,
    ) -> Result<Handle<Face>> {
        face::add_inner_vertex(self, face, vertex)
    }

    fn remove_from_face(
        &mut self,
        face: Handle<Face>,
        inner: impl Into<Entity>,
    ) -> Result<Handle<Face>> {
        face::remove_inner(self, face, inner.into())
    }

    fn merge_vertices(&mut self, keep: Handle<Vertex>, other: Handle<Vertex>) -> Result<()> {
        vertex::merge_vertices(self, keep, other)
    }

    fn stretch(&mut self, vertices: &[Handle<Vertex>], by: DVec3) -> Result<()> {
        rejoin::stretch(self, vertices, &[], by, Leeway::ToSpare)
    }

    fn stretch_to(&mut self, targets: &[(Handle<Vertex>, DVec3)]) -> Result<()> {
        let subjects = &[];
        stretch::stretch_to(self, Request { targets, subjects })
    }

    fn align(&mut self, vertices: &[Handle<Vertex>], point: DVec3, normal: DVec3) -> Result<()> {
        rejoin::align(self, vertices, &[], point, normal)
    }

    fn reshape_edge(&mut self, edge: Handle<Edge>, shape: Shape) -> Result<()> {
        reshape::reshape_edge(self, edge, shape)
    }

    fn connect(&mut self, options: &ConnectOptions) -> Result<()> {
        connect::connect(self, options)
    }
}
