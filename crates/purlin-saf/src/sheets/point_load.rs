//! StructuralPointAction and StructuralPointMoment.

use glam::{DVec2, DVec3};
use purlin_core::internal::round_fraction;
use purlin_core::{Axes, Cell, Entity, Handle, JOIN, Measure, Result, Store, Transaction};
use purlin_loads::internal::{
    EccentricityInternals, PlaceInSection, PointLoadInternals, ResultantsInternals,
};
use purlin_loads::{
    CoordinateSystem, Eccentricity, Force, FreeLoad, FreeShape, HostedLoad, LoadCase, PointLoad,
    PointLocation, Repeat, Resultants,
};
use purlin_structure::{DefinedCurve, DefinedSurface, PlacementPoint, PointSupport};

use super::case::Entry;
use super::line::Line;
use super::point_support::ON_BEAM;
use super::target::{Position, Target};
use super::value::{LOCAL, POINT_FORCE, POINT_MOMENT, RowsNeeded, read_system};
use super::{free_load, node};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    ACTION, CASE, DELTA_X, POINT_FORCES, POINT_MOMENTS, POSITION_X, REFERENCE_MEMBER,
    REFERENCE_NODE, REPEAT, SYSTEM,
};
use crate::registry::Registry;
use crate::writer::Writer;

/// The most loads that one row may stand for.
const MAX_REPEAT: f64 = 10_000.0;
/// A fraction of a member that is beyond 1 by no more than this is so only by rounding.
const FRACTION_ROUNDING: f64 = 1e-9;
/// A moment up to this share of force times distance from the origin is only the rounding of
/// taking a resultant to the origin and back.
const MOMENT_ROUNDING: f64 = 1e-12;

/// Reads a force or a moment, in a node or on a member.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let value = if &*row.table.name == POINT_MOMENTS.name {
        Force::couple(POINT_MOMENT.read(row)?)
    } else {
        Force::new(POINT_FORCE.read(row)?)
    };
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let system = read_system(row, registry.up, &[])?;
    let is_on_beam = row
        .choice(&ACTION, ON_BEAM)?
        .unwrap_or(!row.has(&REFERENCE_NODE));
    let mut load = if is_on_beam {
        let member = registry.entity(row, &REFERENCE_MEMBER)?;
        let target = row.need(&REFERENCE_MEMBER, Target::of(tx, registry, member, None)?)?;
        let position = target.read_position(row, &POSITION_X)?;
        let (fraction, repeat) = read_places(row, &target, &position)?;
        let mut load = PointLoad::new(case, member, PointLocation::Curve(fraction), value);
        load.repeat = repeat;
        load.measure = position.measure;
        if system == CoordinateSystem::Local {
            let convention = target.kind.convention(registry.convention);
            load.value = value.map(|vector| convention.read(vector));
        }
        load
    } else {
        let node = registry.one_node(tx, row, &REFERENCE_NODE)?;
        PointLoad::new(case, node, PointLocation::Point, value)
    };
    load.system = system;
    Ok(Some(tx.add(load)?.entity()))
}

/// Where the loads of a row are on its member. Returns the place of the load that is nearest to the
/// member's start, as a fraction from that start, and how the load repeats from there.
fn read_places(row: &Row, target: &Target, position: &Position) -> Result<(f64, Option<Repeat>)> {
    let Position {
        fraction: first,
        from_end,
        ..
    } = *position;
    let count = row.number(&REPEAT)?.unwrap_or(1.0);
    if count.fract() != 0.0 || !(0.0..=MAX_REPEAT).contains(&count) {
        return Err(row
            .bad(&REPEAT, "must be a whole number up to 10000")
            .into());
    }
    let mut repeat = None;
    if count > 1.0 {
        let spacing = target.read_position(row, &DELTA_X)?.fraction;
        repeat = Some(Repeat {
            count: count as u32,
            spacing,
        });
    }
    // Like `first`, this counts from the row's origin.
    let last = first + repeat.map_or(0.0, |repeat| (count - 1.0) * repeat.spacing);
    // The last load may lie beyond the end by the join length, 1 mm.
    if (last - 1.0) * target.chain.length() > JOIN {
        return Err(row
            .bad(&REPEAT, "puts loads beyond the end of the member")
            .into());
    }
    // A rounded spacing can put the last one just past the end.
    if let Some(repeat) = &mut repeat
        && last > 1.0 + FRACTION_ROUNDING
    {
        repeat.spacing = (1.0 - first) / (count - 1.0);
    }
    // A count of 0 means one load too, and is written back as it is.
    if count == 0.0 {
        row.keep(&REPEAT);
    }
    let nearest_to_start = if from_end {
        round_fraction(1.0 - last).max(0.0)
    } else {
        first
    };
    Ok((nearest_to_start, repeat))
}

