//! The unit table, and what stands in for it where it is silent.

use purlin_core::{Finding, codes};
use purlin_exchange::{number, same_word};
use purlin_loads::GRAVITY;
use serde_json::Value;

use crate::attributes::*;
use crate::document::{Document, Layout, Record, placed};

const POUND: f64 = 4.448_221_615_260_5;

/// Each symbol with its size in SI and its powers of force and of length. A mass stands for its
/// weight. Where one symbol starts with another, the longer comes first.
const SYMBOLS: &[(&str, f64, [i32; 2])] = &[
    ("GPa", 1e9, [1, -2]),
    ("MPa", 1e6, [1, -2]),
    ("kPa", 1e3, [1, -2]),
    ("Pa", 1.0, [1, -2]),
    ("ksi", 1e3 * POUND / (0.0254 * 0.0254), [1, -2]),
    ("psi", POUND / (0.0254 * 0.0254), [1, -2]),
    ("psf", POUND / (0.3048 * 0.3048), [1, -2]),
    ("ksf", 1e3 * POUND / (0.3048 * 0.3048), [1, -2]),
    ("pcf", POUND / (0.3048 * 0.3048 * 0.3048), [1, -3]),
    ("klf", 1e3 * POUND / 0.3048, [1, -1]),
    ("plf", POUND / 0.3048, [1, -1]),
    ("MN", 1e6, [1, 0]),
    ("kN", 1e3, [1, 0]),
    ("N", 1.0, [1, 0]),
    ("kips", 1e3 * POUND, [1, 0]),
    ("kip", 1e3 * POUND, [1, 0]),
    ("lbf", POUND, [1, 0]),
    ("lb", POUND, [1, 0]),
    ("kgf", GRAVITY, [1, 0]),
    ("kg", GRAVITY, [1, 0]),
    ("tonne", 1e3 * GRAVITY, [1, 0]),
    ("tonf", 1e3 * GRAVITY, [1, 0]),
    ("tf", 1e3 * GRAVITY, [1, 0]),
    ("t", 1e3 * GRAVITY, [1, 0]),
    ("mm", 1e-3, [0, 1]),
    ("cm", 1e-2, [0, 1]),
    ("m", 1.0, [0, 1]),
    ("ft", 0.3048, [0, 1]),
    ("inch", 0.0254, [0, 1]),
    ("in", 0.0254, [0, 1]),
    ("rad", 1.0, [0, 0]),
    ("deg", std::f64::consts::PI / 180.0, [0, 0]),
    ("K", 1.0, [0, 0]),
    ("C", 1.0, [0, 0]),
    ("F", 1.0 / 1.8, [0, 0]),
    ("1", 1.0, [0, 0]),
];

/// Words, and the symbols that they stand for.
const WORDS: [(&str, &str); 9] = [
    ("milli", "m"),
    ("centi", "c"),
    ("meters", "m"),
    ("metres", "m"),
    ("meter", "m"),
    ("metre", "m"),
    ("feet", "ft"),
    ("foot", "ft"),
    ("inches", "in"),
];

/// The size in SI of a unit such as `kNm/m^2`, in any case, and its powers.
fn parse(unit: &str) -> Option<(f64, [i32; 2])> {
    let unit = unit
        .replace('²', "2")
        .replace('³', "3")
        .replace('⁴', "4")
        .replace(['^', ' ', '°', '*', '·', '.', '-'], "");
    let unit = WORDS
        .iter()
        .fold(unit.to_lowercase(), |unit, (word, symbol)| {
            unit.replace(word, symbol)
        });
    let (mut size, mut powers) = (1.0, [0, 0]);
    for (index, mut rest) in unit.split('/').enumerate() {
        while !rest.is_empty() {
            let starts = |symbol: &str| {
                rest.get(..symbol.len())
                    .is_some_and(|own| own.eq_ignore_ascii_case(symbol))
            };
            let (symbol, own, dimensions) = SYMBOLS.iter().find(|(symbol, ..)| starts(symbol))?;
            rest = &rest[symbol.len()..];
            let power = rest.chars().next().and_then(|digit| digit.to_digit(10));
            rest = &rest[usize::from(power.is_some())..];
            let power = power.unwrap_or(1) as i32 * if index == 0 { 1 } else { -1 };
            size *= own.powi(power);
            powers = [0, 1].map(|i| powers[i] + dimensions[i] * power);
        }
    }
    Some((number::rounded(size), powers)).filter(|(size, _)| size.is_normal())
}

