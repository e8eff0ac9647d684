//! StructuralCurveMember.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};
use purlin_core::{
    Axes, Cell, Chain, Curve, Entity, Handle, Result, Transaction, Vertex, View, Wire,
};
use purlin_exchange::{Words, items, meaning, word};
use purlin_loads::AxialBehavior;
use purlin_structure::internal::default_orientation;
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedCurve, Offsets, PhysicalOffsets, PlacementPoint, Rib,
};

use super::geometry::{Drawn, shape_word, write_internal, write_path};
use super::line::{Line, LineKind};
use super::{node, section, varying};
use crate::book::column::Column;
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::{Convention, sin_cos};
use crate::reader::Known;
use crate::writer::Writer;

const CLASSES: Words<CurveMemberClass> = {
    use CurveMemberClass::*;
    &[
        ("General", Unset),
        ("Beam", Beam),
        ("Column", Column),
        ("RoofBracing", HorizontalBrace),
        ("WallBracing", VerticalBrace),
        ("StripFooting", StripFooting),
        ("Pedestal", Pedestal),
        ("Pile", Pile),
        ("GableColumn", Column),
        ("SecondaryColumn", Column),
        ("Rafter", Beam),
        ("Purlin", Beam),
        ("Girt", Beam),
        ("TrussChord", Beam),
        ("TrussDiagonal", VerticalBrace),
        ("PlateRib", Beam),
        ("BeamSlab", Beam),
        ("HollowCoreSlab", Beam),
        ("CompositePlateRib", Beam),
        ("CompositeBeamRib", Beam),
    ]
};

pub(super) const PLACEMENTS: Words<PlacementPoint> = {
    use PlacementPoint::*;
    &[
        ("Centre", Centroid),
        ("Top", CentroidTop),
        ("Bottom", CentroidBottom),
        ("Left", LeftCentroid),
        ("Right", RightCentroid),
        ("Top left", LeftTop),
        ("Top right", RightTop),
        ("Bottom left", LeftBottom),
        ("Bottom right", RightBottom),
        ("Center", Centroid),
    ]
};

const BEHAVIOURS: Words<Option<AxialBehavior>> = &[
    ("Standard", None),
    (
        "Axial force only",
        Some(AxialBehavior::CompressionAndTension),
    ),
    ("Compression only", Some(AxialBehavior::CompressionOnly)),
    ("Tension only", Some(AxialBehavior::TensionOnly)),
];

/// Whether the cells give y and not z, and whether by a point and not a vector.
const LCS_KINDS: Words<(bool, bool)> = &[
    ("z by vector", (false, false)),
    ("y by vector", (true, false)),
    ("z by point", (false, true)),
    ("y by point", (true, true)),
];

/// The file's local axes at the start. Where the vector runs along the start of a curve, it is
/// taken at the middle.
fn local_axes(
    chain: &Chain,
    (gives_y, by_point): (bool, bool),
    given: DVec3,
    rotation: f64,
) -> Option<Axes> {
    let at = |distance: f64| {
        let (x, toward) = (
            chain.tangent_at(distance),
            if by_point {
                given - chain.point_at(distance)
            } else {
                given
            },
        );
        Axes::new(
            x,
            if gives_y {
                x.cross(Axes::new(x, toward)?.t())
            } else {
                toward
            },
        )
    };
    let from_middle = || {
        let back = purlin_loads::internal::stretch_of(chain, [0.0, 0.5 * chain.length()]);
        let back = Chain::new(back.iter().rev().map(Curve::reversed))?;
        Axes::new(
            chain.tangent_at(0.0),
            back.axes_at(at(0.5 * chain.length())?.t(), back.length())?
                .t(),
        )
    };
    let (axes, (sin, cos)) = (at(0.0).or_else(from_middle)?, sin_cos(rotation));
    Axes::new(axes.r(), axes.t() * cos - axes.s() * sin)
}

/// The largest angle between the axes that some cells give along a member, place by place, and
/// those that it has.
fn twist(
    chain: &Chain,
    own: impl Fn(f64) -> Option<DVec3>,
    cells: impl Fn(&Chain) -> Option<DVec3>,
) -> f64 {
    let (mut reached, mut largest) = (0.0, 0.0_f64);
    for curve in chain
        .curves()
        .iter()
        .filter(|_| !matches!(chain.curves(), [only] if only.is_line()))
    {
        for at in [0.05, 0.5, 0.95].map(|share| share * curve.length()) {
            let tangent = Curve::line(
                curve.point_at(at),
                curve.point_at(at) + curve.tangent_at(at),
            );
            let both = Chain::new([tangent])
                .and_then(|there| cells(&there))
                .zip(own(reached + at));
            largest = largest.max(both.map_or(FRAC_PI_2, |(a, b)| a.angle_between(b)));
        }
        reached += curve.length();
    }
    largest
}

