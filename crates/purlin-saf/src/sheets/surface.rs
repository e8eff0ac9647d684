//! StructuralSurfaceMember, and the load panels of StructuralSurfaceActionDistribution.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Axes, Cell, Curve, Entity, Finding, Handle, OrientedEdgeAspect, Result, Sheet, Transaction,
    Vertex, View, codes,
};
use purlin_exchange::{Words, items, meaning, number, plain_thickness, same_word, word};
use purlin_loads::BendingBehavior;
use purlin_structure::internal::{PlacementSurfaceInternals, default_r_axis};
use purlin_structure::{
    Body, DefinedSurface, LoadPanel, PanelBearing, PanelSpan, PlacementSurface, SurfaceMember,
    SurfaceMemberClass, SurfaceType,
};
use purlin_topology::TopologyEdits;
use purlin_topology::internal::{Plane, Region, outline, signed_area};

use super::geometry::{Drawn, Written, named_node, write_internal, write_path};
use super::line::{Line, LineKind};
use super::{node, region};
use crate::book::out::Out;
use crate::book::row::Row;
use crate::columns::*;
use crate::convention::{saf_normal, sin_cos};
use crate::reader::Known;
use crate::writer::Writer;

const CLASSES: Words<SurfaceMemberClass> = {
    use SurfaceMemberClass::*;
    &[
        ("Plate", Slab),
        ("Wall", Wall),
        ("Cladding", Cladding),
        ("Footing", Footing),
        ("SpreadFooting", SpreadFooting),
        ("PileCap", PileCap),
        ("Slab", Slab),
    ]
};

pub(super) const LEVELS: Words<PlacementSurface> = &[
    ("Centre", PlacementSurface::Middle),
    ("Top", PlacementSurface::Top),
    ("Bottom", PlacementSurface::Bottom),
    ("Center", PlacementSurface::Middle),
];

#[derive(Clone, Copy, PartialEq)]
enum Lcs {
    X,
    Y,
    Tilt,
}

const LCS_KINDS: Words<Lcs> = &[
    ("x by vector", Lcs::X),
    ("y by vector", Lcs::Y),
    ("Tilt of vector defined by point", Lcs::Tilt),
];

#[derive(Clone, Copy, PartialEq)]
enum Varies {
    Not,
    Global(DVec3),
    Local(DVec3),
    Freely,
    Radially,
}

const THICKNESSES: Words<Varies> = &[
    ("Constant", Varies::Not),
    ("Variable in global X", Varies::Global(DVec3::X)),
    ("Variable in global Y", Varies::Global(DVec3::Y)),
    ("Variable in global Z", Varies::Global(DVec3::Z)),
    ("Variable in local X", Varies::Local(DVec3::X)),
    ("Variable in local Y", Varies::Local(DVec3::Y)),
    ("Variable in direction XY", Varies::Freely),
    ("Variable radially", Varies::Radially),
];

const BEARINGS: Words<PanelBearing> = &[
    ("Beams and edges", PanelBearing::MembersAndEdges),
    ("Nodes", PanelBearing::Vertices),
    ("Edges", PanelBearing::Edges),
];
/// "One way - X" loads the members that run along x, so the panel spans along y.
const SPANS: Words<PanelSpan> = &[
    ("Two way", PanelSpan::TwoWay),
    ("One way - X", PanelSpan::AlongS),
    ("One way - Y", PanelSpan::AlongR),
];

/// The file's axes of a surface: x is R, and z is the normal that SAF gives the plane.
pub(super) fn local_axes(surface: &DefinedSurface) -> Axes {
    Axes::new(surface.axes().r(), saf_normal(surface.axes().t())).unwrap_or_default()
}

/// 1 if the file's z is the surface's T, and -1 if it is the opposite.
pub(super) fn facing(surface: &DefinedSurface) -> f64 {
    local_axes(surface).t().dot(surface.axes().t()).round()
}

pub(super) fn flipped(level: PlacementSurface, facing: f64) -> PlacementSurface {
    let all = [
        PlacementSurface::Top,
        PlacementSurface::Middle,
        PlacementSurface::Bottom,
    ];
    all.into_iter()
        .find(|other| other.level() == level.level() * facing)
        .unwrap_or(level)
}

