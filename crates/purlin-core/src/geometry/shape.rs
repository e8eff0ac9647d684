//! The shapes of Edges, as a model holds and saves them.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Mirror, Motion, SAME_POINT, validate_point};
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
    /// parameter. Refused unless there are two or more, each apart from the next.
    pub fn spline_through(points: &[DVec3]) -> Result<Self> {
        let chords: Vec<DVec3> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // Points within `SAME_POINT`, 1 µm, count as one, and a chord between them has no
        // direction.
        if chords.is_empty() || !chords.iter().all(|chord| chord.length() > SAME_POINT) {
            let message = "a spline needs two or more points, each apart from the next";
            return Err(Finding::error(codes::BAD_CURVE, message).into());
        }
        let slopes = natural_spline_slopes(&chords);
        // The inner control points of a span lie a third of its parameter range from its ends,
        // along the slopes there.
        let controls_after_start = |i: usize| {
            let third = chords[i].length() / 3.0;
            [
                points[i] + slopes[i] * third,
                points[i + 1] - slopes[i + 1] * third,
                points[i + 1],
            ]
        };
        // The end of the last span is the end of the Edge, which the shape does not list. So n
        // spans have 3n - 1 controls.
        let controls = (0..chords.len())
            .flat_map(controls_after_start)
            .take(3 * chords.len() - 1);
        Ok(Self::Spline {
            controls: controls.collect(),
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

    /// The mirror image of this shape. A circle runs the other way round its mirrored normal.
    pub fn mirrored(&self, mirror: &Mirror) -> Self {
        self.mapped(|point| mirror.point(point), |normal| mirror.moment(normal))
    }

    /// Refuses a point or direction that is not finite or is out of range.
    pub fn validate(&self) -> Result<()> {
        for point in self.clone().points_mut() {
            validate_point("a point of the curve", *point)?;
        }
        match self {
            Self::Circle { normal, .. } => validate_point("the circle's normal", *normal),
            // No other shape has a direction.
            _ => Ok(()),
        }
    }

    /// The points that define the shape, in order along it. A circle's normal is not among them.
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

/// The derivative `m` of the natural cubic spline at each of the points that these chords join.
///
/// With `c` as a chord and `h` as its length, the second derivative is continuous at point `i` if
///
/// ```text
/// m[i-1] / h[i-1] + 2 (1 / h[i-1] + 1 / h[i]) m[i] + m[i+1] / h[i]
///     = 3 (c[i-1] / h[i-1]² + c[i] / h[i]²)
/// ```
///
/// At an end the terms of the missing chord drop out, which makes the second derivative zero there.
/// The system is tridiagonal and diagonally dominant, and is solved by the Thomas algorithm.
fn natural_spline_slopes(chords: &[DVec3]) -> Vec<DVec3> {
    let last = chords.len();
    let coefficient = |chord: Option<&DVec3>| chord.map_or(0.0, |c| c.length_recip());
    let right_side = |chord: Option<&DVec3>| chord.map_or(DVec3::ZERO, |c| c / c.length_squared());

    // Elimination leaves each row as m[i] + upper[i] m[i+1] = slopes[i].
    let mut upper = vec![0.0; last + 1];
    let mut slopes = vec![DVec3::ZERO; last + 1];
    for i in 0..=last {
        let chord_before = chords[..i].last();
        let chord_after = chords.get(i);
        let before = coefficient(chord_before);
        let after = coefficient(chord_after);
        let known_side = 3.0 * (right_side(chord_before) + right_side(chord_after));
        // In the first row `before` is zero, so it does not matter which row counts as previous.
        let previous = i.saturating_sub(1);
        let pivot = 2.0 * (before + after) - before * upper[previous];
        slopes[i] = (known_side - before * slopes[previous]) / pivot;
        upper[i] = after / pivot;
    }

    // Back substitution.
    for i in (0..last).rev() {
        let next = slopes[i + 1];
        slopes[i] -= upper[i] * next;
    }
    slopes
}

/// What Purlin's other crates need of a [`Shape`], and hosts do not.
pub trait ShapeInternals {
    /// This shape with each of its points and directions passed through a function.
    fn mapped(&self, point: impl Fn(DVec3) -> DVec3, vector: impl Fn(DVec3) -> DVec3) -> Self;

    /// This shape after its ends have moved: each point takes a blend of the two moves.
    fn stretched(&self, start_by: DVec3, end_by: DVec3) -> Self;
}

impl ShapeInternals for Shape {
    /// This shape with each of its points passed through `point`, and the normal of a circle
    /// through `vector`.
    fn mapped(&self, point: impl Fn(DVec3) -> DVec3, vector: impl Fn(DVec3) -> DVec3) -> Self {
        let mut shape = self.clone();
        for defining_point in shape.points_mut() {
            *defining_point = point(*defining_point);
        }
        if let Self::Circle { normal, .. } = &mut shape {
            *normal = vector(*normal);
        }
        shape
    }

    /// This shape after its start and its end have moved by these offsets. Its points count as
    /// evenly spaced between the ends, and each takes the linear blend of the two moves at its
    /// place.
    fn stretched(&self, start_by: DVec3, end_by: DVec3) -> Self {
        let mut shape = self.clone();
        let points = shape.points_mut();
        let steps = (points.len() + 1) as f64;
        for (i, point) in points.iter_mut().enumerate() {
            let share = (i + 1) as f64 / steps;
            *point += start_by + (end_by - start_by) * share;
        }
        shape
    }
}