/// What a file says of units, as its table, its attribute and the unit.
#[derive(Clone, Default)]
pub(crate) struct Units(pub(crate) Vec<[String; 3]>);

/// The attributes whose unit is told from their size where a file without tables does not give it:
/// below the limit it is the first, and otherwise the second.
static BY_SIZE: [(&Table, &[&Attribute], f64, [&str; 2]); 11] = [
    (&POINTS, &[&X, &Y, &Z], 500.0, ["m", "mm"]),
    (&STOREYS, &[&ELEVATION], 500.0, ["m", "mm"]),
    (&MATERIALS, &[&UNIT_WEIGHT], 200.0, ["kN/m^3", "kg/m^3"]),
    (&MATERIALS, &[&E_MODULUS, &G_MODULUS], 1e7, ["N/mm^2", "Pa"]),
    (&SECTIONS, &[&PARAMETERS, &RX, &RY], 5.0, ["m", "mm"]),
    (&SECTIONS, &[&AREA], 20.0, ["m^2", "mm^2"]),
    (&SECTIONS, &[&IX, &IY, &J], 50.0, ["m^4", "mm^4"]),
    (&SECTIONS, &[&ZX, &ZY, &EX, &EY], 30.0, ["m^3", "mm^3"]),
    (&CURVES, &[&LENGTH], 200.0, ["m", "mm"]),
    (
        &CURVES,
        &[&BEGIN_X, &BEGIN_Y, &BEGIN_Z, &END_X, &END_Y, &END_Z],
        5.0,
        ["m", "mm"],
    ),
    (&SURFACES, &[&THICKNESS, &Z_OFFSET], 5.0, ["m", "mm"]),
];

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

/// The lengths across a member, which are in millimetres in many a model that is otherwise in
/// metres.
static SIZES: [(&Table, &[&Attribute]); 3] = [
    (&SECTIONS, &[&PARAMETERS, &AREA, &IX, &IY, &J]),
    (
        &CURVES,
        &[&BEGIN_X, &BEGIN_Y, &BEGIN_Z, &END_X, &END_Y, &END_Z],
    ),
    (&SURFACES, &[&THICKNESS, &Z_OFFSET]),
];

/// All the numbers in a value, however it is written.
pub(crate) fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        Value::String(text) => text
            .split([';', ',', '(', ')', '='])
            .filter_map(|item| number::parse(item).ok())
            .collect(),
        other => other.as_f64().into_iter().collect(),
    }
}

impl Units {
    pub(crate) fn read(document: &Document, findings: &mut Vec<Finding>) -> Self {
        let mut units = Self::stated(document.records(&UNITS).map(|(_, record)| record));
        for (table, attributes, limit, choices) in
            BY_SIZE.iter().filter(|_| document.layout != Layout::Tables)
        {
            let size = |attribute: &&Attribute| {
                let values = document
                    .records(table)
                    .filter_map(|(_, record)| record.get(attribute))
                    .flat_map(numbers);
                let (low, high) = values.fold((f64::INFINITY, 0.0_f64), |(low, high), x| {
                    (low.min(x.abs()), high.max(x.abs()))
                });
                // Site coordinates are large in any unit, so it is their spread that tells.
                if **table == POINTS && high > low {
                    high - low
                } else {
                    high
                }
            };
            let largest = attributes.iter().map(size).fold(0.0, f64::max);
            let silent: Vec<_> = attributes
                .iter()
                .filter(|attribute| units.of(table, attribute).is_none())
                .collect();
            let Some(first) = silent.first().filter(|_| largest > 0.0) else {
                continue;
            };
            let (unit, name) = (
                choices[usize::from(largest >= *limit)],
                first.names[first.names.len() - 1],
            );
            let finding = Finding::warning(
                codes::ASSUMED,
                format!("no unit is given, and by their size the values are in {unit}"),
            );
            findings.extend(
                (**first != &LENGTH).then(|| placed(finding, table.entity, None, Some(name))),
            );
            units.0.extend(
                silent
                    .iter()
                    .map(|attribute| [table.name, attribute.names[0], unit].map(Into::into)),
            );
        }
        let are_millimetres = units.size(&POINTS, &X) == Ok(1e-3);
        for (table, attributes) in PLACES[1..]
            .iter()
            .chain(&SIZES)
            .filter(|_| !are_millimetres)
        {
            for attribute in attributes
                .iter()
                .filter(|attribute| units.of(table, attribute).is_none())
            {
                let has_value = |record: &Record| {
                    record
                        .get(attribute)
                        .into_iter()
                        .flat_map(numbers)
                        .any(|x| x != 0.0)
                };
                if let Some((list, _)) = document
                    .records(table)
                    .find(|(_, record)| has_value(record))
                {
                    let message = format!(
                        "no unit is given, and the values are taken as {}",
                        units.given(table, attribute)
                    );
                    findings.push(placed(
                        Finding::warning(codes::ASSUMED, message),
                        &list.name,
                        None,
                        Some(attribute.names[0]),
                    ));
                }
            }
        }
        units
    }

