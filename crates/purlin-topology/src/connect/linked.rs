//! Telling a near miss from two things that are close for a good reason.
//!
//! The elements that lie on some topology are those that `meeting_at` gives: the members, supports
//! and the like that use it, directly or through its Edges, Paths, Faces and Sheets.

use glam::DVec3;
use purlin_core::{Entity, Handle, NEAR_MISS, Result, Store, Vertex};

use crate::query::meeting_at;
use crate::roles::{Role, has_links, is_void_surface, role_of};

/// Two things are connected close by if a row of Edges leads from one to the other, and its total
/// length is at most this, in metres. It comes to 100 mm.
const LONGEST_LINK: f64 = 2.0 * NEAR_MISS;
/// The search for such Edges goes on from at most this many Vertices, which bounds its cost.
const MOST_VERTICES_SEARCHED: usize = 256;

/// Whether two Vertices, Edges or Faces have a good reason to be close: they are connected close
/// by, or one element lies on both. If both have [`bearers`], only bearers count, so that a load
/// panel links no members.
pub(super) fn are_linked(store: Store<'_>, [first, second]: [Entity; 2]) -> Result<bool> {
    let are_members = !bearers(store, first).is_empty() && !bearers(store, second).is_empty();
    let is_a_link = |edge: Entity| !are_members || !bearers(store, edge).is_empty();
    let near_first = neighbourhood(store, store.extent(first)?.vertices, is_a_link)?;
    let of_second = store.extent(second)?;
    if near_first
        .iter()
        .any(|reached| of_second.contains(reached.vertex))
    {
        return Ok(true);
    }
    let owners = |topology: Entity| {
        if are_members {
            bearers(store, topology)
        } else {
            meeting_at(store, topology)
        }
    };
    let owners_of_first = owners(first);
    Ok(owners(second)
        .iter()
        .any(|owner| owners_of_first.contains(owner)))
}

/// Whether a link ties two Vertices, Edges or Faces together close to a point.
pub(super) fn are_tied(store: Store<'_>, things: [Entity; 2], at: DVec3) -> bool {
    let links_near = |thing: Entity| {
        // Topology that cannot be read has no links.
        let extent = store.extent(thing).unwrap_or_default();
        let around = neighbourhood(store, extent.vertices, |_| true).unwrap_or_default();
        let vertices = around
            .into_iter()
            .map(|reached| reached.vertex)
            .filter_map(|vertex| {
                Some((vertex.entity(), store.get(vertex).ok()?.point.distance(at)))
            });
        let edges = extent.edges.into_iter().filter_map(|edge| {
            Some((
                edge.entity(),
                store.get(edge).ok()?.curve().ok()?.distance_to(at),
            ))
        });
        (vertices
            .chain(edges)
            .filter(|(_, distance)| *distance <= LONGEST_LINK))
        .flat_map(|(topology, _)| meeting_at(store, topology))
        .filter(|element| role_of(store, *element) == Role::Link)
        .collect::<Vec<Entity>>()
    };
    has_links(store) && {
        let [first, second] = things.map(links_near);
        first.iter().any(|link| second.contains(link))
    }
}

/// The elements that lie on some topology, other than surfaces such as load panels, which fill none
/// of their Faces.
fn bearers(store: Store<'_>, topology: Entity) -> Vec<Entity> {
    let mut elements = meeting_at(store, topology);
    elements.retain(|element| !is_void_surface(store, *element));
    elements
}

/// A Vertex that a search has come to.
#[derive(Clone, Copy)]
struct Reached {
    vertex: Handle<Vertex>,
    /// The length of the Edges by which the search first came there, in metres.
    travelled: f64,
}

/// Some Vertices, and those to which a few short Edges lead from them, by a breadth-first search.
/// It follows only the Edges that `is_a_link` accepts.
fn neighbourhood(
    store: Store<'_>,
    starts: Vec<Handle<Vertex>>,
    is_a_link: impl Fn(Entity) -> bool,
) -> Result<Vec<Reached>> {
    let mut reached: Vec<Reached> = starts
        .into_iter()
        .map(|vertex| Reached {
            vertex,
            travelled: 0.0,
        })
        .collect();
    for place in 0..MOST_VERTICES_SEARCHED {
        let Some(&from) = reached.get(place) else {
            break;
        };
        for edge in store.get(from.vertex)?.edges() {
            let far_end = if edge.start == from.vertex {
                edge.end
            } else {
                edge.start
            };
            let travelled = from.travelled + edge.curve()?.length();
            if travelled <= LONGEST_LINK
                && reached.iter().all(|earlier| earlier.vertex != far_end)
                && is_a_link(edge.entity())
            {
                reached.push(Reached {
                    vertex: far_end,
                    travelled,
                });
            }
        }
    }
    Ok(reached)
}
