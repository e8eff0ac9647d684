use std::f64::consts::FRAC_PI_8;

use glam::DVec3;

use super::arc::Arc;
use super::cubic::{Cubics, Span, portion};
use super::{Axes, Bounds, MAX_COORDINATE, SAME_POINT, Shape};
use crate::{Finding, Result, codes};

/// The geometry of an Edge. Every place on it is given as a distance from its start, and distances
/// beyond the ends are clamped.
///
/// ```
/// use purlin_core::{Curve, DVec3, Shape};
///
/// let arch = Curve::new(-DVec3::X, DVec3::X, &Shape::Arc { through: DVec3::Z })?;
/// assert!((arch.length() - std::f64::consts::PI).abs() < 1e-12);
/// assert!(arch.tangent_at(0.0).distance(DVec3::Z) < 1e-12);
/// # Ok::<(), purlin_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    start: DVec3,
    end: DVec3,
    form: Form,
}

/// Forms hold offsets from the start, so that site coordinates cost no digits.
#[derive(Clone, Debug, PartialEq)]
enum Form {
    Line,
    Arc(Box<Arc>),
    Cubics { cubics: Box<Cubics>, parabola: bool },
}

impl Curve {
    /// A straight line.
    #[inline]
    pub fn line(start: DVec3, end: DVec3) -> Self {
        Self {
            start,
            end,
            form: Form::Line,
        }
    }

    /// The curve of a shape between two points. Refused if the shape does not fit them.
    pub fn new(start: DVec3, end: DVec3, shape: &Shape) -> Result<Self> {
        let refuse = |why: &str| Finding::error(codes::BAD_CURVE, why).at(start);
        let chord = end - start;
        let cubics = |spans, parabola| Form::Cubics {
            cubics: Box::new(Cubics::new(spans)),
            parabola,
        };
        let form = match shape {
            Shape::Line => Form::Line,
            Shape::Arc { through } => match Arc::through(through - start, chord) {
                Some(arc) => Form::Arc(Box::new(arc)),
                None if (through - start).dot(end - through) > 0.0 => Form::Line,
                None => {
                    return Err(
                        refuse("no arc passes through these three points in this order").into(),
                    );
                }
            },
            Shape::Circle { centre, normal } => {
                let radius = centre - start;
                let fits = chord.length() <= SAME_POINT
                    && radius.dot(normal.normalize()).abs() <= SAME_POINT;
                let why = "a circle needs one Vertex, apart from its centre, and a normal square \
                           to its radius";
                Form::Arc(Box::new(
                    Arc::circle(radius, *normal)
                        .filter(|_| fits)
                        .ok_or_else(|| refuse(why))?,
                ))
            }
            Shape::Parabola { through } => {
                let apex = 2.0 * (through - start) - 0.5 * chord;
                cubics(
                    vec![[
                        DVec3::ZERO,
                        apex * (2.0 / 3.0),
                        chord.lerp(apex, 2.0 / 3.0),
                        chord,
                    ]],
                    true,
                )
            }
            Shape::Bezier { controls: [a, b] } => {
                cubics(vec![[DVec3::ZERO, a - start, b - start, chord]], false)
            }
            Shape::Spline { controls } if controls.len() % 3 == 2 => {
                let all: Vec<DVec3> = [start]
                    .iter()
                    .chain(controls)
                    .chain([&end])
                    .map(|p| p - start)
                    .collect();
                cubics(
                    all.windows(4)
                        .step_by(3)
                        .map(|p| [p[0], p[1], p[2], p[3]])
                        .collect(),
                    false,
                )
            }
            Shape::Spline { .. } => {
                return Err(refuse("a spline needs 2, 5, 8, ... control points").into());
            }
        };
        let curve = Self { start, end, form };
        if !curve.is_line() && curve.length() > MAX_COORDINATE {
            return Err(
                refuse(&format!("a curve may be at most {MAX_COORDINATE:e} m long")).into(),
            );
        }
        Ok(curve)
    }

