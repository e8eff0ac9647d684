//! StructuralSurfaceAction: a pressure that is uniform, changes with height, or has a value at each
//! corner of a polygon.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, Entity, Result, Transaction, Vertex};
use purlin_loads::internal::{TraceInternals, best_plane, rings};
use purlin_loads::{CoordinateSystem, Force, SurfaceLoad, SurfaceVariation, Trace};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceMember};
use purlin_topology::internal::{intersection, signed_area};

use super::load::{self, Entry, by_direction};
use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::Writer;

fn in_polygon(
    row: &Row,
    surface: &DefinedSurface,
    points: Vec<DVec3>,
    load: SurfaceLoad,
) -> Result<SurfaceLoad> {
    let places: Vec<DVec2> = points
        .into_iter()
        .map(|point| surface.place_of(point))
        .collect();
    let direction = load::read_direction(
        row,
        if row.has(&POLYGON_VECTOR) {
            &POLYGON_VECTOR
        } else {
            &VECTOR
        },
        false,
    )?;
    let sizes = row.numbers(if row.has(&POLYGON_VALUES) {
        &POLYGON_VALUES
    } else {
        &PRESSURE
    })?;
    let spread = |corner: &usize| {
        (places[1] - places[0])
            .perp_dot(places[*corner] - places[0])
            .abs()
    };
    let third = (2..places.len()).max_by(|a, b| spread(a).total_cmp(&spread(b)));
    let third = third.ok_or_else(|| {
        row.bad(
            &POLYGON,
            "must be three or more points, as in 0,0,0;1000,0,0;0,1000,0",
        )
    })?;
    let value = match sizes[..] {
        [first, ..] if sizes.iter().all(|size| *size == first) => (direction * first).into(),
        _ if sizes.len() == places.len() => SurfaceVariation::Plane(Box::new(
            [0, 1, third].map(|corner| (places[corner], direction * sizes[corner])),
        )),
        _ => {
            return Err(row
                .bad(&POLYGON_VALUES, "must be one value, or one for each point")
                .into());
        }
    };
    let (field, largest) = (
        value.field()?,
        sizes
            .iter()
            .fold(0.0, |largest: f64, size| largest.max(size.abs())),
    );
    if places.iter().zip(&sizes).any(|(place, size)| {
        field.at(*place).force.distance(direction.force * *size) > 1e-6 * largest
    }) {
        return Err(row
            .bad(
                &POLYGON_VALUES,
                "does not change linearly from corner to corner",
            )
            .into());
    }
    let mut load = load.within(Trace::through(places));
    load.value = value;
    Ok(load)
}

/// From a value at the lowest point of a surface to one at its highest.
fn with_height(row: &Row, surface: &DefinedSurface, up: DVec3) -> Result<SurfaceVariation> {
    let (direction, rise) = (
        load::read_direction(row, &VECTOR, false)?,
        surface.axes().to_local(up).with_z(0.0),
    );
    let rise = rise
        .try_normalize()
        .filter(|_| rise.length() > 1e-3)
        .ok_or_else(|| row.bad(&TOP, "is given for a level surface"))?;
    let heights = surface
        .flat_boundary(&surface.sheet.faces)?
        .into_iter()
        .map(|curve| curve.extent(DVec3::ZERO, rise));
    let (low, high) = heights.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| {
        (all.0.min(one.0), all.1.max(one.1))
    });
    let (rise, bottom, top) = (
        rise.truncate(),
        direction * row.need_number(&BOTTOM)?,
        direction * row.need_number(&TOP)?,
    );
    Ok(SurfaceVariation::Plane(Box::new([
        (rise * low, bottom),
        (rise * low + rise.perp(), bottom),
        (rise * high, top),
    ])))
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let (container, host) = (
        load::read_container(tx, known, row)?,
        known.one::<SurfaceMember>(row, &LOADED_SURFACE)?,
    );
    let (surface, up) = (
        DefinedSurface::of(tx.store(), host)?,
        tx.store().structure()?.up.vector(),
    );
    if load::read_is_moment(row)? {
        return Err(row.bad(&LOAD_TYPE, "is not a type of surface load").into());
    }
    load::refuse_offsets(row, [&OFFSET_X, &OFFSET_Y])?;
    let mut load =
        SurfaceLoad::new(container, host, Force::ZERO).in_system(load::read_system(row)?);
    let is_localized = row
        .flag(&LOCALIZED)?
        .unwrap_or(row.has(&POLYGON) || row.has(&NODE));
    match (is_localized, row.flag(&UNIFORM)?.unwrap_or(!row.has(&TOP))) {
        (true, _) if row.has(&NODE) && !row.has(&POLYGON) => {
            let points = known
                .list::<Vertex>(row, &NODE)?
                .into_iter()
                .map(|node| Ok(tx.get(node)?.point));
            load = in_polygon(row, &surface, points.collect::<Result<_>>()?, load)?;
        }
        (true, _) => load = in_polygon(row, &surface, row.points(&POLYGON)?, load)?,
        (false, true) => {
            load.value =
                (load::read_direction(row, &VECTOR, false)? * row.need_number(&PRESSURE)?).into();
        }
        (false, false) => load.value = with_height(row, &surface, up)?,
    }
    Ok(tx.add(load)?.entity())
}

