//! The connected groups of members.

use foldhash::HashMap;
use purlin_core::{Entity, Extent, Handle, Result, Store, Vertex};
use purlin_topology::internal::Groups;

use crate::curve_member::CurveMember;
use crate::defined_surface::DefinedSurface;
use crate::link::{RigidCross, RigidLink};
use crate::support::{CurveSupport, PointSupport, SurfaceSupport};
use crate::surface_member::SurfaceMember;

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
fn connecting_vertices(store: Store<'_>, element: Entity) -> Result<Vec<Handle<Vertex>>> {
    if let Some(member) = store.cast::<CurveMember>(element) {
        return store.get(member.wire)?.path().vertices();
    }
    if store.cast::<SurfaceMember>(element).is_none() {
        return Ok(store.extent(element)?.vertices);
    }
    let mut solid = Extent::default();
    // The solid Faces are those outside its openings. `add` takes in a Face with its Vertices.
    for used in DefinedSurface::of(store, element)?.solid_faces() {
        solid.add(store, used.face)?;
    }
    Ok(solid.vertices)
}

/// The point supports, then the curve supports, and then the surface supports.
pub(crate) fn supports(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let at_points = store.all::<PointSupport>().map(Entity::from);
    let along_curves = store.all::<CurveSupport>().map(Entity::from);
    let over_surfaces = store.all::<SurfaceSupport>().map(Entity::from);
    at_points.chain(along_curves).chain(over_surfaces)
}

/// The curve members, and then the surface members.
pub(crate) fn members(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let curves = store.all::<CurveMember>().map(Entity::from);
    let surfaces = store.all::<SurfaceMember>().map(Entity::from);
    curves.chain(surfaces)
}

/// Which members and rigid links are connected. Each goes by its index in a list of them all.
struct Connections {
    /// The sets of indices that are connected.
    groups: Groups,
    /// For a member or a link, its own index. For a Vertex, the index of the first member or link
    /// that has it.
    indices: HashMap<Entity, usize>,
}

impl Connections {
    /// Connects each two of these members and links that share a Vertex, or that a cross ties.
    fn between(store: Store<'_>, elements: &[Entity]) -> Result<Self> {
        let mut groups = Groups::new(elements.len());
        let mut indices = HashMap::default();
        for (index, &element) in elements.iter().enumerate() {
            indices.insert(element, index);
            for vertex in connecting_vertices(store, element)? {
                let first_there = *indices.entry(vertex.entity()).or_insert(index);
                groups.join(index, first_there);
            }
        }
        for cross in store.all::<RigidCross>() {
            // A cross ties curve members, and all of those are among the elements.
            let tied = cross.members.map(|member| indices.get(&member.entity()));
            if let [Some(&first), Some(&second)] = tied {
                groups.join(first, second);
            }
        }
        Ok(Self { groups, indices })
    }

    /// The least index in the group that has a Vertex. `None` if no member or link has it.
    fn group_at(&mut self, vertex: Handle<Vertex>) -> Option<usize> {
        let index = *self.indices.get(&vertex.entity())?;
        Some(self.groups.find(index))
    }
}

/// The connected groups of members, each with its supports, in the order of their first members.
pub(crate) fn parts(store: Store<'_>) -> Result<Vec<Part>> {
    let members: Vec<Entity> = members(store).collect();
    let links = store.all::<RigidLink>().map(Entity::from);
    let elements: Vec<Entity> = members.iter().copied().chain(links).collect();
    let mut connections = Connections::between(store, &elements)?;

    // `find` gives the least index in a group, and the group's part is gathered there. The other
    // places stay without members, as do groups of links alone, and are dropped at the end.
    let mut parts = vec![Part::default(); elements.len()];
    for (index, &member) in members.iter().enumerate() {
        parts[connections.groups.find(index)].members.push(member);
    }
    for support in supports(store) {
        for vertex in connecting_vertices(store, support)? {
            if let Some(group) = connections.group_at(vertex)
                && parts[group].supports.last() != Some(&support)
            {
                parts[group].supports.push(support);
            }
        }
    }
    parts.retain(|part| !part.members.is_empty());
    Ok(parts)
}
