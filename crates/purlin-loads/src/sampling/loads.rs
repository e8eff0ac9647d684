//! The samples of each kind of hosted load.
//!
//! The methods here pass each sample to the sampler's `emit` callback. Its `slices` are level bands
//! of the model, in which samples are counted, and its `cuts` are the points given to `samples`.
//! They set its `missed` flag, and never clear it, so that the caller can warn of a load that is
//! off its surface. Where an eccentricity needs a section or a thickness that is not known, that
//! part of the arm is zero, and the sampler notes it for a warning.
//!
//! `integrate_along` emits Gauss samples from the least of its breaks to the greatest, which are
//! distances in any order, and `stations` are distances between which a chain turns little.
//! `CoordinateSystem::resolve` turns a local value into the model's axes. It multiplies a projected
//! value by what its closure gives: the size of a metre, or a square metre, of the host as seen
//! along a unit vector.

use glam::{DVec2, DVec3};
use purlin_core::{Axes, Chain, Handle, Result, Store, Vertex};
use purlin_structure::internal::{
    BodyInternals, DefinedCurveInternals, DefinedSurfaceInternals, SurfaceZone,
};
use purlin_structure::{DefinedCurve, DefinedSurface, PlacementSurface, PointSupport};
use purlin_topology::internal::closed_intersection;

use super::area_rule::Pressure;
use super::line_rule::{Integrand, stations};
use super::sampler::{Sample, Sampler, Slices};
use crate::force::{CoordinateSystemInternals, PointForce};
use crate::load::PointLoadInternals;
use crate::spans::{rests_on, spans_on, subtract_spans};
use crate::trace::TraceInternals;
use crate::variation::CurveVariationInternals;
use crate::{
    CoordinateSystem, CurveLoad, CurveLocation, Force, HostedLoad, PointLoad, PointLocation,
    SurfaceLoad, Trace,
};

/// A line load misses its surface if more than this much of it, in metres, is not on it. That is
/// ten times the distance within which two points are the same.
pub(crate) const LEAST_MISSED_LENGTH: f64 = 1e-5;

/// A load as forces at points, in the model's axes. `cuts` are points of the model. A load along a
/// line is cut where it comes nearest to each, so that no Gauss rule reaches across one. A part of
/// a load that misses its surface gives no forces, and no warning.
pub fn samples(store: Store<'_>, load: &HostedLoad, cuts: &[DVec3]) -> Result<Vec<PointForce>> {
    let mut samples = Vec::new();
    let mut keep = |sample: Sample| {
        samples.push(PointForce {
            point: sample.point,
            force: sample.force,
        });
    };
    let one_slice = Slices::default();
    let mut sampler = Sampler::new(store, &one_slice, &mut keep);
    sampler.cuts = cuts;
    sampler.sample_load(load)?;
    Ok(samples)
}

impl Sampler<'_, '_> {
    /// Emits point forces that together have the resultant of a load.
    pub(crate) fn sample_load(&mut self, load: &HostedLoad) -> Result<()> {
        match load {
            HostedLoad::Point(load) => match load.at {
                PointLocation::Point => self.point_load_on_vertex(load),
                PointLocation::Curve(_) | PointLocation::CurveBefore(_) => {
                    self.point_load_on_curve(load)
                }
                PointLocation::Surface(place) => self.point_load_on_surface(load, place),
            },
            HostedLoad::Curve(load) => match &load.at {
                CurveLocation::Curve(from, to) => self.line_load_on_curve(load, [*from, *to]),
                CurveLocation::Surface(trace) => self.line_load_on_surface(load, trace),
            },
            HostedLoad::Surface(load) => self.surface_load(load),
        }
    }

    /// Emits a load on a point support, which has axes of its own, or on a Vertex, whose local axes
    /// are the model's.
    fn point_load_on_vertex(&mut self, load: &PointLoad) -> Result<()> {
        let host = load.host.entity();
        let (vertex, axes) = match self.store.cast::<PointSupport>(host) {
            Some(support) => (support.vertex, support.axes),
            None => (Handle::<Vertex>::new(host), Axes::GLOBAL),
        };
        let point = self.store.get(vertex)?.point;
        (self.emit)(Sample {
            slice: self.slices.index_at(point),
            point,
            force: in_model_axes(load, axes),
        });
        Ok(())
    }

