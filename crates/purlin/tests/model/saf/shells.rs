//! Curved and warped surfaces, which become facets.

use std::f64::consts::PI;

use super::*;

/// The row of S1 in [`BASE`], from its nodes on.
const SLAB: &str = "N1;N2;N3;N4 | Line;Line;Line;Line | x by vector | 1 | 0 | 0";
const ARCS: &str = "Circular Arc;Line;Circular Arc;Line";
const HELD_FOOT: &str = "#StructuralEdgeConnection
    Name | 2D Member | Edge | ux | uy | uz | fix | fiy | fiz | Coordinate system
    A | W | 1 | Rigid | Rigid | Rigid | Rigid | Rigid | Rigid | Global\n";

fn pressure(on: &str, system: &str) -> String {
    format!(
        "#StructuralSurfaceAction
        Name | Direction | Value | 2D Member | Load case | Coordinate system | Location
        Q | Z | -5 | {on} | LC | {system} | Length\n"
    )
}

/// The name of the node at an angle in degrees about Z, and a height in m.
fn node(degrees: u32, height: u32) -> String {
    format!("P{degrees}_{height}")
}

/// A wall W of a quarter circle, 3 m in radius and height, under the slab S1 that has its arc. B1
/// runs along a straight side of the slab. `points` are more nodes on the wall's cylinder.
fn round_wall(
    more: &str,
    points: &[(u32, u32)],
    changes: &[(&str, &str)],
) -> (Model, Vec<Finding>) {
    let outline = [(0, 0), (45, 0), (90, 0), (90, 3), (45, 3), (0, 3)];
    let mut nodes = "N1 | 0 | 0 | 3".to_owned();
    for &(degrees, height) in outline.iter().chain(&[(30, 3)]).chain(points) {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        nodes += &format!(
            "\n{} | {} | {} | {height}",
            node(degrees, height),
            3.0 * cosine,
            3.0 * sine
        );
    }
    let wall = outline
        .map(|(degrees, height)| node(degrees, height))
        .join(";");
    let surfaces = format!(
        "N1;P0_3;P30_3;P90_3 | Line;Circular Arc;Line | x by vector | 1 | 0 | 0
        W | M | 200 | {wall} | {ARCS} | x by vector | 0 | 0 | 1"
    );
    let base = [
        ("N1 | 0 | 0 | 0", &*nodes),
        ("E modulus [MPa]", "E modulus [MPa] | Poisson coefficient"),
        ("2500 | 30000", "2500 | 30000 | 0.2"),
        ("N2 | 6 | 0 | 0", ""),
        ("N3 | 6 | 4 | 0", ""),
        ("N4 | 0 | 4 | 0", ""),
        ("N1;N2 | Line", "N1;P0_3 | Line"),
        (SLAB, &surfaces),
    ];
    read(more, &[&base, changes].concat())
}

/// The force that all line supports exert on the structure.
fn reaction(model: &mut Model) -> DVec3 {
    let mut options = SolveOptions::default();
    options.mesh_size = Some(1.0);
    let results = model.solve(&options).unwrap();
    let supports = model.store().all::<CurveSupport>();
    supports
        .map(|support| {
            results
                .reaction(support, results.loadings()[0])
                .unwrap()
                .value
                .force
        })
        .sum()
}

fn surfaces_in(book: &[u8]) -> Vec<String> {
    column(book, "StructuralSurfaceMember", "Name")
}

#[test]
fn a_slab_stands_on_a_round_wall_without_a_connect() {
    let (mut model, _) = round_wall(
        &format!("{HELD_FOOT}{}", pressure("S1", "Global")),
        &[],
        &[],
    );
    assert_eq!(model.summary().unwrap().counts.parts, 1);
    within(
        model.summary().unwrap().surface_area,
        2.25 * PI + 4.5 * PI,
        2e-4,
    );
    within(reaction(&mut model).z, 5e3 * 2.25 * PI, 1e-6);
    for code in ["not-connected", "near-miss", "short-edge", "unused-vertex"] {
        assert_eq!(with_code(&model.check(), code), [] as [&Finding; 0]);
    }
}

#[test]
fn a_pressure_on_a_round_wall_comes_to_that_on_its_projection_less_its_window() {
    let window = "#StructuralSurfaceMemberOpening
        Name | 2D Member | Nodes | Edges
        O | W | P30_1;P60_1;P60_2;P30_2 | Line;Line;Line;Line\n";
    let more = format!("{window}{}", pressure("W", "Local"));
    let (model, _) = round_wall(&more, &[(30, 1), (60, 1), (60, 2), (30, 2)], &[]);
    // Seen along X or Y, the wall is 3 m by 3 m, and the window 3 (cos 30° − cos 60°) m by 1 m.
    let seen = 9.0 - 3.0 * (0.75_f64.sqrt() - 0.5);
    let force = total(&model, "LC").force;
    within(force.x, -5e3 * seen, 1e-6);
    within(force.y, -5e3 * seen, 1e-6);
}

