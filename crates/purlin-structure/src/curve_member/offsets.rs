//! How far a curve member's section lies from its Wire.

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::{Context, Follow, Mirror, Piece, Result, SAME_POINT};
use serde::{Deserialize, Serialize};

use crate::value::finite;

/// Offsets that differ by no more than this, 1 nm, are the same.
const SAME_OFFSET: f64 = 1e-3 * SAME_POINT;

/// How far a curve member's placement point lies from its Wire, along S and T. It changes linearly
/// along the member.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
pub struct Offsets {
    /// At the start.
    pub start: DVec2,
    /// At the end.
    pub end: DVec2,
}

impl Offsets {
    /// The same offset all along.
    pub fn uniform(offset: impl Into<DVec2>) -> Self {
        let offset = offset.into();
        Self {
            start: offset,
            end: offset,
        }
    }

    /// The offset at a fraction of the length.
    pub fn at(&self, fraction: f64) -> DVec2 {
        // At the end, the interpolation could be out by rounding.
        if fraction == 1.0 {
            self.end
        } else {
            self.start + (self.end - self.start) * fraction
        }
    }

    /// The offsets of a member that is merged from these parts: from the start of the first to the
    /// end of the last. It is refused unless every part lies on that line. A part without offsets
    /// has zeros.
    ///
    /// The parts are in order and already run the way of the whole. The span of each is where it
    /// lies, as fractions of the whole length.
    fn joined(parts: &[(Piece, Option<Self>)], cx: &Context) -> Result<Self> {
        let offsets_of = |(_, offsets): &(Piece, Option<Self>)| offsets.unwrap_or_default();
        let whole = Self {
            start: parts.first().map(offsets_of).unwrap_or_default().start,
            end: parts.last().map(offsets_of).unwrap_or_default().end,
        };
        for (part, offsets) in parts {
            let offsets = offsets.unwrap_or_default();
            let start_gap = offsets.start - whole.at(part.span.start);
            let end_gap = offsets.end - whole.at(part.span.end);
            let is_on_line = start_gap.length() <= SAME_OFFSET && end_gap.length() <= SAME_OFFSET;
            if !is_on_line {
                let reason = "their offsets do not lie on one line";
                return Err(cx.cannot_merge(parts, reason).into());
            }
        }
        Ok(whole)
    }
}

/// The mirror image about T of an offset whose x is along S and y along T. It subtracts x from zero
/// because negating would turn a zero into a negative zero.
pub(super) fn mirror_about_t(offset: DVec2) -> DVec2 {
    offset.with_x(0.0 - offset.x)
}

impl Follow for Offsets {
    fn validate(&self) -> Result<()> {
        finite("an offset", self.start.to_array())?;
        finite("an offset", self.end.to_array())
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        // The span is where the piece lies, as fractions of the member's length.
        Ok(Some(Self {
            start: self.at(piece.span.start),
            end: self.at(piece.span.end),
        }))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        Self::joined(parts, cx).map(Some)
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            start: mirror_about_t(self.start),
            end: mirror_about_t(self.end),
        }))
    }

    fn reverse(&self, _: &mut Context) -> Result<Self> {
        // The ends change places, and S turns round while T stays.
        Ok(Self {
            start: mirror_about_t(self.end),
            end: mirror_about_t(self.start),
        })
    }
}

/// Offsets that only place the drawn body of a member, and have no effect on forces.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct PhysicalOffsets(pub Offsets);

impl Follow for PhysicalOffsets {
    fn validate(&self) -> Result<()> {
        self.0.validate()
    }

    fn split(&self, piece: &Piece, cx: &mut Context) -> Result<Option<Self>> {
        Ok(self.0.split(piece, cx)?.map(Self))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let parts: Vec<_> = parts
            .iter()
            .map(|(part, physical)| (part.clone(), physical.map(|Self(offsets)| offsets)))
            .collect();
        Ok(Some(Self(Offsets::joined(&parts, cx)?)))
    }

    fn mirrored(&self, mirror: &Mirror, cx: &mut Context) -> Result<Option<Self>> {
        Ok(self.0.mirrored(mirror, cx)?.map(Self))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        self.0.reverse(cx).map(Self)
    }
}