/// Adds the rows of forces and of moments for a value, times the entry's factor. `out` has the
/// cells that say where it acts.
fn push<'w>(writer: &mut Writer<'w>, entry: Entry, out: &OutRow<'w>, value: Force) {
    let value = value * entry.factor;
    // A load of nothing gets a row of forces, unless the file had it as a moment.
    let needed = RowsNeeded::by(out, [value; 2]);
    if needed.forces {
        for row in POINT_FORCE.rows(out, [value.force; 2]) {
            writer.push_part(&POINT_FORCES, entry.load, "F", row);
        }
    }
    if needed.moments {
        for row in POINT_MOMENT.rows(out, [value.moment; 2]) {
            writer.push_part(&POINT_MOMENTS, entry.load, "M", row);
        }
    }
}

/// Writes a load in the node with this name. Any system but the global one is written as local.
fn write_in_node(
    writer: &mut Writer,
    entry: Entry,
    node: String,
    value: Force,
    system: CoordinateSystem,
) {
    let mut out = entry.row(writer);
    out.choice(&ACTION, ON_BEAM, false)
        .text(&REFERENCE_NODE, node)
        .choice(&SYSTEM, LOCAL, system != CoordinateSystem::Global);
    push(writer, entry, &out, value);
}

/// Writes the cells that put equally spaced loads on a member. `distances` rise from its start, and
/// are not empty.
fn write_places(out: &mut OutRow, line: &Line, length: f64, distances: &[f64], measure: Measure) {
    let count = distances.len();
    let first = distances[0];
    let last = distances[count - 1];
    // The row keeps the file's origin, and `put` takes a distance from it in m.
    let form = line.write_form(out, [first, last], measure);
    let from_origin = if form.from_end { length - last } else { first };
    form.put(out, &POSITION_X, from_origin);
    if count > 1 {
        out.unitless(&REPEAT, count as f64);
        form.put(out, &DELTA_X, (last - first) / (count - 1) as f64);
    } else {
        out.default(&REPEAT, Cell::Number(1.0));
    }
    out.choice(&ACTION, ON_BEAM, true)
        .text(&REFERENCE_MEMBER, &line.name);
}

/// What a load at a distance along a member comes to at the centroid there, in the model's axes.
fn at_centroid(
    store: Store<'_>,
    load: &PointLoad,
    curve: &DefinedCurve,
    distance: f64,
) -> Result<Force> {
    // At a kink the load may belong to the stretch before it, and so have other axes.
    let loaded_curve = load.curve(store)?;
    let load_axes = loaded_curve.axes_at(distance);
    let PlaceInSection { point, offset } = load.eccentricity.in_section();
    // Both places count from the Wire, along S and T. One that needs the shape of a section that
    // has none is taken as on the Wire, with no finding.
    let load_place = loaded_curve
        .eccentricity(distance, point)
        .unwrap_or_default()
        + offset;
    let centroid = curve
        .eccentricity(distance, PlacementPoint::Centroid)
        .unwrap_or_default();
    let in_model = |axes: Axes, place: DVec2| axes.s() * place.x + axes.t() * place.y;
    let arm = in_model(load_axes, load_place) - in_model(curve.axes_at(distance), centroid);
    Ok(in_model_axes(load, load_axes).at_arm(arm))
}

/// A load's value in the model's axes, given the axes that it is in unless it is global.
fn in_model_axes(load: &PointLoad, local_axes: Axes) -> Force {
    if load.system == CoordinateSystem::Global {
        load.value
    } else {
        load.value.map(|vector| local_axes.to_global(vector))
    }
}

