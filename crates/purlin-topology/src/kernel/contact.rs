//! Where two curves come close.
//!
//! Lengths are in metres. `SAME_POINT` is 1 µm, within which two points count as the same.

use glam::DVec3;
use purlin_core::internal::CurveInternals;
use purlin_core::{Curve, SAME_POINT};
use smallvec::SmallVec;

use super::chord::{Chord, Span};

/// Two chords stand for their curves once the curves stray from them, together, by no more than
/// this share of the reach.
const FLAT_SHARE_OF_REACH: f64 = 0.125;
/// No chord is halved below this share of the longer curve, so that none is halved for ever to
/// match another that has no length.
const LEAST_SHARE_OF_LONGER: f64 = 1e-12;
/// Chords of this share of the shorter curve count as flat. On a curve of many kilometres this
/// bounds their number, at the price of a coarser answer.
const FLAT_SHARE_OF_SHORTER: f64 = 2e-6;
/// The halvings with which a closest point is closed in on. They leave 4e-15 of the bracket.
const BISECTIONS: usize = 48;
/// A point of tangency is taken for the contact if its gap is at most this much wider, in metres,
/// than the least that was found.
const GAP_ROUNDING: f64 = 1e-6 * SAME_POINT;
/// Two curves graze where the sine of the angle between them is below this.
const GRAZING_SINE: f64 = 1e-3;
/// Unless that sine changes by more than this in a metre, the curves run alongside each other and
/// have no one point of tangency.
const LEAST_TURN_RATE: f64 = 1e-4;
/// The steps of Newton's method towards a point of tangency.
const NEWTON_STEPS: usize = 3;
/// The number of equal stretches at whose ends a curve is tried for its closest approach.
const SAMPLES: i32 = 64;

/// One unbroken stretch over which two curves stay within reach of each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// The distance along the first curve at which the two are closest.
    pub(crate) along_first: f64,
    /// The distance along the second curve at which the two are closest.
    pub(crate) along_second: f64,
    /// How far apart they are there.
    pub(crate) gap: f64,
    /// The stretch of the first curve in which the contact lies. It may be too wide.
    span: Span,
}

impl Contact {
    /// Whether a point that lies on or near the first curve belongs to this contact.
    pub(crate) fn includes(&self, first: &Curve, point: DVec3, reach: f64) -> bool {
        let widened = Span {
            from: self.span.from - reach,
            to: self.span.to + reach,
        };
        if widened.contains(first.closest(point)) {
            return true;
        }
        // Where a closed curve starts and ends, a point has two distances along it.
        let is_closed = first.start().distance(first.end()) <= SAME_POINT;
        is_closed
            && point.distance(first.start()) <= reach
            && (widened.contains(0.0) || widened.contains(first.length()))
    }

    /// The contact at a distance along the first curve, and at the point of the second that is
    /// closest to there.
    fn measured(first: &Curve, second: &Curve, along_first: f64, span: Span) -> Self {
        let point = first.point_at(along_first);
        let along_second = second.closest(point);
        let gap = point.distance(second.point_at(along_second));
        Self {
            along_first,
            along_second,
            gap,
            span,
        }
    }
}

/// The fraction of each of two segments, given by their ends, at which they are closest.
///
/// With the segments p + s u and q + t v, and w = q − p and n = u × v, the whole lines are closest
/// at s = (w × v)·n / n². That is clamped to the segment, then t is found for that point, and then
/// s again for that t. Parallel segments start from s = 0.
///
/// After Ericson, Real-Time Collision Detection, 5.1.9, but with cross products, which keep their
/// digits when the segments are almost parallel.
#[inline]
fn closest_fractions([p, p_end]: [DVec3; 2], [q, q_end]: [DVec3; 2]) -> [f64; 2] {
    let u = p_end - p;
    let v = q_end - q;
    let w = q - p;
    let n = u.cross(v);
    let first_s = clamped_fraction(w.cross(v).dot(n), n.length_squared());
    let t = clamped_fraction((u * first_s - w).dot(v), v.length_squared());
    let s = clamped_fraction((w + v * t).dot(u), u.length_squared());
    [s, t]
}

/// A quotient, held between 0 and 1. It is 0 unless the denominator is positive.
#[inline]
fn clamped_fraction(numerator: f64, denominator: f64) -> f64 {
    if denominator > 0.0 {
        (numerator / denominator).clamp(0.0, 1.0)
    } else {
        0.0
    }
}

