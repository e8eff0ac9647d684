//! The state of one try at joining all that touches.
//!
//! A run has one or more rounds. Each gathers a scene, which lists the Vertices, Edges and Faces in
//! scope, and welds its junctions, the places that are each to become one Vertex.

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Edge, Face, Finding, Handle, JOIN, Result, Store, Transaction, Vertex};
use smallvec::SmallVec;

use super::bans::Bans;
use super::collapse::collapse;
use super::distortion::FirstShapes;
use super::marks::{Marks, Scope};
use super::options::ConnectOptions;
use super::overlaps::OldOverlaps;
use super::passes::Progress;
use super::scene::Point;
use crate::edit::reshape::reshaping;
use crate::edit::vertex::move_vertex;

/// For each Vertex at which a gap has been closed, where it and all those welded to it were at
/// first. The tolerance is measured from there, so that small moves cannot add up.
pub(super) type Origins = HashMap<Handle<Vertex>, SmallVec<[DVec3; 2]>>;

/// A junction that changed something, and so could be to blame for a broken rule.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    /// The Vertex that it became.
    pub(super) vertex: Handle<Vertex>,
    /// Where it was first found, which is the place to ban.
    pub(super) seed: DVec3,
    /// Whether it closed a gap of more than 1 µm, at which points are no longer the same.
    pub(super) closed_a_gap: bool,
}

/// A move that the fit has made, or a lengthening.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub(super) from: DVec3,
    pub(super) to: DVec3,
}

/// A Face of the scene, after all that lies in it has been made part of it.
pub(super) struct Imprinted {
    pub(super) face: Handle<Face>,
    /// The Faces that stand for it. If it did not change, that is the Face itself.
    pub(super) pieces: Vec<Handle<Face>>,
}

/// One try at joining all that touches, and a record of what it did.
pub(super) struct Run<'a> {
    /// The widest gap to close, and the furthest that a Vertex may move, in metres.
    pub(super) tolerance: f64,
    /// The tolerances at which the fit closes gaps before it comes to that one, in rising order.
    pub(super) narrower_fits: Vec<f64>,
    /// The widest gap that a weld closes, in metres: 1 mm, or the tolerance if that is less. Wider
    /// gaps are for the fit.
    pub(super) reach: f64,
    /// Whether to join Edges that cross even if they are meant to pass each other.
    pub(super) join_braces: bool,
    pub(super) marks: Marks,
    /// What earlier runs showed must be left out.
    pub(super) bans: &'a Bans,
    pub(super) origins: Origins,
    pub(super) first_shapes: FirstShapes,
    /// What overlapped before the first move of the fit. `None` until then.
    pub(super) old_overlaps: Option<OldOverlaps>,
    /// Whether the fit is still to come.
    pub(super) may_fit: bool,
    /// The moves of the fit, in order.
    pub(super) shifts: Vec<Shift>,
    /// The warnings about the gaps that the fit left open.
    pub(super) open_gaps: Vec<Finding>,
    /// Whether the scene of this round has a Face that is marked as active.
    pub(super) has_active_area: bool,
    /// Whether this round closed a gap of more than 1 µm, which can bring new things within reach.
    pub(super) unsettled: bool,
    /// The junctions that changed something, in all rounds so far.
    pub(super) joints: Vec<Joint>,
    /// One for each Face of the last round's scene.
    pub(super) imprinted: Vec<Imprinted>,
    /// What the last round could not join.
    pub(super) refusals: Vec<Finding>,
}

impl<'a> Run<'a> {
    /// A run that has done nothing yet. Which elements it may touch is given by the marks, and is
    /// not read from the options.
    pub(super) fn new(options: &ConnectOptions, progress: &Progress, bans: &'a Bans) -> Self {
        Self {
            tolerance: options.tolerance,
            narrower_fits: progress.narrower_fits.clone(),
            reach: options.tolerance.min(JOIN),
            may_fit: progress.marks.scope != Scope::MarkedOnly,
            shifts: Vec::new(),
            open_gaps: Vec::new(),
            join_braces: options.join_braces,
            marks: progress.marks.clone(),
            bans,
            origins: progress.origins.clone(),
            first_shapes: progress.first_shapes.clone(),
            old_overlaps: None,
            has_active_area: false,
            unsettled: false,
            joints: Vec::new(),
            imprinted: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// Moves Vertices, each to its place, and then takes away some Edges whose ends have met.
    pub(super) fn shift(
        &mut self,
        tx: &mut Transaction,
        moves: &[(Handle<Vertex>, DVec3)],
        collapsed: &[Handle<Edge>],
    ) -> Result<()> {
        for &(vertex, to) in moves {
            let from = tx.get(vertex)?.point;
            self.shifts.push(Shift { from, to });
        }
        // `reshaping` lets the loads on the members follow them.
        reshaping(tx, moves.iter().map(|(vertex, _)| *vertex), |tx| {
            for &(vertex, to) in moves {
                move_vertex(tx, vertex, to)?;
            }
            for &edge in collapsed {
                collapse(tx, edge)?;
            }
            Ok(())
        })
    }

    /// A warning for each two members that overlap since the fit has moved them.
    pub(super) fn new_overlaps(&self, store: Store<'_>) -> Vec<Finding> {
        (self.old_overlaps.as_ref()).map_or_else(Vec::new, |old| old.new_ones(store))
    }

    /// Where a Vertex and all those welded to it were at first. If no gap has been closed there,
    /// the result is its present position alone.
    pub(super) fn origins_of<'p>(&'p self, point: &'p Point) -> &'p [DVec3] {
        match self.origins.get(&point.handle) {
            Some(origins) => origins,
            None => std::slice::from_ref(&point.at),
        }
    }
}
