//! The connected groups of members.

use foldhash::HashMap;
use purlin_core::{Entity, Extent, Handle, Result, Store, Vertex};
use purlin_topology::internal::Groups;

use crate::{
    CurveMember, CurveSupport, DefinedSurface, PointSupport, RigidCross, RigidLink, SurfaceMember,
    SurfaceSupport,
};

/// Members that are connected to each other, through shared topology or links.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The members: curve members and then surface members, each in order of id.
    pub members: Vec<Entity>,
    /// The supports that hold any of them.
    pub supports: Vec<Entity>,
}

/// The Vertices at which an element can be connected: all of its own, except those in or beyond an
/// opening.
fn vertices(store: Store<'_>, element: Entity) -> Result<Vec<Handle<Vertex>>> {
    if let Some(member) = store.cast::<CurveMember>(element) {
        return store.get(member.wire)?.path().vertices();
    }
    if store.cast::<SurfaceMember>(element).is_none() {
        return Ok(store.extent(element)?.vertices);
    }
    let mut solid = Extent::default();
    DefinedSurface::of(store, element)?
        .solid_faces()
        .iter()
        .try_for_each(|used| solid.add(store, used.face))?;
    Ok(solid.vertices)
}

pub(crate) fn supports(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let lines = store
        .all::<CurveSupport>()
        .map(Entity::from)
        .chain(store.all::<SurfaceSupport>().map(Entity::from));
    store.all::<PointSupport>().map(Entity::from).chain(lines)
}

pub(crate) fn members(store: Store<'_>) -> impl Iterator<Item = Entity> {
    store
        .all::<CurveMember>()
        .map(Entity::from)
        .chain(store.all::<SurfaceMember>().map(Entity::from))
}

pub(crate) fn parts(store: Store<'_>) -> Result<Vec<Part>> {
    let members: Vec<Entity> = members(store).collect();
    let joiners: Vec<Entity> = members
        .iter()
        .copied()
        .chain(store.all::<RigidLink>().map(Entity::from))
        .collect();
    let (mut groups, mut first_at) = (Groups::new(joiners.len()), HashMap::default());
    for (index, joiner) in joiners.iter().enumerate() {
        first_at.insert(*joiner, index);
        for vertex in vertices(store, *joiner)? {
            groups.join(index, *first_at.entry(vertex.entity()).or_insert(index));
        }
    }
    for cross in store.all::<RigidCross>() {
        if let [Some(a), Some(b)] = cross.members.map(|member| first_at.get(&member.entity())) {
            groups.join(*a, *b);
        }
    }
    let mut parts = vec![Part::default(); joiners.len()];
    members
        .iter()
        .enumerate()
        .for_each(|(index, member)| parts[groups.find(index)].members.push(*member));
    for support in supports(store) {
        for joiner in vertices(store, support)?
            .iter()
            .filter_map(|vertex| first_at.get(&vertex.entity()))
        {
            let held = &mut parts[groups.find(*joiner)].supports;
            held.extend((held.last() != Some(&support)).then_some(support));
        }
    }
    parts.retain(|part| !part.members.is_empty());
    Ok(parts)
}
