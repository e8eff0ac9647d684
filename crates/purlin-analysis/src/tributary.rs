//! Passing the load of a panel, of cladding or of a one-way slab to the members around it.
//!
//! Two-way area loads go to the nearest carrier, which gives the usual lines at 45 degrees. All others go by the lever
//! rule. A last, small correction makes the force and the moment exactly those of the load.

use glam::{DMat3, DVec2, DVec3};
use purlin_core::{Bounds, Curve, Edge, Entity, NEAR_MISS, Result, Store};
use purlin_loads::{AxialBehavior, BendingBehavior, Force};
use purlin_structure::{
    CurveMember, CurveMemberClass, DefinedSurface, LoadPanel, PanelBearing, PanelSpan, SurfaceMember,
};
use purlin_topology::TopologyQueries;
use purlin_topology::internal::{near, spans_within, winding};

use crate::frame::Built;
use crate::scope::{SurfaceRole, bending_of};

/// The stretches of a beam, each of which gets a linear load of its own.
const BINS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Target {
    Beam(usize),
    /// The ends of a piece of a meshed or supported Edge, or one node twice.
    Nodes([usize; 2]),
}

/// Something straight that takes load.
struct Carrier {
    target: Target,
    /// Along the surface's R and S.
    ends: [DVec2; 2],
    /// The distances of those along a beam, or their shares of the way between two nodes.
    span: [f64; 2],
    /// Where the forces at `span` act: on the centroids of a beam. For nodes, the nodes.
    points: [DVec3; 2],
}

impl Carrier {
    fn bins(&self) -> usize {
        if matches!(self.target, Target::Beam(_)) { BINS } else { 1 }
    }

    /// The distance from a place, and the share of the way along at which it is least.
    fn closest(&self, place: DVec2) -> (f64, f64) {
        let along = self.ends[1] - self.ends[0];
        let share = ((place - self.ends[0]).dot(along) / along.length_squared().max(1e-18)).clamp(0.0, 1.0);
        ((self.ends[0] + along * share).distance(place), share)
    }

    /// How far along a direction from a place it is met, and the share of the way along it.
    fn met(&self, place: DVec2, direction: DVec2) -> Option<(f64, f64)> {
        let (along, between) = (self.ends[1] - self.ends[0], self.ends[0] - place);
        let slant = Some(direction.perp_dot(along)).filter(|slant| slant.abs() > 1e-3 * along.length())?;
        let share = between.perp_dot(direction) / slant;
        (-1e-9..=1.0 + 1e-9).contains(&share).then(|| (between.perp_dot(along) / slant, share.clamp(0.0, 1.0)))
    }
}

/// Two forces with their points: at the two nodes, or at the two Gauss points of a span of a beam.
pub(crate) struct Received {
    pub(crate) target: Target,
    pub(crate) span: [f64; 2],
    pub(crate) forces: [(DVec3, Force); 2],
}

pub(crate) struct Tributary {
    carriers: Vec<Carrier>,
    /// The one direction in which it spans, if there is only one.
    one_way: Option<DVec2>,
}

/// The middles and areas of the cells of a grid over a flat region that has this many lines in it.
pub(crate) fn cells(region: &[Curve], lines: usize) -> Vec<(DVec2, f64)> {
    let bounds = region.iter().fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()));
    let extent = (bounds.max - bounds.min).truncate();
    let across = 4.0
        * (0.5 * lines as f64).sqrt().floor().max(1.0)
        * (extent / DVec2::new(extent.y, extent.x)).max(DVec2::ONE).powf(0.5);
    let counts = (across.min(DVec2::splat(48.0)).round() * BINS as f64).max(DVec2::splat(96.0));
    let (size, mut cells) = (extent / counts, Vec::new());
    for (row, column) in (0..counts.y as u32).flat_map(|row| (0..counts.x as u32).map(move |column| (row, column))) {
        let place = bounds.min.truncate() + size * (DVec2::new(column.into(), row.into()) + 0.5);
        cells.extend((winding(region, place.extend(0.0)) != 0).then_some((place, size.x * size.y)));
    }
    // A sliver can pass between the cells.
    if cells.is_empty() { region.iter().map(|curve| (curve.middle().truncate(), 1e-9)).collect() } else { cells }
}