/// The local x. A tilt turns with each place, and is taken at the middle. `None` if the cells give
/// no direction.
fn r_axis(sides: &[Curve], z: DVec3, kind: Lcs, given: DVec3, rotation: f64) -> Option<DVec3> {
    let middle = sides
        .iter()
        .map(|side| side.middle() - sides[0].start())
        .sum::<DVec3>()
        / sides.len() as f64
        + sides[0].start();
    let toward = Axes::new(
        z,
        if kind == Lcs::Tilt {
            given - middle
        } else {
            given
        },
    )?
    .t();
    let (x, (sin, cos)) = (
        if kind == Lcs::Y {
            toward.cross(z)
        } else {
            toward
        },
        sin_cos(rotation),
    );
    Some(x * cos + z.cross(x) * sin + 0.0)
}

/// Reads the outline and the axes, and returns a Sheet of one Face with the plane that places on it
/// are measured in.
fn read_sheet(
    tx: &mut Transaction,
    known: &Known,
    row: &Row,
) -> Result<(Handle<Sheet>, Plane, Vec<Curve>)> {
    let drawn = Drawn::read(tx, known, row, &EDGES)?;
    let (sides, curved) = (
        drawn.curves(),
        row.peek(&SHAPE)
            .is_some_and(|shape| same_word(&shape, "Curved")),
    );
    let face = drawn.edges(tx).and_then(|edges| tx.add_face(&edges))?;
    let own = tx.get(face)?.normal()?;
    let sheet = tx.add(Sheet::new([purlin_core::OrientedFaceAspect {
        face,
        forward: saf_normal(own).dot(own) > 0.0,
    }]))?;
    let (z, origin) = (saf_normal(own), sides[0].start());
    let flat = Region::bounded_by(&sides).is_some()
        && sides
            .iter()
            .map(|side| side.extent(origin, z))
            .all(|(low, high)| high.max(-low) <= 2.0 * purlin_core::JOIN);
    if !flat
        && (curved
            || row
                .peek(&TYPE)
                .is_some_and(|kind| same_word(&kind, "Shell")))
    {
        return Err(row
            .at(
                &SHAPE,
                Finding::warning(codes::NOT_MODELLED, "curved shells are not modelled"),
            )
            .into());
    }
    let coarse = [z.z, z.x, z.y].into_iter().find(|part| part.abs() > 0.02);
    if coarse.is_some_and(|part| part < 0.0)
        || [z.z, z.x, z.y]
            .into_iter()
            .find(|part| part.abs() > 1e-6)
            .is_some_and(|part| part < 0.0)
    {
        row.assume(
            &NODES,
            format!(
                "the surface is only just askew, which decides its local z: that is taken along \
                 {z:.3}"
            ),
        );
    }
    let given = DVec3::new(
        row.number_or_zero(&X)?,
        row.number_or_zero(&Y)?,
        row.number_or_zero(&Z)?,
    );
    let (rotation, kind) = (
        row.number_or_zero(&LCS_ROTATION)?,
        row.choice(&LCS_TYPE, LCS_KINDS).ok().flatten(),
    );
    let x = kind.and_then(|kind| r_axis(&sides, z, kind, given, rotation));
    if kind.is_some() && (kind != Some(Lcs::X) || rotation != 0.0 || x != Some(given)) {
        [&LCS_TYPE, &LCS_ROTATION, &X, &Y, &Z]
            .into_iter()
            .for_each(|column| row.keep(column));
    }
    if kind == Some(Lcs::Tilt) && x.is_some() {
        row.note(row.at(
            &LCS_TYPE,
            Finding::info(
                codes::ASSUMED,
                "axes that turn towards a point are taken everywhere as they are at the middle",
            ),
        ));
    }
    let x = x.unwrap_or_else(|| {
        let x = fallback(tx.store(), &sides, z, rotation);
        row.assume(
            &LCS_TYPE,
            format!("the cells give no direction in the plane, so x is taken along {x:.3}"),
        );
        x
    });
    row.derived(
        &AREA,
        Cell::Number(
            Region::bounded_by(&sides).map_or(0.0, |region| signed_area(&region.boundary)),
        ),
    );
    Ok((
        sheet,
        Plane {
            origin,
            axes: Axes::new(x, z).unwrap_or_default(),
        },
        sides,
    ))
}

fn fallback(store: purlin_core::Store<'_>, sides: &[Curve], z: DVec3, rotation: f64) -> DVec3 {
    let up = store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector());
    r_axis(sides, z, Lcs::X, default_r_axis(up, z), rotation).unwrap_or(DVec3::X)
}

