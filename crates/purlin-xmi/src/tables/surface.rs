//! StructuralSurfaceMember. Its local x, y and z are R, S and T.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, Heights};
use purlin_core::{
    Axes, Curve, Entity, Extent, Face, Handle, OrientedEdgeAspect, OrientedFaceAspect, Result,
    Sheet, Store, Transaction, View,
};
use purlin_exchange::{Facet, Surface, Words, is_flat, join_loose, plain_thickness, word};
use purlin_loads::{BendingBehavior, is_load};
use purlin_structure::internal::default_r_axis;
use purlin_structure::{
    DefinedSurface, LoadPanel, Material, PlacementSurface, PlateFactors, SurfaceMember,
    SurfaceMemberClass, SurfaceType,
};
use purlin_topology::internal::{Region, outline, patches, signed_area};
use purlin_topology::{TopologyEdits, TopologyQueries};

use super::path::Drawn;
use super::{factors, path, storey};
use crate::as_written::value_of;
use crate::assembly::carried_cells;
use crate::attributes::{
    AREA, AXIS_X, AXIS_Y, AXIS_Z, EDGES, HEIGHT, MATERIAL, NODES, PLATE_FACTORS, SPAN_TYPE,
    SURFACE_TYPE, SURFACES, SYSTEM_PLANE, THICKNESS, Z_OFFSET,
};
use crate::context::Context;
use crate::document::{is_unset, referred_name};
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// A stated local z tells a side of a surface if its cosine with the normal is above this in size,
/// which is within about 26°.
const NORMAL_COSINE: f64 = 0.9;

/// A surface is a wall if the cosine between its normal and the vertical is below this in size,
/// which is within about 6° of upright.
const WALL_COSINE: f64 = 0.1;

/// An outline holds an opening if the surface's area falls short of the area within the outline by
/// more than this fraction. Less may be rounding.
const AREA_ROUNDING: f64 = 1e-9;

const CLASSES: Words<SurfaceMemberClass> = &[
    ("Unknown", SurfaceMemberClass::Unset),
    ("Slab", SurfaceMemberClass::Slab),
    ("Wall", SurfaceMemberClass::Wall),
    ("PadFooting", SurfaceMemberClass::SpreadFooting),
    ("Raft", SurfaceMemberClass::Footing),
    ("StripFooting", SurfaceMemberClass::Footing),
    ("Pilecap", SurfaceMemberClass::PileCap),
    ("RoofPanel", SurfaceMemberClass::Cladding),
    ("WallPanel", SurfaceMemberClass::Cladding),
];

/// The level of the body that lies on the nodes.
const SYSTEM_PLANES: Words<PlacementSurface> = &[
    ("Middle", PlacementSurface::Middle),
    ("Top", PlacementSurface::Top),
    ("Bottom", PlacementSurface::Bottom),
    ("Left", PlacementSurface::Top),
    ("Right", PlacementSurface::Bottom),
];

const SPANS: Words<Option<BendingBehavior>> = &[
    ("Unknown", None),
    ("OneWay", Some(BendingBehavior::OneWay)),
    ("TwoWay", Some(BendingBehavior::TwoWay)),
];

/// Adds the member of a row, or one for each facet if it is not flat.
pub(super) fn read(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let drawn = path::read(tx, context, row, &EDGES)?;
    let outline: Vec<Curve> = drawn.sides.iter().map(|side| side.curve.clone()).collect();
    let facets = if is_flat(&outline) {
        let edges = drawn.add_edges(tx)?;
        let face = tx.add_face(&edges)?;
        let normal = tx.get(face)?.normal()?;
        let sheet = tx.add(Sheet::new([orient_by_local_z(row, face, normal)?]))?;
        vec![Facet {
            sheet,
            normal,
            outline,
        }]
    } else {
        add_facets(tx, context, row, &drawn)?
    };
    let mut members = Vec::new();
    for facet in &facets {
        members.push(add_member(tx, context, row, facet)?);
        join_loose(tx, facet.sheet, &drawn.loose);
    }
    // There is at least one facet, and so a member.
    context.enter_pieces(row, members[0], members)
}

