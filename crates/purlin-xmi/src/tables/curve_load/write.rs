//! From line loads to rows.

use glam::{DVec2, DVec3};
use purlin_core::internal::round_fraction;
use purlin_core::{Axes, Chain, Curve, Handle, Result, Store, Vertex};
use purlin_exchange::{STRAIGHT_PARTS_PER_CURVE, along_length};
use purlin_loads::internal::{
    CurveVariationInternals, EccentricityInternals, PlaceInSection, PlaceInThickness, spans_on,
    stretch_of,
};
use purlin_loads::{CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Force};
use purlin_structure::internal::{BodyInternals, DefinedCurveInternals, DefinedSurfaceInternals};
use purlin_structure::{
    DefinedCurve, DefinedSurface, PlacementPoint, PlacementSurface, SurfaceMember,
};

use super::sizes_cell;
use crate::attributes::{CURVE_ACTIONS, DISTANCE, MEMBER, NODE, SURFACE};
use crate::tables::load::{Entry, RowAxes, by_direction};
use crate::tables::member::flip_if_z_down;
use crate::tables::{node, unheld};
use crate::writer::{Draft, Writer};

/// How many chords stand for a curve on a surface.
const CHORDS_PER_CURVE: u32 = 4 * STRAIGHT_PARTS_PER_CURVE;

/// The end of one part and the start of the next are at one place if they are nearer than this, in
/// metres, which is only rounding.
const SAME_DISTANCE: f64 = 1e-12;

/// A stretch over which a load runs straight.
struct Part {
    /// Of its start and its end along the line, in metres.
    distances: [f64; 2],
    /// At its start and its end, for each metre of the line.
    values: [Force; 2],
}

/// A load at one place on its line.
struct Station {
    distance: f64,
    value: Force,
}

/// Writes a line load, as a row for each direction of its forces and moments.
pub(in crate::tables) fn write(writer: &mut Writer, entry: Entry, load: &CurveLoad) -> Result<()> {
    // A load on a line or surface support cannot be written, and the check reports it as lost.
    if !unheld::can_be_loaded(writer, entry, load.host.entity()) {
        return Ok(());
    }
    match &load.at {
        CurveLocation::Curve(from, to) => write_on_member(writer, entry, load, [*from, *to]),
        CurveLocation::Surface(trace) => write_on_surface(writer, entry, load, &trace.chain()?),
        // `CurveLocation` has no other variant, but may gain one.
        _ => Ok(()),
    }
}

/// Writes a load that acts between two fractions of a curve member. Each straight part is moved to
/// the centroid, with the moment that its arm gives at its middle.
fn write_on_member(
    writer: &mut Writer,
    entry: Entry,
    load: &CurveLoad,
    span: [f64; 2],
) -> Result<()> {
    let line = DefinedCurve::of(writer.store, load.host)?;
    let axes = RowAxes::of(load.system);
    let is_local = axes == RowAxes::Local;
    let z_down = is_local && writer.form.z_down;
    report_simplified(writer, entry, load, &load.value);
    let distances = span.map(|fraction| fraction * line.length());
    let mut parts = straight_parts(&load.value, load.system, &line.chain, distances);
    for part in &mut parts {
        let [start, end] = part.distances;
        let middle = 0.5 * (start + end);
        // The arm must be in the axes that the values are in. It comes along R, S and T, so for a
        // local load it is not turned. `at_arm` then adds arm × force to the moment, and the flip
        // negates y and z for a file whose z points down.
        let turn = if is_local {
            Axes::GLOBAL
        } else {
            line.axes_at(middle)
        };
        let arm = turn.to_global(arm_from_centroid(&line, load, middle));
        part.values = part.values.map(|value| {
            value
                .at_arm(arm)
                .map(|vector| flip_if_z_down(z_down, vector))
        });
    }
    if load.eccentricity != Default::default() {
        // A plain member has only straight Edges, and one section throughout.
        let has_one_arm = line.is_plain() && (is_local || line.chain.curves().len() == 1);
        if !has_one_arm {
            writer.losses.lose_behaviour(
                "an eccentricity that changes along its load, and has it as it is at the middle",
                entry.subject(),
            );
        }
    }
    let host = writer.key(load.host);
    push_rows(writer, entry, &parts, axes, |draft| {
        draft.set(&MEMBER, host.clone());
    });
    Ok(())
}

