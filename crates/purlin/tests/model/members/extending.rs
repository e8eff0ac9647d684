//! Extending and trimming members to others, and aligning them to planes.

use crate::common::*;

/// A girder "G" along X at y = 4 and z = 3.
const GIRDER: &str = r#"AddMember(through: [(-5, 4, 3), (9, 4, 3)], with: (name: "G")),"#;
const SLAB: &str = r#"AddSurfaceMember(outline: [(0, 0, 3), (6, 0, 3), (6, 4, 3), (0, 4, 3)],
    with: (name: "S")),"#;

/// Shows where a member starts and ends.
#[track_caller]
fn runs(model: &Model, member: &str, from: DVec3, to: DVec3) {
    let line = DefinedCurve::of(model.store(), named::<CurveMember>(model, member)).unwrap();
    near(line.chain.start(), from);
    near(line.chain.point_at(line.length()), to);
}

fn part_count(model: &Model) -> usize {
    model.store().parts().unwrap().len()
}

#[test]
fn a_skew_joist_runs_on_along_its_axis_or_is_cut_back_and_is_joined() {
    for start in ["(1.5, 3, 3)", "(2.5, 5, 3)"] {
        let mut model = scripted(&format!(
            r#"{GIRDER} AddMember(through: [{start}, (0, 0, 3)], with: (name: "J"))"#
        ));
        let changes = run(&mut model, r#"ExtendMember(member: "J", to: "G")"#).unwrap();
        assert!(changes.findings.is_empty());
        runs(&model, "J", xyz(2, 4, 3), xyz(0, 0, 3));
        assert_eq!(part_count(&model), 1);
    }
}

#[test]
fn a_member_that_is_trimmed_at_a_joint_keeps_its_hinge_and_says_what_it_leaves() {
    let mut model = scripted(&format!(
        r#"{GIRDER} AddMember(through: [(0, 0, 3), (0, 5, 3)],
            with: (name: "J", releases: [(at: End, fixities: HINGED)])),
        AddMember(through: [(0, 5, 3), (2, 5, 3)], with: (name: "Fascia")), Connect()"#
    ));
    let changes = run(&mut model, r#"ExtendMember(member: "J", to: "G")"#).unwrap();
    runs(&model, "J", xyz(0, 0, 3), xyz(0, 4, 3));
    runs(&model, "Fascia", xyz(0, 5, 3), xyz(2, 5, 3));
    assert!(named::<Releases>(&model, "J").at(ReleaseAt::End).is_some());
    assert_eq!(
        with_code(&changes.findings, "not-joined")[0].elements,
        ["J", "Fascia"]
    );
}

#[test]
fn a_point_says_which_end_moves_and_a_joint_at_that_end_stays() {
    let mut model = scripted(&format!(
        r#"{GIRDER} AddMember(through: [(0, 0, 3), (0, 5, 3)], with: (name: "J")),
        AddMember(through: [(2, 0, 3), (2, 3, 3)], with: (name: "K")),
        AddMember(through: [(2, 3, 0), (2, 3, 3)], with: (name: "C")),
        ExtendMember(member: "J", to: "G", near: (0, 0, 3)), ExtendMember(member: "K", to: "G")"#
    ));
    runs(&model, "J", xyz(0, 4, 3), xyz(0, 5, 3));
    runs(&model, "K", xyz(2, 0, 3), xyz(2, 4, 3));
    runs(&model, "C", xyz(2, 3, 0), xyz(2, 3, 3));
    assert_eq!(part_count(&model), 1);
    let finding = refused(&mut model, r#"ExtendMember(member: "J", to: "C")"#);
    assert_eq!(finding.code, "bad-position");
}

#[test]
fn a_column_a_beam_and_a_wall_reach_a_slab() {
    let model = scripted(&format!(
        r#"{SLAB} AddMember(through: [(1, 1, 0), (1, 1, 2.7)], with: (name: "C")),
        AddMember(through: [(9, 1, 3), (7, 1, 3)], with: (name: "B")),
        AddSurfaceMember(outline: [(2, 2, 0), (5, 2, 0), (5, 2, 2.5), (2, 2, 2.8)],
            with: (name: "W")),
        ExtendMember(member: ["C", "B", "W"], to: "S")"#
    ));
    runs(&model, "C", xyz(1, 1, 0), xyz(1, 1, 3));
    runs(&model, "B", xyz(9, 1, 3), xyz(6, 1, 3));
    close(model.summary().unwrap().surface_area, 24 + 9);
    assert_eq!(part_count(&model), 1);
}

#[test]
fn a_slab_reaches_a_beam() {
    let model = scripted(&format!(
        r#"{SLAB} AddMember(through: [(7, -1, 3), (7, 5, 3)], with: (name: "B")),
        ExtendMember(member: "S", to: "B")"#
    ));
    close(model.summary().unwrap().surface_area, 28);
    assert_eq!(part_count(&model), 1);
}

#[test]
fn vertices_within_reach_are_aligned_to_a_storey_or_a_plane() {
    let mut model = scripted(
        r#"Add(Storey(name: "L1", elevation: 3)),
        AddMember(through: [(0.1, 0, 0), (0, 0, 2.9)], with: (name: "C1")),
        AddMember(through: [(0, 4, 0), (0.2, 4, 3.2)], with: (name: "C2")),
        Align(element: "C*", to: Storey("L1"), within: 0.5),
        Align(element: "C*", to: Plane(point: (1, 7, 7), normal: (-2, 0, 0)))"#,
    );
    runs(&model, "C1", xyz(1, 0, 0), xyz(1, 0, 3));
    runs(&model, "C2", xyz(1, 4, 0), xyz(1, 4, 3));
    let finding = refused(&mut model, r#"Align(element: "C1", to: Level(3))"#);
    assert_eq!(finding.code, "edge-degenerate");
}
