//! Moving an opening or a modifier by marking it out anew on its member.

use purlin_core::internal::{ROUNDING, TopologyEvents};
use purlin_core::{
    Curve, Edge, Entity, Extent, Handle, JOIN, Motion, OrientedFaceAspect, Result, Sheet, Store,
    Transaction, Vertex,
};

use crate::connect::embed::embed;
use crate::declined::declined;
use crate::edit::stretch::movers::MovedRegion;
use crate::kernel::region::{Region, signed_area};
use crate::query::meeting_at;
use crate::roles::surface_plane;

/// What the regions have left behind.
pub(super) struct Vacated {
    /// The Faces within their old outlines. What lies in them may now be joined to their member.
    pub(super) faces: Vec<Entity>,
    /// The Vertices within their old outlines.
    pub(super) vertices: Vec<Handle<Vertex>>,
}

/// Gives each region the Faces of its member that lie within its new outline. Refused if some of
/// that is beside the member.
pub(super) fn mark_out_anew(tx: &mut Transaction, regions: &[MovedRegion]) -> Result<Vacated> {
    for region in regions {
        let free_sides = free_sides(tx.store(), region)?;
        mark_out(tx, region)?;
        if let Some(by) = region.by {
            tx.follow_move(region.element, Motion::translation(by))?;
        }
        tx.follow_reshape(region.host, &free_sides)?;
    }
    let store = tx.store();
    let mut vacated = Extent::default();
    for region in regions {
        let old: Vec<Curve> = region
            .rings
            .iter()
            .flatten()
            .map(|[old, _]| old.clone())
            .collect();
        let old = Region::bounded_by(&old).ok_or_else(declined)?;
        for used in faces_within(store, region.host, &old)? {
            vacated.add(store, used.face)?;
        }
    }
    Ok(Vacated {
        faces: vacated.faces.into_iter().map(Entity::from).collect(),
        vertices: vacated.vertices,
    })
}

/// Imprints the new outline of a region on its member, and gives it the Faces within that.
fn mark_out(tx: &mut Transaction, region: &MovedRegion) -> Result<()> {
    let mut curves = Vec::new();
    let mut edges = Vec::new();
    for ring in &region.rings {
        let mut corners = Vec::new();
        for [_, side] in ring {
            corners.push(tx.add(Vertex::at(side.start()))?);
        }
        for (index, [_, side]) in ring.iter().enumerate() {
            let end = corners[(index + 1) % corners.len()];
            edges.push(tx.add(Edge::new(corners[index], end, side.shape()))?);
            curves.push(side.clone());
        }
    }
    let outline = Region::bounded_by(&curves).ok_or_else(declined)?;
    let faces = tx.store().extent(region.host)?.faces;
    let embedded = embed(tx, &faces, &edges, &[])?;
    let store = tx.store();
    let is_in_member =
        |edge: &Handle<Edge>| meeting_at(store, edge.entity()).contains(&region.host);
    if !embedded.edges.iter().all(is_in_member) {
        return Err(declined());
    }
    let inside = faces_within(store, region.host, &outline)?;
    let sheet = sheet_of(store, region.element)?;
    tx.set(sheet, Sheet::new(inside))?;
    // The outline may have gone round a hole in the member.
    let perimeter: f64 = curves.iter().map(Curve::length).sum();
    let missing = signed_area(&outline.boundary) - tx.get(sheet)?.area()?;
    if missing.abs() > JOIN * perimeter {
        return Err(declined());
    }
    Ok(())
}

fn sheet_of(store: Store<'_>, element: Entity) -> Result<Handle<Sheet>> {
    Ok(Handle::new(store.location(element).ok_or_else(declined)?))
}

/// The Faces of a member that are within an outline that is imprinted on it.
fn faces_within(
    store: Store<'_>,
    member: Entity,
    outline: &Region,
) -> Result<Vec<OrientedFaceAspect>> {
    let mut inside = Vec::new();
    for used in &store.get(sheet_of(store, member)?)?.faces {
        let point = Region::of_face(store.get(used.face)?)?.inner_point();
        if outline.encloses(outline.plane.flatten(point)) {
            inside.push(*used);
        }
    }
    Ok(inside)
}

/// The sides of a region that move and are clear of its member's outline, before and after, in the
/// member's axes. The loads along them go with them.
fn free_sides(store: Store<'_>, region: &MovedRegion) -> Result<Vec<[Curve; 2]>> {
    let plane = surface_plane(store, region.host).ok_or_else(declined)?;
    let member = Region::of_sheet(store.get(sheet_of(store, region.host)?)?)?;
    let is_free = |[old, new]: &&[Curve; 2]| {
        member.clearance(member.plane.flatten(old.middle())) > JOIN
            && old.middle().distance(new.middle()) > ROUNDING
    };
    let sides = region.rings.iter().flatten().filter(is_free);
    Ok(sides
        .map(|side| side.each_ref().map(|curve| plane.flatten_curve(curve)))
        .collect())
}
