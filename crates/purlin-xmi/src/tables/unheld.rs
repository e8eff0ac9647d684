//! What XMI has no place for at all.

use purlin_core::{Entity, Releases, Result, Store};
use purlin_exchange::{Lack, Lacks, report_unheld};
use purlin_loads::AxialBehavior;
use purlin_loads::internal::warn_of_missed_surfaces;
use purlin_structure::{
    CurveSupport, InternalEdge, OnStorey, PhysicalOffsets, PointSupport, Rib, RigidCross,
    RigidLink, Segments, SurfaceMember, SurfaceMemberModifier, SurfaceSupport,
};

use super::load::Entry;
use crate::writer::Writer;

/// Whether a load on this host can be written. It cannot on a line or surface support, and is then
/// reported as lost.
pub(super) fn can_be_loaded(writer: &mut Writer, entry: Entry, host: Entity) -> bool {
    let store = writer.store;
    if store.cast::<CurveSupport>(host).is_some() || store.cast::<SurfaceSupport>(host).is_some() {
        writer
            .losses
            .lose_behaviour("a load on a line or surface support", entry.subject());
        return false;
    }
    true
}

/// Reports all that is in the model and that no table has a cell for.
pub(super) fn report(writer: &mut Writer) -> Result<()> {
    let store = writer.store;
    // Each warning has the load that misses as its first entity. The list also has the errors of
    // any such load whose resultant cannot be worked out.
    for load in warn_of_missed_surfaces(store)
        .iter()
        .filter_map(|finding| finding.entities.first())
    {
        writer.losses.lose(
            "the part of a load that is in an opening or off its surface, and does not act",
            *load,
        );
    }
    report_unheld(store, &mut writer.losses, |entity| Lacks {
        harmless: harmless_losses(store, entity),
        structural: structural_losses(store, entity),
    })
}

/// What XMI lacks and no force depends on, each with whether an element has it.
fn harmless_losses(store: Store<'_>, entity: Entity) -> Vec<Lack> {
    let is_support = store.cast::<PointSupport>(entity).is_some()
        || store.cast::<CurveSupport>(entity).is_some()
        || store.cast::<SurfaceSupport>(entity).is_some();
    vec![
        Lack {
            is_present: store.cast::<PhysicalOffsets>(entity).is_some(),
            description: "offsets that only place the drawn body",
        },
        Lack {
            is_present: store.cast::<Rib>(entity).is_some(),
            description: "which surface a member is a rib of",
        },
        Lack {
            is_present: store.cast::<InternalEdge>(entity).is_some(),
            description: "an internal edge",
        },
        Lack {
            is_present: is_support && store.cast::<OnStorey>(entity).is_some(),
            description: "the storey of a support",
        },
    ]
}

/// What XMI lacks and an analysis depends on, each with whether an element has it.
fn structural_losses(store: Store<'_>, entity: Entity) -> Vec<Lack> {
    vec![
        Lack {
            is_present: store.cast::<Segments>(entity).is_some(),
            description: "a taper or a change of section along a member",
        },
        Lack {
            is_present: store.cast::<AxialBehavior>(entity).is_some(),
            description: "a member that carries only axial force",
        },
        Lack {
            is_present: store.cast::<SurfaceMemberModifier>(entity).is_some(),
            description: "a region of a surface that is made differently",
        },
        Lack {
            is_present: store.cast::<RigidLink>(entity).is_some()
                || store.cast::<RigidCross>(entity).is_some(),
            description: "a rigid link or cross",
        },
        Lack {
            is_present: store.cast::<SurfaceMember>(entity).is_some()
                && store.cast::<Releases>(entity).is_some(),
            description: "a release of a surface",
        },
    ]
}
