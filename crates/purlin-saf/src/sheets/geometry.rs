//! The cells Nodes and Segments, or Nodes and Edges, which give a line or an outline.
//!
//! Points within `SAME_POINT`, 1 µm, are the same, and `ROUNDING`, 10 nm, is only the rounding of
//! coordinates. A path may stray from its Edges by `JOIN`, 1 mm, which is also what `is_on` allows.
//! `kept` gives a cell that was carried along from the file, which is written again unless
//! something is put in its column.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, NameLookups, ROUNDING};
use purlin_core::{
    Cell, Chain, ControlPoints, Curve, Edge, Entity, Handle, JOIN, OrientedEdgeAspect, Result,
    SAME_POINT, Shape, Store, Transaction, Vertex, View,
};
use purlin_exchange::{ListedNode, Mended, PathForm, Side, edges_along, items, mend, sides, spell};
use purlin_structure::DefinedSurface;
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_topology::internal::{Region, signed_area};

use super::line::is_on;
use super::node::name_of;
use crate::book::column::Column;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{BEGIN_NODE, EDGES, END_NODE, INTERNAL_NODES, NODES, SEGMENTS};
use crate::registry::Registry;
use crate::writer::Writer;

/// Two tangents whose angle has a cosine above this, about 26°, run the same way.
const SAME_WAY: f64 = 0.9;
/// How far from the middle of an arc a node that gives it may be, as a share of its length.
const MIDDLE_OF_ARC: f64 = 0.4;

/// Whether a path has two ends, or comes back to its start.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathKind {
    Open,
    Closed,
}

impl PathKind {
    /// The column that lists the kinds of its curves.
    pub(super) fn column(self) -> &'static Column {
        match self {
            Self::Open => &SEGMENTS,
            Self::Closed => &EDGES,
        }
    }

    pub(super) fn is_closed(self) -> bool {
        self == Self::Closed
    }

    pub(super) fn form(self) -> PathForm {
        match self {
            Self::Open => PathForm::Line,
            Self::Closed => PathForm::Outline,
        }
    }
}

/// A line or an outline that a row gives, before it has Edges.
pub(super) struct Drawn {
    /// All that the row lists, those that only shape a curve included.
    pub(super) nodes: Vec<Handle<Vertex>>,
    /// Each with its ends as indices into `nodes`.
    pub(super) sides: Vec<Side>,
    /// If it has been repaired, what each side that the row lists has become.
    listed_sides: Option<Vec<Option<Curve>>>,
    /// The tips of the spikes that are left out.
    pub(super) loose: Vec<Handle<Vertex>>,
}

impl Drawn {
    /// Reads the nodes and the kinds of the curves through them, and mends the path, but changes
    /// nothing in the model. An old file may give only Begin node and End node.
    pub(super) fn mended(
        tx: &Transaction,
        registry: &Registry,
        row: &Row,
        kind: PathKind,
    ) -> Result<(Vec<ListedNode>, Mended)> {
        let mut nodes = registry.nodes(tx, row, &NODES)?;
        if nodes.is_empty() && row.has(&BEGIN_NODE) {
            nodes = vec![
                registry.one_node(tx, row, &BEGIN_NODE)?,
                registry.one_node(tx, row, &END_NODE)?,
            ];
        }
        row.need(&NODES, nodes.first())?;
        let nodes = ListedNode::all(tx.store(), &nodes)?;
        let column = kind.column();
        // An empty cell means that all the curves are straight.
        let words = row.text(column).unwrap_or_default();
        let up = tx.store().structure()?.up.vector();
        let mended = mend(&nodes, &words, kind.form(), up).map_err(|why| row.bad(column, why))?;
        if words.is_empty() && nodes.len() > 2 {
            row.assume(
                column,
                "the segments are not given, and are taken as straight",
            );
        }
        Ok((nodes, mended))
    }

