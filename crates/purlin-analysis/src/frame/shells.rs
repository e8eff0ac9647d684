//! Surface members as shells. Where one is released, it gets a node of its own, tied to the one
//! that it shares.

use std::collections::BTreeMap;

use foldhash::HashMap;
use glam::DMat3;
use purlin_core::{Axes, Entity, Finding, Fixity, ReleaseAt, Releases, Result, codes};
use purlin_loads::BendingBehavior;
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals};
use purlin_structure::{PlacementSurface, PlateFactors, SurfaceType};
use purlin_topology::TopologyQueries;

use super::{Builder, Surface};
use crate::mesh::{Piece, sorted};
use crate::scope::{SurfaceRole, bending_of};
use crate::shell::{Material, Plate, Shell};
use crate::six::tidied;
use crate::tie::{AlongLine, Joint};

impl Builder<'_, '_> {
    /// How a surface member is held at each node at which it is released.
    fn surface_releases(
        &mut self,
        surface: &Surface,
        releases: &Releases,
    ) -> Result<BTreeMap<usize, AlongLine>> {
        let (store, member, axes) = (self.store, surface.member.entity(), surface.geometry.axes());
        let (mut lines, mut areas) = (
            BTreeMap::<usize, AlongLine>::new(),
            BTreeMap::<usize, f64>::new(),
        );
        let (mut pieces, mut rigid) = (BTreeMap::new(), Vec::new());
        let mut across = HashMap::<usize, Vec<Entity>>::default();
        for facets in surface
            .geometry
            .solid_faces()
            .iter()
            .filter_map(|used| self.built.mesh.faces.get(&used.face))
        {
            pieces.extend(
                facets
                    .pieces
                    .iter()
                    .map(|(nodes, piece)| (*nodes, piece.clone())),
            );
            for corners in &facets.triangles {
                let [a, b, c] = corners.map(|node| self.built.mesh.points[node]);
                corners.iter().for_each(|node| {
                    *areas.entry(*node).or_default() += (b - a).cross(c - a).length() / 6.0;
                });
            }
        }
        let all_over = releases
            .at(ReleaseAt::Location)
            .map(|release| self.linear(member, release.fixities, Fixity::Fixed));
        for Piece { edge, nodes, curve } in pieces.into_values() {
            let others: Vec<Entity> = store
                .meeting_at(edge)
                .into_iter()
                .filter(|other| *other != member)
                .collect();
            match self.release_along(member, releases, edge, false)? {
                Some(fixities) => {
                    nodes
                        .into_iter()
                        .zip([0.0, curve.length()])
                        .for_each(|(node, at)| {
                            let along = Axes::new(curve.tangent_at(at), axes.t()).unwrap_or(axes);
                            lines.entry(node).or_default().add(
                                along,
                                fixities,
                                0.5 * curve.length(),
                            );
                            across.entry(node).or_default().extend(&others);
                        });
                }
                None if all_over.is_none() => {
                    rigid.extend(nodes.map(|node| (node, others.clone())));
                }
                None => {}
            }
        }
        // The end of a hinge is rigid only where the member goes on rigidly with all that is across
        // the hinge.
        for (node, others) in rigid {
            if across.get(&node).is_some_and(|across| {
                !others.is_empty() && across.iter().all(|own| others.contains(own))
            }) {
                lines.remove(&node);
            }
        }
        for (node, area, fixities) in areas
            .into_iter()
            .filter_map(|(node, area)| Some((node, area, all_over?)))
        {
            lines
                .entry(node)
                .or_insert_with(|| AlongLine([(axes, fixities, area)].into()));
        }
        for release in &releases.0 {
            if let ReleaseAt::Vertex(vertex) = release.at {
                let fixities = self.linear(member, release.fixities, Fixity::Fixed);
                lines.extend(
                    self.built
                        .node_at(vertex)
                        .map(|node| (node, AlongLine([(axes, fixities, 1.0)].into()))),
                );
            }
        }
        Ok(lines)
    }

