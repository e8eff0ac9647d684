//! Members whose solids touch though their axes miss.

use super::{
    column, connected, footing, joined, links, load, member, parts, reaction, runs_through,
    surface, wall, warned,
};
use crate::common::*;

#[test]
fn a_column_under_a_beam_is_lengthened() {
    let model = joined(&[
        member("Beam", "(0, 0, 3), (12, 0, 3)", ""),
        load("Curve", "Beam", 10.0),
        column("C", 6.0, 0.0, 2.8),
        "AddSupport(at: (0, 0, 3), with: (fixities: PINNED)),".into(),
        "AddSupport(at: (12, 0, 3), with: (fixities: PINNED)),".into(),
    ]);
    runs_through(&model, "C", &[xyz(6, 0, 0), xyz(6, 0, 3)]);
    assert_eq!(links(&model), 0);
    // The middle support of two equal spans takes 5/8 of the load, less what the column gives.
    within(reaction(&model, "C foot").force.z, 75e3, 0.005);
}

#[test]
fn a_column_and_a_beam_that_each_stop_at_the_other_meet_at_the_corner() {
    let model = joined(&[
        column("C", 0.0, 0.0, 2.8),
        member("Beam", "(0.2, 0, 3), (2, 0, 3)", ""),
    ]);
    runs_through(&model, "C", &[xyz(0, 0, 0), xyz(0, 0, 3)]);
    runs_through(&model, "Beam", &[xyz(0, 0, 3), xyz(2, 0, 3)]);
}

#[test]
fn a_slab_at_the_face_of_a_wall_grows_to_its_plane() {
    let slab = surface(
        "Slab",
        "(0.1, 0, 3), (2, 0, 3), (2, 4, 3), (0.1, 4, 3)",
        0.2,
    );
    for head in [6.0, 3.0, 2.9] {
        let wall = wall("Wall", 0.0, [0.0, head], 0.2);
        let model = joined(&[
            slab.clone(),
            load("Surface", "Slab", 5.0),
            wall,
            footing("Foot", 0.0),
        ]);
        assert_eq!(links(&model), 0);
        close(
            model.summary().unwrap().surface_area,
            8.0 + 4.0 * head.max(3.0),
        );
        within(reaction(&model, "Foot").force.z, 40e3, 1e-6);
    }
}

/// A girder on two columns, and a joist that lies across it a third of the way along.
fn joist_on_a_girder() -> Vec<String> {
    vec![
        column("C1", 0.0, 0.0, 3.0),
        column("C2", 6.0, 0.0, 3.0),
        member(
            "Girder",
            "(0, 0, 3), (6, 0, 3)",
            "releases: [(at: Start, fixities: HINGED), (at: End, fixities: HINGED)]",
        ),
        member("Joist", "(2, -1.5, 3.4), (2, 1.5, 3.4)", ""),
        load("Curve", "Joist", 10.0),
    ]
}

#[test]
fn a_joist_on_a_girder_is_linked_and_nothing_moves() {
    let model = joined(&joist_on_a_girder());
    assert_eq!(links(&model), 1);
    runs_through(
        &model,
        "Joist",
        &[xyz(2, -1.5, 3.4), xyz(2, 0, 3.4), xyz(2, 1.5, 3.4)],
    );
    runs_through(
        &model,
        "Girder",
        &[xyz(0, 0, 3), xyz(2, 0, 3), xyz(6, 0, 3)],
    );
    within(reaction(&model, "C1 foot").force.z, 20e3, 1e-6);
}

#[test]
fn an_eccentric_joint_follows_edits_and_an_export() {
    let mut model = joined(&joist_on_a_girder());
    let edits = r#"SplitMember(member: "Girder", at: Distance(1)), ReverseMember(member: "Joist"),
        Stretch(element: "Joist", by: (1, 0, 0))"#;
    run(&mut model, edits).unwrap();
    assert_eq!(warned(&model.check()), [""; 0]);
    within(reaction(&model, "C1 foot").force.z, 15e3, 1e-6);

    let (again, _) = through(Format::Saf, &model);
    within(reaction(&again, "C1 foot").force.z, 15e3, 1e-6);
}

