//! StructuralSurfaceMember, and the load panels of StructuralSurfaceActionDistribution.
//!
//! The join length, `JOIN`, is 1 mm. A surface's z in a file points towards +Z, or else +X, or else
//! +Y, and `facing` is 1 if that is its T and -1 if it is the opposite. A cell that is not used up
//! on reading is carried along, and is written again unless something is put in its column.

use glam::DVec3;
use purlin_core::{
    Cell, Entity, Handle, JOIN, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet, Transaction,
    View,
};
use purlin_exchange::{Surface, Words, is_flat, join_loose, same_word};
use purlin_loads::BendingBehavior;
use purlin_structure::{
    Body, DefinedSurface, LoadPanel, PanelBearing, PanelSpan, PlacementSurface, SurfaceMember,
    SurfaceMemberClass,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Plane, outline};

use super::geometry::{Drawn, PathKind, Written, area_cell, write_internal_nodes, write_path};
use super::line::{Line, LineKind};
use super::member::{keeps_class, read_class};
use super::surface_axes::{facing, level_in_file};
use super::{node, region, surface_axes, thickness};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    ANALYSIS_EZ, APPLIED_TO, AREA, BEHAVIOR, BODY_EZ, DISTRIBUTION_TO, INTERNAL_NODES, NAME, NODES,
    OLD_EZ, PANELS, SHAPE, SURFACE_MEMBERS, SYSTEM_PLANE, TYPE,
};
use crate::convention::saf_normal;
use crate::registry::Registry;
use crate::writer::Writer;

/// How far a curve may be from a plane and still lie in it, in m: the curve and the point that the
/// plane goes through may each stray by the join length.
pub(super) const IN_PLANE: f64 = 2.0 * JOIN;

const CLASSES: Words<SurfaceMemberClass> = &[
    ("Plate", SurfaceMemberClass::Slab),
    ("Wall", SurfaceMemberClass::Wall),
    ("Cladding", SurfaceMemberClass::Cladding),
    ("Footing", SurfaceMemberClass::Footing),
    ("SpreadFooting", SurfaceMemberClass::SpreadFooting),
    ("PileCap", SurfaceMemberClass::PileCap),
    ("Slab", SurfaceMemberClass::Slab),
];

pub(super) const LEVELS: Words<PlacementSurface> = &[
    ("Centre", PlacementSurface::Middle),
    ("Top", PlacementSurface::Top),
    ("Bottom", PlacementSurface::Bottom),
    ("Center", PlacementSurface::Middle),
];

const BEARINGS: Words<PanelBearing> = &[
    ("Beams and edges", PanelBearing::MembersAndEdges),
    ("Nodes", PanelBearing::Vertices),
    ("Edges", PanelBearing::Edges),
];
/// "One way - X" loads the members that run along x, so the panel spans along y.
const SPANS: Words<PanelSpan> = &[
    ("Two way", PanelSpan::TwoWay),
    ("One way - X", PanelSpan::AlongS),
    ("One way - Y", PanelSpan::AlongR),
];

/// A Sheet and its axes, as they have been added to the model.
struct AddedSheet {
    /// It has one Face, and faces along the file's z.
    sheet: Handle<Sheet>,
    /// What places on it are measured in: the file's local axes, from the start of its outline.
    plane: Plane,
}

/// Whether a row says that its surface is curved.
pub(super) fn says_curved(row: &Row) -> bool {
    row.says(&SHAPE, "Curved")
}

/// Adds the Sheet within a flat outline, and reads its axes.
fn add_sheet(tx: &mut Transaction, row: &Row, drawn: &Drawn) -> Result<AddedSheet> {
    let sides = drawn.curves();
    let edges = drawn.add_edges(tx)?;
    let face = tx.add_face(&edges)?;
    let normal = tx.get(face)?.normal()?;
    let z_axis = saf_normal(normal);
    let forward = z_axis.dot(normal) > 0.0;
    let sheet = tx.add(Sheet::new([OrientedFaceAspect { face, forward }]))?;
    surface_axes::note_doubtful_z(row, z_axis);
    let plane = Plane {
        origin: sides[0].start(),
        axes: surface_axes::read(tx.store(), row, &sides, z_axis)?,
    };
    row.derived(&AREA, area_cell(&sides));
    Ok(AddedSheet { sheet, plane })
}

