//! From a row to a curve member.

use glam::{DVec2, DVec3};
use purlin_core::{
    Axes, Chain, Curve, Entity, Finding, Fixities, Fixity, Handle, ReleaseAspect, ReleaseAt,
    Releases, Result, SAME_POINT, Transaction, View, Wire, codes,
};
use purlin_structure::internal::{ProfileShapeInternals, default_orientation};
use purlin_structure::{
    CurveMember, CurveMemberClass, Offsets, RigidZones, SectionFactors, ZoneMeasure,
};

use super::{
    CLASSES, END_CELLS, END_WORDS, EndCells, FREEDOM_WORDS, START_CELLS, SYSTEM_LINES,
    flip_if_z_down, flip_in_columns,
};
use crate::attributes::{
    AXIS_X, AXIS_Y, AXIS_Z, BEGIN_X, CURVE_TYPE, END_X, LENGTH, NODES, RADIUS, SECTION,
    SECTION_FACTORS, SEGMENTS, SYSTEM_LINE,
};
use crate::context::Context;
use crate::row::Row;
use crate::tables::{factors, path, storey};

/// A stated local x agrees with the nodes if the cosine between them is at least this, which is
/// within about 8°.
const ALIGNED_COSINE: f64 = 0.99;

/// A brace is horizontal if the sine of its slope is below this, which is about 6°.
const LEVEL_SINE: f64 = 0.1;

/// The fraction by which the stated length of a curved member may be off without a finding.
const LENGTH_TOLERANCE: f64 = 0.01;

/// Adds the member of a row, with its offsets, rigid zones, releases, factors and storey.
pub(in crate::tables) fn read(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
) -> Result<Entity> {
    let edges = path::read(tx, context, row, &SEGMENTS)?.add_edges(tx)?;
    let wire = tx.add(Wire::new(edges))?;
    let chain = tx.get(wire)?.path().chain()?;
    let up = tx.store().structure()?.up.vector();
    // `SAME_POINT` is 1 µm, within which two points are one.
    if chain.length() <= SAME_POINT {
        return Err(row.bad(&NODES, "gives a member of no length").into());
    }
    let mut member = CurveMember::new(wire, read_orientation(context, row, up, &chain)?);
    // A section that cannot be found is reported and its cell carried along, but the member stays.
    member.section = row.tolerate(&SECTION, context.optional_element(row, &SECTION));
    member.class = read_class(row, up, &chain);
    // An empty cell gives the default, which is the centroid.
    let system_line = row.choice(&SYSTEM_LINE, SYSTEM_LINES)?.unwrap_or_default();
    // Top and bottom are exchanged in an upright member of a file whose z points down.
    member.placement = flip_in_columns(system_line, context.z_down, up, &chain);
    check_stated_length(row, &chain);
    let member = tx.add(member)?.entity();

    read_offsets(tx, context, row, member, chain.length())?;
    read_releases(tx, row, member)?;
    let factors = SectionFactors::from_array(factors::read(row, &SECTION_FACTORS)?);
    if factors != SectionFactors::default() {
        tx.set(member, factors)?;
    }
    storey::assign(tx, context, row, member)?;
    check_local_x(context, row, tx.get(Handle::new(member))?, &chain)?;
    Ok(member)
}

/// Whether a member would be the same if its nodes ran the other way, apart from its loads.
fn is_alike_both_ways(member: View<'_, CurveMember>) -> bool {
    let offsets = member.aspect::<Offsets>().copied().unwrap_or_default();
    let zones = member.aspect::<RigidZones>().copied().unwrap_or_default();
    let held = [ReleaseAt::Start, ReleaseAt::End]
        .map(|end| Some(member.aspect::<Releases>()?.at(end)?.fixities));
    let is_centred = match member
        .section
        .and_then(|section| member.store().get(section).ok())
    {
        Some(section) => {
            let point = section.profile.point(member.placement, false);
            section
                .profile
                .shape
                .as_ref()
                .is_none_or(|shape| shape.is_symmetric())
                && point.is_none_or(|point| point.x.abs() <= SAME_POINT)
        }
        None => true,
    };
    is_centred
        && offsets.start == offsets.end
        && offsets.start.x == 0.0
        && zones.start == zones.end
        && held[0] == held[1]
}

