//! The cells Nodes and Segments, or Nodes and Edges, which give a line or an outline.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, NameLookups, ROUNDING};
use purlin_core::{
    Chain, ControlPoints, Curve, Handle, JOIN, OrientedEdgeAspect, Result, SAME_POINT, Shape,
    Store, Transaction, Vertex,
};
use purlin_exchange::{Side, edges_along, items, sides, spell};

use super::node::name_of;
use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

/// A line that a row gives, before it has Edges.
pub(super) struct Drawn {
    pub(super) nodes: Vec<Handle<Vertex>>,
    pub(super) sides: Vec<Side>,
}

impl Drawn {
    /// `kinds` is Segments for a line, and Edges for an outline.
    pub(super) fn read(
        tx: &Transaction,
        known: &Known,
        row: &Row,
        kinds: &'static Column,
    ) -> Result<Self> {
        let mut nodes = known.nodes(tx, row, &NODES)?;
        if nodes.is_empty() && row.has(&BEGIN_NODE) {
            nodes = vec![
                known.one_node(tx, row, &BEGIN_NODE)?,
                known.one_node(tx, row, &END_NODE)?,
            ];
        }
        row.need(&NODES, nodes.first())?;
        let points: Vec<DVec3> = nodes
            .iter()
            .map(|node| Ok(tx.get(*node)?.point))
            .collect::<Result<_>>()?;
        let (closed, words) = (
            std::ptr::eq(kinds, &EDGES),
            row.text(kinds).unwrap_or_default(),
        );
        let sides = sides(&points, &words, closed, tx.store().structure()?.up.vector())
            .map_err(|why| row.bad(kinds, why))?;
        if words.is_empty() && nodes.len() > 2 {
            row.assume(
                kinds,
                "the segments are not given, and are taken as straight",
            );
        }
        if nodes.len() > 2 || closed || row.has(&INTERNAL_NODES) {
            [&NODES, kinds]
                .into_iter()
                .for_each(|column| row.keep(column));
        }
        Ok(Self { nodes, sides })
    }

    pub(super) fn curves(&self) -> Vec<Curve> {
        self.sides.iter().map(|side| side.curve.clone()).collect()
    }

    pub(super) fn edges(&self, tx: &mut Transaction) -> Result<Vec<OrientedEdgeAspect>> {
        edges_along(tx, &self.nodes, &self.sides)
    }

    /// What the carried cells of a row give now, if their nodes are all still there.
    pub(super) fn as_read(w: &Writer, out: &Out, kinds: &'static Column) -> Option<Self> {
        let nodes: Vec<Handle<Vertex>> = items(&out.kept(&NODES)?)
            .map(|name| named_node(w, name))
            .collect::<Option<_>>()?;
        let points: Vec<DVec3> = nodes
            .iter()
            .map(|node| Some(w.store.get(*node).ok()?.point))
            .collect::<Option<_>>()?;
        let sides = sides(
            &points,
            &out.kept(kinds)?,
            std::ptr::eq(kinds, &EDGES),
            w.store.structure().ok()?.up.vector(),
        )
        .ok()?;
        Some(Self { nodes, sides })
    }

