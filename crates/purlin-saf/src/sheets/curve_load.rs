//! StructuralCurveAction and StructuralCurveMoment.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Chain, Curve, Entity, Finding, Result, Transaction, codes};
use purlin_exchange::{STEPS, along_length, between, spell};
use purlin_loads::internal::{
    CurveVariationInternals, EccentricityInternals, spans_on, stretch_of,
};
use purlin_loads::{
    CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Eccentricity, Force, LoadCase,
    Trace,
};
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals};
use purlin_structure::{DefinedCurve, DefinedSurface, PlacementPoint, PlacementSurface};

use super::case::Entry;
use super::line::{LINE_KINDS, Line, LineKind, Stretch, Target, locate};
use super::surface::{facing, local_axes};
use super::value::{
    LINE_FORCE, LINE_MOMENT, is_own_projection, parts_of, read_system, write_system,
};
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

pub(super) fn variation([first, second]: [Force; 2]) -> CurveVariation {
    if first == second {
        first.into()
    } else {
        CurveVariation::between(first, second)
    }
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let is_moment = &*row.table.name == CURVE_MOMENTS.name;
    let vectors = if is_moment {
        LINE_MOMENT.read(row)?
    } else {
        LINE_FORCE.read(row)?
    };
    let (case, target) = (
        known.one::<LoadCase>(row, &CASE)?,
        Target::read(tx, known, row, Some(&ACTION), 1.0)?,
    );
    let (mut system, (span, from_end)) = (
        read_system(row, known.up, if is_moment { &[] } else { &vectors })?,
        target.span(row)?,
    );
    let mut values = vectors.map(|vector| {
        if is_moment {
            Force::couple(vector)
        } else {
            Force::new(vector)
        }
    });
    if from_end {
        values.reverse();
    }
    let (y, z) = (row.number_or_zero(&EY)?, row.number_or_zero(&EZ)?);
    let (at, eccentricity) = if target.kind.is_member() {
        let convention = target.kind.convention(known.convention);
        if system == CoordinateSystem::Local {
            values = values.map(|value| value.map(|vector| convention.read(vector)));
        }
        (
            CurveLocation::Curve(span[0], span[1]),
            Eccentricity::Section(PlacementPoint::Centroid, convention.read_offset(y, z)),
        )
    } else {
        let surface = DefinedSurface::of(tx.store(), target.host)?;
        // A local force on an edge is in the surface's axes, but a local moment is in the edge's.
        system = if is_moment && system == CoordinateSystem::Local {
            CoordinateSystem::Tangent
        } else {
            system
        };
        if y != 0.0 {
            let arm = if system == CoordinateSystem::Local {
                DVec3::Y
            } else {
                surface.axes().s()
            } * y;
            values = values.map(|value| value.at_arm(arm));
            row.note(row.at(
                &EY,
                Finding::info(
                    codes::CONVERTED,
                    "an eccentricity in the plane of a surface is taken as a moment along the line",
                ),
            ));
        }
        let flat: Vec<Curve> = target
            .curves(span)
            .iter()
            .map(|curve| surface.plane().flatten_curve(curve))
            .collect();
        (
            CurveLocation::Surface(Trace::along(&flat)),
            Eccentricity::Thickness(PlacementSurface::Middle, z),
        )
    };
    let mut load = CurveLoad::new(case, target.host, variation(values))
        .at(at)
        .in_system(system);
    if z != 0.0 || (y != 0.0 && target.kind.is_member()) {
        load.eccentricity = eccentricity;
    }
    Ok(Some(tx.add(load)?.entity()))
}

/// One stretch of a load, in the direction of its line and ready for SAF but for its projection.
struct Part<'a> {
    stretch: &'a Stretch,
    value: CurveVariation,
    /// With local values already in the file's axes.
    system: CoordinateSystem,
    eccentricity: [f64; 2],
}

