//! What members do in an analysis, as far as joining them and inspecting their joints must know.

use glam::DVec3;
use purlin_core::internal::SchemaLookups;
use purlin_core::{Entity, Fixities, Handle, JOIN, ReleaseAt, Releases, Store, Vertex, View};
use purlin_topology::TopologyQueries;

use crate::curve_member::{CurveMember, end_vertices};
use crate::defined_surface::DefinedSurface;
use crate::load_panel::LoadPanel;
use crate::surface_member::{SurfaceMember, SurfaceMemberClass};

/// A surface bears weight in its plane if the sine of its angle to the up axis is below this.
const STANDING_SINE: f64 = 0.1;

/// The questions that the behaviour aspects answer. The crate that defines those leaves this with
/// `Schema::provide`. Where none has, all members are stiff, and only releases make pins.
pub struct Behaviors {
    /// Whether a member is marked as having no stiffness.
    pub is_non_structural: fn(Store<'_>, Entity) -> bool,
    /// Whether a surface has no stiffness across its plane, as a one-way slab has none.
    pub is_membrane: fn(View<'_, SurfaceMember>) -> bool,
    /// Whether an axial member has a pin at its start or its end.
    pub has_pin: fn(View<'_, CurveMember>, ReleaseAt) -> bool,
}

/// Whether an element is a load panel, cladding or another member that has no stiffness at all.
pub(crate) fn is_limp(store: Store<'_>, element: Entity) -> bool {
    let is_cladding =
        |member: View<'_, SurfaceMember>| member.class == SurfaceMemberClass::Cladding;
    store.cast::<LoadPanel>(element).is_some()
        || store.cast(element).is_some_and(is_cladding)
        || (store.provided::<Behaviors>())
            .is_some_and(|behaviors| (behaviors.is_non_structural)(store, element))
}

/// Whether an element is a surface member that has no stiffness across its plane.
pub(crate) fn is_membrane(store: Store<'_>, element: Entity) -> bool {
    match (store.cast(element), store.provided::<Behaviors>()) {
        (Some(member), Some(behaviors)) => (behaviors.is_membrane)(member),
        _ => false,
    }
}

/// Whether an element can hold up what meets it at a point. A membrane can only if it stands.
pub(crate) fn can_hold(store: Store<'_>, element: Entity) -> bool {
    let stands = || match (DefinedSurface::of(store, element), store.structure()) {
        (Ok(surface), Ok(structure)) => {
            surface.axes().t().dot(structure.up.vector()).abs() < STANDING_SINE
        }
        _ => false,
    };
    !is_limp(store, element) && (!is_membrane(store, element) || stands())
}

/// The members, supports and links that could hold a member at one of its Vertices.
pub(crate) fn holding(store: Store<'_>, member: Entity, vertex: Handle<Vertex>) -> Vec<Entity> {
    let mut elements = store.meeting_at(vertex);
    elements.retain(|element| *element != member && can_hold(store, *element));
    elements
}

/// Whether a release frees anything at the start or the end of a member.
pub(crate) fn has_release(member: View<'_, CurveMember>, end: ReleaseAt) -> bool {
    let releases = member.aspect::<Releases>();
    (releases.and_then(|releases| releases.at(end)))
        .is_some_and(|release| release.fixities != Fixities::FIXED)
}

/// Whether the start or the end of a member has a release, or the pin of an axial member.
pub(crate) fn is_pinned(member: View<'_, CurveMember>, end: ReleaseAt) -> bool {
    has_release(member, end)
        || (member.store().provided::<Behaviors>())
            .is_some_and(|behaviors| (behaviors.has_pin)(member, end))
}

/// Whether a member has a pinned end at a point.
pub(crate) fn is_pinned_at(member: View<'_, CurveMember>, point: DVec3) -> bool {
    let is_there = |vertex: Handle<Vertex>| {
        (member.store().get(vertex)).is_ok_and(|vertex| vertex.point.distance(point) <= JOIN)
    };
    let vertices = end_vertices(member).ok().flatten().into_iter().flatten();
    (vertices.zip([ReleaseAt::Start, ReleaseAt::End]))
        .any(|(vertex, end)| is_there(vertex) && is_pinned(member, end))
}
