//! Marking out openings and modifiers on surface members.

use glam::DVec3;
use purlin_core::internal::{CurveInternals, NameLookups};
use purlin_core::{
    Curve, Edge, Finding, Handle, JOIN, OrientedEdgeAspect, OrientedFaceAspect, Result, Sheet,
    Store, Transaction, Vertex, codes,
};
use purlin_topology::internal::{Region, crosses_itself, patches};

use super::surface_members::{imprint, imprint_line};
use crate::surface_member::overhang::{Crossed, MOST_OUT_OF_PLANE, Overhang, Survey};
use crate::surface_member::region::has_opening_at;
use crate::surface_member::{Body, SurfaceMember, SurfaceMemberModifier, SurfaceMemberOpening};

/// What an outline makes of a member.
struct Enclosed {
    /// A new Sheet of the member's Faces that lie within the outline.
    sheet: Handle<Sheet>,
    /// What the outline has beyond the member.
    overhang: Option<Overhang>,
}

impl Enclosed {
    /// Gives any overhang to the region that has been made on the Sheet, and returns that region.
    fn noted_on<R>(self, tx: &mut Transaction, region: Handle<R>) -> Result<Handle<R>> {
        if let Some(overhang) = self.overhang {
            tx.set(region, overhang)?;
        }
        Ok(region)
    }
}

/// Adds an opening within an outline, with an unused name such as `O7`.
pub(super) fn add_opening(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    outline: &[OrientedEdgeAspect],
) -> Result<Handle<SurfaceMemberOpening>> {
    tx.attempt(|tx| {
        let enclosed = enclose(tx, member, outline)?;
        let sheet = enclosed.sheet;
        let store = tx.store();
        let name = store.unused_name("O", store.count::<SurfaceMemberOpening>() + 1);
        let opening = tx.add_named(&name, SurfaceMemberOpening { member, sheet })?;
        enclosed.noted_on(tx, opening)
    })
}

/// Cuts what an opening was drawn to have beyond its member out of the members that lie there, and
/// returns the new openings. They are named after it, as `Shaft.2` is.
pub(super) fn cut_through(
    tx: &mut Transaction,
    opening: Handle<SurfaceMemberOpening>,
) -> Result<Vec<Handle<SurfaceMemberOpening>>> {
    let survey = Survey::of(tx.get(opening)?)?;
    let prefix = format!("{}.", tx.store().name(opening).unwrap_or("O"));
    tx.attempt(|tx| {
        let mut added = Vec::new();
        for Crossed { member, region } in &survey.crossed {
            for patch in mark_out(tx, *member, region)? {
                let sheet = tx.add(Sheet::new(patch))?;
                let name = tx.store().unused_name(&prefix, 2);
                let member = *member;
                added.push(tx.add_named(&name, SurfaceMemberOpening { member, sheet })?);
            }
        }
        if survey.in_the_air.is_none() {
            tx.unset::<Overhang>(opening)?;
        }
        Ok(added)
    })
}

/// Imprints the boundary of a region on a member, and returns the solid Faces within it, in the
/// sets that are joined along Edges.
fn mark_out(
    tx: &mut Transaction,
    member: Handle<SurfaceMember>,
    region: &Region,
) -> Result<Vec<Vec<OrientedFaceAspect>>> {
    let mut corners: Vec<Handle<Vertex>> = Vec::new();
    let mut edges = Vec::new();
    for flat in region.boundary.iter().filter(|flat| flat.length() > JOIN) {
        let curve = region.plane.lift_curve(flat)?;
        let start = corner_at(tx, &mut corners, curve.start())?;
        let end = corner_at(tx, &mut corners, curve.end())?;
        edges.push(tx.add(Edge::new(start, end, curve.shape()))?);
    }
    let sheet = tx.get(member)?.sheet;
    let imprinted = imprint(tx, sheet, &edges, &[])?;
    let store = tx.store();
    let mut inside = faces_within(store, sheet, region)?;
    inside.retain(|used| {
        store
            .get(used.face)
            .is_ok_and(|face| !has_opening_at(member, face))
    });
    let patches = patches(store, &inside, |_edge| false)?;
    tx.clear_unused(imprinted)?;
    Ok(patches)
}

/// The one of `corners` that is within half the join length of a point, or else a new one there.
fn corner_at(
    tx: &mut Transaction,
    corners: &mut Vec<Handle<Vertex>>,
    point: DVec3,
) -> Result<Handle<Vertex>> {
    for &corner in corners.iter() {
        if tx.get(corner)?.point.distance(point) <= 0.5 * JOIN {
            return Ok(corner);
        }
    }
    let corner = tx.add(Vertex::at(point))?;
    corners.push(corner);
    Ok(corner)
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
        let enclosed = enclose(tx, member, outline)?;
        let sheet = enclosed.sheet;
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
        let modifier = tx.add_named(&name, modifier)?;
        enclosed.noted_on(tx, modifier)
    })
}

/// Imprints an outline on a member, and makes a new Sheet of the member's Faces that lie within
/// it. Those must be one patch. The Edges beyond the member are cleared away.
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
) -> Result<Enclosed> {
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

    let overhang = Overhang::of(&region, store.get(member)?)?;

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
    let sheet = tx.add(Sheet::new(inside))?;
    Ok(Enclosed { sheet, overhang })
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
