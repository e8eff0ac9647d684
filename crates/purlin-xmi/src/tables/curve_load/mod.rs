//! StructuralCurveAction: sizes at distances along a member, or along nodes on a surface, and
//! straight between them.

use glam::{DVec2, DVec3};
use purlin_core::internal::tidy;
use purlin_core::{Axes, Chain, Curve, Entity, JOIN, Result, Transaction, Vertex};
use purlin_exchange::{STEPS, along_length};
use purlin_loads::internal::{
    CurveVariationInternals, EccentricityInternals, spans_on, stretch_of,
};
use purlin_loads::{CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Force, Trace};
use purlin_structure::internal::{BodyInternals, DefinedCurveInternals, DefinedSurfaceInternals};
use purlin_structure::{
    CurveMember, DefinedCurve, DefinedSurface, PlacementPoint, PlacementSurface, SurfaceMember,
};

use super::load::{self, Entry, by_direction};
use super::{member, node, point_load};
use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// The fractions between which the load acts, and its values there. `nodes` are the distances of
/// those that it names.
fn read_values(
    row: &Row,
    length: f64,
    nodes: &[f64],
    turn: impl Fn(DVec3) -> DVec3,
) -> Result<([f64; 2], CurveVariation)> {
    let is_moment = load::read_is_moment(row)?;
    let own = if is_moment { &LINE_MOMENT } else { &LINE_FORCE };
    let (values, vector) = if row.has(own) {
        (own, &VECTOR)
    } else {
        (&GENERAL_VALUE, &GENERAL_VECTOR)
    };
    let (direction, mut sizes) = (
        load::read_direction(row, vector, is_moment)?.map(turn),
        row.numbers(values)?,
    );
    if row.has(own) && row.number_or_zero(&GENERAL_VALUE)? != 0.0 {
        row.keep(&GENERAL_VALUE);
        row.assume(
            &GENERAL_VALUE,
            "LoadValue is taken to be the whole load, and this is not added to it",
        );
    }
    let fractions = |distances: &[f64]| -> Result<Vec<f64>> {
        distances
            .iter()
            .map(|at| point_load::fraction(row, *at, length))
            .collect()
    };
    let (mut places, mut nodes) = (fractions(&row.numbers(&DISTANCE)?)?, fractions(nodes)?);
    if let ([], &[first, .., last]) = (&places[..], &nodes[..]) {
        if first > last {
            nodes.reverse();
            sizes.reverse();
        }
        places = if sizes.len() <= 2 {
            vec![first.min(last), first.max(last)]
        } else {
            nodes
        };
    } else if nodes.iter().any(|node| {
        places
            .iter()
            .chain(&[0.0, 1.0])
            .all(|at| (at - node).abs() * length > JOIN)
    }) {
        row.assume(
            &NODE,
            "the load is placed along the whole member or by its distances, and not by this",
        );
    }
    places.extend(
        [0.0, 1.0]
            .into_iter()
            .filter(|_| sizes.len() <= 2)
            .skip(if places.is_empty() { 0 } else { 2 }),
    );
    sizes.extend(sizes.first().copied().filter(|_| sizes.len() == 1));
    let (Some(&from), Some(&to)) = (places.first(), places.last()) else {
        return Err(row.bad(&DISTANCE, "must be filled in").into());
    };
    if sizes.len() != places.len() || !places.is_sorted() || from == to {
        return Err(row
            .bad(
                &DISTANCE,
                format!(
                    "must be {} rising distances, one for each value",
                    sizes.len()
                ),
            )
            .into());
    }
    let points = places
        .iter()
        .zip(&sizes)
        .map(|(place, size)| (tidy((place - from) / (to - from)), direction * *size));
    let uniform = sizes.iter().all(|size| *size == sizes[0]);
    Ok((
        [from, to],
        if uniform {
            (direction * sizes[0]).into()
        } else {
            CurveVariation::Linear(points.collect())
        },
    ))
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let (store, container, system) = (
        tx.store(),
        load::read_container(tx, known, row)?,
        load::read_system(row)?,
    );
    load::refuse_offsets(row, &LINE_OFFSETS)?;
    let host = row.need(
        &MEMBER,
        known
            .optional::<SurfaceMember>(row, &MEMBER)?
            .map_or_else(|| known.optional(row, &SURFACE), |host| Ok(Some(host)))?,
    )?;
    let (at, value) = if store.cast::<CurveMember>(host.entity()).is_some() {
        let z_down = known.z_down && system == CoordinateSystem::Local;
        let (line, nodes) = (
            DefinedCurve::of(store, host)?,
            known.list::<Vertex>(row, &NODE)?,
        );
        let nodes = nodes
            .into_iter()
            .map(|node| point_load::distance_of(row, &line, store.get(node)?.point));
        let nodes: Vec<f64> = nodes.collect::<Result<_>>()?;
        let ([from, to], value) = read_values(row, line.length(), &nodes, |vector| {
            member::local(z_down, vector)
        })?;
        (CurveLocation::Curve(from, to), value)
    } else {
        let (surface, nodes) = (
            DefinedSurface::of(store, host)?,
            known.list::<Vertex>(row, &NODE)?,
        );
        let places: Vec<DVec2> = nodes
            .into_iter()
            .map(|node| Ok(surface.place_of(store.get(node)?.point)))
            .collect::<Result<_>>()?;
        let chain = Trace::<DVec2>::through(places)
            .chain()
            .map_err(|_| row.bad(&NODE, "must name the nodes of a line on the surface"))?;
        let (span, value) = read_values(row, chain.length(), &[], |vector| vector)?;
        (
            CurveLocation::Surface(Trace::along(&stretch_of(
                &chain,
                span.map(|end| end * chain.length()),
            ))),
            value,
        )
    };
    Ok(tx
        .add(
            CurveLoad::new(container, host, value)
                .at(at)
                .in_system(system),
        )?
        .entity())
}

