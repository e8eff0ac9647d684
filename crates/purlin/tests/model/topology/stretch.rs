//! A stretch keeps straight what was straight, and says what it cannot.

use crate::common::*;

/// A girder "G" along X at the height of 3 m, from "A" at 0 to "Z" at 8.
const GIRDER: &str = r#"Add(Vertex(name: "A", point: (0, 0, 3))),
    Add(Vertex(name: "Z", point: (8, 0, 3))), AddMember(through: ["A", "Z"], with: (name: "G")),"#;

/// The edit that adds a named member through some points.
fn member(name: &str, through: &str) -> String {
    format!(r#"AddMember(through: [{through}], with: (name: "{name}")),"#)
}

fn connected(edits: &[&str]) -> Model {
    scripted(&format!("{} Connect()", edits.concat()))
}

/// Stretches an element, and gives the `distorted` warnings.
fn stretch(model: &mut Model, element: &str, by: &str) -> Vec<Finding> {
    let edit = format!(r#"Stretch(element: {element}, by: ({by}))"#);
    let mut findings = run(model, &edit).unwrap().findings;
    findings.retain(|finding| finding.code == "distorted");
    findings
}

/// The first element of each finding, with its amount in millimetres.
fn amounts(findings: &[Finding]) -> Vec<(&str, i32)> {
    let millimetres = |finding: &Finding| (finding.distance.unwrap() * 1e3).round() as i32;
    (findings.iter())
        .map(|finding| (&*finding.elements[0], millimetres(finding)))
        .collect()
}

/// Shows that a member runs through these points, and no others.
#[track_caller]
fn runs_through(model: &Model, member: &str, expected: &[DVec3]) {
    let wire = model.store().get(named::<CurveMember>(model, member).wire);
    let vertices = wire.unwrap().path().vertices().unwrap();
    assert_eq!(vertices.len(), expected.len());
    for (vertex, point) in vertices.into_iter().zip(expected) {
        near(model.store().get(vertex).unwrap().point, *point);
    }
}

#[test]
fn inner_joints_carry_on_what_ends_at_them() {
    let mut model = connected(&[
        GIRDER,
        &member("Joist", "(4, 0, 3), (4, 4, 3)"),
        &member("Trimmer", "(4, 1, 3), (6, 1, 3)"),
        &member("Post", "(2, 0, 0), (2, 0, 3)"),
    ]);
    let findings = stretch(&mut model, "\"Z\"", "0, 0, 0.4");
    assert_eq!(amounts(&findings), [("Joist", 200), ("Trimmer", 150)]);
    let girder = [0.0, 2.0, 4.0, 8.0].map(|x| xyz(x, 0, 3.0 + x / 20.0));
    runs_through(&model, "G", &girder);
    runs_through(
        &model,
        "Joist",
        &[xyz(4, 0, 3.2), xyz(4, 1, 3.15), xyz(4, 4, 3)],
    );
    runs_through(&model, "Post", &[xyz(2, 0, 0), xyz(2, 0, 3.1)]);
}

#[test]
fn shortening_a_beam_moves_only_the_joists_that_it_no_longer_reaches() {
    let mut model = connected(&[
        GIRDER,
        &member("J1", "(2, 0, 3), (2, 4, 3)"),
        &member("J2", "(5, 0, 3), (5, 4, 3)"),
    ]);
    assert!(stretch(&mut model, "\"Z\"", "-2, 0, 0").is_empty());
    runs_through(&model, "G", &[0, 2, 5, 6].map(|x| xyz(x, 0, 3)));

    let findings = stretch(&mut model, "\"Z\"", "-2, 0, 0");
    runs_through(&model, "G", &[0.0, 2.0, 3.5, 4.0].map(|x| xyz(x, 0, 3)));
    assert_eq!(findings.len(), 1);
    close(findings[0].distance.unwrap(), 1.5);
}

#[test]
fn a_column_that_runs_through_stands_and_the_beam_slides_up_it_or_is_said_to_bend() {
    let mut model = connected(&[
        GIRDER,
        &member("C", "(4, 0, 0), (4, 0, 6)"),
        &member("J", "(6, 0, 3), (6, 4, 3)"),
    ]);
    let findings = stretch(&mut model, "\"Z\"", "0, 0, 0.4");
    assert_eq!(amounts(&findings), [("J", 300)]);
    let column = [0.0, 3.2, 6.0].map(|z| xyz(4, 0, z));
    runs_through(&model, "C", &column);

    // The girder bends at the column, and is straight from there on.
    stretch(&mut model, "\"Z\"", "0, 0, -0.4");
    let findings = stretch(&mut model, "\"Z\"", "0, -6, 0");
    runs_through(&model, "C", &[0, 3, 6].map(|z| xyz(4, 0, z)));
    let girder = [xyz(0, 0, 3), xyz(4, 0, 3), xyz(6, -3, 3), xyz(8, -6, 3)];
    runs_through(&model, "G", &girder);
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].elements, ["G"]);
    close(findings[0].distance.unwrap(), 4.0 * 0.6);
}

