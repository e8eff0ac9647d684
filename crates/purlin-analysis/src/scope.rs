//! What each member is to the analysis, and what the solver cannot honour.

use purlin_core::{CarriedRow, Entity, Finding, RowRole, Store, View, codes};
use purlin_loads::internal::{bending_of, is_deck};
use purlin_loads::{BendingBehavior, LoadResistance};
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceMember, SurfaceMemberClass, SurfaceType};

use crate::notes::Notes;
use crate::shell::Material;

/// Notes what a file held that carries load or stiffness and is not in the model.
pub(crate) fn note_carried_rows(store: Store<'_>, notes: &mut Notes) {
    for row in store.all::<CarriedRow>() {
        if row.role == RowRole::Structural {
            let table = &row.table;
            let feature = format!("rows of {table} that could not be read or are not modelled");
            notes.unsupported(row, &feature, "leaves them out");
        }
    }
}

/// Whether a member has stiffness, as far as its load resistance says. It notes one that is meant
/// to resist only some loads.
pub(crate) fn is_structural(store: Store<'_>, member: Entity, notes: &mut Notes) -> bool {
    match store.cast::<LoadResistance>(member).as_deref() {
        Some(LoadResistance::NonStructural) => false,
        Some(LoadResistance::GravityOnly | LoadResistance::LateralOnly) => {
            let message = "members that are marked to resist only gravity or only lateral load \
                           resist both here";
            let finding = Finding::warning(codes::ASSUMED, message)
                .hint("give them releases to keep load off them");
            notes.add(finding, member);
            true
        }
        // It resists both kinds of load, or does not say.
        _ => true,
    }
}

/// What a surface member is to the analysis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SurfaceRole {
    /// It has stiffness in its plane and across it.
    Plate,
    /// It has stiffness in its plane, and passes on the load across it.
    Membrane,
    /// It passes on all its load.
    Passing,
}

fn is_bare_deck(surface_type: Option<&SurfaceType>) -> bool {
    matches!(surface_type, Some(SurfaceType::SteelDeck { .. }))
}

/// The role of a surface member. If the member should have stiffness and cannot be given any, the
/// reason is noted.
pub(crate) fn surface_role(
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
    notes: &mut Notes,
) -> SurfaceRole {
    let store = member.store();
    let main_type = member.body.surface_type.as_ref();
    if !is_structural(store, member.entity(), notes)
        || member.class == SurfaceMemberClass::Cladding
        || is_bare_deck(main_type)
    {
        return SurfaceRole::Passing;
    }
    // A zone is all the Faces that are made alike, by the member's own body or a modifier's.
    // Openings are in no zone.
    for zone in surface.zones() {
        let zone_type = zone.body.and_then(|body| body.surface_type.as_ref());
        if let Some(feature) = unsupported_in_zone(store, zone_type) {
            notes.unsupported(member, feature, "gives it no stiffness");
            return SurfaceRole::Passing;
        }
        if is_deck(zone_type) != is_deck(main_type) && member.aspect::<BendingBehavior>().is_none()
        {
            let message = "a deck and a solid slab that are parts of one member span as the \
                           member's own type does";
            let finding = Finding::warning(codes::ASSUMED, message).hint("make them two members");
            notes.add(finding, member);
        }
    }
    // The behaviours that are left are `TwoWay` and `TwoWayTwistFree`.
    match bending_of(member) {
        BendingBehavior::OneWay | BendingBehavior::Membrane => SurfaceRole::Membrane,
        _ => SurfaceRole::Plate,
    }
}

/// Why a zone of this type cannot be made of shells, as the end of "the solver cannot honour".
/// `None` if it can.
fn unsupported_in_zone(store: Store<'_>, zone_type: Option<&SurfaceType>) -> Option<&'static str> {
    if is_bare_deck(zone_type) {
        return Some("a bare deck as part of another surface");
    }
    // The thickness is part of the type. `Material::of` gives `None` if E or G is not known or not
    // positive, or if Poisson's ratio is out of range. G and the ratio can follow from each other.
    match zone_type.and_then(|zone_type| Material::of(store, zone_type)) {
        Some(_) => None,
        None => {
            Some("a surface member without a thickness, a Young's modulus or a Poisson's ratio")
        }
    }
}
