//! Nodes, the places where they cut members, and storeys.
//!
//! The join length, `JOIN`, is 1 mm, and points within `SAME_POINT`, 1 µm, are the same.

use glam::DVec3;
use purlin_core::internal::{ChainInternals, CurveInternals, SchemaLookups};
use purlin_core::{
    ControlPoints, Curve, Edge, Entity, Finding, Handle, JOIN, OrientedEdgeAspect, Path, Result,
    SAME_POINT, Store, Transaction, Vertex, View, codes,
};
use purlin_exchange::{Repairs, items, nearest_facet};
use purlin_structure::internal::imprint;
use purlin_structure::{CurveMember, CurveSupport, PointSupport, Storey, SurfaceMember};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{cut_at, share_twins};

use super::point_support::is_on_beam;
use crate::book::out_row::OutRow;
use crate::book::out_table::RankedRow;
use crate::book::row::Row;
use crate::columns::{HEIGHT, INTERNAL_NODES, NAME, POINTS, STOREYS, X, Y, Z};
use crate::reader::Reader;
use crate::registry::Registry;
use crate::writer::Writer;

/// The nodes in a row's cell Internal nodes, which are still to be joined to its member.
pub(crate) struct InternalNodes {
    pub(super) member: Entity,
    pub(super) nodes: Vec<Handle<Vertex>>,
    /// An error at that cell, with no message yet, for a node that cannot be joined.
    blank_error: Finding,
}

/// The two kinds of member that have internal nodes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MemberKind {
    Curve,
    Surface,
}

impl MemberKind {
    /// The kind of an element that is one or the other.
    pub(super) fn of(store: Store<'_>, member: Entity) -> Self {
        if store.cast::<SurfaceMember>(member).is_some() {
            Self::Surface
        } else {
            Self::Curve
        }
    }
}

/// The three coordinates of a row, in m. All must be filled.
pub(super) fn read_point(row: &Row) -> Result<DVec3> {
    Ok(DVec3::new(
        row.need_number(&X)?,
        row.need_number(&Y)?,
        row.need_number(&Z)?,
    ))
}

/// Writes a point that is given in m as the three coordinates of a row.
pub(super) fn write_point(out: &mut OutRow, point: DVec3) {
    out.number(&X, point.x)
        .number(&Y, point.y)
        .number(&Z, point.z);
}

/// Reads a node, which must have a name.
pub(super) fn read(tx: &mut Transaction, _: &mut Registry, row: &Row) -> Result<Option<Entity>> {
    row.need_text(&NAME)?;
    let vertex = tx.add(Vertex::at(read_point(row)?))?;
    Ok(Some(vertex.entity()))
}

pub(super) fn read_storey(
    tx: &mut Transaction,
    _: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let storey = tx.add(Storey::at(row.need_number(&HEIGHT)?))?;
    Ok(Some(storey.entity()))
}

pub(super) fn write_storeys(writer: &mut Writer) {
    for storey in writer.store.all::<Storey>() {
        let mut out = writer.row(&STOREYS, storey, "FL");
        out.number(&HEIGHT, storey.elevation);
        writer.push(&STOREYS, Some(storey.entity()), out);
    }
}

/// Notes the internal nodes of a row, to be joined to its member once all Edges exist.
pub(super) fn defer_internal_nodes(
    tx: &Transaction,
    registry: &mut Registry,
    row: &Row,
    member: Entity,
) {
    let listed = registry.nodes(tx, row, &INTERNAL_NODES);
    // If any of the names is wrong, that is reported, and the member has no internal nodes.
    let nodes = row.tolerate(&INTERNAL_NODES, listed).unwrap_or_default();
    if !nodes.is_empty() {
        row.keep(&INTERNAL_NODES);
        let blank_error = row.at(&INTERNAL_NODES, Finding::error(codes::BAD_VALUE, ""));
        registry.internal_nodes.push(InternalNodes {
            member,
            nodes,
            blank_error,
        });
    }
}