    /// Emits each copy of a load on a curve. The point on the Wire decides its slice.
    fn point_load_on_curve(&mut self, load: &PointLoad) -> Result<()> {
        let line = load.curve(self.store)?;
        for fraction in load.fractions() {
            let at = fraction * line.length();
            // The point, the axes and the arm across the section are all in the model's axes.
            let on_wire = line.chain.point_at(at);
            let axes = line.axes_at(at);
            let arm = self.arm_in_section(&line, at, axes, load.eccentricity);
            (self.emit)(Sample {
                slice: self.slices.index_at(on_wire),
                point: on_wire + arm,
                force: in_model_axes(load, axes),
            });
        }
        Ok(())
    }

    /// Emits a load at a place along a surface's R and S, or notes that nothing solid is there. The
    /// point on the Sheet decides its slice.
    fn point_load_on_surface(&mut self, load: &PointLoad, place: DVec2) -> Result<()> {
        let surface = DefinedSurface::of(self.store, load.host)?;
        for SurfaceZone { body, faces } in zones_from_the_highest(&surface) {
            // A place rests on a zone if it is inside it, or within 1 mm of its boundary.
            if rests_on(&surface.flat_boundary(&faces)?, place.extend(0.0)) {
                let on_sheet = surface.point_at(place);
                let height = self.height_in_thickness(body, place, load.eccentricity);
                (self.emit)(Sample {
                    slice: self.slices.index_at(on_sheet),
                    point: on_sheet + surface.axes().t() * height,
                    force: in_model_axes(load, surface.axes()),
                });
                return Ok(());
            }
        }
        self.missed = true;
        Ok(())
    }

    /// Emits a load between two fractions of the length of a curve member or support.
    fn line_load_on_curve(&mut self, load: &CurveLoad, fractions: [f64; 2]) -> Result<()> {
        let line = DefinedCurve::of(self.store, load.host)?;
        let [from, to] = fractions.map(|fraction| fraction * line.length());

        // The rule is cut wherever the host or the load changes abruptly. The first and the last of
        // the load's knots are its ends.
        let of_host = line.breaks().into_iter().chain(stations(&line.chain));
        let asked_for = self.cuts.iter().map(|cut| line.chain.closest(*cut));
        let breaks = of_host
            .chain(asked_for)
            .filter(|at| (from..to).contains(at))
            .chain(knot_distances(load, [from, to]))
            .collect();

        let axis = |at| line.chain.point_at(at);
        self.integrate_along(
            breaks,
            Integrand::along(&line),
            &axis,
            &mut |sampler, at| {
                let axes = line.axes_at(at);
                let arm = sampler.arm_in_section(&line, at, axes, load.eccentricity);
                let value = load.value.at((at - from) / (to - from));
                let seen_length = |along: DVec3| line.chain.tangent_at(at).cross(along).length();
                PointForce {
                    point: axis(at) + arm,
                    force: load.system.resolve(value, axes, seen_length),
                }
            },
        );
        Ok(())
    }

    /// Emits the stretches of a load along a line that are on the solid part of its surface, each
    /// once, and notes whether that leaves any out.
    fn line_load_on_surface(&mut self, load: &CurveLoad, trace: &Trace<DVec2>) -> Result<()> {
        let surface = DefinedSurface::of(self.store, load.host)?;
        let chain = trace.chain()?;
        let axis = |at: f64| surface.plane().lift(chain.point_at(at));
        let mut taken = Vec::new();
        for SurfaceZone { body, faces } in zones_from_the_highest(&surface) {
            // These are pairs of distances along the chain, between which it is in the zone or runs
            // beside its boundary within 1 mm.
            let on_zone = spans_on(&chain, &surface.flat_boundary(&faces)?);
            for [from, to] in subtract_spans(on_zone, &taken) {
                // The rule is cut wherever the line or the load changes abruptly.
                let flat_cuts = self.cuts.iter().map(|cut| surface.plane().flatten(*cut));
                let breaks = stations(&chain)
                    .chain(knot_distances(load, [0.0, chain.length()]))
                    .chain(flat_cuts.map(|cut| chain.closest(cut)))
                    .filter(|at| (from..to).contains(at))
                    .chain([from, to])
                    .collect();
                self.integrate_along(breaks, Integrand::Smooth, &axis, &mut |sampler, at| {
                    let place = chain.point_at(at).truncate();
                    let height = sampler.height_in_thickness(body, place, load.eccentricity);
                    PointForce {
                        point: axis(at) + surface.axes().t() * height,
                        force: value_on_surface(load, surface.axes(), &chain, at),
                    }
                });
                taken.push([from, to]);
            }
        }
        let acting_length: f64 = taken.iter().map(|[from, to]| to - from).sum();
        self.missed |= chain.length() - acting_length > LEAST_MISSED_LENGTH;
        Ok(())
    }

