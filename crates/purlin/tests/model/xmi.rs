//! XMI in its three layouts.

use serde_json::{Value, json};

use crate::common::*;

/// A beam B1 of 6 m along X with a hinge at its start, on a storey, under 2 kN/m.
pub(crate) fn tables() -> Value {
    json!({
        "StructuralStorey": [{
            "Name": "L1", "Elevation": 3500, "Mass": 820, "IsGroundStorey": true,
            "ReactionSumZ": 820, "ReactionSumMX": 5,
        }],
        "StructuralMaterial": [
            {"Name": "M", "Type": "Concrete", "UnitWeight": 25.0, "EModulus": 30000.0},
        ],
        "StructuralCrossSection": [{
            "Name": "P", "Material": "M", "Shape": "Rectangular", "Parameters": "400;200",
            "Ix": 0.0,
        }],
        "StructuralPointConnection": [
            {"Name": "1", "X": 0, "Y": 0, "Z": 3500},
            {"Name": "2", "X": 6000, "Y": 0, "Z": 3500},
        ],
        "StructuralCurveMember": [{
            "Name": "B1", "ID": "b-1", "CrossSection": "P", "Storey": "L1", "Type": "Beam",
            "Nodes": "1;2", "Segments": "Line", "SystemLine": "TopMiddle", "LocalAxisZ": "0,0,1",
            "EndFixityStart": "Pinned", "StiffnessModifierIyy": 0.5,
            "StiffnessModifierArea": 0.0, "Colour": "red",
        }],
        "StructuralAreaSupport": null,
        "StructuralLoadCase": [{"Name": "LC", "ActionType": "Imposed"}],
        "StructuralCurveAction": [{
            "Name": "Q", "Member": "B1", "LoadCase": "LC", "LoadType": "Force",
            "CoordinateSystem": "Global",
            "LoadVector": "0,0,1", "LoadValue": "-2;-2", "Distance": "0;6000",
        }],
        "StructuralReinforcement": [{"Name": "R", "Member": "B1", "Quantity": 4}],
    })
}

/// The model in an XMI file, with the findings of reading it.
pub(crate) fn read(json: &Value) -> (Model, Vec<Finding>) {
    loaded(json.to_string()).unwrap()
}

/// The model as an XMI file.
pub(crate) fn written(model: &Model) -> Value {
    serde_json::from_slice(&Format::Xmi.write(model.store()).unwrap().0).unwrap()
}

/// Where the centroid of B1's section is at its start, in global axes.
pub(crate) fn centroid(model: &Model) -> DVec3 {
    let line = DefinedCurve::of(model.store(), named::<CurveMember>(model, "B1")).unwrap();
    let arm = line.eccentricity(0.0, PlacementPoint::Centroid).unwrap();
    line.chain.start() + line.axes_at(0.0).to_global(xyz(0, arm.x, arm.y))
}

#[test]
fn tables_are_in_millimetres_and_kilonewtons_and_come_back_as_they_were() {
    let (model, findings) = read(&tables());
    assert!(
        findings
            .iter()
            .all(|finding| finding.severity == Severity::Info),
        "{findings:#?}"
    );
    same_force(total(&model, "LC"), down(12).at_arm(xyz(3, 0, 3.3)));
    let beam = named::<CurveMember>(&model, "B1");
    let storey = named::<Storey>(&model, "L1");
    assert_eq!(
        beam.aspect::<Releases>()
            .unwrap()
            .at(ReleaseAt::Start)
            .unwrap()
            .fixities,
        Fixities::HINGED
    );
    assert_eq!(
        beam.aspect::<SectionFactors>().unwrap().to_array(),
        [1.0, 1.0, 1.0, 1.0, 0.5, 1.0]
    );
    assert_eq!(
        (storey.elevation, storey.stated_weight, storey.ground),
        (3.5, Some(820e3), true)
    );
    assert_eq!(
        (storey.reaction_force, storey.reaction_moment),
        (Some(xyz(0, 0, 820e3)), Some(xyz(5e3, 0, 0)))
    );
    close(
        Resultants::new(model.store()).storey_weights(&[]).unwrap()[0].computed,
        0.48 * 25e3,
    );
    assert_eq!(written(&through(Format::Ron, &model).0), tables());
}

