//! Loads and weights as sets of point forces with the same resultant: Gauss rules, cut wherever the
//! integrand is not one polynomial, and refined on curves until it has converged.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Axes, Bounds, Chain, Curve, Entity, Finding, Result, Store, Vertex, codes};
use purlin_structure::internal::{BodyInternals, DefinedCurveInternals, DefinedSurfaceInternals};
use purlin_structure::{
    Body, CurveMember, DefinedCurve, DefinedSurface, PlacementPoint, PlacementSurface,
    PointSupport, SurfaceType,
};
use purlin_topology::internal::{closed_intersection, gauss, integrate_area};

use crate::internal::{
    CoordinateSystemInternals, CurveVariationInternals, EccentricityInternals, PointLoadInternals,
    TraceInternals,
};
use crate::trace::{rests_on, spans_on, without};
use crate::{
    CoordinateSystem, CurveLoad, CurveLocation, Eccentricity, Force, HostedLoad, PointLoad,
    PointLocation, SurfaceLoad,
};

/// Level slices of the model. What lies on a limit belongs to the slice above.
#[derive(Clone, Default)]
pub(crate) struct Slices {
    pub(crate) up: DVec3,
    /// The heights between slices, rising.
    pub(crate) limits: Vec<f64>,
}

impl Slices {
    pub(crate) fn of(&self, point: DVec3) -> usize {
        self.limits
            .partition_point(|limit| *limit <= point.dot(self.up) + 1e-9)
    }
}

/// Passes `emit` the slice, point and force, in the model's axes, of each sample.
pub(crate) struct Sampler<'a, 'w> {
    pub(crate) store: Store<'w>,
    pub(crate) slices: &'a Slices,
    pub(crate) emit: &'a mut dyn FnMut(usize, DVec3, Force),
    /// What could not be worked out of a host, as the ends of sentences about it.
    pub(crate) gaps: Vec<&'static str>,
    /// Whether some of a point or line load fell in an opening or beyond its surface.
    pub(crate) missed: bool,
    /// Points at which the rule along a line is cut.
    pub(crate) cuts: &'a [DVec3],
}

/// A load as forces at points, in the model's axes. Along a line, no Gauss rule reaches across one
/// of `cuts`.
pub fn samples(store: Store<'_>, load: &HostedLoad, cuts: &[DVec3]) -> Result<Vec<(DVec3, Force)>> {
    let mut all = Vec::new();
    let emit = &mut |_, point, force| all.push((point, force));
    Sampler {
        store,
        slices: &Slices::default(),
        emit,
        gaps: Vec::new(),
        missed: false,
        cuts,
    }
    .load(load)?;
    Ok(all)
}

const NO_SHAPE: &str = "is placed by a point of a section or a thickness that is not known, so \
                        moments take it on its axis";
const NO_WEIGHT: &str = "has no known section, thickness or density, so its weight is left out";

/// The part of a plane, large enough to cover `over`, in which a linear function lies between two
/// limits.
pub(crate) fn strip(
    height: impl Fn(DVec2) -> f64,
    [low, high]: [f64; 2],
    over: Bounds,
) -> Option<Vec<Curve>> {
    let (centre, radius) = (
        over.min.midpoint(over.max).truncate(),
        over.min.distance(over.max) + 1.0,
    );
    let (middle, slope) = (
        height(centre),
        DVec2::from(
            DVec2::AXES.map(|axis| (height(centre + axis * radius) - height(centre)) / radius),
        ),
    );
    let (across, [from, to]) = match slope.try_normalize().filter(|_| slope.length() > 1e-9) {
        Some(across) => (
            across,
            [low, high].map(|limit| ((limit - middle) / slope.length()).clamp(-radius, radius)),
        ),
        None => (low..=high)
            .contains(&middle)
            .then_some((DVec2::X, [-radius, radius]))?,
    };
    let corners = [(from, -radius), (to, -radius), (to, radius), (from, radius)]
        .map(|(u, v)| (centre + across * u + across.perp() * v).extend(0.0));
    (to - from > 1e-9).then(|| {
        (0..4)
            .map(|i| Curve::line(corners[i], corners[(i + 1) % 4]))
            .collect()
    })
}

