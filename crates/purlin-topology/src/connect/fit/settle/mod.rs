//! Finding the place of every joint, by laying one carrier after another through its joints.
//!
//! Each carrier moves as little as its joints allow: not at all if they can slide to it, else as a
//! whole, and only then by turning, tilting or bending. It then holds its joints on its line or in
//! its plane. So a beam is lengthened to a column, and a joist to that beam.

mod run;
mod surface;

use glam::DVec3;
use purlin_core::internal::ROUNDING;
use purlin_core::{JOIN, SAME_POINT};

use super::carriers::{Carrier, Form};
use super::datum::seats;
use super::freedom::Freedom;
use super::joints::{Joint, Joints};
use super::layout::{Layout, Stop};
use super::lessons::Lessons;
use super::order::Queue;
use super::survey::Survey;
use crate::kernel::plane::Plane;
use crate::roles::Role;

/// A carrier that misses a joint by no more than this, in metres, counts as passing through it.
pub(super) const NEGLIGIBLE: f64 = 0.1 * JOIN;
/// How often the equations of a line or a plane are set up and solved. They are linear only for
/// small turns, and each step squares the error.
const STEPS: usize = 3;

/// A place at which a carrier could not keep its form.
#[derive(Clone, Copy)]
pub(super) struct Miss {
    pub(super) stop: Stop,
    /// The way from where the carrier is to where the joint is.
    pub(super) by: DVec3,
}

/// Where all the joints are to go.
pub(super) struct Settlement {
    pub(super) places: Vec<DVec3>,
    /// Where a run bends, a surface warps or a fixed point would have to move.
    pub(super) misses: Vec<Miss>,
}

/// Settles all the carriers, the favoured ones early, around the joints that are pinned.
pub(super) fn settle(
    survey: &Survey,
    joints: &Joints,
    layout: &Layout,
    lessons: &Lessons,
) -> Settlement {
    let seats = seats(survey, layout);
    let mut settler = Settler {
        survey,
        joints,
        layout,
        freedoms: layout
            .homes
            .iter()
            .copied()
            .map(Freedom::anywhere)
            .collect(),
        queue: Queue::new(survey, &seats, &lessons.favoured),
        misses: Vec::new(),
    };
    for joint in lessons.pinned.iter().map(|node| joints.homes[*node]) {
        settler.hold(joint, layout.homes[joint], &DVec3::AXES);
    }
    while let Some(index) = settler.queue.pop() {
        let carrier = &survey.carriers.all[index];
        let stops = &layout.on_carrier[index];
        let shift = seats[index].shift;
        match layout.forms[index] {
            Form::Point(at) => settler.settle_point(carrier, at, stops),
            Form::Line(ends) => settler.settle_run(index, ends.map(|end| end + shift), stops),
            Form::Plane(plane) => {
                let origin = plane.origin + shift;
                settler.settle_surface(carrier, Plane { origin, ..plane }, stops);
            }
        }
    }
    let mut places: Vec<DVec3> = settler.freedoms.iter().map(|freedom| freedom.at).collect();
    for (place, joint) in joints.all.iter().enumerate() {
        if let Some(on_curve) = settler.meeting_with_curves(place, &places) {
            places[place] = on_curve;
        }
        places[place] = without_rounding(places[place], &layout.at_joint[place], joint, survey);
    }
    Settlement {
        places,
        misses: settler.misses,
    }
}

/// A place with each coordinate that differs only by rounding from one that the model has there
/// set to that one, so that 6 stays 6 and does not become 5.999999999999999.
fn without_rounding(mut place: DVec3, stops: &[Stop], joint: &Joint, survey: &Survey) -> DVec3 {
    let of_points = joint
        .points(survey.scene)
        .map(|point| survey.scene.points[point].at);
    for known in stops.iter().map(|stop| stop.at).chain(of_points) {
        let is_same = (place - known).abs().cmple(DVec3::splat(ROUNDING));
        place = DVec3::select(is_same, known, place);
    }
    place
}

/// A settlement in the making.
struct Settler<'a> {
    survey: &'a Survey<'a>,
    joints: &'a Joints,
    layout: &'a Layout,
    freedoms: Vec<Freedom>,
    queue: Queue<'a>,
    misses: Vec<Miss>,
}

impl Settler<'_> {
    /// Moves a joint as near to a point as it may go, and holds it there in further directions.
    fn hold(&mut self, joint: usize, near: DVec3, directions: &[DVec3]) {
        let freedom = &mut self.freedoms[joint];
        let before = freedom.held.clone();
        freedom.hold(near, directions);
        if freedom.held.0.len() > before.0.len() {
            (self.queue).note_hold(&self.layout.at_joint[joint], &before, &freedom.held);
        }
    }

    /// Whether a joint may go as near to a point as it can, without a move beyond the tolerance.
    fn may_slide(&self, joint: usize, near: DVec3) -> bool {
        let place = self.freedoms[joint].nearest(near);
        self.survey.is_within_reach(&self.joints.all[joint], place)
    }

    /// Holds the joint of a fixed point or a point support. A support may have to come to a column.
    fn settle_point(&mut self, carrier: &Carrier, at: DVec3, stops: &[Stop]) {
        for &stop in stops {
            self.hold(stop.joint, at, &DVec3::AXES);
            let by = self.freedoms[stop.joint].at - at;
            if carrier.role == Role::Fixed && by.length() > SAME_POINT {
                self.misses.push(Miss { stop, by });
            }
        }
    }

    /// The open place of a joint that is nearest to the curved lines through it, once their ends
    /// are at `places`. `None` if it has no such line, or if that place is out of its reach.
    fn meeting_with_curves(&self, joint: usize, places: &[DVec3]) -> Option<DVec3> {
        let scene = self.survey.scene;
        let freedom = &self.freedoms[joint];
        let mut meeting = None;
        for line in self.joints.all[joint]
            .lines
            .iter()
            .map(|line| &scene.lines[*line])
        {
            if line.curve.is_line() {
                continue;
            }
            let curve = line.between(line.ends.map(|end| places[self.joints.homes[end]]))?;
            // This is Newton's method, with the tangent in place of the curve.
            let mut place = meeting.unwrap_or(freedom.at);
            for _ in 0..STEPS {
                let distance = curve.closest(place);
                let on_curve = curve.point_at(distance);
                let slid = (freedom.meeting_line(on_curve, curve.tangent_at(distance)))
                    .filter(|slid| self.may_slide(joint, *slid));
                place = freedom.nearest(slid.unwrap_or(on_curve));
            }
            meeting = Some(place);
        }
        meeting.filter(|place| self.may_slide(joint, *place))
    }
}