/// The stretches of a flat line that lie in a region or beside its boundary, as shares of its length.
fn spans_near(line: &Curve, region: &[Curve], only_boundary: bool) -> Vec<[f64; 2]> {
    let corners = region.iter().map(Curve::start).filter(|corner| line.distance_to(*corner) <= NEAR_MISS);
    let mut cuts: Vec<f64> =
        corners.map(|corner| line.closest(corner)).chain(spans_within(line, region).into_iter().flatten()).collect();
    cuts.extend([0.0, line.length()]);
    cuts.sort_by(f64::total_cmp);
    let is_near = |at: f64| {
        region.iter().any(|side| side.distance_to(line.point_at(at)) <= NEAR_MISS)
            || (!only_boundary && winding(region, line.point_at(at)) != 0)
    };
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for &[from, to] in cuts
        .array_windows()
        .filter(|[from, to]| to - from > 1e-6 && [*from, 0.5 * (from + to), *to].into_iter().all(is_near))
    {
        match spans.last_mut() {
            Some(last) if from - last[1] < 1e-5 => last[1] = to,
            _ => spans.push([from, to]),
        }
    }
    spans.into_iter().map(|span| span.map(|at| at / line.length())).collect()
}

impl Tributary {
    pub(crate) fn new(store: Store<'_>, built: &mut Built, host: Entity, surface: &DefinedSurface) -> Result<Self> {
        let (panel, member) = (store.cast::<LoadPanel>(host), store.cast::<SurfaceMember>(host));
        let one_way = match (panel.map(|panel| panel.span), member) {
            (Some(PanelSpan::AlongR), _) => Some(DVec2::X),
            (Some(PanelSpan::AlongS), _) => Some(DVec2::Y),
            (_, Some(member)) if bending_of(member) == BendingBehavior::OneWay => {
                Some(DVec2::from_angle(member.body.layout_angle))
            }
            _ => None,
        };
        let (region, mut carriers) = (surface.flat_boundary(&surface.sheet.faces)?, Vec::new());
        let bearing = panel.map_or(PanelBearing::MembersAndEdges, |panel| panel.bearing);
        let corners = region.iter().flat_map(|curve| curve.stations().map(|at| surface.plane.lift(curve.point_at(at))));
        let around = near(store, Bounds::around(corners).grown(NEAR_MISS));
        if bearing == PanelBearing::Vertices {
            for node in around.iter().filter_map(|vertex| built.node_at(*vertex)) {
                let point = built.frame.points[node];
                let is_corner = region.iter().any(|side| surface.plane.lift(side.start()).distance(point) <= NEAR_MISS);
                let ends = [surface.place_of(point); 2];
                carriers.extend(is_corner.then_some(Carrier {
                    target: Target::Nodes([node; 2]),
                    ends,
                    span: [0.0; 2],
                    points: [point; 2],
                }));
            }
            return Ok(Self { carriers, one_way: None });
        }
        let listed = panel.map_or(&[][..], |panel| &panel.value().members);
        for edge in around.into_iter().filter_map(|edge| store.cast::<Edge>(edge)) {
            let (curve, owners) = (edge.curve()?, store.meeting_at(edge));
            let (low, high) = curve.extent(surface.plane.origin, surface.axes().t());
            if high.max(-low) > NEAR_MISS {
                continue;
            }
            let is_listed = |owner: &Entity| listed.iter().any(|member| member.entity() == *owner);
            let is_brace = |owner: &Entity| {
                let class = store.cast::<CurveMember>(*owner).map(|member| member.class);
                store.cast::<AxialBehavior>(*owner).is_some()
                    || matches!(class, Some(CurveMemberClass::HorizontalBrace | CurveMemberClass::VerticalBrace))
            };
            let beam = owners
                .iter()
                .find(|owner| built.frame.beams_of.contains_key(*owner) && (is_listed(owner) || !is_brace(owner)));
            let only_boundary = bearing == PanelBearing::Edges || !(listed.is_empty() || owners.iter().any(is_listed));
            let holds_across = |owner: &Entity| match built.roles.get(owner) {
                Some(SurfaceRole::Membrane) => DefinedSurface::of(store, *owner)
                    .is_ok_and(|own| own.axes().t().dot(surface.axes().t()).abs() < 0.9),
                Some(role) => *role == SurfaceRole::Plate,
                None => store.kind(*owner) == "CurveSupport",
            };
            // Each as what it is, its span, and its ends in the model.
            let mut lines = Vec::new();
            if let Some(member) = beam {
                for (index, beam) in
                    built.frame.beams_of[member].clone().map(|index| (index, &built.frame.beams[index]))
                {
                    let steps = if beam.is_straight() { 1 } else { 32 };
                    for step in (0..steps).filter(|_| curve.distance_to(beam.cut(0.5 * beam.length, true).point) < 1e-6)
                    {
                        let span = [step, step + 1].map(|step| beam.length * f64::from(step) / f64::from(steps));
                        let cuts = [beam.cut(span[0], true), beam.cut(span[1], false)];
                        lines.push((
                            Target::Beam(index),
                            span,
                            cuts.each_ref().map(|cut| cut.point),
                            cuts.each_ref().map(|cut| beam.centroid(cut)),
                        ));
                    }
                }
            } else if owners.iter().any(holds_across)
                && (edge.faces().any(|face| built.mesh.faces.contains_key(&face.handle()))
                    || owners.iter().any(|owner| store.kind(*owner) == "CurveSupport"))
            {
                for piece in built.mesh.pieces(store, edge.handle().into())? {
                    let points = piece.nodes.map(|node| built.frame.points[node]);
                    lines.push((Target::Nodes(piece.nodes), [0.0, 1.0], points, points));
                }
            }
            for (target, [from, to], ends, points) in lines {
                let flat = Curve::line(surface.plane.flatten(ends[0]), surface.plane.flatten(ends[1]));
                for shares in spans_near(&flat, &region, only_boundary) {
                    let (ends, span) = (
                        shares.map(|share| flat.start().lerp(flat.end(), share).truncate()),
                        shares.map(|share| from + (to - from) * share),
                    );
                    let points = if let Target::Beam(_) = target {
                        shares.map(|share| points[0].lerp(points[1], share))
                    } else {
                        points
                    };
                    carriers.push(Carrier { target, ends, span, points });
                }
            }
        }
        Ok(Self { carriers, one_way })
    }

