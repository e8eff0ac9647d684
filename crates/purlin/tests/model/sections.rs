//! Section properties against closed forms and published tables.

use std::f64::consts::PI;

use crate::common::*;

/// Shows that a shape has the expected area and second moments about S and about T, each within a
/// share `relative`, and gives all of its properties.
#[track_caller]
fn has(shape: ProfileShape, expected: [f64; 3], relative: f64) -> SectionProperties {
    let properties = shape.properties();
    let actual = [properties.area, properties.inertia_s, properties.inertia_t].map(Option::unwrap);
    for (actual, expected) in actual.into_iter().zip(expected) {
        within(actual, expected, relative);
    }
    properties
}

/// Sharp corners at these places along S and T.
fn polygon(corners: &[(f64, f64)]) -> Vec<Corner> {
    corners
        .iter()
        .map(|(s, t)| Corner::new(*s, *t, 0.0))
        .collect()
}

/// The second moment of a rectangle about its own middle.
fn block(width: f64, depth: f64) -> f64 {
    width * depth.powi(3) / 12.0
}

#[test]
fn rectangles_circles_and_pipes() {
    let rectangle = ProfileShape::Rectangle {
        depth: 0.4,
        width: 0.2,
    };
    let torsion = has(rectangle, [0.08, block(0.2, 0.4), block(0.4, 0.2)], 1e-12)
        .torsion
        .unwrap();
    within(torsion, 0.228_68 * 0.4 * 0.2f64.powi(3), 1e-4);
    let disc = |d: f64| {
        [
            PI * d * d / 4.0,
            PI * d.powi(4) / 64.0,
            PI * d.powi(4) / 64.0,
        ]
    };
    within(
        has(ProfileShape::Circle { diameter: 0.3 }, disc(0.3), 1e-10)
            .torsion
            .unwrap(),
        2.0 * disc(0.3)[1],
        1e-10,
    );
    has(
        ProfileShape::Pipe {
            diameter: 0.3,
            wall: 0.01,
        },
        [0, 1, 2].map(|i| disc(0.3)[i] - disc(0.28)[i]),
        1e-10,
    );
}

#[test]
fn a_tube_has_the_torsion_constant_of_bredt() {
    let expected = [
        0.06 - 0.196 * 0.296,
        block(0.2, 0.3) - block(0.196, 0.296),
        block(0.3, 0.2) - block(0.296, 0.196),
    ];
    let tube = has(
        ProfileShape::Tube {
            depth: 0.3,
            width: 0.2,
            wall: 0.002,
            radius: 0.0,
        },
        expected,
        1e-10,
    );
    within(
        tube.torsion.unwrap(),
        4.0 * (0.198f64 * 0.298).powi(2) * 0.002 / (2.0 * 0.496),
        0.01,
    );
}

#[test]
fn an_i_with_fillets_matches_the_tables_for_ipe_300() {
    let shape = ProfileShape::I {
        depth: 0.3,
        width: 0.15,
        flange: 0.0107,
        web: 0.0071,
        radius: 0.015,
    };
    let properties = has(shape, [53.81e-4, 8356e-8, 603.8e-8], 2e-4);
    // The tables use approximations for these two.
    within(properties.torsion.unwrap(), 20.12e-8, 0.03);
    within(properties.warping.unwrap(), 125.9e-9, 0.02);
}

#[test]
fn a_tee_and_an_angle_follow_the_parallel_axis_theorem() {
    // Two blocks of 0.004 and 0.0028, whose centres are 0.15 apart along T, and in the angle 0.095
    // along S.
    let area = 0.0068;
    let reduced = 0.004 * 0.0028 / 0.0068;
    let about_s = block(0.2, 0.02) + block(0.01, 0.28) + reduced * 0.0225;
    let about_t = block(0.02, 0.2) + block(0.28, 0.01);
    let depth = 0.3;
    let width = 0.2;
    let flange = 0.02;
    let web = 0.01;
    has(
        ProfileShape::Tee {
            depth,
            width,
            flange,
            web,
        },
        [area, about_s, about_t],
        1e-10,
    );
    let angle = has(
        ProfileShape::Angle {
            depth,
            width,
            flange,
            web,
        },
        [area, about_s, about_t + reduced * 0.095 * 0.095],
        1e-10,
    );
    within(angle.inertia_st.unwrap(), -reduced * 0.15 * 0.095, 1e-10);
}

#[test]
fn the_shear_centre_of_a_thin_channel_lies_behind_its_web() {
    let channel = Profile::from(ProfileShape::Channel {
        depth: 0.202,
        width: 0.101,
        flange: 0.002,
        web: 0.002,
        radius: 0.0,
    });
    // On its centre lines b = 0.1 and h = 0.2: the centroid is b² / (2b + h) before the web, and
    // the shear centre is 3b² / (6b + h) behind it. Mirroring the section changes the side.
    within(
        channel.point(PlacementPoint::ShearCenter, false).unwrap().x,
        -(0.025 + 0.0375),
        0.005,
    );
    within(
        channel.point(PlacementPoint::ShearCenter, true).unwrap().x,
        0.025 + 0.0375,
        0.005,
    );
    within(
        channel.properties().torsion.unwrap(),
        0.4 * 0.002f64.powi(3) / 3.0,
        0.02,
    );
}

#[test]
fn an_equilateral_triangle_has_the_torsion_constant_of_saint_venant() {
    let root = 3f64.sqrt();
    let triangle =
        ProfileShape::Polygons(vec![polygon(&[(0.0, 0.0), (1.0, 0.0), (0.5, 0.5 * root)])]);
    within(
        has(triangle, [root / 4.0, root / 96.0, root / 96.0], 1e-12)
            .torsion
            .unwrap(),
        root / 80.0,
        1e-4,
    );
}

#[test]
fn stated_properties_win_and_impossible_shapes_are_refused() {
    let mut profile = Profile::from(ProfileShape::Rectangle {
        depth: 0.4,
        width: 0.2,
    });
    profile.stated.area = Some(0.05);
    assert_eq!(profile.properties().area, Some(0.05));
    within(
        profile.properties().inertia_s.unwrap(),
        block(0.2, 0.4),
        1e-12,
    );
    let bow_tie = ProfileShape::Polygons(vec![polygon(&[
        (0.0, 0.0),
        (3.0, 0.0),
        (0.0, 1.0),
        (1.0, 1.0),
    ])]);
    for shape in [
        bow_tie,
        ProfileShape::Pipe {
            diameter: 0.1,
            wall: 0.06,
        },
        ProfileShape::Circle { diameter: -1.0 },
    ] {
        assert_eq!(shape.validate().unwrap_err().code(), "bad-value");
    }
}
