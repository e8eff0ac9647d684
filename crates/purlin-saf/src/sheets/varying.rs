//! StructuralCurveMemberVarying. Its first span is aligned with the member's own section, and each
//! other one with the end of the span before it.
//!
//! A `Segment` ends at the fraction `until` of its member. `Profile::point` leads from a section's
//! centroid to a point of it along S and T, and is `None` if that needs a shape that is not known.
//! `sided` swaps left and right if the file's sections are mirrored.

use std::sync::Arc;

use glam::DVec2;
use purlin_core::internal::round_fraction;
use purlin_core::{Entity, Handle, Label, Result, RowRole, Store, Transaction, View};
use purlin_structure::internal::ProfileInternals;
use purlin_structure::{CurveMember, MaterialProfile, PlacementPoint, Profile, Segment, Segments};

use super::member::PLACEMENTS;
use super::section;
use super::section::TaperPlace;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{ARBITRARY, NAME, SPAN, SPAN_ALIGNMENT, SPAN_SECTIONS, VARYING};
use crate::reader::{Reader, label};
use crate::registry::Registry;
use crate::writer::Writer;

/// The shares of the spans may miss 1 by this much, a little over one hundredth, and are then
/// scaled.
const MAX_SHORTFALL: f64 = 0.011;
/// Shares that miss 1 by no more than this are scaled without a word.
const ROUNDING_SHORTFALL: f64 = 1e-9;
/// Points of two sections that are nearer than this, in m, are aligned.
const ALIGNED: f64 = 1e-9;

/// A row of the sheet, which any number of members may name.
pub(crate) struct VaryingDefinition {
    spans: Vec<VaryingSpan>,
    label: Arc<Label>,
    /// Whether a member has named it.
    is_used: bool,
}

/// One stretch of a member with a constant or a tapering section.
struct VaryingSpan {
    /// Its share of the member's length.
    share: f64,
    /// At its start and at its end.
    sections: [Handle<MaterialProfile>; 2],
    /// The point of the section that stays in line.
    alignment: PlacementPoint,
}

/// Reads the cells with one number. Cross sections names one section, or two with a comma or a
/// semicolon between them.
fn read_span(registry: &Registry, row: &Row, number: usize) -> Result<VaryingSpan> {
    let col = SPAN_SECTIONS.nth(number);
    let names = row.need_text(col)?;
    let sections = match registry.lookup(row, col, &names) {
        Ok(only) => [only; 2],
        Err(error) => {
            let (from, to) = names.split_once([',', ';']).ok_or(error)?;
            [
                registry.lookup(row, col, from.trim())?,
                registry.lookup(row, col, to.trim())?,
            ]
        }
    };
    let alignment = row.choice(SPAN_ALIGNMENT.nth(number), PLACEMENTS)?;
    Ok(VaryingSpan {
        share: row.need_number(SPAN.nth(number))?,
        sections,
        // An empty alignment means the centroid.
        alignment: registry.convention.sided(alignment.unwrap_or_default()),
    })
}

/// Scales the shares to add up to 1. It is an error if they are far from that, or if one is not
/// above zero.
fn normalise_shares(row: &Row, spans: &mut [VaryingSpan]) -> Result<()> {
    let total: f64 = spans.iter().map(|span| span.share).sum();
    if (total - 1.0).abs() > MAX_SHORTFALL || spans.iter().any(|span| span.share <= 0.0) {
        let complaint =
            format!("and the other spans must be above zero and add up to 1, not {total}");
        return Err(row.bad(SPAN.nth(1), complaint).into());
    }
    if (total - 1.0).abs() > ROUNDING_SHORTFALL {
        let message = format!("the spans add up to {total}, and are scaled to add up to 1");
        row.assume(SPAN.nth(1), message);
    }
    for span in spans {
        span.share /= total;
    }
    Ok(())
}

/// Notes a definition for the members that will name it. It adds no element.
pub(super) fn read(
    _: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let name = row.need_text(&NAME)?;
    if registry.varying.contains_key(&*name) {
        return Err(row.bad(&NAME, "is also the name of an earlier row").into());
    }
    // Only this row's filled cells count, so it may have fewer spans than the sheet has columns.
    let mut numbers = [row.numbers_of(&SPAN_SECTIONS), row.numbers_of(&SPAN)].concat();
    numbers.sort_unstable();
    numbers.dedup();
    let mut spans: Vec<VaryingSpan> = numbers
        .into_iter()
        .map(|number| read_span(registry, row, number))
        .collect::<Result<_>>()?;
    normalise_shares(row, &mut spans)?;
    // There is always a label, since the row has a name.
    if let Some(label) = label(row) {
        let definition = VaryingDefinition {
            spans,
            label,
            is_used: false,
        };
        registry.varying.insert(name.into(), definition);
    }
    Ok(None)
}

