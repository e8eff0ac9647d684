//! Supports at nodes, on beams and edges, and under surfaces.

use purlin_core::internal::NameLookups;
use purlin_core::{
    Axes, Cell, Entity, Finding, Fixities, Fixity, Handle, Result, Sheet, Transaction, View, codes,
};
use purlin_exchange::{Words, express, same_word};
use purlin_structure::{
    CurveAxes, CurveMember, CurveSupport, DefinedCurve, DefinedSurface, PointSupport,
    SurfaceMember, SurfaceMemberModifier, SurfaceSupport,
};
use purlin_topology::TopologyQueries;

use super::line::{LINE_KINDS, LineKind, Stretch, Target, locate};
use super::surface::local_axes;
use super::{freedom, node};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::saf_normal;
use crate::reader::Known;
use crate::writer::Writer;

pub(super) const ON_BEAM: Words<bool> = &[("In node", false), ("On beam", true)];
pub(super) const LOCAL: Words<bool> = &[("Global", false), ("Local", true)];

pub(super) fn is_on_beam(hints: &Out) -> bool {
    hints.kept_form(&BOUNDARY, ON_BEAM)
}

pub(super) fn read_point(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let fixities = freedom::read(row, FREEDOMS, SPRINGS)?;
    row.derived(&TYPE, freedom::summary(fixities));
    if !row.form(&BOUNDARY, ON_BEAM)? && (row.has(&NODE) || !row.has(&MEMBER)) {
        if row
            .peek(&SYSTEM)
            .is_some_and(|word| same_word(&word, "Local"))
        {
            row.assume(
                &SYSTEM,
                "a support in a node has no local axes in SAF, and is taken to be in global ones",
            );
        }
        return Ok(Some(
            tx.add(PointSupport::new(known.one_node(tx, row, &NODE)?, fixities))?
                .entity(),
        ));
    }
    let target = Target::read(tx, known, row, None, 1.0)?;
    let (fraction, from_end) = target.fraction(row, &POSITION_X)?;
    let fraction = if from_end { 1.0 - fraction } else { fraction };
    let mut support = PointSupport::new(target.vertex_at(tx, fraction)?, fixities);
    if row.form(&SYSTEM, LOCAL)? {
        let rst =
            DefinedCurve::of(tx.store(), target.host)?.axes_at(fraction * target.chain.length());
        support.axes = target.kind.convention(known.convention).local_axes(rst);
    }
    row.keep(&MEMBER);
    Ok(Some(tx.add(support)?.entity()))
}

fn write_point<'w>(w: &mut Writer<'w>, support: View<'w, PointSupport>) -> Result<()> {
    let (store, mut out) = (w.store, w.hints(support));
    let point = store.get(support.vertex)?.point;
    let mut members: Vec<Entity> = store
        .meeting_at(support.vertex)
        .into_iter()
        .filter(|owner| store.cast::<CurveMember>(*owner).is_some())
        .collect();
    members.sort_by_key(|member| w.name(*member).as_deref() != out.kept(&MEMBER).as_deref());
    // The ways to write it: at the node, or on a member in global or in local axes.
    let mut ways = vec![(None, false, Axes::GLOBAL)];
    for member in members {
        let (line, rst) = (
            w.lines[&member][0].clone(),
            DefinedCurve::of(store, member)?,
        );
        let (at, convention) = (
            line.chain.closest(point),
            line.kind.convention(w.convention),
        );
        ways.extend([
            (Some((line.clone(), at)), false, Axes::GLOBAL),
            (
                Some((line, at)),
                true,
                convention.local_axes(rst.axes_at(at)),
            ),
        ]);
    }
    let (on_beam, local) = (is_on_beam(&out), out.kept_form(&SYSTEM, LOCAL));
    ways.sort_by_key(|(place, is_local, _)| {
        (place.is_some() != on_beam, *is_local != (local && on_beam))
    });
    let Some((place, local, axes, fixities)) = ways.into_iter().find_map(|(p, l, axes)| {
        Some((p, l, axes, express(support.fixities, support.axes, axes)?))
    }) else {
        w.losses.lose_behaviour(
            "a support whose axes are neither global nor those of a member, and it is left out",
            support,
        );
        return Ok(());
    };
    out.form(&BOUNDARY, ON_BEAM, place.is_some())
        .derived(&TYPE, freedom::summary(fixities));
    if let Some((line, at)) = place {
        let (from_end, put) = line.write_form(&mut out, [at; 2]);
        put(
            out.text(&MEMBER, &line.name)
                .blank(&NODE)
                .choice(&SYSTEM, LOCAL, local),
            &POSITION_X,
            if from_end {
                line.chain.length() - at
            } else {
                at
            },
        );
    } else {
        out.text(&NODE, node::name_of(w, support.vertex)?)
            .blank(&MEMBER);
    }
    freedom::write(&mut out, fixities, FREEDOMS, SPRINGS);
    w.support_axes.insert(support.entity(), axes);
    // Names of supports may repeat, but a reference finds the first, so a later one that is
    // referred to needs its own.
    let earlier = |other: &Entity| {
        store
            .cast::<PointSupport>(*other)
            .is_some_and(|other| other.id() < support.id())
    };
    if let Some(name) = support.name().filter(|name| {
        store.users(support).next().is_some() && store.named(name).iter().any(earlier)
    }) {
        w.fresh_name(&POINT_SUPPORTS, name, false);
        let out = w.row(&POINT_SUPPORTS, support, "Sn").with(out);
        w.push(&POINT_SUPPORTS, Some(support.entity()), out);
        return Ok(());
    }
    w.push_part(&POINT_SUPPORTS, support, "Sn", out);
    Ok(())
}

