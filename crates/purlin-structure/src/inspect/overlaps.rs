//! Members that lie along or over each other, so that their stiffness and weight count twice.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Bounds, Curve, Edge, Entity, Finding, JOIN, Result, Store, View, codes};
use purlin_topology::internal::{Boxes, Region, end_along, intersection, signed_area};

use crate::curve_member::CurveMember;
use crate::defined_surface::{DefinedSurface, DefinedSurfaceInternals};
use crate::surface_member::SurfaceMember;

/// `end_along` looks no further than this from the end of an Edge, in metres.
const END_REACH: f64 = 3.0 * JOIN;

/// Members that meet at an angle and share an Edge shorter than this, in metres, have an untidy
/// joint and no overlap.
const SHORT_EDGE: f64 = 10.0 * JOIN;

/// Two directions are parallel if the cosine between them is at least this, either way: an
/// angle of about 2.6°.
const PARALLEL_COSINE: f64 = 0.999;
/// Parallel surfaces that are no farther apart than this, in metres, are in one plane.
const SAME_PLANE: f64 = 4.0 * JOIN;

/// Where and how two members overlap.
struct Overlap {
    /// A point of the model that both have.
    at: DVec3,
    /// Whether each covers the whole of the other.
    is_duplicate: bool,
}

/// The warnings so far, at most one for each pair of members.
struct Report<'w> {
    store: Store<'w>,
    findings: Vec<Finding>,
    /// The pairs that have a warning, each in order of id.
    reported: HashSet<[Entity; 2]>,
}

impl Report<'_> {
    /// Adds a warning about two different members, unless they have one already.
    fn add(&mut self, [first, second]: [Entity; 2], overlap: Overlap) {
        let store = self.store;
        let [a, b] = if store.id(first) < store.id(second) {
            [first, second]
        } else {
            [second, first]
        };
        if a == b || !self.reported.insert([a, b]) {
            return;
        }
        let both = format!("{} and {}", store.label(a), store.label(b));
        let finding = if overlap.is_duplicate {
            Finding::warning(
                codes::DUPLICATE_MEMBER,
                format!("{both} are in the same place"),
            )
        } else {
            Finding::warning(codes::OVERLAPPING_MEMBERS, format!("{both} overlap"))
        };
        let finding = finding.about(store, a).about(store, b).at(overlap.at);
        self.findings
            .push(finding.hint("stiffness and weight count twice there"));
    }
}

/// A warning for each pair of curve members that overlap, and then for each pair of surface
/// members. If the search fails, its errors come instead.
pub(crate) fn overlaps(store: Store<'_>) -> Vec<Finding> {
    let curve_members: Vec<View<CurveMember>> = store.all().collect();
    let surface_members: Vec<View<SurfaceMember>> = store.all().collect();
    search(store, &curve_members, &surface_members).unwrap_or_else(|error| error.into_findings())
}

/// The warnings of [`overlaps`] among some members only. There are none if the search fails, since
/// the rules then say why.
pub(crate) fn overlaps_among(store: Store<'_>, members: &[Entity]) -> Vec<Finding> {
    let curve_members: Vec<_> = members
        .iter()
        .filter_map(|member| store.cast(*member))
        .collect();
    let surface_members: Vec<_> = members
        .iter()
        .filter_map(|member| store.cast(*member))
        .collect();
    search(store, &curve_members, &surface_members).unwrap_or_default()
}