#[test]
fn a_post_that_is_drawn_out_of_plumb_is_named() {
    let mut model = connected(&[GIRDER, &member("Post", "(2, 0, 0), (2, 0, 3)")]);
    let findings = stretch(&mut model, "\"Z\"", "0, 0.4, 0");
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].elements, ["Post"]);
    close(findings[0].distance.unwrap(), 0.1);
}

#[test]
fn an_inner_joint_that_is_moved_off_its_member_is_said_to_bend_it() {
    let mut model = connected(&[GIRDER, &member("J", "(4, 0, 3), (4, 4, 3)")]);
    assert!(stretch(&mut model, "\"J\"", "1, 0, 0").is_empty());
    close(
        stretch(&mut model, "\"J\"", "0, 0, 0.1")[0]
            .distance
            .unwrap(),
        0.1,
    );
}

#[test]
fn two_beams_in_a_row_are_not_one_straight_line() {
    let mut model = connected(&[GIRDER, &member("Next", "(8, 0, 3), (12, 0, 3)")]);
    assert!(stretch(&mut model, "\"A\"", "0, 0, 1").is_empty());
    runs_through(&model, "Next", &[xyz(8, 0, 3), xyz(12, 0, 3)]);
}

const SLAB: &str = r#"Add(Vertex(name: "P1", point: (8, 0, 3))),
    Add(Vertex(name: "P2", point: (8, 4, 3))),
    AddSurfaceMember(outline: [(0, 0, 3), "P1", "P2", (0, 4, 3)], with: (name: "S")),"#;

