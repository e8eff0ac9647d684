//! SAF, on workbooks that are written here cell by cell from the specification.

use crate::common::*;
use crate::workbook::{column, rewritten, workbook};

/// A level beam B1 of 6 m along X, a rectangle of 400 by 200, and a slab S1 of 6 by 4.
const BASE: &str = "#Model
    SAF Version | 2.2.0
    Global coordinate system | Z vertical
    LCS of cross-section | ZYX
    System of units | Metric
    #StructuralMaterial
    Name | Type | Quality | Unit mass [kg/m3] | E modulus [MPa]
    M | Concrete | C30 | 2500 | 30000
    #StructuralCrossSection
    Name | Material | Cross-section type | Shape | Parameters [mm]
    P | M | Parametric | Rectangle | 400;200
    #StructuralPointConnection
    Name | Coordinate X [m] | Coordinate Y [m] | Coordinate Z [m]
    N1 | 0 | 0 | 0
    N2 | 6 | 0 | 0
    N3 | 6 | 4 | 0
    N4 | 0 | 4 | 0
    #StructuralCurveMember
    Name | Cross section | Nodes | Segments | LCS | LCS Rotation [deg] | Coordinate X [m] | \
                    Coordinate Y [m] | Coordinate Z [m]
    B1 | P | N1;N2 | Line | z by vector | 0 | 0 | 0 | 1
    #StructuralSurfaceMember
    Name | Material | Thickness [mm] | Nodes | Edges | LCS Type | Coordinate X [m] | Coordinate Y \
                    [m] | Coordinate Z [m]
    S1 | M | 200 | N1;N2;N3;N4 | Line;Line;Line;Line | x by vector | 1 | 0 | 0
    #StructuralLoadCase
    Name | Action type | Load type
    LC | Variable | Others
";

const LINE_LOAD: &str = "#StructuralCurveAction
    Name | Force action | Distribution | Direction | Value 1 | Value 2 | Member | Load case | \
                         Coordinate system | Location | Coordinate definition | Origin | Start \
                         point | End point
    Q | On beam | Trapez | Z | -2 | -8 | B1 | LC | Global | Length | Absolute | From start | 0 | 3
";

/// The base and more sheets, with some text replaced.
#[track_caller]
fn read(more: &str, changes: &[(&str, &str)]) -> (Model, Vec<Finding>) {
    let change = |text: String, (from, to): &(&str, &str)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    };
    loaded(workbook(
        &changes.iter().fold(format!("{BASE}{more}"), change),
    ))
    .unwrap()
}

fn written(model: &Model) -> Vec<u8> {
    Format::Saf.write(model.store()).unwrap().0
}

fn top(model: &Model) -> DVec3 {
    DefinedCurve::of(model.store(), named::<CurveMember>(model, "B1"))
        .unwrap()
        .axes_at(0.0)
        .t()
}

#[track_caller]
fn cell_of(findings: &[Finding], code: &str) -> (String, usize, String) {
    let source = with_code(findings, code)[0].source.clone().unwrap();
    (
        source.sheet.unwrap(),
        source.row.unwrap(),
        source.column.unwrap(),
    )
}

#[test]
fn a_clean_workbook_reads_with_no_findings() {
    let (model, findings) = read(LINE_LOAD, &[]);
    assert_eq!(findings, []);
    same_force(total(&model, "LC"), down(15).at_arm(xyz(1.8, 0, 0)));
    same_force(
        total(&read(LINE_LOAD, &[("From start", "From end")]).0, "LC"),
        down(15).at_arm(xyz(4.2, 0, 0)),
    );
}

