//! The cells that give the direction and size of a load.

use crate::writer::Writer;
use glam::DVec3;
use purlin_core::Result;
use purlin_exchange::Words;
use purlin_loads::CoordinateSystem;

use super::support::LOCAL;
use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;

/// The axis, or `None` for a vector.
const FORCES: Words<Option<usize>> = &[
    ("X", Some(0)),
    ("Y", Some(1)),
    ("Z", Some(2)),
    ("Vector", None),
];
const MOMENTS: Words<Option<usize>> = &[("Mx", Some(0)), ("My", Some(1)), ("Mz", Some(2))];
const TRAPEZOID: Words<bool> = &[("Uniform", false), ("Trapez", true), ("Trapezoidal", true)];
const PROJECTED: Words<bool> = &[("Length", false), ("Projection", true)];

/// The columns of one kind of value: for each end, that of the number and that of the vector.
pub(super) struct Values {
    directions: Words<Option<usize>>,
    ends: &'static [(&'static Column, Option<&'static Column>)],
}

pub(super) static POINT_FORCE: Values = Values {
    directions: FORCES,
    ends: &[(&FORCE, Some(&FORCE_VECTOR))],
};
pub(super) static POINT_MOMENT: Values = Values {
    directions: MOMENTS,
    ends: &[(&MOMENT, None)],
};
pub(super) static LINE_FORCE: Values = Values {
    directions: FORCES,
    ends: &[(&FORCE_1, Some(&VECTOR_1)), (&FORCE_2, Some(&VECTOR_2))],
};
pub(super) static LINE_MOMENT: Values = Values {
    directions: MOMENTS,
    ends: &[(&MOMENT_1, None), (&MOMENT_2, None)],
};
pub(super) static AREA_FORCE: Values = Values {
    directions: FORCES.split_at(3).0,
    ends: &[(&PRESSURE, None)],
};

impl Values {
    pub(super) fn read_axis(&self, row: &Row) -> Result<Option<usize>> {
        row.need_choice(&DIRECTION, self.directions)
    }

    /// The value at the first end and at the second.
    pub(super) fn read(&self, row: &Row) -> Result<[DVec3; 2]> {
        let axis = self.read_axis(row)?;
        let at = |(number, vector): (&'static Column, Option<&'static Column>)| match (axis, vector)
        {
            (Some(axis), _) => Ok(DVec3::AXES[axis] * row.need_number(number)? + 0.0),
            (None, vector) => row
                .vector(vector.unwrap_or(number))
                .map(|vector| vector + 0.0),
        };
        let first = at(self.ends[0])?;
        let second = match self.ends.get(1) {
            Some(end) if row.form(&DISTRIBUTION, TRAPEZOID)? => at(*end)?,
            Some((number, _))
                if !row.has(&DISTRIBUTION)
                    && row.has(*number)
                    && let Ok(second) = at(self.ends[1])
                    && second != first =>
            {
                row.assume(
                    &DISTRIBUTION,
                    "the distribution is not given, and since the values differ it is taken as a \
                     trapezium",
                );
                second
            }
            _ => first,
        };
        if axis.is_none() || [first, second] == [DVec3::ZERO; 2] {
            row.keep(&DIRECTION);
        }
        Ok([first, second])
    }

    /// A copy of the row for each direction that the values need: one if they are along an axis or
    /// along one vector.
    pub(super) fn write<'w>(&self, out: &Out<'w>, [first, second]: [DVec3; 2]) -> Vec<Out<'w>> {
        let size = first.abs().max(second.abs());
        let mut axes: Vec<Option<usize>> = (0..3)
            .filter(|axis| size[*axis] > 1e-13 * size.max_element())
            .map(Some)
            .collect();
        let (hinted, has_vectors) = (
            out.kept_choice(&DIRECTION, self.directions),
            self.ends[0].1.is_some(),
        );
        let parallel = first.cross(second).length() <= 1e-12 * size.length_squared()
            && first.dot(second) >= 0.0;
        if has_vectors && parallel && (axes.len() > 1 || hinted == Some(None)) {
            axes = vec![None];
        } else if axes.is_empty() {
            axes = vec![hinted.unwrap_or(Some(2))];
        }
        let row = |axis: Option<usize>| {
            let mut out = out.clone();
            let trapezoid =
                self.ends.len() > 1 && (first != second || out.kept_form(&DISTRIBUTION, TRAPEZOID));
            out.choice(&DIRECTION, self.directions, axis).choice(
                &DISTRIBUTION,
                TRAPEZOID,
                trapezoid,
            );
            for (end, ((number, vector), value)) in
                self.ends.iter().zip([first, second]).enumerate()
            {
                match (axis, vector) {
                    _ if end > 0 && !trapezoid => {}
                    (Some(axis), _) => _ = out.number(*number, value[axis]),
                    (None, vector) => _ = out.vector(vector.unwrap_or(number), value),
                }
            }
            out
        };
        axes.into_iter().map(row).collect()
    }
}