#[test]
fn a_slab_tilts_with_its_opening_and_the_heads_of_its_columns() {
    let mut model = connected(&[
        SLAB,
        r#"AddOpening(member: "S", outline: [(5, 1, 3), (6, 1, 3), (6, 2, 3), (5, 2, 3)]),"#,
        &member("Inner", "(2, 2, 0), (2, 2, 3)"),
        &member("Edge", "(4, 0, 0), (4, 0, 3)"),
        &member("Through", "(7, 3, 0), (7, 3, 6)"),
    ]);
    assert!(stretch(&mut model, r#"["P1", "P2"]"#, "0, 0, 0.8").is_empty());
    runs_through(&model, "Inner", &[xyz(2, 2, 0), xyz(2, 2, 3.2)]);
    runs_through(&model, "Edge", &[xyz(4, 0, 0), xyz(4, 0, 3.4)]);
    runs_through(&model, "Through", &[0.0, 3.7, 6.0].map(|z| xyz(7, 3, z)));
    close(
        model.summary().unwrap().surface_area,
        31.0 * 1.01_f64.sqrt(),
    );
}

#[test]
fn the_side_of_a_slab_stays_straight_unless_a_column_would_lean() {
    let mut model = connected(&[SLAB, &member("Beam", "(4, 0, 3), (4, 4, 3)")]);
    assert!(stretch(&mut model, "\"P1\"", "0, -2, 0").is_empty());
    close(model.summary().unwrap().surface_area, 32 + 8);

    let mut model = connected(&[SLAB, &member("C", "(4, 0, 0), (4, 0, 3)")]);
    let findings = stretch(&mut model, "\"P1\"", "0, -2, 0");
    runs_through(&model, "C", &[xyz(4, 0, 0), xyz(4, 0, 3)]);
    assert_eq!(findings.len(), 1);
    assert!(findings[0].message.starts_with("a side of SurfaceMember S"));
}

#[test]
fn an_eccentric_joint_moves_as_one() {
    let mut model = scripted(&format!(
        r#"Add(Vertex(name: "Axis", point: (4, 0, 3))),
        Add(Vertex(name: "Head", point: (4, 0, 2.75))),
        Add(Vertex(name: "Z", point: (8, 0, 3))), {}{}
        Add(RigidLink(sides: (Vertex("Head"), Vertex("Axis")), fixities: FIXED))"#,
        member("G", r#"(0, 0, 3), "Axis", "Z""#),
        member("C", r#"(4, 0, 0), "Head""#),
    ));
    assert!(stretch(&mut model, "\"C\"", "1, 0, 0").is_empty());
    runs_through(&model, "G", &[0, 5, 8].map(|x| xyz(x, 0, 3)));
    assert!(stretch(&mut model, "\"Z\"", "0, 0, 0.8").is_empty());
    runs_through(&model, "C", &[xyz(5, 0, 0), xyz(5, 0, 3.25)]);
    close(
        stretch(&mut model, "\"C\"", "0, 0.2, 0")[0]
            .distance
            .unwrap(),
        0.2,
    );
}

#[test]
fn setting_a_point_is_a_stretch_in_a_script_and_for_a_host() {
    let frame = || connected(&[GIRDER, &member("J", "(4, 0, 3), (4, 4, 3)")]);
    let mut stretched = frame();
    stretch(&mut stretched, "\"Z\"", "0, 0, 1");

    let mut by_script = frame();
    run(
        &mut by_script,
        r#"Set(element: "Z", values: (point: (8, 0, 4)))"#,
    )
    .unwrap();
    assert_eq!(text(&by_script), text(&stretched));

    let mut by_host = frame();
    let raise = |tx: &mut Transaction| tx.update(tx.find::<Vertex>("Z")?, |z| z.point.z += 1.0);
    by_host.edit(raise).unwrap();
    assert_eq!(text(&by_host), text(&stretched));
}

#[test]
fn a_host_that_updates_every_vertex_in_turn_moves_each_once() {
    let mut model = connected(&[GIRDER, &member("J", "(4, 0, 3), (4, 4, 3)")]);
    let all: Vec<_> = model.store().all::<Vertex>().map(View::handle).collect();
    let (_, changes) = model
        .edit(|tx| {
            for vertex in all {
                tx.update(vertex, |vertex| vertex.point.z += 1.0)?;
            }
            Ok(())
        })
        .unwrap();
    assert!(changes.findings.is_empty());
    runs_through(&model, "G", &[0, 4, 8].map(|x| xyz(x, 0, 4)));
}

#[test]
fn a_load_along_a_side_follows_its_bulge() {
    // The side of 4 m becomes a half circle.
    let arc = Shape::Arc {
        through: xyz(10, 2, 3),
    };
    for is_replaced in [false, true] {
        let mut model = connected(&[
            SLAB,
            r#"Add(CurveLoad(case: "LC", host: "S", at: Surface((points: [(8, 0), (8, 4)])),
                value: Uniform((force: (0, 0, -1e3))))),"#,
        ]);
        let bulge = |tx: &mut Transaction| {
            let side = edge_at(tx.store(), xyz(8, 2, 3));
            if !is_replaced {
                return tx.update(side, |side| side.shape = arc.clone());
            }
            let new = tx.add(Edge::new(tx.find("P2")?, tx.find("P1")?, arc.clone()))?;
            tx.replace_edge(side, new)
        };
        model.edit(bulge).unwrap();
        close(total(&model, "LC").force.z, -2e3 * std::f64::consts::PI);
    }
}

#[test]
fn a_leaning_column_that_is_set_plumb_keeps_its_section_facing_the_same_way() {
    let mut model = scripted(
        r#"Add(Vertex(name: "Head", point: (0, 0.03, 3))),
        AddMember(through: [(0, 0, 0), "Head"], with: (orientation: (0, 0, 1))),
        Set(element: "Head", values: (point: (0, 0, 3)))"#,
    );
    for by in ["0, 0, 0", "0.03, 0, 0"] {
        stretch(&mut model, "\"Head\"", by);
        let column = DefinedCurve::of(model.store(), named::<CurveMember>(&model, "B1"));
        assert!(column.unwrap().axes_at(0.0).t().distance(DVec3::NEG_Y) < 1e-3);
    }
}

#[test]
fn a_load_along_a_side_goes_with_corners_that_are_set_one_by_one() {
    let model = connected(&[
        SLAB,
        r#"Add(CurveLoad(case: "LC", host: "S", at: Surface((points: [(8, 0), (8, 4)])),
            value: Uniform((force: (0, 0, -1e3))))),
        Set(element: "P1", values: (point: (10, 0, 3))),
        Set(element: "P2", values: (point: (10, 4, 3))),"#,
    ]);
    same_force(total(&model, "LC"), down(4).at_arm(xyz(10, 2, 3)));
}

