//! Outlines with rounded corners, and their exact moments of area.

use glam::{DVec2, DVec3};
use purlin_core::internal::is_default;
use purlin_core::{Bounds, Curve, Shape};
use purlin_topology::internal::integrate_area;
use serde::{Deserialize, Serialize};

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
}

/// The closed run of lines and arcs round the corners. `None` if the fillets do not fit on the
/// sides.
pub(super) fn curves(corners: &[Corner]) -> Option<Vec<Curve>> {
    let mut corners = corners.to_vec();
    corners.dedup_by(|a, b| a.at.distance(b.at) < 1e-12);
    corners.truncate(
        corners.len() - usize::from(corners.len() > 1 && corners[0].at == corners.last()?.at),
    );
    let count = Some(corners.len()).filter(|count| *count >= 3)?;
    let point = |index: usize| corners[index % count].at.extend(0.0);
    // Where each fillet begins, its middle, and where it ends.
    let fillet = |index: usize| {
        let (at, radius) = (point(index), corners[index].radius);
        let [back, on] =
            [index + count - 1, index + 1].map(|other| (point(other) - at).normalize());
        let half = 0.5 * back.cross(on).length().atan2(back.dot(on));
        let Some(inward) = (back + on)
            .try_normalize()
            .filter(|_| radius > 0.0 && half < 1.57)
        else {
            return [at; 3];
        };
        [
            at + back * (radius / half.tan()),
            at + inward * (radius / half.sin() - radius),
            at + on * (radius / half.tan()),
        ]
    };
    let (fillets, mut curves) = (
        (0..count).map(fillet).collect::<Vec<[DVec3; 3]>>(),
        Vec::new(),
    );
    for (index, [start, through, end]) in fillets.iter().copied().enumerate() {
        if start != end {
            curves.push(Curve::new(start, end, &Shape::Arc { through }).ok()?);
        }
        let (next, side) = (
            fillets[(index + 1) % count][0],
            point(index + 1) - point(index),
        );
        match (next - end).dot(side) / side.length_squared() {
            1e-9.. => curves.push(Curve::line(end, next)),
            -1e-9.. => {}
            _ => return None,
        }
    }
    Some(curves)
}

/// A plane figure with its moments of area about its centroid.
pub(super) struct Figure {
    /// Closed runs: anticlockwise round matter, and clockwise round holes.
    pub(super) contours: Vec<Vec<Curve>>,
    pub(super) area: f64,
    pub(super) centroid: DVec2,
    /// The integrals of t², s² and s·t.
    pub(super) inertia: DVec3,
}

impl Figure {
    /// `None` unless the contours enclose an area.
    pub(super) fn new(contours: Vec<Vec<Curve>>) -> Option<Self> {
        let (mut first, mut second) = (DVec3::ZERO, DVec3::ZERO);
        integrate_area(contours.iter().flatten(), |p, weight| {
            first += DVec3::new(p.x, p.y, 1.0) * weight;
            second += DVec3::new(p.y * p.y, p.x * p.x, p.x * p.y) * weight;
        });
        let (area, c) = (
            Some(first.z).filter(|area| *area > 1e-14)?,
            first.truncate() / first.z,
        );
        let inertia = second - area * DVec3::new(c.y * c.y, c.x * c.x, c.x * c.y);
        Some(Self {
            contours,
            area,
            centroid: c,
            inertia,
        })
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.contours
            .iter()
            .flatten()
            .fold(Bounds::EMPTY, |all, curve| all.union(curve.bounds()))
    }
}
