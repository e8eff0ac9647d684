//! Surface members as shells. Where one is released, it gets a node of its own, tied to the one
//! that it shares.

use std::collections::BTreeMap;

use foldhash::HashMap;
use glam::DVec2;
use purlin_core::{
    Axes, Entity, Finding, Fixities, OrientedFaceAspect, ReleaseAt, Releases, Result, codes,
};
use purlin_loads::BendingBehavior;
use purlin_loads::internal::bending_of;
use purlin_structure::internal::{BodyInternals, DefinedSurfaceInternals, SurfaceZone};
use purlin_structure::{Body, DefinedSurface, PlacementSurface, PlateFactors, SurfaceType};
use purlin_topology::TopologyQueries;

use super::builder::{Builder, RestraintsByNode, Surface};
use crate::mesh::{Facets, Piece};
use crate::shell::{Bending, Material, Plate, Shell};
use crate::six;
use crate::tie::{Joint, NodeRestraints, Restraint};

/// A node within this many metres of its member's plane is in it.
const IN_PLANE: f64 = 1e-12;

/// For each shared node that a member is released from, the node that it has in its stead.
type OwnNodes = HashMap<usize, usize>;

/// The Faces of a member that are made alike.
struct Zone<'a> {
    geometry: &'a DefinedSurface<'a>,
    body: &'a Body,
    surface_type: &'a SurfaceType,
    /// The place of its plate.
    plate: usize,
}

impl Zone<'_> {
    /// The depth of the ribs of a composite deck, which do not count. It is zero for anything else.
    fn ribs(&self) -> f64 {
        match self.surface_type {
            SurfaceType::CompositeDeck { profile, .. } => profile.depth,
            _ => 0.0,
        }
    }

    /// The thickness that counts at a place: of a composite deck, only the filling above the ribs.
    fn thickness_at(&self, place: DVec2) -> f64 {
        self.surface_type.thickness_at(place) - self.ribs()
    }

    /// How far above the plane the middle of the thickness that counts is, at a place.
    fn offset_at(&self, place: DVec2) -> f64 {
        // The height is unknown only for a body without a surface type, and a zone has one.
        let middle = self.body.height_of(PlacementSurface::Middle, place);
        middle.unwrap_or(0.0) + 0.5 * self.ribs()
    }
}

impl Builder<'_, '_> {
    /// Adds the plates and shells of a surface member, with the ties of its releases.
    pub(super) fn add_shells(&mut self, surface: &Surface) -> Result<()> {
        let member = surface.member;
        let geometry = &surface.geometry;
        let own_nodes = self.release_surface(surface)?;
        // A member without factors has 1 for each.
        let factors: PlateFactors = member.aspect().copied().unwrap_or_default();
        // A plate has stiffness across its plane. Any other member here has it only in its plane.
        let bends = self.built.is_plate(member.entity());
        if bends && (factors.transverse_r != 1.0 || factors.transverse_s != 1.0) {
            let message =
                "plates are thin here, so factors on their shear across the thickness do nothing";
            self.notes
                .add(Finding::warning(codes::ASSUMED, message), member);
        }
        let to_model = six::to_model(geometry.axes());
        let first_shell = self.built.frame.shells.len();
        for SurfaceZone { body, faces } in geometry.zones() {
            // These hold for every zone: a member with a zone that fails them only passes load on,
            // and is not given shells.
            if let Some(body) = body
                && let Some(surface_type) = &body.surface_type
                && let Some(material) = Material::of(self.store, surface_type)
            {
                let bending = if !bends {
                    Bending::Membrane
                } else if bending_of(member) == BendingBehavior::TwoWayTwistFree {
                    let angle = body.layout_angle;
                    Bending::TwistFree { angle }
                } else {
                    Bending::Full
                };
                let plates = &mut self.built.frame.plates;
                let zone = Zone {
                    geometry,
                    body,
                    surface_type,
                    plate: plates.len(),
                };
                let entity = member.entity();
                plates.push(Plate::new(entity, to_model, material, factors, bending));
                for used in faces {
                    self.add_shells_on_face(&zone, used, &own_nodes);
                }
            }
        }
        let places = first_shell..self.built.frame.shells.len();
        self.built.frame.shells_of.insert(member.entity(), places);
        Ok(())
    }

    /// Adds a shell for each triangle of a Face, with the thickness at its centroid.
    fn add_shells_on_face(&mut self, zone: &Zone, used: OrientedFaceAspect, own_nodes: &OwnNodes) {
        let mesh = &self.built.mesh;
        // Every solid Face of a member with stiffness has been meshed.
        let Some(facets) = mesh.faces.get(&used.face) else {
            return;
        };
        for triangle in facets.oriented(used.forward) {
            let points = triangle.map(|node| mesh.points[node]);
            let corners = points.map(|point| zone.geometry.place_of(point));
            let heights = points.map(|point| {
                let height = zone.geometry.plane().height(point);
                if height.abs() > IN_PLANE { height } else { 0.0 }
            });
            let centroid = corners.iter().sum::<DVec2>() / 3.0;
            self.built.frame.shells.push(Shell {
                plate: zone.plate,
                face: used.face.entity(),
                nodes: triangle.map(|node| own_nodes.get(&node).copied().unwrap_or(node)),
                corners,
                heights,
                on_edge: [0, 1, 2].map(|side| facets.piece_under(triangle, side).is_some()),
                thickness: zone.thickness_at(centroid),
                offset: zone.offset_at(centroid),
            });
        }
    }

