//! Integrals along curves and over plane regions.

use glam::DVec3;
use purlin_core::Curve;
use purlin_core::internal::CurveInternals;

/// Five-point Gauss-Legendre places and weights between two limits; exact up to degree 9.
pub fn gauss(from: f64, to: f64) -> [(f64, f64); 5] {
    let rule = [
        (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
        (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.0, 0.568_888_888_888_888_9),
        (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.906_179_845_938_664, 0.236_926_885_056_189_1),
    ];
    rule.map(|(x, weight)| {
        (
            0.5 * (from + to + (to - from) * x),
            0.5 * (to - from) * weight,
        )
    })
}

/// Passes `visit` the points and weights of a rule for the region that flat curves enclose.
///
/// The region is taken as a fan of signed sectors, so points can lie outside it and weights can be
/// negative: the integrand must be a polynomial, or at least smooth everywhere. Between straight
/// sides the rule is exact to degree 8.
pub fn integrate_area<'a>(
    boundary: impl IntoIterator<Item = &'a Curve>,
    mut visit: impl FnMut(DVec3, f64),
) {
    let mut apex = None;
    for curve in boundary {
        let apex = *apex.get_or_insert(curve.start());
        if curve.is_line() && (curve.start() == apex || curve.end() == apex) {
            continue;
        }
        for (from, to) in curve.stations().zip(curve.stations().skip(1)) {
            for (at, length) in gauss(from, to) {
                let spoke = curve.point_at(at) - apex;
                let sector = spoke.cross(curve.tangent_at(at)).z * length;
                gauss(0.0, 1.0)
                    .into_iter()
                    .for_each(|(u, weight)| visit(apex + spoke * u, sector * u * weight));
            }
        }
    }
}
