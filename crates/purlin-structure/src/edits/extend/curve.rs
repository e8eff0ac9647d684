//! Moving one end of a curve member along its own axis, to where that meets another member.
//!
//! An end that nothing else is at simply moves, with its support and its loads. Otherwise the joint
//! stays for the others, and the member gains or loses Edges.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, TopologyEvents};
use purlin_core::{
    Chain, Curve, Edge, Entity, Finding, Handle, JOIN, NEAR_MISS, OrientedEdgeAspect, ReleaseAt,
    Releases, Resize, Result, SAME_POINT, Store, Transaction, Vertex, Wire, codes,
};
use purlin_topology::internal::{Region, boundary, closest_approach, listing};
use purlin_topology::{TopologyEdits, TopologyQueries};

use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::defined_surface::DefinedSurface;
use crate::edits::curve_members::{joint_at, orientation_for};
use crate::support::PointSupport;

/// The steps of bisection that find where a curve passes a plane: one for each bit of an `f64`.
const BISECTIONS: u32 = 64;

/// One of the two ends of a member.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Start,
    End,
}

/// A place at which the axis of a member, run on straight beyond its ends, meets the target.
#[derive(Clone, Copy)]
struct Meeting {
    /// How far from the member's start it is, in metres. It is negative before the start.
    distance: f64,
    point: DVec3,
    /// By how much the axis misses the target there, in metres.
    gap: f64,
}

/// Moves an end of a member to the target, and returns the Vertex at which it now ends.
pub(super) fn move_end(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    target: Entity,
    near: Option<DVec3>,
) -> Result<Handle<Vertex>> {
    let store = tx.store();
    let line = DefinedCurve::of(store, member)?;
    let meetings = meetings(&line.chain, &Target::of(store, target)?);
    let Some((end, meeting)) = choose(&line.chain, &meetings, near) else {
        let fault = format!(
            "does not meet {}, even if it is run on straight",
            store.describe(target)
        );
        let finding = store.error(member, codes::BAD_POSITION, fault);
        return Err(finding.about(store, target).into());
    };
    let (tip, last_edge) = tip_of(store, line.wire, end)?;
    let gain = match end {
        End::Start => -meeting.distance,
        End::End => meeting.distance - line.length(),
    };
    if gain.abs() <= JOIN {
        return Ok(tip);
    }
    let last_curve = last_edge.curve(store)?;
    let goes_along =
        |other: &Entity| *other == member.entity() || store.cast::<PointSupport>(*other).is_some();
    let is_free = store.meeting_at(tip).iter().all(goes_along);
    if is_free && last_curve.is_line() && last_curve.length() + gain > JOIN {
        tx.stretch_to(&[(tip, meeting.point)])?;
    } else {
        change_edges(tx, member, end, meeting, gain)?;
    }
    Ok(tip_of(tx.store(), tx.get(member)?.wire, end)?.0)
}

/// The Vertex at one end of a Wire, and the Edge that it is on.
fn tip_of(
    store: Store<'_>,
    wire: Handle<Wire>,
    end: End,
) -> Result<(Handle<Vertex>, OrientedEdgeAspect)> {
    let edges = &store.get(wire)?.value().edges;
    let outward = match end {
        End::Start => edges.first().map(|used| used.reversed()),
        End::End => edges.last().copied(),
    };
    let outward = outward.ok_or_else(|| store.error(wire, codes::EMPTY_PATH, "has no Edges"))?;
    let [_, tip] = outward.ends(store)?;
    Ok((tip, outward))
}

/// The end to move, and the meeting to move it to. One that hits the target goes before one that
/// passes close by, and then the shortest move is taken.
fn choose(chain: &Chain, meetings: &[Meeting], near: Option<DVec3>) -> Option<(End, Meeting)> {
    let length = chain.length();
    let ends: &[End] = match near {
        None => &[End::End, End::Start],
        Some(at) if at.distance(chain.start()) < at.distance(chain.point_at(length)) => {
            &[End::Start]
        }
        Some(_) => &[End::End],
    };
    let place_of = |end: End| if end == End::Start { 0.0 } else { length };
    let leaves_a_member = |(end, meeting): &(End, Meeting)| match end {
        End::Start => meeting.distance < length - JOIN,
        End::End => meeting.distance > JOIN,
    };
    let travel = |(end, meeting): &(End, Meeting)| (meeting.distance - place_of(*end)).abs();
    let misses = |(_, meeting): &(End, Meeting)| meeting.gap > JOIN;
    ends.iter()
        .flat_map(|end| meetings.iter().map(|meeting| (*end, *meeting)))
        .filter(leaves_a_member)
        .min_by(|a, b| {
            misses(a)
                .cmp(&misses(b))
                .then(travel(a).total_cmp(&travel(b)))
        })
}

/// Gives a member a further Edge that is `gain` metres long, or if that is negative takes off the
/// Edges beyond the meeting. Its ends keep their releases.
fn change_edges(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    end: End,
    meeting: Meeting,
    gain: f64,
) -> Result<()> {
    let line = DefinedCurve::of(tx.store(), member)?;
    let wire = line.wire;
    let before = line.length();
    let (tip, _) = tip_of(tx.store(), wire, end)?;
    if end == End::Start && gain < 0.0 {
        let axes = line.axes_at(meeting.distance);
        tx.update(member, |member| {
            member.orientation = orientation_for(axes, member.orientation);
        })?;
    }
    let mut dropped = Vec::new();
    if gain > 0.0 {
        let new_tip = tx.add(Vertex::at(meeting.point))?;
        let outward: OrientedEdgeAspect = tx.add(Edge::line(tip, new_tip))?.into();
        tx.update(wire, |wire| match end {
            End::Start => wire.edges.insert(0, outward.reversed()),
            End::End => wire.edges.push(outward),
        })?;
        warn_if_release_leaves(tx, member, end, tip)?;
    } else {
        let joint = joint_at(tx, wire, meeting.distance)?;
        tx.update(wire, |wire| match end {
            End::Start => dropped.extend(wire.edges.drain(..joint)),
            End::End => dropped.extend(wire.edges.drain(joint..)),
        })?;
        warn_of_joints_left(tx, member, &dropped)?;
    }
    let after = tx.get(wire)?.path().chain()?.length();
    tx.follow_resize(member.entity(), Resize::new(before, after))?;
    tx.clear_unused(dropped.iter().map(|used| used.edge))
}

