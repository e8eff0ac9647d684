//! What an export adds, and how what is only carried follows edits.

use super::*;
use crate::workbook::column;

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
fn a_second_varying_member_of_one_name_is_reported_and_written_back() {
    let varying = "#StructuralCurveMemberVarying
        Name | Cross sections 1 | Span 1
        V | P | 1
        V | P | 1";
    let (model, findings) = read(varying, &[]);
    assert_eq!(cell_of(&findings, "bad-value").row, 3);
    assert_eq!(
        column(&written(&model), "StructuralCurveMemberVarying", "Span 1").len(),
        2
    );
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
    let (mut model, _) = read("", &changes);
    let edits = r#"Rename(element: "Mid", to: "Centre"), Rename(element: "N3", to: "Far"),
        Rename(element: "M", to: "C30")"#;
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
fn a_row_that_is_only_carried_keeps_its_name_and_its_deletion_is_pointed_out() {
    let (mut model, _) = read(
        "#StructuralLoadGroup\nName | Load group type\nLG | Variable\n",
        &[],
    );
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
    let (mut model, _) = read("", &more);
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
