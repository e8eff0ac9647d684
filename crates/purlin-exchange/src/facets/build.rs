//! Making Faces of the polygons of a surface, so that they share their Edges with each other and
//! with the outline.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{
    Along, ControlPoints, Curve, Edge, Face, Handle, JOIN, OrientedEdgeAspect, Result, Store,
    Transaction, Vertex,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::cut_at;

use super::Polygon;
use super::stations::SAME_STATION;

/// A corner lies on the outline if it is within this of it, in m. Corners are computed from the
/// outline, but a weld may have moved its Edges by up to the join length.
const ON_RIM: f64 = JOIN;

/// An Edge of the outline, in the outline's direction.
struct RimEdge {
    used: OrientedEdgeAspect,
    start: Handle<Vertex>,
    curve: Curve,
}

impl RimEdge {
    fn new(store: Store<'_>, used: OrientedEdgeAspect) -> Result<Self> {
        let [start, _] = used.ends(store)?;
        Ok(Self {
            used,
            start,
            curve: used.curve(store)?,
        })
    }
}

/// The Edges round a surface, as they are cut for its facets. The seam of a closed wall is in it
/// twice.
pub(super) struct Rim {
    edges: Vec<RimEdge>,
}

impl Rim {
    pub(super) fn new(store: Store<'_>, edges: &[OrientedEdgeAspect]) -> Result<Self> {
        let edges = edges.iter().map(|used| RimEdge::new(store, *used));
        Ok(Self {
            edges: edges.collect::<Result<_>>()?,
        })
    }

    /// Adds a Face for each polygon.
    pub(super) fn fill(
        mut self,
        tx: &mut Transaction,
        polygons: &[Polygon],
    ) -> Result<Vec<Handle<Face>>> {
        let mut vertices: HashMap<[u64; 3], Handle<Vertex>> = HashMap::default();
        let mut rings = Vec::new();
        for polygon in polygons {
            let mut ring = Vec::new();
            for point in polygon {
                let key = point.to_array().map(f64::to_bits);
                let vertex = match vertices.get(&key) {
                    Some(vertex) => *vertex,
                    None => self.vertex_at(tx, *point)?,
                };
                vertices.insert(key, vertex);
                ring.push(vertex);
            }
            // At an apex, two corners are one.
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            rings.push(ring);
        }
        let runs = self.runs_between(&vertices.into_values().collect());
        let mut faces = Vec::new();
        for ring in rings {
            let mut boundary = Vec::new();
            for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                match runs.get(&[from, to]) {
                    Some(run) => boundary.extend(run),
                    None => boundary.push(tx.edge_between(Edge::line(from, to))?),
                }
            }
            faces.push(tx.add_face(&boundary)?);
        }
        Ok(faces)
    }

    /// The Vertex for a corner: one of the outline, which is cut for it if need be, or a new one.
    fn vertex_at(&mut self, tx: &mut Transaction, point: DVec3) -> Result<Handle<Vertex>> {
        let gap = |edge: &RimEdge| edge.curve.start().distance(point);
        let nearest = self.edges.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let passing = self
            .edges
            .iter()
            .find(|edge| edge.curve.distance_to(point) <= ON_RIM);
        match (nearest, passing) {
            (Some(edge), Some(_)) if gap(edge) <= 0.5 * SAME_STATION => Ok(edge.start),
            (_, Some(edge)) => self.cut(tx, edge.used.edge, point),
            _ => tx.add(Vertex::at(point)),
        }
    }

    /// Cuts an Edge at a point. If a node that shapes the Edge is there, it becomes the joint, so
    /// that what else uses the node is connected.
    fn cut(
        &mut self,
        tx: &mut Transaction,
        edge: Handle<Edge>,
        point: DVec3,
    ) -> Result<Handle<Vertex>> {
        let view = tx.get(edge)?;
        let [start, end] = view.ends();
        let curve = view.curve()?;
        let controls = view
            .aspect::<ControlPoints>()
            .map_or(&[][..], |ControlPoints(all)| all);
        let is_here = |control: &Handle<Vertex>| {
            tx.get(*control)
                .is_ok_and(|node| node.point.distance(point) <= JOIN)
        };
        let (joint, pieces) = match controls.iter().copied().find(is_here) {
            Some(control) => {
                cut_at(tx, edge, control)?;
                let newest = |ends: [Handle<Vertex>; 2]| {
                    let pieces = tx
                        .get(control)?
                        .edges()
                        .filter(|piece| piece.ends() == ends);
                    Result::<_>::Ok(
                        pieces
                            .max_by_key(|piece| piece.id())
                            .map_or(edge, |piece| piece.handle()),
                    )
                };
                (
                    control,
                    [newest([start, control])?, newest([control, end])?],
                )
            }
            None => {
                let split = tx.split_edge(edge, Along::Distance(curve.closest(point)))?;
                (split.vertex, split.edges)
            }
        };
        for index in (0..self.edges.len()).rev() {
            let OrientedEdgeAspect { edge: old, forward } = self.edges[index].used;
            if old != edge {
                continue;
            }
            let [first, second] =
                pieces.map(|edge| RimEdge::new(tx.store(), OrientedEdgeAspect { edge, forward }));
            let in_order = if forward {
                [first?, second?]
            } else {
                [second?, first?]
            };
            self.edges.splice(index..=index, in_order);
        }
        Ok(joint)
    }

    /// The Edges of the outline from each corner to the next, and back, by those two corners.
    fn runs_between(
        &self,
        corners: &HashSet<Handle<Vertex>>,
    ) -> HashMap<[Handle<Vertex>; 2], Vec<OrientedEdgeAspect>> {
        let count = self.edges.len();
        let starts: Vec<usize> = (0..count)
            .filter(|index| corners.contains(&self.edges[*index].start))
            .collect();
        let ends = starts
            .iter()
            .skip(1)
            .copied()
            .chain(starts.first().map(|first| first + count));
        let mut runs = HashMap::default();
        for (&from, to) in starts.iter().zip(ends) {
            let run: Vec<_> = (from..to)
                .map(|index| self.edges[index % count].used)
                .collect();
            let [start, end] = [from, to].map(|index| self.edges[index % count].start);
            runs.insert(
                [end, start],
                run.iter().rev().map(|used| used.reversed()).collect(),
            );
            runs.insert([start, end], run);
        }
        runs
    }
}
