//! Buildings that are drawn from their solids, so that axes miss by half a section.

use purlin_benches::Scheme;

use super::outcome::{Outcome, warnings};
use super::{Breach, holds};
use crate::common::*;

#[test]
fn a_building_that_is_drawn_to_faces_joins_by_its_solids() {
    holds("0..12", joins_by_solids);
}

fn joins_by_solids(seed: u64) -> Breach {
    let mut scheme = Scheme::random(seed);
    // The generator's columns keep their axes, so it is in a square grid that beams meet their
    // faces.
    (scheme.skew, scheme.turn) = (0.0, 0.0);
    let clean = Outcome::of(&scheme.draw(), JOIN)?;
    let model = scheme.draw().drawn_to_faces(seed).model().unwrap();
    let mut outcome = Outcome::connecting(model, "Connect(solids: true)")?;

    if let Some(warning) =
        warnings(&[&outcome.findings[..], &outcome.model.check()].concat()).first()
    {
        return Err(warning.to_string());
    }
    if !run(&mut outcome.model, "Connect(solids: true)")
        .unwrap()
        .is_empty()
    {
        return Err("a second connect changes it".into());
    }
    if outcome.model.store().count::<RigidLink>() == 0 {
        return outcome.has_topology_of(&clean);
    }
    // A link has no weight, and an eccentric joist stiffens its floor.
    outcome.solves_like(&clean, 0.1)
}
