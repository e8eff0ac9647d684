//! Where the inner joints of a straight run go when its ends move.
//!
//! A joint keeps its station: its place on plan along a beam or a rafter, or its level on a column.
//! So a beam that is tilted keeps its posts plumb, and one that is shortened leaves its joists be.
//!
//! ```text
//!                        __--o
//!                  __--x     ^        the end is raised, and the joint x rises straight up
//!            o --'     ^     |
//!            o---------x-----o
//! ```

use glam::DVec3;
use purlin_core::JOIN;

/// A run is steep, so that its stations are levels, if the cosine of its angle to the up axis is
/// more than this: from 45° on.
const STEEP_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// Stations mean nothing on a run that has turned so far that a metre of it passes less than this
/// many metres of them. Its joints then keep their shares of its length.
const LEAST_STATIONS_PER_METRE: f64 = 0.25;
/// A line meets another, or a plane, at no well-defined point if the sine of the angle between them
/// is less than this.
pub(super) const GRAZING_SINE: f64 = 0.05;

/// The line on which a joint must lie to keep one run straight.
#[derive(Clone, Copy)]
pub(super) struct Guide {
    /// The point on it to which that run alone would take the joint.
    pub(super) point: DVec3,
    /// A unit vector.
    pub(super) direction: DVec3,
    /// How far the run has pushed the joint from its station, in metres, because it ends before it.
    /// It is positive along the direction.
    pub(super) pushed_by: f64,
}

impl Guide {
    /// The line of a run that has not moved.
    pub(super) fn still(point: DVec3, direction: DVec3) -> Self {
        Self {
            point,
            direction,
            pushed_by: 0.0,
        }
    }

    /// The same line, with the joint at its station even if that is beyond the end of the run.
    pub(super) fn unpushed(self) -> Self {
        Self::still(self.point - self.direction * self.pushed_by, self.direction)
    }

    /// The point on the line that is nearest to another.
    pub(super) fn nearest(&self, point: DVec3) -> DVec3 {
        self.point + (point - self.point).project_onto_normalized(self.direction)
    }

    /// The point on this line that is nearest to another line. `None` if they graze.
    pub(super) fn nearest_to_line(&self, other: &Self) -> Option<DVec3> {
        // That is where this line meets the plane that holds the other and their common normal.
        let across = self.direction.reject_from_normalized(other.direction);
        self.meeting_plane(other.point, across.try_normalize()?)
    }

    /// Where the line meets the plane with this point and unit normal. `None` if they graze.
    pub(super) fn meeting_plane(&self, origin: DVec3, normal: DVec3) -> Option<DVec3> {
        let sine = self.direction.dot(normal);
        let distance = (origin - self.point).dot(normal) / sine;
        (sine.abs() >= GRAZING_SINE).then(|| self.point + self.direction * distance)
    }
}

/// Where a joint lies on its run, as fractions of the run's length.
#[derive(Clone, Copy)]
struct Share {
    before: f64,
    after: f64,
}

/// A guide for each joint of a run, whose ends go from `old` to `new`. There are none if the run
/// has no length before or after. A joint that was a little beside the run stays as far beside it.
pub(super) fn guides(old: [DVec3; 2], new: [DVec3; 2], joints: &[DVec3], up: DVec3) -> Vec<Guide> {
    let old_chord = old[1] - old[0];
    let new_chord = new[1] - new[0];
    let (Some(old_direction), Some(direction)) =
        (old_chord.try_normalize(), new_chord.try_normalize())
    else {
        return Vec::new();
    };
    let rise = old_direction.dot(up);
    let stations = if rise.abs() > STEEP_COSINE {
        up * rise.signum()
    } else {
        old_direction.reject_from_normalized(up).normalize()
    };
    let share_of = |joint: &DVec3| {
        let before = (*joint - old[0]).dot(old_chord) / old_chord.length_squared();
        let after = if direction.dot(stations) < LEAST_STATIONS_PER_METRE {
            before
        } else {
            (old[0] - new[0] + old_chord * before).dot(stations) / new_chord.dot(stations)
        };
        Share { before, after }
    };
    let shares: Vec<Share> = joints.iter().map(share_of).collect();
    let fitted = fitted_between_ends(&shares, JOIN / new_chord.length());

    let guide = |((joint, share), after): ((&DVec3, &Share), f64)| {
        let shift = (new[0] - old[0]) + (new_chord * after - old_chord * share.before);
        Guide {
            point: *joint + shift,
            direction,
            pushed_by: (after - share.after) * new_chord.length(),
        }
    };
    joints.iter().zip(&shares).zip(fitted).map(guide).collect()
}

/// The new fraction of each joint. Those that would be beyond an end, or within `margin` of it, are
/// spread in proportion between that end and the nearest joint that keeps its station.
fn fitted_between_ends(shares: &[Share], margin: f64) -> Vec<f64> {
    let fits = |share: &&Share| margin < share.after && share.after < 1.0 - margin;
    let (Some(first), Some(last)) = (shares.iter().find(fits), shares.iter().rfind(fits)) else {
        return shares.iter().map(|share| share.before).collect();
    };
    let fitted = |share: &Share| {
        if share.before < first.before {
            first.after * share.before / first.before
        } else if share.before > last.before {
            1.0 - (1.0 - last.after) * (1.0 - share.before) / (1.0 - last.before)
        } else {
            share.after
        }
    };
    shares.iter().map(fitted).collect()
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    /// Where joints at 2, 4 and 6 m go on a beam from 0 to 8 m along X, if its end goes to a point.
    fn joints_after(end: DVec3) -> Vec<DVec3> {
        let joints = [2.0, 4.0, 6.0].map(|x| DVec3::X * x);
        let old = [DVec3::ZERO, DVec3::X * 8.0];
        let guides = guides(old, [DVec3::ZERO, end], &joints, DVec3::Z);
        guides.iter().map(|guide| guide.point).collect()
    }

    #[test]
    fn joints_keep_their_places_on_plan() {
        let expected = [2.0, 4.0, 6.0].map(|x| dvec3(x, 0.0, x / 8.0));
        assert_eq!(joints_after(dvec3(16.0, 0.0, 2.0)), expected);
    }

    #[test]
    fn only_a_joint_that_the_end_passes_is_pushed_along() {
        // The last joint was half way from the one before it to the end, and still is.
        let found = joints_after(DVec3::X * 5.0);
        for (joint, x) in found.into_iter().zip([2.0, 4.0, 4.5]) {
            assert!(joint.distance(DVec3::X * x) < 1e-12);
        }
    }

    #[test]
    fn skew_lines_are_nearest_on_their_common_normal() {
        let along_x = Guide::still(DVec3::ZERO, DVec3::X);
        let diagonal = Guide::still(dvec3(1.0, -2.0, 5.0), dvec3(1.0, 1.0, 0.0).normalize());
        let nearest = along_x.nearest_to_line(&diagonal).unwrap();
        assert!(nearest.distance(DVec3::X * 3.0) < 1e-12);
    }
}
