//! StructuralCurveMemberRib: a curve member that is imprinted on a surface, and takes its axes and
//! level from it.

use glam::{DVec2, DVec3};
use purlin_core::{
    Axes, Cell, Entity, Finding, Handle, Result, Store, Transaction, View, Wire, codes,
};
use purlin_exchange::{Words, same_word};
use purlin_structure::internal::{BodyInternals, imprint};
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedCurve, DefinedSurface, Offsets, PhysicalOffsets,
    PlacementPoint, PlacementSurface, Rib, Segments, SurfaceMember,
};

use super::geometry::Drawn;
use super::line::LineKind;
use super::member;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::saf_normal;
use crate::reader::Known;
use crate::writer::Writer;

/// Which side of the slab the rib is on, along the slab's z in the file.
const SIDES: Words<i8> = &[("Centre", 0), ("Bottom", -1), ("Top", 1), ("Center", 0)];

/// The point of a rib's section that touches the slab, and how far that is from the Sheet along the
/// file's z.
fn seat(
    store: Store<'_>,
    slab: Handle<SurfaceMember>,
    at: DVec3,
    top: DVec3,
    side: i8,
) -> Result<(PlacementPoint, Option<f64>)> {
    let surface = DefinedSurface::of(store, slab)?;
    let (z, place) = (saf_normal(surface.axes().t()), surface.place_of(at));
    let pick = |along: DVec3| (f64::from(side) * z.dot(along)).round() as i8;
    let level = [
        PlacementSurface::Bottom,
        PlacementSurface::Middle,
        PlacementSurface::Top,
    ][(pick(surface.axes().t()) + 1) as usize];
    let point = [
        PlacementPoint::CentroidTop,
        PlacementPoint::Centroid,
        PlacementPoint::CentroidBottom,
    ][(pick(top) + 1) as usize];
    Ok((
        point,
        store
            .get(slab)?
            .body
            .height_of(level, place)
            .map(|height| height * z.dot(surface.axes().t())),
    ))
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let (slab, drawn) = (
        known.one::<SurfaceMember>(row, &SURFACE)?,
        Drawn::read(tx, known, row, &SEGMENTS)?,
    );
    let (z, first) = (
        saf_normal(DefinedSurface::of(tx.store(), slab)?.axes().t()),
        &drawn.sides[0].curve,
    );
    let local = Axes::new(first.tangent_at(0.0), z)
        .ok_or_else(|| row.bad(&NODES, "gives a rib that does not lie in its surface"))?;
    let top = known.convention.for_ribs().top_of(local);
    let (point, height) = seat(
        tx.store(),
        slab,
        first.start(),
        top,
        row.form(&ALIGNMENT, SIDES)?,
    )?;
    if height.is_none() {
        row.note(row.at(
            &ALIGNMENT,
            Finding::warning(
                codes::ASSUMED,
                "the thickness of the surface is not known, and is taken as zero here",
            ),
        ));
    }
    if row.peek(&CONNECTION).is_some_and(|word| {
        ["Partial shear connection", "Without Composite Action"]
            .iter()
            .any(|own| same_word(own, &word))
    }) {
        let message = "this connection is not modelled: the rib is tied to its surface in full, \
                       with its eccentricity";
        row.note(row.at(&CONNECTION, Finding::warning(codes::NOT_MODELLED, message)));
    }
    let edges = drawn.edges(tx)?;
    let mut rib = CurveMember::new(tx.add(Wire::new(edges.iter().copied()))?, top);
    (rib.class, rib.placement) = (CurveMemberClass::Beam, point);
    let (rib, offset) = (
        member::finish(tx, known, row, &drawn, rib)?,
        (height.unwrap_or(0.0) + row.number_or_zero(&EZ)?) * z.dot(top).round(),
    );
    if offset != 0.0 {
        tx.set(rib, Offsets::uniform([0.0, offset]))?;
    }
    tx.set(rib, Rib(slab))?;
    imprint(
        tx,
        tx.get(slab)?.sheet,
        &edges.iter().map(|used| used.edge).collect::<Vec<_>>(),
        &[],
    )?;
    Ok(Some(rib.entity()))
}

/// False, with a finding, if the member is more than a rib can be.
pub(super) fn write<'w>(w: &mut Writer<'w>, rib: View<'w, CurveMember>) -> Result<bool> {
    let Some(Rib(slab)) = rib.aspect::<Rib>().copied() else {
        return Ok(false);
    };
    let within = w.store.extent(slab)?;
    if !w.as_read
        && !w
            .store
            .get(rib.wire)?
            .edges
            .iter()
            .all(|used| within.contains(used.edge))
    {
        w.losses.convert(
            "a rib that reaches beyond its surface is written as a member",
            rib,
        );
        return Ok(false);
    }
    let (line, z) = (
        DefinedCurve::of(w.store, rib)?,
        saf_normal(DefinedSurface::of(w.store, slab)?.axes().t()),
    );
    let (axes, offsets) = (
        line.axes_at(0.0),
        rib.aspect::<Offsets>().copied().unwrap_or_default(),
    );
    let upright = w.convention.for_ribs().local_axes(axes).t().distance(z) < 1e-6;
    let plain = offsets == Offsets::uniform(DVec2::Y * offsets.start.y)
        && rib.aspect::<Segments>().is_none()
        && rib.aspect::<PhysicalOffsets>().is_none();
    let seats = [0, -1, 1].map(|side| {
        Some((
            side,
            seat(w.store, slab, line.chain.start(), axes.t(), side).ok()?,
        ))
    });
    let Some((side, (_, height))) = seats
        .into_iter()
        .flatten()
        .find(|(_, (point, _))| upright && plain && *point == rib.placement)
    else {
        w.losses.convert(
            "a rib that is turned, tapered or shifted sideways is written as a member",
            rib,
        );
        return Ok(false);
    };
    let mut out = w.row(&RIBS, rib, "B");
    member::write_common(w, &mut out, rib, LineKind::Rib)?;
    let eccentricity =
        ((offsets.start.y * z.dot(axes.t()).round() - height.unwrap_or(0.0)) * 1e12).round() / 1e12;
    out.text(&SURFACE, w.name(slab).unwrap_or_default())
        .choice(&ALIGNMENT, SIDES, side)
        .number(&EZ, eccentricity);
    let required = [
        (&CONNECTION, "User Defined Eccentricity"),
        (&RIB_SHAPE, "T Symmetric"),
        (&EFFECTIVE_WIDTH, "Width"),
    ];
    required
        .into_iter()
        .for_each(|(column, word)| _ = out.default(column, Cell::Text(word.into())));
    w.push(&RIBS, Some(rib.entity()), out);
    Ok(true)
}
