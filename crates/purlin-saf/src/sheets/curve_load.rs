//! StructuralCurveAction and StructuralCurveMoment.

use glam::{DVec2, DVec3};
use purlin_core::internal::round_fraction;
use purlin_core::{
    Axes, Chain, Curve, Entity, Finding, Handle, Measure, Result, Store, Transaction, codes,
};
use purlin_exchange::{STRAIGHT_PARTS_PER_CURVE, along_length, change_of_axes, spell};
use purlin_loads::internal::{
    CurveVariationInternals, EccentricityInternals, PlaceInSection, PlaceInThickness, StraightPart,
    spans_on, stretch_of,
};
use purlin_loads::{
    CoordinateSystem, CurveLoad, CurveLocation, CurveVariation, Eccentricity, Force, LoadCase,
    Trace,
};
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals};
use purlin_structure::{
    DefinedCurve, DefinedSurface, PlacementPoint, PlacementSurface, SurfaceMember,
};

use super::case::Entry;
use super::geometry::{PathKind, flattened, lifted};
use super::line::{FirstEdge, LINE_KINDS, Line, LineKind, Located, Stretch, locate};
use super::node;
use super::surface_axes::{facing, local_axes};
use super::target::Target;
use super::value::{
    LINE_FORCE, LINE_MOMENT, Oblique, RowsNeeded, is_local, read_system, saf_projects_along,
    write_system,
};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    ACTION, CASE, CURVE_EDGES, CURVE_FORCES, CURVE_MOMENTS, EY, EZ, NAME, NODES, SEGMENTS, SURFACE,
};
use crate::convention::Convention;
use crate::registry::Registry;
use crate::version::Version;
use crate::writer::Writer;

/// A load that is off its surface for more than this, in m, is reported.
const OFF_SURFACE: f64 = 1e-5;
/// Unit tangents that differ by less than this are the same.
const SAME_TANGENT: f64 = 1e-9;

/// A load that runs linearly between the values at its two ends, or is uniform if they are equal.
pub(super) fn variation([first, second]: [Force; 2]) -> CurveVariation {
    if first == second {
        first.into()
    } else {
        CurveVariation::between(first, second)
    }
}

/// What a row says of a load. Its vectors are in the axes that the row names, and its ends are in
/// the order of the line, even if the row counts from the line's end.
#[derive(Clone, Copy)]
struct Given {
    case: Handle<LoadCase>,
    is_moment: bool,
    system: CoordinateSystem,
    /// The ends of the load, as rising fractions of the line.
    fractions: [f64; 2],
    /// The values for each metre at those ends.
    values: [Force; 2],
    /// The eccentricities along the file's local y and z, in m.
    ey: f64,
    ez: f64,
}

/// Reads a force or a moment along a member, or along a line of a surface.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let is_moment = &*row.table.name == CURVE_MOMENTS.name;
    let mut values = if is_moment {
        LINE_MOMENT.read_ends(row)?.map(Force::couple)
    } else {
        LINE_FORCE.read_ends(row)?.map(Force::new)
    };
    let case = registry.one::<LoadCase>(row, &CASE)?;
    let target = Target::read(tx, registry, row, Some(&ACTION), FirstEdge::One)?;
    let system = read_system(row, registry.up, &values.map(|value| value.force))?;
    let span = target.read_span(row)?;
    if span.from_end {
        values.reverse();
    }
    let given = Given {
        case,
        is_moment,
        system,
        fractions: span.fractions,
        values,
        ey: row.number_or_zero(&EY)?,
        ez: row.number_or_zero(&EZ)?,
    };
    if target.kind.is_member() {
        let mut load = given.on_member(&target, target.kind.convention(registry.convention));
        load.measure = span.measure;
        return Ok(Some(tx.add(load)?.entity()));
    }
    let mut loads = Vec::new();
    for share in target.shares(tx.store(), given.fractions)? {
        let surface = DefinedSurface::of(tx.store(), share.host)?;
        let load = given
            .between(share.fractions)
            .on_surface(&target, share.host, &surface, row);
        loads.push(tx.add(load)?.entity());
    }
    if loads.len() > 1 {
        row.drop_repeated_notes();
    }
    Ok(registry.enter_pieces(target.host, loads))
}

