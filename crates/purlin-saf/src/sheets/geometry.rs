//! The cells Nodes and Segments, or Nodes and Edges, which give a line or an outline.

use glam::DVec3;
use purlin_core::{
    Chain, ControlPoints, Curve, Edge, Handle, JOIN, OrientedEdgeAspect, Result, SAME_POINT, Shape, Store, Transaction,
    Vertex,
};
use purlin_topology::TopologyEdits;

use super::node::name_of;
use crate::book::column::{Column, Words, meaning};
use crate::book::out::Out;
use crate::book::row::{Row, items};
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Arc,
    Parabola,
    Bezier,
    /// With its number of steps from node to node, or 0 for all that the others leave.
    Spline(usize),
    CentreAndPoint,
    ThreePoints,
}

const KINDS: Words<Kind> = &[
    ("Line", Kind::Line),
    ("Circular Arc", Kind::Arc),
    ("Circle arc", Kind::Arc),
    ("Parabolic Arc", Kind::Parabola),
    ("Bezier", Kind::Bezier),
    ("Spline", Kind::Spline(0)),
    ("Circle and Point", Kind::CentreAndPoint),
    ("Circle by 3 points", Kind::ThreePoints),
];

/// One segment, with the places of its points in the list.
pub(super) struct Side {
    pub(super) ends: [usize; 2],
    controls: Vec<usize>,
    pub(super) curve: Curve,
}

/// The segments through some points. The error is the end of a sentence about the list of segments.
pub(super) fn sides(points: &[DVec3], kinds: &str, closed: bool, up: DVec3) -> Result<Vec<Side>, String> {
    let kind = |word: &str| {
        let count = word.rsplit_once(['-', ' ']).filter(|(stem, _)| meaning(KINDS, stem) == Some(Kind::Spline(0)));
        let counted = || {
            Some(Kind::Spline(
                count?.1.trim().parse::<usize>().ok().filter(|count| (2..=points.len() + 1).contains(count))? - 1,
            ))
        };
        meaning(KINDS, word).or_else(counted).ok_or_else(|| format!("holds \"{word}\", which is not a kind of segment"))
    };
    let mut kinds: Vec<Kind> = items(kinds).map(kind).collect::<Result<_, _>>()?;
    let build = |ends: [usize; 2], controls: Vec<usize>, shape: Result<Shape>| {
        let curve = shape.and_then(|shape| Curve::new(points[ends[0]], points[ends[1]], &shape));
        curve
            .map(|curve| Side { ends, controls, curve })
            .map_err(|error| format!("does not fit the nodes: {}", error.findings()[0].message))
    };
    match (&kinds[..], points) {
        ([Kind::CentreAndPoint], &[centre, _]) => {
            return Ok(vec![build([1, 1], vec![0], Ok(Shape::Circle { centre, normal: up }))?]);
        }
        ([Kind::ThreePoints], &[a, b, c]) => {
            let (u, v, normal) = (b - a, c - a, (b - a).cross(c - a));
            let centre =
                a + (v * u.length_squared() - u * v.length_squared()).cross(normal) / (2.0 * normal.length_squared());
            return Ok(vec![build([0, 0], vec![1, 2], Ok(Shape::Circle { centre, normal: normal.normalize() }))?]);
        }
        _ => {}
    }
    let repeats = points.len() > 2 && points.first() == points.last();
    let available = if closed && !repeats { points.len() } else { points.len().saturating_sub(1) };
    if kinds.is_empty() {
        kinds = vec![Kind::Line; available];
    }
    let steps = |kind: &Kind| match kind {
        Kind::Line => 1,
        Kind::Arc | Kind::Parabola => 2,
        Kind::Bezier => 3,
        Kind::Spline(steps) => *steps,
        Kind::CentreAndPoint | Kind::ThreePoints => points.len() + 1,
    };
    let spare = available.saturating_sub(kinds.iter().map(steps).sum());
    kinds.iter_mut().filter(|kind| **kind == Kind::Spline(0)).take(1).for_each(|kind| *kind = Kind::Spline(spare));
    if available == 0 || kinds.iter().map(steps).sum::<usize>() != available || kinds.contains(&Kind::Spline(0)) {
        return Err(format!("does not match the number of nodes, which is {}", points.len()));
    }
    let mut from = 0;
    let side = |kind: &Kind| {
        let places: Vec<usize> =
            (from..=from + steps(kind)).map(|place| if closed && place == available { 0 } else { place }).collect();
        let at: Vec<DVec3> = places.iter().map(|place| points[*place]).collect();
        from += steps(kind);
        let shape = match kind {
            Kind::Arc => Ok(Shape::Arc { through: at[1] }),
            Kind::Parabola => Ok(Shape::Parabola { through: at[1] }),
            Kind::Bezier => Ok(Shape::Bezier { controls: [at[1], at[2]] }),
            Kind::Spline(_) => Shape::spline_through(&at),
            _ => Ok(Shape::Line),
        };
        build([places[0], places[places.len() - 1]], places[1..places.len() - 1].to_vec(), shape)
    };
    kinds.iter().map(side).collect()
}

