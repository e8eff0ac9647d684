//! Making, splitting, merging and reversing curve members.

use glam::DVec3;
use purlin_core::internal::{ChainInternals, NameLookups, SchemaLookups};
use purlin_core::{
    Along, Axes, Chain, Curve, Edge, Finding, Handle, OrientedEdgeAspect, Piece, Result,
    SAME_POINT, Transaction, Vertex, Wire, codes,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::inside;

use crate::internal::ProfileShapeInternals;
use crate::{CurveMember, DefinedCurve, MaterialProfile};

/// What [`split_member`](crate::StructureEdits::split_member) made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemberSplit {
    /// The Vertex at the cut.
    pub vertex: Handle<Vertex>,
    /// The piece before the cut, which is the member that was split, and the piece after it.
    pub members: [Handle<CurveMember>; 2],
}

/// Up, unless the member starts upright; then the first model axis that is level.
pub fn default_orientation(up: DVec3, first: &Curve) -> DVec3 {
    let upright = first.tangent_at(0.0).cross(up).length() < 1e-3;
    if upright {
        DVec3::AXES[up.abs().min_position()]
    } else {
        up
    }
}

pub(crate) fn add(
    tx: &mut Transaction,
    edges: &[OrientedEdgeAspect],
    section: Option<Handle<MaterialProfile>>,
) -> Result<Handle<CurveMember>> {
    let store = tx.store();
    let first = edges
        .first()
        .ok_or_else(|| Finding::error(codes::EMPTY_PATH, "a member needs at least one Edge"))?;
    let orientation = default_orientation(store.structure()?.up.vector(), &first.curve(store)?);
    let name = store.unused_name("B", store.count::<CurveMember>() + 1);
    tx.attempt(|tx| {
        let wire = tx.add(Wire::new(edges.iter().copied()))?;
        tx.add_named(
            &name,
            CurveMember {
                section,
                ..CurveMember::new(wire, orientation)
            },
        )
    })
}

/// The place in a Wire of the Edge that starts at a distance. An Edge is split for it unless a
/// Vertex is there.
pub fn joint_at(tx: &mut Transaction, wire: Handle<Wire>, distance: f64) -> Result<usize> {
    let path = tx.get(wire)?.path();
    let chain = path.chain()?;
    let (index, along) = chain.locate(distance);
    let (used, length) = (path.edges()[index], chain.curves()[index].length());
    if along <= 2.0 * SAME_POINT {
        return Ok(index);
    }
    if along < length - 2.0 * SAME_POINT {
        tx.split_edge(
            used.edge,
            Along::Distance(if used.forward { along } else { length - along }),
        )?;
    }
    Ok(index + 1)
}

/// The stored orientation if it still gives these axes, so that a vector that the user wrote stays
/// as written.
fn orientation_for(axes: Axes, stored: DVec3) -> DVec3 {
    let same =
        Axes::new(axes.r(), stored).is_some_and(|other| other.t().distance(axes.t()) < 1e-14);
    if same { stored } else { axes.t() }
}

pub(crate) fn split(
    tx: &mut Transaction,
    member: Handle<CurveMember>,
    at: Along,
) -> Result<MemberSplit> {
    let view = tx.get(member)?;
    let (value, length) = (
        view.value().clone(),
        tx.get(view.wire)?.path().chain()?.length(),
    );
    let distance = inside(length, at).map_err(|what| view.error(codes::BAD_POSITION, what))?;
    tx.attempt(|tx| {
        let index = joint_at(tx, value.wire, distance)?;
        let (line, edges) = (
            DefinedCurve::of(tx.store(), member)?,
            tx.get(value.wire)?.edges.clone(),
        );
        let (Some(_), Some(next)) = (edges[..index].last(), edges.get(index)) else {
            return Err(tx
                .store()
                .error(member, codes::BAD_POSITION, "cannot be cut at its end")
                .into());
        };
        let (vertex, before) = (
            next.ends(tx.store())?[0],
            line.chain.curves()[..index].iter().map(Curve::length).sum(),
        );
        let (orientation, after) = (
            orientation_for(line.axes_at(before), value.orientation),
            line.length() - before,
        );
        let wire = tx.add(Wire::new(edges[index..].iter().copied()))?;
        let second = tx.add(CurveMember {
            wire,
            orientation,
            ..value
        })?;
        tx.set(value.wire, Wire::new(edges[..index].iter().copied()))?;
        let pieces = Piece::in_a_row(&[(member.entity(), before), (second.entity(), after)]);
        tx.follow_split(member, &pieces)?;
        Ok(MemberSplit {
            vertex,
            members: [member, second],
        })
    })
}

pub(crate) fn reverse(tx: &mut Transaction, member: Handle<CurveMember>) -> Result<()> {
    let (value, line) = (
        tx.get(member)?.value().clone(),
        DefinedCurve::of(tx.store(), member)?,
    );
    let orientation = orientation_for(line.axes_at(line.length()), value.orientation);
    tx.attempt(|tx| {
        tx.update(value.wire, |wire| *wire = wire.reversed())?;
        // T stays, so S turns round, and the section must be mirrored to stay as it is in space.
        let (placement, mirrored) = (value.placement.mirrored(), !value.mirrored);
        tx.set(
            member,
            CurveMember {
                orientation,
                placement,
                mirrored,
                ..value
            },
        )?;
        tx.follow_reverse(member)
    })
}

