//! StructuralCurveMember.
//!
//! `kept` gives a cell that was carried along from the file, which is written again unless
//! something is put in its column. `writer.had` says whether the file that was read had a column.
//! `sided` swaps left and right if the file's sections are mirrored.

use glam::DVec2;
use purlin_core::{Chain, Entity, Handle, Result, SAME_POINT, Transaction, Vertex, View, Wire};
use purlin_exchange::{Words, items, meaning, word};
use purlin_loads::AxialBehavior;
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedCurve, Offsets, PhysicalOffsets, PlacementPoint, Segments,
};

use super::geometry::{Drawn, PathKind, length_cell, shape_cell, write_internal_nodes, write_path};
use super::line::{Line, LineKind};
use super::section::TaperPlace;
use super::{member_axes, node, rib, section, varying};
use crate::book::column::Column;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    BEGIN_NODE, BEHAVIOUR, BODY_OFFSETS, CURVE_MEMBERS, END_NODE, GEOMETRICAL_SHAPE,
    INTERNAL_NODES, LENGTH, NAME, NODES, OFFSETS, OLD_EY, OLD_EZ, SECTION, SYSTEM_LINE, TYPE,
    Y_START,
};
use crate::convention::Convention;
use crate::registry::Registry;
use crate::writer::Writer;

const CLASSES: Words<CurveMemberClass> = &[
    ("General", CurveMemberClass::Unset),
    ("Beam", CurveMemberClass::Beam),
    ("Column", CurveMemberClass::Column),
    ("RoofBracing", CurveMemberClass::HorizontalBrace),
    ("WallBracing", CurveMemberClass::VerticalBrace),
    ("StripFooting", CurveMemberClass::StripFooting),
    ("Pedestal", CurveMemberClass::Pedestal),
    ("Pile", CurveMemberClass::Pile),
    ("GableColumn", CurveMemberClass::Column),
    ("SecondaryColumn", CurveMemberClass::Column),
    ("Rafter", CurveMemberClass::Beam),
    ("Purlin", CurveMemberClass::Beam),
    ("Girt", CurveMemberClass::Beam),
    ("TrussChord", CurveMemberClass::Beam),
    ("TrussDiagonal", CurveMemberClass::VerticalBrace),
    ("PlateRib", CurveMemberClass::Beam),
    ("BeamSlab", CurveMemberClass::Beam),
    ("HollowCoreSlab", CurveMemberClass::Beam),
    ("CompositePlateRib", CurveMemberClass::Beam),
    ("CompositeBeamRib", CurveMemberClass::Beam),
];

pub(super) const PLACEMENTS: Words<PlacementPoint> = &[
    ("Centre", PlacementPoint::Centroid),
    ("Top", PlacementPoint::CentroidTop),
    ("Bottom", PlacementPoint::CentroidBottom),
    ("Left", PlacementPoint::LeftCentroid),
    ("Right", PlacementPoint::RightCentroid),
    ("Top left", PlacementPoint::LeftTop),
    ("Top right", PlacementPoint::RightTop),
    ("Bottom left", PlacementPoint::LeftBottom),
    ("Bottom right", PlacementPoint::RightBottom),
    ("Center", PlacementPoint::Centroid),
];

const BEHAVIOURS: Words<Option<AxialBehavior>> = &[
    ("Standard", None),
    (
        "Axial force only",
        Some(AxialBehavior::CompressionAndTension),
    ),
    ("Compression only", Some(AxialBehavior::CompressionOnly)),
    ("Tension only", Some(AxialBehavior::TensionOnly)),
];

