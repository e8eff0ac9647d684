//! Whether a position along a curve is a share of its length, or a length from one of its ends.

use serde::{Deserialize, Serialize};

use crate::piece::round_fraction;

/// What a position along a curve keeps when the curve gets longer or shorter. The position itself
/// is always held as a fraction of the present length, from the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Measure {
    /// Its share of the length.
    #[default]
    Fraction,
    /// Its distance from the start.
    FromStart,
    /// Its distance from the end.
    FromEnd,
}

impl Measure {
    /// A position that is given in this measure, as a fraction from the start of a curve of this
    /// length. It is below 0 or above 1 if the position is beyond the curve.
    pub fn fraction(self, position: f64, length: f64) -> f64 {
        match self {
            Self::Fraction => position,
            Self::FromStart => round_fraction(position / length),
            Self::FromEnd => round_fraction(1.0 - position / length),
        }
    }

    /// The position in this measure that is at a fraction from the start of a curve of this length.
    pub fn position(self, fraction: f64, length: f64) -> f64 {
        match self {
            Self::Fraction => fraction,
            Self::FromStart => fraction * length,
            Self::FromEnd => (1.0 - fraction) * length,
        }
    }

    /// The measure from the same end of a curve that has been turned end for end.
    pub fn reversed(self) -> Self {
        match self {
            Self::Fraction => Self::Fraction,
            Self::FromStart => Self::FromEnd,
            Self::FromEnd => Self::FromStart,
        }
    }
}

/// A change of the length of a curve, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resize {
    /// The length that it had.
    pub before: f64,
    /// The length that it has.
    pub after: f64,
}

impl Resize {
    /// A change from one length to another.
    pub fn new(before: f64, after: f64) -> Self {
        Self { before, after }
    }

    /// Where a position that was at a fraction of the old length is now, as a fraction of the new
    /// length. It is below 0 or above 1 if the curve no longer reaches it.
    pub fn fraction(self, fraction: f64, measure: Measure) -> f64 {
        measure.fraction(measure.position(fraction, self.before), self.after)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_is_kept_from_its_own_end() {
        // The place is 1 m from the start and 3 m from the end, and the curve grows to 8 m.
        let doubled = Resize::new(4.0, 8.0);
        assert_eq!(doubled.fraction(0.25, Measure::Fraction), 0.25);
        assert_eq!(doubled.fraction(0.25, Measure::FromStart), 1.0 / 8.0);
        assert_eq!(doubled.fraction(0.25, Measure::FromEnd), 5.0 / 8.0);
    }
}
