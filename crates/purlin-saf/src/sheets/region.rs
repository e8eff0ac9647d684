//! What lies in a surface: openings, regions and internal edges.

use foldhash::{HashMap, HashSet};
use purlin_core::{
    Curve, Edge, Entity, Handle, JOIN, OrientedEdgeAspect, Result, Sheet, Transaction, Vertex,
    View, Wire,
};
use purlin_exchange::plain_thickness;
use purlin_loads::internal::TraceInternals;
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals, imprint};
use purlin_structure::{
    Body, CurveMember, DefinedSurface, InternalEdge, StructureEdits, SurfaceMember,
    SurfaceMemberModifier, SurfaceMemberOpening, SurfaceType,
};
use purlin_topology::internal::{Region, boundary, intersection, outline, runs, signed_area};

use super::geometry::{Drawn, Written, write_path};
use super::line::{Line, LineKind};
use super::surface::{LEVELS, facing, flipped, read_type, write_area};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::{Known, Reader};
use crate::writer::Writer;

fn read_outline(
    tx: &mut Transaction,
    known: &Known,
    row: &Row,
) -> Result<(Handle<SurfaceMember>, Vec<OrientedEdgeAspect>, Vec<Curve>)> {
    let (member, drawn) = (
        known.one(row, &SURFACE)?,
        Drawn::read(tx, known, row, &EDGES)?,
    );
    let sides = drawn.curves();
    row.derived(
        &AREA,
        purlin_core::Cell::Number(
            Region::bounded_by(&sides).map_or(0.0, |region| signed_area(&region.boundary)),
        ),
    );
    Ok((member, drawn.edges(tx)?, sides))
}

pub(super) fn read_opening(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (member, edges, sides) = read_outline(tx, known, row)?;
    let opening = tx.add_opening(member, &edges)?.entity();
    known.sides.insert(opening, sides);
    Ok(Some(opening))
}

/// A region is aligned with the top, the middle or the bottom of its member, and its eccentricity
/// counts from there.
pub(super) fn read_modifier(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let ((member, edges, sides), mut body) = (read_outline(tx, known, row)?, Body::default());
    let surface = DefinedSurface::of(tx.store(), member)?;
    body.surface_type = read_type(tx, known, row, &surface.plane());
    body.placement = row.choice(&SYSTEM_PLANE, LEVELS)?.unwrap_or_default();
    let level = tx
        .get(member)?
        .body
        .height_of(body.placement, surface.place_of(sides[0].start()));
    body.offset = level.unwrap_or(tx.get(member)?.body.offset) + row.number_or_zero(&EZ)?;
    let modifier = tx.add_modifier(member, &edges, body)?.entity();
    known.sides.insert(modifier, sides);
    Ok(Some(modifier))
}

/// Imprints all internal edges of each surface at once. What fails here is tried again, and
/// reported, by its row.
pub(super) fn imprint_internal_edges(reader: &mut Reader) {
    let mut lines: Vec<(Handle<SurfaceMember>, Vec<Drawn>)> = Vec::new();
    let mut places = HashMap::default();
    for (table, index) in reader.rows(&CURVE_EDGES) {
        let row = Row::new(table, &table.lines[index]);
        if let (Ok(member), Ok(drawn)) = (
            reader.known.one(&row, &SURFACE),
            Drawn::read(reader.tx, &reader.known, &row, &SEGMENTS),
        ) {
            let place = *places
                .entry(member)
                .or_insert_with(|| (lines.push((member, Vec::new())), lines.len() - 1).1);
            lines[place].1.push(drawn);
        }
    }
    for (member, drawn) in lines {
        let _left_to_the_rows = reader.tx.attempt(|tx| {
            let edges: Vec<Vec<OrientedEdgeAspect>> = drawn
                .iter()
                .map(|drawn| drawn.edges(tx))
                .collect::<Result<_>>()?;
            let pieces = imprint(
                tx,
                tx.get(member)?.sheet,
                &edges
                    .concat()
                    .iter()
                    .map(|used| used.edge)
                    .collect::<Vec<_>>(),
                &[],
            )?;
            tx.clear_unused(pieces).and_then(|()| tx.check())
        });
    }
}

