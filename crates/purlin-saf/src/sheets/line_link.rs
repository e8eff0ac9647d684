//! Writing a link that has a line at either side, in RelConnectsRigidMember.
//!
//! The sheet names whole lines, and the side that leads is the one in the earlier column. So a link
//! is written in the first of these ways that keeps its effect: between two lines that the file
//! has; between new internal edges; with its sides exchanged; or as links between nodes.

use glam::DVec3;
use purlin_core::{Cell, Chain, Entity, Fixities, Fixity, Handle, JOIN, Result, View, Wire};
use purlin_structure::{LinkSide, RigidLink};

use super::curve_load::new_internal_edge;
use super::line::{Line, LineKind, Stretch};
use super::line_support::stretches_of;
use super::link::{LEFT_OUT, UNHINGED, write_between_nodes};
use super::node::MemberKind;
use super::{freedom, node};
use crate::book::out_row::OutRow;
use crate::columns::{
    EDGES, FREEDOMS, INTERNAL_EDGE, LINE_LINKS, LINE_SPRINGS, MEMBERS, NODE, SURFACES, TYPE,
};
use crate::writer::Writer;

/// Links between nodes that stand for one along a line are at most this far apart, in m. It is
/// about the thickness of a wall or a slab, over which a force spreads anyway.
const LINK_SPACING: f64 = 0.25;

/// There are no more of them than this for one link, however long it is.
const MOST_LINKS: f64 = 1000.0;

/// The cell Type, which only sums up the others.
pub(super) fn summary(fixities: Fixities) -> Cell {
    let word = if fixities == Fixities::FIXED {
        "Fixed"
    } else {
        "Custom"
    };
    Cell::Text(word.into())
}

/// The Wire of a link, with the members that it runs along.
struct Track {
    wire: Handle<Wire>,
    chain: Chain,
    /// In the order of the Wire. There is at least one.
    stretches: Vec<(Entity, Stretch)>,
}

impl Track {
    /// `None` if some of the Wire is along no member.
    fn of(writer: &Writer, wire: Handle<Wire>, hints: &OutRow) -> Result<Option<Self>> {
        let preferred = if hints.kept(&MEMBERS).is_some() {
            MemberKind::Curve
        } else {
            MemberKind::Surface
        };
        let stretches: Option<Vec<_>> = stretches_of(writer, wire, hints, preferred)?
            .into_iter()
            .collect();
        let chain = writer.store.get(wire)?.path().chain()?;
        Ok(stretches
            .filter(|all| !all.is_empty())
            .map(|stretches| Self {
                wire,
                chain,
                stretches,
            }))
    }

    /// The line that it is the whole of, if the sheet can name that. An end of a stretch within
    /// 10 µm of an end of its line is put exactly there, so they can be compared with `==`.
    fn whole_line(&self) -> Option<&Line> {
        let [(_, only)] = &self.stretches[..] else {
            return None;
        };
        let can_be_named = !matches!(only.line.kind, LineKind::Region | LineKind::Opening);
        (can_be_named && only.on_line == [0.0, only.line.chain.length()]).then_some(&only.line)
    }

    /// The surface member that all of it is in.
    fn surface(&self) -> Option<Entity> {
        let (first, _) = self.stretches[0];
        let is_in_first =
            |(host, stretch): &(Entity, Stretch)| *host == first && !stretch.line.kind.is_member();
        self.stretches.iter().all(is_in_first).then_some(first)
    }

    /// The column in which it can be named, given that an internal edge may be added for it.
    fn column(&self) -> Option<SideColumn> {
        match self.whole_line() {
            Some(line) => Some(SideColumn::of(line)),
            None => self.surface().map(|_| SideColumn::InternalEdges),
        }
    }

