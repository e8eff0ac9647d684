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
use purlin_core::{Extent, Face, Finding, Handle, JOIN, SAME_POINT, Store, Vertex};

use super::bans::Ban;
use super::run::{Joint, Run};

/// A joint or a move is at the place of a fault if it is within this many times its reach of it.
const REACHES_FROM_FAULT: f64 = 3.0;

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
            .filter(|ban| !ban.is_empty())
            .collect()
    }

    /// For each of some overlaps, a ban of the moves at its place, or else of all the moves of its
    /// two members. There is none for an overlap that no move is left to blame for.
    pub(super) fn blame_moves(&self, store: Store<'_>, overlaps: &[Finding]) -> Vec<Ban> {
        let ban_for = |overlap: &Finding| {
            let reach = REACHES_FROM_FAULT * self.tolerance;
            let mut gaps =
                self.new_gaps(|to| overlap.at.is_some_and(|at| at.distance(to) <= reach));
            if gaps.is_empty() {
                for member in &overlap.entities {
                    gaps.extend(
                        self.new_gaps_of(store, &store.extent(*member).unwrap_or_default()),
                    );
                }
            }
            Ban {
                points: Vec::new(),
                gaps,
                faces: HashSet::default(),
                cause: overlap.clone(),
            }
        };
        overlaps
            .iter()
            .map(ban_for)
            .filter(|ban| !ban.is_empty())
            .collect()
    }

    /// The ban for one finding, whose first element is the faulty one. It bans the first of these
    /// choices that has anything not yet banned:
    ///
    /// 1. the moves of the fit at the place of the fault;
    /// 2. the joints of the faulty element at that place;
    /// 3. the moves of its Vertices;
    /// 4. its joints that closed a gap;
    /// 5. the place of the fault itself;
    /// 6. the Faces at fault;
    /// 7. all its joints.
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
        let is_near_the_fault = |point: DVec3, reach: f64| {
            place.is_some_and(|at| at.distance(point) <= REACHES_FROM_FAULT * reach)
        };
        let mut ban = Ban {
            points: Vec::new(),
            gaps: self.new_gaps(|to| is_near_the_fault(to, self.tolerance)),
            faces: HashSet::default(),
            cause: finding.clone(),
        };
        if ban.is_empty() {
            let seeds = joints().map(|joint| joint.seed);
            ban.points = self.new_places(seeds.filter(|seed| is_near_the_fault(*seed, self.reach)));
        }
        if ban.is_empty() {
            ban.gaps = self.new_gaps_of(store, &extent);
        }
        if ban.is_empty() {
            let across_gaps = joints().filter(|joint| joint.closed_a_gap);
            ban.points = self.new_places(across_gaps.map(|joint| joint.seed));
        }
        if ban.is_empty() {
            ban.points = self.new_places(place);
        }
        if ban.is_empty() {
            ban.faces = self.faces_at_fault(store, finding, &extent);
        }
        if ban.is_empty() {
            ban.points = self.new_places(joints().map(|joint| joint.seed));
        }
        ban
    }

    /// The places, not banned yet, from which the fit moved a Vertex to one that passes a test.
    fn new_gaps(&self, test: impl Fn(DVec3) -> bool) -> Vec<DVec3> {
        (self.shifts.iter())
            .filter(|shift| test(shift.to) && !self.bans.cover_gap(shift.from, SAME_POINT))
            .map(|shift| shift.from)
            .collect()
    }

    /// The places, not banned yet, from which the fit moved a Vertex of an extent.
    fn new_gaps_of(&self, store: Store<'_>, extent: &Extent) -> Vec<DVec3> {
        let vertices = || (extent.vertices.iter()).filter_map(|vertex| store.get(*vertex).ok());
        self.new_gaps(|to| vertices().any(|vertex| vertex.point.distance(to) <= JOIN))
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
