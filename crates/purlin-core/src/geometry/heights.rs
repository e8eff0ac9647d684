//! How far something reaches along a direction.

/// The least and the greatest height of something above a plane, in metres along its normal.
#[derive(Clone, Copy, Debug)]
pub struct Heights {
    /// The height of the lowest point, which is negative below the plane.
    pub low: f64,
    /// The height of the highest point.
    pub high: f64,
}

impl Heights {
    /// The heights of nothing at all, from which to start including things.
    pub const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };

    /// The heights of a single point.
    #[inline]
    pub fn at(height: f64) -> Self {
        Self {
            low: height,
            high: height,
        }
    }

    /// These heights, widened to take in some others.
    #[inline]
    pub fn including(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    /// The distance between the lowest and the highest point.
    #[inline]
    pub fn spread(self) -> f64 {
        self.high - self.low
    }

    /// The greatest distance from the plane, on either side.
    #[inline]
    pub fn furthest(self) -> f64 {
        self.high.max(-self.low)
    }
}
