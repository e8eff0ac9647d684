//! Finding the straight runs of a scene.

use glam::DVec3;
use purlin_core::JOIN;

use super::{Carrier, Carriers, Form, Lie, STEEP_SINE};
use crate::connect::fit::freedom::PARALLEL_SINE;
use crate::connect::fit::joints::Joints;
use crate::connect::scene::Scene;
use crate::kernel::groups::Groups;
use crate::roles::Role;

/// Two runs are square to each other, or parallel, if they miss that by at most this in radians.
/// It allows for coordinates that are rounded to 0.1 mm.
const SQUARE_ANGLE: f64 = 1e-4;

impl Carriers {
    /// Adds a run for each row of straight lines that touch and lie in one line.
    pub(super) fn add_runs(&mut self, scene: &Scene, exact: &Joints, roles: &[Role]) {
        let mut groups = Groups::new(scene.lines.len());
        for joint in &exact.all {
            let lines = self.lines_of(scene, joint);
            for (place, &first) in lines.iter().enumerate() {
                for &second in &lines[..place] {
                    if are_in_line(scene, [first, second]) {
                        groups.join(first, second);
                    }
                }
            }
        }
        let straight = (0..scene.lines.len()).filter(|line| scene.lines[*line].curve.is_line());
        for lines in groups.sets(straight) {
            let role = lines.iter().map(|line| roles[*line]).min();
            let run = self.add_run(scene, &lines, role.unwrap_or(Role::Other));
            for line in lines {
                self.of_line[line].push(run);
            }
        }
    }

    /// Adds the run of one or more lines, and returns its index.
    fn add_run(&mut self, scene: &Scene, lines: &[usize], role: Role) -> usize {
        let points: Vec<usize> = lines
            .iter()
            .flat_map(|line| scene.lines[*line].ends)
            .collect();
        let first = &scene.lines[lines[0]].curve;
        let along = |point: DVec3| (point - first.start()).dot(first.tangent_at(0.0));
        let [mut start, mut end] = [first.start(), first.end()];
        for at in points.iter().map(|point| scene.points[*point].at) {
            if along(at) < along(start) {
                start = at;
            } else if along(at) > along(end) {
                end = at;
            }
        }
        let size = start.distance(end);
        let off_level = (end - start).dot(self.up).abs();
        let off_upright = (end - start).cross(self.up).length();
        let is_post = role == Role::Beam && off_upright < STEEP_SINE * size;
        self.add(Carrier {
            form: Form::Line([start, end]),
            role: if is_post { Role::Post } else { role },
            lie: Lie::of(off_level, off_upright, self.tolerance),
            is_square: false,
            size,
            points,
        })
    }

    /// Marks each level run that is parallel or square to another, anywhere in the scene.
    pub(super) fn mark_square_runs(&mut self) {
        let [east, north] = <[DVec3; 2]>::from(self.up.any_orthonormal_pair());
        let mut bearings: Vec<(f64, usize)> = Vec::new();
        for (place, carrier) in self.all.iter().enumerate() {
            if let Form::Line([start, end]) = carrier.form
                && carrier.lie == Lie::Level
            {
                let angle = (end - start).dot(north).atan2((end - start).dot(east));
                // Bearings that differ by right angles are the same. The addition keeps the
                // model's axes away from where the remainder jumps.
                bearings.push(((angle + 1.0).rem_euclid(std::f64::consts::FRAC_PI_2), place));
            }
        }
        bearings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for [(first_bearing, first), (second_bearing, second)] in bearings.array_windows() {
            if second_bearing - first_bearing <= SQUARE_ANGLE {
                self.all[*first].is_square = true;
                self.all[*second].is_square = true;
            }
        }
    }
}

/// Whether two lines that touch are straight, and the shorter strays at most [`JOIN`] from the
/// direction of the longer.
pub(in crate::connect::fit) fn are_in_line(scene: &Scene, lines: [usize; 2]) -> bool {
    let [first, second] = lines.map(|line| &scene.lines[line].curve);
    if !first.is_line() || !second.is_line() {
        return false;
    }
    let sine = first.tangent_at(0.0).cross(second.tangent_at(0.0)).length();
    sine < PARALLEL_SINE && sine * first.length().min(second.length()) <= JOIN
}
