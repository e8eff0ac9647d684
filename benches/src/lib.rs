//! Generators of the models that Purlin's benchmarks and tests use.

use purlin::Result;
use purlin::prelude::*;

const BAY: f64 = 6.0;
const STOREY: f64 = 3.5;

/// Straight members and flat slabs that only look joined: each has Vertices of its own.
#[derive(Clone, Debug, Default)]
pub struct Loose {
    /// The ends of each member.
    pub lines: Vec<[DVec3; 2]>,
    /// The corners of each slab or wall.
    pub polygons: Vec<Vec<DVec3>>,
}

impl Loose {
    /// Adds them to a model.
    pub fn add_to(&self, tx: &mut Transaction) -> Result<()> {
        let (section, slab) = (section(tx)?, tx.add(Material::concrete(30e9))?);
        for line in &self.lines {
            let ends = tx.add_vertices(*line)?;
            tx.add_member(&ends, section)?;
        }
        for polygon in &self.polygons {
            let corners: Vec<_> = polygon.iter().map(|corner| tx.add(Vertex::at(*corner))).collect::<Result<_>>()?;
            tx.add_surface_member(&corners, SurfaceType::simple(0.2, slab))?;
        }
        Ok(())
    }

    /// A model of them alone, with no history.
    pub fn model(&self) -> Result<Model> {
        built(|tx| self.add_to(tx))
    }

    /// Passes every point through a function.
    pub fn map(mut self, change: impl Fn(DVec3) -> DVec3) -> Self {
        self.lines
            .iter_mut()
            .flatten()
            .chain(self.polygons.iter_mut().flatten())
            .for_each(|point| *point = change(*point));
        self
    }

    /// Lines and rectangles with their corners on a grid of `size` metres each way, where coincidences are the rule.
    pub fn on_a_coarse_grid(seed: u64, size: i32, lines: usize, polygons: usize) -> Self {
        let (mut random, mut loose) = (fastrand::Rng::with_seed(seed), Self::default());
        let mut point = || DVec3::from([0; 3].map(|_| f64::from(random.i32(0..=size))));
        while loose.lines.len() < lines {
            let line = [point(), point()];
            loose.lines.extend((line[0] != line[1]).then_some(line));
        }
        while loose.polygons.len() < polygons {
            let (a, b, choice) = (point(), point(), point().element_sum() as usize);
            // A rectangle that stands along one axis, square to the grid or slanting; or a triangle.
            let (along, span) = (DVec3::AXES[choice % 3], b - a);
            let (u, rest) = (span * along, span - span * along);
            let v = if choice % 2 == 0 { rest } else { rest * DVec3::AXES[(choice + 1) % 3] };
            let corners = if choice % 5 == 0 { vec![a, b, point()] } else { vec![a, a + u, a + u + v, a + v] };
            loose.polygons.extend(((corners[1] - a).cross(corners[2] - a) != DVec3::ZERO).then_some(corners));
        }
        loose
    }
}

fn built(build: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Model> {
    let mut model = Model::new();
    model.edit(build)?;
    model.world_mut().clear_history().map(|()| model)
}

fn section(tx: &mut Transaction) -> Result<purlin::Handle<MaterialProfile>> {
    let mut steel = Material::steel();
    steel.shear_modulus = Some(81e9);
    let steel = tx.add(steel)?;
    tx.add(MaterialProfile::new(steel, purlin::SectionProperties::new(0.01, 1e-4, 1e-4, 2e-4)))
}

/// The benchmark tower: this many bays of 6 m along X and Y, and storeys of 3.5 m.
#[derive(Clone, Copy, Debug)]
pub struct Tower(pub u32, pub u32, pub u32);

fn grid_point(i: u32, j: u32, k: u32) -> DVec3 {
    DVec3::new(f64::from(i) * BAY, f64::from(j) * BAY, f64::from(k) * STOREY)
}

impl Tower {
    /// Full-height columns, full-width beams and one slab to a level.
    pub fn raw(self) -> Loose {
        let (Self(nx, ny, nz), mut loose) = (self, Loose::default());
        loose.lines.extend((0..=nx).flat_map(|i| (0..=ny).map(move |j| [grid_point(i, j, 0), grid_point(i, j, nz)])));
        for k in 1..=nz {
            loose.lines.extend((0..=ny).map(|j| [grid_point(0, j, k), grid_point(nx, j, k)]));
            loose.lines.extend((0..=nx).map(|i| [grid_point(i, 0, k), grid_point(i, ny, k)]));
            loose.polygons.push([(0, 0), (nx, 0), (nx, ny), (0, ny)].map(|(i, j)| grid_point(i, j, k)).into());
        }
        loose
    }

    /// The raw tower after connect.
    pub fn connected(self) -> Result<Model> {
        built(|tx| self.raw().add_to(tx).and_then(|()| tx.connect(&ConnectOptions::default())))
    }

    /// How many Vertices, Edges and Faces that has.
    pub fn expected(self) -> [usize; 3] {
        let [nx, ny, nz] = [self.0, self.1, self.2].map(|count| count as usize);
        let grid = (nx + 1) * (ny + 1);
        [grid * (nz + 1), nz * (grid + nx * (ny + 1) + ny * (nx + 1)), nx * ny * nz]
    }

    /// One member to a bay, fixed at the base, with 10 kN/m down on every beam and 5 kN along X on every top node.
    pub fn frame(self) -> Result<Model> {
        let Self(nx, ny, nz) = self;
        built(|tx| {
            let (section, case) = (section(tx)?, tx.add_named("LC1", LoadCase::default())?);
            let places = || (0..=nz).flat_map(|k| (0..=ny).flat_map(move |j| (0..=nx).map(move |i| (i, j, k))));
            let nodes: Vec<_> =
                places().map(|(i, j, k)| tx.add(Vertex::at(grid_point(i, j, k)))).collect::<Result<_>>()?;
            let node = |i: u32, j: u32, k: u32| nodes[((k * (ny + 1) + j) * (nx + 1) + i) as usize];
            for (i, j, k) in places() {
                if k == 0 {
                    tx.add(PointSupport::new(node(i, j, k), Fixities::FIXED))?;
                    continue;
                }
                tx.add_member(&[node(i, j, k - 1), node(i, j, k)], section)?;
                for (to_i, to_j) in [(i + 1, j), (i, j + 1)].into_iter().filter(|(i, j)| *i <= nx && *j <= ny) {
                    let beam = tx.add_member(&[node(i, j, k), node(to_i, to_j, k)], section)?;
                    tx.add(CurveLoad::new(case, beam, Force::new([0.0, 0.0, -10e3])))?;
                }
                if k == nz {
                    tx.add(PointLoad::new(case, node(i, j, k), PointLocation::Point, Force::new([5e3, 0.0, 0.0])))?;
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
