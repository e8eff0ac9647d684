//! Loads, supports and names that are there twice.

use super::{HELD, codes, member};
use crate::common::*;

const NONE: [&str; 0] = [];

fn line_load(name: &str, case: &str, force: &str) -> String {
    format!(
        r#"Add(CurveLoad(name: "{name}", case: "{case}", host: "B1",
            value: Uniform((force: {force})))),"#
    )
}

#[test]
fn loads_that_are_alike_are_found_whatever_their_names() {
    let edits = line_load("Q1", "LC", "(0, 0, -5)") + &*line_load("Q2", "LC", "(-0.0, 0, -5)");
    let findings = scripted(&format!("{HELD}{edits}")).check();
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].code, "duplicate-load");
    assert_eq!(findings[0].elements, ["Q1", "Q2", "B1", "LC"]);
    let heat =
        r#"Add(CurveThermalLoad(case: "LC", host: "B1", top: 9, bottom: 9, left: 9, right: 9)),"#;
    assert_eq!(codes(&heat.repeat(2)), ["duplicate-load"]);
}

#[test]
fn loads_that_differ_or_are_zero_are_no_duplicates() {
    let first =
        r#"Add(LoadCase(name: "Other")),"#.to_owned() + &*line_load("Q1", "LC", "(0, 0, -5)");
    assert_eq!(
        codes(&(first.clone() + &*line_load("Q2", "LC", "(0, 0, -6)"))),
        NONE
    );
    assert_eq!(
        codes(&(first + &*line_load("Q2", "Other", "(0, 0, -5)"))),
        NONE
    );
    let zeros = ["Q1", "Q2"].map(|name| line_load(name, "LC", "(0, 0, 0)"));
    assert_eq!(codes(&zeros.concat()), NONE);
}

#[test]
fn supports_are_duplicates_only_if_they_hold_the_same_direction() {
    let at_end = |translation: &str| {
        format!(
            "AddSupport(at: (6, 0, 0), with: (fixities: (translation: ({translation}),
                rotation: (Released, Released, Released)))),"
        )
    };
    let bearing = at_end("Released, Released, CompressionOnly");
    let with_bearing = |other: &str| codes(&(bearing.clone() + &*at_end(other)));
    assert_eq!(
        with_bearing("Fixed, Fixed, Spring(1e6)"),
        ["duplicate-support"]
    );
    assert_eq!(with_bearing("Fixed, Fixed, Released"), NONE);
    assert_eq!(with_bearing("Released, Released, TensionSpring(1e6)"), NONE);
}

#[test]
fn supports_along_one_edge_or_under_one_face_are_duplicates() {
    let along = "AddCurveSupport(along: [(0, 0, 0), (6, 0, 0)]),";
    assert_eq!(codes(along), NONE);
    assert_eq!(codes(&along.repeat(2)), ["duplicate-support"]);
    let raft = r#"AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0)],
            with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),
        AddSurfaceSupport(member: "S1"), AddSurfaceSupport(member: "S1")"#;
    assert_eq!(codes(raft), ["duplicate-support"]);
}

#[test]
fn a_name_is_a_duplicate_only_within_one_kind() {
    let second = member("(6, 0, 0), (6, 4, 0)");
    assert_eq!(
        codes(&format!(r#"{second} Rename(element: "B2", to: "LC")"#)),
        NONE
    );
    let mut model = scripted(&format!(
        r#"{HELD}{second} Rename(element: "B2", to: "B1")"#
    ));
    let finding = &model.check()[0];
    assert_eq!(
        (finding.code, finding.severity),
        ("duplicate-name", Severity::Warning)
    );
    // The finding gives the ids, by which each can be selected.
    let [_, first_id, second_id] = &finding.elements[..] else {
        panic!("{finding:?}")
    };
    let with_ids = format!(
        r#"Set(element: "{first_id}", values: (external_ids: (ifc: "a"))),
        Set(element: "{second_id}", values: (external_ids: (ifc: "b")))"#
    );
    run(&mut model, &with_ids).unwrap();
    assert_eq!(model.check()[0].severity, Severity::Info);
}

#[test]
fn a_pin_beside_a_fixed_support_is_a_duplicate_unless_both_have_one_name() {
    let severity = |name: &str| {
        let edits = format!(
            r#"{HELD} AddSupport(at: (6, 0, 0), with: (name: "A")),
            AddSupport(at: (6, 0, 0), with: (name: "{name}", fixities: PINNED))"#
        );
        with_code(&scripted(&edits).check(), "duplicate-support")[0].severity
    };
    assert_eq!(severity("B"), Severity::Warning);
    assert_eq!(severity("A"), Severity::Info);
}