/// Notes if the stated local x of a straight member is not the direction of its nodes. That is no
/// warning if it is just the reverse, and the member is alike both ways. A load that depends on the
/// sense then draws one.
fn check_local_x(
    context: &Context,
    row: &Row,
    member: View<'_, CurveMember>,
    chain: &Chain,
) -> Result<()> {
    let Some(local_x) = row.vector(&AXIS_X)?.and_then(DVec3::try_normalize) else {
        return Ok(());
    };
    let cosine = local_x.dot(chain.tangent_at(0.0));
    // A chain has at least one curve.
    if cosine >= ALIGNED_COSINE || !chain.curves()[0].is_line() {
        return Ok(());
    }
    if cosine <= -ALIGNED_COSINE && is_alike_both_ways(member) {
        let message =
            "this runs against the nodes, which give local x; the member is alike both ways";
        row.note(&AXIS_X, Finding::info(codes::ASSUMED, message));
        context
            .reversed_members
            .borrow_mut()
            .insert(member.entity());
    } else {
        row.assume(
            &AXIS_X,
            "this is not the direction of the nodes, which is taken as local x",
        );
    }
    Ok(())
}

/// The unit vector to the top of the section at the member's start. It is local z made square to
/// the member, or else x × y, and reversed in a file whose z points down. The nodes give x. Without
/// a usable y or z it is up, or for an upright member the first level axis of the model.
fn read_orientation(context: &Context, row: &Row, up: DVec3, chain: &Chain) -> Result<DVec3> {
    let local_y = row.vector(&AXIS_Y)?;
    let local_z = row.vector(&AXIS_Z)?;
    let along = chain.tangent_at(0.0);
    // A chain has at least one curve.
    let first_curve = &chain.curves()[0];
    // `Axes::new(r, t)` makes `t` square to `r`, and gives `None` if they are parallel or zero.
    let file_axes = local_z
        .and_then(|local_z| Axes::new(along, local_z))
        .or_else(|| Axes::new(along, along.cross(local_y?)));
    if let Some(file_axes) = file_axes {
        let sign = if context.z_down { -1.0 } else { 1.0 };
        // Adding zero takes the sign off a zero.
        return Ok(file_axes.t() * sign + 0.0);
    }
    let top = default_orientation(up, first_curve);
    let message = format!(
        "the cells give no direction across the member: the top of the section is taken to point \
         along {top:.3}"
    );
    row.assume(&AXIS_Z, message);
    Ok(top)
}

/// XMI has one word for bracing, so the slope at the start tells whether it is horizontal.
fn read_class(row: &Row, up: DVec3, chain: &Chain) -> CurveMemberClass {
    match row.class(&CURVE_TYPE, CLASSES) {
        CurveMemberClass::VerticalBrace if chain.tangent_at(0.0).dot(up).abs() < LEVEL_SINE => {
            CurveMemberClass::HorizontalBrace
        }
        class => class,
    }
}

/// Notes where the Length of a member that is curved, or has a radius, differs from the length of
/// its path.
fn check_stated_length(row: &Row, chain: &Chain) {
    let is_curved =
        row.number_unless_zero(&RADIUS).is_some() || !chain.curves().iter().all(Curve::is_line);
    row.mark_used(&LENGTH);
    if is_curved
        && let Some(stated) = row.number_unless_zero(&LENGTH)
        && (stated / chain.length() - 1.0).abs() > LENGTH_TOLERANCE
    {
        let message = format!(
            "the nodes and segments give {:.3} m, and they count",
            chain.length()
        );
        row.assume(&LENGTH, message);
    }
}

