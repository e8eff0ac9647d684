//! A place at which things are to be joined.
//!
//! The scene is what connect looks at: its points are Vertices, its lines Edges and its areas
//! Faces. A mark says what a thing may be joined to, and absorbing one adds its flags and its sides
//! of movement joints.

use glam::DVec3;
use smallvec::SmallVec;

use super::marks::Mark;
use super::scene::{Line, Paths, Point};

/// A place that is to become one Vertex. Its points, lines and areas are indexes into the lists of
/// a scene.
#[derive(Default)]
pub(super) struct Junction {
    /// Where it was first found.
    pub(super) seed: DVec3,
    /// Where the Vertex goes. It is the seed until the junction has been placed.
    pub(super) at: DVec3,
    /// The widest gap that this closes, in metres.
    pub(super) gap: f64,
    /// The Vertices that it welds.
    pub(super) points: SmallVec<[usize; 2]>,
    /// The Edges that it cuts.
    pub(super) lines: SmallVec<[usize; 4]>,
    /// The Faces that it lies in or on the boundary of.
    pub(super) areas: SmallVec<[usize; 4]>,
    /// The marks of its points and lines together.
    pub(super) mark: Mark,
    /// The Paths through its points and along its lines.
    pub(super) paths: Paths,
    /// Whether it is at a banned place, so that nothing may be joined there.
    pub(super) banned: bool,
}

impl Junction {
    /// Lets the junction weld a point. `place` is the point's index in the scene.
    pub(super) fn add_point(&mut self, place: usize, point: &Point) {
        self.points.push(place);
        self.paths.extend_from_slice(&point.paths);
        self.mark.absorb(&point.mark);
    }

    /// Lets the junction cut a line. `place` is the line's index in the scene.
    pub(super) fn add_line(&mut self, place: usize, line: &Line) {
        self.lines.push(place);
        self.paths.extend_from_slice(&line.paths);
        self.mark.absorb(&line.mark);
    }
}
