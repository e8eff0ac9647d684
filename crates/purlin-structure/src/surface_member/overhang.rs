//! What the outline of an opening or a modifier has beyond its member.
//!
//! A region holds only Faces of its member, so the rest of its outline does nothing. That is as
//! intended for a notch that overhangs a free edge, and is a mistake if the next slab lies there.
//! Which it is can change with later edits, so the overhang is kept, and judged when asked for.
//!
//! ```text
//!     +---------+---------+
//!     | member  |  next   |
//!     |     +---+...+     |      ... bounds the overhang
//!     |     +---+...+     |
//!     +---------+---------+
//! ```

use bevy_ecs::component::Component;
use glam::DVec3;
use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{
    Bounds, Context, Curve, Element, Entity, Face, Finding, Follow, Handle, JOIN, Mirror, Motion,
    Piece, Result, Shape, Store, View, codes, validate_point,
};
use purlin_topology::internal::{
    Plane, Region, boundary, intersection, listing, near, signed_area,
};
use serde::{Deserialize, Serialize};

use super::region::{MemberRegion, regions_at};
use super::{SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening};
use crate::rules::require_kind;

/// How far the outline of a region may be from the plane of a member, in metres: 2 mm.
pub(crate) const MOST_OUT_OF_PLANE: f64 = 2.0 * JOIN;
/// How far a box is drawn outside what it must enclose, in metres. Any clear distance would do.
const CLEARANCE: f64 = 1.0;

/// On an opening or a modifier: the boundary of what its outline had beyond its member, as curves
/// in the model's coordinates and in no order.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub(crate) struct Overhang(Vec<Side>);

/// One curve of the boundary of an overhang.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Side {
    start: DVec3,
    end: DVec3,
    #[serde(default, skip_serializing_if = "Shape::is_line")]
    shape: Shape,
}

impl Side {
    fn curve(&self) -> Result<Curve> {
        Curve::new(self.start, self.end, &self.shape)
    }
}

impl Overhang {
    /// What an outline has beyond a member in its plane. `None` if that is no more than a sliver.
    pub(crate) fn of(outline: &Region, member: View<'_, SurfaceMember>) -> Result<Option<Self>> {
        let footprint = flat_faces(member, &outline.plane, |_| true)?;
        let beyond = difference(&outline.boundary, &footprint);
        if is_sliver(&beyond) {
            return Ok(None);
        }
        let side_along = |flat: &Curve| {
            let curve = outline.plane.lift_curve(flat)?;
            Ok(Side {
                start: curve.start(),
                end: curve.end(),
                shape: curve.shape(),
            })
        };
        let sides = beyond.iter().map(side_along).collect::<Result<_>>()?;
        Ok(Some(Self(sides)))
    }
}

impl Follow for Overhang {
    fn validate(&self) -> Result<()> {
        for side in &self.0 {
            validate_point("a point of the overhang", side.start)?;
            validate_point("a point of the overhang", side.end)?;
            side.shape.validate()?;
            side.curve()?;
        }
        Ok(())
    }

    /// It is only a note, and so never stands in the way of a merge.
    fn merge(parts: &[(Piece, Option<Self>)], _: &mut Context) -> Result<Option<Self>> {
        Ok(parts.iter().find_map(|(_, overhang)| overhang.clone()))
    }

    fn moved(&self, motion: &Motion, _: &mut Context) -> Result<Option<Self>> {
        let moved = |side: &Side| Side {
            start: motion.point(side.start),
            end: motion.point(side.end),
            shape: side.shape.moved(motion),
        };
        Ok(Some(Self(self.0.iter().map(moved).collect())))
    }

    /// The boundary then runs round the other way, which only turns its normal over.
    fn mirrored(&self, mirror: &Mirror, _: &mut Context) -> Result<Option<Self>> {
        let image = |side: &Side| Side {
            start: mirror.point(side.start),
            end: mirror.point(side.end),
            shape: side.shape.mirrored(mirror),
        };
        Ok(Some(Self(self.0.iter().map(image).collect())))
    }
}

/// The rule that only an opening or a modifier has an overhang.
pub(crate) fn is_on_a_region(overhang: View<'_, Overhang>) -> Result<()> {
    let regions = [SurfaceMemberOpening::KIND, SurfaceMemberModifier::KIND];
    require_kind(overhang, &regions)
}