#[test]
fn an_untidy_workbook_reads_like_a_clean_one() {
    let changes = [
        (
            "#StructuralPointConnection\n",
            "#structural point connection\nThe nodes\n\n",
        ),
        ("Coordinate X [m]", "COORDINATE  x"),
        ("N2 | 6 |", "\nN2 | '6,0 |"),
        ("N3 | 6 | 4", "N3 | '6 | '4.00"),
        ("N1;N2 |", "N1; N2; |"),
        ("z by vector", "Z By Vector"),
        ("Thickness [mm]", "Thickness (cm)"),
        ("M | 200", "M | 20"),
        ("On beam", "ON BEAM"),
    ];
    let (clean, untidy) = (read(LINE_LOAD, &[]).0, read(LINE_LOAD, &changes).0);
    assert_eq!(diff(clean.store(), untidy.store(), 1e-9).unwrap(), []);
}

#[test]
fn a_bad_cell_costs_its_row_is_named_and_is_written_back() {
    let (model, findings) = read(LINE_LOAD, &[("-2 | -8", "1,500 | -8")]);
    assert_eq!(
        cell_of(&findings, "bad-value"),
        ("StructuralCurveAction".into(), 2, "Value 1".into())
    );
    assert_eq!(
        (
            model.store().count::<CurveLoad>(),
            model.store().count::<CurveMember>()
        ),
        (0, 1)
    );
    assert_eq!(
        column(&written(&model), "StructuralCurveAction", "Value 1"),
        ["1,500"]
    );

    let (model, findings) = read("", &[("B1 | P |", "B1 | Missing |")]);
    assert_eq!(cell_of(&findings, "dangling-reference").2, "Cross section");
    close(model.summary().unwrap().curve_length, 6);
}

#[test]
fn words_that_saf_does_not_list_are_reported_and_not_written() {
    let (model, findings) = read(
        "",
        &[("Metric", "Metric units"), ("z by vector", "Standard")],
    );
    assert_eq!(
        cell_of(&findings, "assumed"),
        ("StructuralCurveMember".into(), 2, "LCS".into())
    );
    assert_eq!(
        column(&written(&model), "Model", "System of units"),
        ["Metric"]
    );
    assert_eq!(
        column(&written(&model), "StructuralCurveMember", "LCS"),
        ["z by vector"]
    );
}

#[test]
fn imperial_units_are_feet_inches_and_kips() {
    let units = [
        ("Metric", "Imperial"),
        (" [m]", ""),
        (" [mm]", ""),
        (" [kg/m3]", ""),
        (" [MPa]", ""),
    ];
    let (model, _) = read(LINE_LOAD, &units);
    close(model.summary().unwrap().curve_length, 6.0 * 0.3048);
    within(total(&model, "LC").force.z, -15.0 * 4448.2216, 1e-7);
    close(
        named::<MaterialProfile>(&model, "P")
            .profile
            .area()
            .unwrap(),
        80_000.0 * 0.0254 * 0.0254,
    );
    assert_eq!(
        column(&written(&model), "StructuralCurveAction", "Value 2"),
        ["-8"]
    );
    let pentagon = read(
        "",
        &[&units[..], &[("Rectangle | 400;200", "Polygon | 10;5")]].concat(),
    )
    .0;
    assert_eq!(
        named::<MaterialProfile>(&pentagon, "P")
            .profile
            .shape
            .as_ref()
            .unwrap()
            .contours()[0]
            .len(),
        5
    );
}

