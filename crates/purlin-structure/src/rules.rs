//! The kinds and aspects of this crate, and the rules that they obey.

use crate::internal::DefinedSurfaceInternals;
use crate::{PlateFactors, SectionFactors};
use bevy_ecs::component::Component;
use purlin_core::internal::{CurveInternals, SchemaInternals};
use purlin_core::{Element, Result, Schema, View, codes};

use crate::surface_member::region;
use crate::*;

/// Adds topology, members, supports and storeys to a model's schema.
pub fn register(schema: &mut Schema) {
    purlin_topology::register(schema);
    schema
        .element::<Storey>()
        .element::<Material>()
        .element::<MaterialProfile>();
    schema.element::<CurveMember>().element::<SurfaceMember>();
    schema
        .element::<SurfaceMemberOpening>()
        .element::<SurfaceMemberModifier>()
        .element::<InternalEdge>();
    schema
        .element::<LoadPanel>()
        .element::<RigidLink>()
        .element::<RigidCross>();
    schema
        .element::<PointSupport>()
        .element::<CurveSupport>()
        .element::<SurfaceSupport>();
    schema
        .native_aspect::<Offsets>("offsets")
        .native_aspect::<PhysicalOffsets>("physical_offsets")
        .native_aspect::<Segments>("segments");
    schema
        .native_aspect::<RigidZones>("rigid_zones")
        .native_aspect::<Rib>("rib_of")
        .native_aspect::<OnStorey>("storey");
    schema.native_aspect::<Represents>("represents");
    schema
        .native_aspect::<SectionFactors>("section_factors")
        .native_aspect::<PlateFactors>("plate_factors");

    schema
        .rule(storey::one_ground)
        .rule(curve_member::has_axes)
        .rule(fixity::releases_lie_on_member);
    schema
        .rule(has_plane::<SurfaceMember>)
        .rule(has_plane::<SurfaceSupport>)
        .rule(has_plane::<LoadPanel>);
    schema
        .rule(has_thickness_everywhere)
        .rule(InternalEdge::lies_in_member);
    schema
        .rule(region::lies_in_member::<SurfaceMemberOpening>)
        .rule(region::leaves_something);
    schema
        .rule(region::lies_in_member::<SurfaceMemberModifier>)
        .rule(region::has_own_priority);
    schema.rule(|support: View<'_, CurveSupport>| {
        DefinedCurve::of(support.store(), support).map(drop)
    });
    schema
        .rule(only_on::<Offsets, CurveMember>)
        .rule(only_on::<PhysicalOffsets, CurveMember>);
    schema
        .rule(only_on::<Segments, CurveMember>)
        .rule(only_on::<RigidZones, CurveMember>)
        .rule(only_on::<Rib, CurveMember>);
    schema
        .rule(only_on::<SectionFactors, CurveMember>)
        .rule(only_on::<PlateFactors, SurfaceMember>);
    schema.rule(is_assignable).rule(represents_members);

    schema
        .inspection(inspect::floating)
        .inspection(inspect::overlaps)
        .inspection(inspect::properties);
    schema
        .inspection(inspect::left_out)
        .inspection(fixity::idle_releases);
    schema.provide(roles::ROLES);
}

/// The rule that an aspect `A` is only ever on a `K`.
pub fn only_on<A: Component, K: Element>(aspect: View<'_, A>) -> Result<()> {
    require_kind(aspect, &[K::KIND])
}

/// Refuses an aspect on an element of any other kind than these.
pub fn require_kind<A>(aspect: View<'_, A>, kinds: &[&str]) -> Result<()> {
    if kinds.contains(&aspect.store().kind(aspect)) {
        return Ok(());
    }
    let name = std::any::type_name::<A>()
        .rsplit("::")
        .next()
        .unwrap_or_default();
    Err(aspect
        .error(
            codes::WRONG_KIND,
            format!("cannot have {name}, which is for a {}", kinds.join(" or ")),
        )
        .into())
}

/// The kinds of member.
pub const MEMBERS: [&str; 2] = [CurveMember::KIND, SurfaceMember::KIND];
const SUPPORTS: [&str; 3] = [PointSupport::KIND, CurveSupport::KIND, SurfaceSupport::KIND];

fn is_assignable(assignment: View<'_, OnStorey>) -> Result<()> {
    require_kind(assignment, &[&MEMBERS[..], &SUPPORTS].concat())
}

fn represents_members(represents: View<'_, Represents>) -> Result<()> {
    require_kind(represents, &SUPPORTS)?;
    match represents
        .0
        .iter()
        .find(|member| !MEMBERS.contains(&represents.store().kind(**member)))
    {
        Some(other) => {
            let what = format!(
                "stands for {}, which is not a member",
                represents.store().describe(*other)
            );
            Err(represents.error(codes::WRONG_KIND, what).into())
        }
        None => Ok(()),
    }
}

fn has_plane<T: Element>(surface: View<'_, T>) -> Result<()> {
    DefinedSurface::of(surface.store(), surface).map(drop)
}

/// A taper does not thin out to nothing within its member.
fn has_thickness_everywhere(member: View<'_, SurfaceMember>) -> Result<()> {
    let Some(varying @ (SurfaceType::Tapered { .. } | SurfaceType::Radial { .. })) =
        &member.body.surface_type
    else {
        return Ok(());
    };
    let surface = DefinedSurface::of(member.store(), member)?;
    let boundary = surface.flat_boundary(&surface.sheet.faces)?;
    let mut places = boundary
        .iter()
        .flat_map(|curve| curve.stations().map(|at| curve.point_at(at).truncate()));
    match places.find(|place| varying.thickness_at(*place) <= 0.0) {
        Some(place) => Err(member
            .error(codes::BAD_VALUE, "tapers to no thickness")
            .at(surface.point_at(place))
            .into()),
        None => Ok(()),
    }
}
