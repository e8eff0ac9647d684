//! Making, splitting and reversing curve members.

use glam::DVec3;
use purlin_core::internal::{ChainInternals, ChainPlace, NameLookups};
use purlin_core::{
    Along, Axes, Curve, Entity, Finding, Handle, OrientedEdgeAspect, Piece, Result, SAME_POINT,
    Transaction, Vertex, Wire, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::distance_of_cut;

use crate::curve_member::CurveMember;
use crate::defined_curve::DefinedCurve;
use crate::profile::MaterialProfile;

/// A straight member is a column if the sine of its angle to the up axis is below this: 1 in 20. A
/// lean within that is an imperfection, and must not turn the section.
const COLUMN_SINE: f64 = 0.05;
/// A curve starts upright if that sine is below this. Any steep arch has its top in its own plane.
const UPRIGHT_SINE: f64 = 1e-3;
/// An orientation is nearly along its member if the sine of the angle between them is below this:
/// about 6°. A small turn of the member would then spin its section far round.
const NEARLY_ALONG_SINE: f64 = 0.1;
/// A cut within this distance of a Vertex, in metres, is made at the Vertex, since no shorter Edge
/// can be split off.
const AT_VERTEX: f64 = 2.0 * SAME_POINT;
/// Unit vectors that are closer than this differ only by rounding.
const SAME_DIRECTION: f64 = 1e-14;

/// What [`split_member`](crate::StructureEdits::split_member) made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemberSplit {
    /// The Vertex at the cut.
    pub vertex: Handle<Vertex>,
    /// The piece before the cut, which is the member that was split, and the piece after it.
    pub members: [Handle<CurveMember>; 2],
}

/// The orientation for a member that begins with the curve `first`. It is `up`, which is a unit
/// vector along one of the model's axes, unless the member starts all but upright; then it is the
/// first of X, Y and Z that is level.
pub fn default_orientation(up: DVec3, first: &Curve) -> DVec3 {
    let widest_sine = if first.is_line() {
        COLUMN_SINE
    } else {
        UPRIGHT_SINE
    };
    let is_upright = first.tangent_at(0.0).cross(up).length() < widest_sine;
    if is_upright {
        DVec3::AXES[up.abs().min_position()]
    } else {
        up
    }
}

/// Adds a member along some Edges, with the default orientation and an unused name such as `B7`.
pub(super) fn add(
    tx: &mut Transaction,
    edges: &[OrientedEdgeAspect],
    section: Option<Handle<MaterialProfile>>,
) -> Result<Handle<CurveMember>> {
    let store = tx.store();
    let Some(first) = edges.first() else {
        return Err(Finding::error(codes::EMPTY_PATH, "a member needs at least one Edge").into());
    };
    let orientation = default_orientation(store.structure()?.up.vector(), &first.curve(store)?);
    let name = store.unused_name("B", store.count::<CurveMember>() + 1);
    tx.attempt(|tx| {
        let wire = tx.add(Wire::new(edges.iter().copied()))?;
        let member = CurveMember {
            section,
            ..CurveMember::new(wire, orientation)
        };
        tx.add_named(&name, member)
    })
}

/// The index in a Wire of the Edge that starts at a distance along it. An Edge is split for it
/// unless a Vertex is there. At the Wire's end, it is the number of Edges.
pub fn joint_at(tx: &mut Transaction, wire: Handle<Wire>, distance: f64) -> Result<usize> {
    let path = tx.get(wire)?.path();
    let chain = path.chain()?;
    // The chain has a curve for each Edge, in the direction of the Wire. `along` is measured from
    // the start of that curve, which is the end of its Edge if the Edge is used backwards.
    let ChainPlace {
        curve: index,
        distance: along,
    } = chain.locate(distance);
    let used = path.edges()[index];
    let length = chain.curves()[index].length();
    if along <= AT_VERTEX {
        return Ok(index);
    }
    if along < length - AT_VERTEX {
        let from_edge_start = if used.forward { along } else { length - along };
        tx.split_edge(used.edge, Along::Distance(from_edge_start))?;
    }
    Ok(index + 1)
}

