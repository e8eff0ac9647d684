//! Rigid links and crosses as ties between nodes.

use std::collections::BTreeMap;

use glam::DVec3;
use purlin_core::{Axes, Curve, Finding, Fixities, Fixity, Handle, Result, View, Wire, codes};
use purlin_structure::{CurveMember, LinkSide, RigidCross, RigidLink};

use super::builder::Builder;
use super::members::DividedMember;
use crate::mesh::{FacingLines, LinkedEdge, Piece};
use crate::tie::{Joint, Restraint};

/// A length in metres that stands in for none, so that it can be divided by.
const NO_LENGTH: f64 = 1e-9;
/// Two members count as parallel if the sine of the angle between them is below this.
const PARALLEL: f64 = 1e-6;

/// A part of one side of a link, between two nodes. A side that is a Vertex is one piece with no
/// length, which has the same node at both ends.
struct SidePiece {
    nodes: [usize; 2],
    curve: Curve,
}

/// A node of a curve member, and the direction of the member there.
struct NodeOnMember {
    node: usize,
    tangent: DVec3,
}

/// The length that each node of a side stands for: half of each piece that it ends, or 1 for a
/// Vertex.
fn sizes_by_node(side: &[SidePiece]) -> BTreeMap<usize, f64> {
    let mut sizes = BTreeMap::new();
    for SidePiece { nodes, curve } in side {
        let is_vertex = nodes[0] == nodes[1];
        let size = if is_vertex { 1.0 } else { curve.length() };
        for node in nodes {
            *sizes.entry(*node).or_default() += 0.5 * size;
        }
    }
    sizes
}

/// The directions that the fixities of a cross refer to: along the first member, along the second,
/// and the normal to both. For parallel members, the last two are any that are square to the first.
fn cross_directions(first: DVec3, second: DVec3) -> [DVec3; 3] {
    let product = first.cross(second);
    let normal = product.try_normalize();
    let normal = normal.unwrap_or(first.any_orthonormal_vector());
    if product.length() < PARALLEL {
        [first, normal.cross(first), normal]
    } else {
        [first, second, normal]
    }
}

impl Builder<'_, '_> {
    /// Asks for nodes along the Wires of links, and where the members of a cross are closest.
    pub(super) fn wish_for_links(&mut self) -> Result<()> {
        let store = self.store;
        let mut facing = Vec::new();
        for link in store.all::<RigidLink>() {
            match link.sides {
                [LinkSide::Wire(leader), LinkSide::Wire(follower)] => {
                    let lines = FacingLines {
                        leading: self.linked_edges(leader)?,
                        following: self.linked_edges(follower)?,
                    };
                    // A line that is divided already sets the spacing of the other.
                    let is_divided = |line: &[LinkedEdge]| {
                        line.iter().all(|side| self.built.mesh.has_wish(side.edge))
                    };
                    if !is_divided(&lines.leading) && !is_divided(&lines.following) {
                        self.wish_for_line(leader)?;
                    }
                    facing.push(lines);
                }
                [LinkSide::Wire(wire), _] | [_, LinkSide::Wire(wire)] => {
                    self.wish_for_line(wire)?;
                }
                _ => {}
            }
        }
        for cross in store.all::<RigidCross>() {
            for (member, point) in cross.members.into_iter().zip(cross.points(store)?) {
                // On an Edge that the point is not on, the closest place is usually an end.
                for used in &store.get(store.get(member)?.wire)?.value().edges {
                    let at = store.get(used.edge)?.curve()?.closest(point);
                    self.built.mesh.wish_for_node(used.edge, at);
                }
            }
        }
        self.built.mesh.wish_for_facing_nodes(&facing);
        Ok(())
    }

    /// The Edges of a side of a link, with their curves.
    fn linked_edges(&self, wire: Handle<Wire>) -> Result<Vec<LinkedEdge>> {
        let mut edges = Vec::new();
        for used in &self.store.get(wire)?.value().edges {
            edges.push(LinkedEdge {
                edge: used.edge,
                curve: self.store.get(used.edge)?.curve()?,
            });
        }
        Ok(edges)
    }

    /// Adds the ties of all links and crosses. `members` are in order of id.
    pub(super) fn add_links(&mut self, members: &[DividedMember]) -> Result<()> {
        let store = self.store;
        for link in store.all::<RigidLink>() {
            self.add_link(link)?;
        }
        for cross in store.all::<RigidCross>() {
            self.add_cross(cross, members)?;
        }
        Ok(())
    }

    /// The pieces of one side of a link.
    fn side_pieces(&mut self, side: LinkSide) -> Result<Vec<SidePiece>> {
        let mesh = &mut self.built.mesh;
        Ok(match side {
            LinkSide::Wire(wire) => {
                let edges = &self.store.get(wire)?.value().edges;
                mesh.pieces_along(self.store, edges)?
                    .into_iter()
                    .map(|Piece { nodes, curve, .. }| SidePiece { nodes, curve })
                    .collect()
            }
            LinkSide::Vertex(vertex) => {
                let node = mesh.vertex_node(self.store, vertex)?;
                vec![SidePiece {
                    nodes: [node; 2],
                    curve: Curve::line(mesh.points[node], mesh.points[node]),
                }]
            }
            // `LinkSide` has no other variant, but is non-exhaustive.
            _ => Vec::new(),
        })
    }

