//! RON scripts and selectors.

use crate::common::*;

/// A column C1, a beam B1 and a slab S1 on the storey L1, and a beam B2 on the storey L2.
fn frame() -> Model {
    scripted(
        r#"Add(Storey(name: "L1", elevation: 3)), Add(Storey(name: "L2", elevation: 6)),
        AddMember(through: [(0, 0, 0), (0, 0, 3)], with: (name: "C1", class: Column)),
        AddMember(through: [(0, 0, 3), (6, 0, 3)], with: (name: "B1", class: Beam)),
        AddMember(through: [(0, 0, 6), (6, 0, 6)], with: (name: "B2", class: Beam)),
        AddSurfaceMember(outline: [(0, 0, 3), (6, 0, 3), (6, 4, 3)], with: (class: Slab)),
        AssignStoreys"#,
    )
}

#[test]
fn selectors_pick_by_pattern_kind_class_storey_and_box() {
    let deleted = |select: &str| {
        let mut model = frame();
        run(&mut model, &format!("Delete(element: {select})")).unwrap();
        ["C1", "B1", "B2", "S1"]
            .into_iter()
            .filter(|name| model.store().find::<ElementId>(name).is_err())
            .collect::<String>()
    };
    assert_eq!(deleted(r#""B?""#), "B1B2");
    assert_eq!(deleted(r#"["C1", "S*"]"#), "C1S1");
    assert_eq!(deleted(r#"(kind: "CurveMember")"#), "C1B1B2");
    assert_eq!(deleted(r#"(class: Beam, storey: "L1")"#), "B1");
    assert_eq!(
        deleted(r#"(kind: "CurveMember", within: ((-1, -1, 0), (7, 1, 4)))"#),
        "C1B1"
    );
}

#[test]
fn an_error_gives_its_line_suggests_a_near_name_and_changes_nothing() {
    let faults = [
        (r#"ReverseMember(member: "B22")"#, "not-found", "B2"),
        (
            r#"ReverseMembr(member: "B2")"#,
            "bad-script",
            "ReverseMember",
        ),
        (
            r#"SplitMember(membr: "B2", at: Fraction(0.5))"#,
            "bad-script",
            "member",
        ),
        (
            r#"Set(element: "B2", values: (secton: "P"))"#,
            "bad-script",
            "section",
        ),
        (r#"Delete(element: (class: Colum))"#, "not-found", "Column"),
    ];
    for (edit, code, meant) in faults {
        let finding = refused(
            &mut frame(),
            &format!("MoveModel(by: (1, 0, 0)),\n// A comment.\n{edit}"),
        );
        assert_eq!(
            (finding.code, finding.source.as_ref().unwrap().line),
            (code, Some(3)),
            "{finding}"
        );
        assert!(finding.hint.as_ref().unwrap().contains(meant), "{finding}");
    }
}

#[test]
fn a_rule_that_is_broken_at_the_end_names_the_line_that_broke_it() {
    let edits = "AddSupport(at: (0, 0, 0)),\n\
                 Set(element: \"B2\", values: (orientation: (1, 0, 0))),\n\
                 AssignStoreys";
    let finding = refused(&mut frame(), edits);
    assert_eq!(
        (finding.code, finding.source.unwrap().line),
        ("no-axes", Some(2))
    );
}

#[test]
fn a_selector_that_finds_nothing_is_reported() {
    assert_eq!(
        run(&mut frame(), r#"ReverseMember(member: "X*")"#)
            .unwrap()
            .findings[0]
            .code,
        "nothing-selected"
    );
}

#[test]
fn one_edit_adds_an_element_to_each_that_is_selected() {
    let mut model = frame();
    let load = r#"CurveLoad(case: "LC", host: "$", value: Uniform((force: (0, 0, -1e3))))"#;
    run(
        &mut model,
        &format!("AddEach(of: (class: Beam), element: {load})"),
    )
    .unwrap();
    close(total(&model, "LC").force.z, -12e3);
}

#[test]
fn an_edit_survives_serialisation() {
    let edit = Edit::SplitMember {
        member: "B*".into(),
        at: Position::Fraction(0.25),
    };
    assert_eq!(
        serde_json::from_str::<Edit>(&serde_json::to_string(&edit).unwrap()).unwrap(),
        edit
    );
}

#[test]
fn a_new_shape_takes_the_place_of_the_properties_that_were_stated_for_the_old_one() {
    let mut model = scripted(r#"Set(element: "P", values: (profile: (stated: (area: 0.081))))"#);
    let changes = run(
        &mut model,
        r#"Set(element: "P", values: (profile: (shape: Rectangle(depth: 0.5))))"#,
    )
    .unwrap();
    close(
        named::<MaterialProfile>(&model, "P")
            .profile
            .area()
            .unwrap(),
        0.1,
    );
    assert_eq!(with_code(&changes.findings, "lost").len(), 1);
}

#[test]
fn members_are_selected_by_their_section_and_fixities_have_names() {
    let model = scripted(
        r#"AddMember(through: [(0, 0, 0), (1, 0, 0)]),
        AddMember(through: [(0, 1, 0), (1, 1, 0)], with: (section: "P")),
        Set(element: (refers_to: "P"), values: (releases: [(at: End, fixities: HINGED)]))"#,
    );
    let hinge = |name| {
        Some(
            named::<CurveMember>(&model, name)
                .aspect::<Releases>()?
                .at(ReleaseAt::End)?
                .fixities,
        )
    };
    assert_eq!([hinge("B1"), hinge("B2")], [None, Some(Fixities::HINGED)]);
}

#[test]
fn an_arch_is_cut_wherever_it_passes_an_elevation() {
    // A half circle of radius 2 m is 1 m high at 30° from each end.
    let mut model = scripted(
        "AddMember(through: (points: [(-2, 0, 0), (2, 0, 0)], shapes: [Arc(through: (0, 0, 2))]))",
    );
    run(&mut model, r#"SplitMember(member: "B1", at: Elevation(1))"#).unwrap();
    assert_eq!(model.store().count::<CurveMember>(), 3);
    let first = DefinedCurve::of(model.store(), named::<CurveMember>(&model, "B1"));
    close(first.unwrap().length(), std::f64::consts::FRAC_PI_3);
}

#[test]
fn a_refused_merge_names_what_differs_as_a_file_does() {
    let mut model = scripted(
        r#"Add(Storey(name: "L1", elevation: 0)), AddMember(through: [(0, 0, 0), (1, 0, 0)]),
        AddMember(through: [(1, 0, 0), (2, 0, 0)], with: (storey: "L1"))"#,
    );
    let finding = refused(&mut model, r#"MergeMembers(members: "B*")"#);
    assert!(finding.message.ends_with("they differ in storey"));
}

#[test]
fn members_do_not_merge_if_a_stated_product_of_area_would_change_its_sign() {
    let mut model = scripted(
        r#"Add(MaterialProfile(name: "Z", profile: (stated: (area: 0.01, inertia_s: 2e-4,
            inertia_t: 1e-4, inertia_st: 5e-5)))),
        AddMember(through: [(0, 0, 0), (1, 0, 0)], with: (section: "Z")),
        AddMember(through: [(2, 0, 0), (1, 0, 0)], with: (section: "Z"))"#,
    );
    let finding = refused(&mut model, r#"MergeMembers(members: "B*")"#);
    assert!(finding.message.ends_with("face opposite ways"));
}

#[test]
fn members_that_are_released_differently_at_one_vertex_do_not_merge() {
    let mut model = scripted(
        r#"Add(Vertex(name: "N", point: (2, 0, 0))),
        AddSurfaceMember(outline: [(0, 0, 0), "N", (2, 2, 0), (0, 2, 0)],
            with: (releases: [(at: Vertex("N"), fixities: PINNED)])),
        AddSurfaceMember(outline: ["N", (4, 0, 0), (4, 2, 0), (2, 2, 0)],
            with: (releases: [(at: Vertex("N"), fixities: HINGED)]))"#,
    );
    let finding = refusal(&mut model, |tx| {
        let [first, second] = [tx.find::<SurfaceMember>("S1")?, tx.find("S2")?];
        let parts = Piece::in_a_row(&[(first.entity(), 4.0), (second.entity(), 4.0)]);
        tx.follow_merge(&parts, first)
    });
    assert!(
        finding
            .message
            .ends_with("released differently at one place")
    );
}

#[test]
fn a_script_connects_solids_only_if_it_says_so() {
    // The column stops at the soffit of a beam that is 0.4 m deep.
    for (edit, parts) in [("Connect(solids: false)", 2), ("Connect(solids: true)", 1)] {
        let model = scripted(&format!(
            r#"AddMember(through: [(0, 0, 3), (8, 0, 3)], with: (section: "P")),
            AddMember(through: [(4, 0, 0), (4, 0, 2.8)], with: (section: "P")), {edit}"#
        ));
        assert_eq!(model.store().parts().unwrap().len(), parts);
    }
}