impl Given {
    /// The part of the load between two fractions of its line.
    fn between(self, fractions: [f64; 2]) -> Self {
        let [from, to] = self.fractions;
        let [first, second] = self.values;
        if fractions == self.fractions || first == second {
            return Self { fractions, ..self };
        }
        let values = fractions.map(|end| first + (second - first) * ((end - from) / (to - from)));
        Self {
            fractions,
            values,
            ..self
        }
    }

    /// The load on a curve member, with local values and the eccentricity along R, S and T. The
    /// eccentricity counts from the centroid.
    fn on_member(mut self, target: &Target, convention: Convention) -> CurveLoad {
        if self.system == CoordinateSystem::Local {
            self.values = self
                .values
                .map(|value| value.map(|vector| convention.read(vector)));
        }
        let [from, to] = self.fractions;
        let mut load = CurveLoad::new(self.case, target.host, variation(self.values))
            .at(CurveLocation::Curve(from, to))
            .in_system(self.system);
        if self.ey != 0.0 || self.ez != 0.0 {
            let offset = convention.read_offset(self.ey, self.ez);
            load.eccentricity = Eccentricity::Section(PlacementPoint::Centroid, offset);
        }
        load
    }

    /// The load on a surface, whose R, S and T are the file's x, y and z. `ez` counts from the
    /// middle of the thickness, and `ey` becomes the moment of the force at that arm along S.
    fn on_surface(
        mut self,
        target: &Target,
        host: Entity,
        surface: &DefinedSurface,
        row: &Row,
    ) -> CurveLoad {
        // A local force on an edge is in the surface's axes, but a local moment is in the edge's.
        if self.is_moment && self.system == CoordinateSystem::Local {
            self.system = CoordinateSystem::Tangent;
        }
        if self.ey != 0.0 {
            // The arm must be in the axes of the force: Y stands for S in local ones. A row of
            // moments has no force, so the arm adds nothing to it.
            let s_axis = if self.system == CoordinateSystem::Local {
                DVec3::Y
            } else {
                surface.axes().s()
            };
            self.values = self.values.map(|value| value.at_arm(s_axis * self.ey));
            let message =
                "an eccentricity in the plane of a surface is taken as a moment along the line";
            row.note(&EY, Finding::info(codes::CONVERTED, message));
        }
        let trace = Trace::along(&flattened(surface, &target.curves(self.fractions)));
        let mut load = CurveLoad::new(self.case, host, variation(self.values))
            .at(CurveLocation::Surface(trace))
            .in_system(self.system);
        if self.ez != 0.0 {
            load.eccentricity = Eccentricity::Thickness(PlacementSurface::Middle, self.ez);
        }
        load
    }
}

/// One stretch of a load, in the direction of its line and ready for SAF but for its projection.
struct Part<'a> {
    line: &'a Line,
    /// The rising distances of its ends along the line, in m.
    on_line: [f64; 2],
    /// With local values already in the file's axes.
    value: CurveVariation,
    system: CoordinateSystem,
    /// Along the file's local y and z, in m.
    eccentricity: [f64; 2],
    /// What its place keeps when its line gets longer or shorter.
    measure: Measure,
}

/// A load as linear pieces. A parabola becomes several with the same resultant, and that is
/// reported. The span of each piece is in fractions of the load's length.
pub(super) fn linear_pieces(
    writer: &mut Writer,
    entry: Entry,
    value: &CurveVariation,
) -> Vec<StraightPart> {
    if matches!(value, CurveVariation::Parabola(_)) {
        writer.losses.convert(
            "a parabolic load is written as linear ones with the same resultant",
            entry.load,
        );
    }
    value.straight_parts(STRAIGHT_PARTS_PER_CURVE)
}

