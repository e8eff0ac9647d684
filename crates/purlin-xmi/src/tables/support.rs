//! Supports at nodes, along members and the feet of walls, and under surfaces.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Axes, Entity, Finding, Fixities, Fixity, Handle, JOIN, OrientedEdgeAspect, Result, Severity,
    Sheet, Store, Transaction, View, Wire, codes,
};
use purlin_exchange::{Words, express};
use purlin_structure::{
    CurveAxes, CurveMember, CurveSupport, DefinedCurve, DefinedSurface, PointSupport,
    SurfaceMember, SurfaceSupport,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{boundary, runs};

use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

/// A spring stands here with no stiffness.
const HELD: Words<Fixity> = &[
    ("Free", Fixity::Released),
    ("Fixed", Fixity::Fixed),
    ("Spring", Fixity::Spring(0.0)),
    ("Rigid", Fixity::Fixed),
    ("Flexible", Fixity::Spring(0.0)),
];

/// A freedom that has a stiffness and is not called fixed is a spring.
fn read_fixities(row: &Row, count: usize) -> Result<Fixities> {
    let mut all = [Fixity::Released; 6];
    for (fixity, (freedom, spring)) in all
        .iter_mut()
        .zip(FREEDOMS.iter().zip(&SPRINGS))
        .take(count)
    {
        *fixity = match (row.choice(freedom, HELD)?, row.number_or_zero(spring)?) {
            (Some(Fixity::Fixed), _) => Fixity::Fixed,
            (Some(Fixity::Spring(_)), 0.0) => {
                return Err(row
                    .bad(spring, "must be the stiffness of the spring")
                    .into());
            }
            (None, 0.0) if count == 6 => return Err(row.bad(freedom, "must be filled in").into()),
            (_, 0.0) => Fixity::Released,
            (_, stiffness) => Fixity::Spring(stiffness),
        };
    }
    Ok(Fixities::from_array(all))
}

fn write_fixities(w: &mut Writer, out: &mut Draft, held: &[Fixity], support: Entity) {
    for (fixity, (freedom, spring)) in held.iter().zip(FREEDOMS.iter().zip(&SPRINGS)) {
        if fixity.is_one_sided() || *fixity == Fixity::Nonlinear {
            w.losses.lose_behaviour(
                "a one-sided or nonlinear support, which is written as acting both ways",
                support,
            );
        }
        let plain = match fixity.stiffness() {
            Some(stiffness) if stiffness > 0.0 => Fixity::Spring(0.0),
            None if *fixity != Fixity::Released => Fixity::Fixed,
            _ => Fixity::Released,
        };
        out.choice(freedom, HELD, plain)
            .implied(false)
            .number(spring, fixity.stiffness());
    }
}

pub(super) fn read_point(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    Ok(tx
        .add(PointSupport::new(
            known.one(row, &NODE)?,
            read_fixities(row, 6)?,
        ))?
        .entity())
}

/// The Edges that a line support on a member holds, and its axes. On a wall these are its level
/// foot, with y along it and z up, in which Tekla's walls are pinned about their foot as its
/// results show. On a curve member they are the model's.
fn line_on(store: Store<'_>, member: Entity) -> Result<Option<(Vec<OrientedEdgeAspect>, Axes)>> {
    if let Some(member) = store.cast::<CurveMember>(member) {
        return Ok(Some((store.get(member.wire)?.edges.to_vec(), Axes::GLOBAL)));
    }
    let (surface, up) = (
        DefinedSurface::of(store, member)?,
        store.structure()?.up.vector(),
    );
    let heights =
        |used: &OrientedEdgeAspect| used.curve(store).map(|curve| curve.extent(DVec3::ZERO, up));
    let sides = boundary(store, &surface.sheet.faces)?
        .into_iter()
        .map(|used| Ok((used.edge, heights(&used)?)));
    let sides: Vec<_> = sides.collect::<Result<_>>()?;
    let lowest = sides
        .iter()
        .map(|(_, (low, _))| *low)
        .fold(f64::INFINITY, f64::min);
    let foot: Vec<_> = sides
        .iter()
        .filter(|(_, (_, high))| *high <= lowest + JOIN)
        .map(|(edge, _)| *edge)
        .collect();
    let axes = Axes::new(up, surface.axes().t()).and_then(|turned| Axes::new(turned.t(), up));
    Ok(<[_; 1]>::try_from(runs(store, &foot)?)
        .ok()
        .map(|[run]| run)
        .zip(axes))
}

pub(super) fn read_line(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let (member, fixities) = (
        known.one::<SurfaceMember>(row, &LINE)?.entity(),
        read_fixities(row, 6)?,
    );
    let (edges, axes) = line_on(tx.store(), member)?
        .ok_or_else(|| row.bad(&LINE, "is a surface without one level foot to support"))?;
    match tx.store().cast::<CurveMember>(member) {
        None => row.assume(
            &LINE,
            "the support is taken to be along the foot of the wall, with y along that and z up",
        ),
        Some(_)
            if express(
                fixities,
                axes,
                Axes::new(DVec3::ONE, DVec3::X).unwrap_or(axes),
            )
            .is_none() =>
        {
            row.assume(&LINE, "the support is taken to be in the model's axes");
        }
        Some(_) => {}
    }
    let wire = tx.add(Wire::new(edges))?;
    Ok(tx
        .add(CurveSupport::in_axes(
            wire,
            CurveAxes::Fixed(axes),
            fixities,
        ))?
        .entity())
}

pub(super) fn read_area(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let (member, translation) = (
        known.one::<SurfaceMember>(row, &UNDER),
        read_fixities(row, 3)?.translation,
    );
    if translation == [Fixity::Released; 3] {
        // Revit writes such a row for every surface.
        let why = member.err().map_or(String::new(), |error| {
            format!("{}, and ", error.findings()[0].message)
        });
        let code = if why.is_empty() {
            codes::NOT_MODELLED
        } else {
            codes::DANGLING_REFERENCE
        };
        return Err(row
            .at(
                &UNDER,
                Finding::new(
                    Severity::Warning,
                    code,
                    format!("{why}the support holds nothing"),
                ),
            )
            .into());
    }
    let own = tx.get(member?)?.value().clone();
    let sheet = tx.add(Sheet::clone(&*tx.get(own.sheet)?))?;
    Ok(tx
        .add(SurfaceSupport::new(
            sheet,
            own.origin,
            own.r_axis,
            translation,
        ))?
        .entity())
}

const OTHER_AXES: &str = "a support in these axes, and it is left out";

fn write_line(w: &mut Writer, support: View<'_, CurveSupport>) -> Result<()> {
    let (store, own) = (w.store, DefinedCurve::of(w.store, support)?);
    let mut left: Vec<Handle<purlin_core::Edge>> = store
        .get(support.wire)?
        .edges
        .iter()
        .map(|used| used.edge)
        .collect();
    let mut members: Vec<Entity> = left
        .iter()
        .flat_map(|edge| store.meeting_at(*edge))
        .collect();
    members.retain(|member| {
        store.cast::<CurveMember>(*member).is_some()
            || store.cast::<SurfaceMember>(*member).is_some()
    });
    members.sort_by_key(|member| {
        (
            store.cast::<CurveMember>(*member).is_some(),
            store.id(*member),
        )
    });
    members.dedup();
    for member in members {
        let Some((edges, axes)) = line_on(store, member)?
            .filter(|(edges, _)| edges.iter().all(|used| left.contains(&used.edge)))
        else {
            continue;
        };
        let held = |share: f64| express(support.fixities, own.axes_at(share * own.length()), axes);
        let Some(fixities) = held(0.01).filter(|first| {
            [0.43, 0.99]
                .iter()
                .all(|share| held(*share) == Some(*first))
        }) else {
            continue;
        };
        left.retain(|edge| edges.iter().all(|used| used.edge != *edge));
        let mut out = w.draft(&LINE_SUPPORTS);
        let key = w.key(member);
        write_fixities(
            w,
            out.set(&LINE, key),
            &fixities.to_array(),
            support.entity(),
        );
        w.push(out, support.entity(), "Sl");
    }
    if !left.is_empty() {
        w.losses.lose_behaviour(
            "a line support that is not along a whole member or the foot of a wall in its axes, \
             and there it is left out",
            support,
        );
    }
    Ok(())
}

fn write_area(w: &mut Writer, support: View<'_, SurfaceSupport>) -> Result<()> {
    let (store, own) = (w.store, DefinedSurface::of(w.store, support)?);
    let mut left: foldhash::HashSet<_> = own.sheet.faces.iter().map(|used| used.face).collect();
    let owners = own
        .sheet
        .faces
        .iter()
        .flat_map(|used| store.meeting_at(used.face));
    for member in owners.filter_map(|owner| store.cast::<SurfaceMember>(owner)) {
        let surface = DefinedSurface::of(store, member)?;
        let held = express(
            Fixities {
                translation: support.translation,
                ..Fixities::PINNED
            },
            own.axes(),
            surface.axes(),
        );
        let Some(held) = held.filter(|_| {
            surface
                .sheet
                .faces
                .iter()
                .all(|used| left.contains(&used.face))
        }) else {
            continue;
        };
        surface
            .sheet
            .faces
            .iter()
            .for_each(|used| _ = left.remove(&used.face));
        let (mut out, key) = (w.draft(&AREA_SUPPORTS), w.key(member));
        write_fixities(w, out.set(&UNDER, key), &held.translation, support.entity());
        w.push(out, support.entity(), "Sa");
    }
    if !left.is_empty() {
        w.losses.lose_behaviour(
            "a surface support that is not under whole members in their axes, and there it is \
             left out",
            support,
        );
    }
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for support in store.all::<PointSupport>() {
        let Some(fixities) = express(support.fixities, support.axes, Axes::GLOBAL) else {
            w.losses.lose_behaviour(OTHER_AXES, support);
            continue;
        };
        let (mut out, key) = (w.draft(&POINT_SUPPORTS), w.key(support.vertex));
        write_fixities(
            w,
            out.set(&NODE, key),
            &fixities.to_array(),
            support.entity(),
        );
        w.push(out, support.entity(), "Sn");
    }
    store
        .all::<CurveSupport>()
        .try_for_each(|support| write_line(w, support))?;
    store
        .all::<SurfaceSupport>()
        .try_for_each(|support| write_area(w, support))
}
