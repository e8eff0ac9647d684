//! The cells that give the direction and size of a load.

use glam::DVec3;
use purlin_core::Result;
use purlin_exchange::Words;
use purlin_loads::{CoordinateSystem, Force};

use crate::book::column::Column;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    DIRECTION, DISTRIBUTION, FORCE, FORCE_1, FORCE_2, FORCE_VECTOR, LOCATION, MOMENT, MOMENT_1,
    MOMENT_2, PRESSURE, SYSTEM, VECTOR_1, VECTOR_2,
};
use crate::convention::up_of;
use crate::writer::Writer;

/// A component up to this share of a load's size is only rounding.
pub(super) const NEGLIGIBLE_SHARE: f64 = 1e-13;
/// Two vectors whose angle has a sine up to this are parallel but for rounding.
pub(super) const PARALLEL_SINE: f64 = 1e-12;

/// What the cell Direction says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// The value is one number, along or about x, y or z: 0, 1 or 2.
    Axis(usize),
    /// The value is a list of three.
    Vector,
}

const FORCES: Words<Direction> = &[
    ("X", Direction::Axis(0)),
    ("Y", Direction::Axis(1)),
    ("Z", Direction::Axis(2)),
    ("Vector", Direction::Vector),
];
/// A load on an area cannot be a vector.
const AREA_FORCES: Words<Direction> = &[
    ("X", Direction::Axis(0)),
    ("Y", Direction::Axis(1)),
    ("Z", Direction::Axis(2)),
];
const MOMENTS: Words<Direction> = &[
    ("Mx", Direction::Axis(0)),
    ("My", Direction::Axis(1)),
    ("Mz", Direction::Axis(2)),
];
const TRAPEZOID: Words<bool> = &[("Uniform", false), ("Trapez", true), ("Trapezoidal", true)];
const PROJECTED: Words<bool> = &[("Length", false), ("Projection", true)];
pub(super) const LOCAL: Words<bool> = &[("Global", false), ("Local", true)];

/// The columns of one kind of load.
pub(super) struct Values {
    directions: Words<Direction>,
    first: ValueColumns,
    /// Those of the value at the other end, for a load along a line.
    second: Option<ValueColumns>,
}

/// The columns of one value.
#[derive(Clone, Copy)]
struct ValueColumns {
    number: &'static Column,
    /// `None` if this kind of load cannot be a vector. Its directions then lack the word Vector, so
    /// the fallbacks to `number` are not reached.
    vector: Option<&'static Column>,
}

pub(super) static POINT_FORCE: Values = Values {
    directions: FORCES,
    first: ValueColumns {
        number: &FORCE,
        vector: Some(&FORCE_VECTOR),
    },
    second: None,
};
pub(super) static POINT_MOMENT: Values = Values {
    directions: MOMENTS,
    first: ValueColumns {
        number: &MOMENT,
        vector: None,
    },
    second: None,
};
pub(super) static LINE_FORCE: Values = Values {
    directions: FORCES,
    first: ValueColumns {
        number: &FORCE_1,
        vector: Some(&VECTOR_1),
    },
    second: Some(ValueColumns {
        number: &FORCE_2,
        vector: Some(&VECTOR_2),
    }),
};
pub(super) static LINE_MOMENT: Values = Values {
    directions: MOMENTS,
    first: ValueColumns {
        number: &MOMENT_1,
        vector: None,
    },
    second: Some(ValueColumns {
        number: &MOMENT_2,
        vector: None,
    }),
};
pub(super) static AREA_FORCE: Values = Values {
    directions: AREA_FORCES,
    first: ValueColumns {
        number: &PRESSURE,
        vector: None,
    },
    second: None,
};

impl ValueColumns {
    /// The value as a vector in SI, in the axes that the row names. No zero in it has a sign.
    fn read(self, row: &Row, direction: Direction) -> Result<DVec3> {
        let value = match direction {
            Direction::Axis(axis) => DVec3::AXES[axis] * row.need_number(self.number)?,
            Direction::Vector => row.vector(self.vector.unwrap_or(self.number))?,
        };
        Ok(value + 0.0)
    }

