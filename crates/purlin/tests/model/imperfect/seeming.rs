//! Members that share something close by, so that they are no near miss, and yet are not joined.

use super::{column, connected, joined, largest, links, load, member, reaction, surface, warned};
use crate::common::*;

#[test]
fn a_one_way_slab_does_not_join_a_column_to_its_beam() {
    for [x, y] in [[0.023, 0.0], [0.06, 0.0], [0.03, 0.04]] {
        let model = joined(&[
            column("A", x, y, 3.0),
            column("B", 0.0, 5.0, 3.0),
            column("C", 5.0, 0.0, 3.0),
            column("D", 5.0, 5.0, 3.0),
            member("Left", "(0, 0, 3), (0, 5, 3)", ""),
            member("Right", "(5, 0, 3), (5, 5, 3)", ""),
            surface("Slab", "(0, 0, 3), (5, 0, 3), (5, 5, 3), (0, 5, 3)", 0.2),
            r#"Set(element: "Slab", values: (bending: OneWay)),"#.into(),
            load("Surface", "Slab", 3.0),
        ]);
        within(reaction(&model, "A foot").force.z, 75e3 / 4.0, 0.015);
        let results = solve(model.store(), &SolveOptions::default()).unwrap();
        assert_eq!(warned(results.findings()), [""; 0]);
    }
}

#[test]
fn a_slab_whose_plane_crosses_its_beams_at_a_slight_angle_is_linked_along_them() {
    let frame = |rise: f64| {
        let [low, high] = [3.0 - rise, 3.0 + rise];
        let corners = format!("(0, 0, {low}), (8, 0, {high}), (8, 3, {high}), (0, 3, {low})");
        let mut edits = vec![
            surface("Slab", &corners, 0.1),
            load("Surface", "Slab", 5.0),
            member("Near", "(0, 0, 3), (8, 0, 3)", ""),
            member("Far", "(0, 3, 3), (8, 3, 3)", ""),
        ];
        for (name, x, y) in [
            ("A", 0.0, 0.0),
            ("B", 8.0, 0.0),
            ("C", 0.0, 3.0),
            ("D", 8.0, 3.0),
        ] {
            edits.push(column(name, x, y, 3.2));
        }
        edits
    };
    let sagging = |model: &Model| largest(model, "Near", |force| force.moment.y);
    let expected = sagging(&connected(&frame(0.0), "").0);
    for rise in [0.03, 0.06] {
        let model = joined(&frame(rise));
        assert_eq!(links(&model), 2);
        within(sagging(&model), expected, 0.1);
    }
}

#[test]
fn a_link_that_ends_just_short_of_a_joint_gives_the_beam_no_false_shear() {
    let frame = |corners: &str| {
        [
            surface("Ramp", corners, 0.2),
            load("Surface", "Ramp", 5.0),
            surface("Floor", "(8, 0, 3), (9, 0, 3), (9, 3, 3), (8, 3, 3)", 0.2),
            member("Near", "(0, 0, 3), (8, 0, 3)", ""),
            member("Far", "(0, 3, 3), (8, 3, 3)", ""),
            column("A", 0.0, 0.0, 3.0),
            column("B", 8.0, 0.0, 3.0),
            column("C", 0.0, 3.0, 3.0),
            column("D", 8.0, 3.0, 3.0),
        ]
    };
    let ramp = frame("(0, 0, 2.95), (7.96, 0, 3.05), (7.96, 3, 3.05), (0, 3, 2.95)");
    let (model, _) = connected(&ramp, "solids: true, tolerance: 0.039");
    assert_eq!((warned(&model.check()), links(&model)), (vec![], 3));
    let (exact, _) = connected(&frame("(0, 0, 3), (8, 0, 3), (8, 3, 3), (0, 3, 3)"), "");
    let shear = |model: &Model| largest(model, "Near", |force| force.force.z);
    within(shear(&model), shear(&exact), 0.05);
}