/// Adds the facets within an outline that is not flat, with T on the side of the row's local z.
fn add_facets(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
    drawn: &Drawn,
) -> Result<Vec<Facet>> {
    let local_z = row.vector(&AXIS_Z)?.unwrap_or_default().normalize_or_zero();
    let side_for = |mean: DVec3| {
        if local_z.dot(mean).abs() > WALL_COSINE {
            return local_z;
        }
        row.assume(
            &AXIS_Z,
            "the cell gives neither side of the surface, so its outline decides",
        );
        mean
    };
    let surface = Surface {
        nodes: &drawn.nodes,
        sides: &drawn.sides,
        inner_points: &[],
    };
    let facets = context.shells.add(tx, &surface, side_for)?;
    row.note(&NODES, surface.finding(&facets, false));
    Ok(facets)
}

/// Adds a member on a Sheet, with its span, factors and storey. The origin of its axes is the start
/// of its outline.
fn add_member(tx: &mut Transaction, context: &Context, row: &Row, facet: &Facet) -> Result<Entity> {
    let sheet = facet.sheet;
    let origin = facet.outline[0].start();
    let r_axis = r_axis(tx.store(), row, row.vector(&AXIS_X)?, facet.normal);
    let mut member = SurfaceMember::new(sheet, origin, r_axis);
    member.body.surface_type = read_plain_slab(context, row);
    member.class = row.class(&SURFACE_TYPE, CLASSES);
    member.body.offset = row.number_or_zero(&Z_OFFSET)?;
    member.body.placement = read_system_plane(row)?;
    // These follow from the rest.
    for attribute in [&AXIS_Y, &AREA, &HEIGHT] {
        row.mark_used(attribute);
    }
    let member = tx.add(member)?.entity();

    if let Some(span) = row.choice(&SPAN_TYPE, SPANS)?.flatten() {
        tx.set(member, span)?;
    }
    let factors = PlateFactors::from_array(factors::read(row, &PLATE_FACTORS)?);
    if factors != PlateFactors::default() {
        tx.set(member, factors)?;
    }
    storey::assign(tx, context, row, member)?;
    Ok(member)
}

/// A Face with this normal, turned so that T is on the side of the row's local z. If local z is
/// missing or too oblique, T is the normal.
fn orient_by_local_z(row: &Row, face: Handle<Face>, normal: DVec3) -> Result<OrientedFaceAspect> {
    let cosine = row
        .vector(&AXIS_Z)?
        .map(|local_z| local_z.normalize_or_zero().dot(normal));
    let forward = match cosine {
        Some(cosine) if cosine.abs() > NORMAL_COSINE => cosine > 0.0,
        _ => {
            row.assume(
                &AXIS_Z,
                "the cell gives no direction square to the surface, so the order of the nodes \
                 decides",
            );
            true
        }
    };
    Ok(OrientedFaceAspect { face, forward })
}

/// The R of a surface with this normal: the unit vector in it that is nearest to the row's local x,
/// or else the default. That is the first level axis of the model that lies in the surface, or
/// failing that up × normal.
fn r_axis(store: Store<'_>, row: &Row, local_x: Option<DVec3>, normal: DVec3) -> DVec3 {
    // The T of these axes is local x, made square to the normal.
    if let Some(axes) = local_x.and_then(|local_x| Axes::new(normal, local_x)) {
        // Adding zero takes the sign off a zero.
        return axes.t() + 0.0;
    }
    let up = store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector());
    let default = default_r_axis(up, normal);
    let message =
        format!("the cell gives no direction in the surface, so x is taken along {default:.3}");
    row.assume(&AXIS_X, message);
    default
}

/// The thickness and the material of a row. `None` without a thickness: the model then has no place
/// for the material, whose cell is carried along.
fn read_plain_slab(context: &Context, row: &Row) -> Option<SurfaceType> {
    // A material that cannot be found is reported, and gives `None`.
    let material = row.tolerate(&MATERIAL, context.optional_element(row, &MATERIAL));
    let Some(thickness) = row.number_unless_zero(&THICKNESS) else {
        row.carry_along(&MATERIAL);
        return None;
    };
    Some(SurfaceType::Simple {
        thickness,
        material,
    })
}

