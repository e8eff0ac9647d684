//! Where two curves come close.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, SAME_POINT};
use smallvec::SmallVec;

/// One unbroken stretch over which two curves stay within reach of each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// The distances along the two curves at which they are closest.
    pub(crate) at: [f64; 2],
    pub(crate) gap: f64,
    /// The distances along the first curve between which the contact lies. They may be a little
    /// too wide.
    pub(crate) span: [f64; 2],
}

impl Contact {
    /// Whether a point that lies on or near the first curve belongs to this contact.
    pub(crate) fn includes(&self, first: &Curve, point: DVec3, reach: f64) -> bool {
        let at = first.closest(point);
        let seam = first.start().distance(first.end()) <= SAME_POINT
            && point.distance(first.start()) <= reach;
        let within = |at: f64| self.span[0] - reach <= at && at <= self.span[1] + reach;
        within(at) || (seam && (within(0.0) || within(first.length())))
    }
}

/// The fractions at which two segments are closest. After Ericson, Real-Time Collision Detection,
/// 5.1.9, but with cross products, which keep their digits when the segments are almost parallel.
#[inline]
pub(crate) fn closest_fractions([p, q]: [DVec3; 2], [r, s]: [DVec3; 2]) -> [f64; 2] {
    let (a, b, between) = (q - p, s - r, r - p);
    let ratio = |over: f64, under: f64| {
        if under > 0.0 {
            (over / under).clamp(0.0, 1.0)
        } else {
            0.0
        }
    };
    let normal = a.cross(b);
    let first = ratio(between.cross(b).dot(normal), normal.length_squared());
    let second = ratio((a * first - between).dot(b), b.length_squared());
    [
        ratio((between + b * second).dot(a), a.length_squared()),
        second,
    ]
}

/// Every contact within `reach`, in order along `a`.
///
/// Curves are halved until their chords stand for them to an eighth of the reach, so a gap within
/// that much of the reach may or may not count.
pub(crate) fn contacts(a: &Curve, b: &Curve, reach: f64) -> SmallVec<[Contact; 1]> {
    if a.is_line() && b.is_line() {
        let [s, t] = closest_fractions([a.start(), a.end()], [b.start(), b.end()]);
        let gap = (a.start() - b.start() + (a.end() - a.start()) * s - (b.end() - b.start()) * t)
            .length();
        // The gap between two lines is convex, so they have one contact, and any point within reach
        // is part of it.
        let contact = || Contact {
            at: [s * a.length(), t * b.length()],
            gap,
            span: [0.0, a.length()],
        };
        return (gap <= reach).then(contact).into_iter().collect();
    }
    let (a, b) = (a.shifted(-a.start()), b.shifted(-a.start()));
    let mut leaves = close_chords(&a, &b, reach);
    leaves.sort_by(|x, y| x.span[0].total_cmp(&y.span[0]));
    let mut merged: SmallVec<[Contact; 1]> = SmallVec::new();
    for leaf in leaves {
        match merged.last_mut() {
            Some(last) if leaf.span[0] <= last.span[1] => {
                let span = [last.span[0], last.span[1].max(leaf.span[1])];
                *last = Contact {
                    span,
                    ..if leaf.gap < last.gap { leaf } else { *last }
                };
            }
            _ => merged.push(leaf),
        }
    }
    merged
        .iter_mut()
        .for_each(|contact| polish(&a, &b, contact));
    merged
}

/// A stretch of a curve, as its chord.
#[derive(Clone, Copy)]
pub(crate) struct Chord {
    pub(crate) span: [f64; 2],
    pub(crate) ends: [DVec3; 2],
}

impl Chord {
    pub(crate) fn whole(curve: &Curve) -> Self {
        Self {
            span: [0.0, curve.length()],
            ends: [curve.start(), curve.end()],
        }
    }

    pub(crate) fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    /// How far the curve can stray from the chord: it lies in the ellipse whose foci are the
    /// chord's ends.
    pub(crate) fn slack(&self, curve: &Curve) -> f64 {
        let excess = self.length().powi(2) - self.ends[0].distance_squared(self.ends[1]);
        if curve.is_line() {
            0.0
        } else {
            0.5 * excess.max(0.0).sqrt()
        }
    }

    pub(crate) fn halves(&self, curve: &Curve) -> [Self; 2] {
        let (
            Self {
                span: [from, to],
                ends: [start, end],
            },
            middle,
        ) = (*self, self.at(0.5));
        let point = curve.point_at(middle);
        [
            Self {
                span: [from, middle],
                ends: [start, point],
            },
            Self {
                span: [middle, to],
                ends: [point, end],
            },
        ]
    }

    fn at(&self, fraction: f64) -> f64 {
        self.span[0] + self.length() * fraction
    }
}