    /// Whether this runs along the Edges, and has its corners at their Vertices.
    pub(super) fn follows(
        &self,
        store: Store<'_>,
        edges: &[OrientedEdgeAspect],
        closed: bool,
    ) -> Result<bool> {
        let Some(own) = Chain::new(self.curves()) else {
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
        let is_on = |point: DVec3| own.point_at(own.closest(point)).distance(point) <= JOIN;
        let starts_alike = || {
            ends[0][0] == self.nodes[self.sides[0].ends[0]]
                && own.tangent_at(0.0).dot(curves[0].tangent_at(0.0)) > 0.9
        };
        Ok(
            (own.length() - curves.iter().map(Curve::length).sum::<f64>()).abs() <= JOIN
                && self
                    .sides
                    .iter()
                    .flat_map(|side| side.ends)
                    .all(|place| ends.as_flattened().contains(&self.nodes[place]))
                && curves.iter().all(|curve| {
                    [0.0, 0.3, 0.5]
                        .iter()
                        .all(|share| is_on(curve.point_at(share * curve.length())))
                })
                && (closed || starts_alike()),
        )
    }

    pub(super) fn write(self, w: &mut Writer, out: &mut Out) -> Result<Written> {
        let names: Vec<String> = self
            .nodes
            .iter()
            .map(|node| name_of(w, *node))
            .collect::<Result<_>>()?;
        out.text(&NODES, names.join(";"));
        Ok(Written {
            sides: self.curves(),
            nodes: self.nodes,
        })
    }
}

/// A line as it has been written.
pub(super) struct Written {
    pub(super) sides: Vec<Curve>,
    /// The Vertices that its cell Nodes names.
    pub(super) nodes: Vec<Handle<Vertex>>,
}

/// Writes Edges as the file had them if that still holds, and otherwise in as few segments as they
/// allow.
pub(super) fn write_path(
    w: &mut Writer,
    out: &mut Out,
    edges: &[OrientedEdgeAspect],
    kinds: &'static Column,
) -> Result<Written> {
    let (store, closed, hinted) = (
        w.store,
        std::ptr::eq(kinds, &EDGES),
        Drawn::as_read(w, out, kinds),
    );
    let corners: Vec<Handle<Vertex>> = hinted
        .iter()
        .flat_map(|drawn| drawn.sides.iter().map(|side| drawn.nodes[side.ends[0]]))
        .collect();
    if let Some(drawn) = hinted
        && drawn.follows(store, edges, closed)?
    {
        return drawn.write(w, out);
    }
    // An outline starts at a true corner, so that no side is cut in two by its start.
    let turns = |at: usize| -> Result<bool> {
        let (before, after) = (edges[(at + edges.len() - 1) % edges.len()], edges[at]);
        Ok(corners.contains(&after.ends(store)?[0])
            || before.curve(store)?.joined(&after.curve(store)?).is_none())
    };
    let first = if closed {
        (0..edges.len())
            .find(|at| turns(*at) == Ok(true))
            .unwrap_or(0)
    } else {
        0
    };
    let (mut sides, mut candidates): (Vec<Curve>, Vec<Handle<Vertex>>) = (Vec::new(), Vec::new());
    let mut starts = Vec::new();
    for used in edges[first..].iter().chain(&edges[..first]) {
        let (curve, [start, _]) = (used.curve(store)?, used.ends(store)?);
        candidates.extend(
            store
                .get(used.edge)?
                .aspect::<ControlPoints>()
                .into_iter()
                .flat_map(|points| points.0.clone()),
        );
        let open = |whole: &Curve| whole.start().distance(whole.end()) > SAME_POINT;
        match sides
            .last()
            .and_then(|last| last.joined(&curve))
            .filter(|whole| open(whole) && !corners.contains(&start))
        {
            Some(whole) => _ = sides.splice(sides.len() - 1.., [whole]),
            None => {
                sides.push(curve);
                starts.push(start);
            }
        }
    }
    starts.extend(
        edges
            .last()
            .map(|last| last.ends(store))
            .transpose()?
            .filter(|_| !closed)
            .map(|[_, end]| end),
    );
    let ((words, points), mut nodes, mut names) = (spell(&sides, closed), Vec::new(), Vec::new());
    for (point, anywhere_on) in points {
        let fits = |vertex: &&Handle<Vertex>| {
            store
                .get(**vertex)
                .is_ok_and(|vertex| vertex.point.distance(point) <= SAME_POINT)
        };
        let on_arc = |vertex: &&Handle<Vertex>| {
            let well_inside = |arc: &Curve, at: DVec3| {
                arc.distance_to(at) <= ROUNDING
                    && (arc.closest(at) / arc.length() - 0.5).abs() < 0.4
            };
            store.get(**vertex).is_ok_and(|vertex| {
                vertex.is_control_point()
                    && anywhere_on.is_some_and(|arc| well_inside(&sides[arc], vertex.point))
            })
        };
        let spare = || {
            candidates.iter().filter(|vertex| {
                store
                    .get(**vertex)
                    .is_ok_and(|vertex| vertex.is_control_point())
            })
        };
        match starts
            .iter()
            .find(fits)
            .or_else(|| spare().find(fits))
            .or_else(|| spare().find(on_arc))
        {
            Some(vertex) => {
                names.push(name_of(w, *vertex)?);
                nodes.push(*vertex);
            }
            None => names.push(w.extra_node(point)),
        }
    }
    out.text(&NODES, names.join(";"))
        .text(kinds, words.join(";"));
    // Rows refer to sides by number, so a spline counts as its spans.
    let points: Vec<DVec3> = spell(&sides, closed)
        .1
        .into_iter()
        .map(|(point, _)| point)
        .collect();
    let spelt = purlin_exchange::sides(&points, &words.join(";"), closed, DVec3::Z)
        .map(|all| all.into_iter().map(|side| side.curve).collect());
    Ok(Written {
        sides: spelt.unwrap_or(sides),
        nodes,
    })
}

/// Writes the cell Internal nodes: these Vertices, and of those that the file listed, the ones that
/// `still_on` accepts.
pub(super) fn write_internal(
    w: &Writer,
    out: &mut Out,
    needed: impl Iterator<Item = Handle<Vertex>>,
    still_on: impl Fn(Handle<Vertex>) -> bool,
) {
    let (listed, needed) = (
        out.kept(&INTERNAL_NODES).unwrap_or_default(),
        needed.filter(|_| !w.as_read),
    );
    let listed = items(&listed)
        .filter_map(|name| named_node(w, name))
        .filter(|vertex| still_on(*vertex));
    let mut seen = foldhash::HashSet::default();
    let names: Vec<String> = listed
        .chain(needed)
        .filter(|vertex| seen.insert(*vertex))
        .filter_map(|vertex| w.name(vertex))
        .collect();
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
    let mut bearers = w
        .store
        .named(name)
        .iter()
        .filter_map(|bearer| w.store.cast::<Vertex>(*bearer));
    bearers
        .next()
        .filter(|_| bearers.next().is_none())
        .map(|vertex| vertex.handle())
}
