//! What topology must know of the things that lie on it, without knowing what they are.
//!
//! In a model that provides no [`Roles`], every Face is solid, no Edge passes another, and nothing
//! is a surface.

use purlin_core::internal::{LinkLookups, SchemaLookups};
use purlin_core::{Edge, Entity, Face, Finding, Sheet, Store, Vertex, View};

use crate::kernel::plane::Plane;

/// The answers of the crate that defines members. That crate hands them to the model with
/// `Schema::provide`.
pub struct Roles {
    /// Whether the owner of a Sheet is really there at one of its Faces, and has no opening.
    pub fills: fn(View<'_, Sheet>, View<'_, Face>) -> bool,
    /// False if an Edge passes no other, so that `pass` need not be asked.
    pub may_pass: fn(View<'_, Edge>) -> bool,
    /// Whether two Edges that cross are meant to pass each other, as braces are.
    pub pass: fn(View<'_, Edge>, View<'_, Edge>) -> bool,
    /// The plane in which places on an element are given, if it is a surface.
    pub plane: fn(Store<'_>, Entity) -> Option<Plane>,
    /// What an element is to the structure.
    pub role: fn(Store<'_>, Entity) -> Role,
    /// False if no element has the role [`Role::Link`], so that none need be looked for.
    pub has_links: fn(Store<'_>) -> bool,
    /// A warning for each two of these members that overlap.
    pub overlaps: fn(Store<'_>, &[Entity]) -> Vec<Finding>,
}

/// What an element is to the structure. Where a gap is closed, a later one gives way to an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It may not move at all. Connect gives this role to what is not selected.
    Fixed,
    /// A curve member that is known to be a column.
    Column,
    /// A surface member that is known to be a wall. Connect takes any steep one as such.
    Wall,
    /// Connect gives this role to a beam that is steep.
    Post,
    /// Any other surface member.
    Slab,
    /// Any other curve member.
    Beam,
    /// A support of any kind.
    Support,
    /// Connect gives this role to the side of a surface member.
    Side,
    /// A curve member that only braces or ties.
    Brace,
    /// It ties two Vertices or two Wires, which are connected by it and must stay two.
    Link,
    /// Anything else, such as an opening or a load panel.
    Other,
}

impl Role {
    /// Whether it is the role of a member.
    pub(crate) fn is_member(self) -> bool {
        matches!(
            self,
            Self::Column | Self::Wall | Self::Post | Self::Slab | Self::Beam | Self::Brace
        )
    }
}

/// What an element is to the structure.
pub(crate) fn role_of(store: Store<'_>, element: Entity) -> Role {
    let roles = store.provided::<Roles>();
    roles.map_or(Role::Other, |roles| (roles.role)(store, element))
}

/// A test of whether a point load acts at a Vertex. The crate that defines loads leaves it with
/// `Schema::provide`.
pub struct LoadedAt(pub fn(View<'_, Vertex>) -> bool);

/// Whether a point load acts at a Vertex, or close to it on a member there.
pub(crate) fn is_loaded(vertex: View<'_, Vertex>) -> bool {
    let test = vertex.store().provided::<LoadedAt>();
    test.is_some_and(|LoadedAt(is_loaded)| is_loaded(vertex))
}

/// Whether any element may have the role [`Role::Link`].
pub(crate) fn has_links(store: Store<'_>) -> bool {
    let roles = store.provided::<Roles>();
    roles.is_some_and(|roles| (roles.has_links)(store))
}

/// A warning for each two of these members that overlap.
pub(crate) fn overlaps(store: Store<'_>, members: &[Entity]) -> Vec<Finding> {
    let roles = store.provided::<Roles>();
    roles.map_or_else(Vec::new, |roles| (roles.overlaps)(store, members))
}

/// Whether Sheets hold the Face but none fills it, so that nothing can be connected to it. Such a
/// Face is an opening, or part of a load panel.
pub(crate) fn is_void(face: View<'_, Face>) -> bool {
    let Some(roles) = face.store().provided::<Roles>() else {
        return false;
    };
    face.sheets().next().is_some() && !face.sheets().any(|sheet| (roles.fills)(sheet, face))
}

/// Whether two Edges that cross are meant to pass each other, as braces are.
pub(crate) fn pass(first: View<'_, Edge>, second: View<'_, Edge>) -> bool {
    let roles = first.store().provided::<Roles>();
    roles.is_some_and(|roles| (roles.pass)(first, second))
}

/// False if an Edge passes no other, so that [`pass`] need not be asked.
pub(crate) fn may_pass(edge: View<'_, Edge>) -> bool {
    let roles = edge.store().provided::<Roles>();
    roles.is_some_and(|roles| (roles.may_pass)(edge))
}

/// The plane in which places on an element are given. `None` if it is not a surface.
pub(crate) fn surface_plane(store: Store<'_>, element: Entity) -> Option<Plane> {
    let roles = store.provided::<Roles>()?;
    (roles.plane)(store, element)
}

/// The member of an opening or a modifier. `None` for any other element.
pub(crate) fn host_of_region(store: Store<'_>, element: Entity) -> Option<Entity> {
    store.cast::<Sheet>(store.location(element)?)?;
    let mut hosts = store.attachments(element).into_iter();
    let host = hosts.find(|host| role_of(store, *host).is_member())?;
    surface_plane(store, element).is_none().then_some(host)
}

/// Whether an element is a surface that fills none of its Faces, such as a load panel.
pub(crate) fn is_void_surface(store: Store<'_>, element: Entity) -> bool {
    // The location of an element is the Wire or Sheet that it owns, which gives it its place.
    if let Some(location) = store.location(element)
        && let Some(sheet) = store.cast::<Sheet>(location)
        && let Some(roles) = store.provided::<Roles>()
    {
        // A Face can be missing only from a model that is not valid.
        let mut faces = sheet
            .faces
            .iter()
            .filter_map(|used| store.get(used.face).ok());
        !faces.any(|face| (roles.fills)(sheet, face))
    } else {
        false
    }
}
