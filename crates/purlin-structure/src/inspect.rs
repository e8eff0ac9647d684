//! What `check` says of members: floating parts, overlaps, and what is missing or implausible.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{
    Bounds, CarriedRow, Curve, Edge, Entity, Finding, JOIN, Result, RowRole, Store, View, codes,
};
use purlin_topology::internal::{Boxes, Region, intersection, listing, signed_area};

use crate::internal::{
    DefinedSurfaceInternals, MaterialInternals, ProfileShapeInternals, SectionPropertiesInternals,
};
use crate::{CurveMember, DefinedSurface, Material, MaterialProfile, Segments, SurfaceMember};

fn or_errors(findings: Result<Vec<Finding>>) -> Vec<Finding> {
    findings.unwrap_or_else(|error| error.into_findings())
}

fn first_point(store: Store<'_>, element: Entity) -> Result<DVec3> {
    store
        .extent(element)?
        .vertices
        .first()
        .map_or(Ok(DVec3::ZERO), |vertex| Ok(store.get(*vertex)?.point))
}

pub(crate) fn floating(store: Store<'_>) -> Vec<Finding> {
    or_errors(crate::parts::parts(store).and_then(|parts| {
        let mut findings = Vec::new();
        for part in parts.iter().filter(|part| part.supports.is_empty()) {
            let names = listing(
                &part
                    .members
                    .iter()
                    .map(|member| store.label(*member))
                    .collect::<Vec<_>>(),
            );
            let finding = Finding::warning(
                codes::FLOATING,
                format!("no support holds the part made of {names}"),
            );
            let finding = part
                .members
                .iter()
                .take(100)
                .fold(finding, |finding, member| finding.about(store, *member));
            findings.push(
                finding
                    .at(first_point(store, part.members[0])?)
                    .hint("connect it to the rest, or support it"),
            );
        }
        let holding: HashSet<&Entity> = parts.iter().flat_map(|part| &part.supports).collect();
        for support in crate::parts::supports(store).filter(|support| !holding.contains(support)) {
            let finding = Finding::warning(
                codes::IDLE_SUPPORT,
                format!("{} holds no member", store.describe(support)),
            );
            findings.push(
                finding
                    .about(store, support)
                    .at(first_point(store, support)?),
            );
        }
        Ok(findings)
    }))
}

