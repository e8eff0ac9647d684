//! The cells that give the direction and size of a load.

use glam::DVec3;
use purlin_core::{Axes, Result};
use purlin_loads::CoordinateSystem;

use super::support::LOCAL;
use crate::book::column::{Column, Words};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;

/// The axis, or `None` for a vector.
const FORCES: Words<Option<usize>> = &[("X", Some(0)), ("Y", Some(1)), ("Z", Some(2)), ("Vector", None)];
const MOMENTS: Words<Option<usize>> = &[("Mx", Some(0)), ("My", Some(1)), ("Mz", Some(2))];
const TRAPEZOID: Words<bool> = &[("Uniform", false), ("Trapez", true), ("Trapezoidal", true)];
const PROJECTED: Words<bool> = &[("Length", false), ("Projection", true)];

/// The columns of one kind of value: for each end, that of the number and that of the vector.
pub(super) struct Values {
    directions: Words<Option<usize>>,
    ends: &'static [(&'static Column, Option<&'static Column>)],
}

pub(super) static POINT_FORCE: Values = Values { directions: FORCES, ends: &[(&FORCE, Some(&FORCE_VECTOR))] };
pub(super) static POINT_MOMENT: Values = Values { directions: MOMENTS, ends: &[(&MOMENT, None)] };
pub(super) static LINE_FORCE: Values =
    Values { directions: FORCES, ends: &[(&FORCE_1, Some(&VECTOR_1)), (&FORCE_2, Some(&VECTOR_2))] };
pub(super) static LINE_MOMENT: Values = Values { directions: MOMENTS, ends: &[(&MOMENT_1, None), (&MOMENT_2, None)] };
pub(super) static AREA_FORCE: Values = Values { directions: FORCES.split_at(3).0, ends: &[(&PRESSURE, None)] };

impl Values {
    pub(super) fn read_axis(&self, row: &Row) -> Result<Option<usize>> {
        row.need_choice(&DIRECTION, self.directions)
    }

    /// The value at the first end and at the second.
    pub(super) fn read(&self, row: &Row) -> Result<[DVec3; 2]> {
        let axis = self.read_axis(row)?;
        let at = |(number, vector): (&'static Column, Option<&'static Column>)| match (axis, vector) {
            (Some(axis), _) => Ok(DVec3::AXES[axis] * row.need_number(number)? + 0.0),
            (None, vector) => row.vector(vector.unwrap_or(number)).map(|vector| vector + 0.0),
        };
        let first = at(self.ends[0])?;
        let second = match self.ends.get(1) {
            Some(end) if row.form(&DISTRIBUTION, TRAPEZOID)? => at(*end)?,
            _ => first,
        };
        if axis.is_none() || [first, second] == [DVec3::ZERO; 2] {
            row.keep(&DIRECTION);
        }
        Ok([first, second])
    }

    /// A copy of the row for each direction that the values need: one if they are along an axis or along one vector.
    pub(super) fn write<'w>(&self, out: &Out<'w>, [first, second]: [DVec3; 2]) -> Vec<Out<'w>> {
        let size = first.abs().max(second.abs());
        let mut axes: Vec<Option<usize>> =
            (0..3).filter(|axis| size[*axis] > 1e-13 * size.max_element()).map(Some).collect();
        let (hinted, has_vectors) = (out.kept_choice(&DIRECTION, self.directions), self.ends[0].1.is_some());
        let parallel = first.cross(second).length() <= 1e-12 * size.length_squared() && first.dot(second) >= 0.0;
        if has_vectors && parallel && (axes.len() > 1 || hinted == Some(None)) {
            axes = vec![None];
        } else if axes.is_empty() {
            axes = vec![hinted.unwrap_or(Some(2))];
        }
        let row = |axis: Option<usize>| {
            let mut out = out.clone();
            let trapezoid = self.ends.len() > 1 && (first != second || out.kept_form(&DISTRIBUTION, TRAPEZOID));
            out.choice(&DIRECTION, self.directions, axis).choice(&DISTRIBUTION, TRAPEZOID, trapezoid);
            for (end, ((number, vector), value)) in self.ends.iter().zip([first, second]).enumerate() {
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

/// The cells Coordinate system and Location. A projection is along the load's own direction.
pub(super) fn read_system(row: &Row, direction: DVec3) -> Result<CoordinateSystem> {
    let (local, projected) = (row.choice(&SYSTEM, LOCAL)?, row.choice(&LOCATION, PROJECTED)?.unwrap_or(false));
    if local.is_none() {
        row.assume(&SYSTEM, "the coordinate system is not given, and is taken as global");
    }
    Ok(match (local.unwrap_or(false), projected) {
        (true, true) => {
            row.assume(&LOCATION, "a local load cannot be projected, and is taken along the length");
            CoordinateSystem::Local
        }
        (true, false) => CoordinateSystem::Local,
        (false, true) => {
            CoordinateSystem::Projected(direction.try_normalize().map_or(DVec3::Z, crate::convention::saf_normal))
        }
        (false, false) => CoordinateSystem::Global,
    })
}

pub(super) fn write_system(out: &mut Out, local: bool, projected: bool) {
    out.choice(&SYSTEM, LOCAL, local).form(&LOCATION, PROJECTED, projected);
}

/// Whether SAF's projection is this one: that of values which all lie along its direction.
pub(super) fn is_own_projection(along: DVec3, values: impl IntoIterator<Item = DVec3>) -> bool {
    values.into_iter().all(|value| value.cross(along.normalize()).length() <= 1e-12 * value.length())
}

/// A vector that is given in some axes, in others.
pub(super) fn between(from: Axes, to: Axes) -> impl Fn(DVec3) -> DVec3 {
    let exact = |share: f64| if (share - share.round()).abs() < 1e-12 { share.round() } else { share };
    let turn = glam::DMat3::from_cols_array_2d(
        &[from.r(), from.s(), from.t()].map(|axis| to.to_local(axis).to_array().map(exact)),
    );
    move |vector| turn * vector + 0.0
}

/// Whether values need a row of forces, and whether one of moments. A load of nothing stays the kind that it was.
pub(super) fn parts_of(hints: &Out, values: [purlin_loads::Force; 2]) -> (bool, bool) {
    let moments =
        values.iter().any(|value| value.moment != DVec3::ZERO) || hints.kept_choice(&DIRECTION, MOMENTS).is_some();
    (values.iter().any(|value| value.force != DVec3::ZERO) || !moments, moments)
}
