//! What all the generators share.

use purlin::prelude::*;
use purlin::{Handle, Result, SectionProperties};

/// A new model that one transaction has filled, with no history.
pub(crate) fn build_model(build: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Model> {
    let mut model = Model::new();
    model.edit(build)?;
    model.world_mut().clear_history()?;
    Ok(model)
}

/// Adds the section that every generated curve member has, and its steel.
pub(crate) fn add_steel_section(tx: &mut Transaction) -> Result<Handle<MaterialProfile>> {
    /// In Pa.
    const SHEAR_MODULUS: f64 = 81e9;
    /// In m².
    const AREA: f64 = 0.01;
    /// The second moment of area about both S and T, in m⁴.
    const INERTIA: f64 = 1e-4;
    /// In m⁴.
    const TORSION_CONSTANT: f64 = 2e-4;

    let mut steel = Material::steel();
    steel.shear_modulus = Some(SHEAR_MODULUS);
    let steel = tx.add(steel)?;
    let properties = SectionProperties::new(AREA, INERTIA, INERTIA, TORSION_CONSTANT);
    tx.add(MaterialProfile::new(steel, properties))
}

/// Adds a new Vertex at each point.
pub(crate) fn add_corners(tx: &mut Transaction, points: &[DVec3]) -> Result<Vec<Handle<Vertex>>> {
    points
        .iter()
        .map(|point| tx.add(Vertex::at(*point)))
        .collect()
}
