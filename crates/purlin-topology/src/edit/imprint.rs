//! Rebuilding one Face around the Edges and Vertices that lie in it.
//!
//! ```text
//! +-----o-------+               +-----+-------+     Edges that divide the Face bound its
//! |     :       |               |     |       |     pieces. The others become inner Wires,
//! |     :  o..o |    becomes    |  A  | B o-o |     and lone Vertices become inner ones.
//! |     :       |               |     |       |
//! +-----o-------+               +-----+-------+
//! ```
//!
//! The arrangement divides the Face into cells. It knows each Edge as a stroke, and a stroke run in
//! one direction as a half. A cycle is a closed row of one or more halves, and a bridge is a stroke
//! that has the same cell on both sides.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::TopologyEvents;
use purlin_core::{
    Edge, Entity, Face, Handle, Loop, OrientedEdgeAspect, Piece, Result, SAME_POINT, Transaction,
    Vertex, View, Wire, codes,
};

use crate::kernel::arrangement::{Cell, arrange};
use crate::kernel::half_edges::Half;
use crate::kernel::plane::Plane;
use crate::kernel::stroke::{Stroke, curves_of};
use crate::outline::runs;

/// The Loop or Wire of the old Face that an Edge comes from.
#[derive(Clone, Copy, PartialEq)]
struct Source {
    path: Entity,
    /// How many Edges that Path has.
    edge_count: usize,
}

/// The Edges that are to be arranged: first the Edges of the Face's Loops, then the Edges of its
/// inner Wires, and then the new Edges. The strokes of the arrangement are in this same order.
#[derive(Default)]
struct Drawing {
    edges: Vec<OrientedEdgeAspect>,
    /// For each Edge, the Path that it comes from. `None` if it is new to the Face.
    sources: Vec<Option<Source>>,
    /// How many of the first Edges come from Loops, and so have the Face on their left only.
    bounding: usize,
    /// Whether an Edge has been left out because the Loops run along both its sides.
    closes_a_sliver: bool,
    /// Whether any Edge of the Face has been left out, or any has been added.
    differs_from_face: bool,
}

impl Drawing {
    /// The Edges of a Face, and each of `new_edges` that the Face does not have yet.
    fn of(face: View<'_, Face>, new_edges: &[Handle<Edge>]) -> Result<Self> {
        // The outer Loop comes first, then the holes, then the inner Wires.
        let paths = face.paths()?;
        let loop_count = 1 + face.holes.len();
        // Where a hole has been welded to the boundary or to another hole, the Loops run along one
        // Edge both ways, and the sliver between them is gone.
        let mut loop_sides: HashSet<&OrientedEdgeAspect> = HashSet::default();
        if !face.holes.is_empty() {
            loop_sides.extend(paths.iter().take(loop_count).flat_map(|path| path.edges()));
        }

        let mut drawing = Self::default();
        let mut seen = HashSet::default();
        for (place, path) in paths.iter().enumerate() {
            let is_loop = place < loop_count;
            let source = Source {
                path: path.entity(),
                edge_count: path.edges().len(),
            };
            for used in path.edges() {
                let is_first_use = seen.insert(used.edge);
                if is_loop && loop_sides.contains(&used.reversed()) {
                    drawing.closes_a_sliver = true;
                    drawing.differs_from_face = true;
                } else if is_loop || is_first_use {
                    drawing.edges.push(*used);
                    drawing.sources.push(Some(source));
                } else {
                    // An inner Wire has been welded onto a Loop or onto another inner Wire.
                    drawing.differs_from_face = true;
                }
            }
            if is_loop {
                drawing.bounding = drawing.edges.len();
            }
        }
        for &edge in new_edges {
            if seen.insert(edge) {
                drawing.edges.push(edge.into());
                drawing.sources.push(None);
                drawing.differs_from_face = true;
            }
        }
        Ok(drawing)
    }

    /// The Edge of a half, in the direction of the half.
    fn oriented(&self, half: Half) -> OrientedEdgeAspect {
        let used = self.edges[half.stroke()];
        if half.is_forward() {
            used
        } else {
            used.reversed()
        }
    }

    /// The Loop of the old Face that a cycle runs the whole way along, if there is one.
    fn whole_loop(&self, cycle: &[Half]) -> Option<Handle<Loop>> {
        let source = self.sources[cycle[0].stroke()]?;
        let is_of_that_loop = |half: &Half| {
            half.stroke() < self.bounding && self.sources[half.stroke()] == Some(source)
        };
        if source.edge_count == cycle.len() && cycle.iter().all(is_of_that_loop) {
            Some(Handle::new(source.path))
        } else {
            None
        }
    }
}

/// The plan for rebuilding one Face.
pub(crate) struct Imprint {
    face: Handle<Face>,
    drawing: Drawing,
    /// The Vertices in the Face that no Edge reaches. They are the points of the arrangement.
    lone_vertices: Vec<Handle<Vertex>>,
    /// One for each piece.
    cells: Vec<Cell>,
    /// Whether the pieces are exactly the Face: all its Edges lie in one plane, and no sliver is
    /// closed.
    is_exact: bool,
}