/// The shift along S and T that aligns a segment with the end of the one before it, by the point
/// `alignment`. `None` if that needs the shape of a section that has none.
///
/// A segment's shift leads from its alignment point in the member's own section to the same point
/// in the segment's section. Let step(section) be the vector from the previous alignment point to
/// the new one. Then shift = previous shift + step(last section of the previous segment) −
/// step(member's own section).
fn shift_after(
    store: Store<'_>,
    member: &CurveMember,
    before: &Segment,
    alignment: PlacementPoint,
) -> Option<DVec2> {
    let step_in = |section: Handle<MaterialProfile>| {
        let profile = &store.get(section).ok()?.value().profile;
        let new_point = profile.point(alignment, member.mirrored)?;
        let old_point = profile.point(before.alignment, member.mirrored)?;
        Some(new_point - old_point)
    };
    let growth = if before.alignment == alignment {
        DVec2::ZERO
    } else {
        step_in(before.sections[1])? - step_in(member.section?)?
    };
    Some(before.shift + growth)
}

/// Gives a member the segments of the definition that its row names, if it names one.
pub(super) fn apply(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
    member: Handle<CurveMember>,
) -> Result<()> {
    let Some(name) = row.text(&ARBITRARY) else {
        return Ok(());
    };
    let found = registry.varying.get_mut(&*name).ok_or_else(|| {
        let complaint = "is not a row of StructuralCurveMemberVarying that could be read: the \
                         member has its own section throughout";
        row.bad(&ARBITRARY, complaint).into()
    });
    // The error is reported and the cell is carried along, but the member stays.
    let Some(definition) = row.tolerate(&ARBITRARY, found) else {
        return Ok(());
    };
    let curve_member = tx.get(member)?;
    let mut segments = Segments::new([]);
    for (index, span) in definition.spans.iter().enumerate() {
        let before = segments.segments.last();
        let reached = before.map_or(0.0, |before| before.until);
        let is_last = index + 1 == definition.spans.len();
        let until = if is_last {
            1.0
        } else {
            round_fraction(reached + span.share)
        };
        let mut segment = Segment::new(until, span.sections[0], span.sections[1]);
        segment.alignment = span.alignment;
        let shift = match before {
            Some(before) => shift_after(tx.store(), &curve_member, before, span.alignment),
            None => Some(DVec2::ZERO),
        };
        if shift.is_none() {
            row.assume(
                &ARBITRARY,
                "the shapes of the sections are not known, so each span is aligned with the \
                 member's own section",
            );
        }
        segment.shift = shift.unwrap_or(DVec2::ZERO);
        segments.segments.push(segment);
    }
    segments.label = Some(definition.label.clone());
    definition.is_used = true;
    tx.set(member, segments)
}

/// Carries the definitions that no member uses along as they are.
pub(super) fn carry_unused(reader: &mut Reader) -> Result<()> {
    for (table, index) in reader.rows(&VARYING) {
        let name = Row::new(table, index).peek(&NAME).unwrap_or_default();
        if let Some(definition) = reader.registry.varying.remove(&*name)
            && !definition.is_used
        {
            reader.carry(table, index, RowRole::Other)?;
        }
    }
    Ok(())
}

/// The section at one end of a segment.
struct SegmentEnd {
    profile: Profile,
    /// Where its centroid is from that of the member's own section, along S and T. `None` if that
    /// needs a shape that is not known.
    centroid: Option<DVec2>,
}

impl SegmentEnd {
    /// The start and the end of a segment.
    fn both(store: Store<'_>, member: &CurveMember, segment: &Segment) -> Result<[Self; 2]> {
        let from = store.get(segment.sections[0])?;
        let to = store.get(segment.sections[1])?;
        let reference = match member.section {
            Some(section) => store.get(section)?,
            None => from,
        };
        let aligned_point = |profile: &Profile| profile.point(segment.alignment, member.mirrored);
        // `blend` says how far each end is from the first section towards the second, from 0 to 1.
        Ok(segment.blend.map(|blend| {
            let profile = from.profile.blend(&to.profile, blend);
            let centroid = match (aligned_point(&reference.profile), aligned_point(&profile)) {
                (Some(in_reference), Some(here)) => Some(in_reference + segment.shift - here),
                _ => None,
            };
            Self { profile, centroid }
        }))
    }

