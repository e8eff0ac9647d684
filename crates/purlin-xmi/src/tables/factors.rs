//! The stiffness modifiers of curve and surface members.

use purlin_core::{Result, codes};

use crate::attributes::{Attribute, WEIGHT_FACTORS};
use crate::row::Row;
use crate::writer::Draft;

/// The factors in some cells, with 1 for one that is zero or not set. Those on mass and weight are
/// carried along, with a warning if they would have an effect.
pub(super) fn read<const N: usize>(
    row: &Row,
    attributes: &'static [Attribute; N],
) -> Result<[f64; N]> {
    for attribute in &WEIGHT_FACTORS {
        if row
            .number_unless_zero(attribute)
            .is_some_and(|factor| factor != 1.0)
        {
            row.warn(
                attribute,
                codes::NOT_MODELLED,
                "a factor on mass or weight is not modelled, and is carried along",
            );
        }
        // Reading a cell makes it the element's. This undoes that, so that it stays as written.
        row.carry_along(attribute);
    }
    let mut factors = [1.0; N];
    for (factor, attribute) in factors.iter_mut().zip(attributes) {
        let stated = row.number_or_zero(attribute)?;
        if stated != 0.0 {
            *factor = stated;
        }
    }
    Ok(factors)
}

/// Sets a cell for each factor. A factor of 1 says nothing.
pub(super) fn write(draft: &mut Draft, attributes: &'static [Attribute], factors: &[f64]) {
    for (attribute, &factor) in attributes.iter().zip(factors) {
        draft.number(attribute, factor).implied(factor == 1.0);
    }
}