    /// Writes a value in SI, or its component along an axis.
    fn write(self, out: &mut OutRow, direction: Direction, value: DVec3) {
        match direction {
            Direction::Axis(axis) => out.number(self.number, value[axis]),
            Direction::Vector => out.vector(self.vector.unwrap_or(self.number), value),
        };
    }
}

impl Values {
    pub(super) fn read_direction(&self, row: &Row) -> Result<Direction> {
        row.need_choice(&DIRECTION, self.directions)
    }

    /// The values at the row's start point and end point, in SI and in the axes that the row names.
    /// They are the same unless the load is a trapezium.
    pub(super) fn read_ends(&self, row: &Row) -> Result<[DVec3; 2]> {
        let direction = self.read_direction(row)?;
        let first = self.first.read(row, direction)?;
        let second = match self.second {
            Some(columns) => read_second(row, columns, direction, first)?,
            None => first,
        };
        // The values alone would not tell an export to write a vector, or which direction a load of
        // zero had.
        if direction == Direction::Vector || [first, second] == [DVec3::ZERO; 2] {
            row.keep(&DIRECTION);
        }
        Ok([first, second])
    }

    /// The value of a load that has only one, in SI and in the axes that the row names.
    pub(super) fn read(&self, row: &Row) -> Result<DVec3> {
        let [value, _] = self.read_ends(row)?;
        Ok(value)
    }

    /// The directions of the rows that the values at two ends need: one if they are along an axis
    /// or along one vector, and otherwise one for each axis. A load of zero gets the direction that
    /// the file gave, or else Z. Only a kind of load that has a column for it can be a vector.
    fn directions_for(&self, out: &OutRow, [first, second]: [DVec3; 2]) -> Vec<Direction> {
        let size = first.abs().max(second.abs());
        let axes: Vec<Direction> = (0..3)
            .filter(|axis| size[*axis] > NEGLIGIBLE_SHARE * size.max_element())
            .map(Direction::Axis)
            .collect();
        // Reading carries the cell Direction along only for a vector or a load of zero.
        let hinted = out.kept_choice(&DIRECTION, self.directions);
        let point_alike = first.cross(second).length() <= PARALLEL_SINE * size.length_squared()
            && first.dot(second) >= 0.0;
        let wants_vector = axes.len() > 1 || hinted == Some(Direction::Vector);
        if self.first.vector.is_some() && point_alike && wants_vector {
            vec![Direction::Vector]
        } else if axes.is_empty() {
            vec![hinted.unwrap_or(Direction::Axis(2))]
        } else {
            axes
        }
    }

    /// A copy of the row for each direction that the values at its two ends need.
    pub(super) fn rows<'w>(
        &self,
        out: &OutRow<'w>,
        [first, second]: [DVec3; 2],
    ) -> Vec<OutRow<'w>> {
        let is_trapezoid =
            self.second.is_some() && (first != second || out.kept_form(&DISTRIBUTION, TRAPEZOID));
        let row_for = |direction: Direction| {
            let mut out = out.clone();
            out.choice(&DIRECTION, self.directions, direction);
            out.choice(&DISTRIBUTION, TRAPEZOID, is_trapezoid);
            self.first.write(&mut out, direction, first);
            if is_trapezoid && let Some(columns) = self.second {
                columns.write(&mut out, direction, second);
            }
            out
        };
        self.directions_for(out, [first, second])
            .into_iter()
            .map(row_for)
            .collect()
    }
}

/// The value at the end point of a load along a line, which is `first` if the load is uniform.
fn read_second(
    row: &Row,
    columns: ValueColumns,
    direction: Direction,
    first: DVec3,
) -> Result<DVec3> {
    // `form` takes an empty cell as the first word, Uniform.
    if row.form(&DISTRIBUTION, TRAPEZOID)? {
        return columns.read(row, direction);
    }
    if !row.has(&DISTRIBUTION)
        && row.has(columns.number)
        && let Ok(second) = columns.read(row, direction)
        && second != first
    {
        row.assume(
            &DISTRIBUTION,
            "the distribution is not given, and since the values differ it is taken as a \
             trapezium",
        );
        return Ok(second);
    }
    Ok(first)
}

