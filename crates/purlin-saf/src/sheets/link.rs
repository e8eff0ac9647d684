//! Rigid links, rigid members and rigid crosses.
//!
//! A link has two sides, the leader and then the follower, and `hinged` has a flag for each. Its
//! fixities act only at a hinged side. A new link is rigid, and has the model's axes.

use purlin_core::{Axes, ElementId, Entity, Fixities, Result, Transaction, View, codes};
use purlin_exchange::{fixities_in_axes, items};
use purlin_structure::{LinkSide, RigidCross, RigidLink};

use super::hinge::ENDS;
use super::target::Target;
use super::{freedom, line_link, node};
use crate::book::row::Row;
use crate::columns::{
    CROSS_FREEDOMS, CROSS_SPRINGS, CROSSES, EDGES, FREEDOMS, HINGE_POSITION, INTERNAL_EDGE,
    LINE_LINKS, LINE_SPRINGS, LINKS, MEMBERS, NODE, NODES, SPRINGS, SURFACES, TYPE, UX,
};
use crate::registry::Registry;
use crate::writer::Writer;

/// SAF gives a link the axes of "its master node and the parent object" of that node. A node can
/// belong to several objects, so the model's axes are taken, with this message.
const AXES_ASSUMED: &str = "the freedoms of a link are taken in the model's axes, where a program \
                            may use those of a member";
pub(super) const LEFT_OUT: &str = "a link in these axes or between these lines, and it is left out";
/// A link that is hinged at neither side.
pub(super) const UNHINGED: [bool; 2] = [false, false];

/// Reads a cross of two members. Its six freedoms are taken in the order of their columns, u1, u2,
/// u, fi1, fi2 and fi: along and then about the first member, the second, and the normal to both.
pub(super) fn read_cross(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let [first, second] = registry.list(row, &MEMBERS)?[..] else {
        return Err(row.bad(&MEMBERS, "must name two members").into());
    };
    let fixities = freedom::read(row, CROSS_FREEDOMS, CROSS_SPRINGS)?;
    row.derived(&TYPE, freedom::summary(fixities));
    let cross = tx.add(RigidCross::new([first, second], fixities))?;
    Ok(Some(cross.entity()))
}

/// Whether fixities would act otherwise in other axes.
fn depends_on_axes(fixities: Fixities) -> bool {
    [fixities.translation, fixities.rotation]
        .iter()
        .any(|held| *held != [held[0]; 3] || held[0].is_one_sided())
}

/// Reads a link between two nodes, of which the first leads. Its freedoms are required only if it
/// is hinged.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let [leader, follower] = registry.nodes(tx, row, &NODES)?[..] else {
        return Err(row.bad(&NODES, "must name two nodes").into());
    };
    let mut link = RigidLink::new(LinkSide::Vertex(leader), LinkSide::Vertex(follower));
    link.hinged = row.need_choice(&HINGE_POSITION, ENDS)?;
    let is_hinged = link.hinged != UNHINGED;
    if is_hinged || FREEDOMS.iter().all(|column| row.has(*column)) {
        link.fixities = freedom::read(row, FREEDOMS, SPRINGS)?;
    }
    if is_hinged && depends_on_axes(link.fixities) {
        row.assume(&UX, AXES_ASSUMED);
    }
    Ok(Some(tx.add(link)?.entity()))
}

/// All that a row of RelConnectsRigidMember names: nodes, sides of surfaces, internal edges and
/// members, in that order. Each line gets a new Wire.
fn read_sides(tx: &mut Transaction, registry: &Registry, row: &Row) -> Result<Vec<LinkSide>> {
    let nodes = registry.nodes(tx, row, &NODE)?;
    let mut sides: Vec<LinkSide> = nodes.into_iter().map(LinkSide::Vertex).collect();
    let edge_numbers = row.text(&EDGES).unwrap_or_default();
    // The cell Edges has a number from 1 for each surface. One that is missing or illegal gives
    // `None`, which is refused below.
    let mut edge_indices =
        items(&edge_numbers).map(|number| number.parse::<usize>().ok()?.checked_sub(1));
    for column in [&SURFACES, &INTERNAL_EDGE, &MEMBERS] {
        for element in registry.list::<ElementId>(row, column)? {
            let edge_index = if column.is(&SURFACES) {
                edge_indices.next().flatten()
            } else {
                None
            };
            // A member or an internal edge gives its whole line and ignores the index. A surface
            // gives the side with that index, and `None` if there is no such side.
            let Some(target) = Target::of(tx, registry, element.entity(), edge_index)? else {
                let complaint = "must give an edge, from 1, for each 2D member";
                return Err(row.bad(&EDGES, complaint).into());
            };
            sides.push(LinkSide::Wire(target.wire(tx, [0.0, 1.0])?));
        }
        row.keep(column);
    }
    Ok(sides)
}

