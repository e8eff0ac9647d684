//! A position that is given as a length stays a length.

use crate::common::*;

/// A beam "B" along X from "A" at 0 to "Z" at 6, after further edits.
fn beam(edits: &str) -> Model {
    scripted(&format!(
        r#"Add(Vertex(name: "A", point: (0, 0, 0))), Add(Vertex(name: "Z", point: (6, 0, 0))),
        AddMember(through: ["A", "Z"], with: (name: "B", section: "P")), {edits}"#
    ))
}

/// The edit that puts 10 kN/m on the beam.
fn line_load(at: &str) -> String {
    format!(
        r#"Add(CurveLoad(name: "Q", case: "LC", host: "B", at: {at},
            value: Uniform((force: (0, 0, -1e4))))),"#
    )
}

/// Moves a Vertex along X, and gives the findings.
fn slide(model: &mut Model, vertex: &str, by: f64) -> Vec<Finding> {
    let edit = format!(r#"Stretch(element: "{vertex}", by: ({by:?}, 0, 0))"#);
    run(model, &edit).unwrap().findings
}

/// Shows that the case comes to so many kN downward, at this X.
#[track_caller]
fn acts(model: &Model, kilonewtons: f64, x: f64) {
    same_force(total(model, "LC"), down(kilonewtons).at_arm(xyz(x, 0, 0)));
}

#[test]
fn a_load_keeps_its_distance_from_the_end_that_it_is_measured_from() {
    for (at, centre) in [("FromStart(1, 3)", 2.0), ("FromEnd(1, 3)", 7.0)] {
        let mut model = beam(&line_load(at));
        assert!(slide(&mut model, "Z", 3.0).is_empty());
        acts(&model, 20.0, centre);
        let (mut reopened, _) = through(Format::Ron, &model);
        slide(&mut reopened, "Z", -3.0);
        acts(&reopened, 20.0, centre.min(4.0));
    }
}

#[test]
fn a_load_that_is_placed_by_fractions_still_stretches() {
    let mut model = beam(&line_load("Curve(0, 0.5)"));
    slide(&mut model, "Z", 2.0);
    acts(&model, 40.0, 2.0);
}

#[test]
fn lengths_follow_a_reversal_a_split_and_a_merge() {
    let mut model = beam(&line_load("FromStart(1, 3)"));
    let edits = r#"SplitMember(member: "B", at: Distance(2)), ReverseMember(member: "B.2"),
        MergeMembers(members: ["B.2", "B"])"#;
    run(&mut model, edits).unwrap();
    slide(&mut model, "Z", 4.0);
    acts(&model, 20.0, 2.0);
    slide(&mut model, "A", -1.0);
    acts(&model, 20.0, 1.0);
}

#[test]
fn a_member_that_gets_too_short_says_what_load_it_loses() {
    // The load rises from 0 at 1 m to 10 kN/m at 3 m. Its first metre is a triangle of 2.5 kN.
    let mut model = beam(
        r#"Add(CurveLoad(name: "Q", case: "LC", host: "B", at: FromStart(1, 3),
            value: Linear([(0, ()), (1, (force: (0, 0, -1e4)))])))"#,
    );
    let findings = slide(&mut model, "Z", -4.0);
    assert!(
        with_code(&findings, "load-misses")[0]
            .message
            .contains("1.000 m")
    );
    acts(&model, 2.5, 1.0 + 2.0 / 3.0);

    let findings = slide(&mut model, "Z", -1.5);
    assert!(
        with_code(&findings, "load-misses")[0]
            .message
            .contains("Q is deleted")
    );
    assert_eq!(model.store().count::<CurveLoad>(), 0);
}

#[test]
fn point_loads_beyond_a_shortened_member_act_at_its_end() {
    // 10 kN at 1, 2, 3, 4 and 5 m from Z.
    let mut model = beam(
        r#"Add(PointLoad(case: "LC", host: "B", at: FromEnd(1), repeat: (count: 5, every: 1),
            value: (force: (0, 0, -1e4))))"#,
    );
    assert!(slide(&mut model, "A", -2.0).is_empty());
    acts(&model, 50.0, 3.0);
    let findings = slide(&mut model, "A", 4.5);
    assert_eq!(with_code(&findings, "load-misses").len(), 1);
    acts(&model, 50.0, (2.5 + 2.5 + 3.0 + 4.0 + 5.0) / 5.0);
}

#[test]
fn heat_and_haunches_keep_their_lengths() {
    let mut model = beam(
        r#"Add(CurveThermalLoad(name: "T", case: "LC", host: "B", span: FromEnd(0, 2),
            top: 1, bottom: 1, left: 1, right: 1)),
        Add(MaterialProfile(name: "Deep", material: "M",
            profile: (shape: Rectangle(depth: 0.8, width: 0.2)))),
        Set(element: "B", values: (segments: (segments: [
            (until: FromStart(1), sections: ("Deep", "P")),
            (until: FromEnd(1.5), sections: ("P", "P")),
            (until: 1, sections: ("P", "Deep"))]))),
        ReverseMember(member: "B")"#,
    );
    let ends = |model: &Model| -> Vec<f64> {
        let segments = &named::<Segments>(model, "B").value().segments;
        segments.iter().map(|segment| segment.until).collect()
    };
    assert!(slide(&mut model, "Z", 4.0).is_empty());
    close(named::<CurveThermalLoad>(&model, "T").span[1], 0.2);
    close(ends(&model)[0], 0.15);
    close(ends(&model)[1], 0.9);

    // At 2 m there is no room for both haunches.
    let findings = slide(&mut model, "Z", -8.0);
    assert!(
        with_code(&findings, "assumed")[0]
            .message
            .contains("segments")
    );
    close(ends(&model)[0], 0.15);
}

#[test]
fn a_length_that_is_beyond_its_member_is_refused() {
    let finding = refused(&mut beam(""), &line_load("FromStart(1, 7)"));
    assert_eq!(finding.code, "bad-position");
}

#[test]
fn rigid_zones_that_are_lengths_keep_them() {
    let mut model =
        beam(r#"Set(element: "B", values: (rigid_zones: Lengths(start: 0.3, end: 0.6)))"#);
    slide(&mut model, "Z", 4.0);
    let zones = named::<RigidZones>(&model, "B");
    close(zones.start, 0.03);
    close(zones.end, 0.06);
}

#[test]
fn a_patch_that_a_stretch_leaves_partly_off_its_slab_is_reported() {
    let mut model = scripted(
        r#"Add(Vertex(name: "P1", point: (6, 0, 0))), Add(Vertex(name: "P2", point: (6, 4, 0))),
        AddSurfaceMember(outline: [(0, 0, 0), "P1", "P2", (0, 4, 0)], with: (name: "S")),
        Add(SurfaceLoad(case: "LC", host: "S", within: (points: [(3, 1), (5, 1), (5, 3), (3, 3)]),
            value: Uniform((force: (0, 0, -1e3)))))"#,
    );
    let edit = r#"Stretch(element: ["P1", "P2"], by: (-0.75, 0, 0))"#;
    assert!(run(&mut model, edit).unwrap().findings.is_empty());
    let findings = run(&mut model, edit).unwrap().findings;
    assert!(
        with_code(&findings, "load-misses")[0]
            .message
            .starts_with("1.000 m²")
    );
}
