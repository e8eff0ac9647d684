//! StructuralCurveConnection and StructuralEdgeConnection: supports along members and edges.
//!
//! A line is a member, an internal edge, or a side of a surface, a region or an opening. A stretch
//! has the rising distances of its ends in m: `on_line` along its line, and `on_path` along the
//! support's Wire. It is `reversed` if the two run opposite ways.

use purlin_core::{
    Axes, Entity, Fixities, Fixity, Handle, Measure, Result, Transaction, View, Wire,
};
use purlin_exchange::fixities_in_axes;
use purlin_structure::{CurveAxes, CurveSupport, DefinedCurve, DefinedSurface};
use purlin_topology::TopologyQueries;

use super::freedom;
use super::line::{FirstEdge, LINE_KINDS, Line, LineKind, Stretch, locate};
use super::node::MemberKind;
use super::point_support::ODD_AXES;
use super::target::Target;
use super::value::LOCAL;
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    BEAM_SUPPORTS, BOUNDARY, EDGE_SUPPORTS, FREEDOMS, LINE_SPRINGS, MEMBER, RIB, SURFACE, SYSTEM,
    TYPE,
};
use crate::convention::saf_normal;
use crate::registry::Registry;
use crate::writer::Writer;

/// Reads a support along a line. In local axes it runs with its line, and has the T of its member
/// or surface. On an edge, T is the file's z, so only a member's fixities need converting.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let target = Target::read(tx, registry, row, Some(&BOUNDARY), FirstEdge::One)?;
    let mut fixities = freedom::read(row, FREEDOMS, LINE_SPRINGS)?;
    row.derived(&TYPE, freedom::summary(fixities));
    // These are rising fractions from the line's start, even if the row counts from its end.
    let [from, to] = target.read_span(row)?.fractions;
    // The support will have only its Wire, so an export needs these to know whose it was.
    row.keep_all(&[&MEMBER, &RIB, &SURFACE]);
    // An empty cell means global axes. With `CurveAxes::Along`, R follows the Wire, and T starts as
    // near to the given vector as it can.
    let is_local = row.form(&SYSTEM, LOCAL)?;
    let axes = if !is_local {
        CurveAxes::Fixed(Axes::GLOBAL)
    } else if target.kind.is_member() {
        fixities = target
            .kind
            .convention(registry.convention)
            .read_fixities(fixities);
        let curve = DefinedCurve::of(tx.store(), target.host)?;
        CurveAxes::Along(curve.axes_at(from * target.chain.length()).t())
    } else {
        // A stretch has at least one share.
        let host = target.shares(tx.store(), [from, to])?[0].host;
        CurveAxes::Along(DefinedSurface::of(tx.store(), host)?.axes().t())
    };
    let wire = target.wire(tx, [from, to])?;
    let support = tx.add(CurveSupport::in_axes(wire, axes, fixities))?;
    Ok(Some(support.entity()))
}

/// The stretches of a Wire, each with the member that it is along, or `None` where it is along
/// none. Of several members, one that the carried cells name wins, then one of the `preferred`
/// kind, and then the oldest.
pub(super) fn stretches_of(
    writer: &Writer,
    wire: Handle<Wire>,
    hints: &OutRow,
    preferred: MemberKind,
) -> Result<Vec<Option<(Entity, Stretch)>>> {
    let store = writer.store;
    let path = store.get(wire)?.path();
    let mut hosts: Vec<Entity> = path
        .edges()
        .iter()
        .flat_map(|used| store.meeting_at(used.edge))
        .filter(|host| writer.lines.contains_key(host))
        .collect();
    let is_hinted = |host: Entity| {
        let name = writer.name(host);
        [&SURFACE, &MEMBER, &RIB]
            .into_iter()
            .any(|column| hints.kept(column).as_deref() == name.as_deref())
    };
    hosts.sort_by_key(|&host| {
        (
            !is_hinted(host),
            MemberKind::of(store, host) != preferred,
            store.id(host),
        )
    });
    hosts.dedup();
    let lines = hosts.iter().flat_map(|host| &writer.lines[host]);
    // The pieces come in the order of the Wire. Each goes to the first line that it lies along, but
    // a line other than an outer edge goes first if the carried cells name it.
    let pieces = locate(lines, &path.chain()?, hints);
    let with_host = |stretch: Stretch| {
        let is_its_line =
            |line: &Line| line.kind == stretch.line.kind && line.name == stretch.line.name;
        let host = hosts
            .iter()
            .find(|host| writer.lines[*host].iter().any(is_its_line))?;
        Some((*host, stretch))
    };
    Ok(pieces
        .into_iter()
        .map(|piece| piece.ok().and_then(with_host))
        .collect())
}

