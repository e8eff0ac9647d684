//! Nodes on Vertices, along Edges and in Faces. Each Edge is divided once, so all the elements that
//! share it have the same nodes on it. Every wish for how to divide an Edge must therefore be made
//! before its pieces are first asked for.

mod face;
mod facing;
mod size;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Edge, Entity, Face, Handle, OrientedEdgeAspect, Result, Store, Vertex};
use smallvec::{SmallVec, smallvec};

pub(crate) use self::facing::{FacingLines, LinkedEdge};
pub(crate) use self::size::{MAX_NODES, ORDINARY_NODES, default_size, nodes_for, too_many_nodes};

/// A cut within this many metres of an end of its Edge is left to the node there.
const CUT_AT_AN_END: f64 = 1e-5;
/// Cuts within this many metres of each other are one.
const SAME_CUT: f64 = 1e-6;
/// A length that is a whole number of elements, to within this share of one, gets no extra element.
const WHOLE_NUMBER: f64 = 1e-6;

/// The part of an Edge between two nodes, in the direction in which the Edge is used.
#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) edge: Handle<Edge>,
    pub(crate) nodes: [usize; 2],
    pub(crate) curve: Curve,
}

/// The mesh of a Face.
pub(crate) struct Facets {
    /// The nodes of each triangle, anticlockwise about the Face's normal.
    pub(crate) triangles: Vec<[usize; 3]>,
    /// The pieces of its Edges, by their nodes in rising order.
    pub(crate) pieces: HashMap<[usize; 2], Piece>,
}

