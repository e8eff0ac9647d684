//! Each form of curve, against closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, PI, SQRT_2, TAU};
use std::mem::discriminant;

use glam::{DVec3, dvec3};

use super::{Curve, CurveInternals};
use crate::geometry::testing::{arc, assert_close, assert_same_vector, twisted_cubic};
use crate::{Shape, codes};

/// From (1, 2, 3) by (3, 4, 0), so that it is 5 long.
fn line() -> Curve {
    Curve::line(dvec3(1.0, 2.0, 3.0), dvec3(4.0, 6.0, 3.0))
}

/// The upper half of the circle of radius 2 about the origin, anticlockwise about Z.
fn semicircle() -> Curve {
    arc([2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [-2.0, 0.0, 0.0])
}

/// The circle of radius 2 about the origin, from (2, 0, 0) anticlockwise about Z.
fn circle() -> Curve {
    let start = dvec3(2.0, 0.0, 0.0);
    Curve::new(
        start,
        start,
        &Shape::Circle {
            centre: DVec3::ZERO,
            normal: DVec3::Z,
        },
    )
    .unwrap()
}

/// y = x², from x = -1 to 1.
fn parabola() -> Curve {
    let shape = Shape::Parabola {
        through: DVec3::ZERO,
    };
    Curve::new(dvec3(-1.0, 1.0, 0.0), dvec3(1.0, 1.0, 0.0), &shape).unwrap()
}

/// The length of y = x² from its vertex to `x`: x √(1 + 4x²) / 2 + asinh(2x) / 4.
fn parabola_length(x: f64) -> f64 {
    0.5 * x * (1.0 + 4.0 * x * x).sqrt() + 0.25 * (2.0 * x).asinh()
}

/// x = 3t - t³ and y = 3t², from t = 0 to 1. Its speed is 3 + 3t², so the length to t is 3t + t³.
fn bezier() -> Curve {
    let shape = Shape::Bezier {
        controls: [dvec3(1.0, 0.0, 0.0), dvec3(2.0, 1.0, 0.0)],
    };
    Curve::new(DVec3::ZERO, dvec3(2.0, 3.0, 0.0), &shape).unwrap()
}

/// The natural spline through (-1, 0), (0, 1) and (1, 0). Its chords are equal, so x is linear in
/// the parameter, and y = 1 - 3x²/2 + |x|³/2: the deflection of a beam under a load at midspan.
fn spline() -> Curve {
    let points = [DVec3::NEG_X, DVec3::Y, DVec3::X];
    Curve::new(
        points[0],
        points[2],
        &Shape::spline_through(&points).unwrap(),
    )
    .unwrap()
}

/// One curve of each form that has two ends.
fn open_curves() -> [Curve; 6] {
    [
        line(),
        semicircle(),
        parabola(),
        bezier(),
        spline(),
        twisted_cubic(),
    ]
}

/// Asserts that two curves are as long as each other, and have the same points at each tenth.
#[track_caller]
fn assert_same_curve(actual: &Curve, expected: &Curve) {
    assert_close(actual.length(), expected.length());
    for tenth in 0..=10 {
        let distance = expected.length() * f64::from(tenth) / 10.0;
        assert_same_vector(actual.point_at(distance), expected.point_at(distance));
    }
}

/// Asserts the least and greatest height of a curve above the origin.
#[track_caller]
fn assert_extent(curve: &Curve, direction: DVec3, [least, greatest]: [f64; 2]) {
    let heights = curve.heights(DVec3::ZERO, direction);
    assert_close(heights.low, least);
    assert_close(heights.high, greatest);
}

#[test]
fn a_line_is_measured_along_its_chord() {
    assert_eq!(line().length(), 5.0);
    assert_same_vector(line().point_at(2.5), dvec3(2.5, 4.0, 3.0));
    assert_same_vector(line().tangent_at(1.0), dvec3(0.6, 0.8, 0.0));
}

#[test]
fn the_closest_point_of_a_line_is_the_foot_of_the_perpendicular_or_an_end() {
    // This is 5 across the line from its middle, and 12 above it.
    let beside = dvec3(2.5 - 4.0, 4.0 + 3.0, 3.0 + 12.0);
    assert_close(line().closest(beside), 2.5);
    assert_close(line().distance_to(beside), 13.0);

    let beyond_the_end = dvec3(7.0, 10.0, 3.0);
    assert_eq!(line().closest(beyond_the_end), 5.0);
    assert_close(line().distance_to(beyond_the_end), 5.0);
}

#[test]
fn a_line_of_no_length_is_as_far_off_as_its_one_point() {
    let speck = Curve::line(DVec3::X, DVec3::X);
    assert_eq!(speck.distance_to(dvec3(1.0, 3.0, 4.0)), 5.0);
}

#[test]
fn a_distance_beyond_an_end_gives_that_end() {
    for curve in open_curves() {
        assert_eq!(curve.point_at(-1.0), curve.start());
        assert_eq!(curve.point_at(curve.length() + 1.0), curve.end());
        assert_same_vector(curve.tangent_at(-1.0), curve.tangent_at(0.0));
        assert_same_vector(
            curve.tangent_at(curve.length() + 1.0),
            curve.tangent_at(curve.length()),
        );
    }
}

#[test]
fn an_arc_turns_by_its_distance_over_its_radius() {
    let curve = semicircle();
    assert_close(curve.length(), 2.0 * PI);
    assert_same_vector(curve.centre().unwrap(), DVec3::ZERO);
    // π/2 along a radius of 2 is 45° round.
    assert_same_vector(curve.point_at(FRAC_PI_2), dvec3(SQRT_2, SQRT_2, 0.0));
    assert_same_vector(
        curve.tangent_at(FRAC_PI_2),
        dvec3(-FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0),
    );
}

#[test]
fn an_arc_goes_the_long_way_round_to_pass_its_middle_point() {
    let three_quarters = arc([1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 1.0, 0.0]);
    assert_close(three_quarters.length(), 1.5 * PI);
    assert_same_vector(three_quarters.tangent_at(0.0), DVec3::NEG_Y);
}

#[test]
fn an_almost_straight_arc_keeps_its_rise_and_its_area() {
    // A flat arc is a parabola to within (rise / chord)², and has the area 2/3 · chord · rise.
    let rise = 1e-7;
    let curve = arc([0.0, 0.0, 0.0], [5.0, -rise, 0.0], [10.0, 0.0, 0.0]);
    assert_close(curve.middle().y / rise, -1.0);
    assert_close(curve.swept_area(DVec3::ZERO).z / rise, 20.0 / 3.0);
}

#[test]
fn an_arc_through_three_points_in_a_row_is_a_line() {
    assert!(arc([0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [3.0, 0.0, 0.0]).is_line());
}

#[test]
fn the_closest_point_of_an_arc_is_on_the_radius_or_at_the_nearer_end() {
    assert_close(semicircle().closest(dvec3(5.0, 5.0, 7.0)), FRAC_PI_2);
    assert_close(semicircle().distance_to(dvec3(0.0, 5.0, 4.0)), 5.0);
    assert_eq!(semicircle().closest(dvec3(1.0, -3.0, 0.0)), 0.0);
    assert_close(semicircle().closest(dvec3(-1.0, -3.0, 0.0)), 2.0 * PI);
}

#[test]
fn a_circle_runs_anticlockwise_about_its_normal() {
    assert_close(circle().length(), 2.0 * TAU);
    assert_same_vector(circle().tangent_at(0.0), DVec3::Y);
    assert_same_vector(circle().point_at(3.0 * PI), dvec3(0.0, -2.0, 0.0));
    assert_close(circle().closest(dvec3(0.0, -9.0, 0.0)), 3.0 * PI);
}

#[test]
fn a_parabola_has_the_length_and_slope_of_its_equation() {
    let curve = parabola();
    assert_close(curve.length(), 2.0 * parabola_length(1.0));
    // At x = 1/2 the slope 2x is 1.
    let distance = parabola_length(1.0) + parabola_length(0.5);
    assert_same_vector(curve.point_at(distance), dvec3(0.5, 0.25, 0.0));
    assert_same_vector(
        curve.tangent_at(distance),
        dvec3(FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0),
    );
}

#[test]
fn a_bezier_curve_is_measured_by_length_and_not_by_parameter() {
    assert_close(bezier().length(), 4.0);
    // At t = 1/2 the length is 13/8, and the velocity (3 - 3t², 6t) is (9/4, 3).
    assert_same_vector(bezier().point_at(1.625), dvec3(1.375, 0.75, 0.0));
    assert_same_vector(bezier().tangent_at(1.625), dvec3(0.6, 0.8, 0.0));
}

#[test]
fn the_closest_point_of_a_bezier_curve_is_the_foot_of_a_normal_or_an_end() {
    // This is 2 along the outward normal at t = 1/3, where the length is 28/27 and the velocity is
    // (8/3, 2).
    let outside = dvec3(26.0 / 27.0, 1.0 / 3.0, 0.0) + 2.0 * dvec3(0.6, -0.8, 0.0);
    assert_close(bezier().closest(outside), 28.0 / 27.0);
    assert_close(bezier().distance_to(outside), 2.0);
    assert_eq!(bezier().closest(dvec3(-1.0, -1.0, 0.0)), 0.0);
    assert_close(bezier().closest(dvec3(2.0, 9.0, 0.0)), 4.0);
}

#[test]
fn a_bezier_curve_with_its_control_points_on_its_ends_still_has_a_direction() {
    let end = dvec3(0.0, 3.0, 4.0);
    let shape = Shape::Bezier {
        controls: [DVec3::ZERO, end],
    };
    let straight = Curve::new(DVec3::ZERO, end, &shape).unwrap();
    assert_same_curve(&straight, &Curve::line(DVec3::ZERO, end));
    assert_same_vector(straight.tangent_at(0.0), dvec3(0.0, 0.6, 0.8));
    assert_same_vector(straight.tangent_at(5.0), dvec3(0.0, 0.6, 0.8));
}

#[test]
fn a_natural_spline_bends_like_a_simply_supported_beam() {
    let curve = spline();
    assert_same_vector(curve.middle(), DVec3::Y);
    // At x = 1/2, y = 11/16. The slope is 3/2 at x = -1, and 0 at midspan.
    assert_close(curve.distance_to(dvec3(0.5, 0.6875, 0.0)), 0.0);
    assert_same_vector(curve.tangent_at(0.0), dvec3(2.0, 3.0, 0.0).normalize());
    assert_same_vector(curve.tangent_at(0.5 * curve.length()), DVec3::X);
}

#[test]
fn a_spline_through_unevenly_spaced_points_in_a_row_is_straight() {
    let points = [0.0, 1.0, 5.0, 7.0].map(|x| x * DVec3::X);
    let curve = Curve::new(
        points[0],
        points[3],
        &Shape::spline_through(&points).unwrap(),
    )
    .unwrap();
    assert_same_curve(&curve, &Curve::line(points[0], points[3]));
}

#[test]
fn a_shape_that_does_not_fit_its_ends_is_refused() {
    let refusal = |end, shape| Curve::new(DVec3::ZERO, end, &shape).unwrap_err().code();
    let beyond_the_end = Shape::Arc {
        through: 2.0 * DVec3::X,
    };
    assert_eq!(refusal(DVec3::X, beyond_the_end), codes::BAD_CURVE);
    let with_two_ends = Shape::Circle {
        centre: DVec3::Y,
        normal: DVec3::Z,
    };
    assert_eq!(refusal(DVec3::X, with_two_ends), codes::BAD_CURVE);
    let askew = Shape::Circle {
        centre: DVec3::Y,
        normal: dvec3(0.0, 1.0, 1.0),
    };
    assert_eq!(refusal(DVec3::ZERO, askew), codes::BAD_CURVE);
    let three_controls = Shape::Spline {
        controls: vec![DVec3::Y; 3],
    };
    assert_eq!(refusal(DVec3::X, three_controls), codes::BAD_CURVE);
}

#[test]
fn the_shape_of_a_curve_gives_that_curve_again() {
    for curve in open_curves().into_iter().chain([circle()]) {
        let rebuilt = Curve::new(curve.start(), curve.end(), &curve.shape()).unwrap();
        assert_same_curve(&rebuilt, &curve);
    }
}

#[test]
fn a_part_follows_the_whole() {
    for whole in open_curves().into_iter().chain([circle()]) {
        let from = 0.2 * whole.length();
        let part = whole.part(from, 0.9 * whole.length());
        assert_close(part.length(), 0.7 * whole.length());
        let along = 0.4 * whole.length();
        assert_same_vector(part.point_at(along), whole.point_at(from + along));
        assert_same_vector(part.tangent_at(along), whole.tangent_at(from + along));
    }
}

#[test]
fn a_part_of_a_parabola_is_a_parabola() {
    // From x = 0 to 1 the chord has the slope 1, as the curve has at x = 1/2.
    let half = parabola().part(parabola_length(1.0), f64::INFINITY);
    let Shape::Parabola { through } = half.shape() else {
        panic!("the half is {:?}", half.shape());
    };
    assert_same_vector(through, dvec3(0.5, 0.25, 0.0));
}

#[test]
fn a_reversed_curve_has_the_same_points_and_opposite_tangents() {
    for curve in open_curves().into_iter().chain([circle()]) {
        let reversed = curve.reversed();
        let from_start = 0.3 * curve.length();
        let from_end = 0.7 * curve.length();
        assert_same_vector(reversed.point_at(from_end), curve.point_at(from_start));
        assert_same_vector(reversed.tangent_at(from_end), -curve.tangent_at(from_start));
    }
}

#[test]
fn the_two_parts_of_a_curve_join_into_that_curve() {
    for whole in open_curves().into_iter().chain([circle()]) {
        for share in [0.3, 0.5, 0.8] {
            let cut = share * whole.length();
            let joined = whole
                .part(0.0, cut)
                .joined(&whole.part(cut, whole.length()))
                .unwrap();
            assert_same_curve(&joined, &whole);
            assert_eq!(discriminant(&joined.shape()), discriminant(&whole.shape()));
        }
    }
}

#[test]
fn curves_that_meet_at_a_kink_do_not_join() {
    let along_x = Curve::line(DVec3::ZERO, DVec3::X);
    assert_eq!(
        along_x.joined(&Curve::line(DVec3::X, dvec3(2.0, 0.01, 0.0))),
        None
    );
    // The curve arrives along Y, and its copy leaves along X.
    assert_eq!(bezier().joined(&bezier().shifted(bezier().end())), None);
}

#[test]
fn a_line_does_not_join_one_that_runs_back_along_it() {
    let out = Curve::line(DVec3::ZERO, 2.0 * DVec3::X);
    assert_eq!(out.joined(&Curve::line(2.0 * DVec3::X, DVec3::X)), None);
}

#[test]
fn an_arc_joins_neither_its_tangent_nor_an_arc_of_another_radius() {
    let tangent = Curve::line(dvec3(-2.0, 0.0, 0.0), dvec3(-2.0, -1.0, 0.0));
    assert_eq!(semicircle().joined(&tangent), None);
    let tighter = arc([-2.0, 0.0, 0.0], [-1.0, -1.0, 0.0], [0.0, 0.0, 0.0]);
    assert_eq!(semicircle().joined(&tighter), None);
}

#[test]
fn the_extent_of_a_curve_takes_in_where_it_bulges_past_its_ends() {
    assert_extent(&line(), DVec3::NEG_Y, [-6.0, -2.0]);
    assert_extent(&semicircle(), DVec3::Y, [0.0, 2.0]);
    assert_extent(&semicircle(), dvec3(0.6, 0.8, 0.0), [-1.2, 2.0]);
    assert_extent(&circle(), dvec3(0.6, 0.0, 0.8), [-1.2, 1.2]);
    assert_extent(&parabola(), DVec3::Y, [0.0, 1.0]);
    assert_extent(&spline(), DVec3::Y, [0.0, 1.0]);
    // The Bézier curve runs square to this direction at t = 1/2, where 0.8 x - 0.6 y = 0.65.
    assert_extent(&bezier(), dvec3(0.8, -0.6, 0.0), [-0.2, 0.65]);
}

#[test]
fn the_bounds_of_an_arc_touch_it() {
    let bounds = semicircle().bounds();
    assert_same_vector(bounds.min, dvec3(-2.0, 0.0, 0.0));
    assert_same_vector(bounds.max, dvec3(2.0, 2.0, 0.0));
}

#[test]
fn the_swept_area_is_that_of_a_triangle_a_sector_or_a_disc() {
    let leg = Curve::line(3.0 * DVec3::X, 4.0 * DVec3::Y);
    assert_same_vector(leg.swept_area(DVec3::ZERO), 6.0 * DVec3::Z);
    // A sector has the area r² θ / 2.
    let eighth = semicircle().part(0.0, FRAC_PI_2);
    assert_same_vector(eighth.swept_area(DVec3::ZERO), 2.0 * FRAC_PI_4 * DVec3::Z);
    // A closed curve sweeps the same area from anywhere.
    assert_same_vector(
        circle().swept_area(dvec3(7.0, 8.0, 9.0)),
        4.0 * PI * DVec3::Z,
    );
    assert_same_vector(
        circle().reversed().swept_area(DVec3::ZERO),
        -4.0 * PI * DVec3::Z,
    );
}

#[test]
fn the_swept_area_of_a_cubic_is_its_integral() {
    // A parabolic segment has two thirds of the area of its rectangle.
    assert_same_vector(parabola().swept_area(DVec3::Y), 4.0 / 3.0 * DVec3::Z);
    // ½ ∫ (x y' - y x') dt = ½ ∫ (9t² + 3t⁴) dt = 9/5.
    assert_same_vector(bezier().swept_area(DVec3::ZERO), 1.8 * DVec3::Z);
    // ∫ y dx = 2 (1 - 1/2 + 1/8), and the curve runs clockwise over it.
    assert_same_vector(spline().swept_area(DVec3::ZERO), -1.25 * DVec3::Z);
}

#[test]
fn stations_run_from_end_to_end_and_an_arc_turns_at_most_a_sixteenth_between_them() {
    assert_eq!(line().stations().collect::<Vec<_>>(), [0.0, 5.0]);
    let stations: Vec<f64> = circle().stations().collect();
    assert_eq!(stations.first(), Some(&0.0));
    assert_eq!(stations.last(), Some(&circle().length()));
    let sixteenth = circle().length() / 16.0;
    assert!(
        stations
            .windows(2)
            .all(|pair| pair[1] - pair[0] < sixteenth + 1e-12)
    );
}

#[test]
fn site_coordinates_cost_a_curve_no_digits() {
    // These coordinates are whole numbers, so the offsets between them are exact.
    let site = dvec3(500_000.0, 6_000_000.0, 100.0);
    let shape = Shape::Arc {
        through: site + 2.0 * DVec3::Y,
    };
    let on_site = Curve::new(site + 2.0 * DVec3::X, site - 2.0 * DVec3::X, &shape).unwrap();
    assert_close(on_site.length(), 2.0 * PI);
    assert_same_vector(on_site.swept_area(site), 2.0 * PI * DVec3::Z);
}
