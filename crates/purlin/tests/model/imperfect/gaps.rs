//! What gives way when a gap is closed, and what is said of it.

use super::{
    column, connected, load, member, parts, reaction, runs_through, surface, wall, warned,
};
use crate::common::*;

const WIDE: &str = "tolerance: 0.025";

#[test]
fn beams_are_lengthened_and_shortened_to_columns_that_stand() {
    let edits = [
        column("C1", 0.0, 0.0, 6.0),
        column("C2", 6.0, 0.0, 6.0),
        member("Short", "(0.02, 0, 6), (5.98, 0, 6)", ""),
        member("Long", "(-0.02, 0, 3), (6.02, 0, 3)", ""),
    ];
    let (model, findings) = connected(&edits, WIDE);
    assert_eq!(warned(&findings), [""; 0]);
    runs_through(&model, "C2", &[xyz(6, 0, 0), xyz(6, 0, 3), xyz(6, 0, 6)]);
    runs_through(&model, "Short", &[xyz(0, 0, 6), xyz(6, 0, 6)]);
    runs_through(&model, "Long", &[xyz(0, 0, 3), xyz(6, 0, 3)]);
}

#[test]
fn a_beam_that_is_high_comes_down_whole_and_the_others_stay() {
    let mut edits: Vec<String> = (0..4)
        .map(|i| column(&format!("C{i}"), 5.0 * f64::from(i), 0.0, 6.0))
        .collect();
    edits.push(member("Left", "(0, 0, 3), (5, 0, 3)", ""));
    edits.push(member("High", "(5, 0.004, 3.01), (10, 0.004, 3.01)", ""));
    edits.push(member("Right", "(10, 0, 3), (15, 0, 3)", ""));
    let (model, findings) = connected(&edits, WIDE);
    assert_eq!(warned(&findings), [""; 0]);
    runs_through(&model, "High", &[xyz(5, 0, 3), xyz(10, 0, 3)]);
    runs_through(&model, "Right", &[xyz(10, 0, 3), xyz(15, 0, 3)]);
}

#[test]
fn a_wall_grows_to_a_slab_and_a_slab_to_a_wall() {
    let slab = surface(
        "Slab",
        "(0.015, 0, 3), (6, 0, 3), (6, 4, 3), (0.015, 4, 3)",
        0.2,
    );
    let (model, findings) = connected(&[slab, wall("Wall", 0.0, [0.0, 2.99], 0.2)], WIDE);
    assert_eq!(warned(&findings), [""; 0]);
    assert_eq!(topology(&model), [6, 7, 2]);
    close(model.summary().unwrap().surface_area, 24 + 12);
}

#[test]
fn a_beam_that_must_bend_to_a_column_is_a_warning_with_the_amount() {
    let edits = [
        column("C1", 0.0, 0.0, 3.0),
        column("C2", 6.0, 0.02, 3.0),
        column("C3", 12.0, 0.0, 3.0),
        member("Beam", "(0, 0, 3), (12, 0, 3)", ""),
    ];
    let (model, findings) = connected(&edits, WIDE);
    runs_through(
        &model,
        "Beam",
        &[xyz(0, 0, 3), xyz(6, 0.02, 3), xyz(12, 0, 3)],
    );
    runs_through(&model, "C2", &[xyz(6, 0.02, 0), xyz(6, 0.02, 3)]);
    assert_eq!(warned(&findings), [codes::DISTORTED]);
    close(
        with_code(&findings, codes::DISTORTED)[0].distance.unwrap(),
        0.02,
    );

    let checked = model.check();
    assert_eq!(warned(&checked), [codes::KINKED_MEMBER]);
    close(checked[0].distance.unwrap(), 0.02);
}

#[test]
fn a_beam_that_must_tilt_to_its_supports_is_a_warning_with_the_amount() {
    let supports = "AddSupport(at: (0, 0, 0.01)), AddSupport(at: (6, 0, -0.01)),".to_owned();
    let (model, findings) = connected(
        &[member("Beam", "(0, 0, 0), (6, 0, 0)", ""), supports],
        WIDE,
    );
    runs_through(&model, "Beam", &[xyz(0, 0, 0.01), xyz(6, 0, -0.01)]);
    assert_eq!(warned(&findings), [codes::DISTORTED]);
    close(
        with_code(&findings, codes::DISTORTED)[0].distance.unwrap(),
        0.02,
    );
}

