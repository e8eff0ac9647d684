//! The six-node triangle, and integration over it.
//!
//! ```text
//!     2
//!     | \
//!     4   3
//!     |     \
//!     0 - 5 - 1
//! ```

use std::array;

use glam::DVec2;

/// A straight-sided triangle over which a field is quadratic.
pub(super) struct Triangle {
    /// Anticlockwise.
    pub(super) corners: [DVec2; 3],
    /// The numbers in the mesh of its nodes: the corners, then the middle of the side opposite
    /// each.
    pub(super) nodes: [usize; 6],
}

/// A point of the integration rule in one triangle, with the shape functions there.
pub(super) struct Sample {
    pub(super) at: DVec2,
    /// The area that it stands for.
    pub(super) weight: f64,
    /// The value of each node's shape function.
    pub(super) values: [f64; 6],
    /// The gradient of each node's shape function.
    pub(super) gradients: [DVec2; 6],
}

/// Three points of a rule, whose area coordinates are a, a and 1 − 2a in each order.
#[derive(Clone, Copy)]
struct Orbit {
    a: f64,
    /// The fraction of the triangle's area that each of the three stands for.
    weight: f64,
}

/// Dunavant's rule of degree 4, which is exact for the square of a quadratic.
const RULE: [Orbit; 2] = [
    Orbit {
        a: 0.445_948_490_915_965,
        weight: 0.223_381_589_678_011,
    },
    Orbit {
        a: 0.091_576_213_509_771,
        weight: 0.109_951_743_655_322,
    },
];

impl Orbit {
    /// The area coordinates of its three points.
    fn points(self) -> impl Iterator<Item = [f64; 3]> {
        (0..3).map(move |odd_one| {
            let mut coordinates = [self.a; 3];
            coordinates[odd_one] = 1.0 - 2.0 * self.a;
            coordinates
        })
    }
}

impl Triangle {
    /// The six points of the rule. An integral is the sum of its integrand at each, times the
    /// weight.
    pub(super) fn samples(&self) -> impl Iterator<Item = Sample> {
        let [a, b, c] = self.corners;
        let twice_area = (b - a).perp_dot(c - a);
        // An area coordinate rises from 0 on a side to 1 at the opposite corner, which is on the
        // side's left.
        let area_gradients = [c - b, a - c, b - a].map(|side| side.perp() / twice_area);
        RULE.into_iter().flat_map(move |orbit| {
            orbit.points().map(move |l| Sample {
                at: a * l[0] + b * l[1] + c * l[2],
                weight: 0.5 * twice_area * orbit.weight,
                values: array::from_fn(|node| shape_value(node, l)),
                gradients: array::from_fn(|node| shape_gradient(node, l, area_gradients)),
            })
        })
    }
}

/// The corners at the ends of the side whose middle is node 3, 4 or 5.
fn side_of(node: usize) -> [usize; 2] {
    [(node + 1) % 3, (node + 2) % 3]
}

/// A node's shape function at the area coordinates `l`: lᵢ·(2lᵢ − 1) for corner i, and 4·lⱼ·lₖ for
/// the middle of the side from j to k.
fn shape_value(node: usize, l: [f64; 3]) -> f64 {
    if node < 3 {
        l[node] * (2.0 * l[node] - 1.0)
    } else {
        let [j, k] = side_of(node);
        4.0 * l[j] * l[k]
    }
}

/// The gradient of [`shape_value`], where `g` has the gradients of the area coordinates.
fn shape_gradient(node: usize, l: [f64; 3], g: [DVec2; 3]) -> DVec2 {
    if node < 3 {
        g[node] * (4.0 * l[node] - 1.0)
    } else {
        let [j, k] = side_of(node);
        4.0 * (g[j] * l[k] + g[k] * l[j])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT: Triangle = Triangle {
        corners: [DVec2::ZERO, DVec2::X, DVec2::Y],
        nodes: [0, 1, 2, 3, 4, 5],
    };

    #[test]
    fn the_rule_integrates_a_quartic_exactly() {
        // Over the unit triangle, the integral of x²·y² is 2!·2! / 6!.
        let term = |sample: Sample| sample.weight * (sample.at.x * sample.at.y).powi(2);
        assert!((UNIT.samples().map(term).sum::<f64>() - 1.0 / 180.0).abs() < 1e-14);
    }

    #[test]
    fn the_shape_functions_reproduce_a_quadratic_and_its_gradient() {
        let field = |at: DVec2| at.x * at.x + 3.0 * at.x * at.y;
        let [a, b, c] = UNIT.corners;
        let nodal = [a, b, c, b.midpoint(c), c.midpoint(a), a.midpoint(b)].map(field);
        for sample in UNIT.samples() {
            let value: f64 = (0..6).map(|i| sample.values[i] * nodal[i]).sum();
            let gradient: DVec2 = (0..6).map(|i| sample.gradients[i] * nodal[i]).sum();
            let [x, y] = sample.at.to_array();
            assert!((value - field(sample.at)).abs() < 1e-14);
            assert!(gradient.distance(DVec2::new(2.0 * x + 3.0 * y, 3.0 * x)) < 1e-14);
        }
    }
}
