//! StructuralCurveMemberVarying. Its first span is aligned with the member's own section, and each
//! other one with the end of the span before it.

use glam::DVec2;
use purlin_core::internal::tidy;
use purlin_core::{Entity, Handle, Result, RowRole, Store, Transaction, View};
use purlin_structure::internal::ProfileInternals;
use purlin_structure::{CurveMember, MaterialProfile, PlacementPoint, Profile, Segment, Segments};

use super::member::PLACEMENTS;
use super::section;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::{Known, Reader, label};
use crate::writer::Writer;

#[derive(Clone)]
pub(crate) struct Span {
    share: f64,
    sections: [Handle<MaterialProfile>; 2],
    alignment: PlacementPoint,
}

pub(super) fn read(_: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let (name, mut spans) = (row.need_text(&NAME)?, Vec::new());
    if known.varying.contains_key(&*name) {
        return Err(row.bad(&NAME, "is also the name of an earlier row").into());
    }
    let mut numbers = [row.numbers_of(&SPAN_SECTIONS), row.numbers_of(&SPAN)].concat();
    numbers.sort_unstable();
    numbers.dedup();
    for number in numbers {
        let (col, names) = (
            SPAN_SECTIONS.nth(number),
            row.need_text(SPAN_SECTIONS.nth(number))?,
        );
        let sections = match (known.lookup(row, col, &names), names.split_once([',', ';'])) {
            (Err(_), Some((from, to))) => [
                known.lookup(row, col, from.trim())?,
                known.lookup(row, col, to.trim())?,
            ],
            (only, _) => [only?; 2],
        };
        let alignment = known.convention.sided(
            row.choice(SPAN_ALIGNMENT.nth(number), PLACEMENTS)?
                .unwrap_or_default(),
        );
        spans.push(Span {
            share: row.need_number(SPAN.nth(number))?,
            sections,
            alignment,
        });
    }
    let total: f64 = spans.iter().map(|span| span.share).sum();
    if (total - 1.0).abs() > 0.011 || spans.iter().any(|span| span.share <= 0.0) {
        return Err(row
            .bad(
                SPAN.nth(1),
                format!("and the other spans must be above zero and add up to 1, not {total}"),
            )
            .into());
    }
    if (total - 1.0).abs() > 1e-9 {
        row.assume(
            SPAN.nth(1),
            format!("the spans add up to {total}, and are scaled to add up to 1"),
        );
    }
    spans.iter_mut().for_each(|span| span.share /= total);
    if let Some(label) = label(row) {
        known
            .varying
            .entry(name.into())
            .or_insert((spans, label, false));
    }
    Ok(None)
}

pub(super) fn apply(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
    member: Handle<CurveMember>,
) -> Result<()> {
    let Some(name) = row.text(&ARBITRARY) else {
        return Ok(());
    };
    let found = known.varying.get_mut(&*name).ok_or_else(|| {
        row.bad(
            &ARBITRARY,
            "is not a row of StructuralCurveMemberVarying that could be read: the member has its \
             own section throughout",
        )
        .into()
    });
    let Some((spans, label, used)) = row.spare(&ARBITRARY, found) else {
        return Ok(());
    };
    let (store, own) = (tx.store(), tx.get(member)?);
    let point = |section: Handle<MaterialProfile>, point| {
        store.get(section).ok()?.profile.point(point, own.mirrored)
    };
    let mut all = Segments::new([]);
    for (index, span) in spans.iter().enumerate() {
        let (reached, before) = (
            all.segments.last().map_or(0.0, |last| last.until),
            all.segments.last(),
        );
        let mut segment = Segment::new(
            if index + 1 == spans.len() {
                1.0
            } else {
                tidy(reached + span.share)
            },
            span.sections[0],
            span.sections[1],
        );
        segment.alignment = span.alignment;
        let shift = |before: &Segment| {
            let between =
                |section| Some(point(section, span.alignment)? - point(section, before.alignment)?);
            Some(
                before.shift
                    + if before.alignment == span.alignment {
                        DVec2::ZERO
                    } else {
                        between(before.sections[1])? - between(own.section?)?
                    },
            )
        };
        segment.shift = before.map_or(Some(DVec2::ZERO), shift).unwrap_or_else(|| {
            row.assume(
                &ARBITRARY,
                "the shapes of the sections are not known, so each span is aligned with the \
                 member's own section",
            );
            DVec2::ZERO
        });
        all.segments.push(segment);
    }
    (all.label, *used) = (Some(label.clone()), true);
    tx.set(member, all)
}

