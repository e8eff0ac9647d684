//! Supports as ties to the ground. Along a line or over a surface, each node takes its share.

use std::collections::BTreeMap;

use glam::DVec3;
use purlin_core::{Entity, Finding, Fixities, Fixity, Result, View, codes};
use purlin_structure::{CurveSupport, DefinedCurve, DefinedSurface, PointSupport, SurfaceSupport};

use super::{Builder, Support};
use crate::tie::{AlongLine, Joint};

/// The spacing of the nodes at which a line that has no mesh is held, unless a size is given.
pub(super) fn spacing(length: f64, wanted: Option<f64>) -> f64 {
    wanted.unwrap_or(0.2_f64.clamp(length / 400.0, length / 20.0))
}

impl Builder<'_, '_> {
    pub(super) fn wish_for_supports(&mut self, wanted: Option<f64>) -> Result<()> {
        for support in self.store.all::<CurveSupport>() {
            for used in &self.store.get(support.wire)?.value().edges {
                if !self.built.mesh.wishes.contains_key(&used.edge) {
                    self.built
                        .mesh
                        .wish_for(used.edge, spacing(used.curve(self.store)?.length(), wanted));
                }
            }
        }
        Ok(())
    }

    fn add_support(&mut self, entity: Entity, holds: BTreeMap<usize, AlongLine>) {
        let (first, mut total, mut centre) = (self.built.frame.ties.len(), 0.0, DVec3::ZERO);
        let origin = holds
            .keys()
            .next()
            .map_or(DVec3::ZERO, |node| self.built.mesh.points[*node]);
        for (follower, holds) in holds {
            let at = self.built.mesh.points[follower];
            self.use_node(follower, entity);
            for (axes, fixities, size) in holds.0 {
                self.join(Joint {
                    owner: entity,
                    follower,
                    leaders: &[],
                    at,
                    axes,
                    fixities,
                    size,
                });
                (total, centre) = (total + size, centre + (at - origin) * size);
            }
        }
        if total == 0.0 {
            self.notes.add(
                Finding::warning(
                    codes::IDLE_SUPPORT,
                    "supports that hold nothing with stiffness take no part",
                ),
                entity,
            );
            return;
        }
        self.built.frame.supports.push(Support {
            entity,
            at: origin + centre / total,
            ties: first..self.built.frame.ties.len(),
        });
    }

    fn curve_support(&mut self, support: View<'_, CurveSupport>) -> Result<()> {
        let (line, fixities) = (
            DefinedCurve::of(self.store, support)?,
            self.linear(support.entity(), support.fixities, Fixity::Released),
        );
        let (mut holds, mut from) = (BTreeMap::<usize, AlongLine>::new(), 0.0);
        for piece in self
            .built
            .mesh
            .along(self.store, &self.store.get(support.wire)?.value().edges)?
        {
            let length = piece.curve.length();
            // The end is taken a little short, to be on this side of a corner.
            for (node, at) in piece.nodes.into_iter().zip([from, from + length - 3e-9]) {
                holds
                    .entry(node)
                    .or_default()
                    .add(line.axes_at(at), fixities, 0.5 * length);
            }
            from += length;
        }
        self.add_support(support.entity(), holds);
        Ok(())
    }

    fn surface_support(&mut self, support: View<'_, SurfaceSupport>) -> Result<()> {
        let (surface, mut holds) = (
            DefinedSurface::of(self.store, support)?,
            BTreeMap::<usize, AlongLine>::new(),
        );
        let fixities = self.linear(
            support.entity(),
            Fixities {
                translation: support.translation,
                ..Fixities::PINNED
            },
            Fixity::Released,
        );
        let mesh = &self.built.mesh;
        for corners in surface
            .sheet
            .faces
            .iter()
            .filter_map(|used| mesh.faces.get(&used.face))
            .flat_map(|facets| &facets.triangles)
        {
            let [a, b, c] = corners.map(|node| mesh.points[node]);
            corners.iter().for_each(|node| {
                holds.entry(*node).or_default().add(
                    surface.axes(),
                    fixities,
                    (b - a).cross(c - a).length() / 6.0,
                );
            });
        }
        self.add_support(support.entity(), holds);
        Ok(())
    }

    /// Where rigid supports hold one node alike, a point support takes the force before a line, and
    /// that before a surface.
    pub(super) fn add_supports(&mut self) -> Result<()> {
        let store = self.store;
        for support in store.all::<PointSupport>() {
            let fixities = self.linear(support.entity(), support.fixities, Fixity::Released);
            let node = self.built.mesh.vertex(store, support.vertex)?;
            self.add_support(
                support.entity(),
                [(node, AlongLine([(support.axes, fixities, 1.0)].into()))].into(),
            );
        }
        store
            .all::<CurveSupport>()
            .try_for_each(|support| self.curve_support(support))?;
        store
            .all::<SurfaceSupport>()
            .try_for_each(|support| self.surface_support(support))
    }
}
