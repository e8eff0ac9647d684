//! Free point, line and surface loads.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Curve, Entity, JOIN, MAX_COORDINATE, Result, Transaction, codes};
use purlin_exchange::{STEPS, Words, items, number, same_word, sides, spell};
use purlin_loads::internal::{CurveVariationInternals, stretch_of};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, LoadCase, SurfaceVariation, Trace,
};
use purlin_topology::internal::Plane;

use super::case::Entry;
use super::curve_load::variation;
use super::value::{
    AREA_FORCE, LINE_FORCE, POINT_FORCE, is_own_projection, read_system, write_system,
};
use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::saf_normal;
use crate::reader::Known;
use crate::writer::Writer;

const FAR: f64 = 2.0 * MAX_COORDINATE;
/// Beyond the join length, within which a surface counts as in the plane.
const CLEAR: f64 = 2.0 * JOIN;
const REACHES: Words<Option<[f64; 2]>> = &[
    ("Z zero", Some([0.0, 0.0])),
    ("All", Some([-FAR, FAR])),
    ("Minus Z", Some([-FAR, -CLEAR])),
    ("Minus Z zero", Some([-FAR, 0.0])),
    ("Plus Z", Some([CLEAR, FAR])),
    ("Plus Z zero", Some([0.0, FAR])),
    ("From to", None),
];
const SIGNS: Words<f64> = &[("Positive", 1.0), ("Negative", -1.0)];
/// The axis along which the value changes, or both.
const SLOPES: Words<Option<DVec2>> = &[
    ("Uniform", None),
    ("DirectionX", Some(DVec2::X)),
    ("DirectionY", Some(DVec2::Y)),
    ("DirectionXY", Some(DVec2::ONE)),
];
const MEMBER_LCS: &str = "Member LCS";

/// Before version 2.3, the axes of the members were the only local ones.
fn is_of_members(system: &str, version: [u32; 2]) -> bool {
    same_word(system, MEMBER_LCS) || (version < [2, 3] && same_word(system, "Local"))
}

fn add(
    tx: &mut Transaction,
    known: &Known,
    row: &Row,
    shape: FreeShape,
    system: CoordinateSystem,
) -> Result<Option<Entity>> {
    let mut load = FreeLoad::new(known.one::<LoadCase>(row, &CASE)?, shape);
    load.system = system;
    Ok(Some(tx.add(load)?.entity()))
}

pub(super) fn read_point(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let point = DVec3::new(
        row.need_number(&X)?,
        row.need_number(&Y)?,
        row.need_number(&Z)?,
    );
    add(
        tx,
        known,
        row,
        FreeShape::Point(point, Force::new(POINT_FORCE.read(row)?[0])),
        read_system(row, known.up, &[])?,
    )
}

fn points_of([x, y, z]: [Vec<f64>; 3]) -> Option<Vec<DVec3>> {
    (x.len() == y.len() && y.len() == z.len())
        .then(|| (0..x.len()).map(|i| DVec3::new(x[i], y[i], z[i])).collect())
}

fn read_trace(
    tx: &Transaction,
    row: &Row,
    kinds: &'static Column,
) -> Result<(Vec<DVec3>, Vec<Curve>)> {
    let points = points_of([row.list(&X)?, row.list(&Y)?, row.list(&Z)?])
        .ok_or_else(|| row.bad(&Y, "must list as many coordinates as X and Z"))?;
    points
        .iter()
        .try_for_each(|point| purlin_core::validate_point("a point of the load", *point))?;
    let sides = sides(
        &points,
        &row.text(kinds).unwrap_or_default(),
        std::ptr::eq(kinds, &EDGES),
        tx.store().structure()?.up.vector(),
    );
    [&X, &Y, &Z, kinds]
        .into_iter()
        .for_each(|column| row.keep(column));
    Ok((
        points,
        sides
            .map_err(|why| row.bad(kinds, why))?
            .into_iter()
            .map(|side| side.curve)
            .collect(),
    ))
}

pub(super) fn read_line(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (values, (_, curves)) = (LINE_FORCE.read(row)?, read_trace(tx, row, &SEGMENTS)?);
    add(
        tx,
        known,
        row,
        FreeShape::Line(Trace::along(&curves), variation(values.map(Force::new))),
        read_system(row, known.up, &values)?,
    )
}

