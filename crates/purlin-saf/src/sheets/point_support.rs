//! StructuralPointSupport: a support in a node, or at a place on a beam.
//!
//! `form` reads an empty cell as the first of its words, and has any other word carried along. On
//! writing, `kept_form` gives the meaning of that word, or else of the first. For the coordinate
//! system the first is Global, and a new support has global axes.

use purlin_core::internal::NameLookups;
use purlin_core::{Axes, Entity, Fixities, Measure, Result, Store, Transaction, View};
use purlin_exchange::{Words, fixities_in_axes};
use purlin_structure::{CurveMember, DefinedCurve, PointSupport};
use purlin_topology::TopologyQueries;

use super::line::{FirstEdge, Line};
use super::target::Target;
use super::value::LOCAL;
use super::{freedom, node};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::columns::{
    BOUNDARY, FREEDOMS, MEMBER, NODE, POINT_SUPPORTS, POSITION_X, SPRINGS, SYSTEM, TYPE,
};
use crate::registry::Registry;
use crate::writer::{Numbering, Writer};

pub(super) const ON_BEAM: Words<bool> = &[("In node", false), ("On beam", true)];
/// What is lost of a support whose freedoms can be put in none of SAF's axes.
pub(super) const ODD_AXES: &str =
    "a support whose axes are neither global nor those of a member, and it is left out";

/// Whether the carried cells of a support say that it is on a beam.
pub(super) fn is_on_beam(hints: &OutRow) -> bool {
    hints.kept_form(&BOUNDARY, ON_BEAM)
}

/// Reads a support. It is on a beam if the row says so, or names a member and no node.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let fixities = freedom::read(row, FREEDOMS, SPRINGS)?;
    row.derived(&TYPE, freedom::summary(fixities));
    let is_on_beam = row.form(&BOUNDARY, ON_BEAM)? || (row.has(&MEMBER) && !row.has(&NODE));
    let support = if is_on_beam {
        read_on_beam(tx, registry, row, fixities)?
    } else {
        if row.says(&SYSTEM, "Local") {
            let message =
                "a support in a node has no local axes in SAF, and is taken to be in global ones";
            row.assume(&SYSTEM, message);
        }
        PointSupport::new(registry.one_node(tx, row, &NODE)?, fixities)
    };
    Ok(Some(tx.add(support)?.entity()))
}

/// A support at a place on a member, which is cut there. In local axes it gets the file's x, y and
/// z at that place, so its fixities stay as they are.
fn read_on_beam(
    tx: &mut Transaction,
    registry: &Registry,
    row: &Row,
    fixities: Fixities,
) -> Result<PointSupport> {
    let target = Target::read(tx, registry, row, None, FirstEdge::One)?;
    let position = target.read_position(row, &POSITION_X)?;
    // The position is a fraction of the member's length from the row's origin, even if the cell
    // gives a distance.
    let fraction = if position.from_end {
        1.0 - position.fraction
    } else {
        position.fraction
    };
    let mut support = PointSupport::new(target.vertex_at(tx, fraction)?, fixities);
    if row.form(&SYSTEM, LOCAL)? {
        let curve = DefinedCurve::of(tx.store(), target.host)?;
        let rst = curve.axes_at(fraction * target.chain.length());
        support.axes = target.kind.convention(registry.convention).local_axes(rst);
    }
    row.keep(&MEMBER);
    Ok(support)
}

/// One way to write a support: in its node, or on a member in global or in local axes.
struct Way {
    /// The member's line and the distance along it in m, or `None` for the node.
    on_beam: Option<(Line, f64)>,
    is_local: bool,
    /// The axes that its freedoms are then in.
    axes: Axes,
}

