//! Connect and check on models whose gaps are some millimetres wide.

use crate::common::*;

/// The edit that adds a member of the section "P" through some points, with further fields.
fn beam(through: &str, with: &str) -> String {
    format!(r#"AddMember(through: [{through}], with: (section: "P", {with})),"#)
}

/// Connects, and shows that nothing is left apart and that a second connect changes nothing.
#[track_caller]
fn joined(edits: &[&str]) -> Model {
    let mut model = scripted(&edits.concat());
    let connect = "Connect(tolerance: 0.015)";
    assert_eq!(
        with_code(&run(&mut model, connect).unwrap().findings, "not-joined"),
        [] as [&Finding; 0]
    );
    assert!(run(&mut model, connect).unwrap().is_empty());
    assert_eq!(model.summary().unwrap().counts.parts, 1);
    model
}

const BAY: &str = "outline: [(0, 0, 3), (6, 0, 3), (6, 6, 3), (0, 6, 3)]";

#[test]
fn a_joint_goes_into_the_plane_of_a_slab_or_a_panel_however_many_members_lie_below_it() {
    let below = [
        beam("(6, 0, 2.997), (6, 6, 2.996)", ""),
        beam("(3, 2, 2.998), (6, 2, 2.997)", ""),
        beam("(6, 2, 0), (6, 2, 2.995)", ""),
    ];
    for surface in ["AddSurfaceMember", "AddLoadPanel"] {
        let model = joined(&[&below.concat(), &format!("{surface}({BAY})")]);
        vertex_at(model.store(), xyz(6, 6, 3));
    }
}

#[test]
fn a_slab_beside_another_comes_to_its_level_from_above_or_below() {
    for z in [2.995, 3.005] {
        let other = format!(
            "AddSurfaceMember(outline: [(6, 0, {z}), (12, 0, {z}), (12, 4, {z}), (6, 4, {z})])"
        );
        joined(&[&format!("AddSurfaceMember({BAY}),"), &other]);
    }
}

#[test]
fn a_door_whose_sill_is_just_above_the_foot_of_its_wall_becomes_a_notch() {
    let model = joined(&[
        r#"AddSurfaceMember(outline: [(0, 0, 0), (4, 0, 0), (4, 0, 3), (0, 0, 3)]),
        AddOpening(member: "S1", outline: [(1, 0, 0.003), (2, 0, 0.003), (2, 0, 2), (1, 0, 2)])"#,
    ]);
    assert!(
        model
            .store()
            .all::<Face>()
            .all(|face| face.holes.is_empty())
    );
    close(model.summary().unwrap().surface_area, 10);
}

#[test]
fn a_load_panel_does_not_hide_a_gap_between_members() {
    let short = [
        beam("(0, 0, 3), (5.98, 0, 3)", ""),
        beam("(6, 0, 0), (6, 0, 3)", ""),
    ]
    .concat();
    let model = scripted(&format!("{short} AddLoadPanel({BAY}), Connect"));
    assert_eq!(with_code(&model.check(), "near-miss").len(), 1);
}

#[test]
fn a_hinge_on_a_stub_beyond_the_column_is_pointed_out() {
    let long = beam(
        "(0, 0, 3), (6.02, 0, 3)",
        "releases: [(at: End, fixities: HINGED)]",
    );
    let model = scripted(&[&long, &beam("(6, 0, 0), (6, 0, 3)", ""), "Connect"].concat());
    assert_eq!(
        with_code(&model.check(), "idle-release")[0].elements,
        ["B1"]
    );
}

#[test]
fn a_movement_joint_between_members_that_already_meet_is_pointed_out() {
    let mut model = scripted(
        &[
            beam("(0, 0, 0), (3, 0, 0)", ""),
            beam("(3, 0, 0), (6, 0, 0)", ""),
        ]
        .concat(),
    );
    let changes = run(&mut model, r#"Connect(keep_apart: [("B1", "B2")])"#).unwrap();
    assert_eq!(
        with_code(&changes.findings, "not-apart")[0].at,
        Some(xyz(3, 0, 0))
    );
}