impl Imprint {
    /// Works out the pieces into which a Face falls once it takes in some Edges and Vertices.
    /// `None` if nothing would change. The new Edges must lie in the Face, and meet each other and
    /// the Face's own Edges only at shared Vertices.
    pub(crate) fn plan(
        face: View<'_, Face>,
        new_edges: &[Handle<Edge>],
        new_vertices: &[Handle<Vertex>],
    ) -> Result<Option<Self>> {
        let store = face.store();
        let drawing = Drawing::of(face, new_edges)?;
        let strokes = Stroke::all(store, &drawing.edges)?;
        let lone_vertices = lone_vertices(face.vertices.iter().chain(new_vertices), &strokes);
        let points: Vec<DVec3> = lone_vertices
            .iter()
            .map(|vertex| Ok(store.get(*vertex)?.point))
            .collect::<Result<_>>()?;

        let plane = Plane::of(curves_of(&strokes[..drawing.bounding]))
            .ok_or_else(|| face.error(codes::FACE_DEGENERATE, "encloses no area"))?;
        let is_flat = plane.heights(curves_of(&strokes)).spread() <= SAME_POINT;
        let flat_strokes = plane.flatten_strokes(strokes);
        let flat_points: Vec<DVec3> = points.iter().map(|point| plane.flatten(*point)).collect();
        let cells = arrange(&flat_strokes, drawing.bounding, &flat_points).map_err(|flat| {
            let fault = "cannot hold what lies across its boundary";
            face.error(codes::NOT_INSIDE_FACE, fault)
                .at(plane.lift(flat))
        })?;

        if cells.len() == 1 && !drawing.differs_from_face && lone_vertices == face.vertices {
            return Ok(None);
        }
        Ok(Some(Self {
            face: face.handle(),
            is_exact: is_flat && !drawing.closes_a_sliver,
            drawing,
            lone_vertices,
            cells,
        }))
    }

    /// Carries out the plan, and returns the Faces that take the place of the old one.
    pub(crate) fn apply(self, tx: &mut Transaction) -> Result<Vec<Handle<Face>>> {
        let mut areas = Vec::with_capacity(self.cells.len());
        for cell in &self.cells {
            areas.push((self.add_piece(tx, cell)?.entity(), cell.area));
        }
        // Each piece gets its share of the area. After an exact split, the rules do not look again
        // at the Sheets that held the Face.
        let pieces = Piece::in_a_row(&areas);
        if self.is_exact {
            tx.follow_exact_split(self.face, &pieces)?;
        } else {
            tx.follow_split(self.face, &pieces)?;
        }
        Ok(areas
            .into_iter()
            .map(|(piece, _)| Handle::new(piece))
            .collect())
    }

    /// Adds the Face of one cell. A Loop or Wire of the old Face that stays whole is adopted, with
    /// whatever a host has put on it.
    fn add_piece(&self, tx: &mut Transaction, cell: &Cell) -> Result<Handle<Face>> {
        let mut face = Face::new(self.loop_along(tx, &cell.outer)?);
        for hole in &cell.holes {
            face.holes.push(self.loop_along(tx, hole)?);
        }
        face.wires = self.wires_along(tx, &cell.bridges)?;
        face.vertices = cell
            .points
            .iter()
            .map(|point| self.lone_vertices[*point])
            .collect();
        tx.add(face)
    }

    /// The old Loop that runs along a cycle, or else a new one.
    fn loop_along(&self, tx: &mut Transaction, cycle: &[Half]) -> Result<Handle<Loop>> {
        match self.drawing.whole_loop(cycle) {
            Some(old) => Ok(old),
            None => tx.add(Loop::new(
                cycle.iter().map(|half| self.drawing.oriented(*half)),
            )),
        }
    }

    /// The inner Wires along some Edges, which `places` gives by their indexes in the drawing. An
    /// old Wire is kept if all its Edges are among these, and new Wires are added along the rest.
    fn wires_along(&self, tx: &mut Transaction, places: &[usize]) -> Result<Vec<Handle<Wire>>> {
        let Drawing { edges, sources, .. } = &self.drawing;
        // In order of place, the Edges of one old Wire stand together.
        let mut places = places.to_vec();
        places.sort_unstable();
        let mut wires = Vec::new();
        let mut loose_edges = Vec::new();
        for of_one_source in places.chunk_by(|a, b| sources[*a] == sources[*b]) {
            if let Some(source) = sources[of_one_source[0]]
                && source.edge_count == of_one_source.len()
            {
                wires.push(Handle::new(source.path));
            } else {
                loose_edges.extend(of_one_source.iter().map(|place| edges[*place].edge));
            }
        }
        if !loose_edges.is_empty() {
            for run in runs(tx.store(), &loose_edges)? {
                wires.push(tx.add(Wire::new(run))?);
            }
        }
        Ok(wires)
    }
}

/// The given Vertices at which no stroke starts or ends, each once.
fn lone_vertices<'a>(
    vertices: impl Iterator<Item = &'a Handle<Vertex>>,
    strokes: &[Stroke],
) -> Vec<Handle<Vertex>> {
    let mut seen: HashSet<Entity> = strokes
        .iter()
        .flat_map(|stroke| [stroke.start, stroke.end])
        .collect();
    let mut lone = Vec::new();
    for vertex in vertices {
        if seen.insert(vertex.entity()) {
            lone.push(*vertex);
        }
    }
    lone
}
