//! Free point and line loads, and what they have in common with free surface loads.

use glam::{DVec2, DVec3};
use purlin_core::{Curve, Entity, Result, Store, Transaction, validate_point};
use purlin_exchange::{ListedNode, PathForm, mend, spell};
use purlin_loads::internal::{CurveVariationInternals, stretch_of};
use purlin_loads::{
    CoordinateSystem, Force, FreeLoad, FreeShape, HostedLoad, LoadCase, SurfaceVariation, Trace,
};
use purlin_structure::DefinedSurface;

use super::case::Entry;
use super::curve_load::{linear_pieces, variation};
use super::geometry::PathKind;
use super::surface_axes::facing;
use super::value::{
    LINE_FORCE, Oblique, POINT_FORCE, read_system, saf_projects_along, write_system,
};
use super::{free_area, node};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{CASE, FREE_LINES, FREE_POINTS, X, XYZ, Y, Z};
use crate::registry::Registry;
use crate::writer::Writer;

/// Carried coordinates are written again if they give a load's curves to within this, in m.
const SAME_CURVE: f64 = 1e-8;

/// Adds a free load to the case that its row names.
pub(super) fn add(
    tx: &mut Transaction,
    registry: &Registry,
    row: &Row,
    shape: FreeShape,
    system: CoordinateSystem,
) -> Result<Option<Entity>> {
    let mut load = FreeLoad::new(registry.one::<LoadCase>(row, &CASE)?, shape);
    load.system = system;
    Ok(Some(tx.add(load)?.entity()))
}

/// Reads a free force at a point.
pub(super) fn read_point(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let point = node::read_point(row)?;
    let value = Force::new(POINT_FORCE.read(row)?);
    let system = read_system(row, registry.up, &[])?;
    add(tx, registry, row, FreeShape::Point(point, value), system)
}

/// Points from the lists of their X, Y and Z. `None` unless the lists are equally long.
fn points_of([xs, ys, zs]: [Vec<f64>; 3]) -> Option<Vec<DVec3>> {
    if xs.len() != ys.len() || ys.len() != zs.len() {
        return None;
    }
    Some(
        (0..xs.len())
            .map(|i| DVec3::new(xs[i], ys[i], zs[i]))
            .collect(),
    )
}

/// What the path of a load is of. A line that doubles back loads that stretch twice.
fn form_of(kind: PathKind) -> PathForm {
    match kind {
        PathKind::Open => PathForm::LoadLine,
        PathKind::Closed => PathForm::Outline,
    }
}

/// The line or the outline of a free load.
pub(super) struct FreePath {
    /// All that its row lists, those that only shape a curve included.
    pub(super) points: Vec<DVec3>,
    pub(super) curves: Vec<Curve>,
}

impl FreePath {
    /// Reads the lists of coordinates and the kinds of the curves, and has them carried along.
    pub(super) fn read(tx: &Transaction, row: &Row, kind: PathKind) -> Result<Self> {
        let points = points_of([row.list(&X)?, row.list(&Y)?, row.list(&Z)?])
            .ok_or_else(|| row.bad(&Y, "must list as many coordinates as X and Z"))?;
        for point in &points {
            validate_point("a point of the load", *point)?;
        }
        let column = kind.column();
        // An empty cell means that all the curves are straight.
        let words = row.text(column).unwrap_or_default();
        let up = tx.store().structure()?.up.vector();
        let nodes: Vec<ListedNode> = points.iter().copied().map(ListedNode::at).collect();
        let mended = mend(&nodes, &words, form_of(kind), up).map_err(|why| row.bad(column, why))?;
        for finding in mended.findings(tx.store(), &nodes) {
            row.note(&X, finding);
        }
        row.keep_all(&[&X, &Y, &Z, column]);
        Ok(Self {
            points,
            curves: mended.curves(),
        })
    }
}

/// Reads a free load along a line, which is uniform or runs linearly from its start to its end.
pub(super) fn read_line(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let forces = LINE_FORCE.read_ends(row)?;
    let path = FreePath::read(tx, row, PathKind::Open)?;
    let shape = FreeShape::Line(
        Trace::along(&path.curves),
        variation(forces.map(Force::new)),
    );
    // The forces decide the direction of a projected load: their own axis if they are all along one
    // global axis, and otherwise the vertical.
    let system = read_system(row, registry.up, &forces)?;
    add(tx, registry, row, shape, system)
}

/// Whether two curves agree at their ends and at a point between.
fn are_alike(a: &Curve, b: &Curve) -> bool {
    [0.0, 0.3, 1.0].iter().all(|share| {
        a.point_at(share * a.length())
            .distance(b.point_at(share * b.length()))
            < SAME_CURVE
    })
}

/// The points in the carried cells, if those cells still give these curves.
fn points_as_read(
    store: Store<'_>,
    out: &OutRow,
    curves: &[Curve],
    kind: PathKind,
) -> Option<Vec<DVec3>> {
    let points = points_of([out.kept_list(&X)?, out.kept_list(&Y)?, out.kept_list(&Z)?])?;
    let words = out.kept(kind.column())?;
    let up = store.structure().ok()?.up.vector();
    let nodes: Vec<ListedNode> = points.iter().copied().map(ListedNode::at).collect();
    let sides = mend(&nodes, &words, form_of(kind), up).ok()?.sides;
    let still_holds = sides.len() == curves.len()
        && sides
            .iter()
            .zip(curves)
            .all(|(side, curve)| are_alike(&side.curve, curve));
    if still_holds { Some(points) } else { None }
}