/// Whether a flat region is on average narrower than twice [`JOIN`], as where two members meet. A
/// strip of width w has about w / 2 of area to each metre of its perimeter.
fn is_sliver(region: &[Curve]) -> bool {
    let perimeter: f64 = region.iter().map(Curve::length).sum();
    signed_area(region) <= JOIN * perimeter
}

/// The same boundary, run the other way.
fn reversed(curves: &[Curve]) -> Vec<Curve> {
    curves.iter().map(Curve::reversed).collect()
}

/// The box around some curves.
fn bounds_of<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Bounds {
    let boxes = curves.into_iter().map(Curve::bounds);
    boxes.fold(Bounds::EMPTY, Bounds::union)
}

/// The boundary of what a flat region has outside another. That is what it has in common with a
/// large box in which the other is a hole. All boundaries have the inside on the left.
fn difference(region: &[Curve], taken: &[Curve]) -> Vec<Curve> {
    if region.is_empty() {
        return Vec::new();
    }
    let Bounds { min, max, .. } = bounds_of(region.iter().chain(taken)).grown(CLEARANCE);
    let corners = [min, min.with_x(max.x), max, min.with_y(max.y), min];
    let corners = corners.map(|corner| corner.with_z(0.0));
    let mut outside = reversed(taken);
    outside.extend(corners.array_windows().map(|&[a, b]| Curve::line(a, b)));
    intersection(region, &outside)
}

