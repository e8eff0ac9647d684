//! From loose geometry to one conforming model.

use purlin_benches::{Loose, Tower};

use crate::common::*;

const TOWER: Tower = Tower(4, 3, 5);
const SLAB: &str = "AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]),";

/// Connects, and shows that this keeps the members, leaves nothing touching, and has nothing to do
/// a second time.
#[track_caller]
fn connected(mut model: Model) -> Model {
    let before = model.summary().unwrap().counts;
    let changes = connect(&mut model);
    assert_eq!(
        with_code(&changes.findings, "not-joined"),
        [] as [&Finding; 0]
    );
    let after = model.summary().unwrap().counts;
    assert_eq!(
        (before.curve_members, before.surface_members),
        (after.curve_members, after.surface_members)
    );
    let findings = model.check();
    let left = with_code(&findings, "not-connected");
    assert!(
        left.iter()
            .all(|finding| finding.severity == Severity::Info),
        "{left:#?}"
    );
    assert!(
        findings
            .iter()
            .all(|finding| finding.severity < Severity::Error),
        "{findings:#?}"
    );
    assert!(connect(&mut model).is_empty());
    model
}

/// Connects the model of some edits, and shows that it has the expected numbers of Vertices, Edges
/// and Faces, also when it lies skew and far from the origin.
#[track_caller]
fn joins_to(edits: &str, expected: [usize; 3]) -> Model {
    let skew = "RotateModel(axis: (1, 2, 3), angle: 0.7), MoveModel(by: (6e6, 4e6, 100))";
    assert_eq!(
        topology(&connected(scripted(&format!("{edits}, {skew}")))),
        expected,
        "skew, at site coordinates"
    );
    let model = connected(scripted(edits));
    assert_eq!(topology(&model), expected);
    model
}

/// A model of straight members between these ends, which share nothing.
fn lines(ends: &[[DVec3; 2]]) -> Model {
    Loose {
        lines: ends.to_vec(),
        ..Loose::default()
    }
    .model()
    .unwrap()
}

#[test]
fn the_irregular_building_connects_into_one_part() {
    assert_eq!(
        connected(Loose::irregular(4, 2).model().unwrap())
            .summary()
            .unwrap()
            .counts
            .parts,
        1
    );
}

#[test]
fn the_tower_connects_to_its_counts_however_it_lies() {
    let turn = Motion::rotation(DVec3::ZERO, xyz(1, 2, 3), 0.7);
    // Each bit of the variant is one way to be awkward.
    for variant in 0..16 {
        let mut raw = TOWER.raw();
        let mut random = fastrand::Rng::with_seed(variant);
        if variant & 1 != 0 {
            for line in &mut raw.lines {
                let along = (line[1] - line[0]).normalize();
                for end in line {
                    *end += along * 3e-4 * (2.0 * random.f64() - 1.0);
                }
            }
        }
        if variant & 2 != 0 {
            random.shuffle(&mut raw.lines);
            random.shuffle(&mut raw.polygons);
            for line in &mut raw.lines {
                if random.bool() {
                    line.reverse();
                }
            }
        }
        if variant & 4 != 0 {
            raw = raw.map(|point| turn.point(point));
        }
        if variant & 8 != 0 {
            raw = raw.map(|point| point + xyz(6e6, 0, 0));
        }
        let model = connected(raw.model().unwrap());
        assert_eq!(topology(&model), TOWER.expected(), "variant {variant}");
        assert_eq!(model.summary().unwrap().counts.parts, 1);
    }
}

#[test]
fn the_tolerance_is_a_length() {
    let stations = [0.0, 0.05, 0.10, 0.15].map(|x| xyz(x, 0, 0));
    let chain: Vec<[DVec3; 2]> = stations.array_windows().copied().collect();
    assert_eq!(topology(&connected(lines(&chain))), [4, 3, 0]);
}

