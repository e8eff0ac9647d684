//! From a row to a line load.

use glam::{DVec2, DVec3};
use purlin_core::internal::round_fraction;
use purlin_core::{ElementId, Entity, JOIN, Measure, Result, SAME_POINT, Store, Transaction};
use purlin_exchange::Laid;
use purlin_loads::internal::{CurveVariationInternals, stretch_of};
use purlin_loads::{CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Force, Trace};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{CurveMember, DefinedCurve, DefinedSurface};

use super::sizes_cell;
use crate::attributes::{
    DISTANCE, GENERAL_VALUE, GENERAL_VECTOR, LINE_OFFSETS, MEMBER, NODE, SURFACE, VECTOR,
};
use crate::context::Context;
use crate::row::Row;
use crate::tables::load;
use crate::tables::member::flip_if_z_down;

const NOT_A_LINE: &str = "must name the nodes of a line on the surface";

/// A load along a line.
struct Distribution {
    /// The fractions of the line's length between which it acts.
    span: [f64; 2],
    /// Its values for each metre, over that span.
    value: CurveVariation,
}

/// Adds the load of a row, on the member that Member names, or else SurfaceMember.
pub(in crate::tables) fn read(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
) -> Result<Entity> {
    let store = tx.store();
    let container = load::read_container(tx, context, row)?;
    let system = load::read_system(row)?;
    // XMI does not say along which axes an offset is, so a load that has one is refused.
    load::refuse_offsets(row, &LINE_OFFSETS)?;
    let host = match context.optional_element::<ElementId>(row, &MEMBER)? {
        Some(member) => member.entity(),
        None => row
            .need(
                &MEMBER,
                context.optional_element::<ElementId>(row, &SURFACE)?,
            )?
            .entity(),
    };
    if store.cast::<CurveMember>(host).is_some() {
        let (location, value) = read_on_member(store, context, row, host, system)?;
        let is_whole = location == CurveLocation::Curve(0.0, 1.0);
        let has_distances = row.has(&DISTANCE);
        let is_uniform = matches!(value, CurveVariation::Uniform(_));
        if system == CoordinateSystem::Local || !is_uniform || (has_distances && !is_whole) {
            load::note_sense(context, row, host);
        }
        let mut load = CurveLoad::new(container, host, value)
            .at(location)
            .in_system(system);
        // Programs give distances for a load along a whole member too, which is to stay that.
        if has_distances && !is_whole {
            load.measure = Measure::FromStart;
        }
        return Ok(tx.add(load)?.entity());
    }
    let parts = if context.is_in_pieces(host) {
        read_on_facets(store, context, row, &context.pieces_of(host))?
    } else {
        vec![read_on_surface(store, context, row, host)?]
    };
    let mut loads = Vec::new();
    for OnSurface { host, trace, value } in parts {
        let load = CurveLoad::new(container, host, value).at(CurveLocation::Surface(trace));
        loads.push(tx.add(load.in_system(system))?.entity());
    }
    context.enter_pieces(row, host, loads)
}

/// A load along a line on one surface member.
struct OnSurface {
    host: Entity,
    trace: Trace<DVec2>,
    value: CurveVariation,
}

/// The parts of a load on a surface of facets. Its line runs from node to node over the facets, and
/// its distances are along that line.
fn read_on_facets(
    store: Store<'_>,
    context: &Context,
    row: &Row,
    facets: &[Entity],
) -> Result<Vec<OnSurface>> {
    let nodes = context.nodes(store, row, &NODE)?.into_iter();
    let points: Vec<DVec3> = nodes
        .map(|node| Ok(store.get(node)?.point))
        .collect::<Result<_>>()?;
    let line = Trace::<DVec3>::through(points)
        .chain()
        .map_err(|_| row.bad(&NODE, NOT_A_LINE))?;
    let laid = Laid::along(store, facets, line.curves())?;
    let length: f64 = laid.iter().map(|stretch| stretch.curve.length()).sum();
    let (unit_load, sizes) = read_direction_and_sizes(row)?;
    let distribution = distribute(row, unit_load, sizes, length, &[])?;
    let [from, to] = distribution.span.map(|fraction| fraction * length);
    let mut parts = Vec::new();
    let mut reached = 0.0;
    for Laid { facet, curve } in laid {
        let [start, end] = [from.max(reached), to.min(reached + curve.length())];
        if end - start > SAME_POINT {
            let flat = DefinedSurface::of(store, facet)?
                .plane()
                .flatten_curve(&curve.part(start - reached, end - reached));
            let span = [start, end].map(|distance| round_fraction((distance - from) / (to - from)));
            parts.push(OnSurface {
                host: facet,
                trace: Trace::along(&[flat]),
                value: distribution.value.part(span),
            });
        }
        reached += curve.length();
    }
    Ok(parts)
}

/// Where a load acts on a curve member, and its values there. Local ones are along R, S and T.
fn read_on_member(
    store: Store<'_>,
    context: &Context,
    row: &Row,
    member: Entity,
    system: CoordinateSystem,
) -> Result<(CurveLocation, CurveVariation)> {
    let line = DefinedCurve::of(store, member)?;
    // A node that is more than 1 mm off the member is refused.
    let node_distances: Vec<f64> = context
        .nodes(store, row, &NODE)?
        .into_iter()
        .map(|node| load::distance_of_node(row, &line, store.get(node)?.point))
        .collect::<Result<_>>()?;
    let (unit_load, sizes) = read_direction_and_sizes(row)?;
    let z_down = context.z_down && system == CoordinateSystem::Local;
    // Where the file's z points down, its local y and z are -S and -T.
    let unit_load = unit_load.map(|vector| flip_if_z_down(z_down, vector));
    let distribution = distribute(row, unit_load, sizes, line.length(), &node_distances)?;
    let [from, to] = distribution.span;
    Ok((CurveLocation::Curve(from, to), distribution.value))
}