/// The load's own axes: x from its first point to its second, and z as for a surface, or the
/// opposite. Before version 2.3 it had none, and the model's X stands for its x.
fn own_plane(points: &[DVec3], curves: &[Curve], sign: f64, version: [u32; 2]) -> Option<Plane> {
    let z = saf_normal(Plane::of(curves)?.normal()) * sign;
    let global = Axes::new(z, DVec3::X)
        .or(Axes::new(z, DVec3::Y))
        .filter(|_| version < [2, 3])
        .map(Axes::t);
    Some(Plane {
        origin: curves.first()?.start(),
        axes: Axes::new(global.unwrap_or(points.get(1)? - points[0]), z)?,
    })
}

/// The cell q, with each number passed through `parse`, along a unit direction.
fn values(
    text: &str,
    slope: Option<DVec2>,
    places: &[DVec2],
    direction: DVec3,
    parse: impl Fn(&str) -> Option<f64>,
) -> Option<SurfaceVariation> {
    let at_corner = |item: &str| {
        let (corner, value) = item.split_once(':')?;
        Some((
            *places.get(
                corner
                    .trim()
                    .trim_start_matches(['C', 'c'])
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)?,
            )?,
            Force::new(direction * parse(value)? + 0.0),
        ))
    };
    let Some(slope) = slope else {
        return Some(Force::new(direction * parse(text)? + 0.0).into());
    };
    match items(text).map(at_corner).collect::<Option<Vec<_>>>()?[..] {
        [a, b] if slope != DVec2::ONE => Some(SurfaceVariation::Plane(Box::new([
            a,
            b,
            (a.0 + slope.perp(), a.1),
        ]))),
        [a, b, c] if slope == DVec2::ONE => Some(SurfaceVariation::Plane(Box::new([a, b, c]))),
        _ => None,
    }
}

pub(super) fn read_area(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let ((points, curves), axis) = (
        read_trace(tx, row, &EDGES)?,
        DVec3::AXES[AREA_FORCE.read_axis(row)?.unwrap_or(2)],
    );
    let plane = own_plane(&points, &curves, row.form(&LOCAL_Z, SIGNS)?, known.version)
        .ok_or_else(|| row.bad(&X, "and the other coordinates enclose no area"))?;
    let of_members = row
        .peek(&SYSTEM)
        .is_some_and(|word| is_of_members(&word, known.version));
    let (system, direction) = match if of_members {
        CoordinateSystem::Tangent
    } else {
        read_system(row, known.up, &[axis])?
    } {
        CoordinateSystem::Tangent => (CoordinateSystem::Local, axis),
        CoordinateSystem::Local => (CoordinateSystem::Global, plane.axes.to_global(axis)),
        system => (system, axis),
    };
    let places: Vec<DVec2> = points
        .iter()
        .map(|point| plane.flatten(*point).truncate())
        .collect();
    let value = match row.form(&DISTRIBUTION, SLOPES)? {
        None => Force::new(direction * row.need_number(&Q)? + 0.0).into(),
        slope => values(&row.need_text(&Q)?, slope, &places, direction, |number| {
            row.parse(&Q, number).ok()
        })
        .ok_or_else(|| {
            row.bad(
                &Q,
                "must give values at two or three corners, as in C1:-5; C2:-7",
            )
        })?,
    };
    if !row.has(&VALIDITY) {
        row.assume(
            &VALIDITY,
            "the validity is not given, so the load is taken to act only on surfaces in its own \
             plane",
        );
    }
    let reach = match row.form(&VALIDITY, REACHES)? {
        Some(reach) => reach,
        None => [row.need_number(&VALID_FROM)?, row.need_number(&VALID_TO)?],
    };
    [&Q, &DIRECTION, &SYSTEM]
        .into_iter()
        .for_each(|column| row.keep(column));
    add(
        tx,
        known,
        row,
        FreeShape::Area {
            outline: Trace::along(&curves),
            axes: plane.axes,
            reach,
            value,
        },
        system,
    )
}