#[test]
fn the_unit_table_is_honoured_and_an_unknown_unit_is_an_error_at_the_cell() {
    let mut json = tables();
    let unit =
        |entity, attribute, unit| json!({"Entity": entity, "Attribute": attribute, "Unit": unit});
    json["StructuralUnit"] = json!([
        unit("StructuralPointConnection", "X", "cm"),
        unit("StructuralCurveAction", "LoadValue", "N/mm or Nmm/mm"),
        unit("StructuralMaterials", "EModulus", "bar"),
    ]);
    let (model, findings) = read(&json);
    near(named::<Vertex>(&model, "2").point, xyz(60, 0, 35));
    // The distances have no unit of their own, so the load covers all 60 m.
    close(total(&model, "LC").force.z, -120e3);
    let assumed = with_code(&findings, "assumed")
        .into_iter()
        .filter_map(|finding| finding.source.as_ref()?.column.as_deref());
    assert_eq!(
        assumed.collect::<Vec<_>>(),
        ["StoreyElevation", "Distance", "Parameters"]
    );
    assert_eq!(
        with_code(&findings, "bad-value")[0]
            .source
            .as_ref()
            .unwrap()
            .column
            .as_deref(),
        Some("EModulus")
    );
    assert_eq!(named::<Material>(&model, "M").elastic_modulus, None);
    assert_eq!(written(&model), json);
}

#[test]
fn an_edited_row_takes_purlins_form_and_leaves_nothing_stale() {
    let (mut model, _) = read(&tables());
    run(
        &mut model,
        r#"SplitMember(member: "B1", at: Distance(2)), Rename(element: "B1", to: "Left")"#,
    )
    .unwrap();
    let (again, _) = through(Format::Xmi, &model);
    let json = written(&model);
    same_sizes_and_loads(&model, &again);
    assert_eq!(
        ["Left", "B1.2"].map(|name| named::<CurveMember>(&again, name)
            .aspect::<Releases>()
            .is_some()),
        [true, false]
    );
    assert_eq!(
        [0, 1].map(|row| &json["StructuralCurveMember"][row]["Colour"]),
        ["red", "red"]
    );
    assert_eq!(
        [0, 1].map(|row| &json["StructuralCurveMember"][row]["ID"]),
        ["b-1", "B1.2"]
    );
    assert_eq!(json["StructuralReinforcement"][0]["Member"], "Left");
}

