//! Cutting a member back to its joint, where it runs a little past that and its pin is lost.

use purlin_core::internal::{SchemaLookups, TopologyEvents};
use purlin_core::{Finding, Handle, ReleaseAt, Resize, Result, Store, Transaction, codes};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{LoadedAt, describe_gap};

use super::touches::Touch;
use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::inspect::idle_releases::{Stub, stub_at};

/// Two unit vectors that differ by no more than this, which is rounding, are the same.
const SAME_DIRECTION: f64 = 1e-9;

/// Cuts off the stub at one end of a member, if it has one that serves nothing. `open` are the
/// member's touches that are still to be joined.
pub(super) fn trim(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    end: ReleaseAt,
    open: &[Touch],
) -> Result<()> {
    let store = tx.store();
    let Some(stub) = stub_at(store.get(member)?, end) else {
        return Ok(());
    };
    if !serves_nothing(store, member, &stub, open) {
        return Ok(());
    }
    let message = format!(
        "{} is shortened by {}, so that its pin is at its joint",
        store.describe(member),
        describe_gap(stub.length)
    );
    let note = (Finding::info(codes::GAP_CLOSED, message).about(store, member))
        .at(stub.joint.point)
        .measuring(stub.length);
    let edge_count = stub.vertices.len();
    // If a rule forbids the cut, the stub stays, and `check` goes on warning of it.
    let cut = tx.attempt(|tx| cut_off(tx, member, end, edge_count).and_then(|()| tx.check()));
    if cut.is_ok() {
        tx.report(note);
    }
    Ok(())
}

/// Whether a stub bears no point load, has nothing else along it, and reaches for no other member.
fn serves_nothing(
    store: Store<'_>,
    member: Handle<CurveMember>,
    stub: &Stub,
    open: &[Touch],
) -> bool {
    let tip = stub.vertices[0];
    let is_loaded = (store.provided::<LoadedAt>())
        .is_some_and(|LoadedAt(is_loaded)| stub.vertices.iter().copied().any(is_loaded));
    let is_shared = (stub.vertices.iter().flat_map(|vertex| vertex.edges()))
        .map(|edge| store.meeting_at(edge))
        .any(|elements| elements.len() > 1 && elements.contains(&member.entity()));
    let reaches_out = (open.iter().flat_map(|touch| touch.parties)).any(|party| {
        party.member == member.entity() && party.middle().distance(tip.point) < 0.5 * stub.length
    });
    stub.is_spare && !is_loaded && !is_shared && !reaches_out
}

/// Takes some Edges off one end of a member. Its loads and releases follow as in a stretch.
fn cut_off(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    end: ReleaseAt,
    edge_count: usize,
) -> Result<()> {
    let store = tx.store();
    let line = DefinedCurve::of(store, member)?;
    let wire = line.wire;
    let before = line.length();
    let mut kept = store.get(wire)?.edges.clone();
    let range = match end {
        ReleaseAt::Start => 0..edge_count,
        _ => kept.len() - edge_count..kept.len(),
    };
    let dropped: Vec<_> = kept.drain(range).collect();
    let mut lost = 0.0;
    for used in &dropped {
        lost += used.curve(store)?.length();
    }
    // The orientation is given at the start, and turns with a curved member.
    let top = line.axes_at(lost).t();
    if end == ReleaseAt::Start && !top.abs_diff_eq(line.axes_at(0.0).t(), SAME_DIRECTION) {
        tx.update(member, |member| member.orientation = top)?;
    }
    tx.update(wire, |wire| wire.edges = kept)?;
    tx.follow_resize(member.entity(), Resize::new(before, before - lost))?;
    tx.clear_unused(dropped.iter().map(|used| used.edge))
}
