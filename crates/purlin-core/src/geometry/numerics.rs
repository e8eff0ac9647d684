//! Integrating a function of one variable, and finding its root.

/// One sample of a quadrature rule on the interval from -1 to 1.
#[derive(Clone, Copy)]
pub(super) struct GaussPoint {
    /// Where the function is sampled.
    pub(super) node: f64,
    /// What the sample is multiplied by. The weights add up to 2.
    pub(super) weight: f64,
}

/// The five-point Gauss-Legendre rule, which is exact for polynomials up to degree 9.
pub(super) const GAUSS_RULE: [GaussPoint; 5] = [
    GaussPoint {
        node: -0.906_179_845_938_664,
        weight: 0.236_926_885_056_189_1,
    },
    GaussPoint {
        node: -0.538_469_310_105_683_1,
        weight: 0.478_628_670_499_366_5,
    },
    GaussPoint {
        node: 0.0,
        weight: 0.568_888_888_888_888_9,
    },
    GaussPoint {
        node: 0.538_469_310_105_683_1,
        weight: 0.478_628_670_499_366_5,
    },
    GaussPoint {
        node: 0.906_179_845_938_664,
        weight: 0.236_926_885_056_189_1,
    },
];

/// The integral of `f` from `from` to `to`, by one application of [`GAUSS_RULE`]:
/// `half · Σ weight · f(middle + half · node)`.
///
/// It is right only where a polynomial of degree 9 follows `f` closely over the whole interval.
pub(super) fn integral(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let middle = 0.5 * (from + to);
    let half = 0.5 * (to - from);
    let weighted_sum: f64 = GAUSS_RULE
        .iter()
        .map(|sample| sample.weight * f(middle + half * sample.node))
        .sum();
    half * weighted_sum
}

/// The search for a root gives up after this many steps, with the estimate that it has reached.
const MAX_ROOT_STEPS: usize = 100;
/// A bracket this narrow is a few roundings of a parameter between 0 and 1, so the search ends.
const NARROWEST_BRACKET: f64 = 1e-15;

/// An end of the interval in which a root is known to lie.
#[derive(Clone, Copy, PartialEq)]
enum BracketEnd {
    Low,
    High,
}

/// The root of a function that rises through zero between `low` and `high`.
///
/// It gives `low` if the function is not negative at `low`, and otherwise `high` if the function is
/// not positive at `high`. If there are several roots, it may find any of them.
///
/// This is the Illinois method: false position, in which the value at an end of the bracket is
/// halved whenever the other end moves twice running, so that neither end is left behind.
pub(super) fn rising_root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let mut at_low = f(low);
    let mut at_high = f(high);
    if at_low >= 0.0 {
        return low;
    }
    if at_high <= 0.0 {
        return high;
    }
    let mut estimate = low;
    let mut moved_last = None;
    for _ in 0..MAX_ROOT_STEPS {
        // Where the straight line between the two ends crosses zero.
        estimate = (low * at_high - high * at_low) / (at_high - at_low);
        let value = f(estimate);
        let has_stalled = estimate <= low || estimate >= high;
        if value == 0.0 || high - low < NARROWEST_BRACKET || has_stalled {
            break;
        }
        // The estimate takes the place of the end that has the same sign.
        if value > 0.0 {
            high = estimate;
            at_high = value;
            if moved_last == Some(BracketEnd::High) {
                at_low *= 0.5;
            }
            moved_last = Some(BracketEnd::High);
        } else {
            low = estimate;
            at_low = value;
            if moved_last == Some(BracketEnd::Low) {
                at_high *= 0.5;
            }
            moved_last = Some(BracketEnd::Low);
        }
    }
    estimate
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integral_of_a_ninth_power_is_exact() {
        // The integral of t⁹ from 1 to 2 is (2¹⁰ - 1) / 10.
        assert!((integral(|t| t.powi(9), 1.0, 2.0) - 102.3).abs() < 1e-12);
    }

    #[test]
    fn the_root_of_a_strongly_curved_function_is_found() {
        // t¹⁰ = 2⁻¹⁰ at t = 1/2. Plain false position would never move the high end.
        let root = rising_root(|t| t.powi(10) - 1.0 / 1024.0, 0.0, 1.0);
        assert!((root - 0.5).abs() < 1e-14);
    }

    #[test]
    fn a_root_outside_the_bracket_gives_the_nearer_end() {
        assert_eq!(rising_root(|t| t + 1.0, 0.0, 1.0), 0.0);
        assert_eq!(rising_root(|t| t - 2.0, 0.0, 1.0), 1.0);
    }
}