/// The level of the body that lies on the nodes, with a finding if it is given as left or right. An
/// empty cell gives the middle.
fn read_system_plane(row: &Row) -> Result<PlacementSurface> {
    let placement = row
        .choice(&SYSTEM_PLANE, SYSTEM_PLANES)?
        .unwrap_or_default();
    if let Some(word) = row.text(&SYSTEM_PLANE)
        && matches!(word.to_lowercase().as_str(), "left" | "right")
    {
        row.assume(
            &SYSTEM_PLANE,
            "the left of a surface is taken to be the side of its local z",
        );
    }
    Ok(placement)
}

/// Writes a row for each surface member, and then for each load panel.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    let store = writer.store;
    let up = store.structure()?.up.vector();
    for member in store.all::<SurfaceMember>() {
        let surface = DefinedSurface::of(store, member)?;
        let mut draft = writer.draft(&SURFACES);
        draft.choice(&SURFACE_TYPE, CLASSES, member.class);
        storey::write_assignment(writer, &mut draft, member.entity());
        write_body(writer, &mut draft, member, &surface)?;
        write_behaviour(writer, &mut draft, member);
        write_place(writer, &mut draft, &surface, member.entity(), up)?;
        writer.push(draft, member.entity(), "S");
    }
    for panel in store.all::<LoadPanel>() {
        let surface = DefinedSurface::of(store, panel)?;
        let class = if is_wall(&surface, up) {
            "WallPanel"
        } else {
            "RoofPanel"
        };
        let mut draft = writer.draft(&SURFACES);
        draft.set(&SURFACE_TYPE, class);
        write_place(writer, &mut draft, &surface, panel.entity(), up)?;
        writer.losses.lose_behaviour(
            "how a load panel bears, and it is written as a panel of no thickness",
            panel,
        );
        writer.push(draft, panel.entity(), "Panel");
    }
    Ok(())
}

/// Whether a surface is about upright.
fn is_wall(surface: &DefinedSurface, up: DVec3) -> bool {
    surface.axes().t().dot(up).abs() < WALL_COSINE
}

/// Sets the material, the thickness and the place of a member's body, as those of a plain slab.
fn write_body(
    writer: &mut Writer,
    draft: &mut Draft,
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
) -> Result<()> {
    let made_of = member.body.surface_type.as_ref();
    let inside = surface.place_of(Region::of_sheet(surface.sheet)?.inner_point());
    if let Some(SurfaceType::Tapered { .. } | SurfaceType::Radial { .. }) = made_of {
        writer.losses.lose_behaviour(
            "a varying thickness, which is written as it is at a point inside",
            member,
        );
    }
    if made_of.is_none() && carries_missing_material(writer, member.entity()) {
        writer.losses.name_missing_material(member);
    }
    let material = made_of.and_then(SurfaceType::material);
    let thickness = made_of
        .map(|made_of| plain_thickness(&mut writer.losses, made_of, inside, member.entity()));
    draft
        .set(
            &MATERIAL,
            material.and_then(|material| writer.key(material)),
        )
        .number(&THICKNESS, thickness)
        .choice(&SYSTEM_PLANE, SYSTEM_PLANES, member.body.placement)
        .number(&Z_OFFSET, member.body.offset);
    Ok(())
}

/// Whether a member carries a cell Material with a name that no material is written under.
fn carries_missing_material(writer: &Writer, member: Entity) -> bool {
    if let Some(cells) = carried_cells(writer.store, member)
        && let Some((_, cell)) = cells.iter().find(|(title, _)| MATERIAL.is_called(title))
        && let Some(reference) = value_of(cell)
        && !is_unset(&reference)
    {
        let name = referred_name(&reference);
        let mut materials = writer.store.all::<Material>();
        materials.all(|material| writer.key(material).as_ref() != Some(&name))
    } else {
        false
    }
}

/// Sets how a member spans, and its stiffness modifiers.
fn write_behaviour(writer: &mut Writer, draft: &mut Draft, member: View<'_, SurfaceMember>) {
    let bending = member.aspect::<BendingBehavior>().copied();
    let has_word = word(SPANS, &bending).is_some();
    let spans_askew = bending == Some(BendingBehavior::OneWay) && member.body.layout_angle != 0.0;
    if !has_word || spans_askew {
        writer
            .losses
            .lose_behaviour("this bending behaviour of a surface", member);
    }
    draft.choice(&SPAN_TYPE, SPANS, if has_word { bending } else { None });
    // Without this aspect, every factor is 1.
    let factors = member.aspect::<PlateFactors>().copied().unwrap_or_default();
    factors::write(draft, &PLATE_FACTORS, &factors.to_array());
}