impl Sampler<'_, '_> {
    fn known<T: Default>(&mut self, value: Option<T>, gap: &'static str) -> T {
        if value.is_none() && !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
        value.unwrap_or_default()
    }

    pub(crate) fn load(&mut self, load: &HostedLoad) -> Result<()> {
        match load {
            HostedLoad::Point(load) => self.point_load(load),
            HostedLoad::Curve(load) => self.curve_load(load),
            HostedLoad::Surface(load) => self.surface_load(load),
        }
    }

    /// The axes at a distance, and the way from the Wire to a point across the section.
    fn across(
        &mut self,
        line: &DefinedCurve,
        at: f64,
        (point, offset): (PlacementPoint, DVec2),
    ) -> (Axes, DVec3) {
        let (axes, arm) = (
            line.axes_at(at),
            self.known(line.eccentricity(at, point), NO_SHAPE) + offset,
        );
        (axes, axes.s() * arm.x + axes.t() * arm.y)
    }

    fn above(&mut self, body: Option<&Body>, place: DVec2, eccentricity: Eccentricity) -> f64 {
        let (level, offset) = eccentricity.in_thickness();
        offset
            + body.map_or(0.0, |body| {
                self.known(body.height_of(level, place), NO_SHAPE)
            })
    }

    fn point_load(&mut self, load: &PointLoad) -> Result<()> {
        let (store, resolve) = (self.store, |axes| {
            load.system.resolve(load.value, axes, |_| 1.0)
        });
        match load.at {
            PointLocation::Point => {
                let support = store.cast::<PointSupport>(load.host.entity());
                let point = store
                    .get::<Vertex>(
                        support.map_or(purlin_core::Handle::new(load.host.entity()), |s| s.vertex),
                    )?
                    .point;
                (self.emit)(
                    self.slices.of(point),
                    point,
                    resolve(support.map_or(Axes::GLOBAL, |support| support.axes)),
                );
            }
            PointLocation::Curve(_) | PointLocation::CurveBefore(_) => {
                let line = load.curve(store)?;
                for at in load.fractions().map(|fraction| fraction * line.length()) {
                    let (point, (axes, arm)) = (
                        line.chain.point_at(at),
                        self.across(&line, at, load.eccentricity.in_section()),
                    );
                    (self.emit)(self.slices.of(point), point + arm, resolve(axes));
                }
            }
            PointLocation::Surface(place) => {
                let surface = DefinedSurface::of(store, load.host)?;
                for (body, faces) in zones_in_order(&surface) {
                    if rests_on(&surface.flat_boundary(&faces)?, place.extend(0.0)) {
                        let (point, height) = (
                            surface.point_at(place),
                            self.above(body, place, load.eccentricity),
                        );
                        (self.emit)(
                            self.slices.of(point),
                            point + surface.axes().t() * height,
                            resolve(surface.axes()),
                        );
                        return Ok(());
                    }
                }
                self.missed = true;
            }
        }
        Ok(())
    }