/// Writes a part as linear loads. A projection that SAF lacks is worked into their values.
fn write_part(writer: &mut Writer, entry: Entry, part: &Part) {
    let mut pieces = linear_pieces(writer, entry, &part.value);
    let mut is_projected = false;
    if let CoordinateSystem::Projected(along) = part.system {
        let values: Vec<Force> = pieces.iter().flat_map(|piece| piece.values).collect();
        is_projected = saf_projects_along(writer, along, &values, Oblique::AsVector);
        if !is_projected {
            writer.losses.convert(
                "a load that is projected in a way that SAF lacks is written along the length",
                entry.load,
            );
            pieces = along_length(&part.line.chain, part.on_line, &pieces, along.normalize());
        }
    }
    // Before version 2.2, an internal edge is called an edge too.
    let is_called_edge = part.line.kind == LineKind::Internal && writer.version < Version::V2_2;
    let kind = if is_called_edge {
        LineKind::Edge
    } else {
        part.line.kind
    };
    let [from, to] = part.on_line;
    let [ey, ez] = part.eccentricity;
    for StraightPart { span, mut values } in pieces {
        let mut out = entry.row(writer);
        part.line.write(&mut out, FirstEdge::One);
        let distances = span.map(|fraction| from + (to - from) * fraction);
        let form = part.line.write_span(&mut out, distances, part.measure);
        // The row keeps the file's origin. From the line's end, its start point is the later one.
        if form.from_end {
            values.reverse();
        }
        out.choice(&ACTION, LINE_KINDS, kind);
        write_system(&mut out, is_local(part.system), is_projected);
        out.number_or_zero(&EY, ey).number_or_zero(&EZ, ez);
        push(writer, entry, &out, values);
    }
}

/// Adds the rows of forces and of moments for the values at a row's start point and end point,
/// times the entry's factor. `out` has the cells that say where they act.
fn push<'w>(writer: &mut Writer<'w>, entry: Entry, out: &OutRow<'w>, values: [Force; 2]) {
    let needed = RowsNeeded::by(out, values);
    let values = values.map(|value| value * entry.factor);
    if needed.forces {
        for row in LINE_FORCE.rows(out, values.map(|value| value.force)) {
            writer.push_part(&CURVE_FORCES, entry.load, "LF", row);
        }
    }
    if needed.moments {
        for row in LINE_MOMENT.rows(out, values.map(|value| value.moment)) {
            writer.push_part(&CURVE_MOMENTS, entry.load, "LM", row);
        }
    }
}

/// The vector along S and T from the centroid to a point of the section, halfway between two
/// distances along a member. It is zero if the section's shape is not known. A loss is reported in
/// that case, and also if the vector is different near either end.
fn from_centroid(
    writer: &mut Writer,
    entry: Entry,
    curve: &DefinedCurve,
    point: PlacementPoint,
    [from, to]: [f64; 2],
) -> DVec2 {
    if point == PlacementPoint::Centroid {
        return DVec2::ZERO;
    }
    let offset_at = |share: f64| {
        let distance = from + (to - from) * share;
        let centroid = curve.eccentricity(distance, PlacementPoint::Centroid)?;
        Some(curve.eccentricity(distance, point)? - centroid)
    };
    let at_middle = offset_at(0.5);
    if at_middle.is_none() || offset_at(0.001) != at_middle || offset_at(0.999) != at_middle {
        writer.losses.lose_behaviour(
            "the eccentricity of a load where the section changes or its shape is not known",
            entry.load,
        );
    }
    at_middle.unwrap_or_default()
}

/// Writes a load between two fractions of a curve member.
fn write_on_member(
    writer: &mut Writer,
    entry: Entry,
    load: &CurveLoad,
    fractions: [f64; 2],
) -> Result<()> {
    let Some(line) = entry.line_of_host(writer, load.host.entity()) else {
        return Ok(());
    };
    let curve = DefinedCurve::of(writer.store, load.host)?;
    let convention = line.kind.convention(writer.convention);
    let on_line = fractions.map(|fraction| fraction * curve.length());
    let PlaceInSection { point, offset } = load.eccentricity.in_section();
    let offset = offset + from_centroid(writer, entry, &curve, point, on_line);
    let value = if is_local(load.system) {
        load.value
            .map(|value| value.map(|vector| convention.write(vector)))
    } else {
        load.value.clone()
    };
    let part = Part {
        line: &line,
        on_line,
        value,
        system: load.system,
        eccentricity: convention.write_offset(offset),
        measure: load.measure,
    };
    write_part(writer, entry, &part);
    Ok(())
}

