//! StructuralSurfaceAction.

use glam::{DVec2, DVec3};
use purlin_core::{Curve, Entity, Result, Transaction};
use purlin_exchange::{Words, between};
use purlin_loads::internal::{TraceInternals, best_plane, rings};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, LoadCase, SurfaceLoad, SurfaceVariation, Trace,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, LoadPanel, SurfaceMemberModifier};
use purlin_topology::internal::{intersection, signed_area};

use super::case::Entry;
use super::free_load;
use super::surface::local_axes;
use super::value::{AREA_FORCE, is_own_projection, read_system, write_system};
use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

static HOSTS: [&Column; 3] = [&SURFACE, &REGION, &PANEL];
const ACTIONS: Words<usize> = &[
    ("On 2D member", 0),
    ("On 2D member region", 1),
    ("On 2D member distribution", 2),
];

/// The surface that a row names, and the outline of the region if it names one.
pub(super) fn read_area(
    tx: &Transaction,
    known: &Known,
    row: &Row,
    stated: Option<usize>,
) -> Result<(Entity, Option<Trace<DVec2>>)> {
    let column = HOSTS[stated
        .or((0..3).rev().find(|host| row.has(HOSTS[*host])))
        .unwrap_or(0)];
    let element = known.one::<purlin_core::ElementId>(row, column)?.entity();
    let Some(region) = tx.store().cast::<SurfaceMemberModifier>(element) else {
        return Ok((element, None));
    };
    let surface = DefinedSurface::of(tx.store(), region.member)?;
    let sides: Vec<Curve> = known
        .sides
        .get(&element)
        .into_iter()
        .flatten()
        .map(|side| surface.plane().flatten_curve(side))
        .collect();
    row.keep(&REGION);
    Ok((region.member.entity(), Some(Trace::along(&sides))))
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let ([value, _], (host, within)) = (
        AREA_FORCE.read(row)?,
        read_area(tx, known, row, row.choice(&ACTION, ACTIONS)?)?,
    );
    let mut load = SurfaceLoad::new(known.one::<LoadCase>(row, &CASE)?, host, Force::new(value))
        .in_system(read_system(row, known.up, &[value])?);
    load.within = within;
    Ok(Some(tx.add(load)?.entity()))
}

