//! Copying an opening or a modifier to another place on its own member, as for a row of windows.

use purlin_core::{
    Edge, Entity, Handle, OrientedEdgeAspect, Result, Sheet, Transaction, Vertex, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::outline;

use super::transform::Transform;
use crate::edits::regions::{add_modifier, add_opening};
use crate::surface_member::{SurfaceMemberModifier, SurfaceMemberOpening};

/// Adds a region like an opening or a modifier to the same member. Refused if it does not land on
/// that member.
pub(super) fn copy_within_member(
    tx: &mut Transaction,
    region: Entity,
    transform: &Transform,
) -> Result<Entity> {
    if let Some(opening) = tx.store().cast::<SurfaceMemberOpening>(region) {
        let SurfaceMemberOpening { member, sheet } = *opening;
        let edges = outline_of_copy(tx, sheet, transform)?;
        return Ok(add_opening(tx, member, &edges)?.entity());
    }
    let modifier = tx
        .get::<SurfaceMemberModifier>(Handle::new(region))?
        .value()
        .clone();
    let edges = outline_of_copy(tx, modifier.sheet, transform)?;
    Ok(add_modifier(tx, modifier.member, &edges, modifier.body)?.entity())
}

/// New Edges round the place to which a transform takes a Sheet. Refused if it has a hole.
fn outline_of_copy(
    tx: &mut Transaction,
    sheet: Handle<Sheet>,
    transform: &Transform,
) -> Result<Vec<OrientedEdgeAspect>> {
    let store = tx.store();
    let rings = outline(store, &store.get(sheet)?.faces)?;
    let [ring] = &rings[..] else {
        let fault = "has a hole, and can be copied only with its member";
        return Err(store.error(sheet, codes::BAD_OUTLINE, fault).into());
    };
    let curves: Vec<_> = ring
        .iter()
        .map(|used| used.curve(store))
        .collect::<Result<_>>()?;
    let mut corners = Vec::with_capacity(curves.len());
    for curve in &curves {
        corners.push(tx.add(Vertex::at(transform.point(curve.start())))?);
    }
    let mut edges = Vec::with_capacity(curves.len());
    for (index, curve) in curves.iter().enumerate() {
        let end = corners[(index + 1) % corners.len()];
        let shape = transform.shape(&curve.shape());
        edges.push(tx.edge_between(Edge::new(corners[index], end, shape))?);
    }
    Ok(edges)
}
