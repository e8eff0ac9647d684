//! Where the pieces of a split, or the parts of a merge, lie in the whole.

use std::ops::Range;

use bevy_ecs::entity::Entity;

/// One piece of a split element, or one part of a merged element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The piece or part.
    pub entity: Entity,
    /// Where it lies in the whole: fractions of the length of a curve, or a running share of the
    /// area of a surface. Parts that coincide each span 0 to 1.
    pub span: Range<f64>,
    /// Whether it runs against the whole.
    pub reversed: bool,
}

impl Piece {
    /// A piece that is the whole: a replacement, or one of several that coincide.
    pub fn whole(entity: impl Into<Entity>, reversed: bool) -> Self {
        Self {
            entity: entity.into(),
            span: 0.0..1.0,
            reversed,
        }
    }

    /// Pieces in a row, none of them reversed, each given as an entity and its length or area. The
    /// sizes must not add up to zero, or the spans are not numbers.
    pub fn in_a_row(sizes: &[(Entity, f64)]) -> Vec<Self> {
        let total: f64 = sizes.iter().map(|(_, size)| size).sum();
        let mut pieces = Vec::with_capacity(sizes.len());
        let mut reached = 0.0;
        for &(entity, size) in sizes {
            let start = reached / total;
            reached += size;
            pieces.push(Self {
                entity,
                span: start..reached / total,
                reversed: false,
            });
        }
        pieces
    }

    /// The fraction of the whole that this is.
    pub fn share(&self) -> f64 {
        self.span.end - self.span.start
    }

    /// A fraction of the whole as a fraction of this piece, both measured in the direction of the
    /// whole even if the piece is reversed. It is below 0 or above 1 if it lies beyond the piece.
    pub fn to_piece(&self, fraction: f64) -> f64 {
        round_fraction((fraction - self.span.start) / self.share())
    }

    /// A fraction of this piece as a fraction of the whole, both measured in the direction of the
    /// whole even if the piece is reversed.
    pub fn to_whole(&self, fraction: f64) -> f64 {
        round_fraction(self.span.start + fraction * self.share())
    }

    /// Whether it begins where the whole begins.
    pub fn is_first(&self) -> bool {
        self.span.start == 0.0
    }

    /// Whether it ends where the whole ends.
    pub fn is_last(&self) -> bool {
        self.span.end == 1.0
    }
}

/// Rounds a fraction to 15 places, so that 1 - (1 - 0.3) is 0.3 again, and a zero has no sign.
pub fn round_fraction(fraction: f64) -> f64 {
    const FIFTEEN_PLACES: f64 = 1e15;
    // Adding zero turns -0 into +0, and changes nothing else.
    (fraction * FIFTEEN_PLACES).round() / FIFTEEN_PLACES + 0.0
}
