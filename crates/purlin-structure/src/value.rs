//! Refusing numbers that are wrong in themselves.

use glam::DVec3;
use purlin_core::{Finding, Result, codes};

/// Beyond this, products of a few values overflow. No quantity of a structure comes near it in SI.
const LARGEST: f64 = 1e30;

/// Refuses a value unless `ok`, with a message that ends "must be …".
pub fn require(ok: bool, what: &str, value: impl std::fmt::Debug, must_be: &str) -> Result<()> {
    if ok {
        Ok(())
    } else {
        Err(Finding::error(
            codes::BAD_VALUE,
            format!("{what} is {value:?}, but must be {must_be}"),
        )
        .into())
    }
}

/// Refuses a number that is not finite.
pub fn finite(what: &str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    values
        .into_iter()
        .try_for_each(|value| require(value.abs() < LARGEST, what, value, "finite"))
}

/// Refuses a number that is not finite and above zero.
pub fn positive(what: &str, value: f64) -> Result<()> {
    require(
        value > 0.0 && value < LARGEST,
        what,
        value,
        "finite and above zero",
    )
}

/// Refuses a number outside 0 to 1.
pub fn fraction(what: &str, value: f64) -> Result<()> {
    require(
        (0.0..=1.0).contains(&value),
        what,
        value,
        "a fraction from 0 to 1",
    )
}

/// Refuses a vector that is zero or not finite.
pub fn direction(what: &str, vector: DVec3) -> Result<()> {
    require(
        vector.try_normalize().is_some(),
        what,
        vector.to_array(),
        "finite and not zero",
    )
}
