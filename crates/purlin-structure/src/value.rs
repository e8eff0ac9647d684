//! Refusing numbers that are wrong in themselves. A `subject` names the number at the start of the
//! message, as in "the depth".

use std::fmt::Debug;

use glam::DVec3;
use purlin_core::{Finding, Result, codes};

/// Beyond this, products of a few values overflow. No quantity of a structure comes near it in SI.
const LARGEST: f64 = 1e30;

/// Refuses a value unless `is_valid`, with the message "`subject` is `value`, but must be
/// `must_be`".
pub fn require(is_valid: bool, subject: &str, value: impl Debug, must_be: &str) -> Result<()> {
    if is_valid {
        return Ok(());
    }
    let message = format!("{subject} is {value:?}, but must be {must_be}");
    Err(Finding::error(codes::BAD_VALUE, message).into())
}

/// Refuses the first number that is not finite, or is so large that it might as well not be.
pub fn finite(subject: &str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    for value in values {
        require(value.abs() < LARGEST, subject, value, "finite")?;
    }
    Ok(())
}

/// Refuses a number that is not finite and above zero.
pub fn positive(subject: &str, value: f64) -> Result<()> {
    let is_positive = value > 0.0 && value < LARGEST;
    require(is_positive, subject, value, "finite and above zero")
}

/// Refuses a number outside 0 to 1.
pub fn fraction(subject: &str, value: f64) -> Result<()> {
    let is_fraction = (0.0..=1.0).contains(&value);
    require(is_fraction, subject, value, "a fraction from 0 to 1")
}

/// Refuses a vector that is zero or not finite.
pub fn direction(subject: &str, vector: DVec3) -> Result<()> {
    let has_direction = vector.try_normalize().is_some();
    require(
        has_direction,
        subject,
        vector.to_array(),
        "finite and not zero",
    )
}
