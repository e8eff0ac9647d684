//! The unit table, and what stands in for it where it is silent.

mod guess;
mod symbols;

use purlin_core::Finding;
use purlin_exchange::{number, same_word};
use serde_json::{Value, json};

use self::symbols::Unit;
use crate::attributes::{
    ATTRIBUTE, Attribute, CENTRE, CURVE_ACTIONS, CURVES, DISTANCE, ELEVATION, ENTITY, FORCE,
    HEIGHT, LENGTH, LINE_FORCE, LINE_MOMENT, MOMENT, PLAN_X, PLAN_Y, POINT_ACTIONS, POINTS,
    POLYGON, RADIUS, STOREYS, SURFACE_ACTIONS, SURFACES, Table, UNIT, UNITS, X, Y, Z, stem,
    table_called,
};
use crate::document::{Document, Layout, Record};

pub(crate) use guess::has_nonzero_number;

/// The kilonewton in newtons.
const KILONEWTON: f64 = 1e3;

/// The lengths that are in the unit of the coordinates, unless they have their own.
static PLACES: [(&Table, &[&Attribute]); 7] = [
    (&POINTS, &[&X, &Y, &Z]),
    (&STOREYS, &[&ELEVATION]),
    (&CURVES, &[&CENTRE, &RADIUS, &LENGTH]),
    (&SURFACES, &[&CENTRE, &HEIGHT]),
    (&POINT_ACTIONS, &[&DISTANCE, &PLAN_X, &PLAN_Y]),
    (&CURVE_ACTIONS, &[&DISTANCE]),
    (&SURFACE_ACTIONS, &[&POLYGON]),
];

/// The unit of one attribute in one table.
#[derive(Clone)]
struct ColumnUnit {
    /// The name that Purlin has for the table.
    table: String,
    /// Any of the attribute's names.
    attribute: String,
    /// Such as `kN`, or `kN or kNm` for a column that holds both.
    unit: String,
}

impl ColumnUnit {
    /// What a row of the unit table says. `None` if it is about a table that is not modelled, or
    /// gives no unit. The unit of a Point3D is that of the nodes.
    fn stated_in(record: &Record) -> Option<Self> {
        let entity = record.text(&ENTITY)?;
        // A stem is in lower case, and has neither a leading Xmi nor the word Structural.
        let table = if stem(&entity) == "point3d" {
            &POINTS
        } else {
            table_called(&entity)?
        };
        Some(Self {
            table: table.name.into(),
            attribute: record.text(&ATTRIBUTE)?,
            unit: record
                .text(&UNIT)
                .filter(|unit| !same_word(unit, "Unknown"))?,
        })
    }
}

/// The units that a file states, and those that are guessed for it. Where there are none, each
/// attribute has its default.
#[derive(Clone, Default)]
pub(crate) struct Units {
    /// Of several for one column, the first counts.
    columns: Vec<ColumnUnit>,
}

impl Units {
    /// The units of a file, with a finding for each that is guessed or in doubt.
    pub(crate) fn read(document: &Document, findings: &mut Vec<Finding>) -> Self {
        let columns = document
            .records(&UNITS)
            .filter_map(|(_, record)| ColumnUnit::stated_in(record))
            .collect();
        let mut units = Self { columns };
        if document.layout != Layout::Tables {
            guess::add_units_by_size(&mut units, document, findings);
        }
        guess::report_doubtful_lengths(&units, document, findings);
        units
    }

    /// As a model saves them: a list of `[table, attribute, unit]`.
    pub(crate) fn to_json(&self) -> Value {
        self.columns
            .iter()
            .map(|column| json!([column.table, column.attribute, column.unit]))
            .collect()
    }

    /// The reverse of [`Self::to_json`]. Any other value gives no units.
    pub(crate) fn from_json(json: Value) -> Self {
        let saved: Vec<[String; 3]> = serde_json::from_value(json).unwrap_or_default();
        let columns = saved
            .into_iter()
            .map(|[table, attribute, unit]| ColumnUnit {
                table,
                attribute,
                unit,
            })
            .collect();
        Self { columns }
    }

    /// The unit that is stated or guessed for this very column, if any.
    fn of_column(&self, table: &Table, attribute: &Attribute) -> Option<&str> {
        self.columns
            .iter()
            .find(|column| column.table == table.name && attribute.is_called(&column.attribute))
            .map(|column| column.unit.as_str())
    }

    /// The unit that an attribute is read and written in: the unit of its column, or for one of the
    /// [`PLACES`] the unit of the coordinates, or else the attribute's default. A pure number has
    /// none, whatever the file says.
    pub(crate) fn unit_of(&self, table: &Table, attribute: &Attribute) -> &str {
        if attribute.unit.is_empty() {
            return "";
        }
        if let Some(unit) = self.of_column(table, attribute) {
            return unit;
        }
        let is_place = PLACES
            .iter()
            .any(|(listed, places)| *listed == table && places.contains(&attribute));
        if is_place
            && let Some(unit) = [&X, &Y, &Z]
                .into_iter()
                .find_map(|axis| self.of_column(&POINTS, axis))
        {
            return unit;
        }
        attribute.unit
    }

    /// The size in SI of an attribute's unit. The error is a unit that the file gives and that does
    /// not fit, because it is not known or has none of the dimensions that the attribute may have.
    pub(crate) fn size(&self, table: &Table, attribute: &Attribute) -> Result<f64, &str> {
        let in_use = self.unit_of(table, attribute);
        // An attribute lists its default unit and then any of other dimensions that it may have. An
        // empty text is read as a pure number, of size 1.
        for wanted in alternatives(attribute.unit) {
            if let Some(unit) = alternatives(in_use).find(|unit| unit.dimension == wanted.dimension)
            {
                return Ok(unit.size);
            }
        }
        // Forces and moments share a column. If that is in kN or kN/m, moments are in kNm or kNm/m.
        for (moment, force) in [(&MOMENT, &FORCE), (&LINE_MOMENT, &LINE_FORCE)] {
            if attribute == moment && self.size(table, force) == Ok(KILONEWTON) {
                return Ok(KILONEWTON);
            }
        }
        Err(in_use)
    }
}

/// The units that can be read in a text such as `kN/m or kNm/m`.
fn alternatives(text: &str) -> impl Iterator<Item = Unit> {
    text.split(" or ").filter_map(Unit::parse)
}

/// A value in SI, from a value in some unit and the size of that unit in SI.
///
/// Division gives the nearest number to 0.009 for 9 mm, which multiplying by 0.001 does not.
pub(crate) fn to_si(value: f64, unit_size: f64) -> f64 {
    if unit_size < 1.0 {
        value / number::rounded(unit_size.recip())
    } else {
        value * unit_size
    }
}

#[cfg(test)]
mod tests;
