//! StructuralCurveMember.

use glam::{DVec2, DVec3};
use purlin_core::{
    Axes, Chain, Entity, Fixities, Fixity, ReleaseAspect, ReleaseAt, Releases, Result, Transaction,
    View, Wire, codes,
};
use purlin_exchange::{Words, meaning, word};
use purlin_structure::internal::{ProfileShapeInternals, default_orientation};
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedCurve, Offsets, PlacementPoint, RigidZones,
    SectionFactors, Segments,
};

use super::{node, storey};
use crate::attributes::*;
use crate::reader::Known;
use crate::row::Row;
use crate::writer::{Draft, Writer};

const CLASSES: Words<CurveMemberClass> = {
    use CurveMemberClass::*;
    &[
        ("Other", Unset),
        ("Beam", Beam),
        ("Column", Column),
        ("Bracing", VerticalBrace),
        ("Bracing", HorizontalBrace),
    ]
};

const LINES: Words<PlacementPoint> = {
    use PlacementPoint::*;
    &[
        ("MiddleMiddle", Centroid),
        ("TopMiddle", MiddleTop),
        ("BottomMiddle", MiddleBottom),
        ("MiddleLeft", LeftMiddle),
        ("MiddleRight", RightMiddle),
        ("TopLeft", LeftTop),
        ("BottomLeft", LeftBottom),
        ("TopRight", RightTop),
        ("BottomRight", RightBottom),
    ]
};

const HELD: Words<Fixity> = &[
    ("NotReleased", Fixity::Fixed),
    ("Released", Fixity::Released),
    ("Fixed", Fixity::Fixed),
    ("Free", Fixity::Released),
];
const ENDS: Words<Fixities> = &[
    ("Fixed", Fixities::FIXED),
    ("Continuous", Fixities::FIXED),
    ("Rigid", Fixities::FIXED),
    ("Pinned", Fixities::HINGED),
    ("Hinged", Fixities::HINGED),
];

/// A vector in a file's local axes along R, S and T, or the other way round.
pub(super) fn local(z_down: bool, vector: DVec3) -> DVec3 {
    if z_down {
        DVec3::new(vector.x, 0.0 - vector.y, 0.0 - vector.z)
    } else {
        vector
    }
}

/// Where z points to the bottom of a beam's section, it points to the top of a column's, which is
/// seen from above. Tekla's self-weight loads, which stop at the faces of columns, show this.
fn as_seen(point: PlacementPoint, z_down: bool, up: DVec3, chain: &Chain) -> PlacementPoint {
    let name = word(LINES, &point)
        .filter(|_| z_down && chain.tangent_at(0.0).cross(up).length() < 1e-3)
        .unwrap_or_default();
    meaning(
        LINES,
        &if name.contains("Top") {
            name.replace("Top", "Bottom")
        } else {
            name.replace("Bottom", "Top")
        },
    )
    .unwrap_or(point)
}

fn read_orientation(known: &Known, row: &Row, up: DVec3, chain: &Chain) -> Result<DVec3> {
    let (x, y, z, along) = (
        row.vector(&AXIS_X)?,
        row.vector(&AXIS_Y)?,
        row.vector(&AXIS_Z)?,
        chain.tangent_at(0.0),
    );
    if x.is_some_and(|x| x != DVec3::ZERO && x.normalize().dot(along) < 0.99)
        && chain.curves()[0].is_line()
    {
        row.assume(
            &AXIS_X,
            "this is not the direction of the nodes, which is taken as local x",
        );
    }
    let z = z
        .and_then(|z| Axes::new(along, z))
        .or_else(|| Axes::new(along, along.cross(y?)));
    Ok(
        z.map(|axes| axes.t() * if known.z_down { -1.0 } else { 1.0 } + 0.0)
            .unwrap_or_else(|| {
                let top = default_orientation(up, &chain.curves()[0]);
                row.assume(
                    &AXIS_Z,
                    format!(
                        "the cells give no direction across the member: the top of the section is \
                         taken to point along {top:.3}"
                    ),
                );
                top
            }),
    )
}

