//! Axes, directions, edges and ribs: where things lie and which way they act.

use super::*;
use crate::workbook::column;

#[test]
fn self_weight_acts_against_each_of_the_six_vertical_axes() {
    for (word, up) in [("X", DVec3::X), ("Y", DVec3::Y), ("Z", DVec3::Z)] {
        for (word, up) in [
            (format!("| {word} vertical"), up),
            (format!("| minus {word} vertical"), -up),
        ] {
            let (model, _) = read(
                "",
                &[
                    ("| Z vertical", &word),
                    ("Variable | Others", "Permanent | Self weight"),
                ],
            );
            near(
                total(&model, "LC").force,
                up * -(0.48 + 4.8) * 2500.0 * GRAVITY,
            );
        }
    }
}

#[test]
fn the_top_of_a_section_follows_the_convention_and_the_rotation() {
    for (convention, expected) in [
        ("MinusYZX", -DVec3::Y),
        ("MinusZMinusYX", -DVec3::Z),
        ("YMinusZX", DVec3::Y),
        ("ZMinusYMinusX", DVec3::Z),
    ] {
        let (model, _) = read(
            LINE_LOAD,
            &[
                ("| ZYX", &format!("| {convention}")),
                ("Global | Length", "Local | Length"),
            ],
        );
        near(top(&model), expected);
        near(total(&model, "LC").force, down(15).force);
    }
    near(
        top(&read("", &[("z by vector | 0", "z by vector | 90")]).0),
        -DVec3::Y,
    );
    near(
        top(&read("", &[("z by vector", "y by vector")]).0),
        -DVec3::Y,
    );
}

#[test]
fn edges_count_from_zero_in_hinges_and_from_one_in_supports() {
    let freedoms = "ux | uy | uz | fix | fiy | fiz";
    let held = "Rigid | Rigid | Rigid | Free | Rigid | Rigid";
    let more = format!(
        "#RelConnectsSurfaceEdge\nName | 2D Member | Edge | {freedoms}\nH | S1 | 1 | {held}
        #StructuralEdgeConnection\nName | 2D Member | Edge | {freedoms}\nA | S1 | 1 | {held}"
    );
    let (model, _) = read(&more, &[]);
    let store = model.store();
    let slab = named::<SurfaceMember>(&model, "S1");
    assert_eq!(
        store
            .fixity_at(slab, edge_at(store, xyz(6, 2, 0)))
            .unwrap()
            .rotation[0],
        Fixity::Released
    );
    near(
        DefinedCurve::of(store, named::<CurveSupport>(&model, "A"))
            .unwrap()
            .chain
            .point_at(3.0),
        xyz(3, 0, 0),
    );
}

#[test]
fn moments_and_oblique_forces_are_projected_on_plan() {
    let moment = [
        ("CurveAction", "CurveMoment"),
        ("Trapez | Z", "Uniform | Mx"),
        ("| Length", "| Projection"),
    ];
    near(
        total(&read(LINE_LOAD, &moment).0, "LC").moment,
        xyz(-6e3, 0, 0),
    );
    let oblique = [
        ("Value 1", "Vector 1(X;Y;Z)"),
        ("Trapez | Z | -2", "Uniform | Vector | (3;0;-4)"),
        ("| Length", "| Projection"),
    ];
    let (model, _) = read(LINE_LOAD, &oblique);
    near(
        total(&through(Format::Saf, &model).0, "LC").force,
        xyz(9e3, 0, -12e3),
    );
}

#[test]
fn a_wall_that_is_a_hair_out_of_plumb_faces_the_way_of_a_plumb_one() {
    let load = "#StructuralSurfaceAction\nName | Direction | Value | 2D Member | Load case | \
                Coordinate system\nP | Z | 1 | S1 | LC | Local";
    for lean in ["0.00001", "-0.00001"] {
        let corners = format!("N2 | 0 | 6 | 0\nN3 | {lean} | 6 | 3\nN4 | {lean} | 0 | 3");
        let changes = [
            (
                "N2 | 6 | 0 | 0\n    N3 | 6 | 4 | 0\n    N4 | 0 | 4 | 0",
                &*corners,
            ),
            ("x by vector | 1 | 0", "x by vector | 0 | 1"),
        ];
        within(total(&read(load, &changes).0, "LC").force.x, 18e3, 1e-6);
    }
}

