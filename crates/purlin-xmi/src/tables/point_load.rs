//! StructuralPointAction: a force or a moment at a node, along a member, on a surface or on a
//! storey.

use glam::{DVec2, DVec3};
use purlin_core::{ElementId, Entity, Handle, JOIN, Measure, Result, Store, Transaction, Vertex};
use purlin_exchange::nearest_facet;
use purlin_loads::internal::{PointLoadInternals, ResultantsInternals};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, HostedLoad, PointLoad, PointLocation, Resultants,
};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedCurve, DefinedSurface, PlacementPoint, PointSupport, Storey};

use super::load::{self, Action, Entry, RowAxes, by_direction};
use super::member::flip_if_z_down;
use super::{node, unheld};
use crate::attributes::{
    Attribute, DISTANCE, FORCE, LOADED_SURFACE, MEMBER, MOMENT, NODE, OFFSET_X, OFFSET_Y, PLAN_X,
    PLAN_Y, POINT_ACTIONS, STOREY, SURFACES, VECTOR,
};
use crate::context::Context;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// A surface is upright, so that a place on plan gives no point on it, if the Z of its unit normal
/// is below this in size.
const UPRIGHT_NORMAL_Z: f64 = 1e-3;

/// How far a node may be off the plane of the surface that it is to load, in metres: 2 mm.
const OFF_PLANE: f64 = 2.0 * JOIN;

/// A moment that is moved from the origin to a point is only rounding if it is below this fraction
/// of the force times that distance.
const MOMENT_ROUNDING: f64 = 1e-12;

/// The cell for the size of a force or of a moment. They share a column, but not a unit.
fn size_cell(action: Action) -> &'static Attribute {
    match action {
        Action::Force => &FORCE,
        Action::Moment => &MOMENT,
    }
}

/// Adds the load of a row: on its member, or else at its node, or else as a free load on its
/// storey.
pub(super) fn read(tx: &mut Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let container = load::read_container(tx, context, row)?;
    let system = load::read_system(row)?;
    let action = load::read_action(row)?;
    let mut value =
        load::read_unit_load(row, &VECTOR, action)? * row.need_number(size_cell(action))?;
    load::refuse_offsets(row, [&OFFSET_X, &OFFSET_Y])?;
    let member = read_member(context, row)?;
    let node = context.node(tx.store(), row, &NODE)?;
    let store = tx.store();
    let (host, location) = match (member, node) {
        // This fails for a surface member, which the next arm takes.
        (Some(member), _) if let Ok(line) = DefinedCurve::of(store, member) => {
            if system == CoordinateSystem::Local {
                // Where the file's z points down, its local y and z are -S and -T.
                value = value.map(|vector| flip_if_z_down(context.z_down, vector));
            }
            (
                member,
                PointLocation::Curve(read_fraction(store, row, &line, node)?),
            )
        }
        (Some(member), _) => {
            let (facet, place) = read_on_facets(store, row, &context.pieces_of(member), node)?;
            (facet, PointLocation::Surface(place))
        }
        (None, Some(node)) => (node.entity(), PointLocation::Point),
        (None, None) => {
            let storey = row.need(&NODE, context.optional_element::<Storey>(row, &STOREY)?)?;
            let point = read_plan_point(store, row, store.get(storey)?.elevation)?;
            let mut load = FreeLoad::new(container, FreeShape::Point(point, value));
            load.system = system;
            return Ok(tx.add(load)?.entity());
        }
    };
    // A used cell is written anew when the load changes, and is not carried along as it is.
    row.mark_used(&DISTANCE);
    let mut load = PointLoad::new(container, host, location, value);
    load.system = system;
    if let PointLocation::Curve(fraction) = location {
        // A load at an end, or at a node, was not placed by a length.
        if node.is_none() && fraction > 0.0 && fraction < 1.0 {
            load.measure = Measure::FromStart;
        }
        if system == CoordinateSystem::Local || (node.is_none() && fraction != 0.5) {
            load::note_sense(context, row, host);
        }
    }
    let load = tx.add(load)?.entity();
    context.enter_pieces(row, member.unwrap_or(host), vec![load])
}

/// The member or the facet that a load on a surface is on, and its place there.
fn read_on_facets(
    store: Store<'_>,
    row: &Row,
    facets: &[Entity],
    node: Option<Handle<Vertex>>,
) -> Result<(Entity, DVec2)> {
    let mut facet = facets[0];
    if let Some(node) = node {
        facet = nearest_facet(store, facets, store.get(node)?.point)?;
    } else {
        // The plane of each facet leads to one that is nearer to the place on plan.
        for _ in 1..facets.len() {
            let surface = DefinedSurface::of(store, facet)?;
            let nearer = nearest_facet(
                store,
                facets,
                surface.point_at(read_place(store, row, &surface, None)?),
            )?;
            if nearer == facet {
                break;
            }
            facet = nearer;
        }
    }
    Ok((
        facet,
        read_place(store, row, &DefinedSurface::of(store, facet)?, node)?,
    ))
}

