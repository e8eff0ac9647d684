//! End releases that free nothing, because the member runs a little past the joint.
//!
//! ```text
//!     ---- member ----+--o     the release is at o, where nothing meets the member
//!                     |
//! ```

use purlin_core::{
    Finding, Fixities, Handle, NEAR_MISS, ReleaseAt, Releases, Store, Vertex, View, codes,
};
use purlin_topology::TopologyQueries;

use crate::curve_member::CurveMember;
use crate::load_panel::LoadPanel;

/// A member that runs this far past a joint, in metres, is always taken to do so by mistake: 100
/// mm.
const SLIGHT_OVERSHOOT: f64 = 2.0 * NEAR_MISS;
/// So is one that is drawn to the far face of what it bears on. That is up to this far, in metres.
const LONGEST_BEARING: f64 = 0.5;
/// It is also at most this share of the member.
const BEARING_SHARE: f64 = 0.1;

/// A warning for each released end of a curve member that is just past a joint.
pub(crate) fn idle_releases(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    for member in store.all::<CurveMember>() {
        findings.extend(overshoot(member, ReleaseAt::Start));
        findings.extend(overshoot(member, ReleaseAt::End));
    }
    findings
}

/// The warning about the start or the end of a member, if it is released and just past a joint. A
/// member whose Wire or Vertices cannot be read gets no warning.
fn overshoot(member: View<'_, CurveMember>, end: ReleaseAt) -> Option<Finding> {
    let store = member.store();
    // A release in which all six freedoms are fixed frees nothing.
    if member.aspect::<Releases>()?.at(end)?.fixities == Fixities::FIXED {
        return None;
    }
    let mut vertices = store.get(member.wire).ok()?.path().vertices().ok()?;
    // A member of one Edge has no joint between its ends.
    if vertices.len() <= 2 {
        return None;
    }

    // Walk in from the released end to the first joint, which may be the end itself.
    if end == ReleaseAt::End {
        vertices.reverse();
    }
    let joint = *vertices.iter().find(|&&vertex| is_joint(store, vertex))?;
    let end_point = store.get(vertices[0]).ok()?.point;
    let joint_point = store.get(joint).ok()?.point;
    let gap = end_point.distance(joint_point);
    // The gap is zero if the end is itself the joint, and then the release is where it should be.
    let length = store.get(member.wire).ok()?.path().chain().ok()?.length();
    let bearing = LONGEST_BEARING.min(BEARING_SHARE * length);
    let is_just_past = gap > 0.0 && gap <= SLIGHT_OVERSHOOT.max(bearing);
    if !is_just_past {
        return None;
    }

    let millimetres = gap * 1e3;
    let message =
        format!("{member} runs {millimetres:.0} mm past a joint, so its end release is not there");
    let finding = Finding::warning(codes::IDLE_RELEASE, message)
        .about(store, member)
        .at(joint_point)
        .measuring(gap)
        .hint("shorten the member, or connect with a tolerance that covers that");
    Some(finding)
}

/// Whether two or more elements meet at a Vertex. Load panels hold nothing, and do not count.
fn is_joint(store: Store<'_>, vertex: Handle<Vertex>) -> bool {
    let elements = store.meeting_at(vertex).into_iter();
    let holding = elements.filter(|&element| store.cast::<LoadPanel>(element).is_none());
    holding.count() > 1
}
