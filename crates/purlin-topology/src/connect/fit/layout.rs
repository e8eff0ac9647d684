//! Which joints lie on which carriers, and the form that each carrier is to keep.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{JOIN, SAME_POINT};

use super::carriers::{Carrier, Form, Lie};
use super::contacts::mean;
use super::joints::{Joint, Joints};
use super::survey::Survey;
use crate::kernel::plane::Plane;

/// From this tolerance on, in metres, there is room to take up the millimetre by which a carrier
/// may miss being level or upright.
const ROOM_TO_TRUE_UP: f64 = 2.0 * JOIN;

/// A joint on a carrier.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) joint: usize,
    pub(super) carrier: usize,
    /// Where the carrier is at the joint, before it moves.
    pub(super) at: DVec3,
    /// The way to there from the carrier's line or plane. It is zero on a carrier that is exactly
    /// straight or flat.
    pub(super) offset: DVec3,
}

/// All the stops of a round.
pub(super) struct Layout {
    /// Where each joint goes if nothing decides it.
    pub(super) homes: Vec<DVec3>,
    /// The form of each carrier. One that is all but flat, level or upright is made exactly so if
    /// it has a gap to close, so that it does not pass its error on to what it is joined to.
    pub(super) forms: Vec<Form>,
    /// How each carrier is to lie. An askew run that is favoured is to be level or upright, so that
    /// what comes to it is not tilted in its turn.
    pub(super) lies: Vec<Lie>,
    /// The stops of each joint.
    pub(super) at_joint: Vec<Vec<Stop>>,
    /// The stops of each carrier. Those of a run are in order along it.
    pub(super) on_carrier: Vec<Vec<Stop>>,
}

impl Layout {
    pub(super) fn new(survey: &Survey, joints: &Joints, favoured: &HashSet<usize>) -> Self {
        let Survey {
            scene, carriers, ..
        } = survey;
        let homes: Vec<DVec3> = joints
            .all
            .iter()
            .map(|joint| home_of(survey, joint))
            .collect();
        let mut joints_on = vec![Vec::new(); carriers.all.len()];
        for (place, joint) in joints.all.iter().enumerate() {
            for carrier in carriers.at(scene, joint) {
                joints_on[carrier].push(place);
            }
        }
        let mut layout = Self {
            homes,
            forms: Vec::new(),
            lies: carriers.all.iter().map(|carrier| carrier.lie).collect(),
            at_joint: vec![Vec::new(); joints.all.len()],
            on_carrier: Vec::new(),
        };
        for &index in favoured {
            if let (Form::Line([start, end]), Lie::Askew) =
                (carriers.all[index].form, layout.lies[index])
            {
                let is_steep = (end - start).dot(carriers.up).abs()
                    > (end - start).cross(carriers.up).length();
                layout.lies[index] = if is_steep { Lie::Upright } else { Lie::Level };
            }
        }
        for (carrier, on_carrier) in joints_on.iter().enumerate() {
            layout.add_carrier(survey, joints, carrier, on_carrier);
        }
        layout
    }

    /// Adds the form and the stops of the next carrier, which has these joints.
    fn add_carrier(
        &mut self,
        survey: &Survey,
        joints: &Joints,
        index: usize,
        on_carrier: &[usize],
    ) {
        let carrier = &survey.carriers.all[index];
        let has_gap = on_carrier
            .iter()
            .any(|joint| !joints.all[*joint].closures.is_empty());
        let trued = if has_gap && survey.scene.reach >= ROOM_TO_TRUE_UP {
            trued_up(survey, carrier, self.lies[index])
        } else {
            None
        };
        let form = trued.unwrap_or(carrier.form);
        let stop_at = |&joint: &usize| {
            let place = place_on(survey, &joints.all[joint], self.homes[joint], index);
            let at = if trued.is_some() {
                form.foot(place)
            } else {
                place
            };
            Stop {
                joint,
                carrier: index,
                at,
                offset: at - form.foot(place),
            }
        };
        let mut stops: Vec<Stop> = on_carrier.iter().map(stop_at).collect();
        if let Form::Line([start, end]) = form {
            let along = |stop: &Stop| (stop.at - start).dot(end - start);
            stops.sort_by(|a, b| along(a).total_cmp(&along(b)));
        }
        for stop in &stops {
            self.at_joint[stop.joint].push(*stop);
        }
        self.forms.push(form);
        self.on_carrier.push(stops);
    }
}

/// The form of a carrier, made exactly level or upright if it is all but so. `None` for a run that
/// is neither.
fn trued_up(survey: &Survey, carrier: &Carrier, lie: Lie) -> Option<Form> {
    let up = survey.carriers.up;
    let points = || {
        carrier
            .points
            .iter()
            .map(|point| survey.scene.points[*point].at)
    };
    let to_usual_height = |point: DVec3| {
        let mut heights: Vec<f64> = points().map(|point| point.dot(up)).collect();
        heights.sort_by(f64::total_cmp);
        // This is the median, which one corner that is too high does not change.
        let median = 0.5 * (heights[heights.len() / 2] + heights[(heights.len() - 1) / 2]);
        point + up * (median - point.dot(up))
    };
    Some(match (carrier.form, lie) {
        (Form::Line(ends), Lie::Level) => Form::Line(ends.map(to_usual_height)),
        (Form::Line(ends), Lie::Upright) => {
            let middle = mean(ends);
            Form::Line(ends.map(|end| middle + up * (end - middle).dot(up)))
        }
        (Form::Plane(plane), Lie::Level) => {
            Form::Plane(Plane::new(to_usual_height(plane.origin), up)?)
        }
        (Form::Plane(plane), Lie::Upright) => Form::Plane(Plane::new(
            plane.origin,
            plane.normal().reject_from_normalized(up),
        )?),
        (Form::Plane(_), Lie::Askew | Lie::Sloping) => carrier.form,
        _ => return None,
    })
}

/// Where most of the lines of a joint end, or amid those places if there are several.
fn home_of(survey: &Survey, joint: &Joint) -> DVec3 {
    let nodes = &survey.contacts.nodes;
    let lines_near = |node: &usize| -> usize {
        let is_there = |point: &usize| nodes[*point].distance(nodes[*node]) <= SAME_POINT;
        let points = joint.points(survey.scene).filter(is_there);
        points
            .map(|point| 1 + survey.carriers.lines_at[point].len())
            .sum()
    };
    let most = joint.nodes.iter().map(lines_near).max();
    mean(
        joint
            .nodes
            .iter()
            .filter(|node| Some(lines_near(node)) == most)
            .map(|node| nodes[*node]),
    )
}

/// Where a carrier is at one of its joints, whose home is `near`: at its own Vertices, or else at
/// the nearest point of its line or its area.
fn place_on(survey: &Survey, joint: &Joint, near: DVec3, carrier: usize) -> DVec3 {
    let Survey {
        scene, carriers, ..
    } = survey;
    let mut points = (joint.points(scene))
        .filter(|point| carriers.of_point[*point].contains(&carrier))
        .peekable();
    if points.peek().is_some() {
        return mean(points.map(|point| scene.points[point].at));
    }
    if let Some(&line) = joint
        .lines
        .iter()
        .find(|line| carriers.of_line[**line].contains(&carrier))
    {
        return scene.lines[line].curve.closest_point(near);
    }
    match joint
        .areas
        .iter()
        .find(|area| carriers.of_area[**area] == carrier)
    {
        Some(&area) => Form::Plane(scene.areas[area].region.plane).foot(near),
        None => near,
    }
}