    fn stated<'a>(records: impl Iterator<Item = &'a Record>) -> Self {
        let entry = |record: &Record| {
            let table = record.text(&ENTITY)?;
            let table = table_called(&table).or((stem(&table) == "point3d").then_some(&POINTS))?;
            Some([
                table.name.into(),
                record.text(&ATTRIBUTE)?,
                record
                    .text(&UNIT)
                    .filter(|unit| !same_word(unit, "Unknown"))?,
            ])
        };
        Self(records.filter_map(entry).collect())
    }

    fn of(&self, table: &Table, attribute: &Attribute) -> Option<&str> {
        let entry = self
            .0
            .iter()
            .find(|[own, name, _]| own == table.name && attribute.is_called(name));
        entry.map(|[.., unit]| unit.as_str())
    }

    /// The unit that an attribute is read and written in.
    pub(crate) fn given(&self, table: &Table, attribute: &Attribute) -> &str {
        let beside = || {
            PLACES
                .iter()
                .find(|(own, places)| *own == table && places.contains(&attribute))?;
            [&X, &Y, &Z]
                .into_iter()
                .find_map(|axis| self.of(&POINTS, axis))
        };
        self.of(table, attribute)
            .or_else(beside)
            .filter(|_| !attribute.unit.is_empty())
            .unwrap_or(attribute.unit)
    }

    /// The size in SI of an attribute's unit. The error is a unit that the file gives and that does
    /// not fit.
    pub(crate) fn size(&self, table: &Table, attribute: &Attribute) -> Result<f64, &str> {
        let given = self.given(table, attribute);
        let fitting = |(_, wanted): (f64, [i32; 2])| {
            given
                .split(" or ")
                .filter_map(parse)
                .find(|(_, own)| *own == wanted)
        };
        // A moment has the length of SI where only the unit of force is given.
        let of_force = || {
            let force = [(&MOMENT, &FORCE), (&LINE_MOMENT, &LINE_FORCE)]
                .into_iter()
                .find(|(own, _)| *own == attribute)?
                .1;
            self.size(table, force).ok().filter(|size| *size == 1e3)
        };
        attribute
            .unit
            .split(" or ")
            .filter_map(parse)
            .find_map(fitting)
            .map(|(size, _)| size)
            .or_else(of_force)
            .ok_or(given)
    }
}

/// Division gives the nearest number to 0.009 for 9 mm, which multiplying by 0.001 does not.
pub(crate) fn to_si(value: f64, size: f64) -> f64 {
    if size < 1.0 {
        value / number::rounded(size.recip())
    } else {
        value * size
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn units_are_read_as_products_of_symbols() {
        let cases = [
            ("N/mm^2", 1e6, [1, -2]),
            ("kNm/rad", 1e3, [1, 1]),
            ("Nmm", 1e-3, [1, 1]),
            ("kN/m³", 1e3, [1, -3]),
            ("kg/m3", 9.80665, [1, -3]),
            ("cm^4", 1e-8, [0, 4]),
            ("1/°F", 1.8, [0, 0]),
            ("KN/M", 1e3, [1, -1]),
            ("Millimeter", 1e-3, [0, 1]),
            ("tonf/m", 9806.65, [1, -1]),
        ];
        cases.into_iter().for_each(|(unit, size, powers)| {
            assert_eq!(super::parse(unit), Some((size, powers)), "{unit}");
        });
        assert_eq!(super::parse("furlong"), None);
    }
}
