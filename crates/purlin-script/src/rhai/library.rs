//! The functions and constants of scripts that need no model.

use rhai::packages::{Package, StandardPackage};
use rhai::{Dynamic, Engine, EvalAltResult, FLOAT, INT, ImmutableString, Module, Position};

use super::sandbox::{MAX_TEXT, Outcome};
use crate::notation::FIXITIES;

/// The name of each unit, and its size in SI.
pub(super) const UNITS: [(&str, f64); 16] = [
    ("m", 1.0),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("inch", 0.0254),
    ("ft", 0.3048),
    ("deg", std::f64::consts::PI / 180.0),
    ("kN", 1e3),
    ("MN", 1e6),
    ("kNm", 1e3),
    ("kPa", 1e3),
    ("MPa", 1e6),
    ("GPa", 1e9),
    ("lbf", 4.448_221_615_260_5),
    ("kip", 4_448.221_615_260_5),
    ("psf", 4.448_221_615_260_5 / (0.3048 * 0.3048)),
    ("ksi", 4_448.221_615_260_5 / (0.0254 * 0.0254)),
];

/// Adds Rhai's standard functions, with safer ones in place of a few, and the units and fixities.
pub(super) fn add_library(engine: &mut Engine) -> Outcome<()> {
    engine.register_global_module(StandardPackage::new().as_shared_module());
    add_units(engine);

    // Rhai looks for other operators than its own only when its fast ones are off.
    engine.set_fast_operators(false);
    engine.register_fn("/", divide);
    engine.register_fn("/=", divide_in_place);

    engine.register_fn("replace", replace);
    engine.register_fn(
        "replace",
        |text: &mut ImmutableString, old: char, new: &str| replace(text, &old.to_string(), new),
    );
    // A script that slept could not be stopped at its limit of time.
    engine.register_fn("sleep", |_: INT| ());
    engine.register_fn("sleep", |_: FLOAT| ());

    let mut constants = Module::new();
    for (name, fixities) in FIXITIES {
        constants.set_var(name, rhai::serde::to_dynamic(fixities)?);
    }
    engine.register_global_module(constants.into());
    Ok(())
}

/// Adds each unit as a function and as a property of numbers: `mm(5)` and `5.mm` are both 0.005.
fn add_units(engine: &mut Engine) {
    for (name, size) in UNITS {
        engine
            .register_fn(name, move |amount: INT| amount as FLOAT * size)
            .register_get(name, move |amount: &mut INT| *amount as FLOAT * size)
            .register_fn(name, move |amount: FLOAT| amount * size)
            .register_get(name, move |amount: &mut FLOAT| *amount * size);
    }
}

/// The quotient of two whole numbers, which is whole only if it is exact. So 7 / 2 is 3.5: a span
/// cut down to whole metres would be a silently wrong value. Dividing by zero gives an infinity or
/// NaN, as it does for real numbers.
fn divide(dividend: INT, divisor: INT) -> Dynamic {
    if dividend.checked_rem(divisor) == Some(0) {
        Dynamic::from(dividend / divisor)
    } else {
        Dynamic::from(dividend as FLOAT / divisor as FLOAT)
    }
}

/// `/=` for whole numbers. The variable cannot change its type, so an inexact quotient is refused.
fn divide_in_place(variable: &mut INT, divisor: INT) -> Outcome<()> {
    let Ok(quotient) = divide(*variable, divisor).as_int() else {
        return Err("this would drop a fraction: write a = a / b".into());
    };
    *variable = quotient;
    Ok(())
}

/// Replaces every `old` in a text, unless the replacements alone would be too much text. Rhai's own
/// would build the result before looking at its size.
fn replace(text: &mut ImmutableString, old: &str, new: &str) -> Outcome<()> {
    if text.matches(old).count().saturating_mul(new.len()) > MAX_TEXT {
        return Err(EvalAltResult::ErrorDataTooLarge("text".into(), Position::NONE).into());
    }
    *text = text.replace(old, new).into();
    Ok(())
}
