//! StructuralStorey, in the words of exports and in those of the schema's page.

use glam::DVec3;
use purlin_core::{Entity, Result, Severity, Transaction};
use purlin_structure::{OnStorey, Storey};

use crate::attributes::{
    Attribute, DESCRIPTION, ELEVATION, GROUND, MASS, STOREY, STOREYS, SUM_MX, SUM_MY, SUM_MZ,
    SUM_X, SUM_Y, SUM_Z,
};
use crate::context::Context;
use crate::document::Layout;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// The sums of a storey's reactions, along and about X, Y and Z.
static FORCE_SUMS: [&Attribute; 3] = [&SUM_X, &SUM_Y, &SUM_Z];
static MOMENT_SUMS: [&Attribute; 3] = [&SUM_MX, &SUM_MY, &SUM_MZ];

/// Makes warnings of the errors about a value that only describes, and that no force depends on.
fn only_warning<T>(value: Result<T>) -> Result<T> {
    value.map_err(|error| {
        error.map(|mut finding| {
            finding.severity = Severity::Warning;
            finding
        })
    })
}

/// Three sums of reactions as a vector, with zero for one that is missing or cannot be read. `None`
/// if none of the three can be read.
fn read_sums(row: &Row, attributes: [&'static Attribute; 3]) -> Option<DVec3> {
    let sums =
        attributes.map(|attribute| row.tolerate(attribute, only_warning(row.number(attribute))));
    if sums.iter().all(Option::is_none) {
        return None;
    }
    Some(DVec3::from(sums.map(Option::unwrap_or_default)))
}

/// Adds the storey of a row. Only its elevation is needed, and only one can be the ground storey.
pub(super) fn read(tx: &mut Transaction, _: &Context, row: &Row) -> Result<Entity> {
    let mut storey = Storey::at(row.need_number(&ELEVATION)?);
    storey.reaction_force = read_sums(row, FORCE_SUMS);
    storey.reaction_moment = read_sums(row, MOMENT_SUMS);
    storey.description = row.text(&DESCRIPTION);
    // In spite of its name, the cell holds a weight, which comes in N.
    storey.stated_weight = row.number_unless_zero(&MASS);
    storey.ground = row.tolerate(&GROUND, row.flag(&GROUND)).unwrap_or(false);
    if storey.ground && tx.store().all::<Storey>().any(|other| other.ground) {
        row.assume(
            &GROUND,
            "an earlier storey is the ground storey, and this one is taken not to be",
        );
        storey.ground = false;
    }
    Ok(tx.add(storey)?.entity())
}

/// Assigns a member to the storey that its row names. A storey that cannot be found gives only a
/// warning.
pub(super) fn assign(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
    member: Entity,
) -> Result<()> {
    let storey = context.optional_element(row, &STOREY);
    // Revit writes -1 for none.
    if storey.is_err() && row.text(&STOREY).as_deref() == Some("-1") {
        return Ok(());
    }
    // On an error, `tolerate` reports it, keeps the cell as written and gives `None`.
    if let Some(storey) = row.tolerate(&STOREY, only_warning(storey)) {
        tx.set(member, OnStorey(storey))?;
    }
    Ok(())
}

/// Names the storey of a member in its row, or leaves the cell empty.
pub(super) fn write_assignment(writer: &Writer, draft: &mut Draft, member: Entity) {
    let key = writer
        .store
        .cast::<OnStorey>(member)
        .and_then(|assignment| {
            let OnStorey(storey) = assignment.value();
            writer.key(*storey)
        });
    draft.set(&STOREY, key);
}

/// Writes a row for each storey.
pub(super) fn write(writer: &mut Writer) {
    let in_tables = writer.form.layout == Layout::Tables;
    for storey in writer.store.all::<Storey>() {
        let mut draft = writer.draft(&STOREYS);
        draft
            .needed_number(&ELEVATION, storey.elevation)
            .number(&MASS, storey.stated_weight)
            .set(&DESCRIPTION, storey.description.clone());
        draft.set(&GROUND, storey.ground).implied(!storey.ground);
        for (axis, attribute) in FORCE_SUMS.into_iter().enumerate() {
            match storey.reaction_force {
                // Exports have text here, where the schema's page has numbers.
                Some(force) if in_tables => draft.numbers(attribute, [force[axis]]),
                Some(force) => draft.needed_number(attribute, force[axis]),
                None => draft.set(attribute, ()),
            };
        }
        for (axis, attribute) in MOMENT_SUMS.into_iter().enumerate() {
            match storey.reaction_moment {
                Some(moment) => draft.needed_number(attribute, moment[axis]),
                None => draft.set(attribute, ()),
            };
        }
        writer.push(draft, storey.entity(), "Storey");
    }
}
