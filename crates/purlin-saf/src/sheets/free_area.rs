//! StructuralSurfaceActionFree: a load on whatever surfaces an outline covers.
//!
//! `form` and `kept_form` take an empty cell as the first word of their list. `kept` gives a cell
//! that was carried along from the file, which is written again unless something is put in its
//! column. The join length, `JOIN`, is 1 mm.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Cell, Curve, Entity, JOIN, MAX_COORDINATE, Result, Transaction, codes};
use purlin_exchange::{Words, items, same_word};
use purlin_loads::{CoordinateSystem, Force, FreeLoad, FreeShape, SurfaceVariation, Trace};
use purlin_topology::internal::Plane;

use super::case::Entry;
use super::free_load;
use super::free_load::{FreePath, write_points};
use super::geometry::PathKind;
use super::value::{AREA_FORCE, Direction, NEGLIGIBLE_SHARE, read_system, write_system};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    DIRECTION, DISTRIBUTION, FREE_AREAS, LOCAL_Z, Q, SYSTEM, VALID_FROM, VALID_TO, VALIDITY, X,
};
use crate::convention::saf_normal;
use crate::registry::Registry;
use crate::version::Version;
use crate::writer::Writer;

/// No two points of a model are further apart than this along one axis, in m.
const FAR: f64 = 2.0 * MAX_COORDINATE;
/// A height, in m, that is clear of the load's plane. A surface within the join length of that
/// plane counts as in it.
const CLEAR: f64 = 2.0 * JOIN;
/// Carried values are written again if they give a load to within this share of its size, plus this
/// many N/m².
const SAME_VALUE: f64 = 1e-9;

/// Between which heights along its z a load acts, in m. `None` if other cells give them.
const REACHES: Words<Option<[f64; 2]>> = &[
    ("Z zero", Some([0.0, 0.0])),
    ("All", Some([-FAR, FAR])),
    ("Minus Z", Some([-FAR, -CLEAR])),
    ("Minus Z zero", Some([-FAR, 0.0])),
    ("Plus Z", Some([CLEAR, FAR])),
    ("Plus Z zero", Some([0.0, FAR])),
    ("From to", None),
];
/// Whether the load's z is the normal that SAF gives its plane, or the opposite.
const SIGNS: Words<f64> = &[("Positive", 1.0), ("Negative", -1.0)];
/// The local axis along which the value changes, or the sum of both. `None` if it is uniform.
const SLOPES: Words<Option<DVec2>> = &[
    ("Uniform", None),
    ("DirectionX", Some(DVec2::X)),
    ("DirectionY", Some(DVec2::Y)),
    ("DirectionXY", Some(DVec2::ONE)),
];
const MEMBER_LCS: &str = "Member LCS";
const AXIS_WORDS: [&str; 3] = ["X", "Y", "Z"];

/// Whether the cell Coordinate system means the axes of each loaded member. Before version 2.3,
/// those were the only local ones.
fn is_of_members(system: &str, version: Version) -> bool {
    same_word(system, MEMBER_LCS) || (version < Version::V2_3 && same_word(system, "Local"))
}

/// The load's own axes, from the start of its outline: x from its first point to its second, and z
/// as for a surface, times `sign`. Before version 2.3 it had none, and the model's X, or else Y,
/// stands for its x. `None` if the outline encloses no area.
fn plane_of_load(points: &[DVec3], curves: &[Curve], sign: f64, version: Version) -> Option<Plane> {
    // SAF's normal points towards +Z, or else +X, or else +Y, whatever the order of the points.
    let z_axis = saf_normal(Plane::of(curves)?.normal()) * sign;
    // `Axes::new` takes R and a vector towards T, and gives `None` if they are parallel.
    // A repeat of the first point is not the second.
    let second = points
        .iter()
        .find(|point| point.distance(points[0]) > JOIN)?;
    let mut x_axis = second - points[0];
    if version < Version::V2_3
        && let Some(from_global) = Axes::new(z_axis, DVec3::X).or(Axes::new(z_axis, DVec3::Y))
    {
        // T is the part of that global axis which lies in the plane.
        x_axis = from_global.t();
    }
    Some(Plane {
        origin: curves.first()?.start(),
        axes: Axes::new(x_axis, z_axis)?,
    })
}

