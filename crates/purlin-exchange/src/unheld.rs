//! Saying what no format but Purlin's own has a place for.

use purlin_core::internal::Losses;
use purlin_core::{Edge, Entity, Face, Result, Store};
use purlin_loads::{Camber, LoadResistance};
use purlin_structure::Represents;

/// Reports what no exchange format holds, and what one format lacks besides.
///
/// `format_lacks` gives two lists for an element: first what changes no force, and then what does.
/// Each entry is whether the element has the thing, and the words for it.
pub fn report_unheld(
    store: Store<'_>,
    losses: &mut Losses,
    format_lacks: impl Fn(Entity) -> [Vec<(bool, &'static str)>; 2],
) -> Result<()> {
    if store.structure()?.placement != Default::default() {
        losses.lose("the placement of the model", store.structure()?);
    }
    for entity in store.elements() {
        let [harmless, structural] = format_lacks(entity);
        for (is_present, description) in harmless {
            if is_present {
                losses.lose(description, entity);
            }
        }
        if store.cast::<Camber>(entity).is_some() {
            losses.lose("a camber", entity);
        }
        if store.cast::<Represents>(entity).is_some() {
            losses.lose("the members that a support stands for", entity);
        }
        let is_edge_or_face =
            store.cast::<Edge>(entity).is_some() || store.cast::<Face>(entity).is_some();
        if is_edge_or_face && store.holders(entity).next().is_none() {
            losses.lose("an Edge or a Face that is part of nothing", entity);
        }

        for (is_present, description) in structural {
            if is_present {
                losses.lose_behaviour(description, entity);
            }
        }
        if let Some(resistance) = store.cast::<LoadResistance>(entity)
            && *resistance != LoadResistance::GravityAndLateral
        {
            losses.lose_behaviour("a load resistance", entity);
        }
    }
    Ok(())
}
