//! Outlines with rounded corners, as lines and arcs.

use glam::{DVec2, DVec3};
use purlin_core::internal::is_default;
use purlin_core::{Curve, Shape};
use serde::{Deserialize, Serialize};

/// Corners in a row that are closer than this, in metres, are one corner.
const SAME_CORNER: f64 = 1e-12;
/// Two sides count as one straight line, and get no fillet, if half the angle between them is at
/// least this, in radians. It is just under π / 2.
const STRAIGHT_HALF_ANGLE: f64 = 1.57;
/// Two fillets meet if the gap or the overlap between them is within this fraction of their side.
const FILLETS_MEET: f64 = 1e-9;

/// A corner of a profile's outline.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Corner {
    /// Where the two sides would meet, along S and T.
    pub at: DVec2,
    /// The radius of the fillet that rounds it, or zero.
    #[serde(default, skip_serializing_if = "is_default")]
    pub radius: f64,
}

impl Corner {
    /// A corner with a fillet of this radius, or a sharp one if it is zero.
    pub fn new(s: f64, t: f64, radius: f64) -> Self {
        Self {
            at: DVec2::new(s, t),
            radius,
        }
    }

    /// Where the two sides would meet, as a point with z = 0.
    fn point(self) -> DVec3 {
        self.at.extend(0.0)
    }
}

/// The arc that rounds a corner. At a sharp corner all three of its points are the corner itself.
struct Fillet {
    /// Where it leaves the side before the corner.
    start: DVec3,
    middle: DVec3,
    /// Where it joins the side after the corner.
    end: DVec3,
}

impl Fillet {
    /// The fillet of a corner between two others.
    ///
    /// With the angle 2α between the sides, a circle of radius r touches each at r / tan α from the
    /// corner. Its centre is on the bisector, r / sin α from the corner.
    fn new(before: Corner, corner: Corner, after: Corner) -> Self {
        let apex = corner.point();
        let radius = corner.radius;
        let back = (before.point() - apex).normalize();
        let onward = (after.point() - apex).normalize();
        let half_angle = 0.5 * back.cross(onward).length().atan2(back.dot(onward));
        if radius > 0.0
            && half_angle < STRAIGHT_HALF_ANGLE
            && let Some(bisector) = (back + onward).try_normalize()
        {
            let setback = radius / half_angle.tan();
            return Self {
                start: apex + back * setback,
                middle: apex + bisector * (radius / half_angle.sin() - radius),
                end: apex + onward * setback,
            };
        }
        Self {
            start: apex,
            middle: apex,
            end: apex,
        }
    }
}

/// The corners of a closed outline, without any that repeats its neighbour.
fn distinct(corners: &[Corner]) -> Vec<Corner> {
    let mut corners = corners.to_vec();
    corners.dedup_by(|a, b| a.at.distance(b.at) < SAME_CORNER);
    if let [first, .., last] = corners[..]
        && first.at == last.at
    {
        corners.pop();
    }
    corners
}

/// The closed run of lines and arcs round the corners, with S and T as x and y. `None` if there are
/// fewer than three corners, or if the fillets do not fit on the sides.
pub(super) fn curves_round(corners: &[Corner]) -> Option<Vec<Curve>> {
    let corners = distinct(corners);
    let count = corners.len();
    if count < 3 {
        return None;
    }
    let corner = |i: usize| corners[i % count];
    let fillets: Vec<Fillet> = (0..count)
        .map(|i| Fillet::new(corner(i + count - 1), corner(i), corner(i + 1)))
        .collect();

    let mut curves = Vec::new();
    for (i, fillet) in fillets.iter().enumerate() {
        if fillet.start != fillet.end {
            let arc = Shape::Arc {
                through: fillet.middle,
            };
            curves.push(Curve::new(fillet.start, fillet.end, &arc).ok()?);
        }
        // The fraction of the next side that its two fillets leave straight. Below zero, they
        // overlap.
        let next = &fillets[(i + 1) % count];
        let side = corner(i + 1).point() - corner(i).point();
        let straight = (next.start - fillet.end).dot(side) / side.length_squared();
        if straight >= FILLETS_MEET {
            curves.push(Curve::line(fillet.end, next.start));
        } else if straight < -FILLETS_MEET || straight.is_nan() {
            return None;
        }
    }
    Some(curves)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn unit_square(radius: f64) -> Vec<Corner> {
        let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        points.map(|[s, t]| Corner::new(s, t, radius)).to_vec()
    }

    #[test]
    fn four_fillets_take_the_place_of_eight_radii_with_one_circle() {
        let curves = curves_round(&unit_square(0.2)).unwrap();
        let perimeter: f64 = curves.iter().map(Curve::length).sum();
        assert_eq!(curves.len(), 8);
        assert!((perimeter - (4.0 - 8.0 * 0.2 + 2.0 * PI * 0.2)).abs() < 1e-12);
    }

    #[test]
    fn fillets_may_meet_but_not_overlap() {
        assert_eq!(curves_round(&unit_square(0.5)).unwrap().len(), 4);
        assert!(curves_round(&unit_square(0.51)).is_none());
    }

    #[test]
    fn a_repeated_corner_counts_once() {
        let square = unit_square(0.0);
        let repeating = [0, 1, 1, 2, 3, 0].map(|i| square[i]);
        assert_eq!(curves_round(&repeating).unwrap().len(), 4);
        assert!(curves_round(&repeating[..3]).is_none());
    }
}
