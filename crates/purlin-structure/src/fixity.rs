//! Where a member's releases act, and what holds it at a place.

use foldhash::HashSet;
use purlin_core::{
    AnyHandle, Edge, Entity, Face, Finding, Fixities, Handle, NEAR_MISS, ReleaseAt, Releases,
    Result, Store, Vertex, View, codes,
};
use purlin_topology::TopologyQueries;

use crate::{CurveMember, LoadPanel, SurfaceMember};

fn ends(store: Store<'_>, member: Entity) -> Result<Option<[Entity; 2]>> {
    let Some(member) = store.cast::<CurveMember>(member) else {
        return Ok(None);
    };
    let vertices = store.get(member.wire)?.path().vertices()?;
    Ok(vertices
        .first()
        .zip(vertices.last())
        .map(|(start, end)| [start.entity(), end.entity()]))
}

fn location(store: Store<'_>, member: Entity) -> Result<Entity> {
    let is_member = store.cast::<CurveMember>(member).is_some()
        || store.cast::<SurfaceMember>(member).is_some();
    store.location(member).filter(|_| is_member).ok_or_else(|| {
        store
            .error(member, codes::WRONG_KIND, "is not a member")
            .into()
    })
}

/// Releases are on members, at places that the member has, and no Edge is in two sub Wires.
pub(crate) fn releases_lie_on_member(releases: View<'_, Releases>) -> Result<()> {
    let (store, member) = (releases.store(), releases.entity());
    let (location, refuse) = (location(store, member)?, |what: &str| {
        Err(releases.error(codes::BAD_RELEASE, what).into())
    });
    let on_topology = releases
        .0
        .iter()
        .any(|release| matches!(release.at, ReleaseAt::Vertex(_) | ReleaseAt::Wire(_)));
    let (extent, mut released) = (
        if on_topology {
            store.extent(location)?
        } else {
            Default::default()
        },
        HashSet::default(),
    );
    for release in &releases.0 {
        match release.at {
            ReleaseAt::Start | ReleaseAt::End if store.cast::<CurveMember>(member).is_none() => {
                return refuse("is a surface, and has no start or end to release");
            }
            ReleaseAt::Vertex(vertex) if !extent.contains(vertex) => {
                return refuse(&format!(
                    "is released at {}, which is not on it",
                    store.describe(vertex)
                ));
            }
            ReleaseAt::Vertex(vertex)
                if ends(store, member)?.is_some_and(|ends| ends.contains(&vertex.entity())) =>
            {
                return refuse("is released at one of its ends by the Vertex: say Start or End");
            }
            ReleaseAt::Wire(wire) => {
                for used in &store.get(wire)?.value().edges {
                    if !extent.contains(used.edge) || !released.insert(used.edge) {
                        return refuse("has a sub Wire that leaves it, or that overlaps another");
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}

pub(crate) fn fixity_at(store: Store<'_>, member: Entity, place: Entity) -> Result<Fixities> {
    let (view, location) = (store.get(AnyHandle::new(member))?, location(store, member)?);
    if !store.extent(location)?.contains(place) {
        return Err(view
            .error(
                codes::NOT_FOUND,
                format!("does not include {}", store.describe(place)),
            )
            .into());
    }
    let Some(releases) = view.aspect::<Releases>() else {
        return Ok(Fixities::FIXED);
    };
    let ends = ends(store, member)?;
    let found = if let Some(edge) = store.cast::<Edge>(place) {
        let sub_wire = edge
            .paths()
            .find_map(|path| releases.at(ReleaseAt::Wire(Handle::new(path.entity()))));
        sub_wire.or(releases.at(ReleaseAt::Location).filter(|_| ends.is_some()))
    } else if store.cast::<Face>(place).is_some() {
        releases.at(ReleaseAt::Location)
    } else {
        let at_end = |end: usize, at| {
            releases
                .at(at)
                .filter(|_| ends.is_some_and(|ends| ends[end] == place))
        };
        at_end(0, ReleaseAt::Start)
            .or(at_end(1, ReleaseAt::End))
            .or(releases.at(ReleaseAt::Vertex(Handle::new(place))))
    };
    Ok(found.map_or(Fixities::FIXED, |release| release.fixities))
}

/// The end releases that free nothing, because the member runs a little past the joint.
pub(crate) fn idle_releases(store: Store<'_>) -> Vec<Finding> {
    let is_joint = |vertex: &Handle<Vertex>| {
        store
            .meeting_at(*vertex)
            .into_iter()
            .filter(|own| store.cast::<LoadPanel>(*own).is_none())
            .count()
            > 1
    };
    let overshoot = |member: View<CurveMember>, at: ReleaseAt| {
        member
            .aspect::<Releases>()?
            .at(at)
            .filter(|release| release.fixities != Fixities::FIXED)?;
        let mut vertices = store
            .get(member.wire)
            .ok()?
            .path()
            .vertices()
            .ok()
            .filter(|all| all.len() > 2)?;
        if at == ReleaseAt::End {
            vertices.reverse();
        }
        let [end, joint] =
            [vertices[0], vertices.into_iter().find(is_joint)?].map(|own| store.get(own).ok());
        let gap = Some(end?.point.distance(joint?.point))
            .filter(|gap| *gap > 0.0 && *gap <= 2.0 * NEAR_MISS)?;
        let message = format!(
            "{member} runs {:.0} mm past a joint, so its end release is not there",
            gap * 1e3
        );
        let finding = Finding::warning(codes::IDLE_RELEASE, message)
            .about(store, member)
            .at(joint?.point)
            .measuring(gap);
        Some(finding.hint("shorten the member, or connect with a tolerance that covers that"))
    };
    let ends = store
        .all::<CurveMember>()
        .flat_map(|member| [ReleaseAt::Start, ReleaseAt::End].map(|at| (member, at)));
    ends.filter_map(|(member, at)| overshoot(member, at))
        .collect()
}
