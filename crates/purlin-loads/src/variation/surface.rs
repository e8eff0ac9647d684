//! How a distributed load changes over its area.

use glam::DVec2;
use purlin_core::{Finding, Result, codes};
use purlin_structure::internal::finite;
use serde::{Deserialize, Serialize};

use crate::Force;

/// The least scale of a [`Field`], in metres. A uniform load has only one place, and would
/// otherwise divide by zero.
const LEAST_SCALE: f64 = 1e-9;

/// A pivot below this counts as zero. It has no unit, since the places are scaled so that no term
/// of the polynomial is greater than 1 at them.
const LEAST_PIVOT: f64 = 1e-9;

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

impl SurfaceVariation {
    /// Each place with its value: one, three or six of them.
    fn points(&self) -> Vec<(DVec2, Force)> {
        match self {
            Self::Uniform(value) => vec![(DVec2::ZERO, *value)],
            Self::Plane(points) => points.to_vec(),
            Self::Parabola(points) => points.to_vec(),
        }
    }

    /// The polynomial through the values, by Gauss-Jordan elimination. Refused if the places lie on
    /// one line or conic, so that they do not fix it.
    pub fn field(&self) -> Result<Field> {
        let points = self.points();
        let (origin, _) = points[0];
        let distances = points.iter().map(|(place, _)| place.distance(origin));
        let mut field = Field {
            origin,
            scale: distances.fold(LEAST_SCALE, f64::max),
            coefficients: Vec::new(),
        };
        let equations = points.iter().map(|&(place, value)| Equation {
            terms: field.terms(place),
            value,
        });
        field.coefficients = solve(equations.collect())?;
        Ok(field)
    }

    /// Every place and every value passed through a linear function.
    pub fn map(
        &self,
        change_place: impl Fn(DVec2) -> DVec2,
        change_value: impl Fn(Force) -> Force,
    ) -> Self {
        let change = |(place, value): (DVec2, Force)| (change_place(place), change_value(value));
        match self {
            Self::Uniform(value) => Self::Uniform(change_value(*value)),
            Self::Plane(points) => Self::Plane(Box::new(points.map(change))),
            Self::Parabola(points) => Self::Parabola(Box::new(points.map(change))),
        }
    }

    /// Refuses numbers that are not finite, and places that do not fix the polynomial.
    pub(crate) fn validate(&self) -> Result<()> {
        for (place, value) in self.points() {
            finite("a place", place.to_array())?;
            value.validate()?;
        }
        self.field()?;
        Ok(())
    }
}

/// A [`SurfaceVariation`] solved for its coefficients.
pub struct Field {
    /// The first of the places at which values are given.
    origin: DVec2,
    /// The distance from the origin to the farthest of those places, in metres.
    scale: f64,
    /// The factors on the first one, three or six of the [`terms`](Self::terms).
    coefficients: Vec<Force>,
}

impl Field {
    /// The terms of a quadratic in x and y, which are the offsets of a place from the origin along
    /// R and S, divided by the scale.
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

/// One condition on the coefficients of a [`Field`]: the sum of each coefficient times its term is
/// `value`.
#[derive(Clone, Copy)]
struct Equation {
    terms: [f64; 6],
    value: Force,
}

/// The first n coefficients from n equations, by Gauss-Jordan elimination with partial pivoting.
/// Terms beyond the first n play no part. Refused if the equations are singular.
fn solve(mut rows: Vec<Equation>) -> Result<Vec<Force>> {
    for column in 0..rows.len() {
        // Of the rows not yet used, the one that is largest in this column gives the pivot. There
        // is always at least one such row.
        let size = |row: usize| rows[row].terms[column].abs();
        let largest = (column..rows.len()).max_by(|a, b| size(*a).total_cmp(&size(*b)));
        rows.swap(column, largest.unwrap_or(column));
        let pivot_row = rows[column];
        let pivot = pivot_row.terms[column];
        if pivot.abs() < LEAST_PIVOT {
            let message = "the places of the load's values do not fix it everywhere";
            return Err(Finding::error(codes::BAD_VALUE, message).into());
        }

        // Each row loses the multiple of the pivot row that leaves the identity in this column.
        for (index, row) in rows.iter_mut().enumerate() {
            let wanted = if index == column { 1.0 } else { 0.0 };
            let factor = (row.terms[column] - wanted) / pivot;
            row.terms = std::array::from_fn(|i| row.terms[i] - factor * pivot_row.terms[i]);
            row.value = row.value - pivot_row.value * factor;
        }
    }
    Ok(rows.into_iter().map(|row| row.value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The places, each with a force along Z that a formula gives.
    fn points<const N: usize>(
        places: [[f64; 2]; N],
        formula: impl Fn(f64, f64) -> f64,
    ) -> Box<[(DVec2, Force); N]> {
        Box::new(places.map(|[r, s]| (DVec2::new(r, s), Force::new([0.0, 0.0, formula(r, s)]))))
    }

    fn assert_value(variation: &SurfaceVariation, place: [f64; 2], expected: f64) {
        let found = variation.field().unwrap().at(place.into()).force.z;
        assert!((found - expected).abs() < 1e-10, "{found} for {expected}");
    }

    #[test]
    fn a_uniform_load_is_the_same_far_from_the_origin() {
        let uniform = SurfaceVariation::from(Force::new([0.0, 0.0, -3.0]));
        assert_value(&uniform, [1e6, -1e6], -3.0);
    }

    #[test]
    fn a_plane_runs_on_beyond_its_three_places() {
        let formula = |r: f64, s: f64| 1.0 + 2.0 * r - 3.0 * s;
        let plane = SurfaceVariation::Plane(points([[1.0, 1.0], [1.0, 4.0], [5.0, 2.0]], formula));
        assert_value(&plane, [-7.0, 9.0], formula(-7.0, 9.0));
    }

    #[test]
    fn a_plane_loses_no_digits_far_from_the_origin() {
        let places = [[1e7, 1e7], [1e7 + 2.0, 1e7], [1e7, 1e7 + 2.0]];
        let plane = SurfaceVariation::Plane(points(places, |r, _| r - 1e7));
        assert_value(&plane, [1e7 + 0.5, 1e7 + 1.0], 0.5);
    }

    #[test]
    fn six_places_on_a_triangle_give_any_quadratic() {
        let formula = |r: f64, s: f64| 4.0 - r + 2.0 * s + 0.5 * r * r - 3.0 * r * s + s * s;
        let places = [
            [0.0, 0.0],
            [4.0, 0.0],
            [0.0, 2.0],
            [2.0, 0.0],
            [2.0, 1.0],
            [0.0, 1.0],
        ];
        let parabola = SurfaceVariation::Parabola(points(places, formula));
        assert_value(&parabola, [3.0, -1.5], formula(3.0, -1.5));
    }

    #[test]
    fn places_on_one_line_or_one_circle_are_refused() {
        let on_a_line = points([[0.0, 0.0], [1.0, 2.0], [3.0, 6.0]], |r, _| r);
        assert!(SurfaceVariation::Plane(on_a_line).validate().is_err());
        // Each of these is 5 from the origin.
        let places = [
            [5.0, 0.0],
            [4.0, 3.0],
            [0.0, 5.0],
            [-3.0, 4.0],
            [-5.0, 0.0],
            [3.0, -4.0],
        ];
        let on_a_circle = points(places, |r, _| r);
        assert!(SurfaceVariation::Parabola(on_a_circle).validate().is_err());
    }
}