/// One word for the end, or six letters of F for fixed and R for released; and over that, a word
/// for each freedom.
fn read_end(
    row: &Row,
    whole: &'static Attribute,
    each: &'static [Attribute; 6],
) -> Result<Fixities> {
    let letter = |letter: char| {
        [('F', Fixity::Fixed), ('R', Fixity::Released)]
            .into_iter()
            .find(|(own, _)| *own == letter)
            .map(|pair| pair.1)
    };
    let letters = row.text(whole).and_then(|text| {
        text.chars()
            .map(letter)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    });
    let mut held = letters.map_or_else(
        || {
            row.choice(whole, ENDS)
                .map(|end| end.unwrap_or(Fixities::FIXED).to_array())
        },
        Ok,
    )?;
    for (fixity, attribute) in held.iter_mut().zip(each) {
        *fixity = row.choice(attribute, HELD)?.unwrap_or(*fixity);
    }
    Ok(Fixities::from_array(held))
}

/// Zero stands for a factor that is not set.
pub(super) fn read_factors<const N: usize>(
    row: &Row,
    attributes: &'static [Attribute; N],
) -> Result<[f64; N]> {
    for attribute in &WEIGHT_FACTORS {
        if row
            .unless_zero(attribute)
            .is_some_and(|factor| factor != 1.0)
        {
            row.warn(
                attribute,
                codes::NOT_MODELLED,
                "a factor on mass or weight is not modelled, and is carried along",
            );
        }
        row.keep(attribute);
    }
    let mut factors = [1.0; N];
    for (factor, attribute) in factors.iter_mut().zip(attributes) {
        *factor = row
            .number(attribute)?
            .filter(|factor| *factor != 0.0)
            .unwrap_or(1.0);
    }
    Ok(factors)
}

pub(super) fn write_factors(out: &mut Draft, attributes: &'static [Attribute], factors: &[f64]) {
    attributes
        .iter()
        .zip(factors)
        .for_each(|(attribute, factor)| _ = out.number(attribute, *factor).implied(*factor == 1.0));
}

