//! Filling a Face with triangles: a constrained Delaunay triangulation of the nodes on its Edges
//! and inner Vertices, and of a triangular lattice in between.
//!
//! A flat point has the R and S of that plane as its x and y, and a z of zero. The outer boundary
//! runs anticlockwise there, and the holes run clockwise.

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_core::{Curve, Error, Face, Handle, Result, Store, View, codes};
use purlin_structure::internal::Triangulation;
use purlin_topology::internal::{Region, winding};

use super::size::ROW_HEIGHT;
use super::{Facets, Mesh, Piece, WHOLE_NUMBER, in_rising_order};

/// How many points may be added to any Face to do away with sharp triangles.
const MENDS_FOR_A_FACE: usize = 64;
/// How many more may be added for each piece of its Edges.
const MENDS_FOR_A_PIECE: usize = 4;
/// A triangle with less than this share of the square of the mesh size is not divided further.
const LEAST_AREA: f64 = 1e-3;
/// A line counts as near a row of the lattice if it comes within this share of a step of the row.
const NEAR_A_ROW: f64 = 0.49;
/// A point of the lattice keeps clear of the lines near its row, by this many times the distance
/// that [`NEAR_A_ROW`] gives.
const CLEARANCE: f64 = 1.2;

/// A piece of an Edge, which the triangles must follow.
struct Constraint {
    /// The numbers of its ends in the triangulation.
    ends: [usize; 2],
    /// Whether it bounds the Face, which is then on its left. Otherwise it lies inside.
    is_boundary: bool,
    /// Its start in the model, for a finding to point at.
    start: DVec3,
}

/// The triangulation of a Face while it is being made. It works in the plane of the Face.
struct Filling<'w> {
    face: View<'w, Face>,
    region: Region,
    triangulation: Triangulation,
    /// The node of each point of the triangulation that was a node already. Those points have the
    /// lowest numbers.
    nodes: Vec<usize>,
    constraints: Vec<Constraint>,
    /// The chords of the pieces of the boundary.
    boundary: Vec<Curve>,
    /// The chords of the pieces inside, and the inner Vertices as lines without length.
    inner_lines: Vec<Curve>,
}

impl<'w> Filling<'w> {
    fn new(face: View<'w, Face>) -> Result<Self> {
        Ok(Self {
            face,
            region: Region::of_face(face)?,
            triangulation: Triangulation::default(),
            nodes: Vec::new(),
            constraints: Vec::new(),
            boundary: Vec::new(),
            inner_lines: Vec::new(),
        })
    }

    /// The refusal of a Face whose nodes or chords run into each other at a point.
    fn too_narrow(&self, point: DVec3) -> Error {
        self.face
            .error(codes::CANNOT_MESH, "is too narrow somewhere for its mesh")
            .hint("try a smaller --mesh-size")
            .at(point)
            .into()
    }

    /// Adds a node unless it is there, and returns its number in the triangulation. Refused if
    /// another node has the same place.
    fn add_node(&mut self, node: usize, point: DVec3) -> Result<usize> {
        let place = self.region.plane.flatten(point).truncate();
        // A new point gets the next number, and a point that is there already keeps its own.
        let number = self.triangulation.add_point(place);
        if number == self.nodes.len() {
            self.nodes.push(node);
        }
        if self.nodes.get(number) != Some(&node) {
            return Err(self.too_narrow(point));
        }
        Ok(number)
    }

    /// Adds the nodes of a piece, and keeps its chord for later. `points` are those of all nodes.
    fn add_piece(&mut self, piece: &Piece, points: &[DVec3], is_boundary: bool) -> Result<()> {
        let [start, end] = piece.nodes.map(|node| points[node]);
        let ends = [
            self.add_node(piece.nodes[0], start)?,
            self.add_node(piece.nodes[1], end)?,
        ];
        let plane = &self.region.plane;
        let chord = Curve::line(plane.flatten(start), plane.flatten(end));
        if is_boundary {
            self.boundary.push(chord);
        } else {
            self.inner_lines.push(chord);
        }
        self.constraints.push(Constraint {
            ends,
            is_boundary,
            start,
        });
        Ok(())
    }

    /// Adds the node of a Vertex inside the Face, which the lattice is to keep clear of.
    fn add_inner_vertex(&mut self, node: usize, point: DVec3) -> Result<()> {
        self.add_node(node, point)?;
        let place = self.region.plane.flatten(point);
        self.inner_lines.push(Curve::line(place, place));
        Ok(())
    }

    /// Makes the triangles follow all the pieces. Refused if a piece crosses another, or passes
    /// through a third point.
    fn follow_pieces(&mut self) -> Result<()> {
        for constraint in &self.constraints {
            let is_followed = if constraint.is_boundary {
                self.triangulation.add_side(constraint.ends)
            } else {
                self.triangulation.add_line(constraint.ends)
            };
            if !is_followed {
                return Err(self.too_narrow(constraint.start));
            }
        }
        Ok(())
    }

