//! The lines and outlines that run through nodes.
//!
//! A row lists its nodes, and a word for each segment: under Segments for the line of a curve
//! member, and under Edges for the closed outline of a surface. An arc has a node on it, or else a
//! centre.

use std::f64::consts::PI;

use glam::DVec3;
use purlin_core::internal::ROUNDING;
use purlin_core::{
    Bounds, ControlPoints, Curve, Handle, JOIN, OrientedEdgeAspect, Result, SAME_POINT, Shape,
    Store, Transaction, Vertex, validate_point,
};
use purlin_exchange::{
    Drawing, ListedNode, ListedPath, PathForm, Role, Side, SpeltPath, edges_along, flatten, mend,
    same_word, spell,
};
use purlin_topology::internal::near;
use serde_json::Value;

use super::node::node_at;
use crate::attributes::{
    AXIS_X, Attribute, BEGIN_NODE, CENTRE, EDGES, END_NODE, LENGTH, NODES, RADIUS, SURFACES,
};
use crate::context::Context;
use crate::document::{Layout, referred_name, text_of};
use crate::reader::Reader;
use crate::row::Row;
use crate::writer::{Draft, Writer};

const ARC: &str = "Circular Arc";

/// A tangent counts as square to a radius if the cosine between them is below this, which is a
/// milliradian off a right angle.
const SQUARE_COSINE: f64 = 1e-3;

/// A Vertex may stand for an arc if it is nearer than this to the arc's middle, as a fraction of
/// its length. One that is close to an end would fix the arc badly.
const NEAR_MIDDLE: f64 = 0.4;

/// The path of a row, before it has Edges.
pub(super) struct Drawn {
    /// The nodes that the row lists.
    pub(super) nodes: Vec<Handle<Vertex>>,
    /// Each with its ends as indices into `nodes`.
    pub(super) sides: Vec<Side>,
    /// The tips of the spikes that are left out.
    pub(super) loose: Vec<Handle<Vertex>>,
}

impl Drawn {
    /// Finds or adds the Edge of each side.
    pub(super) fn add_edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        edges_along(tx, &self.nodes, &self.sides)
    }
}

/// Moves the nodes of slightly warped surfaces into a plane, before anything is built on them. A
/// row that cannot be read is passed over here, and reported when its turn comes.
pub(super) fn flatten_surfaces(reader: &mut Reader) -> Result<()> {
    let mut paths = Vec::new();
    let mut rows = Vec::new();
    for row in reader.rows(&SURFACES) {
        let node = |reference: &Value| {
            if reference.is_array() {
                return vertex_at(reader.tx.store(), row.triple(&CENTRE, reference).ok()?);
            }
            reader.context.resolve(&row, &NODES, reference).ok()
        };
        if let Some(nodes) = node_references(&row)
            .iter()
            .map(node)
            .collect::<Option<Vec<_>>>()
        {
            let kinds = read_words(&row, &EDGES, nodes.len()).join(";");
            paths.push(ListedPath {
                nodes,
                kinds,
                form: PathForm::Outline,
                role: Role::Surface,
            });
            rows.push(row);
        }
    }
    for (path, finding) in flatten(reader.tx, &mut reader.context.repairs, &paths)? {
        reader.report(&rows[path], [rows[path].at(&NODES, finding)]);
    }
    Ok(())
}

/// Reads a row's path. What has to be repaired is, with a finding. `kinds` is Segments for a line,
/// and Edges for an outline.
pub(super) fn read(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
    kinds: &'static Attribute,
) -> Result<Drawn> {
    let form = if kinds == &EDGES {
        PathForm::Outline
    } else {
        PathForm::Line
    };
    let mut nodes: Vec<Handle<Vertex>> = node_references(row)
        .iter()
        .map(|reference| read_node(tx, context, row, reference))
        .collect::<Result<_>>()?;
    let first = *row.need(&NODES, nodes.first())?;
    // An error in the centres counts only if they turn out to be needed.
    let centres = row.points(&CENTRE);
    let words = read_words(row, kinds, nodes.len());
    let listed = ListedNode::all(tx.store(), &nodes)?;

    // First try it with a node on each arc.
    let up = tx.store().structure()?.up.vector();
    // `mend` deals the nodes out to the words, two steps to an arc, and fails unless they match.
    let complaint = match mend(&listed, &words.join(";"), form, up) {
        Ok(mended) => {
            let Drawing {
                nodes,
                sides,
                loose,
                findings,
            } = context.repairs.draw(tx, &listed, &mended);
            for finding in findings {
                row.note(&NODES, finding);
            }
            return Ok(Drawn {
                nodes,
                sides,
                loose,
            });
        }
        Err(complaint) => complaint,
    };

    // Otherwise each segment must go from one node to the next, straight or about a centre.
    let centres = centres?;
    if form == PathForm::Outline && nodes.last() != Some(&first) {
        nodes.push(first);
    }
    let are_lines_and_arcs = words
        .iter()
        .all(|word| same_word(word, ARC) || same_word(word, "Line"));
    if nodes.len() != words.len() + 1 || centres.is_empty() || !are_lines_and_arcs {
        return Err(row.bad(kinds, complaint).into());
    }
    let sides = sides_about_centres(tx.store(), row, &nodes, &words, centres)?;
    Ok(Drawn {
        nodes,
        sides,
        loose: Vec::new(),
    })
}