/// Points along the x and y of a plane.
fn places_in(plane: &Plane, points: &[DVec3]) -> Vec<DVec2> {
    points
        .iter()
        .map(|point| plane.flatten(*point).truncate())
        .collect()
}

/// A force of this size along a unit direction. No zero in it has a sign.
fn force_along(direction: DVec3, size: f64) -> Force {
    Force::new(direction * size + 0.0)
}

/// The load that the text of the cell q gives along a unit direction: one number, or values at
/// corners that count from 1, as in `C1:-5; C2:-7`. `slope` is one of the [`SLOPES`], `places` are
/// those of the corners, and `parse` gives a number in SI. `None` if the text does not fit.
fn parse_values(
    text: &str,
    slope: Option<DVec2>,
    places: &[DVec2],
    direction: DVec3,
    parse: impl Fn(&str) -> Option<f64>,
) -> Option<SurfaceVariation> {
    let Some(slope) = slope else {
        return Some(force_along(direction, parse(text)?).into());
    };
    let mut at_corners = Vec::new();
    for entry in items(text) {
        let (corner, value) = entry.split_once(':')?;
        let number: usize = corner.trim().trim_start_matches(['C', 'c']).parse().ok()?;
        let place = *places.get(number.checked_sub(1)?)?;
        at_corners.push((place, force_along(direction, parse(value)?)));
    }
    let changes_both_ways = slope == DVec2::ONE;
    let points = match at_corners[..] {
        [first, second, third] if changes_both_ways => [first, second, third],
        [first, second] if !changes_both_ways => {
            // A step square to the slope leaves the value as it is, which gives a third point.
            let (place, value) = first;
            [first, second, (place + slope.perp(), value)]
        }
        _ => return None,
    };
    Some(SurfaceVariation::Plane(Box::new(points)))
}

/// Reads the cells Distribution and q, for a load along a unit direction with corners at `places`.
fn read_values(row: &Row, places: &[DVec2], direction: DVec3) -> Result<SurfaceVariation> {
    let slope = row.form(&DISTRIBUTION, SLOPES)?;
    if slope.is_none() {
        return Ok(force_along(direction, row.need_number(&Q)?).into());
    }
    let parse = |number: &str| row.parse(&Q, number).ok();
    parse_values(&row.need_text(&Q)?, slope, places, direction, parse).ok_or_else(|| {
        let complaint = "must give values at two or three corners, as in C1:-5; C2:-7";
        row.bad(&Q, complaint).into()
    })
}

/// The heights along its z, in m, between which a load acts on surfaces.
fn read_reach(row: &Row) -> Result<[f64; 2]> {
    if !row.has(&VALIDITY) {
        row.assume(
            &VALIDITY,
            "the validity is not given, so the load is taken to act only on surfaces in its own \
             plane",
        );
    }
    match row.form(&VALIDITY, REACHES)? {
        Some(reach) => Ok(reach),
        None => Ok([row.need_number(&VALID_FROM)?, row.need_number(&VALID_TO)?]),
    }
}

/// Reads a free surface load. Purlin's local axes are those of each loaded member, so a load in its
/// own local axes becomes a global one.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let FreePath { points, curves } = FreePath::read(tx, row, PathKind::Closed)?;
    let axis = match AREA_FORCE.read_direction(row)? {
        Direction::Axis(axis) => DVec3::AXES[axis],
        // This is not reached: `AREA_FORCE` accepts only X, Y and Z.
        Direction::Vector => DVec3::Z,
    };
    let sign = row.form(&LOCAL_Z, SIGNS)?;
    let plane = plane_of_load(&points, &curves, sign, registry.version)
        .ok_or_else(|| row.bad(&X, "and the other coordinates enclose no area"))?;
    let is_of_members = row
        .peek(&SYSTEM)
        .is_some_and(|word| is_of_members(&word, registry.version));
    let (system, direction) = if is_of_members {
        (CoordinateSystem::Local, axis)
    } else {
        match read_system(row, registry.up, &[axis])? {
            CoordinateSystem::Local => (CoordinateSystem::Global, plane.axes.to_global(axis)),
            system => (system, axis),
        }
    };
    let value = read_values(row, &places_in(&plane, &points), direction)?;
    let reach = read_reach(row)?;
    row.keep_all(&[&Q, &DIRECTION, &SYSTEM]);
    let shape = FreeShape::Area {
        outline: Trace::along(&curves),
        axes: plane.axes,
        reach,
        value,
    };
    free_load::add(tx, registry, row, shape, system)
}