/// Adds the facets within an outline that is not flat, and reads the axes of each. Their z is on
/// one side of the surface: the one that SAF gives to a plane with their mean normal.
fn add_facets(
    tx: &mut Transaction,
    registry: &Registry,
    row: &Row,
    drawn: &Drawn,
) -> Result<Vec<AddedSheet>> {
    // A wrong name among the internal nodes is reported when they are joined.
    let inner = registry.nodes(tx, row, &INTERNAL_NODES).unwrap_or_default();
    let inner_points: Vec<DVec3> = inner
        .iter()
        .map(|node| Ok(tx.get(*node)?.point))
        .collect::<Result<_>>()?;
    let surface = Surface {
        nodes: &drawn.nodes,
        sides: &drawn.sides,
        inner_points: &inner_points,
    };
    let facets = registry
        .shells
        .add(tx, &surface, saf_normal)
        .map_err(|error| row.blame(&NODES, error))?;
    row.note(
        &NODES,
        surface.finding(&facets, says_curved(row) || row.says(&TYPE, "Shell")),
    );
    row.use_up(&AREA);
    let mut sheets = Vec::new();
    for facet in facets {
        let plane = Plane {
            origin: facet.outline[0].start(),
            axes: surface_axes::read(tx.store(), row, &facet.outline, facet.normal)?,
        };
        sheets.push(AddedSheet {
            sheet: facet.sheet,
            plane,
        });
    }
    Ok(sheets)
}

/// Reads the cell Behavior in analysis. Any word but Isotropic and Membrane is only carried along.
fn read_behaviour(tx: &mut Transaction, row: &Row, member: Handle<SurfaceMember>) -> Result<()> {
    let Some(word) = row.peek(&BEHAVIOR) else {
        return Ok(());
    };
    if same_word(&word, "Membrane") {
        tx.set(member, BendingBehavior::Membrane)?;
        row.use_up(&BEHAVIOR);
    } else if same_word(&word, "Isotropic") {
        row.use_up(&BEHAVIOR);
    } else {
        let message = format!("the behaviour {word} is not modelled, and is carried along");
        row.not_modelled(&BEHAVIOR, message);
    }
    Ok(())
}

/// Adds a member on a Sheet. Its T is the file's z, so its levels and eccentricity need no change.
fn add_member(
    tx: &mut Transaction,
    registry: &Registry,
    row: &Row,
    added: &AddedSheet,
) -> Result<Entity> {
    let AddedSheet { sheet, plane } = added;
    let mut member = SurfaceMember::new(*sheet, plane.origin, plane.axes.r());
    member.class = read_class(row, CLASSES);
    member.body.surface_type = thickness::read(tx, registry, row, plane);
    // An empty cell means the middle.
    member.body.placement = row.choice(&SYSTEM_PLANE, LEVELS)?.unwrap_or_default();
    let old_offset = row.number(&OLD_EZ)?;
    member.body.offset = row.number(&ANALYSIS_EZ)?.or(old_offset).unwrap_or(0.0);
    let member = tx.add(member)?;
    read_behaviour(tx, row, member)?;
    Ok(member.entity())
}

/// Reads a surface member. One that is not flat becomes a member for each of its facets.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let drawn = Drawn::read(tx, registry, row, PathKind::Closed)?;
    let sheets = if is_flat(&drawn.curves()) {
        vec![add_sheet(tx, row, &drawn)?]
    } else {
        add_facets(tx, registry, row, &drawn)?
    };
    let mut members = Vec::new();
    for added in &sheets {
        members.push(add_member(tx, registry, row, added)?);
        join_loose(tx, added.sheet, &drawn.loose);
    }
    if sheets.len() > 1 {
        thickness::note_if_facets_differ(row, sheets.iter().map(|added| added.plane.axes));
        row.drop_repeated_notes();
    }
    row.derived(&SHAPE, Cell::Text("Flat".into()));
    // There is at least one Sheet, and so a member.
    let first = members[0];
    node::defer_internal_nodes(tx, registry, row, first);
    drawn.enter(registry, first);
    Ok(registry.enter_pieces(first, members))
}

/// Reads a load panel, with its outline, its axes and what it hands its loads to.
pub(super) fn read_panel(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let drawn = Drawn::read(tx, registry, row, PathKind::Closed)?;
    let AddedSheet { sheet, plane } = add_sheet(tx, row, &drawn)?;
    let mut panel = LoadPanel::new(sheet, plane.origin, plane.axes.r());
    panel.bearing = row.need_choice(&TYPE, BEARINGS)?;
    panel.span = row.need_choice(&DISTRIBUTION_TO, SPANS)?;
    panel.members = registry.list(row, &APPLIED_TO)?;
    Ok(Some(tx.add(panel)?.entity()))
}

/// Settles the names of all surface members, since ribs refer to them before they are written.
pub(super) fn name_all(writer: &mut Writer) {
    for member in writer.store.all::<SurfaceMember>() {
        writer.name_in(&SURFACE_MEMBERS, member, "S");
    }
}

