//! Warnings about loads that do not count, or that count twice.

use std::fmt::Debug;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{Element, Entity, Finding, Store, View, codes};
use purlin_topology::internal::listing;

use crate::{
    CurveLoad, CurveLocation, CurveThermalLoad, Force, FreeLoad, LoadCase, LoadGroup, PointLoad,
    PointLocation, Resultants, SupportDisplacement, SurfaceLoad, SurfaceThermalLoad, is_load,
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

/// Warns of loads that are alike in case, host, place and value.
pub(crate) fn duplicate_loads(store: Store<'_>) -> Vec<Finding> {
    let mut resultants = Resultants::new(store);
    // Programs export rows of zeros, which are harmless however often they count. A load that
    // varies may add up to nothing and still bend its host, but hardly in its moment as well.
    let mut has_force = |load: Entity| resultants.of(load).is_ok_and(|sum| sum != Force::default());
    let mut sets = [
        alike::<PointLoad>(store, |load| [load.case, load.host].map(Entity::from)),
        alike::<CurveLoad>(store, |load| [load.case, load.host].map(Entity::from)),
        alike::<SurfaceLoad>(store, |load| [load.case, load.host].map(Entity::from)),
        alike::<FreeLoad>(store, |load| [load.case.entity(); 2]),
    ]
    .concat();
    sets.retain(|set| has_force(set.loads[0]));
    sets.extend(alike::<CurveThermalLoad>(store, |load| {
        [load.case.entity(), load.host.entity()]
    }));
    sets.extend(alike::<SurfaceThermalLoad>(store, |load| {
        [load.case.entity(), load.host.entity()]
    }));
    sets.extend(alike::<SupportDisplacement>(store, |load| {
        [load.case.entity(), load.host.entity()]
    }));
    sets.iter().map(|set| set.warning(store)).collect()
}

/// Two or more loads that differ in nothing but their names and other aspects.
#[derive(Clone)]
struct Alike {
    /// In order of id.
    loads: Vec<Entity>,
    case: Entity,
    /// For free loads, this is the case again.
    host: Entity,
}

impl Alike {
    fn warning(&self, store: Store<'_>) -> Finding {
        let names: Vec<String> = self.loads.iter().map(|load| store.caption(*load)).collect();
        let on_host = if self.host == self.case {
            String::new()
        } else {
            format!(" on {}", store.caption(self.host))
        };
        let message = format!(
            "the loads {}{on_host} in {} are alike, and each counts",
            listing(&names),
            store.caption(self.case)
        );
        let mut finding = Finding::warning(codes::DUPLICATE_LOAD, message)
            .hint("delete all but one; if they are meant, add them up into one");
        for element in self.loads.iter().chain([&self.host, &self.case]) {
            finding = finding.about(store, *element);
        }
        finding
    }
}

/// The sets of equal loads of one kind, in the order of their first loads. `belongs_to` gives the
/// case and the host of a load.
fn alike<L: Element + Debug>(store: Store<'_>, belongs_to: fn(&L) -> [Entity; 2]) -> Vec<Alike> {
    let mut neighbours: HashMap<[Entity; 2], usize> = HashMap::default();
    for load in store.all::<L>() {
        *neighbours.entry(belongs_to(&load)).or_default() += 1;
    }
    // Numbers have no hash, so a load is looked up by its text, in which zero loses its sign.
    let mut by_text: HashMap<String, Alike> = HashMap::default();
    for load in store.all::<L>() {
        let [case, host] = belongs_to(&load);
        if neighbours[&[case, host]] > 1 {
            let text = format!("{:?}", load.value())
                .replace("-0.0,", "0.0,")
                .replace("-0.0)", "0.0)");
            let loads = Vec::new();
            let set = by_text.entry(text).or_insert(Alike { loads, case, host });
            set.loads.push(load.entity());
        }
    }
    let mut sets: Vec<Alike> = by_text.into_values().collect();
    sets.retain(|set| set.loads.len() > 1);
    sets.sort_by_key(|set| store.id(set.loads[0]));
    sets
}