#[test]
fn members_that_lie_side_by_side_are_not_laid_on_each_other() {
    let edits = [
        member("G1", "(0, 0, 0), (6, 0, 0)", ""),
        member("G2", "(0, 4, 0), (6, 4, 0)", ""),
        member("J1", "(2, 0, 0), (2, 4, 0)", ""),
        member("J2", "(2.25, 0, 0), (2.25, 4, 0)", ""),
        wall("Inner", 9.0, [0.0, 3.0], 0.1),
        wall("Outer", 9.2, [0.0, 3.0], 0.1),
    ];
    let (model, findings) = connected(&edits, "tolerance: 0.3");
    runs_through(&model, "J2", &[xyz(2.25, 0, 0), xyz(2.25, 4, 0)]);
    assert_eq!(parts(&model), 3);
    // The joists are connected close by, so only the walls are said to stay apart.
    assert_eq!(warned(&findings), [codes::NOT_JOINED]);
    assert_eq!(
        with_code(&findings, codes::NOT_JOINED)[0].elements,
        ["Inner", "Outer"]
    );
}

#[test]
fn a_wider_connect_takes_away_the_stubs_that_a_narrower_one_left() {
    let edits = [
        column("C", 0.0, 0.0, 6.0),
        member("Left", "(-5, 0, 3), (0.012, 0, 3)", ""),
        member("Right", "(-0.008, 0, 3), (5, 0, 3)", ""),
    ];
    let (mut model, _) = connected(&edits, "");
    assert!(warned(&model.check()).contains(&codes::OVERLAPPING_MEMBERS));
    run(&mut model, &format!("Connect({WIDE})")).unwrap();
    runs_through(&model, "Left", &[xyz(-5, 0, 3), xyz(0, 0, 3)]);
    runs_through(&model, "Right", &[xyz(0, 0, 3), xyz(5, 0, 3)]);
    assert_eq!(warned(&model.check()), [""; 0]);
}

#[test]
fn a_wide_tolerance_leaves_the_pier_beside_a_window() {
    let window =
        r#"AddOpening(member: "Wall", outline: [(0, 0.2, 1), (0, 2, 1), (0, 2, 2), (0, 0.2, 2)]),"#;
    let mut model = scripted(&[&wall("Wall", 0.0, [0.0, 3.0], 0.2), window].concat());
    assert!(
        run(&mut model, "Connect(tolerance: 0.3)")
            .unwrap()
            .is_empty()
    );
}

#[test]
fn the_facets_of_a_round_wall_stay_at_a_tolerance_wider_than_they_are() {
    let point = |facet: u32, z: u32| {
        let (sine, cosine) = (0.05 * f64::from(facet)).sin_cos();
        format!("({}, {}, {z})", 3.0 * cosine, 3.0 * sine)
    };
    let facet = |i: u32| {
        let corners = [point(i, 0), point(i + 1, 0), point(i + 1, 3), point(i, 3)];
        surface(&format!("W{i}"), &corners.join(", "), 0.2)
    };
    let (mut model, _) = connected(&(0..12).map(facet).collect::<Vec<_>>(), "");
    let changes = run(&mut model, "Connect(tolerance: 0.5, solids: true)").unwrap();
    assert!(changes.is_empty());
    assert_eq!(warned(&changes.findings), [""; 0]);
}