#[test]
fn a_slab_that_is_linked_along_the_face_of_a_wall_moves_with_it() {
    let mut model = scripted(&format!(
        r#"{SLAB} AddSurfaceMember(outline: [(8.1, 0, 0), (8.1, 4, 0), (8.1, 4, 3), (8.1, 0, 3)],
            with: (name: "W"))"#
    ));
    let link = |tx: &mut Transaction| {
        let mut side_at = |x: f64| {
            let edge = edge_at(tx.store(), xyz(x, 2, 3));
            tx.add(Wire::new([edge])).map(LinkSide::Wire)
        };
        let link = RigidLink::new(side_at(8.1)?, side_at(8.0)?);
        tx.add(link)
    };
    model.edit(link).unwrap();
    assert!(stretch(&mut model, "\"W\"", "1, 0, 0").is_empty());
    close(model.summary().unwrap().surface_area, 36 + 12);
}

#[test]
fn a_column_that_leans_a_little_faces_as_a_plumb_one_does() {
    for (head, top) in [
        ("0, 0.01, 6", DVec3::X),
        ("-0.2, 0, 6", DVec3::X),
        ("0, 0.6, 6", DVec3::NEG_Y),
    ] {
        let model = scripted(&member("C", &format!("(0, 0, 0), ({head})")));
        let column = DefinedCurve::of(model.store(), named::<CurveMember>(&model, "C"));
        assert!(column.unwrap().axes_at(0.0).t().dot(top) > 0.99, "{head}");
    }
}

const BALCONY: &str = r#"AddSurfaceMember(outline: [(1, -2, 3), (4, -2, 3), (4, 0, 3), (1, 0, 3)],
    with: (name: "Balcony")),"#;

#[test]
fn cantilevers_rise_with_their_floor_and_the_storey_above_stays() {
    for edit in [
        r#"Stretch(element: "S", by: (0, 0, 0.5))"#,
        r#"Align(element: "S", to: Level(3.5))"#,
    ] {
        let mut model = connected(&[
            SLAB,
            BALCONY,
            &member("K", "(8, 2, 3), (10, 2, 3)"),
            &member("Rail", "(1, -2, 3), (1, -2, 4)"),
            &member("C", "(0, 4, 3), (0, 4, 6)"),
        ]);
        assert!(run(&mut model, edit).unwrap().findings.is_empty());
        runs_through(&model, "K", &[xyz(8, 2, 3.5), xyz(10, 2, 3.5)]);
        runs_through(&model, "Rail", &[xyz(1, -2, 3.5), xyz(1, -2, 4.5)]);
        runs_through(&model, "C", &[xyz(0, 4, 3.5), xyz(0, 4, 6)]);
        close(model.summary().unwrap().surface_area, 32 + 6);
    }
}

#[test]
fn a_cantilever_goes_sideways_with_its_column() {
    let mut model = connected(&[
        &member("C", "(0, 0, 0), (0, 0, 3)"),
        &member("K", "(0, 0, 3), (2, 0, 3)"),
        "AddSupport(at: (0, 0, 0)),",
    ]);
    assert!(stretch(&mut model, "\"C\"", "0, 1, 0").is_empty());
    runs_through(&model, "K", &[xyz(0, 1, 3), xyz(2, 1, 3)]);
}

