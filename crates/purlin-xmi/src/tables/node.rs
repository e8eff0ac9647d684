//! StructuralPointConnection, and the lines and outlines that run through nodes.

use glam::DVec3;
use purlin_core::internal::ROUNDING;
use purlin_core::{
    Bounds, ControlPoints, Curve, Edge, Entity, Handle, JOIN, OrientedEdgeAspect, Result,
    SAME_POINT, Shape, Transaction, Vertex,
};
use purlin_exchange::{edges_along, same_word, sides, spell};
use purlin_structure::StructureQueries;
use purlin_topology::TopologyEdits;
use purlin_topology::internal::near;
use serde_json::Value;

use crate::attributes::*;
use crate::document::{Layout, text_of};
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

pub(super) fn read(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    [&STOREY, &POINT]
        .into_iter()
        .for_each(|attribute| _ = row.value(attribute));
    Ok(tx
        .add(Vertex::at([
            row.need_number(&X)?,
            row.need_number(&Y)?,
            row.need_number(&Z)?,
        ]))?
        .entity())
}

fn push(w: &mut Writer, point: DVec3, vertex: Option<Entity>, storeys: &[(f64, Entity)]) -> String {
    let (mut out, height) = (
        w.draft(&POINTS),
        w.store
            .structure()
            .map_or(point.z, |structure| point.dot(structure.up.vector())),
    );
    let storey = storeys
        .iter()
        .find(|(elevation, _)| *elevation >= height - JOIN)
        .or(storeys.last());
    out.set(&STOREY, storey.and_then(|(_, storey)| w.key(*storey)))
        .needed(&X, point.x)
        .needed(&Y, point.y)
        .needed(&Z, point.z);
    w.push(out, vertex, "N")
}

fn levels(w: &Writer) -> Vec<(f64, Entity)> {
    w.store
        .storeys()
        .iter()
        .map(|storey| (storey.elevation, storey.entity()))
        .collect()
}

pub(super) fn write(w: &mut Writer) {
    let storeys = levels(w);
    w.store
        .all::<Vertex>()
        .for_each(|vertex| drop(push(w, vertex.point, Some(vertex.entity()), &storeys)));
}

/// The node at a point: one of these Vertices, or else one that the model has no Vertex for.
pub(super) fn node_at(w: &mut Writer, point: DVec3, among: &[Handle<Vertex>]) -> String {
    let there = among.iter().find(|vertex| {
        w.store
            .get(**vertex)
            .is_ok_and(|vertex| vertex.point.distance(point) <= SAME_POINT)
    });
    let place = format!("{:?}", (point * 1e8).round() + 0.0);
    there
        .and_then(|vertex| w.key(*vertex))
        .or_else(|| w.extra_nodes.get(&place).cloned())
        .unwrap_or_else(|| {
            let key = push(w, point, None, &levels(w));
            w.extra_nodes.insert(place, key.clone());
            key
        })
}

/// A node by its name, or the one at a point that a segment gives.
fn read_node(
    tx: &mut Transaction,
    known: &Known,
    row: &Row,
    item: &Value,
) -> Result<Handle<Vertex>> {
    if !item.is_array() {
        return known.lookup(row, &NODES, item);
    }
    let (store, point) = (tx.store(), row.triple(&CENTRE, item)?);
    purlin_core::validate_point("a point of a segment", point)?;
    let there = near(store, Bounds::around([point]).grown(SAME_POINT))
        .into_iter()
        .find_map(|entity| store.cast::<Vertex>(entity));
    there
        .map(|vertex| vertex.handle())
        .map_or_else(|| tx.add(Vertex::at(point)), Ok)
}

/// The shorter arc about a centre. If it is a whole member, its Length can tell that it is the
/// longer one, and its local x the plane of half a circle.
fn arc(row: &Row, [start, end]: [DVec3; 2], centre: DVec3, is_whole: bool) -> Result<Shape> {
    let (from, to) = (start - centre, end - centre);
    if (from.length() - to.length()).abs() > JOIN {
        return Err(row
            .bad(&CENTRE, "is not equally far from both ends of its arc")
            .into());
    }
    let (length, tangent) = if is_whole {
        (row.number_or_zero(&LENGTH)?, row.vector(&AXIS_X)?)
    } else {
        (0.0, None)
    };
    let outward = match (from + to).length() > JOIN {
        true if length > std::f64::consts::PI * from.length() => -(from + to).normalize(),
        true => (from + to).normalize(),
        false => tangent
            .and_then(DVec3::try_normalize)
            .filter(|tangent| tangent.dot(from.normalize()).abs() < 1e-3)
            .ok_or_else(|| {
                row.bad(
                    &CENTRE,
                    "gives half a circle, and nothing says in which plane",
                )
            })?,
    };
    Ok(Shape::Arc {
        through: centre + outward * from.length(),
    })
}

