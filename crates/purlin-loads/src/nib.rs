//! Telling connect which ends bear point loads, so that it does not take a nib for an overshoot.

use purlin_core::{NEAR_MISS, Vertex, View};
use purlin_structure::DefinedCurve;
use purlin_topology::TopologyQueries;

use crate::PointLoad;

/// Whether a point load acts at a Vertex, or within 50 mm of it on a curve member there.
pub(crate) fn has_point_load(vertex: View<'_, Vertex>) -> bool {
    let store = vertex.store();
    let has_load_close_by = |member| {
        let Ok(curve) = DefinedCurve::of(store, member) else {
            return false;
        };
        let loads = store
            .users(member)
            .filter_map(|user| store.cast::<PointLoad>(user));
        (loads.filter_map(|load| load.at.fraction())).any(|fraction| {
            curve
                .chain
                .point_at(fraction * curve.length())
                .distance(vertex.point)
                <= NEAR_MISS
        })
    };
    vertex.users::<PointLoad>().next().is_some()
        || store.meeting_at(vertex).into_iter().any(has_load_close_by)
}
