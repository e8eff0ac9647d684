//! StructuralPointAction.

use glam::DVec3;
use purlin_core::internal::tidy;
use purlin_core::{Entity, Handle, JOIN, Result, Transaction, Vertex};
use purlin_loads::internal::{PointLoadInternals, ResultantsInternals};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, HostedLoad, PointLoad, PointLocation, Resultants,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{
    CurveMember, DefinedCurve, DefinedSurface, PlacementPoint, PointSupport, Storey,
};

use super::load::{self, Entry, by_direction};
use super::{member, node};
use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// A distance along a member as a fraction. Exports round lengths to a tenth of a millimetre.
pub(super) fn fraction(row: &Row, distance: f64, length: f64) -> Result<f64> {
    if !(-JOIN..=length + JOIN).contains(&distance) {
        return Err(row
            .bad(
                &DISTANCE,
                format!("lies beyond the line, which is {length:.4} m long"),
            )
            .into());
    }
    Ok(if distance > length - 1e-4 {
        1.0
    } else {
        tidy(distance / length).max(0.0)
    })
}

/// The distance along a member of a node that a load names.
pub(super) fn distance_of(row: &Row, line: &DefinedCurve, point: DVec3) -> Result<f64> {
    let distance = line.chain.closest(point);
    match line.chain.point_at(distance).distance(point) {
        gap if gap > JOIN => Err(row
            .bad(&NODE, format!("lies {gap:.3} m off the member"))
            .into()),
        _ => Ok(distance),
    }
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let (container, system, is_moment) = (
        load::read_container(tx, known, row)?,
        load::read_system(row)?,
        load::read_is_moment(row)?,
    );
    let mut value = load::read_direction(row, &VECTOR, is_moment)?
        * row.need_number(if is_moment { &MOMENT } else { &FORCE })?;
    load::refuse_offsets(row, [&OFFSET_X, &OFFSET_Y])?;
    // A frame and an area may have one name.
    let is_on_plan = [&PLAN_X, &PLAN_Y].iter().any(|axis| {
        row.record
            .get(axis)
            .is_some_and(|x| x.as_f64() != Some(0.0))
    });
    let is_surface = row
        .text(&MEMBER)
        .is_some_and(|name| known.exactly(&LOADED_SURFACE, &name).is_some());
    let member = known.optional::<CurveMember>(
        row,
        if is_on_plan && is_surface {
            &LOADED_SURFACE
        } else {
            &MEMBER
        },
    )?;
    let (store, vertex) = (tx.store(), known.optional::<Vertex>(row, &NODE)?);
    let up = store.structure()?.up.vector();
    let on_plan = |height: f64| -> Result<DVec3> {
        if up.z == 0.0 {
            return Err(row
                .bad(
                    &PLAN_X,
                    "gives no place on plan in a model whose vertical is not Z",
                )
                .into());
        }
        Ok(DVec3::new(
            row.need_number(&PLAN_X)?,
            row.need_number(&PLAN_Y)?,
            height * up.z,
        ))
    };
    let (host, at) = match (member.map(Entity::from), vertex) {
        (Some(host), vertex) if let Ok(line) = DefinedCurve::of(store, host) => {
            if system == CoordinateSystem::Local {
                value = value.map(|vector| member::local(known.z_down, vector));
            }
            let distance = vertex.map_or_else(
                || row.need_number(&DISTANCE),
                |vertex| distance_of(row, &line, store.get(vertex)?.point),
            )?;
            if row
                .number(&DISTANCE)?
                .is_some_and(|own| own != 0.0 && (own - distance).abs() > JOIN)
            {
                return Err(row
                    .bad(
                        &DISTANCE,
                        format!("is not that of the node, {distance:.3} m"),
                    )
                    .into());
            }
            (
                host,
                PointLocation::Curve(fraction(row, distance, line.length())?),
            )
        }
        (Some(host), vertex) => {
            let surface = DefinedSurface::of(store, host)?;
            let point =
                vertex.map_or_else(|| on_plan(0.0), |vertex| Ok(store.get(vertex)?.point))?;
            if vertex.is_none() && surface.axes().t().z.abs() < 1e-3 {
                return Err(row
                    .bad(&PLAN_X, "gives no height on an upright surface")
                    .into());
            }
            if vertex.is_some() && surface.plane().height(point).abs() > 2.0 * JOIN {
                return Err(row.bad(&NODE, "lies off the surface").into());
            }
            let drop = if vertex.is_some() {
                0.0
            } else {
                surface.plane().height(point) / surface.axes().t().z
            };
            (
                host,
                PointLocation::Surface(surface.place_of(point - DVec3::Z * drop)),
            )
        }
        (None, Some(vertex)) => (vertex.entity(), PointLocation::Point),
        (None, None) => {
            let storey = row.need(&NODE, known.optional::<Storey>(row, &STOREY)?)?;
            let mut free = FreeLoad::new(
                container,
                FreeShape::Point(on_plan(store.get(storey)?.elevation)?, value),
            );
            free.system = system;
            return Ok(tx.add(free)?.entity());
        }
    };
    row.value(&DISTANCE);
    let mut load = PointLoad::new(container, host, at, value);
    load.system = system;
    Ok(tx.add(load)?.entity())
}

