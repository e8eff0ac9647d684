//! From a [`Shape`] to a curve, and back.
//!
//! Two points within `SAME_POINT`, 1 µm, count as one, and `MAX_COORDINATE` is 1e8 m. An `Arc` and
//! a `Span`, which is one cubic Bézier curve, hold offsets from the start of the whole curve.

use glam::DVec3;

use super::{Curve, Form};
use crate::geometry::arc::Arc;
use crate::geometry::cubic::Cubics;
use crate::geometry::span::Span;
use crate::geometry::{MAX_COORDINATE, SAME_POINT, Shape};
use crate::{Error, Finding, Result, codes};

/// An arc whose ends meet is either a full circle or a speck. It is a circle if it turns through
/// more than this many radians.
const LEAST_SWEEP_OF_CIRCLE: f64 = 1.0;

impl Curve {
    /// The curve of a shape between two points. Refused if the shape does not fit them, or is not a
    /// line and is longer than [`MAX_COORDINATE`].
    pub fn new(start: DVec3, end: DVec3, shape: &Shape) -> Result<Self> {
        let form = match shape {
            Shape::Line => Form::Line,
            Shape::Arc { through } => arc_form(start, *through, end)?,
            Shape::Circle { centre, normal } => circle_form(start, end, *centre, *normal)?,
            Shape::Parabola { through } => parabola_form(start, *through, end),
            Shape::Bezier { controls: [b, c] } => {
                let span = Span::new([DVec3::ZERO, b - start, c - start, end - start]);
                Form::spline(vec![span])
            }
            Shape::Spline { controls } => spline_form(start, controls, end)?,
        };
        let curve = Self { start, end, form };
        if !curve.is_line() && curve.length() > MAX_COORDINATE {
            let message = format!("a curve may be at most {MAX_COORDINATE:e} m long");
            return Err(bad_curve(start, &message));
        }
        Ok(curve)
    }

    /// The shape that gives this curve between its ends.
    pub fn shape(&self) -> Shape {
        match &self.form {
            Form::Line => Shape::Line,
            Form::Arc(arc) => {
                let is_closed = self.start.distance(self.end) <= SAME_POINT;
                if is_closed && arc.sweep() > LEAST_SWEEP_OF_CIRCLE {
                    Shape::Circle {
                        centre: self.start + arc.centre(),
                        normal: arc.normal(),
                    }
                } else {
                    Shape::Arc {
                        through: self.middle(),
                    }
                }
            }
            Form::Cubics { cubics, parabola } => match &cubics.spans[..] {
                [span] if *parabola => parabola_shape(self.start, span),
                spans => spline_shape(self.start, spans),
            },
        }
    }
}

impl Form {
    /// Cubic spans that are not known to make a parabola.
    fn spline(spans: Vec<Span>) -> Self {
        Self::Cubics {
            cubics: Box::new(Cubics::new(spans)),
            parabola: false,
        }
    }
}

/// The refusal of a curve that starts at `start`.
fn bad_curve(start: DVec3, message: &str) -> Error {
    Finding::error(codes::BAD_CURVE, message).at(start).into()
}

/// The arc through three points. If they lie on a line it is that line, provided that `through`
/// lies between the other two.
fn arc_form(start: DVec3, through: DVec3, end: DVec3) -> Result<Form> {
    // `Arc::through` gives `None` if the two chords are within 1e-12 rad of one line.
    if let Some(arc) = Arc::through(through - start, end - start) {
        return Ok(Form::Arc(Box::new(arc)));
    }
    let lies_between = (through - start).dot(end - through) > 0.0;
    if lies_between {
        return Ok(Form::Line);
    }
    Err(bad_curve(
        start,
        "no arc passes through these three points in this order",
    ))
}

/// The full circle from `start`, anticlockwise about `normal`. Refused unless it ends where it
/// starts, and `start` lies in the plane through the centre that is square to the normal.
fn circle_form(start: DVec3, end: DVec3, centre: DVec3, normal: DVec3) -> Result<Form> {
    let to_centre = centre - start;
    let is_closed = (end - start).length() <= SAME_POINT;
    if is_closed
        && to_centre.dot(normal.normalize()).abs() <= SAME_POINT
        && let Some(circle) = Arc::circle(to_centre, normal)
    {
        return Ok(Form::Arc(Box::new(circle)));
    }
    let message =
        "a circle needs one Vertex, apart from its centre, and a normal square to its radius";
    Err(bad_curve(start, message))
}

/// The parabola whose tangent is parallel to its chord at `through`, as one cubic span.
///
/// It is the quadratic Bézier curve that passes `through` at `t = 1/2`. As offsets from the start,
/// that point is `apex / 2 + chord / 4`, where the apex is the middle control point.
fn parabola_form(start: DVec3, through: DVec3, end: DVec3) -> Form {
    let chord = end - start;
    let apex = 2.0 * (through - start) - 0.5 * chord;
    // The same curve as a cubic has its inner control points two thirds of the way from each end to
    // the apex.
    let span = Span::new([
        DVec3::ZERO,
        apex * (2.0 / 3.0),
        chord.lerp(apex, 2.0 / 3.0),
        chord,
    ]);
    Form::Cubics {
        cubics: Box::new(Cubics::new(vec![span])),
        parabola: true,
    }
}

/// The spans of a spline. `controls` holds two inner control points for each span, and the joint
/// between each span and the next, but not the ends of the curve. So n spans have 3n - 1 controls,
/// and any other count is refused.
fn spline_form(start: DVec3, controls: &[DVec3], end: DVec3) -> Result<Form> {
    if controls.len() % 3 != 2 {
        return Err(bad_curve(
            start,
            "a spline needs 2, 5, 8, ... control points",
        ));
    }
    let points = [&start].into_iter().chain(controls).chain([&end]);
    let offsets: Vec<DVec3> = points.map(|point| point - start).collect();
    // Each span starts with the last point of the one before.
    let spans = offsets
        .windows(4)
        .step_by(3)
        .map(|four| Span::new([four[0], four[1], four[2], four[3]]));
    Ok(Form::spline(spans.collect()))
}

/// The shape of a span that is a parabola, and is given as offsets from `start`. Its tangent is
/// parallel to its chord at `t = 1/2`.
pub(super) fn parabola_shape(start: DVec3, span: &Span) -> Shape {
    Shape::Parabola {
        through: start + span.point(0.5),
    }
}

/// The shape of spans that are given as offsets from `start`: a Bézier curve if there is one span,
/// and otherwise a spline.
pub(super) fn spline_shape(start: DVec3, spans: &[Span]) -> Shape {
    if let [span] = spans {
        let [_, b, c, _] = span.controls;
        return Shape::Bezier {
            controls: [start + b, start + c],
        };
    }
    // The end of each span is the start of the next, and the ends of the curve are not listed.
    let offsets = spans.iter().flat_map(|span| &span.controls[..3]).skip(1);
    Shape::Spline {
        controls: offsets.map(|offset| start + offset).collect(),
    }
}