/// The LCS and the vector that give a member's axes all along it, given those at its start.
fn plain_cells(chain: &Chain, local: Axes) -> Option<((bool, bool), DVec3)> {
    let own = |at| Some(chain.axes_at(local.t(), at)?.t());
    let fits = |(kind, given): &(_, DVec3)| {
        twist(chain, own, |there| {
            Some(local_axes(there, *kind, *given, 0.0)?.t())
        }) < 1e-3
    };
    [(LCS_KINDS[0].1, local.t()), (LCS_KINDS[1].1, local.s())]
        .into_iter()
        .find(fits)
}

/// T for a member whose cells give none.
fn assumed_top(up: DVec3, chain: &Chain, rotation: f64) -> DVec3 {
    let (top, (sin, cos)) = (
        default_orientation(up, &chain.curves()[0]),
        sin_cos(rotation),
    );
    Axes::new(chain.tangent_at(0.0), top).map_or(top, |axes| axes.t() * cos - axes.s() * sin + 0.0)
}

fn read_orientation(
    tx: &Transaction,
    convention: Convention,
    row: &Row,
    chain: &Chain,
) -> Result<DVec3> {
    let given = DVec3::new(
        row.number_or_zero(&X)?,
        row.number_or_zero(&Y)?,
        row.number_or_zero(&Z)?,
    );
    let (rotation, kind) = (
        row.number_or_zero(&LCS_ROTATION)?,
        row.choice(&LCS, LCS_KINDS).ok().flatten(),
    );
    if let Some(axes) = kind.and_then(|kind| local_axes(chain, kind, given, rotation)) {
        let plain = plain_cells(chain, axes).unwrap_or((LCS_KINDS[0].1, axes.t()));
        if kind != Some(plain.0) || rotation != 0.0 || given.distance(plain.1) > 1e-14 {
            [&LCS, &LCS_ROTATION, &X, &Y, &Z]
                .into_iter()
                .for_each(|column| row.keep(column));
        }
        let own = |at| Some(chain.axes_at(axes.t(), at)?.t());
        let angle = twist(chain, own, |there| {
            Some(local_axes(there, kind?, given, rotation)?.t())
        })
        .to_degrees();
        if angle > 0.1 {
            let message =
                "the axes are taken at the start and carried along the member without twist";
            row.assume(
                &LCS,
                format!(
                    "{message}, which is up to {angle:.1} degrees from what the cells give \
                     further on"
                ),
            );
        }
        return Ok(convention.top_of(axes));
    }
    let top = assumed_top(tx.store().structure()?.up.vector(), chain, rotation);
    if kind.is_some() {
        [&LCS, &LCS_ROTATION, &X, &Y, &Z]
            .into_iter()
            .for_each(|column| row.keep(column));
    }
    let why = if kind.is_some() {
        "the vector or point lies along the member".into()
    } else {
        format!(
            "\"{}\" is not an LCS of SAF",
            row.peek(&LCS).unwrap_or_default()
        )
    };
    row.assume(
        &LCS,
        format!("{why}: the top of the section is taken to point along {top:.3}"),
    );
    Ok(top)
}

fn write_orientation(
    w: &mut Writer,
    out: &mut Out,
    member: View<'_, CurveMember>,
    line: &DefinedCurve,
) {
    let local = w.convention.local_axes(line.axes_at(0.0));
    let given = DVec3::from(XYZ.map(|column| out.kept_number(column).unwrap_or(0.0)));
    let (rotation, up) = (
        out.kept_number(&LCS_ROTATION).unwrap_or(0.0),
        w.store.structure().map_or(DVec3::Z, |s| s.up.vector()),
    );
    let top = |kind| {
        local_axes(&line.chain, kind, given, rotation).map_or_else(
            || assumed_top(up, &line.chain, rotation),
            |axes| w.convention.top_of(axes),
        )
    };
    if !out
        .kept_choice(&LCS, LCS_KINDS)
        .is_some_and(|kind| top(kind).distance(line.axes_at(0.0).t()) < 1e-9)
    {
        let (kind, given) = plain_cells(&line.chain, local).unwrap_or_else(|| {
            w.losses.lose_behaviour(
                "the axes of a member that bends out of a plane, and has them as they are at its \
                 start",
                member,
            );
            (LCS_KINDS[0].1, local.t())
        });
        out.choice(&LCS, LCS_KINDS, kind).number(&LCS_ROTATION, 0.0);
        XYZ.into_iter()
            .zip(given.to_array())
            .for_each(|(column, part)| _ = out.plain(column, part + 0.0));
    }
}

