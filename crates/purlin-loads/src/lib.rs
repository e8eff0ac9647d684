//! Purlin's loads, cases, combinations and behaviour aspects, and what can be worked out from them
//! without an analysis.
//!
//! [`register`] adds them to a model. [`Resultants`] gives totals and storey weights, and
//! [`StoreyForces`] the forces that accelerations cause.

mod behavior;
mod case;
mod explicit;
mod force;
mod load;
mod resultant;
mod results;
mod sampling;
mod storey;
mod trace;
mod variation;

pub use behavior::{AxialBehavior, BendingBehavior, Camber, LoadResistance};
pub use case::{CombinationRule, LoadCase, LoadCombination, LoadGroup, LoadType, Term};
pub use force::{CoordinateSystem, Force};
pub use load::{
    CurveLoad, CurveLocation, CurveThermalLoad, Eccentricity, FreeLoad, FreeShape, HostedLoad,
    PointLoad, PointLocation, Repeat, SupportDisplacement, SurfaceLoad, SurfaceThermalLoad,
};
use purlin_core::internal::SchemaInternals;
use purlin_core::{Element, Entity, Schema, Store, View};
use purlin_structure::internal::{AxialOnly, MEMBERS, only_on, require_kind};
use purlin_structure::{CurveMember, SurfaceMember};
pub use resultant::{GRAVITY, Resultants};
pub use results::{
    Displacement, Extremes, MemberStation, Reaction, Results, StoreyResult, SurfaceMesh,
    SurfaceNode,
};
pub use storey::{StoreyForce, StoreyForces, StoreyWeight};
pub use trace::{Trace, TracePoint};
pub use variation::{CurveVariation, Field, SurfaceVariation};

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::behavior::pin;
    pub use crate::case::{LoadCombinationInternals, is_well_founded};
    pub use crate::explicit::{best_plane, self_weight_loads};
    pub use crate::force::CoordinateSystemInternals;
    pub use crate::load::EccentricityInternals;
    pub use crate::load::free::rings;
    pub use crate::load::point::PointLoadInternals;
    pub use crate::resultant::{ResultantsInternals, contents, hosted, misses};
    pub use crate::results::{ResultsInternals, Solution, StoreyResultInternals};
    pub use crate::sampling::samples;
    pub use crate::storey::spread;
    pub use crate::trace::{TraceInternals, spans_on, stretch_of, without};
    pub use crate::variation::CurveVariationInternals;

    /// How many loads of all kinds a model has.
    pub fn count_loads(store: purlin_core::Store<'_>) -> usize {
        crate::load::count(store)
    }
}

/// Adds loads and behaviour aspects to a model's schema, and with them members and topology.
pub fn register(schema: &mut Schema) {
    purlin_structure::register(schema);
    schema
        .element::<LoadGroup>()
        .element::<LoadCase>()
        .element::<LoadCombination>()
        .rule(case::is_well_founded);
    load::register(schema);
    schema
        .native_aspect::<LoadResistance>("load_resistance")
        .native_aspect::<AxialBehavior>("axial");
    schema
        .native_aspect::<BendingBehavior>("bending")
        .native_aspect::<Camber>("camber");
    schema.rule(|resistance: View<'_, LoadResistance>| require_kind(resistance, &MEMBERS));
    schema
        .rule(only_on::<AxialBehavior, CurveMember>)
        .rule(behavior::excludes_resistance);
    schema
        .rule(only_on::<Camber, CurveMember>)
        .rule(only_on::<BendingBehavior, SurfaceMember>);
    schema
        .inspection(resultant::misses)
        .inspection(case::unused_groups);
    schema.provide(AxialOnly(|member| {
        member.aspect::<AxialBehavior>().is_some()
    }));
}

/// Whether an element is a load of any kind.
pub fn is_load(store: Store<'_>, element: impl Into<Entity>) -> bool {
    let kinds = [
        PointLoad::KIND,
        CurveLoad::KIND,
        SurfaceLoad::KIND,
        FreeLoad::KIND,
    ];
    let imposed = [
        CurveThermalLoad::KIND,
        SurfaceThermalLoad::KIND,
        SupportDisplacement::KIND,
    ];
    let entity = element.into();
    store.contains(entity)
        && kinds
            .iter()
            .chain(&imposed)
            .any(|kind| *kind == store.kind(entity))
}