/// The cells Coordinate system and Location. See [`projection`].
pub(super) fn read_system(row: &Row, up: DVec3, forces: &[DVec3]) -> Result<CoordinateSystem> {
    let (local, projected) = (
        row.choice(&SYSTEM, LOCAL)?,
        row.choice(&LOCATION, PROJECTED)?.unwrap_or(false),
    );
    if local.is_none() {
        row.assume(
            &SYSTEM,
            "the coordinate system is not given, and is taken as global",
        );
    }
    Ok(match (local.unwrap_or(false), projected) {
        (true, true) => {
            row.assume(
                &LOCATION,
                "a local load cannot be projected, and is taken along the length",
            );
            CoordinateSystem::Local
        }
        (true, false) => CoordinateSystem::Local,
        (false, true) => {
            let along = projection(up, forces.iter().copied());
            if along.dot(up) == 0.0 {
                row.assume(
                    &LOCATION,
                    "a level load is taken as projected along its own direction, and not on plan",
                );
            }
            CoordinateSystem::Projected(along)
        }
        (false, false) => CoordinateSystem::Global,
    })
}

/// The direction in which SAF projects a load: on plan, except that a force along a level axis is
/// seen along that axis, as wind is.
fn projection(up: DVec3, forces: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let size = forces
        .into_iter()
        .fold(DVec3::ZERO, |size, force| size.max(force.abs()));
    let axis = DVec3::AXES[size.max_position()];
    if size != DVec3::ZERO && (size - size * axis).length() <= 1e-13 * size.length() {
        axis
    } else {
        up.abs()
    }
}

pub(super) fn write_system(out: &mut Out, local: bool, projected: bool) {
    out.choice(&SYSTEM, LOCAL, local)
        .form(&LOCATION, PROJECTED, projected);
}

/// Whether SAF would project these values along this direction. Only a row with a vector keeps an
/// oblique force whole.
pub(super) fn is_own_projection(
    w: &Writer,
    along: DVec3,
    values: &[purlin_loads::Force],
    vectors: bool,
) -> bool {
    let up = w
        .store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector());
    let is_along = |a: DVec3, b: DVec3| a.cross(b).length() <= 1e-12 * a.length() * b.length();
    let (forces, first) = (
        values.iter().map(|value| value.force),
        values.iter().map(|v| v.force).find(|f| *f != DVec3::ZERO),
    );
    let whole = |first: DVec3| {
        forces
            .clone()
            .all(|force| is_along(force, first) && force.dot(first) >= 0.0)
    };
    let forces_fit =
        forces.clone().all(|force| is_along(force, along)) || (vectors && first.is_some_and(whole));
    let moments_fit = is_along(along, up) || values.iter().all(|value| value.moment == DVec3::ZERO);
    forces_fit && moments_fit && is_along(projection(up, forces), along)
}

/// Whether values need a row of forces, and whether one of moments. A load of nothing stays the
/// kind that it was.
pub(super) fn parts_of(hints: &Out, values: [purlin_loads::Force; 2]) -> (bool, bool) {
    let moments = values.iter().any(|value| value.moment != DVec3::ZERO)
        || hints.kept_choice(&DIRECTION, MOMENTS).is_some();
    (
        values.iter().any(|value| value.force != DVec3::ZERO) || !moments,
        moments,
    )
}