/// The vector along R, S and T from the centroid of a member at a distance to where a load acts. A
/// point of the section whose place is not known counts as the centroid.
fn arm_from_centroid(line: &DefinedCurve, load: &CurveLoad, distance: f64) -> DVec3 {
    let PlaceInSection { point, offset } = load.eccentricity.in_section();
    let to_point = line
        .eccentricity(distance, point)
        .zip(line.eccentricity(distance, PlacementPoint::Centroid))
        .map_or(DVec2::ZERO, |(point, centroid)| point - centroid);
    let arm = to_point + offset;
    DVec3::new(0.0, arm.x, arm.y)
}

/// Writes a load along a line on a surface, chord by chord, where that line is on solid Faces.
/// `trace` is the line along the surface's R and S.
fn write_on_surface(
    writer: &mut Writer,
    entry: Entry,
    load: &CurveLoad,
    trace: &Chain,
) -> Result<()> {
    let store = writer.store;
    let surface = DefinedSurface::of(store, load.host)?;
    let on_surface = OnSurface {
        entry,
        load,
        surface: &surface,
        vertices: store.extent(surface.sheet)?.vertices,
        trace_length: trace.length(),
        height: height_above_middle(store, load, trace.start().truncate()),
    };
    let solid_boundary = surface.flat_boundary(&surface.solid_faces())?;
    // Each span is an unbroken stretch of the line within that boundary, as distances along it.
    for [start, end] in spans_on(trace, &solid_boundary) {
        let mut reached = start;
        for curve in stretch_of(trace, [start, end]) {
            let mut chord_count = 1;
            if !curve.is_line() {
                chord_count = CHORDS_PER_CURVE;
                writer.losses.convert(
                    "a load along a curve on a surface is written along its chords",
                    entry.subject(),
                );
            }
            for index in 0..chord_count {
                let distances = [index, index + 1]
                    .map(|i| curve.length() * f64::from(i) / f64::from(chord_count));
                on_surface.write_chord(writer, &curve, reached, distances);
            }
            reached += curve.length();
        }
    }
    Ok(())
}

/// How far along T a load acts from the middle of its surface's thickness, at a place along R and
/// S. A level whose height is not known counts as being on the Sheet.
fn height_above_middle(store: Store<'_>, load: &CurveLoad, place: DVec2) -> f64 {
    let member = store.cast::<SurfaceMember>(load.host.entity());
    let above_sheet = |level| {
        member
            .and_then(|member| member.body.height_of(level, place))
            .unwrap_or(0.0)
    };
    let PlaceInThickness { level, offset } = load.eccentricity.in_thickness();
    offset + above_sheet(level) - above_sheet(PlacementSurface::Middle)
}

/// A load along a line on a surface, with what all its chords share.
struct OnSurface<'a, 'w> {
    entry: Entry,
    load: &'a CurveLoad,
    surface: &'a DefinedSurface<'w>,
    /// Those of the surface, which serve as nodes where a chord ends at one.
    vertices: Vec<Handle<Vertex>>,
    /// The length of the whole line, over which the load's values are spread.
    trace_length: f64,
    /// How far along T the load acts from the middle of the thickness.
    height: f64,
}

