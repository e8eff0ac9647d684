//! Sharing a force and a moment among points.

use glam::{DMat3, DVec3};

use crate::Force;

/// The part of the softening that goes with the size of the set of points, as a fraction of the
/// trace of their inertia.
const RELATIVE_SOFTENING: f64 = 1e-6;

/// The least softening, in m². It is the inertia of points 10 mm from an axis.
const LEAST_SOFTENING: f64 = 1e-4;

/// How many times the softened solution is corrected. Each leaves the fraction s / (λ + s) of the
/// moment about an axis unbalanced, for a softening s and an inertia λ about that axis.
const CORRECTIONS: u32 = 12;

/// One of the points among which a load is shared.
#[derive(Clone, Copy, Debug)]
pub struct WeightedPoint {
    /// A point of the model.
    pub point: DVec3,
    /// How much it takes beside the others. Only the ratios of the weights count.
    pub weight: f64,
}

/// Shares `load`, which acts at the point `at`, among weighted points. It gives one force for each
/// point, in order, and together they have the resultant of `load`. A moment that forces cannot
/// give, because the points lie on a line, is shared out as moments.
///
/// This is the elastic method for a group of bolts. With w for a point's fraction of the total
/// weight and r for its arm from the weighted centre, it takes w (F + θ × r). Here F and M are the
/// load about that centre, θ solves I θ = M, and I = Σ w (|r|² 1 - r rᵀ) is the inertia of the
/// points. The weights must not add up to zero. With no points, it gives nothing.
pub fn spread(points: &[WeightedPoint], at: DVec3, load: Force) -> impl Iterator<Item = Force> {
    // The weighted centre is held as an offset from `at`, so that no digits are lost far from the
    // model's origin.
    let total_weight: f64 = points.iter().map(|weighted| weighted.weight).sum();
    let to_centre: DVec3 = points
        .iter()
        .map(|WeightedPoint { point, weight }| (point - at) * (weight / total_weight))
        .sum();
    // The arm leads from the centre back to `at`, where the load acts.
    let about_centre = load.at_arm(-to_centre);
    let arm = move |point: &DVec3| point - at - to_centre;

    let inertia: DMat3 = points
        .iter()
        .map(|WeightedPoint { point, weight }| unit_inertia(arm(point)) * (weight / total_weight))
        .sum();
    let turn = turn_under(about_centre.moment, inertia);
    let unbalanced_moment = about_centre.moment - inertia * turn;

    points.iter().map(move |WeightedPoint { point, weight }| {
        let for_unit_weight = Force {
            force: about_centre.force + turn.cross(arm(point)),
            moment: unbalanced_moment,
        };
        for_unit_weight * (weight / total_weight)
    })
}

/// The inertia tensor |r|² 1 - r rᵀ of a unit mass at the arm r.
fn unit_inertia(r: DVec3) -> DMat3 {
    DMat3::from_diagonal(DVec3::splat(r.length_squared()))
        - DMat3::from_cols(r * r.x, r * r.y, r * r.z)
}

/// The θ for which `inertia` times θ is `moment`, by iterated Tikhonov regularisation.
///
/// Points on a line have no inertia about it, so a softening is added to the diagonal before it is
/// inverted. About an axis whose inertia is much more than the softening, the corrections remove
/// its effect. About an axis with much less, θ stays finite and most of the moment is left
/// unbalanced.
fn turn_under(moment: DVec3, inertia: DMat3) -> DVec3 {
    let trace = inertia.x_axis.x + inertia.y_axis.y + inertia.z_axis.z;
    let softening = RELATIVE_SOFTENING * trace + LEAST_SOFTENING;
    let inverse = (inertia + DMat3::from_diagonal(DVec3::splat(softening))).inverse();
    let mut turn = DVec3::ZERO;
    for _ in 0..CORRECTIONS {
        turn += inverse * (moment - inertia * turn);
    }
    turn
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weighted(point: DVec3, weight: f64) -> WeightedPoint {
        WeightedPoint { point, weight }
    }

    fn assert_forces(found: impl Iterator<Item = Force>, expected: &[Force]) {
        let found: Vec<Force> = found.collect();
        assert_eq!(found.len(), expected.len());
        for (a, b) in found.iter().zip(expected) {
            let error = *a - *b;
            assert!(
                error.force.length() + error.moment.length() < 1e-9,
                "{found:?}"
            );
        }
    }

    #[test]
    fn two_points_share_a_force_by_the_lever_rule() {
        // 12 N at 1 m along a span of 4 m gives 12 × 3/4 and 12 × 1/4.
        let ends = [weighted(DVec3::ZERO, 1.0), weighted(DVec3::X * 4.0, 1.0)];
        let shares = spread(&ends, DVec3::X, Force::new(DVec3::Z * 12.0));
        assert_forces(shares, &[9.0, 3.0].map(|size| Force::new(DVec3::Z * size)));
    }

    #[test]
    fn a_force_through_the_weighted_centre_is_shared_by_weight() {
        // The centre of weights 1, 2 and 1 at these corners is (2, 1, 0).
        let corners = [
            weighted(DVec3::ZERO, 1.0),
            weighted(DVec3::X * 4.0, 2.0),
            weighted(DVec3::Y * 4.0, 1.0),
        ];
        let shares = spread(
            &corners,
            DVec3::new(2.0, 1.0, 0.0),
            Force::new(DVec3::X * 8.0),
        );
        assert_forces(
            shares,
            &[2.0, 4.0, 2.0].map(|size| Force::new(DVec3::X * size)),
        );
    }

    #[test]
    fn a_torque_on_a_ring_gives_equal_tangential_forces() {
        // Four points at 2 m from the axis each take 16 / (4 × 2) N, anticlockwise.
        let ring =
            [DVec3::X, DVec3::Y, -DVec3::X, -DVec3::Y].map(|spoke| weighted(spoke * 2.0, 1.0));
        let tangents = [DVec3::Y, -DVec3::X, -DVec3::Y, DVec3::X];
        let shares = spread(&ring, DVec3::ZERO, Force::couple(DVec3::Z * 16.0));
        assert_forces(shares, &tangents.map(|tangent| Force::new(tangent * 2.0)));
    }

    #[test]
    fn a_moment_about_a_line_of_points_is_shared_as_moments() {
        let ends = [weighted(DVec3::ZERO, 1.0), weighted(DVec3::X * 4.0, 3.0)];
        let shares = spread(&ends, DVec3::ZERO, Force::couple(DVec3::X * 8.0));
        assert_forces(
            shares,
            &[2.0, 6.0].map(|size| Force::couple(DVec3::X * size)),
        );
    }

    #[test]
    fn one_point_takes_the_force_with_the_moment_of_its_arm() {
        // 5 N along Z at 2 m along X has a moment of 10 Nm about -Y.
        let only = [weighted(DVec3::ZERO, 1.0)];
        let shares = spread(&only, DVec3::X * 2.0, Force::new(DVec3::Z * 5.0));
        let expected = Force {
            force: DVec3::Z * 5.0,
            moment: DVec3::Y * -10.0,
        };
        assert_forces(shares, &[expected]);
    }
}