    /// The shape that gives this curve between its ends.
    pub fn shape(&self) -> Shape {
        match &self.form {
            Form::Line => Shape::Line,
            Form::Arc(arc) if self.start.distance(self.end) <= SAME_POINT && arc.sweep() > 1.0 => {
                Shape::Circle {
                    centre: self.start + arc.centre(),
                    normal: arc.normal(),
                }
            }
            Form::Arc(_) => Shape::Arc {
                through: self.middle(),
            },
            Form::Cubics { cubics, parabola } => match cubics.spans[..] {
                [span] if *parabola => Shape::Parabola {
                    through: self.start + portion(&span, 0.5, 1.0)[0],
                },
                [[_, a, b, _]] => Shape::Bezier {
                    controls: [self.start + a, self.start + b],
                },
                _ => {
                    let inner = cubics.spans.iter().flat_map(|span| &span[..3]).skip(1);
                    Shape::Spline {
                        controls: inner.map(|p| self.start + p).collect(),
                    }
                }
            },
        }
    }

    /// The first point.
    #[inline]
    pub fn start(&self) -> DVec3 {
        self.start
    }

    /// The last point.
    #[inline]
    pub fn end(&self) -> DVec3 {
        self.end
    }

    /// The point half way along.
    pub fn middle(&self) -> DVec3 {
        self.point_at(0.5 * self.length())
    }

    /// The centre, if the curve is an arc or a circle.
    pub fn centre(&self) -> Option<DVec3> {
        if let Form::Arc(arc) = &self.form {
            Some(self.start + arc.centre())
        } else {
            None
        }
    }

    /// Whether the curve is a straight line.
    #[inline]
    pub fn is_line(&self) -> bool {
        matches!(self.form, Form::Line)
    }

    /// The length: exact for lines and arcs, and good to about 1e-12 otherwise.
    #[inline]
    pub fn length(&self) -> f64 {
        match &self.form {
            Form::Line => self.start.distance(self.end),
            Form::Arc(arc) => arc.length,
            Form::Cubics { cubics, .. } => cubics.length,
        }
    }

    /// The point at a distance.
    #[inline]
    pub fn point_at(&self, distance: f64) -> DVec3 {
        let length = self.length();
        match &self.form {
            _ if distance <= 0.0 => self.start,
            _ if distance >= length => self.end,
            Form::Line => self.start + (self.end - self.start) / length * distance,
            Form::Arc(arc) => self.start + arc.point(distance),
            Form::Cubics { cubics, .. } => self.start + cubics.point(distance),
        }
    }

    /// The unit tangent at a distance.
    #[inline]
    pub fn tangent_at(&self, distance: f64) -> DVec3 {
        match &self.form {
            Form::Line => (self.end - self.start).normalize_or_zero(),
            Form::Arc(arc) => arc.tangent(distance.max(0.0).min(arc.length)),
            Form::Cubics { cubics, .. } => cubics.tangent(distance),
        }
    }

    /// The distance along the curve of the point closest to `point`.
    #[inline]
    pub fn closest(&self, point: DVec3) -> f64 {
        let offset = point - self.start;
        match &self.form {
            Form::Line => offset.dot(self.tangent_at(0.0)).max(0.0).min(self.length()),
            Form::Arc(arc) => arc.closest(offset),
            Form::Cubics { cubics, .. } => cubics.closest(offset),
        }
    }

    /// The point of the curve closest to `point`.
    #[inline]
    pub fn closest_point(&self, point: DVec3) -> DVec3 {
        self.point_at(self.closest(point))
    }

    /// How far `point` is from the curve.
    #[inline]
    pub fn distance_to(&self, point: DVec3) -> f64 {
        if self.is_line() {
            let (along, offset) = (self.end - self.start, point - self.start);
            let share = offset.dot(along) / along.length_squared();
            // A line of no length has a share that is not a number.
            return (offset - along * if share > 0.0 { share.min(1.0) } else { 0.0 }).length();
        }
        self.closest_point(point).distance(point)
    }

