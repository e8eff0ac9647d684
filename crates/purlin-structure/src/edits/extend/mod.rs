//! Lengthening a member, or cutting it back, so that it ends on another.

mod curve;
mod surface;

use glam::DVec3;
use purlin_core::{AnyHandle, Entity, Finding, Handle, Result, Transaction, codes, validate_point};
use purlin_topology::internal::kept_apart;
use purlin_topology::{ConnectOptions, TopologyEdits};

use crate::curve_member::CurveMember;
use crate::rules::MEMBERS;

/// A line meets a plane at no well-defined point if the sine of the angle between them is less than
/// this: about half a degree.
const GRAZING_SINE: f64 = 0.01;

/// Moves one end or side of a member to `target`, and joins the two. It is the end or side that is
/// nearest to `near`, or without that, the one that has least far to go.
pub(super) fn extend(
    tx: &mut Transaction,
    member: Entity,
    target: Entity,
    near: Option<DVec3>,
) -> Result<()> {
    let store = tx.store();
    for element in [member, target] {
        if !MEMBERS.contains(&store.kind(store.get(AnyHandle::new(element))?)) {
            return Err(store
                .error(element, codes::WRONG_KIND, "is not a member")
                .into());
        }
    }
    if member == target {
        let fault = "cannot be extended to itself";
        return Err(store.error(member, codes::BAD_VALUE, fault).into());
    }
    if let Some(point) = near {
        validate_point("the point", point)?;
    }
    tx.attempt(|tx| {
        let mut options = ConnectOptions::default();
        let moved = if tx.store().cast::<CurveMember>(member).is_some() {
            curve::move_end(tx, Handle::new(member), target, near)?.entity()
        } else {
            options.except = kept_apart(tx.store(), member)?;
            options.except.retain(|other| *other != target);
            surface::move_side(tx, Handle::new(member), target, near)?;
            member
        };
        options.only = Some(vec![moved]);
        tx.connect(&options)?;
        warn_if_apart(tx, member, target)
    })
}

/// Warns if two members share no Vertex.
fn warn_if_apart(tx: &mut Transaction, member: Entity, target: Entity) -> Result<()> {
    let store = tx.store();
    let reached = store.extent(target)?;
    let vertices = store.extent(member)?.vertices;
    if !vertices.iter().any(|vertex| reached.contains(*vertex)) {
        let message = format!(
            "{} now ends beside {}, but the two do not meet",
            store.describe(member),
            store.describe(target)
        );
        let finding = Finding::warning(codes::NOT_JOINED, message)
            .about(store, member)
            .about(store, target);
        tx.report(finding.hint("connect them with a wider tolerance, or by their solids"));
    }
    Ok(())
}
