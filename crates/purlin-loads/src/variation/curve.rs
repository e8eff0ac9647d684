//! How a distributed load changes along its line.

use purlin_core::Result;
use purlin_core::internal::round_fraction;
use purlin_structure::internal::{fraction, require};
use serde::{Deserialize, Serialize};

use crate::Force;

/// Two places, as fractions of the load's length, that are this close are the same. It is ten times
/// the step to which `round_fraction` rounds a fraction.
const SAME_PLACE: f64 = 1e-14;

/// The values of a load along a line. Places are fractions of the load's own length.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CurveVariation {
    /// The same all along.
    Uniform(Force),
    /// Straight from each place to the next. The places rise from 0 to 1; one given twice makes a
    /// step.
    Linear(Vec<(f64, Force)>),
    /// A parabola through the values at the start, the middle and the end.
    Parabola([Force; 3]),
}

impl From<Force> for CurveVariation {
    fn from(value: Force) -> Self {
        Self::Uniform(value)
    }
}

impl CurveVariation {
    /// Straight from one value at the start to another at the end.
    pub fn between(start: Force, end: Force) -> Self {
        Self::Linear(vec![(0.0, start), (1.0, end)])
    }

    /// The value at a place. At a step it is the one after.
    pub fn at(&self, place: f64) -> Force {
        match self {
            Self::Uniform(value) => *value,
            Self::Linear(points) => interpolate(points, place, SideOfStep::After),
            Self::Parabola([start, middle, end]) => {
                // Lagrange's polynomials for the places 0, 1/2 and 1. With t for the place, they
                // are (1 - t)(1 - 2t), 4t(1 - t) and t(2t - 1).
                let rest = 1.0 - place;
                *start * (rest * (rest - place))
                    + *middle * (4.0 * place * rest)
                    + *end * (place * (place - rest))
            }
        }
    }

    /// Every value passed through a linear function.
    pub fn map(&self, change: impl Fn(Force) -> Force) -> Self {
        match self {
            Self::Uniform(value) => Self::Uniform(change(*value)),
            Self::Linear(points) => {
                let changed = points.iter().map(|(at, value)| (*at, change(*value)));
                Self::Linear(changed.collect())
            }
            Self::Parabola(values) => Self::Parabola(values.map(change)),
        }
    }

    /// The same values from the end to the start.
    pub fn reversed(&self) -> Self {
        match self {
            Self::Uniform(_) => self.clone(),
            Self::Linear(points) => {
                let backwards = points.iter().rev();
                let from_the_end = backwards.map(|(at, value)| (round_fraction(1.0 - at), *value));
                Self::Linear(from_the_end.collect())
            }
            Self::Parabola([start, middle, end]) => Self::Parabola([*end, *middle, *start]),
        }
    }

    /// Refuses places that do not rise from 0 to 1, and values that are not finite.
    pub(crate) fn validate(&self) -> Result<()> {
        let knots = self.knots();
        for knot in &knots {
            fraction("a place of the load", *knot)?;
        }
        let rises = knots.is_sorted() && knots.first() == Some(&0.0) && knots.last() == Some(&1.0);
        require(rises, "the list of places", &knots, "rising from 0 to 1")?;
        match self {
            Self::Uniform(value) => value.validate()?,
            Self::Linear(points) => {
                for (_, value) in points {
                    value.validate()?;
                }
            }
            Self::Parabola(values) => {
                for value in values {
                    value.validate()?;
                }
            }
        }
        Ok(())
    }
}

/// A stretch of a line load over which its value changes linearly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StraightPart {
    /// Its start and its end, as fractions of the load's length.
    pub span: [f64; 2],
    /// The load for each metre at its start and at its end.
    pub values: [Force; 2],
}

/// What Purlin's other crates need of a [`CurveVariation`], and hosts do not.
pub trait CurveVariationInternals {
    /// The places between which it is one polynomial, the ends included.
    fn knots(&self) -> Vec<f64>;

    /// The values between two places, as a variation of their own.
    fn part(&self, span: [f64; 2]) -> Self;

    /// The load as straight parts. A parabola becomes `steps` of them, each with the resultant and
    /// the centre of the stretch that it stands for.
    fn straight_parts(&self, steps: u32) -> Vec<StraightPart>;
}

