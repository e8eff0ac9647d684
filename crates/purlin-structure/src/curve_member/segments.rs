use std::sync::Arc;

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{LabelInternals, is_default, tidy};
use purlin_core::{Context, Follow, Handle, Label, Links, Piece, Result, Store};
use serde::{Deserialize, Serialize};

use super::offsets::across;
use crate::value::{finite, fraction, require};
use crate::{CurveMember, MaterialProfile, PlacementPoint};

/// One stretch of a curve member, with a constant or a linearly changing section.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    /// The fraction of the member's length at which it ends. It starts where the one before it
    /// ends.
    pub until: f64,
    /// The sections that it tapers between: the same one twice if it is constant. It is of the
    /// first one's material.
    pub sections: [Handle<MaterialProfile>; 2],
    /// How far from the first section to the second it is at its own start and end. A split
    /// narrows this from 0 and 1, and so needs no new section.
    #[serde(default = "whole_taper", skip_serializing_if = "is_whole_taper")]
    pub blend: [f64; 2],
    /// The point of the changing section that stays on the same point of the member's own section.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alignment: PlacementPoint,
    /// A further shift of that point, along S and T.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift: DVec2,
}

fn whole_taper() -> [f64; 2] {
    [0.0, 1.0]
}

fn is_whole_taper(blend: &[f64; 2]) -> bool {
    *blend == whole_taper()
}

impl Segment {
    /// A stretch that ends at `until`, and changes from one section to another about their
    /// centroids.
    pub fn new(until: f64, from: Handle<MaterialProfile>, to: Handle<MaterialProfile>) -> Self {
        Self {
            until,
            sections: [from, to],
            blend: whole_taper(),
            alignment: PlacementPoint::Centroid,
            shift: DVec2::ZERO,
        }
    }

    pub(crate) fn is_of_one_material(&self, store: Store<'_>) -> bool {
        let [first, second] = self
            .sections
            .map(|section| store.get(section).ok().and_then(|own| own.material));
        first == second
    }

    fn is_constant(&self) -> bool {
        self.sections[0] == self.sections[1]
    }
}

/// What Purlin's other crates need of a [`Segment`], and hosts do not.
pub trait SegmentInternals {
    /// The blend at a fraction of this segment's own length.
    fn blend_at(&self, fraction: f64) -> f64;
}

impl SegmentInternals for Segment {
    fn blend_at(&self, fraction: f64) -> f64 {
        tidy(self.blend[0] + (self.blend[1] - self.blend[0]) * fraction).clamp(0.0, 1.0)
    }
}

/// The sections of a tapered, haunched or stepped curve member. They take the place of its own
/// section, which still fixes where its placement point is.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segments {
    /// The segments in order. The last ends at 1.
    pub segments: Vec<Segment>,
    /// What a file called them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<Arc<Label>>,
}

const SLACK: f64 = 1e-9;

impl Segments {
    /// These segments.
    pub fn new(segments: impl IntoIterator<Item = Segment>) -> Self {
        Self {
            segments: segments.into_iter().collect(),
            label: None,
        }
    }

    /// One taper from end to end.
    pub fn tapered(start: Handle<MaterialProfile>, end: Handle<MaterialProfile>) -> Self {
        Self::new([Segment::new(1.0, start, end)])
    }

    /// Each segment with the fraction at which it starts.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &Segment)> {
        [0.0]
            .into_iter()
            .chain(self.segments.iter().map(|segment| segment.until))
            .zip(&self.segments)
    }

    /// Adds a segment, or lengthens the last one if the new one only continues it.
    fn continue_with(&mut self, next: Segment) {
        let from = self.iter().last().map_or(0.0, |(from, _)| from);
        if let Some(last) = self.segments.last_mut() {
            let whole = Segment {
                until: next.until,
                blend: [last.blend[0], next.blend[1]],
                ..last.clone()
            };
            let joint = whole.blend_at((last.until - from) / (next.until - from));
            let smooth = [last.blend[1], next.blend[0]]
                .iter()
                .all(|blend| (blend - joint).abs() < SLACK);
            if (smooth || next.is_constant())
                && whole
                    == (Segment {
                        blend: whole.blend,
                        ..next.clone()
                    })
            {
                *last = whole;
                return;
            }
        }
        self.segments.push(next);
    }
}

impl Follow for Segments {
    fn links(&mut self, links: &mut Links) {
        self.segments
            .iter_mut()
            .flat_map(|segment| &mut segment.sections)
            .for_each(|section| links.uses(section));
    }

    fn validate(&self) -> Result<()> {
        for (from, segment) in self.iter() {
            require(
                segment.until > from,
                "the end of a segment",
                segment.until,
                "beyond that of the one before",
            )?;
            segment
                .blend
                .iter()
                .try_for_each(|blend| fraction("a blend", *blend))?;
            finite("a shift", segment.shift.to_array())?;
        }
        let end = self.segments.last().map_or(0.0, |segment| segment.until);
        self.label.iter().try_for_each(|label| label.validate())?;
        require(end == 1.0, "the end of the last segment", end, "1")
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        let mut share = Self {
            segments: Vec::new(),
            label: self.label.clone(),
        };
        for (from, segment) in self.iter() {
            let [start, end] = [
                from.max(piece.span.start),
                segment.until.min(piece.span.end),
            ];
            if end - start > 1e-12 * piece.share() + 1e-15 {
                let blend =
                    [start, end].map(|at| segment.blend_at((at - from) / (segment.until - from)));
                let blend = if segment.is_constant() {
                    whole_taper()
                } else {
                    blend
                };
                share.segments.push(Segment {
                    until: piece.to_piece(end),
                    blend,
                    ..segment.clone()
                });
            }
        }
        share
            .segments
            .last_mut()
            .into_iter()
            .for_each(|last| last.until = 1.0);
        Ok(Some(share))
    }

    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let label = parts
            .iter()
            .find_map(|(_, own)| own.as_ref()?.label.clone());
        let mut whole = Self {
            segments: Vec::new(),
            label,
        };
        for (part, own) in parts {
            let section = cx.tx.get::<CurveMember>(Handle::new(part.entity))?.section;
            let own = own
                .clone()
                .or_else(|| section.map(|section| Self::tapered(section, section)));
            for segment in own
                .ok_or_else(|| cx.cannot_merge(parts, "one has no section"))?
                .segments
            {
                whole.continue_with(Segment {
                    until: part.to_whole(segment.until),
                    ..segment
                });
            }
        }
        Ok(Some(whole))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        let turn = |(from, segment): (f64, &Segment)| {
            let ([first, second], [start, end]) = (segment.sections, segment.blend);
            let (sections, blend) = match segment.is_of_one_material(cx.tx.store()) {
                true => ([second, first], [end, start].map(|blend| tidy(1.0 - blend))),
                false => ([first, second], [end, start]),
            };
            let (alignment, shift) = (segment.alignment.mirrored(), across(segment.shift));
            Segment {
                until: tidy(1.0 - from),
                sections,
                blend,
                alignment,
                shift,
            }
        };
        let mut segments: Vec<Segment> = self.iter().map(turn).collect();
        segments.reverse();
        Ok(Self {
            segments,
            label: self.label.clone(),
        })
    }
}
