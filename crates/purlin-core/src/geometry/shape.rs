use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Motion, SAME_POINT, validate_point};
use crate::{Finding, Result, codes};

/// How an Edge runs from its start Vertex to its end Vertex. Points are in the model's coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Shape {
    /// A straight line.
    #[default]
    Line,
    /// A circular arc.
    Arc {
        /// Any point on the arc between its ends.
        through: DVec3,
    },
    /// A full circle, which starts and ends at one Vertex.
    Circle {
        /// The centre.
        centre: DVec3,
        /// The circle runs anticlockwise about this direction.
        normal: DVec3,
    },
    /// A parabola.
    Parabola {
        /// The point at which the tangent is parallel to the chord: the crown of a symmetric arch.
        through: DVec3,
    },
    /// A cubic Bézier curve.
    Bezier {
        /// The two inner control points.
        controls: [DVec3; 2],
    },
    /// Cubic Bézier spans end to end. See [`Shape::spline_through`].
    Spline {
        /// Two control points, then a joint and two more for each further span.
        controls: Vec<DVec3>,
    },
}

impl Shape {
    /// The natural cubic spline through the points, ends included, with chord lengths as its
    /// parameter.
    pub fn spline_through(points: &[DVec3]) -> Result<Self> {
        let chords: Vec<DVec3> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let n = chords.len();
        if n == 0 || !chords.iter().all(|chord| chord.length() > SAME_POINT) {
            return Err(Finding::error(
                codes::BAD_CURVE,
                "a spline needs two or more points, each apart from the next",
            )
            .into());
        }
        // Continuity of curvature gives a tridiagonal system for the derivatives, solved by the
        // Thomas algorithm.
        let weight = |i: Option<usize>| {
            i.and_then(|i| chords.get(i))
                .map_or((0.0, DVec3::ZERO), |c| {
                    (c.length_recip(), c / c.length_squared())
                })
        };
        let (mut upper, mut slopes) = (vec![0.0; n + 1], vec![DVec3::ZERO; n + 1]);
        for i in 0..=n {
            let ((left, from_left), (right, from_right)) =
                (weight(i.checked_sub(1)), weight(Some(i)));
            let previous = i.saturating_sub(1);
            let pivot = 2.0 * (left + right) - left * upper[previous];
            slopes[i] = (3.0 * (from_left + from_right) - left * slopes[previous]) / pivot;
            upper[i] = right / pivot;
        }
        for i in (0..n).rev() {
            let next = slopes[i + 1];
            slopes[i] -= upper[i] * next;
        }
        let span = |i: usize| {
            let third = chords[i].length() / 3.0;
            [
                points[i] + slopes[i] * third,
                points[i + 1] - slopes[i + 1] * third,
                points[i + 1],
            ]
        };
        Ok(Self::Spline {
            controls: (0..n).flat_map(span).take(3 * n - 1).collect(),
        })
    }

    /// Whether this is [`Shape::Line`].
    #[inline]
    pub fn is_line(&self) -> bool {
        matches!(self, Self::Line)
    }

    /// This shape after a motion.
    pub fn moved(&self, motion: &Motion) -> Self {
        self.mapped(|point| motion.point(point), |vector| motion.vector(vector))
    }

    /// Refuses a point or direction that is not finite or is out of range.
    pub fn validate(&self) -> Result<()> {
        self.clone()
            .points_mut()
            .iter()
            .try_for_each(|point| validate_point("a point of the curve", *point))?;
        match self {
            Self::Circle { normal, .. } => validate_point("the circle's normal", *normal),
            _ => Ok(()),
        }
    }

    fn points_mut(&mut self) -> &mut [DVec3] {
        match self {
            Self::Line => &mut [],
            Self::Arc { through: point }
            | Self::Parabola { through: point }
            | Self::Circle { centre: point, .. } => std::slice::from_mut(point),
            Self::Bezier { controls } => controls,
            Self::Spline { controls } => controls,
        }
    }
}

/// What Purlin's other crates need of a [`Shape`], and hosts do not.
pub trait ShapeInternals {
    /// This shape with each of its points and directions passed through a function.
    fn mapped(&self, point: impl Fn(DVec3) -> DVec3, vector: impl Fn(DVec3) -> DVec3) -> Self;

    /// This shape after its ends have moved: each point takes a blend of the two moves.
    fn stretched(&self, start_by: DVec3, end_by: DVec3) -> Self;
}

impl ShapeInternals for Shape {
    fn mapped(&self, point: impl Fn(DVec3) -> DVec3, vector: impl Fn(DVec3) -> DVec3) -> Self {
        let mut shape = self.clone();
        shape.points_mut().iter_mut().for_each(|p| *p = point(*p));
        if let Self::Circle { normal, .. } = &mut shape {
            *normal = vector(*normal);
        }
        shape
    }

    fn stretched(&self, start_by: DVec3, end_by: DVec3) -> Self {
        let mut shape = self.clone();
        let points = shape.points_mut();
        let steps = (points.len() + 1) as f64;
        for (i, point) in points.iter_mut().enumerate() {
            *point += start_by + (end_by - start_by) * ((i + 1) as f64 / steps);
        }
        shape
    }
}