/// Writes the coordinates, as the file had them if they still give these curves, and returns the
/// points.
fn write_trace(w: &Writer, out: &mut Out, curves: &[Curve], kinds: &'static Column) -> Vec<DVec3> {
    let closed = std::ptr::eq(kinds, &EDGES);
    let as_read = || {
        let points = points_of([out.kept_list(&X)?, out.kept_list(&Y)?, out.kept_list(&Z)?])?;
        let sides = sides(
            &points,
            &out.kept(kinds)?,
            closed,
            w.store.structure().ok()?.up.vector(),
        )
        .ok()?;
        let alike = |(a, b): (&Curve, &Curve)| {
            [0.0, 0.3, 1.0].iter().all(|s| {
                a.point_at(s * a.length())
                    .distance(b.point_at(s * b.length()))
                    < 1e-8
            })
        };
        (sides.len() == curves.len() && sides.iter().map(|side| &side.curve).zip(curves).all(alike))
            .then_some(points)
    };
    as_read().unwrap_or_else(|| {
        let (words, points) = spell(curves, closed);
        (0..3)
            .for_each(|axis| _ = out.list(XYZ[axis], points.iter().map(|(point, _)| point[axis])));
        out.text(kinds, words.join(";"));
        points.into_iter().map(|(point, _)| point).collect()
    })
}

fn write_area(w: &mut Writer, entry: Entry, load: &FreeLoad, projected: bool) -> Result<bool> {
    let FreeShape::Area {
        outline,
        axes,
        reach,
        value,
    } = &load.shape
    else {
        return Ok(false);
    };
    let (mut out, curves, field) = (entry.row(w), outline.closed()?, value.field()?);
    let (points, own) = (
        write_trace(w, &mut out, &curves, &EDGES),
        Plane {
            origin: curves[0].start(),
            axes: *axes,
        },
    );
    let sign = out.kept_form(&LOCAL_Z, SIGNS);
    let Some(plane) = own_plane(&points, &curves, sign, w.version) else {
        return Ok(false);
    };
    let reach = if plane.normal().dot(axes.t()) > 0.0 {
        *reach
    } else {
        [0.0 - reach[1], 0.0 - reach[0]]
    };
    let named = REACHES.iter().any(|(_, known)| *known == Some(reach))
        && out.kept_choice(&VALIDITY, REACHES) != Some(None);
    out.form(&VALIDITY, REACHES, named.then_some(reach))
        .form(&LOCAL_Z, SIGNS, sign);
    if !named {
        out.number(&VALID_FROM, reach[0])
            .number(&VALID_TO, reach[1]);
    }
    let force_at = |point: DVec3| field.at(own.flatten(point).truncate()).force * entry.factor;
    let places: Vec<DVec2> = points
        .iter()
        .map(|point| plane.flatten(*point).truncate())
        .collect();
    let local = load.system == CoordinateSystem::Local;
    let as_read = || {
        let axis = DVec3::AXES[["X", "Y", "Z"].iter().position(|axis| {
            out.kept(&DIRECTION)
                .is_some_and(|word| same_word(&word, axis))
        })?];
        let system = out
            .kept(&SYSTEM)
            .filter(|word| is_of_members(word, w.version) == local)?;
        let parse = |number: &str| Some(Q.unit.to_si(number::parse(number).ok()?, w.imperial));
        let direction = if !local && same_word(&system, "Local") {
            plane.axes.to_global(axis)
        } else {
            axis
        };
        let field = values(
            &out.kept(&Q)?,
            out.kept_form(&DISTRIBUTION, SLOPES),
            &places,
            direction,
            parse,
        )?
        .field()
        .ok()?;
        points
            .iter()
            .zip(&places)
            .all(|(point, place)| {
                field.at(*place).force.distance(force_at(*point))
                    <= 1e-9 * force_at(*point).length() + 1e-9
            })
            .then_some(system.into_owned())
    };
    let kept_system = as_read();
    write_system(&mut out, false, projected);
    if let Some(system) = kept_system {
        out.text(&SYSTEM, system)
            .default(&DISTRIBUTION, purlin_core::Cell::Text("Uniform".into()));
        w.push_part(&FREE_AREAS, entry.load, "FF", out);
        return Ok(true);
    }
    if w.version < [2, 3] {
        let what = "a free load keeps to its surface by its Validity, which programs know from \
                    SAF 2.3 on: others may apply it to more";
        w.losses.add(codes::NEWER_COLUMN, what, entry.load);
        out.choice(&VALIDITY, REACHES, named.then_some(reach));
    }
    let spread = |corner: &usize| {
        (places[1] - places[0])
            .perp_dot(places[*corner] - places[0])
            .abs()
    };
    let corners = [
        0,
        1,
        (2..places.len())
            .max_by(|a, b| spread(a).total_cmp(&spread(b)))
            .unwrap_or(0),
    ];
    let size = corners.iter().fold(DVec3::ZERO, |size, corner| {
        size.max(force_at(points[*corner]).abs())
    });
    for axis in (0..3).filter(|axis| {
        size[*axis] > 1e-13 * size.max_element() || (size == DVec3::ZERO && *axis == 2)
    }) {
        let mut out = out.clone();
        if matches!(value, SurfaceVariation::Uniform(_)) {
            out.choice(&DISTRIBUTION, SLOPES, None)
                .number(&Q, force_at(points[0])[axis]);
        } else {
            let list = corners.map(|corner| {
                format!(
                    "C{}:{}",
                    corner + 1,
                    out.item(&Q, force_at(points[corner])[axis])
                )
            });
            out.choice(&DISTRIBUTION, SLOPES, Some(DVec2::ONE))
                .text(&Q, list.join(";"));
        }
        out.text(&DIRECTION, ["X", "Y", "Z"][axis]).text(
            &SYSTEM,
            if local {
                if w.version < [2, 3] {
                    "Local"
                } else {
                    MEMBER_LCS
                }
            } else {
                "Global"
            },
        );
        w.push_part(&FREE_AREAS, entry.load, "FF", out);
    }
    Ok(true)
}

