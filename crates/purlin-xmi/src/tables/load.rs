//! The cells that all loads have: a case or a group, a system of axes, and sizes along one
//! direction.

use glam::DVec3;
use purlin_core::internal::round_fraction;
use purlin_core::{Entity, JOIN, Result, Transaction};
use purlin_exchange::{Words, word};
use purlin_loads::{CoordinateSystem, Force, LoadCase, LoadGroup};
use purlin_structure::DefinedCurve;

use crate::attributes::{
    Attribute, CASE, DISTANCE, GROUP, LOAD_TYPE, MEMBER, NODE, SURFACE_ACTIONS, SYSTEM, Table,
    VECTOR,
};
use crate::context::Context;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// How far the length of a load's vector may be from 1 without a finding.
const UNIT_LENGTH_TOLERANCE: f64 = 1e-3;

/// Exports round lengths to a tenth of a millimetre, so a load that is nearer than this to the end
/// of a line, in metres, is at its end.
const LENGTH_ROUNDING: f64 = 1e-4;

/// Vectors are parallel if their parts across the largest are below this fraction of it, which is
/// only rounding.
const PARALLEL_ROUNDING: f64 = 1e-13;

const SYSTEMS: Words<CoordinateSystem> = &[
    ("Global", CoordinateSystem::Global),
    ("Local", CoordinateSystem::Local),
];

/// What a row's sizes are of. No row has both.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Force,
    Moment,
}

const ACTIONS: Words<Action> = &[
    ("Force", Action::Force),
    ("Moment", Action::Moment),
    ("Pressure", Action::Force),
];

/// The case or the group of a load. A load that names both belongs to the group if the case
/// includes the group, so that the group's multiplier counts. Otherwise it belongs to the case,
/// even if the group cannot be found.
pub(super) fn read_container(tx: &Transaction, context: &Context, row: &Row) -> Result<Entity> {
    let case = context.optional_element::<LoadCase>(row, &CASE)?;
    // An empty cell gives `Ok(None)`, and a name that is not in the model gives an error.
    let group = context.optional_element::<LoadGroup>(row, &GROUP);
    let Some(case) = case else {
        return Ok(row.need(&CASE, group?)?.entity());
    };
    if let Ok(Some(group)) = group
        && let Ok(case) = tx.get(case)
        && case.groups.iter().any(|(included, _)| *included == group)
    {
        return Ok(group.entity());
    }
    Ok(case.entity())
}

/// Whether a load is in global or in local axes. If the row does not say, it is taken as global.
pub(super) fn read_system(row: &Row) -> Result<CoordinateSystem> {
    if let Some(system) = row.choice(&SYSTEM, SYSTEMS)? {
        return Ok(system);
    }
    row.assume(
        &SYSTEM,
        "the coordinate system is not given, and is taken as global",
    );
    Ok(CoordinateSystem::Global)
}

/// Whether a load is a force or a moment. If the row does not say, it is a force.
pub(super) fn read_action(row: &Row) -> Result<Action> {
    Ok(row.choice(&LOAD_TYPE, ACTIONS)?.unwrap_or(Action::Force))
}

/// A force or moment of size 1 along the vector in a cell, in the file's axes.
pub(super) fn read_unit_load(
    row: &Row,
    attribute: &'static Attribute,
    action: Action,
) -> Result<Force> {
    let vector = row.need(attribute, row.vector(attribute)?)?;
    let direction = vector
        .try_normalize()
        .ok_or_else(|| row.bad(attribute, "has no direction"))?;
    if (vector.length() - 1.0).abs() > UNIT_LENGTH_TOLERANCE {
        row.assume(
            attribute,
            "this is not of length 1, and is taken only as the direction",
        );
    }
    Ok(match action {
        Action::Force => Force::new(direction),
        Action::Moment => Force::couple(direction),
    })
}

/// Refuses a load that has an offset, since XMI does not say along which axes that is.
pub(super) fn refuse_offsets(
    row: &Row,
    offsets: impl IntoIterator<Item = &'static Attribute>,
) -> Result<()> {
    for offset in offsets {
        if row.numbers(offset)?.iter().any(|value| *value != 0.0) {
            return Err(row
                .bad(offset, "is an offset along axes that XMI does not define")
                .into());
        }
    }
    Ok(())
}

/// A distance along a line as a fraction of its length, from 0 to 1. It is refused if it is more
/// than [`JOIN`], 1 mm, beyond an end.
pub(super) fn fraction_along(row: &Row, distance: f64, length: f64) -> Result<f64> {
    if !(-JOIN..=length + JOIN).contains(&distance) {
        let complaint = format!("lies beyond the line, which is {length:.4} m long");
        return Err(row.bad(&DISTANCE, complaint).into());
    }
    if distance > length - LENGTH_ROUNDING {
        return Ok(1.0);
    }
    Ok(round_fraction(distance / length).max(0.0))
}

