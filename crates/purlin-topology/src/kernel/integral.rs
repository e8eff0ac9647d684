//! Integrals along curves and over plane regions.
//!
//! A flat point or curve is given in the axes of a plane, as x and y with a z of zero.

use glam::DVec3;
use purlin_core::Curve;
use purlin_core::internal::CurveInternals;

/// The places of the five-point Gauss-Legendre rule between −1 and 1, each with its weight.
const GAUSS_RULE: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

/// One of the places at which a Gauss rule takes its integrand.
#[derive(Clone, Copy, Debug)]
pub struct GaussPoint {
    /// The value of the variable of integration.
    pub place: f64,
    /// The length that the point stands for, in the unit of `place`.
    pub weight: f64,
}

/// The five-point Gauss-Legendre rule between two limits, in order from the first to the second.
///
/// The integral of f is Σ weight · f(place), exactly so for a polynomial up to degree 9. The
/// weights add up to `to - from`.
pub fn gauss(from: f64, to: f64) -> [GaussPoint; 5] {
    GAUSS_RULE.map(|(unit_place, unit_weight)| {
        let place = 0.5 * (from + to + (to - from) * unit_place);
        let weight = 0.5 * (to - from) * unit_weight;
        GaussPoint { place, weight }
    })
}

/// Passes `visit` the points and weights of a rule for the region that flat curves enclose. The
/// weights are in m², and add up to the area: positive if the curves run anticlockwise.
///
/// The region is taken as a fan of signed sectors from an apex, which is the first point of the
/// boundary. With the spoke r(s) from the apex to the boundary at the distance s, and the unit
/// tangent t(s) there,
///
/// ```text
/// ∫ f dA = ∮ (r × t)·z  ∫₀¹ f(apex + u r) u du  ds
/// ```
///
/// and both integrals are by [`gauss`]. Points can lie outside the region and weights can be
/// negative, so the integrand must be a polynomial, or at least smooth everywhere. Between straight
/// sides the rule is exact to degree 8.
pub fn integrate_area<'a>(
    boundary: impl IntoIterator<Item = &'a Curve>,
    mut visit: impl FnMut(DVec3, f64),
) {
    let mut apex = None;
    for curve in boundary {
        let apex = *apex.get_or_insert(curve.start());
        // The sector over a line that starts or ends at the apex has no area.
        if curve.is_line() && (curve.start() == apex || curve.end() == apex) {
            continue;
        }
        // The stations of a curve are evenly spaced distances from 0 to its length, both included.
        // The curve turns little between two, so one rule is enough for each such stretch.
        for (from, to) in curve.stations().zip(curve.stations().skip(1)) {
            for along in gauss(from, to) {
                let spoke = curve.point_at(along.place) - apex;
                let twice_the_sector = spoke.cross(curve.tangent_at(along.place)).z * along.weight;
                for GaussPoint { place: u, weight } in gauss(0.0, 1.0) {
                    visit(apex + spoke * u, twice_the_sector * u * weight);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::kernel::testing::{arc, assert_close, circle, line, point, rectangle, reversed};

    fn integral(boundary: &[Curve], integrand: impl Fn(DVec3) -> f64) -> f64 {
        let mut sum = 0.0;
        integrate_area(boundary, |at, weight| sum += integrand(at) * weight);
        sum
    }

    #[test]
    fn the_gauss_rule_is_exact_up_to_degree_nine() {
        for degree in 0..=9 {
            // The integral of xⁿ from 1 to 2 is (2ⁿ⁺¹ − 1) / (n + 1).
            let exact = (2.0_f64.powi(degree + 1) - 1.0) / f64::from(degree + 1);
            let terms = gauss(1.0, 2.0).map(|point| point.place.powi(degree) * point.weight);
            assert_close(terms.iter().sum(), exact, 1e-12);
        }
    }

    #[test]
    fn a_rectangle_is_integrated_exactly_up_to_degree_eight() {
        // The integral of x⁵ y³ over 0 < x < 2 and 0 < y < 3 is (2⁶ / 6) (3⁴ / 4) = 216.
        let boundary = rectangle([0.0, 0.0], [2.0, 3.0]);
        assert_close(
            integral(&boundary, |at| at.x.powi(5) * at.y.powi(3)),
            216.0,
            1e-10,
        );
    }

    #[test]
    fn a_hollow_section_has_the_second_moment_of_its_outside_less_its_hole() {
        // b h³ / 12 of 4 by 6, less that of 2 by 4.
        let hole = reversed(&rectangle([-1.0, -2.0], [1.0, 2.0]));
        let boundary = [rectangle([-2.0, -3.0], [2.0, 3.0]), hole].concat();
        let exact = (4.0 * 216.0 - 2.0 * 64.0) / 12.0;
        assert_close(integral(&boundary, |at| at.y * at.y), exact, 1e-11);
    }

    #[test]
    fn a_disc_has_the_second_moment_pi_r_to_the_fourth_over_four() {
        let rim = [circle(DVec3::ZERO, 2.0)];
        assert_close(integral(&rim, |at| at.y * at.y), 4.0 * PI, 1e-9);
    }

    #[test]
    fn a_half_disc_has_the_first_moment_two_thirds_r_cubed() {
        let boundary = [
            line([-3.0, 0.0], [3.0, 0.0]),
            arc(point(3.0, 0.0), point(0.0, 3.0), point(-3.0, 0.0)),
        ];
        assert_close(integral(&boundary, |at| at.y), 18.0, 1e-9);
        assert_close(integral(&reversed(&boundary), |at| at.y), -18.0, 1e-9);
    }
}