/// A varying thickness from the places and values of its nodes.
fn varying(
    varies: Varies,
    given: &[(DVec2, f64)],
    axes: Axes,
    material: Option<Handle<purlin_structure::Material>>,
) -> Option<SurfaceType> {
    let along = |direction: DVec3, [a, b]: [(DVec2, f64); 2]| {
        let level = direction.truncate().try_normalize()?.perp();
        Some(SurfaceType::Tapered {
            points: [a, b, (a.0 + level, a.1)],
            material,
        })
    };
    match (varies, given) {
        (Varies::Global(direction), &[a, b]) => along(axes.to_local(direction), [a, b]),
        (Varies::Local(direction), &[a, b]) => along(direction, [a, b]),
        (Varies::Freely, &[a, b, c]) => Some(SurfaceType::Tapered {
            points: [a, b, c],
            material,
        }),
        (Varies::Radially, &[a, b]) => Some(SurfaceType::Radial {
            points: [a, b],
            material,
        }),
        _ => None,
    }
}

/// The cells Material and Thickness. If the thickness cannot be read, the surface has none, and
/// both are carried along.
pub(super) fn read_type(
    tx: &Transaction,
    known: &Known,
    row: &Row,
    plane: &Plane,
) -> Option<SurfaceType> {
    let material = row.wanted(&MATERIAL, || known.one(row, &MATERIAL));
    let read = || {
        let made_of = match row.form(&THICKNESS_TYPE, THICKNESSES)? {
            Varies::Not => SurfaceType::Simple {
                thickness: row.need_number(&THICKNESS)?,
                material,
            },
            varies => {
                let wrong = || {
                    row.bad(
                        &THICKNESS,
                        "must be two or three nodes with their thicknesses, as in N1:200; N2:250",
                    )
                };
                let at_node = |item: &str| {
                    let (name, value) = item.rsplit_once(':').ok_or_else(wrong)?;
                    let node = known.node(tx, row, &NODES, name.trim())?;
                    Ok((
                        plane.flatten(tx.get(node)?.point).truncate(),
                        row.parse(&THICKNESS, value)?,
                    ))
                };
                let given: Vec<_> = items(&row.need(&THICKNESS, row.peek(&THICKNESS))?)
                    .map(at_node)
                    .collect::<Result<_>>()?;
                varying(varies, &given, plane.axes, material).ok_or_else(wrong)?
            }
        };
        made_of
            .validate()
            .map(|()| made_of)
            .map_err(|error| error.map(|finding| row.at(&THICKNESS, finding)))
    };
    let made_of = row.wanted(&THICKNESS, read);
    if made_of.is_none() {
        [&MATERIAL, &THICKNESS_TYPE]
            .into_iter()
            .for_each(|column| row.keep(column));
    }
    made_of
}

pub(super) fn read(tx: &mut Transaction, known: &mut Known, row: &Row) -> Result<Option<Entity>> {
    let (sheet, plane, sides) = read_sheet(tx, known, row)?;
    let mut member = SurfaceMember::new(sheet, plane.origin, plane.axes.r());
    member.class = row
        .peek(&TYPE)
        .and_then(|word| meaning(CLASSES, &word))
        .unwrap_or_default();
    if row.peek(&TYPE).as_deref() == word(CLASSES, &member.class) {
        row.text(&TYPE);
    }
    member.body.surface_type = read_type(tx, known, row, &plane);
    member.body.placement = row.choice(&SYSTEM_PLANE, LEVELS)?.unwrap_or_default();
    let (old, new) = (row.number(&OLD_EZ)?, row.number(&ANALYSIS_EZ)?);
    member.body.offset = new.or(old).unwrap_or(0.0);
    row.derived(&SHAPE, Cell::Text("Flat".into()));
    let member = tx.add(member)?;
    match row.peek(&BEHAVIOR).as_deref() {
        Some(word) if same_word(word, "Membrane") => tx.set(member, BendingBehavior::Membrane)?,
        Some(word) if !same_word(word, "Isotropic") => row.note(row.at(
            &BEHAVIOR,
            Finding::warning(
                codes::NOT_MODELLED,
                format!("the behaviour {word} is not modelled, and is carried along"),
            ),
        )),
        _ => {}
    }
    if row
        .peek(&BEHAVIOR)
        .is_some_and(|word| same_word(&word, "Membrane") || same_word(&word, "Isotropic"))
    {
        row.text(&BEHAVIOR);
    }
    node::defer_internal(tx, known, row, member.entity());
    known.sides.insert(member.entity(), sides);
    Ok(Some(member.entity()))
}