    /// Integrates between consecutive `breaks`. `value` gives the point and the force per metre at
    /// a distance, and `axis` the point that decides the slice.
    fn along(
        &mut self,
        mut breaks: Vec<f64>,
        plain: bool,
        axis: &dyn Fn(f64) -> DVec3,
        value: &mut dyn FnMut(&mut Self, f64) -> (DVec3, Force),
    ) {
        breaks.sort_by(f64::total_cmp);
        let mut pending: Vec<([f64; 2], u32)> = breaks
            .array_windows()
            .rev()
            .filter(|[a, b]| b > a)
            .map(|span| (*span, 0))
            .collect();
        let least = 1e-14 * (breaks.last().unwrap_or(&0.0) - breaks.first().unwrap_or(&0.0));
        while let Some(([from, to], depth)) = pending.pop() {
            let inset = 1e-8_f64
                .max(8.0 * f64::EPSILON * to.abs())
                .min(0.25 * (to - from));
            let slice = self.slices.of(axis(from + inset));
            if !self.slices.limits.is_empty()
                && to - inset < to
                && slice != self.slices.of(axis(to - inset))
            {
                let (mut low, mut high) = (from + inset, to - inset);
                for _ in 0..60 {
                    *if self.slices.of(axis(0.5 * (low + high))) == slice {
                        &mut low
                    } else {
                        &mut high
                    } = 0.5 * (low + high);
                }
                pending.extend([([high, to], depth), ([from, high], depth)]);
                continue;
            }
            let mut rule = |sampler: &mut Self, from, to| {
                gauss(from, to).map(|(at, weight)| {
                    let (point, force) = value(sampler, at);
                    (point, force * weight)
                })
            };
            let (samples, middle) = (rule(self, from, to), 0.5 * (from + to));
            if !plain && depth < 24 {
                let total = |samples: &[(DVec3, Force)]| {
                    samples
                        .iter()
                        .map(|(p, f)| f.at_arm(p - axis(middle)))
                        .sum::<Force>()
                };
                let error = total(&samples)
                    - total(&rule(self, from, middle))
                    - total(&rule(self, middle, to));
                let size: f64 = samples
                    .iter()
                    .map(|(_, f)| f.force.length() + f.moment.length())
                    .sum();
                let noise = 1e-12 + 1e-15 * axis(middle).length() + least / (to - from);
                if error.force.length() + error.moment.length() > noise * size {
                    pending.extend([([middle, to], depth + 1), ([from, middle], depth + 1)]);
                    continue;
                }
            }
            samples
                .into_iter()
                .for_each(|(point, force)| (self.emit)(slice, point, force));
        }
    }

    fn curve_load(&mut self, load: &CurveLoad) -> Result<()> {
        let knots = |[from, to]: [f64; 2]| {
            load.value
                .knots()
                .into_iter()
                .map(move |knot| from + (to - from) * knot)
        };
        match &load.at {
            CurveLocation::Curve(from, to) => {
                let line = DefinedCurve::of(self.store, load.host)?;
                let span @ [from, to] = [from, to].map(|end| end * line.length());
                let cuts = self.cuts.iter().map(|cut| line.chain.closest(*cut));
                let breaks = line
                    .breaks()
                    .into_iter()
                    .chain(stations(&line.chain))
                    .chain(cuts)
                    .filter(|at| (from..to).contains(at));
                self.along(
                    breaks.chain(knots(span)).collect(),
                    line.is_plain(),
                    &|at| line.chain.point_at(at),
                    &mut |sampler, at| {
                        let (axes, arm) = sampler.across(&line, at, load.eccentricity.in_section());
                        let seen = |along: DVec3| line.chain.tangent_at(at).cross(along).length();
                        (
                            line.chain.point_at(at) + arm,
                            load.system.resolve(
                                load.value.at((at - from) / (to - from)),
                                axes,
                                seen,
                            ),
                        )
                    },
                );
            }
            CurveLocation::Surface(trace) => {
                let (surface, chain, mut taken) = (
                    DefinedSurface::of(self.store, load.host)?,
                    trace.chain()?,
                    Vec::new(),
                );
                let axis = |at: f64| surface.plane().lift(chain.point_at(at));
                for (body, faces) in zones_in_order(&surface) {
                    for span @ [from, to] in
                        without(spans_on(&chain, &surface.flat_boundary(&faces)?), &taken)
                    {
                        let cuts = self
                            .cuts
                            .iter()
                            .map(|cut| chain.closest(surface.plane().flatten(*cut)));
                        let breaks = stations(&chain)
                            .chain(knots([0.0, chain.length()]))
                            .chain(cuts)
                            .filter(|at| (from..to).contains(at));
                        self.along(
                            breaks.chain(span).collect(),
                            false,
                            &axis,
                            &mut |sampler, at| {
                                let (normal, tangent) = (
                                    surface.axes().t(),
                                    surface.axes().to_global(chain.tangent_at(at)),
                                );
                                let axes = Axes::new(tangent, normal)
                                    .filter(|_| load.system == CoordinateSystem::Tangent);
                                let force = load.system.resolve(
                                    load.value.at(at / chain.length()),
                                    axes.unwrap_or(surface.axes()),
                                    |along| tangent.cross(along).length(),
                                );
                                (
                                    axis(at)
                                        + normal
                                            * sampler.above(
                                                body,
                                                chain.point_at(at).truncate(),
                                                load.eccentricity,
                                            ),
                                    force,
                                )
                            },
                        );
                        taken.push(span);
                    }
                }
                self.missed |=
                    chain.length() - taken.iter().map(|[from, to]| to - from).sum::<f64>() > 1e-5;
            }
        }
        Ok(())
    }

