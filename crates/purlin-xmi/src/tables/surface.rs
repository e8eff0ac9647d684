//! StructuralSurfaceMember.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Axes, Carried, Entity, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet, Transaction, View,
};
use purlin_exchange::{Words, plain_thickness, word};
use purlin_loads::{BendingBehavior, is_load};
use purlin_structure::internal::default_r_axis;
use purlin_structure::{
    DefinedSurface, LoadPanel, Material, PlacementSurface, PlateFactors, SurfaceMember,
    SurfaceMemberClass, SurfaceType,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Region, outline, patches, signed_area};

use super::{member, node, storey};
use crate::as_written::value_of;
use crate::attributes::*;
use crate::document::is_unset;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

const CLASSES: Words<SurfaceMemberClass> = {
    use SurfaceMemberClass::*;
    &[
        ("Unknown", Unset),
        ("Slab", Slab),
        ("Wall", Wall),
        ("PadFooting", SpreadFooting),
        ("Raft", Footing),
        ("StripFooting", Footing),
        ("Pilecap", PileCap),
        ("RoofPanel", Cladding),
        ("WallPanel", Cladding),
    ]
};

const PLANES: Words<PlacementSurface> = {
    use PlacementSurface::*;
    &[
        ("Middle", Middle),
        ("Top", Top),
        ("Bottom", Bottom),
        ("Left", Top),
        ("Right", Bottom),
    ]
};

const SPANS: Words<Option<BendingBehavior>> = &[
    ("Unknown", None),
    ("OneWay", Some(BendingBehavior::OneWay)),
    ("TwoWay", Some(BendingBehavior::TwoWay)),
];

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let face = node::read_path(tx, known, row, &EDGES).and_then(|edges| tx.add_face(&edges))?;
    let (own, origin) = (
        tx.get(face)?.normal()?,
        tx.get(tx.get(face)?.outer)?.path().chain()?.start(),
    );
    let (x, z) = (
        row.vector(&AXIS_X)?,
        row.vector(&AXIS_Z)?
            .map(DVec3::normalize_or_zero)
            .filter(|z| z.dot(own).abs() > 0.9),
    );
    if z.is_none() {
        row.assume(
            &AXIS_Z,
            "the cell gives no direction square to the surface, so the order of the nodes decides",
        );
    }
    let sheet = tx.add(Sheet::new([OrientedFaceAspect {
        face,
        forward: z.is_none_or(|z| z.dot(own) > 0.0),
    }]))?;
    let x = x
        .and_then(|x| Axes::new(own, x))
        .map(|axes| axes.t() + 0.0)
        .unwrap_or_else(|| {
            let x = default_r_axis(
                tx.store()
                    .structure()
                    .map_or(DVec3::Z, |structure| structure.up.vector()),
                own,
            );
            row.assume(
                &AXIS_X,
                format!("the cell gives no direction in the surface, so x is taken along {x:.3}"),
            );
            x
        });
    let mut surface = SurfaceMember::new(sheet, origin, x);
    let material = row.spare(&MATERIAL, known.optional(row, &MATERIAL));
    surface.body.surface_type = row
        .unless_zero(&THICKNESS)
        .map(|thickness| SurfaceType::Simple {
            thickness,
            material,
        });
    if surface.body.surface_type.is_none() {
        row.keep(&MATERIAL);
    }
    (surface.class, surface.body.offset) = (
        row.class(&SURFACE_TYPE, CLASSES),
        row.number_or_zero(&Z_OFFSET)?,
    );
    surface.body.placement = row.choice(&SYSTEM_PLANE, PLANES)?.unwrap_or_default();
    if row
        .text(&SYSTEM_PLANE)
        .is_some_and(|plane| ["left", "right"].contains(&&*plane.to_lowercase()))
    {
        row.assume(
            &SYSTEM_PLANE,
            "the left of a surface is taken to be the side of its local z",
        );
    }
    [&AXIS_Y, &AREA, &HEIGHT]
        .into_iter()
        .for_each(|attribute| _ = row.value(attribute));
    let surface = tx.add(surface)?.entity();
    row.choice(&SPAN_TYPE, SPANS)?
        .flatten()
        .map(|span| tx.set(surface, span))
        .transpose()?;
    let factors = PlateFactors::from_array(member::read_factors(row, &PLATE_FACTORS)?);
    (factors != PlateFactors::default())
        .then(|| tx.set(surface, factors))
        .transpose()?;
    storey::assign(tx, known, row, surface).map(|()| surface)
}

/// The closed paths round a surface, the outer one first. An opening at the boundary is a notch in
/// that.
pub(super) fn cycles(surface: &DefinedSurface) -> Result<Vec<Vec<OrientedEdgeAspect>>> {
    let (store, solid) = (surface.sheet.store(), surface.solid_faces());
    outline(
        store,
        if patches(store, &solid, |_| false)?.len() == 1 {
            &solid
        } else {
            &surface.sheet.faces
        },
    )
}

