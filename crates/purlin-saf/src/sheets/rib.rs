//! StructuralCurveMemberRib: a curve member that is imprinted on a surface, and takes its axes and
//! level from it.
//!
//! A slab's z in a file is `saf_normal` of its T: T or its opposite, whichever points towards +Z,
//! or else +X, or else +Y.

use glam::{DVec2, DVec3};
use purlin_core::{
    Axes, Cell, Entity, Finding, Handle, OrientedEdgeAspect, Result, Store, Transaction, View,
    Wire, codes,
};
use purlin_exchange::Words;
use purlin_structure::internal::{BodyInternals, imprint};
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedCurve, DefinedSurface, Offsets, PhysicalOffsets,
    PlacementPoint, PlacementSurface, Rib, Segments, SurfaceMember,
};

use super::geometry::{Drawn, PathKind, edges_of};
use super::line::LineKind;
use super::member;
use super::region::rounded_eccentricity;
use crate::book::row::Row;
use crate::columns::{ALIGNMENT, CONNECTION, EFFECTIVE_WIDTH, EZ, NODES, RIB_SHAPE, RIBS, SURFACE};
use crate::convention::saf_normal;
use crate::registry::Registry;
use crate::writer::Writer;

/// A rib stands upright if its unit z is within this of its slab's.
const UPRIGHT: f64 = 1e-6;

/// Which side of the slab a rib is on, as a sign along the slab's z in the file.
const SIDES: Words<i8> = &[("Centre", 0), ("Bottom", -1), ("Top", 1), ("Center", 0)];

/// How a rib sits on its slab.
struct Seat {
    /// The point of the rib's section that touches the slab.
    point: PlacementPoint,
    /// How far that is from the Sheet along the file's z, in m. `None` if it depends on a thickness
    /// that the slab lacks.
    height: Option<f64>,
}

impl Seat {
    /// For a rib that starts at `start` with its T along `top`, on one of the [`SIDES`] of a slab.
    /// A rib under a slab touches the slab's bottom with its own top.
    fn of(
        store: Store<'_>,
        slab: Handle<SurfaceMember>,
        start: DVec3,
        top: DVec3,
        side: i8,
    ) -> Result<Self> {
        let surface = DefinedSurface::of(store, slab)?;
        let slab_t = surface.axes().t();
        let z_axis = saf_normal(slab_t);
        // The slab's T and the rib's T are both along z or against it, so this is the side as seen
        // along that axis: -1, 0 or 1.
        let side_along = |axis: DVec3| (f64::from(side) * z_axis.dot(axis)).round() as i8;
        let level = match side_along(slab_t) {
            ..0 => PlacementSurface::Bottom,
            0 => PlacementSurface::Middle,
            1.. => PlacementSurface::Top,
        };
        let point = match side_along(top) {
            ..0 => PlacementPoint::CentroidTop,
            0 => PlacementPoint::Centroid,
            1.. => PlacementPoint::CentroidBottom,
        };
        let along_t = store
            .get(slab)?
            .body
            .height_of(level, surface.place_of(start));
        Ok(Self {
            point,
            height: along_t.map(|height| height * z_axis.dot(slab_t)),
        })
    }
}

/// The file's z of a slab, which is that of its ribs too.
fn z_axis_of(store: Store<'_>, slab: Handle<SurfaceMember>) -> Result<DVec3> {
    Ok(saf_normal(DefinedSurface::of(store, slab)?.axes().t()))
}

/// Reads a rib, and imprints it on its slab. Its eccentricity counts from its seat, along z.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let slab = registry.one::<SurfaceMember>(row, &SURFACE)?;
    if registry.first_facet(slab.entity()).is_some() {
        let finding = Finding::error(
            codes::NOT_MODELLED,
            "a rib on a surface that is not flat is not modelled",
        );
        return Err(row
            .at(
                &SURFACE,
                finding.hint("give it as a member, along an internal edge"),
            )
            .into());
    }
    let drawn = Drawn::read(tx, registry, row, PathKind::Open)?;
    let z_axis = z_axis_of(tx.store(), slab)?;
    let first = &drawn.sides[0].curve;
    let local = Axes::new(first.tangent_at(0.0), z_axis)
        .ok_or_else(|| row.bad(&NODES, "gives a rib that does not lie in its surface"))?;
    let top = registry.convention.for_ribs().top_of(local);
    let side = row.form(&ALIGNMENT, SIDES)?;
    let seat = Seat::of(tx.store(), slab, first.start(), top, side)?;
    if seat.height.is_none() {
        let message = "the thickness of the surface is not known, and is taken as zero here";
        row.assume(&ALIGNMENT, message);
    }
    if row.says(&CONNECTION, "Partial shear connection")
        || row.says(&CONNECTION, "Without Composite Action")
    {
        let message = "this connection is not modelled: the rib is tied to its surface in full, \
                       with its eccentricity";
        row.not_modelled(&CONNECTION, message);
    }

    let edges = drawn.add_edges(tx)?;
    let wire = tx.add(Wire::new(edges.iter().copied()))?;
    let mut rib = CurveMember::new(wire, top);
    rib.class = CurveMemberClass::Beam;
    rib.placement = seat.point;
    let rib = member::add(tx, registry, row, &drawn, rib)?;
    let along_z = seat.height.unwrap_or(0.0) + row.number_or_zero(&EZ)?;
    // The rib's T is z or its opposite.
    let along_t = along_z * z_axis.dot(top).round();
    if along_t != 0.0 {
        tx.set(rib, Offsets::uniform([0.0, along_t]))?;
    }
    tx.set(rib, Rib(slab))?;
    imprint(tx, tx.get(slab)?.sheet, &edges_of(&edges), &[])?;
    Ok(Some(rib.entity()))
}

