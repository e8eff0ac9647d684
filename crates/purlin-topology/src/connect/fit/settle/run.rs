//! Laying a straight run through its joints.

use glam::{DVec2, DVec3, DVec4};
use purlin_core::SAME_POINT;
use purlin_core::internal::ROUNDING;

use super::{Miss, NEGLIGIBLE, STEPS, Settler};
use crate::connect::fit::carriers::Lie;
use crate::connect::fit::freedom::{Directions, PARALLEL_SINE};
use crate::connect::fit::layout::Stop;
use crate::kernel::equations::{Equation, Equations};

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
    /// Lays a run, whose line is through `ends`, through some of its stops, which are in order. If
    /// no straight line will do, it is bent at the joint that it misses most.
    pub(super) fn settle_run(&mut self, carrier: usize, ends: [DVec3; 2], stops: &[Stop]) {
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
    fn axis_through(&self, carrier: usize, whole: Axis, stops: &[Stop]) -> Axis {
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
        let kept: &[DVec3] = match self.layout.lies[carrier] {
            Lie::Upright => &whole.across(),
            Lie::Level if self.survey.carriers.all[carrier].is_square => &whole.across(),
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
}