fn push(w: &mut Writer, entry: Entry, value: Force, local: bool, place: impl Fn(&mut Draft)) {
    for along in by_direction(&[value]) {
        let mut out = entry.row(w, &POINT_ACTIONS, &along, local);
        out.set(&NODE, ()).set(&MEMBER, ()).number(&DISTANCE, 0.0);
        place(out.needed(
            if along.is_moment { &MOMENT } else { &FORCE },
            along.sizes[0],
        ));
        w.push(out, entry.load, "F");
    }
}

/// The load as it acts at a point, in the model's axes.
fn at_point(w: &Writer, load: &PointLoad, point: DVec3) -> Result<Force> {
    let value = Resultants::new(w.store)
        .of_hosted(&HostedLoad::Point(load.clone()))?
        .at_arm(-point);
    let is_noise = value.moment.length() <= 1e-12 * point.length() * value.force.length();
    Ok(if is_noise {
        Force::new(value.force)
    } else {
        value
    })
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    let (store, host, local) = (
        w.store,
        w.key(load.host),
        load.system != CoordinateSystem::Global,
    );
    let is_plain = load.eccentricity == Default::default();
    match load.at {
        PointLocation::Point => {
            let support = store.cast::<PointSupport>(load.host.entity());
            let vertex =
                w.key(support.map_or(Handle::new(load.host.entity()), |support| support.vertex));
            let value = support.filter(|_| local).map_or(load.value, |support| {
                load.value.map(|vector| support.axes.to_global(vector))
            });
            push(w, entry, value, local && support.is_none(), |out| {
                _ = out.set(&NODE, vertex.clone());
            });
        }
        _ if !super::unheld::can_be_loaded(w, entry, load.host.entity()) => {}
        PointLocation::Surface(place) => {
            let surface = DefinedSurface::of(store, load.host)?;
            let mut centred = load.clone();
            (centred.eccentricity, centred.system) = (Default::default(), CoordinateSystem::Global);
            centred.value = Force::new(surface.axes().r());
            // A unit force along the surface shows how far its middle is from the Sheet.
            let middle = surface.point_at(place)
                + surface.axes().t()
                    * at_point(w, &centred, surface.point_at(place))?
                        .moment
                        .dot(surface.axes().s());
            let vertex = node::node_at(
                w,
                surface.point_at(place),
                &store.extent(surface.sheet)?.vertices,
            );
            let value = at_point(w, load, middle)?;
            push(w, entry, value, false, |out| {
                _ = out.set(&MEMBER, host.clone()).set(&NODE, vertex.clone());
            });
        }
        _ => {
            let (line, mut single) = (DefinedCurve::of(store, load.host)?, load.clone());
            let is_plain = is_plain && matches!(load.at, PointLocation::Curve(_));
            single.repeat = None;
            for fraction in load.fractions() {
                let (at, z_down) = (fraction * line.length(), w.form.z_down && local);
                single.at = if let PointLocation::Curve(_) = load.at {
                    PointLocation::Curve(fraction)
                } else {
                    PointLocation::CurveBefore(fraction)
                };
                let arm = line
                    .eccentricity(at, PlacementPoint::Centroid)
                    .unwrap_or_default();
                let centroid = line.chain.point_at(at)
                    + line.axes_at(at).to_global(DVec3::new(0.0, arm.x, arm.y));
                let value = if is_plain {
                    load.value.map(|vector| member::local(z_down, vector))
                } else {
                    at_point(w, &single, centroid)?
                };
                push(w, entry, value, local && is_plain, |out| {
                    _ = out.set(&MEMBER, host.clone()).needed(&DISTANCE, at);
                });
            }
        }
    }
    if !is_plain || load.repeat.is_some() {
        w.losses.convert(
            "an eccentric or repeated point load is written as single forces and moments",
            entry.subject(),
        );
    }
    Ok(())
}
