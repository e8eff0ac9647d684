//! The cells that give a curve member its local axes: LCS, LCS Rotation and three coordinates.

use std::f64::consts::FRAC_PI_2;

use glam::DVec3;
use purlin_core::{Axes, Chain, Curve, Result, Transaction, View};
use purlin_exchange::Words;
use purlin_loads::internal::stretch_of;
use purlin_structure::internal::default_orientation;
use purlin_structure::{CurveMember, DefinedCurve};

use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{LCS, LCS_ROTATION, X, XYZ, Y, Z};
use crate::convention::{Convention, sin_cos, up_of};
use crate::writer::Writer;

/// Cells fit a member if its axes are nowhere turned from theirs by this much, in rad.
const FITTING_TWIST: f64 = 1e-3;
/// A twist above this, in degrees, is reported.
const REPORTED_TWIST: f64 = 0.1;
/// A vector this near to a unit axis differs from it only by rounding.
const SAME_VECTOR: f64 = 1e-14;
/// Carried cells are written again if they give a unit axis to within this.
pub(super) const SAME_AXIS: f64 = 1e-9;

/// Which local axis the coordinates give, and whether as a direction or as a point to look towards.
#[derive(Clone, Copy, PartialEq)]
enum LcsKind {
    ZByVector,
    YByVector,
    ZByPoint,
    YByPoint,
}

const LCS_KINDS: Words<LcsKind> = &[
    ("z by vector", LcsKind::ZByVector),
    ("y by vector", LcsKind::YByVector),
    ("z by point", LcsKind::ZByPoint),
    ("y by point", LcsKind::YByPoint),
];

/// What the cells say. In the `Axes` that its methods return, R, S and T hold the file's x, y and
/// z. `Axes::new(r, t)` takes for T the part of `t` that is square to `r`.
#[derive(Clone, Copy)]
struct Lcs {
    kind: LcsKind,
    /// The vector or the point, in the model's axes.
    given: DVec3,
    /// A further turn about x by the right-hand rule, in rad.
    rotation: f64,
}

impl Lcs {
    /// Cells that give an axis by a vector, with no further turn.
    fn unturned(kind: LcsKind, given: DVec3) -> Self {
        Self {
            kind,
            given,
            rotation: 0.0,
        }
    }

    /// The local axes at a distance along a chain, before the rotation. `None` where the vector or
    /// the point lies along the tangent.
    fn unturned_axes_at(self, chain: &Chain, distance: f64) -> Option<Axes> {
        let x_axis = chain.tangent_at(distance);
        let toward = match self.kind {
            LcsKind::ZByPoint | LcsKind::YByPoint => self.given - chain.point_at(distance),
            LcsKind::ZByVector | LcsKind::YByVector => self.given,
        };
        let z_axis = match self.kind {
            LcsKind::ZByVector | LcsKind::ZByPoint => toward,
            LcsKind::YByVector | LcsKind::YByPoint => {
                // y is the part of the direction that is square to x, and z = x × y.
                let y_axis = Axes::new(x_axis, toward)?.t();
                x_axis.cross(y_axis)
            }
        };
        Axes::new(x_axis, z_axis)
    }

    /// The axes at the middle of a chain, before the rotation, carried back to its start without
    /// twist.
    fn unturned_axes_from_middle(self, chain: &Chain) -> Option<Axes> {
        let middle = 0.5 * chain.length();
        let first_half = stretch_of(chain, [0.0, middle]);
        let way_back = Chain::new(first_half.iter().rev().map(Curve::reversed))?;
        let z_at_middle = self.unturned_axes_at(chain, middle)?.t();
        let z_at_start = way_back.axes_at(z_at_middle, way_back.length())?.t();
        Axes::new(chain.tangent_at(0.0), z_at_start)
    }

    /// The local axes at the start of a chain. Where the vector runs along the start of a curve,
    /// they are taken at the middle. `None` if it runs along the curve there too.
    fn axes_at_start(self, chain: &Chain) -> Option<Axes> {
        let axes = self
            .unturned_axes_at(chain, 0.0)
            .or_else(|| self.unturned_axes_from_middle(chain))?;
        Axes::new(axes.r(), turned_t(axes, self.rotation))
    }

    /// The largest angle, in rad, between the z that these cells give place by place and the z
    /// that is carried along the chain without twist from `z_at_start`.
    ///
    /// Each curve is tried near its ends and at its middle. A place where either z is not defined
    /// counts as a quarter turn.
    fn largest_twist(self, chain: &Chain, z_at_start: DVec3) -> f64 {
        if matches!(chain.curves(), [only] if only.is_line()) {
            return 0.0;
        }
        let mut reached = 0.0;
        let mut largest = 0.0_f64;
        for curve in chain.curves() {
            for distance in [0.05, 0.5, 0.95].map(|share| share * curve.length()) {
                let point = curve.point_at(distance);
                let tangent = Chain::new([Curve::line(point, point + curve.tangent_at(distance))]);
                let by_cells = tangent.and_then(|tangent| self.axes_at_start(&tangent));
                let carried = chain.axes_at(z_at_start, reached + distance);
                let twist = match (by_cells, carried) {
                    (Some(by_cells), Some(carried)) => by_cells.t().angle_between(carried.t()),
                    _ => FRAC_PI_2,
                };
                largest = largest.max(twist);
            }
            reached += curve.length();
        }
        largest
    }

    /// The plainest cells that give a member's axes all along it: its z at the start as a vector,
    /// or else its y. `None` if neither does.
    fn plainest(chain: &Chain, at_start: Axes) -> Option<Self> {
        let by_z = Self::unturned(LcsKind::ZByVector, at_start.t());
        let by_y = Self::unturned(LcsKind::YByVector, at_start.s());
        [by_z, by_y]
            .into_iter()
            .find(|lcs| lcs.largest_twist(chain, at_start.t()) < FITTING_TWIST)
    }
}