/// False if SAF has no such free load, so that it must be written as the loads that it comes to.
pub(super) fn write(w: &mut Writer, entry: Entry, load: &FreeLoad) -> Result<bool> {
    let samples: Vec<Force> = match &load.shape {
        FreeShape::Point(_, value) => vec![*value],
        FreeShape::Line(_, value) => value
            .straight_parts(2)
            .into_iter()
            .flat_map(|(_, ends)| ends)
            .collect(),
        FreeShape::Area {
            value: SurfaceVariation::Parabola(_),
            ..
        } => return Ok(false),
        FreeShape::Area { value, .. } => value.field().map(|field| {
            [DVec2::ZERO, DVec2::X, DVec2::Y]
                .map(|place| field.at(place))
                .into()
        })?,
        _ => return Ok(false),
    };
    // Local values depend on which way each surface faces, and SAF may turn that round.
    let faces_down = |part: &purlin_loads::HostedLoad| {
        purlin_structure::DefinedSurface::of(w.store, part.host())
            .is_ok_and(|s| super::surface::facing(&s) < 0.0)
    };
    let (local, projected) = match load.system {
        _ if samples.iter().any(|value| value.moment != DVec3::ZERO) => return Ok(false),
        CoordinateSystem::Global => (false, false),
        CoordinateSystem::Local if !load.resolve(w.store)?.iter().any(faces_down) => (true, false),
        CoordinateSystem::Projected(along)
            if is_own_projection(
                w,
                along,
                &samples,
                matches!(load.shape, FreeShape::Line(..)),
            ) =>
        {
            (false, true)
        }
        _ => return Ok(false),
    };
    let mut out = entry.row(w);
    write_system(&mut out, local, projected);
    match &load.shape {
        FreeShape::Point(point, value) => {
            out.number(&X, point.x)
                .number(&Y, point.y)
                .number(&Z, point.z);
            POINT_FORCE
                .write(&out, [value.force * entry.factor; 2])
                .into_iter()
                .for_each(|out| w.push_part(&FREE_POINTS, entry.load, "FF", out));
        }
        FreeShape::Line(trace, value) => {
            let chain = trace.chain()?;
            if matches!(value, purlin_loads::CurveVariation::Parabola(_)) {
                w.losses.convert(
                    "a parabolic load is written as linear ones with the same resultant",
                    entry.load,
                );
            }
            for (span, ends) in value.straight_parts(STEPS) {
                let mut out = out.clone();
                write_trace(
                    w,
                    &mut out,
                    &stretch_of(&chain, span.map(|end| end * chain.length())),
                    &SEGMENTS,
                );
                LINE_FORCE
                    .write(&out, ends.map(|end| end.force * entry.factor))
                    .into_iter()
                    .for_each(|out| w.push_part(&FREE_LINES, entry.load, "FL", out));
            }
        }
        _ => return write_area(w, entry, load, projected),
    }
    Ok(true)
}