    /// Reads the path of a row. What has to be repaired is, with a finding.
    pub(super) fn read(
        tx: &mut Transaction,
        registry: &Registry,
        row: &Row,
        kind: PathKind,
    ) -> Result<Self> {
        let (nodes, mended) = Self::mended(tx, registry, row, kind)?;
        let drawing = registry.repairs.draw(tx, &nodes, &mended);
        for finding in drawing.findings {
            row.note(&NODES, finding);
        }
        // The cells are carried so that an export can list the same nodes. A line with two nodes
        // and no internal ones can be written in one way only, and needs none.
        let has_choices = nodes.len() > 2 || kind.is_closed() || row.has(&INTERNAL_NODES);
        if has_choices && mended.is_as_listed() {
            row.keep_all(&[&NODES, kind.column()]);
        }
        Ok(Self {
            nodes: drawing.nodes,
            sides: drawing.sides,
            listed_sides: (!mended.is_as_listed()).then_some(mended.listed),
            loose: drawing.loose,
        })
    }

    /// Notes the sides as those of an element, for the rows that refer to them.
    pub(super) fn enter(&self, registry: &mut Registry, element: Entity) {
        registry.sides.insert(element, self.curves());
        if let Some(listed) = &self.listed_sides {
            registry.listed_sides.insert(element, listed.clone());
        }
    }

    pub(super) fn curves(&self) -> Vec<Curve> {
        self.sides.iter().map(|side| side.curve.clone()).collect()
    }

    /// The Edge of each side, which is added unless the model has it.
    pub(super) fn add_edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        edges_along(tx, &self.nodes, &self.sides)
    }

    /// The Vertex at which each side starts.
    fn corners(&self) -> Vec<Handle<Vertex>> {
        self.sides
            .iter()
            .map(|side| self.nodes[side.ends[0]])
            .collect()
    }

    /// What the carried cells of a row give now, if their nodes are all still there.
    pub(super) fn as_read(writer: &Writer, out: &OutRow, kind: PathKind) -> Option<Self> {
        let store = writer.store;
        let names = out.kept(&NODES)?;
        let nodes: Vec<Handle<Vertex>> = items(&names)
            .map(|name| named_node(store, name))
            .collect::<Option<_>>()?;
        let points: Vec<DVec3> = nodes
            .iter()
            .map(|node| Some(store.get(*node).ok()?.point))
            .collect::<Option<_>>()?;
        let words = out.kept(kind.column())?;
        let up = store.structure().ok()?.up.vector();
        let sides = sides(&points, &words, kind.is_closed(), up).ok()?;
        Some(Self {
            nodes,
            sides,
            listed_sides: None,
            loose: Vec::new(),
        })
    }

    /// Whether this runs along the Edges, and has its corners at their Vertices. An open path must
    /// also start where they do, and the same way.
    fn follows(
        &self,
        store: Store<'_>,
        edges: &[OrientedEdgeAspect],
        kind: PathKind,
    ) -> Result<bool> {
        let Some(chain) = Chain::new(self.curves()) else {
            return Ok(false);
        };
        let ends: Vec<[Handle<Vertex>; 2]> = edges
            .iter()
            .map(|used| used.ends(store))
            .collect::<Result<_>>()?;
        let curves: Vec<Curve> = edges
            .iter()
            .map(|used| used.curve(store))
            .collect::<Result<_>>()?;
        let edges_length: f64 = curves.iter().map(Curve::length).sum();
        let mut corners = self.sides.iter().flat_map(|side| side.ends);
        let lies_on_chain = |curve: &Curve| {
            [0.0, 0.3, 0.5]
                .iter()
                .all(|share| is_on(&chain, curve.point_at(share * curve.length())))
        };
        let starts_alike = || {
            ends[0][0] == self.nodes[self.sides[0].ends[0]]
                && chain.tangent_at(0.0).dot(curves[0].tangent_at(0.0)) > SAME_WAY
        };
        Ok((chain.length() - edges_length).abs() <= JOIN
            && corners.all(|index| ends.as_flattened().contains(&self.nodes[index]))
            && curves.iter().all(lies_on_chain)
            && (kind.is_closed() || starts_alike()))
    }

    /// Writes the cell Nodes. The kinds of the curves stay as they were carried.
    pub(super) fn write(self, writer: &mut Writer, out: &mut OutRow) -> Result<Written> {
        let names: Vec<String> = self
            .nodes
            .iter()
            .map(|node| name_of(writer, *node))
            .collect::<Result<_>>()?;
        out.text(&NODES, names.join(";"));
        Ok(Written {
            sides: self.curves(),
            nodes: self.nodes,
        })
    }
}