/// Every contact within `reach`, in order along the first curve.
///
/// Curves are halved until their chords stand for them to an eighth of the reach, so a gap within
/// that much of the reach may or may not count.
pub(crate) fn contacts(first: &Curve, second: &Curve, reach: f64) -> SmallVec<[Contact; 1]> {
    if first.is_line() && second.is_line() {
        return match contact_of_lines(first, second, reach) {
            Some(contact) => SmallVec::from_buf([contact]),
            None => SmallVec::new(),
        };
    }
    // Near the origin, site coordinates cost no digits.
    let to_origin = -first.start();
    let first = first.shifted(to_origin);
    let second = second.shifted(to_origin);
    let mut contacts = merge_adjoining(close_chords(&first, &second, reach));
    for contact in &mut contacts {
        *contact = polished(&first, &second, contact.along_first, contact.span);
    }
    contacts
}

/// The contact of two straight lines, or `None` if they stay out of reach. The gap between them is
/// convex, so they have only one, and any point within reach is part of it.
#[inline]
fn contact_of_lines(first: &Curve, second: &Curve, reach: f64) -> Option<Contact> {
    let [s, t] = closest_fractions([first.start(), first.end()], [second.start(), second.end()]);
    let first_offset = (first.end() - first.start()) * s;
    let second_offset = (second.end() - second.start()) * t;
    let gap = (first.start() - second.start() + first_offset - second_offset).length();
    if gap <= reach {
        Some(Contact {
            along_first: s * first.length(),
            along_second: t * second.length(),
            gap,
            span: Span::whole(first),
        })
    } else {
        None
    }
}

/// A rough contact for each pair of chords that stand for their curves and are within reach, in no
/// order.
///
/// It starts from the chords of the whole curves. A pair is dropped if even its curves cannot be
/// within reach, and otherwise one of the two is halved, until both are flat enough.
fn close_chords(first: &Curve, second: &Curve, reach: f64) -> Vec<Contact> {
    let allowed_slack = FLAT_SHARE_OF_REACH * reach;
    let longer = first.length().max(second.length());
    let shorter = first.length().min(second.length());
    let least_length = allowed_slack.max(LEAST_SHARE_OF_LONGER * longer);
    let flat_length = (FLAT_SHARE_OF_SHORTER * shorter).max(least_length);

    let mut rough = Vec::new();
    let mut pending = vec![[Chord::whole(first), Chord::whole(second)]];
    while let Some([of_first, of_second]) = pending.pop() {
        let [s, t] = closest_fractions(
            [of_first.start, of_first.end],
            [of_second.start, of_second.end],
        );
        let gap = of_first.point_at(s).distance(of_second.point_at(t));
        // The slack of a chord is the furthest that its curve can stray from it.
        let first_slack = of_first.slack(first);
        let second_slack = of_second.slack(second);
        if gap - first_slack - second_slack > reach {
            continue;
        }
        let are_flat = first_slack + second_slack <= allowed_slack
            || of_first.span.length().max(of_second.span.length()) <= flat_length;
        // A long first chord is halved even if it is straight, so that its separate contacts have
        // separate spans.
        let first_is_long =
            of_first.span.length() > (2.0 * of_second.span.length()).max(least_length);
        if are_flat && !first_is_long {
            if gap <= reach {
                rough.push(Contact {
                    along_first: of_first.span.at(s),
                    along_second: of_second.span.at(t),
                    gap,
                    span: of_first.span,
                });
            }
        } else if first_is_long || first_slack > second_slack {
            pending.extend(of_first.halves(first).map(|half| [half, of_second]));
        } else {
            pending.extend(of_second.halves(second).map(|half| [of_first, half]));
        }
    }
    rough
}

/// Merges the rough contacts whose spans touch or overlap, in order along the first curve. A merged
/// contact is at the place of the narrowest gap, and its span covers the spans of all its parts.
fn merge_adjoining(mut rough: Vec<Contact>) -> SmallVec<[Contact; 1]> {
    rough.sort_by(|a, b| a.span.from.total_cmp(&b.span.from));
    let mut merged: SmallVec<[Contact; 1]> = SmallVec::new();
    for next in rough {
        if let Some(last) = merged.last_mut()
            && next.span.from <= last.span.to
        {
            let span = Span {
                from: last.span.from,
                to: last.span.to.max(next.span.to),
            };
            if next.gap < last.gap {
                *last = next;
            }
            last.span = span;
        } else {
            merged.push(next);
        }
    }
    merged
}

