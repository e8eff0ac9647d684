//! Joining two members by a rigid link, across the gap between their axes or planes.

use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{
    Along, Bounds, Edge, Entity, Finding, Handle, JOIN, NEAR_MISS, OrientedEdgeAspect, Result,
    Store, Transaction, Vertex, Wire, codes,
};
use purlin_topology::internal::{describe_gap, near, outline, runs};
use purlin_topology::{TopologyEdits, TopologyQueries};

use super::touches::{Part, Party, Touch};
use crate::behaviors::{is_membrane, is_pinned_at};
use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::defined_surface::DefinedSurface;
use crate::edits::surface_members::imprint;
use crate::link::{LinkSide, RigidLink};
use crate::roles::role;

/// A link ends at a Vertex or an Edge that is within this distance, in metres, and so leaves no
/// Edge or Face that is too small to mesh.
const SNAP: f64 = 0.4 * NEAR_MISS;
/// A scrap of a beam that is shorter than this, in metres, shows a shear that is not there if it
/// lies between a link and a joint, since both clamp it.
const SHORTEST_SCRAP: f64 = 2.0 * NEAR_MISS;
/// So a link stops this share of the section's radius sooner. That is still close by the joint.
const RETREAT_IN_RADII: f64 = 0.75;
/// It loses at most this share of its length by that.
const MOST_RETREAT: f64 = 0.1;
/// A pin that is nearer than this to its bearing, in metres, is as good as on it.
const SHORTEST_LEVER: f64 = 0.5 * NEAR_MISS;

/// Adds the link for a touch, and reports it. It cuts Edges and imprints Faces, and moves nothing.
pub(super) fn tie(tx: &mut Transaction, touch: &Touch) -> Result<()> {
    // The firmer member leads, and of two alike the lower.
    let store = tx.store();
    let up = store.structure()?.up.vector();
    let mut parties = clear_of_joints(store, touch)?;
    parties.sort_by(|a, b| {
        let by_role = role(store, a.member).cmp(&role(store, b.member));
        by_role.then(a.middle().dot(up).total_cmp(&b.middle().dot(up)))
    });
    let [leader, follower] = parties;
    let is_line = touch.direction().is_some();
    let link = RigidLink::new(
        side_on(tx, leader, is_line)?,
        side_on(tx, follower, is_line)?,
    );
    let name = tx
        .store()
        .unused_name("Link", tx.store().count::<RigidLink>() + 1);
    let link = tx.add_named(&name, link)?;

    let store = tx.store();
    let message = format!(
        "{} is joined to {} by the rigid link {name}, {} long",
        store.describe(follower.member),
        store.describe(leader.member),
        describe_gap(touch.gap())
    );
    let finding = (Finding::info(codes::GAP_CLOSED, message).about(store, follower.member))
        .about(store, leader.member)
        .about(store, link);
    tx.report(finding.at(touch.middle()).measuring(touch.gap()));
    if !is_line {
        for pair in [[leader, follower], [follower, leader]] {
            warn_of_lever(tx, pair)?;
        }
    }
    Ok(())
}

/// The parties of a touch, with a line cut back where it would end just short of a joint of a curve
/// member. A one-way slab needs its link along all its length.
fn clear_of_joints(store: Store<'_>, touch: &Touch) -> Result<[Party; 2]> {
    let mut parties = touch.parties;
    let is_one_way = parties.iter().any(|party| is_membrane(store, party.member));
    for party in touch.parties {
        if touch.direction().is_none() || is_one_way || store.kind(party.member) != "CurveMember" {
            continue;
        }
        let length = party.ends[0].distance(party.ends[1]);
        let retreat = (RETREAT_IN_RADII * touch.radius / length).min(MOST_RETREAT);
        for (end, share) in [(0, retreat), (1, 1.0 - retreat)] {
            let mut scrap = f64::INFINITY;
            for vertex in store.extent(party.member)?.vertices {
                scrap = scrap.min(store.get(vertex)?.point.distance(party.ends[end]));
            }
            if scrap > SNAP && scrap < SHORTEST_SCRAP {
                for (party, cut) in parties.iter_mut().zip(touch.point_at(share).parties) {
                    party.ends[end] = cut.middle();
                }
            }
        }
    }
    Ok(parties)
}

/// Warns if a member is linked at a pinned end that stops short of the other member's axis.
fn warn_of_lever(tx: &mut Transaction, [party, other]: [Party; 2]) -> Result<()> {
    let store = tx.store();
    let Some(member) = store.cast::<CurveMember>(party.member) else {
        return Ok(());
    };
    if !is_pinned_at(member, party.middle()) {
        return Ok(());
    }
    let chain = DefinedCurve::of(store, member)?.chain;
    let along = chain.tangent_at(chain.closest(party.middle()));
    let lever = (other.middle() - party.middle()).dot(along).abs();
    if lever > SHORTEST_LEVER {
        let message = format!(
            "{member} cannot be lengthened, so its pin stays {} short of {}, and its reaction \
             twists or bends that",
            describe_gap(lever),
            store.describe(other.member)
        );
        let finding = (Finding::warning(codes::ASSUMED, message).about(store, member))
            .about(store, other.member)
            .hint("if the joint takes that moment, move the hinge from the member to the link");
        tx.report(finding.at(party.middle()).measuring(lever));
    }
    Ok(())
}

