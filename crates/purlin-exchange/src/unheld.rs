//! Reporting the parts of a model that an exchange format has no place for.
//!
//! Both `lose` and `lose_behaviour` warn that the format cannot hold something. The second adds
//! that an analysis of the file will differ.

use purlin_core::internal::Losses;
use purlin_core::{Edge, Entity, Face, Result, Store};
use purlin_loads::{Camber, LoadResistance};
use purlin_structure::{Represents, SharedSurfaceType, StructurePart};

/// Something that a format has no place for.
pub struct Lack {
    /// Whether the element in question has it.
    pub is_present: bool,
    /// The end of a sentence such as "SAF cannot hold …".
    pub description: &'static str,
}

/// All that one format has no place for, as it bears on one element.
pub struct Lacks {
    /// What changes no force.
    pub harmless: Vec<Lack>,
    /// What an analysis depends on.
    pub structural: Vec<Lack>,
}

/// Reports what no exchange format holds, and what `format_lacks` says of each element besides.
pub fn report_unheld(
    store: Store<'_>,
    losses: &mut Losses,
    format_lacks: impl Fn(Entity) -> Lacks,
) -> Result<()> {
    if store.structure()?.placement != Default::default() {
        losses.lose("the placement of the model", store.structure()?);
    }
    for entity in store.elements() {
        let lacks = format_lacks(entity);
        for lack in lacks.harmless {
            if lack.is_present {
                losses.lose(lack.description, entity);
            }
        }
        if store.cast::<Camber>(entity).is_some() {
            losses.lose("a camber", entity);
        }
        if store.cast::<Represents>(entity).is_some() {
            losses.lose("the members that a support stands for", entity);
        }
        if store.cast::<StructurePart>(entity).is_some() {
            losses.lose("a named part of the structure", entity);
        }
        if store.cast::<SharedSurfaceType>(entity).is_some() {
            losses.lose(
                "a shared surface type, and each member has its values as its own",
                entity,
            );
        }
        let is_edge_or_face =
            store.cast::<Edge>(entity).is_some() || store.cast::<Face>(entity).is_some();
        // Its holders are the elements that use or own it, and not those only attached to it.
        if is_edge_or_face && store.holders(entity).next().is_none() {
            losses.lose("an Edge or a Face that is part of nothing", entity);
        }

        for lack in lacks.structural {
            if lack.is_present {
                losses.lose_behaviour(lack.description, entity);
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
