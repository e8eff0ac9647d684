//! Straight chords that stand for stretches of a curve.
//!
//! Distances are in metres, measured along the curve, and are what `Curve::point_at` takes.

use glam::DVec3;
use purlin_core::Curve;

/// A stretch of a curve, as two distances from the curve's start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) from: f64,
    pub(crate) to: f64,
}

impl Span {
    /// The stretch from the start of a curve to its end.
    pub(crate) fn whole(curve: &Curve) -> Self {
        Self {
            from: 0.0,
            to: curve.length(),
        }
    }

    /// The length along the curve.
    pub(crate) fn length(self) -> f64 {
        self.to - self.from
    }

    /// The distance along the curve at a fraction of this stretch.
    pub(crate) fn at(self, fraction: f64) -> f64 {
        self.from + self.length() * fraction
    }

    /// Whether a distance lies in the stretch or at one of its ends.
    pub(crate) fn contains(self, distance: f64) -> bool {
        self.from <= distance && distance <= self.to
    }
}

/// A stretch of a curve, and the points at its two ends.
#[derive(Clone, Copy)]
pub(crate) struct Chord {
    pub(crate) span: Span,
    pub(crate) start: DVec3,
    pub(crate) end: DVec3,
}

impl Chord {
    /// The chord from the start of a curve to its end.
    pub(crate) fn whole(curve: &Curve) -> Self {
        Self {
            span: Span::whole(curve),
            start: curve.start(),
            end: curve.end(),
        }
    }

    /// The point at a fraction of the straight chord, which need not be on the curve.
    pub(crate) fn point_at(&self, fraction: f64) -> DVec3 {
        self.start.lerp(self.end, fraction)
    }

    /// How far the curve can stray from the chord.
    ///
    /// A stretch of length L whose ends are c apart lies in the ellipse that has those ends as its
    /// foci and L as its major axis. Half the minor axis is ½ √(L² − c²).
    pub(crate) fn slack(&self, curve: &Curve) -> f64 {
        if curve.is_line() {
            return 0.0;
        }
        let excess = self.span.length().powi(2) - self.start.distance_squared(self.end);
        0.5 * excess.max(0.0).sqrt()
    }

    /// The chords of the first and the second half of the stretch.
    pub(crate) fn halves(&self, curve: &Curve) -> [Self; 2] {
        let Span { from, to } = self.span;
        let middle = self.span.at(0.5);
        let point = curve.point_at(middle);
        [
            Self {
                span: Span { from, to: middle },
                start: self.start,
                end: point,
            },
            Self {
                span: Span { from: middle, to },
                start: point,
                end: self.end,
            },
        ]
    }
}
