//! Finding the place of every joint, by laying one carrier after another through its joints.
//!
//! Each carrier moves as little as its joints allow: not at all if they can slide to it, else as a
//! whole, and only then by turning, tilting or bending. It then holds its joints on its line or in
//! its plane. So a beam is lengthened to a column, and a joist to that beam.

use foldhash::HashSet;
use glam::{DVec2, DVec3, DVec4};
use purlin_core::internal::ROUNDING;
use purlin_core::{JOIN, SAME_POINT};

use super::carriers::{Carrier, Form, Lie};
use super::datum::seats;
use super::freedom::{Directions, Freedom, PARALLEL_SINE};
use super::joints::{Joint, Joints};
use super::layout::{Layout, Stop};
use super::order::Queue;
use super::survey::Survey;
use crate::kernel::equations::{Equation, Equations};
use crate::kernel::plane::Plane;

/// A carrier that misses a joint by no more than this, in metres, counts as passing through it.
pub(super) const NEGLIGIBLE: f64 = 0.1 * JOIN;
/// A surface that misses a joint by no more than this, in metres, is warped to reach it. That takes up
/// coordinates that are rounded to millimetres, and is within what a Face may stray.
const SLIGHT_WARP: f64 = 0.9 * JOIN;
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

/// Settles all the carriers, the `favoured` ones early.
pub(super) fn settle(
    survey: &Survey,
    joints: &Joints,
    layout: &Layout,
    favoured: &HashSet<usize>,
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
        queue: Queue::new(survey, &seats, favoured),
        misses: Vec::new(),
    };
    while let Some(index) = settler.queue.pop() {
        let carrier = &survey.carriers.all[index];
        let stops = &layout.on_carrier[index];
        let shift = seats[index].shift;
        match layout.forms[index] {
            Form::Point(at) => settler.settle_point(carrier, at, stops),
            Form::Line(ends) => settler.settle_run(carrier, ends.map(|end| end + shift), stops),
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

/// A straight line between two points, which stands for all of the line through them.
#[derive(Clone, Copy)]
struct Axis {
    start: DVec3,
    end: DVec3,
    /// The unit vector that points up.
    up: DVec3,
}

impl Axis {
    fn along(self) -> DVec3 {
        (self.end - self.start).normalize()
    }

    /// How far from the start to the end a point is abreast of, as a fraction.
    fn fraction(self, point: DVec3) -> f64 {
        let span = self.end - self.start;
        (point - self.start).dot(span) / span.length_squared()
    }

    fn foot(self, point: DVec3) -> DVec3 {
        self.start + (self.end - self.start) * self.fraction(point)
    }

    /// Two unit vectors that are square to it and to each other. Unless it is upright, the first is
    /// level, so that a bend in plan is never mixed with a change of height.
    fn across(self) -> [DVec3; 2] {
        let along = self.along();
        let level = self.up.cross(along);
        if level.length() < PARALLEL_SINE {
            return along.any_orthonormal_pair().into();
        }
        [level.normalize(), along.cross(level.normalize())]
    }

    /// The equation that the moves of its start and its end, each times its share, add up to
    /// `value` along `direction`. The unknowns are the moves of the two ends along the two vectors
    /// [`across`](Self::across).
    fn equation(self, shares: [f64; 2], direction: DVec3, value: f64) -> Equation {
        let across = DVec2::from(self.across().map(|across| across.dot(direction)));
        let [at_start, at_end] = shares.map(|share| across * share);
        let row = DVec4::from((at_start, at_end));
        Equation { row, value }
    }

    /// The line after the moves that solve some equations.
    fn moved(self, moves: DVec4) -> Self {
        let [first, second] = self.across();
        Self {
            start: self.start + first * moves.x + second * moves.y,
            end: self.end + first * moves.z + second * moves.w,
            ..self
        }
    }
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
            if carrier.role == crate::roles::Role::Fixed && by.length() > SAME_POINT {
                self.misses.push(Miss { stop, by });
            }
        }
    }

    /// Lays a run, whose line is through `ends`, through some of its stops, which are in order. If
    /// no straight line will do, it is bent at the joint that it misses most.
    fn settle_run(&mut self, carrier: &Carrier, ends: [DVec3; 2], stops: &[Stop]) {
        let [start, end] = ends;
        let whole = Axis {
            start,
            end,
            up: self.survey.carriers.up,
        };
        let mut stretches = vec![stops];
        while let Some(stops) = stretches.pop() {
            let axis = self.axis_through(carrier, whole, stops);
            let miss_at = |stop: &Stop| {
                let on_run = self.place_on_run(axis, stop);
                self.freedoms[stop.joint].nearest(on_run) - on_run
            };
            let worst = (0..stops.len()).max_by(|a, b| {
                miss_at(&stops[*a])
                    .length()
                    .total_cmp(&miss_at(&stops[*b]).length())
            });
            let held = match worst {
                Some(worst) if stops.len() > 2 && miss_at(&stops[worst]).length() > NEGLIGIBLE => {
                    let bend = worst.clamp(1, stops.len() - 2);
                    let by = miss_at(&stops[worst]);
                    self.misses.push(Miss {
                        stop: stops[worst],
                        by,
                    });
                    stretches.extend([&stops[..=bend], &stops[bend..]]);
                    &stops[bend..=bend]
                }
                _ => stops,
            };
            for stop in held {
                self.hold(stop.joint, self.place_on_run(axis, stop), &axis.across());
            }
        }
    }

    /// The point of a run to which one of its joints slides. If it cannot, it is the point abreast.
    fn place_on_run(&self, axis: Axis, stop: &Stop) -> DVec3 {
        let abreast = axis.foot(self.freedoms[stop.joint].at) + stop.offset;
        self.slide_to_run(axis, stop).unwrap_or(abreast)
    }

    /// The point of a run that comes nearest to the places that are open to one of its joints.
    /// `None` if it is parallel to them, or the point is out of the joint's reach.
    fn slide_to_run(&self, axis: Axis, stop: &Stop) -> Option<DVec3> {
        let meeting =
            self.freedoms[stop.joint].meeting_line(axis.start + stop.offset, axis.along())?;
        self.may_slide(stop.joint, meeting).then_some(meeting)
    }

    /// The line for a stretch of a run. It meets the joints that are held; then, as far as that
    /// leaves it free, it stays level or plumb, keeps a direction that is meant, and stays put.
    fn axis_through(&self, carrier: &Carrier, whole: Axis, stops: &[Stop]) -> Axis {
        let (Some(first), Some(last)) = (stops.first(), stops.last()) else {
            return whole;
        };
        let mut axis = Axis {
            start: whole.foot(first.at),
            end: whole.foot(last.at),
            ..whole
        };
        if axis.start.distance(axis.end) <= SAME_POINT {
            return whole;
        }
        let kept: &[DVec3] = match carrier.lie {
            Lie::Upright => &whole.across(),
            Lie::Level if carrier.is_square => &whole.across(),
            Lie::Level => &[self.survey.carriers.up],
            Lie::Askew | Lie::Sloping => &[],
        };
        for _ in 0..STEPS {
            let mut demands = Vec::new();
            for stop in stops {
                self.add_demands_on_run(axis, stop, &mut demands);
            }
            if demands.iter().all(|demand| demand.value.abs() <= ROUNDING) {
                break;
            }
            let span = axis.end - axis.start;
            let turn_back = whole.along() * span.length() - span;
            let keep = |way: &DVec3| axis.equation([-1.0, 1.0], *way, turn_back.dot(*way));
            let mut equations = Equations::default();
            equations.add(&demands);
            equations.add(&kept.iter().map(keep).collect::<Vec<_>>());
            axis = axis.moved(equations.solution());
        }
        axis
    }

    /// Adds the equations by which a run passes through the places that are open to a joint: one
    /// for each direction in which the joint is held, less the one that sliding meets.
    fn add_demands_on_run(&self, axis: Axis, stop: &Stop, demands: &mut Vec<Equation>) {
        let freedom = &self.freedoms[stop.joint];
        let mut directions = Directions::default();
        if self.slide_to_run(axis, stop).is_some() {
            directions.include(&[freedom.held.part_of(axis.along()).normalize()]);
        }
        let met_by_sliding = directions.0.len();
        directions.include(&freedom.held.0);
        let on_run = self.place_on_run(axis, stop);
        let fraction = axis.fraction(on_run);
        for &direction in directions.0.iter().skip(met_by_sliding) {
            let gap = (freedom.at - on_run).dot(direction);
            demands.push(axis.equation([1.0 - fraction, fraction], direction, gap));
        }
    }

    /// Lays a surface through its joints, and notes those that it cannot reach and stay flat.
    fn settle_surface(&mut self, carrier: &Carrier, mut plane: Plane, stops: &[Stop]) {
        for _ in 0..STEPS {
            match self.plane_nearer_to_joints(carrier, plane, stops) {
                Some(nearer) => plane = nearer,
                None => break,
            }
        }
        for &stop in stops {
            let at = self.freedoms[stop.joint].at;
            let place = self.slide_to_surface(&plane, &stop).unwrap_or(at);
            let by = plane.normal() * plane.height(place - stop.offset);
            if by.length() > SLIGHT_WARP {
                self.misses.push(Miss { stop, by });
            }
            self.hold(stop.joint, place, &[plane.normal()]);
        }
    }

    /// The nearest place in a surface that is open to one of its joints. `None` if there is none
    /// within the joint's reach.
    fn slide_to_surface(&self, plane: &Plane, stop: &Stop) -> Option<DVec3> {
        let freedom = &self.freedoms[stop.joint];
        let meeting =
            freedom.meeting_plane(plane.height(freedom.at - stop.offset), plane.normal())?;
        let is_free = freedom.held.0.is_empty();
        (is_free || self.may_slide(stop.joint, meeting)).then_some(meeting)
    }

    /// One step towards the plane that meets the joints that cannot slide to it; then, as far as
    /// that leaves it free, keeps its slope, and keeps its direction. `None` if it meets them all.
    fn plane_nearer_to_joints(
        &self,
        carrier: &Carrier,
        plane: Plane,
        stops: &[Stop],
    ) -> Option<Plane> {
        let normal = plane.normal();
        let level = (normal.cross(self.survey.carriers.up).try_normalize())
            .unwrap_or(plane.axes.r())
            .reject_from_normalized(normal)
            .normalize();
        let rising = normal.cross(level);

        // The unknowns are the move along the normal at the origin, and how much that grows over
        // half the size of the surface, along the level and up the slope.
        let half_size = 0.5 * carrier.size;
        let demand = |stop: &Stop| {
            let place = self.freedoms[stop.joint].at - stop.offset;
            let arm = (place - plane.origin) / half_size;
            Equation {
                row: DVec4::new(1.0, arm.dot(level), arm.dot(rising), 0.0),
                value: plane.height(place),
            }
        };
        let held = stops
            .iter()
            .filter(|stop| self.slide_to_surface(&plane, stop).is_none());
        let demands: Vec<Equation> = held.map(demand).collect();
        if demands.iter().all(|demand| demand.value.abs() <= ROUNDING) {
            return None;
        }
        let mut equations = Equations::default();
        equations.add(&demands);
        for row in [DVec4::Z, DVec4::Y] {
            equations.add(&[Equation { row, value: 0.0 }]);
        }
        let moves = equations.solution();
        let turn = (level * moves.y + rising * moves.z) / half_size;
        Plane::new(plane.origin + normal * moves.x, normal - turn)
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
