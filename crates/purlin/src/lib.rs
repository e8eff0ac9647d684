//! A structure's analytical model, held as entities in a `bevy_ecs` World.
//!
//! ```
//! use purlin::prelude::*;
//!
//! // A portal frame, 6 m wide and 4 m high, built in one transaction.
//! let mut model = Model::new();
//! model.edit(|tx| {
//!     let steel = tx.add_named("S355", Material::steel())?;
//!     let shape = ProfileShape::Rectangle { depth: 0.3, width: 0.1 };
//!     let section = tx.add(MaterialProfile::new(steel, shape))?;
//!
//!     let [left_base, left_top] = tx.add_vertices([[0.0, 0.0, 0.0], [0.0, 0.0, 4.0]])?;
//!     let [right_base, right_top] = tx.add_vertices([[6.0, 0.0, 0.0], [6.0, 0.0, 4.0]])?;
//!     tx.add_member(&[left_base, left_top], section)?;
//!     tx.add_member(&[left_top, right_top], section)?;
//!     tx.add_member(&[right_base, right_top], section)?;
//!
//!     tx.add(PointSupport::new(left_base, Fixities::FIXED))?;
//!     tx.add(PointSupport::new(right_base, Fixities::FIXED))?;
//!     Ok(())
//! })?;
//!
//! assert!(model.check().is_empty());
//! assert_eq!(model.summary()?.curve_length, 14.0);
//! # Ok::<(), purlin::Error>(())
//! ```
//!
//! - To **open, edit, undo and save**, use [`Model`].
//! - To **change a model**, use a [`Transaction`], with [`TopologyEdits`] and [`StructureEdits`];
//!   or a [`Script`] of [`Edit`]s.
//! - To **walk a model**, use a [`Store`] and its [`View`]s, with [`TopologyQueries`] and
//!   [`StructureQueries`].
//! - To **add up loads**, use [`Resultants`].
//! - To **analyse it**, use `Model::solve` or `solve`, which give [`Results`].
//! - To **make a picture**, use `html` or `svg`.
//! - To **keep your own component right through edits**, implement [`Follow`].
//! - To **hold a model in an App or your own World**, use [`PurlinPlugins`], or just [`ModelWorld`]
//!   and [`register`].
//! - To **draw it**, use [`StructureQueries::drawing`] and [`ChangeSet::affected`].
//!
//! Values are `f64` in SI units. Whatever is refused, dropped or guessed is said in a [`Finding`].

mod diff;
mod disk;
mod format;
#[cfg(doctest)]
mod manual;
mod model;
mod plugin;
mod summary;

pub use bevy_app;
pub use bevy_ecs;
pub use diff::{Change, Difference, FieldChange, diff};
pub use format::Format;
pub use model::Model;
pub use plugin::{
    EditApplied, EditPlugin, EditQueue, EditRefused, GuardPlugin, ModelChanged, ModelPlugin,
    ModelTampered, PurlinPlugins, PurlinSystems, Ticket,
};
#[cfg(feature = "analysis")]
pub use purlin_analysis::{SolveOptions, solve};
pub use purlin_core::{
    Along, AnyHandle, Axes, Bounds, Carried, CarriedRow, Cell, Cells, Chain, ChangeSet, Context,
    ControlPoints, Curve, DVec2, DVec3, Edge, Element, ElementId, ElementName, Entity, Error,
    Event, Extent, ExternalIds, Face, Finding, Fixities, Fixity, Follow, Handle, JOIN, Label,
    Links, Loop, MAX_COORDINATE, Measure, Mirror, ModelWorld, Motion, NEAR_MISS,
    OrientedEdgeAspect, OrientedFaceAspect, Path, Piece, ReleaseAspect, ReleaseAt, Releases,
    Resize, Result, RowRole, SAME_POINT, Schema, Severity, Shape, Sheet, Source, Store,
    StoredResults, Structure, Transaction, Up, Vertex, View, Wire, codes,
};
pub use purlin_loads::{
    AxialBehavior, BendingBehavior, Camber, CombinationRule, CoordinateSystem, CurveLoad,
    CurveLocation, CurveThermalLoad, CurveVariation, Displacement, Eccentricity, Extremes, Field,
    Force, FreeLoad, FreeShape, GRAVITY, HostedLoad, LoadCase, LoadCombination, LoadGroup,
    LoadResistance, LoadType, MemberStation, PointLoad, PointLocation, Reaction, Repeat,
    Resultants, Results, StoreyForce, StoreyForces, StoreyResult, StoreyWeight,
    SupportDisplacement, SurfaceLoad, SurfaceMesh, SurfaceNode, SurfaceThermalLoad,
    SurfaceVariation, Term, Trace, TracePoint, is_load,
};
pub use purlin_script::{
    Alignment, Data, Edit, Filter, Outline, Place, Position, Script, Select, Turn,
};
pub use purlin_structure::{
    Body, Corner, CurveAxes, CurveMember, CurveMemberClass, CurveSupport, DeckProfile,
    DefinedCurve, DefinedSurface, Drawing, InParts, InternalEdge, LinkSide, LoadPanel, Material,
    MaterialKind, MaterialProfile, MemberSplit, Offsets, OnStorey, PanelBearing, PanelSpan, Part,
    PhysicalOffsets, PlacementPoint, PlacementSurface, PlateFactors, PointSupport, Profile,
    ProfileShape, Represents, Rib, RigidCross, RigidLink, RigidZones, SectionAt, SectionFactors,
    SectionProperties, Segment, Segments, SharedSurfaceType, Storey, StructureEdits, StructurePart,
    StructureQueries, SurfaceMember, SurfaceMemberClass, SurfaceMemberModifier,
    SurfaceMemberOpening, SurfaceSupport, SurfaceType, ZoneMeasure,
};
pub use purlin_topology::{ConnectOptions, EdgeSplit, Hit, TopologyEdits, TopologyQueries};
#[cfg(feature = "view")]
pub use purlin_view::{PictureOptions, html, svg};
pub use serde_json;
pub use summary::{Counts, Summary};

/// What most programs need. It leaves out the names that Bevy and the standard library also use,
/// such as `Result`, `Handle`, `Event` and `Path`.
pub mod prelude {
    pub use crate::{
        Along, AxialBehavior, Body, ChangeSet, ConnectOptions, CoordinateSystem, CurveLoad,
        CurveLocation, CurveMember, CurveMemberClass, CurveSupport, CurveVariation, DVec2, DVec3,
        Edge, Edit, Face, Finding, Fixities, Fixity, Follow, Force, LoadCase, LoadCombination,
        LoadType, Material, MaterialProfile, Measure, Mirror, Model, ModelWorld, Motion, Offsets,
        OnStorey, PointLoad, PointLocation, PointSupport, ProfileShape, ReleaseAspect, ReleaseAt,
        Releases, Resultants, Script, Severity, Store, Storey, StructureEdits, StructureQueries,
        SurfaceLoad, SurfaceMember, SurfaceMemberClass, SurfaceType, TopologyEdits,
        TopologyQueries, Transaction, Vertex,
    };
}

/// What the command line needs, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::disk::{read_file, write_file};
}

/// Adds all of Purlin's kinds, aspects and rules to a schema: `world.register(purlin::register)`.
pub fn register(schema: &mut Schema) {
    purlin_loads::register(schema);
    purlin_ron::register(schema);
}
