//! StructuralSurfaceMember, and the load panels of StructuralSurfaceActionDistribution.
//!
//! The join length, `JOIN`, is 1 mm. A surface's z in a file points towards +Z, or else +X, or else
//! +Y, and `facing` is 1 if that is its T and -1 if it is the opposite. A cell that is not used up
//! on reading is carried along, and is written again unless something is put in its column.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Cell, Curve, Entity, Finding, Handle, JOIN, OrientedEdgeAspect, OrientedFaceAspect, Result,
    Sheet, Transaction, View, codes,
};
use purlin_exchange::{Words, same_word};
use purlin_loads::BendingBehavior;
use purlin_structure::{
    Body, DefinedSurface, LoadPanel, PanelBearing, PanelSpan, PlacementSurface, SurfaceMember,
    SurfaceMemberClass,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Plane, Region, outline};

use super::geometry::{Drawn, PathKind, Written, area_cell, write_internal_nodes, write_path};
use super::line::{Line, LineKind};
use super::member::{keeps_class, read_class};
use super::surface_axes::{facing, level_in_file};
use super::{node, region, surface_axes, thickness};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    ANALYSIS_EZ, APPLIED_TO, AREA, BEHAVIOR, BODY_EZ, DISTRIBUTION_TO, NAME, OLD_EZ, PANELS, SHAPE,
    SURFACE_MEMBERS, SYSTEM_PLANE, TYPE,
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

/// The outline and the axes of a row, as they have been added to the model.
struct AddedSheet {
    /// It has one Face, and faces along the file's z.
    sheet: Handle<Sheet>,
    /// What places on it are measured in: the file's local axes, from the start of the outline.
    plane: Plane,
    sides: Vec<Curve>,
}

/// Whether sides bound a region, and keep to the plane through their start with this unit normal.
fn is_flat(sides: &[Curve], normal: DVec3) -> bool {
    let origin = sides[0].start();
    let is_in_plane = |side: &Curve| side.heights(origin, normal).furthest() <= IN_PLANE;
    Region::bounded_by(sides).is_some() && sides.iter().all(is_in_plane)
}

/// Reads the outline and the axes of a surface member or a load panel. A curved shell is refused.
fn add_sheet(tx: &mut Transaction, registry: &Registry, row: &Row) -> Result<AddedSheet> {
    let drawn = Drawn::read(tx, registry, row, PathKind::Closed)?;
    let sides = drawn.curves();
    let edges = drawn.add_edges(tx)?;
    let face = tx.add_face(&edges)?;
    let normal = tx.get(face)?.normal()?;
    let z_axis = saf_normal(normal);
    let forward = z_axis.dot(normal) > 0.0;
    let sheet = tx.add(Sheet::new([OrientedFaceAspect { face, forward }]))?;
    let may_be_curved = row.says(&SHAPE, "Curved") || row.says(&TYPE, "Shell");
    if may_be_curved && !is_flat(&sides, z_axis) {
        let finding = Finding::warning(codes::NOT_MODELLED, "curved shells are not modelled");
        return Err(row.at(&SHAPE, finding).into());
    }
    let plane = Plane {
        origin: sides[0].start(),
        axes: surface_axes::read(tx.store(), row, &sides, z_axis)?,
    };
    row.derived(&AREA, area_cell(&sides));
    Ok(AddedSheet {
        sheet,
        plane,
        sides,
    })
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

/// Reads a surface member. Its T is the file's z, so its levels and eccentricity need no change.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let AddedSheet {
        sheet,
        plane,
        sides,
    } = add_sheet(tx, registry, row)?;
    let mut member = SurfaceMember::new(sheet, plane.origin, plane.axes.r());
    member.class = read_class(row, CLASSES);
    member.body.surface_type = thickness::read(tx, registry, row, &plane);
    // An empty cell means the middle.
    member.body.placement = row.choice(&SYSTEM_PLANE, LEVELS)?.unwrap_or_default();
    let old_offset = row.number(&OLD_EZ)?;
    member.body.offset = row.number(&ANALYSIS_EZ)?.or(old_offset).unwrap_or(0.0);
    row.derived(&SHAPE, Cell::Text("Flat".into()));
    let member = tx.add(member)?;
    read_behaviour(tx, row, member)?;
    node::defer_internal_nodes(tx, registry, row, member.entity());
    registry.sides.insert(member.entity(), sides);
    Ok(Some(member.entity()))
}

/// Reads a load panel, with its outline, its axes and what it hands its loads to.
pub(super) fn read_panel(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let AddedSheet { sheet, plane, .. } = add_sheet(tx, registry, row)?;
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
        write_member(writer, member)?;
    }
    for panel in writer.store.all::<LoadPanel>() {
        write_panel(writer, panel)?;
    }
    Ok(())
}