impl CurveVariationInternals for CurveVariation {
    fn knots(&self) -> Vec<f64> {
        if let Self::Linear(points) = self {
            points.iter().map(|(at, _)| *at).collect()
        } else {
            vec![0.0, 1.0]
        }
    }

    fn part(&self, [from, to]: [f64; 2]) -> Self {
        match self {
            Self::Uniform(_) => self.clone(),
            Self::Linear(points) => Self::Linear(points_between(points, from, to)),
            Self::Parabola(_) => {
                Self::Parabola([from, 0.5 * (from + to), to].map(|place| self.at(place)))
            }
        }
    }

    fn straight_parts(&self, steps: u32) -> Vec<StraightPart> {
        match self {
            Self::Uniform(value) => vec![StraightPart {
                span: [0.0, 1.0],
                values: [*value; 2],
            }],
            Self::Linear(points) => points
                .array_windows()
                .filter(|[(from, _), (to, _)]| from < to)
                .map(|&[(from, start), (to, end)]| StraightPart {
                    span: [from, to],
                    values: [start, end],
                })
                .collect(),
            Self::Parabola(_) => (0..steps)
                .map(|step| [step, step + 1].map(|end| f64::from(end) / f64::from(steps)))
                .map(|span| StraightPart {
                    span,
                    values: equivalent_trapezium(self, span),
                })
                .collect(),
        }
    }
}

/// Which of the two values at a step is meant.
#[derive(Clone, Copy)]
enum SideOfStep {
    Before,
    After,
}

/// The value at a place, by linear interpolation between `points`, whose places rise. Beyond the
/// first or the last point it is that point's value, and with no points it is zero.
fn interpolate(points: &[(f64, Force)], place: f64, side: SideOfStep) -> Force {
    let passed = points.partition_point(|(at, _)| match side {
        SideOfStep::Before => *at < place,
        SideOfStep::After => *at <= place,
    });
    let previous = passed.checked_sub(1).and_then(|index| points.get(index));
    let next = points.get(passed);
    match (previous, next) {
        (Some(&(from, start)), Some(&(to, end))) if place < to => {
            start + (end - start) * ((place - from) / (to - from))
        }
        // The place is exactly at the next point, before the first, or not before the last.
        (_, Some(&(_, value))) | (Some(&(_, value)), None) => value,
        (None, None) => Force::ZERO,
    }
}

/// The points of the part of a linear variation between two places, with their places as fractions
/// of that part. At an end that lies on a step, the value is the one inside the part.
fn points_between(points: &[(f64, Force)], from: f64, to: f64) -> Vec<(f64, Force)> {
    // An end that misses a step only by rounding must not take the value from beyond it.
    let snapped = |end: f64| {
        let mut knots = points.iter().map(|(at, _)| *at);
        let knot = knots.find(|at| (at - end).abs() <= SAME_PLACE);
        knot.unwrap_or(end)
    };
    let first = (0.0, interpolate(points, snapped(from), SideOfStep::After));
    let last = (1.0, interpolate(points, snapped(to), SideOfStep::Before));
    let inner = points
        .iter()
        .filter(|(at, _)| *at > from + SAME_PLACE && *at < to - SAME_PLACE)
        .map(|(at, value)| (round_fraction((at - from) / (to - from)), *value));
    [first].into_iter().chain(inner).chain([last]).collect()
}