pub(super) fn read(tx: &mut Transaction, known: &Known, row: &Row) -> Result<Entity> {
    let wire =
        node::read_path(tx, known, row, &SEGMENTS).and_then(|edges| tx.add(Wire::new(edges)))?;
    let (chain, up) = (
        tx.get(wire)?.path().chain()?,
        tx.store().structure()?.up.vector(),
    );
    if chain.length() <= purlin_core::SAME_POINT {
        return Err(row.bad(&NODES, "gives a member of no length").into());
    }
    let mut member = CurveMember::new(wire, read_orientation(known, row, up, &chain)?);
    member.section = row.spare(&SECTION, known.optional(row, &SECTION));
    member.class = match row.class(&CURVE_TYPE, CLASSES) {
        CurveMemberClass::VerticalBrace if chain.tangent_at(0.0).dot(up).abs() < 0.1 => {
            CurveMemberClass::HorizontalBrace
        }
        class => class,
    };
    member.placement = as_seen(
        row.choice(&SYSTEM_LINE, LINES)?.unwrap_or_default(),
        known.z_down,
        up,
        &chain,
    );
    let is_curved =
        row.unless_zero(&RADIUS).is_some() || !chain.curves().iter().all(|curve| curve.is_line());
    row.value(&LENGTH);
    if is_curved
        && row
            .unless_zero(&LENGTH)
            .is_some_and(|length| (length / chain.length() - 1.0).abs() > 0.01)
    {
        row.assume(
            &LENGTH,
            format!(
                "the nodes and segments give {:.3} m, and they count",
                chain.length()
            ),
        );
    }
    let member = tx.add(member)?.entity();

    let offset = |[x, y, z]: [&'static Attribute; 3]| {
        Ok::<_, purlin_core::Error>(local(
            known.z_down,
            DVec3::new(
                row.number_or_zero(x)?,
                row.number_or_zero(y)?,
                row.number_or_zero(z)?,
            ),
        ))
    };
    let (start, end) = (
        offset([&BEGIN_X, &BEGIN_Y, &BEGIN_Z])?,
        offset([&END_X, &END_Y, &END_Z])?,
    );
    let offsets = Offsets {
        start: DVec2::new(start.y, start.z),
        end: DVec2::new(end.y, end.z),
    };
    (offsets != Offsets::default())
        .then(|| tx.set(member, offsets))
        .transpose()?;
    if start.x != 0.0 || end.x != 0.0 {
        if start.x < 0.0 || end.x > 0.0 {
            row.assume(
                if start.x < 0.0 { &BEGIN_X } else { &END_X },
                "this offset is taken to point into the member, and to be a rigid zone",
            );
        }
        tx.set(
            member,
            RigidZones {
                start: start.x.abs() / chain.length(),
                end: end.x.abs() / chain.length(),
            },
        )?;
    }
    let ends = [
        (
            ReleaseAt::Start,
            read_end(row, &FIXITY_START, &START_FIXITIES)?,
        ),
        (ReleaseAt::End, read_end(row, &FIXITY_END, &END_FIXITIES)?),
    ];
    let releases: Releases = ends
        .into_iter()
        .filter(|(_, held)| *held != Fixities::FIXED)
        .map(|(at, held)| ReleaseAspect::new(at, held))
        .collect();
    (!releases.0.is_empty())
        .then(|| tx.set(member, releases))
        .transpose()?;
    let factors = SectionFactors::from_array(read_factors(row, &SECTION_FACTORS)?);
    (factors != SectionFactors::default())
        .then(|| tx.set(member, factors))
        .transpose()?;
    storey::assign(tx, known, row, member).map(|()| member)
}

fn write_releases(w: &mut Writer, out: &mut Draft, member: View<'_, CurveMember>) {
    let releases = member
        .aspect::<Releases>()
        .map_or(&[][..], |releases| &releases.0);
    if releases
        .iter()
        .any(|release| !matches!(release.at, ReleaseAt::Start | ReleaseAt::End))
    {
        w.losses
            .lose_behaviour("a release along a member or between its ends", member);
    }
    for (at, whole, each) in [
        (ReleaseAt::Start, &FIXITY_START, &START_FIXITIES),
        (ReleaseAt::End, &FIXITY_END, &END_FIXITIES),
    ] {
        let held = releases
            .iter()
            .find(|release| release.at == at)
            .map_or(Fixities::FIXED, |release| release.fixities)
            .to_array();
        if held.iter().any(|fixity| word(HELD, fixity).is_none()) {
            w.losses.lose_behaviour(
                "a spring or a nonlinear law in a release, which is written as fixed",
                member,
            );
        }
        let held = held.map(|fixity| {
            if fixity == Fixity::Released {
                fixity
            } else {
                Fixity::Fixed
            }
        });
        let letters: String = held
            .iter()
            .map(|fixity| if *fixity == Fixity::Fixed { 'F' } else { 'R' })
            .collect();
        if w.form.layout == crate::document::Layout::Tables {
            each.iter()
                .zip(held)
                .for_each(|(attribute, fixity)| _ = out.choice(attribute, HELD, fixity));
        } else {
            out.set(
                whole,
                word(ENDS, &Fixities::from_array(held)).map_or(letters, Into::into),
            )
            .implied(held == [Fixity::Fixed; 6]);
        }
    }
}