/// Reads the cells Coordinate system and Location. `forces` are the load's, and decide the
/// direction of a projection: see [`projection`].
pub(super) fn read_system(row: &Row, up: DVec3, forces: &[DVec3]) -> Result<CoordinateSystem> {
    let is_local = row.choice(&SYSTEM, LOCAL)?;
    let is_projected = row.choice(&LOCATION, PROJECTED)?.unwrap_or(false);
    if is_local.is_none() {
        row.assume(
            &SYSTEM,
            "the coordinate system is not given, and is taken as global",
        );
    }
    if is_local == Some(true) {
        if is_projected {
            let message = "a local load cannot be projected, and is taken along the length";
            row.assume(&LOCATION, message);
        }
        return Ok(CoordinateSystem::Local);
    }
    if !is_projected {
        return Ok(CoordinateSystem::Global);
    }
    let along = projection(up, forces.iter().copied());
    if along.dot(up) == 0.0 {
        let message = "a level load is taken as projected along its own direction, and not on plan";
        row.assume(&LOCATION, message);
    }
    Ok(CoordinateSystem::Projected(along))
}

/// The positive global axis along which SAF projects a load: the vertical one, as for snow on plan,
/// except that forces that are all along one level axis are projected along that axis, as wind is.
/// Without any force it is the vertical one.
fn projection(up: DVec3, forces: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let size = forces
        .into_iter()
        .fold(DVec3::ZERO, |size, force| size.max(force.abs()));
    let main_axis = DVec3::AXES[size.max_position()];
    let across = size - size * main_axis;
    if size != DVec3::ZERO && across.length() <= NEGLIGIBLE_SHARE * size.length() {
        main_axis
    } else {
        up.abs()
    }
}

/// Whether a load's values are in axes that follow its host.
pub(super) fn is_local(system: CoordinateSystem) -> bool {
    matches!(system, CoordinateSystem::Local | CoordinateSystem::Tangent)
}

/// Writes the cells Coordinate system and Location.
pub(super) fn write_system(out: &mut OutRow, is_local: bool, is_projected: bool) {
    out.choice(&SYSTEM, LOCAL, is_local)
        .form(&LOCATION, PROJECTED, is_projected);
}

/// How a sheet holds a force that is not along an axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Oblique {
    /// Whole, in one row.
    AsVector,
    /// In a row for each axis, each of which SAF projects on its own.
    ByComponents,
}

/// Whether SAF would project these values along this direction.
pub(super) fn saf_projects_along(
    writer: &Writer,
    along: DVec3,
    values: &[Force],
    oblique: Oblique,
) -> bool {
    let up = up_of(writer.store);
    let forces = || values.iter().map(|value| value.force);
    let is_one_vector = || {
        let leading = forces().find(|force| *force != DVec3::ZERO);
        leading.is_some_and(|leading| {
            forces().all(|force| are_parallel(force, leading) && force.dot(leading) >= 0.0)
        })
    };
    let forces_fit = forces().all(|force| are_parallel(force, along))
        || (oblique == Oblique::AsVector && is_one_vector());
    // A moment is always projected on plan.
    let moments_fit =
        are_parallel(along, up) || values.iter().all(|value| value.moment == DVec3::ZERO);
    forces_fit && moments_fit && are_parallel(projection(up, forces()), along)
}

/// Whether two vectors point the same way or opposite ways, or one is zero.
fn are_parallel(a: DVec3, b: DVec3) -> bool {
    a.cross(b).length() <= PARALLEL_SINE * a.length() * b.length()
}

/// Which sheets a load needs rows in.
pub(super) struct RowsNeeded {
    pub(super) forces: bool,
    pub(super) moments: bool,
}

impl RowsNeeded {
    /// For the values at two ends. A load of nothing stays the kind that it was.
    pub(super) fn by(hints: &OutRow, values: [Force; 2]) -> Self {
        let has_force = values.iter().any(|value| value.force != DVec3::ZERO);
        let has_moment = values.iter().any(|value| value.moment != DVec3::ZERO);
        let moments = has_moment || hints.kept_choice(&DIRECTION, MOMENTS).is_some();
        Self {
            forces: has_force || !moments,
            moments,
        }
    }
}
