//! Rigid links and crosses as ties between nodes.

use glam::DVec3;
use purlin_core::{Axes, Curve, Fixities, Fixity, Result, View, codes};
use purlin_structure::{LinkSide, RigidCross, RigidLink};

use super::supports::spacing;
use super::{Builder, members};
use crate::mesh::Piece;
use crate::tie::Joint;

impl Builder<'_, '_> {
    pub(super) fn wish_for_links(&mut self, wanted: Option<f64>) -> Result<()> {
        let store = self.store;
        for side in store.all::<RigidLink>().flat_map(|link| link.sides) {
            let LinkSide::Wire(wire) = side else { continue };
            for used in &store.get(wire)?.value().edges {
                if !self.built.mesh.wishes.contains_key(&used.edge) {
                    self.built
                        .mesh
                        .wish_for(used.edge, spacing(used.curve(store)?.length(), wanted));
                }
            }
        }
        for cross in store.all::<RigidCross>() {
            for (member, point) in cross.members.into_iter().zip(cross.points(store)?) {
                for used in &store.get(store.get(member)?.wire)?.value().edges {
                    let curve = store.get(used.edge)?.curve()?;
                    self.built
                        .mesh
                        .wishes
                        .entry(used.edge)
                        .or_default()
                        .cuts
                        .push(curve.closest(point));
                }
            }
        }
        Ok(())
    }

    /// A Vertex is one piece with no length.
    fn side(&mut self, side: LinkSide) -> Result<Vec<([usize; 2], Curve)>> {
        Ok(match side {
            LinkSide::Wire(wire) => {
                let pieces = self
                    .built
                    .mesh
                    .along(self.store, &self.store.get(wire)?.value().edges)?;
                pieces
                    .into_iter()
                    .map(|Piece { nodes, curve, .. }| (nodes, curve))
                    .collect()
            }
            LinkSide::Vertex(vertex) => {
                let node = self.built.mesh.vertex(self.store, vertex)?;
                vec![(
                    [node; 2],
                    Curve::line(self.built.mesh.points[node], self.built.mesh.points[node]),
                )]
            }
            _ => Vec::new(),
        })
    }

    /// Each node of the following side is tied to the closest point of the leading one.
    fn link(&mut self, link: View<'_, RigidLink>) -> Result<()> {
        let (owner, leading, following) = (
            link.entity(),
            self.side(link.sides[0])?,
            self.side(link.sides[1])?,
        );
        leading
            .iter()
            .chain(&following)
            .flat_map(|(nodes, _)| *nodes)
            .for_each(|node| self.use_node(node, owner));
        let (fixities, mut followers) = (
            self.linear(owner, link.fixities, Fixity::Fixed),
            std::collections::BTreeMap::<usize, f64>::new(),
        );
        for (nodes, curve) in &following {
            nodes.iter().for_each(|node| {
                *followers.entry(*node).or_default() += 0.5
                    * if nodes[0] == nodes[1] {
                        1.0
                    } else {
                        curve.length()
                    }
            });
        }
        if link.hinged == [false; 2] && link.fixities != Fixities::FIXED {
            let finding = purlin_core::Finding::warning(
                codes::ASSUMED,
                "a link that is hinged at neither side is rigid, whatever its fixities",
            );
            self.notes.add(finding, owner);
        }
        for (follower, size) in followers {
            let at = self.built.mesh.points[follower];
            let Some((nodes, curve)) = leading
                .iter()
                .min_by(|a, b| a.1.distance_to(at).total_cmp(&b.1.distance_to(at)))
            else {
                continue;
            };
            let (share, root) = (
                curve.closest(at) / curve.length().max(1e-9),
                curve.closest_point(at),
            );
            let joint = Joint {
                owner,
                follower,
                leaders: &[(nodes[0], 1.0 - share), (nodes[1], share)],
                at,
                axes: link.axes,
                fixities,
                size,
            };
            match link.hinged {
                [false, false] => self.join(Joint {
                    fixities: Fixities::FIXED,
                    ..joint
                }),
                [false, true] => self.join(joint),
                [true, false] => self.join(Joint { at: root, ..joint }),
                [true, true] => {
                    let bar = self.built.mesh.add(root);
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
        Ok(())
    }

    fn cross(&mut self, cross: View<'_, RigidCross>, curves: &[members::Curve]) -> Result<()> {
        let (owner, points) = (cross.entity(), cross.points(self.store)?);
        let nearest = |side: usize| {
            let curve = &curves[curves
                .binary_search_by_key(&self.store.id(cross.members[side]), |curve| {
                    Some(curve.member.id())
                })
                .ok()?];
            let ends = curve.beams.iter().flat_map(|(piece, _)| {
                [
                    (piece.nodes[0], piece.curve.tangent_at(0.0)),
                    (piece.nodes[1], piece.curve.tangent_at(piece.curve.length())),
                ]
            });
            let gap = |end: &(usize, DVec3)| self.built.mesh.points[end.0].distance(points[side]);
            ends.min_by(|a, b| gap(a).total_cmp(&gap(b)))
        };
        let Some(((leader, first), (follower, second))) =
            nearest(0).zip(nearest(1)).filter(|(a, b)| a.0 != b.0)
        else {
            return Ok(());
        };
        [leader, follower]
            .into_iter()
            .for_each(|node| self.use_node(node, owner));
        let (all, at) = (
            self.linear(owner, cross.fixities, Fixity::Fixed).to_array(),
            points[0].midpoint(points[1]),
        );
        let normal = first
            .cross(second)
            .try_normalize()
            .unwrap_or(first.any_orthonormal_vector());
        let second = if first.cross(second).length() < 1e-6 {
            normal.cross(first)
        } else {
            second
        };
        // The three directions need not be square to each other, so each is the R of axes of its
        // own.
        for (index, direction) in [first, second, normal].into_iter().enumerate() {
            let only = |fixity: Fixity| [fixity, Fixity::Released, Fixity::Released];
            let fixities = Fixities {
                translation: only(all[index]),
                rotation: only(all[index + 3]),
            };
            let axes = Axes::new(direction, direction.any_orthonormal_vector()).unwrap_or_default();
            self.join(Joint {
                owner,
                follower,
                leaders: &[(leader, 1.0)],
                at,
                axes,
                fixities,
                size: 1.0,
            });
        }
        Ok(())
    }

    pub(super) fn add_links(&mut self, curves: &[members::Curve]) -> Result<()> {
        let store = self.store;
        store
            .all::<RigidLink>()
            .try_for_each(|link| self.link(link))?;
        store
            .all::<RigidCross>()
            .try_for_each(|cross| self.cross(cross, curves))
    }
}