#[test]
fn the_top_of_a_beam_is_up_also_where_local_z_points_down() {
    let mut json = tables();
    near(centroid(&read(&json).0), xyz(0, 0, 3.3));
    json["StructuralModel"] = json!([{"AnalyticalTool": "Tekla Structural Designer"}]);
    json["StructuralCurveMember"][0]["LocalAxisZ"] = "0,0,-1".into();
    json["StructuralCurveAction"][0]["CoordinateSystem"] = "Local".into();
    let (mut model, _) = read(&json);
    run(&mut model, r#"SplitMember(member: "B1", at: Distance(2))"#).unwrap();
    for model in [&through(Format::Xmi, &model).0, &model] {
        near(centroid(model), xyz(0, 0, 3.3));
        near(total(model, "LC").force, xyz(0, 0, 12e3));
    }
}

#[test]
fn a_dangling_reference_costs_its_row_and_an_absurd_modulus_is_flagged() {
    let mut json = tables();
    json["StructuralCurveAction"][0]["LoadCase"] = "0 ".into();
    json["StructuralMaterial"][0]["EModulus"] = 6.2484e9.into();
    let (model, findings) = read(&json);
    assert_eq!(
        with_code(&findings, "dangling-reference")[0].elements,
        ["Q"]
    );
    assert_eq!(with_code(&findings, "implausible-value")[0].elements, ["M"]);
    assert_eq!(
        (model.store().count::<CurveLoad>(), written(&model)),
        (0, json)
    );
}

#[test]
fn groups_carry_self_weight_and_combinations_may_come_before_their_parts() {
    let mut json = tables();
    json["StructuralLoadGroup"] = json!([{"Name": "G", "SelfWeightMultiplier": 1}]);
    json["StructuralLoadCase"] =
        json!([{"Name": "LC"}, {"Name": "Dead", "LoadGroupName": "G", "Mutiplier": 1.1}]);
    json["StructuralLoadCombination"] = json!([
        {"Name": "Outer", "LoadCase": "Inner;LC", "LoadFactor": "2;1"},
        {
            "Name": "Inner", "LoadCase": "Dead", "LoadFactor": "1.35",
            "CombinationType": "LinearAddictive",
        },
    ]);
    close(
        total(&read(&json).0, "Outer").force.z,
        -12e3 * (2.0 * 1.35 * 1.1 + 1.0),
    );
}

#[test]
fn an_arc_is_given_by_its_centre_or_by_a_node_on_it() {
    let mut json = tables();
    json["StructuralCurveMember"][0]["Segments"] = "Circular Arc".into();
    json["StructuralCurveMember"][0]["CircularArcCentre"] = "3000,-3000,3500".into();
    json["StructuralCurveAction"] = json!([]);
    let (model, _) = read(&json);
    close(
        model.summary().unwrap().curve_length,
        18f64.sqrt() * std::f64::consts::FRAC_PI_2,
    );
    let (mut moved, _) = through(Format::Ron, &model);
    run(&mut moved, "MoveModel(by: (1, 2, 0))").unwrap();
    same_sizes_and_loads(&model, &through(Format::Xmi, &moved).0);
}

/// A model in the layouts of XMI that are a graph.
struct Graph {
    entities: Vec<Value>,
    /// The relationships between the entities.
    links: Vec<Value>,
}

/// A beam of 6 m, in metres.
fn graph() -> Graph {
    let entity = |kind: &str, id: &str, mut more: Value| {
        more["EntityType"] = kind.into();
        more["ID"] = id.to_lowercase().into();
        more["Name"] = id.into();
        more
    };
    let link = |(kind, source, target): (&str, &str, &str)| {
        entity(
            kind,
            &format!("{source}-{target}"),
            json!({"Source": source, "Target": target}),
        )
    };
    let entities = vec![
        entity("XmiPoint3D", "P1", json!({"X": 0.0, "Y": 0.0, "Z": 0.0})),
        entity("XmiStructuralPointConnection", "N1", json!({})),
        entity(
            "XmiStructuralPointConnection",
            "N2",
            json!({"Point": {"X": 6.0, "Y": 0.0, "Z": 0.0}}),
        ),
        entity(
            "XmiCrossSection",
            "P",
            json!({"Shape": "Rectangular", "Parameters": {"B": 0.2, "H": 0.4}}),
        ),
        entity(
            "XmiStructuralCurveMember",
            "B1",
            json!({"SystemLine": "TopMiddle", "LocalAxisZ": "0,0,1", "EndFixityEnd": "FFFFRR"}),
        ),
        entity("XmiBeam", "Physical", json!({})),
    ];
    let links = [
        ("XmiHasPoint3D", "n1", "p1"),
        ("XmiHasCrossSection", "b1", "p"),
        ("XmiHasStructuralPointConnection", "b1", "n1"),
        ("XmiHasStructuralPointConnection", "b1", "n2"),
        ("XmiHasStructuralCurveMember", "physical", "b1"),
    ];
    Graph {
        entities,
        links: links.map(link).into(),
    }
}

#[test]
fn both_layouts_of_entities_are_read_and_written_back_also_after_edits() {
    let Graph { entities, links } = graph();
    for [nodes, edges] in [["Entities", "Relationships"], ["nodes", "edges"]] {
        let (mut model, findings) = read(&json!({nodes: entities, edges: links}));
        assert!(
            with_code(&findings, "assumed")
                .iter()
                .any(|finding| finding.message.ends_with("are in m"))
        );
        near(centroid(&model), xyz(0, 0, -0.2));
        let back = written(&model);
        for (list, given) in [(nodes, &entities), (edges, &links)] {
            let kept = back[list].as_array().unwrap();
            assert!(kept.len() == given.len() && given.iter().all(|entry| kept.contains(entry)));
        }
        // A stretch so long that the size of the coordinates no longer tells their unit.
        let edits = r#"Stretch(element: "N2", by: (900, 0, 0)),
            SplitMember(member: "B1", at: Distance(2)), AddSupport(at: "N1")"#;
        run(&mut model, edits).unwrap();
        let (again, _) = through(Format::Xmi, &model);
        same_sizes_and_loads(&model, &again);
        assert_eq!(
            (topology(&again), again.store().count::<PointSupport>()),
            ([3, 2, 0], 1)
        );
        assert_eq!(
            named::<CurveMember>(&again, "B1.2")
                .aspect::<Releases>()
                .unwrap()
                .0[0]
                .fixities,
            Fixities::HINGED
        );
        assert!(
            written(&model)[edges]
                .as_array()
                .unwrap()
                .contains(&links[4])
        );
    }
}

#[test]
fn untidy_json_reads_like_clean_json() {
    let clean = tables().to_string();
    let changes = [
        ("\"X\":6000", "\"x\":\"6000,0\""),
        ("\"Name\":\"2\"", "\"NAME\":2"),
        ("TopMiddle", "top middle"),
        ("\"1;2\"", "[1,\" 2\"]"),
    ];
    let untidy = changes.iter().fold(
        clean.replace("StructuralCurveMember", "structuralCurveMembers"),
        |text, (from, to)| text.replace(from, to),
    );
    let utf16: Vec<u8> = format!("\u{feff}{untidy}")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let (clean, _) = loaded(clean).unwrap();
    let (untidy, _) = loaded(utf16).unwrap();
    assert_eq!(diff(clean.store(), untidy.store(), 1e-9).unwrap(), []);
    assert_eq!(loaded("{\"a\": 1}").err().unwrap().code(), "bad-file");
}

#[test]
fn a_shape_that_xmi_lacks_keeps_its_place_and_one_that_it_has_is_not_converted() {
    let hung = |shape: &str| {
        scripted(&format!(
            r#"Set(element: "P", values: (profile: (shape: {shape}))),
            AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (section: "P", placement: MiddleTop))"#
        ))
    };
    let triangle = hung("Polygons([[(at: (-0.2, 0)), (at: (0.2, 0)), (at: (0, 0.6))]])");
    near(
        centroid(&through(Format::Xmi, &triangle).0),
        xyz(0, 0, -0.4),
    );
    let (_, findings) = through(
        Format::Xmi,
        &hung("Tee(depth: 0.6, width: 0.8, flange: 0.15, web: 0.25)"),
    );
    assert_eq!(with_code(&findings, "converted"), [] as [&Finding; 0]);
}

