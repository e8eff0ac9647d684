//! Rules that members, supports and their aspects obey.

use std::any::type_name;

use bevy_ecs::component::Component;
use purlin_core::internal::CurveInternals;
use purlin_core::{Element, Result, View, codes};

use crate::curve_member::CurveMember;
use crate::defined_curve::{DefinedCurve, axes_at_start};
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::storey::OnStorey;
use crate::support::{CurveSupport, PointSupport, Represents, SurfaceSupport};
use crate::surface_member::{SurfaceMember, SurfaceType};

/// The kinds of member.
pub const MEMBERS: [&str; 2] = [CurveMember::KIND, SurfaceMember::KIND];
/// The kinds of support.
const SUPPORTS: [&str; 3] = [PointSupport::KIND, CurveSupport::KIND, SurfaceSupport::KIND];

/// The rule that an aspect `A` is only ever on a `K`.
pub fn only_on<A: Component, K: Element>(aspect: View<'_, A>) -> Result<()> {
    require_kind(aspect, &[K::KIND])
}

/// Refuses an aspect on an element of any other kind than these.
pub fn require_kind<A>(aspect: View<'_, A>, kinds: &[&str]) -> Result<()> {
    if kinds.contains(&aspect.store().kind(aspect)) {
        return Ok(());
    }
    // The type's name without its path. A split always gives at least one piece.
    let name = type_name::<A>().rsplit("::").next().unwrap_or_default();
    let message = format!("cannot have {name}, which is for a {}", kinds.join(" or "));
    Err(aspect.error(codes::WRONG_KIND, message).into())
}

/// The rule that only members and supports are on storeys.
pub(crate) fn is_assignable(assignment: View<'_, OnStorey>) -> Result<()> {
    require_kind(assignment, &[&MEMBERS[..], &SUPPORTS].concat())
}

/// The rule that only a support stands for other elements, and only for members.
pub(crate) fn represents_members(aspect: View<'_, Represents>) -> Result<()> {
    require_kind(aspect, &SUPPORTS)?;
    let store = aspect.store();
    let Represents(elements) = aspect.value();
    for &element in elements {
        if !MEMBERS.contains(&store.kind(element)) {
            let message = format!(
                "stands for {}, which is not a member",
                store.describe(element)
            );
            return Err(aspect.error(codes::WRONG_KIND, message).into());
        }
    }
    Ok(())
}

/// The rule that the orientation of a curve member gives a T, so that it does not lie along the
/// start of the Wire.
pub(crate) fn member_has_axes(member: View<'_, CurveMember>) -> Result<()> {
    let store = member.store();
    // A Wire without Edges is refused by a rule of the topology.
    if let Some(first) = store.get(member.wire)?.edges.first() {
        axes_at_start(
            store,
            member.entity(),
            &first.curve(store)?,
            member.orientation,
        )?;
    }
    Ok(())
}

/// The rule that a curve support can be measured, which takes axes at its start.
pub(crate) fn support_has_axes(support: View<'_, CurveSupport>) -> Result<()> {
    DefinedCurve::of(support.store(), support)?;
    Ok(())
}

/// The rule that a surface can be measured, which takes an R axis that is not along its normal.
pub(crate) fn has_plane<T: Element>(surface: View<'_, T>) -> Result<()> {
    DefinedSurface::of(surface.store(), surface)?;
    Ok(())
}

/// The rule that a taper does not thin out to nothing within its member. A taper is thinnest on the
/// boundary, or at a radial one's centre, where its thickness is stated and above zero. So points
/// of the boundary are tried: the ends of each Edge, and some between them if it is curved. A taper
/// that is too thin only between those points is not found.
pub(crate) fn has_thickness_everywhere(member: View<'_, SurfaceMember>) -> Result<()> {
    let Some(taper @ (SurfaceType::Tapered { .. } | SurfaceType::Radial { .. })) =
        &member.body.surface_type
    else {
        return Ok(());
    };
    let surface = DefinedSurface::of(member.store(), member)?;
    // These curves have the surface's R and S as their x and y, as the places of a taper do.
    for curve in surface.flat_boundary(&surface.sheet.faces)? {
        for distance in curve.stations() {
            let place = curve.point_at(distance).truncate();
            if taper.thickness_at(place) <= 0.0 {
                let finding = member.error(codes::BAD_VALUE, "tapers to no thickness");
                return Err(finding.at(surface.point_at(place)).into());
            }
        }
    }
    Ok(())
}