fn push(w: &mut Writer, entry: Entry, part: Part) {
    let (line, [from, to]) = (&part.stretch.line, part.stretch.span);
    let mut parts = part.value.straight_parts(STEPS);
    if matches!(part.value, CurveVariation::Parabola(_)) {
        w.losses.convert(
            "a parabolic load is written as linear ones with the same resultant",
            entry.load,
        );
    }
    let mut projected = false;
    if let CoordinateSystem::Projected(along) = part.system {
        projected = is_own_projection(
            w,
            along,
            &parts
                .iter()
                .flat_map(|(_, values)| *values)
                .collect::<Vec<_>>(),
            true,
        );
        if !projected {
            w.losses.convert(
                "a load that is projected in a way that SAF lacks is written along the length",
                entry.load,
            );
            parts = along_length(&line.chain, [from, to], &parts, along.normalize());
        }
    }
    for (span, mut values) in parts {
        let mut out = entry.row(w);
        line.write(&mut out, 1);
        if line.write_span(&mut out, span.map(|end| from + (to - from) * end)) {
            values.reverse();
        }
        write_system(
            out.choice(
                &ACTION,
                LINE_KINDS,
                if line.kind == LineKind::Internal && w.version < [2, 2] {
                    LineKind::Edge
                } else {
                    line.kind
                },
            ),
            matches!(
                part.system,
                CoordinateSystem::Local | CoordinateSystem::Tangent
            ),
            projected,
        );
        out.number_or_zero(&EY, part.eccentricity[0])
            .number_or_zero(&EZ, part.eccentricity[1]);
        let (values, (forces, moments)) = (
            values.map(|value| value * entry.factor),
            parts_of(&out, values),
        );
        let rows = LINE_FORCE
            .write(&out, values.map(|value| value.force))
            .into_iter()
            .filter(|_| forces)
            .map(|out| (&CURVE_FORCES, "LF", out));
        let couples = LINE_MOMENT
            .write(&out, values.map(|value| value.moment))
            .into_iter()
            .filter(|_| moments)
            .map(|out| (&CURVE_MOMENTS, "LM", out));
        rows.chain(couples)
            .for_each(|(sheet, prefix, out)| w.push_part(sheet, entry.load, prefix, out));
    }
}

fn on_member(w: &mut Writer, entry: Entry, load: &CurveLoad, span: [f64; 2]) -> Result<()> {
    let Some(line) = w
        .lines
        .get(&load.host.entity())
        .map(|lines| lines[0].clone())
    else {
        w.losses
            .lose_behaviour("a load on a line support", entry.load);
        return Ok(());
    };
    let (curve, convention, (point, offset)) = (
        DefinedCurve::of(w.store, load.host)?,
        line.kind.convention(w.convention),
        load.eccentricity.in_section(),
    );
    let span = span.map(|end| end * curve.length());
    let from_centroid = |share: f64| {
        let at = span[0] + (span[1] - span[0]) * share;
        Some(curve.eccentricity(at, point)? - curve.eccentricity(at, PlacementPoint::Centroid)?)
    };
    let shift = if point == PlacementPoint::Centroid {
        Some(DVec2::ZERO)
    } else {
        from_centroid(0.5)
    };
    if shift.is_none()
        || (point != PlacementPoint::Centroid
            && [0.001, 0.999]
                .into_iter()
                .any(|share| from_centroid(share) != shift))
    {
        w.losses.lose_behaviour(
            "the eccentricity of a load where the section changes or its shape is not known",
            entry.load,
        );
    }
    let local = matches!(
        load.system,
        CoordinateSystem::Local | CoordinateSystem::Tangent
    );
    let value = if local {
        load.value
            .map(|value| value.map(|vector| convention.write(vector)))
    } else {
        load.value.clone()
    };
    let stretch = Stretch {
        line,
        span,
        part: span,
        reversed: false,
    };
    push(
        w,
        entry,
        Part {
            stretch: &stretch,
            value,
            system: load.system,
            eccentricity: convention.write_offset(offset + shift.unwrap_or_default()),
        },
    );
    Ok(())
}

/// Adds an internal edge for a load that is along none of its surface's lines.
fn new_internal_edge(w: &mut Writer, host: Entity, curves: &[Curve]) -> Option<Line> {
    let ((kinds, points), mut out, surface) = (
        spell(curves, false),
        w.labelled(&CURVE_EDGES, None, "ES"),
        w.name(host)?,
    );
    let vertices = w.store.extent(host).ok()?.vertices;
    let mut node = |point: DVec3| {
        let there = vertices.iter().find(|vertex| {
            w.store
                .get(**vertex)
                .is_ok_and(|v| v.point.distance(point) <= purlin_core::SAME_POINT)
        });
        there
            .and_then(|vertex| w.name(*vertex))
            .unwrap_or_else(|| w.extra_node(point))
    };
    out.text(
        &NODES,
        points
            .into_iter()
            .map(|(point, _)| node(point))
            .collect::<Vec<_>>()
            .join(";"),
    )
    .text(&SEGMENTS, kinds.join(";"));
    let line = Line::all(
        LineKind::Internal,
        &out.text(&SURFACE, &surface).written(&NAME)?,
        &surface,
        curves,
    )
    .pop()?;
    w.push(&CURVE_EDGES, None, out);
    w.lines.entry(host).or_default().push(line.clone());
    Some(line)
}