/// A load at the points that its row lists.
struct AtCorners {
    /// The load's own axes in the file.
    plane: Plane,
    /// Along the x and y of that plane.
    places: Vec<DVec2>,
    /// The force for each square metre at each, with the factor of its case.
    forces: Vec<DVec3>,
    /// Whether the forces are in the axes of each loaded member.
    is_local: bool,
    is_uniform: bool,
}

/// Writes the cells that say between which heights along the file's z a load acts: by a word if
/// there is one, unless the file gave numbers. Returns the reach if it is written as a word, and
/// `None` if as numbers. `sign` is that of the cell Local Z direction.
fn write_reach(out: &mut OutRow, reach: [f64; 2], sign: f64) -> Option<[f64; 2]> {
    let has_word = REACHES.iter().any(|(_, meaning)| *meaning == Some(reach));
    let had_numbers = out.kept_choice(&VALIDITY, REACHES) == Some(None);
    let validity = if has_word && !had_numbers {
        Some(reach)
    } else {
        None
    };
    out.form(&VALIDITY, REACHES, validity)
        .form(&LOCAL_Z, SIGNS, sign);
    if validity.is_none() {
        let [from, to] = reach;
        out.number(&VALID_FROM, from).number(&VALID_TO, to);
    }
    validity
}

/// The carried cell Coordinate system, if the carried cells still give the load at all its corners.
fn system_as_read(out: &OutRow, corners: &AtCorners, version: Version) -> Option<String> {
    let axis_word = out.kept(&DIRECTION)?;
    let axis = DVec3::AXES[AXIS_WORDS
        .iter()
        .position(|word| same_word(&axis_word, word))?];
    let system = out.kept(&SYSTEM)?;
    if is_of_members(&system, version) != corners.is_local {
        return None;
    }
    let is_in_load_axes = !corners.is_local && same_word(&system, "Local");
    let direction = if is_in_load_axes {
        corners.plane.axes.to_global(axis)
    } else {
        axis
    };
    let slope = out.kept_form(&DISTRIBUTION, SLOPES);
    let parse = |number: &str| out.parse(&Q, number);
    let values = parse_values(&out.kept(&Q)?, slope, &corners.places, direction, parse)?;
    let field = values.field().ok()?;
    let still_holds = corners
        .places
        .iter()
        .zip(&corners.forces)
        .all(|(place, force)| {
            field.at(*place).force.distance(*force) <= SAME_VALUE * force.length() + SAME_VALUE
        });
    if still_holds {
        Some(system.into_owned())
    } else {
        None
    }
}

/// The indices of the first two places, and of the one that is furthest from the line through them.
/// There must be two places. With no more than two, the first stands in for the third.
fn spread_corners(places: &[DVec2]) -> [usize; 3] {
    let spread = |corner: &usize| {
        (places[1] - places[0])
            .perp_dot(places[*corner] - places[0])
            .abs()
    };
    let furthest = (2..places.len()).max_by(|a, b| spread(a).total_cmp(&spread(b)));
    [0, 1, furthest.unwrap_or(0)]
}