/// A line that a row gives, before it has Edges.
pub(super) struct Drawn {
    pub(super) nodes: Vec<Handle<Vertex>>,
    pub(super) sides: Vec<Side>,
}

impl Drawn {
    /// `kinds` is Segments for a line, and Edges for an outline.
    pub(super) fn read(tx: &Transaction, known: &Known, row: &Row, kinds: &'static Column) -> Result<Self> {
        let mut nodes = known.nodes(tx, row, &NODES)?;
        if nodes.is_empty() && row.has(&BEGIN_NODE) {
            nodes = vec![known.one_node(tx, row, &BEGIN_NODE)?, known.one_node(tx, row, &END_NODE)?];
        }
        row.need(&NODES, nodes.first())?;
        let points: Vec<DVec3> = nodes.iter().map(|node| Ok(tx.get(*node)?.point)).collect::<Result<_>>()?;
        let (closed, words) = (std::ptr::eq(kinds, &EDGES), row.text(kinds).unwrap_or_default());
        let sides =
            sides(&points, &words, closed, tx.store().structure()?.up.vector()).map_err(|why| row.bad(kinds, why))?;
        if words.is_empty() && nodes.len() > 2 {
            row.assume(kinds, "the segments are not given, and are taken as straight");
        }
        if nodes.len() > 2 || closed || row.has(&INTERNAL_NODES) {
            [&NODES, kinds].into_iter().for_each(|column| row.keep(column));
        }
        Ok(Self { nodes, sides })
    }

    pub(super) fn curves(&self) -> Vec<Curve> {
        self.sides.iter().map(|side| side.curve.clone()).collect()
    }

    pub(super) fn edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        let edge = |side: &Side| {
            let used =
                tx.edge_between(Edge::new(self.nodes[side.ends[0]], self.nodes[side.ends[1]], side.curve.shape()))?;
            if !side.controls.is_empty() {
                let mut points =
                    tx.get(used.edge)?.aspect::<ControlPoints>().map_or(Vec::new(), |points| points.0.clone());
                let new: Vec<_> = side
                    .controls
                    .iter()
                    .map(|place| self.nodes[*place])
                    .filter(|node| !points.contains(node))
                    .collect();
                points.extend(new);
                tx.set(used.edge, ControlPoints(points))?;
            }
            Ok(used)
        };
        self.sides.iter().map(edge).collect()
    }

    /// What the carried cells of a row give now, if their nodes are all still there.
    pub(super) fn as_read(w: &Writer, out: &Out, kinds: &'static Column) -> Option<Self> {
        let nodes: Vec<Handle<Vertex>> =
            items(&out.kept(&NODES)?).map(|name| named_node(w, name)).collect::<Option<_>>()?;
        let points: Vec<DVec3> =
            nodes.iter().map(|node| Some(w.store.get(*node).ok()?.point)).collect::<Option<_>>()?;
        let sides =
            sides(&points, &out.kept(kinds)?, std::ptr::eq(kinds, &EDGES), w.store.structure().ok()?.up.vector())
                .ok()?;
        Some(Self { nodes, sides })
    }

    /// Whether this runs along the Edges, and has its corners at their Vertices.
    pub(super) fn follows(&self, store: Store<'_>, edges: &[OrientedEdgeAspect], closed: bool) -> Result<bool> {
        let Some(own) = Chain::new(self.curves()) else { return Ok(false) };
        let ends: Vec<[Handle<Vertex>; 2]> = edges.iter().map(|used| used.ends(store)).collect::<Result<_>>()?;
        let curves: Vec<Curve> = edges.iter().map(|used| used.curve(store)).collect::<Result<_>>()?;
        let is_on = |point: DVec3| own.point_at(own.closest(point)).distance(point) <= JOIN;
        let starts_alike = || {
            ends[0][0] == self.nodes[self.sides[0].ends[0]] && own.tangent_at(0.0).dot(curves[0].tangent_at(0.0)) > 0.9
        };
        Ok((own.length() - curves.iter().map(Curve::length).sum::<f64>()).abs() <= JOIN
            && self
                .sides
                .iter()
                .flat_map(|side| side.ends)
                .all(|place| ends.as_flattened().contains(&self.nodes[place]))
            && curves.iter().all(|curve| is_on(curve.start()) && is_on(curve.middle()))
            && (closed || starts_alike()))
    }

    pub(super) fn write(self, w: &mut Writer, out: &mut Out) -> Result<Written> {
        let names: Vec<String> = self.nodes.iter().map(|node| name_of(w, *node)).collect::<Result<_>>()?;
        out.text(&NODES, names.join(";"));
        Ok(Written { sides: self.curves(), nodes: self.nodes })
    }
}

