//! Models that only look joined.

use purlin::prelude::*;
use purlin::{Result, Shape};

use crate::{built, section};

/// Members and flat slabs that only look joined: each has Vertices of its own.
#[derive(Clone, Debug, Default)]
pub struct Loose {
    /// The ends of each member.
    pub lines: Vec<[DVec3; 2]>,
    /// The corners of each slab or wall.
    pub polygons: Vec<Vec<DVec3>>,
    /// The start, a point between, and the end of each curved member.
    pub arcs: Vec<[DVec3; 3]>,
    /// The corners of each opening, with the place of its slab or wall.
    pub openings: Vec<(usize, Vec<DVec3>)>,
}

impl Loose {
    /// Adds them to a model.
    pub fn add_to(&self, tx: &mut Transaction) -> Result<()> {
        let (section, slab) = (section(tx)?, tx.add(Material::concrete(30e9))?);
        for line in &self.lines {
            let ends = tx.add_vertices(*line)?;
            tx.add_member(&ends, section)?;
        }
        for &[start, through, end] in &self.arcs {
            let [start, end] = tx.add_vertices([start, end])?;
            let edge = tx.add(Edge::new(start, end, Shape::Arc { through }))?;
            tx.add_member_along(&[edge.into()], section)?;
        }
        let outline = |tx: &mut Transaction, corners: &[DVec3]| {
            corners
                .iter()
                .map(|corner| tx.add(Vertex::at(*corner)))
                .collect::<Result<Vec<_>>>()
                .and_then(|corners| tx.polygon(&corners))
        };
        let mut surfaces = Vec::new();
        for polygon in &self.polygons {
            let edges = outline(tx, polygon)?;
            surfaces.push(tx.add_surface_member_within(&edges, SurfaceType::simple(0.2, slab))?);
        }
        for (surface, corners) in self
            .openings
            .iter()
            .filter_map(|(surface, corners)| Some((*surfaces.get(*surface)?, corners)))
        {
            let edges = outline(tx, corners)?;
            tx.add_opening(surface, &edges)?;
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
            .chain(self.arcs.iter_mut().flatten())
            .chain(self.openings.iter_mut().flat_map(|(_, corners)| corners))
            .for_each(|point| *point = change(*point));
        self
    }

    /// Lines and rectangles with their corners on a grid of `size` metres each way, where
    /// coincidences are the rule.
    pub fn on_a_coarse_grid(seed: u64, size: i32, lines: usize, polygons: usize) -> Self {
        let (mut random, mut loose) = (fastrand::Rng::with_seed(seed), Self::default());
        let mut point = || DVec3::from([0; 3].map(|_| f64::from(random.i32(0..=size))));
        while loose.lines.len() < lines {
            let line = [point(), point()];
            loose.lines.extend((line[0] != line[1]).then_some(line));
        }
        while loose.polygons.len() < polygons {
            let (a, b, choice) = (point(), point(), point().element_sum() as usize);
            // A rectangle that stands along one axis, square to the grid or slanting; or a
            // triangle.
            let (along, span) = (DVec3::AXES[choice % 3], b - a);
            let (u, rest) = (span * along, span - span * along);
            let v = if choice % 2 == 0 {
                rest
            } else {
                rest * DVec3::AXES[(choice + 1) % 3]
            };
            let corners = if choice % 5 == 0 {
                vec![a, b, point()]
            } else {
                vec![a, a + u, a + u + v, a + v]
            };
            loose
                .polygons
                .extend(((corners[1] - a).cross(corners[2] - a) != DVec3::ZERO).then_some(corners));
        }
        loose
    }
}