fn in_rising_order([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Facets {
    /// The triangles, anticlockwise about the normal of a Sheet that uses the Face `forward` or
    /// not.
    pub(crate) fn oriented(&self, forward: bool) -> impl Iterator<Item = [usize; 3]> {
        let triangles = self.triangles.iter();
        triangles.map(move |&[a, b, c]| if forward { [a, b, c] } else { [a, c, b] })
    }

    /// The piece of an Edge that the side of a triangle from one corner to the next lies on, in
    /// either direction. `None` for a side that is on no Edge.
    pub(crate) fn piece_under(&self, triangle: [usize; 3], side: usize) -> Option<&Piece> {
        let ends = [triangle[side], triangle[(side + 1) % 3]];
        self.pieces.get(&in_rising_order(ends))
    }
}

/// How an Edge is to be divided.
#[derive(Default)]
struct Wish {
    /// The greatest length of a piece.
    size: Option<f64>,
    /// Distances that need a node.
    cuts: Vec<f64>,
}

impl Wish {
    /// The greatest length of a piece of the Edge, which has this curve.
    fn longest_piece(&self, curve: &Curve) -> f64 {
        let length = curve.length();
        match self.size {
            // A curve gets at least as many pieces as it needs to turn little in each. Its stations
            // include both ends, so there are two or more.
            Some(size) => size.min(length / (curve.stations().count() - 1) as f64),
            None => length,
        }
    }
}

/// A node at a distance along an Edge.
#[derive(Clone, Copy)]
struct NodeAlong {
    at: f64,
    node: usize,
}

/// The nodes, and where they are in the model's topology.
#[derive(Default)]
pub(crate) struct Mesh {
    /// The point of each node.
    pub(crate) points: Vec<DVec3>,
    /// The node of each Vertex that has one.
    pub(crate) vertices: HashMap<Entity, usize>,
    /// The Edges that are yet to be divided.
    wishes: HashMap<Handle<Edge>, Wish>,
    /// The nodes between the ends of each Edge that has been divided, in order.
    inner_nodes: HashMap<Handle<Edge>, Vec<NodeAlong>>,
    pub(crate) faces: HashMap<Handle<Face>, Facets>,
}

/// The distances at which the pieces of a line start, if it has a node at each cut, and equal
/// pieces of at most `size` between them.
fn piece_starts(length: f64, size: f64, mut cuts: Vec<f64>) -> Vec<f64> {
    cuts.retain(|at| *at > CUT_AT_AN_END && *at < length - CUT_AT_AN_END);
    cuts.extend([0.0, length]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < SAME_CUT);
    let mut starts = Vec::new();
    for &[from, to] in cuts.array_windows() {
        let count = ((to - from) / size - WHOLE_NUMBER).ceil().max(1.0);
        starts.extend((0..count as usize).map(|index| from + (to - from) * index as f64 / count));
    }
    starts
}

impl Mesh {
    /// Adds a node, and returns its number.
    pub(crate) fn add_node(&mut self, point: DVec3) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    /// A third of the area of a triangle of nodes: the share for which each corner stands.
    pub(crate) fn corner_area(&self, triangle: [usize; 3]) -> f64 {
        let [a, b, c] = triangle.map(|node| self.points[node]);
        (b - a).cross(c - a).length() / 6.0
    }

    /// Whether an Edge is already meant to be divided.
    pub(crate) fn has_wish(&self, edge: Handle<Edge>) -> bool {
        self.wishes.contains_key(&edge)
    }

    /// Asks for the pieces of an Edge to be no longer than `size`.
    pub(crate) fn wish_for_size(&mut self, edge: Handle<Edge>, size: f64) {
        let wish = self.wishes.entry(edge).or_default();
        wish.size = Some(wish.size.map_or(size, |other| other.min(size)));
    }

    /// Asks for a node at a distance along an Edge.
    pub(crate) fn wish_for_node(&mut self, edge: Handle<Edge>, at: f64) {
        self.wishes.entry(edge).or_default().cuts.push(at);
    }

    /// The node of a Vertex, which is added the first time that it is asked for.
    pub(crate) fn vertex_node(
        &mut self,
        store: Store<'_>,
        vertex: Handle<Vertex>,
    ) -> Result<usize> {
        if let Some(node) = self.vertices.get(&vertex.entity()) {
            return Ok(*node);
        }
        let node = self.add_node(store.get(vertex)?.point);
        self.vertices.insert(vertex.entity(), node);
        Ok(node)
    }

    /// Whether so many more nodes would make over twice [`MAX_NODES`].
    fn would_overflow(&self, nodes: f64) -> bool {
        nodes + self.points.len() as f64 > 2.0 * MAX_NODES
    }

    /// Adds the nodes that are wished for along an Edge. It does nothing if there is no wish, or
    /// the Edge has been divided already. Refused if the mesh would then have over twice
    /// [`MAX_NODES`].
    fn divide(&mut self, edge: Handle<Edge>, curve: &Curve) -> Result<()> {
        let Some(wish) = self.wishes.remove(&edge) else {
            return Ok(());
        };
        let length = curve.length();
        let size = wish.longest_piece(curve);
        if self.would_overflow(length / size) {
            return Err(too_many_nodes().into());
        }
        let mut inner = Vec::new();
        // The first piece starts at the node of the Edge's Vertex.
        for at in piece_starts(length, size, wish.cuts).into_iter().skip(1) {
            let node = self.add_node(curve.point_at(at));
            inner.push(NodeAlong { at, node });
        }
        self.inner_nodes.insert(edge, inner);
        Ok(())
    }

    /// The pieces of an Edge, in the direction in which it is used. The Edge is divided as wished
    /// the first time that it is asked for, and is one piece if there was no wish.
    pub(crate) fn pieces(
        &mut self,
        store: Store<'_>,
        used: OrientedEdgeAspect,
    ) -> Result<SmallVec<[Piece; 1]>> {
        let edge = used.edge;
        let view = store.get(edge)?;
        let curve = view.curve()?;
        let start = self.vertex_node(store, view.start)?;
        let end = self.vertex_node(store, view.end)?;
        self.divide(edge, &curve)?;
        let mut pieces: SmallVec<[Piece; 1]> = match self.inner_nodes.get(&edge) {
            Some(inner) if !inner.is_empty() => {
                let first = NodeAlong {
                    at: 0.0,
                    node: start,
                };
                let last = NodeAlong {
                    at: curve.length(),
                    node: end,
                };
                let nodes = [&[first], &inner[..], &[last]].concat();
                let between = |[from, to]: &[NodeAlong; 2]| Piece {
                    edge,
                    nodes: [from.node, to.node],
                    curve: curve.part(from.at, to.at),
                };
                nodes.array_windows().map(between).collect()
            }
            _ => {
                let nodes = [start, end];
                smallvec![Piece { edge, nodes, curve }]
            }
        };
        if !used.forward {
            pieces.reverse();
            for piece in &mut pieces {
                piece.nodes.reverse();
                piece.curve = piece.curve.reversed();
            }
        }
        Ok(pieces)
    }

    /// The pieces of a path of Edges, in order.
    pub(crate) fn pieces_along(
        &mut self,
        store: Store<'_>,
        edges: &[OrientedEdgeAspect],
    ) -> Result<SmallVec<[Piece; 1]>> {
        let mut pieces = SmallVec::new();
        for used in edges {
            pieces.extend(self.pieces(store, *used)?);
        }
        Ok(pieces)
    }
}
