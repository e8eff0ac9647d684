//! Loads on curve members and curve supports. Distances are in metres along the host's whole line.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Entity, Result, View};
use purlin_loads::internal::{
    CoordinateSystemInternals, CurveVariationInternals, EccentricityInternals, PlaceInSection,
    PointForce, PointLoadInternals, samples,
};
use purlin_loads::{CurveLoad, CurveLocation, CurveThermalLoad, Force, HostedLoad};
use purlin_structure::internal::DefinedCurveInternals;
use purlin_structure::{DefinedCurve, PlacementPoint, SectionAt};
use purlin_topology::internal::{GaussPoint, gauss};

use super::Loader;
use crate::beam::{Beam, BeamLoad, Quartic};
use crate::section::Strain;

/// A knot within this many metres of an end of a load makes no span of its own.
const KNOT_AT_AN_END: f64 = 1e-12;
/// A span of no more than this many metres is only rounding, and is left out.
const EMPTY_SPAN: f64 = 1e-13;
/// Into how many spans each stretch of a member is cut, unless the member is one straight
/// piece with one section.
const SPANS_IN_A_STRETCH: u32 = 4;
/// A span is halved if that changes its load by more than this share of the whole load.
const CONVERGED: f64 = 1e-9;
/// The most times that a span is halved.
const MOST_HALVINGS: u32 = 14;

/// The point of the model at a distance along a line, and at a place in its section there.
fn point_in_section(line: &DefinedCurve, at: f64, place: PlaceInSection) -> DVec3 {
    let axes = line.axes_at(at);
    // The eccentricity is unknown if it needs the shape of a profile that has none. The offset then
    // counts from the line itself.
    let arm = line.eccentricity(at, place.point).unwrap_or_default() + place.offset;
    line.chain.point_at(at) + axes.s() * arm.x + axes.t() * arm.y
}

/// Divides the range between two distances into spans in which a line's direction and section
/// change smoothly. It is also cut at `knots`.
fn smooth_spans(
    line: &DefinedCurve,
    [from, to]: [f64; 2],
    knots: impl IntoIterator<Item = f64>,
) -> Vec<[f64; 2]> {
    let mut breaks: Vec<f64> = knots.into_iter().collect();
    // A plain line has only straight Edges, and one section.
    if !line.is_plain() || line.chain.curves().len() > 1 {
        let mut before = 0.0;
        for curve in line.chain.curves() {
            // Stations are distances between which a curve turns little.
            breaks.extend(curve.stations().map(|at| before + at));
            before += curve.length();
        }
        // The breaks are the ends of the line's Edges and of its segments.
        for &[start, end] in line.breaks().array_windows() {
            for step in 0..SPANS_IN_A_STRETCH {
                breaks
                    .push(start + (end - start) * f64::from(step) / f64::from(SPANS_IN_A_STRETCH));
            }
        }
    }
    breaks.retain(|at| *at > from + KNOT_AT_AN_END && *at < to - KNOT_AT_AN_END);
    breaks.extend([from, to]);
    breaks.sort_by(f64::total_cmp);
    breaks
        .array_windows()
        .copied()
        .filter(|[start, end]| end - start > EMPTY_SPAN)
        .collect()
}

/// The spans in their order, halved until a Gauss rule gives the load on each. A projected load has
/// a kink where its line runs along the projection.
fn halved_until_converged(spans: &[[f64; 2]], load_at: impl Fn(f64) -> Force) -> Vec<[f64; 2]> {
    let integral = |from: f64, to: f64| -> Force {
        let points = gauss(from, to).into_iter();
        points
            .map(|point| load_at(point.place) * point.weight)
            .sum()
    };
    let size = |force: Force| force.force.length() + force.moment.length();
    let sizes = spans.iter().map(|&[from, to]| size(integral(from, to)));
    let tolerance = CONVERGED * sizes.sum::<f64>();
    // A stack with the next span on top, each with how often it has been halved.
    let mut pending: Vec<([f64; 2], u32)> = spans.iter().rev().map(|span| (*span, 0)).collect();
    let mut converged = Vec::new();
    while let Some(([from, to], halvings)) = pending.pop() {
        let middle = 0.5 * (from + to);
        if halvings < MOST_HALVINGS
            && size(integral(from, to) - integral(from, middle) - integral(middle, to)) > tolerance
        {
            pending.push(([middle, to], halvings + 1));
            pending.push(([from, middle], halvings + 1));
        } else {
            converged.push([from, to]);
        }
    }
    converged
}

