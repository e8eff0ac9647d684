//! What connect needs to know of members: where the openings are, and which members are braces.

use purlin_core::internal::SchemaLookups;
use purlin_core::{Edge, Face, Sheet, View};
use purlin_topology::internal::Roles;

use crate::internal::DefinedSurfaceInternals;
use crate::surface_member::region::regions_at;
use crate::{
    CurveMember, CurveMemberClass, DefinedSurface, LoadPanel, RigidCross, SurfaceMember,
    SurfaceMemberModifier, SurfaceMemberOpening, SurfaceSupport,
};

pub(crate) const ROLES: Roles = Roles {
    fills,
    may_pass,
    pass,
    plane: |store, own| Some(*DefinedSurface::of(store, own).ok()?.plane()),
};

/// Left with `Schema::provide` by the crate that knows which members carry only axial force.
pub struct AxialOnly(pub fn(View<'_, CurveMember>) -> bool);

fn fills(sheet: View<'_, Sheet>, face: View<'_, Face>) -> bool {
    let (store, Some(parent)) = (sheet.store(), sheet.parent()) else {
        return true;
    };
    let is_opening = |owner| store.cast::<SurfaceMemberOpening>(owner).is_some();
    if let Some(member) = store.cast::<SurfaceMember>(parent) {
        regions_at::<SurfaceMemberOpening>(member.handle(), face)
            .next()
            .is_none()
    } else if store.cast::<SurfaceSupport>(parent).is_some() {
        !face
            .sheets()
            .filter_map(|sheet| sheet.parent())
            .any(is_opening)
    } else {
        !is_opening(parent)
            && store.cast::<SurfaceMemberModifier>(parent).is_none()
            && store.cast::<LoadPanel>(parent).is_none()
    }
}

/// The curve member along an Edge, if nothing else is.
fn sole_member(edge: View<'_, Edge>) -> Option<View<'_, CurveMember>> {
    let mut parents = edge.paths().map(|path| path.parent());
    let first = parents.next()??;
    parents
        .all(|parent| parent == Some(first))
        .then(|| edge.store().cast(first))?
}

fn is_brace(member: View<'_, CurveMember>) -> bool {
    matches!(
        member.class,
        CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace
    ) || member
        .store()
        .provided::<AxialOnly>()
        .is_some_and(|test| (test.0)(member))
}

/// The direction of a straight Edge that is neither level nor upright.
fn slope(edge: View<'_, Edge>) -> Option<glam::DVec3> {
    let (up, line) = (
        edge.store().structure().ok()?.up.vector(),
        edge.curve().ok().filter(|curve| curve.is_line())?,
    );
    Some(line.tangent_at(0.0)).filter(|direction| (0.1..0.995).contains(&direction.dot(up).abs()))
}

fn may_pass(edge: View<'_, Edge>) -> bool {
    sole_member(edge).is_some_and(|member| {
        is_brace(member) || slope(edge).is_some() || member.users::<RigidCross>().next().is_some()
    })
}

/// Members pass each other if both are braces, or if a [`RigidCross`] says how they are tied. A
/// brace is one by class, or carries only axial force; and two members that both slope in one
/// upright plane count as braces unless they are classed as something other than beams.
fn pass(a: View<'_, Edge>, b: View<'_, Edge>) -> bool {
    let (store, Some(first), Some(second)) = (a.store(), sole_member(a), sole_member(b)) else {
        return false;
    };
    let slope_in_one_wall = || {
        let plain = |m: View<'_, CurveMember>| {
            matches!(m.class, CurveMemberClass::Unset | CurveMemberClass::Beam) || is_brace(m)
        };
        let (up, p, q) = (store.structure().ok()?.up.vector(), slope(a)?, slope(b)?);
        Some(plain(first) && plain(second) && p.cross(q).normalize().dot(up).abs() < 0.01)
    };
    (is_brace(first) && is_brace(second))
        || first
            .users::<RigidCross>()
            .any(|cross| cross.members.contains(&second.handle()))
        || slope_in_one_wall() == Some(true)
}