    /// Its line in a column, which is a new internal edge if need be.
    fn line_in(&self, writer: &mut Writer, column: SideColumn) -> Option<Line> {
        match self.whole_line() {
            Some(line) if SideColumn::of(line) == column => Some(line.clone()),
            _ => new_internal_edge(writer, self.surface()?, self.chain.curves()),
        }
    }

    /// Whether it is another one shifted, so that each point of either faces one of the other.
    fn faces(&self, other: &Self) -> bool {
        let shift_at = |share: f64| {
            let point = self.chain.point_at(share * self.chain.length());
            other.chain.point_at(other.chain.closest(point)) - point
        };
        (self.chain.length() - other.chain.length()).abs() <= JOIN
            && [0.0, 1.0]
                .into_iter()
                .all(|end| shift_at(end).distance(shift_at(0.5)) <= JOIN)
    }

    /// The name of a node at a distance along it, which is added to its member if there is none.
    fn node_at(&self, writer: &mut Writer, distance: f64) -> Result<String> {
        let store = writer.store;
        let point = self.chain.point_at(distance);
        for vertex in store.get(self.wire)?.path().vertices()? {
            if store.get(vertex)?.point.distance(point) <= JOIN
                && let Some(name) = writer.name(vertex)
            {
                return Ok(name);
            }
        }
        let reaching = self
            .stretches
            .iter()
            .find(|(_, stretch)| distance <= stretch.on_path[1]);
        let (host, _) = reaching.unwrap_or(&self.stretches[self.stretches.len() - 1]);
        Ok(node::new_internal_node(writer, *host, point))
    }
}

/// The columns that name lines, in the order in which they are read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SideColumn {
    Surfaces,
    InternalEdges,
    Members,
}

impl SideColumn {
    fn of(line: &Line) -> Self {
        match line.kind {
            LineKind::Beam | LineKind::Rib => Self::Members,
            LineKind::Internal => Self::InternalEdges,
            _ => Self::Surfaces,
        }
    }
}

/// Adds the row of a link. `fixities` are the link's, in the model's axes.
fn push_row<'w>(
    writer: &mut Writer<'w>,
    link: View<'w, RigidLink>,
    fixities: Fixities,
    node: Option<String>,
    lines: &[Line],
) {
    let in_column = |column: SideColumn| {
        lines
            .iter()
            .filter(move |line| SideColumn::of(line) == column)
    };
    let names = |column: SideColumn| in_column(column).map(|line| line.name.clone()).collect();
    let edges = in_column(SideColumn::Surfaces).map(|line| (line.index + 1).to_string());
    let mut out = writer.hints(link);
    for (column, list) in [
        (&NODE, Vec::from_iter(node)),
        (&SURFACES, names(SideColumn::Surfaces)),
        (&EDGES, edges.collect()),
        (&INTERNAL_EDGE, names(SideColumn::InternalEdges)),
        (&MEMBERS, names(SideColumn::Members)),
    ] {
        out.text(column, list.join(";")).implied_if(list.is_empty());
    }
    let [leader_is_hinged, _] = link.hinged;
    if leader_is_hinged && fixities != Fixities::FIXED {
        let lost = "a hinge at the leading side of a link along a line, which is put at the other";
        writer.losses.lose_behaviour(lost, link);
    }
    let acting = if link.hinged == UNHINGED {
        Fixities::FIXED
    } else {
        fixities
    };
    out.derived(&TYPE, summary(acting));
    freedom::write(&mut out, acting, FREEDOMS, LINE_SPRINGS);
    writer.push_part(&LINE_LINKS, link, "RM", out);
}

/// The lines of a link between two Wires, the leader first. `None` if no two lines will do.
fn lines_of(
    writer: &mut Writer,
    link: View<'_, RigidLink>,
    leader: &Track,
    follower: &Track,
) -> Option<[Line; 2]> {
    let leading = leader.column()?;
    let mut following = follower.column()?;
    if following < leading && leading == SideColumn::InternalEdges {
        following = SideColumn::InternalEdges;
    }
    if following < leading {
        if link.hinged != UNHINGED || !leader.faces(follower) {
            return None;
        }
        let message = "a rigid link from a member to a surface is written with the surface leading";
        writer.losses.convert(message, link);
    }
    Some([
        leader.line_in(writer, leading)?,
        follower.line_in(writer, following)?,
    ])
}