/// Reads a link along a line. Freedoms that are not all rigid act at the following side.
pub(super) fn read_line(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let [leader, follower] = read_sides(tx, registry, row)?[..] else {
        let complaint = "and the cells after it must name two things in all";
        return Err(row.bad(&NODE, complaint).into());
    };
    let mut link = RigidLink::new(leader, follower);
    link.fixities = if FREEDOMS.iter().any(|column| row.has(*column)) {
        freedom::read(row, FREEDOMS, LINE_SPRINGS)?
    } else {
        Fixities::FIXED
    };
    let is_hinged = link.fixities != Fixities::FIXED;
    link.hinged = [false, is_hinged];
    if is_hinged && row.says(&TYPE, "Fixed") {
        let message = "the freedoms are not all rigid, and are taken to count in place of the type";
        row.assume(&TYPE, message);
    }
    if depends_on_axes(link.fixities) {
        row.assume(&UX, AXES_ASSUMED);
    }
    row.derived(&TYPE, line_link::summary(link.fixities));
    Ok(Some(tx.add(link)?.entity()))
}

/// Adds a row for a link between two nodes, the leader first.
pub(super) fn write_between_nodes<'w>(
    writer: &mut Writer<'w>,
    link: View<'w, RigidLink>,
    nodes: [String; 2],
    fixities: Fixities,
) {
    // The carried cells of a link along a line are those of another sheet.
    let mut out = writer.hints(link);
    out.drop_cells_of(&LINE_LINKS, &LINKS);
    out.text(&NODES, nodes.join(";"))
        .choice(&HINGE_POSITION, ENDS, link.hinged);
    freedom::write(&mut out, fixities, FREEDOMS, SPRINGS);
    writer.push_part(&LINKS, link, "RL", out);
}

/// Writes a link, unless its freedoms cannot be put in the model's axes.
fn write_link<'w>(writer: &mut Writer<'w>, link: View<'w, RigidLink>) -> Result<()> {
    // This is `None` if one of the model's axes mixes axes of the link that are held differently,
    // or by a one-sided or nonlinear law.
    let Some(fixities) = fixities_in_axes(link.fixities, link.axes, Axes::GLOBAL) else {
        writer.losses.lose_behaviour(LEFT_OUT, link);
        return Ok(());
    };
    if link.hinged != UNHINGED && depends_on_axes(fixities) {
        writer.losses.add(codes::ASSUMED, AXES_ASSUMED, link);
    }
    let [LinkSide::Vertex(leader), LinkSide::Vertex(follower)] = link.sides else {
        return line_link::write(writer, link, fixities);
    };
    let nodes = [
        node::name_of(writer, leader)?,
        node::name_of(writer, follower)?,
    ];
    write_between_nodes(writer, link, nodes, fixities);
    Ok(())
}

/// Writes all crosses, and then all links.
pub(super) fn write(writer: &mut Writer) -> Result<()> {
    for cross in writer.store.all::<RigidCross>() {
        let mut out = writer.hints(cross);
        // Every curve member has been written, and so has a name.
        let names = cross
            .members
            .map(|member| writer.name(member).unwrap_or_default());
        out.text(&MEMBERS, names.join(";"))
            .derived(&TYPE, freedom::summary(cross.fixities));
        freedom::write(&mut out, cross.fixities, CROSS_FREEDOMS, CROSS_SPRINGS);
        writer.push_part(&CROSSES, cross, "RC", out);
    }
    for link in writer.store.all::<RigidLink>() {
        write_link(writer, link)?;
    }
    Ok(())
}