/// The Edges of a surface that lead along a curve from one Vertex to another.
fn walk(
    tx: &Transaction,
    sheet: Handle<Sheet>,
    [mut at, end]: [Handle<Vertex>; 2],
    curve: &Curve,
) -> Option<Vec<OrientedEdgeAspect>> {
    let (store, mut edges, mut reached) = (tx.store(), Vec::new(), 0.0);
    while at != end || edges.is_empty() {
        let onward = |edge: View<'_, Edge>| {
            let used = OrientedEdgeAspect {
                edge: edge.handle(),
                forward: edge.start == at,
            };
            let own = used.curve(store).ok()?;
            let follows = [0.25, 1.0].iter().all(|share| {
                own.point_at(share * own.length())
                    .distance(curve.point_at(reached + share * own.length()))
                    <= 2.0 * JOIN
            });
            let held = edge
                .faces()
                .any(|face| store.holders(face).any(|holder| holder == sheet.entity()));
            (follows
                && held
                && reached + own.length() <= curve.length() + 2.0 * JOIN
                && edges
                    .last()
                    .is_none_or(|last: &OrientedEdgeAspect| last.edge != used.edge))
            .then_some((used, own.length()))
        };
        let (used, length) = store.get(at).ok()?.edges().find_map(onward)?;
        (at, reached) = (used.ends(store).ok()?[1], reached + length);
        edges.push(used);
    }
    Some(edges)
}

pub(super) fn read_internal_edge(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (member, drawn) = (
        known.one::<SurfaceMember>(row, &SURFACE)?,
        Drawn::read(tx, known, row, &SEGMENTS)?,
    );
    let sheet = tx.get(member)?.sheet;
    let walked: Option<Vec<_>> = drawn
        .sides
        .iter()
        .map(|side| {
            walk(
                tx,
                sheet,
                side.ends.map(|end| drawn.nodes[end]),
                &side.curve,
            )
        })
        .collect();
    let edges = walked
        .as_ref()
        .map_or_else(|| drawn.edges(tx), |walked| Ok(walked.concat()))?;
    let wire = tx.add(Wire::new(edges.iter().copied()))?;
    let line = tx.add(InternalEdge::new(member, wire))?.entity();
    if walked.is_none() {
        imprint(
            tx,
            sheet,
            &edges.iter().map(|used| used.edge).collect::<Vec<_>>(),
            &[],
        )?;
    }
    known.sides.insert(line, drawn.curves());
    Ok(Some(line))
}

/// Writes the outline of a region: the file's, even beyond the member, as long as it still marks
/// out the same Faces.
fn write_outline(
    w: &mut Writer,
    out: &mut Out,
    surface: &DefinedSurface,
    sheet: Handle<Sheet>,
    owner: Entity,
) -> Result<Written> {
    let faces = &w.store.get(sheet)?.value().faces;
    let mut cycles = outline(w.store, faces)?.into_iter();
    let outer = cycles.next().unwrap_or_default();
    if let Some(drawn) = Drawn::as_read(w, out, &EDGES) {
        let flat = purlin_loads::Trace::along(
            &drawn
                .curves()
                .iter()
                .map(|side| surface.plane().flatten_curve(side))
                .collect::<Vec<_>>(),
        )
        .outline()?;
        let (own, whole) = (
            surface.flat_boundary(faces)?,
            surface.flat_boundary(&surface.sheet.faces)?,
        );
        let covers = |other: &[Curve]| {
            (signed_area(&intersection(&flat, other)) - signed_area(&own)).abs() <= 1e-6
        };
        let is_flat = drawn
            .sides
            .iter()
            .all(|side| surface.plane().height(side.curve.middle()).abs() <= 2.0 * JOIN);
        let inside = (signed_area(&flat) - signed_area(&own)).abs() <= 1e-6;
        if is_flat && !inside && covers(&own) && covers(&whole) {
            return drawn.write(w, out);
        }
    }
    if cycles.next().is_some() {
        w.losses.convert(
            "a region with a hole is written by its outer boundary",
            owner,
        );
    }
    write_path(w, out, &outer, &EDGES)
}

