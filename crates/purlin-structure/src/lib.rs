//! Purlin's members, sections, materials, supports and storeys.
//!
//! [`register`] adds them to a model, [`StructureEdits`] adds their edits to a transaction, and
//! [`StructureQueries`] adds their queries to a store. [`DefinedCurve`] and [`DefinedSurface`]
//! measure them.

mod behaviors;
mod curve_member;
mod defined_curve;
mod defined_surface;
mod drawing;
mod edits;
mod factors;
mod fixity;
mod follow_list;
mod inspect;
mod joining;
mod link;
mod load_panel;
mod material;
mod parts;
mod profile;
mod queries;
mod register;
mod roles;
mod rules;
mod storey;
mod structure_part;
mod support;
mod surface_member;
mod triangulation;
mod value;

pub use curve_member::{
    CurveMember, CurveMemberClass, Offsets, PhysicalOffsets, RigidZones, Segment, Segments,
    ZoneMeasure,
};
pub use defined_curve::{DefinedCurve, SectionAt};
pub use defined_surface::DefinedSurface;
pub use drawing::Drawing;
pub use edits::StructureEdits;
pub use edits::curve_members::MemberSplit;
pub use factors::{PlateFactors, SectionFactors};
pub use link::{LinkSide, RigidCross, RigidLink};
pub use load_panel::{LoadPanel, PanelBearing, PanelSpan};
pub use material::{Material, MaterialKind};
pub use parts::Part;
pub use profile::{
    Corner, MaterialProfile, PlacementPoint, Profile, ProfileShape, SectionProperties,
};
pub use queries::StructureQueries;
pub use register::register;
pub use storey::{OnStorey, Storey};
pub use structure_part::{InParts, StructurePart};
pub use support::{CurveAxes, CurveSupport, PointSupport, Represents, SurfaceSupport};
pub use surface_member::{
    Body, DeckProfile, InternalEdge, PlacementSurface, Rib, SharedSurfaceType, SurfaceMember,
    SurfaceMemberClass, SurfaceMemberModifier, SurfaceMemberOpening, SurfaceType,
};

/// What Purlin's other crates need, and hosts do not.
#[doc(hidden)]
pub mod internal {
    pub use crate::behaviors::Behaviors;
    pub use crate::curve_member::segments::SegmentInternals;
    pub use crate::defined_curve::DefinedCurveInternals;
    pub use crate::defined_surface::{DefinedSurfaceInternals, SurfaceZone};
    pub use crate::drawing::polyline;
    pub use crate::edits::copy::selection::{UnhostedLoad, UnhostedLoads};
    pub use crate::edits::curve_members::{default_orientation, joint_at};
    pub use crate::edits::merge_surfaces::AxesObstacle;
    pub use crate::edits::surface_members::{default_r_axis, imprint};
    pub use crate::material::MaterialInternals;
    pub use crate::profile::ProfileInternals;
    pub use crate::profile::properties::SectionPropertiesInternals;
    pub use crate::profile::shape_properties::ProfileShapeInternals;
    pub use crate::roles::AxialOnly;
    pub use crate::rules::{MEMBERS, only_on, require_kind};
    pub use crate::structure_part::can_be_in_a_part;
    pub use crate::surface_member::change_of_axes::ChangeOfAxes;
    pub use crate::surface_member::{BodyInternals, PlacementSurfaceInternals};
    pub use crate::triangulation::{Triangles, Triangulation};
    pub use crate::value::{direction, finite, fraction, positive, require};
}
