//! Warnings about loads that do not count.

use glam::DVec3;
use purlin_core::{Entity, Finding, Store, View, codes};

use crate::{
    CurveLoad, CurveLocation, FreeLoad, LoadCase, LoadGroup, PointLoad, PointLocation, Resultants,
    SurfaceLoad, is_load,
};

/// Warns of the groups that have loads or a self-weight, but are in no case.
pub(crate) fn unused_groups(store: Store<'_>) -> Vec<Finding> {
    let is_unused = |group: &View<LoadGroup>| {
        let has_loads = group.self_weight != DVec3::ZERO
            || store.users(*group).any(|user| is_load(store, user));
        has_loads && group.users::<LoadCase>().next().is_none()
    };
    let warning = |group: View<LoadGroup>| {
        let message = format!("{group} is in no case, so its loads count nowhere");
        Finding::warning(codes::UNUSED_GROUP, message)
            .about(store, group)
            .hint("add it to the groups of a case")
    };
    store
        .all::<LoadGroup>()
        .filter(is_unused)
        .map(warning)
        .collect()
}

/// Warns of loads on surfaces that miss them. If the resultant of such a load cannot be worked out,
/// its error is listed before the warnings.
pub fn warn_of_missed_surfaces(store: Store<'_>) -> Vec<Finding> {
    let mut resultants = Resultants::new(store);
    let mut findings = Vec::new();
    for load in loads_that_can_miss(store) {
        // Working out a resultant notes a miss among the findings. The total is not needed.
        if let Err(error) = resultants.of(load) {
            findings.extend(error.into_findings());
        }
    }
    // A point load or a line load misses if any of it is in an opening or off its surface. A load
    // over an area misses only if all of it is.
    let noted = resultants.findings().iter();
    findings.extend(
        noted
            .filter(|finding| finding.code == codes::LOAD_MISSES)
            .cloned(),
    );
    findings
}

/// The loads that have a place of their own on a surface, or in space.
fn loads_that_can_miss(store: Store<'_>) -> impl Iterator<Item = Entity> {
    let points = store
        .all::<PointLoad>()
        .filter(|load| matches!(load.at, PointLocation::Surface(_)))
        .map(Entity::from);
    let lines = store
        .all::<CurveLoad>()
        .filter(|load| matches!(load.at, CurveLocation::Surface(_)))
        .map(Entity::from);
    let areas = store
        .all::<SurfaceLoad>()
        .filter(|load| load.within.is_some())
        .map(Entity::from);
    let free = store.all::<FreeLoad>().map(Entity::from);
    points.chain(lines).chain(areas).chain(free)
}
