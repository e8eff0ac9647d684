//! Supports as ties to the ground. Along a line or over a surface, each node takes its share.

use glam::DVec3;
use purlin_core::{Entity, Finding, Fixities, Result, View, codes};
use purlin_structure::{CurveSupport, DefinedCurve, DefinedSurface, PointSupport, SurfaceSupport};

use super::Support;
use super::builder::{Builder, RestraintsByNode};
use crate::tie::{Joint, NodeRestraints, Restraint};

/// The axes at the end of a piece are taken this many metres short, to be on its side of a corner.
const SHORT_OF_CORNER: f64 = 3e-9;

// In all of these, `linear_support` notes each nonlinear fixity and takes it as free.
impl Builder<'_, '_> {
    /// Asks for nodes along each curve support.
    pub(super) fn wish_for_supports(&mut self) -> Result<()> {
        for support in self.store.all::<CurveSupport>() {
            self.wish_for_line(support.wire)?;
        }
        Ok(())
    }

    /// Adds all supports. Where rigid ones hold one node alike, the first takes the force: so point
    /// supports come first, then curve supports, and then surface supports.
    pub(super) fn add_supports(&mut self) -> Result<()> {
        let store = self.store;
        for support in store.all::<PointSupport>() {
            self.add_point_support(support)?;
        }
        for support in store.all::<CurveSupport>() {
            self.add_curve_support(support)?;
        }
        for support in store.all::<SurfaceSupport>() {
            self.add_surface_support(support)?;
        }
        Ok(())
    }

    /// Ties the node of the support's Vertex to the ground, in the support's axes.
    fn add_point_support(&mut self, support: View<'_, PointSupport>) -> Result<()> {
        let fixities = self.linear_support(support.entity(), support.fixities);
        let node = self.built.mesh.vertex_node(self.store, support.vertex)?;
        let restraints = NodeRestraints::only(Restraint::at_point(support.axes, fixities));
        self.tie_to_ground(support.entity(), [(node, restraints)].into());
        Ok(())
    }

    /// Ties the nodes along a support to the ground, in the axes of its line. Each end of each
    /// piece of the line stands for half of that piece.
    fn add_curve_support(&mut self, support: View<'_, CurveSupport>) -> Result<()> {
        let store = self.store;
        let line = DefinedCurve::of(store, support)?;
        let fixities = self.linear_support(support.entity(), support.fixities);
        let edges = &store.get(support.wire)?.value().edges;
        let mut restraints = RestraintsByNode::new();
        let mut from = 0.0;
        for piece in self.built.mesh.pieces_along(store, edges)? {
            let length = piece.curve.length();
            let distances = [from, from + length - SHORT_OF_CORNER];
            for (node, at) in piece.nodes.into_iter().zip(distances) {
                let at_node = restraints.entry(node).or_default();
                at_node.add(line.axes_at(at), fixities, 0.5 * length);
            }
            from += length;
        }
        self.tie_to_ground(support.entity(), restraints);
        Ok(())
    }

    /// Ties the nodes over a support to the ground. Each corner of each triangle over the support
    /// stands for a third of that triangle. No rotation is held. A Face that has no mesh, because
    /// no member with stiffness is on it, is passed over.
    fn add_surface_support(&mut self, support: View<'_, SurfaceSupport>) -> Result<()> {
        let surface = DefinedSurface::of(self.store, support)?;
        // `PINNED` releases all three rotations.
        let translations_only = Fixities {
            translation: support.translation,
            ..Fixities::PINNED
        };
        let fixities = self.linear_support(support.entity(), translations_only);
        let mesh = &self.built.mesh;
        let faces = surface.sheet.faces.iter();
        let meshed = faces.filter_map(|used| mesh.faces.get(&used.face));
        let mut restraints = RestraintsByNode::new();
        for &triangle in meshed.flat_map(|facets| &facets.triangles) {
            let area = mesh.corner_area(triangle);
            for node in triangle {
                let at_node = restraints.entry(node).or_default();
                at_node.add(surface.axes(), fixities, area);
            }
        }
        self.tie_to_ground(support.entity(), restraints);
        Ok(())
    }

    /// Adds the ties of a support, and the support itself at the centroid of what they stand for. A
    /// support with no nodes is only noted.
    fn tie_to_ground(&mut self, support: Entity, restraints: RestraintsByNode) {
        let first_tie = self.built.frame.ties.len();
        // The centroid is worked out from a point nearby, so that site coordinates cost no digits.
        let first_node = restraints.keys().next();
        let origin = first_node.map_or(DVec3::ZERO, |node| self.built.mesh.points[*node]);
        let mut total_size = 0.0;
        let mut first_moment = DVec3::ZERO;
        for (node, at_node) in restraints {
            let at = self.built.mesh.points[node];
            self.use_nodes([node], support);
            // A node at a corner of a line has a restraint for each side. The size of each is the
            // length or area that it stands for, or 1 at a point. With no leaders, a joint is to
            // the ground.
            for restraint in at_node.sides {
                self.join(Joint {
                    owner: support,
                    follower: node,
                    leaders: &[],
                    at,
                    restraint,
                });
                total_size += restraint.size;
                first_moment += (at - origin) * restraint.size;
            }
        }
        if total_size == 0.0 {
            let message = "supports that hold nothing with stiffness take no part";
            let finding = Finding::warning(codes::IDLE_SUPPORT, message);
            self.notes.add(finding, support);
            return;
        }
        self.built.frame.supports.push(Support {
            entity: support,
            at: origin + first_moment / total_size,
            ties: first_tie..self.built.frame.ties.len(),
        });
    }
}