/// A definition that no member uses stays as it is.
pub(super) fn carry_unused(reader: &mut Reader) -> Result<()> {
    for (table, index) in reader.rows(&VARYING) {
        let name = Row::new(table, &table.lines[index])
            .peek(&NAME)
            .unwrap_or_default();
        if reader
            .known
            .varying
            .remove(&*name)
            .is_some_and(|(.., used)| !used)
        {
            reader.carry(table, index, RowRole::Other)?;
        }
    }
    Ok(())
}

/// The profile at each end of a segment, and where its centroid is from that of the member's own
/// section.
fn ends(
    store: Store<'_>,
    member: &CurveMember,
    segment: &Segment,
) -> Result<[(Profile, Option<DVec2>); 2]> {
    let (from, to) = (
        store.get(segment.sections[0])?,
        store.get(segment.sections[1])?,
    );
    let own = member
        .section
        .map(|section| store.get(section))
        .transpose()?
        .unwrap_or(from);
    Ok(segment
        .blend
        .map(|blend| from.profile.blend(&to.profile, blend))
        .map(|profile| {
            let aligned = |profile: &Profile| profile.point(segment.alignment, member.mirrored);
            let centroid = aligned(&own.profile)
                .zip(aligned(&profile))
                .map(|(own, here)| own + segment.shift - here);
            (profile, centroid)
        }))
}

/// Writes the member's segments, and returns the shift of the first, which SAF must have as an
/// eccentricity.
pub(super) fn write<'w>(
    w: &mut Writer<'w>,
    member_row: &mut Out,
    member: View<'w, CurveMember>,
) -> Result<DVec2> {
    let Some(all) = member.aspect::<Segments>() else {
        return Ok(DVec2::ZERO);
    };
    let (mirror, mut cells, mut before) = (
        member.mirrored != w.convention.mirrored,
        Vec::new(),
        None::<(Profile, Option<DVec2>)>,
    );
    for (from, segment) in all.iter() {
        let [start, end] = ends(w.store, &member, segment)?;
        let is_level = |alignment: &PlacementPoint| {
            let place = |(profile, centroid): &(Profile, Option<DVec2>)| {
                Some((*centroid)? + profile.point(*alignment, member.mirrored)?)
            };
            let places = [before.as_ref().unwrap_or(&start), &start, &end].map(place);
            let first = before.is_some() || *alignment == segment.alignment;
            first
                && places.iter().all(|other| {
                    other
                        .zip(places[0])
                        .map_or(*alignment == segment.alignment, |(a, b)| {
                            a.distance(b) < 1e-9
                        })
                })
        };
        let legal = PLACEMENTS.iter().map(|(_, point)| *point);
        let alignment = legal
            .clone()
            .filter(|point| *point == segment.alignment)
            .chain(legal)
            .find(is_level)
            .unwrap_or_else(|| {
                w.losses
                    .lose_behaviour("this alignment of the segments of a member", member);
                PlacementPoint::Centroid
            });
        let [a, b] = [0, 1].map(|end| {
            section::name_for(
                w,
                segment.sections,
                (segment.blend[end], end == 0),
                mirror,
                member.entity(),
            )
        });
        let (a, b) = (a?, b?);
        cells.push((
            if a == b { a } else { format!("{a},{b}") },
            tidy(segment.until - from),
            w.convention.sided(alignment),
        ));
        before = Some(end);
    }
    let key = format!(
        "{:?} {cells:?}",
        all.label.as_ref().map(|label| &label.name)
    );
    if !w.extras.contains_key(&key) {
        let mut out = w.labelled(&VARYING, all.label.as_ref(), "AD");
        for (number, (sections, share, alignment)) in (1..).zip(cells) {
            out.text(SPAN_SECTIONS.nth(number), sections)
                .plain(SPAN.nth(number), share)
                .choice(SPAN_ALIGNMENT.nth(number), PLACEMENTS, alignment);
        }
        w.extras
            .insert(key.clone(), out.written(&NAME).unwrap_or_default().into());
        w.push_labelled(&VARYING, out);
    }
    member_row.text(&ARBITRARY, &w.extras[&key]);
    Ok(all
        .segments
        .first()
        .map_or(DVec2::ZERO, |first| first.shift))
}