/// The columns of y and z at the start of a member, and of y and z at its end.
type OffsetColumns = [&'static Column; 4];

/// Version 1.0.5 has one eccentricity for both ends.
static OLD_OFFSETS: OffsetColumns = [&OLD_EY, &OLD_EZ, &OLD_EY, &OLD_EZ];

/// The class that the cell Type gives, or the default, which is Unset, if the cell is empty or its
/// word is not known. The cell is carried along unless an export would write the very same word.
pub(super) fn read_class<T: Copy + Default + PartialEq>(row: &Row, classes: Words<T>) -> T {
    let stated = row.peek(&TYPE);
    let class = stated
        .as_ref()
        .and_then(|stated| meaning(classes, stated))
        .unwrap_or_default();
    if stated.as_deref() == word(classes, &class) {
        row.use_up(&TYPE);
    }
    class
}

/// Whether a cell Type is carried, and still gives this class. A word that is not known gives the
/// default, which is Unset.
pub(super) fn keeps_class<T: Copy + Default + PartialEq>(
    out: &OutRow,
    classes: Words<T>,
    class: T,
) -> bool {
    out.kept(&TYPE)
        .is_some_and(|kept| meaning(classes, &kept).unwrap_or_default() == class)
}

/// Eccentricities along S and T. `None` if they are all zero.
fn read_offsets(
    convention: Convention,
    row: &Row,
    columns: OffsetColumns,
) -> Result<Option<Offsets>> {
    let [y_start, z_start, y_end, z_end] = columns;
    let offsets = Offsets {
        start: convention.read_offset(row.number_or_zero(y_start)?, row.number_or_zero(z_start)?),
        end: convention.read_offset(row.number_or_zero(y_end)?, row.number_or_zero(z_end)?),
    };
    Ok(if offsets == Offsets::default() {
        None
    } else {
        Some(offsets)
    })
}

/// Adds a member or a rib, with what their sheets have in common: the section, the behaviour and
/// the internal nodes.
pub(super) fn add(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
    drawn: &Drawn,
    mut member: CurveMember,
) -> Result<Handle<CurveMember>> {
    let curves = drawn.curves();
    // A section that is missing or not found is reported, and the member then has none.
    member.section = row.wanted(&SECTION, || registry.one(row, &SECTION));
    member.mirrored = registry.convention.mirrored;
    let member = tx.add(member)?;
    if let Some(axial) = row.choice(&BEHAVIOUR, BEHAVIOURS)?.flatten() {
        tx.set(member, axial)?;
    }
    row.derived(&LENGTH, length_cell(&curves));
    row.derived(&GEOMETRICAL_SHAPE, shape_cell(&curves));
    row.use_up(&BEGIN_NODE);
    row.use_up(&END_NODE);
    node::defer_internal_nodes(tx, registry, row, member.entity());
    // If this row lists internal nodes, they are the last that were noted.
    if let Some(internal) = registry.internal_nodes.last()
        && internal.member == member.entity()
        && let Some(chain) = Chain::new(curves)
    {
        let distances = internal
            .nodes
            .iter()
            .map(|node| Ok(chain.closest(tx.get(*node)?.point)));
        registry
            .joints
            .insert(member.entity(), distances.collect::<Result<_>>()?);
    }
    Ok(member)
}

/// Reads a member with its axes, its eccentricities and its varying section.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let convention = registry.convention;
    let drawn = Drawn::read(tx, registry, row, PathKind::Open)?;
    let edges = drawn.add_edges(tx)?;
    let wire = tx.add(Wire::new(edges))?;
    let chain = tx.get(wire)?.path().chain()?;
    // Points within `SAME_POINT`, 1 µm, are the same.
    if chain.length() <= SAME_POINT {
        return Err(row.bad(&NODES, "gives a member of no length").into());
    }
    let top = member_axes::read(tx, convention, row, &chain)?;
    let mut member = CurveMember::new(wire, top);
    member.class = read_class(row, CLASSES);
    // An empty cell means the centroid.
    member.placement = convention.sided(row.choice(&SYSTEM_LINE, PLACEMENTS)?.unwrap_or_default());
    let member = add(tx, registry, row, &drawn, member)?;

    let old_offsets = read_offsets(convention, row, OLD_OFFSETS)?;
    if let Some(offsets) = read_offsets(convention, row, OFFSETS)?.or(old_offsets) {
        tx.set(member, offsets)?;
    }
    if let Some(offsets) = read_offsets(convention, row, BODY_OFFSETS)? {
        tx.set(member, PhysicalOffsets(offsets))?;
    }
    varying::apply(tx, registry, row, member)?;
    Ok(Some(member.entity()))
}

/// Writes what members and ribs have in common, and notes the line that others can refer to. `out`
/// has the member's name already.
pub(super) fn write_common(
    writer: &mut Writer,
    out: &mut OutRow,
    member: View<'_, CurveMember>,
    kind: LineKind,
) -> Result<()> {
    let path = writer.store.get(member.wire)?.path();
    let written = write_path(writer, out, path.edges(), PathKind::Open)?;
    let vertices = path.vertices()?;
    let chain = path.chain()?;
    let unnamed = vertices
        .iter()
        .copied()
        .filter(|vertex| !written.nodes.contains(vertex));
    // This keeps the file's internal nodes that are still on the member, and adds the `unnamed`
    // ones unless the topology is as it was read.
    write_internal_nodes(writer, out, unnamed, |vertex| vertices.contains(&vertex));
    for (column, end) in [
        (&BEGIN_NODE, vertices.first()),
        (&END_NODE, vertices.last()),
    ] {
        if writer.had(kind.sheet(), column)
            && let Some(name) = end.and_then(|end| writer.name(*end))
        {
            out.text(column, name);
        }
    }
    out.derived(&LENGTH, length_cell(&written.sides))
        .derived(&GEOMETRICAL_SHAPE, shape_cell(&written.sides))
        .form(
            &BEHAVIOUR,
            BEHAVIOURS,
            member.aspect::<AxialBehavior>().copied(),
        );

    // A member that has only segments takes the first of their sections for its own.
    let first_segment = member
        .aspect::<Segments>()
        .and_then(|segments| segments.segments.first());
    if let Some(section) = member
        .section
        .or(first_segment.map(|first| first.sections[0]))
    {
        out.text(
            &SECTION,
            section::name_for(writer, TaperPlace::whole(section), member)?,
        );
    }
    let line = Line {
        kind,
        name: out.written(&NAME).unwrap_or_default().into(),
        surface: String::new(),
        index: 0,
        joints: written_joints(writer, out, &vertices, &chain)?,
        chain,
    };
    writer.lines.insert(member.entity(), vec![line]);
    Ok(())
}

