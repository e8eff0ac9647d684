//! What connect needs to know of members: where the openings are, and what each member is for.

use std::ops::Range;

use glam::DVec3;
use purlin_core::internal::SchemaLookups;
use purlin_core::{Edge, Element, Entity, Face, Sheet, Store, View};
use purlin_topology::internal::{Plane, Role, Roles};

use crate::curve_member::{CurveMember, CurveMemberClass};
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::inspect::overlaps::overlaps_among;
use crate::link::{RigidCross, RigidLink};
use crate::load_panel::LoadPanel;
use crate::support::{CurveSupport, PointSupport, SurfaceSupport};
use crate::surface_member::region::has_opening_at;
use crate::surface_member::{
    SurfaceMember, SurfaceMemberClass, SurfaceMemberModifier, SurfaceMemberOpening,
};

/// A line slopes if the sine of its angle to the level is in this range: from about 6° to 84°.
const SLOPING_SINE: Range<f64> = 0.1..0.995;
/// A plane is upright if the sine of its angle to the up axis is below this.
const UPRIGHT_SINE: f64 = 0.01;

/// The answers that topology gets to its questions about what lies on it.
pub(crate) const ROLES: Roles = Roles {
    fills,
    may_pass,
    pass,
    plane,
    role,
    has_links,
    overlaps: overlaps_among,
};

/// A test of whether a member carries only axial force. The crate that knows this leaves it with
/// `Schema::provide`. Where none has, no member counts as such.
pub struct AxialOnly(pub fn(View<'_, CurveMember>) -> bool);

/// What an element is to the structure, by its kind and its class.
pub(crate) fn role(store: Store<'_>, element: Entity) -> Role {
    if let Some(member) = store.cast::<CurveMember>(element) {
        return match member.class {
            CurveMemberClass::Column | CurveMemberClass::Pedestal | CurveMemberClass::Pile => {
                Role::Column
            }
            _ if is_brace(member) => Role::Brace,
            _ => Role::Beam,
        };
    }
    if let Some(member) = store.cast::<SurfaceMember>(element) {
        return match member.class {
            SurfaceMemberClass::Wall => Role::Wall,
            _ => Role::Slab,
        };
    }
    match store.kind(element) {
        PointSupport::KIND | CurveSupport::KIND | SurfaceSupport::KIND => Role::Support,
        RigidLink::KIND => Role::Link,
        _ => Role::Other,
    }
}

fn has_links(store: Store<'_>) -> bool {
    store.count::<RigidLink>() > 0
}

/// The plane of a surface member, a surface support or a load panel. `None` for anything else.
fn plane(store: Store<'_>, element: Entity) -> Option<Plane> {
    let surface = DefinedSurface::of(store, element).ok()?;
    Some(*surface.plane())
}

/// Whether anything can be connected to the owner of a Sheet at one of the Sheet's Faces.
///
/// A member fills its Faces, except in its own openings. A support fills its Faces, except in any
/// opening. An opening, a modifier and a load panel fill none. Any other owner fills them all, and
/// so does a Sheet without an owner.
fn fills(sheet: View<'_, Sheet>, face: View<'_, Face>) -> bool {
    let store = sheet.store();
    let Some(owner) = sheet.parent() else {
        return true;
    };
    let is_opening = |element| store.cast::<SurfaceMemberOpening>(element).is_some();
    if let Some(member) = store.cast::<SurfaceMember>(owner) {
        !has_opening_at(member.handle(), face)
    } else if store.cast::<SurfaceSupport>(owner).is_some() {
        let mut elements_there = face.sheets().filter_map(|sheet| sheet.parent());
        !elements_there.any(is_opening)
    } else {
        !is_opening(owner)
            && store.cast::<SurfaceMemberModifier>(owner).is_none()
            && store.cast::<LoadPanel>(owner).is_none()
    }
}

/// The curve member along an Edge, if it owns every Wire and Loop that runs along the Edge.
fn sole_member(edge: View<'_, Edge>) -> Option<View<'_, CurveMember>> {
    // The Loops and inner Wires of a Face have that Face as their owner, so an Edge of any Face has
    // no sole member.
    let mut owners = edge.paths().map(|path| path.parent());
    let first = owners.next().flatten()?;
    if owners.any(|owner| owner != Some(first)) {
        return None;
    }
    edge.store().cast(first)
}

/// Whether a member is classed as a brace, or carries only axial force.
pub(crate) fn is_brace(member: View<'_, CurveMember>) -> bool {
    let is_by_class = matches!(
        member.class,
        CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace
    );
    if is_by_class {
        return true;
    }
    match member.store().provided::<AxialOnly>() {
        Some(AxialOnly(is_axial_only)) => is_axial_only(member),
        None => false,
    }
}

/// The unit direction of a straight Edge that is neither level nor upright. `None` for any other.
fn sloping_direction(edge: View<'_, Edge>) -> Option<DVec3> {
    let up = edge.store().structure().ok()?.up.vector();
    let curve = edge.curve().ok()?;
    if !curve.is_line() {
        return None;
    }
    let direction = curve.tangent_at(0.0);
    let sine = direction.dot(up).abs();
    SLOPING_SINE.contains(&sine).then_some(direction)
}

/// Whether two Edges both slope, and both are parallel to one upright plane. Edges that are exactly
/// parallel give a normal that is not a number, and so false.
fn slope_in_one_wall(a: View<'_, Edge>, b: View<'_, Edge>) -> bool {
    if let Ok(structure) = a.store().structure()
        && let Some(along_a) = sloping_direction(a)
        && let Some(along_b) = sloping_direction(b)
    {
        let normal = along_a.cross(along_b).normalize();
        return normal.dot(structure.up.vector()).abs() < UPRIGHT_SINE;
    }
    false
}

/// Whether there could be any Edge that this one would [`pass`].
fn may_pass(edge: View<'_, Edge>) -> bool {
    let Some(member) = sole_member(edge) else {
        return false;
    };
    is_brace(member)
        || sloping_direction(edge).is_some()
        || member.users::<RigidCross>().next().is_some()
}

/// Whether two Edges that cross are meant to pass each other, and not to be joined.
///
/// Members pass each other if both are braces, or if a [`RigidCross`] says how they are tied. Two
/// members that both slope in one upright plane count as braces unless they are classed as
/// something other than beams.
fn pass(a: View<'_, Edge>, b: View<'_, Edge>) -> bool {
    let (Some(first), Some(second)) = (sole_member(a), sole_member(b)) else {
        return false;
    };
    if is_brace(first) && is_brace(second) {
        return true;
    }
    let mut crosses = first.users::<RigidCross>();
    if crosses.any(|cross| cross.members.contains(&second.handle())) {
        return true;
    }
    let could_be_brace = |member: View<'_, CurveMember>| {
        matches!(
            member.class,
            CurveMemberClass::Unset | CurveMemberClass::Beam
        ) || is_brace(member)
    };
    slope_in_one_wall(a, b) && could_be_brace(first) && could_be_brace(second)
}