/// The orientation that gives these axes at the start of a member. It is the stored one if that
/// gives the same T, so that a vector that the user wrote stays as written. Otherwise it is T
/// itself.
pub(super) fn orientation_for(axes: Axes, stored: DVec3) -> DVec3 {
    match Axes::new(axes.r(), stored) {
        Some(from_stored) if from_stored.t().distance(axes.t()) < SAME_DIRECTION => stored,
        _ => axes.t(),
    }
}

/// Keeps a member's section facing as it did when the member has turned from `old_direction`. That
/// needs doing only if its orientation was nearly along it, as the default of a leaning column is.
pub(super) fn follow_turn(
    tx: &mut Transaction,
    element: Entity,
    old_direction: DVec3,
) -> Result<()> {
    let Some(member) = tx.store().cast::<CurveMember>(element) else {
        return Ok(());
    };
    let sine = old_direction
        .cross(member.orientation.normalize_or_zero())
        .length();
    match Axes::new(old_direction, member.orientation) {
        Some(old) if sine < NEARLY_ALONG_SINE => {
            tx.update(member.handle(), |member| member.orientation = old.t())
        }
        _ => Ok(()),
    }
}

/// Cuts a member in two. It keeps the Edges before the cut, and a new member takes the rest.
///
/// ```text
///     o-------- member ------->o     becomes     o-- member -->o-- second -->o
/// ```
pub(super) fn split(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    at: Along,
) -> Result<MemberSplit> {
    let view = tx.get(member)?;
    let original = view.value().clone();
    let length = tx.get(original.wire)?.path().chain()?.length();
    // This gives metres from the start, and refuses a cut that leaves no piece on one side.
    let distance =
        distance_of_cut(length, at).map_err(|reason| view.error(codes::BAD_POSITION, reason))?;
    tx.attempt(|tx| {
        let joint = joint_at(tx, original.wire, distance)?;
        let store = tx.store();
        let line = DefinedCurve::of(store, member)?;
        let edges = store.get(original.wire)?.edges.clone();
        // A cut very near an end is made at the end's Vertex, which leaves one side no Edges.
        if joint == 0 || joint >= edges.len() {
            let finding = store.error(member, codes::BAD_POSITION, "cannot be cut at its end");
            return Err(finding.into());
        }
        let (edges_before, edges_after) = edges.split_at(joint);
        let [vertex, _] = edges_after[0].ends(store)?;
        let length_before = line.chain.curves()[..joint].iter().map(Curve::length).sum();
        let length_after = line.length() - length_before;

        // The second piece starts with the axes that the member has at the cut.
        let orientation = orientation_for(line.axes_at(length_before), original.orientation);
        let wire = tx.add(Wire::new(edges_after.iter().copied()))?;
        let second = tx.add(CurveMember {
            wire,
            orientation,
            ..original
        })?;
        tx.set(original.wire, Wire::new(edges_before.iter().copied()))?;

        let lengths = [
            (member.entity(), length_before),
            (second.entity(), length_after),
        ];
        // This shares out the member's aspects, and tells all that links to it, such as its loads.
        tx.follow_split(member, &Piece::in_a_row(&lengths))?;
        Ok(MemberSplit {
            vertex,
            members: [member, second],
        })
    })
}

/// Turns a member end for end. R turns round and T stays, so S turns round too, and the section
/// must be mirrored to stay as it is in space.
pub(super) fn reverse(tx: &mut Transaction, member: Handle<CurveMember>) -> Result<()> {
    let original = tx.get(member)?.value().clone();
    let line = DefinedCurve::of(tx.store(), member)?;
    let reversed = CurveMember {
        orientation: orientation_for(line.axes_at(line.length()), original.orientation),
        placement: original.placement.mirrored(),
        mirrored: !original.mirrored,
        ..original
    };
    tx.attempt(|tx| {
        tx.update(original.wire, |wire| *wire = wire.reversed())?;
        tx.set(member, reversed)?;
        // This has its aspects, and all that links to it, turn end for end too.
        tx.follow_reverse(member)
    })
}