#[test]
fn a_thinner_wall_that_is_flush_with_the_one_below_is_linked_along_its_foot() {
    let model = joined(&[
        wall("Lower", 0.0, [0.0, 3.0], 0.3),
        footing("Foot", 0.0),
        wall("Upper", 0.025, [3.0, 6.0], 0.25),
        r#"Set(element: "LC", values: (self_weight: (0, 0, -1))),"#.into(),
    ]);
    assert_eq!(links(&model), 1);
    // The upper wall weighs 3 m³ of concrete, and stands 25 mm off the middle of the footing.
    for model in [&model, &through(Format::Saf, &model).0] {
        within(
            reaction(model, "Foot").moment.y,
            -3.0 * 2500.0 * GRAVITY * 0.025,
            1e-5,
        );
    }
}

#[test]
fn a_beam_under_a_slab_is_linked_all_along() {
    let model = joined(&[
        surface(
            "Slab",
            "(0, -1, 3.3), (6, -1, 3.3), (6, 1, 3.3), (0, 1, 3.3)",
            0.2,
        ),
        load("Surface", "Slab", 5.0),
        member("Beam", "(0, 0, 3), (6, 0, 3)", ""),
        r#"AddSupport(at: (0, 0, 3), with: (name: "A")), AddSupport(at: (6, 0, 3)),"#.into(),
    ]);
    assert_eq!(links(&model), 1);
    within(reaction(&model, "A").force.z, 30e3, 0.005);
}

#[test]
fn a_beam_beside_a_column_is_linked_with_its_eccentricity() {
    let model = joined(&[
        column("C", 0.0, 0.0, 6.0),
        member("Beam", "(-1, 0.2, 3), (1, 0.2, 3)", ""),
        load("Curve", "Beam", 10.0),
    ]);
    within(reaction(&model, "C foot").moment.x, 20e3 * 0.2, 1e-6);
}

#[test]
fn solids_that_are_kept_apart_or_not_selected_stay_apart() {
    for options in [
        r#"keep_apart: [("Joist", "Girder")]"#,
        r#"except: "Joist""#,
        r#"only: "C1""#,
    ] {
        let (model, _) = connected(&joist_on_a_girder(), &format!("solids: true, {options}"));
        assert_eq!(links(&model), 0, "{options}");
    }
}

#[test]
fn solids_with_air_between_them_are_joined_only_within_the_tolerance() {
    let edits = [
        column("C", 0.0, 0.0, 6.0),
        member("Beam", "(0.21, 0, 3), (2, 0, 3)", ""),
    ];
    let (model, _) = connected(&edits, "solids: true");
    assert_eq!(parts(&model), 2);
    assert!(
        with_code(&model.check(), codes::SOLIDS_TOUCH)[0]
            .message
            .contains("10.0 mm apart")
    );
    assert_eq!(
        parts(&connected(&edits, "solids: true, tolerance: 0.015").0),
        1
    );
}

#[test]
fn a_wall_of_facets_that_are_narrower_than_it_is_thick_grows_to_a_slab() {
    let point = |facet: u32, z: f64| {
        let (sine, cosine) = (0.04 * f64::from(facet)).sin_cos();
        format!("({}, {}, {z})", 4.0 * cosine, 4.0 * sine)
    };
    let facet = |i: u32| {
        let corners = [
            point(i, 0.0),
            point(i + 1, 0.0),
            point(i + 1, 2.9),
            point(i, 2.9),
        ];
        surface(&format!("W{i}"), &corners.join(", "), 0.2)
    };
    let mut edits: Vec<String> = (0..12).map(facet).collect();
    edits.push(surface(
        "Slab",
        "(2, -1, 3), (5, -1, 3), (5, 3, 3), (2, 3, 3)",
        0.2,
    ));
    edits.push(format!("AddSupport(at: {}),", point(0, 0.0)));
    let model = joined(&edits);
    assert_eq!(links(&model), 0);
    within(
        model.summary().unwrap().surface_area,
        12.0 + 12.0 * 3.0 * 8.0 * 0.02_f64.sin(),
        1e-9,
    );
}

#[test]
fn surfaces_that_lie_face_to_face_are_linked_with_a_warning() {
    let edits = [
        surface(
            "Slab",
            "(-3, -3, 3), (3, -3, 3), (3, 3, 3), (-3, 3, 3)",
            0.2,
        ),
        surface(
            "Drop",
            "(-1, -1, 2.8), (1, -1, 2.8), (1, 1, 2.8), (-1, 1, 2.8)",
            0.2,
        ),
    ];
    let (model, findings) = connected(&edits, "solids: true");
    assert_eq!(
        (warned(&findings), links(&model)),
        (vec![codes::ASSUMED], 4)
    );
}