/// The warnings about these members, or the error that stopped the search.
fn search<'w>(
    store: Store<'w>,
    curve_members: &[View<'w, CurveMember>],
    surface_members: &[View<'w, SurfaceMember>],
) -> Result<Vec<Finding>> {
    let mut report = Report {
        store,
        findings: Vec::new(),
        reported: HashSet::default(),
    };
    search_curve_members(curve_members, &mut report)?;
    search_surface_members(surface_members, &mut report)?;
    Ok(report.findings)
}

/// Reports the curve members that overlap. A stretch that two members have in common ends at the
/// end of an Edge of one of them, so it is enough to look just inside both ends of every Edge.
fn search_curve_members<'w>(
    members: &[View<'w, CurveMember>],
    report: &mut Report<'w>,
) -> Result<()> {
    let store = report.store;
    let mut edges: Vec<(View<Edge>, Curve)> = Vec::new();
    for member in members {
        for used in &store.get(member.wire)?.edges {
            let edge = store.get(used.edge)?;
            edges.push((edge, edge.curve()?));
        }
    }
    let boxes = Boxes::new(edges.iter().map(|(_, curve)| curve.bounds().grown(JOIN)));
    let mut nearby = Vec::new();
    for (edge, curve) in &edges {
        for end in [curve.start(), curve.end()] {
            // This finds the Edge itself too, which two members may share.
            boxes.meeting(Bounds::around([end]).grown(END_REACH), &mut nearby);
            for &index in &nearby {
                let (other_edge, other_curve) = &edges[index];
                if let Some(point) = end_along(curve, other_curve) {
                    report_members_of(*edge, *other_edge, point, report)?;
                }
            }
        }
    }
    Ok(())
}

/// The curve members that own a Wire along an Edge. The Loops of Faces, and the Wires of other
/// elements, are left out.
fn members_along(edge: View<'_, Edge>) -> impl Iterator<Item = View<'_, CurveMember>> {
    edge.paths()
        .filter_map(move |path| edge.store().cast(path.parent()?))
}

/// Reports each member along one Edge with each other member along another, where the two Edges
/// run together at a point.
fn report_members_of(
    edge: View<'_, Edge>,
    other_edge: View<'_, Edge>,
    at: DVec3,
    report: &mut Report<'_>,
) -> Result<()> {
    for other in members_along(other_edge) {
        for member in members_along(edge).filter(|member| member.id() != other.id()) {
            if edge.curve()?.length() < SHORT_EDGE && !are_in_line(member, other)? {
                continue;
            }
            let is_duplicate = are_in_one_place(member, other)?;
            report.add(
                [member.entity(), other.entity()],
                Overlap { at, is_duplicate },
            );
        }
    }
    Ok(())
}

/// Whether the chords of two members are parallel.
fn are_in_line(member: View<'_, CurveMember>, other: View<'_, CurveMember>) -> Result<bool> {
    let direction = |member: View<'_, CurveMember>| -> Result<DVec3> {
        let chain = member.store().get(member.wire)?.path().chain()?;
        Ok((chain.point_at(chain.length()) - chain.start()).normalize_or_zero())
    };
    Ok(direction(member)?.dot(direction(other)?).abs() >= PARALLEL_COSINE)
}

/// Whether the lengths of two members differ by at most twice [`JOIN`], and every Vertex of the
/// first is within [`JOIN`] of the second.
fn are_in_one_place(member: View<'_, CurveMember>, other: View<'_, CurveMember>) -> Result<bool> {
    let store = member.store();
    let chain = store.get(member.wire)?.path().chain()?;
    let other_chain = store.get(other.wire)?.path().chain()?;
    let is_on_other = |point: DVec3| {
        let nearest = other_chain.point_at(other_chain.closest(point));
        nearest.distance(point) <= JOIN
    };
    let are_as_long = (other_chain.length() - chain.length()).abs() <= 2.0 * JOIN;
    let mut curves = chain.curves().iter();
    Ok(are_as_long && curves.all(|curve| is_on_other(curve.start()) && is_on_other(curve.end())))
}

/// Reports the surface members that overlap, among those whose boxes meet.
fn search_surface_members(
    members: &[View<'_, SurfaceMember>],
    report: &mut Report<'_>,
) -> Result<()> {
    let plates: Vec<Plate> = members
        .iter()
        .copied()
        .map(Plate::of)
        .collect::<Result<_>>()?;
    let boxes = Boxes::new(plates.iter().map(Plate::bounds));
    let mut nearby = Vec::new();
    for (index, plate) in plates.iter().enumerate() {
        // This fills `nearby` with the indices of the plates whose boxes meet this one's.
        boxes.meeting(plate.bounds(), &mut nearby);
        for &later in nearby.iter().filter(|&&other| other > index) {
            let other = &plates[later];
            if let Some(overlap) = plate.overlap_with(other)? {
                report.add([plate.member, other.member], overlap);
            }
        }
    }
    Ok(())
}

/// A surface member with its outline.
struct Plate<'w> {
    member: Entity,
    surface: DefinedSurface<'w>,
    /// The boundary of the member less its openings, along its R and S, with the inside on the
    /// left.
    outline: Vec<Curve>,
}

impl<'w> Plate<'w> {
    fn of(member: View<'w, SurfaceMember>) -> Result<Self> {
        let surface = DefinedSurface::of(member.store(), member)?;
        Ok(Self {
            member: member.entity(),
            outline: surface.flat_boundary(&surface.solid_faces())?,
            surface,
        })
    }

    /// The box in the model around points along its outline, with half of [`SAME_PLANE`] to spare.
    fn bounds(&self) -> Bounds {
        let plane = self.surface.plane();
        let points = self.outline.iter().flat_map(|curve| {
            curve
                .stations()
                .map(|distance| plane.lift(curve.point_at(distance)))
        });
        Bounds::around(points).grown(0.5 * SAME_PLANE)
    }

    /// `None` unless the two are in one plane, and have more than a thin strip of it in common.
    fn overlap_with(&self, other: &Self) -> Result<Option<Overlap>> {
        let plane = self.surface.plane();
        let other_plane = other.surface.plane();
        let cosine = other.surface.axes().t().dot(self.surface.axes().t());
        if cosine.abs() < PARALLEL_COSINE {
            return Ok(None);
        }

        // Bring the other outline into this plane. If that surface faces the other way, its curves
        // are reversed to keep the inside on the left.
        let mut other_outline = Vec::with_capacity(other.outline.len());
        for curve in &other.outline {
            let mut in_model = other_plane.lift_curve(curve)?;
            if cosine < 0.0 {
                in_model = in_model.reversed();
            }
            other_outline.push(plane.flatten_curve(&in_model));
        }
        let common = Region {
            plane: *plane,
            boundary: intersection(&self.outline, &other_outline),
        };

        // The intersection keeps the inside on the left too, so its signed area is positive, or
        // zero if it is empty. A strip of width w has about w / 2 of area to each metre of its
        // perimeter. So one that is narrower than twice `JOIN` is where two members meet, and is
        // not an overlap.
        let common_area = signed_area(&common.boundary);
        let perimeter: f64 = common.boundary.iter().map(Curve::length).sum();
        let strip_area = JOIN * perimeter;
        if common_area > strip_area {
            let at = common.inner_point();
            // `at` is a point of the model on this plate, and its height is its signed distance
            // from the other's plane.
            if other_plane.height(at).abs() <= SAME_PLANE {
                let is_covered = |whole: &[Curve]| signed_area(whole) - common_area <= strip_area;
                let is_duplicate = is_covered(&self.outline) && is_covered(&other_outline);
                return Ok(Some(Overlap { at, is_duplicate }));
            }
        }
        Ok(None)
    }
}