/// The strain that heat would give a free section, times a factor. `None` if its material has no
/// thermal expansion, or there is a gradient and it has no shape or no extent that way.
///
/// The change of temperature is linear over the section, and in the middle of the section's box it
/// is the mean of the four that are given. A rise towards +T stretches the top, which is a positive
/// curvature about S. One towards +S is a negative curvature about T.
fn thermal_strain(
    load: &CurveThermalLoad,
    section: &SectionAt,
    mirrored: bool,
    factor: f64,
) -> Option<Strain> {
    let mean = 0.25 * (load.top + load.bottom + load.left + load.right);
    let rise = DVec2::new(load.left - load.right, load.top - load.bottom);
    // Both are along S and T: the middle of the box from the centroid, and the rise for each metre.
    let mut middle = DVec2::ZERO;
    let mut gradient = DVec2::ZERO;
    if rise != DVec2::ZERO {
        // Left is +S and top is +T, so these are the highest and the lowest corner of the box.
        let high = section.profile.point(PlacementPoint::LeftTop, mirrored)?;
        let low = section
            .profile
            .point(PlacementPoint::RightBottom, mirrored)?;
        middle = high.midpoint(low);
        gradient = DVec2::select(rise.cmpeq(DVec2::ZERO), rise, rise / (high - low));
    }
    let at_centroid = mean - gradient.dot(middle);
    let for_unit_expansion = Strain {
        force: DVec3::X * at_centroid,
        moment: DVec3::new(0.0, gradient.y, -gradient.x),
    };
    let strain = for_unit_expansion * (section.material?.thermal_expansion? * factor);
    strain.moment.is_finite().then_some(strain)
}

impl Loader<'_, '_> {
    /// Adds a point load or a line load on a curve member or a curve support, times a factor.
    pub(super) fn add_on_curve(
        &mut self,
        host: Entity,
        line: &DefinedCurve,
        hosted: &HostedLoad,
        factor: f64,
    ) -> Result<()> {
        match hosted {
            HostedLoad::Point(load) => {
                // A support, or a member without stiffness, has no beams. Its bearers are the nodes
                // and members that it rests on, to which `hand_on` gives the load.
                let bearers = if self.built.frame.has_beams(host) {
                    None
                } else {
                    Some(self.bearers(host, line)?)
                };
                // A point load may be repeated along the line. There is a fraction for each copy,
                // and a force in the model's axes.
                let forces = samples(self.store, hosted, &[])?;
                for (fraction, unfactored) in load.fractions().zip(forces) {
                    let at = fraction * line.length();
                    let load = PointForce {
                        point: unfactored.point,
                        force: unfactored.force * factor,
                    };
                    match &bearers {
                        Some(bearers) => self.hand_on(bearers, at, load, 0)?,
                        None => self.add_point_on_member(host, at, load),
                    }
                }
                Ok(())
            }
            HostedLoad::Curve(load) => self.add_line_load(host, line, load, factor),
            // A load over an area is allowed only on a surface.
            HostedLoad::Surface(_) => Ok(()),
        }
    }

    /// Puts a force in the model's axes on the beam that is at a distance along a member. At a node
    /// between two beams, the later beam takes it. Callers pass only members that have beams.
    pub(super) fn add_point_on_member(&mut self, member: Entity, at: f64, load: PointForce) {
        let frame = self.built.frame;
        let Some(places) = frame.beams_of.get(&member) else {
            return;
        };
        // The beams are in order along the member, and `from` is the distance at which one starts.
        let started = frame.beams[places.clone()].partition_point(|beam| beam.from <= at);
        let place = places.start + started.saturating_sub(1);
        let beam = &frame.beams[place];
        let on_beam = BeamLoad::Point {
            at: (at - beam.from).clamp(0.0, beam.length),
            force: beam.force_from_model(load.point, load.force),
        };
        self.loads.push_on_beam(place, on_beam);
    }

    /// Adds a load for each metre between two fractions of a line, times a factor.
    fn add_line_load(
        &mut self,
        host: Entity,
        line: &DefinedCurve,
        load: &CurveLoad,
        factor: f64,
    ) -> Result<()> {
        // The other kind of location is allowed only on a surface.
        let CurveLocation::Curve(start, end) = load.at else {
            return Ok(());
        };
        let [from, to] = [start, end].map(|fraction| fraction * line.length());
        // The value is one polynomial between its knots, which are fractions of the loaded length.
        let knots = load.value.knots().into_iter();
        let spans = smooth_spans(
            line,
            [from, to],
            knots.map(|knot| from + (to - from) * knot),
        );
        let in_section = load.eccentricity.in_section();
        self.add_spread(host, line, &spans, |at| {
            // How long a metre of the line looks from a direction, for a projected load.
            let projected = |direction: DVec3| line.chain.tangent_at(at).cross(direction).length();
            let value = load.value.at((at - from) / (to - from));
            PointForce {
                point: point_in_section(line, at, in_section),
                force: load.system.resolve(value, line.axes_at(at), projected) * factor,
            }
        })
    }

