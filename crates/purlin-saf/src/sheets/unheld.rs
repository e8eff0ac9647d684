//! What SAF has no place for at all.

use purlin_core::{Edge, ExternalIds, Face, Result};
use purlin_loads::{BendingBehavior, Camber, LoadResistance};
use purlin_structure::{OnStorey, Represents, RigidZones, Storey};

use crate::writer::Writer;

pub(super) fn report(w: &mut Writer) -> Result<()> {
    let (store, losses) = (w.store, &mut w.losses);
    if store.structure()?.placement != Default::default() {
        losses.lose("the placement of the model", store.structure()?);
    }
    for entity in store.elements() {
        let topology = store.cast::<Edge>(entity).is_some() || store.cast::<Face>(entity).is_some();
        let harmless = [
            (store.cast::<Camber>(entity).is_some(), "a camber"),
            (store.cast::<OnStorey>(entity).is_some(), "the storey that an element is assigned to"),
            (store.cast::<Represents>(entity).is_some(), "the members that a support stands for"),
            (
                store.cast::<Storey>(entity).is_some_and(|storey| *storey != Storey::at(storey.elevation)),
                "anything of a storey but its name and height",
            ),
            (
                store.cast::<ExternalIds>(entity).is_some_and(|ids| ids.ifc.is_some() || ids.native.is_some()),
                "IFC GUIDs and native ids",
            ),
            (topology && store.holders(entity).next().is_none(), "an Edge or a Face that is part of nothing"),
        ];
        harmless.into_iter().filter(|(has, _)| *has).for_each(|(_, what)| losses.lose(what, entity));
        let bending = store.cast::<BendingBehavior>(entity).map(|bending| *bending.value());
        let telling = [
            (store.cast::<RigidZones>(entity).is_some_and(|zones| *zones != RigidZones::default()), "rigid zones"),
            (
                store
                    .cast::<LoadResistance>(entity)
                    .is_some_and(|resists| *resists != LoadResistance::GravityAndLateral),
                "a load resistance",
            ),
            (
                matches!(bending, Some(BendingBehavior::OneWay | BendingBehavior::TwoWayTwistFree)),
                "a one-way or twist-free slab",
            ),
        ];
        telling.into_iter().filter(|(has, _)| *has).for_each(|(_, what)| losses.lose_behaviour(what, entity));
    }
    Ok(())
}
