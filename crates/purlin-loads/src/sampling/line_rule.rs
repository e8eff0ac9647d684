//! Integration along a line, by the five-point Gauss-Legendre rule with adaptive halving.

use glam::DVec3;
use purlin_core::Chain;
use purlin_core::internal::CurveInternals;
use purlin_structure::DefinedCurve;
use purlin_structure::internal::DefinedCurveInternals;
use purlin_topology::internal::gauss;

use super::sampler::{Sample, Sampler, Slices};
use crate::Force;
use crate::force::PointForce;

/// The most times that an interval is halved, whether or not the rule has converged by then.
const MOST_HALVINGS: u32 = 24;

/// The error that an interval may have, as a fraction of the size of the load on it.
const RELATIVE_ERROR: f64 = 1e-12;

/// The rounding of a point, as a fraction of its distance from the model's origin: a few times the
/// precision of an `f64`.
const POINT_ROUNDING: f64 = 1e-15;

/// The rounding of a distance along the line, as a fraction of the whole length that is integrated.
const DISTANCE_ROUNDING: f64 = 1e-14;

/// How far inside the ends of an interval its slice is looked up, in metres, so that an interval
/// which only ends on a limit is not taken to cross it.
const INSET: f64 = 1e-8;

/// The steps of bisection that find where a line leaves a slice. An `f64` has 53 bits, so more
/// steps would gain nothing.
const BISECTIONS: u32 = 60;

/// How a load varies between two breaks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Integrand {
    /// As a polynomial of low degree, for which one Gauss rule is exact.
    Polynomial,
    /// Smoothly, but in any way, so that the rule must be refined.
    Smooth,
}

impl Integrand {
    /// How a load or a mass varies along a curve member or support: as a polynomial if all its
    /// Edges are straight and it has no segments.
    pub(super) fn along(line: &DefinedCurve) -> Self {
        if line.is_plain() {
            Self::Polynomial
        } else {
            Self::Smooth
        }
    }
}

/// A stretch of the line that is still to be integrated.
#[derive(Clone, Copy)]
struct Interval {
    /// The distance of its start along the line.
    from: f64,
    /// The distance of its end.
    to: f64,
    /// How many halvings have led to it.
    halvings: u32,
}

impl Interval {
    fn middle(self) -> f64 {
        0.5 * (self.from + self.to)
    }

    /// The parts before and after a distance.
    fn cut_at(self, at: f64) -> [Self; 2] {
        [Self { to: at, ..self }, Self { from: at, ..self }]
    }

    /// The first and the second half, each with one more halving counted.
    fn halves(self) -> [Self; 2] {
        let halvings = self.halvings + 1;
        Self { halvings, ..self }.cut_at(self.middle())
    }

    /// How far inside its ends its slice is looked up: [`INSET`], or more where so little would be
    /// lost in rounding, but at most a quarter of its length.
    fn inset(self) -> f64 {
        let rounding = 8.0 * f64::EPSILON * self.to.abs();
        INSET.max(rounding).min(0.25 * (self.to - self.from))
    }
}

impl Sampler<'_, '_> {
    /// Emits samples for a load along a line, from the least of `breaks` to the greatest.
    ///
    /// `breaks` are distances, in any order, between which the load is smooth. At a distance,
    /// `per_metre` gives the load and where it acts, and `axis` gives the point on the line itself,
    /// which decides the slice. Samples come in order along the line.
    pub(super) fn integrate_along(
        &mut self,
        mut breaks: Vec<f64>,
        integrand: Integrand,
        axis: &dyn Fn(f64) -> DVec3,
        per_metre: &mut dyn FnMut(&mut Self, f64) -> PointForce,
    ) {
        breaks.sort_by(f64::total_cmp);
        // With fewer than two breaks there is no interval, and nothing is emitted.
        let whole_length = breaks.last().unwrap_or(&0.0) - breaks.first().unwrap_or(&0.0);
        // A stack, with the interval that comes first along the line on top.
        let mut pending: Vec<Interval> = breaks
            .array_windows()
            .rev()
            .filter(|[from, to]| to > from)
            .map(|&[from, to]| Interval {
                from,
                to,
                halvings: 0,
            })
            .collect();

        while let Some(interval) = pending.pop() {
            // An interval that runs into another slice is cut there.
            let slice = self.slices.index_at(axis(interval.from + interval.inset()));
            if let Some(exit) = exit_from_slice(self.slices, slice, interval, axis) {
                let [before, after] = interval.cut_at(exit);
                pending.extend([after, before]);
                continue;
            }

            // An interval is halved if its halves do not give the same resultant as the whole.
            let whole = self.gauss_rule(interval, per_metre);
            if integrand == Integrand::Smooth && interval.halvings < MOST_HALVINGS {
                let [first, second] = interval.halves();
                let halves = [first, second].map(|half| self.gauss_rule(half, per_metre));
                let centre = axis(interval.middle());
                let allowed = allowed_error(interval, centre, whole_length);
                if halves_disagree(&whole, &halves, centre, allowed) {
                    pending.extend([second, first]);
                    continue;
                }
            }

            for PointForce { point, force } in whole {
                (self.emit)(Sample {
                    slice,
                    point,
                    force,
                });
            }
        }
    }