#[test]
fn a_load_on_plan_is_refused_unless_z_is_vertical() {
    let mut json = tables();
    json["StructuralPointAction"] = json!([{
        "Name": "F", "Storey": "L1", "LoadCase": "LC", "LoadType": "Force",
        "CoordinateSystem": "Global",
        "LoadVector": "0,0,1", "LoadValue": -2, "CoordinateX": 1000, "CoordinateY": 0,
    }]);
    assert_eq!(read(&json).0.store().count::<FreeLoad>(), 1);
    json["StructuralModel"] = json!([{"Name": "M", "GlobalCoordinateSystem": "0,1,0"}]);
    let (model, findings) = read(&json);
    assert_eq!(
        (
            model.store().count::<FreeLoad>(),
            with_code(&findings, "bad-value").len()
        ),
        (0, 1)
    );
}

/// [`tables`] with a surface S1 through more nodes, numbered from 3 and given in mm.
fn with_surface(points: &[[f64; 3]], nodes: &str, edges: &str, local_z: &str) -> Value {
    let mut json = tables();
    let listed = json["StructuralPointConnection"].as_array_mut().unwrap();
    for (number, [x, y, z]) in (3..).zip(points) {
        listed.push(json!({"Name": format!("{number}"), "X": x, "Y": y, "Z": z}));
    }
    json["StructuralSurfaceMember"] = json!([{
        "Name": "S1", "Material": "M", "Thickness": 200, "Storey": "L1", "Nodes": nodes,
        "Edges": edges, "LocalAxisX": "1,0,1", "LocalAxisZ": local_z,
    }]);
    json
}

#[test]
fn an_outline_that_is_warped_and_overruns_is_repaired_and_written_so() {
    let points = [
        [6000.0, 4000.0, 3506.0],
        [0.0, 4000.0, 3500.0],
        [0.3, -0.4, 3500.0],
    ];
    let mut json = with_surface(&points, "1;2;3;4;5", "Line;Line;Line;Line;Line", "0,0,1");
    json["StructuralPointAction"] = json!([{
        "Name": "F", "Node": "5", "LoadCase": "LC", "CoordinateSystem": "Global",
        "LoadVector": "0,0,1", "LoadValue": -1,
    }]);
    let (model, findings) = read(&json);
    let moves: Vec<f64> = with_code(&findings, "repaired")
        .iter()
        .filter_map(|finding| finding.distance)
        .collect();
    close(moves[0], 0.006);
    close(moves[1], 0.0005);
    close(model.summary().unwrap().surface_area, 24);
    assert_eq!(
        named::<PointLoad>(&model, "F").host.entity(),
        named::<Vertex>(&model, "1").entity()
    );
    let (again, findings) = read(&written(&model));
    assert_eq!(with_code(&findings, "repaired"), [] as [&Finding; 0]);
    same_sizes_and_loads(&model, &again);
}