/// The system line, and the offset that makes up for it where XMI lacks the placement point.
fn system_line(w: &mut Writer, member: View<'_, CurveMember>) -> (PlacementPoint, DVec2) {
    let profile = member
        .section
        .and_then(|section| w.store.get(section).ok())
        .map(|section| &section.value().profile);
    let place = |point| profile?.point(point, member.mirrored);
    // A shape that is not written has no points but its centroid.
    let is_shapeless = profile
        .and_then(|own| own.shape.as_ref())
        .is_some_and(|own| super::shapes::spell(own).is_none());
    let is_held = |point: &PlacementPoint| !is_shapeless || *point == PlacementPoint::Centroid;
    let points = LINES.iter().map(|(_, point)| *point);
    let alike = |point: &PlacementPoint| {
        *point == member.placement
            || place(*point)
                .zip(place(member.placement))
                .is_some_and(|(a, b)| a.distance(b) < 1e-9)
    };
    match (
        word(LINES, &member.placement)
            .map(|_| member.placement)
            .into_iter()
            .chain(points.filter(alike))
            .find(is_held),
        place(member.placement),
    ) {
        (Some(point), _) => return (point, DVec2::ZERO),
        (None, Some(_)) => w.losses.convert(
            "a placement point that XMI lacks is written as an offset",
            member,
        ),
        (None, None) => w.losses.lose_behaviour(
            "this placement point of a section whose shape is not known",
            member,
        ),
    }
    (
        PlacementPoint::Centroid,
        DVec2::ZERO - place(member.placement).unwrap_or_default(),
    )
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let (store, z_down, up) = (w.store, w.form.z_down, w.store.structure()?.up.vector());
    for member in store.all::<CurveMember>() {
        let (mut out, line) = (w.draft(&CURVES), DefinedCurve::of(store, member)?);
        let section = member.section.or(member
            .aspect::<Segments>()
            .and_then(|all| Some(all.segments.first()?.sections[0])));
        out.set(&SECTION, section.and_then(|section| w.key(section)))
            .choice(&CURVE_TYPE, CLASSES, member.class);
        storey::write_assignment(w, &mut out, member.entity());
        node::write_path(w, &mut out, &store.get(member.wire)?.edges, &SEGMENTS)?;
        let (axes, (placement, shift)) = (line.axes_at(0.0), system_line(w, member));
        out.choice(
            &SYSTEM_LINE,
            LINES,
            as_seen(placement, z_down, up, &line.chain),
        )
        .number(&LENGTH, line.length());
        for (attribute, axis) in [&AXIS_X, &AXIS_Y, &AXIS_Z].into_iter().zip(DVec3::AXES) {
            out.direction(attribute, axes.to_global(local(z_down, axis)));
        }
        let (offsets, zones) = (
            member.aspect::<Offsets>().copied().unwrap_or_default(),
            member.aspect::<RigidZones>().copied().unwrap_or_default(),
        );
        for (attributes, along, across) in [
            ([&BEGIN_X, &BEGIN_Y, &BEGIN_Z], zones.start, offsets.start),
            ([&END_X, &END_Y, &END_Z], -zones.end, offsets.end),
        ] {
            let offset = local(
                z_down,
                DVec3::new(
                    along * line.length(),
                    across.x + shift.x,
                    across.y + shift.y,
                ),
            );
            attributes
                .into_iter()
                .zip(offset.to_array())
                .for_each(|(attribute, part)| _ = out.number(attribute, part));
        }
        write_releases(w, &mut out, member);
        write_factors(
            &mut out,
            &SECTION_FACTORS,
            &member
                .aspect::<SectionFactors>()
                .copied()
                .unwrap_or_default()
                .to_array(),
        );
        if word(CLASSES, &member.class).is_none() {
            w.losses.lose("this class of member", member);
        }
        if member.mirrored
            && line.section_at(0.0).is_some_and(|section| {
                section
                    .profile
                    .shape
                    .is_some_and(|shape| !shape.is_symmetric())
            })
        {
            w.losses
                .lose_behaviour("the mirroring of a section that is not symmetric", member);
        }
        w.push(out, member.entity(), "B");
    }
    Ok(())
}