/// The curve or surface member that a row names, if any. One of each may have the same name: the
/// surface is meant if the row gives a place on plan.
fn read_member(context: &Context, row: &Row) -> Result<Option<Entity>> {
    let is_on_plan = [&PLAN_X, &PLAN_Y].iter().any(|axis| {
        row.record
            .get(axis)
            .is_some_and(|coordinate| coordinate.as_f64() != Some(0.0))
    });
    let names_a_surface = row
        .text(&MEMBER)
        .is_some_and(|name| context.in_table(&SURFACES, &name).is_some());
    // Both are the cell Member. `MEMBER` looks among the curve members first and then among the
    // surfaces, and `LOADED_SURFACE` only among the surfaces.
    let attribute = if is_on_plan && names_a_surface {
        &LOADED_SURFACE
    } else {
        &MEMBER
    };
    Ok(context
        .optional_element::<ElementId>(row, attribute)?
        .map(Entity::from))
}

/// The fraction of a member's length at which a load is: at its node, or else at its Distance. If
/// it has a node, a Distance other than zero must be within [`JOIN`], 1 mm, of the node's.
fn read_fraction(
    store: Store<'_>,
    row: &Row,
    line: &DefinedCurve,
    node: Option<Handle<Vertex>>,
) -> Result<f64> {
    let distance = match node {
        Some(node) => load::distance_of_node(row, line, store.get(node)?.point)?,
        None => row.need_number(&DISTANCE)?,
    };
    let stated = row.number_or_zero(&DISTANCE)?;
    if stated != 0.0 && (stated - distance).abs() > JOIN {
        let complaint = format!("is not that of the node, {distance:.3} m");
        return Err(row.bad(&DISTANCE, complaint).into());
    }
    load::fraction_along(row, distance, line.length())
}

/// The place of a load along the R and S of a surface: at its node, or else straight above or below
/// its place on plan.
fn read_place(
    store: Store<'_>,
    row: &Row,
    surface: &DefinedSurface,
    node: Option<Handle<Vertex>>,
) -> Result<DVec2> {
    if let Some(node) = node {
        let point = store.get(node)?.point;
        if surface.plane().height(point).abs() > OFF_PLANE {
            return Err(row.bad(&NODE, "lies off the surface").into());
        }
        return Ok(surface.place_of(point));
    }
    let on_plan = read_plan_point(store, row, 0.0)?;
    let normal_z = surface.axes().t().z;
    if normal_z.abs() < UPRIGHT_NORMAL_Z {
        return Err(row
            .bad(&PLAN_X, "gives no height on an upright surface")
            .into());
    }
    // Each metre down Z takes `normal_z` off the height above the plane.
    let fall = surface.plane().height(on_plan) / normal_z;
    Ok(surface.place_of(on_plan - DVec3::Z * fall))
}

/// The point at a row's CoordinateX and CoordinateY and at an elevation. It is refused unless Z is
/// the model's vertical, upwards or downwards.
fn read_plan_point(store: Store<'_>, row: &Row, elevation: f64) -> Result<DVec3> {
    let up = store.structure()?.up.vector();
    if up.z == 0.0 {
        let complaint = "gives no place on plan in a model whose vertical is not Z";
        return Err(row.bad(&PLAN_X, complaint).into());
    }
    Ok(DVec3::new(
        row.need_number(&PLAN_X)?,
        row.need_number(&PLAN_Y)?,
        elevation * up.z,
    ))
}

/// Writes a point load, as a row for each force and each moment that it comes to.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    // `Point` means that the host is a Vertex or a point support. Of the other hosts, a line or
    // surface support cannot be loaded, and `can_be_loaded` reports that load as lost.
    if let PointLocation::Point = load.at {
        write_at_node(writer, entry, load);
    } else if unheld::can_be_loaded(writer, entry, load.host.entity()) {
        match load.at {
            PointLocation::Surface(place) => write_on_surface(writer, entry, load, place)?,
            // `Curve` and `CurveBefore` are left.
            _ => write_on_member(writer, entry, load)?,
        }
    }
    if load.eccentricity != Default::default() || load.repeat.is_some() {
        writer.losses.convert(
            "an eccentric or repeated point load is written as single forces and moments",
            entry.subject(),
        );
    }
    Ok(())
}

/// The axes that a point load's value is in. A point load cannot be projected, so every system but
/// the global one is local.
fn axes_of(load: &PointLoad) -> RowAxes {
    if load.system == CoordinateSystem::Global {
        RowAxes::Global
    } else {
        RowAxes::Local
    }
}

/// Writes a load on a Vertex or on a point support. One on a support goes to that support's node,
/// in the model's axes.
fn write_at_node(writer: &mut Writer, entry: Entry, load: &PointLoad) {
    let mut vertex = load.host.entity();
    let mut value = load.value;
    let mut axes = axes_of(load);
    if let Some(support) = writer.store.cast::<PointSupport>(load.host.entity()) {
        vertex = support.vertex.entity();
        if axes == RowAxes::Local {
            value = value.map(|vector| support.axes.to_global(vector));
            axes = RowAxes::Global;
        }
    }
    let node = writer.key(vertex);
    push_rows(writer, entry, value, axes, |draft| {
        draft.set(&NODE, node.clone());
    });
}

