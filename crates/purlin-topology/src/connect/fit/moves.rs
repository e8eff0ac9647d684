//! Carrying out a settlement: moving Vertices, and cutting the Edges that must bend.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Edge, Finding, Handle, Result, SAME_POINT, Transaction, Vertex, codes};
use smallvec::smallvec;

use super::faults::Trial;
use super::joints::Joint;
use crate::connect::run::Run;
use crate::edit::split_edge::{Cut, SHORTEST_PIECE, add_piece, cut, is_between_the_ends};
use crate::wording::describe_gap;

/// A place at which an Edge is to bend.
struct Bend {
    /// How far along the Edge it is, in metres.
    distance: f64,
    /// Where that point of the Edge goes.
    to: DVec3,
}

/// What a round does to the model.
#[derive(Default)]
pub(super) struct Moves {
    vertices: Vec<(Handle<Vertex>, DVec3)>,
    /// The Edges that bend, each with its bends in order along it.
    bends: Vec<(Handle<Edge>, Vec<Bend>)>,
    /// The stubs that shrink to nothing.
    collapsed: Vec<Handle<Edge>>,
    /// A note for each joint at which something moves.
    notes: Vec<Finding>,
}

impl Trial<'_> {
    /// What must be done to put every joint in its place.
    pub(super) fn moves(&self) -> Moves {
        let scene = self.survey.scene;
        let bent: HashSet<usize> = self
            .settlement
            .misses
            .iter()
            .map(|miss| miss.stop.carrier)
            .collect();
        let mut moves = Moves::default();
        let mut bends: HashMap<usize, Vec<Bend>> = HashMap::default();
        for (joint, &to) in self.joints.all.iter().zip(&self.settlement.places) {
            let mut furthest: f64 = 0.0;
            for point in joint.points(scene).map(|point| &scene.points[point]) {
                if point.at.distance(to) > SAME_POINT {
                    moves.vertices.push((point.handle, to));
                    furthest = furthest.max(point.at.distance(to));
                }
            }
            for &line in &joint.lines {
                let curve = &scene.lines[line].curve;
                let carriers = &self.survey.carriers.of_line[line];
                if (!curve.is_line() || carriers.iter().any(|carrier| bent.contains(carrier)))
                    && let Some(after) = self.curve_after(line)
                    && after.distance_to(to) > SAME_POINT
                    && is_between_the_ends(after.length(), after.closest(to))
                {
                    let distance = after.closest(to) / after.length() * curve.length();
                    bends.entry(line).or_default().push(Bend { distance, to });
                    furthest = furthest.max(after.distance_to(to));
                }
            }
            if furthest > 0.0 {
                moves.notes.push(self.note(joint, to, furthest));
            }
        }
        for (place, line) in scene.lines.iter().enumerate() {
            if self.is_stub_taken_away(place) {
                moves.collapsed.push(line.handle);
            } else if let Some(mut bends) = bends.remove(&place) {
                bends.sort_by(|a, b| a.distance.total_cmp(&b.distance));
                bends
                    .dedup_by(|later, earlier| later.distance - earlier.distance <= SHORTEST_PIECE);
                moves.bends.push((line.handle, bends));
            }
        }
        moves
    }

    /// The note that a joint goes to a place, for which something moves by `distance`.
    fn note(&self, joint: &Joint, to: DVec3, distance: f64) -> Finding {
        let store = self.survey.store;
        let mut things: Vec<_> = joint.vertices_and_edges(self.survey.scene).collect();
        things.sort_by_key(|thing| (store.name(*thing).is_none(), store.id(*thing)));

        let amount = describe_gap(distance);
        let name = things
            .first()
            .map(|thing| store.describe(*thing))
            .unwrap_or_default();
        let message = if joint.closures.is_empty() {
            format!("{name} moves by {amount}, with a member that closes a gap")
        } else {
            format!("a gap of {amount} is closed at {name}")
        };
        let mut finding = Finding::info(codes::GAP_CLOSED, message);
        for thing in things {
            finding = finding.about(store, thing);
        }
        finding.at(to).measuring(distance)
    }
}

impl Moves {
    pub(super) fn is_empty(&self) -> bool {
        self.notes.is_empty()
    }

    /// Makes the moves, and records in the run where each Vertex was at first.
    pub(super) fn apply(mut self, tx: &mut Transaction, run: &mut Run) -> Result<()> {
        for note in self.notes {
            tx.report(note);
        }
        for (edge, bends) in self.bends {
            let curve = tx.get(edge)?.curve()?;
            let mark = run.marks.of(edge);
            let mut cuts = Vec::new();
            for Bend { distance, to } in bends {
                let vertex = tx.add(Vertex::at(curve.point_at(distance)))?;
                run.marks.add(vertex, &mark);
                cuts.push(Cut { distance, vertex });
                self.vertices.push((vertex, to));
            }
            for piece in cut(tx, edge, &curve, &cuts, add_piece)? {
                run.marks.add(piece.entity, &mark);
            }
        }
        for &(vertex, _) in &self.vertices {
            let from = tx.get(vertex)?.point;
            run.origins.entry(vertex).or_insert_with(|| smallvec![from]);
        }
        run.shift(tx, &self.vertices, &self.collapsed)
    }
}