    /// The stretch between two distances: the same curve, not an approximation.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let from = from.max(0.0).min(self.length());
        let to = to.max(from).min(self.length());
        let form = match &self.form {
            Form::Line => Form::Line,
            Form::Arc(arc) => Form::Arc(Box::new(arc.part(from, to))),
            Form::Cubics { cubics, parabola } => Form::Cubics {
                cubics: Box::new(cubics.part(from, to)),
                parabola: *parabola,
            },
        };
        Self {
            start: self.point_at(from),
            end: self.point_at(to),
            form,
        }
    }

    /// The same curve from its end to its start.
    #[inline]
    pub fn reversed(&self) -> Self {
        let form = match &self.form {
            Form::Line => Form::Line,
            Form::Arc(arc) => Form::Arc(Box::new(arc.reversed())),
            Form::Cubics { cubics, parabola } => Form::Cubics {
                cubics: Box::new(cubics.reversed()),
                parabola: *parabola,
            },
        };
        Self {
            start: self.end,
            end: self.start,
            form,
        }
    }

    /// Axes at the end of whatever comes before the curve, carried without twist to a distance
    /// along it.
    pub(super) fn carry(&self, mut axes: Axes, distance: f64) -> Option<Axes> {
        let mut turn = |tangent, twist| axes.turned_to(tangent, twist).map(|turned| axes = turned);
        match &self.form {
            Form::Cubics { cubics, .. } => cubics.turns(distance, turn)?,
            _ => {
                let mut steps = self
                    .stations()
                    .take_while(|at| *at < distance)
                    .chain([distance]);
                steps.try_for_each(|at| turn(self.tangent_at(at), 0.0))?;
            }
        }
        Some(axes)
    }

    /// The smallest box around the curve.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        if self.is_line() {
            return Bounds {
                min: self.start.min(self.end),
                max: self.start.max(self.end),
            };
        }
        let [x, y, z] = DVec3::AXES.map(|axis| self.extent(DVec3::ZERO, axis));
        Bounds {
            min: DVec3::new(x.0, y.0, z.0),
            max: DVec3::new(x.1, y.1, z.1),
        }
    }
}

/// What Purlin's other crates need of a [`Curve`], and hosts do not.
pub trait CurveInternals: Sized {
    /// The same curve somewhere else.
    fn shifted(&self, by: DVec3) -> Self;

    /// The one curve that runs along this and then `next`, within [`SAME_POINT`], if there is one.
    fn joined(&self, next: &Self) -> Option<Self>;

    /// Distances from the start to the end, close enough together that the curve turns little
    /// between them.
    fn stations(&self) -> impl Iterator<Item = f64> + use<Self>;

    /// The least and greatest height of the curve above `origin`, along a unit direction.
    fn extent(&self, origin: DVec3, direction: DVec3) -> (f64, f64);

    /// The exact vector area that a line from `origin` sweeps as it follows the curve. Summed round
    /// a closed path, it is the enclosed area times the normal.
    fn swept_area(&self, origin: DVec3) -> DVec3;
}

impl CurveInternals for Curve {
    fn shifted(&self, by: DVec3) -> Self {
        Self {
            start: self.start + by,
            end: self.end + by,
            form: self.form.clone(),
        }
    }