#[test]
fn a_link_between_coincident_vertices_is_a_connection() {
    let edits = [
        r#"Add(Vertex(name: "A", point: (4, 0, 0))),
        Add(Vertex(name: "B", point: (4, 0, 0))),"#
            .into(),
        member("Left", r#"(0, 0, 0), "A""#, ""),
        member("Right", r#""B", (8, 0, 0)"#, ""),
        load("Curve", "Left", 10.0),
        r#"AddSupport(at: (0, 0, 0)), AddSupport(at: (8, 0, 0), with: (name: "Far")),
        Add(RigidLink(sides: (Vertex("A"), Vertex("B")),
            hinged: (false, true), fixities: HINGED)),"#
            .into(),
    ];
    for options in ["", WIDE] {
        let (model, findings) = connected(&edits, options);
        assert_eq!(warned(&[findings, model.check()].concat()), [""; 0]);
        // Two equal cantilevers meet at a hinge: wL⁴/8 − RL³/3 = RL³/3, so R = 3wL/16.
        within(reaction(&model, "Far").force.z, 7500.0, 1e-9);
    }
}

#[test]
fn a_slight_lean_is_a_warning_and_a_rake_is_not() {
    let leans = |top: f64| {
        let column = member("C", &format!("(0, 0, 0), ({top}, 0, 3)"), "");
        let wall = surface(
            "W",
            &format!("(5, 0, 0), (5, 4, 0), ({0}, 4, 3), ({0}, 0, 3)", 5.0 + top),
            0.2,
        );
        let findings = scripted(&[column, wall].concat()).check();
        with_code(&findings, codes::LEANING_MEMBER)
            .iter()
            .map(|finding| finding.distance.unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(leans(0.02).len(), 2);
    for amount in leans(0.02) {
        close(amount, 0.02);
    }
    assert!(leans(0.001).is_empty() && leans(0.5).is_empty());
}

#[test]
fn a_wide_tolerance_takes_away_an_overshoot_but_not_a_loaded_nib() {
    let frame = [
        column("C", 0.0, 0.0, 3.0),
        member("Beam", "(-0.25, 0, 3), (6, 0, 3)", ""),
    ]
    .concat();
    let (model, _) = connected(std::slice::from_ref(&frame), "tolerance: 0.3");
    runs_through(&model, "Beam", &[xyz(0, 0, 3), xyz(6, 0, 3)]);

    let nib =
        r#"Add(PointLoad(case: "LC", host: "Beam", at: Curve(0), value: (force: (0, 0, -1e5)))),"#;
    let (model, _) = connected(&[frame, nib.into()], "tolerance: 0.3");
    within(reaction(&model, "C foot").moment.y, 25e3, 1e-9);
}

#[test]
fn a_pin_beyond_the_face_of_its_bearing_is_a_warning() {
    let pinned = "releases: [(at: Start, fixities: HINGED)]";
    let warnings = |start: f64| {
        let beam = member("Beam", &format!("({start}, 0, 3), (6, 0, 3)"), pinned);
        warned(&connected(&[column("C", 0.0, 0.0, 3.0), beam], "").0.check())
    };
    assert_eq!(warnings(-0.2), [codes::IDLE_RELEASE]);
    assert_eq!(warnings(-1.5), [""; 0]);
}

#[test]
fn a_strip_past_a_joint_is_a_warning_until_a_wider_connect_trims_it() {
    // The slab runs past one wall and one beam.
    let corners = "(-0.012, 0, 3), (6, 0, 3), (6, 4.015, 3), (-0.012, 4.015, 3)";
    let edits = [
        surface("Slab", corners, 0.2),
        wall("Wall", 0.0, [0.0, 3.0], 0.2),
        member("Beam", "(0, 4, 3), (6, 4, 3)", ""),
        load("Surface", "Slab", 5.0),
    ];
    let (mut model, _) = connected(&edits, "");
    let slivers = with_code(&model.check(), codes::SHORT_EDGE).len();
    assert_eq!(slivers, 1);

    let findings = run(&mut model, &format!("Connect({WIDE})"))
        .unwrap()
        .findings;
    assert_eq!(warned(&findings), [""; 0]);
    assert_eq!(topology(&model), [6, 7, 2]);
    close(model.summary().unwrap().surface_area, 24 + 12);
    assert!(with_code(&model.check(), codes::SHORT_EDGE).is_empty());
}

#[test]
fn a_strip_that_carries_a_beam_at_its_rim_is_not_trimmed_off_it() {
    let edits = [
        surface(
            "Slab",
            "(-0.02, 0, 3), (6, 0, 3), (6, 4, 3), (-0.02, 4, 3)",
            0.2,
        ),
        wall("Wall", 0.0, [0.0, 3.0], 0.2),
        member("Beam", "(-0.02, 0, 3), (-0.02, 4, 3)", ""),
    ];
    let (mut model, _) = connected(&edits, "");
    run(&mut model, &format!("Connect({WIDE})")).unwrap();
    assert_eq!(parts(&model), 1);
}

#[test]
fn a_line_support_that_holds_only_a_corner_is_a_warning_and_a_long_one_is_not() {
    for (far_end, is_idle) in [("(0, 4, -0.06)", true), ("(0, 5, 0)", false)] {
        let edits = [
            wall("Wall", 0.0, [0.0, 3.0], 0.2),
            format!("AddCurveSupport(along: [(0, 0, 0), {far_end}]),"),
        ];
        let (model, _) = connected(&edits, "");
        assert_eq!(
            warned(&model.check()).contains(&codes::IDLE_SUPPORT),
            is_idle
        );
    }
}