/// Refines a guessed distance along the first curve to the nearby place at which the gap is least.
/// The search stays in `span`, but for its last step. Where the curves graze, their point of
/// tangency is taken instead, unless its gap is wider by more than rounding.
fn polished(first: &Curve, second: &Curve, guess: f64, span: Span) -> Contact {
    let measure = |distance: f64| Contact::measured(first, second, distance, span);
    let at_guess = measure(guess);
    let at_bottom = measure(walk_downhill(first, second, guess, span));
    let best = if at_bottom.gap <= at_guess.gap {
        at_bottom
    } else {
        at_guess
    };
    if let Some(distance) = tangent_point(first, second, best.along_first)
        && span.contains(distance)
    {
        let at_tangency = measure(distance);
        if at_tangency.gap <= best.gap + GAP_ROUNDING {
            return at_tangency;
        }
    }
    best
}

/// The distance along the first curve at which its gap to the second stops falling, going from
/// `start`. It closes in by bisection, which still converges where the curves only graze.
fn walk_downhill(first: &Curve, second: &Curve, start: f64, span: Span) -> f64 {
    // The derivative of ½ gap² along the first curve. It is zero where the gap is square to both.
    let slope = |distance: f64| {
        let point = first.point_at(distance);
        (point - second.closest_point(point)).dot(first.tangent_at(distance))
    };
    let downhill = -slope(start).signum();
    let is_falling = |distance: f64| slope(distance) * downhill < 0.0;

    // Take ever longer steps until the bottom lies between `near` and `far`, or the span is left.
    let mut near = start;
    let mut far = start;
    let mut step = SAME_POINT;
    while is_falling(far) && span.contains(far) {
        near = far;
        far += downhill * step;
        step *= 4.0;
    }
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (near + far);
        if is_falling(middle) {
            near = middle;
        } else {
            far = middle;
        }
    }
    near.clamp(0.0, first.length())
}

/// The distance along the first curve, close to the one given, at which the two run parallel.
/// `None` if they cross at an angle there, or if the angle between them hardly changes.
///
/// Where curves graze, rounding hides their gap over several micrometres, while the angle between
/// them passes through zero in a straight line. So this is Newton's method on the lean, which is
/// the cross product of the two tangents: s ← s − lean·lean′ / |lean′|².
fn tangent_point(first: &Curve, second: &Curve, mut distance: f64) -> Option<f64> {
    let lean_at = |along_first: f64| {
        let along_second = second.closest(first.point_at(along_first));
        first
            .tangent_at(along_first)
            .cross(second.tangent_at(along_second))
    };
    for _ in 0..NEWTON_STEPS {
        let lean = lean_at(distance);
        let grazes = lean.length() < GRAZING_SINE;
        if !grazes {
            return None;
        }
        // The difference is taken towards the middle, so that it stays on the curve.
        let step = SAME_POINT.copysign(0.5 * first.length() - distance);
        let rate = (lean_at(distance + step) - lean) / step;
        let turns = rate.length() > LEAST_TURN_RATE;
        if !turns {
            return None;
        }
        distance = (distance - lean.dot(rate) / rate.length_squared()).clamp(0.0, first.length());
    }
    Some(distance)
}

/// A point on each of two sets of curves at which they are closest. If either set is empty, both
/// points are the origin.
pub fn closest_approach(first_set: &[Curve], second_set: &[Curve]) -> [DVec3; 2] {
    let gap = |[on_first, on_second]: &[DVec3; 2]| on_first.distance(*on_second);
    first_set
        .iter()
        .flat_map(|first| {
            second_set
                .iter()
                .map(move |second| closest_points(first, second))
        })
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .unwrap_or_default()
}