/// A line as it has been written.
pub(super) struct Written {
    pub(super) sides: Vec<Curve>,
    /// The Vertices that its cell Nodes names.
    pub(super) nodes: Vec<Handle<Vertex>>,
}

/// The kinds of some curves that lie end to end, and their points: the first of each, and its control points. The
/// middle of an arc comes with the place of its curve, since any point on that would do.
pub(super) fn spell(curves: &[Curve], closed: bool) -> (Vec<&'static str>, Vec<(DVec3, Option<usize>)>) {
    let (mut kinds, mut points) = (Vec::new(), Vec::new());
    for (index, curve) in curves.iter().enumerate() {
        let at = |share: f64| curve.point_at(share * curve.length());
        points.push((curve.start(), None));
        let (kind, count, inner) = match curve.shape() {
            Shape::Circle { .. } if closed => ("Circle by 3 points", 1, vec![at(0.25), at(0.5)]),
            Shape::Circle { .. } => ("Circular Arc", 2, vec![at(0.25), at(0.5), at(0.75)]),
            Shape::Arc { through } => ("Circular Arc", 1, vec![through]),
            Shape::Parabola { through } => ("Parabolic Arc", 1, vec![through]),
            Shape::Bezier { controls } => ("Bezier", 1, controls.into()),
            Shape::Spline { controls } => ("Bezier", controls.len().div_ceil(3), controls),
            _ => ("Line", 1, Vec::new()),
        };
        kinds.extend(std::iter::repeat_n(kind, count));
        points.extend(inner.into_iter().map(|point| (point, (kind == "Circular Arc" && count == 1).then_some(index))));
    }
    points.extend(curves.last().filter(|_| !closed).map(|last| (last.end(), None)));
    (kinds, points)
}