pub(super) fn read_panel(
    tx: &mut Transaction,
    known: &mut Known,
    row: &Row,
) -> Result<Option<Entity>> {
    let (sheet, plane, _) = read_sheet(tx, known, row)?;
    let mut panel = LoadPanel::new(sheet, plane.origin, plane.axes.r());
    (panel.bearing, panel.span) = (
        row.need_choice(&TYPE, BEARINGS)?,
        row.need_choice(&DISTRIBUTION_TO, SPANS)?,
    );
    panel.members = known.list(row, &APPLIED_TO)?;
    Ok(Some(tx.add(panel)?.entity()))
}

/// Ribs refer to surfaces before those are written.
pub(super) fn name_all(w: &mut Writer) {
    w.store
        .all::<SurfaceMember>()
        .for_each(|member| drop(w.name_in(&SURFACE_MEMBERS, member, "S")));
}

/// Writes the outline and the axes, and returns the outline and the holes.
fn write_sheet(
    w: &mut Writer,
    out: &mut Out,
    surface: &DefinedSurface,
) -> Result<(Written, Vec<Vec<OrientedEdgeAspect>>)> {
    let mut cycles = outline(w.store, &surface.sheet.faces)?.into_iter();
    let written = write_path(w, out, &cycles.next().unwrap_or_default(), &EDGES)?;
    let (local, rotation) = (
        local_axes(surface),
        out.kept_number(&LCS_ROTATION).unwrap_or(0.0),
    );
    let given = DVec3::from(XYZ.map(|column| out.kept_number(column).unwrap_or(0.0)));
    let as_read = |kind| {
        r_axis(&written.sides, local.t(), kind, given, rotation)
            .unwrap_or_else(|| fallback(w.store, &written.sides, local.t(), rotation))
    };
    if !out
        .kept_choice(&LCS_TYPE, LCS_KINDS)
        .is_some_and(|kind| as_read(kind).distance(local.r()) < 1e-9)
    {
        out.choice(&LCS_TYPE, LCS_KINDS, Lcs::X)
            .number(&LCS_ROTATION, 0.0);
        XYZ.into_iter()
            .zip(local.r().to_array())
            .for_each(|(column, part)| _ = out.plain(column, part + 0.0));
    }
    Ok((written, cycles.collect()))
}

pub(super) fn write_area(out: &mut Out, sides: &[Curve]) {
    out.derived(
        &AREA,
        Cell::Number(Region::bounded_by(sides).map_or(0.0, |region| signed_area(&region.boundary))),
    );
}

fn write_body(
    w: &mut Writer,
    out: &mut Out,
    member: View<'_, SurfaceMember>,
    surface: &DefinedSurface,
    corners: &[Handle<Vertex>],
) -> Result<()> {
    let (
        Body {
            surface_type,
            placement,
            offset,
            ..
        },
        facing,
    ) = (&member.body, facing(surface));
    out.form(&SYSTEM_PLANE, LEVELS, flipped(*placement, facing));
    let old = w.had(&SURFACE_MEMBERS, &OLD_EZ) && !w.had(&SURFACE_MEMBERS, &ANALYSIS_EZ);
    out.number_or_zero(if old { &OLD_EZ } else { &ANALYSIS_EZ }, offset * facing);
    out.kept_number(&BODY_EZ)
        .filter(|_| facing < 0.0)
        .into_iter()
        .for_each(|own| _ = out.number(&BODY_EZ, 0.0 - own));
    let Some(made_of) = surface_type else {
        return Ok(());
    };
    made_of
        .material()
        .and_then(|material| w.name(material))
        .into_iter()
        .for_each(|name| _ = out.text(&MATERIAL, name));
    let place_of = |node: Handle<Vertex>| Some(surface.place_of(w.store.get(node).ok()?.point));
    let as_read = || {
        let at_node = |item: &str| {
            let (name, value) = item.rsplit_once(':')?;
            Some((
                place_of(named_node(w, name.trim())?)?,
                THICKNESS.unit.to_si(number::parse(value).ok()?, w.imperial),
            ))
        };
        let given: Vec<_> = items(&out.kept(&THICKNESS)?)
            .map(at_node)
            .collect::<Option<_>>()?;
        varying(
            out.kept_choice(&THICKNESS_TYPE, THICKNESSES)?,
            &given,
            surface.axes(),
            None,
        )
    };
    let places: Vec<(Handle<Vertex>, DVec2)> = corners
        .iter()
        .filter_map(|node| Some((*node, place_of(*node)?)))
        .collect();
    let probes = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_ONE];
    let (varies, points) = match made_of {
        _ if as_read().is_some_and(|read| {
            probes
                .iter()
                .all(|at| (read.thickness_at(*at) - made_of.thickness_at(*at)).abs() < 1e-9)
        }) =>
        {
            return Ok(());
        }
        SurfaceType::Radial { points, .. } => {
            (Varies::Radially, points.map(|(place, _)| place).to_vec())
        }
        SurfaceType::Tapered { points, .. } => {
            (Varies::Freely, points.map(|(place, _)| place).to_vec())
        }
        _ => {
            let thickness = plain_thickness(&mut w.losses, made_of, DVec2::ZERO, member.entity());
            out.form(&THICKNESS_TYPE, THICKNESSES, Varies::Not)
                .number(&THICKNESS, thickness);
            return Ok(());
        }
    };
    // SAF wants nodes of the surface itself, and for a plane any three that are not on a line will
    // do.
    let spread = |c: &&(Handle<Vertex>, DVec2)| {
        (places[1].1 - places[0].1)
            .perp_dot(c.1 - places[0].1)
            .abs()
    };
    let third = places
        .iter()
        .skip(2)
        .max_by(|a, b| spread(a).total_cmp(&spread(b)))
        .filter(|c| varies == Varies::Freely && spread(c) > 1e-3);
    let mut items = Vec::new();
    for place in third.map_or(points, |third| vec![places[0].1, places[1].1, third.1]) {
        let name = match places
            .iter()
            .find(|(_, other)| other.distance(place) < 1e-9)
        {
            Some((node, _)) => node::name_of(w, *node)?,
            None => w.extra_node(surface.point_at(place)),
        };
        items.push(format!(
            "{name}:{}",
            out.item(&THICKNESS, made_of.thickness_at(place))
        ));
    }
    out.form(&THICKNESS_TYPE, THICKNESSES, varies)
        .text(&THICKNESS, items.join(";"));
    Ok(())
}