#[test]
fn a_rising_load_and_a_hinge_run_along_the_whole_arc() {
    let more = "#StructuralCurveAction
        Name | Force action | Distribution | Direction | Value 1 | Value 2 | 2D Member | Edge | \
            Load case | Coordinate system | Location
        Q | On edge | Trapez | Z | 0 | -2 | W | 3 | LC | Global | Length
        #RelConnectsSurfaceEdge
        Name | 2D Member | Edge | ux | uy | uz | fix | fiy | fiz
        H | W | 2 | Rigid | Rigid | Rigid | Free | Rigid | Rigid\n";
    let (model, _) = round_wall(more, &[], &[]);
    // With φ from Y, q = 4φ/π kN/m and x = 3 sin φ, so ∫ q x ds = 36/π ∫ φ sin φ dφ = 36/π kNm.
    let load = total(&model, "LC");
    within(load.force.z, -1e3 * 1.5 * PI, 2e-4);
    within(load.moment.y, 36e3 / PI, 5e-4);
    let mut facets = model.store().all::<SurfaceMember>().skip(1);
    assert!(facets.all(|facet| {
        facet
            .aspect::<Releases>()
            .is_some_and(|Releases(all)| all.len() == 1)
    }));
    let book = written(&model);
    assert_eq!(column(&book, "StructuralCurveAction", "Value 2"), ["-2"]);
    assert_eq!(column(&book, "RelConnectsSurfaceEdge", "Name"), ["H"]);
}

#[test]
fn an_unedited_wall_goes_back_as_its_row_after_a_save_and_a_connect() {
    let (model, _) = round_wall(&format!("{HELD_FOOT}{}", pressure("W", "Local")), &[], &[]);
    let (mut model, _) = through(Format::Ron, &model);
    // This column stands on the slab, and the case gets another name.
    run(
        &mut model,
        r#"AddMember(through: [(1, 1, 3), (1, 1, 6)], with: (section: "P")), Connect,
        Set(element: "LC", values: (name: "Wind"))"#,
    )
    .unwrap();
    let book = written(&model);
    assert_eq!(surfaces_in(&book), ["S1", "W"]);
    assert_eq!(
        column(&book, "StructuralSurfaceAction", "Load case"),
        ["Wind"]
    );
    assert_eq!(column(&book, "StructuralPointConnection", "Name").len(), 10);
    let (again, _) = loaded(book).unwrap();
    same_sizes_and_loads(&model, &again);
    assert_eq!(topology(&again), topology(&model));
}

#[test]
fn an_edited_wall_goes_back_as_facets_that_bear_the_same() {
    for edit in [
        r#"Set(element: "W.3", values: (class: Wall))"#,
        r#"Delete(element: "Q.3")"#,
        r#"Add(SurfaceLoad(case: "LC", host: "W.2", value: Uniform((force: (0, 0, -1000)))))"#,
    ] {
        let (mut model, _) =
            round_wall(&format!("{HELD_FOOT}{}", pressure("W", "Local")), &[], &[]);
        run(&mut model, edit).unwrap();
        let (book, findings) = Format::Saf.write(model.store()).unwrap();
        assert!(
            with_code(&findings, "converted")
                .iter()
                .any(|finding| finding.elements == ["W.1"])
        );
        assert_eq!(
            surfaces_in(&book).len(),
            model.store().count::<SurfaceMember>()
        );
        let (mut again, _) = loaded(book).unwrap();
        assert_eq!(topology(&again)[1..], topology(&model)[1..]);
        assert!(reaction(&mut again).distance(reaction(&mut model)) < 1e-3);
    }
}

#[test]
fn a_cone_has_its_area() {
    let (model, _) = round_wall(
        "",
        &[],
        &[(
            "P90_3;P45_3;P0_3 | Circular Arc;Line;Circular Arc;Line",
            "N1 | Circular Arc;Line;Line",
        )],
    );
    // A cone has the area π r l, and the slab is a quarter of a disc.
    within(
        model.summary().unwrap().surface_area,
        0.25 * PI * 3.0 * 18_f64.sqrt() + 2.25 * PI,
        2e-4,
    );
}

