//! Rigid links, rigid members and rigid crosses.

use purlin_core::{Axes, Cell, Entity, Fixities, Result, Transaction, View, codes};
use purlin_exchange::{express, items, same_word};
use purlin_structure::{LinkSide, RigidCross, RigidLink};

use super::hinge::ENDS;
use super::line::{LineKind, Target};
use super::support::stretches_of;
use super::{freedom, node};
use crate::book::row::Row;
use crate::columns::*;
use crate::reader::Known;
use crate::writer::Writer;

pub(super) fn read_cross(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let members = known
        .list(row, &MEMBERS)?
        .try_into()
        .map_err(|_| row.bad(&MEMBERS, "must name two members"))?;
    let fixities = freedom::read(row, CROSS_FREEDOMS, CROSS_SPRINGS)?;
    row.derived(&TYPE, freedom::summary(fixities));
    Ok(Some(tx.add(RigidCross::new(members, fixities))?.entity()))
}

/// SAF gives a link the axes of "its master node and the parent object" of that, which a node can
/// have several of.
const AXES: &str = "the freedoms of a link are taken in the model's axes, where a program may use \
                    those of a member";

fn depends_on_axes(fixities: Fixities) -> bool {
    [fixities.translation, fixities.rotation]
        .iter()
        .any(|held| *held != [held[0]; 3] || held[0].is_one_sided())
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let [leader, follower] = known
        .nodes(tx, row, &NODES)?
        .try_into()
        .map_err(|_| row.bad(&NODES, "must name two nodes"))?;
    let mut link = RigidLink::new(LinkSide::Vertex(leader), LinkSide::Vertex(follower));
    link.hinged = row.need_choice(&HINGE_POSITION, ENDS)?;
    if link.hinged != [false; 2] || FREEDOMS.iter().all(|column| row.has(*column)) {
        link.fixities = freedom::read(row, FREEDOMS, SPRINGS)?;
    }
    if link.hinged != [false; 2] && depends_on_axes(link.fixities) {
        row.assume(&UX, AXES);
    }
    Ok(Some(tx.add(link)?.entity()))
}

fn line_summary(fixities: Fixities) -> Cell {
    Cell::Text(
        if fixities == Fixities::FIXED {
            "Fixed"
        } else {
            "Custom"
        }
        .into(),
    )
}

pub(super) fn read_line(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let mut sides: Vec<LinkSide> = known
        .nodes(tx, row, &NODE)?
        .into_iter()
        .map(LinkSide::Vertex)
        .collect();
    let numbers = row.text(&EDGES).unwrap_or_default();
    let mut numbers = items(&numbers).map(|number| number.parse::<usize>().ok()?.checked_sub(1));
    for column in [&SURFACES, &INTERNAL_EDGE, &MEMBERS] {
        for element in known.list::<purlin_core::ElementId>(row, column)? {
            let side = std::ptr::eq(column, &SURFACES)
                .then(|| numbers.next().flatten())
                .flatten();
            let target = Target::of(tx, known, element.entity(), side)?;
            sides.push(LinkSide::Wire(
                target
                    .ok_or_else(|| {
                        row.bad(&EDGES, "must give an edge, from 1, for each 2D member")
                    })?
                    .wire(tx, [0.0, 1.0])?,
            ));
        }
        row.keep(column);
    }
    let [leader, follower] = sides
        .try_into()
        .map_err(|_| row.bad(&NODE, "and the cells after it must name two things in all"))?;
    let mut link = RigidLink::new(leader, follower);
    link.fixities = if FREEDOMS.iter().any(|column| row.has(*column)) {
        freedom::read(row, FREEDOMS, LINE_SPRINGS)?
    } else {
        Fixities::FIXED
    };
    link.hinged = [false, link.fixities != Fixities::FIXED];
    if link.hinged[1]
        && row
            .peek(&TYPE)
            .is_some_and(|word| same_word(&word, "Fixed"))
    {
        row.assume(
            &TYPE,
            "the freedoms are not all rigid, and are taken to count in place of the type",
        );
    }
    if depends_on_axes(link.fixities) {
        row.assume(&UX, AXES);
    }
    row.derived(&TYPE, line_summary(link.fixities));
    Ok(Some(tx.add(link)?.entity()))
}

