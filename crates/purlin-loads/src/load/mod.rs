//! Loads. Each belongs to a case or a group, and all but free loads lie on a host. A load is
//! deleted with its case, its group or its host.

mod copying;
mod curve;
mod eccentricity;
mod free;
mod hosted_load;
mod hosting;
mod imposed;
mod merging;
mod mirror;
mod point;
mod reshape;
mod resize;
mod resolve;
mod sharing;
mod surface;

use glam::DVec3;
use purlin_core::{Element, Entity, Handle, Result, Schema, Store};

pub(crate) use self::copying::free_loads_on;
pub use self::curve::{CurveLoad, CurveLocation};
pub use self::eccentricity::{
    Eccentricity, EccentricityInternals, PlaceInSection, PlaceInThickness,
};
pub use self::free::{FreeLoad, FreeShape};
pub use self::hosted_load::HostedLoad;
use self::hosting::{Load, is_well_hosted};
pub use self::imposed::{CurveThermalLoad, SupportDisplacement, SurfaceThermalLoad};
pub(crate) use self::merging::axes_obstacle;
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

/// A load, and what its values are to be multiplied by.
#[derive(Clone, Copy, Debug)]
pub struct FactoredLoad {
    /// A load of any kind.
    pub load: Entity,
    /// The factor with which a case takes the load's group, or else 1.
    pub factor: f64,
}

/// All that acts in a case or a group.
pub struct CaseContents {
    /// The acceleration of the members' own mass, in multiples of g and in the model's axes.
    pub self_weight: DVec3,
    /// Its own loads, and then those of each of its groups.
    pub loads: Vec<FactoredLoad>,
}

/// The self-weight and the loads of a case or a group. A case also has the self-weight and the
/// loads of each of its groups, times that group's factor. Refused for any other element.
pub fn case_contents(store: Store<'_>, container: Entity) -> Result<CaseContents> {
    // A load links to its case or group, and so is one of its users. They come in order of id.
    let loads_of = |owner: Entity, factor: f64| {
        store
            .users(owner)
            .filter(move |user| is_load(store, *user))
            .map(move |load| FactoredLoad { load, factor })
    };
    if let Some(group) = store.cast::<LoadGroup>(container) {
        return Ok(CaseContents {
            self_weight: group.self_weight,
            loads: loads_of(container, 1.0).collect(),
        });
    }
    let case = store.get::<LoadCase>(Handle::new(container))?;
    let mut self_weight = case.self_weight;
    let mut loads: Vec<FactoredLoad> = loads_of(container, 1.0).collect();
    for (group, factor) in &case.groups {
        self_weight += store.get(*group)?.self_weight * factor;
        loads.extend(loads_of(group.entity(), *factor));
    }
    Ok(CaseContents { self_weight, loads })
}