/// A point on each of two curves at which they are closest.
///
/// Unless both are straight, the best of some evenly spaced points of the first is polished. That
/// can miss a closer approach which lies wholly between two of those points.
fn closest_points(first: &Curve, second: &Curve) -> [DVec3; 2] {
    if first.is_line() && second.is_line() {
        let [s, t] =
            closest_fractions([first.start(), first.end()], [second.start(), second.end()]);
        return [
            first.start().lerp(first.end(), s),
            second.start().lerp(second.end(), t),
        ];
    }
    let gap_at = |distance: f64| second.distance_to(first.point_at(distance));
    // There are always samples, so the fallback of 0 is never taken.
    let guess = (0..=SAMPLES)
        .map(|sample| first.length() * f64::from(sample) / f64::from(SAMPLES))
        .min_by(|a, b| gap_at(*a).total_cmp(&gap_at(*b)))
        .unwrap_or(0.0);
    let contact = polished(first, second, guess, Span::whole(first));
    [
        first.point_at(contact.along_first),
        second.point_at(contact.along_second),
    ]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::kernel::testing::{assert_close, circle, line, point};

    #[test]
    fn skew_lines_are_in_contact_only_within_reach() {
        let lower = line([0.0, 0.0], [4.0, 0.0]);
        let upper = Curve::line(DVec3::new(1.0, -2.0, 0.5), DVec3::new(1.0, 6.0, 0.5));
        let found = contacts(&lower, &upper, 0.6);
        assert_eq!(found.len(), 1);
        assert_close(found[0].along_first, 1.0, 1e-14);
        assert_close(found[0].along_second, 2.0, 1e-14);
        assert_close(found[0].gap, 0.5, 1e-14);
        assert!(contacts(&lower, &upper, 0.4).is_empty());
    }

    #[test]
    fn parallel_lines_that_do_not_overlap_are_closest_at_their_ends() {
        // The ends (1, 0) and (4, 4) are 5 apart.
        let found = contacts(
            &line([0.0, 0.0], [1.0, 0.0]),
            &line([4.0, 4.0], [9.0, 4.0]),
            6.0,
        );
        assert_eq!(found.len(), 1);
        assert_eq!(
            [found[0].along_first, found[0].along_second, found[0].gap],
            [1.0, 0.0, 5.0]
        );
    }

    #[test]
    fn a_secant_meets_a_circle_twice_in_order() {
        // The line y = 3 meets the circle of radius 5 at x = −4 and x = 4.
        let secant = line([-10.0, 3.0], [10.0, 3.0]);
        let found = contacts(&secant, &circle(DVec3::ZERO, 5.0), SAME_POINT);
        assert_eq!(found.len(), 2);
        assert_close(found[0].along_first, 6.0, 1e-9);
        assert_close(found[1].along_first, 14.0, 1e-9);
        assert_close(found[1].along_second, 5.0 * 3.0_f64.atan2(4.0), 1e-9);
        assert!(found[0].includes(&secant, point(-4.0, 3.0), SAME_POINT));
        assert!(!found[0].includes(&secant, point(4.0, 3.0), SAME_POINT));
    }

    #[test]
    fn a_tangent_touches_a_circle_once_at_the_foot_of_the_radius() {
        let tangent = line([-3.0, 5.0], [7.0, 5.0]);
        let found = contacts(&tangent, &circle(DVec3::ZERO, 5.0), SAME_POINT);
        assert_eq!(found.len(), 1);
        assert_close(found[0].along_first, 3.0, 1e-9);
        assert_close(found[0].along_second, 5.0 * PI / 2.0, 1e-9);
    }

    #[test]
    fn two_circles_through_each_others_centres_cross_at_sixty_degrees_either_side() {
        let found = contacts(
            &circle(DVec3::ZERO, 1.0),
            &circle(DVec3::X, 1.0),
            SAME_POINT,
        );
        assert_eq!(found.len(), 2);
        assert_close(found[0].along_first, PI / 3.0, 1e-9);
        assert_close(found[1].along_first, 5.0 * PI / 3.0, 1e-9);
    }

    #[test]
    fn two_circles_are_closest_on_the_line_between_their_centres() {
        // That line has the direction (0.6, 0.8), and the centres are 5 apart.
        let first = [line([-9.0, 0.0], [-9.0, 1.0]), circle(DVec3::ZERO, 1.0)];
        let [on_first, on_second] = closest_approach(&first, &[circle(point(3.0, 4.0), 2.0)]);
        assert_close(on_first.distance(point(0.6, 0.8)), 0.0, 1e-9);
        assert_close(on_second.distance(point(1.8, 2.4)), 0.0, 1e-9);
    }
}
