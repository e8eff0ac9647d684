//! Adding the kinds, aspects, rules and inspections of this crate to a schema.

use purlin_core::Schema;
use purlin_core::internal::{Explanation, Remark, SchemaInternals};

use crate::curve_member::{
    CurveMember, Offsets, PhysicalOffsets, RigidZones, Segments, ZoneMeasure,
};
use crate::factors::{PlateFactors, SectionFactors};
use crate::link::{RigidCross, RigidLink};
use crate::load_panel::LoadPanel;
use crate::material::Material;
use crate::profile::MaterialProfile;
use crate::rules::{self, only_on};
use crate::storey::{self, OnStorey, Storey};
use crate::structure_part::{self, InParts, StructurePart};
use crate::support::{CurveSupport, PointSupport, Represents, SurfaceSupport};
use crate::surface_member::overhang::{self, Overhang};
use crate::surface_member::{
    InternalEdge, Rib, SharedSurfaceType, SurfaceMember, SurfaceMemberModifier,
    SurfaceMemberOpening, region, shared_type, stray_opening,
};
use crate::{edits, fixity, inspect, joining, roles};

/// Adds topology, members, supports and storeys to a model's schema.
pub fn register(schema: &mut Schema) {
    purlin_topology::register(schema);
    register_kinds(schema);
    register_aspects(schema);
    register_rules(schema);
    shared_type::register(schema);
    schema
        .inspection(inspect::floating)
        .inspection(inspect::overlaps)
        .inspection(inspect::properties)
        .inspection(inspect::left_out)
        .inspection(inspect::idle_releases)
        .inspection(inspect::duplicate_supports)
        .inspection(inspect::duplicate_names)
        .inspection(overhang::overhangs);
    schema
        .description::<Storey>(|storey| storey.description.as_deref())
        .description::<StructurePart>(|part| part.description.as_deref())
        .description::<MaterialProfile>(|section| section.profile.designation.as_deref())
        .description::<Material>(|material| material.grade.as_deref());
    schema.provide(Remark(overhang::finding_on));
    schema.provide(Explanation(stray_opening::explain));
    schema
        .provide(roles::ROLES)
        .provide(edits::STRETCHER)
        .provide(edits::TURNER);
    joining::register(schema);
}

fn register_kinds(schema: &mut Schema) {
    schema
        .element::<Storey>()
        .element::<StructurePart>()
        .element::<Material>()
        .element::<MaterialProfile>()
        .element::<SharedSurfaceType>()
        .element::<CurveMember>()
        .element::<SurfaceMember>()
        .element::<SurfaceMemberOpening>()
        .element::<SurfaceMemberModifier>()
        .element::<InternalEdge>()
        .element::<LoadPanel>()
        .element::<RigidLink>()
        .element::<RigidCross>()
        .element::<PointSupport>()
        .element::<CurveSupport>()
        .element::<SurfaceSupport>();
}

/// Adds the aspects, each with the name that it has in a saved model.
fn register_aspects(schema: &mut Schema) {
    schema
        .native_aspect::<Offsets>("offsets")
        .native_aspect::<PhysicalOffsets>("physical_offsets")
        .native_aspect::<Segments>("segments")
        .native_aspect::<RigidZones>("rigid_zones")
        .native_aspect::<ZoneMeasure>("zone_measure")
        .native_aspect::<Rib>("rib_of")
        .native_aspect::<OnStorey>("storey")
        .native_aspect::<Represents>("represents")
        .native_aspect::<SectionFactors>("section_factors")
        .native_aspect::<PlateFactors>("plate_factors")
        .native_aspect::<InParts>("parts")
        .native_aspect::<Overhang>("overhang");
}

fn register_rules(schema: &mut Schema) {
    // What each element must be in itself, and beside those that it links to.
    schema
        .rule(storey::one_ground)
        .rule(rules::member_has_axes)
        .rule(fixity::releases_lie_on_member)
        .rule(rules::has_plane::<SurfaceMember>)
        .rule(rules::has_plane::<SurfaceSupport>)
        .rule(rules::has_plane::<LoadPanel>)
        .rule(rules::has_thickness_everywhere)
        .rule(InternalEdge::lies_in_member)
        .rule(region::lies_in_member::<SurfaceMemberOpening>)
        .rule(region::leaves_something)
        .rule(region::lies_in_member::<SurfaceMemberModifier>)
        .rule(region::has_distinct_priority)
        .rule(rules::support_has_axes);

    // Which kinds of element may have each aspect.
    schema
        .rule(only_on::<Offsets, CurveMember>)
        .rule(only_on::<PhysicalOffsets, CurveMember>)
        .rule(only_on::<Segments, CurveMember>)
        .rule(only_on::<RigidZones, CurveMember>)
        .rule(only_on::<ZoneMeasure, CurveMember>)
        .rule(only_on::<Rib, CurveMember>)
        .rule(only_on::<SectionFactors, CurveMember>)
        .rule(only_on::<PlateFactors, SurfaceMember>)
        .rule(rules::is_assignable)
        .rule(structure_part::is_groupable)
        .rule(overhang::is_on_a_region)
        .rule(rules::represents_members);
}
