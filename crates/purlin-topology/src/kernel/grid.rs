//! Finding the points near a point.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use glam::DVec3;

/// The side of a cell, as a multiple of the reach. It is large so that a search mostly looks in one
/// cell, and is no round number, to keep round coordinates away from the walls.
const CELL_SIZE: f64 = 37.3;
/// How far the origin lies inside its cell, as a fraction of the side. This keeps the coordinate
/// zero away from a wall.
const CELL_OFFSET: f64 = 0.381_966;

/// Numbered points in a hash grid.
pub(crate) struct Grid {
    /// How far a search looks, in metres.
    reach: f64,
    /// The number of the newest point in each cell, by a hash of the cell. Cells that have the same
    /// hash share one chain of points.
    newest: HashMap<u32, u32>,
    points: Vec<Link>,
}

/// A point in the chain of its cell.
struct Link {
    point: DVec3,
    /// The number of the point that was added to the chain before it.
    before: Option<u32>,
}

/// A short key for the indexes of a cell. It is the same in every run of the program.
fn hash(cell: [i64; 3]) -> u32 {
    FixedState::default().hash_one(cell) as u32
}

impl Grid {
    /// An empty grid, whose searches look as far as `reach`.
    pub(crate) fn new(reach: f64) -> Self {
        Self {
            reach,
            newest: HashMap::default(),
            points: Vec::new(),
        }
    }

    /// The indexes along x, y and z of the cell that holds a point.
    fn cell(&self, point: DVec3) -> [i64; 3] {
        let in_cells = point / (self.reach * CELL_SIZE) + CELL_OFFSET;
        in_cells.floor().to_array().map(|index| index as i64)
    }

    /// Adds a point. Points are numbered from 0 in the order of adding.
    pub(crate) fn push(&mut self, point: DVec3) {
        let number = self.points.len() as u32;
        let before = self.newest.insert(hash(self.cell(point)), number);
        self.points.push(Link { point, before });
    }

    /// Fills `found` with the numbers of the points within reach, in rising order.
    pub(crate) fn near(&self, point: DVec3, found: &mut Vec<usize>) {
        found.clear();
        let low = self.cell(point - self.reach);
        let high = self.cell(point + self.reach);
        for i in low[0]..=high[0] {
            for j in low[1]..=high[1] {
                for k in low[2]..=high[2] {
                    self.search_cell([i, j, k], point, found);
                }
            }
        }
        // A chain that two of the cells share has been walked twice.
        found.sort_unstable();
        found.dedup();
    }

    /// Adds to `found` the numbers in one cell's chain that are within reach of a point.
    fn search_cell(&self, cell: [i64; 3], point: DVec3, found: &mut Vec<usize>) {
        let mut next = self.newest.get(&hash(cell)).copied();
        while let Some(number) = next {
            let link = &self.points[number as usize];
            if link.point.distance(point) <= self.reach {
                found.push(number as usize);
            }
            next = link.before;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_what_measuring_to_every_point_finds() {
        // The points lie round a corner at which eight cells meet.
        let corner = DVec3::splat(-CELL_OFFSET * CELL_SIZE);
        let mut random = fastrand::Rng::with_seed(1);
        let random_point = |_| corner + DVec3::from([0; 3].map(|_| 4.0 * random.f64() - 2.0));
        let points: Vec<DVec3> = (0..300).map(random_point).collect();
        let mut grid = Grid::new(1.0);
        for point in &points {
            grid.push(*point);
        }
        let mut found = Vec::new();
        for point in &points {
            grid.near(*point, &mut found);
            let expected = (0..points.len()).filter(|i| points[*i].distance(*point) <= 1.0);
            assert_eq!(found, Vec::from_iter(expected));
        }
    }
}
