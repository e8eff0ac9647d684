//! What topology must know of the things that lie on it, without knowing what they are.

use purlin_core::internal::SchemaLookups;
use purlin_core::{Edge, Entity, Face, Sheet, Store, View};

use crate::kernel::region::Plane;

/// The answers of the crate that defines members. Leave them with `Schema::provide`.
pub struct Roles {
    /// Whether the owner of a Sheet is really there at one of its Faces, and has no opening.
    pub fills: fn(View<'_, Sheet>, View<'_, Face>) -> bool,
    /// False if an Edge passes no other, so that `pass` need not be asked.
    pub may_pass: fn(View<'_, Edge>) -> bool,
    /// Whether two Edges that cross are meant to pass each other, as braces are.
    pub pass: fn(View<'_, Edge>, View<'_, Edge>) -> bool,
    /// The plane in which places on an element are given, if it is a surface.
    pub plane: fn(Store<'_>, Entity) -> Option<Plane>,
}

/// Whether the Face is only ever an opening, so that nothing can be connected to it.
pub(crate) fn is_void(face: View<'_, Face>) -> bool {
    let Some(roles) = face.store().provided::<Roles>() else {
        return false;
    };
    face.sheets().next().is_some() && !face.sheets().any(|sheet| (roles.fills)(sheet, face))
}

pub(crate) fn pass(a: View<'_, Edge>, b: View<'_, Edge>) -> bool {
    a.store()
        .provided::<Roles>()
        .is_some_and(|roles| (roles.pass)(a, b))
}

pub(crate) fn may_pass(edge: View<'_, Edge>) -> bool {
    edge.store()
        .provided::<Roles>()
        .is_some_and(|roles| (roles.may_pass)(edge))
}

pub(crate) fn plane(store: Store<'_>, element: Entity) -> Option<Plane> {
    (store.provided::<Roles>()?.plane)(store, element)
}

/// Whether an element is a surface that nothing can be connected to, such as a load panel.
pub(crate) fn is_idle(store: Store<'_>, element: Entity) -> bool {
    let sheet = store
        .location(element)
        .and_then(|sheet| store.cast::<Sheet>(sheet));
    sheet
        .zip(store.provided::<Roles>())
        .is_some_and(|(sheet, roles)| {
            !sheet.faces.iter().any(|used| {
                store
                    .get(used.face)
                    .is_ok_and(|face| (roles.fills)(sheet, face))
            })
        })
}
