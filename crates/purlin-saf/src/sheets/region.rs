//! What lies in a surface: openings, regions and internal edges.
//!
//! The join length, `JOIN`, is 1 mm, and a curve within `IN_PLANE`, 2 mm, of a plane lies in it.

use foldhash::{HashMap, HashSet};
use glam::DVec2;
use purlin_core::{
    Curve, Edge, Entity, Handle, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet,
    Transaction, Vertex, View, Wire,
};
use purlin_exchange::{join_loose, lay_on, mark_out, plain_thickness, walk};
use purlin_loads::Trace;
use purlin_loads::internal::TraceInternals;
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals, imprint};
use purlin_structure::{
    Body, CurveMember, DefinedSurface, InternalEdge, PlacementSurface, StructureEdits,
    SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening, SurfaceType,
};
use purlin_topology::internal::{Region, boundary, intersection, outline, runs, signed_area};

use super::geometry::{Drawn, PathKind, Written, area_cell, edges_of, flattened, write_path};
use super::line::{Line, LineKind};
use super::surface::{IN_PLANE, LEVELS};
use super::surface_axes::{facing, level_in_file};
use super::thickness;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    AREA, CURVE_EDGES, EZ, NAME, NODES, OPENINGS, REGIONS, SURFACE, SYSTEM_PLANE, THICKNESS,
};
use crate::reader::Reader;
use crate::registry::Registry;
use crate::writer::{Writer, WrittenRegion};

/// Two outlines whose areas differ by no more than this, 1 mm², mark out the same.
const SAME_AREA: f64 = 1e-6;

/// The outline of an opening or a region, whose Edges have been added.
struct AddedOutline {
    member: Handle<SurfaceMember>,
    drawn: Drawn,
    /// The member with the Edges round the outline, or each facet with those round its part.
    parts: Vec<(Handle<SurfaceMember>, Vec<OrientedEdgeAspect>)>,
}

impl AddedOutline {
    /// Reads the surface member that a row names and the outline in it, and adds the Edges.
    fn read(tx: &mut Transaction, registry: &Registry, row: &Row) -> Result<Self> {
        let member: Handle<SurfaceMember> = registry.one(row, &SURFACE)?;
        let drawn = Drawn::read(tx, registry, row, PathKind::Closed)?;
        let sides = drawn.curves();
        // The stated area is not used, and is carried along only if it differs from this one.
        row.derived(&AREA, area_cell(&sides));
        let parts = match registry.facets_with(member.entity()) {
            Some(facets) => mark_out(tx, &facets, &drawn.nodes, &sides)?,
            None => vec![(member, drawn.add_edges(tx)?)],
        };
        Ok(Self {
            member,
            drawn,
            parts,
        })
    }

    /// Notes the elements that have been made of the parts, and the sides for the rows that refer
    /// to them by number.
    fn enter(
        &self,
        tx: &mut Transaction,
        registry: &mut Registry,
        pieces: Vec<Entity>,
    ) -> Result<Option<Entity>> {
        join_loose(tx, tx.get(self.member)?.sheet, &self.drawn.loose);
        let first = registry.enter_pieces(self.member.entity(), pieces);
        if let Some(first) = first {
            self.drawn.enter(registry, first);
        }
        Ok(first)
    }
}

/// Reads an opening.
pub(super) fn read_opening(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let outline = AddedOutline::read(tx, registry, row)?;
    let mut openings = Vec::new();
    for (member, edges) in &outline.parts {
        openings.push(tx.add_opening(*member, edges)?.entity());
    }
    outline.enter(tx, registry, openings)
}