/// Makes the side of a link on one of the members of a touch.
fn side_on(tx: &mut Transaction, party: Party, is_line: bool) -> Result<LinkSide> {
    let start = vertex_on(tx, party.member, party.ends[0])?;
    if !is_line {
        return Ok(LinkSide::Vertex(start));
    }
    let end = vertex_on(tx, party.member, party.ends[1])?;
    let edges = match party.part {
        Part::Bar(_) => edges_between(tx.store(), party.member, [start, end])?,
        Part::Plate(_) => {
            let sheet = DefinedSurface::of(tx.store(), party.member)?.sheet.handle();
            let line = tx.edge_between(Edge::line(start, end))?;
            let pieces = imprint(tx, sheet, &[line.edge], &[])?;
            let run = runs(tx.store(), &pieces)?.concat();
            way_along(tx.store(), &run, [start, end])?.unwrap_or(run)
        }
    };
    Ok(LinkSide::Wire(tx.add(Wire::new(edges))?))
}

/// A Vertex of a member at or near a point of its axis or plane. It is made if there is none.
fn vertex_on(tx: &mut Transaction, member: Entity, point: DVec3) -> Result<Handle<Vertex>> {
    let store = tx.store();
    let mut nearby = near(store, Bounds::around([point]).grown(SNAP));
    nearby.retain(|topology| store.meeting_at(*topology).contains(&member));
    let nearest = |a: &(f64, Entity), b: &(f64, Entity)| a.0.total_cmp(&b.0);

    let vertices = nearby
        .iter()
        .filter_map(|topology| store.cast::<Vertex>(*topology));
    let vertex = vertices
        .map(|vertex| (vertex.point.distance(point), vertex.entity()))
        .min_by(nearest);
    if let Some((distance, vertex)) = vertex
        && distance <= SNAP
    {
        return Ok(Handle::new(vertex));
    }
    let edges = nearby
        .iter()
        .filter_map(|topology| store.cast::<Edge>(*topology));
    let edge = edges
        .filter_map(|edge| Some((edge.curve().ok()?.distance_to(point), edge.entity())))
        .min_by(nearest);
    if let Some((distance, edge)) = edge
        && distance <= SNAP
    {
        let edge = store.get(Handle::<Edge>::new(edge))?;
        let curve = edge.curve()?;
        let along = curve
            .closest(point)
            .clamp(JOIN, (curve.length() - JOIN).max(JOIN));
        let edge = edge.handle();
        return Ok(tx.split_edge(edge, Along::Distance(along))?.vertex);
    }
    let sheet = DefinedSurface::of(store, member)?.sheet.handle();
    let vertex = tx.add(Vertex::at(point))?;
    imprint(tx, sheet, &[], &[vertex])?;
    Ok(vertex)
}

/// The Edges of a member's Wire or rim that lead from one of its Vertices to another.
fn edges_between(
    store: Store<'_>,
    member: Entity,
    ends: [Handle<Vertex>; 2],
) -> Result<Vec<OrientedEdgeAspect>> {
    let paths = match store.cast::<CurveMember>(member) {
        Some(member) => vec![store.get(member.wire)?.edges.to_vec()],
        None => {
            // A ring is gone round twice, so that the way may pass its start.
            let rings = outline(store, &DefinedSurface::of(store, member)?.solid_faces())?;
            rings.into_iter().map(|ring| ring.repeat(2)).collect()
        }
    };
    for path in paths {
        if let Some(way) = way_along(store, &path, ends)? {
            return Ok(way);
        }
    }
    Err(store
        .error(member, codes::BAD_POSITION, "has no line there to tie")
        .into())
}

/// The shortest stretch of a path between two Vertices, run from the first to the second.
fn way_along(
    store: Store<'_>,
    path: &[OrientedEdgeAspect],
    [start, end]: [Handle<Vertex>; 2],
) -> Result<Option<Vec<OrientedEdgeAspect>>> {
    let backwards: Vec<OrientedEdgeAspect> =
        path.iter().rev().map(|used| used.reversed()).collect();
    let mut shortest: Option<(f64, Vec<OrientedEdgeAspect>)> = None;
    for path in [path, &backwards] {
        let mut way = Vec::new();
        let mut length = 0.0;
        for &used in path {
            let [from, to] = used.ends(store)?;
            if from == start || !way.is_empty() {
                way.push(used);
                length += used.curve(store)?.length();
            }
            if to == end && !way.is_empty() {
                if shortest.as_ref().is_none_or(|(least, _)| length < *least) {
                    shortest = Some((length, way));
                }
                break;
            }
        }
    }
    Ok(shortest.map(|(_, way)| way))
}
