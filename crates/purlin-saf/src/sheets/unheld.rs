//! What SAF has no place for at all.

use purlin_core::{Entity, ExternalIds, Result, Store};
use purlin_exchange::{Lack, Lacks, report_unheld};
use purlin_loads::BendingBehavior;
use purlin_structure::{OnStorey, PlateFactors, RigidZones, SectionFactors, Storey};

use crate::writer::Writer;

/// Reports all that is left out because no sheet can hold it.
pub(super) fn report(writer: &mut Writer) -> Result<()> {
    let store = writer.store;
    // This asks about every element. It also reports what no exchange format holds, such as a
    // camber or the placement of the model.
    report_unheld(store, &mut writer.losses, |entity| Lacks {
        harmless: harmless(store, entity),
        structural: changing_forces(store, entity),
    })
}

/// What SAF lacks that changes no force, each with whether the element has it.
fn harmless(store: Store<'_>, entity: Entity) -> Vec<Lack> {
    let is_on_storey = store.cast::<OnStorey>(entity).is_some();
    let is_detailed_storey = store
        .cast::<Storey>(entity)
        .is_some_and(|storey| *storey != Storey::at(storey.elevation));
    let has_other_ids = store
        .cast::<ExternalIds>(entity)
        .is_some_and(|ids| ids.ifc.is_some() || ids.native.is_some());
    vec![
        Lack {
            is_present: is_on_storey,
            description: "the storey that an element is assigned to",
        },
        Lack {
            is_present: is_detailed_storey,
            description: "anything of a storey but its name and height",
        },
        Lack {
            is_present: has_other_ids,
            description: "IFC GUIDs and native ids",
        },
    ]
}

/// What SAF lacks that an analysis depends on, each with whether the element has it.
fn changing_forces(store: Store<'_>, entity: Entity) -> Vec<Lack> {
    let has_rigid_zones = store
        .cast::<RigidZones>(entity)
        .is_some_and(|zones| *zones != RigidZones::default());
    // The other two behaviours, a plate and a membrane, are ones that SAF has.
    let has_special_bending = store
        .cast::<BendingBehavior>(entity)
        .is_some_and(|bending| {
            matches!(
                *bending,
                BendingBehavior::OneWay | BendingBehavior::TwoWayTwistFree
            )
        });
    let has_factors = store.cast::<SectionFactors>(entity).is_some()
        || store.cast::<PlateFactors>(entity).is_some();
    vec![
        Lack {
            is_present: has_rigid_zones,
            description: "rigid zones",
        },
        Lack {
            is_present: has_special_bending,
            description: "a one-way or twist-free slab",
        },
        Lack {
            is_present: has_factors,
            description: "factors on stiffness",
        },
    ]
}
