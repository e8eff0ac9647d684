//! Curves end to end, and places along them.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::curve::CurveInternals;
use super::{Axes, Curve};

/// A place that is less than this, 1 nm, before a joint is at the joint. So a rounded sum of lengths
/// does not fall just short of it.
const JOINT_MARGIN: f64 = 1e-9;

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
pub struct Chain {
    curves: SmallVec<[Curve; 4]>,
}

impl Chain {
    /// The chain of these curves, or `None` if there are none.
    pub fn new(curves: impl IntoIterator<Item = Curve>) -> Option<Self> {
        let curves: SmallVec<_> = curves.into_iter().collect();
        if curves.is_empty() {
            return None;
        }
        Some(Self { curves })
    }

    /// The curves in order, each in the direction of the chain.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// The first point.
    pub fn start(&self) -> DVec3 {
        self.curves[0].start()
    }

    /// The total length.
    pub fn length(&self) -> f64 {
        self.curves.iter().map(Curve::length).sum()
    }

    /// The point at a distance from the start. Beyond an end, it is that end.
    pub fn point_at(&self, distance: f64) -> DVec3 {
        let (index, distance) = self.locate(distance);
        self.curves[index].point_at(distance)
    }

    /// The unit tangent at a distance from the start. At a joint, it is that of the curve after it.
    pub fn tangent_at(&self, distance: f64) -> DVec3 {
        let (index, distance) = self.locate(distance);
        self.curves[index].tangent_at(distance)
    }

    /// The distance along the chain of the point closest to `point`. Of curves that are equally
    /// close, the first is taken.
    pub fn closest(&self, point: DVec3) -> f64 {
        let mut least_gap = f64::INFINITY;
        let mut closest = 0.0;
        let mut length_before = 0.0;
        for curve in &self.curves {
            let along_curve = curve.closest(point);
            let gap = curve.point_at(along_curve).distance(point);
            if gap < least_gap {
                least_gap = gap;
                closest = length_before + along_curve;
            }
            length_before += curve.length();
        }
        closest
    }

    /// For a closed chain, the enclosed area times the normal, by the right-hand rule.
    pub fn area_vector(&self) -> DVec3 {
        let origin = self.start();
        self.curves
            .iter()
            .map(|curve| curve.swept_area(origin))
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

    /// The axes of [`Chain::axes_at`], at a place that is given as the index of a curve and a
    /// distance along that curve. So either side of a joint can be named.
    fn axes_on(&self, orientation: DVec3, place: (usize, f64)) -> Option<Axes>;
}

impl ChainInternals for Chain {
    /// The index of the curve at a distance, and the distance along that curve. A joint belongs to
    /// the curve after it, and a distance beyond an end of the chain to the curve at that end.
    fn locate(&self, mut distance: f64) -> (usize, f64) {
        let last = self.curves.len() - 1;
        for (index, curve) in self.curves[..last].iter().enumerate() {
            if distance < curve.length() - JOINT_MARGIN {
                return (index, distance);
            }
            distance -= curve.length();
        }
        (last, distance)
    }

    /// The axes at a distance along the curve with an index: R is along the chain, and T is carried
    /// without twist from `orientation` at the start of the chain. `None` if there is no such
    /// curve, or `orientation` lies along the start.
    fn axes_on(&self, orientation: DVec3, (index, distance): (usize, f64)) -> Option<Axes> {
        let mut axes = Axes::new(self.curves[0].tangent_at(0.0), orientation)?;
        let curve = self.curves.get(index)?;
        for earlier in &self.curves[..index] {
            axes = earlier.carry(axes, earlier.length())?;
        }
        curve.carry(axes, distance.max(0.0).min(curve.length()))
    }
}