impl OnSurface<'_, '_> {
    /// Writes the load between two distances on a flat curve as one along their chord, with the
    /// same total and in the model's axes. The curve starts at `curve_start` along the whole line.
    fn write_chord(
        &self,
        writer: &mut Writer,
        curve: &Curve,
        curve_start: f64,
        [from, to]: [f64; 2],
    ) {
        let plane = self.surface.plane();
        let chord = Curve::line(
            plane.lift(curve.point_at(from)),
            plane.lift(curve.point_at(to)),
        );
        // Only an empty list of curves gives no chain, so this never returns.
        let Some(chain) = Chain::new([chord.clone()]) else {
            return;
        };
        let normal = self.surface.axes().t();
        // These are the axes of the load's values. A chord lies in the surface, so tangent axes
        // fail, and become the model's, only if it has no direction. Global and projected loads are
        // left for the last arm.
        let axes = match self.load.system {
            CoordinateSystem::Tangent => {
                Axes::new(chord.tangent_at(0.0), normal).unwrap_or_default()
            }
            CoordinateSystem::Local => self.surface.axes(),
            _ => Axes::GLOBAL,
        };
        let fractions = [from, to].map(|distance| {
            round_fraction((curve_start + distance) / self.trace_length).clamp(0.0, 1.0)
        });
        let curve_per_chord = (to - from) / chord.length();
        let value = self.load.value.part(fractions).map(|value| {
            let on_chord = value.map(|vector| axes.to_global(vector)) * curve_per_chord;
            on_chord.at_arm(normal * self.height)
        });
        let host = writer.key(self.load.host);
        // `node_at` writes a node of its own for an end that is at none of the Vertices.
        let nodes = [chord.start(), chord.end()]
            .map(|point| node::node_at(writer, point, &self.vertices))
            .join(";");
        report_simplified(writer, self.entry, self.load, &value);
        let parts = straight_parts(&value, self.load.system, &chain, [0.0, chord.length()]);
        push_rows(writer, self.entry, &parts, RowAxes::Global, |draft| {
            draft.set(&SURFACE, host.clone()).set(&NODE, nodes.clone());
        });
    }
}

/// Reports a load that changes its form in being written with these values.
fn report_simplified(writer: &mut Writer, entry: Entry, load: &CurveLoad, value: &CurveVariation) {
    if matches!(value, CurveVariation::Parabola(_))
        || matches!(load.system, CoordinateSystem::Projected(_))
        || load.eccentricity != Default::default()
    {
        writer.losses.convert(
            "a parabolic, projected or eccentric line load is written as linear forces and moments",
            entry.subject(),
        );
    }
}

/// Values that act between two distances along a chain, as straight parts. They are for each metre
/// of the chain itself, even if the system is projected.
fn straight_parts(
    value: &CurveVariation,
    system: CoordinateSystem,
    chain: &Chain,
    [from, to]: [f64; 2],
) -> Vec<Part> {
    let mut parts = value.straight_parts(STRAIGHT_PARTS_PER_CURVE);
    // A projected load is given for each metre as seen along a direction. `along_length` scales it
    // by the length so seen over the true length.
    if let CoordinateSystem::Projected(along) = system {
        parts = along_length(chain, [from, to], &parts, along.normalize());
    }
    parts
        .into_iter()
        .map(|part| Part {
            distances: part.span.map(|fraction| from + (to - from) * fraction),
            values: part.values,
        })
        .collect()
}

/// The ends of some parts that follow one another. Where two meet without a step there is one
/// station, and no distance is less than the one before, as rounding could make it.
fn stations(parts: &[Part]) -> Vec<Station> {
    let mut stations: Vec<Station> = parts
        .iter()
        .flat_map(|part| part.distances.into_iter().zip(part.values))
        .map(|(distance, value)| Station { distance, value })
        .collect();
    stations.dedup_by(|a, b| (a.distance - b.distance).abs() < SAME_DISTANCE && a.value == b.value);
    for index in 1..stations.len() {
        stations[index].distance = stations[index].distance.max(stations[index - 1].distance);
    }
    stations
}

/// Writes a row for each direction of the forces and moments of some parts. `set_place` fills in
/// which line they act on.
fn push_rows(
    writer: &mut Writer,
    entry: Entry,
    parts: &[Part],
    axes: RowAxes,
    set_place: impl Fn(&mut Draft),
) {
    let stations = stations(parts);
    let values: Vec<Force> = stations.iter().map(|station| station.value).collect();
    for directed in by_direction(&values) {
        let mut draft = entry.draft(writer, &CURVE_ACTIONS, &directed, axes);
        draft
            .set(&MEMBER, ())
            .set(&SURFACE, ())
            .set(&NODE, ())
            .numbers(sizes_cell(directed.action), directed.sizes)
            .numbers(&DISTANCE, stations.iter().map(|station| station.distance));
        set_place(&mut draft);
        writer.push(draft, entry.load, "LF");
    }
}
