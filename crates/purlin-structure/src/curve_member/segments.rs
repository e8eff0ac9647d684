//! Curve members whose section changes along them.

use std::sync::Arc;

use bevy_ecs::component::Component;
use glam::DVec2;
use purlin_core::internal::{LabelInternals, is_default, round_fraction};
use purlin_core::{
    Context, Follow, Handle, Label, Links, Measure, Mirror, Piece, Resize, Result, Store,
};
use serde::{Deserialize, Serialize};

use super::offsets::mirror_about_t;
use super::{CurveMember, warn_of_too_little_room};
use crate::profile::{MaterialProfile, PlacementPoint};
use crate::value::{finite, fraction, require};

/// Blends that differ by less than this differ only by rounding.
const SAME_BLEND: f64 = 1e-9;
/// What a split leaves of a segment is only rounding if it is no longer than this fraction of the
/// piece, plus [`SLIVER_OF_MEMBER`].
const SLIVER_OF_PIECE: f64 = 1e-12;
/// The step to which fractions of a member's length are rounded.
const SLIVER_OF_MEMBER: f64 = 1e-15;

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
    /// How far the section is from the first to the second, from 0 to 1, at the segment's own start
    /// and end. A split narrows this range, and so needs no new section.
    #[serde(default = "whole_taper", skip_serializing_if = "is_whole_taper")]
    pub blend: [f64; 2],
    /// The point of the changing section that stays on the same point of the member's own section.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alignment: PlacementPoint,
    /// A further shift of that point, along S and T.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift: DVec2,
    /// What its end keeps when the member gets longer or shorter.
    #[serde(default, skip_serializing_if = "is_default")]
    pub measure: Measure,
}

/// The blend of a segment that runs all the way from its first section to its second.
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
            measure: Measure::Fraction,
        }
    }

    /// Whether its two sections have the same material, or both have none. A section that is not in
    /// the model counts as having none.
    pub(crate) fn is_of_one_material(&self, store: Store<'_>) -> bool {
        let [first, second] = self
            .sections
            .map(|section| store.get(section).ok()?.material);
        first == second
    }

    fn is_constant(&self) -> bool {
        self.sections[0] == self.sections[1]
    }

    /// This segment, which starts at the fraction `from`, lengthened to take in the next. `None`
    /// unless the next has the same sections, alignment and shift, and either carries on the same
    /// taper or is constant.
    fn continued_by(&self, from: f64, next: &Self) -> Option<Self> {
        let is_alike = self.sections == next.sections
            && self.alignment == next.alignment
            && self.shift == next.shift;
        let [start_blend, blend_before_joint] = self.blend;
        let [blend_after_joint, end_blend] = next.blend;
        let whole = Self {
            until: next.until,
            measure: next.measure,
            blend: [start_blend, end_blend],
            ..self.clone()
        };
        let blend_at_joint = whole.blend_at((self.until - from) / (next.until - from));
        let is_one_taper = (blend_before_joint - blend_at_joint).abs() < SAME_BLEND
            && (blend_after_joint - blend_at_joint).abs() < SAME_BLEND;
        (is_alike && (is_one_taper || next.is_constant())).then_some(whole)
    }

    /// The part of this segment that lies on one piece of its member, with `until` as a fraction of
    /// the piece. `None` if at most a sliver lies there. `from`, where the segment starts, and the
    /// piece's span are fractions of the whole member.
    fn on_piece(&self, from: f64, piece: &Piece) -> Option<Self> {
        let start = from.max(piece.span.start);
        let end = self.until.min(piece.span.end);
        // `share` is the piece's length as a fraction of the member's.
        let is_on_piece = end - start > SLIVER_OF_PIECE * piece.share() + SLIVER_OF_MEMBER;
        if !is_on_piece {
            return None;
        }
        let blend = if self.is_constant() {
            whole_taper()
        } else {
            [start, end].map(|fraction| self.blend_at((fraction - from) / (self.until - from)))
        };
        Some(Self {
            until: piece.to_piece(end),
            blend,
            ..self.clone()
        })
    }

    /// This segment, which starts at the fraction `from`, once its member is turned end for end.
    /// S turns round then, so left and right change places.
    fn reversed(&self, from: f64, store: Store<'_>) -> Self {
        let [start_blend, end_blend] = self.blend;
        let mut reversed = Self {
            until: round_fraction(1.0 - from),
            sections: self.sections,
            blend: [end_blend, start_blend],
            alignment: self.alignment.mirrored(),
            shift: mirror_about_t(self.shift),
            measure: Measure::Fraction,
        };
        // The first section gives the material, so the two change places only if that is the same.
        if self.is_of_one_material(store) {
            reversed.sections.reverse();
            reversed.blend = reversed.blend.map(|blend| round_fraction(1.0 - blend));
        }
        reversed
    }
}

