//! Finding or making the Vertices and Edges, and finding the distances, that an edit speaks of.

use glam::DVec3;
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
    /// Where this is on an element whose geometry is `chain`. `None` for an elevation that the
    /// element does not pass, so that there is nothing to cut. A point is refused unless it is
    /// within the near-miss length, 50 mm, of the element.
    pub(crate) fn along(
        self,
        store: Store<'_>,
        element: Entity,
        chain: &Chain,
    ) -> Result<Option<Along>> {
        match self {
            Self::Fraction(fraction) => Ok(Some(Along::Fraction(fraction))),
            Self::Distance(distance) => Ok(Some(Along::Distance(distance))),
            Self::Point(point) => {
                // This is the distance along the chain to its nearest point, and not the gap.
                let distance = chain.closest(point);
                if chain.point_at(distance).distance(point) <= NEAR_MISS {
                    Ok(Some(Along::Distance(distance)))
                } else {
                    let fault = format!("does not pass {point}");
                    Err(store.error(element, codes::BAD_POSITION, fault).into())
                }
            }
            Self::Elevation(level) => {
                let up = store.structure()?.up.vector();
                Ok(distance_at_level(chain, up, level).map(Along::Distance))
            }
        }
    }
}

/// A distance at which a chain passes a height along the unit vector `up`, by bisection.
///
/// `None` unless its ends are on opposite sides of that level, and both further from it than the
/// join length, 1 mm. So an arch that rises through the level and comes down again does not pass
/// it.
fn distance_at_level(chain: &Chain, up: DVec3, level: f64) -> Option<f64> {
    let height_at = |distance: f64| chain.point_at(distance).dot(up) - level;
    let start_height = height_at(0.0);
    let end_height = height_at(chain.length());
    let passes = start_height * end_height < 0.0 && start_height.abs().min(end_height.abs()) > JOIN;
    if !passes {
        return None;
    }
    let mut before = 0.0;
    let mut after = chain.length();
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (before + after);
        let is_on_side_of_start = height_at(middle) * start_height > 0.0;
        if is_on_side_of_start {
            before = middle;
        } else {
            after = middle;
        }
    }
    Some(after)
}