/// The entries of Nodes, turned round if they run from EndNode to BeginNode. If Nodes is empty,
/// BeginNode and EndNode are the nodes.
fn node_references(row: &Row) -> Vec<Value> {
    let mut references = row.entries(&NODES);
    let begin = row.value(&BEGIN_NODE);
    let end = row.value(&END_NODE);
    let (Some(first), Some(last)) = (references.first(), references.last()) else {
        return [begin, end].into_iter().flatten().cloned().collect();
    };
    let runs_backwards = first != last
        && begin.is_some_and(|begin| referred_name(begin) == referred_name(last))
        && end.is_some_and(|end| referred_name(end) == referred_name(first));
    if runs_backwards {
        references.reverse();
    }
    references
}

/// A node by its name, or the one at a point that a segment gives as an array, which is added if
/// there is none.
fn read_node(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
    reference: &Value,
) -> Result<Handle<Vertex>> {
    if !reference.is_array() {
        return Ok(context
            .repairs
            .heir(tx.store(), context.resolve(row, &NODES, reference)?));
    }
    // Such a point has no column of its own, and is in the unit of the centres.
    let point = row.triple(&CENTRE, reference)?;
    validate_point("a point of a segment", point)?;
    let store = tx.store();
    match context
        .repairs
        .moved_from(store, point)
        .or_else(|| vertex_at(store, point))
    {
        Some(vertex) => Ok(vertex),
        None => tx.add(Vertex::at(point)),
    }
}

/// A Vertex that is within `SAME_POINT`, 1 µm, of a point along each axis.
fn vertex_at(store: Store<'_>, point: DVec3) -> Option<Handle<Vertex>> {
    validate_point("a point of a segment", point).ok()?;
    let close_by = near(store, Bounds::around([point]).grown(SAME_POINT));
    let vertex = close_by
        .into_iter()
        .find_map(|entity| store.cast::<Vertex>(entity))?;
    Some(vertex.handle())
}

/// The word for each segment. Entries that are not text are left out. Without any words, two nodes
/// with a centre and a radius make an arc, and all else gives an empty list, which means straight
/// lines.
fn read_words(row: &Row, kinds: &'static Attribute, node_count: usize) -> Vec<String> {
    let mut words: Vec<String> = row
        .entries(kinds)
        .iter()
        .filter(|word| word.is_string())
        .map(text_of)
        .collect();
    let has_radius = row.number_unless_zero(&RADIUS).is_some();
    if has_radius && row.has(&CENTRE) && words.is_empty() && node_count == 2 {
        row.assume(
            kinds,
            "the cell is empty, and by its centre and radius the member is taken to be an arc",
        );
        words.push(ARC.into());
    }
    words
}

/// A side from each node to the next, as its word says: a line, or an arc about the next of the
/// centres.
fn sides_about_centres(
    store: Store<'_>,
    row: &Row,
    nodes: &[Handle<Vertex>],
    words: &[String],
    centres: Vec<DVec3>,
) -> Result<Vec<Side>> {
    let is_whole_member = words.len() == 1;
    let mut centres = centres.into_iter();
    let mut sides = Vec::new();
    for (place, (&[start, end], word)) in nodes.array_windows().zip(words).enumerate() {
        let ends = [store.get(start)?.point, store.get(end)?.point];
        let shape = if same_word(word, ARC) {
            let centre = row.need(&CENTRE, centres.next())?;
            arc_about(row, ends, centre, is_whole_member)?
        } else {
            Shape::Line
        };
        sides.push(Side::between(
            [place, place + 1],
            Curve::new(ends[0], ends[1], &shape)?,
        ));
    }
    Ok(sides)
}