/// Writes a load on a member. One at the centroid repeats within one row. An eccentric one, or one
/// just before a kink, gets rows in global axes for each of its places.
fn write_on_member(writer: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    let Some(line) = entry.line_of_host(writer, load.host.entity()) else {
        return Ok(());
    };
    let curve = DefinedCurve::of(writer.store, load.host)?;
    let convention = line.kind.convention(writer.convention);
    let distances: Vec<f64> = load
        .fractions()
        .map(|fraction| fraction * curve.length())
        .collect();
    let is_plain = load.eccentricity == Eccentricity::default()
        && !matches!(load.at, PointLocation::CurveBefore(_));
    let is_written_local = is_plain && load.system != CoordinateSystem::Global;
    let loads_per_row = if is_plain { distances.len().max(1) } else { 1 };
    for run in distances.chunks(loads_per_row) {
        let mut out = entry.row(writer);
        write_places(&mut out, &line, curve.length(), run, load.measure);
        out.choice(&SYSTEM, LOCAL, is_written_local);
        let value = if is_written_local {
            load.value.map(|vector| convention.write(vector))
        } else if is_plain {
            load.value
        } else {
            writer.losses.convert(
                "an eccentric point load is written as a force and a moment at the centroid",
                entry.load,
            );
            at_centroid(writer.store, load, &curve, run[0])?
        };
        push(writer, entry, &out, value);
    }
    Ok(())
}

/// Writes a load at a place along R and S of a surface: in the node that is there, or else as a
/// free load. A free load cannot have a moment, so a load with one gets a new internal node.
fn write_on_surface(
    writer: &mut Writer,
    entry: Entry,
    load: &PointLoad,
    place: DVec2,
) -> Result<()> {
    let store = writer.store;
    let surface = DefinedSurface::of(store, load.host)?;
    let point = surface.point_at(place);
    // The resultant knows of the thickness, and of openings, where nothing acts.
    let at_origin = Resultants::new(store).of_hosted(&HostedLoad::Point(load.clone()))?;
    // The resultant is in the model's axes and about its origin, which is at `-point` from the
    // load.
    let mut value = at_origin.at_arm(-point);
    if value == Force::ZERO && load.value != Force::ZERO {
        writer.losses.lose(
            "a point load that is in an opening or off its surface, and does not act",
            entry.load,
        );
        return Ok(());
    }
    if value.moment.length() <= MOMENT_ROUNDING * point.length() * value.force.length() {
        value.moment = DVec3::ZERO;
    }
    let vertices = store.extent(surface.sheet)?.vertices;
    writer.losses.convert(
        "a point load on a surface is written as a load in a node, or as a free load",
        entry.load,
    );
    let host_name = writer.name(load.host);
    if let Some(vertex) = vertices
        .into_iter()
        .find(|vertex| node::is_at(store, *vertex, point))
    {
        let node = node::name_of(writer, vertex)?;
        write_in_node(writer, entry, node, value, CoordinateSystem::Global);
    } else if host_name.is_some() && value.moment == DVec3::ZERO {
        let free = FreeLoad::new(load.case, FreeShape::Point(point, value));
        free_load::write(writer, entry, &free)?;
    } else if writer.lines.contains_key(&load.host.entity()) {
        // Only a member has an entry in `lines`: a support or a load panel has none.
        let node = node::new_internal_node(writer, load.host.entity(), point);
        write_in_node(writer, entry, node, value, CoordinateSystem::Global);
    } else {
        writer.losses.lose_behaviour(
            "this point load on a surface support or a load panel",
            entry.load,
        );
    }
    Ok(())
}

/// Writes a point load on any host. One on a support is written in its node, in global axes.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    match load.at {
        PointLocation::Surface(place) => write_on_surface(writer, entry, load, place),
        PointLocation::Point => {
            let host = load.host.entity();
            if let Some(support) = writer.store.cast::<PointSupport>(host) {
                let node = node::name_of(writer, support.vertex)?;
                let value = in_model_axes(load, support.axes);
                write_in_node(writer, entry, node, value, CoordinateSystem::Global);
            } else {
                let node = node::name_of(writer, Handle::new(host))?;
                write_in_node(writer, entry, node, load.value, load.system);
            }
            Ok(())
        }
        // `Curve` and `CurveBefore` are left.
        _ => write_on_member(writer, entry, load),
    }
}