/// The closed path round a surface. An opening at the boundary is a notch in the path, unless the
/// openings cut the surface into pieces.
pub(super) fn outer_edges(surface: &DefinedSurface) -> Result<Vec<OrientedEdgeAspect>> {
    let store = surface.sheet.store();
    let solid = surface.solid_faces();
    // Patches are the sets of Faces that are joined along Edges. Here no Edge divides them.
    let is_one_piece = patches(store, &solid, |_| false)?.len() == 1;
    let faces = if is_one_piece {
        &solid[..]
    } else {
        &surface.sheet.faces[..]
    };
    // The paths come largest first, so the outer one leads. If there is none, the result is empty.
    Ok(outline(store, faces)?
        .into_iter()
        .next()
        .unwrap_or_default())
}

/// Sets the outline, the area within the outline, the axes, and for a wall the height. It reports
/// what is lost inside the outline, at the member or panel that is the `owner`.
fn write_place(
    writer: &mut Writer,
    draft: &mut Draft,
    surface: &DefinedSurface,
    owner: Entity,
    up: DVec3,
) -> Result<()> {
    let store = writer.store;
    let outer = outer_edges(surface)?;
    path::write(writer, draft, &outer, &EDGES)?;
    let curves: Vec<Curve> = outer
        .iter()
        .map(|edge| edge.curve(store))
        .collect::<Result<_>>()?;
    let gross_area =
        Region::bounded_by(&curves).map_or(0.0, |region| signed_area(&region.boundary));
    let axes = surface.axes();
    draft
        .number(&AREA, gross_area)
        .direction(&AXIS_X, axes.r())
        .direction(&AXIS_Y, axes.s())
        .direction(&AXIS_Z, axes.t())
        .number(
            &HEIGHT,
            is_wall(surface, up).then(|| height_of(&curves, up)),
        );
    // The solid Faces are those that are not openings, and only they count in the surface's area.
    if gross_area - surface.area()? > AREA_ROUNDING * gross_area {
        writer.losses.lose_behaviour(
            "an opening, which is written as solid but without its load",
            owner,
        );
    } else if surface.solid_faces().len() < surface.sheet.faces.len() {
        writer.losses.convert(
            "an opening at the boundary is written as part of the outline",
            owner,
        );
    }
    if has_inner_connections(surface, owner, &outer)? {
        writer.losses.lose(
            "connections inside a surface, which connect makes again",
            owner,
        );
    }
    Ok(())
}

/// How far the highest point of some curves is above the lowest.
fn height_of(curves: &[Curve], up: DVec3) -> f64 {
    // Heights are measured from the start of the first curve.
    let mut heights = Heights::at(0.0);
    for curve in curves {
        heights = heights.including(curve.heights(curves[0].start(), up));
    }
    heights.spread()
}

/// Whether a load, or an element that is not the surface's own, is at a Vertex or an Edge of the
/// surface that is not on its `outer` path.
fn has_inner_connections(
    surface: &DefinedSurface,
    owner: Entity,
    outer: &[OrientedEdgeAspect],
) -> Result<bool> {
    let store = surface.sheet.store();
    let mut on_outline = Extent::default();
    for edge in outer {
        on_outline.add(store, edge.edge)?;
    }
    // The users of an element are those that refer to it. `meeting_at` gives the members, supports
    // and other elements that lie on a Vertex or an Edge.
    let is_foreign =
        |other: Entity| other != owner && !store.users(owner).any(|user| user == other);
    let is_connected = |topology: Entity| {
        store.meeting_at(topology).into_iter().any(is_foreign)
            || store.users(topology).any(|user| is_load(store, user))
    };
    let extent = store.extent(surface.sheet)?;
    let vertices = extent.vertices.into_iter().map(Entity::from);
    let edges = extent.edges.into_iter().map(Entity::from);
    Ok(vertices
        .chain(edges)
        .any(|topology| !on_outline.contains(topology) && is_connected(topology)))
}