/// Warns if a member that now runs on through a joint was released there.
fn warn_if_release_leaves(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    end: End,
    joint: Handle<Vertex>,
) -> Result<()> {
    let view = tx.get(member)?;
    let at = match end {
        End::Start => ReleaseAt::Start,
        End::End => ReleaseAt::End,
    };
    if view
        .aspect::<Releases>()
        .is_some_and(|releases| releases.at(at).is_some())
    {
        let message = format!(
            "the release of {view} goes with its end, so it is now rigidly joined where it ended"
        );
        let finding = Finding::warning(codes::ASSUMED, message).about(tx.store(), member);
        tx.report(finding.at(tx.get(joint)?.point));
    }
    Ok(())
}

/// Warns of the elements that a member met on the Edges that it has lost, and no longer meets.
fn warn_of_joints_left(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    dropped: &[OrientedEdgeAspect],
) -> Result<()> {
    let store = tx.store();
    let kept = store.extent(member)?;
    let mut left = Vec::new();
    for used in dropped {
        for vertex in used.ends(store)? {
            if !kept.contains(vertex) {
                left.extend(store.meeting_at(vertex));
            }
        }
    }
    left.sort_by_key(|element| store.id(*element));
    left.dedup();
    if left.is_empty() {
        return Ok(());
    }
    let names: Vec<String> = left.iter().map(|element| store.label(*element)).collect();
    let message = format!(
        "{} is cut back past where it met {}",
        store.describe(member),
        listing(&names)
    );
    let finding = Finding::warning(codes::NOT_JOINED, message).about(store, member);
    let finding = (left.into_iter()).fold(finding, |finding, other| finding.about(store, other));
    tx.report(finding);
    Ok(())
}

/// The geometry of the member to extend to.
struct Target {
    /// Its axis, or its boundary.
    curves: Vec<Curve>,
    /// Its area, if it is a surface.
    region: Option<Region>,
}

impl Target {
    fn of(store: Store<'_>, member: Entity) -> Result<Self> {
        if store.cast::<CurveMember>(member).is_some() {
            let curves = DefinedCurve::of(store, member)?.chain.curves().to_vec();
            let region = None;
            return Ok(Self { curves, region });
        }
        let sheet = DefinedSurface::of(store, member)?.sheet;
        let sides = boundary(store, &sheet.faces)?.into_iter();
        Ok(Self {
            curves: sides.map(|used| used.curve(store)).collect::<Result<_>>()?,
            region: Some(Region::of_sheet(sheet)?),
        })
    }
}

/// The places at which a chain, run on straight at both ends, passes within 50 mm of a target.
fn meetings(chain: &Chain, target: &Target) -> Vec<Meeting> {
    let start = chain.start();
    let end = chain.point_at(chain.length());
    // No point of a curve is further from a point than its start is, plus its length.
    let furthest = |curve: &Curve| curve.start().distance(start) + curve.length();
    let reach = target.curves.iter().map(furthest).fold(0.0, f64::max) + chain.length();
    let before = Curve::line(start - chain.tangent_at(0.0) * reach, start);
    let after = Curve::line(end, end + chain.tangent_at(chain.length()) * reach);

    let mut meetings = Vec::new();
    let mut reached = -reach;
    for curve in [&before].into_iter().chain(chain.curves()).chain([&after]) {
        let mut note = |along: f64, gap: f64| {
            meetings.push(Meeting {
                distance: reached + along,
                point: curve.point_at(along),
                gap,
            });
        };
        for other in &target.curves {
            // The ends count for a curve that runs along this one, which has no one closest point.
            let [_, closest] =
                closest_approach(std::slice::from_ref(curve), std::slice::from_ref(other));
            for point in [closest, other.start(), other.end()] {
                note(curve.closest(point), curve.distance_to(point));
            }
        }
        if let Some(region) = &target.region {
            for along in crossings(curve, region) {
                note(along, region.distance_to(curve.point_at(along)));
            }
        }
        reached += curve.length();
    }
    meetings.retain(|meeting| meeting.gap <= NEAR_MISS);
    meetings
}

/// The distances at which a curve passes through the plane of a region, by bisection between points
/// over which it turns little.
fn crossings(curve: &Curve, region: &Region) -> Vec<f64> {
    let height = |along: f64| region.plane.height(curve.point_at(along));
    let stations: Vec<f64> = curve.stations().collect();
    let mut crossings = Vec::new();
    for &[mut from, mut to] in stations.array_windows() {
        let first_height = height(from);
        // A stretch that lies in the plane meets the region at its boundary.
        if first_height * height(to) > 0.0 || (first_height - height(to)).abs() <= SAME_POINT {
            continue;
        }
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (from + to);
            if height(middle) * first_height > 0.0 {
                from = middle;
            } else {
                to = middle;
            }
        }
        crossings.push(to);
    }
    crossings
}