pub(super) fn read_curve(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (target, mut fixities) = (
        Target::read(tx, known, row, Some(&BOUNDARY), 1.0)?,
        freedom::read(row, FREEDOMS, LINE_SPRINGS)?,
    );
    row.derived(&TYPE, freedom::summary(fixities));
    let (span, _) = target.span(row)?;
    [&MEMBER, &RIB, &SURFACE]
        .into_iter()
        .for_each(|column| row.keep(column));
    let axes = match row.form(&SYSTEM, LOCAL)? {
        false => CurveAxes::Fixed(Axes::GLOBAL),
        true if target.kind.is_member() => {
            fixities = target
                .kind
                .convention(known.convention)
                .read_fixities(fixities);
            CurveAxes::Along(
                DefinedCurve::of(tx.store(), target.host)?
                    .axes_at(span[0] * target.chain.length())
                    .t(),
            )
        }
        true => CurveAxes::Along(DefinedSurface::of(tx.store(), target.host)?.axes().t()),
    };
    let wire = target.wire(tx, span)?;
    Ok(Some(
        tx.add(CurveSupport::in_axes(wire, axes, fixities))?
            .entity(),
    ))
}

/// The stretches of a Wire, each with the member that it is along, if any. Those that the carried
/// cells name come first.
pub(super) fn stretches_of(
    w: &Writer,
    wire: Handle<purlin_core::Wire>,
    hints: &Out,
    on_edges: bool,
) -> Result<Vec<Option<(Entity, Stretch)>>> {
    let path = w.store.get(wire)?.path();
    let mut hosts: Vec<Entity> = path
        .edges()
        .iter()
        .flat_map(|used| w.store.meeting_at(used.edge))
        .filter(|host| w.lines.contains_key(host))
        .collect();
    let hinted = |host: &Entity| {
        [&SURFACE, &MEMBER, &RIB]
            .into_iter()
            .any(|column| hints.kept(column).as_deref() == w.name(*host).as_deref())
    };
    hosts.sort_by_key(|host| {
        (
            !hinted(host),
            w.store.cast::<SurfaceMember>(*host).is_some() != on_edges,
            w.store.id(*host),
        )
    });
    hosts.dedup();
    let found = locate(
        hosts.iter().flat_map(|host| &w.lines[host]),
        &path.chain()?,
        hints,
    );
    let owns = |host: &&Entity, stretch: &Stretch| {
        w.lines[*host]
            .iter()
            .any(|line| line.kind == stretch.line.kind && line.name == stretch.line.name)
    };
    Ok(found
        .into_iter()
        .map(|found| {
            found.ok().and_then(|stretch| {
                Some((*hosts.iter().find(|host| owns(host, &stretch))?, stretch))
            })
        })
        .collect())
}

