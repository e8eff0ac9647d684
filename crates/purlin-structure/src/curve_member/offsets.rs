use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::{Context, Follow, Piece, Result, SAME_POINT};
use serde::{Deserialize, Serialize};

use crate::value::finite;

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
        if fraction == 1.0 {
            self.end
        } else {
            self.start + (self.end - self.start) * fraction
        }
    }

    fn joined(parts: &[(Piece, Option<Self>)], cx: &Context) -> Result<Self> {
        let own = |index: usize| parts.get(index).and_then(|part| part.1).unwrap_or_default();
        let whole = Self {
            start: own(0).start,
            end: own(parts.len().saturating_sub(1)).end,
        };
        let fits = |(index, (part, _)): (usize, &(Piece, _))| {
            let gaps = [
                own(index).start - whole.at(part.span.start),
                own(index).end - whole.at(part.span.end),
            ];
            gaps.iter().all(|gap| gap.length() <= 1e-3 * SAME_POINT)
        };
        if parts.iter().enumerate().all(fits) {
            return Ok(whole);
        }
        Err(cx
            .cannot_merge(parts, "their offsets do not lie on one line")
            .into())
    }
}

/// The mirror image about T, without a negative zero.
pub(crate) fn across(offset: DVec2) -> DVec2 {
    offset.with_x(0.0 - offset.x)
}

impl Follow for Offsets {
    fn validate(&self) -> Result<()> {
        finite(
            "an offset",
            [self.start, self.end]
                .into_iter()
                .flat_map(|offset| offset.to_array()),
        )
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self {
            start: self.at(piece.span.start),
            end: self.at(piece.span.end),
        }))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        Self::joined(parts, cx).map(Some)
    }

    fn reverse(&self, _: &mut Context) -> Result<Self> {
        Ok(Self {
            start: across(self.end),
            end: across(self.start),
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
            .map(|(part, value)| (part.clone(), value.map(|value| value.0)))
            .collect();
        Offsets::joined(&parts, cx).map(|whole| Some(Self(whole)))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        self.0.reverse(cx).map(Self)
    }
}