    /// Gives a member a node of its own, and its ties, wherever it is released from something. At a
    /// node, its own releases override those that beams have handed over to it.
    fn release_surface(&mut self, surface: &Surface) -> Result<OwnNodes> {
        let owner = surface.member.entity();
        // A beam hands over its release along the member where it must itself stay joined.
        let mut restraints = self.handed_over.remove(&owner).unwrap_or_default();
        if let Some(releases) = surface.member.aspect() {
            restraints.extend(self.surface_releases(surface, releases)?);
        }
        let mut own_nodes = OwnNodes::default();
        for (shared, at_node) in restraints {
            // No other member, support, link or point load is here to be released from.
            if !self.is_shared(shared) {
                continue;
            }
            let at = self.built.mesh.points[shared];
            let follower = self.built.mesh.add_node(at);
            own_nodes.insert(shared, follower);
            for restraint in at_node.sides {
                self.join(Joint {
                    owner,
                    follower,
                    leaders: &[(shared, 1.0)],
                    at,
                    restraint,
                });
            }
        }
        Ok(own_nodes)
    }

    /// How a surface member is held at each node at which it is released. A release at a Vertex
    /// overrides one along a Wire, and both override one all over the member.
    fn surface_releases(
        &mut self,
        surface: &Surface,
        releases: &Releases,
    ) -> Result<RestraintsByNode> {
        let member = surface.member.entity();
        let axes = surface.geometry.axes();
        // A release at `Location` is one all over the member.
        let all_over = self.release_at(member, releases, ReleaseAt::Location);
        let mut restraints = self.releases_along_edges(surface, releases)?;
        if let Some(fixities) = all_over {
            for (node, size) in self.areas_by_node(surface) {
                restraints.entry(node).or_insert_with(|| {
                    NodeRestraints::only(Restraint {
                        axes,
                        fixities,
                        size,
                    })
                });
            }
        }
        let Releases(each_release) = releases;
        for release in each_release {
            if let ReleaseAt::Vertex(vertex) = release.at {
                let fixities = self.linear_hinge(member, release.fixities);
                if let Some(node) = self.built.node_at(vertex) {
                    let restraint = Restraint::at_point(axes, fixities);
                    restraints.insert(node, NodeRestraints::only(restraint));
                }
            }
        }
        Ok(restraints)
    }

    /// How a surface member is held at the nodes of the Edges along which it has a hinge.
    ///
    /// The node at which a hinge meets a rigid Edge is rigid only if every element across the hinge
    /// is also on that rigid Edge:
    ///
    /// ```text
    ///     B     |     C                 B
    ///   - - - - o=========      - - - - O=========     - - hinged Edge   === rigid Edge
    ///         member                  member           o released node   O rigid node
    /// ```
    fn releases_along_edges(
        &mut self,
        surface: &Surface,
        releases: &Releases,
    ) -> Result<RestraintsByNode> {
        let member = surface.member.entity();
        let is_released_all_over = releases.at(ReleaseAt::Location).is_some();
        let mut restraints = RestraintsByNode::new();
        // The other elements on the hinged pieces at each node, and then the two nodes and the
        // other elements of each rigid piece.
        let mut across_hinges = HashMap::<usize, Vec<Entity>>::default();
        let mut across_rigid_pieces = Vec::new();
        for piece in self.edge_pieces(surface).into_values() {
            let mut others = self.store.meeting_at(piece.edge);
            others.retain(|other| *other != member);
            if let Some(fixities) = self.release_along(member, releases, piece.edge)? {
                add_hinged_piece(&mut restraints, &piece, surface.geometry.axes(), fixities);
                for node in piece.nodes {
                    across_hinges.entry(node).or_default().extend(&others);
                }
            } else if !is_released_all_over && !others.is_empty() {
                across_rigid_pieces.push((piece.nodes, others));
            }
        }
        for (nodes, joined) in across_rigid_pieces {
            for node in nodes {
                if let Some(hinged) = across_hinges.get(&node)
                    && hinged.iter().all(|other| joined.contains(other))
                {
                    restraints.remove(&node);
                }
            }
        }
        Ok(restraints)
    }

    /// The meshes of the solid Faces of a surface, every one of which has been meshed.
    fn facets_of(&self, surface: &Surface) -> impl Iterator<Item = &Facets> {
        let faces = surface.geometry.solid_faces().into_iter();
        faces.filter_map(|used| self.built.mesh.faces.get(&used.face))
    }

    /// The pieces of all the Edges of a surface, each once, by their nodes in rising order.
    fn edge_pieces(&self, surface: &Surface) -> BTreeMap<[usize; 2], Piece> {
        let mut pieces = BTreeMap::new();
        for facets in self.facets_of(surface) {
            for (nodes, piece) in &facets.pieces {
                pieces.insert(*nodes, piece.clone());
            }
        }
        pieces
    }

    /// The area that each node of a surface stands for: a third of each triangle at it.
    fn areas_by_node(&self, surface: &Surface) -> BTreeMap<usize, f64> {
        let mut areas = BTreeMap::new();
        for &triangle in self.facets_of(surface).flat_map(|facets| &facets.triangles) {
            let area = self.built.mesh.corner_area(triangle);
            for node in triangle {
                *areas.entry(node).or_default() += area;
            }
        }
        areas
    }
}

/// Holds each end of a piece for half of its length, in axes whose R runs along the piece and whose
/// T is that of the surface.
fn add_hinged_piece(
    restraints: &mut RestraintsByNode,
    piece: &Piece,
    surface_axes: Axes,
    fixities: Fixities,
) {
    let length = piece.curve.length();
    for (node, at) in piece.nodes.into_iter().zip([0.0, length]) {
        // The surface's axes stand in only if the piece has no tangent, or runs along T.
        let axes = Axes::new(piece.curve.tangent_at(at), surface_axes.t()).unwrap_or(surface_axes);
        let at_node = restraints.entry(node).or_default();
        at_node.add(axes, fixities, 0.5 * length);
    }
}