#[test]
fn axes_that_turn_along_a_polyline_are_reported_on_reading_and_kept_on_writing() {
    let findings = read(
        "",
        &[
            (
                "N2 | 6 | 0 | 0",
                "N2 | 6 | 0 | 0\nN5 | 4 | 0 | 3\nN6 | 4 | 4 | 3",
            ),
            ("N1;N2 | Line", "N1;N5;N6 | Line;Line"),
        ],
    )
    .1;
    assert!(
        with_code(&findings, "assumed")[0]
            .message
            .contains("36.9 degrees")
    );
    let portal = scripted(
        r#"AddMember(through: [(0, 0, 0), (0, 0, 3), (6, 0, 3), (6, 0, 0)], with: (section: "P"))"#,
    );
    assert_eq!(
        column(&written(&portal), "StructuralCurveMember", "LCS"),
        ["y by vector"]
    );
    assert!(
        through(Format::Saf, &portal)
            .1
            .iter()
            .all(|finding| finding.elements != ["B1"])
    );
}

#[test]
fn ribs_that_cross_at_a_node_open_and_export_also_when_their_slab_is_cut() {
    let nodes =
        "N4 | 0 | 4 | 0\nA | 3 | 0 | 0\nB | 3 | 4 | 0\nC | 0 | 2 | 0\nD | 6 | 2 | 0\nX | 3 | 2 | 0";
    let ribs = "#StructuralCurveMemberRib
        Name | 2D Member | Cross section | Nodes | Segments | Internal nodes
        R1 | S1 | P | A;B | Line | X
        R2 | S1 | P | C;D | Line | X
    ";
    let (mut model, findings) = read(ribs, &[("N4 | 0 | 4 | 0", nodes)]);
    assert_eq!(
        (findings, named::<Vertex>(&model, "X").edges().count()),
        (vec![], 4)
    );
    run(
        &mut model,
        r#"SplitSurfaceMember(member: "S1", along: [(1, 0, 0), (1, 4, 0)])"#,
    )
    .unwrap();
    assert_eq!(topology(&through(Format::Saf, &model).0), topology(&model));
}

#[test]
fn a_round_slab_that_is_stood_on_its_rim_is_written_upright() {
    let round = (
        "N1;N2;N3;N4 | Line;Line;Line;Line",
        "N1;N2 | Circle and Point",
    );
    let (mut model, _) = read("", &[round]);
    run(
        &mut model,
        "RotateModel(about: (0, 0, 0), axis: (1, 0, 0), angle: 1.5707963267948966)",
    )
    .unwrap();
    let (again, _) = through(Format::Saf, &model);
    close(
        DefinedSurface::of(again.store(), named::<SurfaceMember>(&again, "S1"))
            .unwrap()
            .axes()
            .t()
            .y
            .abs(),
        1,
    );
}

#[test]
fn a_rib_that_becomes_a_member_stays_joined_to_its_slab() {
    let rib = "#StructuralCurveMemberRib
        Name | 2D Member | Cross section | Nodes | Segments | Effective width
        R | S1 | P | A;B | Line | Width
    ";
    for values in ["rib_of: None", "placement: LeftTop"] {
        let (mut model, _) = read(
            rib,
            &[(
                "N4 | 0 | 4 | 0",
                "N4 | 0 | 4 | 0\nA | 3 | 1 | 0\nB | 3 | 3 | 0",
            )],
        );
        run(
            &mut model,
            &format!(r#"Set(element: "R", values: ({values}))"#),
        )
        .unwrap();
        let (again, findings) = through(Format::Saf, &model);
        assert_eq!(again.summary().unwrap().counts.parts, 1);
        assert!(
            with_code(&findings, "lost")
                .iter()
                .any(|finding| finding.message.contains("effective width"))
        );
    }
}