/// Makes a node a Vertex of a curve member. It must be within the join length of the member.
///
/// ```text
///       N
/// A ---------- B    becomes    A ---- N ---- B
/// ```
fn cut_member(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    node: Handle<Vertex>,
    repairs: &Repairs,
) -> Result<()> {
    let path = tx.get(tx.get(member)?.wire)?.path();
    let point = tx.get(node)?.point;
    let chain = path.chain()?;
    let vertices = path.vertices()?;
    if vertices.contains(&node) {
        return Ok(());
    }
    // Where a rib crosses another or an Edge of its surface, there is a nameless Vertex already.
    let is_stand_in =
        |vertex: View<Vertex>| vertex.name().is_none() && vertex.point.distance(point) <= JOIN;
    if let Some(&stand_in) = vertices
        .iter()
        .find(|vertex| tx.get(**vertex).is_ok_and(is_stand_in))
    {
        return tx.merge_vertices(node, stand_in);
    }
    let distance = chain.closest(point);
    let gap = chain.point_at(distance).distance(point);
    // Flattening a surface may have moved the node, or the member, and must not part them.
    let moves = vertices
        .iter()
        .chain([&node])
        .map(|vertex| repairs.distance_moved(tx.store(), *vertex));
    if gap > JOIN + moves.fold(0.0, f64::max) {
        let message = format!("it is {:.1} mm from it", gap * 1e3);
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    let index = chain.locate(distance).curve;
    cut_at(tx, path.edges()[index].edge, node)
}

/// Makes nodes Vertices of a surface member. It is an error if one does not lie in it.
fn place_in_surface(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    nodes: &[Handle<Vertex>],
) -> Result<()> {
    imprint(tx, tx.get(member)?.sheet, &[], nodes)?;
    let extent = tx.store().extent(tx.get(member)?.sheet)?;
    let is_outside = |node: &Handle<Vertex>| tx.store().contains(*node) && !extent.contains(*node);
    if nodes.iter().any(is_outside) {
        return Err(Finding::error(codes::BAD_VALUE, "it does not lie in it").into());
    }
    Ok(())
}

/// Joins all of these nodes to a member, or none of them.
fn try_joining(
    tx: &mut Transaction,
    registry: &Registry,
    kind: MemberKind,
    member: Entity,
    nodes: &[Handle<Vertex>],
) -> Result<()> {
    let present =
        |tx: &Transaction, node: &Handle<Vertex>| registry.repairs.heir(tx.store(), *node);
    let nodes: &[Handle<Vertex>] = &nodes
        .iter()
        .map(|node| present(tx, node))
        .collect::<Vec<_>>();
    tx.attempt(|tx| {
        match kind {
            MemberKind::Surface if let Some(facets) = registry.facets_with(member) => {
                for node in nodes {
                    let facet = nearest_facet(tx.store(), &facets, tx.get(*node)?.point)?;
                    place_in_surface(tx, Handle::new(facet), &[*node])?;
                }
            }
            MemberKind::Surface => place_in_surface(tx, Handle::new(member), nodes)?,
            MemberKind::Curve => {
                for node in nodes {
                    cut_member(tx, Handle::new(member), *node, &registry.repairs)?;
                }
            }
        }
        tx.check()
    })
}

/// Joins the internal nodes of all members of one kind. Those of a member are tried all at once,
/// and if that fails one by one, with a finding for each that cannot be joined.
pub(super) fn join_internal_nodes(reader: &mut Reader, kind: MemberKind) {
    let tx = &mut *reader.tx;
    for internal in &reader.registry.internal_nodes {
        let member = internal.member;
        // A member is not in the store if its row failed after its nodes had been noted.
        if !tx.store().contains(member) || MemberKind::of(tx.store(), member) != kind {
            continue;
        }
        if try_joining(tx, &reader.registry, kind, member, &internal.nodes).is_ok() {
            continue;
        }
        for &node in &internal.nodes {
            if let Err(error) = try_joining(tx, &reader.registry, kind, member, &[node])
                && let Some(cause) = error.findings().first()
            {
                let store = tx.store();
                let mut finding = internal.blank_error.clone();
                finding.message = format!(
                    "{} is not joined to {}: {}",
                    store.label(node),
                    store.label(member),
                    cause.message
                );
                tx.report(finding.about(store, member).about(store, node));
            }
        }
    }
}

/// An Edge that a node shapes and lies on, away from its ends. `None` if there is none, or if
/// nothing else uses the node.
fn edge_to_cut_at(store: Store<'_>, node: Handle<Vertex>) -> Option<Handle<Edge>> {
    let vertex = store.cast::<Vertex>(node.entity())?;
    // A Vertex counts as a control point only if it does nothing but shape Edges.
    if vertex.is_control_point() {
        return None;
    }
    let point = vertex.point;
    let passes_through = |curve: Curve| {
        let to_nearer_end = curve
            .start()
            .distance(point)
            .min(curve.end().distance(point));
        curve.distance_to(point) <= JOIN && to_nearer_end > JOIN
    };
    let edge = vertex
        .users::<Edge>()
        .find(|edge| !edge.ends().contains(&node) && edge.curve().is_ok_and(passes_through))?;
    Some(edge.handle())
}

/// Cuts a curve at a control point that lies on it, if something else uses that node too. The
/// middle node of an arc that nothing else uses only gives the arc its shape.
pub(super) fn join_at_control_points(tx: &mut Transaction) -> Result<()> {
    let nodes: Vec<Handle<Vertex>> = tx
        .store()
        .all::<Edge>()
        .filter_map(|edge| edge.aspect::<ControlPoints>())
        .flat_map(|ControlPoints(points)| points.iter().copied())
        .collect();
    let mut has_cut = false;
    for node in nodes {
        while let Some(edge) = edge_to_cut_at(tx.store(), node) {
            let outcome = tx.attempt(|tx| {
                cut_at(tx, edge, node)?;
                tx.check()
            });
            if let Err(error) = outcome {
                let store = tx.store();
                let message = format!(
                    "{} is not joined to {}, which it shapes: {}",
                    store.label(node),
                    store.describe(edge),
                    error.findings()[0].message
                );
                let finding = Finding::warning(codes::NOT_JOINED, message);
                tx.report(finding.about(store, node).about(store, edge));
                break;
            }
            has_cut = true;
        }
    }
    if has_cut {
        share_twins(tx)?;
    }
    Ok(())
}

/// The paths that use an Edge, in two groups.
#[derive(Default)]
struct PathsOnEdge {
    /// The paths of line supports and of hinges along a surface, whose rows can end between nodes.
    partial: Vec<Entity>,
    others: Vec<Entity>,
}

impl PathsOnEdge {
    fn of(store: Store<'_>, edge: View<'_, Edge>) -> Self {
        let is_partial = |path: &Path| {
            path.parent().is_some_and(|parent| {
                store.cast::<CurveSupport>(parent).is_some()
                    || store.cast::<SurfaceMember>(parent).is_some()
            })
        };
        let mut paths = Self::default();
        for path in edge.paths() {
            if is_partial(&path) {
                paths.partial.push(path.entity());
            } else {
                paths.others.push(path.entity());
            }
        }
        paths
    }
}

/// Whether a Vertex needs no node, since reading makes it again. That is so if it has no name or
/// other aspect, and either the topology is as it was read, or the Vertex is only where a support
/// on a beam is, or where a support or hinge on a line begins or ends.
fn is_incidental(writer: &Writer, vertex: View<'_, Vertex>) -> Result<bool> {
    let store = writer.store;
    if store.has_aspects(vertex) {
        return Ok(false);
    }
    // This means that the file's rows still give the topology, with no further nodes.
    if writer.topology_as_read || writer.shells.makes_again(vertex) {
        return Ok(true);
    }
    let [first, second] = vertex.edges().collect::<Vec<_>>()[..] else {
        return Ok(false);
    };
    let is_support_on_beam = |user: &Entity| {
        store.cast::<PointSupport>(*user).is_some() && is_on_beam(&writer.hints(*user))
    };
    let (supports, other_users): (Vec<Entity>, Vec<Entity>) =
        store.users(vertex).partition(is_support_on_beam);
    // Besides those supports, only its two Edges may use it.
    if other_users.len() != 2 {
        return Ok(false);
    }
    let before = PathsOnEdge::of(store, first);
    let after = PathsOnEdge::of(store, second);
    let is_inside_lines = before.others == after.others && !before.others.is_empty();
    let marks_something = !supports.is_empty() || before.partial != after.partial;
    if !is_inside_lines || !marks_something {
        return Ok(false);
    }
    // One curve must be able to stand for both Edges.
    let toward_vertex = |edge: View<Edge>| OrientedEdgeAspect {
        edge: edge.handle(),
        forward: edge.end == vertex.handle(),
    };
    let arriving = toward_vertex(first).curve(store)?;
    let leaving = toward_vertex(second).reversed().curve(store)?;
    Ok(arriving.joined(&leaving).is_some())
}

/// Writes a node for each Vertex that needs one.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for vertex in writer.store.all::<Vertex>() {
        if !is_incidental(writer, vertex)? {
            let mut out = writer.row(&POINTS, vertex, "N");
            write_point(&mut out, vertex.point);
            writer.push(&POINTS, Some(vertex.entity()), out);
        }
    }
    Ok(())
}