/// The corners of a ring, with chords for its curves.
fn corners(ring: &[Curve]) -> Vec<DVec3> {
    let steps = |curve: &Curve| {
        if curve.is_line() {
            1
        } else {
            4 * (curve.stations().count() - 1)
        }
    };
    ring.iter()
        .flat_map(|curve| {
            (0..steps(curve))
                .map(move |step| curve.point_at(curve.length() * step as f64 / steps(curve) as f64))
        })
        .collect()
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &SurfaceLoad) -> Result<()> {
    if !super::unheld::can_be_loaded(w, entry, load.host.entity()) {
        return Ok(());
    }
    let (surface, host, field) = (
        DefinedSurface::of(w.store, load.host)?,
        w.key(load.host),
        load.value.field()?,
    );
    let local = matches!(
        load.system,
        CoordinateSystem::Local | CoordinateSystem::Tangent
    );
    let seen = if let CoordinateSystem::Projected(along) = load.system {
        along.normalize().dot(surface.axes().t()).abs()
    } else {
        1.0
    };
    let normal = if local { DVec3::Z } else { surface.axes().t() };
    let turns = |value: Force| {
        value.moment != DVec3::ZERO
            || (load.eccentricity != Default::default() && value.force.cross(normal) != DVec3::ZERO)
    };
    if [DVec2::ZERO, DVec2::X, DVec2::Y]
        .into_iter()
        .any(|place| turns(field.at(place)))
    {
        w.losses.lose_behaviour(
            "the moment of a surface load, whether given or from an eccentricity",
            entry.subject(),
        );
    }
    let outer = super::surface::cycles(&surface)?
        .into_iter()
        .next()
        .unwrap_or_default();
    let outer: Vec<Curve> = outer
        .iter()
        .map(|used| Ok(surface.plane().flatten_curve(&used.curve(w.store)?)))
        .collect::<Result<_>>()?;
    let solid = surface.flat_boundary(&surface.solid_faces())?;
    // A ring round a hole runs the other way, and takes the load off again.
    for ring in rings(load.within.as_ref().map_or(Ok(solid.clone()), |within| {
        within.outline().map(|own| intersection(&own, &solid))
    })?) {
        let (area, points) = (signed_area(&ring), corners(&ring));
        let is_whole = (area - signed_area(&outer)).abs() <= 1e-9 * area
            && matches!(load.value, SurfaceVariation::Uniform(_));
        let chords: Vec<Curve> = (0..points.len())
            .map(|index| Curve::line(points[index], points[(index + 1) % points.len()]))
            .collect();
        if area.abs() <= 1e-9 {
            continue;
        }
        let plane = if matches!(load.value, SurfaceVariation::Parabola(_)) {
            best_plane(&field, &ring)
        } else {
            load.value.clone()
        }
        .field()?;
        let scale = seen
            * if is_whole {
                1.0
            } else {
                area / signed_area(&chords).abs()
            };
        let values: Vec<Force> = points
            .iter()
            .map(|point| Force::new(plane.at(point.truncate()).force * scale))
            .collect();
        if matches!(load.value, SurfaceVariation::Parabola(_))
            || seen != 1.0
            || (!is_whole && points.len() > ring.len())
        {
            w.losses.convert(
                "a parabolic, projected or rounded surface load is written as a linear one on a \
                 polygon",
                entry.subject(),
            );
        }
        for along in by_direction(&values) {
            let (mut out, uniform) = (
                entry.row(w, &SURFACE_ACTIONS, &along, local),
                along.sizes.iter().all(|size| *size == along.sizes[0]),
            );
            out.set(&LOADED_SURFACE, host.clone())
                .set(&UNIFORM, uniform)
                .set(&LOCALIZED, !is_whole)
                .set(&NODE, ());
            if is_whole {
                out.numbers(&PRESSURE, [along.sizes[0]]);
            } else {
                out.points(
                    &POLYGON,
                    points.iter().map(|point| surface.plane().lift(*point)),
                )
                .direction(&POLYGON_VECTOR, along.direction);
                out.numbers(&POLYGON_VALUES, along.sizes);
            }
            w.push(out, entry.load, "SF");
        }
    }
    Ok(())
}
