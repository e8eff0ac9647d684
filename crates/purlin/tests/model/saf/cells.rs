//! Untidy, doubtful and bad cells, and their units.

use super::*;
use crate::workbook::{column, rewritten};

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
    let (clean, _) = read(LINE_LOAD, &[]);
    let (untidy, _) = read(LINE_LOAD, &changes);
    assert_eq!(diff(clean.store(), untidy.store(), 1e-9).unwrap(), []);
}

#[test]
fn a_bad_cell_costs_its_row_is_named_and_is_written_back() {
    let (model, findings) = read(LINE_LOAD, &[("-2 | -8", "1,500 | -8")]);
    assert_eq!(
        cell_of(&findings, "bad-value"),
        Place::new("StructuralCurveAction", 2, "Value 1")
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
    assert_eq!(
        cell_of(&findings, "dangling-reference").column,
        "Cross section"
    );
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
        Place::new("StructuralCurveMember", 2, "LCS")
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
fn cells_that_cannot_be_honoured_are_named() {
    let subsoil = "#StructuralSurfaceConnection
        Name | 2D Member | C1x | C1y | C1z Spring | C1z
        G | S1 | 1 | 1 | Nonlinear | 50";
    let (mut model, findings) = read(subsoil, &[]);
    assert_eq!(
        cell_of(&findings, "bad-value"),
        Place::new("StructuralSurfaceConnection", 2, "C1z Spring")
    );
    assert_eq!(
        model.solve(&Default::default()).unwrap_err().code(),
        "unsupported"
    );
    let support = "#StructuralPointSupport
        Name | Node | Coordinate system | ux | uy | uz | fix | fiy | fiz
        A | N1 | Local | Rigid | Free | Rigid | Free | Free | Free";
    assert_eq!(
        cell_of(&read(support, &[]).1, "assumed").column,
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
    let commas = ("| -2 | -8 |", "| -2,0 | -8,0 |");
    let point = ("N3 | 6 |", "N3 | '6.0 |");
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
        Place::new("StructuralMaterial", 2, "Unit mass")
    );
    let (_, findings) = read(LINE_LOAD, &[commas, point, ("N2 | 6 |", "N2 | 6,000 |")]);
    assert_eq!(cell_of(&findings, "bad-value").row, 3);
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
    for row in 1..4 {
        sheet
            .write_row(row, 0, [&format!("N{row}"), &row.to_string(), "0"])
            .unwrap();
    }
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
        Place::new("StructuralPointConnection", 4, "D")
    );
    assert_eq!(model.store().count::<Vertex>(), 2);
}

#[test]
fn a_rounded_spacing_may_put_the_last_load_just_past_the_end() {
    let row = "#StructuralPointAction
        Name | Force action | Reference member | Direction | Value [kN] | Load case | \
            Coordinate system | Coordinate definition | Position x | Repeat (n) | Delta x
        F | On beam | B1 | Z | -1 | LC | Global | Relative | 0 | 7 | 0.166666667
    ";
    same_force(total(&read(row, &[]).0, "LC"), down(7).at_arm(xyz(3, 0, 0)));
}