    /// The carriers before and after a place in a direction, each with the share of the way along it and of the load.
    fn lever(&self, place: DVec2, direction: DVec2) -> [Option<(usize, f64, f64)>; 2] {
        let mut nearest = [None::<(usize, f64, f64)>; 2];
        for (index, (distance, along)) in
            self.carriers.iter().enumerate().filter_map(|(index, own)| Some((index, own.met(place, direction)?)))
        {
            let side = &mut nearest[usize::from(distance > 0.0)];
            *side = side.filter(|(.., least)| *least <= distance.abs()).or(Some((index, along, distance.abs())));
        }
        match nearest {
            [Some((a, at, before)), Some((b, bt, after))] => {
                [Some((a, at, after / (before + after))), Some((b, bt, before / (before + after)))]
            }
            one_side => one_side.map(|own| own.map(|(index, along, _)| (index, along, 1.0))),
        }
    }

    /// Fills `shares` with the carriers of a place, each with the share of the way along it and of the load.
    fn carriers_of(&self, place: DVec2, is_area: bool, shares: &mut Vec<(usize, f64, f64)>) {
        shares.clear();
        match self.one_way {
            Some(direction) => shares.extend(self.lever(place, direction).into_iter().flatten()),
            None if !is_area => {
                let spanned = DVec2::AXES
                    .map(|direction| self.lever(place, direction))
                    .into_iter()
                    .filter(|both| !both.contains(&None));
                let on_one = self.carriers.iter().any(|carrier| carrier.closest(place).0 < 1e-3);
                shares.extend(spanned.filter(|_| !on_one).flatten().flatten());
            }
            None => {}
        }
        if shares.is_empty() {
            let mut least = f64::MAX;
            for (index, (distance, along)) in self.carriers.iter().map(|carrier| carrier.closest(place)).enumerate() {
                if distance < least - 1e-9 {
                    shares.clear();
                    least = distance;
                }
                shares.extend((distance < least + 1e-9).then_some((index, along, 1.0)));
            }
        }
        let total: f64 = shares.iter().map(|(.., share)| share).sum();
        shares.iter_mut().for_each(|(.., share)| *share /= total);
    }

