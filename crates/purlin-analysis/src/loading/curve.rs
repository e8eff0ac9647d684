//! Loads on curve members and curve supports.

use glam::{DVec2, DVec3};
use purlin_core::internal::CurveInternals;
use purlin_core::{Entity, Result, View};
use purlin_loads::internal::{
    CoordinateSystemInternals, CurveVariationInternals, EccentricityInternals, PointLoadInternals,
    samples,
};
use purlin_loads::{CurveLocation, CurveThermalLoad, Force, HostedLoad};
use purlin_structure::internal::DefinedCurveInternals;
use purlin_structure::{DefinedCurve, PlacementPoint, SectionAt};
use purlin_topology::internal::gauss;

use super::Loader;
use crate::beam::{BeamLoad, Quartic};

/// The point of the model at a distance and across the section.
fn across(line: &DefinedCurve, at: f64, (point, offset): (PlacementPoint, DVec2)) -> DVec3 {
    let (axes, arm) = (
        line.axes_at(at),
        line.eccentricity(at, point).unwrap_or_default() + offset,
    );
    line.chain.point_at(at) + axes.s() * arm.x + axes.t() * arm.y
}

/// The spans from one distance to another, cut at `knots`, in which all about a line is smooth.
fn spans(
    line: &DefinedCurve,
    [from, to]: [f64; 2],
    knots: impl Iterator<Item = f64>,
) -> Vec<[f64; 2]> {
    let mut breaks: Vec<f64> = knots.collect();
    if !line.is_plain() || line.chain.curves().len() > 1 {
        let mut before = 0.0;
        for curve in line.chain.curves() {
            breaks.extend(curve.stations().map(|at| before + at));
            before += curve.length();
        }
        breaks.extend(
            line.breaks()
                .array_windows()
                .flat_map(|[a, b]| (0..4).map(move |n| a + (b - a) * f64::from(n) / 4.0)),
        );
    }
    breaks.retain(|at| *at > from + 1e-12 && *at < to - 1e-12);
    breaks.extend([from, to]);
    breaks.sort_by(f64::total_cmp);
    breaks
        .array_windows()
        .copied()
        .filter(|[a, b]| b - a > 1e-13)
        .collect()
}

/// The spans, halved until a Gauss rule gives the load on each. A projected load has a kink where
/// its line runs along the projection.
fn converged(spans: &[[f64; 2]], value: impl Fn(f64) -> Force) -> Vec<[f64; 2]> {
    let total = |from, to| {
        gauss(from, to)
            .into_iter()
            .map(|(at, weight)| value(at) * weight)
            .sum::<Force>()
    };
    let size = |force: Force| force.force.length() + force.moment.length();
    let limit = 1e-9
        * spans
            .iter()
            .map(|[from, to]| size(total(*from, *to)))
            .sum::<f64>();
    let (mut pending, mut done): (Vec<_>, _) = (
        spans.iter().rev().map(|span| (*span, 0)).collect(),
        Vec::new(),
    );
    while let Some(([from, to], depth)) = pending.pop() {
        let middle = 0.5 * (from + to);
        match depth < 14 && size(total(from, to) - total(from, middle) - total(middle, to)) > limit
        {
            true => pending.extend([([middle, to], depth + 1), ([from, middle], depth + 1)]),
            false => done.push([from, to]),
        }
    }
    done
}

impl Loader<'_, '_> {
    /// Puts a force on the beam of a member at a distance along that.
    pub(super) fn on_member(&mut self, member: Entity, at: f64, point: DVec3, force: Force) {
        let (frame, Some(beams)) = (&self.built.frame, self.built.frame.beams_of.get(&member))
        else {
            return;
        };
        let index = beams.start
            + frame.beams[beams.clone()]
                .partition_point(|beam| beam.from <= at)
                .saturating_sub(1);
        let beam = &frame.beams[index];
        self.loads.beams.push((
            index,
            BeamLoad::Point(
                (at - beam.from).clamp(0.0, beam.length),
                beam.take(point, force),
            ),
        ));
    }

    /// Puts a load on the beams under some spans. `value` is given the beam and the distance along
    /// the member.
    fn on_beams(
        &mut self,
        host: Entity,
        spans: &[[f64; 2]],
        kind: fn(Quartic) -> BeamLoad,
        value: impl Fn(&crate::beam::Beam, f64) -> Force,
    ) {
        let frame = &self.built.frame;
        for index in frame.beams_of.get(&host).cloned().unwrap_or_default() {
            let beam = &frame.beams[index];
            let own = spans
                .iter()
                .map(|span| span.map(|at| (at - beam.from).clamp(0.0, beam.length)))
                .filter(|[a, b]| b - a > 1e-13);
            self.loads.beams.extend(own.map(|span| {
                (
                    index,
                    kind(Quartic::through(span, |at| value(beam, beam.from + at))),
                )
            }));
        }
    }

