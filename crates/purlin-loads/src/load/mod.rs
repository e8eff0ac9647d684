//! Loads. Each belongs to a case or a group, lies on a host, and is deleted with either.

mod curve;
mod eccentricity;
mod free;
mod hosted_load;
mod hosting;
mod imposed;
mod point;
mod reshape;
mod resolve;
mod sharing;
mod surface;

use glam::DVec3;
use purlin_core::{Element, Entity, Handle, Result, Schema, Store};

pub use self::curve::{CurveLoad, CurveLocation};
pub use self::eccentricity::{Eccentricity, EccentricityInternals};
pub use self::free::{FreeLoad, FreeShape};
pub use self::hosted_load::HostedLoad;
use self::hosting::{Load, is_well_hosted};
pub use self::imposed::{CurveThermalLoad, SupportDisplacement, SurfaceThermalLoad};
pub use self::point::{PointLoad, PointLoadInternals, PointLocation, Repeat};
pub use self::resolve::hosted_loads;
pub use self::surface::SurfaceLoad;
use crate::{LoadCase, LoadGroup};

/// Adds every kind of load to a schema, with its rules.
pub(crate) fn register(schema: &mut Schema) {
    fn register_kind<L: Load>(schema: &mut Schema) {
        schema.element::<L>().rule(is_well_hosted::<L>);
    }
    register_kind::<PointLoad>(schema);
    register_kind::<CurveLoad>(schema);
    register_kind::<SurfaceLoad>(schema);
    register_kind::<FreeLoad>(schema);
    register_kind::<CurveThermalLoad>(schema);
    register_kind::<SurfaceThermalLoad>(schema);
    register_kind::<SupportDisplacement>(schema);
    schema.rule(imposed::moves_what_is_held);
}

/// Whether an element is a load of any kind.
pub fn is_load(store: Store<'_>, element: impl Into<Entity>) -> bool {
    let kinds = [
        PointLoad::KIND,
        CurveLoad::KIND,
        SurfaceLoad::KIND,
        FreeLoad::KIND,
        CurveThermalLoad::KIND,
        SurfaceThermalLoad::KIND,
        SupportDisplacement::KIND,
    ];
    let entity = element.into();
    store.contains(entity) && kinds.contains(&store.kind(entity))
}

/// How many loads of all kinds a model has.
pub fn count_loads(store: Store<'_>) -> usize {
    store.count::<PointLoad>()
        + store.count::<CurveLoad>()
        + store.count::<SurfaceLoad>()
        + store.count::<FreeLoad>()
        + store.count::<CurveThermalLoad>()
        + store.count::<SurfaceThermalLoad>()
        + store.count::<SupportDisplacement>()
}

/// The self-weight of a case or group in multiples of g, and its loads, each with its factor. Those
/// of a case include those of its groups.
pub fn case_contents(store: Store<'_>, container: Entity) -> Result<(DVec3, Vec<(Entity, f64)>)> {
    let loads_of = |owner: Entity, factor: f64| {
        store
            .users(owner)
            .filter(move |user| is_load(store, *user))
            .map(move |load| (load, factor))
    };
    if let Some(group) = store.cast::<LoadGroup>(container) {
        return Ok((group.self_weight, loads_of(container, 1.0).collect()));
    }
    let case = store.get::<LoadCase>(Handle::new(container))?;
    let mut self_weight = case.self_weight;
    let mut loads: Vec<(Entity, f64)> = loads_of(container, 1.0).collect();
    for (group, factor) in &case.groups {
        self_weight += store.get(*group)?.self_weight * factor;
        loads.extend(loads_of(group.entity(), *factor));
    }
    Ok((self_weight, loads))
}
