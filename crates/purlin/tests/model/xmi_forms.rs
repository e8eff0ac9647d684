//! The less usual forms of XMI's rows: how they are read, and that they mean the same after an
//! edit.

use serde_json::{Value, json};

use crate::common::*;
use crate::xmi::{centroid, read, tables, written};

const SPLIT: &str = r#"SplitMember(member: "B1", at: Distance(2))"#;

/// The beam of `tables`, with a slab of 6 by 4 beside it and with some tables or first rows
/// changed. Under a table's name without "Structural", an object changes cells of the first row,
/// and anything else takes the place of the table.
fn with(changes: Value) -> Value {
    let mut json = tables();
    let nodes = [("3", 6000, 4000), ("4", 0, 4000), ("5", 2000, 0)];
    let nodes = nodes.map(|(name, x, y)| json!({"Name": name, "X": x, "Y": y, "Z": 3500}));
    json["StructuralPointConnection"]
        .as_array_mut()
        .unwrap()
        .extend(nodes);
    json["StructuralSurfaceMember"] = json!([{
        "Name": "S", "Material": "M", "Thickness": 200, "Nodes": "1;2;3;4",
        "LocalAxisX": "1,0,0", "LocalAxisZ": "0,0,1",
    }]);
    for (table, change) in changes.as_object().unwrap() {
        let rows = &mut json[format!("Structural{table}")];
        if let Value::Object(cells) = change {
            for (title, cell) in cells {
                rows[0][title] = cell.clone();
            }
        } else {
            *rows = change.clone();
        }
    }
    json
}

/// A row of 10 kN, kN/m or kN/m² downward in the case LC, except where `cells` says otherwise.
fn load(mut cells: Value) -> Value {
    let usual = json!({
        "LoadCase": "LC", "CoordinateSystem": "Global", "LoadVector": "0,0,-1", "LoadValue": 10,
    });
    let row = cells.as_object_mut().unwrap();
    for (title, cell) in usual.as_object().unwrap() {
        row.entry(title).or_insert(cell.clone());
    }
    cells
}

/// Shows that the file is written back as it was, and that after the edits it has the sizes and
/// loads of the model. Gives the edited model after it has been through XMI.
#[track_caller]
fn edited(json: &Value, edits: &str) -> Model {
    let (mut model, _) = read(json);
    assert_eq!(&written(&through(Format::Ron, &model).0), json);
    run(&mut model, edits).unwrap();
    let (again, _) = through(Format::Xmi, &model);
    same_sizes_and_loads(&model, &again);
    again
}