    /// Emits a load over the solid part of a surface that is within its outline, and notes a miss
    /// if there is no such part. An outline that only overhangs the surface is not a miss.
    fn surface_load(&mut self, load: &SurfaceLoad) -> Result<()> {
        let surface = DefinedSurface::of(self.store, load.host)?;
        let field = load.value.field()?;
        let outline = load.within.as_ref().map(Trace::outline).transpose()?;
        let mut meets_the_surface = false;
        for SurfaceZone { body, faces } in surface.zones() {
            let zone = surface.flat_boundary(&faces)?;
            let loaded = match &outline {
                Some(outline) => closed_intersection(outline, &zone),
                None => zone,
            };
            meets_the_surface |= !loaded.is_empty();
            self.integrate_over(&surface, &loaded, body, &mut |sampler, place| {
                let seen_area = |along: DVec3| along.dot(surface.axes().t()).abs();
                Pressure {
                    height: sampler.height_in_thickness(body, place, load.eccentricity),
                    value: load
                        .system
                        .resolve(field.at(place), surface.axes(), seen_area),
                }
            });
        }
        self.missed |= !meets_the_surface;
        Ok(())
    }
}

/// The value of a point load in the model's axes, given the local axes where it acts. A point has
/// no size for a projection to change, so a projected value is taken as it stands.
fn in_model_axes(load: &PointLoad, local: Axes) -> Force {
    load.system.resolve(load.value, local, |_| 1.0)
}

/// The distances between which a load is one polynomial. `from` and `to` are the distances of the
/// load's two ends, and are the first and the last of them.
fn knot_distances(load: &CurveLoad, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
    let fractions = load.value.knots().into_iter();
    fractions.map(move |fraction| from + (to - from) * fraction)
}

/// The value for each metre, in the model's axes, of a line load on a surface, at a distance along
/// its line. That line is `chain`, which lies along the surface's R and S.
fn value_on_surface(load: &CurveLoad, surface_axes: Axes, chain: &Chain, at: f64) -> Force {
    let tangent = surface_axes.to_global(chain.tangent_at(at));
    let local = if load.system == CoordinateSystem::Tangent {
        // R is along the line. The tangent is square to T, so this fails only if it is zero.
        Axes::new(tangent, surface_axes.t()).unwrap_or(surface_axes)
    } else {
        surface_axes
    };
    let value = load.value.at(at / chain.length());
    let seen_length = |along: DVec3| tangent.cross(along).length();
    load.system.resolve(value, local, seen_length)
}

/// The solid Faces of a surface, grouped by the body that they are made of, with the highest top
/// first, and among equal tops the highest bottom. A load on the line between two zones rests on
/// the earlier, whatever the order of the Faces. Heights are taken at the surface's origin. A zone
/// with no body, or whose height needs a thickness that is not known, counts as lying on the Sheet.
fn zones_from_the_highest<'w>(surface: &DefinedSurface<'w>) -> Vec<SurfaceZone<'w>> {
    let mut zones = surface.zones();
    // The sort is stable, so the last key counts most.
    for level in [PlacementSurface::Bottom, PlacementSurface::Top] {
        let height = |zone: &SurfaceZone| {
            zone.body
                .and_then(|body| body.height_of(level, DVec2::ZERO))
                .unwrap_or(0.0)
        };
        zones.sort_by(|a, b| height(b).total_cmp(&height(a)));
    }
    zones
}
