//! Mechanisms, one-sided supports and members, and what the solver cannot honour.

use super::*;

/// The field that releases both ends of a member alike, by the letters of [`held`].
fn pinned_ends(letters: &str) -> String {
    format!(
        "releases: [(at: Start, fixities: {0}), (at: End, fixities: {0})]",
        held(letters, &[])
    )
}

/// Two columns on pins and a beam, all pinned, held out of their plane, and pushed along X at the
/// top.
fn pinned_portal(push: f64) -> String {
    let members = [
        "(0, 0, 0), (0, 0, 3)",
        "(0, 0, 3), (4, 0, 3)",
        "(4, 0, 0), (4, 0, 3)",
    ]
    .map(|ends| member(ends, &pinned_ends("xxxooo")));
    let supports = [
        support("0, 0, 0", "xxxooo"),
        support("4, 0, 0", "xxxooo"),
        support("0, 0, 3", "oxoooo"),
        support("4, 0, 3", "oxoooo"),
    ];
    [
        members.concat(),
        supports.concat(),
        point_load("B2", 0.0, &format!("force: ({push:e}, 0, 0)")),
    ]
    .concat()
}

/// The two diagonals of the [`pinned_portal`], which hold only in tension.
fn cross_braces() -> String {
    ["(0, 0, 0), (4, 0, 3)", "(4, 0, 0), (0, 0, 3)"]
        .map(|ends| member(ends, "axial: TensionOnly"))
        .concat()
}

#[test]
fn a_sway_mechanism_is_refused_with_its_members_and_its_direction_even_if_nothing_pushes_it() {
    for turn in [
        "",
        "RotateModel(axis: (1, 2, 3), angle: 1), MoveModel(by: (6e6, 0, 0)),",
    ] {
        let finding = unsolved(&[pinned_portal(0.0), turn.into()]);
        assert_eq!(
            (finding.code, finding.severity),
            ("mechanism", Severity::Error)
        );
        assert!(
            ["B1", "B2", "B3"]
                .iter()
                .all(|name| finding.elements.contains(&name.to_string())),
            "{finding}"
        );
        assert!(
            finding.message.contains("along X") || !turn.is_empty(),
            "{finding}"
        );
    }
}

#[test]
fn a_tower_that_nothing_holds_or_that_can_slide_is_a_mechanism() {
    for edit in [
        r#"Delete(element: (kind: "PointSupport"))"#.to_owned(),
        format!(
            r#"Set(element: (kind: "PointSupport"), values: (fixities: {}))"#,
            held("xoxxxx", &[])
        ),
    ] {
        let mut model = purlin_benches::Tower(5, 4, 12).frame().unwrap();
        run(
            &mut model,
            &format!("{edit}, RotateModel(axis: (3, 1, 2), angle: 0.4)"),
        )
        .unwrap();
        assert_eq!(
            model.solve(&SolveOptions::default()).unwrap_err().code(),
            "mechanism"
        );
    }
}

#[test]
fn a_pinned_truss_is_solved_and_its_free_rotations_are_mentioned() {
    for turn in ["", "RotateModel(axis: (1, 2, 3), angle: 1)"] {
        let truss = solved(&[
            pinned_portal(8e3),
            member("(0, 0, 0), (4, 0, 3)", &pinned_ends("xxxooo")),
            turn.into(),
        ]);
        exact(truss.at("B4", 0.5).force.force.x, 10e3);
        exact(truss.at("B3", 0.5).force.force.x, -6e3);
        assert_eq!(
            truss
                .results
                .findings()
                .iter()
                .map(|finding| (finding.code, finding.severity))
                .collect::<Vec<_>>(),
            [("held", Severity::Info); 2]
        );
    }
}