/// Adds an internal edge for a load that is along none of its surface's lines. `None` if there are
/// no curves, or if the host has no name or extent, which a surface member that is written always
/// has.
pub(super) fn new_internal_edge(
    writer: &mut Writer,
    host: Entity,
    curves: &[Curve],
) -> Option<Line> {
    let store = writer.store;
    writer.needs_facets |= writer.shells.covers(host);
    let spelt = spell(curves, PathKind::Open.is_closed());
    let mut out = writer.labelled(&CURVE_EDGES, None, "ES");
    let surface_name = writer.name(host)?;
    let vertices = store.extent(host).ok()?.vertices;
    let mut names = Vec::new();
    for point in spelt.positions() {
        let vertex = vertices
            .iter()
            .find(|vertex| node::is_at(store, **vertex, point));
        let name = vertex.and_then(|vertex| writer.name(*vertex));
        names.push(name.unwrap_or_else(|| writer.extra_node(point)));
    }
    out.text(&NODES, names.join(";"))
        .text(&SEGMENTS, spelt.kinds.join(";"))
        .text(&SURFACE, &surface_name);
    let line = Line::all(
        LineKind::Internal,
        &out.written(&NAME)?,
        &surface_name,
        curves,
    )
    .pop()?;
    writer.push(&CURVE_EDGES, None, out);
    writer.lines.entry(host).or_default().push(line.clone());
    Some(line)
}

/// A piece of a load's path as a stretch of a line of its surface. If it is along none, it gets a
/// new internal edge.
fn onto_line(
    writer: &mut Writer,
    entry: Entry,
    host: Entity,
    path: &Chain,
    piece: Located,
) -> Option<Stretch> {
    // `Err` holds the distances along the path, in m, between which it is along no line.
    let [from, to] = match piece {
        Ok(stretch) => return Some(stretch),
        Err(distances) => distances,
    };
    writer.losses.convert(
        "a line load inside a surface is written on a new internal edge",
        entry.load,
    );
    Some(Stretch {
        line: new_internal_edge(writer, host, &stretch_of(path, [from, to]))?,
        on_line: [0.0, to - from],
        on_path: [from, to],
        reversed: false,
    })
}

/// Local values along a stretch in the file's axes: forces in those of the surface, and moments in
/// those of the line, with x along it. Where the line bends, its axes are taken at the middle.
fn in_file_axes(
    writer: &mut Writer,
    entry: Entry,
    surface: &DefinedSurface,
    stretch: &Stretch,
    system: CoordinateSystem,
    value: &CurveVariation,
) -> CurveVariation {
    let rst = surface.axes();
    let [from, to] = stretch.on_line;
    let tangent = stretch.line.chain.tangent_at(0.5 * (from + to));
    let follows_path = system == CoordinateSystem::Tangent;
    // A tangent lies in the surface, square to T, so neither fallback to `rst` is reached.
    let load_axes = if follows_path {
        let path_tangent = if stretch.reversed { -tangent } else { tangent };
        Axes::new(path_tangent, rst.t()).unwrap_or(rst)
    } else {
        rst
    };
    // `facing` is 1 if the file's z is T, and -1 if it is the opposite.
    let line_axes = Axes::new(tangent, rst.t() * facing(surface)).unwrap_or(rst);

    // On a bent line, the axes at the middle are wrong elsewhere for a vector that goes from
    // turning axes to fixed ones, which is a force in the Tangent system, or from fixed axes to
    // turning ones, which is a moment in the Local system. Only its parts in the plane are
    // affected.
    let depends_on_tangent = |value: &Force| {
        let changing_axes = if follows_path {
            value.force
        } else {
            value.moment
        };
        changing_axes.truncate() != DVec2::ZERO
    };
    let is_straight = stretch_of(&stretch.line.chain, stretch.on_line)
        .iter()
        .all(|curve| curve.is_line() && curve.tangent_at(0.0).distance(tangent) < SAME_TANGENT);
    if !is_straight
        && value
            .straight_parts(1)
            .iter()
            .flat_map(|part| &part.values)
            .any(depends_on_tangent)
    {
        writer.losses.lose_behaviour(
            "a load in these axes along a curve, and has them as they are at its middle",
            entry.load,
        );
    }
    let to_surface_axes = change_of_axes(load_axes, local_axes(surface));
    let to_line_axes = change_of_axes(load_axes, line_axes);
    value.map(|value| Force {
        force: to_surface_axes(value.force),
        moment: to_line_axes(value.moment),
    })
}