/// What Purlin's other crates need of a [`Segment`], and hosts do not.
pub trait SegmentInternals {
    /// How far it is from its first section to its second, from 0 to 1, at a fraction of its own
    /// length.
    fn blend_at(&self, fraction: f64) -> f64;
}

impl SegmentInternals for Segment {
    fn blend_at(&self, fraction: f64) -> f64 {
        // `round_fraction` rounds to 15 places, so that 1 − (1 − 0.3) is 0.3 again.
        let [start, end] = self.blend;
        round_fraction(start + (end - start) * fraction).clamp(0.0, 1.0)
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
        let ends = self.segments.iter().map(|segment| segment.until);
        let starts = [0.0].into_iter().chain(ends);
        starts.zip(&self.segments)
    }

    /// Adds a segment, or lengthens the last one if the new one only continues it.
    fn continue_with(&mut self, next: Segment) {
        // Where the last segment starts. If there is none yet, this is not used.
        let from = self.iter().last().map_or(0.0, |(from, _)| from);
        if let Some(last) = self.segments.last_mut()
            && let Some(longer) = last.continued_by(from, &next)
        {
            *last = longer;
        } else {
            self.segments.push(next);
        }
    }
}

impl Follow for Segments {
    fn links(&mut self, links: &mut Links) {
        for segment in &mut self.segments {
            for section in &mut segment.sections {
                links.uses(section);
            }
        }
    }

    fn validate(&self) -> Result<()> {
        for (from, segment) in self.iter() {
            require(
                segment.until > from,
                "the end of a segment",
                segment.until,
                "beyond that of the one before",
            )?;
            for blend in segment.blend {
                fraction("a blend", blend)?;
            }
            finite("a shift", segment.shift.to_array())?;
        }
        if let Some(label) = &self.label {
            label.validate()?;
        }
        // An empty list counts as ending at 0, and so is refused.
        let end = self.segments.last().map_or(0.0, |segment| segment.until);
        require(end == 1.0, "the end of the last segment", end, "1")
    }

    fn split(&self, piece: &Piece, _: &mut Context) -> Result<Option<Self>> {
        let mut segments: Vec<Segment> = self
            .iter()
            .filter_map(|(from, segment)| segment.on_piece(from, piece))
            .collect();
        // Rounding, or a sliver that is left out, may leave the last one just short of the end.
        if let Some(last) = segments.last_mut() {
            last.until = 1.0;
        }
        Ok(Some(Self {
            segments,
            label: self.label.clone(),
        }))
    }

    /// The segments of the parts follow one another, under the first label that any has. A part
    /// without segments counts as one segment of its own section. The parts are in order and
    /// already run the way of the whole.
    fn merge(parts: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let label = parts
            .iter()
            .find_map(|(_, aspect)| aspect.as_ref()?.label.clone());
        let mut whole = Self {
            segments: Vec::new(),
            label,
        };
        for (part, aspect) in parts {
            let section = cx.tx.get::<CurveMember>(Handle::new(part.entity))?.section;
            let segments = match (aspect, section) {
                (Some(aspect), _) => aspect.segments.clone(),
                (None, Some(section)) => vec![Segment::new(1.0, section, section)],
                (None, None) => return Err(cx.cannot_merge(parts, "one has no section").into()),
            };
            // `to_whole` turns a fraction of the part into a fraction of the merged member.
            for segment in segments {
                whole.continue_with(Segment {
                    until: part.to_whole(segment.until),
                    ..segment
                });
            }
        }
        Ok(Some(whole))
    }

    fn mirrored(&self, _: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        let mut image = self.clone();
        for segment in &mut image.segments {
            segment.alignment = segment.alignment.mirrored();
            segment.shift = mirror_about_t(segment.shift);
        }
        Ok(Some(image))
    }

    /// Segments that end at lengths keep them, as long as that leaves room for every segment.
    fn resized(&self, resize: Resize, cx: &mut Context) -> Result<Option<Self>> {
        let mut resized = self.clone();
        if let [inner @ .., _last] = &mut resized.segments[..] {
            for segment in inner {
                segment.until = resize.fraction(segment.until, segment.measure);
            }
        }
        if resized.validate().is_err() {
            warn_of_too_little_room("segments", resize, cx);
            return Ok(None);
        }
        Ok(Some(resized))
    }

    /// The label holds the name and the id of a row of a file, and a copy has neither.
    fn copied(&self, _: &mut Context) -> Result<Option<Self>> {
        Ok(Some(Self::new(self.segments.clone())))
    }

    fn reverse(&self, cx: &mut Context) -> Result<Self> {
        let mut segments: Vec<Segment> = self
            .iter()
            .map(|(from, segment)| segment.reversed(from, cx.tx.store()))
            .collect();
        // Each segment now ends where it started, which is where the one before it ended.
        for (reversed, before) in segments.iter_mut().skip(1).zip(&self.segments) {
            reversed.measure = before.measure.reversed();
        }
        segments.reverse();
        Ok(Self {
            segments,
            label: self.label.clone(),
        })
    }
}
