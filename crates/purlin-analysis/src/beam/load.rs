//! The loads on one beam. Distances are in metres from its start, and forces are in the beam's
//! axes, with moments about its origin, so that they can simply be added.

use purlin_loads::Force;
use purlin_topology::internal::gauss;

/// Distances along a beam that differ by less than this many metres are one place.
pub(crate) const SAME_PLACE: f64 = 1e-9;

/// Which side of a distance a section is on. That matters at a point load, and at a step in the
/// section.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    /// Towards the start of the beam.
    Before,
    /// Towards its end.
    After,
}

impl Side {
    /// The distance that is just on this side of another.
    pub(super) fn of(self, at: f64) -> f64 {
        match self {
            Self::Before => at - SAME_PLACE,
            Self::After => at + SAME_PLACE,
        }
    }
}

/// A polynomial of degree four between two distances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quartic {
    pub(super) span: [f64; 2],
    /// c₀ to c₄ of Σ cₖ xᵏ, where x runs from −1 to 1 over the span.
    coefficients: [Force; 5],
}

impl Quartic {
    /// The quartic that has the values of a function of the distance at the five Gauss points.
    ///
    /// `gauss` gives the points in the order x = −b, −a, 0, a, b. The value at 0 is c₀, and each
    /// pair of values gives
    ///
    /// ```text
    /// odd(x)  =  (f(x) − f(−x)) / 2x            = c₁ + c₃ x²
    /// even(x) = ((f(x) + f(−x)) / 2 − c₀) / x²  = c₂ + c₄ x²
    /// ```
    pub(crate) fn through(span: [f64; 2], value_at: impl FnMut(f64) -> Force) -> Self {
        let distances = gauss(span[0], span[1]).map(|point| point.place);
        let [far_before, before, middle, after, far_after] = distances.map(value_at);
        let [_, _, _, a, b] = gauss(-1.0, 1.0).map(|point| point.place);
        let odd = |x: f64, left: Force, right: Force| (right - left) * (0.5 / x);
        let even =
            |x: f64, left: Force, right: Force| ((right + left) * 0.5 - middle) * (x * x).recip();
        let odd_at_a = odd(a, before, after);
        let even_at_a = even(a, before, after);
        let third = (odd(b, far_before, far_after) - odd_at_a) * (b * b - a * a).recip();
        let fourth = (even(b, far_before, far_after) - even_at_a) * (b * b - a * a).recip();
        let first = odd_at_a - third * (a * a);
        let second = even_at_a - fourth * (a * a);
        Self {
            span,
            coefficients: [middle, first, second, third, fourth],
        }
    }

    /// The x of a distance. For a distance outside the span, it is the x of the nearer end.
    fn x_at(&self, at: f64) -> f64 {
        let [from, to] = self.span;
        (2.0 * (at - from) / (to - from) - 1.0).clamp(-1.0, 1.0)
    }

    /// The value at a distance, by Horner's rule.
    fn value_at(&self, at: f64) -> Force {
        let x = self.x_at(at);
        let highest_first = self.coefficients.iter().rev();
        highest_first.fold(Force::ZERO, |sum, coefficient| sum * x + *coefficient)
    }

    /// The integral from a distance to the end of the span: Σ cₖ h (1 − xᵏ⁺¹) / (k + 1), where h is
    /// half the length of the span.
    fn integral_beyond(&self, at: f64) -> Force {
        let x = self.x_at(at);
        let half_length = 0.5 * (self.span[1] - self.span[0]);
        let mut integral = Force::ZERO;
        let mut power = 1.0;
        for (coefficient, exponent) in self.coefficients.iter().zip(1_u8..) {
            power *= x;
            integral += *coefficient * (half_length * (1.0 - power) / f64::from(exponent));
        }
        integral
    }
}

/// One load on a beam.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BeamLoad {
    /// A force at a distance.
    Point { at: f64, force: Force },
    /// A force for each metre.
    Spread(Quartic),
    /// The strains and curvatures that the beam would have if it were free, in the axes of each
    /// section.
    Strain(Quartic),
}

/// The loads on one beam, each with its factor.
pub(crate) type BeamLoads<'a> = [(&'a BeamLoad, f64)];

/// The resultant of the loads between the section on one side of a distance and the beam's end. A
/// point load that is right at the distance counts only for the section before it. An imposed
/// strain has no resultant.
pub(crate) fn load_beyond(loads: &BeamLoads, distance: f64, side: Side) -> Force {
    let parts = loads.iter().map(|(load, factor)| match load {
        BeamLoad::Point { at, force } if *at > side.of(distance) => *force * *factor,
        BeamLoad::Spread(spread) if spread.span[1] > distance => {
            spread.integral_beyond(distance) * *factor
        }
        _ => Force::ZERO,
    });
    parts.sum()
}

/// The strain that the loads impose on the section at a distance, without any force in it.
pub(super) fn imposed_strain(loads: &BeamLoads, at: f64) -> Force {
    let parts = loads.iter().map(|(load, factor)| match load {
        BeamLoad::Strain(strain) if (strain.span[0]..strain.span[1]).contains(&at) => {
            strain.value_at(at) * *factor
        }
        _ => Force::ZERO,
    });
    parts.sum()
}
