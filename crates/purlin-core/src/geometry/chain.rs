use crate::internal::CurveInternals;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Axes, Curve};

/// A place along an Edge, a Path or a member, measured from its start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Along {
    /// A share of the length, from 0 to 1.
    Fraction(f64),
    /// A distance in metres.
    Distance(f64),
}

impl Along {
    /// The distance from the start of something of this length.
    pub fn distance(self, length: f64) -> f64 {
        match self {
            Self::Fraction(fraction) => fraction * length,
            Self::Distance(distance) => distance,
        }
    }
}

/// Curves end to end: the geometry of a Path. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain(SmallVec<[Curve; 4]>);

impl Chain {
    /// The chain of these curves, or `None` if there are none.
    pub fn new(curves: impl IntoIterator<Item = Curve>) -> Option<Self> {
        let curves: SmallVec<_> = curves.into_iter().collect();
        (!curves.is_empty()).then_some(Self(curves))
    }

    /// The curves in order, each in the direction of the chain.
    pub fn curves(&self) -> &[Curve] {
        &self.0
    }

    /// The first point.
    pub fn start(&self) -> DVec3 {
        self.0[0].start()
    }

    /// The total length.
    pub fn length(&self) -> f64 {
        self.0.iter().map(Curve::length).sum()
    }

    /// The point at a distance.
    pub fn point_at(&self, distance: f64) -> DVec3 {
        let (index, distance) = self.locate(distance);
        self.0[index].point_at(distance)
    }

    /// The unit tangent at a distance.
    pub fn tangent_at(&self, distance: f64) -> DVec3 {
        let (index, distance) = self.locate(distance);
        self.0[index].tangent_at(distance)
    }

    /// The distance along the chain of the point closest to `point`.
    pub fn closest(&self, point: DVec3) -> f64 {
        let (mut before, mut best) = (0.0, (f64::INFINITY, 0.0));
        for curve in &self.0 {
            let at = curve.closest(point);
            let gap = curve.point_at(at).distance(point);
            if gap < best.0 {
                best = (gap, before + at);
            }
            before += curve.length();
        }
        best.1
    }

    /// For a closed chain, the enclosed area times the normal, by the right-hand rule.
    pub fn area_vector(&self) -> DVec3 {
        self.0
            .iter()
            .map(|curve| curve.swept_area(self.start()))
            .sum()
    }

    /// The axes at a distance, with R along the chain and T carried from `orientation` at the start
    /// without twist.
    ///
    /// This is parallel transport: exact for lines, kinks and plane curves, and good to about 1e-12
    /// rad on a twisted Bézier or spline. `None` if `orientation` lies along the start.
    pub fn axes_at(&self, orientation: DVec3, distance: f64) -> Option<Axes> {
        self.axes_on(orientation, self.locate(distance))
    }
}

/// What Purlin's other crates need of a [`Chain`], and hosts do not.
pub trait ChainInternals {
    /// The index of the curve at a distance, and the distance along that curve. A joint belongs to
    /// the curve after it.
    fn locate(&self, distance: f64) -> (usize, f64);

    /// The same, at a distance along the curve with an index. So either side of a joint can be
    /// named.
    fn axes_on(&self, orientation: DVec3, place: (usize, f64)) -> Option<Axes>;
}

impl ChainInternals for Chain {
    fn locate(&self, mut distance: f64) -> (usize, f64) {
        let last = self.0.len() - 1;
        for (index, curve) in self.0[..last].iter().enumerate() {
            // The margin keeps a rounded sum of lengths from falling just short of its joint.
            if distance < curve.length() - 1e-9 {
                return (index, distance);
            }
            distance -= curve.length();
        }
        (last, distance)
    }

    fn axes_on(&self, orientation: DVec3, (last, distance): (usize, f64)) -> Option<Axes> {
        let (start, curve) = (
            Axes::new(self.0[0].tangent_at(0.0), orientation)?,
            self.0.get(last)?,
        );
        let axes = self.0[..last]
            .iter()
            .try_fold(start, |axes, curve| curve.carry(axes, curve.length()))?;
        curve.carry(axes, distance.max(0.0).min(curve.length()))
    }
}