/// The name of a Vertex's node. One that was left out as incidental gets an extra node.
pub(super) fn name_of(writer: &mut Writer, vertex: Handle<Vertex>) -> Result<String> {
    match writer.name(vertex) {
        Some(name) => Ok(name),
        None => Ok(writer.extra_node(writer.store.get(vertex)?.point)),
    }
}

/// The name of a node at a point of a member where the model has no Vertex. It is added to the cell
/// Internal nodes of the member, whose row has been written.
pub(super) fn new_internal_node(writer: &mut Writer, member: Entity, point: DVec3) -> String {
    let node = writer.extra_node(point);
    // The row of a surface of facets is written last, and as it was read.
    writer.needs_facets |= writer.shells.covers(member);
    let name = writer.name(member);
    let Some(line) = writer
        .lines
        .get_mut(&member)
        .and_then(|lines| lines.first_mut())
    else {
        return node;
    };
    if line.kind.is_member() {
        line.joints.push(line.chain.closest(point));
    }
    let sheet = line.kind.sheet();
    for RankedRow { row, .. } in &mut writer.table(sheet.name).rows {
        let list = row
            .written(&INTERNAL_NODES)
            .unwrap_or_default()
            .into_owned();
        if row.written(&NAME).as_deref() == name.as_deref()
            && items(&list).all(|listed| listed != node)
        {
            let names: Vec<&str> = items(&list).chain([&*node]).collect();
            row.text(&INTERNAL_NODES, names.join(";"));
        }
    }
    node
}

/// Whether a Vertex is at a point, within the distance at which points are the same.
pub(super) fn is_at(store: Store<'_>, vertex: Handle<Vertex>, point: DVec3) -> bool {
    store
        .get(vertex)
        .is_ok_and(|vertex| vertex.point.distance(point) <= SAME_POINT)
}
