use bevy_ecs::component::Component;
use purlin_core::internal::tidy;
use purlin_core::{Context, Follow, Piece, Result};
use serde::{Deserialize, Serialize};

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

const SLACK: f64 = 1e-9;

impl RigidZones {
    fn share(&self, piece: &Piece) -> Self {
        let snap = |zone: f64| if zone < SLACK { 0.0 } else { zone.min(1.0) };
        let start = snap(piece.to_piece(self.start));
        Self {
            start,
            end: snap(tidy(1.0 - piece.to_piece(1.0 - self.end))).min(tidy(1.0 - start)),
        }
    }

    /// The stretch that deforms, as fractions. `None` if all is rigid.
    fn flexible(&self) -> Option<[f64; 2]> {
        (self.start + self.end < 1.0 - SLACK).then_some([self.start, 1.0 - self.end])
    }
}

impl Follow for RigidZones {
    fn validate(&self) -> Result<()> {
        fraction("a rigid zone", self.start).and(fraction("a rigid zone", self.end))?;
        require(
            self.start + self.end <= 1.0 + SLACK,
            "the sum of the rigid zones",
            self.start + self.end,
            "at most 1",
        )
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(self.share(piece)).filter(|share| *share != Self::default()))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let in_whole = |(part, zones): &(Piece, Option<Self>)| {
            Some(
                zones
                    .unwrap_or_default()
                    .flexible()?
                    .map(|at| part.to_whole(at)),
            )
        };
        let flexible: Vec<[f64; 2]> = parts.iter().filter_map(in_whole).collect();
        if flexible
            .array_windows()
            .any(|[before, after]| after[0] - before[1] > SLACK)
        {
            return Err(cx
                .cannot_merge(parts, "the rigid zone between them would be lost")
                .into());
        }
        Ok(Some(match (flexible.first(), flexible.last()) {
            (Some(first), Some(last)) => Self {
                start: first[0],
                end: tidy(1.0 - last[1]),
            },
            _ => Self {
                start: 1.0,
                end: 0.0,
            },
        }))
    }

    fn reverse(&self, _: &mut Context) -> Result<Self> {
        Ok(Self {
            start: self.end,
            end: self.start,
        })
    }
}