fn close_chords(a: &Curve, b: &Curve, reach: f64) -> Vec<Contact> {
    let (mut leaves, mut pending) = (Vec::new(), vec![(Chord::whole(a), Chord::whole(b))]);
    // On a curve of many kilometres the number of chords must stay bounded, at the price of a
    // coarser answer. Nor may one be halved for ever to match another that has no length.
    let least = (0.125 * reach).max(1e-12 * a.length().max(b.length()));
    let shortest = (2e-6 * a.length().min(b.length())).max(least);
    while let Some((x, y)) = pending.pop() {
        let [s, t] = closest_fractions(x.ends, y.ends);
        let gap = x.ends[0]
            .lerp(x.ends[1], s)
            .distance(y.ends[0].lerp(y.ends[1], t));
        let (slack_x, slack_y) = (x.slack(a), y.slack(b));
        if gap - slack_x - slack_y > reach {
            continue;
        }
        let flat = slack_x + slack_y <= 0.125 * reach || x.length().max(y.length()) <= shortest;
        // A long straight `a` is halved too, so that its separate contacts have separate spans.
        let long = x.length() > (2.0 * y.length()).max(least);
        if flat && !long {
            if gap <= reach {
                leaves.push(Contact {
                    at: [x.at(s), y.at(t)],
                    gap,
                    span: x.span,
                });
            }
        } else if long || slack_x > slack_y {
            pending.extend(x.halves(a).map(|half| (half, y)));
        } else {
            pending.extend(y.halves(b).map(|half| (x, half)));
        }
    }
    leaves
}

/// Walks downhill to where the gap is square to both curves, and closes in by bisection, which
/// still converges where the curves only graze.
fn polish(a: &Curve, b: &Curve, contact: &mut Contact) {
    let slope = |at: f64| {
        let point = a.point_at(at);
        (point - b.closest_point(point)).dot(a.tangent_at(at))
    };
    let measure = |at: f64| {
        let (point, other) = (a.point_at(at), b.closest(a.point_at(at)));
        Contact {
            at: [at, other],
            gap: point.distance(b.point_at(other)),
            span: contact.span,
        }
    };
    let mut best = measure(contact.at[0]);
    let (mut step, downhill) = (SAME_POINT, -slope(best.at[0]).signum());
    let (mut near, mut far) = (best.at[0], best.at[0]);
    while slope(far) * downhill < 0.0 && (contact.span[0]..=contact.span[1]).contains(&far) {
        (near, far, step) = (far, far + downhill * step, 4.0 * step);
    }
    for _ in 0..48 {
        let middle = 0.5 * (near + far);
        *if slope(middle) * downhill < 0.0 {
            &mut near
        } else {
            &mut far
        } = middle;
    }
    let found = measure(near.clamp(0.0, a.length()));
    if found.gap <= best.gap {
        best = found;
    }
    let touch = tangent_point(a, b, best.at[0])
        .filter(|at| (contact.span[0]..=contact.span[1]).contains(at));
    *contact = touch
        .map(measure)
        .filter(|touch| touch.gap <= best.gap + 1e-6 * SAME_POINT)
        .unwrap_or(best);
}

/// The distance along `a`, close to `at`, at which the two run parallel. Where curves graze,
/// rounding hides their gap over several micrometres, while the angle between them passes through
/// zero in a straight line.
fn tangent_point(a: &Curve, b: &Curve, mut at: f64) -> Option<f64> {
    let lean = |at: f64| {
        a.tangent_at(at)
            .cross(b.tangent_at(b.closest(a.point_at(at))))
    };
    for _ in 0..3 {
        let own = Some(lean(at)).filter(|own| own.length() < 1e-3)?;
        let step = SAME_POINT.copysign(0.5 * a.length() - at);
        let rate = Some((lean(at + step) - own) / step).filter(|rate| rate.length() > 1e-4)?;
        at = (at - own.dot(rate) / rate.length_squared()).clamp(0.0, a.length());
    }
    Some(at)
}

/// Whether every point of `part` is within reach of `other`.
pub(crate) fn lies_along(part: &Curve, other: &Curve, reach: f64) -> bool {
    let mut points = part
        .stations()
        .chain([0.5 * part.length()])
        .map(|at| part.point_at(at));
    points.all(|point| other.distance_to(point) <= reach)
}

/// A point on each of two sets of curves at which they are closest.
pub fn closest_approach(a: &[Curve], b: &[Curve]) -> [DVec3; 2] {
    let approach = |a: &Curve, b: &Curve| {
        if a.is_line() && b.is_line() {
            let [s, t] = closest_fractions([a.start(), a.end()], [b.start(), b.end()]);
            return [a.start().lerp(a.end(), s), b.start().lerp(b.end(), t)];
        }
        let places = (0..=64).map(|step| a.length() * f64::from(step) / 64.0);
        let at = places.min_by(|s, t| {
            b.distance_to(a.point_at(*s))
                .total_cmp(&b.distance_to(a.point_at(*t)))
        });
        let mut contact = Contact {
            at: [at.unwrap_or(0.0), 0.0],
            gap: f64::INFINITY,
            span: [0.0, a.length()],
        };
        polish(a, b, &mut contact);
        [a.point_at(contact.at[0]), b.point_at(contact.at[1])]
    };
    let all = a.iter().flat_map(|a| b.iter().map(move |b| approach(a, b)));
    all.min_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)))
        .unwrap_or_default()
}
