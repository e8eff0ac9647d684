//! The places that are still open to a joint: anywhere, a plane, a line or a point.

use glam::DVec3;
use smallvec::SmallVec;

/// Two directions count as parallel if the sine of their angle is below this. A joint that slides
/// along one of them then leaves the other by at most a hundredth of the slide, which the next
/// round takes up.
pub(super) const PARALLEL_SINE: f64 = 0.01;

/// Up to three unit vectors that are square to each other.
#[derive(Clone, Default)]
pub(super) struct Directions(pub(super) SmallVec<[DVec3; 3]>);

impl Directions {
    /// The part of a vector that lies along these directions.
    pub(super) fn part_of(&self, vector: DVec3) -> DVec3 {
        self.0.iter().map(|axis| *axis * axis.dot(vector)).sum()
    }

    /// Adds what is new in some unit vectors, unless that is next to nothing. The one in which most
    /// is new goes first: scaling up a small remainder would scale up its error too.
    pub(super) fn include(&mut self, directions: &[DVec3]) {
        for _ in directions {
            let new_parts = directions
                .iter()
                .map(|direction| *direction - self.part_of(*direction));
            let newest = new_parts.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
            if let Some(newest) = newest
                && newest.length() >= PARALLEL_SINE
            {
                self.0.push(newest.normalize());
            }
        }
    }
}

/// Where a joint may be: at a point, and wherever it can go from there without moving in a
/// direction that is held.
#[derive(Clone)]
pub(super) struct Freedom {
    pub(super) at: DVec3,
    pub(super) held: Directions,
}

impl Freedom {
    /// A joint that is at a point, and may go anywhere.
    pub(super) fn anywhere(at: DVec3) -> Self {
        let held = Directions::default();
        Self { at, held }
    }

    /// The open place that is nearest to a point.
    pub(super) fn nearest(&self, point: DVec3) -> DVec3 {
        point - self.held.part_of(point - self.at)
    }

    /// Moves the joint as near to a point as it may go, and holds it there in further directions.
    pub(super) fn hold(&mut self, near: DVec3, directions: &[DVec3]) {
        self.at = self.nearest(near);
        self.held.include(directions);
    }

    /// The point of a line that comes nearest to the open places. The line runs through `point`
    /// along the unit vector `along`. `None` if it is parallel to them.
    pub(super) fn meeting_line(&self, point: DVec3, along: DVec3) -> Option<DVec3> {
        let approach = self.held.part_of(along);
        if approach.length() < PARALLEL_SINE {
            return None;
        }
        let slide = (self.at - point).dot(approach) / approach.length_squared();
        Some(point + along * slide)
    }

    /// The nearest open place in a plane, above which the joint is at `height` along the unit
    /// vector `normal`. `None` if the open places are parallel to the plane.
    pub(super) fn meeting_plane(&self, height: f64, normal: DVec3) -> Option<DVec3> {
        let approach = normal - self.held.part_of(normal);
        if approach.length() < PARALLEL_SINE {
            return None;
        }
        Some(self.at - approach * height / approach.length_squared())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_joint_on_a_column_slides_to_a_roof_and_to_a_rafter() {
        let mut joint = Freedom::anywhere(DVec3::new(4.02, 0.0, 3.0));
        joint.hold(DVec3::new(4.0, 0.0, 3.0), &[DVec3::X, DVec3::Y]);

        // Both rise by 3 in 4, and pass through (0, 0, 0.1), so they meet the column at z = 3.1.
        let meeting = DVec3::new(4.0, 0.0, 3.1);
        let on_roof = joint.meeting_plane(-0.08, DVec3::new(-0.6, 0.0, 0.8));
        let on_rafter = joint.meeting_line(DVec3::Z * 0.1, DVec3::new(0.8, 0.0, 0.6));
        assert!(on_roof.unwrap().distance(meeting) < 1e-12);
        assert!(on_rafter.unwrap().distance(meeting) < 1e-12);

        assert!(joint.meeting_plane(0.01, DVec3::X).is_none());
        assert!(joint.meeting_line(DVec3::ZERO, DVec3::Z).is_none());
    }
}