/// Adds a copy of the row for each axis along which the load has a part, or one along Z for a load
/// of nothing. A load that varies is given at three corners.
fn push_components<'w>(
    writer: &mut Writer<'w>,
    entry: Entry,
    out: &OutRow<'w>,
    corners: &AtCorners,
) {
    let chosen = spread_corners(&corners.places);
    let size = chosen.iter().fold(DVec3::ZERO, |size, corner| {
        size.max(corners.forces[*corner].abs())
    });
    let system = if !corners.is_local {
        "Global"
    } else if writer.version < Version::V2_3 {
        "Local"
    } else {
        MEMBER_LCS
    };
    for (axis, axis_word) in AXIS_WORDS.into_iter().enumerate() {
        // A part of up to `NEGLIGIBLE_SHARE`, 1e-13, of the largest is only rounding.
        let has_part = size[axis] > NEGLIGIBLE_SHARE * size.max_element();
        let stands_for_nothing = size == DVec3::ZERO && axis_word == "Z";
        if !has_part && !stands_for_nothing {
            continue;
        }
        let mut out = out.clone();
        if corners.is_uniform {
            out.choice(&DISTRIBUTION, SLOPES, None)
                .number(&Q, corners.forces[0][axis]);
        } else {
            let entries = chosen.map(|corner| {
                let value = out.list_entry(&Q, corners.forces[corner][axis]);
                format!("C{}:{value}", corner + 1)
            });
            out.choice(&DISTRIBUTION, SLOPES, Some(DVec2::ONE))
                .text(&Q, entries.join(";"));
        }
        out.text(&DIRECTION, axis_word).text(&SYSTEM, system);
        writer.push_part(&FREE_AREAS, entry.load, "FF", out);
    }
}

/// Writes a free load on an area, and returns whether it did: not if it has another shape, or if
/// its outline gives no axes. The caller has checked that the load is global, local, or projected
/// as SAF projects it.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &FreeLoad) -> Result<bool> {
    let FreeShape::Area {
        outline,
        axes,
        reach,
        value,
    } = &load.shape
    else {
        return Ok(false);
    };
    let mut out = entry.row(writer);
    let curves = outline.closed()?;
    let field = value.field()?;
    let points = write_points(writer.store, &mut out, &curves, PathKind::Closed);
    let sign = out.kept_form(&LOCAL_Z, SIGNS);
    let Some(plane) = plane_of_load(&points, &curves, sign, writer.version) else {
        return Ok(false);
    };
    let [low, high] = *reach;
    // The reach counts along the load's T, which is either the file's z or its opposite.
    let z_is_t = plane.normal().dot(axes.t()) > 0.0;
    let reach_along_z = if z_is_t {
        [low, high]
    } else {
        [0.0 - high, 0.0 - low]
    };
    let validity = write_reach(&mut out, reach_along_z, sign);

    let model_plane = Plane {
        origin: curves[0].start(),
        axes: *axes,
    };
    let force_at = |place: DVec2| field.at(place).force * entry.factor;
    let corners = AtCorners {
        places: places_in(&plane, &points),
        forces: places_in(&model_plane, &points)
            .into_iter()
            .map(force_at)
            .collect(),
        plane,
        is_local: load.system == CoordinateSystem::Local,
        is_uniform: matches!(value, SurfaceVariation::Uniform(_)),
    };
    // This writes the cells Location and Coordinate system. The second is replaced below, since
    // this sheet has its own words for it.
    let is_projected = matches!(load.system, CoordinateSystem::Projected(_));
    write_system(&mut out, corners.is_local, is_projected);
    if let Some(system) = system_as_read(&out, &corners, writer.version) {
        out.text(&SYSTEM, system)
            .default(&DISTRIBUTION, Cell::Text("Uniform".into()));
        writer.push_part(&FREE_AREAS, entry.load, "FF", out);
        return Ok(true);
    }
    if writer.version < Version::V2_3 {
        let message = "a free load keeps to its surface by its Validity, which programs know from \
                       SAF 2.3 on: others may apply it to more";
        writer.losses.add(codes::NEWER_COLUMN, message, entry.load);
        // This asks for the column even if the word is the one that an empty cell means.
        out.choice(&VALIDITY, REACHES, validity);
    }
    push_components(writer, entry, &out, &corners);
    Ok(true)
}