#[test]
fn a_level_beam_whose_far_end_is_held_is_said_to_tilt() {
    let hanger = member("H", "(10, 2, 3), (10, 2, 6)") + &*member("Roof", "(10, 2, 6), (8, 2, 6)");
    let post = member("Post", "(10, 2, 0), (10, 2, 3)");
    for holder in ["AddSupport(at: (10, 2, 3)),", &post, &hanger] {
        let mut model = connected(&[SLAB, &member("K", "(8, 2, 3), (10, 2, 3)"), holder]);
        let findings = stretch(&mut model, "\"S\"", "0, 0, 0.5");
        runs_through(&model, "K", &[xyz(8, 2, 3.5), xyz(10, 2, 3)]);
        assert_eq!(findings.len(), 1);
        assert_eq!(findings[0].elements, ["K"]);
        close(findings[0].distance.unwrap(), 0.5);
    }
}

#[test]
fn a_column_or_a_wall_that_is_not_selected_is_said_to_lean() {
    let mut model = connected(&[
        &member("Lower", "(0, 0, 0), (0, 0, 3)"),
        &member("Upper", "(0, 0, 3), (0, 0, 6)"),
    ]);
    let findings = stretch(&mut model, "\"Upper\"", "0.3, 0.4, 0");
    assert_eq!(amounts(&findings), [("Lower", 500)]);

    let mut model = connected(&[
        SLAB,
        r#"AddSurfaceMember(outline: [(0, 0, 0), (0, 4, 0), (0, 4, 3), (0, 0, 3)],
            with: (name: "W")),"#,
    ]);
    let findings = stretch(&mut model, "\"S\"", "0.2, 0, 0");
    assert_eq!(amounts(&findings), [("W", 200)]);
}

#[test]
fn a_cantilever_that_a_move_on_plan_skews_is_named() {
    let mut model = connected(&[
        &member("C", "(0, 0, 0), (0, 0, 3)"),
        &member("K", "(0, 0, 3), (2, 0, 3)"),
        &member("Span", "(0, 0, 3), (-5, 0, 3)"),
        &member("Next", "(-5, 0, 0), (-5, 0, 3)"),
    ]);
    let findings = stretch(&mut model, "\"C\"", "0, 0.4, 0");
    assert_eq!(amounts(&findings), [("K", 400)]);
}

#[test]
fn a_door_on_a_floor_that_moves_keeps_its_size_or_is_named() {
    let mut model = connected(&[
        SLAB,
        r#"AddSurfaceMember(outline: [(0, 0, 3), (8, 0, 3), (8, 0, 6), (0, 0, 6)],
            with: (name: "W")),
        AddOpening(member: "W", outline: [(2, 0, 3), (3, 0, 3), (3, 0, 5.1), (2, 0, 5.1)],
            with: (name: "D")),"#,
    ]);
    assert!(stretch(&mut model, "\"S\"", "0, 0, 0.5").is_empty());
    close(model.summary().unwrap().surface_area, 32.0 + 20.0 - 2.1);

    // The wall is then 2 m high, and has no room for it.
    let findings = stretch(&mut model, "\"S\"", "0, 0, 0.5");
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].elements, ["D"]);
    close(findings[0].distance.unwrap(), 0.5);
}

#[test]
fn a_refusal_names_the_members_and_says_what_to_do() {
    let mut model = connected(&[
        SLAB,
        BALCONY,
        &member("Inner", "(7.8, 2, 0), (7.8, 2, 3)"),
        &member("Edge", "(5, 0, 0), (5, 0, 3)"),
    ]);
    for (moved, names) in [("Inner", "S and Inner"), ("Balcony", "S, Balcony and Edge")] {
        let finding = refusal(&mut model, |tx| {
            let vertices = tx.store().extent(tx.find::<ElementId>(moved)?)?.vertices;
            tx.stretch(&vertices, DVec3::X)
        });
        assert!(finding.message.contains(names), "{}", finding.message);
        assert!(finding.hint.unwrap().contains("detach"));
    }
}
