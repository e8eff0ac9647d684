//! StructuralPointAction and StructuralPointMoment.

use glam::DVec3;
use purlin_core::internal::tidy;
use purlin_core::{Axes, Entity, Handle, JOIN, Result, SAME_POINT, Transaction, Vertex};
use purlin_loads::internal::{EccentricityInternals, PointLoadInternals, ResultantsInternals};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, LoadCase, PointLoad, PointLocation, Repeat,
};
use purlin_structure::{DefinedCurve, DefinedSurface, PlacementPoint, PointSupport};

use super::case::Entry;
use super::line::Target;
use super::support::{LOCAL, ON_BEAM};
use super::value::{POINT_FORCE, POINT_MOMENT, read_system};
use super::{free_load, node};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let is_moment = &*row.table.name == POINT_MOMENTS.name;
    let value = if is_moment {
        Force::couple(POINT_MOMENT.read(row)?[0])
    } else {
        Force::new(POINT_FORCE.read(row)?[0])
    };
    let (case, system) = (
        known.one::<LoadCase>(row, &CASE)?,
        read_system(row, known.up, &[])?,
    );
    if !row
        .choice(&ACTION, ON_BEAM)?
        .unwrap_or(!row.has(&REFERENCE_NODE))
    {
        let mut load = PointLoad::new(
            case,
            known.one_node(tx, row, &REFERENCE_NODE)?,
            PointLocation::Point,
            value,
        );
        load.system = system;
        return Ok(Some(tx.add(load)?.entity()));
    }
    let member = known
        .one::<purlin_core::ElementId>(row, &REFERENCE_MEMBER)?
        .entity();
    let target = row.need(&REFERENCE_MEMBER, Target::of(tx, known, member, None)?)?;
    let ((first, from_end), count) = (
        target.fraction(row, &POSITION_X)?,
        row.number(&REPEAT)?.unwrap_or(1.0),
    );
    if count.fract() != 0.0 || !(0.0..=10_000.0).contains(&count) {
        return Err(row
            .bad(&REPEAT, "must be a whole number up to 10000")
            .into());
    }
    let mut repeat = (count > 1.0)
        .then(|| {
            target.fraction(row, &DELTA_X).map(|(spacing, _)| Repeat {
                count: count as u32,
                spacing,
            })
        })
        .transpose()?;
    let last = first + repeat.map_or(0.0, |repeat| (count - 1.0) * repeat.spacing);
    if (last - 1.0) * target.chain.length() > JOIN {
        return Err(row
            .bad(&REPEAT, "puts loads beyond the end of the member")
            .into());
    }
    // A rounded spacing can put the last one just past the end.
    repeat
        .iter_mut()
        .filter(|_| last > 1.0 + 1e-9)
        .for_each(|own| own.spacing = (1.0 - first) / (count - 1.0));
    if count == 0.0 {
        row.keep(&REPEAT);
    }
    let mut load = PointLoad::new(
        case,
        member,
        PointLocation::Curve(if from_end {
            tidy(1.0 - last).max(0.0)
        } else {
            first
        }),
        value,
    );
    if system == CoordinateSystem::Local {
        load.value = value.map(|vector| target.kind.convention(known.convention).read(vector));
    }
    (load.system, load.repeat) = (system, repeat);
    Ok(Some(tx.add(load)?.entity()))
}

fn push<'w>(w: &mut Writer<'w>, entry: Entry, out: &Out<'w>, value: Force) {
    let value = value * entry.factor;
    let (forces, moments) = super::value::parts_of(out, [value; 2]);
    for (wanted, values, vector, sheet, prefix) in [
        (forces, &POINT_FORCE, value.force, &POINT_FORCES, "F"),
        (moments, &POINT_MOMENT, value.moment, &POINT_MOMENTS, "M"),
    ] {
        values
            .write(out, [vector; 2])
            .into_iter()
            .filter(|_| wanted)
            .for_each(|out| w.push_part(sheet, entry.load, prefix, out));
    }
}

fn at_node(w: &mut Writer, entry: Entry, node: String, value: Force, local: bool) {
    let mut out = entry.row(w);
    out.choice(&ACTION, ON_BEAM, false)
        .text(&REFERENCE_NODE, node)
        .choice(&SYSTEM, LOCAL, local);
    push(w, entry, &out, value);
}