/// The cells Alignment and Eccentricity ez.
struct Level {
    /// One of the [`SIDES`].
    side: i8,
    /// From the seat along the file's z, in m.
    eccentricity: f64,
}

/// The cells that put a rib where it is. `None` if it is turned, tapered or shifted in a way that
/// they cannot give.
fn level_of(
    writer: &Writer,
    rib: View<'_, CurveMember>,
    slab: Handle<SurfaceMember>,
) -> Result<Option<Level>> {
    let curve = DefinedCurve::of(writer.store, rib)?;
    let z_axis = z_axis_of(writer.store, slab)?;
    let rst = curve.axes_at(0.0);
    let offsets = rib.aspect::<Offsets>().copied().unwrap_or_default();
    let is_upright = writer
        .convention
        .for_ribs()
        .local_axes(rst)
        .t()
        .distance(z_axis)
        < UPRIGHT;
    // Offsets are along S and T, so this allows only one along T that is the same at both ends.
    let is_plain = offsets == Offsets::uniform(DVec2::Y * offsets.start.y)
        && rib.aspect::<Segments>().is_none()
        && rib.aspect::<PhysicalOffsets>().is_none();
    if !is_upright || !is_plain {
        return Ok(None);
    }
    for side in [0, -1, 1] {
        if let Ok(seat) = Seat::of(writer.store, slab, curve.chain.start(), rst.t(), side)
            && seat.point == rib.placement
        {
            let along_z = offsets.start.y * z_axis.dot(rst.t()).round();
            let eccentricity = rounded_eccentricity(along_z - seat.height.unwrap_or(0.0));
            return Ok(Some(Level { side, eccentricity }));
        }
    }
    Ok(None)
}

/// Writes a member as a rib, and returns whether it did. It does not if the member is no rib, nor,
/// with a finding, if it is more than a rib of SAF can be.
pub(super) fn write<'w>(writer: &mut Writer<'w>, rib: View<'w, CurveMember>) -> Result<bool> {
    let Some(Rib(slab)) = rib.aspect::<Rib>().copied() else {
        return Ok(false);
    };
    let slab_extent = writer.store.extent(slab)?;
    let is_in_slab = |used: &OrientedEdgeAspect| slab_extent.contains(used.edge);
    // While the topology is as it was read, the file's row gives the rib again, even if it
    // overhangs.
    if !writer.topology_as_read && !writer.store.get(rib.wire)?.edges.iter().all(is_in_slab) {
        writer.losses.convert(
            "a rib that reaches beyond its surface is written as a member",
            rib,
        );
        return Ok(false);
    }
    let Some(level) = level_of(writer, rib, slab)? else {
        writer.losses.convert(
            "a rib that is turned, tapered or shifted sideways is written as a member",
            rib,
        );
        return Ok(false);
    };
    let mut out = writer.row(&RIBS, rib, "B");
    member::write_common(writer, &mut out, rib, LineKind::Rib)?;
    // All surface members are named before any rib is written.
    out.text(&SURFACE, writer.name(slab).unwrap_or_default())
        .choice(&ALIGNMENT, SIDES, level.side)
        .number(&EZ, level.eccentricity)
        .default(&CONNECTION, Cell::Text("User Defined Eccentricity".into()))
        .default(&RIB_SHAPE, Cell::Text("T Symmetric".into()))
        .default(&EFFECTIVE_WIDTH, Cell::Text("Width".into()));
    writer.push(&RIBS, Some(rib.entity()), out);
    Ok(true)
}