/// The distances along a member, in m, of those of its Vertices that its row lists as internal.
fn written_joints(
    writer: &Writer,
    out: &OutRow,
    vertices: &[Handle<Vertex>],
    chain: &Chain,
) -> Result<Vec<f64>> {
    let list = out.written(&INTERNAL_NODES).unwrap_or_default();
    let is_listed = |name: String| items(&list).any(|listed| listed == name);
    vertices
        .iter()
        .filter(|vertex| writer.name(**vertex).is_some_and(is_listed))
        .map(|vertex| Ok(chain.closest(writer.store.get(*vertex)?.point)))
        .collect()
}

/// Writes eccentricities that are along S and T as the file's y and z.
fn write_offsets(
    convention: Convention,
    out: &mut OutRow,
    offsets: Offsets,
    columns: OffsetColumns,
) {
    let values = [offsets.start, offsets.end].map(|offset| convention.write_offset(offset));
    for (column, value) in columns.into_iter().zip(values.as_flattened()) {
        out.number_or_zero(column, *value);
    }
}

/// Writes the cell System line. A placement point that SAF lacks is written as the centroid. The
/// vector along S and T from the centroid to that point is then returned, if the section's shape is
/// known. In all other cases the result is `None`.
fn write_placement(
    writer: &mut Writer,
    out: &mut OutRow,
    member: View<'_, CurveMember>,
) -> Result<Option<DVec2>> {
    let placement = writer.convention.sided(member.placement);
    if word(PLACEMENTS, &placement).is_some() {
        out.form(&SYSTEM_LINE, PLACEMENTS, placement);
        return Ok(None);
    }
    out.form(&SYSTEM_LINE, PLACEMENTS, PlacementPoint::Centroid);
    let section = member
        .section
        .map(|section| writer.store.get(section))
        .transpose()?;
    let point =
        section.and_then(|section| section.profile.point(member.placement, member.mirrored));
    if point.is_some() {
        writer.losses.convert(
            "a placement point that SAF lacks is written as an eccentricity",
            member,
        );
    } else {
        writer.losses.lose_behaviour(
            "this placement point of a section whose shape is not known",
            member,
        );
    }
    Ok(point)
}

/// Writes the analysis eccentricities, moved by `shift` along S and T, and the structural ones. A
/// member without offsets has zeros.
fn write_eccentricities(
    writer: &Writer,
    out: &mut OutRow,
    member: View<'_, CurveMember>,
    shift: DVec2,
) {
    let mut offsets = member.aspect::<Offsets>().copied().unwrap_or_default();
    offsets.start += shift;
    offsets.end += shift;
    let has_only_old_columns =
        writer.had(&CURVE_MEMBERS, &OLD_EY) && !writer.had(&CURVE_MEMBERS, &Y_START);
    let columns = if offsets.start == offsets.end && has_only_old_columns {
        OLD_OFFSETS
    } else {
        OFFSETS
    };
    write_offsets(writer.convention, out, offsets, columns);
    let physical = match member.aspect() {
        Some(PhysicalOffsets(offsets)) => *offsets,
        None => Offsets::uniform(DVec2::ZERO),
    };
    write_offsets(writer.convention, out, physical, BODY_OFFSETS);
}

fn write_member<'w>(writer: &mut Writer<'w>, member: View<'w, CurveMember>) -> Result<()> {
    let mut out = writer.row(&CURVE_MEMBERS, member, "B");
    let curve = DefinedCurve::of(writer.store, member)?;
    write_common(writer, &mut out, member, LineKind::Beam)?;
    member_axes::write(writer, &mut out, member, &curve);
    if !keeps_class(&out, CLASSES, member.class) {
        out.form(&TYPE, CLASSES, member.class);
    }
    // This gives the shift of the first segment along S and T, or zero without segments.
    let mut shift = varying::write(writer, &mut out, member)?;
    // With the centroid on the line in place of the point, the section must move back by as much.
    if let Some(point) = write_placement(writer, &mut out, member)? {
        shift -= point;
    }
    write_eccentricities(writer, &mut out, member, shift);
    writer.push(&CURVE_MEMBERS, Some(member.entity()), out);
    Ok(())
}

/// Writes each curve member, as a rib if it is one that SAF can hold.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for member in writer.store.all::<CurveMember>() {
        let is_written_as_rib = rib::write(writer, member)?;
        if !is_written_as_rib {
            write_member(writer, member)?;
        }
    }
    Ok(())
}