fn on_member(w: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    let Some(line) = w
        .lines
        .get(&load.host.entity())
        .map(|lines| lines[0].clone())
    else {
        w.losses
            .lose_behaviour("a load on a line support", entry.load);
        return Ok(());
    };
    let (curve, convention) = (
        DefinedCurve::of(w.store, load.host)?,
        line.kind.convention(w.convention),
    );
    let (stations, local): (Vec<_>, _) = (
        load.fractions()
            .map(|fraction| fraction * curve.length())
            .collect(),
        load.system != CoordinateSystem::Global,
    );
    let plain = load.eccentricity == Default::default()
        && !matches!(load.at, PointLocation::CurveBefore(_));
    for run in stations.chunks(if plain { stations.len().max(1) } else { 1 }) {
        let (mut out, first, last) = (entry.row(w), run[0], run[run.len() - 1]);
        let (from_end, put) = line.write_form(&mut out, [first, last]);
        put(
            &mut out,
            &POSITION_X,
            if from_end {
                curve.length() - last
            } else {
                first
            },
        );
        if run.len() > 1 {
            put(
                out.plain(&REPEAT, run.len() as f64),
                &DELTA_X,
                (last - first) / (run.len() - 1) as f64,
            );
        } else {
            out.default(&REPEAT, purlin_core::Cell::Number(1.0));
        }
        out.choice(&ACTION, ON_BEAM, true)
            .text(&REFERENCE_MEMBER, &line.name)
            .choice(&SYSTEM, LOCAL, local && plain);
        let value = if plain {
            if local {
                load.value.map(|vector| convention.write(vector))
            } else {
                load.value
            }
        } else {
            w.losses.convert(
                "an eccentric point load is written as a force and a moment at the centroid",
                entry.load,
            );
            let (side, (point, offset)) = (load.curve(w.store)?, load.eccentricity.in_section());
            let axes = side.axes_at(first);
            let from =
                |curve: &DefinedCurve, point| curve.eccentricity(first, point).unwrap_or_default();
            let across = |axes: Axes, arm: glam::DVec2| axes.s() * arm.x + axes.t() * arm.y;
            let arm = across(axes, from(&side, point) + offset)
                - across(curve.axes_at(first), from(&curve, PlacementPoint::Centroid));
            if local {
                load.value.map(|vector| axes.to_global(vector))
            } else {
                load.value
            }
            .at_arm(arm)
        };
        push(w, entry, &out, value);
    }
    Ok(())
}

fn on_surface(w: &mut Writer, entry: Entry, load: &PointLoad, place: glam::DVec2) -> Result<()> {
    let (store, surface) = (w.store, DefinedSurface::of(w.store, load.host)?);
    let (point, mut exact) = (
        surface.point_at(place),
        purlin_loads::Resultants::new(store),
    );
    // The resultant knows of the thickness, and of openings, where nothing acts.
    let value = exact
        .of_hosted(&purlin_loads::HostedLoad::Point(load.clone()))?
        .at_arm(-point);
    if value == Force::ZERO && load.value != Force::ZERO {
        w.losses.lose(
            "a point load that is in an opening or off its surface, and does not act",
            entry.load,
        );
        return Ok(());
    }
    let value = Force {
        moment: if value.moment.length() <= 1e-12 * point.length() * value.force.length() {
            DVec3::ZERO
        } else {
            value.moment
        },
        ..value
    };
    let mut vertices = store
        .extent(surface.sheet)?
        .vertices
        .into_iter()
        .filter(|v| {
            store
                .get(*v)
                .is_ok_and(|v| v.point.distance(point) <= SAME_POINT)
        });
    w.losses.convert(
        "a point load on a surface is written as a load in a node, or as a free load",
        entry.load,
    );
    match (vertices.next(), w.name(load.host)) {
        (Some(vertex), _) => {
            node::name_of(w, vertex).map(|node| at_node(w, entry, node, value, false))
        }
        (None, Some(_)) if value.moment == DVec3::ZERO => free_load::write(
            w,
            entry,
            &FreeLoad::new(load.case, FreeShape::Point(point, value)),
        )
        .map(drop),
        (None, Some(host)) if w.lines.contains_key(&load.host.entity()) => {
            let node = w.extra_node(point);
            for (_, row) in w
                .table(SURFACE_MEMBERS.name)
                .rows
                .iter_mut()
                .filter(|(_, row)| row.written(&NAME).as_deref() == Some(&host))
            {
                let all = row
                    .written(&INTERNAL_NODES)
                    .map_or(node.clone(), |others| format!("{others};{node}"));
                row.text(&INTERNAL_NODES, all);
            }
            at_node(w, entry, node, value, false);
            Ok(())
        }
        _ => {
            w.losses.lose_behaviour(
                "this point load on a surface support or a load panel",
                entry.load,
            );
            Ok(())
        }
    }
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    let local = load.system != CoordinateSystem::Global;
    match (load.at, w.store.cast::<PointSupport>(load.host.entity())) {
        (PointLocation::Surface(place), _) => on_surface(w, entry, load, place),
        (PointLocation::Point, Some(support)) => {
            let value = if local {
                load.value.map(|vector| support.axes.to_global(vector))
            } else {
                load.value
            };
            node::name_of(w, support.vertex).map(|node| at_node(w, entry, node, value, false))
        }
        (PointLocation::Point, None) => node::name_of(w, Handle::<Vertex>::new(load.host.entity()))
            .map(|node| at_node(w, entry, node, load.value, local)),
        _ => on_member(w, entry, load),
    }
}