/// Reads a region. It is aligned with the top, the middle or the bottom of its member, taken at the
/// start of the outline. Its eccentricity counts from that level along the file's z, which is the
/// member's T.
pub(super) fn read_modifier(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let outline = AddedOutline::read(tx, registry, row)?;
    let mut modifiers = Vec::new();
    for (member, edges) in &outline.parts {
        let surface = DefinedSurface::of(tx.store(), *member)?;
        let mut body = Body::default();
        body.surface_type = thickness::read(tx, registry, row, surface.plane());
        // An empty cell means the middle.
        body.placement = row.choice(&SYSTEM_PLANE, LEVELS)?.unwrap_or_default();
        let start = surface.place_of(outline.drawn.sides[0].curve.start());
        let level = height_of_level(&tx.get(*member)?.body, body.placement, start);
        body.offset = level + row.number_or_zero(&EZ)?;
        modifiers.push(tx.add_modifier(*member, edges, body)?.entity());
    }
    if modifiers.len() > 1 {
        row.drop_repeated_notes();
    }
    outline.enter(tx, registry, modifiers)
}

/// How far a level of a member is from its Sheet along T, in m, at a place along R and S. A member
/// of unknown thickness has all its levels at its offset.
fn height_of_level(body: &Body, level: PlacementSurface, place: DVec2) -> f64 {
    body.height_of(level, place).unwrap_or(body.offset)
}

/// Imprints all internal edges of each surface at once. What fails here is tried again, and
/// reported, by its row.
pub(super) fn imprint_internal_edges(reader: &mut Reader) {
    // The surfaces stay in the order of their first rows.
    let mut by_surface: Vec<(Handle<SurfaceMember>, Vec<Drawn>)> = Vec::new();
    let mut places = HashMap::default();
    for (table, index) in reader.rows(&CURVE_EDGES) {
        let row = Row::new(table, index);
        // A repair is left to its row, which reports it, and so is a line on facets.
        if let Ok(member) = reader.registry.one::<SurfaceMember>(&row, &SURFACE)
            && reader.registry.first_facet(member.entity()).is_none()
            && Drawn::mended(reader.tx, &reader.registry, &row, PathKind::Open)
                .is_ok_and(|(_, path)| path.is_as_listed())
            && let Ok(drawn) = Drawn::read(reader.tx, &reader.registry, &row, PathKind::Open)
        {
            let place = *places.entry(member).or_insert(by_surface.len());
            match by_surface.get_mut(place) {
                Some((_, lines)) => lines.push(drawn),
                None => by_surface.push((member, vec![drawn])),
            }
        }
    }
    for (member, lines) in by_surface {
        // An attempt that fails leaves the model as it was.
        let _left_to_the_rows = reader.tx.attempt(|tx| imprint_lines(tx, member, &lines));
    }
}

/// Cuts the Faces of a member along lines, and clears away the pieces of them that it does not use.
fn imprint_lines(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    lines: &[Drawn],
) -> Result<()> {
    let mut edges = Vec::new();
    for line in lines {
        edges.extend(line.add_edges(tx)?.iter().map(|used| used.edge));
    }
    let pieces = imprint(tx, tx.get(member)?.sheet, &edges, &[])?;
    tx.clear_unused(pieces)?;
    tx.check()
}

/// Imprints an internal edge on the facets of a surface, as a line in each that it passes.
fn lay_internal_edge(
    tx: &mut Transaction,
    facets: &[Entity],
    drawn: &Drawn,
) -> Result<Vec<Entity>> {
    let laid = lay_on(tx, facets, &drawn.nodes, &drawn.curves())?;
    let mut lines = Vec::new();
    for in_facet in laid.chunk_by(|(a, _), (b, _)| a == b) {
        let (facet, _) = in_facet[0];
        let edges: Vec<Handle<Edge>> = in_facet.iter().map(|(_, edge)| *edge).collect();
        for run in runs(tx.store(), &edges)? {
            let wire = tx.add(Wire::new(run))?;
            lines.push(
                tx.add(InternalEdge::new(Handle::new(facet), wire))?
                    .entity(),
            );
        }
    }
    Ok(lines)
}