#[test]
fn a_wall_may_go_right_round_with_a_seam() {
    let ring = "P0_0;P90_0;P180_0;P270_0;P0_0;P0_3;P270_3;P180_3;P90_3;P0_3 | \
        Circular Arc;Circular Arc;Line;Circular Arc;";
    let quarter = "P0_0;P45_0;P90_0;P90_3;P45_3;P0_3 | Circular Arc;Line;";
    let points = [(180, 0), (270, 0), (180, 3), (270, 3)];
    let (model, _) = round_wall(&pressure("W", "Local"), &points, &[(quarter, ring)]);
    within(
        model.summary().unwrap().surface_area,
        18.0 * PI + 2.25 * PI,
        2e-4,
    );
    assert!(total(&model, "LC").force.length() < 1e-3);
}

#[test]
fn a_region_and_an_internal_edge_on_a_round_wall_take_their_loads() {
    let more = "#StructuralSurfaceMemberRegion
        Name | Material | Thickness [mm] | 2D Member | Nodes | Edges
        R | M | 300 | W | P0_0;P15_0;P30_0;P30_1;P15_1;P0_1 | Circular Arc;Line;Circular Arc;Line
        #StructuralCurveEdge
        Name | 2D Member | Nodes | Segments
        E | W | P0_2;P45_2;P90_2 | Circular Arc
        #StructuralSurfaceAction
        Name | Direction | Value | 2D Member Region | Load case | Coordinate system | Location
        P | X | 1 | R | LC | Global | Length
        #StructuralCurveAction
        Name | Force action | Distribution | Direction | Value 1 | Internal edge | Load case | \
            Coordinate system | Location
        Q | On internal edge | Uniform | Z | -1 | E | LC | Global | Length\n";
    let points = [
        (15, 0),
        (30, 0),
        (30, 1),
        (15, 1),
        (0, 1),
        (0, 2),
        (45, 2),
        (90, 2),
    ];
    let (model, _) = round_wall(more, &points, &[]);
    let (again, _) = through(Format::Saf, &model);
    for model in [&model, &again] {
        within(total(model, "LC").force.x, 1e3 * 0.5 * PI, 2e-4);
        within(total(model, "LC").force.z, -1e3 * 1.5 * PI, 2e-4);
    }
    assert_eq!(surfaces_in(&written(&model)), ["S1", "W"]);
}

#[test]
fn a_wall_may_have_a_door_in_its_outline() {
    let door = "P0_0;P15_0;P30_0;P30_2;P45_2;P60_2;P60_0;P75_0;P90_0;P90_3;P45_3;P0_3 | \
        Circular Arc;Line;Circular Arc;Line;";
    let points = [
        (15, 0),
        (30, 0),
        (30, 2),
        (45, 2),
        (60, 2),
        (60, 0),
        (75, 0),
    ];
    let (model, _) = round_wall(
        "",
        &points,
        &[("P0_0;P45_0;P90_0;P90_3;P45_3;P0_3 | ", door)],
    );
    within(model.summary().unwrap().surface_area, 6.75 * PI - PI, 2e-4);
}

#[test]
fn a_slab_with_a_real_warp_keeps_its_corners_and_its_load() {
    let load = pressure("S1", "Global").replace("Length", "Projection");
    let (model, findings) = read(&load, &[("N3 | 6 | 4 | 0", "N3 | 6 | 4 | 0.5")]);
    assert_eq!(with_code(&findings, "repaired")[0].elements, ["S1"]);
    near(named::<Vertex>(&model, "N3").point, xyz(6, 4, 0.5));
    same_force(total(&model, "LC"), down(120).at_arm(xyz(3, 2, 0)));
    // The facets follow the hyperbolic paraboloid z = x y / 48.
    for vertex in model.store().all::<Vertex>() {
        assert!((vertex.point.z - vertex.point.x * vertex.point.y / 48.0).abs() < 1e-9);
    }
    assert_eq!(surfaces_in(&written(&model)), ["S1"]);
}

#[test]
fn a_roof_with_a_ridge_in_one_outline_is_two_facets() {
    let nodes = (
        "N4 | 0 | 4 | 0",
        "N4 | 0 | 4 | 0\nN5 | 6 | 2 | 1.5\nN6 | 0 | 2 | 1.5",
    );
    let (model, _) = read(
        "",
        &[
            nodes,
            ("N1;N2;N3;N4 | Line;", "N1;N2;N5;N3;N4;N6 | Line;Line;Line;"),
        ],
    );
    assert_eq!(model.store().count::<SurfaceMember>(), 2);
    close(model.summary().unwrap().surface_area, 2.0 * 6.0 * 2.5);
}
