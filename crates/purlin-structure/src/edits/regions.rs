//! Marking out openings and modifiers on surface members.

use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{
    Curve, Finding, Handle, JOIN, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet, Store,
    Transaction, codes,
};
use purlin_topology::internal::{Region, crosses_itself, patches};

use super::surface_members::imprint_line;
use crate::surface_member::{Body, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening};

/// How far the outline of a region may be from the plane of its member, in metres: 2 mm.
const MOST_OUT_OF_PLANE: f64 = 2.0 * JOIN;

/// Adds an opening within an outline, with an unused name such as `O7`.
pub(super) fn add_opening(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
) -> Result<Handle<SurfaceMemberOpening>> {
    tx.attempt(|tx| {
        let sheet = enclose(tx, member, outline)?;
        let store = tx.store();
        let name = store.unused_name("O", store.count::<SurfaceMemberOpening>() + 1);
        tx.add_named(&name, SurfaceMemberOpening { member, sheet })
    })
}

/// Adds a modifier within an outline, with an unused name such as `R7`, and a priority above that
/// of the member's other modifiers.
pub(super) fn add_modifier(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
    body: Body,
) -> Result<Handle<SurfaceMemberModifier>> {
    tx.attempt(|tx| {
        let sheet = enclose(tx, member, outline)?;
        let store = tx.store();
        let others = store.get(member)?.users::<SurfaceMemberModifier>();
        let highest = others.map(|other| other.priority).max();
        let modifier = SurfaceMemberModifier {
            member,
            sheet,
            body,
            priority: highest.map_or(0, |priority| priority.saturating_add(1)),
        };
        let name = store.unused_name("R", store.count::<SurfaceMemberModifier>() + 1);
        tx.add_named(&name, modifier)
    })
}

/// Imprints an outline on a member, and returns a new Sheet of the member's Faces that lie within
/// it. Those must be one patch. What the outline has beyond the member is cleared away.
///
/// ```text
///     +---------+                    +---------+
///     |     +---|---+                |     +---+
///     |     +---|---+    becomes     |     +###+     ### is the new Sheet
///     +---------+                    +---------+
/// ```
fn enclose(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
) -> Result<Handle<Sheet>> {
    let store = tx.store();
    let sheet = store.get(member)?.sheet;
    let curves: Vec<Curve> = outline
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<_>>()?;
    // `bounded_by` gives the plane region within the curves, if they enclose an area.
    let region = if is_closed(store, outline)?
        && let Some(region) = Region::bounded_by(&curves)
        && !crosses_itself(&curves)
    {
        region
    } else {
        let message = "the outline of a region must close round an area, and not cross itself";
        return Err(Finding::error(codes::BAD_OUTLINE, message).into());
    };
    // Curves that enclose an area are never an empty list.
    let start = curves[0].start();
    let refusal = |store: Store<'_>, reason: &str| {
        store.error(member, codes::REGION_OUTSIDE, reason).at(start)
    };

    let gap = distance_out_of_plane(store, sheet, &curves)?;
    if gap > MOST_OUT_OF_PLANE {
        let millimetres = gap * 1e3;
        let reason =
            format!("cannot take a region whose outline is {millimetres:.1} mm out of its plane");
        return Err(refusal(store, &reason).measuring(gap).into());
    }

    // This splits the Sheet's Faces along the outline, and gives the Edges that it has become.
    let imprinted = imprint_line(tx, sheet, outline)?;
    let store = tx.store();
    let inside = faces_within(store, sheet, &region)?;
    // A patch is a set of Faces that are joined along Edges. Here no Edge divides one.
    let patch_count = patches(store, &inside, |_edge| false)?.len();
    if patch_count == 0 {
        return Err(refusal(store, "cannot take a region that lies outside it").into());
    }
    if patch_count > 1 {
        let reason = "cannot take a region that meets it in separate patches: give each an outline";
        return Err(refusal(store, reason).into());
    }
    // The Edges beyond the member bound no Face of it, and go unless something else uses them.
    tx.clear_unused(imprinted)?;
    tx.add(Sheet::new(inside))
}

/// Whether each Edge ends where the next starts, and the last where the first starts.
fn is_closed(store: Store<'_>, outline: &[OrientedEdgeAspect]) -> Result<bool> {
    let ends: Vec<_> = outline
        .iter()
        .map(|used| used.ends(store))
        .collect::<Result<_>>()?;
    let following = ends.iter().cycle().skip(1);
    Ok(ends
        .iter()
        .zip(following)
        .all(|([_, end], [next_start, _])| end == next_start))
}

/// The farthest that some curves get from the plane of a Sheet's first Face, on either side, in
/// metres.
fn distance_out_of_plane(store: Store<'_>, sheet: Handle<Sheet>, curves: &[Curve]) -> Result<f64> {
    let first_face = match store.get(sheet)?.faces.first() {
        Some(used) => used.face,
        // A Sheet without Faces makes the look-up below fail, since the Sheet is not a Face.
        None => Handle::new(sheet.entity()),
    };
    let plane = Region::of_face(store.get(first_face)?)?.plane;
    Ok(curves
        .iter()
        .map(|curve| curve.heights(plane.origin, plane.normal()).furthest())
        .fold(0.0, f64::max))
}

/// The Faces of a Sheet that are inside a region. The region's outline must have been imprinted on
/// the Sheet, so that each Face is wholly inside or wholly outside, and one point of it tells
/// which.
fn faces_within(
    store: Store<'_>,
    sheet: Handle<Sheet>,
    region: &Region,
) -> Result<Vec<OrientedFaceAspect>> {
    let mut inside = Vec::new();
    for used in &store.get(sheet)?.faces {
        let point = Region::of_face(store.get(used.face)?)?.inner_point();
        if region.encloses(region.plane.flatten(point)) {
            inside.push(*used);
        }
    }
    Ok(inside)
}
