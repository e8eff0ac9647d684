//! Hinges at the ends of members, and along the edges of surfaces.

use purlin_core::{Entity, Measure, ReleaseAspect, ReleaseAt, Releases, Result, Transaction, View};
use purlin_exchange::Words;
use purlin_structure::{CurveMember, SurfaceMember};

use super::freedom;
use super::line::{FirstEdge, LineKind, locate};
use super::target::Target;
use crate::book::row::Row;
use crate::columns::{EDGE_HINGES, FREEDOMS, HINGES, LINE_SPRINGS, MEMBER, POSITION, SPRINGS};
use crate::reader::label;
use crate::registry::Registry;
use crate::writer::Writer;

/// Whether there is a hinge at the start, and whether at the end.
pub(super) const ENDS: Words<[bool; 2]> = &[
    ("Begin", [true, false]),
    ("End", [false, true]),
    ("Both", [true, true]),
    ("None", [false, false]),
];

/// The same without "None", which only a link can have.
const HINGED_ENDS: Words<[bool; 2]> = &[
    ("Begin", [true, false]),
    ("End", [false, true]),
    ("Both", [true, true]),
];

/// Adds releases to those that a member has.
fn add_releases(tx: &mut Transaction, member: Entity, added: Vec<ReleaseAspect>) -> Result<()> {
    let existing = tx.store().cast::<Releases>(member);
    let Releases(mut releases) = existing
        .map(|releases| releases.value().clone())
        .unwrap_or_default();
    releases.extend(added);
    // A member cannot have two releases at one place, so a second hinge at an end fails its row.
    tx.set(member, Releases(releases))
}

/// Reads a hinge at one or both ends of a member. Its freedoms are in the file's local axes. It is
/// no element, so its name and remaining cells go in its label.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let target = Target::read(tx, registry, row, None, FirstEdge::One)?;
    let hinged_ends = row.need_choice(&POSITION, HINGED_ENDS)?;
    // A rib's section stands along z, even if the file's other sections stand along y. A release
    // has its fixities along and about the member's R, S and T.
    let convention = target.kind.convention(registry.convention);
    let fixities = convention.read_fixities(freedom::read(row, FREEDOMS, SPRINGS)?);
    let label = label(row);
    let mut releases = Vec::new();
    for (end, is_hinged) in [ReleaseAt::Start, ReleaseAt::End]
        .into_iter()
        .zip(hinged_ends)
    {
        if is_hinged {
            let mut release = ReleaseAspect::new(end, fixities);
            release.label = label.clone();
            releases.push(release);
        }
    }
    add_releases(tx, target.host, releases)?;
    Ok(None)
}

/// Reads a hinge along an edge of a surface. Here alone SAF counts edges from 0. Its freedoms are
/// taken over as they are, with no change of axes.
pub(super) fn read_edge(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let target = Target::read(tx, registry, row, None, FirstEdge::Zero)?;
    let fixities = freedom::read(row, FREEDOMS, LINE_SPRINGS)?;
    // The new Wire runs in the direction of the edge. Along it, a release has R with the Wire and T
    // along the member's normal.
    let shares = target.shares(tx.store(), target.read_span(row)?.fractions)?;
    let label = label(row);
    for share in shares {
        let wire = target.wire(tx, share.fractions)?;
        let mut release = ReleaseAspect::new(ReleaseAt::Wire(wire), fixities);
        release.label = label.clone();
        add_releases(tx, share.host, vec![release])?;
    }
    Ok(None)
}

/// Writes the releases at the ends of a member: in one row if both are the same.
fn write_member<'w>(
    writer: &mut Writer<'w>,
    member: View<'w, CurveMember>,
    releases: &'w Releases,
) {
    // Every curve member has been written, with exactly one line.
    let line = writer.lines[&member.entity()][0].clone();
    let convention = line.kind.convention(writer.convention);
    let ends_are_alike = match (releases.at(ReleaseAt::Start), releases.at(ReleaseAt::End)) {
        (Some(start), Some(end)) => start.fixities == end.fixities && start.label == end.label,
        _ => false,
    };
    let Releases(releases) = releases;
    for release in releases {
        let hinged_ends = match release.at {
            ReleaseAt::Start => [true, ends_are_alike],
            ReleaseAt::End if ends_are_alike => continue,
            ReleaseAt::End => [false, true],
            // A release at an inner Vertex, or along all or a part of the member.
            _ => {
                writer
                    .losses
                    .lose_behaviour("a release along a member or between its ends", member);
                continue;
            }
        };
        let mut out = writer.labelled(&HINGES, release.label.as_ref(), "H");
        out.text(&MEMBER, &line.name)
            .choice(&POSITION, ENDS, hinged_ends);
        freedom::write_hinge(
            &mut out,
            convention.write_fixities(release.fixities),
            SPRINGS,
        );
        writer.push_labelled(&HINGES, out);
    }
}

/// Writes a row for each outer edge of a surface that a release runs along.
fn write_surface<'w>(
    writer: &mut Writer<'w>,
    member: View<'w, SurfaceMember>,
    release: &'w ReleaseAspect,
) -> Result<()> {
    const LOST: &str = "a release of a surface that is not along its outer edges";
    let ReleaseAt::Wire(wire) = release.at else {
        writer.losses.lose_behaviour(LOST, member);
        return Ok(());
    };
    let outer_edges = writer.lines[&member.entity()]
        .iter()
        .filter(|line| line.kind == LineKind::Edge);
    let path = writer.store.get(wire)?.path().chain()?;
    // Each piece is a stretch along one of the edges, or an `Err` where the path is along none.
    // `on_line` has the rising distances of its ends along that edge, in m.
    for piece in locate(outer_edges, &path, &writer.blank_row()) {
        let Ok(stretch) = piece else {
            writer.losses.lose_behaviour(LOST, member);
            continue;
        };
        let mut out = writer.labelled(&EDGE_HINGES, release.label.as_ref(), "L");
        stretch.line.write(&mut out, FirstEdge::Zero);
        stretch
            .line
            .write_span(&mut out, stretch.on_line, Measure::Fraction);
        // A release is never one-sided, so it does not matter which way the axes point.
        freedom::write_hinge(&mut out, release.fixities, LINE_SPRINGS);
        writer.push_labelled(&EDGE_HINGES, out);
    }
    Ok(())
}

/// Writes the releases of all curve members, and then those of all surface members.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for member in writer.store.all::<CurveMember>() {
        if let Some(releases) = member.aspect() {
            write_member(writer, member, releases);
        }
    }
    for member in writer.store.all::<SurfaceMember>() {
        if let Some(Releases(releases)) = member.aspect()
            && !writer.shells.covers(member)
        {
            for release in releases {
                write_surface(writer, member, release)?;
            }
        }
    }
    Ok(())
}