    /// Where a point of this section is from the centroid of the member's own.
    fn place_of(&self, point: PlacementPoint, member: &CurveMember) -> Option<DVec2> {
        Some(self.centroid? + self.profile.point(point, member.mirrored)?)
    }
}

/// One of SAF's alignments that is in line at both ends of a segment and at the end of the one
/// before it. The segment's own alignment is tried first. No other is accepted for the first
/// segment, or where a shape is not known. `None` if none fits.
fn alignment_for(
    member: &CurveMember,
    segment: &Segment,
    before: Option<&SegmentEnd>,
    [start, end]: [&SegmentEnd; 2],
) -> Option<PlacementPoint> {
    let fits = |alignment: &PlacementPoint| {
        let is_segments = *alignment == segment.alignment;
        let places =
            [before.unwrap_or(start), start, end].map(|end| end.place_of(*alignment, member));
        let is_in_line = |place: &Option<DVec2>| match (place, places[0]) {
            (Some(place), Some(first)) => place.distance(first) < ALIGNED,
            _ => is_segments,
        };
        (before.is_some() || is_segments) && places.iter().all(is_in_line)
    };
    let legal = PLACEMENTS.iter().map(|(_, point)| *point);
    let preferred = legal.clone().filter(|point| *point == segment.alignment);
    preferred.chain(legal).find(fits)
}

/// The cells of one span.
#[derive(Debug)]
struct SpanCells {
    sections: String,
    share: f64,
    alignment: PlacementPoint,
}

/// The cells for each of a member's segments. Sections that they need are written on the way.
fn span_cells(
    writer: &mut Writer,
    member: View<'_, CurveMember>,
    segments: &Segments,
) -> Result<Vec<SpanCells>> {
    let mut spans = Vec::new();
    let mut before = None;
    for (from, segment) in segments.iter() {
        let [start, end] = SegmentEnd::both(writer.store, &member, segment)?;
        let alignment = alignment_for(&member, segment, before.as_ref(), [&start, &end]);
        if alignment.is_none() {
            writer
                .losses
                .lose_behaviour("this alignment of the segments of a member", member);
        }
        let start_name = section::name_for(writer, TaperPlace::start_of(segment), member)?;
        let end_name = section::name_for(writer, TaperPlace::end_of(segment), member)?;
        spans.push(SpanCells {
            sections: if start_name == end_name {
                start_name
            } else {
                format!("{start_name},{end_name}")
            },
            share: round_fraction(segment.until - from),
            alignment: writer
                .convention
                .sided(alignment.unwrap_or(PlacementPoint::Centroid)),
        });
        before = Some(end);
    }
    Ok(spans)
}

/// Writes a member's segments, in a row that members with the same ones share. Returns the shift of
/// the first along S and T, which SAF must have as an eccentricity.
pub(super) fn write<'w>(
    writer: &mut Writer<'w>,
    member_row: &mut OutRow,
    member: View<'w, CurveMember>,
) -> Result<DVec2> {
    let Some(segments) = member.aspect::<Segments>() else {
        return Ok(DVec2::ZERO);
    };
    let spans = span_cells(writer, member, segments)?;
    let label = segments.label.as_ref();
    let key = format!("{:?} {spans:?}", label.map(|label| &label.name));
    // `extras` holds the names of the rows written so far, each by a text that says what it is.
    if !writer.extras.contains_key(&key) {
        let mut out = writer.labelled(&VARYING, label, "AD");
        for (number, span) in (1..).zip(spans) {
            out.text(SPAN_SECTIONS.nth(number), span.sections)
                .unitless(SPAN.nth(number), span.share)
                .choice(SPAN_ALIGNMENT.nth(number), PLACEMENTS, span.alignment);
        }
        let name = out.written(&NAME).unwrap_or_default().into();
        writer.extras.insert(key.clone(), name);
        writer.push_labelled(&VARYING, out);
    }
    member_row.text(&ARBITRARY, &writer.extras[&key]);
    Ok(segments
        .segments
        .first()
        .map_or(DVec2::ZERO, |first| first.shift))
}