#[test]
fn a_free_spin_is_named_and_is_refused_once_something_turns_it() {
    let beam = [
        member("(0, 0, 0), (5, 0, 0)", ""),
        member("(5, 0, 0), (10, 0, 0)", ""),
        support("0, 0, 0", "xxxooo"),
        support("5, 0, 0", "xxxooo"),
        support("10, 0, 0", "xxxooo"),
    ]
    .concat();
    let held = solved(&[
        beam.clone(),
        uniform("B1", "0, 0, -8e3"),
        uniform("B2", "0, 0, -8e3"),
    ]);
    exact(held.reaction("5, 0, 0").force.z, 1.25 * 8e3 * 5.0);
    let turned = unsolved(&[beam, point_load("B1", 0.5, "moment: (100, 0, 0)")]);
    for (finding, severity) in [
        (&held.results.findings()[0], Severity::Warning),
        (&turned, Severity::Error),
    ] {
        assert_eq!(
            (finding.code, finding.severity, &finding.elements[..2]),
            ("mechanism", severity, &["B1".to_owned(), "B2".into()][..])
        );
        assert!(finding.message.contains("spin"), "{finding}");
    }
}

#[test]
fn a_moment_on_a_joint_where_all_is_pinned_is_a_mechanism() {
    let moment = r#"Add(PointLoad(case: "LC", host: "4, 0, 3", value: (moment: (0, 1e3, 0))))"#;
    let finding = unsolved(&[
        pinned_portal(0.0),
        member("(0, 0, 0), (4, 0, 3)", &pinned_ends("xxxooo")),
        moment.into(),
    ]);
    assert!(
        finding.code == "mechanism"
            && finding.message.contains("under LC")
            && finding.message.contains("about Y"),
        "{finding}"
    );
}

#[test]
fn tension_only_braces_are_solved_for_each_combination_and_not_by_superposition() {
    let back = r#"Add(LoadCase(name: "Back")),
        Add(PointLoad(case: "Back", host: "B2", at: Curve(0), value: (force: (-12e3, 0, 0)))),
        Add(LoadCombination(name: "Both",
            terms: [(of: "LC", factor: 1), (of: "Back", factor: 1)])),"#;
    let frame = solved(&[pinned_portal(8e3), cross_braces(), back.into()]);
    let forces = |frame: &Solved| {
        xyz(
            frame.at("B4", 0.5).force.force.x,
            frame.at("B5", 0.5).force.force.x,
            0,
        )
    };
    near(forces(&frame), xyz(10e3, 0, 0));
    near(forces(&frame.under("Both")), xyz(0, 5e3, 0));
}

#[test]
fn braces_that_both_go_slack_under_gravity_pass_their_weight_to_both_ends() {
    let frame = solved(&[
        pinned_portal(0.0),
        cross_braces(),
        r#"Set(element: "LC", values: (self_weight: (0, 0, -1)))"#.into(),
    ]);
    let weight = 2500.0 * GRAVITY * AREA;
    assert!(frame.at("B4", 0.5).force.force.x.abs() < 1e-6);
    exact(
        frame.at("B1", 0.5).force.force.x,
        -weight * (1.5 + 2.0 + 2.5),
    );
}

#[test]
fn a_brace_that_is_pushed_leaves_a_mechanism() {
    let finding = unsolved(&[
        pinned_portal(-8e3),
        member("(0, 0, 0), (4, 0, 3)", "axial: TensionOnly"),
    ]);
    assert!(
        finding.code == "mechanism" && finding.message.contains("slack"),
        "{finding}"
    );
}

#[test]
fn a_support_that_would_be_pulled_lifts_off() {
    let beam = [
        member("(0, 0, 0), (4, 0, 0), (8, 0, 0)", ""),
        support("0, 0, 0", "xxxxoo"),
        support("4, 0, 0", "oxcooo"),
        support("8, 0, 0", "oxcooo"),
    ];
    let beam = solved(&[
        beam.concat(),
        point_load("B1", 0.25, "force: (0, 0, -10e3)"),
    ]);
    near(
        xyz(
            beam.reaction("4, 0, 0").force.z,
            beam.reaction("8, 0, 0").force.z,
            0,
        ),
        xyz(5e3, 0, 0),
    );
    exact(
        beam.moved(xyz(8, 0, 0)).translation.z,
        4.0 * 10e3 * 16.0 / (16.0 * E * STRONG),
    );
}