/// The shorter arc about a centre. If it is a whole member, its Length can tell that it is the
/// longer one, and its local x the plane of half a circle.
///
/// The middle of the shorter arc lies from the centre along the sum of the two radii, and that of
/// the longer arc opposite. For half a circle the sum vanishes, and the middle lies along the
/// tangent at the start.
fn arc_about(
    row: &Row,
    [start, end]: [DVec3; 2],
    centre: DVec3,
    is_whole_member: bool,
) -> Result<Shape> {
    let to_start = start - centre;
    let to_end = end - centre;
    let radius = to_start.length();
    // `JOIN` is 1 mm. The radii may differ by that much, and a sum of them that is no longer counts
    // as vanishing.
    if (radius - to_end.length()).abs() > JOIN {
        return Err(row
            .bad(&CENTRE, "is not equally far from both ends of its arc")
            .into());
    }
    let mut stated_length = 0.0;
    let mut first_tangent = None;
    if is_whole_member {
        stated_length = row.number_or_zero(&LENGTH)?;
        first_tangent = row.vector(&AXIS_X)?;
    }
    let bisector = to_start + to_end;
    let to_middle = if bisector.length() > JOIN {
        if stated_length > PI * radius {
            -bisector.normalize()
        } else {
            bisector.normalize()
        }
    } else if let Some(tangent) = first_tangent.and_then(DVec3::try_normalize)
        && tangent.dot(to_start.normalize()).abs() < SQUARE_COSINE
    {
        tangent
    } else {
        let complaint = "gives half a circle, and nothing says in which plane";
        return Err(row.bad(&CENTRE, complaint).into());
    };
    Ok(Shape::Arc {
        through: centre + to_middle * radius,
    })
}

/// Writes a path with a node at every Vertex, so that all that is connected along the way stays so.
/// `kinds` is Segments for a line, and Edges for an outline.
pub(super) fn write(
    writer: &mut Writer,
    draft: &mut Draft,
    edges: &[OrientedEdgeAspect],
    kinds: &'static Attribute,
) -> Result<()> {
    let store = writer.store;
    let closed = kinds == &EDGES;
    let curves: Vec<Curve> = edges
        .iter()
        .map(|edge| edge.curve(store))
        .collect::<Result<_>>()?;
    let mut words = Vec::new();
    let mut nodes = Vec::new();
    for (edge, curve) in edges.iter().zip(&curves) {
        words.extend(spell_edge(writer, edge, curve, &mut nodes)?);
    }
    if !closed {
        if let Some(last) = edges.last() {
            let [_, end] = last.ends(store)?;
            nodes.extend(writer.key(end));
        }
        draft
            .set(&BEGIN_NODE, nodes.first().cloned())
            .set(&END_NODE, nodes.last().cloned());
        // Only a line that is one curve with a centre is given a centre and a radius.
        if let [only] = &curves[..]
            && let Some(centre) = only.centre()
        {
            draft
                .points(&CENTRE, [centre])
                .number(&RADIUS, centre.distance(only.start()));
        } else {
            draft.set(&CENTRE, ()).number(&RADIUS, 0.0);
        }
    }
    let in_tables = writer.form.layout == Layout::Tables;
    if in_tables || !curves.iter().all(Curve::is_line) {
        draft.set(kinds, words.join(";"));
    }
    if !in_tables {
        // The segments that are kept with an entity repeat the places of its nodes.
        let ends: Vec<_> = curves
            .iter()
            .map(|curve| [curve.start(), curve.end()])
            .collect();
        draft.depends_on(ends);
    }
    draft.set(&NODES, nodes.join(";"));
    Ok(())
}

/// Gives the words for the segments of one Edge, and adds the keys of its nodes to `nodes`: its
/// start and those that shape it, but not its end. A control point of the Edge serves as such a
/// node where it is at the right place, and otherwise a node is added.
fn spell_edge(
    writer: &mut Writer,
    edge: &OrientedEdgeAspect,
    curve: &Curve,
    nodes: &mut Vec<String>,
) -> Result<Vec<&'static str>> {
    let store = writer.store;
    let controls = match store.get(edge.edge)?.aspect::<ControlPoints>() {
        Some(ControlPoints(controls)) => &controls[..],
        None => &[],
    };
    let [start, _] = edge.ends(store)?;
    nodes.extend(writer.key(start));
    // A Vertex is on the arc if it is within `ROUNDING`, 10 nm. `closest` gives a distance along
    // the curve.
    let is_near_middle = |vertex: &&Handle<Vertex>| {
        store.get(**vertex).is_ok_and(|vertex| {
            curve.distance_to(vertex.point) <= ROUNDING
                && (curve.closest(vertex.point) / curve.length() - 0.5).abs() < NEAR_MIDDLE
        })
    };
    let closed = false;
    let SpeltPath { kinds, points } = spell(std::slice::from_ref(curve), closed);
    // An open path of one curve has its start, its inner points and its end.
    for point in &points[1..points.len() - 1] {
        // The one inner point of an arc may be anywhere on the arc.
        if point.middle_of_arc.is_some()
            && let Some(vertex) = controls.iter().find(is_near_middle)
            && let Some(key) = writer.key(*vertex)
        {
            nodes.push(key);
        } else {
            nodes.push(node_at(writer, point.position, controls));
        }
    }
    Ok(kinds)
}
