//! The cells that all loads have: a case or a group, a system of axes, and sizes along one
//! direction.

use glam::DVec3;
use purlin_core::{Entity, Result, Transaction};
use purlin_exchange::Words;
use purlin_loads::{CoordinateSystem, Force, LoadCase, LoadGroup};

use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

const SYSTEMS: Words<CoordinateSystem> = &[
    ("Global", CoordinateSystem::Global),
    ("Local", CoordinateSystem::Local),
];
const IS_MOMENT: Words<bool> = &[("Force", false), ("Moment", true), ("Pressure", false)];

/// A load that names both belongs to the group if the case includes that, so that its multiplier
/// counts.
pub(super) fn read_container(tx: &Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let Some(case) = known.optional::<LoadCase>(row, &CASE)? else {
        return Ok(row
            .need(&CASE, known.optional::<LoadGroup>(row, &GROUP)?)?
            .entity());
    };
    let group = known.optional(row, &GROUP).ok().flatten().filter(|group| {
        tx.get(case)
            .is_ok_and(|case| case.groups.iter().any(|(own, _)| own == group))
    });
    Ok(group.map_or(case.entity(), |group| group.entity()))
}

pub(super) fn read_system(row: &Row) -> Result<CoordinateSystem> {
    Ok(row.choice(&SYSTEM, SYSTEMS)?.unwrap_or_else(|| {
        row.assume(
            &SYSTEM,
            "the coordinate system is not given, and is taken as global",
        );
        CoordinateSystem::Global
    }))
}

pub(super) fn read_is_moment(row: &Row) -> Result<bool> {
    Ok(row.choice(&LOAD_TYPE, IS_MOMENT)?.unwrap_or(false))
}

/// A force or moment of size 1.
pub(super) fn read_direction(
    row: &Row,
    attribute: &'static Attribute,
    is_moment: bool,
) -> Result<Force> {
    let vector = row.need(attribute, row.vector(attribute)?)?;
    let direction = vector
        .try_normalize()
        .ok_or_else(|| row.bad(attribute, "has no direction"))?;
    if (vector.length() - 1.0).abs() > 1e-3 {
        row.assume(
            attribute,
            "this is not of length 1, and is taken only as the direction",
        );
    }
    Ok(if is_moment {
        Force::couple(direction)
    } else {
        Force::new(direction)
    })
}

/// Refuses a load that has an offset, since XMI does not say along which axes that is.
pub(super) fn refuse_offsets(
    row: &Row,
    offsets: impl IntoIterator<Item = &'static Attribute>,
) -> Result<()> {
    offsets.into_iter().try_for_each(|offset| {
        match row.numbers(offset)?.iter().all(|value| *value == 0.0) {
            true => Ok(()),
            false => Err(row
                .bad(offset, "is an offset along axes that XMI does not define")
                .into()),
        }
    })
}

/// A load as its case or group has it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// `None` for self-weight.
    pub(super) load: Option<Entity>,
    pub(super) container: Entity,
}

/// Some values as sizes along one direction.
pub(super) struct Along {
    pub(super) is_moment: bool,
    pub(super) direction: DVec3,
    pub(super) sizes: Vec<f64>,
}

/// Forces and then moments, each along one direction if they are parallel and otherwise along each
/// axis.
pub(super) fn by_direction(values: &[Force]) -> Vec<Along> {
    let mut all = Vec::new();
    for is_moment in [false, true] {
        let vectors: Vec<DVec3> = values
            .iter()
            .map(|value| if is_moment { value.moment } else { value.force })
            .collect();
        let largest = vectors
            .iter()
            .copied()
            .max_by(|a, b| a.length().total_cmp(&b.length()))
            .unwrap_or_default();
        let parallel = vectors
            .iter()
            .all(|vector| vector.cross(largest).length() <= 1e-13 * largest.length_squared());
        let directions = if parallel {
            largest.try_normalize().into_iter().collect()
        } else {
            DVec3::AXES.to_vec()
        };
        let along = |direction: DVec3| Along {
            is_moment,
            direction,
            sizes: vectors.iter().map(|vector| vector.dot(direction)).collect(),
        };
        all.extend(
            directions
                .into_iter()
                .map(along)
                .filter(|along| along.sizes.iter().any(|size| *size != 0.0)),
        );
    }
    if all.is_empty() {
        all.push(Along {
            is_moment: false,
            direction: DVec3::NEG_Z,
            sizes: vec![0.0; values.len()],
        });
    }
    all
}

impl Entry {
    /// What findings are about.
    pub(super) fn subject(self) -> Entity {
        self.load.unwrap_or(self.container)
    }

    /// A row of the load with all but its place and its sizes.
    pub(super) fn row<'w>(
        self,
        w: &Writer<'w>,
        table: &'static Table,
        along: &Along,
        local: bool,
    ) -> Draft<'w> {
        let (mut out, key, in_group) = (
            w.draft(table),
            w.key(self.container),
            w.store.cast::<LoadGroup>(self.container).is_some(),
        );
        out.set(&CASE, key.clone().filter(|_| !in_group))
            .set(&GROUP, key.filter(|_| in_group));
        out.set(
            &LOAD_TYPE,
            if *table == SURFACE_ACTIONS {
                "Pressure"
            } else {
                IS_MOMENT[usize::from(along.is_moment)].0
            },
        );
        out.set(&SYSTEM, SYSTEMS[usize::from(local)].0)
            .direction(&VECTOR, along.direction);
        out
    }
}
