//! How a distributed load changes along its line or over its area.

use glam::DVec2;
use purlin_core::internal::tidy;
use purlin_core::{Finding, Result, codes};
use purlin_structure::internal::{finite, fraction, require};
use serde::{Deserialize, Serialize};

use crate::Force;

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
        self.beside(place, false)
    }

    fn beside(&self, place: f64, before: bool) -> Force {
        match self {
            Self::Uniform(value) => *value,
            Self::Parabola([start, middle, end]) => {
                let rest = 1.0 - place;
                *start * (rest * (rest - place))
                    + *middle * (4.0 * place * rest)
                    + *end * (place * (place - rest))
            }
            Self::Linear(points) => {
                let next = points
                    .partition_point(|(at, _)| if before { *at < place } else { *at <= place });
                match (points.get(next.wrapping_sub(1)), points.get(next)) {
                    (Some((from, a)), Some((to, b))) if place < *to => {
                        *a + (*b - *a) * ((place - from) / (to - from))
                    }
                    (_, Some((_, only))) | (Some((_, only)), _) => *only,
                    _ => Force::ZERO,
                }
            }
        }
    }

    /// Every value passed through a linear function.
    pub fn map(&self, change: impl Fn(Force) -> Force) -> Self {
        match self {
            Self::Uniform(value) => Self::Uniform(change(*value)),
            Self::Linear(points) => Self::Linear(
                points
                    .iter()
                    .map(|(at, value)| (*at, change(*value)))
                    .collect(),
            ),
            Self::Parabola(values) => Self::Parabola(values.map(change)),
        }
    }

    /// The same values from the end to the start.
    pub fn reversed(&self) -> Self {
        match self {
            Self::Uniform(_) => self.clone(),
            Self::Linear(points) => Self::Linear(
                points
                    .iter()
                    .rev()
                    .map(|(at, value)| (tidy(1.0 - at), *value))
                    .collect(),
            ),
            Self::Parabola([start, middle, end]) => Self::Parabola([*end, *middle, *start]),
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let knots = self.knots();
        knots
            .iter()
            .try_for_each(|at| fraction("a place of the load", *at))?;
        require(
            knots.is_sorted() && knots.first() == Some(&0.0) && knots.last() == Some(&1.0),
            "the list of places",
            &knots,
            "rising from 0 to 1",
        )?;
        match self {
            Self::Uniform(value) => value.validate(),
            Self::Linear(points) => points.iter().try_for_each(|(_, value)| value.validate()),
            Self::Parabola(values) => values.iter().try_for_each(Force::validate),
        }
    }
}

/// What Purlin's other crates need of a [`CurveVariation`], and hosts do not.
pub trait CurveVariationInternals {
    /// The places between which it is one polynomial, the ends included.
    fn knots(&self) -> Vec<f64>;

    /// The values between two places, as a variation of their own.
    fn part(&self, span: [f64; 2]) -> Self;

    /// The load as straight stretches, each with its places and its values at both ends. A parabola
    /// becomes `steps` of them, each with the resultant and the centre of the part that it
    /// stands for.
    fn straight_parts(&self, steps: u32) -> Vec<([f64; 2], [Force; 2])>;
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
            Self::Parabola(_) => {
                Self::Parabola([from, 0.5 * (from + to), to].map(|place| self.at(place)))
            }
            Self::Linear(points) => {
                let inner = points
                    .iter()
                    .filter(|(at, _)| *at > from + 1e-14 && *at < to - 1e-14);
                let inner = inner.map(|(at, value)| (tidy((at - from) / (to - from)), *value));
                let snap = |place: f64| {
                    points
                        .iter()
                        .map(|(at, _)| *at)
                        .find(|at| (at - place).abs() <= 1e-14)
                        .unwrap_or(place)
                };
                Self::Linear(
                    [(0.0, self.at(snap(from)))]
                        .into_iter()
                        .chain(inner)
                        .chain([(1.0, self.beside(snap(to), true))])
                        .collect(),
                )
            }
        }
    }

    fn straight_parts(&self, steps: u32) -> Vec<([f64; 2], [Force; 2])> {
        match self {
            Self::Uniform(value) => vec![([0.0, 1.0], [*value; 2])],
            Self::Linear(points) => points
                .array_windows()
                .filter(|[a, b]| a.0 < b.0)
                .map(|[a, b]| ([a.0, b.0], [a.1, b.1]))
                .collect(),
            Self::Parabola(_) => {
                let part = |step: u32| {
                    let span @ [from, to] =
                        [step, step + 1].map(|step| f64::from(step) / f64::from(steps));
                    let bulge = (self.at(0.5 * (from + to)) - (self.at(from) + self.at(to)) * 0.5)
                        * (2.0 / 3.0);
                    (span, [self.at(from) + bulge, self.at(to) + bulge])
                };
                (0..steps).map(part).collect()
            }
        }
    }
}