/// Notes if a load that depends on the sense of its member is on one whose stated local x runs
/// against its nodes.
pub(super) fn note_sense(context: &Context, row: &Row, member: Entity) {
    if context.reversed_members.borrow().contains(&member) {
        let message = "the member's LocalAxisX runs against its nodes, and this load is placed and \
                       turned by the nodes";
        row.assume(&MEMBER, message);
    }
}

/// The distance along a member of a node that a load names. It is refused if it is more than
/// [`JOIN`], 1 mm, off the member.
pub(super) fn distance_of_node(row: &Row, line: &DefinedCurve, node: DVec3) -> Result<f64> {
    let distance = line.chain.closest(node);
    let gap = line.chain.point_at(distance).distance(node);
    if gap > JOIN {
        return Err(row
            .bad(&NODE, format!("lies {gap:.3} m off the member"))
            .into());
    }
    Ok(distance)
}

/// Some values as sizes along one direction, which is what one row holds.
pub(super) struct Directed {
    pub(super) action: Action,
    /// A unit vector.
    pub(super) direction: DVec3,
    /// One for each of the values.
    pub(super) sizes: Vec<f64>,
}

/// Splits the values of a load into what rows can hold: first its forces and then its moments. A
/// load that is zero throughout is one force of no size, along -Z.
pub(super) fn by_direction(values: &[Force]) -> Vec<Directed> {
    let forces: Vec<DVec3> = values.iter().map(|value| value.force).collect();
    let moments: Vec<DVec3> = values.iter().map(|value| value.moment).collect();
    let mut parts = Vec::new();
    for (action, vectors) in [(Action::Force, forces), (Action::Moment, moments)] {
        for direction in spanning_directions(&vectors) {
            let sizes: Vec<f64> = vectors.iter().map(|vector| vector.dot(direction)).collect();
            if sizes.iter().any(|size| *size != 0.0) {
                parts.push(Directed {
                    action,
                    direction,
                    sizes,
                });
            }
        }
    }
    if parts.is_empty() {
        parts.push(Directed {
            action: Action::Force,
            direction: DVec3::NEG_Z,
            sizes: vec![0.0; values.len()],
        });
    }
    parts
}

/// Unit vectors that some vectors can be resolved along: the direction of the largest if they are
/// all parallel, none if they are all zero or there are none, and otherwise the three axes.
fn spanning_directions(vectors: &[DVec3]) -> Vec<DVec3> {
    let largest = vectors
        .iter()
        .copied()
        .max_by(|a, b| a.length().total_cmp(&b.length()))
        .unwrap_or_default();
    let are_parallel = vectors.iter().all(|vector| {
        vector.cross(largest).length() <= PARALLEL_ROUNDING * largest.length_squared()
    });
    if are_parallel {
        Vec::from_iter(largest.try_normalize())
    } else {
        DVec3::AXES.to_vec()
    }
}

/// The axes that a row gives its direction in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowAxes {
    Global,
    /// Those of the load's host.
    Local,
}

impl RowAxes {
    /// The axes that the values of a load in this system are in. A projected load is global.
    pub(super) fn of(system: CoordinateSystem) -> Self {
        match system {
            CoordinateSystem::Local | CoordinateSystem::Tangent => Self::Local,
            _ => Self::Global,
        }
    }
}

/// A load as its case or group has it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// `None` for self-weight.
    pub(super) load: Option<Entity>,
    /// The case or the group.
    pub(super) container: Entity,
}

impl Entry {
    /// What findings are about.
    pub(super) fn subject(self) -> Entity {
        self.load.unwrap_or(self.container)
    }

    /// A row for one part of the load, with all but its place and its sizes.
    pub(super) fn draft<'w>(
        self,
        writer: &Writer<'w>,
        table: &'static Table,
        part: &Directed,
        axes: RowAxes,
    ) -> Draft<'w> {
        let mut draft = writer.draft(table);
        // The key is what other rows call the case or group. `()` leaves a cell empty.
        let container = writer.key(self.container);
        if writer.store.cast::<LoadGroup>(self.container).is_some() {
            draft.set(&CASE, ()).set(&GROUP, container);
        } else {
            draft.set(&CASE, container).set(&GROUP, ());
        }
        if *table == SURFACE_ACTIONS {
            draft.set(&LOAD_TYPE, "Pressure");
        } else {
            draft.set(&LOAD_TYPE, word(ACTIONS, &part.action));
        }
        let system = match axes {
            RowAxes::Global => "Global",
            RowAxes::Local => "Local",
        };
        draft
            .set(&SYSTEM, system)
            .direction(&VECTOR, part.direction);
        draft
    }
}