/// Writes Edges as the file had them if that still holds, and otherwise in as few segments as they allow.
pub(super) fn write_path(
    w: &mut Writer,
    out: &mut Out,
    edges: &[OrientedEdgeAspect],
    kinds: &'static Column,
) -> Result<Written> {
    let (store, closed, hinted) = (w.store, std::ptr::eq(kinds, &EDGES), Drawn::as_read(w, out, kinds));
    let corners: Vec<Handle<Vertex>> =
        hinted.iter().flat_map(|drawn| drawn.sides.iter().map(|side| drawn.nodes[side.ends[0]])).collect();
    if let Some(drawn) = hinted
        && drawn.follows(store, edges, closed)?
    {
        return drawn.write(w, out);
    }
    // An outline starts at a true corner, so that no side is cut in two by its start.
    let turns = |at: usize| -> Result<bool> {
        let (before, after) = (edges[(at + edges.len() - 1) % edges.len()], edges[at]);
        Ok(corners.contains(&after.ends(store)?[0]) || before.curve(store)?.joined(&after.curve(store)?).is_none())
    };
    let first = if closed { (0..edges.len()).find(|at| turns(*at) == Ok(true)).unwrap_or(0) } else { 0 };
    let (mut sides, mut candidates): (Vec<Curve>, Vec<Handle<Vertex>>) = (Vec::new(), Vec::new());
    let mut starts = Vec::new();
    for used in edges[first..].iter().chain(&edges[..first]) {
        let (curve, [start, _]) = (used.curve(store)?, used.ends(store)?);
        candidates
            .extend(store.get(used.edge)?.aspect::<ControlPoints>().into_iter().flat_map(|points| points.0.clone()));
        let open = |whole: &Curve| whole.start().distance(whole.end()) > SAME_POINT;
        match sides.last().and_then(|last| last.joined(&curve)).filter(|whole| open(whole) && !corners.contains(&start))
        {
            Some(whole) => _ = sides.splice(sides.len() - 1.., [whole]),
            None => {
                sides.push(curve);
                starts.push(start);
            }
        }
    }
    starts.extend(edges.last().map(|last| last.ends(store)).transpose()?.filter(|_| !closed).map(|[_, end]| end));
    let ((words, points), mut nodes, mut names) = (spell(&sides, closed), Vec::new(), Vec::new());
    for (point, anywhere_on) in points {
        let fits = |vertex: &&Handle<Vertex>| {
            store.get(**vertex).is_ok_and(|vertex| vertex.point.distance(point) <= SAME_POINT)
        };
        let on_arc = |vertex: &&Handle<Vertex>| {
            let well_inside = |arc: &Curve, at: DVec3| {
                arc.distance_to(at) <= 0.01 * SAME_POINT && (arc.closest(at) / arc.length() - 0.5).abs() < 0.4
            };
            store.get(**vertex).is_ok_and(|vertex| {
                vertex.is_control_point() && anywhere_on.is_some_and(|arc| well_inside(&sides[arc], vertex.point))
            })
        };
        let spare =
            || candidates.iter().filter(|vertex| store.get(**vertex).is_ok_and(|vertex| vertex.is_control_point()));
        match starts.iter().find(fits).or_else(|| spare().find(fits)).or_else(|| spare().find(on_arc)) {
            Some(vertex) => {
                names.push(name_of(w, *vertex)?);
                nodes.push(*vertex);
            }
            None => names.push(w.extra_node(point)),
        }
    }
    out.text(&NODES, names.join(";")).text(kinds, words.join(";"));
    // Rows refer to sides by number, so a spline counts as its spans.
    let points: Vec<DVec3> = spell(&sides, closed).1.into_iter().map(|(point, _)| point).collect();
    let spelt = self::sides(&points, &words.join(";"), closed, DVec3::Z)
        .map(|all| all.into_iter().map(|side| side.curve).collect());
    Ok(Written { sides: spelt.unwrap_or(sides), nodes })
}

/// Writes the cell Internal nodes: these Vertices, and of those that the file listed, the ones that `still_on` accepts.
pub(super) fn write_internal(
    w: &Writer,
    out: &mut Out,
    needed: impl Iterator<Item = Handle<Vertex>>,
    still_on: impl Fn(Handle<Vertex>) -> bool,
) {
    let listed = out.kept(&INTERNAL_NODES).unwrap_or_default();
    let listed = items(&listed).filter_map(|name| named_node(w, name)).filter(|vertex| still_on(*vertex));
    let mut seen = foldhash::HashSet::default();
    let names: Vec<String> =
        listed.chain(needed).filter(|vertex| seen.insert(*vertex)).filter_map(|vertex| w.name(vertex)).collect();
    if names.is_empty() {
        out.blank(&INTERNAL_NODES)
    } else {
        out.text(&INTERNAL_NODES, names.join(";"))
    };
}

/// The word for the cell Geometrical shape.
pub(super) fn shape_word(sides: &[Curve]) -> &'static str {
    match sides {
        [only] => match only.shape() {
            Shape::Line => "Line",
            Shape::Arc { .. } => "Circular Arc",
            Shape::Parabola { .. } => "Parabolic Arc",
            Shape::Bezier { .. } => "Bezier",
            _ => "Spline",
        },
        _ => "Polyline",
    }
}

/// The one Vertex with a name.
pub(super) fn named_node(w: &Writer, name: &str) -> Option<Handle<Vertex>> {
    let mut bearers = w.store.named(name).iter().filter_map(|bearer| w.store.cast::<Vertex>(*bearer));
    bearers.next().filter(|_| bearers.next().is_none()).map(|vertex| vertex.handle())
}