    /// `value` gives the point and the force per metre at a distance.
    fn spread(
        &mut self,
        host: Entity,
        line: &DefinedCurve,
        spans: &[[f64; 2]],
        value: impl Fn(f64) -> (DVec3, Force),
    ) -> Result<()> {
        let refined = (!line.is_plain()).then(|| converged(spans, |at| value(at).1));
        let spans = refined.as_deref().unwrap_or(spans);
        if self.built.frame.beams_of.contains_key(&host) {
            self.on_beams(host, spans, BeamLoad::Spread, |beam, at| {
                let (point, force) = value(at);
                beam.take(point, force)
            });
            return Ok(());
        }
        let bearers = self.bearers(host, line)?;
        for [from, to] in spans
            .iter()
            .flat_map(|span| self::spans(line, *span, bearers.knots()))
        {
            for (at, weight) in gauss(from, to) {
                let (point, force) = value(at);
                self.hand_on((host, line, &bearers), at, (point, force * weight), 0)?;
            }
        }
        Ok(())
    }

    pub(super) fn on_curve(
        &mut self,
        host: Entity,
        line: &DefinedCurve,
        hosted: &HostedLoad,
        factor: f64,
    ) -> Result<()> {
        let length = line.length();
        match hosted {
            HostedLoad::Point(load) => {
                let has_beams = self.built.frame.beams_of.contains_key(&host);
                let bearers = (!has_beams).then(|| self.bearers(host, line)).transpose()?;
                for (fraction, (point, force)) in
                    load.fractions().zip(samples(self.store, hosted, &[])?)
                {
                    match &bearers {
                        Some(bearers) => self.hand_on(
                            (host, line, bearers),
                            fraction * length,
                            (point, force * factor),
                            0,
                        )?,
                        None => self.on_member(host, fraction * length, point, force * factor),
                    }
                }
                Ok(())
            }
            HostedLoad::Curve(load) => {
                let CurveLocation::Curve(from, to) = load.at else {
                    return Ok(());
                };
                let span @ [from, to] = [from * length, to * length];
                let spans = spans(
                    line,
                    span,
                    load.value
                        .knots()
                        .into_iter()
                        .map(|knot| from + (to - from) * knot),
                );
                self.spread(host, line, &spans, |at| {
                    let seen = |along: DVec3| line.chain.tangent_at(at).cross(along).length();
                    let force = load.system.resolve(
                        load.value.at((at - from) / (to - from)),
                        line.axes_at(at),
                        seen,
                    );
                    (
                        across(line, at, load.eccentricity.in_section()),
                        force * factor,
                    )
                })
            }
            HostedLoad::Surface(_) => Ok(()),
        }
    }

    pub(super) fn curve_weight(&mut self, member: Entity, acceleration: DVec3) -> Result<()> {
        let line = DefinedCurve::of(self.store, member)?;
        let mass = |at: f64| {
            line.section_at(at)
                .and_then(|section| Some(section.profile.area()? * section.material?.density?))
        };
        let constant = line.is_plain().then(|| mass(0.0));
        self.spread(
            member,
            &line,
            &spans(&line, [0.0, line.length()], std::iter::empty()),
            |at| {
                (
                    across(&line, at, Default::default()),
                    Force::new(acceleration * constant.unwrap_or_else(|| mass(at)).unwrap_or(0.0)),
                )
            },
        )
    }

    /// The change is linear over the section. In the middle of its box it is the mean of the four
    /// that are given.
    pub(super) fn curve_heat(
        &mut self,
        load: View<'_, CurveThermalLoad>,
        factor: f64,
    ) -> Result<()> {
        let (line, mirrored) = (
            DefinedCurve::of(self.store, load.host)?,
            self.store.get(load.host)?.mirrored,
        );
        let (mean, rise) = (
            0.25 * (load.top + load.bottom + load.left + load.right),
            DVec2::new(load.left - load.right, load.top - load.bottom),
        );
        let strain = |at: f64| {
            let SectionAt {
                profile, material, ..
            } = line.section_at(at)?;
            let (mut middle, mut slope) = (DVec2::ZERO, DVec2::ZERO);
            if rise != DVec2::ZERO {
                let [high, low] = [PlacementPoint::LeftTop, PlacementPoint::RightBottom]
                    .map(|corner| profile.point(corner, mirrored));
                middle = high?.midpoint(low?);
                slope = DVec2::select(rise.cmpeq(DVec2::ZERO), rise, rise / (high? - low?));
            }
            let strain = Force {
                force: DVec3::X * (mean - slope.dot(middle)),
                moment: DVec3::new(0.0, slope.y, -slope.x),
            };
            Some(strain * (material?.thermal_expansion? * factor))
                .filter(|strain| strain.moment.is_finite())
        };
        let spans = spans(
            &line,
            load.span.map(|end| end * line.length()),
            std::iter::empty(),
        );
        if spans
            .iter()
            .any(|[from, to]| strain(0.5 * (from + to)).is_none())
        {
            self.notes.unsupported(
                load,
                "heat on a member without a thermal expansion, or a gradient on a section without \
                 a shape",
                "leaves it out",
            );
            return Ok(());
        }
        self.on_beams(load.host.entity(), &spans, BeamLoad::Strain, |_, at| {
            strain(at).unwrap_or_default()
        });
        Ok(())
    }
}
