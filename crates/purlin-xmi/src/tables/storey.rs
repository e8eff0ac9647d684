//! StructuralStorey, in the words of exports and in those of the schema's page.

use glam::DVec3;
use purlin_core::{Entity, Result, Severity, Transaction};
use purlin_structure::{OnStorey, Storey};

use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

static FORCES: [&Attribute; 3] = [&SUM_X, &SUM_Y, &SUM_Z];
static MOMENTS: [&Attribute; 3] = [&SUM_MX, &SUM_MY, &SUM_MZ];

/// Makes warnings of the errors about a value that only describes, and that no force depends on.
fn mild<T>(value: Result<T>) -> Result<T> {
    value.map_err(|error| {
        error.map(|mut finding| {
            finding.severity = Severity::Warning;
            finding
        })
    })
}

pub(super) fn read(tx: &mut Transaction, _: &Known, row: &Row) -> Result<Entity> {
    let mut storey = Storey::at(row.need_number(&ELEVATION)?);
    let sums = |attributes: [&'static Attribute; 3]| {
        let sums = attributes.map(|attribute| row.spare(attribute, mild(row.number(attribute))));
        sums.iter()
            .any(Option::is_some)
            .then(|| DVec3::from(sums.map(Option::unwrap_or_default)))
    };
    (storey.reaction_force, storey.reaction_moment) = (sums(FORCES), sums(MOMENTS));
    (storey.description, storey.stated_weight) = (row.text(&DESCRIPTION), row.unless_zero(&MASS));
    storey.ground = row.spare(&GROUND, row.flag(&GROUND)).unwrap_or(false);
    if storey.ground && tx.store().all::<Storey>().any(|other| other.ground) {
        row.assume(
            &GROUND,
            "an earlier storey is the ground storey, and this one is taken not to be",
        );
        storey.ground = false;
    }
    Ok(tx.add(storey)?.entity())
}

/// Assigns a member to the storey that its row names. Revit writes -1 for none.
pub(super) fn assign(tx: &mut Transaction, known: &Known, row: &Row, member: Entity) -> Result<()> {
    let storey = known.optional(row, &STOREY).or_else(|error| {
        if row.text(&STOREY).as_deref() == Some("-1") {
            Ok(None)
        } else {
            Err(error)
        }
    });
    row.spare(&STOREY, mild(storey))
        .map_or(Ok(()), |storey| tx.set(member, OnStorey(storey)))
}

pub(super) fn write_assignment(w: &Writer, out: &mut Draft, member: Entity) {
    out.set(
        &STOREY,
        w.store.cast::<OnStorey>(member).and_then(|on| w.key(on.0)),
    );
}

pub(super) fn write(w: &mut Writer) {
    for storey in w.store.all::<Storey>() {
        let mut out = w.draft(&STOREYS);
        out.needed(&ELEVATION, storey.elevation)
            .number(&MASS, storey.stated_weight)
            .set(&DESCRIPTION, storey.description.clone());
        out.set(&GROUND, storey.ground).implied(!storey.ground);
        for (attributes, sums) in [
            (FORCES, storey.reaction_force),
            (MOMENTS, storey.reaction_moment),
        ] {
            for (axis, attribute) in attributes.into_iter().enumerate() {
                match sums {
                    // Exports have text here, where the schema's page has numbers.
                    Some(sums)
                        if attributes == FORCES
                            && w.form.layout == crate::document::Layout::Tables =>
                    {
                        out.numbers(attribute, [sums[axis]])
                    }
                    Some(sums) => out.needed(attribute, sums[axis]),
                    None => out.set(attribute, ()),
                };
            }
        }
        w.push(out, storey.entity(), "Storey");
    }
}