/// The file's local axes at a distance along a line: a member's own, or x along an edge and z that
/// of its surface.
fn local_axes_at(writer: &Writer, host: Entity, line: &Line, distance: f64) -> Result<Axes> {
    if line.kind.is_member() {
        let rst = DefinedCurve::of(writer.store, host)?.axes_at(distance);
        return Ok(line.kind.convention(writer.convention).local_axes(rst));
    }
    // SAF turns a normal towards +Z, or else +X, or else +Y, so z may be opposite to T.
    let z_axis = saf_normal(DefinedSurface::of(writer.store, host)?.axes().t());
    // This cannot fail, since an edge lies in its surface.
    Ok(Axes::new(line.chain.tangent_at(distance), z_axis).unwrap_or_default())
}

/// A support's fixities as a row has them.
struct RowFixities {
    /// Whether they are in the local axes of the line, and not in global ones.
    is_local: bool,
    fixities: Fixities,
}

/// A support's fixities along a stretch, in the line's local axes or in global ones. Local axes are
/// tried first if the support's axes follow its Wire, and global ones first if they are fixed.
/// `None` unless one of the two gives the same fixities near both ends and in between.
fn fixities_along(
    writer: &Writer,
    support: &CurveSupport,
    curve: &DefinedCurve,
    host: Entity,
    stretch: &Stretch,
) -> Option<RowFixities> {
    let between = |[from, to]: [f64; 2], share: f64| from + (to - from) * share;
    let fixities_at = |share: f64, is_local: bool| {
        let row_axes = if is_local {
            let share_of_line = if stretch.reversed { 1.0 - share } else { share };
            let distance = between(stretch.on_line, share_of_line);
            local_axes_at(writer, host, &stretch.line, distance).ok()?
        } else {
            Axes::GLOBAL
        };
        let support_axes = curve.axes_at(between(stretch.on_path, share));
        // This is `None` if a new axis mixes old ones that are held differently, or by a one-sided
        // or nonlinear law. Tension and compression change places along an axis that is turned
        // round.
        fixities_in_axes(support.fixities, support_axes, row_axes)
    };
    let runs_with_line = matches!(support.axes, CurveAxes::Along(_));
    for is_local in [runs_with_line, !runs_with_line] {
        if let Some(fixities) = fixities_at(0.01, is_local)
            && fixities_at(0.43, is_local) == Some(fixities)
            && fixities_at(0.99, is_local) == Some(fixities)
        {
            return Some(RowFixities { is_local, fixities });
        }
    }
    None
}

/// The same fixities with each spring acting both ways.
fn with_two_sided_springs(fixities: Fixities) -> Fixities {
    let two_sided = |fixity: Fixity| fixity.stiffness().map_or(fixity, Fixity::Spring);
    Fixities::from_array(fixities.to_array().map(two_sided))
}

/// Writes a row for each member or edge that a support runs along.
pub(super) fn write<'w>(writer: &mut Writer<'w>, support: View<'w, CurveSupport>) -> Result<()> {
    if writer.shells.covers(support) {
        return Ok(());
    }
    let hints = writer.hints(support);
    let curve = DefinedCurve::of(writer.store, support)?;
    let was_on_member = hints.kept(&MEMBER).is_some() || hints.kept(&RIB).is_some();
    let preferred = if was_on_member {
        MemberKind::Curve
    } else {
        MemberKind::Surface
    };
    for piece in stretches_of(writer, support.wire, &hints, preferred)? {
        let Some((host, stretch)) = piece else {
            writer
                .losses
                .lose("a line support where it is along no member", support);
            continue;
        };
        let Some(wanted) = fixities_along(writer, &support, &curve, host, &stretch) else {
            writer.losses.lose_behaviour(ODD_AXES, support);
            continue;
        };
        let fixities = with_two_sided_springs(wanted.fixities);
        if fixities != wanted.fixities {
            writer.losses.lose_behaviour(
                "a one-sided spring along a line, which is written as acting both ways",
                support,
            );
        }
        let line = &stretch.line;
        let mut out = hints.clone();
        line.write(&mut out, FirstEdge::One);
        line.write_span(&mut out, stretch.on_line, Measure::Fraction);
        out.choice(&SYSTEM, LOCAL, wanted.is_local)
            .derived(&TYPE, freedom::summary(fixities));
        freedom::write(&mut out, fixities, FREEDOMS, LINE_SPRINGS);
        if line.kind.is_member() {
            writer.push_part(&BEAM_SUPPORTS, support, "Sl", out);
        } else {
            // An implied value is written only if the sheet has its column already.
            out.choice(&BOUNDARY, LINE_KINDS, line.kind)
                .implied_if(line.kind == LineKind::Edge);
            writer.push_part(&EDGE_SUPPORTS, support, "Sl", out);
        }
    }
    Ok(())
}