/// How far a load on a surface member is from the middle of the thickness along the file's z, in m,
/// at a place along R and S.
fn above_middle(
    store: Store<'_>,
    load: &CurveLoad,
    surface: &DefinedSurface,
    place: DVec2,
) -> Result<f64> {
    let member = store.get::<SurfaceMember>(Handle::new(load.host.entity()))?;
    let PlaceInThickness { level, offset } = load.eccentricity.in_thickness();
    // A level has no height if that needs a thickness and the member has none. It then counts as in
    // the Sheet.
    let height = |level| member.body.height_of(level, place).unwrap_or(0.0);
    // The offset and the heights count along T. `facing` is -1 if the file's z is opposite, else 1.
    Ok((offset + height(level) - height(PlacementSurface::Middle)) * facing(surface))
}

/// Writes the parts of a load that are on its surface, each along a line of that surface.
fn write_on_surface(
    writer: &mut Writer,
    entry: Entry,
    load: &CurveLoad,
    trace: &Trace<DVec2>,
) -> Result<()> {
    let host = load.host.entity();
    let surface = DefinedSurface::of(writer.store, load.host)?;
    let flat_path = trace.chain()?;
    // Only members have lines that a row can refer to.
    if !writer.lines.contains_key(&host) {
        writer.losses.lose_behaviour(
            "a line load on a surface support or a load panel",
            entry.load,
        );
        return Ok(());
    }
    // The height is taken at the start of the path, and holds for all of it.
    let ez = above_middle(writer.store, load, &surface, flat_path.start().truncate())?;
    let spans = spans_on(&flat_path, &surface.flat_boundary(&surface.sheet.faces)?);
    let length_on_surface: f64 = spans.iter().map(|[from, to]| to - from).sum();
    if flat_path.length() - length_on_surface > OFF_SURFACE {
        writer.losses.lose(
            "the part of a load that is off its surface, and does not act",
            entry.load,
        );
    }
    for [from, to] in spans {
        // A span that holds no curve has nothing to write.
        let Some(path) = Chain::new(lifted(&surface, &stretch_of(&flat_path, [from, to]))?) else {
            continue;
        };
        for piece in locate(writer.lines[&host].iter(), &path, &entry.row(writer)) {
            let Some(stretch) = onto_line(writer, entry, host, &path, piece) else {
                continue;
            };
            let fraction_of_load =
                |end: f64| round_fraction((from + end) / flat_path.length()).clamp(0.0, 1.0);
            let mut value = load.value.part(stretch.on_path.map(fraction_of_load));
            if stretch.reversed {
                value = value.reversed();
            }
            if is_local(load.system) {
                value = in_file_axes(writer, entry, &surface, &stretch, load.system, &value);
            }
            let part = Part {
                line: &stretch.line,
                on_line: stretch.on_line,
                value,
                system: load.system,
                eccentricity: [0.0, ez],
                measure: Measure::Fraction,
            };
            write_part(writer, entry, &part);
        }
    }
    Ok(())
}

/// Writes a load along a curve member, or along a line on a surface.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &CurveLoad) -> Result<()> {
    match &load.at {
        CurveLocation::Curve(from, to) => write_on_member(writer, entry, load, [*from, *to]),
        CurveLocation::Surface(trace) => write_on_surface(writer, entry, load, trace),
        // There is no other location, but the enum is non-exhaustive.
        _ => Ok(()),
    }
}