/// A line or an outline as it has been written.
pub(super) struct Written {
    pub(super) sides: Vec<Curve>,
    /// The Vertices that its cell Nodes names.
    pub(super) nodes: Vec<Handle<Vertex>>,
}

/// Writes Edges as the file had them if that still holds, and otherwise in as few segments as they
/// allow.
pub(super) fn write_path(
    writer: &mut Writer,
    out: &mut OutRow,
    edges: &[OrientedEdgeAspect],
    kind: PathKind,
) -> Result<Written> {
    let store = writer.store;
    let mut old_corners = Vec::new();
    if let Some(drawn) = Drawn::as_read(writer, out, kind) {
        if drawn.follows(store, edges, kind)? {
            return drawn.write(writer, out);
        }
        old_corners = drawn.corners();
    }
    let joined = Joined::of(store, edges, &old_corners, kind)?;
    let spelt = spell(&joined.sides, kind.is_closed());
    let mut nodes = Vec::new();
    let mut names = Vec::new();
    for point in &spelt.points {
        if let Some(vertex) = joined.vertex_for(store, point.position, point.middle_of_arc) {
            names.push(name_of(writer, vertex)?);
            nodes.push(vertex);
        } else {
            names.push(writer.extra_node(point.position));
        }
    }
    let words = spelt.kinds.join(";");
    out.text(&NODES, names.join(";"))
        .text(kind.column(), &words);
    // Rows refer to sides by number, so the sides are those that reading these cells would give, in
    // which a spline counts as its spans. The up of +Z matters only to a circle by its centre. If
    // the cells cannot be read back, the joined sides stand.
    let points: Vec<DVec3> = spelt.positions().collect();
    let sides = match sides(&points, &words, kind.is_closed(), DVec3::Z) {
        Ok(as_spelt) => as_spelt.into_iter().map(|side| side.curve).collect(),
        Err(_) => joined.sides,
    };
    Ok(Written { sides, nodes })
}

/// A path whose Edges are joined wherever one curve can stand for several.
#[derive(Default)]
struct Joined {
    sides: Vec<Curve>,
    /// The Vertices at the ends of the sides.
    corners: Vec<Handle<Vertex>>,
    /// The Vertices that shape the Edges.
    control_points: Vec<Handle<Vertex>>,
}

impl Joined {
    /// Joins the Edges, but not across the corners that the file had, and not into a closed curve.
    fn of(
        store: Store<'_>,
        edges: &[OrientedEdgeAspect],
        old_corners: &[Handle<Vertex>],
        kind: PathKind,
    ) -> Result<Self> {
        // An outline starts at a true corner, so that no side is cut in two by its start.
        let starts_at_corner = |index: usize| -> Result<bool> {
            let before = edges[(index + edges.len() - 1) % edges.len()];
            let after = edges[index];
            Ok(old_corners.contains(&after.ends(store)?[0])
                || before.curve(store)?.joined(&after.curve(store)?).is_none())
        };
        // An outline with no corner, such as a circle, starts at its first Edge.
        let first = match kind {
            PathKind::Closed => (0..edges.len())
                .find(|index| starts_at_corner(*index) == Ok(true))
                .unwrap_or(0),
            PathKind::Open => 0,
        };
        let mut path = Self::default();
        for used in edges[first..].iter().chain(&edges[..first]) {
            let curve = used.curve(store)?;
            let [start, _] = used.ends(store)?;
            if let Some(ControlPoints(points)) = store.get(used.edge)?.aspect() {
                path.control_points.extend(points);
            }
            if let Some(last) = path.sides.last_mut()
                && let Some(whole) = last.joined(&curve)
                && whole.start().distance(whole.end()) > SAME_POINT
                && !old_corners.contains(&start)
            {
                *last = whole;
            } else {
                path.sides.push(curve);
                path.corners.push(start);
            }
        }
        if kind == PathKind::Open
            && let Some(last) = edges.last()
        {
            let [_, end] = last.ends(store)?;
            path.corners.push(end);
        }
        Ok(path)
    }