/// Straight stretches between distances, each with its values at both ends.
type Parts = Vec<([f64; 2], [Force; 2])>;

fn push(w: &mut Writer, entry: Entry, parts: &Parts, local: bool, place: impl Fn(&mut Draft)) {
    let mut points: Vec<(f64, Force)> = parts
        .iter()
        .flat_map(|(span, values)| span.iter().copied().zip(*values))
        .collect();
    points.dedup_by(|a, b| (a.0 - b.0).abs() < 1e-12 && a.1 == b.1);
    (1..points.len()).for_each(|index| points[index].0 = points[index].0.max(points[index - 1].0));
    for along in by_direction(&points.iter().map(|(_, value)| *value).collect::<Vec<_>>()) {
        let mut out = entry.row(w, &CURVE_ACTIONS, &along, local);
        out.set(&MEMBER, ())
            .set(&SURFACE, ())
            .set(&NODE, ())
            .numbers(
                if along.is_moment {
                    &LINE_MOMENT
                } else {
                    &LINE_FORCE
                },
                along.sizes,
            );
        place(out.numbers(&DISTANCE, points.iter().map(|(at, _)| *at)));
        w.push(out, entry.load, "LF");
    }
}

/// The load between two distances along a chain, for each metre of that.
fn parts(
    w: &mut Writer,
    entry: Entry,
    load: &CurveLoad,
    value: &CurveVariation,
    chain: &Chain,
    [from, to]: [f64; 2],
) -> Parts {
    let mut parts = value.straight_parts(STEPS);
    if let CoordinateSystem::Projected(along) = load.system {
        parts = along_length(chain, [from, to], &parts, along.normalize());
    }
    if matches!(value, CurveVariation::Parabola(_))
        || matches!(load.system, CoordinateSystem::Projected(_))
        || load.eccentricity != Default::default()
    {
        w.losses.convert(
            "a parabolic, projected or eccentric line load is written as linear forces and moments",
            entry.subject(),
        );
    }
    parts
        .into_iter()
        .map(|(span, values)| (span.map(|end| from + (to - from) * end), values))
        .collect()
}