    /// Integrates over a flat region of a surface. `value` gives the height and the force per
    /// square metre at a place.
    fn over(
        &mut self,
        surface: &DefinedSurface,
        boundary: &[Curve],
        body: Option<&Body>,
        value: &mut dyn FnMut(&mut Self, DVec2) -> (f64, Force),
    ) {
        let bounds = boundary
            .iter()
            .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()));
        let corners = [
            bounds.min,
            bounds.max,
            bounds.min.with_x(bounds.max.x),
            bounds.max.with_x(bounds.min.x),
        ];
        let slices = corners.map(|corner| self.slices.of(surface.plane().lift(corner)));
        let (lowest, highest) = slices.iter().fold((usize::MAX, 0), |(low, high), slice| {
            (low.min(*slice), high.max(*slice))
        });
        for slice in (lowest..=highest).filter(|_| !boundary.is_empty()) {
            let limit = |index: usize, beyond: f64| {
                self.slices.limits.get(index).copied().unwrap_or(beyond)
            };
            let limits = [
                limit(slice.wrapping_sub(1), f64::NEG_INFINITY),
                limit(slice, f64::INFINITY),
            ];
            let mut part = match strip(
                |place| surface.point_at(place).dot(self.slices.up),
                limits,
                bounds,
            ) {
                _ if lowest == highest => boundary.to_vec(),
                Some(strip) => closed_intersection(boundary, &strip),
                None => continue,
            };
            if let Some(SurfaceType::Radial {
                points: [(centre, _), _],
                ..
            }) = body.and_then(|body| body.surface_type.as_ref())
            {
                // From the centre the thickness is linear along each spoke, and short sides keep it
                // smooth across them.
                let steps = |c: &Curve| {
                    (0..32)
                        .map(|i| {
                            c.part(
                                c.length() * f64::from(i) / 32.0,
                                c.length() * f64::from(i + 1) / 32.0,
                            )
                        })
                        .collect::<Vec<_>>()
                };
                part = [Curve::line(centre.extend(0.0), centre.extend(0.0))]
                    .into_iter()
                    .chain(part.iter().flat_map(steps))
                    .collect();
            }
            integrate_area(&part, |place, weight| {
                let (height, force) = value(self, place.truncate());
                (self.emit)(
                    slice,
                    surface.plane().lift(place.with_z(height)),
                    force * weight,
                );
            });
        }
    }

    fn surface_load(&mut self, load: &SurfaceLoad) -> Result<()> {
        let (surface, field) = (
            DefinedSurface::of(self.store, load.host)?,
            load.value.field()?,
        );
        let (outline, mut met) = (
            load.within
                .as_ref()
                .map(|outline| outline.outline())
                .transpose()?,
            false,
        );
        for (body, faces) in surface.zones() {
            let zone = surface.flat_boundary(&faces)?;
            let boundary = outline.as_ref().map_or_else(
                || zone.clone(),
                |outline| closed_intersection(outline, &zone),
            );
            met |= !boundary.is_empty();
            self.over(&surface, &boundary, body, &mut |sampler, place| {
                let force = load
                    .system
                    .resolve(field.at(place), surface.axes(), |along| {
                        along.dot(surface.axes().t()).abs()
                    });
                (sampler.above(body, place, load.eccentricity), force)
            });
        }
        self.missed |= !met;
        Ok(())
    }

    /// The mass of a member, in kg, as a force along X.
    pub(crate) fn mass(&mut self, member: Entity) -> Result<()> {
        let store = self.store;
        if store.cast::<CurveMember>(member).is_some() {
            let line = DefinedCurve::of(store, member)?;
            let per_metre = |at: f64| {
                line.section_at(at)
                    .and_then(|section| Some(section.profile.area()? * section.material?.density?))
            };
            let constant = line.is_plain().then(|| per_metre(0.0));
            let breaks = line
                .breaks()
                .into_iter()
                .chain(stations(&line.chain))
                .collect();
            self.along(
                breaks,
                line.is_plain(),
                &|at| line.chain.point_at(at),
                &mut |sampler, at| {
                    let mass = sampler.known(constant.unwrap_or_else(|| per_metre(at)), NO_WEIGHT);
                    let arm = if mass == 0.0 {
                        DVec3::ZERO
                    } else {
                        sampler.across(&line, at, Default::default()).1
                    };
                    (line.chain.point_at(at) + arm, Force::new(DVec3::X * mass))
                },
            );
            return Ok(());
        }
        let surface = DefinedSurface::of(store, member)?;
        for (body, faces) in surface.zones() {
            self.over(
                &surface,
                &surface.flat_boundary(&faces)?,
                body,
                &mut |sampler, place| {
                    let mass = sampler.known(
                        body.and_then(|body| body.surface_type.as_ref()?.mass_at(store, place)),
                        NO_WEIGHT,
                    );
                    (
                        body.and_then(|body| body.height_of(PlacementSurface::Middle, place))
                            .unwrap_or(0.0),
                        Force::new(DVec3::X * mass),
                    )
                },
            );
        }
        Ok(())
    }

    /// The findings for what could not be worked out since this was last called.
    pub(crate) fn take_gaps(&mut self, host: Entity) -> Vec<Finding> {
        let finding = |gap| {
            Finding::warning(
                codes::MISSING_PROPERTY,
                format!("{} {gap}", self.store.describe(host)),
            )
            .about(self.store, host)
        };
        std::mem::take(&mut self.gaps)
            .into_iter()
            .map(finding)
            .collect()
    }
}

/// The zones of a surface with the highest top first. A load on the line between two rests on that
/// one, whatever the order of the Faces.
fn zones_in_order<'w>(
    surface: &DefinedSurface<'w>,
) -> Vec<(Option<&'w Body>, Vec<purlin_core::OrientedFaceAspect>)> {
    let level = |body: Option<&Body>, level| {
        body.and_then(|body| body.height_of(level, DVec2::ZERO))
            .unwrap_or(0.0)
    };
    let mut zones = surface.zones();
    for side in [PlacementSurface::Bottom, PlacementSurface::Top] {
        zones.sort_by(|a, b| level(b.0, side).total_cmp(&level(a.0, side)));
    }
    zones
}

/// The distances along a chain between which it turns little.
fn stations(chain: &Chain) -> impl Iterator<Item = f64> {
    let starts = chain.curves().iter().scan(0.0, |reached, curve| {
        Some(std::mem::replace(reached, *reached + curve.length()))
    });
    starts
        .zip(chain.curves())
        .flat_map(|(start, curve)| curve.stations().map(move |at| start + at))
}
