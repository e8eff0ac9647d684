//! Dividing the two lines of a link alike, so that their nodes face each other.
//!
//! A node that is tied to a place between two others has to move as they do, and not as its own
//! member would bend. That makes the member too stiff, and gives it shears that are far too large.

use glam::DVec3;
use purlin_core::{Curve, Edge, Handle};

use super::{Mesh, piece_starts};

/// No node is asked for within this many metres of another, since the triangles between the two
/// would be slivers.
const CLOSEST_NODES: f64 = 0.02;
/// The pieces of a following line may be this many times as long as those that they face, so that
/// it is not divided again where a node was left out.
const SLACK: f64 = 1.5;
/// How often the lines hand on their wishes. A line may be in several links.
const ROUNDS: usize = 2;

/// An Edge of one side of a link.
pub(crate) struct LinkedEdge {
    pub(crate) edge: Handle<Edge>,
    pub(crate) curve: Curve,
}

/// The two sides of a link between lines.
pub(crate) struct FacingLines {
    pub(crate) leading: Vec<LinkedEdge>,
    pub(crate) following: Vec<LinkedEdge>,
}

impl Mesh {
    /// Makes the wishes for the two sides of each link agree. It comes after all other wishes.
    pub(crate) fn wish_for_facing_nodes(&mut self, links: &[FacingLines]) {
        for _ in 0..ROUNDS {
            for FacingLines { leading, following } in links {
                self.hand_on_wishes(following, leading);
                self.hand_on_wishes(leading, following);
            }
        }
        for FacingLines { leading, following } in links {
            let nodes = leading.iter().flat_map(|side| self.planned_nodes(side));
            self.wish_opposite(&nodes.collect::<Vec<_>>(), following);
            let Some(size) = self.finest_size(leading) else {
                continue;
            };
            for side in following {
                self.wishes.entry(side.edge).or_default().size = Some(SLACK * size);
            }
        }
    }

    /// The least size that is wished for on a line.
    fn finest_size(&self, line: &[LinkedEdge]) -> Option<f64> {
        let size = |side: &LinkedEdge| self.wishes.get(&side.edge)?.size;
        line.iter().filter_map(size).min_by(f64::total_cmp)
    }

    /// The distances along an Edge that must have nodes, with those of its ends.
    fn fixed_cuts(&self, side: &LinkedEdge) -> Vec<f64> {
        let mut cuts = vec![0.0, side.curve.length()];
        if let Some(wish) = self.wishes.get(&side.edge) {
            cuts.extend(&wish.cuts);
        }
        cuts
    }

    /// The points at which the pieces of an Edge will start and end, as it is wished for now. There
    /// are none if it would have too many, which is refused when it is divided.
    fn planned_nodes(&self, side: &LinkedEdge) -> Vec<DVec3> {
        let length = side.curve.length();
        let wish = self.wishes.get(&side.edge);
        let size = wish.map_or(length, |wish| wish.longest_piece(&side.curve));
        if self.would_overflow(length / size) {
            return Vec::new();
        }
        let mut distances = piece_starts(length, size, self.fixed_cuts(side));
        distances.push(length);
        let point_at = |at: f64| side.curve.point_at(at);
        distances.into_iter().map(point_at).collect()
    }

    /// Asks for one line to be as fine as another, and to have nodes opposite those that it must.
    fn hand_on_wishes(&mut self, from: &[LinkedEdge], to: &[LinkedEdge]) {
        if let Some(size) = self.finest_size(from) {
            for side in to {
                self.wish_for_size(side.edge, size);
            }
        }
        let points = from.iter().flat_map(|side| {
            let cuts = self.fixed_cuts(side).into_iter();
            cuts.map(|at| side.curve.point_at(at))
        });
        self.wish_opposite(&points.collect::<Vec<_>>(), to);
    }

    /// Asks for a node on a line opposite each point, unless it must have one close by.
    fn wish_opposite(&mut self, points: &[DVec3], line: &[LinkedEdge]) {
        let taken: Vec<Vec<f64>> = line.iter().map(|side| self.fixed_cuts(side)).collect();
        for &point in points {
            let gap = |side: &LinkedEdge| side.curve.distance_to(point);
            let sides = line.iter().zip(&taken);
            let Some((side, cuts)) = sides.min_by(|a, b| gap(a.0).total_cmp(&gap(b.0))) else {
                return;
            };
            let at = side.curve.closest(point);
            if cuts.iter().all(|cut| (cut - at).abs() > CLOSEST_NODES) {
                self.wish_for_node(side.edge, at);
            }
        }
    }
}
