//! Nodes, the places where they cut members, and storeys.

use purlin_core::internal::{ChainInternals, CurveInternals, SchemaLookups};
use purlin_core::{
    ControlPoints, Edge, Entity, Error, Finding, Handle, JOIN, Result, Store, Transaction, Vertex,
    View, codes,
};
use purlin_structure::internal::imprint;
use purlin_structure::{CurveMember, CurveSupport, PointSupport, Storey, SurfaceMember};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{cut_at, share_twins};

use crate::book::row::Row;
use crate::columns::*;
use crate::reader::{Known, Reader};
use crate::writer::Writer;

pub(super) fn read(tx: &mut Transaction, _: &mut Known, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    Ok(Some(
        tx.add(Vertex::at([
            row.need_number(&X)?,
            row.need_number(&Y)?,
            row.need_number(&Z)?,
        ]))?
        .entity(),
    ))
}

pub(super) fn read_storey(
    tx: &mut Transaction,
    _: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    Ok(Some(
        tx.add(Storey::at(row.need_number(&HEIGHT)?))?.entity(),
    ))
}

pub(super) fn write_storeys(w: &mut Writer) {
    for storey in w.store.all::<Storey>() {
        let mut out = w.row(&STOREYS, storey, "FL");
        out.number(&HEIGHT, storey.elevation);
        w.push(&STOREYS, Some(storey.entity()), out);
    }
}

/// Notes the internal nodes of a row, to be applied once all Edges exist.
pub(super) fn defer_internal(tx: &Transaction, known: &mut Known, row: &Row, element: Entity) {
    let nodes = row
        .spare(&INTERNAL_NODES, known.nodes(tx, row, &INTERNAL_NODES))
        .unwrap_or_default();
    if !nodes.is_empty() {
        row.keep(&INTERNAL_NODES);
        known.internal.push((
            element,
            nodes,
            row.at(&INTERNAL_NODES, Finding::error(codes::BAD_VALUE, "")),
        ));
    }
}

fn cut_member(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    node: Handle<Vertex>,
) -> Result<()> {
    let (path, point) = (tx.get(tx.get(member)?.wire)?.path(), tx.get(node)?.point);
    let chain = path.chain()?;
    let (at, vertices) = (chain.closest(point), path.vertices()?);
    // Where a rib crosses another or an Edge of its surface, there is a Vertex already.
    let is_stand_in = |own: &&Handle<Vertex>| {
        tx.get(**own)
            .is_ok_and(|own| own.name().is_none() && own.point.distance(point) <= JOIN)
    };
    match chain.point_at(at).distance(point) {
        _ if vertices.contains(&node) => Ok(()),
        _ if let Some(&other) = vertices.iter().find(is_stand_in) => tx.merge_vertices(node, other),
        gap if gap > JOIN => Err(Finding::error(
            codes::BAD_VALUE,
            format!("it is {:.1} mm from it", gap * 1e3),
        )
        .into()),
        _ => cut_at(tx, path.edges()[chain.locate(at).0].edge, node),
    }
}

fn place_in_surface(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    nodes: &[Handle<Vertex>],
) -> Result<()> {
    imprint(tx, tx.get(member)?.sheet, &[], nodes)?;
    let extent = tx.store().extent(tx.get(member)?.sheet)?;
    let outside = nodes
        .iter()
        .any(|node| tx.store().contains(*node) && !extent.contains(*node));
    if outside {
        Err(Finding::error(codes::BAD_VALUE, "it does not lie in it").into())
    } else {
        Ok(())
    }
}

/// Applies the internal nodes of curve members, or those of surfaces.
pub(super) fn apply_internal(reader: &mut Reader, surfaces: bool) {
    let (tx, known) = (&mut *reader.tx, &mut reader.known);
    for (element, nodes, place) in &known.internal {
        let apply = |tx: &mut Transaction, nodes: &[Handle<Vertex>]| {
            tx.attempt(|tx| {
                match surfaces {
                    true => place_in_surface(tx, Handle::new(*element), nodes)?,
                    false => nodes
                        .iter()
                        .try_for_each(|node| cut_member(tx, Handle::new(*element), *node))?,
                }
                tx.check()
            })
        };
        if !tx.store().contains(*element)
            || tx.store().cast::<SurfaceMember>(*element).is_some() != surfaces
            || apply(tx, nodes).is_ok()
        {
            continue;
        }
        for node in nodes {
            if let Some(cause) = apply(tx, &[*node])
                .err()
                .into_iter()
                .flat_map(Error::into_findings)
                .next()
            {
                let (store, mut finding) = (tx.store(), place.clone());
                finding.message = format!(
                    "{} is not joined to {}: {}",
                    store.label(*node),
                    store.label(*element),
                    cause.message
                );
                tx.report(finding.about(store, *element).about(store, *node));
            }
        }
    }
}