/// Writes the cells that name a surface, a panel, or the region that an outline marks out. False if
/// none does.
pub(super) fn write_area(
    w: &Writer,
    out: &mut Out,
    host: Entity,
    within: Option<&Trace<DVec2>>,
) -> Result<bool> {
    let (surface, Some(name)) = (DefinedSurface::of(w.store, host)?, w.name(host)) else {
        return Ok(false);
    };
    let whole = surface.flat_boundary(&surface.sheet.faces)?;
    let own = within
        .map(|outline| Ok::<_, purlin_core::Error>(intersection(&outline.outline()?, &whole)))
        .transpose()?;
    let is_all_of = |area: &[Curve], own: &[Curve]| {
        [area, own]
            .iter()
            .all(|one| (signed_area(*one) - signed_area(&intersection(area, own))).abs() <= 1e-7)
    };
    let mut regions: Vec<&(String, Vec<Curve>)> =
        w.regions.get(&host).into_iter().flatten().collect();
    regions.sort_by_key(|(name, _)| out.kept(&REGION).as_deref() != Some(name));
    let marks_it = |(_, sides): &&(String, Vec<Curve>)| {
        let flat = Trace::along(
            &sides
                .iter()
                .map(|side| surface.plane().flatten_curve(side))
                .collect::<Vec<_>>(),
        )
        .outline();
        flat.is_ok_and(|flat| {
            own.as_ref()
                .is_some_and(|own| is_all_of(&intersection(&flat, &whole), own))
        })
    };
    let (action, name_in_cell) = match regions.into_iter().find(marks_it) {
        Some((region, _)) => (1, region.clone()),
        None if own.as_ref().is_some_and(|own| !is_all_of(&whole, own)) => return Ok(false),
        None => (
            if w.store.cast::<LoadPanel>(host).is_some() {
                2
            } else {
                0
            },
            name.clone(),
        ),
    };
    let names_member = out.kept(&SURFACE).is_some();
    HOSTS.into_iter().for_each(|column| _ = out.blank(column));
    if names_member && action == 1 {
        out.text(&SURFACE, name);
    }
    out.form(&ACTION, ACTIONS, action)
        .text(HOSTS[action], name_in_cell);
    Ok(true)
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &SurfaceLoad) -> Result<()> {
    let (surface, mut out) = (DefinedSurface::of(w.store, load.host)?, entry.row(w));
    if w.name(load.host).is_none()
        || w.store
            .cast::<purlin_structure::SurfaceSupport>(load.host.entity())
            .is_some()
    {
        w.losses
            .lose_behaviour("a load on a surface support", entry.load);
        return Ok(());
    }
    let (field, local) = (
        load.value.field()?,
        matches!(
            load.system,
            CoordinateSystem::Local | CoordinateSystem::Tangent
        ),
    );
    let probes = [
        DVec2::ZERO,
        DVec2::X,
        DVec2::Y,
        DVec2::NEG_X,
        DVec2::NEG_Y,
        DVec2::ONE,
    ]
    .map(|place| field.at(place));
    let normal = if local { DVec3::Z } else { surface.axes().t() };
    if probes.iter().any(|value| {
        value.moment != DVec3::ZERO
            || (load.eccentricity != Default::default()
                && value.force.cross(normal).length() > 1e-12 * value.force.length())
    }) {
        w.losses.lose_behaviour(
            "the moment of a surface load, whether given or from an eccentricity",
            entry.load,
        );
    }
    let (projected, seen) = match load.system {
        CoordinateSystem::Projected(along) if is_own_projection(w, along, &probes, false) => {
            (true, 1.0)
        }
        CoordinateSystem::Projected(along) => {
            (false, along.normalize().dot(surface.axes().t()).abs())
        }
        _ => (false, 1.0),
    };
    if let SurfaceVariation::Uniform(value) = load.value
        && write_area(w, &mut out, load.host.entity(), load.within.as_ref())?
    {
        write_system(&mut out, local, projected);
        let force = if local {
            between(surface.axes(), local_axes(&surface))(value.force)
        } else {
            value.force
        } * (seen * entry.factor);
        AREA_FORCE
            .write(&out, [force; 2])
            .into_iter()
            .for_each(|out| w.push_part(&PRESSURES, entry.load, "SF", out));
        return Ok(());
    }
    w.losses.convert(
        "a load on part of a surface, or one that varies, is written as a free load with the same \
         resultant",
        entry.load,
    );
    let outer = purlin_topology::internal::outline(w.store, &surface.sheet.faces)?
        .into_iter()
        .next()
        .unwrap_or_default();
    let outer: Vec<Curve> = outer
        .iter()
        .map(|used| Ok(surface.plane().flatten_curve(&used.curve(w.store)?)))
        .collect::<Result<_>>()?;
    let covered = load
        .within
        .as_ref()
        .map_or(Ok(vec![outer.clone()]), |outline| {
            outline
                .outline()
                .map(|own| rings(intersection(&own, &outer)))
        })?;
    for ring in covered {
        let loaded = intersection(&ring, &surface.flat_boundary(&surface.solid_faces())?);
        if signed_area(&loaded) <= 1e-9 {
            continue;
        }
        let value = if matches!(load.value, SurfaceVariation::Parabola(_)) {
            best_plane(&field, &loaded)
        } else {
            load.value.clone()
        };
        let in_model = |value: Force| {
            Force::new(if local {
                surface.axes().to_global(value.force)
            } else {
                value.force * seen
            })
        };
        let value = value.map(|place| place - ring[0].start().truncate(), in_model);
        let outline = Trace::along(
            &ring
                .iter()
                .map(|curve| surface.plane().lift_curve(curve))
                .collect::<Result<Vec<_>>>()?,
        );
        let mut free = FreeLoad::new(
            load.case,
            FreeShape::Area {
                outline,
                axes: surface.axes(),
                reach: [0.0; 2],
                value,
            },
        );
        free.system = if projected {
            load.system
        } else {
            CoordinateSystem::Global
        };
        free_load::write(w, entry, &free)?;
    }
    Ok(())
}
