//! Sampling, measuring and joining curves, for Purlin's other crates.
//!
//! `SAME_POINT` is 1 µm: points that close count as one. `SAME_DIRECTION` is 1 µrad: tangents that
//! part by as much make a kink. An `Arc` and `Cubics` give points as offsets from the curve's
//! start, and an arc's sweep is the angle that it turns through, in radians.

use std::f64::consts::FRAC_PI_8;

use glam::DVec3;

use super::build::{parabola_shape, spline_shape};
use super::{Curve, Form};
use crate::geometry::arc::Arc;
use crate::geometry::cubic::Cubics;
use crate::geometry::heights::Heights;
use crate::geometry::{SAME_DIRECTION, SAME_POINT, Shape};

/// The most that an arc turns from one station to the next, in radians.
const TURN_PER_STEP: f64 = FRAC_PI_8;
/// The fewest steps along an arc, so that even a flat one has a station off its chord.
const FEWEST_ARC_STEPS: usize = 2;
/// How many steps a Bézier curve or a spline takes for each of its spans.
const STEPS_PER_SPAN: usize = 16;

/// What Purlin's other crates need of a [`Curve`], and hosts do not.
pub trait CurveInternals: Sized {
    /// The same curve, moved by an offset.
    fn shifted(&self, by: DVec3) -> Self;

    /// The one curve that runs along this and then `next`, within [`SAME_POINT`], if there is one.
    fn joined(&self, next: &Self) -> Option<Self>;

    /// Distances from the start to the end, close enough together that the curve turns little
    /// between them.
    fn stations(&self) -> impl Iterator<Item = f64> + use<Self>;

    /// The least and greatest height of the curve above `origin`, along a unit direction.
    fn heights(&self, origin: DVec3, direction: DVec3) -> Heights;

    /// The exact vector area that a line from `origin` sweeps as it follows the curve. Summed round
    /// a closed path, it is the enclosed area times the normal.
    fn swept_area(&self, origin: DVec3) -> DVec3;
}

impl CurveInternals for Curve {
    /// The same curve, moved by an offset. Its form holds offsets from its start, and so does not
    /// change.
    fn shifted(&self, by: DVec3) -> Self {
        Self {
            start: self.start + by,
            end: self.end + by,
            form: self.form.clone(),
        }
    }

    /// The one curve that runs along this and then `next`. `None` if the two are of different
    /// forms, or no one curve of their form follows both within [`SAME_POINT`].
    fn joined(&self, next: &Self) -> Option<Self> {
        let pair = Pair {
            first: self,
            second: next,
        };
        match (&self.form, &next.form) {
            (Form::Line, Form::Line) => pair.joined_as(&Shape::Line),
            (Form::Arc(first), Form::Arc(second)) => {
                pair.joined_as(&pair.shape_along_arcs(first, second))
            }
            (Form::Cubics { cubics: first, .. }, Form::Cubics { cubics: second, .. }) => {
                pair.join_cubics(first, second)
            }
            // The forms differ.
            _ => None,
        }
    }

    /// Evenly spaced distances, from 0 to the length with both included, between which the curve
    /// turns little.
    fn stations(&self) -> impl Iterator<Item = f64> + use<> {
        let steps = match &self.form {
            Form::Line => 1,
            Form::Arc(arc) => ((arc.sweep() / TURN_PER_STEP).ceil() as usize).max(FEWEST_ARC_STEPS),
            Form::Cubics { cubics, .. } => STEPS_PER_SPAN * cubics.spans.len(),
        };
        let length = self.length();
        (0..=steps).map(move |i| length * (i as f64 / steps as f64))
    }

    /// The least and greatest height of the curve above `origin`, along a unit direction. Each is
    /// at an end, at a joint of a spline, or where the curve runs square to the direction.
    #[inline]
    fn heights(&self, origin: DVec3, direction: DVec3) -> Heights {
        // The extremes of an arc or of cubics come as offsets from the start of the curve.
        let start_height = (self.start - origin).dot(direction);
        let end_height = (self.end - origin).dot(direction);
        let between_ends = Heights::at(start_height).including(Heights::at(end_height));
        let widen = |heights: Heights, from_start: DVec3| {
            heights.including(Heights::at(start_height + from_start.dot(direction)))
        };
        match &self.form {
            Form::Line => between_ends,
            Form::Arc(arc) => arc
                .extremes(direction)
                .map(|distance| arc.point(distance))
                .fold(between_ends, widen),
            Form::Cubics { cubics, .. } => cubics.extremes(direction).fold(between_ends, widen),
        }
    }