fn on_surface(w: &mut Writer, entry: Entry, load: &CurveLoad, trace: &Trace<DVec2>) -> Result<()> {
    let (host, surface, flat) = (
        load.host.entity(),
        DefinedSurface::of(w.store, load.host)?,
        trace.chain()?,
    );
    if !w.lines.contains_key(&host) {
        w.losses.lose_behaviour(
            "a line load on a surface support or a load panel",
            entry.load,
        );
        return Ok(());
    }
    let (facing, (level, offset)) = (facing(&surface), load.eccentricity.in_thickness());
    let body = &w
        .store
        .get::<purlin_structure::SurfaceMember>(purlin_core::Handle::new(host))?
        .value()
        .body;
    let above = |level| {
        body.height_of(level, flat.start().truncate())
            .unwrap_or(0.0)
    };
    let eccentricity = [
        0.0,
        (offset + above(level) - above(PlacementSurface::Middle)) * facing,
    ];
    let spans = spans_on(&flat, &surface.flat_boundary(&surface.sheet.faces)?);
    if flat.length() - spans.iter().map(|[from, to]| to - from).sum::<f64>() > 1e-5 {
        w.losses.lose(
            "the part of a load that is off its surface, and does not act",
            entry.load,
        );
    }
    for span in spans {
        let lifted = stretch_of(&flat, span)
            .iter()
            .map(|curve| surface.plane().lift_curve(curve))
            .collect::<Result<Vec<_>>>()?;
        let Some(path) = Chain::new(lifted) else {
            continue;
        };
        for found in locate(w.lines[&host].iter(), &path, &entry.row(w)) {
            let drawn = |part: [f64; 2]| {
                w.losses.convert(
                    "a line load inside a surface is written on a new internal edge",
                    entry.load,
                );
                Some(Stretch {
                    line: new_internal_edge(w, host, &stretch_of(&path, part))?,
                    span: [0.0, part[1] - part[0]],
                    part,
                    reversed: false,
                })
            };
            let Some(stretch) = found.map_or_else(drawn, Some) else {
                continue;
            };
            let value = load.value.part(stretch.part.map(|end| {
                purlin_core::internal::tidy((span[0] + end) / flat.length()).clamp(0.0, 1.0)
            }));
            let value = if stretch.reversed {
                value.reversed()
            } else {
                value
            };
            let (own, tangent) = (
                surface.axes(),
                stretch
                    .line
                    .chain
                    .tangent_at(0.5 * (stretch.span[0] + stretch.span[1])),
            );
            let along = |tangent, normal| Axes::new(tangent, normal).unwrap_or(own);
            let from = if load.system == CoordinateSystem::Tangent {
                along(if stretch.reversed { -tangent } else { tangent }, own.t())
            } else {
                own
            };
            let (forces, moments) = (
                between(from, local_axes(&surface)),
                between(from, along(tangent, own.t() * facing)),
            );
            let local = matches!(
                load.system,
                CoordinateSystem::Local | CoordinateSystem::Tangent
            );
            let turns = |value: Force| {
                if load.system == CoordinateSystem::Tangent {
                    value.force
                } else {
                    value.moment
                }
                .truncate()
                    != DVec2::ZERO
            };
            let straight = stretch_of(&stretch.line.chain, stretch.span)
                .iter()
                .all(|curve| curve.is_line() && curve.tangent_at(0.0).distance(tangent) < 1e-9);
            if local
                && !straight
                && value
                    .straight_parts(1)
                    .iter()
                    .any(|(_, ends)| ends.iter().any(|end| turns(*end)))
            {
                w.losses.lose_behaviour(
                    "a load in these axes along a curve, and has them as they are at its middle",
                    entry.load,
                );
            }
            let value = if local {
                value.map(|value| Force {
                    force: forces(value.force),
                    moment: moments(value.moment),
                })
            } else {
                value
            };
            push(
                w,
                entry,
                Part {
                    stretch: &stretch,
                    value,
                    system: load.system,
                    eccentricity,
                },
            );
        }
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer, entry: Entry, load: &CurveLoad) -> Result<()> {
    match &load.at {
        CurveLocation::Curve(from, to) => on_member(w, entry, load, [*from, *to]),
        CurveLocation::Surface(trace) => on_surface(w, entry, load, trace),
        _ => Ok(()),
    }
}