    /// Adds the mass of a curve member times an acceleration, along its centroids. Where its area
    /// or its density is not known, the mass counts as zero.
    pub(super) fn add_curve_weight(&mut self, member: Entity, acceleration: DVec3) -> Result<()> {
        let line = DefinedCurve::of(self.store, member)?;
        let mass_at = |at: f64| {
            let section = line.section_at(at)?;
            Some(section.profile.area()? * section.material?.density?)
        };
        // A plain member has only straight Edges and one section, so its mass is looked up only
        // once.
        let is_plain = line.is_plain();
        let plain_mass = if is_plain { mass_at(0.0) } else { None };
        let spans = smooth_spans(&line, [0.0, line.length()], []);
        self.add_spread(member, &line, &spans, |at| {
            let mass = if is_plain { plain_mass } else { mass_at(at) };
            PointForce {
                point: point_in_section(&line, at, PlaceInSection::CENTROID),
                force: Force::new(acceleration * mass.unwrap_or(0.0)),
            }
        })
    }

    /// Adds a load over some spans of a line, in each of which it is smooth. `load_at` gives the
    /// force for each metre at a distance, and where that acts.
    fn add_spread(
        &mut self,
        host: Entity,
        line: &DefinedCurve,
        spans: &[[f64; 2]],
        load_at: impl Fn(f64) -> PointForce,
    ) -> Result<()> {
        // On straight Edges with one section, the load is a polynomial in each span already.
        let halved;
        let spans = if line.is_plain() {
            spans
        } else {
            halved = halved_until_converged(spans, |at| load_at(at).force);
            &halved
        };
        if self.built.frame.has_beams(host) {
            self.add_quartics(host, spans, BeamLoad::Spread, |beam, at| {
                let PointForce { point, force } = load_at(at);
                beam.force_from_model(point, force)
            });
            return Ok(());
        }
        // What has no beams hands the load on, as a force at each Gauss point.
        let bearers = self.bearers(host, line)?;
        for span in spans {
            for [from, to] in smooth_spans(line, *span, bearers.knots()) {
                for GaussPoint { place: at, weight } in gauss(from, to) {
                    let mut load = load_at(at);
                    load.force = load.force * weight;
                    self.hand_on(&bearers, at, load, 0)?;
                }
            }
        }
        Ok(())
    }

    /// Puts a load of one `kind` on each beam of a member, for each span that lies over it.
    /// `value_at` is given the beam, and the distance along the member.
    fn add_quartics(
        &mut self,
        member: Entity,
        spans: &[[f64; 2]],
        kind: fn(Quartic) -> BeamLoad,
        value_at: impl Fn(&Beam, f64) -> Force,
    ) {
        let frame = self.built.frame;
        for place in frame.beam_places(member) {
            let beam = &frame.beams[place];
            for span in spans {
                let [from, to] = span.map(|at| (at - beam.from).clamp(0.0, beam.length));
                if to - from > EMPTY_SPAN {
                    let quartic = Quartic::through([from, to], |at| value_at(beam, beam.from + at));
                    self.loads.push_on_beam(place, kind(quartic));
                }
            }
        }
    }

    /// Adds heat on a curve member, times a factor, as strains that are imposed on its beams. If
    /// the strain cannot be worked out in the middle of some span, the whole load is noted and left
    /// out. Heat on a member without beams does nothing.
    pub(super) fn add_curve_heat(
        &mut self,
        load: View<'_, CurveThermalLoad>,
        factor: f64,
    ) -> Result<()> {
        let line = DefinedCurve::of(self.store, load.host)?;
        let mirrored = self.store.get(load.host)?.mirrored;
        let strain_at = |at: f64| thermal_strain(&load, &line.section_at(at)?, mirrored, factor);
        let spans = smooth_spans(&line, load.span.map(|end| end * line.length()), []);
        let is_known = |[from, to]: &[f64; 2]| strain_at(0.5 * (from + to)).is_some();
        if !spans.iter().all(is_known) {
            let feature = "heat on a member without a thermal expansion, or a gradient on a \
                           section without a shape";
            self.notes.unsupported(load, feature, "leaves it out");
            return Ok(());
        }
        self.add_quartics(load.host.entity(), &spans, BeamLoad::Strain, |_, at| {
            // The strain is known in the middle of each span. Elsewhere, an unknown one is zero.
            strain_at(at).unwrap_or_default()
        });
        Ok(())
    }
}