/// Reads an internal edge. It runs along the Edges that its surface has there, and is imprinted if
/// there are none.
pub(super) fn read_internal_edge(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let member = registry.one::<SurfaceMember>(row, &SURFACE)?;
    let drawn = Drawn::read(tx, registry, row, PathKind::Open)?;
    if let Some(facets) = registry.facets_with(member.entity()) {
        let lines = lay_internal_edge(tx, &facets, &drawn)?;
        let first = registry.enter_pieces(member.entity(), lines);
        let first = first.ok_or_else(|| row.bad(&NODES, "gives no line on its surface"))?;
        drawn.enter(registry, first);
        return Ok(Some(first));
    }
    let sheet = tx.get(member)?.sheet;
    let is_in_sheet = |edge: View<'_, Edge>| {
        let mut holders = edge.faces().flat_map(|face| edge.store().holders(face));
        holders.any(|holder| holder == sheet.entity())
    };
    let walked: Option<Vec<_>> = drawn
        .sides
        .iter()
        .map(|side| {
            walk(
                tx.store(),
                side.ends.map(|end| drawn.nodes[end]),
                &side.curve,
                is_in_sheet,
            )
        })
        .collect();
    let edges = match &walked {
        Some(walked) => walked.concat(),
        None => drawn.add_edges(tx)?,
    };
    let wire = tx.add(Wire::new(edges.iter().copied()))?;
    let line = tx.add(InternalEdge::new(member, wire))?.entity();
    if walked.is_none() {
        imprint(tx, sheet, &edges_of(&edges), &[])?;
    }
    drawn.enter(registry, line);
    Ok(Some(line))
}

/// Whether an outline reaches beyond a surface, and within it marks out just these Faces.
fn overhangs_and_marks_out(
    drawn: &Drawn,
    surface: &DefinedSurface,
    faces: &[OrientedFaceAspect],
) -> Result<bool> {
    let outline = Trace::along(&flattened(surface, &drawn.curves())).outline()?;
    let marked = surface.flat_boundary(faces)?;
    let whole = surface.flat_boundary(&surface.sheet.faces)?;
    let has_marked_area =
        |region: &[Curve]| (signed_area(region) - signed_area(&marked)).abs() <= SAME_AREA;
    let is_in_plane = drawn
        .sides
        .iter()
        .all(|side| surface.plane().height(side.curve.middle()).abs() <= IN_PLANE);
    Ok(is_in_plane
        && !has_marked_area(&outline)
        && has_marked_area(&intersection(&outline, &marked))
        && has_marked_area(&intersection(&outline, &whole)))
}

/// Writes the outline of an opening or a region. If the file's outline reaches beyond the member
/// and still marks out the same Faces, it is written again. Otherwise the outer boundary of the
/// Faces is written.
fn write_outline(
    writer: &mut Writer,
    out: &mut OutRow,
    surface: &DefinedSurface,
    sheet: Handle<Sheet>,
    owner: Entity,
) -> Result<Written> {
    let faces = &writer.store.get(sheet)?.value().faces;
    // The outer boundary comes first, and then any holes.
    let mut cycles = outline(writer.store, faces)?.into_iter();
    let outer = cycles.next().unwrap_or_default();
    if let Some(drawn) = Drawn::as_read(writer, out, PathKind::Closed)
        && overhangs_and_marks_out(&drawn, surface, faces)?
    {
        return drawn.write(writer, out);
    }
    if cycles.next().is_some() {
        writer.losses.convert(
            "a region with a hole is written by its outer boundary",
            owner,
        );
    }
    write_path(writer, out, &outer, PathKind::Closed)
}

/// Writes the rows of what lies in one surface member.
struct Contents<'a, 'w> {
    writer: &'a mut Writer<'w>,
    member: View<'w, SurfaceMember>,
    surface: &'a DefinedSurface<'w>,
    surface_name: String,
    /// The Vertices that the rows so far name.
    named: HashSet<Handle<Vertex>>,
    /// The Edges that the rows so far draw.
    drawn: HashSet<Handle<Edge>>,
}

