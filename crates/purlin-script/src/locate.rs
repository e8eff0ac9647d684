//! Finding or making the Vertices and Edges, and finding the distances, that an edit speaks of.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Along, Bounds, Chain, Edge, Entity, Finding, Handle, JOIN, NEAR_MISS, OrientedEdgeAspect,
    Result, SAME_POINT, Shape, Store, Transaction, Vertex, codes, validate_point,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::near;

use crate::{Outline, Place, Position};

/// The steps of bisection that find where a line passes a height. An `f64` has 53 bits, so more
/// steps would gain nothing.
const BISECTIONS: u32 = 64;

impl Place {
    /// The Vertex that is there already. Refused if there is none.
    pub(crate) fn existing_vertex(&self, tx: &Transaction) -> Result<Handle<Vertex>> {
        match self {
            Self::Name(name) => tx.find(name),
            Self::Point(point) => vertex_at(tx.store(), *point)?.ok_or_else(|| {
                Finding::error(codes::NOT_FOUND, format!("there is no Vertex at {self:?}")).into()
            }),
        }
    }

    /// The Vertex that is there already, or else a new one at the point. A name must be that of a
    /// Vertex.
    pub(crate) fn find_or_add_vertex(&self, tx: &mut Transaction) -> Result<Handle<Vertex>> {
        match self {
            Self::Name(name) => tx.find(name),
            Self::Point(point) => match vertex_at(tx.store(), *point)? {
                Some(vertex) => Ok(vertex),
                None => tx.add(Vertex::at(*point)),
            },
        }
    }
}

/// Of the Vertices within 1 µm of a point, the one with the lowest id. Refused if a coordinate is
/// not finite, or is too large for a model.
fn vertex_at(store: Store<'_>, point: DVec3) -> Result<Option<Handle<Vertex>>> {
    validate_point("the point", point)?;
    // `near` gives Vertices, Edges and Faces, in order of id.
    let vertex = near(store, Bounds::around([point]).grown(SAME_POINT))
        .into_iter()
        .filter_map(|topology| store.cast::<Vertex>(topology))
        .find(|vertex| vertex.point.distance(point) <= SAME_POINT);
    Ok(vertex.map(|vertex| vertex.handle()))
}

impl Outline {
    /// The Edges from its first point to its last. Any that are missing are added, with their
    /// Vertices.
    pub(crate) fn open_edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        let vertices = self.vertices(tx)?;
        self.edges_through(tx, vertices)
    }

    /// The Edges through its points and back to the first. Any that are missing are added, with
    /// their Vertices.
    pub(crate) fn closed_edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        let mut vertices = self.vertices(tx)?;
        if let [first, .., last] = vertices[..]
            && first != last
        {
            vertices.push(first);
        }
        self.edges_through(tx, vertices)
    }

    /// The Vertex at each of its points, found or added.
    fn vertices(&self, tx: &mut Transaction) -> Result<Vec<Handle<Vertex>>> {
        self.points
            .iter()
            .map(|place| place.find_or_add_vertex(tx))
            .collect()
    }

    /// An Edge from each Vertex to the next, found or added, with the outline's shapes in turn.
    fn edges_through(
        &self,
        tx: &mut Transaction,
        mut vertices: Vec<Handle<Vertex>>,
    ) -> Result<Vec<OrientedEdgeAspect>> {
        // One point with a shape, such as a circle, is a curve that comes back to it.
        if let [only] = vertices[..]
            && !self.shapes.is_empty()
        {
            vertices.push(only);
        }
        if vertices.len() < 2 || vertices.len() <= self.shapes.len() {
            let message = "a line needs two or more points, and a stretch for each shape";
            return Err(Finding::error(codes::BAD_VALUE, message).into());
        }
        // `edge_between` reuses an Edge with the same Vertices and curve, whichever way it runs.
        // What it gives is oriented from `start` to `end`.
        let shapes = self.shapes.iter().chain(std::iter::repeat(&Shape::Line));
        vertices
            .array_windows()
            .zip(shapes)
            .map(|([start, end], shape)| tx.edge_between(Edge::new(*start, *end, shape.clone())))
            .collect()
    }
}

impl Position {
    /// Where this is on an element whose geometry is `chain`. An elevation gives each place at
    /// which the element passes it, in rising order, which may be none. A point is refused unless
    /// it is within the near-miss length, 50 mm, of the element.
    pub(crate) fn cuts(
        self,
        store: Store<'_>,
        element: Entity,
        chain: &Chain,
    ) -> Result<Vec<Along>> {
        match self {
            Self::Fraction(fraction) => Ok(vec![Along::Fraction(fraction)]),
            Self::Distance(distance) => Ok(vec![Along::Distance(distance)]),
            Self::Point(point) => {
                // This is the distance along the chain to its nearest point, and not the gap.
                let distance = chain.closest(point);
                if chain.point_at(distance).distance(point) <= NEAR_MISS {
                    Ok(vec![Along::Distance(distance)])
                } else {
                    let fault = format!("does not pass {point}");
                    Err(store.error(element, codes::BAD_POSITION, fault).into())
                }
            }
            Self::Elevation(level) => {
                let up = store.structure()?.up.vector();
                let distances = distances_at_level(chain, up, level);
                Ok(distances.into_iter().map(Along::Distance).collect())
            }
        }
    }
}

/// The distances at which a chain passes a height along the unit vector `up`, in rising order.
///
/// It passes between two points that are on opposite sides of that level, and both further from it
/// than the join length, 1 mm. The points tried are the ends of its curves, and some between them
/// if they are curved. So an arch that only just rises through the level may be left whole.
fn distances_at_level(chain: &Chain, up: DVec3, level: f64) -> Vec<f64> {
    let height_at = |distance: f64| chain.point_at(distance).dot(up) - level;
    let mut clear_of_level = Vec::new();
    let mut reached = 0.0;
    for curve in chain.curves() {
        let stations = curve.stations().map(|station| reached + station);
        clear_of_level.extend(stations.filter(|at| height_at(*at).abs() > JOIN));
        reached += curve.length();
    }
    let mut distances = Vec::new();
    for &[mut before, mut after] in clear_of_level.array_windows() {
        let first_height = height_at(before);
        if first_height * height_at(after) > 0.0 {
            continue;
        }
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (before + after);
            if height_at(middle) * first_height > 0.0 {
                before = middle;
            } else {
                after = middle;
            }
        }
        distances.push(after);
    }
    distances
}
