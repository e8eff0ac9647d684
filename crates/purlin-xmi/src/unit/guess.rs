//! Units that a file does not give: telling them from the size of the values, and saying so.

use purlin_core::{Finding, codes};
use purlin_exchange::number;
use serde_json::Value;

use super::{ColumnUnit, PLACES, Units};
use crate::attributes::{
    AREA, Attribute, BEGIN_X, BEGIN_Y, BEGIN_Z, CURVES, E_MODULUS, ELEVATION, END_X, END_Y, END_Z,
    EX, EY, G_MODULUS, IX, IY, J, LENGTH, MATERIALS, PARAMETERS, POINTS, RX, RY, SECTIONS, STOREYS,
    SURFACES, THICKNESS, Table, UNIT_WEIGHT, X, Y, Z, Z_OFFSET, ZX, ZY,
};
use crate::document::{Document, placed};

/// The millimetre in metres.
const MILLIMETRE: f64 = 1e-3;

/// Attributes that share a unit, which is one of two and is told from their largest value.
struct Guess {
    table: &'static Table,
    attributes: &'static [&'static Attribute],
    /// A number that is large for a building in the one unit, and small in the other.
    limit: f64,
    /// The unit if all the values are below the limit.
    below: &'static str,
    /// The unit otherwise.
    above: &'static str,
}

static OFFSETS: [&Attribute; 6] = [&BEGIN_X, &BEGIN_Y, &BEGIN_Z, &END_X, &END_Y, &END_Z];

static GUESSES: [Guess; 11] = [
    Guess {
        table: &POINTS,
        attributes: &[&X, &Y, &Z],
        limit: 500.0,
        below: "m",
        above: "mm",
    },
    Guess {
        table: &STOREYS,
        attributes: &[&ELEVATION],
        limit: 500.0,
        below: "m",
        above: "mm",
    },
    Guess {
        table: &MATERIALS,
        attributes: &[&UNIT_WEIGHT],
        limit: 200.0,
        below: "kN/m^3",
        above: "kg/m^3",
    },
    Guess {
        table: &MATERIALS,
        attributes: &[&E_MODULUS, &G_MODULUS],
        limit: 1e7,
        below: "N/mm^2",
        above: "Pa",
    },
    Guess {
        table: &SECTIONS,
        attributes: &[&PARAMETERS, &RX, &RY],
        limit: 5.0,
        below: "m",
        above: "mm",
    },
    Guess {
        table: &SECTIONS,
        attributes: &[&AREA],
        limit: 20.0,
        below: "m^2",
        above: "mm^2",
    },
    Guess {
        table: &SECTIONS,
        attributes: &[&IX, &IY, &J],
        limit: 50.0,
        below: "m^4",
        above: "mm^4",
    },
    Guess {
        table: &SECTIONS,
        attributes: &[&ZX, &ZY, &EX, &EY],
        limit: 30.0,
        below: "m^3",
        above: "mm^3",
    },
    Guess {
        table: &CURVES,
        attributes: &[&LENGTH],
        limit: 200.0,
        below: "m",
        above: "mm",
    },
    Guess {
        table: &CURVES,
        attributes: &OFFSETS,
        limit: 5.0,
        below: "m",
        above: "mm",
    },
    Guess {
        table: &SURFACES,
        attributes: &[&THICKNESS, &Z_OFFSET],
        limit: 5.0,
        below: "m",
        above: "mm",
    },
];

/// The sizes, areas and second moments across a member, which are in millimetres in many a model
/// that is otherwise in metres. The radii of gyration and the section moduli (RX, RY, ZX, ZY, EX
/// and EY) are not listed, and so are not reported as doubtful.
static CROSS_SIZES: [(&Table, &[&Attribute]); 3] = [
    (&SECTIONS, &[&PARAMETERS, &AREA, &IX, &IY, &J]),
    (&CURVES, &OFFSETS),
    (&SURFACES, &[&THICKNESS, &Z_OFFSET]),
];

