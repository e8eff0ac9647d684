//! Openings and modifiers that are drawn beyond their member.

use super::merging::slab;
use crate::common::*;

/// An opening of 2 by 1 m in S1, half of which lies beyond x = 6.
const SHAFT: &str = r#"AddOpening(member: "S1",
    outline: [(5, 1, 0), (7, 1, 0), (7, 2, 0), (5, 2, 0)], with: (name: "Shaft")),"#;

fn two_slabs() -> Model {
    scripted(&(slab([0, 0, 6, 4]) + &*slab([6, 0, 12, 4])))
}

fn area(model: &Model) -> f64 {
    model.summary().unwrap().surface_area
}

/// The severities of the findings that an opening is outside its member.
fn severities(findings: &[Finding]) -> Vec<Severity> {
    let outside = with_code(findings, "opening-outside");
    outside.iter().map(|finding| finding.severity).collect()
}

#[test]
fn an_opening_that_reaches_into_the_next_slab_is_reported_until_it_is_cut_through() {
    let mut model = two_slabs();
    let changes = run(&mut model, SHAFT).unwrap();
    let (mut model, on_opening) = loaded(text(&model)).unwrap();
    assert_eq!(on_opening, []);
    for findings in [changes.findings, model.check()] {
        let finding = with_code(&findings, "opening-outside")[0];
        assert_eq!(finding.severity, Severity::Warning);
        assert_eq!(finding.elements, ["Shaft", "S1", "S2"]);
        assert!(finding.message.contains("1.000 m²"), "{finding}");
    }
    close(area(&model), 47);

    run(&mut model, r#"CutThrough(opening: "Shaft")"#).unwrap();
    close(area(&model), 46);
    assert_eq!(
        named::<SurfaceMemberOpening>(&model, "Shaft.2").member,
        named::<SurfaceMember>(&model, "S2").handle()
    );
    let left: Vec<_> = model.check().iter().map(|finding| finding.code).collect();
    assert_eq!(left, ["floating"]);
}

#[test]
fn a_round_shaft_is_cut_through_four_slabs_in_one_script_without_a_warning() {
    let corners = [[0, 0, 6, 4], [6, 0, 12, 4], [0, 4, 6, 8], [6, 4, 12, 8]];
    let mut model = scripted(&corners.map(slab).concat());
    let edits = r#"AddOpening(member: "S1", outline: (points: [(5, 4, 0), (7, 4, 0)],
            shapes: [Arc(through: (6, 3, 0)), Arc(through: (6, 5, 0))])),
        CutThrough(opening: "O1")"#;
    assert_eq!(severities(&run(&mut model, edits).unwrap().findings), []);
    within(area(&model), 96.0 - std::f64::consts::PI, 1e-9);
    assert_eq!(model.store().count::<SurfaceMemberOpening>(), 4);
    let left: Vec<_> = model.check().iter().map(|finding| finding.code).collect();
    assert_eq!(left, ["floating"]);
}

#[test]
fn an_opening_that_only_touches_the_next_member_draws_nothing() {
    let mut model = two_slabs();
    let changes = run(&mut model, &SHAFT.replace('7', "6")).unwrap();
    assert_eq!(severities(&[changes.findings, model.check()].concat()), []);
}

#[test]
fn a_notch_over_a_free_edge_needs_no_action_until_a_slab_is_put_there() {
    let mut model = scripted(&slab([0, 0, 6, 4]));
    assert_eq!(
        severities(&run(&mut model, SHAFT).unwrap().findings),
        [Severity::Info]
    );
    run(&mut model, &slab([6, 0, 12, 4])).unwrap();
    assert_eq!(severities(&model.check()), [Severity::Warning]);
}

#[test]
fn an_overhang_moves_with_its_opening() {
    let mut model = scripted(&(slab([0, 0, 6, 8]) + &*slab([6, 4, 12, 8]) + SHAFT));
    assert_eq!(severities(&model.check()), [Severity::Info]);
    let changes = run(&mut model, r#"Stretch(element: "Shaft", by: (0, 1, 0))"#).unwrap();
    assert_eq!(severities(&changes.findings), [Severity::Info]);

    let mut model = two_slabs();
    let turn = "RotateModel(axis: (1, 2, 3), angle: 1), MoveModel(by: (4e5, 6e6, 0)),";
    run(
        &mut model,
        &format!(r#"{SHAFT}{turn} CutThrough(opening: "Shaft")"#),
    )
    .unwrap();
    within(area(&model), 46.0, 1e-8);
}

#[test]
fn a_modifier_that_reaches_into_the_next_slab_is_reported_too() {
    let mut model = two_slabs();
    let changes = run(&mut model, &SHAFT.replace("AddOpening", "AddModifier")).unwrap();
    assert_eq!(
        with_code(&changes.findings, "region-outside")[0].elements,
        ["Shaft", "S1", "S2"]
    );
}

#[test]
fn a_stretch_that_takes_an_opening_out_of_its_member_is_refused_with_its_name() {
    let mut model = two_slabs();
    run(&mut model, &SHAFT.replace('7', "4")).unwrap();
    for (element, by) in [("Shaft", 1.5), ("Shaft", 4.0), ("S2", -1.5)] {
        let edit = format!(r#"Stretch(element: "{element}", by: ({by}, 0, 0))"#);
        let finding = refused(&mut model, &edit);
        assert!(
            finding.message.contains("Shaft would leave S1"),
            "{finding}"
        );
        assert!(finding.elements.contains(&"Shaft".into()));
    }
}

#[test]
fn the_copy_and_the_mirror_image_of_an_opening_can_be_cut_through() {
    let mut model = two_slabs();
    let edits = r#"Copy(element: "S?", by: (0, 0, 3)), MirrorModel(normal: (1, 1, 0)),
        CutThrough(opening: (kind: "SurfaceMemberOpening"))"#;
    run(&mut model, &format!("{SHAFT}{edits}")).unwrap();
    close(area(&model), 2 * 46);
}
