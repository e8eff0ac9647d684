//! All that one round of the fit knows before it decides anything.

use glam::DVec3;
use purlin_core::{Result, Store};

use super::carriers::Carriers;
use super::contacts::Contacts;
use super::joints::{Joint, Joints};
use super::rivals::Rivals;
use super::stubs;
use crate::connect::run::Run;
use crate::connect::scene::Scene;
use crate::kernel::grid::Grid;

/// The geometry of a scene, as the fit sees it.
pub(super) struct Survey<'a> {
    pub(super) store: Store<'a>,
    pub(super) run: &'a Run<'a>,
    pub(super) scene: &'a Scene,
    pub(super) contacts: Contacts,
    /// The joints of what touches already.
    pub(super) exact: Joints,
    pub(super) carriers: Carriers,
    pub(super) rivals: Rivals,
    /// A number for each point, which it shares with those to which only stubs lead from it.
    pub(super) clusters: Vec<usize>,
    /// The nodes, for finding those within twice the tolerance of a place.
    pub(super) close_by: Grid,
}

impl<'a> Survey<'a> {
    /// Surveys a scene whose reach is the tolerance. `None` if it has no gap to close.
    pub(super) fn of(store: Store<'a>, run: &'a Run<'a>, scene: &'a Scene) -> Result<Option<Self>> {
        let contacts = Contacts::find(store, scene, run.join_braces)?;
        if contacts.all.last().is_none_or(|widest| widest.is_exact()) {
            return Ok(None);
        }
        let exact = Joints::exact(scene, &contacts);
        let is_fixed = |point: usize| {
            let point = &scene.points[point];
            !point.mark.active || point.mark.excluded || run.bans.cover_gap(point.at, scene.reach)
        };
        let carriers = Carriers::find(store, scene, &exact, is_fixed)?;
        let rivals = Rivals::find(scene, &carriers);
        let mut close_by = Grid::new(2.0 * scene.reach);
        for node in &contacts.nodes {
            close_by.push(*node);
        }
        Ok(Some(Self {
            store,
            run,
            scene,
            contacts,
            exact,
            clusters: stubs::clusters(store, scene, &carriers),
            carriers,
            rivals,
            close_by,
        }))
    }

    /// Where the Vertices of a joint were before connect moved any. For a joint that has no Vertex,
    /// these are the places at which its lines cross.
    pub(super) fn origins(&self, joint: &Joint) -> impl Iterator<Item = DVec3> {
        let has_points = joint.points(self.scene).next().is_some();
        joint.nodes.iter().flat_map(move |node| {
            let origins = match self.scene.points.get(*node) {
                Some(point) => self.run.origins_of(point),
                None if has_points => &[],
                None => std::slice::from_ref(&self.contacts.nodes[*node]),
            };
            origins.iter().copied()
        })
    }

    /// The longest of the moves that putting a joint at a place asks of its Vertices.
    pub(super) fn longest_move(&self, joint: &Joint, to: DVec3) -> DVec3 {
        self.origins(joint)
            .map(|origin| to - origin)
            .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .unwrap_or_default()
    }

    /// Whether a joint may be put at a place without moving a Vertex further than the tolerance.
    pub(super) fn is_within_reach(&self, joint: &Joint, place: DVec3) -> bool {
        self.longest_move(joint, place).length()
            <= self.scene.reach + purlin_core::internal::ROUNDING
    }
}
