//! Generators of the models that Purlin's benchmarks and tests use, and the edits that they time.

mod edits;
mod irregular;
mod loose;
mod tower;

pub use edits::{EDITS, Timed, time_edit};
pub use loose::Loose;
use purlin::Result;
use purlin::prelude::*;
pub use tower::Tower;

fn built(build: impl FnOnce(&mut Transaction) -> Result<()>) -> Result<Model> {
    let mut model = Model::new();
    model.edit(build)?;
    model.world_mut().clear_history().map(|()| model)
}

fn section(tx: &mut Transaction) -> Result<purlin::Handle<MaterialProfile>> {
    let mut steel = Material::steel();
    steel.shear_modulus = Some(81e9);
    let steel = tx.add(steel)?;
    tx.add(MaterialProfile::new(
        steel,
        purlin::SectionProperties::new(0.01, 1e-4, 1e-4, 2e-4),
    ))
}