/// Writes a load at a place on a surface, at a node there. It is given in the model's axes, and as
/// it acts on the middle of the surface's thickness.
fn write_on_surface(
    writer: &mut Writer,
    entry: Entry,
    load: &PointLoad,
    place: DVec2,
) -> Result<()> {
    let store = writer.store;
    let surface = DefinedSurface::of(store, load.host)?;
    let axes = surface.axes();
    let on_sheet = surface.point_at(place);

    // A unit force along R acts at the middle, a height h above the Sheet. Its moment about the
    // Sheet is h T × R = h S, which shows h.
    let mut probe = load.clone();
    probe.eccentricity = Default::default();
    probe.system = CoordinateSystem::Global;
    probe.value = Force::new(axes.r());
    let height = acting_at(store, &probe, on_sheet)?.moment.dot(axes.s());
    let middle = on_sheet + axes.t() * height;

    let host = writer.key(load.host);
    // This is a Vertex of the surface within 1 µm of the point, or else a node added to the file.
    let node = node::node_at(writer, on_sheet, &store.extent(surface.sheet)?.vertices);
    let value = acting_at(store, load, middle)?;
    push_rows(writer, entry, value, RowAxes::Global, |draft| {
        draft.set(&MEMBER, host.clone()).set(&NODE, node.clone());
    });
    Ok(())
}

/// Writes each copy of a load on a curve member at its distance. An eccentric load, or one that is
/// on the stretch before a kink or a step, is given in the model's axes and as it acts on the
/// centroid.
fn write_on_member(writer: &mut Writer, entry: Entry, load: &PointLoad) -> Result<()> {
    let line = DefinedCurve::of(writer.store, load.host)?;
    let host = writer.key(load.host);
    let is_before_kink = !matches!(load.at, PointLocation::Curve(_));
    let stays_as_given = load.eccentricity == Default::default() && !is_before_kink;
    let axes = if stays_as_given {
        axes_of(load)
    } else {
        RowAxes::Global
    };
    // Where the file's z points down, its local y and z are -S and -T.
    let z_down = writer.form.z_down && axes == RowAxes::Local;
    let mut copy = load.clone();
    copy.repeat = None;
    // These are the places of the load and of its repeats, as fractions of the member's length.
    for fraction in load.fractions() {
        let distance = fraction * line.length();
        let value = if stays_as_given {
            load.value.map(|vector| flip_if_z_down(z_down, vector))
        } else {
            copy.at = if is_before_kink {
                PointLocation::CurveBefore(fraction)
            } else {
                PointLocation::Curve(fraction)
            };
            acting_at(writer.store, &copy, centroid_at(&line, distance))?
        };
        push_rows(writer, entry, value, axes, |draft| {
            draft
                .set(&MEMBER, host.clone())
                .needed_number(&DISTANCE, distance);
        });
    }
    Ok(())
}

/// The centroid of a member's section at a distance, as a point of the model. It is taken to be on
/// the Wire if its place is not known.
fn centroid_at(line: &DefinedCurve, distance: f64) -> DVec3 {
    // The arm is from the Wire, along S and T.
    let arm = line
        .eccentricity(distance, PlacementPoint::Centroid)
        .unwrap_or_default();
    line.chain.point_at(distance)
        + line
            .axes_at(distance)
            .to_global(DVec3::new(0.0, arm.x, arm.y))
}

/// The force of a load and its moment about a point, in the model's axes.
fn acting_at(store: Store<'_>, load: &PointLoad, point: DVec3) -> Result<Force> {
    // The resultant has its moment about the origin, which lies at -point from the point. `at_arm`
    // adds arm × force to that moment.
    let about_origin = Resultants::new(store).of_hosted(&HostedLoad::Point(load.clone()))?;
    let value = about_origin.at_arm(-point);
    if value.moment.length() <= MOMENT_ROUNDING * point.length() * value.force.length() {
        return Ok(Force::new(value.force));
    }
    Ok(value)
}

/// Writes a row for the force of a value and one for its moment, as far as it has them.
/// `set_place` fills in where they act.
fn push_rows(
    writer: &mut Writer,
    entry: Entry,
    value: Force,
    axes: RowAxes,
    set_place: impl Fn(&mut Draft),
) {
    // Each part has a unit direction and, for one value, one size. A value of zero still gives one
    // part, a force of no size.
    for part in by_direction(&[value]) {
        let mut draft = entry.draft(writer, &POINT_ACTIONS, &part, axes);
        draft
            .set(&NODE, ())
            .set(&MEMBER, ())
            .number(&DISTANCE, 0.0)
            .needed_number(size_cell(part.action), part.sizes[0]);
        set_place(&mut draft);
        writer.push(draft, entry.load, "F");
    }
}