fn on_member(w: &mut Writer, entry: Entry, load: &CurveLoad, span: [f64; 2]) -> Result<()> {
    let (line, local) = (
        DefinedCurve::of(w.store, load.host)?,
        matches!(
            load.system,
            CoordinateSystem::Local | CoordinateSystem::Tangent
        ),
    );
    let (mut parts, (point, offset)) = (
        parts(
            w,
            entry,
            load,
            &load.value,
            &line.chain,
            span.map(|end| end * line.length()),
        ),
        load.eccentricity.in_section(),
    );
    for (span, values) in &mut parts {
        let middle = 0.5 * (span[0] + span[1]);
        let arm = line
            .eccentricity(middle, point)
            .zip(line.eccentricity(middle, PlacementPoint::Centroid))
            .map_or(DVec2::ZERO, |(a, b)| a - b)
            + offset;
        let arm = if local {
            Axes::GLOBAL
        } else {
            line.axes_at(middle)
        }
        .to_global(DVec3::new(0.0, arm.x, arm.y));
        *values = values.map(|value| {
            value
                .at_arm(arm)
                .map(|vector| member::local(local && w.form.z_down, vector))
        });
    }
    if load.eccentricity != Default::default()
        && !(line.is_plain() && (local || line.chain.curves().len() == 1))
    {
        w.losses.lose_behaviour(
            "an eccentricity that changes along its load, and has it as it is at the middle",
            entry.subject(),
        );
    }
    let host = w.key(load.host);
    push(w, entry, &parts, local, |out| {
        _ = out.set(&MEMBER, host.clone());
    });
    Ok(())
}

fn on_surface(w: &mut Writer, entry: Entry, load: &CurveLoad, flat: &Chain) -> Result<()> {
    let (store, surface, host) = (
        w.store,
        DefinedSurface::of(w.store, load.host)?,
        w.key(load.host),
    );
    let (body, vertices) = (
        store
            .cast::<SurfaceMember>(load.host.entity())
            .map(|member| &member.value().body),
        store.extent(surface.sheet)?.vertices,
    );
    let above = |level| {
        body.and_then(|body| body.height_of(level, flat.start().truncate()))
            .unwrap_or(0.0)
    };
    let (level, offset) = load.eccentricity.in_thickness();
    let height = offset + above(level) - above(PlacementSurface::Middle);
    for [mut reached, end] in spans_on(flat, &surface.flat_boundary(&surface.solid_faces())?) {
        for curve in stretch_of(flat, [reached, end]) {
            let steps = if curve.is_line() { 1 } else { 4 * STEPS };
            if steps > 1 {
                w.losses.convert(
                    "a load along a curve on a surface is written along its chords",
                    entry.subject(),
                );
            }
            for step in 0..steps {
                let [from, to] = [step, step + 1]
                    .map(|step| curve.length() * f64::from(step) / f64::from(steps));
                let chord = Curve::line(
                    surface.plane().lift(curve.point_at(from)),
                    surface.plane().lift(curve.point_at(to)),
                );
                let Some(chain) = Chain::new([chord.clone()]) else {
                    continue;
                };
                let axes = match load.system {
                    CoordinateSystem::Tangent => {
                        Axes::new(chord.tangent_at(0.0), surface.axes().t()).unwrap_or_default()
                    }
                    CoordinateSystem::Local => surface.axes(),
                    _ => Axes::GLOBAL,
                };
                let value = load.value.part(
                    [from, to].map(|end| tidy((reached + end) / flat.length()).clamp(0.0, 1.0)),
                );
                let value = value.map(|value| {
                    (value.map(|vector| axes.to_global(vector)) * ((to - from) / chord.length()))
                        .at_arm(surface.axes().t() * height)
                });
                let nodes = [chord.start(), chord.end()]
                    .map(|point| node::node_at(w, point, &vertices))
                    .join(";");
                let parts = parts(w, entry, load, &value, &chain, [0.0, chord.length()]);
                push(w, entry, &parts, false, |out| {
                    _ = out.set(&SURFACE, host.clone()).set(&NODE, nodes.clone());
                });
            }
            reached += curve.length();
        }
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &CurveLoad) -> Result<()> {
    match &load.at {
        _ if !super::unheld::can_be_loaded(w, entry, load.host.entity()) => Ok(()),
        CurveLocation::Curve(from, to) => on_member(w, entry, load, [*from, *to]),
        CurveLocation::Surface(trace) => on_surface(w, entry, load, &trace.chain()?),
        _ => Ok(()),
    }
}