/// Where a load acts on a surface, and its values there. Its line runs straight from node to node,
/// and its distances are along that line. The values stay in the file's axes, since local x, y and
/// z of a surface are its R, S and T.
fn read_on_surface(
    store: Store<'_>,
    context: &Context,
    row: &Row,
    member: Entity,
) -> Result<OnSurface> {
    let surface = DefinedSurface::of(store, member)?;
    let places: Vec<DVec2> = context
        .nodes(store, row, &NODE)?
        .into_iter()
        .map(|node| Ok(surface.place_of(store.get(node)?.point)))
        .collect::<Result<_>>()?;
    let chain = Trace::<DVec2>::through(places)
        .chain()
        .map_err(|_| row.bad(&NODE, NOT_A_LINE))?;
    let (unit_load, sizes) = read_direction_and_sizes(row)?;
    let distribution = distribute(row, unit_load, sizes, chain.length(), &[])?;
    let distances = distribution.span.map(|fraction| fraction * chain.length());
    let trace = Trace::along(&stretch_of(&chain, distances));
    Ok(OnSurface {
        host: member,
        trace,
        value: distribution.value,
    })
}

/// A force or moment of size 1 in the file's axes, and the sizes along it. They come from
/// LoadVector and LoadValue, or if there is no LoadValue from LoadVectorGeneral and
/// LoadValueGeneral.
fn read_direction_and_sizes(row: &Row) -> Result<(Force, Vec<f64>)> {
    let action = load::read_action(row)?;
    // `sizes_cell` is LoadValue, with the unit of a force or of a moment as the action requires.
    if !row.has(sizes_cell(action)) {
        let unit_load = load::read_unit_load(row, &GENERAL_VECTOR, action)?;
        return Ok((unit_load, row.numbers(&GENERAL_VALUE)?));
    }
    let unit_load = load::read_unit_load(row, &VECTOR, action)?;
    let sizes = row.numbers(sizes_cell(action))?;
    if row.number_or_zero(&GENERAL_VALUE)? != 0.0 {
        row.carry_along(&GENERAL_VALUE);
        row.assume(
            &GENERAL_VALUE,
            "LoadValue is taken to be the whole load, and this is not added to it",
        );
    }
    Ok((unit_load, sizes))
}

/// Puts the sizes of a load along a line of this length, on which the nodes that it names are at
/// `node_distances`.
///
/// Each size is at its Distance. Without distances, two or more nodes give the places. With
/// neither, a load of one or two sizes covers the whole line. One size stands for both ends.
fn distribute(
    row: &Row,
    unit_load: Force,
    mut sizes: Vec<f64>,
    length: f64,
    node_distances: &[f64],
) -> Result<Distribution> {
    // `fraction_along` gives 0 to 1, and refuses a distance that is more than 1 mm beyond an end.
    let as_fractions = |distances: &[f64]| -> Result<Vec<f64>> {
        distances
            .iter()
            .map(|distance| load::fraction_along(row, *distance, length))
            .collect()
    };
    let mut places = as_fractions(&row.numbers(&DISTANCE)?)?;
    let mut node_places = as_fractions(node_distances)?;
    let has_only_end_values = sizes.len() <= 2;
    if places.is_empty()
        && let [first, .., last] = node_places[..]
    {
        if first > last {
            node_places.reverse();
            sizes.reverse();
        }
        places = if has_only_end_values {
            vec![first.min(last), first.max(last)]
        } else {
            node_places
        };
    } else {
        note_idle_nodes(row, &node_places, &places, length);
        if places.is_empty() && has_only_end_values {
            places = vec![0.0, 1.0];
        }
    }
    if let [only] = sizes[..] {
        sizes.push(only);
    }
    through_places(row, unit_load, &places, &sizes)
}

/// Notes if a load names a node that is neither at one of its places nor at an end of the line.
/// Both lists are fractions of the line's length.
fn note_idle_nodes(row: &Row, node_places: &[f64], places: &[f64], length: f64) {
    // A node is at a place if it is within `JOIN`, 1 mm, of it.
    let is_idle = |node: &f64| {
        let mut telling_places = places.iter().chain(&[0.0, 1.0]);
        telling_places.all(|place| (place - node).abs() * length > JOIN)
    };
    if node_places.iter().any(is_idle) {
        row.assume(
            &NODE,
            "the load is placed along the whole member or by its distances, and not by this",
        );
    }
}

/// The load that runs straight between a size at each place. The places are fractions of the line's
/// length, and must not fall; one that is given twice makes a step.
fn through_places(
    row: &Row,
    unit_load: Force,
    places: &[f64],
    sizes: &[f64],
) -> Result<Distribution> {
    let (Some(&from), Some(&to)) = (places.first(), places.last()) else {
        return Err(row.bad(&DISTANCE, "must be filled in").into());
    };
    if sizes.len() != places.len() || !places.is_sorted() || from == to {
        let complaint = format!(
            "must be {} rising distances, one for each value",
            sizes.len()
        );
        return Err(row.bad(&DISTANCE, complaint).into());
    }
    let value = if sizes.iter().all(|size| *size == sizes[0]) {
        (unit_load * sizes[0]).into()
    } else {
        // A variation has its places as fractions of the span that is loaded.
        let points = places.iter().zip(sizes).map(|(place, size)| {
            (
                round_fraction((place - from) / (to - from)),
                unit_load * *size,
            )
        });
        CurveVariation::Linear(points.collect())
    };
    Ok(Distribution {
        span: [from, to],
        value,
    })
}
