//! Rigid links, rigid members and rigid crosses.
//!
//! A link has two sides, the leader and then the follower, and `hinged` has a flag for each. Its
//! fixities act only at a hinged side. A new link is rigid, and has the model's axes.

use purlin_core::{
    Axes, Cell, ElementId, Entity, Fixities, Handle, Result, Transaction, View, Wire, codes,
};
use purlin_exchange::{fixities_in_axes, items};
use purlin_structure::{LinkSide, RigidCross, RigidLink};

use super::hinge::ENDS;
use super::line::{Line, LineKind};
use super::line_support::stretches_of;
use super::node::MemberKind;
use super::target::Target;
use super::{freedom, node};
use crate::book::out_row::OutRow;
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
const LEFT_OUT: &str = "a link in these axes or between these lines, and it is left out";
/// A link that is hinged at neither side.
const UNHINGED: [bool; 2] = [false, false];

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

/// The cell Type of a link along a line, which only sums up the others.
fn line_summary(fixities: Fixities) -> Cell {
    let word = if fixities == Fixities::FIXED {
        "Fixed"
    } else {
        "Custom"
    };
    Cell::Text(word.into())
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
    row.derived(&TYPE, line_summary(link.fixities));
    Ok(Some(tx.add(link)?.entity()))
}

/// The lists that name the two sides of a link along a line.
#[derive(Default)]
struct SideLists {
    nodes: Vec<String>,
    surfaces: Vec<String>,
    /// The number of an edge for each surface, from 1.
    edges: Vec<String>,
    internal_edges: Vec<String>,
    members: Vec<String>,
}

impl SideLists {
    /// `None` if a side is not the whole of a line that the sheet can name.
    fn of(writer: &mut Writer, link: &RigidLink, hints: &OutRow) -> Result<Option<Self>> {
        let mut lists = Self::default();
        for side in link.sides {
            if let LinkSide::Vertex(vertex) = side {
                lists.nodes.push(node::name_of(writer, vertex)?);
            } else if let LinkSide::Wire(wire) = side {
                let Some(line) = whole_line(writer, wire, hints)? else {
                    return Ok(None);
                };
                match line.kind {
                    LineKind::Edge => {
                        lists.surfaces.push(line.name);
                        lists.edges.push((line.index + 1).to_string());
                    }
                    LineKind::Internal => lists.internal_edges.push(line.name),
                    LineKind::Beam | LineKind::Rib => lists.members.push(line.name),
                    LineKind::Region | LineKind::Opening => return Ok(None),
                }
            }
        }
        Ok(Some(lists))
    }

    fn write(self, out: &mut OutRow) {
        for (column, list) in [
            (&NODE, self.nodes),
            (&SURFACES, self.surfaces),
            (&EDGES, self.edges),
            (&INTERNAL_EDGE, self.internal_edges),
            (&MEMBERS, self.members),
        ] {
            out.text(column, list.join(";")).implied_if(list.is_empty());
        }
    }
}

/// The line that a Wire runs along from end to end, if there is one.
fn whole_line(writer: &Writer, wire: Handle<Wire>, hints: &OutRow) -> Result<Option<Line>> {
    let preferred = if hints.kept(&MEMBERS).is_some() {
        MemberKind::Curve
    } else {
        MemberKind::Surface
    };
    // A piece is `None` where the Wire is along no line. `on_line` has distances in m, and an end
    // within 10 µm of an end of the line is put exactly there, so they can be compared with `==`.
    Ok(match &stretches_of(writer, wire, hints, preferred)?[..] {
        [Some((_, only))] if only.on_line == [0.0, only.line.chain.length()] => {
            Some(only.line.clone())
        }
        _ => None,
    })
}

/// Writes a link that has a line at either side. `fixities` are the link's, in the model's axes.
fn write_line_link<'w>(
    writer: &mut Writer<'w>,
    link: View<'w, RigidLink>,
    fixities: Fixities,
) -> Result<()> {
    let mut out = writer.hints(link);
    let Some(lists) = SideLists::of(writer, &link, &out)? else {
        writer.losses.lose_behaviour(LEFT_OUT, link);
        return Ok(());
    };
    lists.write(&mut out);
    let [leader_is_hinged, _] = link.hinged;
    if leader_is_hinged && fixities != Fixities::FIXED {
        writer.losses.lose_behaviour(
            "a hinge at the leading side of a link along a line, which is put at the other",
            link,
        );
    }
    let acting = if link.hinged == UNHINGED {
        Fixities::FIXED
    } else {
        fixities
    };
    out.derived(&TYPE, line_summary(acting));
    freedom::write(&mut out, acting, FREEDOMS, LINE_SPRINGS);
    writer.push_part(&LINE_LINKS, link, "RM", out);
    Ok(())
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
        return write_line_link(writer, link, fixities);
    };
    let leader = node::name_of(writer, leader)?;
    let follower = node::name_of(writer, follower)?;
    let mut out = writer.hints(link);
    out.text(&NODES, format!("{leader};{follower}"))
        .choice(&HINGE_POSITION, ENDS, link.hinged);
    freedom::write(&mut out, fixities, FREEDOMS, SPRINGS);
    writer.push_part(&LINKS, link, "RL", out);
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