    /// The vector area that a line from `origin` sweeps as it follows the curve, by the right-hand
    /// rule: the triangle from `origin` to the chord, and the segment between chord and curve.
    #[inline]
    fn swept_area(&self, origin: DVec3) -> DVec3 {
        let triangle = 0.5 * (self.start - origin).cross(self.end - origin);
        match &self.form {
            Form::Line => triangle,
            Form::Arc(arc) => triangle + arc.segment_area(),
            Form::Cubics { cubics, .. } => triangle + cubics.segment_area(),
        }
    }
}

/// Two curves that may be parts of one.
///
/// ```text
///   o--- first --->o--- second --->o      =>      o------ whole ------>o
/// ```
struct Pair<'a> {
    first: &'a Curve,
    second: &'a Curve,
}

impl Pair<'_> {
    /// The curve of this shape between the outer ends. `None` unless it passes through the stations
    /// of both parts, and is as long as they are together. That rules out an overlap, except for a
    /// semicircle that is followed by its own reverse.
    fn joined_as(&self, shape: &Shape) -> Option<Curve> {
        let whole = Curve::new(self.first.start, self.second.end, shape).ok()?;
        let follows = |part: &Curve| {
            part.stations()
                .all(|station| whole.distance_to(part.point_at(station)) <= SAME_POINT)
        };
        let excess_length = whole.length() - self.first.length() - self.second.length();
        let fits = follows(self.first) && follows(self.second) && excess_length.abs() <= SAME_POINT;
        if fits { Some(whole) } else { None }
    }

    /// The shape that the whole has if the parts, whose forms are these arcs, lie on one circle. It
    /// is taken from the longer part, which holds the middle of the whole.
    fn shape_along_arcs(&self, first_arc: &Arc, second_arc: &Arc) -> Shape {
        let first_is_longer = first_arc.length >= second_arc.length;
        let (longer, longer_arc) = if first_is_longer {
            (self.first, first_arc)
        } else {
            (self.second, second_arc)
        };
        if self.first.start.distance(self.second.end) <= SAME_POINT {
            return Shape::Circle {
                centre: longer.start + longer_arc.centre(),
                normal: longer_arc.normal(),
            };
        }
        let half_length = 0.5 * (first_arc.length + second_arc.length);
        let before_longer = if first_is_longer {
            0.0
        } else {
            first_arc.length
        };
        Shape::Arc {
            through: longer.point_at(half_length - before_longer),
        }
    }

    /// Joins parts whose forms are these cubics. If the two spans at the joint were cut from one,
    /// they become one again. Otherwise all the spans make a spline, unless the joint is a kink.
    fn join_cubics(&self, first_cubics: &Cubics, second_cubics: &Cubics) -> Option<Curve> {
        // All the spans, as offsets from the start of the whole.
        let start = self.first.start;
        let joint = self.second.start - start;
        let mut spans = first_cubics.spans.clone();
        spans.extend(second_cubics.spans.iter().map(|span| span.shifted(joint)));

        // Cubics always have at least one span.
        let before_joint = first_cubics.spans.len() - 1;
        let after_joint = before_joint + 1;
        // `fused_with` only guesses the span that the two were cut from, and `joined_as` checks it.
        if let Some(fused) = spans[before_joint].fused_with(&spans[after_joint]) {
            let fewer = [&spans[..before_joint], &[fused], &spans[after_joint + 1..]].concat();
            let are_parabolas = self.first.is_parabola() && self.second.is_parabola();
            let shape = match &fewer[..] {
                [span] if are_parabolas => parabola_shape(start, span),
                spans => spline_shape(start, spans),
            };
            if let Some(whole) = self.joined_as(&shape) {
                return Some(whole);
            }
        }

        let arriving = self.first.tangent_at(first_cubics.length);
        let leaving = self.second.tangent_at(0.0);
        if arriving.distance(leaving) < SAME_DIRECTION {
            self.joined_as(&spline_shape(start, &spans))
        } else {
            None
        }
    }
}