/// Writes all that lies in a surface. Returns the Vertices that those rows name, with the `corners`
/// of its own outline.
pub(super) fn write<'w>(
    writer: &mut Writer<'w>,
    member: View<'w, SurfaceMember>,
    surface: &DefinedSurface<'w>,
    holes: &[Vec<OrientedEdgeAspect>],
    corners: Vec<Handle<Vertex>>,
) -> Result<HashSet<Handle<Vertex>>> {
    let mut contents = Contents {
        surface_name: writer.name(member).unwrap_or_default(),
        writer,
        member,
        surface,
        named: corners.into_iter().collect(),
        drawn: HashSet::default(),
    };
    contents.note_boundary(member.sheet)?;
    contents.write_openings(holes)?;
    contents.write_regions()?;
    contents.write_internal_edges()?;
    contents.note_ribs()?;
    contents.write_remaining_edges()?;
    Ok(contents.named)
}

impl<'w> Contents<'_, 'w> {
    /// Counts the Edges around a Sheet as drawn.
    fn note_boundary(&mut self, sheet: Handle<Sheet>) -> Result<()> {
        let store = self.writer.store;
        let edges = boundary(store, &store.get(sheet)?.faces)?;
        self.drawn.extend(edges.iter().map(|used| used.edge));
        Ok(())
    }

    /// Adds a row whose path has been written, and notes its lines for others to refer to. `out`
    /// has its name already, and `element` only decides its place in the sheet and what findings
    /// are about.
    fn push(
        &mut self,
        mut out: OutRow<'w>,
        path: Written,
        kind: LineKind,
        element: Option<Entity>,
    ) {
        let member = self.member.entity();
        let name = out.written(&NAME).unwrap_or_default().into_owned();
        if kind != LineKind::Internal {
            out.derived(&AREA, area_cell(&path.sides));
        }
        let lines = Line::all(kind, &name, &self.surface_name, &path.sides);
        self.writer.lines.entry(member).or_default().extend(lines);
        if kind == LineKind::Region {
            let region = WrittenRegion {
                name,
                sides: path.sides,
            };
            self.writer.regions.entry(member).or_default().push(region);
        }
        self.named.extend(path.nodes);
        out.text(&SURFACE, &self.surface_name);
        self.writer.push(kind.sheet(), element, out);
    }

    /// Writes the member's openings, and then one for each hole in its Faces.
    fn write_openings(&mut self, holes: &[Vec<OrientedEdgeAspect>]) -> Result<()> {
        for opening in self.member.users::<SurfaceMemberOpening>() {
            let mut out = self.writer.row(&OPENINGS, opening, "O");
            let path = write_outline(
                self.writer,
                &mut out,
                self.surface,
                opening.sheet,
                opening.entity(),
            )?;
            self.note_boundary(opening.sheet)?;
            self.push(out, path, LineKind::Opening, Some(opening.entity()));
        }
        for hole in holes {
            let mut out = self.writer.labelled(&OPENINGS, None, "O");
            let path = write_path(self.writer, &mut out, hole, PathKind::Closed)?;
            self.writer
                .losses
                .convert("a hole in a Face is written as an opening", self.member);
            self.push(out, path, LineKind::Opening, None);
        }
        Ok(())
    }

    /// Writes the regions. A later row wins where they overlap, so the rows must come by rising
    /// priority. Rows are ordered by the id of the element that they are pushed with, so the n-th
    /// region by priority is pushed with the entity of the n-th of the member's regions.
    fn write_regions(&mut self) -> Result<()> {
        let mut modifiers: Vec<_> = self.member.users::<SurfaceMemberModifier>().collect();
        let places: Vec<Entity> = modifiers.iter().map(|modifier| modifier.entity()).collect();
        modifiers.sort_by_key(|modifier| modifier.priority);
        for (modifier, place) in modifiers.into_iter().zip(places) {
            let mut out = self.writer.row(&REGIONS, modifier, "R");
            let path = write_outline(
                self.writer,
                &mut out,
                self.surface,
                modifier.sheet,
                modifier.entity(),
            )?;
            write_body(self.writer, &mut out, modifier, self.surface, &path.sides)?;
            self.note_boundary(modifier.sheet)?;
            self.push(out, path, LineKind::Region, Some(place));
        }
        Ok(())
    }

    fn write_internal_edges(&mut self) -> Result<()> {
        for line in self.member.users::<InternalEdge>() {
            let mut out = self.writer.row(&CURVE_EDGES, line, "ES");
            let edges = &self.writer.store.get(line.wire)?.value().edges;
            let path = write_path(self.writer, &mut out, edges, PathKind::Open)?;
            self.drawn.extend(edges.iter().map(|used| used.edge));
            self.push(out, path, LineKind::Internal, Some(line.entity()));
        }
        Ok(())
    }

    /// Counts the Edges and Vertices of the members that were written as ribs as drawn and named.
    fn note_ribs(&mut self) -> Result<()> {
        for rib in self.member.users::<CurveMember>() {
            let lines = self.writer.lines.get(&rib.entity());
            // A curve member that has been written has exactly one line.
            if lines.is_some_and(|lines| lines[0].kind == LineKind::Rib) {
                let path = self.writer.store.get(rib.wire)?.path();
                self.drawn.extend(path.edges().iter().map(|used| used.edge));
                self.named.extend(path.vertices()?);
            }
        }
        Ok(())
    }

    /// Writes internal edges along the member's Edges that no row draws, so that what meets it
    /// there stays connected. None is needed while the file's rows still give the topology.
    fn write_remaining_edges(&mut self) -> Result<()> {
        let store = self.writer.store;
        if self.writer.topology_as_read {
            return Ok(());
        }
        let edges = store.extent(self.member.sheet)?.edges;
        let remaining: Vec<Handle<Edge>> = edges
            .into_iter()
            .filter(|edge| !self.drawn.contains(edge))
            .collect();
        for run in runs(store, &remaining)? {
            let mut out = self.writer.labelled(&CURVE_EDGES, None, "ES");
            let path = write_path(self.writer, &mut out, &run, PathKind::Open)?;
            self.push(out, path, LineKind::Internal, None);
        }
        Ok(())
    }
}