/// All ways to write a support, with those first that are most like its carried cells.
fn ways_to_write(writer: &Writer, support: &PointSupport, hints: &OutRow) -> Result<Vec<Way>> {
    let store = writer.store;
    let point = store.get(support.vertex)?.point;
    let mut members: Vec<Entity> = store
        .meeting_at(support.vertex)
        .into_iter()
        .filter(|owner| store.cast::<CurveMember>(*owner).is_some())
        .collect();
    // The member that the file named comes first.
    members.sort_by_key(|member| writer.name(*member).as_deref() != hints.kept(&MEMBER).as_deref());
    let mut ways = vec![Way {
        on_beam: None,
        is_local: false,
        axes: Axes::GLOBAL,
    }];
    for member in members {
        // Every curve member has been written, with exactly one line.
        let line = &writer.lines[&member][0];
        // The line runs as the member does, so this is the distance from the member's start, in m.
        let distance = line.chain.closest(point);
        let rst = DefinedCurve::of(store, member)?.axes_at(distance);
        let local_axes = line.kind.convention(writer.convention).local_axes(rst);
        for (is_local, axes) in [(false, Axes::GLOBAL), (true, local_axes)] {
            ways.push(Way {
                on_beam: Some((line.clone(), distance)),
                is_local,
                axes,
            });
        }
    }
    let was_on_beam = is_on_beam(hints);
    let was_local = was_on_beam && hints.kept_form(&SYSTEM, LOCAL);
    ways.sort_by_key(|way| {
        (
            way.on_beam.is_some() != was_on_beam,
            way.is_local != was_local,
        )
    });
    Ok(ways)
}

/// The name of a support that something refers to, if an earlier support has it too. Names of
/// supports may repeat, but a reference finds the first, so this one needs another.
fn shadowed_name<'w>(store: Store<'w>, support: View<'w, PointSupport>) -> Option<&'w str> {
    let name = support.name()?;
    let is_referred_to = store.users(support).next().is_some();
    let is_earlier = |other: &Entity| {
        store
            .cast::<PointSupport>(*other)
            .is_some_and(|other| other.id() < support.id())
    };
    if is_referred_to && store.named(name).iter().any(is_earlier) {
        Some(name)
    } else {
        None
    }
}

/// Writes a support in the first way in whose axes its freedoms can be put.
pub(super) fn write<'w>(writer: &mut Writer<'w>, support: View<'w, PointSupport>) -> Result<()> {
    let mut out = writer.hints(support);
    let fitting = ways_to_write(writer, &support, &out)?
        .into_iter()
        .find_map(|way| {
            // This is `None` if a new axis mixes old ones that are held differently, or by a
            // one-sided or nonlinear law.
            let fixities = fixities_in_axes(support.fixities, support.axes, way.axes)?;
            Some((way, fixities))
        });
    let Some((way, fixities)) = fitting else {
        writer.losses.lose_behaviour(ODD_AXES, support);
        return Ok(());
    };
    out.form(&BOUNDARY, ON_BEAM, way.on_beam.is_some())
        .derived(&TYPE, freedom::summary(fixities));
    if let Some((line, distance)) = way.on_beam {
        // This writes the origin and the kind of coordinate as the file had them. `put` then takes
        // a distance in m from that origin, and turns it into a fraction if need be.
        let form = line.write_form(&mut out, [distance; 2], Measure::Fraction);
        out.text(&MEMBER, &line.name)
            .blank(&NODE)
            .choice(&SYSTEM, LOCAL, way.is_local);
        let from_origin = if form.from_end {
            line.chain.length() - distance
        } else {
            distance
        };
        form.put(&mut out, &POSITION_X, from_origin);
    } else {
        out.text(&NODE, node::name_of(writer, support.vertex)?)
            .blank(&MEMBER);
    }
    freedom::write(&mut out, fixities, FREEDOMS, SPRINGS);
    writer.support_axes.insert(support.entity(), way.axes);

    if let Some(name) = shadowed_name(writer.store, support) {
        // The name is taken on behalf of the earlier support, so that this one gets a number.
        writer.fresh_name(&POINT_SUPPORTS, name, Numbering::IfTaken);
        let out = writer.row(&POINT_SUPPORTS, support, "Sn").with(out);
        writer.push(&POINT_SUPPORTS, Some(support.entity()), out);
    } else {
        // Unlike `row`, this keeps the support's name even if another row has it too.
        writer.push_part(&POINT_SUPPORTS, support, "Sn", out);
    }
    Ok(())
}
