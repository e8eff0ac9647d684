//! Reading the values of flags. An error is the end of a sentence, which clap starts with the flag
//! and its value.

use std::time::Duration;

use purlin::DVec3;
use purlin_analysis::internal::MESH_SIZES;
use serde_json::Value;

/// The units that a length may have, each with its size in metres. The first that fits is taken, so
/// `m` must come after `mm`, `cm`, `um` and `µm`.
const LENGTH_UNITS: [(&str, f64); 7] = [
    ("mm", 1e-3),
    ("cm", 1e-2),
    ("um", 1e-6),
    ("µm", 1e-6),
    ("m", 1.0),
    ("in", 0.0254),
    ("ft", 0.3048),
];
/// The least tolerance, in metres. Points that are closer than this are the same point anyway.
const LEAST_TOLERANCE: f64 = 1e-6;
/// What still counts as the least tolerance, in metres, since a change of unit can round down.
const NEARLY_LEAST_TOLERANCE: f64 = 0.999_999e-6;

/// A value for a parameter of a Rhai script.
#[derive(Clone)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) value: Value,
}

/// A load case, and what its loads are multiplied by.
#[derive(Clone)]
pub(crate) struct FactoredCase {
    pub(crate) name: String,
    pub(crate) factor: f64,
}

/// A finite number, with or without spaces around it.
fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(format!("\"{text}\" is not a number")),
    }
}

/// A length above zero such as `5mm`, in metres. A number without a unit is in metres already.
fn length(text: &str) -> Result<f64, String> {
    let with_unit = LENGTH_UNITS
        .into_iter()
        .find_map(|(unit, size)| Some((text.trim().strip_suffix(unit)?, size)));
    let (digits, unit_size) = with_unit.unwrap_or((text, 1.0));
    let metres = number(digits)? * unit_size;
    if metres > 0.0 {
        Ok(metres)
    } else {
        Err("it must be above zero".into())
    }
}

/// A length of at least 1 µm and less than 1 m, in metres.
pub(crate) fn tolerance(text: &str) -> Result<f64, String> {
    let metres = length(text)?;
    if !(NEARLY_LEAST_TOLERANCE..1.0).contains(&metres) {
        let reason =
            "it must be at least 0.001mm and less than 1m; a number without a unit is in metres";
        return Err(reason.into());
    }
    Ok(metres.max(LEAST_TOLERANCE))
}

/// A length that the solver takes as the side of a shell element, in metres. [`MESH_SIZES`] runs
/// from 1 mm up to, but not including, 1,000,000 m.
pub(crate) fn mesh_size(text: &str) -> Result<f64, String> {
    let metres = length(text)?;
    if !MESH_SIZES.contains(&metres) {
        return Err("it must be from 1mm to 1000000m".into());
    }
    Ok(metres)
}

/// A number of seconds that is not negative.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(number(text)?).map_err(|error| error.to_string())
}

/// `NAME=VALUE`. The value is JSON if it can be read so, and otherwise text.
pub(crate) fn parameter(text: &str) -> Result<Parameter, String> {
    let Some((name, value)) = text.split_once('=') else {
        return Err("it needs a name and a value, as in storeys=4".into());
    };
    Ok(Parameter {
        name: name.trim().into(),
        value: serde_json::from_str(value).unwrap_or_else(|_| value.into()),
    })
}

/// The names on each side of a movement joint, from text such as `S1,A*:S2,B*`.
pub(crate) fn joint(text: &str) -> Result<[Vec<String>; 2], String> {
    let Some((left, right)) = text.split_once(':') else {
        return Err("it needs the names on both sides, as in S1:S2".into());
    };
    let names = |side: &str| side.split(',').map(|name| name.trim().to_owned()).collect();
    Ok([names(left), names(right)])
}

/// `CASE=FACTOR`, or `CASE` alone for a factor of 1.
pub(crate) fn factored_case(text: &str) -> Result<FactoredCase, String> {
    let (name, factor) = match text.rsplit_once('=') {
        Some((name, factor)) => (name, number(factor)?),
        None => (text, 1.0),
    };
    Ok(FactoredCase {
        name: name.into(),
        factor,
    })
}

/// Three numbers with commas between them.
pub(crate) fn vector(text: &str) -> Result<DVec3, String> {
    let parts: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    match parts[..] {
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err("it needs three numbers, as in 1.5,0,0".into()),
    }
}