/// An eccentricity in m to 12 decimals, which takes the rounding off a difference of levels.
pub(super) fn rounded_eccentricity(eccentricity: f64) -> f64 {
    const STEPS_PER_METRE: f64 = 1e12;
    (eccentricity * STEPS_PER_METRE).round() / STEPS_PER_METRE
}

/// Writes a region's level, eccentricity, thickness and material. The eccentricity counts along the
/// file's z from the same level of the member, taken at the start of the outline. `facing` is 1 if
/// that z is T, and -1 if it is the opposite.
fn write_body(
    writer: &mut Writer,
    out: &mut OutRow,
    modifier: View<'_, SurfaceMemberModifier>,
    surface: &DefinedSurface,
    sides: &[Curve],
) -> Result<()> {
    let body = &modifier.body;
    let member = writer.store.get(modifier.member)?;
    let facing = facing(surface);
    let start = sides
        .first()
        .map_or(DVec2::ZERO, |side| surface.place_of(side.start()));
    let eccentricity = body.offset - height_of_level(&member.body, body.placement, start);
    out.choice(&SYSTEM_PLANE, LEVELS, level_in_file(body.placement, facing))
        .number(&EZ, rounded_eccentricity(eccentricity * facing));
    let Some(surface_type) = &body.surface_type else {
        return Ok(());
    };
    if matches!(
        surface_type,
        SurfaceType::Tapered { .. } | SurfaceType::Radial { .. }
    ) {
        writer.losses.lose_behaviour(
            "a region of varying thickness, which is written with the thickness at a point inside \
             it",
            modifier,
        );
    }
    let region = Region::of_sheet(writer.store.get(modifier.sheet)?)?;
    let inside = surface.place_of(region.inner_point());
    let thickness = plain_thickness(&mut writer.losses, surface_type, inside, modifier.entity());
    out.number(&THICKNESS, thickness);
    thickness::write_material(writer, out, surface_type);
    Ok(())
}