#[test]
fn crossing_braces_stay_apart_unless_asked() {
    let mut model = lines(&[[xyz(0, 0, 0), xyz(4, 0, 3)], [xyz(4, 0, 0), xyz(0, 0, 3)]]);
    near(
        with_code(&model.check(), "not-connected")[0].at.unwrap(),
        xyz(2, 0, 1.5),
    );
    assert!(connect(&mut model).is_empty());
    run(&mut model, "Connect(join_braces: true)").unwrap();
    assert_eq!(
        (topology(&model), model.store().count::<CurveMember>()),
        ([5, 4, 0], 2)
    );
    for edge in model.store().all::<Edge>() {
        close(edge.curve().unwrap().length(), 2.5);
    }
}

#[test]
fn edges_are_split_at_vertices_shared_where_they_overlap_and_joined_where_they_cross() {
    let beam = "AddMember(through: [(0, 0, 0), (6, 0, 0)]),";
    joins_to(
        &format!("{beam} AddMember(through: [(2, 0, 0), (2, 4, 0)])"),
        [4, 3, 0],
    );
    joins_to(
        &format!("{beam} AddMember(through: [(8, 0, 0), (4, 0, 0)])"),
        [4, 3, 0],
    );
    joins_to(
        &format!(r#"{beam} AddMember(through: [(2, -1, 0), (2, 4, 0)], with: (class: Column))"#),
        [5, 4, 0],
    );
}

#[test]
fn arcs_are_joined_where_they_cross_graze_and_overlap() {
    let arch =
        "AddMember(through: (points: [(-5, 0, 0), (5, 0, 0)], shapes: [Arc(through: (0, 5, 0))])),";
    let crossed = joins_to(
        &format!("{arch} AddMember(through: [(-6, 3, 0), (6, 3, 0)])"),
        [6, 6, 0],
    );
    assert_eq!(
        crossed
            .store()
            .meeting_at(vertex_at(crossed.store(), xyz(4, 3, 0)))
            .len(),
        2
    );
    joins_to(
        &format!("{arch} AddMember(through: [(-6, 5, 0), (6, 5, 0)])"),
        [5, 4, 0],
    );
    let onward =
        "AddMember(through: (points: [(3, 4, 0), (4, -3, 0)], shapes: [Arc(through: (4, 3, 0))]))";
    joins_to(&format!("{arch} {onward}"), [4, 3, 0]);
}

#[test]
fn a_chain_splits_a_face_if_it_closes_or_runs_across_and_is_an_inner_wire_otherwise() {
    joins_to(
        &format!("{SLAB} AddMember(through: [(2, -1, 0), (2, 5, 0)])"),
        [8, 9, 2],
    );
    joins_to(
        &format!("{SLAB} AddMember(through: [(1, 1, 0), (3, 1, 0), (2, 3, 0), (1, 1, 0)])"),
        [7, 7, 2],
    );
    let model = joins_to(
        &format!("{SLAB} AddMember(through: [(2, 0, 0), (2, 3, 0)])"),
        [6, 6, 1],
    );
    assert_eq!(model.store().all::<Face>().next().unwrap().wires.len(), 1);
    let ring = "(points: [(4, 2, 0)], shapes: [Circle(centre: (3, 2, 0), normal: (0, 0, 1))])";
    close(
        joins_to(&format!("{SLAB} AddMember(through: {ring})"), [5, 5, 2])
            .summary()
            .unwrap()
            .surface_area,
        24,
    );
}

#[test]
fn a_column_that_pierces_or_ends_on_a_face_gives_it_an_inner_vertex_but_not_in_an_opening() {
    let column = |x: u32, top: u32| format!("AddMember(through: [({x}, 2, -3), ({x}, 2, {top})])");
    let model = joins_to(
        &format!("{SLAB} {}, {}", column(1, 0), column(4, 3)),
        [9, 7, 1],
    );
    assert_eq!(
        model.store().all::<Face>().next().unwrap().vertices.len(),
        2
    );
    let opening =
        r#"AddOpening(member: "S1", outline: [(3, 1, 0), (5, 1, 0), (5, 3, 0), (3, 3, 0)])"#;
    let model = joins_to(&format!("{SLAB} {opening}, {}", column(4, 3)), [10, 9, 2]);
    assert_eq!(model.summary().unwrap().counts.parts, 2);
}

#[test]
fn faces_share_the_line_where_they_meet_and_the_area_where_they_overlap() {
    let wall = "AddSurfaceMember(outline: [(2, -1, -1), (2, 5, -1), (2, 5, 1), (2, -1, 1)])";
    let model = joins_to(&format!("{SLAB} {wall}"), [10, 11, 3]);
    assert_eq!(
        model
            .store()
            .meeting_at(edge_at(model.store(), xyz(2, 2, 0)))
            .len(),
        2
    );

    let lapped = "AddSurfaceMember(outline: [(4, 2, 0), (4, 6, 0), (8, 6, 0), (8, 2, 0)])";
    let model = joins_to(&format!("{SLAB} {lapped}"), [10, 12, 3]);
    close(model.summary().unwrap().surface_area, 40);
    near(
        DefinedSurface::of(model.store(), named::<SurfaceMember>(&model, "S2"))
            .unwrap()
            .axes()
            .t(),
        -DVec3::Z,
    );
}

#[test]
fn a_gap_of_less_than_a_micrometre_is_reported_too() {
    let mut model = lines(&[
        [xyz(0, 0, 0), xyz(4, 0, 0)],
        [xyz(1, 7e-7, 0), xyz(1, 3, 0)],
    ]);
    let changes = connect(&mut model);
    assert!(
        with_code(&changes.findings, "gap-closed")[0]
            .message
            .contains("0.00070 mm")
    );
}

#[test]
fn welds_do_not_chain_and_no_vertex_moves_further_than_the_tolerance() {
    let feet: Vec<[DVec3; 2]> = (0..6)
        .map(|i| [xyz(0.0008 * f64::from(i), 0, 0), xyz(i - 3, 4 + i, 2)])
        .collect();
    let mut model = lines(&feet);
    let changes = connect(&mut model);
    assert_eq!(topology(&model), [9, 6, 0]);
    assert!(!with_code(&changes.findings, "gap-closed").is_empty());
    for (member, [foot, _]) in model.store().all::<CurveMember>().zip(feet) {
        assert!(
            DefinedCurve::of(model.store(), member)
                .unwrap()
                .chain
                .start()
                .distance(foot)
                <= JOIN
        );
    }
    assert!(connect(&mut model).is_empty());
}

#[test]
fn no_member_collapses() {
    let mut model = lines(&[
        [xyz(0, 0, 0), xyz(0.0005, 0, 0)],
        [xyz(0, 0, 0), xyz(0, 3, 0)],
    ]);
    connect(&mut model);
    assert_eq!(topology(&model), [3, 2, 0]);
    assert_eq!(with_code(&model.check(), "short-edge").len(), 1);
}

#[test]
fn a_selection_exclusions_and_movement_joints_are_honoured() {
    let star: Vec<[DVec3; 2]> = [xyz(4, 0, 0), xyz(0, 4, 0), xyz(-4, 0, 0)]
        .map(|tip| [DVec3::ZERO, tip])
        .into();
    let far = [[xyz(9, 0, 0), xyz(9, 4, 0)], [xyz(9, 0, 0), xyz(12, 0, 0)]];
    let parts = |options: &str| {
        let mut model = lines(&[&star[..], &far].concat());
        run(&mut model, &format!("Connect({options})")).unwrap();
        let parts = model.store().parts().unwrap().into_iter();
        parts
            .map(|part| {
                part.members
                    .iter()
                    .map(|member| model.store().label(*member))
                    .collect()
            })
            .collect::<Vec<String>>()
    };
    assert_eq!(parts(r#"only: "B1""#), ["B1B2B3", "B4", "B5"]);
    assert_eq!(parts(r#"except: "B2""#), ["B1B3", "B2", "B4B5"]);
    assert_eq!(
        parts(r#"keep_apart: [(["B1", "B2"], "B3")]"#),
        ["B1B2", "B3", "B4B5"]
    );
}

#[test]
fn random_sets_on_a_coarse_grid_connect_without_loss() {
    for seed in 0..60 {
        let model = Loose::on_a_coarse_grid(seed, 3, 2 + seed as usize % 9, seed as usize % 6)
            .model()
            .unwrap();
        let before = model.summary().unwrap();
        let after = connected(model).summary().unwrap();
        close(after.curve_length, before.curve_length);
        close(after.surface_area, before.surface_area);
    }
}
