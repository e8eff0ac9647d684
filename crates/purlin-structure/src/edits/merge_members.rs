//! Making one curve member of two that meet end to end.

use purlin_core::internal::SchemaLookups;
use purlin_core::{
    Chain, Curve, Finding, Handle, OrientedEdgeAspect, Piece, Result, Store, Transaction, Vertex,
    View, Wire, codes,
};
use purlin_topology::TopologyEdits;

use super::curve_members::reverse;
use crate::curve_member::{CurveMember, Segments, end_vertices};
use crate::defined_curve::DefinedCurve;
use crate::profile::shape_properties::ProfileShapeInternals;

/// A turn of no more than this, in radians, is always put down to rounding.
const LEAST_ROUNDING: f64 = 1e-10;
/// A turn of more than this, in radians, is never put down to rounding.
const MOST_ROUNDING: f64 = 1e-6;
/// The relative error that is allowed for in the coordinates of a curve.
const COORDINATE_ERROR: f64 = 32.0 * f64::EPSILON;
/// An angle below this, in degrees, is written with an exponent, as one decimal would not show it.
const SMALL_ANGLE: f64 = 0.1;

/// Makes `other` part of `keep`, which keeps its direction.
///
/// ```text
///     o-- keep -->o<-- other --o     becomes     o--------- keep --------->o
/// ```
pub(super) fn merge(
    tx: &mut Transaction,
    keep: Handle<CurveMember>,
    other: Handle<CurveMember>,
) -> Result<()> {
    let store = tx.store();
    let [start, end] = ends(store, keep)?;
    let [other_start, other_end] = ends(store, other)?;
    if keep == other {
        return Err(refusal(store, keep, other, "they are the same member").into());
    }
    let (row, other_runs_backwards) = if end == other_start || end == other_end {
        ([keep, other], end != other_start)
    } else if start == other_end || start == other_start {
        ([other, keep], start != other_end)
    } else {
        return Err(refusal(store, keep, other, "they do not meet end to end").into());
    };
    tx.attempt(|tx| {
        if other_runs_backwards {
            // This turns it end for end, and leaves its section and loads as they are in space.
            reverse(tx, other)?;
        }
        if let Some(reason) = difference(tx.store(), row)? {
            return Err(refusal(tx.store(), keep, other, &reason).into());
        }
        join(tx, row, keep)
    })
}

/// The error that says why two members cannot be merged.
fn refusal(
    store: Store<'_>,
    keep: Handle<CurveMember>,
    other: Handle<CurveMember>,
    reason: &str,
) -> Finding {
    let message = format!("and {} cannot be merged: {reason}", store.label(other));
    let finding = store.error(keep, codes::CANNOT_MERGE, message);
    finding.about(store, other)
}

/// The Vertices at which a member starts and ends.
fn ends(store: Store<'_>, member: Handle<CurveMember>) -> Result<[Handle<Vertex>; 2]> {
    match end_vertices(store.get(member)?)? {
        Some(ends) => Ok(ends),
        None => Err(store
            .error(member, codes::EMPTY_PATH, "has no Edges")
            .into()),
    }
}

/// Why two members in a row cannot be one, as the end of a sentence. `None` if they can.
fn difference(store: Store<'_>, row: [Handle<CurveMember>; 2]) -> Result<Option<String>> {
    let a = store.get(row[0])?;
    let b = store.get(row[1])?;
    let turn = turn_between(&DefinedCurve::of(store, a)?, &DefinedCurve::of(store, b)?);
    // `mirrored` says whether a member's profile is mirrored about its T.
    let reason = if a.section != b.section {
        "they differ in section".into()
    } else if a.class != b.class {
        "they differ in class".into()
    } else if a.placement != b.placement {
        "they differ in placement point".into()
    } else if a.mirrored != b.mirrored && !(is_symmetric(a) && is_symmetric(b)) {
        "their sections face opposite ways".into()
    } else if let Some(degrees) = turn.map(f64::to_degrees) {
        if degrees < SMALL_ANGLE {
            format!("they differ in orientation, by {degrees:.1e}°")
        } else {
            format!("they differ in orientation, by {degrees:.1}°")
        }
    } else {
        return Ok(None);
    };
    Ok(Some(reason))
}