    fn joined(&self, next: &Self) -> Option<Self> {
        let fits = |whole: &Self| {
            let on = |part: &Self| {
                part.stations()
                    .all(|at| whole.distance_to(part.point_at(at)) <= SAME_POINT)
            };
            on(self)
                && on(next)
                && (whole.length() - self.length() - next.length()).abs() <= SAME_POINT
        };
        let build = |shape: Shape| Self::new(self.start, next.end, &shape).ok().filter(fits);
        match (&self.form, &next.form) {
            (Form::Line, Form::Line) => build(Shape::Line),
            (Form::Arc(a), Form::Arc(b)) => {
                let (longer, arc) = if a.length >= b.length {
                    (self, a)
                } else {
                    (next, b)
                };
                if self.start.distance(next.end) <= SAME_POINT {
                    return build(Shape::Circle {
                        centre: longer.start + arc.centre(),
                        normal: arc.normal(),
                    });
                }
                let middle =
                    0.5 * (a.length + b.length) - if a.length >= b.length { 0.0 } else { a.length };
                build(Shape::Arc {
                    through: longer.point_at(middle),
                })
            }
            (
                Form::Cubics {
                    cubics: a,
                    parabola: p,
                },
                Form::Cubics {
                    cubics: b,
                    parabola: q,
                },
            ) => {
                let joint = next.start - self.start;
                let mut spans = a.spans.clone();
                spans.extend(b.spans.iter().map(|span| span.map(|point| point + joint)));
                let shape = |spans, parabola| {
                    let form = Form::Cubics {
                        cubics: Box::new(Cubics::new(spans)),
                        parabola,
                    };
                    Self {
                        start: self.start,
                        end: next.end,
                        form,
                    }
                    .shape()
                };
                let (mut fused, at) = (spans.clone(), a.spans.len() - 1);
                let one = fuse(&spans[at], &spans[at + 1]);
                fused.splice(at..=at + 1, one);
                let smooth = self.tangent_at(a.length).distance(next.tangent_at(0.0)) < 1e-6;
                one.and_then(|_| build(shape(fused, *p && *q)))
                    .or_else(|| smooth.then(|| build(shape(spans, false)))?)
            }
            _ => None,
        }
    }

    fn stations(&self) -> impl Iterator<Item = f64> + use<> {
        let steps = match &self.form {
            Form::Line => 1,
            Form::Arc(arc) => ((arc.sweep() / FRAC_PI_8).ceil() as usize).max(2),
            Form::Cubics { cubics, .. } => 16 * cubics.spans.len(),
        };
        let length = self.length();
        (0..=steps).map(move |i| length * (i as f64 / steps as f64))
    }

    #[inline]
    fn extent(&self, origin: DVec3, direction: DVec3) -> (f64, f64) {
        let start = (self.start - origin).dot(direction);
        let end = (self.end - origin).dot(direction);
        let widen = |(low, high): (f64, f64), offset: DVec3| {
            let height = start + offset.dot(direction);
            (low.min(height), high.max(height))
        };
        let ends = (start.min(end), start.max(end));
        match &self.form {
            Form::Line => ends,
            Form::Arc(arc) => arc
                .extremes(direction)
                .map(|at| arc.point(at))
                .fold(ends, widen),
            Form::Cubics { cubics, .. } => cubics.extremes(direction).fold(ends, widen),
        }
    }

    #[inline]
    fn swept_area(&self, origin: DVec3) -> DVec3 {
        let triangle = 0.5 * (self.start - origin).cross(self.end - origin);
        match &self.form {
            Form::Line => triangle,
            Form::Arc(arc) => triangle + arc.segment_area(),
            Form::Cubics { cubics, .. } => triangle + cubics.segment_area(),
        }
    }
}

/// The span that `a` and `b` would have been cut from. The handles at the joint give the parameter
/// of the cut.
fn fuse(a: &Span, b: &Span) -> Option<Span> {
    let (left, right) = (a[2].distance(a[3]), b[0].distance(b[1]));
    let cut = left / (left + right);
    let whole = if cut >= 0.5 {
        portion(a, 0.0, 1.0 / cut)
    } else {
        portion(b, -cut / (1.0 - cut), 1.0)
    };
    whole
        .iter()
        .all(|point| point.is_finite())
        .then_some([a[0], whole[1], whole[2], b[3]])
}