/// `kinds` is Segments for a line, and Edges for an outline. An arc has a node on it, or else a
/// centre.
pub(super) fn read_path(
    tx: &mut Transaction,
    known: &Known,
    row: &Row,
    kinds: &'static Attribute,
) -> Result<Vec<OrientedEdgeAspect>> {
    let (mut items, ends) = (
        row.items(&NODES),
        [&BEGIN_NODE, &END_NODE].map(|end| row.value(end)),
    );
    if items.is_empty() {
        items.extend(ends.into_iter().flatten().cloned());
    } else if items.first() != items.last()
        && ends.map(|end| end.map(Row::reference))
            == [items.last(), items.first()].map(|end| end.map(Row::reference))
    {
        items.reverse();
    }
    let mut nodes: Vec<Handle<Vertex>> = items
        .iter()
        .map(|item| read_node(tx, known, row, item))
        .collect::<Result<_>>()?;
    row.need(&NODES, nodes.first())?;
    let (closed, centres) = (kinds == &EDGES, row.points(&CENTRE));
    let mut words: Vec<String> = row
        .items(kinds)
        .iter()
        .filter(|word| word.is_string())
        .map(text_of)
        .collect();
    if row.unless_zero(&RADIUS).is_some()
        && row.has(&CENTRE)
        && words.is_empty()
        && nodes.len() == 2
    {
        row.assume(
            kinds,
            "the cell is empty, and by its centre and radius the member is taken to be an arc",
        );
        words.push("Circular Arc".into());
    }
    let points: Vec<DVec3> = nodes
        .iter()
        .map(|node| Ok(tx.get(*node)?.point))
        .collect::<Result<_>>()?;
    let why = match sides(
        &points,
        &words.join(";"),
        closed,
        tx.store().structure()?.up.vector(),
    ) {
        Ok(sides) => return edges_along(tx, &nodes, &sides),
        Err(why) => why,
    };
    nodes.extend(
        nodes
            .first()
            .copied()
            .filter(|first| closed && Some(first) != nodes.last()),
    );
    let (mut centres, is_arc) = (centres?.into_iter(), |word: &String| {
        same_word(word, "Circular Arc")
    });
    if nodes.len() != words.len() + 1
        || centres.len() == 0
        || !words
            .iter()
            .all(|word| is_arc(word) || same_word(word, "Line"))
    {
        return Err(row.bad(kinds, why).into());
    }
    let side = |(&[start, end], word): (&[Handle<Vertex>; 2], &String)| {
        let ends = [tx.get(start)?.point, tx.get(end)?.point];
        let shape = match is_arc(word) {
            true => arc(
                row,
                ends,
                row.need(&CENTRE, centres.next())?,
                words.len() == 1,
            )?,
            false => Shape::Line,
        };
        tx.edge_between(Edge::new(start, end, shape))
    };
    nodes.array_windows().zip(&words).map(side).collect()
}

/// Writes a node at every Vertex, so that all that is connected along the way stays so.
pub(super) fn write_path(
    w: &mut Writer,
    out: &mut Draft,
    edges: &[OrientedEdgeAspect],
    kinds: &'static Attribute,
) -> Result<()> {
    let (store, closed, mut words, mut nodes) = (w.store, kinds == &EDGES, Vec::new(), Vec::new());
    let curves: Vec<Curve> = edges
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<_>>()?;
    for (used, curve) in edges.iter().zip(&curves) {
        let controls = store
            .get(used.edge)?
            .aspect::<ControlPoints>()
            .map_or(&[][..], |points| &points.0);
        let (own, points) = spell(std::slice::from_ref(curve), false);
        nodes.extend(w.key(used.ends(store)?[0]));
        for (point, anywhere) in &points[1..points.len() - 1] {
            let is_on = |vertex: &&Handle<Vertex>| {
                let well_inside = |at: DVec3| {
                    curve.distance_to(at) <= ROUNDING
                        && (curve.closest(at) / curve.length() - 0.5).abs() < 0.4
                };
                anywhere.is_some()
                    && store
                        .get(**vertex)
                        .is_ok_and(|vertex| well_inside(vertex.point))
            };
            nodes.push(
                controls
                    .iter()
                    .find(is_on)
                    .and_then(|vertex| w.key(*vertex))
                    .unwrap_or_else(|| node_at(w, *point, controls)),
            );
        }
        words.extend(own);
    }
    if !closed {
        nodes.extend(
            edges
                .last()
                .map(|last| last.ends(store))
                .transpose()?
                .and_then(|[_, end]| w.key(end)),
        );
        out.set(&BEGIN_NODE, nodes.first().cloned())
            .set(&END_NODE, nodes.last().cloned());
        match &curves[..] {
            [only] if let Some(centre) = only.centre() => out
                .points(&CENTRE, [centre])
                .number(&RADIUS, centre.distance(only.start())),
            _ => out.set(&CENTRE, ()).number(&RADIUS, 0.0),
        };
    }
    if w.form.layout == Layout::Tables || !curves.iter().all(Curve::is_line) {
        out.set(kinds, words.join(";"));
    }
    if w.form.layout != Layout::Tables {
        out.depends_on(
            curves
                .iter()
                .map(|curve| [curve.start(), curve.end()])
                .collect::<Vec<_>>(),
        );
    }
    out.set(&NODES, nodes.join(";"));
    Ok(())
}
