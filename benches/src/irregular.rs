//! A building with nothing square in it, so that no code is tuned to the tower alone.

use purlin::prelude::*;

use crate::Loose;

/// The seed of the uneven spacings.
const SEED: u64 = 7;
/// The least width of a bay along X, in metres.
const LEAST_BAY_X: f64 = 4.5;
/// The least width of a bay along Y, in metres.
const LEAST_BAY_Y: f64 = 4.0;
/// The least height of a storey, in metres.
const LEAST_STOREY: f64 = 3.0;
/// A bay or a storey is larger than the least by up to this share.
const UNEVENNESS: f64 = 0.6;
/// How far the grid leans along X for each metre along Y.
const SKEW: f64 = 0.3;
/// How far the middle of a balcony stands out from the building, in metres.
const BALCONY_DEPTH: f64 = 1.2;
/// The axis through the origin that the whole building is turned about.
const TURN_AXIS: DVec3 = DVec3::new(0.1, 0.2, 1.0);
/// How far it is turned, in radians.
const TURN_ANGLE: f64 = 0.7;

impl Loose {
    /// A skew grid of this many uneven bays each way, but at least two, and of uneven storeys,
    /// turned about a skew axis. It has braces that cross, walls with doors, slabs with openings,
    /// and a row of curved balconies.
    pub fn irregular(bays: usize, storeys: usize) -> Self {
        let bays = bays.max(2);
        let mut building = Building {
            grid: Grid::random(bays, storeys),
            bays,
            loose: Self::default(),
        };
        building.add_columns(storeys as f64);
        for level in 1..=storeys {
            building.add_storey(level as f64);
        }
        let turn = Motion::rotation(DVec3::ZERO, TURN_AXIS, TURN_ANGLE);
        building.loose.map(|point| turn.point(point))
    }
}

/// The positions in metres of the grid lines and the levels, before the grid is skewed.
struct Grid {
    xs: Vec<f64>,
    ys: Vec<f64>,
    zs: Vec<f64>,
}

impl Grid {
    /// A grid with uneven spacings, which are the same on every run.
    fn random(bays: usize, storeys: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(SEED);
        Self {
            xs: uneven_positions(&mut random, bays, LEAST_BAY_X),
            ys: uneven_positions(&mut random, bays, LEAST_BAY_Y),
            zs: uneven_positions(&mut random, storeys, LEAST_STOREY),
        }
    }

    /// The point at grid line `i` along X, grid line `j` along Y and level `k`, all counted from 0.
    /// A fraction is that share of the way to the next line or level.
    fn point(&self, i: f64, j: f64, k: f64) -> DVec3 {
        let x = interpolate(&self.xs, i);
        let y = interpolate(&self.ys, j);
        DVec3::new(x + SKEW * y, y, interpolate(&self.zs, k))
    }
}

/// `gaps + 1` positions from 0 on, with random gaps between them of at least `least_gap`.
fn uneven_positions(random: &mut fastrand::Rng, gaps: usize, least_gap: f64) -> Vec<f64> {
    let mut positions = Vec::new();
    let mut position = 0.0;
    for _ in 0..=gaps {
        positions.push(position);
        position += least_gap * (1.0 + UNEVENNESS * random.f64());
    }
    positions
}

/// The position at an index that may have a fraction, linearly between its two neighbours.
fn interpolate(positions: &[f64], index: f64) -> f64 {
    let before = positions[index as usize];
    let after = positions[index.ceil() as usize];
    before + index.fract() * (after - before)
}

/// The building while it is put together. In its methods, `i` and `j` number the grid lines along X
/// and Y, and `k` is a level. The storey of level `k` reaches down to level `k − 1`.
struct Building {
    grid: Grid,
    /// How many bays there are each way, which is also the number of the last grid line.
    bays: usize,
    loose: Loose,
}

impl Building {
    /// Adds a column from the ground to the level `top` at each crossing of the grid.
    fn add_columns(&mut self, top: f64) {
        for i in 0..=self.bays {
            for j in 0..=self.bays {
                let ends = [0.0, top].map(|k| self.grid.point(i as f64, j as f64, k));
                self.loose.lines.push(ends);
            }
        }
    }

    /// Adds the beams, the slab and the balconies of a level. Of every three bays along X, the
    /// first also gets a shaft and braces, and the second a wall.
    fn add_storey(&mut self, k: f64) {
        self.add_beams(k);
        let slab_index = self.add_slab(k);
        for bay in 0..self.bays {
            let i = bay as f64;
            self.add_balcony(i, k);
            if bay % 3 == 0 {
                self.add_shaft(slab_index, i, k);
                self.add_braces(i, k);
            } else if bay % 3 == 1 {
                self.add_wall_with_door(i, k);
            }
        }
    }

    /// Adds a beam right across the building on each grid line of a level.
    fn add_beams(&mut self, k: f64) {
        let last = self.bays as f64;
        for line in 0..=self.bays {
            let along_x = [0.0, last].map(|i| self.grid.point(i, line as f64, k));
            let along_y = [0.0, last].map(|j| self.grid.point(line as f64, j, k));
            self.loose.lines.extend([along_x, along_y]);
        }
    }

    /// Adds one slab over all of a level, and returns its index among the polygons.
    fn add_slab(&mut self, k: f64) -> usize {
        let last = self.bays as f64;
        let corners = [(0.0, 0.0), (last, 0.0), (last, last), (0.0, last)];
        let corners = corners.map(|(i, j)| self.grid.point(i, j, k));
        self.loose.polygons.push(corners.into());
        self.loose.polygons.len() - 1
    }

    /// Adds a curved beam that bulges out from the front, `j = 0`, between lines `i` and `i + 1`.
    fn add_balcony(&mut self, i: f64, k: f64) {
        let start = self.grid.point(i, 0.0, k);
        let middle = self.grid.point(i + 0.5, 0.0, k) - BALCONY_DEPTH * DVec3::Y;
        let end = self.grid.point(i + 1.0, 0.0, k);
        self.loose.arcs.push([start, middle, end]);
    }

    /// Adds a crooked opening to a slab, within bay `i` along both X and Y.
    fn add_shaft(&mut self, slab_index: usize, i: f64, k: f64) {
        let shares_of_bay = [(0.2, 0.3), (0.7, 0.2), (0.8, 0.7), (0.3, 0.8)];
        let corners =
            shares_of_bay.map(|(along_x, along_y)| self.grid.point(i + along_x, i + along_y, k));
        self.loose.openings.push((slab_index, corners.into()));
    }

    /// Adds two braces that cross at the back of the building, between lines `i` and `i + 1`.
    fn add_braces(&mut self, i: f64, k: f64) {
        let back = self.bays as f64;
        for (foot_line, head_line) in [(i, i + 1.0), (i + 1.0, i)] {
            let foot = self.grid.point(foot_line, back, k - 1.0);
            let head = self.grid.point(head_line, back, k);
            self.loose.lines.push([foot, head]);
        }
    }

    /// Adds a wall with an opening on line `i`. It is one storey high, and fills bay `i` along Y.
    fn add_wall_with_door(&mut self, i: f64, k: f64) {
        // A corner is given as shares of the wall's length and of its height.
        let in_wall = |(along, up): (f64, f64)| self.grid.point(i, i + along, k - 1.0 + up);
        let wall = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(in_wall);
        let door = [(0.3, 0.1), (0.6, 0.1), (0.6, 0.7), (0.3, 0.7)].map(in_wall);
        let wall_index = self.loose.polygons.len();
        self.loose.polygons.push(wall.into());
        self.loose.openings.push((wall_index, door.into()));
    }
}