#[test]
fn a_stiff_footing_under_an_eccentric_load_bears_on_a_triangle() {
    let bed = r#"AddSurfaceSupport(member: "S1",
            with: (translation: (Spring(1e7), Spring(1e7), CompressionSpring(1e7)))),
        Add(PointLoad(case: "LC", host: "S1", at: Surface((0.5, 1)),
            value: (force: (0, 0, -300e3))))"#;
    let footing = solved(&[
        slab("[(0, 0, 0), (3, 0, 0), (3, 2, 0), (0, 2, 0)]", 2.0, ""),
        bed.into(),
    ]);
    // It bears over three times the distance of the load from the edge.
    within(
        -1e7 * footing.moved(xyz(0, 0, 0)).translation.z,
        2.0 * 300e3 / (1.5 * 2.0),
        0.01,
    );
    within(
        footing.moved(xyz(3, 0, 0)).translation.z,
        -footing.moved(xyz(0, 0, 0)).translation.z,
        0.02,
    );
}

#[test]
fn what_cannot_be_honoured_stops_the_solver_unless_it_is_told_to_go_on() {
    let beam = [
        member("(0, 0, 0), (6, 0, 0)", ""),
        support("0, 0, 0", "xxxxxx"),
        support("6, 0, 0", "xxxxxx"),
        uniform("B1", "0, 0, -10e3"),
    ]
    .concat();
    let nonlinear = format!(
        r#"Set(element: "B1", values: (releases: [(at: End, fixities: {})]))"#,
        held("xxxxnx", &[])
    );
    let no_section = "AddMember(through: [(0, 0, 0), (0, 0, 3)])";
    let only_carried = r#"Add(CarriedRow(name: "Dome", format: "SAF",
        table: "StructuralSurfaceMember", cells: [], role: Structural))"#;
    let no_expansion = r#"Add(CurveThermalLoad(name: "Sun", case: "LC", host: "B1",
        top: 9, bottom: 9, left: 9, right: 9))"#;
    let on_nothing = r#"Add(Vertex(name: "N", point: (9, 9, 9))),
        Add(PointLoad(name: "Lost", case: "LC", host: "N", value: (force: (1, 0, 0))))"#;
    for (edit, culprit) in [
        (&*nonlinear, "B1"),
        (no_section, "B2"),
        (only_carried, "Dome"),
        (no_expansion, "Sun"),
        (on_nothing, "Lost"),
    ] {
        let finding = unsolved(&[beam.clone(), edit.into()]);
        assert_eq!(
            (finding.code, &*finding.elements[0]),
            ("unsupported", culprit)
        );
        let mut options = SolveOptions::default();
        options.ignore_unsupported = true;
        let rest = Solved::with(scripted(&(beam.clone() + edit)), &options);
        assert_eq!(
            with_code(rest.results.findings(), "unsupported")[0].severity,
            Severity::Warning
        );
        exact(rest.reaction("0, 0, 0").force.z, 30e3);
    }
}

#[test]
fn a_case_that_lifts_off_by_itself_has_results_only_in_its_combination() {
    let beam = [
        member("(0, 0, 0), (6, 0, 0)", ""),
        support("0, 0, 0", "xxcxox"),
        support("6, 0, 0", "oxcooo"),
    ]
    .concat();
    let suction = uniform("B1", "0, 0, 1e3");
    let together = r#"Add(LoadCase(name: "G")),
        Add(CurveLoad(case: "G", host: "B1", value: Uniform((force: (0, 0, -10e3))))),
        Add(LoadCombination(name: "C", terms: [(of: "G", factor: 1), (of: "LC", factor: 1.5)]))"#;
    assert_eq!(unsolved(&[beam.clone(), suction.clone()]).code, "mechanism");
    let beam = solved(&[beam, suction, together.into()]);
    assert_eq!(
        (
            beam.results.loadings().len(),
            &*with_code(beam.results.findings(), "mechanism")[0].elements[0]
        ),
        (2, "LC")
    );
    exact(beam.reaction("0, 0, 0").force.z, 30e3);
    exact(beam.under("C").reaction("0, 0, 0").force.z, 8.5e3 * 3.0);
}