/// Writes the outline and the axes. Returns that outline, and the holes, which are not written.
fn write_sheet(
    writer: &mut Writer,
    out: &mut OutRow,
    surface: &DefinedSurface,
) -> Result<(Written, Vec<Vec<OrientedEdgeAspect>>)> {
    // The outer boundary comes first, and then any holes.
    let mut cycles = outline(writer.store, &surface.sheet.faces)?.into_iter();
    let outer = cycles.next().unwrap_or_default();
    let written = write_path(writer, out, &outer, PathKind::Closed)?;
    surface_axes::write(writer.store, out, surface, &written.sides);
    Ok((written, cycles.collect()))
}

/// Writes the system plane and the eccentricities along the file's z, which is `facing` times T.
fn write_levels(writer: &Writer, out: &mut OutRow, body: &Body, facing: f64) {
    out.form(&SYSTEM_PLANE, LEVELS, level_in_file(body.placement, facing));
    let has_only_old_column =
        writer.had(&SURFACE_MEMBERS, &OLD_EZ) && !writer.had(&SURFACE_MEMBERS, &ANALYSIS_EZ);
    let column = if has_only_old_column {
        &OLD_EZ
    } else {
        &ANALYSIS_EZ
    };
    out.number_or_zero(column, body.offset * facing);
    // The structural eccentricity is only carried, and was along T when it was read.
    if facing < 0.0
        && let Some(structural) = out.kept_number(&BODY_EZ)
    {
        out.number(&BODY_EZ, 0.0 - structural);
    }
}

/// Writes a surface member, and the rows of all that lies in it.
fn write_member<'w>(writer: &mut Writer<'w>, member: View<'w, SurfaceMember>) -> Result<()> {
    let mut out = writer.row(&SURFACE_MEMBERS, member, "S");
    let surface = DefinedSurface::of(writer.store, member)?;
    let facing = facing(&surface);
    let (outline, holes) = write_sheet(writer, &mut out, &surface)?;
    out.derived(&AREA, area_cell(&outline.sides));
    write_levels(writer, &mut out, &member.body, facing);
    thickness::write(writer, &mut out, member, &surface, &outline.nodes)?;
    if !keeps_class(&out, CLASSES, member.class) {
        out.choice(&TYPE, CLASSES, member.class);
    }
    out.derived(&SHAPE, Cell::Text("Flat".into()))
        .default(&BEHAVIOR, Cell::Text("Isotropic".into()));
    if member.aspect() == Some(&BendingBehavior::Membrane) {
        out.text(&BEHAVIOR, "Membrane");
    }
    if facing < 0.0 {
        writer.losses.convert(
            "SAF turns a surface's z upwards, so its top, eccentricity and local loads are \
             written from the other side",
            member,
        );
    }
    // `row` has put the name in the row.
    let name = out.written(&NAME).unwrap_or_default().into_owned();
    let edges = Line::all(LineKind::Edge, &name, &name, &outline.sides);
    writer.lines.insert(member.entity(), edges);

    // Each Vertex that no row in the surface names must be listed as an internal node.
    let named = region::write(writer, member, &surface, &holes, outline.nodes)?;
    let extent = writer.store.extent(member.sheet)?;
    let unnamed = extent
        .vertices
        .iter()
        .copied()
        .filter(|vertex| !named.contains(vertex));
    write_internal_nodes(writer, &mut out, unnamed, |vertex| extent.contains(vertex));
    writer.push(&SURFACE_MEMBERS, Some(member.entity()), out);
    Ok(())
}

fn write_panel<'w>(writer: &mut Writer<'w>, panel: View<'w, LoadPanel>) -> Result<()> {
    let mut out = writer.row(&PANELS, panel, "FL");
    let surface = DefinedSurface::of(writer.store, panel)?;
    let (_, holes) = write_sheet(writer, &mut out, &surface)?;
    if !holes.is_empty() {
        writer
            .losses
            .lose_behaviour("a hole in a load panel", panel);
    }
    out.choice(&TYPE, BEARINGS, panel.bearing)
        .choice(&DISTRIBUTION_TO, SPANS, panel.span);
    // Curve members are written before panels, so none lacks a name.
    let members: Vec<String> = panel
        .members
        .iter()
        .filter_map(|member| writer.name(*member))
        .collect();
    out.text(&APPLIED_TO, members.join(";"))
        .implied_if(members.is_empty());
    writer.push(&PANELS, Some(panel.entity()), out);
    Ok(())
}

/// Writes all surface members, and then all load panels.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for member in writer.store.all::<SurfaceMember>() {
        if !writer.shells.covers(member) {
            write_member(writer, member)?;
        }
    }
    for panel in writer.store.all::<LoadPanel>() {
        write_panel(writer, panel)?;
    }
    Ok(())
}