    /// What the carriers get of forces in the plane. It comes to `total`, about the surface's origin.
    pub(crate) fn share(
        &self,
        surface: &DefinedSurface,
        forces: &[(DVec2, Force)],
        total: Force,
        is_area: bool,
    ) -> Vec<Received> {
        let gauss = [-1.0, 1.0].map(|side| 0.5 + side / 12.0_f64.sqrt());
        // For each bin: its two forces, and how much has come its way.
        let mut bins: Vec<Vec<([DVec3; 2], f64)>> = self.carriers.iter().map(|_| Vec::new()).collect();
        let (mut shares, mut received, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (place, force) in forces.iter().filter(|(_, force)| *force != Force::ZERO) {
            self.carriers_of(*place, is_area, &mut shares);
            for &(index, along, share) in &shares {
                let (carrier, size) = (&self.carriers[index], share * (force.force.length() + force.moment.length()));
                let at = carrier.span[0] + (carrier.span[1] - carrier.span[0]) * along;
                if let (Target::Beam(_), [_]) = (carrier.target, forces) {
                    let half =
                        (carrier.points[0].lerp(carrier.points[1], along), Force::new(force.force * 0.5 * share));
                    received.push(Received { target: carrier.target, span: [at; 2], forces: [half; 2] });
                    weights.push(size);
                    continue;
                }
                bins[index].resize(carrier.bins(), Default::default());
                let bin = ((along * carrier.bins() as f64) as usize).min(carrier.bins() - 1);
                let second = if let Target::Beam(_) = carrier.target {
                    (along * BINS as f64 - bin as f64 - gauss[0]) / (gauss[1] - gauss[0])
                } else {
                    at
                };
                let ([a, b], weight) = &mut bins[index][bin];
                (*a, *b, *weight) =
                    (*a + force.force * (share * (1.0 - second)), *b + force.force * (share * second), *weight + size);
            }
        }
        for (carrier, bins) in self.carriers.iter().zip(bins) {
            for (bin, (forces, weight)) in bins.into_iter().enumerate().filter(|(_, (_, weight))| *weight > 0.0) {
                let along = |share: f64| (bin as f64 + share) / carrier.bins() as f64;
                let points = if let Target::Beam(_) = carrier.target {
                    gauss.map(|at| carrier.points[0].lerp(carrier.points[1], along(at)))
                } else {
                    carrier.points
                };
                let span = [0.0, 1.0].map(|end| carrier.span[0] + (carrier.span[1] - carrier.span[0]) * along(end));
                received.push(Received {
                    target: carrier.target,
                    span,
                    forces: [0, 1].map(|k| (points[k], Force::new(forces[k]))),
                });
                weights.push(weight);
            }
        }
        correct(&mut received, &weights, surface.plane.origin, total);
        received
    }
}

/// Adds the least forces, for these weights, that bring the resultant about `origin` to `total`. A moment that forces
/// cannot give, because they lie on a line, is added as moments.
fn correct(received: &mut [Received], weights: &[f64], origin: DVec3, total: Force) {
    let sum = 2.0 * weights.iter().sum::<f64>();
    let mut all: Vec<(&mut (DVec3, Force), f64)> = received
        .iter_mut()
        .zip(weights)
        .flat_map(|(own, weight)| own.forces.iter_mut().map(move |force| (force, weight / sum)))
        .collect();
    let centre = all.iter().map(|((point, _), weight)| (*point - origin) * weight).sum::<DVec3>();
    let missing = (total - all.iter().map(|((point, force), _)| force.at_arm(*point - origin)).sum()).at_arm(-centre);
    let inertia_of =
        |r: DVec3| DMat3::from_diagonal(DVec3::splat(r.length_squared())) - DMat3::from_cols(r * r.x, r * r.y, r * r.z);
    let inertia: DMat3 = all.iter().map(|((point, _), weight)| inertia_of(*point - origin - centre) * *weight).sum();
    let softening = 1e-6 * (inertia.x_axis.x + inertia.y_axis.y + inertia.z_axis.z) + 1e-4;
    let inverse = (inertia + DMat3::from_diagonal(DVec3::splat(softening))).inverse();
    let turn = (0..12).fold(DVec3::ZERO, |turn, _| turn + inverse * (missing.moment - inertia * turn));
    let rest = missing.moment - inertia * turn;
    for ((point, force), weight) in &mut all {
        *force += Force { force: missing.force + turn.cross(*point - origin - centre), moment: rest } * *weight;
    }
}
