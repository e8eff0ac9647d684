//! A surface's local axes in a file. Its z is the normal that SAF gives the plane, and its x comes
//! from the cells LCS Type, LCS Rotation and three coordinates.

use glam::DVec3;
use purlin_core::{Axes, Curve, Finding, Result, Store, codes};
use purlin_exchange::Words;
use purlin_structure::internal::{PlacementSurfaceInternals, default_r_axis};
use purlin_structure::{DefinedSurface, PlacementSurface};

use super::member_axes::{SAME_AXIS, kept_lcs_vector, read_lcs_vector, write_lcs_vector};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{LCS_ROTATION, LCS_TYPE, NODES, X, Y, Z};
use crate::convention::{saf_normal, sin_cos, up_of};

/// A coarser and a finer limit than Purlin's, which is 0.001, for the part of a unit normal that
/// counts as a tilt. If either would turn z round, its direction is reported as assumed.
const OTHER_LEAST_TILTS: [f64; 2] = [0.02, 1e-6];

/// What the coordinates give.
#[derive(Clone, Copy, PartialEq)]
enum LcsKind {
    XByVector,
    YByVector,
    /// A point that x looks towards from each place of the surface.
    XTowardsPoint,
}

const LCS_KINDS: Words<LcsKind> = &[
    ("x by vector", LcsKind::XByVector),
    ("y by vector", LcsKind::YByVector),
    ("Tilt of vector defined by point", LcsKind::XTowardsPoint),
];

/// The file's axes of a surface: x is R, and z is the normal that SAF gives the plane.
pub(super) fn local_axes(surface: &DefinedSurface) -> Axes {
    // This cannot fail, since R is square to the normal.
    Axes::new(surface.axes().r(), saf_normal(surface.axes().t())).unwrap_or_default()
}

/// 1 if the file's z is the surface's T, and -1 if it is the opposite.
pub(super) fn facing(surface: &DefinedSurface) -> f64 {
    local_axes(surface).t().dot(surface.axes().t()).round()
}

/// A level as the file has it: top and bottom change places if [`facing`] is -1. `level()` is the
/// height above the middle as a share of the thickness, so one of the three always matches.
pub(super) fn level_in_file(level: PlacementSurface, facing: f64) -> PlacementSurface {
    [
        PlacementSurface::Top,
        PlacementSurface::Middle,
        PlacementSurface::Bottom,
    ]
    .into_iter()
    .find(|other| other.level() == level.level() * facing)
    .unwrap_or(level)
}

/// The mean of the middles of the sides, summed from a corner so that site coordinates cost no
/// digits.
fn middle_of(sides: &[Curve]) -> DVec3 {
    let corner = sides[0].start();
    let sum: DVec3 = sides.iter().map(|side| side.middle() - corner).sum();
    sum / sides.len() as f64 + corner
}

/// The local x: the given direction projected on the plane, and turned about z by `rotation`, in
/// rad and by the right-hand rule. A direction towards a point is taken at the middle of the
/// outline. `None` if the direction has no part in the plane.
fn x_axis(
    sides: &[Curve],
    z_axis: DVec3,
    kind: LcsKind,
    given: DVec3,
    rotation: f64,
) -> Option<DVec3> {
    let direction = match kind {
        LcsKind::XTowardsPoint => given - middle_of(sides),
        LcsKind::XByVector | LcsKind::YByVector => given,
    };
    // T of these axes is the unit vector along the part of the direction that is square to z.
    let in_plane = Axes::new(z_axis, direction)?.t();
    // Given y, x = y × z.
    let unturned = if kind == LcsKind::YByVector {
        in_plane.cross(z_axis)
    } else {
        in_plane
    };
    let (sin, cos) = sin_cos(rotation);
    Some(unturned * cos + z_axis.cross(unturned) * sin + 0.0)
}

/// The local x of a surface whose cells give none: Purlin's default R, which is a level direction
/// in the plane, turned about z by `rotation` in rad.
fn assumed_x_axis(store: Store<'_>, sides: &[Curve], z_axis: DVec3, rotation: f64) -> DVec3 {
    let default = default_r_axis(up_of(store), z_axis);
    x_axis(sides, z_axis, LcsKind::XByVector, default, rotation).unwrap_or(DVec3::X)
}

/// Whether z would point the other way with a coarser or a finer limit for what counts as a tilt.
fn is_barely_decided(z_axis: DVec3) -> bool {
    OTHER_LEAST_TILTS.into_iter().any(|least_tilt| {
        let leading = [z_axis.z, z_axis.x, z_axis.y]
            .into_iter()
            .find(|part| part.abs() > least_tilt);
        leading.is_some_and(|part| part < 0.0)
    })
}

/// Notes if another program may give a flat surface the opposite z.
pub(super) fn note_doubtful_z(row: &Row, z_axis: DVec3) {
    if is_barely_decided(z_axis) {
        let message = format!(
            "the surface is only just askew, which decides its local z: that is taken along \
             {z_axis:.3}"
        );
        row.assume(&NODES, message);
    }
}

/// The local axes of a surface with this outline and this z. R is x, and T is z.
pub(super) fn read(store: Store<'_>, row: &Row, sides: &[Curve], z_axis: DVec3) -> Result<Axes> {
    let given = read_lcs_vector(row)?;
    let rotation = row.number_or_zero(&LCS_ROTATION)?;
    // A word that is not known counts as none, and x is then reported as assumed.
    let kind = row.choice(&LCS_TYPE, LCS_KINDS).ok().flatten();
    let stated = kind.and_then(|kind| x_axis(sides, z_axis, kind, given, rotation));
    let is_as_exported =
        kind == Some(LcsKind::XByVector) && rotation == 0.0 && stated == Some(given);
    if kind.is_some() && !is_as_exported {
        row.keep_all(&[&LCS_TYPE, &LCS_ROTATION, &X, &Y, &Z]);
    }
    if kind == Some(LcsKind::XTowardsPoint) && stated.is_some() {
        let message =
            "axes that turn towards a point are taken everywhere as they are at the middle";
        row.note(&LCS_TYPE, Finding::info(codes::ASSUMED, message));
    }
    let x_axis = stated.unwrap_or_else(|| {
        let assumed = assumed_x_axis(store, sides, z_axis, rotation);
        let message =
            format!("the cells give no direction in the plane, so x is taken along {assumed:.3}");
        row.assume(&LCS_TYPE, message);
        assumed
    });
    // This cannot fail, since x lies in the plane.
    Ok(Axes::new(x_axis, z_axis).unwrap_or_default())
}

/// Writes the local x of a surface, unless the carried cells still give it with these sides.
pub(super) fn write(store: Store<'_>, out: &mut OutRow, surface: &DefinedSurface, sides: &[Curve]) {
    let local = local_axes(surface);
    if let Some(kind) = out.kept_choice(&LCS_TYPE, LCS_KINDS) {
        let rotation = out.kept_number(&LCS_ROTATION).unwrap_or(0.0);
        let as_read = x_axis(sides, local.t(), kind, kept_lcs_vector(out), rotation)
            .unwrap_or_else(|| assumed_x_axis(store, sides, local.t(), rotation));
        // Within `SAME_AXIS`, 1e-9, the carried cells are left to be written as they were.
        if as_read.distance(local.r()) < SAME_AXIS {
            return;
        }
    }
    out.choice(&LCS_TYPE, LCS_KINDS, LcsKind::XByVector);
    write_lcs_vector(out, local.r());
}