/// Fixities for each metre as those of a link that stands for a length in m.
fn for_length(fixities: Fixities, length: f64) -> Fixities {
    Fixities::from_array(fixities.to_array().map(|fixity| match fixity {
        Fixity::Spring(stiffness) => Fixity::Spring(stiffness * length),
        Fixity::CompressionSpring(stiffness) => Fixity::CompressionSpring(stiffness * length),
        Fixity::TensionSpring(stiffness) => Fixity::TensionSpring(stiffness * length),
        other => other,
    }))
}

/// Writes links from evenly spaced nodes of a line, each to what `leader_for` names for its point.
fn write_at_nodes<'w>(
    writer: &mut Writer<'w>,
    link: View<'w, RigidLink>,
    fixities: Fixities,
    follower: &Track,
    leader_for: impl Fn(&mut Writer, DVec3) -> Result<String>,
) -> Result<()> {
    let lost = "a link between these lines, which is written as links between nodes along them";
    writer.losses.lose_behaviour(lost, link);
    let count = (follower.chain.length() / LINK_SPACING)
        .ceil()
        .clamp(1.0, MOST_LINKS) as usize;
    let spacing = follower.chain.length() / count as f64;
    for index in 0..=count {
        let distance = spacing * index as f64;
        let nodes = [
            leader_for(writer, follower.chain.point_at(distance))?,
            follower.node_at(writer, distance)?,
        ];
        let share = if index == 0 || index == count {
            0.5
        } else {
            1.0
        };
        if nodes[0] != nodes[1] {
            write_between_nodes(writer, link, nodes, for_length(fixities, share * spacing));
        }
    }
    Ok(())
}

/// Writes a link that has a line at either side. `fixities` are the link's, in the model's axes.
pub(super) fn write<'w>(
    writer: &mut Writer<'w>,
    link: View<'w, RigidLink>,
    fixities: Fixities,
) -> Result<()> {
    let hints = writer.hints(link);
    let track_of = |side: LinkSide| match side {
        LinkSide::Wire(wire) => Track::of(writer, wire, &hints),
        _ => Ok(None),
    };
    let tracks = [track_of(link.sides[0])?, track_of(link.sides[1])?];
    match (link.sides, tracks) {
        (_, [Some(leader), Some(follower)]) => match lines_of(writer, link, &leader, &follower) {
            Some(lines) => push_row(writer, link, fixities, None, &lines),
            None => write_at_nodes(writer, link, fixities, &follower, |writer, point| {
                leader.node_at(writer, leader.chain.closest(point))
            })?,
        },
        ([LinkSide::Vertex(vertex), _], [_, Some(follower)]) => {
            let leader = node::name_of(writer, vertex)?;
            match follower
                .column()
                .and_then(|column| follower.line_in(writer, column))
            {
                Some(line) => push_row(writer, link, fixities, Some(leader), &[line]),
                None => {
                    write_at_nodes(writer, link, fixities, &follower, |_, _| Ok(leader.clone()))?;
                }
            }
        }
        // A Vertex follows only the nearest point of a line.
        ([_, LinkSide::Vertex(vertex)], [Some(leader), _]) => {
            let distance = leader.chain.closest(writer.store.get(vertex)?.point);
            let nodes = [
                leader.node_at(writer, distance)?,
                node::name_of(writer, vertex)?,
            ];
            let message = "a link from a line to a node is written from a node on that line";
            writer.losses.convert(message, link);
            write_between_nodes(writer, link, nodes, fixities);
        }
        _ => writer.losses.lose_behaviour(LEFT_OUT, link),
    }
    Ok(())
}