fn write_place(
    w: &mut Writer,
    out: &mut Draft,
    surface: &DefinedSurface,
    owner: Entity,
) -> Result<()> {
    let (store, cycles) = (w.store, cycles(surface)?);
    let outer = cycles.first().map_or(&[][..], Vec::as_slice);
    node::write_path(w, out, outer, &EDGES)?;
    let curves = outer
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<Vec<_>>>()?;
    let (axes, area) = (
        surface.axes(),
        Region::bounded_by(&curves).map_or(0.0, |region| signed_area(&region.boundary)),
    );
    out.number(&AREA, area)
        .direction(&AXIS_X, axes.r())
        .direction(&AXIS_Y, axes.s())
        .direction(&AXIS_Z, axes.t());
    let up = store.structure()?.up.vector();
    let heights = curves
        .iter()
        .map(|curve| curve.extent(curves[0].start(), up));
    let (low, high) = heights.fold((0.0_f64, 0.0_f64), |all, one| {
        (all.0.min(one.0), all.1.max(one.1))
    });
    out.number(
        &HEIGHT,
        (axes.t().dot(up).abs() < 0.1).then_some(high - low),
    );
    if area - surface.area()? > 1e-9 * area {
        w.losses.lose_behaviour(
            "an opening, which is written as solid but without its load",
            owner,
        );
    } else if surface.solid_faces().len() < surface.sheet.faces.len() {
        w.losses.convert(
            "an opening at the boundary is written as part of the outline",
            owner,
        );
    }
    let mut on_outline = purlin_core::Extent::default();
    outer
        .iter()
        .try_for_each(|used| on_outline.add(store, used.edge))?;
    let joins = |entity: Entity| {
        let others = purlin_topology::TopologyQueries::meeting_at(store, entity);
        let is_other =
            |other: &Entity| *other != owner && !store.users(owner).any(|own| own == *other);
        !on_outline.contains(entity)
            && (others.iter().any(is_other) || store.users(entity).any(|own| is_load(store, own)))
    };
    let extent = store.extent(surface.sheet)?;
    if extent
        .vertices
        .into_iter()
        .map(Entity::from)
        .chain(extent.edges.into_iter().map(Entity::from))
        .any(joins)
    {
        w.losses.lose(
            "connections inside a surface, which connect makes again",
            owner,
        );
    }
    Ok(())
}

fn write_body(
    w: &mut Writer,
    out: &mut Draft,
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
) -> Result<()> {
    let made_of = member.body.surface_type.as_ref();
    let inside = surface.place_of(Region::of_sheet(surface.sheet)?.inner_point());
    if matches!(
        made_of,
        Some(SurfaceType::Tapered { .. } | SurfaceType::Radial { .. })
    ) {
        w.losses.lose_behaviour(
            "a varying thickness, which is written as it is at a point inside",
            member,
        );
    }
    out.set(
        &MATERIAL,
        made_of
            .and_then(SurfaceType::material)
            .and_then(|material| w.key(material)),
    );
    let kept = member
        .aspect::<Carried>()
        .filter(|own| made_of.is_none() && own.format == *crate::FORMAT);
    let kept = kept.and_then(|own| {
        value_of(
            &own.cells
                .iter()
                .find(|(title, _)| MATERIAL.is_called(title))?
                .1,
        )
    });
    if let Some(name) = kept
        .filter(|name| !is_unset(name))
        .map(|name| Row::reference(&name))
        && w.store
            .all::<Material>()
            .all(|material| w.key(material).as_ref() != Some(&name))
    {
        w.losses.name_missing_material(member);
    }
    out.number(
        &THICKNESS,
        made_of.map(|made_of| plain_thickness(&mut w.losses, made_of, inside, member.entity())),
    );
    out.choice(&SYSTEM_PLANE, PLANES, member.body.placement)
        .number(&Z_OFFSET, member.body.offset);
    let bending = member.aspect::<BendingBehavior>().copied();
    if word(SPANS, &bending).is_none()
        || (bending == Some(BendingBehavior::OneWay) && member.body.layout_angle != 0.0)
    {
        w.losses
            .lose_behaviour("this bending behaviour of a surface", member);
    }
    out.choice(
        &SPAN_TYPE,
        SPANS,
        bending.filter(|bending| word(SPANS, &Some(*bending)).is_some()),
    );
    member::write_factors(
        out,
        &PLATE_FACTORS,
        &member
            .aspect::<PlateFactors>()
            .copied()
            .unwrap_or_default()
            .to_array(),
    );
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (store, up) = (w.store, w.store.structure()?.up.vector());
    for member in store.all::<SurfaceMember>() {
        let (mut out, surface) = (w.draft(&SURFACES), DefinedSurface::of(store, member)?);
        storey::write_assignment(
            w,
            out.choice(&SURFACE_TYPE, CLASSES, member.class),
            member.entity(),
        );
        write_body(w, &mut out, member, &surface)?;
        write_place(w, &mut out, &surface, member.entity())?;
        w.push(out, member.entity(), "S");
    }
    for panel in store.all::<LoadPanel>() {
        let (mut out, surface) = (w.draft(&SURFACES), DefinedSurface::of(store, panel)?);
        out.set(
            &SURFACE_TYPE,
            if surface.axes().t().dot(up).abs() < 0.1 {
                "WallPanel"
            } else {
                "RoofPanel"
            },
        );
        write_place(w, &mut out, &surface, panel.entity())?;
        w.losses.lose_behaviour(
            "how a load panel bears, and it is written as a panel of no thickness",
            panel,
        );
        w.push(out, panel.entity(), "Panel");
    }
    Ok(())
}
