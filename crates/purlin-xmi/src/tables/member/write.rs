//! From curve members to rows.

use glam::{DVec2, DVec3};
use purlin_core::{Fixities, Fixity, ReleaseAt, Releases, Result, View};
use purlin_exchange::word;
use purlin_structure::internal::ProfileShapeInternals;
use purlin_structure::{
    CurveMember, DefinedCurve, Offsets, PlacementPoint, RigidZones, SectionFactors, Segments,
};

use super::{
    CLASSES, END_CELLS, END_WORDS, FREEDOM_WORDS, START_CELLS, SYSTEM_LINES, flip_if_z_down,
    flip_in_columns,
};
use crate::attributes::{
    AXIS_X, AXIS_Y, AXIS_Z, CURVE_TYPE, CURVES, LENGTH, SECTION, SECTION_FACTORS, SEGMENTS,
    SYSTEM_LINE,
};
use crate::document::Layout;
use crate::tables::{factors, path, shapes, storey};
use crate::writer::{Draft, Writer};

/// Two placement points of a section are the same if they are nearer than this, in metres.
const SAME_PLACE: f64 = 1e-9;

/// Writes a row for each curve member.
pub(in crate::tables) fn write(writer: &mut Writer) -> Result<()> {
    let up = writer.store.structure()?.up.vector();
    for member in writer.store.all::<CurveMember>() {
        write_member(writer, member, up)?;
    }
    Ok(())
}

/// Writes the row of one member, with its axes as they are at its start. A tapered or stepped
/// member that has no section of its own is written with the first section of its first segment.
fn write_member(writer: &mut Writer, member: View<'_, CurveMember>, up: DVec3) -> Result<()> {
    let store = writer.store;
    let z_down = writer.form.z_down;
    let line = DefinedCurve::of(store, member)?;
    let first_section = || Some(member.aspect::<Segments>()?.segments.first()?.sections[0]);
    let section = member.section.or_else(first_section);

    let mut draft = writer.draft(&CURVES);
    draft
        .set(&SECTION, section.and_then(|section| writer.key(section)))
        .choice(&CURVE_TYPE, CLASSES, member.class);
    storey::write_assignment(writer, &mut draft, member.entity());
    path::write(
        writer,
        &mut draft,
        &store.get(member.wire)?.edges,
        &SEGMENTS,
    )?;
    let placement = placement_in_xmi(writer, member);
    // Top and bottom are exchanged in an upright member of a file whose z points down.
    let system_line = flip_in_columns(placement.point, z_down, up, &line.chain);
    draft
        .choice(&SYSTEM_LINE, SYSTEM_LINES, system_line)
        .number(&LENGTH, line.length());
    let axes = line.axes_at(0.0);
    // Local x, y and z are R, S and T, or R, -S and -T where the file's z points down.
    for (attribute, file_axis) in [&AXIS_X, &AXIS_Y, &AXIS_Z].into_iter().zip(DVec3::AXES) {
        draft.direction(attribute, axes.to_global(flip_if_z_down(z_down, file_axis)));
    }
    write_offsets(&mut draft, member, line.length(), placement.shift, z_down);
    write_releases(writer, &mut draft, member);
    // Without this aspect, every factor is 1.
    let factors = member
        .aspect::<SectionFactors>()
        .copied()
        .unwrap_or_default();
    factors::write(&mut draft, &SECTION_FACTORS, &factors.to_array());

    if word(CLASSES, &member.class).is_none() {
        writer.losses.lose("this class of member", member);
    }
    if member.mirrored
        && let Some(section) = line.section_at(0.0)
        && let Some(shape) = section.profile.shape
        && !shape.is_symmetric()
    {
        writer
            .losses
            .lose_behaviour("the mirroring of a section that is not symmetric", member);
    }
    writer.push(draft, member.entity(), "B");
    Ok(())
}

/// Where a section lies on its nodes, in terms that XMI has.
struct Placement {
    point: PlacementPoint,
    /// What is added to the offsets, along S and T, to make up for a point that XMI lacks.
    shift: DVec2,
}

