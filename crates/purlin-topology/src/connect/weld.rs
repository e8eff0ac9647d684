//! Carrying out a plan of junctions: each becomes one Vertex, at which Edges are then cut.
//!
//! ```text
//!       |                         |
//!       o                         |           Two ends that are within reach of each other
//! o-----------o   becomes   o-----o-----o     and of an Edge become one Vertex, which cuts
//!       o                         |           that Edge.
//!       |                         |
//! ```
//!
//! A junction's points are the Vertices that it welds, its lines the Edges that it cuts, and its
//! areas the Faces that it is in or on, each as an index into the scene. Its Vertex goes to `at`,
//! and its `seed` is where it was first found. Its `gap` is the furthest that any of its Vertices,
//! Edges or Faces must move, bend or warp to reach `at`, in metres.

use purlin_core::internal::ROUNDING;
use purlin_core::{Finding, Handle, Piece, Result, SAME_POINT, Store, Transaction, Vertex, codes};
use smallvec::SmallVec;

use super::junction::Junction;
use super::run::{Joint, Run};
use super::scene::{Point, Scene};
use crate::edit::reshape::reshaping;
use crate::edit::vertex::move_vertex;
use crate::wording::describe_gap;

impl Run<'_> {
    /// Makes the Vertex of each junction, cuts the Edges there, and shares those that coincide.
    /// Returns the Vertices that lie in or on each of the scene's areas.
    pub(super) fn weld(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        junctions: &[Junction],
    ) -> Result<Vec<Vec<Handle<Vertex>>>> {
        let mut on_area = vec![Vec::new(); scene.areas.len()];
        let mut on_line = vec![Vec::new(); scene.lines.len()];
        for junction in junctions {
            // A junction at a banned place can have been left empty.
            if junction.points.is_empty() && junction.lines.is_empty() {
                continue;
            }
            let vertex = self.make_vertex(tx, scene, junction)?;
            for line in &junction.lines {
                on_line[*line].push(vertex);
            }
            for area in &junction.areas {
                on_area[*area].push(vertex);
            }
        }
        self.cut_and_share_edges(tx, &scene.lines, &on_line)?;
        Ok(on_area)
    }

    /// Welds the Vertices of a junction into one at its place, or adds one there if it has none.
    ///
    /// If that welds, cuts or moves anything, the run records a joint, so that the place can be
    /// banned if a rule breaks. The Vertex then also takes on the marks of the junction's points
    /// and lines, which say what it may be joined to later. A gap that is closed is reported.
    fn make_vertex(
        &mut self,
        tx: &mut Transaction,
        scene: &Scene,
        junction: &Junction,
    ) -> Result<Handle<Vertex>> {
        let points = || junction.points.iter().map(|point| &scene.points[*point]);
        let keeper = keeper_among(tx.store(), points());
        let vertex = match keeper {
            Some(keeper) => keeper.handle,
            None => tx.add(Vertex::at(junction.at))?,
        };

        // Points within `SAME_POINT`, 1 µm, count as the same, so only a wider gap alters the
        // model's shape.
        let closed_a_gap = junction.gap > SAME_POINT;
        // A lone Vertex that cuts nothing has a gap only if it is being joined to a Face that it is
        // not exactly on.
        let is_a_change =
            junction.points.len() > 1 || !junction.lines.is_empty() || junction.gap > 0.0;
        if is_a_change {
            self.joints.push(Joint {
                vertex,
                seed: junction.seed,
                closed_a_gap,
            });
            self.marks.add(vertex, &junction.mark);
        }
        if closed_a_gap {
            // The move can bring new things within reach, so this asks for a further round.
            self.unsettled = true;
        }
        if closed_a_gap || (junction.points.len() > 1 && !self.shifts.is_empty()) {
            self.hand_on_origins(points(), vertex);
        }
        // A gap of up to `ROUNDING`, 10 nm, is an error of arithmetic and not worth a note.
        if junction.gap > ROUNDING {
            tx.report(gap_closed(tx.store(), scene, junction, vertex));
        }

        let move_and_merge = |tx: &mut Transaction| {
            if keeper.is_some_and(|keeper| keeper.at != junction.at) {
                move_vertex(tx, vertex, junction.at)?;
            }
            if junction.points.len() > 1 {
                // No part is reversed. The merge removes all of them but the keeper.
                let parts: Vec<Piece> = points()
                    .map(|point| Piece::whole(point.handle, false))
                    .collect();
                // A refusal is put at the seed, so that this junction can be banned.
                tx.follow_merge(&parts, vertex)
                    .map_err(|error| error.map(|finding| finding.at(junction.seed)))?;
            }
            Ok(())
        };
        // `reshaping` lets the loads on surfaces follow the Edges that move. That is needed only
        // where a gap of more than 1 µm is closed.
        if closed_a_gap {
            reshaping(tx, points().map(|point| point.handle), move_and_merge)?;
        } else {
            move_and_merge(tx)?;
        }
        Ok(vertex)
    }

    /// Records that a Vertex stands for some points, and for all that was welded to them before.
    ///
    /// `self.origins` holds where each of them was before any gap was closed. Later rounds measure
    /// the tolerance from there, so that small moves cannot add up.
    fn hand_on_origins<'p>(
        &mut self,
        points: impl Iterator<Item = &'p Point>,
        vertex: Handle<Vertex>,
    ) {
        let mut origins = SmallVec::new();
        for point in points {
            match self.origins.remove(&point.handle) {
                Some(earlier) => origins.extend(earlier),
                None => origins.push(point.at),
            }
        }
        self.origins.insert(vertex, origins);
    }
}

/// The Vertex that lives on when some are welded: the oldest with a name, or else the oldest.
/// `None` if there are no points.
fn keeper_among<'p>(
    store: Store<'_>,
    points: impl Iterator<Item = &'p Point>,
) -> Option<&'p Point> {
    // Ids only grow, so the lowest is the oldest.
    points.min_by_key(|point| {
        let is_nameless = store.name(point.handle).is_none();
        (is_nameless, store.id(point.handle))
    })
}

/// The note that a junction closes a gap, about the Vertices that it welds and the Edges it cuts.
fn gap_closed(
    store: Store<'_>,
    scene: &Scene,
    junction: &Junction,
    vertex: Handle<Vertex>,
) -> Finding {
    let message = format!(
        "a gap of {} is closed at {}",
        describe_gap(junction.gap),
        store.describe(vertex)
    );
    let mut finding = Finding::info(codes::GAP_CLOSED, message);
    for point in &junction.points {
        finding = finding.about(store, scene.points[*point].handle);
    }
    for line in &junction.lines {
        finding = finding.about(store, scene.lines[*line].handle);
    }
    finding.at(junction.at).measuring(junction.gap)
}