fn write_link<'w>(w: &mut Writer<'w>, link: View<'w, RigidLink>) -> Result<()> {
    let (mut out, lost) = (
        w.hints(link),
        "a link in these axes or between these lines, and it is left out",
    );
    let Some(fixities) = express(link.fixities, link.axes, Axes::GLOBAL) else {
        w.losses.lose_behaviour(lost, link);
        return Ok(());
    };
    if link.hinged != [false; 2] && depends_on_axes(fixities) {
        w.losses.add(codes::ASSUMED, AXES, link);
    }
    if let [LinkSide::Vertex(leader), LinkSide::Vertex(follower)] = link.sides {
        out.text(
            &NODES,
            format!(
                "{};{}",
                node::name_of(w, leader)?,
                node::name_of(w, follower)?
            ),
        )
        .choice(&HINGE_POSITION, ENDS, link.hinged);
        freedom::write(&mut out, fixities, FREEDOMS, SPRINGS);
        w.push_part(&LINKS, link, "RL", out);
        return Ok(());
    }
    let mut cells =
        [&NODE, &SURFACES, &EDGES, &INTERNAL_EDGE, &MEMBERS].map(|column| (column, Vec::new()));
    for side in link.sides {
        let wire = match side {
            LinkSide::Wire(wire) => wire,
            LinkSide::Vertex(vertex) => {
                cells[0].1.push(node::name_of(w, vertex)?);
                continue;
            }
            _ => continue,
        };
        let found = stretches_of(w, wire, &out, out.kept(&MEMBERS).is_none())?;
        let whole = |(_, stretch): &&(Entity, super::line::Stretch)| {
            stretch.span == [0.0, stretch.line.chain.length()]
        };
        match found
            .first()
            .and_then(|first| first.as_ref())
            .filter(whole)
            .filter(|_| found.len() == 1)
            .map(|(_, stretch)| &stretch.line)
        {
            Some(line) if line.kind == LineKind::Edge => {
                [(1, line.name.clone()), (2, (line.index + 1).to_string())]
                    .into_iter()
                    .for_each(|(cell, item)| cells[cell].1.push(item));
            }
            Some(line) if line.kind == LineKind::Internal => cells[3].1.push(line.name.clone()),
            Some(line) if line.kind.is_member() => cells[4].1.push(line.name.clone()),
            _ => {
                w.losses.lose_behaviour(lost, link);
                return Ok(());
            }
        }
    }
    cells.into_iter().for_each(|(column, items)| {
        _ = out.text(column, items.join(";")).implied(items.is_empty());
    });
    if link.hinged[0] && fixities != Fixities::FIXED {
        w.losses.lose_behaviour(
            "a hinge at the leading side of a link along a line, which is put at the other",
            link,
        );
    }
    let fixities = if link.hinged == [false; 2] {
        Fixities::FIXED
    } else {
        fixities
    };
    freedom::write(
        out.derived(&TYPE, line_summary(fixities)),
        fixities,
        FREEDOMS,
        LINE_SPRINGS,
    );
    w.push_part(&LINE_LINKS, link, "RM", out);
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for cross in store.all::<RigidCross>() {
        let mut out = w.hints(cross);
        out.text(
            &MEMBERS,
            cross
                .members
                .map(|member| w.name(member).unwrap_or_default())
                .join(";"),
        );
        freedom::write(
            out.derived(&TYPE, freedom::summary(cross.fixities)),
            cross.fixities,
            CROSS_FREEDOMS,
            CROSS_SPRINGS,
        );
        w.push_part(&CROSSES, cross, "RC", out);
    }
    store
        .all::<RigidLink>()
        .try_for_each(|link| write_link(w, link))
}