/// The member's own placement point, or one at the same place that XMI has. Failing that it is the
/// centroid with a shift, and is reported.
fn placement_in_xmi(writer: &mut Writer, member: View<'_, CurveMember>) -> Placement {
    let profile = member
        .section
        .and_then(|section| writer.store.get(section).ok())
        .map(|section| &section.value().profile);
    // From the centroid, along S and T.
    let place_of = |point| profile?.point(point, member.mirrored);
    let true_place = place_of(member.placement);
    let is_at_true_place = |point: PlacementPoint| {
        place_of(point)
            .zip(true_place)
            .is_some_and(|(a, b)| a.distance(b) < SAME_PLACE)
    };
    // A shape that is not written has no points but its centroid.
    let loses_shape = profile
        .and_then(|profile| profile.shape.as_ref())
        .is_some_and(|shape| shapes::spell(shape).is_none());
    // `SYSTEM_LINES` pairs each word that XMI has with its placement point.
    let mut writable = SYSTEM_LINES
        .iter()
        .map(|(_, point)| *point)
        .filter(|point| !loses_shape || *point == PlacementPoint::Centroid);
    let same = writable.clone().find(|point| *point == member.placement);
    if let Some(point) = same.or_else(|| writable.find(|point| is_at_true_place(*point))) {
        return Placement {
            point,
            shift: DVec2::ZERO,
        };
    }
    if true_place.is_some() {
        writer.losses.convert(
            "a placement point that XMI lacks is written as an offset",
            member,
        );
    } else {
        writer.losses.lose_behaviour(
            "this placement point of a section whose shape is not known",
            member,
        );
    }
    Placement {
        point: PlacementPoint::Centroid,
        // With the true point on the nodes, the centroid lies at minus that point's place. If the
        // place is not known, there is no shift.
        shift: DVec2::ZERO - true_place.unwrap_or_default(),
    }
}

/// Sets the offsets of both ends in the file's local axes. Along x they are the rigid zones of a
/// member of this length, which point into it. Across it, `shift` is added to the member's own.
fn write_offsets(
    draft: &mut Draft,
    member: View<'_, CurveMember>,
    length: f64,
    shift: DVec2,
    z_down: bool,
) {
    // Without these aspects, the offsets and the zones are zero.
    let offsets = member.aspect::<Offsets>().copied().unwrap_or_default();
    let zones = member.aspect::<RigidZones>().copied().unwrap_or_default();
    for (cells, fraction_along, across) in [
        (&START_CELLS, zones.start, offsets.start),
        (&END_CELLS, -zones.end, offsets.end),
    ] {
        let offset = DVec3::new(
            fraction_along * length,
            across.x + shift.x,
            across.y + shift.y,
        );
        // Where the file's z points down, its local y and z are -S and -T.
        let in_file_axes = flip_if_z_down(z_down, offset);
        for (attribute, part) in cells.offsets.into_iter().zip(in_file_axes.to_array()) {
            draft.number(attribute, part);
        }
    }
}

/// Sets how both ends are held: with a word for each freedom in tables, and otherwise with one word
/// or six letters. A freedom that is not wholly released is written as fixed.
fn write_releases(writer: &mut Writer, draft: &mut Draft, member: View<'_, CurveMember>) {
    let releases = match member.aspect::<Releases>() {
        Some(Releases(releases)) => &releases[..],
        None => &[],
    };
    if releases
        .iter()
        .any(|release| !matches!(release.at, ReleaseAt::Start | ReleaseAt::End))
    {
        writer
            .losses
            .lose_behaviour("a release along a member or between its ends", member);
    }
    for (at, cells) in [
        (ReleaseAt::Start, &START_CELLS),
        (ReleaseAt::End, &END_CELLS),
    ] {
        let exact = releases
            .iter()
            .find(|release| release.at == at)
            .map_or(Fixities::FIXED, |release| release.fixities)
            .to_array();
        let held = exact.map(|fixity| match fixity {
            Fixity::Released => Fixity::Released,
            _ => Fixity::Fixed,
        });
        if held != exact {
            writer.losses.lose_behaviour(
                "a spring or a nonlinear law in a release, which is written as fixed",
                member,
            );
        }
        if writer.form.layout == Layout::Tables {
            for (attribute, fixity) in cells.freedoms.iter().zip(held) {
                draft.choice(attribute, FREEDOM_WORDS, fixity);
            }
        } else {
            draft
                .set(cells.fixity, spell_end(held))
                .implied(held == [Fixity::Fixed; 6]);
        }
    }
}

/// The word for an end that is held so, or else six letters: F for fixed and R for released.
fn spell_end(held: [Fixity; 6]) -> String {
    match word(END_WORDS, &Fixities::from_array(held)) {
        Some(word) => word.into(),
        None => held
            .iter()
            .map(|fixity| if *fixity == Fixity::Fixed { 'F' } else { 'R' })
            .collect(),
    }
}