    pub(super) fn add_shells(&mut self, surface: &Surface) -> Result<()> {
        let (
            Surface {
                member, geometry, ..
            },
            mut own_nodes,
        ) = (surface, HashMap::default());
        let released = member
            .aspect()
            .map(|releases| self.surface_releases(surface, releases))
            .transpose()?;
        let mut all = self
            .handed_over
            .remove(&member.entity())
            .unwrap_or_default();
        all.extend(released.into_iter().flatten());
        for (node, holds) in all {
            if self.is_shared(node) {
                let at = self.built.mesh.points[node];
                let follower = *own_nodes.entry(node).or_insert(self.built.mesh.add(at));
                for (axes, fixities, size) in holds.0 {
                    self.join(Joint {
                        owner: member.entity(),
                        follower,
                        leaders: &[(node, 1.0)],
                        at,
                        axes,
                        fixities,
                        size,
                    });
                }
            }
        }
        let (axes, first) = (geometry.axes(), self.built.frame.shells.len());
        let (turn, by) = (
            DMat3::from_cols(tidied(axes.r()), tidied(axes.s()), tidied(axes.t())),
            member.aspect::<PlateFactors>().copied().unwrap_or_default(),
        );
        let bends = self.built.roles.get(&member.entity()) == Some(&SurfaceRole::Plate);
        if bends && (by.transverse_r != 1.0 || by.transverse_s != 1.0) {
            self.notes.add(
                Finding::warning(
                    codes::ASSUMED,
                    "plates are thin here, so factors on their shear across the thickness do \
                     nothing",
                ),
                *member,
            );
        }
        for (body, faces) in geometry.zones() {
            let made_of = body.and_then(|body| Some((body, body.surface_type.as_ref()?)));
            let Some(((body, made_of), material)) =
                made_of.zip(made_of.and_then(|own| Material::of(self.store, own.1)))
            else {
                continue;
            };
            let twist_free = (bending_of(*member) == BendingBehavior::TwoWayTwistFree)
                .then_some(body.layout_angle);
            let plate = self.built.frame.plates.len();
            self.built.frame.plates.push(Plate::new(
                member.entity(),
                turn,
                material,
                by,
                bends,
                twist_free,
            ));
            for (used, facets) in faces
                .iter()
                .filter_map(|used| Some((used, self.built.mesh.faces.get(&used.face)?)))
            {
                for &[a, b, c] in &facets.triangles {
                    let nodes = if used.forward { [a, b, c] } else { [a, c, b] };
                    let points = nodes.map(|node| self.built.mesh.points[node]);
                    let corners = points.map(|point| geometry.place_of(point));
                    let centre = corners.iter().sum::<glam::DVec2>() / 3.0;
                    // Only the filling above the ribs of a deck counts.
                    let ribs = if let SurfaceType::CompositeDeck { profile, .. } = made_of {
                        profile.depth
                    } else {
                        0.0
                    };
                    self.built.frame.shells.push(Shell {
                        plate,
                        face: used.face.entity(),
                        nodes: nodes.map(|node| own_nodes.get(&node).copied().unwrap_or(node)),
                        corners,
                        heights: points.map(|point| {
                            Some(geometry.plane().height(point))
                                .filter(|height| height.abs() > 1e-12)
                                .unwrap_or(0.0)
                        }),
                        on_edge: [0, 1, 2].map(|side| {
                            facets
                                .pieces
                                .contains_key(&sorted([nodes[side], nodes[(side + 1) % 3]]))
                        }),
                        thickness: made_of.thickness_at(centre) - ribs,
                        offset: body
                            .height_of(PlacementSurface::Middle, centre)
                            .unwrap_or(0.0)
                            + 0.5 * ribs,
                    });
                }
            }
        }
        self.built
            .frame
            .shells_of
            .insert(member.entity(), first..self.built.frame.shells.len());
        Ok(())
    }
}
