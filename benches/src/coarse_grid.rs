//! Random lines and polygons on a coarse grid, where coincidences are the rule.

use purlin::prelude::*;

use crate::Loose;

impl Loose {
    /// This many lines, and this many rectangles and triangles, with their corners at whole metres
    /// from 0 to `size` along each axis. `size` must be at least 1.
    pub fn on_a_coarse_grid(seed: u64, size: i32, lines: usize, polygons: usize) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        let mut grid = CoarseGrid { random, size };
        let mut loose = Self::default();
        while loose.lines.len() < lines {
            let start = grid.random_point();
            let end = grid.random_point();
            if start != end {
                loose.lines.push([start, end]);
            }
        }
        while loose.polygons.len() < polygons {
            let corners = grid.random_polygon();
            let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            let has_area = normal != DVec3::ZERO;
            if has_area {
                loose.polygons.push(corners);
            }
        }
        loose
    }
}

/// A cube of grid points 1 m apart, to draw from at random.
struct CoarseGrid {
    random: fastrand::Rng,
    /// The greatest coordinate.
    size: i32,
}

impl CoarseGrid {
    fn random_point(&mut self) -> DVec3 {
        let x = self.random.i32(0..=self.size);
        let y = self.random.i32(0..=self.size);
        let z = self.random.i32(0..=self.size);
        DVec3::new(x.into(), y.into(), z.into())
    }

    /// The corners of a triangle, or of a rectangle that has one side along an axis. It may have no
    /// area.
    fn random_polygon(&mut self) -> Vec<DVec3> {
        let start = self.random_point();
        let target = self.random_point();
        // One number makes three choices, by its remainders after division by 5, 3 and 2.
        let choice = self.random_point().element_sum() as usize;
        if choice.is_multiple_of(5) {
            return vec![start, target, self.random_point()];
        }

        // The first side is the part of the way to the target that lies along one axis.
        let span = target - start;
        let first_side = span * DVec3::AXES[choice % 3];
        // The second is the rest of the way, which may slant, or its part along the next axis.
        let rest = span - first_side;
        let second_side = if choice.is_multiple_of(2) {
            rest
        } else {
            rest * DVec3::AXES[(choice + 1) % 3]
        };
        vec![
            start,
            start + first_side,
            start + first_side + second_side,
            start + second_side,
        ]
    }
}
