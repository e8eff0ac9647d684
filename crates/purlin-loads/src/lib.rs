//! Purlin's loads, cases, combinations and behaviour aspects, and what can be worked out from them
//! without an analysis.
//!
//! [`register`] adds them to a model. [`Resultants`] gives totals and storey weights, and
//! [`StoreyForces`] the forces that accelerations cause.

mod behavior;
mod case;
mod combination;
mod explicit;
mod force;
mod inspection;
mod load;
mod nib;
mod region;
mod resultant;
mod results;
mod sampling;
mod spans;
mod spreading;
mod storey;
mod trace;
mod variation;

use purlin_core::internal::SchemaInternals;
use purlin_core::{Schema, View};
use purlin_structure::internal::{
    AxesObstacle, AxialOnly, MEMBERS, UnhostedLoads, only_on, require_kind,
};
use purlin_structure::{CurveMember, SurfaceMember};
use purlin_topology::internal::LoadedAt;

pub use behavior::{AxialBehavior, BendingBehavior, Camber, LoadResistance};
pub use case::{LoadCase, LoadGroup, LoadType};
pub use combination::{CombinationRule, LoadCombination, Term};
pub use force::{CoordinateSystem, Force};
pub use load::{
    CurveLoad, CurveLocation, CurveThermalLoad, Eccentricity, FreeLoad, FreeShape, HostedLoad,
    PointLoad, PointLocation, Repeat, SupportDisplacement, SurfaceLoad, SurfaceThermalLoad,
    is_load,
};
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
    pub use crate::behavior::{MemberEnd, bending_of, is_deck, pin};
    pub use crate::combination::{LoadCombinationInternals, is_well_founded};
    pub use crate::explicit::{SelfWeightLoads, best_plane, self_weight_loads};
    pub use crate::force::{CoordinateSystemInternals, PointForce};
    pub use crate::inspection::warn_of_missed_surfaces;
    pub use crate::load::{
        CaseContents, EccentricityInternals, FactoredLoad, PlaceInSection, PlaceInThickness,
        PointLoadInternals, case_contents, count_loads, hosted_loads,
    };
    pub use crate::region::rings;
    pub use crate::resultant::ResultantsInternals;
    pub use crate::results::{ResultsInternals, Solution, StoreyResultInternals};
    pub use crate::sampling::samples;
    pub use crate::spans::{spans_on, stretch_of, subtract_spans};
    pub use crate::spreading::{WeightedPoint, spread};
    pub use crate::trace::TraceInternals;
    pub use crate::variation::{CurveVariationInternals, StraightPart};
}

/// Adds loads and behaviour aspects to a model's schema, and with them members and topology.
pub fn register(schema: &mut Schema) {
    purlin_structure::register(schema);
    schema
        .element::<LoadGroup>()
        .element::<LoadCase>()
        .element::<LoadCombination>()
        .rule(combination::is_well_founded);
    load::register(schema);
    schema
        .native_aspect::<LoadResistance>("load_resistance")
        .native_aspect::<AxialBehavior>("axial")
        .native_aspect::<BendingBehavior>("bending")
        .native_aspect::<Camber>("camber");
    schema
        .rule(|resistance: View<'_, LoadResistance>| require_kind(resistance, &MEMBERS))
        .rule(only_on::<AxialBehavior, CurveMember>)
        .rule(behavior::excludes_resistance)
        .rule(only_on::<Camber, CurveMember>)
        .rule(only_on::<BendingBehavior, SurfaceMember>);
    schema
        .inspection(inspection::warn_of_missed_surfaces)
        .inspection(inspection::unused_groups)
        .inspection(inspection::duplicate_loads);
    schema.provide(AxesObstacle(load::axes_obstacle));
    schema.provide(UnhostedLoads(load::free_loads_on));
    schema.provide(behavior::BEHAVIORS);
    schema.provide(LoadedAt(nib::has_point_load));
    schema.provide(AxialOnly(|member| {
        member.aspect::<AxialBehavior>().is_some()
    }));
}
