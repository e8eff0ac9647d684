//! Outlines and lines that an import mends.

use super::*;

/// N5 is 0.5 mm from N1, N6 is 2 m beyond N3, and N7 is inside the slab.
const MORE_NODES: (&str, &str) = (
    "N4 | 0 | 4 | 0",
    "N4 | 0 | 4 | 0\nN5 | 0.0003 | -0.0004 | 0\nN6 | 6 | 6 | 0\nN7 | 3 | 2 | 0",
);
const OUTLINE: &str = "N1;N2;N3;N4 | Line;Line;Line;Line";

/// A sheet with 1 kN/m down along one side of S1.
fn edge_load(edge: usize) -> String {
    format!(
        "#StructuralCurveAction
        Name | Force action | Distribution | Direction | Value 1 | 2D Member | Edge | Load case | \
            Coordinate system | Location | Coordinate definition | Start point | End point
        Q | On edge | Uniform | Z | -1 | S1 | {edge} | LC | Global | Length | Relative | 0 | 1\n"
    )
}

fn with_outline(nodes: &str, more: &str) -> (Model, Vec<Finding>) {
    let lines = vec!["Line"; nodes.split(';').count()].join(";");
    read(
        more,
        &[MORE_NODES, (OUTLINE, &format!("{nodes} | {lines}"))],
    )
}

#[test]
fn a_number_means_the_same_edge_after_each_repair_and_after_a_round_trip() {
    // Each outline, with the number of its side from N3 to N4.
    for (nodes, edge) in [
        ("N1;N2;N2;N3;N4", 4),
        ("N1;N2;N3;N4;N1", 3),
        ("N1;N5;N2;N3;N4", 4),
        ("N1;N2;N3;N4;N5", 3),
        ("N1;N2;N6;N3;N4", 4),
        ("N1;N2;N7;N2;N3;N4", 5),
    ] {
        let (model, findings) = with_outline(nodes, &edge_load(edge));
        assert_eq!(
            cell_of(&findings, "repaired"),
            Place::new("StructuralSurfaceMember", 2, "Nodes")
        );
        for model in [&model, &through(Format::Saf, &model).0] {
            close(model.summary().unwrap().surface_area, 24);
            same_force(total(model, "LC"), down(6).at_arm(xyz(3, 4, 0)));
        }
    }
}

#[test]
fn a_load_on_an_edge_of_no_length_is_left_out_with_a_finding() {
    let (model, findings) = with_outline("N1;N2;N2;N3;N4", &edge_load(2));
    assert_eq!(with_code(&findings, "repaired")[1].elements, ["Q"]);
    assert!(model.store().find::<CarriedRow>("Q").is_err());
}

#[test]
fn what_names_a_welded_node_stays_connected() {
    let support = "#StructuralPointSupport
        Name | Node | ux | uy | uz | fix | fiy | fiz
        A | N5 | Rigid | Rigid | Rigid | Rigid | Rigid | Rigid\n";
    let (model, findings) = with_outline("N1;N2;N3;N4;N5", support);
    close(with_code(&findings, "repaired")[0].distance.unwrap(), 5e-4);
    assert_eq!(
        named::<PointSupport>(&model, "A").vertex,
        named::<Vertex>(&model, "N1").handle()
    );
}

#[test]
fn the_tip_of_a_spike_into_a_slab_is_joined_to_it() {
    let (model, _) = with_outline("N1;N2;N7;N2;N3;N4", "");
    for model in [&model, &through(Format::Saf, &model).0] {
        assert_eq!(named::<Vertex>(model, "N7").faces().len(), 1);
    }
}

#[test]
fn members_openings_and_free_loads_are_mended_too() {
    let more = "#StructuralSurfaceMemberOpening
        Name | 2D Member | Nodes | Edges
        O | S1 | N2;N7;N7;N3 | Line;Line;Line;Line
        #StructuralSurfaceActionFree
        Name | Direction | Distribution | q | Load case | Coordinate X | Coordinate Y | \
            Coordinate Z | Edges | Coordinate system | Location | Validity
        F | Z | Uniform | -1 | LC | 0;0;1;1;1;0 | 0;0;0;3;2;2 | 0;0;0;0;0;0 | \
            Line;Line;Line;Line;Line;Line | Global | Length | Z zero\n";
    let (model, findings) = read(
        more,
        &[MORE_NODES, ("N1;N2 | Line", "N1;N1;N2 | Line;Line")],
    );
    let mended: Vec<&str> = with_code(&findings, "repaired")
        .iter()
        .map(|finding| &*finding.elements[0])
        .collect();
    assert_eq!(mended, ["B1", "O", "F", "F"]);
    let summary = model.summary().unwrap();
    close(summary.curve_length, 6);
    close(summary.surface_area, 18);
    near(total(&model, "LC").force, down(2).force);
}

#[test]
fn a_high_corner_comes_down_with_the_beam_and_the_opening_that_the_file_has_there() {
    let opening = "#StructuralSurfaceMemberOpening
        Name | 2D Member | Nodes | Edges
        O | S1 | N5;N6;N7 | Line;Line;Line\n";
    let nodes = "N3 | 6 | 4 | 0.006\nN5 | 4 | 3 | 0.003\nN6 | 5 | 3 | 0.00375\nN7 | 5 | 2 | 0.0025";
    let (model, findings) = read(
        opening,
        &[("N3 | 6 | 4 | 0", nodes), ("N1;N2 | Line", "N2;N3 | Line")],
    );
    close(with_code(&findings, "repaired")[0].distance.unwrap(), 0.006);
    assert!(
        model
            .store()
            .all::<Vertex>()
            .all(|vertex| vertex.point.z == 0.0)
    );
    let summary = model.summary().unwrap();
    close(summary.surface_area, 23.5);
    assert_eq!(
        (summary.counts.surface_members, summary.counts.parts),
        (1, 1)
    );
}

#[test]
fn an_opening_that_is_millimetres_off_a_flat_slab_comes_into_it() {
    let opening = "#StructuralSurfaceMemberOpening
        Name | 2D Member | Nodes | Edges
        O | S1 | N5;N6;N7 | Line;Line;Line\n";
    let nodes = "N4 | 0 | 4 | 0\nN5 | 4 | 3 | 0\nN6 | 5 | 3 | 0.005\nN7 | 5 | 2 | 0";
    let (model, findings) = read(opening, &[("N4 | 0 | 4 | 0", nodes)]);
    assert_eq!(with_code(&findings, "repaired")[0].elements, ["O"]);
    close(model.summary().unwrap().surface_area, 23.5);
}

#[test]
fn absolute_places_keep_their_distance_from_their_origin() {
    for (origin, measure) in [
        ("From start", Measure::FromStart),
        ("From end", Measure::FromEnd),
    ] {
        let (model, _) = read(LINE_LOAD, &[("From start", origin)]);
        assert_eq!(named::<CurveLoad>(&model, "Q").measure, measure);
    }
    // A load that no workbook has given a form is written by its measure.
    let model = scripted(
        r#"AddMember(through: [(0, 0, 0), (8, 0, 0)], with: (section: "P")),
        Add(PointLoad(name: "F", case: "LC", host: "B1", at: Curve(0.75), measure: FromEnd,
            value: (force: (0, 0, -1000))))"#,
    );
    let places = column(&written(&model), "StructuralPointAction", "Position x");
    assert_eq!(places, ["2"]);
    let (again, _) = through(Format::Saf, &model);
    assert_eq!(named::<PointLoad>(&again, "F").measure, Measure::FromEnd);
}