    /// The Vertex to write for a point: a corner there, or else a control point that nothing else
    /// uses. If the point is the middle of the side with the index `arc`, any such control point
    /// that is well inside that arc will do.
    fn vertex_for(
        &self,
        store: Store<'_>,
        point: DVec3,
        arc: Option<usize>,
    ) -> Option<Handle<Vertex>> {
        let view = |vertex: &Handle<Vertex>| store.get(*vertex).ok();
        let is_at_point = |vertex: &View<Vertex>| vertex.point.distance(point) <= SAME_POINT;
        let spare = || {
            self.control_points
                .iter()
                .filter_map(view)
                .filter(|vertex| vertex.is_control_point())
        };
        let inside_arc = || {
            let arc = &self.sides[arc?];
            spare().find(|vertex| {
                arc.distance_to(vertex.point) <= ROUNDING
                    && (arc.closest(vertex.point) / arc.length() - 0.5).abs() < MIDDLE_OF_ARC
            })
        };
        let corners = self.corners.iter().filter_map(view);
        let vertex = corners
            .chain(spare())
            .find(is_at_point)
            .or_else(inside_arc)?;
        Some(vertex.handle())
    }
}

/// Writes the cell Internal nodes: of those that the file listed, the ones that `still_on` accepts,
/// and then the `needed` ones, unless the topology is still as it was read.
pub(super) fn write_internal_nodes(
    writer: &Writer,
    out: &mut OutRow,
    needed: impl Iterator<Item = Handle<Vertex>>,
    still_on: impl Fn(Handle<Vertex>) -> bool,
) {
    // A listed name is dropped if it no longer means exactly one Vertex.
    let listed = out.kept(&INTERNAL_NODES).unwrap_or_default();
    let mut vertices: Vec<Handle<Vertex>> = items(&listed)
        .filter_map(|name| named_node(writer.store, name))
        .filter(|vertex| still_on(*vertex))
        .collect();
    // While the topology is as read, the file's rows give it again with no further nodes.
    if !writer.topology_as_read {
        vertices.extend(needed);
    }
    let mut seen = HashSet::default();
    vertices.retain(|vertex| seen.insert(*vertex));
    // A Vertex has no name if it was left out because reading makes it again.
    let names: Vec<String> = vertices
        .into_iter()
        .filter_map(|vertex| writer.name(vertex))
        .collect();
    if names.is_empty() {
        out.blank(&INTERNAL_NODES);
    } else {
        out.text(&INTERNAL_NODES, names.join(";"));
    }
}

/// The cell Length, in m.
pub(super) fn length_cell(sides: &[Curve]) -> Cell {
    Cell::Number(sides.iter().map(Curve::length).sum())
}

/// The cell Area, in m². It is zero if the sides bound no region.
pub(super) fn area_cell(sides: &[Curve]) -> Cell {
    Cell::Number(Region::bounded_by(sides).map_or(0.0, |region| signed_area(&region.boundary)))
}

/// The cell Geometrical shape.
pub(super) fn shape_cell(sides: &[Curve]) -> Cell {
    let word = match sides {
        [only] => match only.shape() {
            Shape::Line => "Line",
            Shape::Arc { .. } => "Circular Arc",
            Shape::Parabola { .. } => "Parabolic Arc",
            Shape::Bezier { .. } => "Bezier",
            // A spline is left, and so is a whole circle.
            _ => "Spline",
        },
        _ => "Polyline",
    };
    Cell::Text(word.into())
}

/// Curves in a surface as curves along its R and S.
pub(super) fn flattened(surface: &DefinedSurface, curves: &[Curve]) -> Vec<Curve> {
    curves
        .iter()
        .map(|curve| surface.plane().flatten_curve(curve))
        .collect()
}

/// Curves along a surface's R and S as curves in the model.
pub(super) fn lifted(surface: &DefinedSurface, curves: &[Curve]) -> Result<Vec<Curve>> {
    curves
        .iter()
        .map(|curve| surface.plane().lift_curve(curve))
        .collect()
}

/// The Edges of a path, without their directions.
pub(super) fn edges_of(path: &[OrientedEdgeAspect]) -> Vec<Handle<Edge>> {
    path.iter().map(|used| used.edge).collect()
}

/// The Vertex with a name. `None` unless there is exactly one.
pub(super) fn named_node(store: Store<'_>, name: &str) -> Option<Handle<Vertex>> {
    let mut bearers = store
        .named(name)
        .iter()
        .filter_map(|bearer| store.cast::<Vertex>(*bearer));
    match (bearers.next(), bearers.next()) {
        (Some(only), None) => Some(only.handle()),
        _ => None,
    }
}
