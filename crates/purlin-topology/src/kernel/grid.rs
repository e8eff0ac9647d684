//! Finding the points near a point.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use glam::DVec3;

/// Numbered points in a hash grid whose cells are much larger than the reach, so that a search
/// mostly looks in one.
pub(crate) struct Grid {
    reach: f64,
    /// The newest point in each cell, by a hash of that. Cells with one hash only share a chain.
    cells: HashMap<u32, u32>,
    /// Each point, and the one before it in its cell.
    points: Vec<(DVec3, Option<u32>)>,
}

fn hash(cell: [i64; 3]) -> u32 {
    FixedState::default().hash_one(cell) as u32
}

impl Grid {
    pub(crate) fn new(reach: f64) -> Self {
        Self {
            reach,
            cells: HashMap::default(),
            points: Vec::new(),
        }
    }

    fn cell(&self, point: DVec3) -> [i64; 3] {
        // The odd size and offset keep round coordinates away from the walls.
        (point / (self.reach * 37.3) + 0.381_966)
            .floor()
            .to_array()
            .map(|index| index as i64)
    }

    /// Adds a point. Points are numbered from 0 in the order of adding.
    pub(crate) fn push(&mut self, point: DVec3) {
        let before = self
            .cells
            .insert(hash(self.cell(point)), self.points.len() as u32);
        self.points.push((point, before));
    }

    /// Fills `found` with the numbers of the points within reach, in rising order.
    pub(crate) fn near(&self, point: DVec3, found: &mut Vec<usize>) {
        found.clear();
        let (low, high) = (self.cell(point - self.reach), self.cell(point + self.reach));
        for x in low[0]..=high[0] {
            for y in low[1]..=high[1] {
                for z in low[2]..=high[2] {
                    let chain =
                        std::iter::successors(self.cells.get(&hash([x, y, z])).copied(), |at| {
                            self.points[*at as usize].1
                        });
                    found.extend(
                        chain
                            .map(|at| at as usize)
                            .filter(|at| self.points[*at].0.distance(point) <= self.reach),
                    );
                }
            }
        }
        found.sort_unstable();
        found.dedup();
    }
}