/// The values of a load over a surface. Places are along the surface's R and S.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SurfaceVariation {
    /// The same all over.
    Uniform(Force),
    /// The plane through the values at three places that are not on one line.
    Plane(Box<[(DVec2, Force); 3]>),
    /// The quadratic through the values at six places that are not on one conic, such as the
    /// corners of a triangle and the middles of its sides.
    Parabola(Box<[(DVec2, Force); 6]>),
}

impl From<Force> for SurfaceVariation {
    fn from(value: Force) -> Self {
        Self::Uniform(value)
    }
}

/// A [`SurfaceVariation`] solved for its coefficients.
pub struct Field {
    origin: DVec2,
    scale: f64,
    coefficients: Vec<Force>,
}

impl Field {
    fn terms(&self, place: DVec2) -> [f64; 6] {
        let DVec2 { x, y } = (place - self.origin) / self.scale;
        [1.0, x, y, x * x, x * y, y * y]
    }

    /// The value at a place.
    pub fn at(&self, place: DVec2) -> Force {
        self.coefficients
            .iter()
            .zip(self.terms(place))
            .map(|(coefficient, term)| *coefficient * term)
            .sum()
    }
}

impl SurfaceVariation {
    fn points(&self) -> Vec<(DVec2, Force)> {
        match self {
            Self::Uniform(value) => vec![(DVec2::ZERO, *value)],
            Self::Plane(points) => points.to_vec(),
            Self::Parabola(points) => points.to_vec(),
        }
    }

    /// The polynomial through the values, by Gauss-Jordan elimination.
    pub fn field(&self) -> Result<Field> {
        let points = self.points();
        let scale = points
            .iter()
            .map(|(place, _)| place.distance(points[0].0))
            .fold(1e-9, f64::max);
        let mut field = Field {
            origin: points[0].0,
            scale,
            coefficients: Vec::new(),
        };
        let mut rows: Vec<([f64; 6], Force)> = points
            .iter()
            .map(|(place, value)| (field.terms(*place), *value))
            .collect();
        for column in 0..rows.len() {
            let pivot = (column..rows.len()).max_by(|a, b| {
                rows[*a].0[column]
                    .abs()
                    .total_cmp(&rows[*b].0[column].abs())
            });
            rows.swap(column, pivot.unwrap_or(column));
            let (terms, value) = rows[column];
            if terms[column].abs() < 1e-9 {
                return Err(Finding::error(
                    codes::BAD_VALUE,
                    "the places of the load's values do not fix it everywhere",
                )
                .into());
            }
            for (index, row) in rows.iter_mut().enumerate() {
                let factor = (row.0[column] - f64::from(u8::from(index == column))) / terms[column];
                *row = (
                    std::array::from_fn(|i| row.0[i] - factor * terms[i]),
                    row.1 - value * factor,
                );
            }
        }
        field.coefficients = rows.into_iter().map(|(_, value)| value).collect();
        Ok(field)
    }

    /// Every place and every value passed through a linear function.
    pub fn map(&self, place: impl Fn(DVec2) -> DVec2, value: impl Fn(Force) -> Force) -> Self {
        let change = |(at, own): (DVec2, Force)| (place(at), value(own));
        match self {
            Self::Uniform(own) => Self::Uniform(value(*own)),
            Self::Plane(points) => Self::Plane(Box::new(points.map(change))),
            Self::Parabola(points) => Self::Parabola(Box::new(points.map(change))),
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.points().iter().try_for_each(|(place, value)| {
            finite("a place", place.to_array()).and(value.validate())
        })?;
        self.field().map(drop)
    }
}