/// The offset of one end along R, S and T, in metres.
fn read_offset(context: &Context, row: &Row, cells: &EndCells) -> Result<DVec3> {
    let [x, y, z] = cells.offsets;
    let in_file_axes = DVec3::new(
        row.number_or_zero(x)?,
        row.number_or_zero(y)?,
        row.number_or_zero(z)?,
    );
    // Local x, y and z are R, S and T, or R, -S and -T where the file's z points down.
    Ok(flip_if_z_down(context.z_down, in_file_axes))
}

/// Gives a member its offsets along S and T. Offsets along R become rigid zones, as fractions of
/// its `length`. Such an offset points into the member if it is positive at the start or negative
/// at the end; one of the other sign is taken to do so too, with a finding.
fn read_offsets(
    tx: &mut Transaction,
    context: &Context,
    row: &Row,
    member: Entity,
    length: f64,
) -> Result<()> {
    let start = read_offset(context, row, &START_CELLS)?;
    let end = read_offset(context, row, &END_CELLS)?;
    let across = Offsets {
        start: DVec2::new(start.y, start.z),
        end: DVec2::new(end.y, end.z),
    };
    if across != Offsets::default() {
        tx.set(member, across)?;
    }
    if start.x == 0.0 && end.x == 0.0 {
        return Ok(());
    }
    let message = "this offset is taken to point into the member, and to be a rigid zone";
    if start.x < 0.0 {
        row.assume(&BEGIN_X, message);
    } else if end.x > 0.0 {
        row.assume(&END_X, message);
    }
    let zones = RigidZones {
        start: start.x.abs() / length,
        end: end.x.abs() / length,
    };
    tx.set(member, zones)?;
    tx.set(member, ZoneMeasure::Lengths)
}

/// Gives a member a release at each end that is not wholly fixed.
fn read_releases(tx: &mut Transaction, row: &Row, member: Entity) -> Result<()> {
    let start = read_end_fixities(row, &START_CELLS)?;
    let end = read_end_fixities(row, &END_CELLS)?;
    if start == Fixities::FIXED && end == Fixities::FIXED {
        return Ok(());
    }
    let releases: Releases = [(ReleaseAt::Start, start), (ReleaseAt::End, end)]
        .into_iter()
        .filter(|(_, held)| *held != Fixities::FIXED)
        .map(|(at, held)| ReleaseAspect::new(at, held))
        .collect();
    tx.set(member, releases)
}

/// How one end is held: as its one word or six letters say, or else fixed. A word for a single
/// freedom wins over both.
///
/// The letters, the cells for single freedoms and the array of a `Fixities` have one order: along
/// x, y and z, and then about them. Every word means fixed or released, and none is one-sided, so
/// it makes no difference whether the file's z points down.
fn read_end_fixities(row: &Row, cells: &EndCells) -> Result<Fixities> {
    let mut held = match row.text(cells.fixity).as_deref().and_then(parse_letters) {
        Some(held) => held,
        None => row
            .choice(cells.fixity, END_WORDS)?
            .unwrap_or(Fixities::FIXED)
            .to_array(),
    };
    for (fixity, attribute) in held.iter_mut().zip(cells.freedoms) {
        if let Some(stated) = row.choice(attribute, FREEDOM_WORDS)? {
            *fixity = stated;
        }
    }
    Ok(Fixities::from_array(held))
}

/// Six letters, F for fixed and R for released, along and then about x, y and z. `None` for any
/// other text.
fn parse_letters(text: &str) -> Option<[Fixity; 6]> {
    let fixity_of = |letter| match letter {
        'F' => Some(Fixity::Fixed),
        'R' => Some(Fixity::Released),
        _ => None,
    };
    let held: Vec<Fixity> = text.chars().map(fixity_of).collect::<Option<_>>()?;
    held.try_into().ok()
}