/// Whether mirroring would change neither a member's own section nor any of its segments. A profile
/// that states a product of area is not symmetric, and neither is a section that is not in the
/// model.
fn is_symmetric(member: View<'_, CurveMember>) -> bool {
    let segments = match member.aspect::<Segments>() {
        Some(aspect) => &aspect.segments[..],
        None => &[],
    };
    let of_segments = segments.iter().flat_map(|segment| segment.sections);
    let mut sections = member.section.into_iter().chain(of_segments);
    sections.all(|section| {
        let Ok(section) = member.store().get(section) else {
            return false;
        };
        let shape = section.profile.shape.as_ref();
        let stated_product = section.profile.stated.inertia_st;
        shape.is_none_or(|shape| shape.is_symmetric())
            && stated_product.is_none_or(|product| product == 0.0)
    })
}

/// The angle, from 0 to π, by which the second of two members in a row would turn about its R, with
/// its loads, if they became one. `None` if the rounding of their coordinates accounts for it, and
/// also if no axes can be carried over the joint.
fn turn_between(first: &DefinedCurve, second: &DefinedCurve) -> Option<f64> {
    let curves = [first.chain.curves(), &second.chain.curves()[..1]].concat();

    // The direction of a curve is uncertain by the error of its coordinates over its length.
    let uncertainty = |curve: &Curve| COORDINATE_ERROR * curve.start().length() / curve.length();
    let uncertainties: f64 = curves.iter().map(uncertainty).sum();
    let rounding = (LEAST_ROUNDING + uncertainties).min(MOST_ROUNDING);

    // Carry the first member's T over the joint without twist, and measure it in the second's axes.
    // On a chain, the distance of a joint belongs to the curve after it.
    let carried = Chain::new(curves)?.axes_at(first.axes_at(0.0).t(), first.length())?;
    let actual = second.axes_at(0.0);
    let sine = carried.t().dot(actual.s()).abs();
    let cosine = carried.t().dot(actual.t());
    let angle = sine.atan2(cosine);
    (angle > rounding).then_some(angle)
}

/// Gives `keep` the Edges of `first` and then of `second`, and tells their components of the merge.
/// `keep` is one of the two, and `first` ends where `second` starts.
fn join(
    tx: &mut Transaction,
    [first, second]: [Handle<CurveMember>; 2],
    keep: Handle<CurveMember>,
) -> Result<()> {
    let first_path = tx.get(tx.get(first)?.wire)?.path();
    let second_path = tx.get(tx.get(second)?.wire)?.path();
    let parts = Piece::in_a_row(&[
        (first.entity(), first_path.chain()?.length()),
        (second.entity(), second_path.chain()?.length()),
    ]);
    let edges = [first_path.edges(), second_path.edges()].concat();
    let joint = first_path.edges().len();
    let wire = tx.get(keep)?.wire;
    // An orientation fixes T at a member's start, and the whole starts where `first` does.
    let orientation = tx.get(first)?.orientation;

    tx.set(wire, Wire::new(edges.iter().copied()))?;
    tx.update(keep, |member| member.orientation = orientation)?;
    // This also removes the member that is not kept, with its Wire.
    tx.follow_merge(&parts, keep)?;
    // Each member has at least one Edge, or its chain would have been refused above.
    remove_joint(tx, edges[joint - 1], edges[joint])
}

/// Takes out the Vertex between two Edges of a merged member, by making one Edge of them. The
/// Vertex stays if it has a name or any other aspect, if anything else needs it, or if the Edges
/// are not on one curve.
fn remove_joint(
    tx: &mut Transaction,
    before: OrientedEdgeAspect,
    after: OrientedEdgeAspect,
) -> Result<()> {
    let [joint, _] = after.ends(tx.store())?;
    if !tx.store().has_aspects(joint) {
        // A refusal changes nothing, and the member is sound with both Edges.
        tx.merge_edges(before.edge, after.edge).ok();
    }
    Ok(())
}