/// The file's local axes at a distance along a line: a member's own, or x along an edge and z that
/// of its surface.
pub(super) fn axes_along(w: &Writer, host: Entity, stretch: &Stretch, at: f64) -> Result<Axes> {
    if stretch.line.kind.is_member() {
        return Ok(stretch
            .line
            .kind
            .convention(w.convention)
            .local_axes(DefinedCurve::of(w.store, host)?.axes_at(at)));
    }
    Ok(Axes::new(
        stretch.line.chain.tangent_at(at),
        saf_normal(DefinedSurface::of(w.store, host)?.axes().t()),
    )
    .unwrap_or_default())
}

fn write_curve<'w>(w: &mut Writer<'w>, support: View<'w, CurveSupport>) -> Result<()> {
    let (hints, own) = (w.hints(support), DefinedCurve::of(w.store, support)?);
    let on_edges = hints.kept(&MEMBER).or(hints.kept(&RIB)).is_none();
    for found in stretches_of(w, support.wire, &hints, on_edges)? {
        let Some((host, stretch)) = found else {
            w.losses
                .lose("a line support where it is along no member", support);
            continue;
        };
        let in_system = |local: bool| {
            let at = |share: f64| {
                let [along_path, along_line] = [
                    (stretch.part, share),
                    (
                        stretch.span,
                        if stretch.reversed { 1.0 - share } else { share },
                    ),
                ]
                .map(|([a, b], s)| a + (b - a) * s);
                express(
                    support.fixities,
                    own.axes_at(along_path),
                    if local {
                        axes_along(w, host, &stretch, along_line).ok()?
                    } else {
                        Axes::GLOBAL
                    },
                )
            };
            at(0.01)
                .filter(|first| at(0.43) == Some(*first) && at(0.99) == Some(*first))
                .map(|fixities| (local, fixities))
        };
        let local = matches!(support.axes, CurveAxes::Along(_));
        let Some((local, fixities)) = in_system(local).or_else(|| in_system(!local)) else {
            w.losses.lose_behaviour(
                "a support whose axes are neither global nor those of a member, and it is left out",
                support,
            );
            continue;
        };
        let two_sided = |fixity: Fixity| fixity.stiffness().map_or(fixity, Fixity::Spring);
        let (wanted, fixities) = (
            fixities,
            Fixities::from_array(fixities.to_array().map(two_sided)),
        );
        if fixities != wanted {
            w.losses.lose_behaviour(
                "a one-sided spring along a line, which is written as acting both ways",
                support,
            );
        }
        let mut out = hints.clone();
        stretch.line.write(&mut out, 1);
        stretch.line.write_span(&mut out, stretch.span);
        freedom::write(
            out.choice(&SYSTEM, LOCAL, local)
                .derived(&TYPE, freedom::summary(fixities)),
            fixities,
            FREEDOMS,
            LINE_SPRINGS,
        );
        if !stretch.line.kind.is_member() {
            out.choice(&BOUNDARY, LINE_KINDS, stretch.line.kind)
                .implied(stretch.line.kind == LineKind::Edge);
        }
        w.push_part(
            if stretch.line.kind.is_member() {
                &BEAM_SUPPORTS
            } else {
                &EDGE_SUPPORTS
            },
            support,
            "Sl",
            out,
        );
    }
    Ok(())
}