fn ends(tx: &Transaction, member: Handle<CurveMember>) -> Result<[Handle<Vertex>; 2]> {
    let vertices = tx.get(tx.get(member)?.wire)?.path().vertices()?;
    let ends = vertices.first().zip(vertices.last());
    ends.map(|(start, end)| [*start, *end]).ok_or_else(|| {
        tx.store()
            .error(member, codes::EMPTY_PATH, "has no Edges")
            .into()
    })
}

/// The angle by which the second of two members in a row would turn, with its loads, if they became
/// one. `None` if the rounding of their coordinates accounts for it.
fn turn_between(first: &DefinedCurve, second: &DefinedCurve) -> Option<f64> {
    let curves = [first.chain.curves(), &second.chain.curves()[..1]].concat();
    let blur = |curve: &Curve| 32.0 * f64::EPSILON * curve.start().length() / curve.length();
    let rounding = (1e-10 + curves.iter().map(blur).sum::<f64>()).min(1e-6);
    let (carried, own) = (
        Chain::new(curves)?.axes_at(first.axes_at(0.0).t(), first.length())?,
        second.axes_at(0.0),
    );
    Some(
        carried
            .t()
            .dot(own.s())
            .abs()
            .atan2(carried.t().dot(own.t())),
    )
    .filter(|angle| *angle > rounding)
}

/// Why two members in a row cannot be one.
fn difference(tx: &Transaction, row: [Handle<CurveMember>; 2]) -> Result<Option<String>> {
    let (store, [a, b]) = (tx.store(), [tx.get(row[0])?, tx.get(row[1])?]);
    let turn = turn_between(&DefinedCurve::of(store, a)?, &DefinedCurve::of(store, b)?);
    let mut sections = [a, b].into_iter().flat_map(|member| {
        let segments = member
            .aspect::<crate::Segments>()
            .into_iter()
            .flat_map(|all| &all.segments);
        member
            .section
            .into_iter()
            .chain(segments.flat_map(|segment| segment.sections))
    });
    let symmetric = |section| {
        store
            .get::<MaterialProfile>(section)
            .is_ok_and(|s| s.profile.shape.as_ref().is_none_or(|s| s.is_symmetric()))
    };
    Ok(Some(match turn.map(f64::to_degrees) {
        _ if a.section != b.section => "they differ in section".into(),
        _ if a.class != b.class => "they differ in class".into(),
        _ if a.placement != b.placement => "they differ in placement point".into(),
        _ if a.mirrored != b.mirrored && !sections.all(symmetric) => {
            "their sections face opposite ways".into()
        }
        Some(angle) if angle < 0.1 => format!("they differ in orientation, by {angle:.1e}°"),
        Some(angle) => format!("they differ in orientation, by {angle:.1}°"),
        None => return Ok(None),
    }))
}

pub(crate) fn merge(
    tx: &mut Transaction,
    keep: Handle<CurveMember>,
    other: Handle<CurveMember>,
) -> Result<()> {
    let refuse = |tx: &Transaction, why: &str| {
        let (store, what) = (
            tx.store(),
            format!("and {} cannot be merged: {why}", tx.store().label(other)),
        );
        Err(store
            .error(keep, codes::CANNOT_MERGE, what)
            .about(store, other)
            .into())
    };
    let ([start, end], [other_start, other_end]) = (ends(tx, keep)?, ends(tx, other)?);
    let (row, turn) = match () {
        () if keep == other => return refuse(tx, "they are the same member"),
        () if end == other_start || end == other_end => ([keep, other], end != other_start),
        () if start == other_end || start == other_start => ([other, keep], start != other_end),
        () => return refuse(tx, "they do not meet end to end"),
    };
    tx.attempt(|tx| {
        if turn {
            reverse(tx, other)?;
        }
        if let Some(why) = difference(tx, row)? {
            return refuse(tx, &why);
        }
        let [first, second] = [
            tx.get(tx.get(row[0])?.wire)?.path(),
            tx.get(tx.get(row[1])?.wire)?.path(),
        ];
        let parts = Piece::in_a_row(&[
            (row[0].entity(), first.chain()?.length()),
            (row[1].entity(), second.chain()?.length()),
        ]);
        let (edges, joint) = (
            [first.edges(), second.edges()].concat(),
            first.edges().len(),
        );
        let (wire, orientation) = (tx.get(keep)?.wire, tx.get(row[0])?.orientation);
        tx.set(wire, Wire::new(edges.iter().copied()))?;
        tx.update(keep, |member| member.orientation = orientation)?;
        tx.follow_merge(&parts, keep)?;
        heal(tx, [edges[joint - 1].edge, edges[joint].edge], edges[joint])
    })
}

/// Takes out the Vertex between two merged members if it is nameless, bare and on one curve.
/// Otherwise it stays.
fn heal(tx: &mut Transaction, edges: [Handle<Edge>; 2], after: OrientedEdgeAspect) -> Result<()> {
    if !tx.store().has_aspects(after.ends(tx.store())?[0]) {
        let _stays = tx.merge_edges(edges[0], edges[1]);
    }
    Ok(())
}
