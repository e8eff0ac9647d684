//! What SAF has no place for at all.

use purlin_core::{ExternalIds, Result};
use purlin_exchange::report_unheld;
use purlin_loads::BendingBehavior;
use purlin_structure::{OnStorey, PlateFactors, RigidZones, SectionFactors, Storey};

use crate::writer::Writer;

pub(super) fn report(w: &mut Writer) -> Result<()> {
    let store = w.store;
    report_unheld(store, &mut w.losses, |entity| {
        let (storey, ids) = (
            store.cast::<Storey>(entity),
            store.cast::<ExternalIds>(entity),
        );
        let harmless = vec![
            (
                store.cast::<OnStorey>(entity).is_some(),
                "the storey that an element is assigned to",
            ),
            (
                storey.is_some_and(|own| *own != Storey::at(own.elevation)),
                "anything of a storey but its name and height",
            ),
            (
                ids.is_some_and(|ids| ids.ifc.is_some() || ids.native.is_some()),
                "IFC GUIDs and native ids",
            ),
        ];
        let bending = store
            .cast::<BendingBehavior>(entity)
            .map(|bending| *bending.value());
        let telling = vec![
            (
                store
                    .cast::<RigidZones>(entity)
                    .is_some_and(|zones| *zones != RigidZones::default()),
                "rigid zones",
            ),
            (
                matches!(
                    bending,
                    Some(BendingBehavior::OneWay | BendingBehavior::TwoWayTwistFree)
                ),
                "a one-way or twist-free slab",
            ),
            (
                store.cast::<SectionFactors>(entity).is_some()
                    || store.cast::<PlateFactors>(entity).is_some(),
                "factors on stiffness",
            ),
        ];
        [harmless, telling]
    })
}