    /// Ties each node of the link's second side, which follows, to the closest point of its first
    /// side, which leads. That point moves with the two nodes of its piece, by the lever rule.
    fn add_link(&mut self, link: View<'_, RigidLink>) -> Result<()> {
        let owner = link.entity();
        let leading = self.side_pieces(link.sides[0])?;
        let following = self.side_pieces(link.sides[1])?;
        let pieces = leading.iter().chain(&following);
        // Counting the link at its nodes lets the releases of members act there.
        self.use_nodes(pieces.flat_map(|piece| piece.nodes), owner);
        // A nonlinear fixity is noted and taken as rigid.
        let fixities = self.linear_hinge(owner, link.fixities);
        if link.hinged == [false; 2] && link.fixities != Fixities::FIXED {
            let message = "a link that is hinged at neither side is rigid, whatever its fixities";
            self.notes
                .add(Finding::warning(codes::ASSUMED, message), owner);
        }
        for (follower, size) in sizes_by_node(&following) {
            let at = self.built.mesh.points[follower];
            let gap = |piece: &SidePiece| piece.curve.distance_to(at);
            // There is a nearest piece unless the leading side is a Wire without Edges.
            let Some(nearest) = leading.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                continue;
            };
            // `closest` gives a distance along the curve from its start.
            let share = nearest.curve.closest(at) / nearest.curve.length().max(NO_LENGTH);
            let joint = Joint {
                owner,
                follower,
                leaders: &[(nearest.nodes[0], 1.0 - share), (nearest.nodes[1], share)],
                at,
                restraint: Restraint {
                    axes: link.axes,
                    fixities,
                    size,
                },
            };
            self.join_by_bar(joint, nearest.curve.closest_point(at), link.hinged);
        }
        Ok(())
    }

    /// Joins a follower by a rigid bar to the point `root` of its leaders. `joint` is the hinge as
    /// it would be at the follower. `hinged` says whether there is a hinge at the root, and whether
    /// there is one at the follower.
    ///
    /// ```text
    ///   leaders  o-----+-----o
    ///                  | root
    ///                  | bar
    ///                  o follower
    /// ```
    fn join_by_bar(&mut self, joint: Joint, root: DVec3, hinged: [bool; 2]) {
        // `join` adds a joint's ties to the frame. Rigid arms reach from its nodes to its point
        // `at`, and it is such an arm that stands for the bar.
        match hinged {
            [false, false] => {
                let restraint = Restraint {
                    fixities: Fixities::FIXED,
                    ..joint.restraint
                };
                self.join(Joint { restraint, ..joint });
            }
            [false, true] => self.join(joint),
            [true, false] => self.join(Joint { at: root, ..joint }),
            // Between two hinges, the bar moves by itself, and so needs a node.
            [true, true] => {
                let bar = self.built.mesh.add_node(root);
                self.join(Joint {
                    follower: bar,
                    at: root,
                    ..joint
                });
                self.join(Joint {
                    leaders: &[(bar, 1.0)],
                    ..joint
                });
            }
        }
    }

    /// The node of a member that is nearest to a point. `None` if the member has no stiffness, and
    /// so is not among `members`, which are in order of id.
    fn nearest_node(
        &self,
        members: &[DividedMember],
        member: Handle<CurveMember>,
        point: DVec3,
    ) -> Option<NodeOnMember> {
        let id = self.store.id(member);
        let place = members.binary_search_by_key(&id, |divided| Some(divided.member.id()));
        let ends = members[place.ok()?].parts.iter().flat_map(|part| {
            let Piece { nodes, curve, .. } = &part.piece;
            let ends = nodes.iter().zip([0.0, curve.length()]);
            ends.map(|(&node, at)| NodeOnMember {
                node,
                tangent: curve.tangent_at(at),
            })
        });
        let gap = |end: &NodeOnMember| self.built.mesh.points[end.node].distance(point);
        ends.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Ties the second member of a cross to the first, midway between their closest points. It adds
    /// nothing if one of them has no stiffness, or they share a node there.
    fn add_cross(&mut self, cross: View<'_, RigidCross>, members: &[DividedMember]) -> Result<()> {
        let owner = cross.entity();
        let points = cross.points(self.store)?;
        let nearest = |side: usize| self.nearest_node(members, cross.members[side], points[side]);
        let (Some(leader), Some(follower)) = (nearest(0), nearest(1)) else {
            return Ok(());
        };
        if leader.node == follower.node {
            return Ok(());
        }
        self.use_nodes([leader.node, follower.node], owner);
        // A nonlinear fixity is noted and taken as rigid.
        let fixities = self.linear_hinge(owner, cross.fixities);
        // The three directions need not be square to each other, so each gets a joint of its own,
        // whose R is that direction and whose other freedoms are released.
        let directions = cross_directions(leader.tangent, follower.tangent);
        for (index, direction) in directions.into_iter().enumerate() {
            // A unit direction and one square to it always make axes.
            let axes = Axes::new(direction, direction.any_orthonormal_vector()).unwrap_or_default();
            let only_r = |fixity: Fixity| [fixity, Fixity::Released, Fixity::Released];
            let in_direction = Fixities {
                translation: only_r(fixities.translation[index]),
                rotation: only_r(fixities.rotation[index]),
            };
            self.join(Joint {
                owner,
                follower: follower.node,
                leaders: &[(leader.node, 1.0)],
                at: points[0].midpoint(points[1]),
                restraint: Restraint::at_point(axes, in_direction),
            });
        }
        Ok(())
    }
}