/// Writes all that lies in a surface, and returns the Vertices that those rows and its outline
/// name.
pub(super) fn write<'w>(
    w: &mut Writer<'w>,
    member: View<'w, SurfaceMember>,
    surface: &DefinedSurface,
    holes: &[Vec<OrientedEdgeAspect>],
    corners: Vec<Handle<Vertex>>,
) -> Result<HashSet<Handle<Vertex>>> {
    let (store, name) = (w.store, w.name(member).unwrap_or_default());
    let mut named: HashSet<Handle<Vertex>> = corners.into_iter().collect();
    let mut drawn: HashSet<Handle<Edge>> = boundary(store, &surface.sheet.faces)?
        .iter()
        .map(|used| used.edge)
        .collect();
    let mut finish = |w: &mut Writer<'w>,
                      mut out: Out<'w>,
                      written: Written,
                      kind: LineKind,
                      element: Option<Entity>| {
        let (sheet, own) = (
            kind.sheet(),
            out.written(&NAME).unwrap_or_default().into_owned(),
        );
        if kind != LineKind::Internal {
            write_area(&mut out, &written.sides);
        }
        if kind == LineKind::Region {
            w.regions
                .entry(member.entity())
                .or_default()
                .push((own.clone(), written.sides.clone()));
        }
        w.lines
            .entry(member.entity())
            .or_default()
            .extend(Line::all(kind, &own, &name, &written.sides));
        named.extend(written.nodes);
        out.text(&SURFACE, &name);
        w.push(sheet, element, out);
    };
    for opening in member.users::<SurfaceMemberOpening>() {
        let mut out = w.row(&OPENINGS, opening, "O");
        let written = write_outline(w, &mut out, surface, opening.sheet, opening.entity())?;
        drawn.extend(
            boundary(store, &store.get(opening.sheet)?.faces)?
                .iter()
                .map(|used| used.edge),
        );
        finish(w, out, written, LineKind::Opening, Some(opening.entity()));
    }
    for hole in holes {
        let mut out = w.labelled(&OPENINGS, None, "O");
        let written = write_path(w, &mut out, hole, &EDGES)?;
        w.losses
            .convert("a hole in a Face is written as an opening", member);
        finish(w, out, written, LineKind::Opening, None);
    }
    let mut modifiers: Vec<_> = member.users::<SurfaceMemberModifier>().collect();
    let places: Vec<Entity> = modifiers.iter().map(|modifier| modifier.entity()).collect();
    // A later row wins where regions overlap.
    modifiers.sort_by_key(|modifier| modifier.priority);
    for (modifier, place) in modifiers.into_iter().zip(places) {
        let mut out = w.row(&REGIONS, modifier, "R");
        let written = write_outline(w, &mut out, surface, modifier.sheet, modifier.entity())?;
        write_modifier(w, &mut out, modifier, surface, &written.sides)?;
        drawn.extend(
            boundary(store, &store.get(modifier.sheet)?.faces)?
                .iter()
                .map(|used| used.edge),
        );
        finish(w, out, written, LineKind::Region, Some(place));
    }
    for line in member.users::<InternalEdge>() {
        let (mut out, edges) = (
            w.row(&CURVE_EDGES, line, "ES"),
            &store.get(line.wire)?.value().edges,
        );
        let written = write_path(w, &mut out, edges, &SEGMENTS)?;
        drawn.extend(edges.iter().map(|used| used.edge));
        finish(w, out, written, LineKind::Internal, Some(line.entity()));
    }
    let mut rib_nodes = Vec::new();
    for rib in member.users::<CurveMember>().filter(|rib| {
        w.lines
            .get(&rib.entity())
            .is_some_and(|lines| lines[0].kind == LineKind::Rib)
    }) {
        let path = store.get(rib.wire)?.path();
        drawn.extend(path.edges().iter().map(|used| used.edge));
        rib_nodes.extend(path.vertices()?);
    }
    let connections: Vec<Handle<Edge>> = store
        .extent(member.sheet)?
        .edges
        .into_iter()
        .filter(|edge| !w.as_read && !drawn.contains(edge))
        .collect();
    for run in runs(store, &connections)? {
        let mut out = w.labelled(&CURVE_EDGES, None, "ES");
        let written = write_path(w, &mut out, &run, &SEGMENTS)?;
        finish(w, out, written, LineKind::Internal, None);
    }
    named.extend(rib_nodes);
    Ok(named)
}

fn write_modifier(
    w: &mut Writer,
    out: &mut Out,
    modifier: View<'_, SurfaceMemberModifier>,
    surface: &DefinedSurface,
    sides: &[Curve],
) -> Result<()> {
    let (body, parent, facing) = (
        &modifier.body,
        &w.store.get(modifier.member)?.value().body,
        facing(surface),
    );
    let start = sides
        .first()
        .map_or(glam::DVec2::ZERO, |side| surface.place_of(side.start()));
    let eccentricity = body.offset
        - parent
            .height_of(body.placement, start)
            .unwrap_or(parent.offset);
    out.choice(&SYSTEM_PLANE, LEVELS, flipped(body.placement, facing))
        .number(&EZ, (eccentricity * facing * 1e12).round() / 1e12);
    let Some(made_of) = &body.surface_type else {
        return Ok(());
    };
    if matches!(
        made_of,
        SurfaceType::Tapered { .. } | SurfaceType::Radial { .. }
    ) {
        w.losses.lose_behaviour(
            "a region of varying thickness, which is written with the thickness at a point inside \
             it",
            modifier,
        );
    }
    let inside = surface.place_of(Region::of_sheet(w.store.get(modifier.sheet)?)?.inner_point());
    out.number(
        &THICKNESS,
        plain_thickness(&mut w.losses, made_of, inside, modifier.entity()),
    );
    made_of
        .material()
        .and_then(|material| w.name(material))
        .into_iter()
        .for_each(|name| _ = out.text(&MATERIAL, name));
    Ok(())
}