pub(super) fn write(w: &mut Writer) -> Result<()> {
    let store = w.store;
    for member in store.all::<SurfaceMember>() {
        let (mut out, surface) = (
            w.row(&SURFACE_MEMBERS, member, "S"),
            DefinedSurface::of(store, member)?,
        );
        let (written, holes) = write_sheet(w, &mut out, &surface)?;
        write_area(&mut out, &written.sides);
        write_body(w, &mut out, member, &surface, &written.nodes)?;
        if out
            .kept(&TYPE)
            .is_none_or(|word| meaning(CLASSES, &word).unwrap_or_default() != member.class)
        {
            out.choice(&TYPE, CLASSES, member.class);
        }
        out.derived(&SHAPE, Cell::Text("Flat".into()))
            .default(&BEHAVIOR, Cell::Text("Isotropic".into()));
        if member.aspect() == Some(&BendingBehavior::Membrane) {
            out.text(&BEHAVIOR, "Membrane");
        }
        if facing(&surface) < 0.0 {
            w.losses.convert(
                "SAF turns a surface's z upwards, so its top, eccentricity and local loads are \
                 written from the other side",
                member,
            );
        }
        let name = out.written(&NAME).unwrap_or_default().into_owned();
        w.lines.insert(
            member.entity(),
            Line::all(LineKind::Edge, &name, &name, &written.sides),
        );
        let (named, extent) = (
            region::write(w, member, &surface, &holes, written.nodes)?,
            store.extent(member.sheet)?,
        );
        write_internal(
            w,
            &mut out,
            extent
                .vertices
                .iter()
                .copied()
                .filter(|vertex| !named.contains(vertex)),
            |vertex| extent.contains(vertex),
        );
        w.push(&SURFACE_MEMBERS, Some(member.entity()), out);
    }
    for panel in store.all::<LoadPanel>() {
        let mut out = w.row(&PANELS, panel, "FL");
        if !write_sheet(w, &mut out, &DefinedSurface::of(store, panel)?)?
            .1
            .is_empty()
        {
            w.losses.lose_behaviour("a hole in a load panel", panel);
        }
        out.choice(&TYPE, BEARINGS, panel.bearing)
            .choice(&DISTRIBUTION_TO, SPANS, panel.span);
        let members: Vec<String> = panel
            .members
            .iter()
            .filter_map(|member| w.name(*member))
            .collect();
        out.text(&APPLIED_TO, members.join(";"))
            .implied(members.is_empty());
        w.push(&PANELS, Some(panel.entity()), out);
    }
    Ok(())
}