/// A wall S1 of a quarter circle, 6 m in radius and 3 m high, on a hinged foot. It holds back water
/// to its head, which bears 2 kN/m.
fn round_wall() -> Value {
    let middle = 6000.0 * 0.5_f64.sqrt();
    let points = [
        [6000.0, 0.0, 500.0],
        [middle, middle, 500.0],
        [0.0, 6000.0, 500.0],
        [0.0, 6000.0, 3500.0],
        [middle, middle, 3500.0],
    ];
    let mut json = with_surface(
        &points,
        "3;4;5;6;7;2",
        "Circular Arc;Line;Circular Arc;Line",
        "1,1,0",
    );
    json["StructuralLineSupport"] = json!([{
        "Name": "A", "Line": "S1", "Ux": "Fixed", "Uy": "Fixed", "Uz": "Fixed",
        "Fix": "Fixed", "Fiy": "Free", "Fiz": "Fixed",
    }]);
    json["StructuralCurveAction"] = json!([{
        "Name": "Q", "Member": "S1", "Node": "2;6", "LoadCase": "LC", "CoordinateSystem": "Global",
        "LoadVector": "0,0,1", "LoadValue": "-2",
    }]);
    json["StructuralSurfaceAction"] = json!([{
        "Name": "Water", "Member": "S1", "LoadCase": "LC", "CoordinateSystem": "Local",
        "LoadVector": "0,0,1", "LoadValueBottom": 30, "LoadValueTop": 0,
    }]);
    json
}

#[test]
fn a_round_wall_takes_its_loads_and_its_support_and_goes_back_as_it_was() {
    let json = round_wall();
    let (mut model, findings) = read(&json);
    assert!(
        findings
            .iter()
            .all(|finding| finding.severity != Severity::Error),
        "{findings:#?}"
    );
    // Water 3 m deep pushes with 45 kN on each of the 6 m that are seen along X or Y.
    let force = total(&model, "LC").force;
    within(force.x, 270e3, 1e-6);
    within(force.z, -2e3 * 3.0 * std::f64::consts::PI, 1e-3);
    let support = named::<CurveSupport>(&model, "A");
    assert_eq!(
        support.fixities.rotation,
        [Fixity::Released, Fixity::Fixed, Fixity::Fixed]
    );
    assert!(
        model
            .store()
            .all::<SurfaceMember>()
            .all(|facet| facet.aspect::<OnStorey>().is_some())
    );
    let (bytes, findings) = Format::Xmi
        .write(through(Format::Ron, &model).0.store())
        .unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&bytes).unwrap(), json);
    assert_eq!(findings, []);

    run(&mut model, r#"Delete(element: "Water.2")"#).unwrap();
    let (again, findings) = through(Format::Xmi, &model);
    assert!(
        with_code(&findings, "converted")
            .iter()
            .any(|finding| finding.elements == ["S1.1"])
    );
    assert!(
        total(&again, "LC")
            .force
            .distance(total(&model, "LC").force)
            < 1.0
    );
}

#[test]
fn a_distance_stays_a_length_unless_the_load_covers_its_member() {
    for (distances, measure) in [
        ("0;6000", Measure::Fraction),
        ("1000;3000", Measure::FromStart),
    ] {
        let mut json = tables();
        json["StructuralCurveAction"][0]["Distance"] = distances.into();
        assert_eq!(named::<CurveLoad>(&read(&json).0, "Q").measure, measure);
    }
}

#[test]
fn a_reversed_local_x_is_a_warning_only_where_the_sense_matters() {
    let warned = |hinge: &str, distances: &str| {
        let mut json = tables();
        json["StructuralCurveMember"][0]["LocalAxisX"] = "-1,0,0".into();
        json["StructuralCurveMember"][0]["EndFixityStart"] = hinge.into();
        json["StructuralCurveAction"][0]["Distance"] = distances.into();
        let warnings = read(&json)
            .1
            .into_iter()
            .filter(|finding| finding.severity != Severity::Info);
        warnings
            .flat_map(|finding| finding.elements)
            .collect::<Vec<_>>()
    };
    assert_eq!(warned("Fixed", "0;6000"), [] as [&str; 0]);
    assert_eq!(warned("Pinned", "0;6000"), ["B1"]);
    assert_eq!(warned("Fixed", "0;2000"), ["Q"]);
}