/// Guesses the units of the columns that have none, with a finding for each guess. Where all the
/// values are zero, there is nothing to tell by.
pub(super) fn add_units_by_size(
    units: &mut Units,
    document: &Document,
    findings: &mut Vec<Finding>,
) {
    for guess in &GUESSES {
        let largest = guess
            .attributes
            .iter()
            .map(|attribute| telling_size(document, guess.table, attribute))
            .fold(0.0, f64::max);
        // `of_column` gives only a unit that is stated or guessed for this very column, no default.
        let without_unit: Vec<&Attribute> = guess
            .attributes
            .iter()
            .copied()
            .filter(|attribute| units.of_column(guess.table, attribute).is_none())
            .collect();
        let Some(&first) = without_unit.first() else {
            continue;
        };
        if largest == 0.0 {
            continue;
        }
        let unit = if largest < guess.limit {
            guess.below
        } else {
            guess.above
        };
        // The length of a member follows from its nodes, so its unit is not worth a warning.
        if first != &LENGTH {
            let message = format!("no unit is given, and by their size the values are in {unit}");
            let finding = Finding::warning(codes::ASSUMED, message);
            findings.push(placed(
                finding,
                guess.table.entity,
                None,
                Some(first.name_in_graphs()),
            ));
        }
        for attribute in without_unit {
            units.columns.push(ColumnUnit {
                table: guess.table.name.into(),
                attribute: attribute.name_in_tables().into(),
                unit: unit.into(),
            });
        }
    }
}

/// The largest number in a column, without its sign, or zero if it has none. Site coordinates are
/// large in any unit, so for nodes it is the largest less the smallest, both without their signs,
/// unless those two are equal.
fn telling_size(document: &Document, table: &'static Table, attribute: &Attribute) -> f64 {
    let numbers = document
        .records(table)
        .filter_map(|(_, record)| record.get(attribute))
        .flat_map(numbers_in);
    let mut smallest = f64::INFINITY;
    let mut largest = 0.0_f64;
    for number in numbers {
        smallest = smallest.min(number.abs());
        largest = largest.max(number.abs());
    }
    if *table == POINTS && largest > smallest {
        largest - smallest
    } else {
        largest
    }
}

/// Reports each column of [`PLACES`] and [`CROSS_SIZES`] that has a value other than zero and no
/// unit, in a file whose coordinates are not in millimetres. Such a column could be meant in either
/// unit, so the finding says which is taken.
///
/// [`PLACES`] has elevations, the centres and radii of arcs, lengths and heights of members, and
/// the places of loads. These take the unit of the coordinates. [`CROSS_SIZES`] keep their default,
/// which is millimetres or a power of them.
pub(super) fn report_doubtful_lengths(
    units: &Units,
    document: &Document,
    findings: &mut Vec<Finding>,
) {
    // Coordinates for which no unit is stated or guessed are in millimetres.
    if units.size(&POINTS, &X) == Ok(MILLIMETRE) {
        return;
    }
    let other_places = PLACES.iter().filter(|(table, _)| **table != POINTS);
    for (table, attributes) in other_places.chain(&CROSS_SIZES) {
        for attribute in *attributes {
            if units.of_column(table, attribute).is_some() {
                continue;
            }
            let with_value = document
                .records(table)
                .find(|(_, record)| record.get(attribute).is_some_and(has_nonzero_number));
            if let Some((list, _)) = with_value {
                let unit = units.unit_of(table, attribute);
                let message = format!("no unit is given, and the values are taken as {unit}");
                let finding = Finding::warning(codes::ASSUMED, message);
                findings.push(placed(
                    finding,
                    &list.name,
                    None,
                    Some(attribute.name_in_tables()),
                ));
            }
        }
    }
}

/// Whether a value holds a number other than zero, which is one whose unit matters.
pub(crate) fn has_nonzero_number(value: &Value) -> bool {
    numbers_in(value).iter().any(|number| *number != 0.0)
}

/// All the numbers in a value, however it is written. A comma in text parts two numbers.
fn numbers_in(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(entries) => entries.iter().flat_map(numbers_in).collect(),
        Value::Object(fields) => fields.values().flat_map(numbers_in).collect(),
        Value::String(text) => text
            .split([';', ',', '(', ')', '='])
            .filter_map(|part| number::parse(part).ok())
            .collect(),
        other => Vec::from_iter(other.as_f64()),
    }
}