#[test]
fn no_row_takes_over_a_value_that_was_idle_in_another() {
    let grouped = with(json!({
        "LoadGroup": [{"Name": "G1"}, {"Name": "G2"}],
        "LoadCase": [
            {"Name": "LC", "LoadGroupName": "G1"},
            {"Name": "Live", "LoadGroupName": "G2"},
        ],
        "CurveAction": [
            load(json!({"Member": "B1", "LoadGroup": "G1"})),
            load(json!({"Member": "B1", "LoadGroup": "G2", "LoadCase": "Live", "LoadValue": 3})),
        ],
    }));
    close(total(&edited(&grouped, SPLIT), "Live").force.z, -18e3);

    let at_node = with(json!({"PointAction": [load(json!({"Member": "B1", "Node": "2"}))]}));
    edited(
        &at_node,
        r#"Add(PointLoad(case: "LC", host: "B1", at: Curve(0.25), value: (force: (0, 0, -1e3))))"#,
    );
    edited(&at_node, r#"Rename(element: "2", to: "End")"#);

    let fixed =
        ["ux", "uy", "uz", "fix", "fiy", "fiz"].map(|freedom| (freedom.to_owned(), json!("Fixed")));
    let mut sprung = with(json!({"PointSupport": [Value::from_iter(fixed)]}));
    sprung["StructuralPointSupport"][0]["Node"] = "1".into();
    sprung["StructuralPointSupport"][0]["uzStiffness"] = 5.into();
    let roller =
        "fixities: (translation: (Fixed, Fixed, Released), rotation: (Fixed, Fixed, Fixed))";
    let again = edited(
        &sprung,
        &format!(r#"AddSupport(at: "2", with: (name: "New", {roller}))"#),
    );
    assert_eq!(
        named::<PointSupport>(&again, "New").fixities.translation[2],
        Fixity::Released
    );
}

#[test]
fn every_shape_that_is_read_as_corners_is_written_by_its_name() {
    let shapes = [
        ("Trapezium", "600;400;200"),
        ("T Shape", "600;400;20;12;9"),
        ("T Inverted", "600;400;150;200"),
        ("L Inverted", "600;400;150;200"),
        ("C Shape", "600;400;150;110;200"),
        ("Unequal Angle", "150;90;10;12;6"),
    ];
    for (shape, parameters) in shapes {
        let json = with(json!({"CrossSection": {"Shape": shape, "Parameters": parameters}}));
        let again = edited(
            &json,
            &format!(r#"{SPLIT}, Rename(element: "P", to: "Other")"#),
        );
        near(centroid(&again), centroid(&read(&json).0));
        assert_eq!(
            written(&again)["StructuralCrossSection"][0]["Parameters"],
            parameters
        );
    }
}

#[test]
fn what_follows_from_a_section_or_a_wall_is_worked_out_again() {
    let json = with(json!({
        "CrossSection": {"Area": 8e4, "Ix": 1.0667e9, "rx": 115.5, "Ex": 5.333e6},
        "PointConnection": [
            {"Name": "1", "X": 0, "Y": 0, "Z": 0}, {"Name": "2", "X": 6000, "Y": 0, "Z": 0},
            {"Name": "3", "X": 6000, "Y": 0, "Z": 3000}, {"Name": "4", "X": 0, "Y": 0, "Z": 3000},
        ],
        "SurfaceMember": {"LocalAxisZ": "0,1,0", "Height": 3000},
    }));
    let edits = r#"SplitSurfaceMember(member: "S", along: [(0, 0, 1), (6, 0, 1)]),
        Set(element: "P", values: (profile:
            (shape: Rectangle(depth: 0.6, width: 0.2), stated: (area: 0.12, inertia_s: 0.0036))))"#;
    let json = written(&edited(&json, edits));
    let [section, walls] =
        ["StructuralCrossSection", "StructuralSurfaceMember"].map(|table| &json[table]);
    close(section[0]["rx"].as_f64().unwrap(), 600.0 / 12f64.sqrt());
    close(
        section[0]["Ex"].as_f64().unwrap(),
        200.0 * 600.0 * 600.0 / 6.0,
    );
    close(
        [0, 1]
            .iter()
            .map(|row| walls[row]["Height"].as_f64().unwrap())
            .product(),
        1000 * 2000,
    );
}

#[test]
fn names_that_were_unclear_are_exact_after_an_edit() {
    let pressure = |member| json!([load(json!({"Member": member, "LoadType": "Pressure"}))]);
    let one_name = with(json!({"SurfaceMember": {"Name": "B1"}, "SurfaceAction": pressure("B1")}));
    close(
        total(&edited(&one_name, "MoveModel(by: (1, 0, 0))"), "LC")
            .force
            .z,
        -252e3,
    );

    let panel = with(json!({"SurfaceMember": {"Name": "W - 1"}, "SurfaceAction": pressure("W")}));
    edited(
        &panel,
        r#"AddSurfaceMember(outline: [(0, 0, 9), (1, 0, 9), (0, 1, 9)], with: (name: "W - 2"))"#,
    );

    let loose = with(json!({
        "CrossSection": {"Name": "P;1", "Material": "Concrete"},
        "CurveMember": {"CrossSection": "P;1"},
    }));
    let again = edited(&loose, r#"Add(Material(name: "M2", kind: Concrete))"#);
    assert_eq!(
        named::<CurveMember>(&again, "B1").section,
        Some(named::<MaterialProfile>(&again, "P_1").handle())
    );
    assert_eq!(
        named::<MaterialProfile>(&again, "P_1").material,
        Some(named::<Material>(&again, "M").handle())
    );
}

#[test]
fn a_new_kind_of_value_in_a_column_leaves_the_others_their_unit() {
    let unit = |table, unit| json!([{"Entity": table, "Attribute": "LoadValue", "Unit": unit}]);
    let both = r#"Add(PointLoad(case: "LC", host: "B1",
            at: Curve(0.25), value: (moment: (0, 5e3, 0)))),
        Add(PointLoad(case: "LC", host: "B1", at: Curve(0.25), value: (force: (0, 0, -1e4))))"#;
    for force in ["N", "kip"] {
        edited(
            &with(json!({"Unit": unit("StructuralPointAction", force), "PointAction": []})),
            both,
        );
    }
    let (mut model, _) = read(&with(
        json!({"Unit": unit("StructuralCurveAction", "stone/m")}),
    ));
    run(
        &mut model,
        r#"Add(CurveLoad(case: "LC", host: "B1", value: Uniform((force: (0, 0, -1e3)))))"#,
    )
    .unwrap();
    assert_eq!(
        Format::Xmi.write(model.store()).unwrap_err().code(),
        "cannot-write"
    );
}

#[test]
fn sections_stay_upright_when_an_edit_changes_where_most_local_axes_point() {
    let beam = |name, nodes, z| {
        json!({
            "Name": name, "CrossSection": "P", "Nodes": nodes, "LocalAxisZ": z,
            "SystemLine": "TopMiddle",
        })
    };
    let json = with(json!({"CurveMember": [
        beam("B1", "1;2", "0,0,-1"),
        beam("B2", "2;3", "0,0,-1"),
        beam("B3", "3;4", "0,0,1"),
    ]}));
    near(
        centroid(&edited(
            &json,
            r#"SplitMember(member: "B3", at: Fraction(0.5))"#,
        )),
        xyz(0, 0, 3.3),
    );
}

#[test]
fn a_ring_keeps_its_direction_and_an_arc_goes_round_as_its_cells_say() {
    let ring = json!({"Nodes": "1;2;3;4;1", "Segments": null, "BeginNode": "1", "EndNode": "1"});
    near(
        total(&read(&with(json!({"CurveMember": ring}))).0, "LC").moment,
        xyz(0, 36e3, 0),
    );

    let radius = 18f64.sqrt();
    let pi = std::f64::consts::PI;
    for (cells, length) in [
        (
            json!({
                "Segments": "Circular Arc", "CircularArcCentre": "3000,-3000,3500",
                "Length": 19993,
            }),
            1.5 * pi * radius,
        ),
        (
            json!({
                "Segments": null, "CircularArcCentre": "3000,-3000,3500",
                "CircularArcRadius": 4243,
            }),
            0.5 * pi * radius,
        ),
        (
            json!({
                "Segments": "Circular Arc", "CircularArcCentre": "3000,0,3500",
                "LocalAxisX": "0,1,0",
            }),
            3.0 * pi,
        ),
    ] {
        close(
            edited(&with(json!({"CurveMember": cells})), SPLIT)
                .summary()
                .unwrap()
                .curve_length,
            length,
        );
    }
}

#[test]
fn the_nodes_of_a_load_place_it_or_the_row_is_refused() {
    let line = with(
        json!({"CurveAction": [load(json!({"Member": "B1", "Node": "5;1", "LoadValue": "6;0"}))]}),
    );
    near(total(&edited(&line, SPLIT), "LC").moment, xyz(0, 8e3, 0));
    let patch = with(json!({
        "CurveAction": [],
        "SurfaceAction": [load(json!({"Member": "S", "Node": "1;5;4"}))],
    }));
    close(total(&edited(&patch, SPLIT), "LC").force.z, -40e3);
    for (table, cells) in [
        ("PointAction", json!({"Member": "B1", "Node": "3"})),
        (
            "PointAction",
            json!({"Member": "B1", "Node": "1", "Distance": 3000}),
        ),
        ("CurveAction", json!({"Member": "B1", "LoadValue": ";10"})),
    ] {
        assert_eq!(
            with_code(&read(&with(json!({table: [load(cells)]}))).1, "bad-value").len(),
            1
        );
    }
}

#[test]
fn loads_that_count_in_no_case_are_pointed_out() {
    let json = |case| {
        with(json!({"LoadGroup": [{"Name": "G", "SelfWeightMultiplier": 1}], "LoadCase": case}))
    };
    assert_eq!(
        with_code(&read(&json(json!({}))).0.check(), "unused-group")[0].elements,
        ["G"]
    );
    assert_eq!(
        with_code(
            &read(&json(json!({"LoadGroupName": "G", "Mutiplier": 0}))).1,
            "assumed"
        )[0]
        .elements,
        ["LC"]
    );
}

#[test]
fn an_export_says_when_a_surface_without_thickness_names_a_material_that_is_renamed() {
    let (mut model, _) = read(&with(json!({"SurfaceMember": {"Thickness": 0}})));
    let outdated = |model: &Model| {
        with_code(
            &Format::Xmi.write(model.store()).unwrap().1,
            "carried-outdated",
        )
        .len()
    };
    assert_eq!(outdated(&model), 0);
    run(&mut model, r#"Rename(element: "M", to: "Concrete")"#).unwrap();
    assert_eq!(outdated(&model), 1);
}