pub(super) fn read_surface(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let region = known
        .optional::<SurfaceMemberModifier>(row, &REGION)?
        .map(|region| tx.get(region))
        .transpose()?;
    let member = region.map_or_else(|| known.one(row, &SURFACE), |region| Ok(region.member))?;
    row.text(&SURFACE);
    let (own, sheet) = (
        tx.get(member)?.value().clone(),
        region.map_or(tx.get(member)?.sheet, |region| region.sheet),
    );
    if row.peek(&C1Z_SPRING).is_some_and(|word| {
        !["Linear", "Flexible"]
            .iter()
            .any(|own| same_word(&word, own))
    }) {
        return Err(row
            .bad(
                &C1Z_SPRING,
                "is not Linear, the only law that SAF has for a subsoil",
            )
            .into());
    }
    let springs = [
        row.need_number(&C1X)?,
        row.need_number(&C1Y)?,
        row.need_number(&C1Z)?,
    ]
    .map(Fixity::Spring);
    if let Some(column) = [&C2X, &C2Y]
        .into_iter()
        .find(|column| row.peek(*column).is_some_and(|text| text != "0"))
    {
        row.note(row.at(
            column,
            Finding::warning(
                codes::NOT_MODELLED,
                "the shear stiffness C2 of a subsoil is not modelled, and is carried along",
            ),
        ));
    }
    let sheet = tx.add(Sheet::clone(&*tx.get(sheet)?))?;
    Ok(Some(
        tx.add(SurfaceSupport::new(sheet, own.origin, own.r_axis, springs))?
            .entity(),
    ))
}

/// SAF has only springs under a surface. This one, in N/m³, gives way by 0.1 µm under 100 kPa.
const RIGID_GROUND: f64 = 1e12;

fn write_surface<'w>(w: &mut Writer<'w>, support: View<'w, SurfaceSupport>) -> Result<()> {
    let (store, own) = (w.store, DefinedSurface::of(w.store, support)?);
    let mut left: foldhash::HashSet<_> = own.sheet.faces.iter().map(|used| used.face).collect();
    let mut owners: Vec<Entity> = own
        .sheet
        .faces
        .iter()
        .flat_map(|used| store.meeting_at(used.face))
        .collect();
    owners.sort_by_key(|owner| {
        (
            store.cast::<SurfaceMember>(*owner).is_none(),
            store.id(*owner),
        )
    });
    owners.dedup();
    for owner in owners {
        let (region, member) = (
            store.cast::<SurfaceMemberModifier>(owner),
            store.cast::<SurfaceMember>(owner),
        );
        let Some((member, sheet)) = region
            .map(|r| (r.member, r.sheet))
            .or(member.map(|m| (m.handle(), m.sheet)))
        else {
            continue;
        };
        let (faces, axes) = (
            &store.get(sheet)?.value().faces,
            local_axes(&DefinedSurface::of(store, member)?),
        );
        let held = express(
            Fixities {
                translation: support.translation,
                ..Fixities::PINNED
            },
            own.axes(),
            axes,
        );
        let Some(held) = held.filter(|_| faces.iter().all(|used| left.contains(&used.face))) else {
            continue;
        };
        faces.iter().for_each(|used| _ = left.remove(&used.face));
        let mut out = w.hints(support);
        out.text(&SURFACE, w.name(member).unwrap_or_default());
        region
            .and_then(|region| w.name(region))
            .into_iter()
            .for_each(|name| _ = out.text(&REGION, name));
        for (column, fixity) in [&C1X, &C1Y, &C1Z].into_iter().zip(held.translation) {
            out.number(
                column,
                fixity.stiffness().unwrap_or(if fixity == Fixity::Released {
                    0.0
                } else {
                    RIGID_GROUND
                }),
            );
            match fixity {
                Fixity::Spring(_) | Fixity::Released => {}
                Fixity::Fixed => w.losses.convert(
                    "a rigid surface support is written as a spring of 1,000,000 MN/m3",
                    support,
                ),
                _ => w.losses.lose_behaviour(
                    "a one-sided surface support, which is written as acting both ways",
                    support,
                ),
            }
        }
        out.default(&SUBSOIL, Cell::Text("Subsoil".into()))
            .default(&C2X, Cell::Number(0.0))
            .default(&C2Y, Cell::Number(0.0));
        w.push_part(&SUBSOILS, support, "SS", out);
    }
    if !left.is_empty() {
        w.losses.lose_behaviour(
            "a surface support that is not under whole members or regions in their axes, and \
             there it is left out",
            support,
        );
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    store
        .all::<PointSupport>()
        .try_for_each(|support| write_point(w, support))?;
    store
        .all::<CurveSupport>()
        .try_for_each(|support| write_curve(w, support))?;
    store
        .all::<SurfaceSupport>()
        .try_for_each(|support| write_surface(w, support))
}