fn members_along(edge: View<'_, Edge>) -> impl Iterator<Item = View<'_, CurveMember>> {
    edge.paths()
        .filter_map(move |path| edge.store().cast(path.parent()?))
}

/// Whether a curve runs along another for a little way on both sides of a place.
fn runs_along(curve: &Curve, at: f64, other: &Curve) -> bool {
    let (point, there) = (curve.point_at(at), other.closest(curve.point_at(at)));
    other.point_at(there).distance(point) <= JOIN
        && there.min(other.length() - there) > JOIN.min(0.25 * other.length())
        && other.tangent_at(there).cross(curve.tangent_at(at)).length() < 5e-3
}

pub(crate) fn overlaps(store: Store<'_>) -> Vec<Finding> {
    let (mut findings, mut seen) = (Vec::new(), HashSet::default());
    let mut note = |pair: [Entity; 2], same: bool, at: DVec3| {
        let [a, b] = if store.id(pair[0]) < store.id(pair[1]) {
            pair
        } else {
            [pair[1], pair[0]]
        };
        if a != b && seen.insert([a, b]) {
            let (code, what) = if same {
                (codes::DUPLICATE_MEMBER, "are in the same place")
            } else {
                (codes::OVERLAPPING_MEMBERS, "overlap")
            };
            let finding = Finding::warning(
                code,
                format!("{} and {} {what}", store.label(a), store.label(b)),
            );
            findings.push(
                finding
                    .about(store, a)
                    .about(store, b)
                    .at(at)
                    .hint("stiffness and weight count twice there"),
            );
        }
    };
    let searched =
        overlapping_curves(store, &mut note).and_then(|()| overlapping_surfaces(store, &mut note));
    or_errors(searched.map(|()| findings))
}

fn overlapping_curves(
    store: Store<'_>,
    note: &mut impl FnMut([Entity; 2], bool, DVec3),
) -> Result<()> {
    let edges: Vec<(View<Edge>, Curve)> = store
        .all::<Edge>()
        .map(|edge| Ok((edge, edge.curve()?)))
        .collect::<Result<_>>()?;
    let (boxes, mut found) = (
        Boxes::new(edges.iter().map(|(_, curve)| curve.bounds().grown(JOIN))),
        Vec::new(),
    );
    for (edge, curve) in edges
        .iter()
        .filter(|(edge, _)| members_along(*edge).next().is_some())
    {
        // Where two members overlap, the stretch ends at the end of an Edge of one of them.
        let inset = (3.0 * JOIN).min(0.5 * curve.length());
        for at in [inset, curve.length() - inset] {
            boxes.meeting(Bounds::around([curve.point_at(at)]), &mut found);
            let beside = found
                .iter()
                .map(|other| &edges[*other])
                .filter(|(_, other)| runs_along(curve, at, other));
            for other in beside.flat_map(|(other, _)| members_along(*other)) {
                for member in members_along(*edge).filter(|member| member.id() != other.id()) {
                    let (chain, theirs) = (
                        store.get(member.wire)?.path().chain()?,
                        store.get(other.wire)?.path().chain()?,
                    );
                    let on_theirs = |point: DVec3| {
                        theirs.point_at(theirs.closest(point)).distance(point) <= JOIN
                    };
                    let same = (theirs.length() - chain.length()).abs() <= 2.0 * JOIN
                        && chain
                            .curves()
                            .iter()
                            .all(|c| on_theirs(c.start()) && on_theirs(c.end()));
                    note([member.entity(), other.entity()], same, curve.point_at(at));
                }
            }
        }
    }
    Ok(())
}

fn overlapping_surfaces(
    store: Store<'_>,
    note: &mut impl FnMut([Entity; 2], bool, DVec3),
) -> Result<()> {
    let outlined = |member| {
        let surface = DefinedSurface::of(store, member)?;
        Ok((
            member,
            surface.flat_boundary(&surface.solid_faces())?,
            surface,
        ))
    };
    let all: Vec<(Entity, Vec<Curve>, DefinedSurface)> = store
        .all::<SurfaceMember>()
        .map(Entity::from)
        .map(outlined)
        .collect::<Result<_>>()?;
    let bounds = |(_, own, surface): &(Entity, Vec<Curve>, DefinedSurface)| {
        Bounds::around(own.iter().flat_map(|curve| {
            curve
                .stations()
                .map(|at| surface.plane().lift(curve.point_at(at)))
        }))
        .grown(JOIN)
    };
    let (boxes, mut found) = (Boxes::new(all.iter().map(bounds)), Vec::new());
    for (index, (member, own, surface)) in all.iter().enumerate() {
        boxes.meeting(bounds(&all[index]), &mut found);
        for (other, outline, theirs) in found
            .iter()
            .filter(|other| **other > index)
            .map(|other| &all[*other])
        {
            let alignment = theirs.axes().t().dot(surface.axes().t());
            if alignment.abs() < 0.999 {
                continue;
            }
            let lifted: Vec<Curve> = outline
                .iter()
                .map(|c| theirs.plane().lift_curve(c))
                .collect::<Result<_>>()?;
            let oriented = |curve: &Curve| {
                surface.plane().flatten_curve(&if alignment < 0.0 {
                    curve.reversed()
                } else {
                    curve.clone()
                })
            };
            let flat: Vec<Curve> = lifted.iter().map(oriented).collect();
            let common = Region {
                plane: *surface.plane(),
                boundary: intersection(own, &flat),
            };
            // A strip no wider than the join length is where two meet, not an overlap.
            let (area, margin) = (
                signed_area(&common.boundary),
                JOIN * common.boundary.iter().map(Curve::length).sum::<f64>(),
            );
            if area > margin && theirs.plane().height(common.inner_point()).abs() <= 4.0 * JOIN {
                let same = [own, &flat]
                    .iter()
                    .all(|whole| signed_area(*whole) - area <= margin);
                note([*member, *other], same, common.inner_point());
            }
        }
    }
    Ok(())
}

pub(crate) fn properties(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut warn = |code, element: Entity, what: &str| {
        findings.push(
            Finding::warning(code, format!("{} {what}", store.describe(element)))
                .about(store, element),
        );
    };
    for material in store.all::<Material>() {
        material
            .implausible_values()
            .iter()
            .for_each(|what| warn(codes::IMPLAUSIBLE_VALUE, material.entity(), what));
        for (value, what) in [
            (material.density, "has no density"),
            (material.elastic_modulus, "has no Young's modulus"),
        ] {
            if value.is_none() && store.holders(material).next().is_some() {
                warn(codes::MISSING_PROPERTY, material.entity(), what);
            }
        }
    }
    for section in store.all::<MaterialProfile>() {
        section
            .profile
            .stated
            .implausible_values()
            .iter()
            .for_each(|what| warn(codes::IMPLAUSIBLE_VALUE, section.entity(), what));
        let areas = section.profile.stated.area.zip(
            section
                .profile
                .shape
                .as_ref()
                .and_then(|own| own.plane_properties().area),
        );
        if let Some(ratio) = areas
            .map(|(stated, own)| stated / own)
            .filter(|ratio| !(0.67..1.5).contains(ratio))
        {
            warn(
                codes::IMPLAUSIBLE_VALUE,
                section.entity(),
                &format!(
                    "states {ratio:.3} times the area of its shape, and it is the stated \
                     properties that count"
                ),
            );
        }
        if store.users(section).next().is_some() && section.profile.area().is_none() {
            warn(
                codes::MISSING_PROPERTY,
                section.entity(),
                "has neither a shape nor stated properties",
            );
        } else if store.users(section).next().is_some() && section.material.is_none() {
            warn(codes::MISSING_PROPERTY, section.entity(), "has no material");
        }
    }
    for member in store
        .all::<CurveMember>()
        .filter(|m| m.section.is_none() && m.aspect::<Segments>().is_none())
    {
        warn(codes::MISSING_PROPERTY, member.entity(), "has no section");
    }
    for (member, all) in store
        .all::<CurveMember>()
        .filter_map(|member| Some((member, member.aspect::<Segments>()?)))
    {
        if !all
            .segments
            .iter()
            .all(|segment| segment.is_of_one_material(store))
        {
            warn(
                codes::ASSUMED,
                member.entity(),
                "tapers between sections of two materials, and is of the first",
            );
        }
    }
    for member in store.all::<SurfaceMember>() {
        match &member.body.surface_type {
            None => warn(codes::MISSING_PROPERTY, member.entity(), "has no thickness"),
            Some(surface_type) if surface_type.material().is_none() => {
                warn(codes::MISSING_PROPERTY, member.entity(), "has no material");
            }
            Some(_) => {}
        }
    }
    findings
}

/// Rows of a file that bear load or stiffness and are not in the model. The import said why, but
/// that may be long ago.
pub(crate) fn left_out(store: Store<'_>) -> Vec<Finding> {
    let mut rows: Vec<View<CarriedRow>> = store
        .all()
        .filter(|row: &View<CarriedRow>| row.role == RowRole::Structural)
        .collect();
    rows.sort_by_key(|row| row.value().table.clone());
    let finding = |rows: &[View<CarriedRow>]| {
        let names = listing(&rows.iter().map(|row| store.label(*row)).collect::<Vec<_>>());
        let finding = Finding::warning(
            codes::NOT_MODELLED,
            format!(
                "these rows of {} are carried along, and are not in the model: {names}",
                rows[0].table
            ),
        );
        let hint = format!(
            "to see why, or to have them read again, convert the model to {} and open that; or \
             delete them",
            rows[0].format
        );
        rows.iter()
            .take(100)
            .fold(finding.hint(hint), |finding, row| {
                finding.about(store, *row)
            })
    };
    rows.chunk_by(|a, b| a.table == b.table)
        .map(finding)
        .collect()
}