/// The middle node of an arc is only its shape, unless something else is on that node too.
pub(super) fn join_at_control_points(reader: &mut Reader) -> Result<()> {
    let (tx, mut joined) = (&mut *reader.tx, false);
    let curved = tx
        .store()
        .all::<Edge>()
        .filter_map(|edge| edge.aspect::<ControlPoints>());
    for node in curved
        .flat_map(|points| points.0.clone())
        .collect::<Vec<_>>()
    {
        while let Some(vertex) = tx
            .store()
            .cast::<Vertex>(node.entity())
            .filter(|vertex| !vertex.is_control_point())
        {
            let passes = |edge: &View<Edge>| {
                !edge.ends().contains(&node)
                    && edge.curve().is_ok_and(|c| {
                        c.distance_to(vertex.point) <= JOIN
                            && c.start()
                                .distance(vertex.point)
                                .min(c.end().distance(vertex.point))
                                > JOIN
                    })
            };
            let Some(edge) = vertex
                .users::<Edge>()
                .find(passes)
                .map(|edge| edge.handle())
            else {
                break;
            };
            if let Err(error) = tx.attempt(|tx| cut_at(tx, edge, node).and_then(|()| tx.check())) {
                let (store, cause) = (tx.store(), &error.findings()[0].message);
                let message = format!(
                    "{} is not joined to {}, which it shapes: {cause}",
                    store.label(node),
                    store.describe(edge)
                );
                tx.report(
                    Finding::warning(codes::NOT_JOINED, message)
                        .about(store, node)
                        .about(store, edge),
                );
                break;
            }
            joined = true;
        }
    }
    if joined { share_twins(tx) } else { Ok(()) }
}

/// Whether a nameless Vertex is only where a support or hinge on a line begins or ends, so that
/// reading makes it again.
fn is_incidental(store: Store<'_>, w: &Writer, vertex: View<'_, Vertex>) -> Result<bool> {
    if store.has_aspects(vertex) || w.as_read {
        return Ok(!store.has_aspects(vertex));
    }
    let [a, b] = vertex.edges().collect::<Vec<_>>()[..] else {
        return Ok(false);
    };
    let on_beam = |user: Entity| {
        store.cast::<PointSupport>(user).is_some() && super::support::is_on_beam(&w.hints(user))
    };
    let (supports, others): (Vec<Entity>, Vec<Entity>) =
        store.users(vertex).partition(|user| on_beam(*user));
    let is_partial = |path: &purlin_core::Path| {
        path.parent().is_some_and(|parent| {
            store.cast::<CurveSupport>(parent).is_some()
                || store.cast::<SurfaceMember>(parent).is_some()
        })
    };
    let paths = |edge: View<Edge>, partial: bool| {
        edge.paths()
            .filter(|path| is_partial(path) == partial)
            .map(|path| path.entity())
            .collect::<Vec<_>>()
    };
    let toward = |edge: View<Edge>| purlin_core::OrientedEdgeAspect {
        edge: edge.handle(),
        forward: edge.end == vertex.handle(),
    };
    Ok(others.len() == 2
        && paths(a, false) == paths(b, false)
        && !paths(a, false).is_empty()
        && (!supports.is_empty() || paths(a, true) != paths(b, true))
        && toward(a)
            .curve(store)?
            .joined(&toward(b).reversed().curve(store)?)
            .is_some())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for vertex in store.all::<Vertex>() {
        if !is_incidental(store, w, vertex)? {
            let mut out = w.row(&POINTS, vertex, "N");
            out.number(&X, vertex.point.x)
                .number(&Y, vertex.point.y)
                .number(&Z, vertex.point.z);
            w.push(&POINTS, Some(vertex.entity()), out);
        }
    }
    Ok(())
}

/// The name of a Vertex's node.
pub(super) fn name_of(w: &mut Writer, vertex: Handle<Vertex>) -> Result<String> {
    match w.name(vertex) {
        Some(name) => Ok(name),
        None => Ok(w.extra_node(w.store.get(vertex)?.point)),
    }
}