/// T after a turn about R by the right-hand rule: T cos(angle) − S sin(angle).
fn turned_t(axes: Axes, angle: f64) -> DVec3 {
    let (sin, cos) = sin_cos(angle);
    axes.t() * cos - axes.s() * sin
}

/// T for a member whose cells give none: up, or the first level global axis for a member that
/// starts upright, turned about the member by `rotation` in rad.
fn assumed_top(up: DVec3, chain: &Chain, rotation: f64) -> DVec3 {
    let top = default_orientation(up, &chain.curves()[0]);
    // The default top does not lie along the member, so this fails only without a tangent.
    match Axes::new(chain.tangent_at(0.0), top) {
        Some(axes) => turned_t(axes, rotation) + 0.0,
        None => top,
    }
}

/// The three coordinates of a row. An empty cell is zero.
pub(super) fn read_lcs_vector(row: &Row) -> Result<DVec3> {
    Ok(DVec3::new(
        row.number_or_zero(&X)?,
        row.number_or_zero(&Y)?,
        row.number_or_zero(&Z)?,
    ))
}

/// The three coordinates that are carried for a row. One that is missing or cannot be read is zero.
pub(super) fn kept_lcs_vector(out: &OutRow) -> DVec3 {
    DVec3::from(XYZ.map(|column| out.kept_number(column).unwrap_or(0.0)))
}

/// Writes a direction in the three coordinates, with no rotation. It is not converted as a length.
pub(super) fn write_lcs_vector(out: &mut OutRow, direction: DVec3) {
    out.number(&LCS_ROTATION, 0.0);
    for (column, part) in XYZ.into_iter().zip(direction.to_array()) {
        out.unitless(column, part + 0.0);
    }
}

/// Has all the cells that give the axes carried along.
fn keep_cells(row: &Row) {
    row.keep_all(&[&LCS, &LCS_ROTATION, &X, &Y, &Z]);
}

/// T, the top of the section, at the start of a member. It is assumed if the cells give none.
pub(super) fn read(
    tx: &Transaction,
    convention: Convention,
    row: &Row,
    chain: &Chain,
) -> Result<DVec3> {
    let given = read_lcs_vector(row)?;
    let rotation = row.number_or_zero(&LCS_ROTATION)?;
    // A word that is not known counts as none, and is reported below.
    let kind = row.choice(&LCS, LCS_KINDS).ok().flatten();
    let lcs = kind.map(|kind| Lcs {
        kind,
        given,
        rotation,
    });
    if let Some(lcs) = lcs
        && let Some(axes) = lcs.axes_at_start(chain)
    {
        // The cells need not be carried if an export would make the same ones.
        let plainest =
            Lcs::plainest(chain, axes).unwrap_or(Lcs::unturned(LcsKind::ZByVector, axes.t()));
        if lcs.kind != plainest.kind
            || rotation != 0.0
            || given.distance(plainest.given) > SAME_VECTOR
        {
            keep_cells(row);
        }
        let twist = lcs.largest_twist(chain, axes.t()).to_degrees();
        if twist > REPORTED_TWIST {
            let message = format!(
                "the axes are taken at the start and carried along the member without twist, \
                 which is up to {twist:.1} degrees from what the cells give further on"
            );
            row.assume(&LCS, message);
        }
        // The convention says whether the top is the file's y or z, or the opposite of either.
        return Ok(convention.top_of(axes));
    }

    let top = assumed_top(tx.store().structure()?.up.vector(), chain, rotation);
    let why = if lcs.is_some() {
        keep_cells(row);
        "the vector or point lies along the member".into()
    } else {
        let word = row.peek(&LCS).unwrap_or_default();
        format!("\"{word}\" is not an LCS of SAF")
    };
    let message = format!("{why}: the top of the section is taken to point along {top:.3}");
    row.assume(&LCS, message);
    Ok(top)
}

/// T at the start of a chain, as reading the carried cells would give it. `None` if they name no
/// LCS of SAF.
fn top_as_read(writer: &Writer, out: &OutRow, chain: &Chain) -> Option<DVec3> {
    let lcs = Lcs {
        kind: out.kept_choice(&LCS, LCS_KINDS)?,
        given: kept_lcs_vector(out),
        rotation: out.kept_number(&LCS_ROTATION).unwrap_or(0.0),
    };
    Some(match lcs.axes_at_start(chain) {
        Some(axes) => writer.convention.top_of(axes),
        None => assumed_top(up_of(writer.store), chain, lcs.rotation),
    })
}

/// Writes a member's axes, unless the carried cells still give them.
pub(super) fn write(
    writer: &mut Writer,
    out: &mut OutRow,
    member: View<'_, CurveMember>,
    curve: &DefinedCurve,
) {
    let rst = curve.axes_at(0.0);
    if top_as_read(writer, out, &curve.chain).is_some_and(|top| top.distance(rst.t()) < SAME_AXIS) {
        return;
    }
    let local = writer.convention.local_axes(rst);
    let lcs = Lcs::plainest(&curve.chain, local).unwrap_or_else(|| {
        writer.losses.lose_behaviour(
            "the axes of a member that bends out of a plane, and has them as they are at its \
             start",
            member,
        );
        Lcs::unturned(LcsKind::ZByVector, local.t())
    });
    out.choice(&LCS, LCS_KINDS, lcs.kind);
    write_lcs_vector(out, lcs.given);
}
