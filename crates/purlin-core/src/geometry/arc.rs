//! Circular arcs and full circles.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

/// Three points lie on a line if their two chords are within this many radians of parallel.
const COLLINEAR_ANGLE: f64 = 1e-12;
/// Below this sweep, in radians, `θ - sin θ` loses digits to cancellation, while three terms of its
/// series are exact to rounding.
const SERIES_SWEEP: f64 = 1e-2;

/// A circular arc. Points are offsets from its start, and distances are in metres along it from
/// there. It is held by curvature and not by centre, so that an almost straight arc loses no
/// digits.
///
/// ```text
///   centre +         . end
///          ^        .
///   inward |     .
///    start o--->
///          tangent
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Arc {
    /// The unit tangent at the start.
    tangent: DVec3,
    /// The unit vector from the start towards the centre.
    inward: DVec3,
    /// `κ`, one over the radius. It is positive.
    curvature: f64,
    pub(super) length: f64,
}

impl Arc {
    /// The arc from the origin through `middle` to `end`. `None` if the three lie on a line.
    pub(super) fn through(middle: DVec3, end: DVec3) -> Option<Self> {
        let onward = end - middle;
        let turn = middle.cross(onward);
        let normal = turn.try_normalize()?;
        // By the inscribed angle theorem, the two chords turn by half the sweep θ.
        let half_sweep = turn.length().atan2(middle.dot(onward));
        if !(COLLINEAR_ANGLE..PI - COLLINEAR_ANGLE).contains(&half_sweep) {
            return None;
        }
        let along_chord = end.try_normalize()?;
        // This points across the chord, away from the side on which the arc bulges.
        let across_chord = normal.cross(along_chord).try_normalize()?;
        // The chord is 2 sin(θ/2) / κ long, and the arc leaves it at an angle of θ/2.
        let (sin, cos) = half_sweep.sin_cos();
        let curvature = 2.0 * sin / end.length();
        Some(Self {
            tangent: along_chord * cos - across_chord * sin,
            inward: along_chord * sin + across_chord * cos,
            curvature,
            length: 2.0 * half_sweep / curvature,
        })
    }

    /// The full circle from the origin, anticlockwise about `normal`. `None` if the centre is the
    /// origin, or the normal is zero or lies along the radius.
    pub(super) fn circle(centre: DVec3, normal: DVec3) -> Option<Self> {
        let inward = centre.try_normalize()?;
        let tangent = inward.cross(normal).try_normalize()?;
        Some(Self {
            tangent,
            inward,
            curvature: centre.length_recip(),
            length: TAU * centre.length(),
        })
    }

    /// The angle that the arc turns through, in radians.
    pub(super) fn sweep(&self) -> f64 {
        self.curvature * self.length
    }

    /// The centre, as an offset from the start.
    pub(super) fn centre(&self) -> DVec3 {
        self.inward / self.curvature
    }

    /// The unit vector about which the arc runs anticlockwise.
    pub(super) fn normal(&self) -> DVec3 {
        self.tangent.cross(self.inward)
    }

    /// The point at a distance `s`. The chord to it is `2 sin(κs/2) / κ` long, and lies `κs/2`
    /// inward of the first tangent.
    pub(super) fn point(&self, distance: f64) -> DVec3 {
        let (sin, cos) = (0.5 * self.curvature * distance).sin_cos();
        let along_chord = self.tangent * cos + self.inward * sin;
        let chord_length = 2.0 * sin / self.curvature;
        along_chord * chord_length
    }

    /// The unit tangent at a distance `s`, which has turned inward by `κs`.
    pub(super) fn tangent(&self, distance: f64) -> DVec3 {
        let (sin, cos) = (self.curvature * distance).sin_cos();
        self.tangent * cos + self.inward * sin
    }

    /// The distance along the arc of its point that is closest to `point`.
    pub(super) fn closest(&self, point: DVec3) -> f64 {
        // The angle about the centre, from the start to the point. On the circle itself,
        // sin θ = κ · ahead and cos θ = 1 - κ · inward.
        let ahead = point.dot(self.tangent);
        let inward = point.dot(self.inward);
        let angle = (self.curvature * ahead).atan2(1.0 - self.curvature * inward);
        let distance = angle.rem_euclid(TAU) / self.curvature;
        if distance <= self.length {
            return distance;
        }
        // That part of the circle is not in the arc, so the nearer end is the closest.
        let end = self.point(self.length);
        if point.length_squared() <= point.distance_squared(end) {
            0.0
        } else {
            self.length
        }
    }

    /// The stretch between two distances, as offsets from its own start.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let tangent = self.tangent(from);
        Self {
            tangent,
            inward: self.normal().cross(tangent),
            length: to - from,
            ..*self
        }
    }

    /// The same arc from its end to its start, as offsets from that end.
    pub(super) fn reversed(&self) -> Self {
        let at_end = self.part(self.length, self.length);
        Self {
            tangent: -at_end.tangent,
            inward: at_end.inward,
            ..*self
        }
    }

    /// The distances at which the arc runs square to a direction, and so reaches furthest along or
    /// against it.
    ///
    /// After a turn by `θ` the tangent is square to `d` if `tan θ = -(tangent · d) / (inward · d)`,
    /// which holds twice in a full turn.
    pub(super) fn extremes(&self, direction: DVec3) -> impl Iterator<Item = f64> {
        let first_angle = (-self.tangent.dot(direction))
            .atan2(self.inward.dot(direction))
            .rem_euclid(PI);
        [first_angle, first_angle + PI]
            .into_iter()
            .map(|angle| angle / self.curvature)
            .filter(|distance| *distance < self.length)
    }

    /// The area between the arc and its chord, times the normal. For a sweep `θ` that area is
    /// `(θ - sin θ) / (2 κ²)`.
    pub(super) fn segment_area(&self) -> DVec3 {
        let sweep = self.sweep();
        let sweep_less_sine = if sweep < SERIES_SWEEP {
            // θ³/3! - θ⁵/5! + θ⁷/7!
            sweep.powi(3) / 6.0 * (1.0 - sweep.powi(2) / 20.0 + sweep.powi(4) / 840.0)
        } else {
            sweep - sweep.sin()
        };
        self.normal() * (0.5 * sweep_less_sine / self.curvature.powi(2))
    }
}
