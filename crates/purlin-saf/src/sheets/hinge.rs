//! Hinges at the ends of members, and along the edges of surfaces.

use purlin_core::{Entity, ReleaseAspect, ReleaseAt, Releases, Result, Transaction, View};
use purlin_exchange::Words;
use purlin_structure::{CurveMember, SurfaceMember};

use super::freedom;
use super::line::{LineKind, Target, locate};
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::{Known, label};
use crate::writer::Writer;

pub(super) const ENDS: Words<[bool; 2]> = &[
    ("Begin", [true, false]),
    ("End", [false, true]),
    ("Both", [true, true]),
    ("None", [false, false]),
];

fn add(
    tx: &mut Transaction,
    member: Entity,
    new: impl IntoIterator<Item = ReleaseAspect>,
) -> Result<Option<Entity>> {
    let mut releases = tx
        .store()
        .cast::<Releases>(member)
        .map(|own| own.value().clone())
        .unwrap_or_default();
    releases.0.extend(new);
    tx.set(member, releases).map(|()| None)
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let (target, ends) = (
        Target::read(tx, known, row, None, 1.0)?,
        row.need_choice(&POSITION, &ENDS[..3])?,
    );
    let fixities = target
        .kind
        .convention(known.convention)
        .read_fixities(freedom::read(row, FREEDOMS, SPRINGS)?);
    let label = label(row);
    let release = |at| {
        let mut release = ReleaseAspect::new(at, fixities);
        release.label = label.clone();
        release
    };
    add(
        tx,
        target.host,
        [ReleaseAt::Start, ReleaseAt::End]
            .into_iter()
            .zip(ends)
            .filter(|(_, hinged)| *hinged)
            .map(|(at, _)| release(at)),
    )
}

/// Here alone SAF counts edges from 0.
pub(super) fn read_edge(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (target, fixities) = (
        Target::read(tx, known, row, None, 0.0)?,
        freedom::read(row, FREEDOMS, LINE_SPRINGS)?,
    );
    let mut release = ReleaseAspect::new(
        ReleaseAt::Wire(target.wire(tx, target.span(row)?.0)?),
        fixities,
    );
    release.label = label(row);
    add(tx, target.host, [release])
}

fn write_member<'w>(w: &mut Writer<'w>, member: View<'w, CurveMember>, releases: &'w Releases) {
    let line = w.lines[&member.entity()][0].clone();
    let pair = releases
        .at(ReleaseAt::Start)
        .zip(releases.at(ReleaseAt::End));
    let both = pair
        .is_some_and(|(start, end)| (start.fixities, &start.label) == (end.fixities, &end.label));
    for release in &releases.0 {
        let ends = match release.at {
            ReleaseAt::Start => [true, both],
            ReleaseAt::End if both => continue,
            ReleaseAt::End => [false, true],
            _ => {
                w.losses
                    .lose_behaviour("a release along a member or between its ends", member);
                continue;
            }
        };
        let mut out = w.labelled(&HINGES, release.label.as_ref(), "H");
        out.text(&MEMBER, &line.name).choice(&POSITION, ENDS, ends);
        freedom::write_hinge(
            &mut out,
            line.kind
                .convention(w.convention)
                .write_fixities(release.fixities),
            SPRINGS,
        );
        w.push_labelled(&HINGES, out);
    }
}

fn write_surface<'w>(
    w: &mut Writer<'w>,
    member: View<'w, SurfaceMember>,
    release: &'w ReleaseAspect,
) -> Result<()> {
    let found = match release.at {
        ReleaseAt::Wire(wire) => {
            let edges = w.lines[&member.entity()]
                .iter()
                .filter(|line| line.kind == LineKind::Edge);
            locate(edges, &w.store.get(wire)?.path().chain()?, &w.blank_row())
        }
        _ => vec![Err([0.0; 2])],
    };
    for stretch in found {
        let Ok(stretch) = stretch else {
            w.losses.lose_behaviour(
                "a release of a surface that is not along its outer edges",
                member,
            );
            continue;
        };
        let mut out = w.labelled(&EDGE_HINGES, release.label.as_ref(), "L");
        stretch.line.write(&mut out, 0);
        stretch.line.write_span(&mut out, stretch.span);
        freedom::write_hinge(&mut out, release.fixities, LINE_SPRINGS);
        w.push_labelled(&EDGE_HINGES, out);
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for member in store.all::<CurveMember>() {
        member
            .aspect()
            .into_iter()
            .for_each(|releases| write_member(w, member, releases));
    }
    for member in store.all::<SurfaceMember>() {
        member
            .aspect::<Releases>()
            .into_iter()
            .flat_map(|all| &all.0)
            .try_for_each(|release| write_surface(w, member, release))?;
    }
    Ok(())
}
