//! A regular tower.

use purlin::Result;
use purlin::prelude::*;

use crate::{Loose, built, section};

const BAY: f64 = 6.0;
const STOREY: f64 = 3.5;

/// The benchmark tower: this many bays of 6 m along X and Y, and storeys of 3.5 m.
#[derive(Clone, Copy, Debug)]
pub struct Tower(pub u32, pub u32, pub u32);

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

    /// Full-height columns, full-width beams and one slab to a level.
    pub fn raw(self) -> Loose {
        let (Self(nx, ny, nz), mut loose) = (self, Loose::default());
        loose.lines.extend(
            (0..=nx)
                .flat_map(|i| (0..=ny).map(move |j| [grid_point(i, j, 0), grid_point(i, j, nz)])),
        );
        for k in 1..=nz {
            loose
                .lines
                .extend((0..=ny).map(|j| [grid_point(0, j, k), grid_point(nx, j, k)]));
            loose
                .lines
                .extend((0..=nx).map(|i| [grid_point(i, 0, k), grid_point(i, ny, k)]));
            loose.polygons.push(
                [(0, 0), (nx, 0), (nx, ny), (0, ny)]
                    .map(|(i, j)| grid_point(i, j, k))
                    .into(),
            );
        }
        loose
    }

    /// The raw tower after connect.
    pub fn connected(self) -> Result<Model> {
        built(|tx| {
            self.raw()
                .add_to(tx)
                .and_then(|()| tx.connect(&ConnectOptions::default()))
        })
    }

    /// How many Vertices, Edges and Faces that has.
    pub fn expected(self) -> [usize; 3] {
        let [nx, ny, nz] = [self.0, self.1, self.2].map(|count| count as usize);
        let grid = (nx + 1) * (ny + 1);
        [
            grid * (nz + 1),
            nz * (grid + nx * (ny + 1) + ny * (nx + 1)),
            nx * ny * nz,
        ]
    }

    /// One member to a bay, fixed at the base, with 10 kN/m down on every beam and 5 kN along X on
    /// every top node.
    pub fn frame(self) -> Result<Model> {
        let Self(nx, ny, nz) = self;
        built(|tx| {
            let (section, case) = (section(tx)?, tx.add_named("LC1", LoadCase::default())?);
            let places = || {
                (0..=nz).flat_map(|k| (0..=ny).flat_map(move |j| (0..=nx).map(move |i| (i, j, k))))
            };
            let nodes: Vec<_> = places()
                .map(|(i, j, k)| tx.add(Vertex::at(grid_point(i, j, k))))
                .collect::<Result<_>>()?;
            let node = |i: u32, j: u32, k: u32| nodes[((k * (ny + 1) + j) * (nx + 1) + i) as usize];
            for (i, j, k) in places() {
                if k == 0 {
                    tx.add(PointSupport::new(node(i, j, k), Fixities::FIXED))?;
                    continue;
                }
                tx.add_member(&[node(i, j, k - 1), node(i, j, k)], section)?;
                for (to_i, to_j) in [(i + 1, j), (i, j + 1)]
                    .into_iter()
                    .filter(|(i, j)| *i <= nx && *j <= ny)
                {
                    let beam = tx.add_member(&[node(i, j, k), node(to_i, to_j, k)], section)?;
                    tx.add(CurveLoad::new(case, beam, Force::new([0.0, 0.0, -10e3])))?;
                }
                if k == nz {
                    tx.add(PointLoad::new(
                        case,
                        node(i, j, k),
                        PointLocation::Point,
                        Force::new([5e3, 0.0, 0.0]),
                    ))?;
                }
            }
            Ok(())
        })
    }
}

impl std::fmt::Display for Tower {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}x{}x{}", self.0, self.1, self.2)
    }
}
