//! Line supports that meet a member at one point, and then run beside it.
//!
//! ```text
//!     |        wall        |
//!     o-------_______      |
//!     o==============------+     the support holds only the corner
//! ```

use glam::DVec3;
use purlin_core::{Edge, Entity, Finding, Store, Vertex, View, codes};
use purlin_topology::TopologyQueries;

use crate::curve_member::CurveMember;
use crate::support::CurveSupport;
use crate::surface_member::SurfaceMember;

/// A support runs beside a member if their directions differ by less than this, in radians.
const WIDEST_WEDGE: f64 = 0.1;

/// A warning for each line support that has an Edge which only runs beside a member.
pub(super) fn straying_supports(store: Store<'_>) -> Vec<Finding> {
    store.all::<CurveSupport>().filter_map(warning).collect()
}

fn warning(support: View<'_, CurveSupport>) -> Option<Finding> {
    let store = support.store();
    for used in &store.get(support.wire).ok()?.edges {
        let edge = store.get(used.edge).ok()?;
        if member_along(edge).is_some() {
            continue;
        }
        for end in edge.vertices().ok()? {
            if let Some(member) = member_beside(edge, end) {
                let message = format!(
                    "{} meets {} at one point, and runs beside it without holding it",
                    store.describe(support),
                    store.describe(member)
                );
                let finding = Finding::warning(codes::IDLE_SUPPORT, message)
                    .about(store, support)
                    .about(store, member)
                    .hint("connect with a tolerance that covers the gap at its other end");
                return Some(finding.at(edge.curve().ok()?.middle()));
            }
        }
    }
    None
}

/// The first member that has an Edge.
fn member_along(edge: View<'_, Edge>) -> Option<Entity> {
    let store = edge.store();
    store.meeting_at(edge).into_iter().find(|element| {
        store.cast::<CurveMember>(*element).is_some()
            || store.cast::<SurfaceMember>(*element).is_some()
    })
}

/// A member with an Edge that leaves an end of another in nearly the same direction.
fn member_beside(edge: View<'_, Edge>, end: View<'_, Vertex>) -> Option<Entity> {
    let away = |edge: View<'_, Edge>| -> Option<DVec3> {
        (edge.curve().ok()?.middle() - end.point).try_normalize()
    };
    let along = away(edge)?;
    end.edges()
        .filter(|other| away(*other).is_some_and(|other| other.distance(along) < WIDEST_WEDGE))
        .find_map(member_along)
}
