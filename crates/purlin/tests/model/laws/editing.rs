//! The law Edit: a building that is edited into a shape solves like one that is built in that
//! shape.

use purlin_benches::Scheme;

use super::outcome::{Outcome, warnings};
use super::{Breach, holds};
use crate::common::*;

/// The share of the largest reaction by which two models of one structure may differ. Their meshes
/// are made separately, so where there are slabs or walls they differ as coarse meshes do.
fn allowance(model: &Model) -> f64 {
    if model.store().count::<SurfaceMember>() == 0 {
        1e-4
    } else {
        0.01
    }
}

/// Shows that the building of one scheme, after an edit that draws no warning, is that of another.
fn edits_into(
    from: &Scheme,
    to: &Scheme,
    edit: impl FnOnce(&mut Transaction) -> Result<()>,
) -> Breach {
    let mut edited = Outcome::of(&from.draw(), JOIN)?;
    let (_, changes) = edited.model.edit(edit).map_err(|error| error.to_string())?;
    if let Some(warning) = warnings(&[changes.findings, edited.model.check()].concat()).first() {
        return Err(warning.to_string());
    }
    let built = Outcome::of(&to.draw(), JOIN)?;
    if topology(&edited.model) != topology(&built.model) {
        return Err(format!(
            "the topology is {:?}, not {:?}",
            topology(&edited.model),
            topology(&built.model)
        ));
    }
    edited.solves_like(&built, allowance(&built.model))
}

/// The Vertices whose points pass a test.
fn vertices_where(store: Store<'_>, test: impl Fn(DVec3) -> bool) -> Vec<Handle<Vertex>> {
    store
        .all::<Vertex>()
        .filter(|vertex| test(vertex.point))
        .map(|vertex| vertex.handle())
        .collect()
}

#[test]
fn a_building_whose_top_is_raised_solves_like_a_taller_one() {
    holds("0..6", |seed| {
        let scheme = Scheme::random(seed);
        let mut taller = scheme.clone();
        let top = taller.levels.last_mut().unwrap();
        let old_top = std::mem::replace(top, *top + 0.4);
        edits_into(&scheme, &taller, |tx| {
            let vertices = vertices_where(tx.store(), |point| point.z > old_top - JOIN);
            tx.stretch(&vertices, DVec3::Z * 0.4)
        })
    });
}

#[test]
fn a_building_whose_back_is_moved_solves_like_a_deeper_one() {
    holds("6..12", |seed| {
        let mut scheme = Scheme::random(seed);
        // A window keeps its place in a stretch, whereas the generator spaces it by the bay.
        (scheme.skew, scheme.turn) = (0.0, 0.0);
        if scheme.ys.len() == 2 {
            scheme.walls = 0;
        }
        let mut deeper = scheme.clone();
        let back = deeper.ys.last_mut().unwrap();
        let old_back = std::mem::replace(back, *back + 1.2);
        edits_into(&scheme, &deeper, |tx| {
            let vertices = vertices_where(tx.store(), |point| point.y > old_back - JOIN);
            tx.stretch(&vertices, DVec3::Y * 1.2)
        })
    });
}

#[test]
fn a_building_whose_top_storey_is_copied_solves_like_one_with_a_further_storey() {
    holds("12..18", |seed| {
        let mut scheme = Scheme::random(seed);
        scheme.has_tall_columns = false;
        scheme.ridge = 0.0;
        scheme.levels = vec![0.0, 4.0, 7.0];
        let mut higher = scheme.clone();
        higher.levels.push(10.0);
        let script = r#"[Copy(element: ["Beam 2.*", "Joist 2.*", "Slab 2.*", "Panel 2.*",
            "Wall 2.*", "Brace 2.*", "Column 2.*"], by: (0, 0, 3))]"#;
        edits_into(&scheme, &higher, |tx| Script::from_ron(script)?.apply(tx))
    });
}
