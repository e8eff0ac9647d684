//! A regular tower. Here `i` and `j` number its grid lines along X and Y, and `k` its levels, all
//! from 0.

use std::fmt;

use purlin::Result;
use purlin::prelude::*;

use crate::Loose;
use crate::building_blocks::{add_steel_section, build_model};

/// The width of a bay, in metres.
const BAY: f64 = 6.0;
/// The height of a storey, in metres.
const STOREY: f64 = 3.5;
/// The load on every beam of the frame, in N/m.
const BEAM_LOAD: [f64; 3] = [0.0, 0.0, -10e3];
/// The load on every top node of the frame, in N.
const TOP_LOAD: [f64; 3] = [5e3, 0.0, 0.0];

/// The benchmark tower: this many bays of 6 m along X and Y, and storeys of 3.5 m.
#[derive(Clone, Copy, Debug)]
pub struct Tower(pub u32, pub u32, pub u32);

/// The point where grid lines `i` and `j` cross on level `k`.
fn grid_point(i: u32, j: u32, k: u32) -> DVec3 {
    DVec3::new(
        f64::from(i) * BAY,
        f64::from(j) * BAY,
        f64::from(k) * STOREY,
    )
}

impl Tower {
    /// Towers of about 1,000, 10,000, 100,000 and 1,000,000 Edges.
    pub const SIZES: [Self; 4] = [
        Self(5, 5, 10),
        Self(10, 10, 30),
        Self(20, 20, 78),
        Self(40, 40, 202),
    ];

    /// Full-height columns, full-width beams and one slab to a level, none of them joined.
    pub fn raw(self) -> Loose {
        let Self(bays_x, bays_y, storeys) = self;
        let mut loose = Loose::default();
        for i in 0..=bays_x {
            for j in 0..=bays_y {
                let column = [grid_point(i, j, 0), grid_point(i, j, storeys)];
                loose.lines.push(column);
            }
        }
        for k in 1..=storeys {
            for j in 0..=bays_y {
                let beam_along_x = [grid_point(0, j, k), grid_point(bays_x, j, k)];
                loose.lines.push(beam_along_x);
            }
            for i in 0..=bays_x {
                let beam_along_y = [grid_point(i, 0, k), grid_point(i, bays_y, k)];
                loose.lines.push(beam_along_y);
            }
            let corners = [(0, 0), (bays_x, 0), (bays_x, bays_y), (0, bays_y)];
            let slab = corners.map(|(i, j)| grid_point(i, j, k));
            loose.polygons.push(slab.into());
        }
        loose
    }

    /// The raw tower after connect.
    pub fn connected(self) -> Result<Model> {
        build_model(|tx| {
            let loose = self.raw();
            loose.add_to(tx)?;
            tx.connect(&ConnectOptions::default())
        })
    }

    /// How many Vertices, Edges and Faces the connected tower has.
    pub fn expected(self) -> [usize; 3] {
        let Self(bays_x, bays_y, storeys) = self;
        let [bays_x, bays_y, storeys] = [bays_x, bays_y, storeys].map(|count| count as usize);
        let columns = (bays_x + 1) * (bays_y + 1);
        let beams_per_level = bays_x * (bays_y + 1) + bays_y * (bays_x + 1);
        let vertices = columns * (storeys + 1);
        let edges = storeys * (columns + beams_per_level);
        let faces = bays_x * bays_y * storeys;
        [vertices, edges, faces]
    }

    /// One member to a bay, fixed at the base, with 10 kN/m down on every beam and 5 kN along X on
    /// every top node. The loads are in the case LC1.
    pub fn frame(self) -> Result<Model> {
        build_model(|tx| self.add_frame(tx))
    }

    /// Adds all the nodes of the frame, and then what belongs to each: a support on the ground, and
    /// above that the column below it and the beams to its neighbours along +X and +Y.
    fn add_frame(self, tx: &mut Transaction) -> Result<()> {
        let Self(bays_x, bays_y, storeys) = self;
        let section = add_steel_section(tx)?;
        let case = tx.add_named("LC1", LoadCase::default())?;
        let mut nodes = Vec::new();
        for [i, j, k] in self.node_indices() {
            nodes.push(tx.add(Vertex::at(grid_point(i, j, k)))?);
        }
        // The nodes run first along X, then along Y, and then up.
        let node_at = |i, j, k| nodes[((k * (bays_y + 1) + j) * (bays_x + 1) + i) as usize];

        for [i, j, k] in self.node_indices() {
            let node = node_at(i, j, k);
            if k == 0 {
                tx.add(PointSupport::new(node, Fixities::FIXED))?;
                continue;
            }
            tx.add_member(&[node_at(i, j, k - 1), node], section)?;
            for (next_i, next_j) in [(i + 1, j), (i, j + 1)] {
                if next_i <= bays_x && next_j <= bays_y {
                    let beam = tx.add_member(&[node, node_at(next_i, next_j, k)], section)?;
                    tx.add(CurveLoad::new(case, beam, Force::new(BEAM_LOAD)))?;
                }
            }
            if k == storeys {
                let force = Force::new(TOP_LOAD);
                tx.add(PointLoad::new(case, node, PointLocation::Point, force))?;
            }
        }
        Ok(())
    }

    /// `[i, j, k]` of every node, with `i` changing fastest and `k` slowest.
    fn node_indices(self) -> impl Iterator<Item = [u32; 3]> {
        let Self(bays_x, bays_y, storeys) = self;
        let row = move |j, k| (0..=bays_x).map(move |i| [i, j, k]);
        let level = move |k| (0..=bays_y).flat_map(move |j| row(j, k));
        (0..=storeys).flat_map(level)
    }
}

impl fmt::Display for Tower {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(bays_x, bays_y, storeys) = self;
        write!(formatter, "{bays_x}x{bays_y}x{storeys}")
    }
}
