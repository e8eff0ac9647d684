//! Pins and end releases that free nothing, because the member runs a little past the joint.
//!
//! ```text
//!     ---- member ----+--o     the release is at o, where nothing meets the member
//!                     |
//! ```
//!
//! A brace that misses a corner is as bad: it crosses the beam and ends on the column, and the two
//! joints clamp it. So are two members in one line that meet each other just beside their support.

use glam::DVec3;
use purlin_core::{Entity, Finding, Handle, NEAR_MISS, ReleaseAt, Store, Vertex, View, codes};
use purlin_topology::TopologyQueries;

use crate::behaviors::{has_release, holding, is_pinned};
use crate::curve_member::CurveMember;
use crate::roles::is_brace;

/// A member that runs this far past a joint, in metres, is always taken to do so by mistake: 100
/// mm.
const SLIGHT_OVERSHOOT: f64 = 2.0 * NEAR_MISS;
/// So is one that is drawn to the far face of what it bears on. That is up to this far, in metres.
const LONGEST_BEARING: f64 = 0.5;
/// It is also at most this share of the member.
const BEARING_SHARE: f64 = 0.1;
/// A flat brace that misses a corner by 50 mm has its two joints up to this far apart, in metres.
const WIDEST_CORNER: f64 = 0.2;

/// Two Edges are in one line if the sine of their angle is below this, about 3°.
const IN_LINE_SINE: f64 = 0.05;

/// The short piece of a member between a pinned end and the joint at which the pin is meant to be.
pub(crate) struct Stub<'w> {
    /// Its Vertices from the end inwards, without the joint. It has as many Edges.
    pub(crate) vertices: Vec<View<'w, Vertex>>,
    pub(crate) joint: View<'w, Vertex>,
    /// In metres.
    pub(crate) length: f64,
    /// Whether all that the stub holds is joined close by without it.
    pub(crate) is_spare: bool,
}

/// A warning for each pinned end of a curve member that is just past a joint.
pub(crate) fn idle_releases(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for member in store.all::<CurveMember>() {
        for end in [ReleaseAt::Start, ReleaseAt::End] {
            findings.extend(stub_at(member, end).map(|stub| warning(member, end, &stub)));
        }
    }
    findings
}

fn warning(member: View<'_, CurveMember>, end: ReleaseAt, stub: &Stub) -> Finding {
    let millimetres = stub.length * 1e3;
    let pin = if has_release(member, end) {
        "end release"
    } else {
        "pin"
    };
    let message =
        format!("{member} runs {millimetres:.0} mm past a joint, so its {pin} is not there");
    Finding::warning(codes::IDLE_RELEASE, message)
        .about(member.store(), member)
        .at(stub.joint.point)
        .measuring(stub.length)
        .hint("shorten the member, or connect with --solids or a tolerance that covers that")
}

/// The stub at the start or the end of a member, if that is pinned and just past a joint. A member
/// whose Wire or Vertices cannot be read has none.
pub(crate) fn stub_at(member: View<'_, CurveMember>, end: ReleaseAt) -> Option<Stub<'_>> {
    let store = member.store();
    let wire = store.get(member.wire).ok()?;
    // A member of one Edge has no joint between its ends.
    if wire.edges.len() <= 1 || !is_pinned(member, end) {
        return None;
    }
    let bearing = LONGEST_BEARING.min(BEARING_SHARE * wire.path().chain().ok()?.length());
    let mut handles = wire.path().vertices().ok()?;
    if end == ReleaseAt::End {
        handles.reverse();
    }
    handles.pop();

    // Walk in from the pinned end. A member is followed past its first joint only if it is a brace,
    // or if that joint is a mere splice.
    let tip = store.get(handles[0]).ok()?;
    let is_spliced = is_splice(tip);
    let mut stub = None;
    let mut passed = Vec::new();
    let mut held: Vec<Entity> = Vec::new();
    let mut first_joint_at = 0.0;
    for handle in handles {
        let vertex = store.get(handle).ok()?;
        let length = vertex.point.distance(tip.point);
        let is_just_past_splice = is_spliced && passed.len() == 1 && length <= SLIGHT_OVERSHOOT;
        let is_followed = held.is_empty() || is_brace(member) || is_just_past_splice;
        if length > SLIGHT_OVERSHOOT.max(bearing) || !is_followed {
            break;
        }
        let here = holding(store, member.entity(), handle);
        if held.is_empty() {
            first_joint_at = length;
        }
        if !passed.is_empty() && here.iter().any(|element| !held.contains(element)) {
            let is_spare = (held.iter()).all(|element| meets_close_by(*element, &here, vertex));
            let widest = if is_spare {
                WIDEST_CORNER
            } else {
                SLIGHT_OVERSHOOT
            };
            if length - first_joint_at <= widest {
                stub = Some(Stub {
                    vertices: passed.clone(),
                    joint: vertex,
                    length,
                    is_spare,
                });
            }
        }
        held.extend(here);
        passed.push(vertex);
    }
    stub
}

/// Whether two curve members meet in one line at a Vertex, and nothing else does.
fn is_splice(vertex: View<'_, Vertex>) -> bool {
    let store = vertex.store();
    let elements = store.meeting_at(vertex);
    let directions: Vec<DVec3> = (vertex.edges())
        .filter_map(|edge| Some(edge.curve().ok()?.tangent_at(0.0)))
        .collect();
    let is_curve_member = |element: &Entity| store.cast::<CurveMember>(*element).is_some();
    elements.len() == 2
        && elements.iter().all(is_curve_member)
        && matches!(directions[..], [one, other] if one.cross(other).length() < IN_LINE_SINE)
}

/// Whether an element shares a Vertex with one of some others, close to a joint.
fn meets_close_by(element: Entity, others: &[Entity], joint: View<'_, Vertex>) -> bool {
    let store = joint.store();
    let is_close = |vertex: &Handle<Vertex>| {
        (store.get(*vertex)).is_ok_and(|vertex| vertex.point.distance(joint.point) <= WIDEST_CORNER)
    };
    let vertices = store.extent(element).unwrap_or_default().vertices;
    others.contains(&element)
        || (vertices.into_iter().filter(is_close))
            .flat_map(|vertex| holding(store, element, vertex))
            .any(|met| others.contains(&met))
}