fn read_offsets(
    convention: Convention,
    row: &Row,
    [a, b, c, d]: [&'static Column; 4],
) -> Result<Option<Offsets>> {
    let at = |y, z| {
        Ok::<_, purlin_core::Error>(
            convention.read_offset(row.number_or_zero(y)?, row.number_or_zero(z)?),
        )
    };
    Ok(Some(Offsets {
        start: at(a, b)?,
        end: at(c, d)?,
    })
    .filter(|offsets| *offsets != Offsets::default()))
}

/// Reads what members and ribs have in common, given the member's own cells as `member`.
pub(super) fn finish(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
    drawn: &Drawn,
    mut member: CurveMember,
) -> Result<Handle<CurveMember>> {
    let curves = drawn.curves();
    member.section = row.wanted(&SECTION, || known.one(row, &SECTION));
    member.mirrored = known.convention.mirrored;
    let member = tx.add(member)?;
    row.choice(&BEHAVIOUR, BEHAVIOURS)?
        .flatten()
        .into_iter()
        .try_for_each(|axial| tx.set(member, axial))?;
    row.derived(
        &LENGTH,
        Cell::Number(curves.iter().map(Curve::length).sum()),
    );
    row.derived(&GEOMETRICAL_SHAPE, Cell::Text(shape_word(&curves).into()));
    [&BEGIN_NODE, &END_NODE]
        .into_iter()
        .for_each(|column| drop(row.text(column)));
    node::defer_internal(tx, known, row, member.entity());
    if let Some((chain, (_, nodes, _))) = Chain::new(curves).zip(
        known
            .internal
            .last()
            .filter(|(last, ..)| *last == member.entity()),
    ) {
        known.joints.insert(
            member.entity(),
            nodes
                .iter()
                .map(|node| Ok(chain.closest(tx.get(*node)?.point)))
                .collect::<Result<_>>()?,
        );
    }
    Ok(member)
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let (drawn, convention) = (Drawn::read(tx, known, row, &SEGMENTS)?, known.convention);
    let wire = drawn.edges(tx).and_then(|edges| tx.add(Wire::new(edges)))?;
    let chain = tx.get(wire)?.path().chain()?;
    if chain.length() <= purlin_core::SAME_POINT {
        return Err(row.bad(&NODES, "gives a member of no length").into());
    }
    let mut member = CurveMember::new(wire, read_orientation(tx, convention, row, &chain)?);
    member.class = row
        .peek(&TYPE)
        .and_then(|word| meaning(CLASSES, &word))
        .unwrap_or_default();
    if row.peek(&TYPE).as_deref() == word(CLASSES, &member.class) {
        row.text(&TYPE);
    }
    member.placement = convention.sided(row.choice(&SYSTEM_LINE, PLACEMENTS)?.unwrap_or_default());
    let member = finish(tx, known, row, &drawn, member)?;
    let (old, new) = (
        read_offsets(convention, row, [&OLD_EY, &OLD_EZ, &OLD_EY, &OLD_EZ])?,
        read_offsets(convention, row, OFFSETS)?,
    );
    new.or(old)
        .into_iter()
        .try_for_each(|offsets| tx.set(member, offsets))?;
    read_offsets(convention, row, BODY_OFFSETS)?
        .into_iter()
        .try_for_each(|offsets| tx.set(member, PhysicalOffsets(offsets)))?;
    varying::apply(tx, known, row, member)?;
    Ok(Some(member.entity()))
}

/// Writes what members and ribs have in common, and notes the line that others can refer to.
pub(super) fn write_common(
    w: &mut Writer,
    out: &mut Out,
    member: View<'_, CurveMember>,
    kind: LineKind,
) -> Result<()> {
    let path = w.store.get(member.wire)?.path();
    let (written, vertices, chain) = (
        write_path(w, out, path.edges(), &SEGMENTS)?,
        path.vertices()?,
        path.chain()?,
    );
    write_internal(
        w,
        out,
        vertices
            .iter()
            .copied()
            .filter(|vertex| !written.nodes.contains(vertex)),
        |vertex| vertices.contains(&vertex),
    );
    let sheet = if kind == LineKind::Rib {
        &RIBS
    } else {
        &CURVE_MEMBERS
    };
    for (column, end) in [
        (&BEGIN_NODE, vertices.first()),
        (&END_NODE, vertices.last()),
    ] {
        end.and_then(|end| w.name(*end))
            .filter(|_| w.had(sheet, column))
            .into_iter()
            .for_each(|name| _ = out.text(column, name));
    }
    out.derived(
        &LENGTH,
        Cell::Number(written.sides.iter().map(Curve::length).sum()),
    );
    out.derived(
        &GEOMETRICAL_SHAPE,
        Cell::Text(shape_word(&written.sides).into()),
    );
    out.form(
        &BEHAVIOUR,
        BEHAVIOURS,
        member.aspect::<AxialBehavior>().copied(),
    );
    let tapered = member
        .aspect::<purlin_structure::Segments>()
        .and_then(|all| Some(all.segments.first()?.sections[0]));
    if let Some(own) = member.section.or(tapered) {
        out.text(
            &SECTION,
            section::name_for(
                w,
                [own; 2],
                (0.0, true),
                member.mirrored != w.convention.mirrored,
                member.entity(),
            )?,
        );
    }
    let listed = out.written(&INTERNAL_NODES).unwrap_or_default();
    let is_listed = |vertex: &&Handle<Vertex>| {
        w.name(**vertex)
            .is_some_and(|name| items(&listed).any(|item| item == name))
    };
    let joints = vertices
        .iter()
        .filter(is_listed)
        .map(|vertex| Ok(chain.closest(w.store.get(*vertex)?.point)))
        .collect::<Result<_>>()?;
    let line = Line {
        kind,
        name: out.written(&NAME).unwrap_or_default().into(),
        surface: String::new(),
        index: 0,
        chain,
        joints,
    };
    w.lines.insert(member.entity(), vec![line]);
    Ok(())
}

fn write_offsets(w: &Writer, out: &mut Out, offsets: Offsets, columns: [&'static Column; 4]) {
    let values = [offsets.start, offsets.end].map(|offset| w.convention.write_offset(offset));
    columns
        .into_iter()
        .zip(values.as_flattened())
        .for_each(|(column, value)| _ = out.number_or_zero(column, *value));
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for member in store.all::<CurveMember>() {
        if member.aspect::<Rib>().is_some() && super::rib::write(w, member)? {
            continue;
        }
        let (mut out, line) = (
            w.row(&CURVE_MEMBERS, member, "B"),
            DefinedCurve::of(store, member)?,
        );
        write_common(w, &mut out, member, LineKind::Beam)?;
        write_orientation(w, &mut out, member, &line);
        if out
            .kept(&TYPE)
            .is_none_or(|word| meaning(CLASSES, &word).unwrap_or_default() != member.class)
        {
            out.form(&TYPE, CLASSES, member.class);
        }
        let (mut placement, mut shift) = (
            w.convention.sided(member.placement),
            varying::write(w, &mut out, member)?,
        );
        if word(PLACEMENTS, &placement).is_none() {
            let own = member
                .section
                .map(|section| store.get(section))
                .transpose()?;
            match own.and_then(|own| own.profile.point(member.placement, member.mirrored)) {
                Some(point) => {
                    shift -= point;
                    w.losses.convert(
                        "a placement point that SAF lacks is written as an eccentricity",
                        member,
                    );
                }
                None => w.losses.lose_behaviour(
                    "this placement point of a section whose shape is not known",
                    member,
                ),
            }
            placement = PlacementPoint::Centroid;
        }
        out.form(&SYSTEM_LINE, PLACEMENTS, placement);
        let offsets = member.aspect::<Offsets>().copied().unwrap_or_default();
        let offsets = Offsets {
            start: offsets.start + shift,
            end: offsets.end + shift,
        };
        let old = offsets.start == offsets.end
            && w.had(&CURVE_MEMBERS, &OLD_EY)
            && !w.had(&CURVE_MEMBERS, &Y_START);
        write_offsets(
            w,
            &mut out,
            offsets,
            if old {
                [&OLD_EY, &OLD_EZ, &OLD_EY, &OLD_EZ]
            } else {
                OFFSETS
            },
        );
        write_offsets(
            w,
            &mut out,
            member
                .aspect::<PhysicalOffsets>()
                .map_or(Offsets::uniform(DVec2::ZERO), |own| own.0),
            BODY_OFFSETS,
        );
        w.push(&CURVE_MEMBERS, Some(member.entity()), out);
    }
    Ok(())
}
