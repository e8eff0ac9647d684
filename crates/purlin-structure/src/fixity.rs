//! Where a member's releases act, and what holds it at a place.

use foldhash::HashSet;
use purlin_core::{
    AnyHandle, Edge, Entity, Extent, Face, Fixities, Handle, ReleaseAspect, ReleaseAt, Releases,
    Result, Store, Vertex, View, codes,
};

use crate::curve_member::{CurveMember, end_vertices};
use crate::surface_member::SurfaceMember;

/// The Vertices at which a member starts and ends. `None` unless it is a curve member with Edges.
fn ends(store: Store<'_>, member: Entity) -> Result<Option<[Handle<Vertex>; 2]>> {
    match store.cast::<CurveMember>(member) {
        Some(member) => end_vertices(member),
        None => Ok(None),
    }
}

/// The Wire or the Sheet of a member. Any other element is refused.
fn location(store: Store<'_>, member: Entity) -> Result<Entity> {
    let is_member = store.cast::<CurveMember>(member).is_some()
        || store.cast::<SurfaceMember>(member).is_some();
    if is_member && let Some(location) = store.location(member) {
        return Ok(location);
    }
    Err(store
        .error(member, codes::WRONG_KIND, "is not a member")
        .into())
}

/// The rule that releases are on members, at places that the member has, and that no Edge is in two
/// sub Wires.
pub(crate) fn releases_lie_on_member(aspect: View<'_, Releases>) -> Result<()> {
    let store = aspect.store();
    let member = aspect.entity();
    let Releases(releases) = aspect.value();
    let location = location(store, member)?;
    let refuse = |reason: &str| Err(aspect.error(codes::BAD_RELEASE, reason).into());

    // Only a release that names topology needs the member's extent.
    let names_topology =
        |release: &ReleaseAspect| matches!(release.at, ReleaseAt::Vertex(_) | ReleaseAt::Wire(_));
    let extent = if releases.iter().any(names_topology) {
        store.extent(location)?
    } else {
        Extent::default()
    };

    // A sub Wire is a Wire that a release names, to say along which of the member's Edges it acts.
    let mut released_edges = HashSet::default();
    for release in releases {
        match release.at {
            ReleaseAt::Start | ReleaseAt::End if store.cast::<CurveMember>(member).is_none() => {
                return refuse("is a surface, and has no start or end to release");
            }
            ReleaseAt::Vertex(vertex) => {
                if !extent.contains(vertex) {
                    let place = store.describe(vertex);
                    return refuse(&format!("is released at {place}, which is not on it"));
                }
                if ends(store, member)?.is_some_and(|ends| ends.contains(&vertex)) {
                    return refuse(
                        "is released at one of its ends by the Vertex: say Start or End",
                    );
                }
            }
            ReleaseAt::Wire(wire) => {
                for used in &store.get(wire)?.edges {
                    if !extent.contains(used.edge) || !released_edges.insert(used.edge) {
                        return refuse("has a sub Wire that leaves it, or that overlaps another");
                    }
                }
            }
            // Left are the start and the end of a curve member, and the whole location, which the
            // member always has.
            _ => {}
        }
    }
    Ok(())
}

/// How a member is held at one of its Vertices, Edges or Faces, in its own axes. Where no release
/// acts, all is fixed.
pub(crate) fn fixity_at(store: Store<'_>, member: Entity, place: Entity) -> Result<Fixities> {
    let view = store.get(AnyHandle::new(member))?;
    if !store.extent(location(store, member)?)?.contains(place) {
        let message = format!("does not include {}", store.describe(place));
        return Err(view.error(codes::NOT_FOUND, message).into());
    }
    let Some(releases) = view.aspect::<Releases>() else {
        return Ok(Fixities::FIXED);
    };
    let ends = ends(store, member)?;
    let release = if let Some(edge) = store.cast::<Edge>(place) {
        // `paths` gives the Wires and Loops along the Edge, and `at` the release, if any, that
        // names one of them.
        let on_sub_wire = edge
            .paths()
            .find_map(|path| releases.at(ReleaseAt::Wire(Handle::new(path.entity()))));
        // A release of the whole location acts on the Edges of a curve member, but only on the
        // Faces of a surface member.
        let is_curve_member = ends.is_some();
        if is_curve_member {
            on_sub_wire.or(releases.at(ReleaseAt::Location))
        } else {
            on_sub_wire
        }
    } else if store.cast::<Face>(place).is_some() {
        releases.at(ReleaseAt::Location)
    } else {
        // An extent holds only Vertices, Edges and Faces, so the place is a Vertex.
        release_at_vertex(releases, ends, Handle::new(place))
    };
    Ok(release.map_or(Fixities::FIXED, |release| release.fixities))
}

/// The release that acts at a Vertex of a member. `ends` is `None` for a surface member. A closed
/// member has one Vertex at both ends, and there the release of its start comes first.
fn release_at_vertex(
    releases: &Releases,
    ends: Option<[Handle<Vertex>; 2]>,
    vertex: Handle<Vertex>,
) -> Option<&ReleaseAspect> {
    if let Some([start, end]) = ends {
        if vertex == start
            && let Some(release) = releases.at(ReleaseAt::Start)
        {
            return Some(release);
        }
        if vertex == end
            && let Some(release) = releases.at(ReleaseAt::End)
        {
            return Some(release);
        }
    }
    releases.at(ReleaseAt::Vertex(vertex))
}