/// The boundary of the wanted Faces of a member, flat in a plane and with the inside on the left.
fn flat_faces(
    member: View<'_, SurfaceMember>,
    plane: &Plane,
    is_wanted: impl Fn(View<'_, Face>) -> bool,
) -> Result<Vec<Curve>> {
    let store = member.store();
    let mut faces = store.get(member.sheet)?.faces.to_vec();
    faces.retain(|used| store.get(used.face).is_ok_and(&is_wanted));
    let mut flat = Vec::new();
    for used in boundary(store, &faces)? {
        flat.push(plane.flatten_curve(&used.curve(store)?));
    }
    Ok(if signed_area(&flat) < 0.0 {
        reversed(&flat)
    } else {
        flat
    })
}

/// A member that lies under an overhang, and has no region of that kind there.
pub(crate) struct Crossed {
    pub(crate) member: Handle<SurfaceMember>,
    /// The part of the overhang that it has.
    pub(crate) region: Region,
}

/// What lies under an overhang now.
#[derive(Default)]
pub(crate) struct Survey {
    /// In order of id.
    pub(crate) crossed: Vec<Crossed>,
    /// The part under which there is no member. `None` if there is no more of it than a sliver.
    pub(crate) in_the_air: Option<Region>,
}

impl Survey {
    /// What lies under the overhang of an opening or a modifier. Nothing does if it has none, or if
    /// it has been split or reshaped so that it no longer touches it.
    pub(crate) fn of<R: MemberRegion>(region: View<'_, R>) -> Result<Self> {
        let store = region.store();
        let mut survey = Self::default();
        let Some(Overhang(sides)) = region.aspect() else {
            return Ok(survey);
        };
        let curves: Vec<Curve> = sides.iter().map(Side::curve).collect::<Result<_>>()?;
        let overhang = match Region::bounded_by(&curves) {
            Some(overhang) if adjoins(region, &curves)? => overhang,
            _ => return Ok(survey),
        };
        let plane = overhang.plane;
        let unless_sliver =
            |boundary: Vec<Curve>| (!is_sliver(&boundary)).then_some(Region { plane, boundary });

        let mut in_the_air = overhang.boundary.clone();
        for member in members_in_plane(store, &curves)? {
            let lacks_a_region =
                |face: View<'_, Face>| regions_at::<R>(member.handle(), face).next().is_none();
            let plain = flat_faces(member, &plane, lacks_a_region)?;
            if let Some(region) = unless_sliver(intersection(&overhang.boundary, &plain)) {
                let member = member.handle();
                survey.crossed.push(Crossed { member, region });
            }
            in_the_air = difference(&in_the_air, &flat_faces(member, &plane, |_| true)?);
        }
        survey.in_the_air = unless_sliver(in_the_air);
        Ok(survey)
    }
}

/// Whether an Edge of a region lies along some curves, within 2 mm at its middle.
fn adjoins<R: MemberRegion>(region: View<'_, R>, curves: &[Curve]) -> Result<bool> {
    let store = region.store();
    for used in boundary(store, &store.get(region.sheet())?.faces)? {
        let middle = used.curve(store)?.middle();
        let is_near = |curve: &Curve| curve.distance_to(middle) <= MOST_OUT_OF_PLANE;
        if curves.iter().any(is_near) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The surface members near some curves in whose plane all of them lie, in order of id.
fn members_in_plane<'w>(
    store: Store<'w>,
    curves: &[Curve],
) -> Result<Vec<View<'w, SurfaceMember>>> {
    let mut members = Vec::new();
    let topology = near(store, bounds_of(curves).grown(MOST_OUT_OF_PLANE));
    for face in topology
        .into_iter()
        .filter_map(|near| store.cast::<Face>(near))
    {
        let plane = Region::of_face(face)?.plane;
        let is_in_plane = |curve: &Curve| {
            curve.heights(plane.origin, plane.normal()).furthest() <= MOST_OUT_OF_PLANE
        };
        if curves.iter().all(is_in_plane) {
            let owners = face.sheets().filter_map(|sheet| sheet.parent());
            members.extend(owners.filter_map(|owner| store.cast::<SurfaceMember>(owner)));
        }
    }
    members.sort_by_key(|member| member.id());
    members.dedup_by_key(|member| member.id());
    Ok(members)
}

/// What there is to say of the overhang of an element, if it has one: a warning if another member
/// lies there, and otherwise a note.
pub(crate) fn finding_on(store: Store<'_>, element: Entity) -> Option<Finding> {
    store.cast::<Overhang>(element)?;
    let outcome = if let Some(opening) = store.cast::<SurfaceMemberOpening>(element) {
        let hint = "cut it through with the edit CutThrough, or draw it within its member";
        judge(opening, codes::OPENING_OUTSIDE, "is not cut", hint)
    } else {
        let modifier = store.cast::<SurfaceMemberModifier>(element)?;
        let hint = "add a modifier there too, or draw it within its member";
        judge(modifier, codes::REGION_OUTSIDE, "is not modified", hint)
    };
    outcome.unwrap_or_else(|error| error.into_findings().pop())
}

/// The finding of [`finding_on`]. `undone` says what the region fails to do beyond its member.
fn judge<R: MemberRegion>(
    region: View<'_, R>,
    code: &'static str,
    undone: &str,
    hint: &str,
) -> Result<Option<Finding>> {
    let store = region.store();
    let member = store.caption(region.member());
    let Survey {
        crossed,
        in_the_air,
    } = Survey::of(region)?;
    let about_both = |finding: Finding| finding.about(store, region).about(store, region.member());

    let Some(first) = crossed.first() else {
        return Ok(in_the_air.map(|beyond| {
            let message = format!("{region} overhangs a free edge of {member}, and ends there");
            about_both(Finding::info(code, message)).at(beyond.inner_point())
        }));
    };
    let areas = crossed
        .iter()
        .map(|part| signed_area(&part.region.boundary));
    let names: Vec<String> = crossed
        .iter()
        .map(|part| store.caption(part.member))
        .collect();
    let message = format!(
        "{region} was drawn beyond {member}, and {:.3} m² of {} {undone}",
        areas.sum::<f64>(),
        listing(&names)
    );
    let mut finding = about_both(Finding::warning(code, message));
    for part in &crossed {
        finding = finding.about(store, part.member);
    }
    Ok(Some(finding.at(first.region.inner_point()).hint(hint)))
}

/// The findings on the overhangs of all openings and modifiers.
pub(crate) fn overhangs(store: Store<'_>) -> Vec<Finding> {
    let openings = store.all::<SurfaceMemberOpening>().map(Entity::from);
    let modifiers = store.all::<SurfaceMemberModifier>().map(Entity::from);
    let regions = openings.chain(modifiers);
    regions
        .filter_map(|region| finding_on(store, region))
        .collect()
}