    /// The load at the five Gauss points of an interval, each times the length that it stands for.
    fn gauss_rule(
        &mut self,
        interval: Interval,
        per_metre: &mut dyn FnMut(&mut Self, f64) -> PointForce,
    ) -> [PointForce; 5] {
        gauss(interval.from, interval.to).map(|gauss_point| {
            let load = per_metre(self, gauss_point.place);
            PointForce {
                point: load.point,
                force: load.force * gauss_point.weight,
            }
        })
    }
}

/// The distance just past which a line leaves the slice in which an interval starts, by bisection.
/// `axis` gives the point of the line at a distance.
///
/// `None` if the interval ends in that slice too. So if a line leaves the slice and comes back
/// within one interval, that goes unnoticed.
fn exit_from_slice(
    slices: &Slices,
    slice: usize,
    interval: Interval,
    axis: &dyn Fn(f64) -> DVec3,
) -> Option<f64> {
    if slices.limits.is_empty() {
        return None;
    }
    let is_in_slice = |at: f64| slices.index_at(axis(at)) == slice;
    let inset = interval.inset();
    let mut inside = interval.from + inset;
    let mut outside = interval.to - inset;
    // In a very short interval the inset is lost in rounding, and a cut would make it no shorter.
    let can_be_cut = outside < interval.to;
    if !can_be_cut || is_in_slice(outside) {
        return None;
    }
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + outside);
        if is_in_slice(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    Some(outside)
}

/// The relative error that is accepted of an interval whose middle is at the point `centre`. It is
/// [`RELATIVE_ERROR`], plus the rounding of points and of distances, which no halving would remove.
fn allowed_error(interval: Interval, centre: DVec3, whole_length: f64) -> f64 {
    let of_points = POINT_ROUNDING * centre.length();
    let of_distances = DISTANCE_ROUNDING * whole_length / (interval.to - interval.from);
    RELATIVE_ERROR + of_points + of_distances
}

/// Whether the two halves of an interval and the whole give different resultants about `centre`.
/// They do if the size of the difference is more than the fraction `allowed` of the summed sizes of
/// the whole's samples. A size is the length of the force in N plus the length of the moment in Nm.
fn halves_disagree(
    whole: &[PointForce; 5],
    [first, second]: &[[PointForce; 5]; 2],
    centre: DVec3,
    allowed: f64,
) -> bool {
    // `about` keeps the force, and adds the moment of its arm from the centre.
    let about_centre = |sample: &PointForce| sample.about(centre);
    let resultant = |samples: &[PointForce; 5]| samples.iter().map(about_centre).sum::<Force>();
    let size = |value: Force| value.force.length() + value.moment.length();

    let error = resultant(whole) - resultant(first) - resultant(second);
    let size_of_whole: f64 = whole.iter().map(|sample| size(sample.force)).sum();
    size(error) > allowed * size_of_whole
}

/// The distances along a chain between which it turns little, the ends of its curves included.
pub(super) fn stations(chain: &Chain) -> impl Iterator<Item = f64> {
    let mut reached = 0.0;
    chain.curves().iter().flat_map(move |curve| {
        let start = reached;
        reached += curve.length();
        curve.stations().map(move |at| start + at)
    })
}
