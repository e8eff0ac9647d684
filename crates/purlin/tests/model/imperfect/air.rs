//! Free ends and sides that stop short of another member by more than a near miss.

use super::{column, connected, footing, load, member, parts, reaction, surface, wall, warned};
use crate::common::*;

/// The messages about solids after a plain connect.
fn said(edits: &[String]) -> Vec<String> {
    let findings = connected(edits, "").0.check();
    let touches = with_code(&findings, codes::SOLIDS_TOUCH).into_iter();
    touches.map(|finding| finding.message.clone()).collect()
}

/// Shows that `check` names this air, and that a tolerance which covers it joins the members.
#[track_caller]
fn reported_and_joined(edits: &[String], millimetres: f64) -> Model {
    let said = said(edits);
    let air = format!("are {millimetres:.1} mm apart");
    assert!(said.len() == 1 && said[0].contains(&air), "{said:#?}");
    let options = format!("solids: true, tolerance: {}", 1e-3 * (millimetres + 5.0));
    let (model, _) = connected(edits, &options);
    assert_eq!(warned(&model.check()), [""; 0], "{:#?}", model.check());
    assert_eq!(parts(&model), 1);
    model
}

/// A slab 4 m wide and 200 mm thick, at a height of 3 m.
fn slab(name: &str, from: f64, to: f64) -> String {
    let corners = format!("({from}, 0, 3), ({to}, 0, 3), ({to}, 4, 3), ({from}, 4, 3)");
    surface(name, &corners, 0.2)
}

#[test]
fn a_column_that_stops_under_the_soffit_is_reported_and_joined() {
    let edits = [
        slab("Slab", -2.0, 2.0),
        load("Surface", "Slab", 5.0),
        column("C", 0.0, 2.0, 2.83),
    ];
    let model = reported_and_joined(&edits, 70.0);
    within(reaction(&model, "C foot").force.z, 80e3, 1e-6);
}

#[test]
fn a_wall_that_stops_under_the_soffit_is_reported_and_joined() {
    let edits = [
        slab("Slab", -2.0, 2.0),
        load("Surface", "Slab", 5.0),
        wall("Wall", 0.0, [0.0, 2.75], 0.2),
        footing("Foot", 0.0),
    ];
    let model = reported_and_joined(&edits, 150.0);
    within(reaction(&model, "Foot").force.z, 80e3, 1e-6);
}

#[test]
fn beams_in_line_and_slabs_in_one_plane_are_reported_and_joined() {
    let beams = [
        column("C", 0.0, 0.0, 3.0),
        member("A", "(0, 0, 3), (2, 0, 3)", ""),
        member("B", "(2.12, 0, 3), (4, 0, 3)", ""),
    ];
    reported_and_joined(&beams, 120.0);
    let slabs = [
        wall("Wall", 0.0, [0.0, 3.0], 0.2),
        footing("Foot", 0.0),
        slab("A", 0.0, 2.0),
        slab("B", 2.07, 4.0),
    ];
    reported_and_joined(&slabs, 70.0);
}

#[test]
fn a_flight_that_stops_short_of_its_landing_is_reported() {
    let corners = "(2.15, 0, 3.07), (5, 0, 4.5), (5, 1.2, 4.5), (2.15, 1.2, 3.07)";
    let edits = [slab("Landing", 0.0, 2.0), surface("Flight", corners, 0.16)];
    assert_eq!(said(&edits).len(), 1);
}

#[test]
fn a_bare_beam_just_under_a_slab_is_reported_and_joined() {
    let edits = [
        slab("Slab", -1.0, 1.0),
        member("Beam", "(0, 0, 2.63), (0, 4, 2.63)", ""),
        "AddSupport(at: (0, 0, 2.63)),".into(),
    ];
    reported_and_joined(&edits, 70.0);
}

#[test]
fn air_that_looks_meant_is_not_reported() {
    let tip = member("Tip", "(0, 0, 3), (2, 0, 3)", "");
    let opening = r#"AddOpening(member: "Slab",
        outline: [(1.75, 1, 3), (2, 1, 3), (2, 3, 3), (1.75, 3, 3)]),"#;
    let partition = r#"Set(element: "Wall", values: (load_resistance: NonStructural)),"#;
    let slab = slab("Slab", -2.0, 2.0);
    let models = [
        // A cantilever that ends well clear of a column, one that points past it, and a pair.
        vec![tip.clone(), column("C", 2.6, 0.0, 6.0)],
        vec![tip.clone(), column("C", 2.1, 0.35, 6.0)],
        vec![
            tip.clone(),
            member("Twin", "(0, 0.28, 3), (2, 0.28, 3)", ""),
        ],
        // An end that has a column of its own, at a movement joint.
        vec![tip, column("C", 2.0, 0.0, 3.0), column("D", 2.5, 0.0, 3.0)],
        // A slot beside a wall, and a partition with room for the slab to sag.
        vec![
            slab.clone(),
            wall("Wall", 2.0, [0.0, 6.0], 0.2),
            opening.into(),
        ],
        vec![slab, wall("Wall", 0.0, [0.0, 2.83], 0.2), partition.into()],
    ];
    for edits in models {
        assert_eq!(said(&edits), [""; 0], "{edits:#?}");
    }
}
