//! Models that only look joined.

use purlin::prelude::*;
use purlin::{OrientedEdgeAspect, Result, Shape};

use crate::building_blocks::{add_corners, add_steel_section, build_model};

/// The thickness of every slab and wall, in metres.
const THICKNESS: f64 = 0.2;
/// Young's modulus of their concrete, in Pa.
const CONCRETE_MODULUS: f64 = 30e9;

/// Members and flat slabs that only look joined: each has Vertices of its own.
#[derive(Clone, Debug, Default)]
pub struct Loose {
    /// The ends of each member.
    pub lines: Vec<[DVec3; 2]>,
    /// The corners of each slab or wall.
    pub polygons: Vec<Vec<DVec3>>,
    /// The start, a point between, and the end of each curved member.
    pub arcs: Vec<[DVec3; 3]>,
    /// Each opening: the index in `polygons` of its slab or wall, and its corners.
    pub openings: Vec<(usize, Vec<DVec3>)>,
}

impl Loose {
    /// Adds the members, slabs, walls and openings to a model, with a steel section and a concrete
    /// for them. An opening whose index is not among the polygons is left out.
    pub fn add_to(&self, tx: &mut Transaction) -> Result<()> {
        let section = add_steel_section(tx)?;
        let concrete = tx.add(Material::concrete(CONCRETE_MODULUS))?;
        for line in &self.lines {
            let ends = tx.add_vertices(*line)?;
            tx.add_member(&ends, section)?;
        }
        for &[start, through, end] in &self.arcs {
            let [start, end] = tx.add_vertices([start, end])?;
            let edge = tx.add(Edge::new(start, end, Shape::Arc { through }))?;
            tx.add_member_along(&[edge.into()], section)?;
        }
        let mut surfaces = Vec::new();
        for corners in &self.polygons {
            let outline = add_outline(tx, corners)?;
            let surface_type = SurfaceType::simple(THICKNESS, concrete);
            surfaces.push(tx.add_surface_member_within(&outline, surface_type)?);
        }
        for (surface_index, corners) in &self.openings {
            if let Some(&surface) = surfaces.get(*surface_index) {
                let outline = add_outline(tx, corners)?;
                tx.add_opening(surface, &outline)?;
            }
        }
        Ok(())
    }

    /// A new model that holds only these elements, with no history.
    pub fn model(&self) -> Result<Model> {
        build_model(|tx| self.add_to(tx))
    }

    /// Passes every point through a function.
    pub fn map(mut self, change: impl Fn(DVec3) -> DVec3) -> Self {
        let of_lines = self.lines.iter_mut().flatten();
        let of_polygons = self.polygons.iter_mut().flatten();
        let of_arcs = self.arcs.iter_mut().flatten();
        let of_openings = self.openings.iter_mut().flat_map(|(_, corners)| corners);
        for point in of_lines
            .chain(of_polygons)
            .chain(of_arcs)
            .chain(of_openings)
        {
            *point = change(*point);
        }
        self
    }
}

/// Adds a new Vertex at each corner, and a closed ring of Edges through them.
fn add_outline(tx: &mut Transaction, corners: &[DVec3]) -> Result<Vec<OrientedEdgeAspect>> {
    let vertices = add_corners(tx, corners)?;
    tx.polygon(&vertices)
}