/// Writes the coordinates, as the file had them if they still give these curves, and returns the
/// points.
pub(super) fn write_points(
    store: Store<'_>,
    out: &mut OutRow,
    curves: &[Curve],
    kind: PathKind,
) -> Vec<DVec3> {
    if let Some(points) = points_as_read(store, out, curves, kind) {
        return points;
    }
    // The points include those that only shape a curve. A closed path does not repeat its first.
    let spelt = spell(curves, kind.is_closed());
    let points: Vec<DVec3> = spelt.positions().collect();
    for (axis, column) in XYZ.into_iter().enumerate() {
        out.list(column, points.iter().map(|point| point[axis]));
    }
    out.text(kind.column(), spelt.kinds.join(";"));
    points
}

/// Enough values of a load to tell all directions that it has. `None` for a shape that SAF lacks,
/// such as an area with a parabolic load.
fn sample_values(shape: &FreeShape) -> Result<Option<Vec<Force>>> {
    Ok(match shape {
        FreeShape::Point(_, value) => Some(vec![*value]),
        FreeShape::Line(_, value) => {
            // Only a parabola is cut in two. A uniform or a linear load gives its own straight
            // parts.
            let halves = value.straight_parts(2);
            Some(halves.into_iter().flat_map(|half| half.values).collect())
        }
        FreeShape::Area { value, .. } if !matches!(value, SurfaceVariation::Parabola(_)) => {
            // The load is uniform or a plane, so three places that are not on one line settle it.
            let field = value.field()?;
            Some(
                [DVec2::ZERO, DVec2::X, DVec2::Y]
                    .map(|place| field.at(place))
                    .into(),
            )
        }
        _ => None,
    })
}

/// Whether SAF has a free load of this shape in this system, and with no moment.
fn saf_can_hold(writer: &Writer, load: &FreeLoad) -> Result<bool> {
    let Some(samples) = sample_values(&load.shape)? else {
        return Ok(false);
    };
    if samples.iter().any(|value| value.moment != DVec3::ZERO) {
        return Ok(false);
    }
    Ok(match load.system {
        CoordinateSystem::Global => true,
        CoordinateSystem::Local => {
            // Local values depend on which way each surface faces, and SAF may turn that round.
            // `facing` is -1 if the file's z is opposite to the surface's T, and otherwise 1.
            let is_on_turned_surface = |part: &HostedLoad| {
                DefinedSurface::of(writer.store, part.host())
                    .is_ok_and(|surface| facing(&surface) < 0.0)
            };
            !load.resolve(writer.store)?.iter().any(is_on_turned_surface)
        }
        CoordinateSystem::Projected(along) => {
            let oblique = match load.shape {
                FreeShape::Line(..) => Oblique::AsVector,
                _ => Oblique::ByComponents,
            };
            // SAF projects along the vertical, or along a level global axis if all forces are along
            // it. A force that is skew to that direction fits only as one vector.
            saf_projects_along(writer, along, &samples, oblique)
        }
        // Only Tangent is left, which SAF lacks for a free load.
        _ => false,
    })
}

/// Writes a free load, and returns whether it did. If SAF has no such load, it must be written as
/// the loads that it comes to.
pub(super) fn write(writer: &mut Writer, entry: Entry, load: &FreeLoad) -> Result<bool> {
    if !saf_can_hold(writer, load)? {
        return Ok(false);
    }
    let is_local = load.system == CoordinateSystem::Local;
    let is_projected = matches!(load.system, CoordinateSystem::Projected(_));
    let mut out = entry.row(writer);
    write_system(&mut out, is_local, is_projected);
    match &load.shape {
        FreeShape::Point(point, value) => {
            node::write_point(&mut out, *point);
            // `rows` takes the values at two ends, and gives a copy of the row for each direction
            // that they need: one axis, one vector, or else each axis.
            for row in POINT_FORCE.rows(&out, [value.force * entry.factor; 2]) {
                writer.push_part(&FREE_POINTS, entry.load, "FF", row);
            }
        }
        FreeShape::Line(trace, value) => {
            let chain = trace.chain()?;
            for piece in linear_pieces(writer, entry, value) {
                let mut out = out.clone();
                // The span is in fractions of the line, and `stretch_of` takes distances.
                let curves = stretch_of(&chain, piece.span.map(|end| end * chain.length()));
                write_points(writer.store, &mut out, &curves, PathKind::Open);
                let forces = piece.values.map(|end| end.force * entry.factor);
                for row in LINE_FORCE.rows(&out, forces) {
                    writer.push_part(&FREE_LINES, entry.load, "FL", row);
                }
            }
        }
        // Only an area is left.
        _ => return free_area::write(writer, entry, load),
    }
    Ok(true)
}
