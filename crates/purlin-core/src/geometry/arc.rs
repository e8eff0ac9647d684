use std::f64::consts::{PI, TAU};

use glam::DVec3;

/// A circular arc, as offsets from its start. It is held by curvature and not by centre, so that an
/// almost straight arc loses no digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Arc {
    tangent: DVec3,
    /// The unit vector from the start towards the centre.
    inward: DVec3,
    curvature: f64,
    pub(super) length: f64,
}

impl Arc {
    /// The arc from the origin through `middle` to `end`. `None` if the three lie on a line.
    pub(super) fn through(middle: DVec3, end: DVec3) -> Option<Self> {
        let cross = middle.cross(end - middle);
        let normal = cross.try_normalize()?;
        // By the inscribed angle theorem, the two chords turn by half the sweep.
        let half = cross.length().atan2(middle.dot(end - middle));
        if !(1e-12..PI - 1e-12).contains(&half) {
            return None;
        }
        let chord = end.try_normalize()?;
        let side = normal.cross(chord).try_normalize()?;
        let (sin, cos) = half.sin_cos();
        let curvature = 2.0 * sin / end.length();
        let (tangent, inward) = (chord * cos - side * sin, chord * sin + side * cos);
        Some(Self {
            tangent,
            inward,
            curvature,
            length: 2.0 * half / curvature,
        })
    }

    /// The full circle from the origin, anticlockwise about `normal`.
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

    pub(super) fn sweep(&self) -> f64 {
        self.curvature * self.length
    }

    pub(super) fn centre(&self) -> DVec3 {
        self.inward / self.curvature
    }

    pub(super) fn normal(&self) -> DVec3 {
        self.tangent.cross(self.inward)
    }

    pub(super) fn point(&self, distance: f64) -> DVec3 {
        let (sin, cos) = (0.5 * self.curvature * distance).sin_cos();
        (self.tangent * cos + self.inward * sin) * (2.0 * sin / self.curvature)
    }

    pub(super) fn tangent(&self, distance: f64) -> DVec3 {
        let (sin, cos) = (self.curvature * distance).sin_cos();
        self.tangent * cos + self.inward * sin
    }

    pub(super) fn closest(&self, point: DVec3) -> f64 {
        let (x, y) = (point.dot(self.tangent), point.dot(self.inward));
        let distance = (self.curvature * x)
            .atan2(1.0 - self.curvature * y)
            .rem_euclid(TAU)
            / self.curvature;
        if distance <= self.length {
            distance
        } else if point.length_squared() <= point.distance_squared(self.point(self.length)) {
            0.0
        } else {
            self.length
        }
    }

    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let tangent = self.tangent(from);
        Self {
            tangent,
            inward: self.normal().cross(tangent),
            length: to - from,
            ..*self
        }
    }

    pub(super) fn reversed(&self) -> Self {
        let end = self.part(self.length, self.length);
        Self {
            tangent: -end.tangent,
            inward: end.inward,
            ..*self
        }
    }

    /// The distances at which the arc runs square to a direction, and so reaches furthest along or
    /// against it.
    pub(super) fn extremes(&self, direction: DVec3) -> impl Iterator<Item = f64> {
        let first = (-self.tangent.dot(direction))
            .atan2(self.inward.dot(direction))
            .rem_euclid(PI);
        [first, first + PI]
            .into_iter()
            .map(|angle| angle / self.curvature)
            .filter(|at| *at < self.length)
    }

    /// The vector area between the arc and its chord.
    pub(super) fn segment_area(&self) -> DVec3 {
        let sweep = self.sweep();
        // The series avoids the cancellation in `sweep - sin(sweep)`.
        let excess = if sweep < 1e-2 {
            sweep.powi(3) / 6.0 * (1.0 - sweep.powi(2) / 20.0 + sweep.powi(4) / 840.0)
        } else {
            sweep - sweep.sin()
        };
        self.normal() * (0.5 * excess / self.curvature.powi(2))
    }
}
