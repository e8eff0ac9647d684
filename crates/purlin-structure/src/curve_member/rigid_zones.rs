//! The ends of a curve member that do not deform.

use std::ops::Range;

use bevy_ecs::component::Component;
use purlin_core::internal::round_fraction;
use purlin_core::{Context, Follow, Measure, Mirror, Piece, Resize, Result};
use serde::{Deserialize, Serialize};

use super::warn_of_too_little_room;
use crate::value::{fraction, require};

/// The stretches at the ends of a curve member that do not deform, as fractions of its length.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
pub struct RigidZones {
    /// From the start.
    pub start: f64,
    /// From the end.
    pub end: f64,
}

/// On a curve member: what its [`RigidZones`] keep when it gets longer or shorter. Without this,
/// they keep their fractions.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[component(immutable)]
#[non_exhaustive]
pub enum ZoneMeasure {
    /// Each zone keeps its length.
    Lengths,
}

impl Follow for ZoneMeasure {
    /// The zones of the merged member are lengths if those of any part were.
    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        Ok(parts.iter().find_map(|(_, measure)| *measure))
    }
}

/// Fractions of a length that differ by less than this differ only by rounding.
const SLACK: f64 = 1e-9;

impl RigidZones {
    /// The parts of these zones that lie on one piece of the member, as fractions of the piece's
    /// length. The zone at the end gets no more than the zone at the start leaves.
    fn on_piece(&self, piece: &Piece) -> Self {
        // `to_piece` turns a fraction of the member into a fraction of the piece, which is below 0
        // before the piece and above 1 beyond it.
        let within_piece = |zone: f64| if zone < SLACK { 0.0 } else { zone.min(1.0) };
        let start = within_piece(piece.to_piece(self.start));
        let end_zone_begins = piece.to_piece(1.0 - self.end);
        // `round_fraction` rounds to 15 places, so that 1 − (1 − 0.3) is 0.3 again.
        let end = within_piece(round_fraction(1.0 - end_zone_begins));
        Self {
            start,
            end: end.min(round_fraction(1.0 - start)),
        }
    }

    /// The stretch that deforms, as fractions of the length from the start. `None` if all is rigid.
    fn flexible_stretch(&self) -> Option<Range<f64>> {
        (self.start + self.end < 1.0 - SLACK).then_some(self.start..1.0 - self.end)
    }
}

impl Follow for RigidZones {
    fn validate(&self) -> Result<()> {
        fraction("a rigid zone", self.start)?;
        fraction("a rigid zone", self.end)?;
        let sum = self.start + self.end;
        require(
            sum <= 1.0 + SLACK,
            "the sum of the rigid zones",
            sum,
            "at most 1",
        )
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        let zones = self.on_piece(piece);
        let has_any = zones != Self::default();
        Ok(has_any.then_some(zones))
    }

    /// The stretches of the parts that deform must make one stretch of the whole, without a gap.
    /// The parts are in order and already run the way of the whole. A part without rigid zones
    /// deforms all along.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let mut flexible: Vec<Range<f64>> = Vec::new();
        for (part, zones) in parts {
            if let Some(stretch) = zones.unwrap_or_default().flexible_stretch() {
                // `to_whole` turns a fraction of the part into a fraction of the merged member.
                flexible.push(part.to_whole(stretch.start)..part.to_whole(stretch.end));
            }
        }
        let mut neighbours = flexible.array_windows();
        if neighbours.any(|[before, after]| after.start - before.end > SLACK) {
            let reason = "the rigid zone between them would be lost";
            return Err(cx.cannot_merge(parts, reason).into());
        }
        Ok(Some(match (flexible.first(), flexible.last()) {
            (Some(first), Some(last)) => Self {
                start: first.start,
                end: round_fraction(1.0 - last.end),
            },
            // All of it is rigid.
            _ => Self {
                start: 1.0,
                end: 0.0,
            },
        }))
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(None)
    }

    /// Zones that are lengths keep them, as long as the member has room for both.
    fn resized(&self, resize: Resize, cx: &mut Context) -> Result<Option<Self>> {
        if cx.tx.store().cast::<ZoneMeasure>(cx.entity()).is_none() {
            return Ok(None);
        }
        let zones = Self {
            start: resize.fraction(self.start, Measure::FromStart),
            end: resize.fraction(self.end, Measure::FromStart),
        };
        if zones.validate().is_err() {
            warn_of_too_little_room("rigid zones", resize, cx);
            return Ok(None);
        }
        Ok(Some(zones))
    }

    fn reverse(&self, _: &mut Context) -> Result<Self> {
        Ok(Self {
            start: self.end,
            end: self.start,
        })
    }
}
