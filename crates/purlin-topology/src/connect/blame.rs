//! Working out which of a run's changes broke a rule.
//!
//! A joint is a place at which the run welded Vertices, moved one, or cut an Edge. Its seed is the
//! point at which it was first found.
//!
//! A joint has `closed_a_gap` if the gap was wider than `SAME_POINT`, 1 µm. The run's `bans` are
//! the places and Faces that earlier runs ruled out, and its `tolerance` is the widest gap to
//! close, in metres. An element's extent is all the Vertices, Edges and Faces that it covers.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Extent, Face, Finding, Handle, SAME_POINT, Store, Vertex};

use super::bans::Ban;
use super::run::{Joint, Run};

/// A joint is at the place of a fault if it is within this many tolerances of it.
const TOLERANCES_FROM_FAULT: f64 = 3.0;

/// The joints of a run, by their Vertex.
type JointsByVertex = HashMap<Handle<Vertex>, Vec<Joint>>;

impl Run<'_> {
    /// The least that must be left out so that these findings do not come again, as far as can be
    /// told. There is no ban for a finding for which nothing new is left to ban.
    pub(super) fn blame(&self, store: Store<'_>, findings: &[Finding]) -> Vec<Ban> {
        let mut joints = JointsByVertex::default();
        for joint in &self.joints {
            joints.entry(joint.vertex).or_default().push(*joint);
        }
        findings
            .iter()
            .map(|finding| self.ban_for(store, finding, &joints))
            .filter(|ban| !ban.points.is_empty() || !ban.faces.is_empty())
            .collect()
    }

    /// The ban for one finding, whose first element is the faulty one. It bans the first of these
    /// choices that has anything not yet banned:
    ///
    /// 1. the joints of the faulty element that are at the place of the fault;
    /// 2. its joints that closed a gap;
    /// 3. the place of the fault itself;
    /// 4. the Faces at fault;
    /// 5. all its joints.
    fn ban_for(&self, store: Store<'_>, finding: &Finding, all_joints: &JointsByVertex) -> Ban {
        // If the finding names no element, or the element's topology cannot be read, the extent is
        // empty and has no joints.
        let extent = match finding.entities.first() {
            Some(faulty) => store.extent(*faulty).unwrap_or_default(),
            None => Extent::default(),
        };
        // A Vertex at which the run changed nothing has no joints.
        let joints = || {
            extent
                .vertices
                .iter()
                .filter_map(|vertex| all_joints.get(vertex))
                .flatten()
        };
        // The codes `face-warped` and `sheet-warped` give the origin of the plane as their place,
        // which says nothing of the cause.
        let place = if finding.code.ends_with("warped") {
            None
        } else {
            finding.at
        };
        let is_near_the_fault = |joint: &&Joint| {
            place
                .is_some_and(|at| at.distance(joint.seed) <= TOLERANCES_FROM_FAULT * self.tolerance)
        };

        let mut points =
            self.new_places(joints().filter(is_near_the_fault).map(|joint| joint.seed));
        if points.is_empty() {
            let across_gaps = joints().filter(|joint| joint.closed_a_gap);
            points = self.new_places(across_gaps.map(|joint| joint.seed));
        }
        if points.is_empty()
            && let Some(place) = place
        {
            points = self.new_places([place]);
        }
        let mut faces = HashSet::default();
        if points.is_empty() {
            faces = self.faces_at_fault(store, finding, &extent);
        }
        if points.is_empty() && faces.is_empty() {
            points = self.new_places(joints().map(|joint| joint.seed));
        }
        Ban {
            points,
            faces,
            cause: finding.clone(),
        }
    }

    /// The given places that are not banned yet.
    fn new_places(&self, places: impl IntoIterator<Item = DVec3>) -> Vec<DVec3> {
        places
            .into_iter()
            .filter(|place| !self.bans.cover_point(*place, SAME_POINT))
            .collect()
    }

    /// The Faces that this run rebuilt into a piece that a finding concerns, and the first Face of
    /// the faulty element's extent that is not banned yet.
    fn faces_at_fault(
        &self,
        store: Store<'_>,
        finding: &Finding,
        extent: &Extent,
    ) -> HashSet<Handle<Face>> {
        let is_concerned = |piece: &Handle<Face>| {
            let mut parents = finding
                .entities
                .iter()
                .flat_map(|element| store.parents(*element));
            extent.contains(*piece) || parents.any(|parent| parent == piece.entity())
        };
        let mut faces = HashSet::default();
        // Each entry is a Face of the last round with the Faces that now stand for it. A Face that
        // did not change is its own only piece.
        for imprinted in &self.imprinted {
            let was_rebuilt = imprinted.pieces != [imprinted.face];
            if was_rebuilt && imprinted.pieces.iter().any(is_concerned) {
                faces.insert(imprinted.face);
            }
        }
        if let Some(face) = extent
            .faces
            .iter()
            .find(|face| !self.bans.faces.contains(face))
        {
            faces.insert(*face);
        }
        faces
    }
}