#[test]
fn self_weight_acts_against_each_of_the_six_vertical_axes() {
    for (word, up) in [("X", DVec3::X), ("Y", DVec3::Y), ("Z", DVec3::Z)] {
        for (word, up) in [
            (format!("| {word} vertical"), up),
            (format!("| minus {word} vertical"), -up),
        ] {
            let model = read(
                "",
                &[
                    ("| Z vertical", &word),
                    ("Variable | Others", "Permanent | Self weight"),
                ],
            )
            .0;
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
        let model = read(
            LINE_LOAD,
            &[
                ("| ZYX", &format!("| {convention}")),
                ("Global | Length", "Local | Length"),
            ],
        )
        .0;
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
    let model = read(&more, &[]).0;
    let (store, slab) = (model.store(), named::<SurfaceMember>(&model, "S1"));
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
    let model = read(LINE_LOAD, &oblique).0;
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
fn new_cases_go_into_groups_of_their_own_kind() {
    let model = scripted(
        "Add(LoadCase(load_type: WindService)), Add(LoadCase(load_type: WindService)), \
         Add(LoadCase(load_type: SeismicService))",
    );
    assert_eq!(
        column(&written(&model), "StructuralLoadGroup", "Load group type"),
        ["Variable", "Variable", "Seismic"]
    );
    assert_eq!(
        column(&written(&model), "StructuralLoadGroup", "Load type"),
        ["Domestic", "Wind"]
    );
    assert_eq!(
        column(&written(&model), "StructuralLoadGroup", "Relation"),
        ["Standard", "Exclusive", "Exclusive"]
    );
}

#[test]
fn an_old_version_is_kept_until_the_model_outgrows_it() {
    let (mut model, _) = read("", &[("| 2.2.0", "| V1.0.5")]);
    assert_eq!(column(&written(&model), "Model", "SAF Version"), ["V1.0.5"]);
    run(
        &mut model,
        r#"Set(element: "B1", values: (offsets: (start: (0, 0), end: (0, 0.1))))"#,
    )
    .unwrap();
    assert_eq!(column(&written(&model), "Model", "SAF Version"), ["2.2.0"]);
    assert_eq!(column(&written(&model), "Model", "National code").len(), 1);
}

#[test]
fn what_is_not_modelled_is_carried_follows_a_new_name_and_is_reported_when_outdated() {
    let (mut model, findings) = read("#ResultInternalForce1D\nMember | N [kN]\nB1 | 12.5", &[]);
    assert_eq!(with_code(&findings, "not-modelled").len(), 1);
    run(&mut model, r#"Rename(element: "B1", to: "=Girder")"#).unwrap();
    assert_eq!(
        column(
            &written(&through(Format::Ron, &model).0),
            "ResultInternalForce1D",
            "Member"
        ),
        ["=Girder"]
    );
    assert_eq!(
        run(&mut model, "MoveModel(by: (1, 0, 0))")
            .unwrap()
            .findings[0]
            .code,
        "results-outdated"
    );
}

#[test]
fn cells_that_cannot_be_honoured_are_named() {
    let subsoil = "#StructuralSurfaceConnection
        Name | 2D Member | C1x | C1y | C1z Spring | C1z
        G | S1 | 1 | 1 | Nonlinear | 50";
    let (mut model, findings) = read(subsoil, &[]);
    assert_eq!(
        cell_of(&findings, "bad-value"),
        ("StructuralSurfaceConnection".into(), 2, "C1z Spring".into())
    );
    assert_eq!(
        model.solve(&Default::default()).unwrap_err().code(),
        "unsupported"
    );
    let support = "#StructuralPointSupport
        Name | Node | Coordinate system | ux | uy | uz | fix | fiy | fiz
        A | N1 | Local | Rigid | Free | Rigid | Free | Free | Free";
    assert_eq!(
        cell_of(&read(support, &[]).1, "assumed").2,
        "Coordinate system"
    );
    assert_eq!(
        with_code(
            &read("", &[("| Metric", "| Metric | a remark")]).1,
            "not-read"
        )
        .len(),
        1
    );
}

#[test]
fn a_second_varying_member_of_one_name_is_reported_and_written_back() {
    let varying = "#StructuralCurveMemberVarying
        Name | Cross sections 1 | Span 1
        V | P | 1
        V | P | 1";
    let (model, findings) = read(varying, &[]);
    assert_eq!(cell_of(&findings, "bad-value").1, 3);
    assert_eq!(
        column(&written(&model), "StructuralCurveMemberVarying", "Span 1").len(),
        2
    );
}

#[test]
fn a_stray_cell_in_the_last_row_and_column_costs_nothing() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book
        .add_worksheet()
        .set_name("StructuralPointConnection")
        .unwrap();
    sheet
        .write_row(
            0,
            0,
            ["Name", "Coordinate X", "Coordinate Y", "Coordinate Z"],
        )
        .unwrap();
    sheet
        .write_row(1, 0, ["N1", "1", "2", "3"])
        .unwrap()
        .write(1_048_575, 16_383, "stray")
        .unwrap();
    let (model, findings) = loaded(book.save_to_buffer().unwrap()).unwrap();
    near(named::<Vertex>(&model, "N1").point, xyz(1, 2, 3));
    assert_eq!(
        with_code(&findings, "not-read")[0]
            .source
            .as_ref()
            .unwrap()
            .row,
        Some(1_048_576)
    );
}

#[test]
fn the_other_numbers_of_a_workbook_say_what_a_doubtful_mark_is() {
    let (commas, point) = (
        ("| -2 | -8 |", "| -2,0 | -8,0 |"),
        ("N3 | 6 |", "N3 | '6.0 |"),
    );
    let (model, findings) = read(
        LINE_LOAD,
        &[
            commas,
            ("N2 | 6 |", "N2 | 6,000 |"),
            ("| 2500 |", "| '2.500 |"),
        ],
    );
    near(named::<Vertex>(&model, "N2").point, xyz(6, 0, 0));
    assert_eq!(
        cell_of(&findings, "bad-value"),
        ("StructuralMaterial".into(), 2, "Unit mass".into())
    );
    assert_eq!(
        cell_of(
            &read(LINE_LOAD, &[commas, point, ("N2 | 6 |", "N2 | 6,000 |")]).1,
            "bad-value"
        )
        .1,
        3
    );
    // With nothing to tell by, it is a decimal point, and the check finds concrete that light odd.
    assert_eq!(
        with_code(
            &read("", &[("| 2500 |", "| '2.500 |")]).0.check(),
            "implausible-value"
        )
        .len(),
        1
    );
}

#[test]
fn a_merged_cell_counts_for_each_row_and_a_formula_needs_its_value() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book
        .add_worksheet()
        .set_name("StructuralPointConnection")
        .unwrap();
    sheet
        .write_row(
            0,
            0,
            ["Name", "Coordinate X", "Coordinate Y", "Coordinate Z"],
        )
        .unwrap();
    (1..4).for_each(|row| {
        _ = sheet
            .write_row(row, 0, [&format!("N{row}"), &row.to_string(), "0"])
            .unwrap();
    });
    sheet
        .merge_range(1, 3, 2, 3, "3.5", &Default::default())
        .unwrap();
    sheet.write_formula(3, 3, "=1+2").unwrap();
    let (model, findings) = loaded(rewritten(
        &book.save_to_buffer().unwrap(),
        "</f><v>0</v>",
        "</f><v></v>",
    ))
    .unwrap();
    near(named::<Vertex>(&model, "N2").point, xyz(2, 0, 3.5));
    assert_eq!(
        cell_of(&findings, "bad-value"),
        ("StructuralPointConnection".into(), 4, "D".into())
    );
    assert_eq!(model.store().count::<Vertex>(), 2);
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
    let mut model = read("", &[round]).0;
    run(
        &mut model,
        "RotateModel(about: (0, 0, 0), axis: (1, 0, 0), angle: 1.5707963267948966)",
    )
    .unwrap();
    let again = through(Format::Saf, &model).0;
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
fn a_rounded_spacing_may_put_the_last_load_just_past_the_end() {
    let row = "#StructuralPointAction
        Name | Force action | Reference member | Direction | Value [kN] | Load case | Coordinate \
               system | Coordinate definition | Position x | Repeat (n) | Delta x
        F | On beam | B1 | Z | -1 | LC | Global | Relative | 0 | 7 | 0.166666667
    ";
    same_force(total(&read(row, &[]).0, "LC"), down(7).at_arm(xyz(3, 0, 0)));
}

#[test]
fn a_nonlinear_law_is_reported_as_outdated_when_its_support_turns() {
    let support = "#StructuralPointSupport
        Name | Node | ux | uy | uz | fix | fiy | fiz | Stiffness X [MN/m]
        Sn | N1 | Non linear | Rigid | Rigid | Free | Free | Free | 77
    ";
    let turned = run(
        &mut read(support, &[]).0,
        "RotateModel(about: (0, 0, 0), axis: (0, 0, 1), angle: 1.5)",
    )
    .unwrap();
    assert_eq!(
        with_code(&turned.findings, "carried-outdated")[0].elements,
        ["Sn"]
    );
}

#[test]
fn cells_that_are_kept_as_written_follow_a_new_name() {
    let changes = [
        ("N4 | 0 | 4 | 0", "N4 | 0 | 4 | 0\nMid | 3 | 0 | 0"),
        (
            "Name | Cross section | Nodes",
            "Internal nodes | Name | Cross section | Nodes",
        ),
        ("B1 | P | N1;N2", "Mid | B1 | P | N1;N2"),
        ("200 | N1;N2;N3;N4", "thick | N4;N3;N2;N1"),
    ];
    let mut model = read("", &changes).0;
    let edits = r#"Rename(element: "Mid", to: "Centre"), Rename(element: "N3", to: "Far"), Rename(element: "M", to: "C30")"#;
    run(&mut model, edits).unwrap();
    let book = written(&through(Format::Ron, &model).0);
    assert_eq!(
        column(&book, "StructuralCurveMember", "Internal nodes"),
        ["Centre"]
    );
    assert_eq!(
        column(&book, "StructuralSurfaceMember", "Nodes"),
        ["N4;Far;N2;N1"]
    );
    assert_eq!(
        column(&book, "StructuralSurfaceMember", "Material"),
        ["C30"]
    );
}

#[test]
fn a_rib_that_becomes_a_member_stays_joined_to_its_slab() {
    let rib = "#StructuralCurveMemberRib
        Name | 2D Member | Cross section | Nodes | Segments | Effective width
        R | S1 | P | A;B | Line | Width
    ";
    for values in ["rib_of: None", "placement: LeftTop"] {
        let mut model = read(
            rib,
            &[(
                "N4 | 0 | 4 | 0",
                "N4 | 0 | 4 | 0\nA | 3 | 1 | 0\nB | 3 | 3 | 0",
            )],
        )
        .0;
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

#[test]
fn a_row_that_is_only_carried_keeps_its_name_and_its_deletion_is_pointed_out() {
    let mut model = read(
        "#StructuralLoadGroup\nName | Load group type\nLG | Variable\n",
        &[],
    )
    .0;
    assert_eq!(
        refused(&mut model, r#"Rename(element: "LG", to: "New")"#).code,
        "wrong-kind"
    );
    assert_eq!(
        with_code(
            &run(&mut model, r#"Delete(element: "LG")"#)
                .unwrap()
                .findings,
            "carried-outdated"
        )
        .len(),
        1
    );
}

#[test]
fn an_export_says_when_a_section_of_several_materials_names_a_deleted_one() {
    let more = [
        (
            "M | Concrete",
            "Iron | Steel | S235 | 7850 | 210000\nM | Concrete",
        ),
        ("P | M |", "P | M;Iron |"),
    ];
    let mut model = read("", &more).0;
    let outdated = |model: &Model| {
        with_code(
            &Format::Saf.write(model.store()).unwrap().1,
            "carried-outdated",
        )
        .len()
    };
    run(&mut model, r#"Rename(element: "Iron", to: "Steel")"#).unwrap();
    assert_eq!(outdated(&model), 0);
    run(&mut model, r#"Delete(element: "Steel")"#).unwrap();
    assert_eq!(outdated(&model), 1);
}