/// The end values of the straight load that has the resultant and the centre of a parabola between
/// two places.
///
/// A parabola is its chord plus a bulge. The bulge is symmetric, and its mean is two thirds of its
/// rise in the middle, so raising the whole chord by that mean keeps both force and moment.
fn equivalent_trapezium(parabola: &CurveVariation, [from, to]: [f64; 2]) -> [Force; 2] {
    let start = parabola.at(from);
    let end = parabola.at(to);
    let rise = parabola.at(0.5 * (from + to)) - (start + end) * 0.5;
    let mean_bulge = rise * (2.0 / 3.0);
    [start + mean_bulge, end + mean_bulge]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn along_z(size: f64) -> Force {
        Force::new([0.0, 0.0, size])
    }

    fn linear(points: &[(f64, f64)]) -> CurveVariation {
        let points = points.iter().map(|&(at, size)| (at, along_z(size)));
        CurveVariation::Linear(points.collect())
    }

    /// 2 on the first half, and 6 on the second.
    fn step() -> CurveVariation {
        linear(&[(0.0, 2.0), (0.5, 2.0), (0.5, 6.0), (1.0, 6.0)])
    }

    /// q(t) = t².
    fn square() -> CurveVariation {
        CurveVariation::Parabola([0.0, 0.25, 1.0].map(along_z))
    }

    #[test]
    fn a_linear_variation_is_interpolated_and_constant_beyond_its_ends() {
        // q(t) = 2 + 8t.
        let ramp = CurveVariation::between(along_z(2.0), along_z(10.0));
        assert_eq!(ramp.at(0.25), along_z(4.0));
        assert_eq!(ramp.at(-1.0), along_z(2.0));
        assert_eq!(ramp.at(2.0), along_z(10.0));
    }

    #[test]
    fn the_value_at_a_step_is_the_one_after_it() {
        assert_eq!(step().at(0.5), along_z(6.0));
    }

    #[test]
    fn a_parabola_is_exact_between_its_three_values() {
        assert_eq!(square().at(0.75), along_z(0.75 * 0.75));
    }

    #[test]
    fn a_reversed_variation_has_each_value_at_the_mirrored_place() {
        let peak = linear(&[(0.0, 0.0), (0.25, 4.0), (1.0, 1.0)]);
        let mirrored = linear(&[(0.0, 1.0), (0.75, 4.0), (1.0, 0.0)]);
        assert_eq!(peak.reversed(), mirrored);
        assert_eq!(square().reversed().at(0.25), along_z(0.75 * 0.75));
    }

    #[test]
    fn a_part_that_ends_on_a_step_but_for_rounding_keeps_its_own_side() {
        let before = step().part([0.0, 0.5 + 1e-15]);
        let after = step().part([0.5 - 1e-15, 1.0]);
        assert_eq!(before, linear(&[(0.0, 2.0), (1.0, 2.0)]));
        assert_eq!(after, linear(&[(0.0, 6.0), (1.0, 6.0)]));
    }

    #[test]
    fn a_part_gives_places_as_fractions_of_itself() {
        // The step at 0.5 is a quarter of the way from 0.375 to 0.875.
        let expected = linear(&[(0.0, 2.0), (0.25, 2.0), (0.25, 6.0), (1.0, 6.0)]);
        assert_eq!(step().part([0.375, 0.875]), expected);
        // The middle of the second half is at t = 0.75.
        assert_eq!(square().part([0.5, 1.0]).at(0.5), along_z(0.75 * 0.75));
    }

    #[test]
    fn a_step_is_not_one_of_the_straight_parts() {
        let first = StraightPart {
            span: [0.0, 0.5],
            values: [along_z(2.0); 2],
        };
        let second = StraightPart {
            span: [0.5, 1.0],
            values: [along_z(6.0); 2],
        };
        assert_eq!(step().straight_parts(8), [first, second]);
    }

    #[test]
    fn the_straight_parts_of_a_parabola_keep_its_force_and_moment() {
        for steps in [1, 3] {
            let mut force = 0.0;
            let mut moment = 0.0;
            for StraightPart { span, values } in square().straight_parts(steps) {
                let [from, to] = span;
                // A trapezium is two triangles, with centres at the thirds of its length.
                let length = to - from;
                let [first, second] = values.map(|value| 0.5 * value.force.z * length);
                force += first + second;
                moment += first * (from + length / 3.0) + second * (to - length / 3.0);
            }
            // From 0 to 1, the integral of t² is 1/3, and that of t³ is 1/4.
            assert!((force - 1.0 / 3.0).abs() < 1e-14);
            assert!((moment - 0.25).abs() < 1e-14);
        }
    }

    #[test]
    fn places_must_rise_from_zero_to_one() {
        assert!(step().validate().is_ok());
        assert!(linear(&[(0.0, 1.0), (0.9, 1.0)]).validate().is_err());
        let falling = linear(&[(0.0, 1.0), (0.6, 1.0), (0.4, 1.0), (1.0, 1.0)]);
        assert!(falling.validate().is_err());
    }
}
