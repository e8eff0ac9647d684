//! Pinned ends that are drawn short of their joints, or past them.

use super::{
    column, connected, footing, joined, largest, load, member, points, reaction, runs_through,
    surface, wall, warned,
};
use crate::common::*;

const HINGES: &str = "releases: [(at: Start, fixities: HINGED), (at: End, fixities: HINGED)]";

/// Shows that `check` finds an idle pin after a plain connect, and nothing after one by solids,
/// which has no more to do. Returns that model.
#[track_caller]
fn trimmed(edits: &[String]) -> Model {
    let (mut model, _) = connected(edits, "");
    assert!(warned(&model.check()).contains(&codes::IDLE_RELEASE));
    run(&mut model, "Connect(solids: true)").unwrap();
    assert_eq!(warned(&model.check()), [""; 0], "{:#?}", model.check());
    assert!(run(&mut model, "Connect(solids: true)").unwrap().is_empty());
    model
}

/// A frame 4 m wide and 3 m high with a brace to this point, and a beam that ends at this x.
fn braced_frame(head: &str, beam_end: f64) -> Vec<String> {
    vec![
        column("A", 0.0, 0.0, 3.0),
        column("B", 4.0, 0.0, 3.1),
        member("Beam", &format!("(0, 0, 3), ({beam_end}, 0, 3)"), ""),
        member(
            "Brace",
            &format!("(0, 0, 0), {head}"),
            "axial: CompressionAndTension",
        ),
        load("Curve", "Beam", 10.0),
    ]
}

#[test]
fn an_axial_member_that_overshoots_its_joint_is_cut_back() {
    let model = trimmed(&braced_frame("(4.02, 0, 3.015)", 4.0));
    runs_through(&model, "Brace", &[xyz(0, 0, 0), xyz(4, 0, 3)]);
    assert!(largest(&model, "Brace", |force| force.moment.length()) < 1e-3);
}

#[test]
fn a_brace_that_crosses_the_beam_to_end_on_the_column_keeps_one_joint() {
    let crossing = 4.0 * 3.0 / 3.015;
    for beam_end in [4.0, crossing] {
        let model = trimmed(&braced_frame("(4, 0, 3.015)", beam_end));
        runs_through(&model, "Brace", &[xyz(0, 0, 0), xyz(crossing, 0, 3)]);
        assert!(largest(&model, "Brace", |force| force.moment.length()) < 1e-3);
    }
}

/// A pinned beam that is drawn to the far faces of two walls, which are 6 m apart.
fn beam_on_walls() -> Vec<String> {
    vec![
        wall("Left", 0.0, [0.0, 3.0], 0.3),
        footing("Left foot", 0.0),
        wall("Right", 6.0, [0.0, 3.0], 0.3),
        footing("Right foot", 6.0),
        member("Beam", "(-0.15, 2, 3), (6.15, 2, 3)", HINGES),
        load("Curve", "Beam", 10.0),
    ]
}

#[test]
fn a_pinned_beam_is_cut_back_to_its_bearings() {
    let model = trimmed(&beam_on_walls());
    let moment = largest(&model, "Beam", |force| force.moment.y);
    within(moment, 10e3 * 36.0 / 8.0, 1e-6);
}

#[test]
fn a_stub_that_is_loaded_or_not_selected_stays() {
    let mut edits = beam_on_walls();
    let (model, _) = connected(&edits, r#"solids: true, only: "Left""#);
    near(points(&model, "Beam")[0], xyz(-0.15, 2, 3));

    let nib =
        r#"Add(PointLoad(case: "LC", host: "Beam", at: Curve(0), value: (force: (0, 0, -1e4)))),"#;
    edits.push(nib.into());
    let (model, _) = connected(&edits, "solids: true");
    near(points(&model, "Beam")[0], xyz(-0.15, 2, 3));
    assert_eq!(warned(&model.check()), [codes::IDLE_RELEASE]);
}

#[test]
fn an_end_that_reaches_for_a_column_is_not_cut_back_to_a_joist() {
    let edits = [
        column("C", 0.0, 0.0, 6.0),
        member("Beam", "(0.23, 0, 3), (6, 0, 3)", HINGES),
        member("Joist", "(0.6, 0, 3), (0.6, 4, 3)", ""),
    ];
    let (model, _) = connected(&edits, "solids: true");
    near(points(&model, "Beam")[0], xyz(0.23, 0, 3));
}

/// A pinned joist between the faces of two girders, 80 mm above their axes.
fn joist_between_girders() -> Vec<String> {
    vec![
        column("A", 0.0, 0.0, 3.0),
        column("B", 0.0, 6.0, 3.0),
        member("Near", "(0, 0, 3), (3, 0, 3)", ""),
        member("Far", "(0, 6, 3), (3, 6, 3)", ""),
        member("Joist", "(2, 0.1, 3.08), (2, 5.9, 3.08)", HINGES),
        load("Curve", "Joist", 5.0),
    ]
}

#[test]
fn a_pinned_joist_is_lengthened_to_above_its_girder_and_does_not_twist_it() {
    let model = joined(&joist_between_girders());
    runs_through(&model, "Joist", &[xyz(2, 0, 3.08), xyz(2, 6, 3.08)]);
    within(reaction(&model, "A foot").force.z, 15e3, 1e-6);
    assert!(largest(&model, "Near", |force| force.moment.x) < 1.0);
}

#[test]
fn a_pin_that_cannot_go_to_its_girder_is_a_warning() {
    let mut edits = joist_between_girders();
    let corners = "(2, 0.1, 3.08), (2.5, 0.6, 3.08), (2, 1.1, 3.08)";
    edits.push(surface("Gusset", corners, 0.01));
    let (_, findings) = connected(&edits, "solids: true");
    let [lever] = with_code(&findings, codes::ASSUMED)[..] else {
        panic!("{findings:#?}")
    };
    assert_eq!(lever.elements, ["Joist", "Near"]);
    close(lever.distance.unwrap(), 0.1);
}

#[test]
fn pins_that_meet_just_beside_their_column_are_a_warning_and_a_far_splice_is_not() {
    for (splice, is_idle) in [(6.02, true), (6.5, false)] {
        let edits = [
            column("A", 0.0, 0.0, 3.0),
            column("B", 6.0, 0.0, 3.0),
            column("C", 12.0, 0.0, 3.0),
            member("Left", &format!("(0, 0, 3), ({splice}, 0, 3)"), HINGES),
            member("Right", &format!("({splice}, 0, 3), (12, 0, 3)"), HINGES),
        ];
        let (model, _) = connected(&edits, "solids: true");
        assert_eq!(
            warned(&model.check()).contains(&codes::IDLE_RELEASE),
            is_idle
        );
    }
}