    /// Adds the points of a triangular lattice that fits the region's box, where they are inside
    /// the region and clear of its lines.
    ///
    /// ```text
    /// +---+---+---+---+   The rows on the box are left to the nodes of the Edges.
    /// | o   o   o   o |   Every other row is shifted by half a step.
    /// +   o   o   o   +
    /// | o   o   o   o |   The number of strips is even, so that the rows next to the
    /// +---+---+---+---+   top and the bottom are shifted alike.
    /// ```
    fn add_lattice(&mut self, size: f64) {
        let bounds = self.region.flat_bounds();
        let extent = (bounds.max - bounds.min).truncate();
        let columns = (extent.x / size - WHOLE_NUMBER).ceil();
        let strips = 2.0 * (0.5 * extent.y / (ROW_HEIGHT * size)).round();
        let counts = DVec2::new(columns, strips).max(DVec2::ONE);
        let step = extent / counts;
        let reach = NEAR_A_ROW * step.x.max(0.5 * size);
        for row in 1..counts.y as usize {
            let y = bounds.min.y + step.y * row as f64;
            let boundary = near_row(&self.boundary, y, reach);
            let inner_lines = near_row(&self.inner_lines, y, reach);
            // These count in steps. With no boundary near the row, the range of columns is empty.
            let [left, right] = x_range(&boundary).map(|x| (x - bounds.min.x) / step.x);
            let shift = 0.5 * (row % 2) as f64;
            for column in left as usize..right.ceil() as usize {
                let place = DVec3::new(bounds.min.x + step.x * (column as f64 + shift), y, 0.0);
                let mut lines = boundary.iter().chain(&inner_lines);
                let is_clear = lines.all(|line| line.distance_to(place) > reach * CLEARANCE);
                // The winding is zero outside the Face and in its holes. It counts the crossings of
                // a ray along +x, so the lines that are not near the row would add nothing to it.
                if is_clear && winding(boundary.iter().copied(), place) != 0 {
                    self.triangulation.add_point(place.truncate());
                }
            }
        }
    }

    /// The triangles, by their nodes. Each new point becomes a node when a triangle first uses it.
    fn into_triangles(self, mesh: &mut Mesh) -> Vec<[usize; 3]> {
        // These are only the triangles inside the boundary, each anticlockwise. The points keep
        // their numbers.
        let triangles = self.triangulation.finish();
        let mut nodes: Vec<Option<usize>> = self.nodes.into_iter().map(Some).collect();
        nodes.resize(triangles.points.len(), None);
        let plane = self.region.plane;
        let mut node_of = |number: usize| {
            *nodes[number].get_or_insert_with(|| {
                mesh.add_node(plane.lift(triangles.points[number].extend(0.0)))
            })
        };
        triangles
            .corners
            .into_iter()
            .map(|corners| corners.map(&mut node_of))
            .collect()
    }
}

/// The flat, straight lines that come within `reach` of the height `y`.
fn near_row(lines: &[Curve], y: f64, reach: f64) -> Vec<&Curve> {
    let is_near = |line: &&Curve| {
        let [start, end] = [line.start().y, line.end().y];
        start.min(end) - reach <= y && y <= start.max(end) + reach
    };
    lines.iter().filter(is_near).collect()
}

/// The least and the greatest x of some lines. With no lines, the first is above the second.
fn x_range(lines: &[&Curve]) -> [f64; 2] {
    let bounds = lines.iter().map(|line| line.bounds());
    bounds.fold([f64::MAX, f64::MIN], |[least, greatest], bounds| {
        [least.min(bounds.min.x), greatest.max(bounds.max.x)]
    })
}

impl Mesh {
    /// Fills a Face with nearly equilateral triangles whose sides are about `size`, unless it has
    /// some.
    pub(crate) fn fill(&mut self, store: Store<'_>, face: Handle<Face>, size: f64) -> Result<()> {
        if self.faces.contains_key(&face) {
            return Ok(());
        }
        let view = store.get(face)?;
        let mut filling = Filling::new(view)?;
        let mut pieces = HashMap::default();
        for (index, path) in view.paths()?.into_iter().enumerate() {
            // The outer boundary comes first, then the holes, and then the Wires inside.
            let is_boundary = index <= view.holes.len();
            for piece in self.pieces_along(store, path.edges())? {
                filling.add_piece(&piece, &self.points, is_boundary)?;
                pieces.insert(in_rising_order(piece.nodes), piece);
            }
        }
        for vertex in &view.vertices {
            let node = self.vertex_node(store, *vertex)?;
            filling.add_inner_vertex(node, self.points[node])?;
        }
        filling.follow_pieces()?;
        filling.add_lattice(size);
        let most_mends = MENDS_FOR_A_FACE + MENDS_FOR_A_PIECE * pieces.len();
        let least_area = LEAST_AREA * size * size;
        // This adds no point on a piece, so the Face still shares all the nodes on its Edges with
        // its neighbours.
        filling.triangulation.improve(most_mends, least_area);
        let triangles = filling.into_triangles(self);
        self.faces.insert(face, Facets { triangles, pieces });
        Ok(())
    }
}
