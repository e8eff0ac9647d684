//! Named groups of elements.

use crate::common::*;

/// Two beams in a row, which are the part "Frame", and a third that is in no part.
fn frame() -> Model {
    scripted(
        r#"AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (section: "P")),
        AddMember(through: [(6, 0, 0), (9, 0, 0)], with: (section: "P")),
        AddMember(through: [(0, 5, 0), (6, 5, 0)], with: (section: "P")),
        AddPart(name: "Frame", elements: (within: ((0, 0, 0), (9, 1, 1)))),"#,
    )
}

/// The names of what a selector finds in a part.
fn contents(model: &Model, part: &str) -> Vec<String> {
    let mut filter = Filter::default();
    filter.part = Some(part.into());
    let found = Select::from(filter).entities(model.store()).unwrap();
    found.iter().map(|one| model.store().label(*one)).collect()
}

#[test]
fn a_part_takes_the_members_in_a_box_and_not_their_topology() {
    let mut model = frame();
    assert_eq!(contents(&model, "Frame"), ["B1", "B2"]);
    let named_outright = r#"Add(Vertex(name: "N", point: (9, 9, 9))),
        AddToPart(part: "Frame", elements: "N")"#;
    assert_eq!(refused(&mut model, named_outright).code, "wrong-kind");
    let misspelt = refused(&mut model, r#"Delete(element: (part: "Frane"))"#);
    assert_eq!(misspelt.hint.unwrap(), "did you mean \"Frame\"?");
}

#[test]
fn an_element_can_be_in_several_parts_and_leave_one() {
    let mut model = frame();
    let edits = r#"AddPart(name: "Phase", elements: ["B3", "Frame"]),
        AddToPart(part: "Phase", elements: "B1"),
        RemoveFromPart(part: "Frame", elements: ["B2", "B3"])"#;
    run(&mut model, edits).unwrap();
    let (model, _) = loaded(text(&model)).unwrap();
    assert_eq!(contents(&model, "Frame"), ["B1"]);
    assert_eq!(contents(&model, "Phase"), ["B1", "B2", "B3"]);
}

#[test]
fn a_part_follows_a_split_a_merge_and_a_deletion() {
    let mut model = frame();
    run(
        &mut model,
        r#"SplitMember(member: "B1", at: Fraction(0.5))"#,
    )
    .unwrap();
    assert_eq!(contents(&model, "Frame"), ["B1", "B2", "B1.2"]);
    let merged = run(&mut model, r#"MergeMembers(members: ["B1", "B1.2"])"#).unwrap();
    assert!(with_code(&merged.findings, "assumed").is_empty());
    run(&mut model, r#"Delete(element: "B2")"#).unwrap();
    assert_eq!(contents(&model, "Frame"), ["B1"]);
}

#[test]
fn a_part_that_grows_in_a_merge_says_so() {
    let mut model = frame();
    let edits =
        r#"RemoveFromPart(part: "Frame", elements: "B1"), MergeMembers(members: ["B1", "B2"])"#;
    let changes = run(&mut model, edits).unwrap();
    assert_eq!(contents(&model, "Frame"), ["B1"]);
    assert_eq!(
        with_code(&changes.findings, "assumed")[0].elements,
        ["B1", "Frame"]
    );
}

#[test]
fn the_elements_of_a_deleted_part_stay_and_an_undo_regroups_them() {
    let mut model = frame();
    let changes = run(&mut model, r#"Delete(element: "Frame")"#).unwrap();
    assert_eq!(changes.findings.len(), 1);
    assert_eq!(named::<CurveMember>(&model, "B1").aspect::<InParts>(), None);
    model.undo().unwrap();
    assert_eq!(contents(&model, "Frame"), ["B1", "B2"]);
}

#[test]
fn the_name_of_a_part_stands_for_its_members_in_an_edit_of_members() {
    let mut model = frame();
    let edits = r#"Stretch(element: "Frame", by: (0, 0, 2)), MergeMembers(members: "Frame")"#;
    run(&mut model, edits).unwrap();
    let beam = DefinedCurve::of(model.store(), named::<CurveMember>(&model, "B1")).unwrap();
    near(beam.chain.start(), xyz(0, 0, 2));
    close(beam.length(), 9);
}

#[test]
fn an_edit_of_one_member_changes_neither_its_part_nor_the_others_in_it() {
    let mut model = frame();
    let changes = run(
        &mut model,
        r#"SplitMember(member: "B1", at: Fraction(0.5))"#,
    )
    .unwrap();
    for name in ["Frame", "B2"] {
        let entity = named::<ElementId>(&model, name).entity();
        assert!(!changes.changed.contains(&entity), "{name}");
    }
}

#[test]
fn a_diff_shows_who_has_joined_a_part_and_not_in_which_order() {
    let with = |edits: &str| {
        let mut model = frame();
        run(&mut model, r#"AddPart(name: "Phase", elements: [])"#).unwrap();
        run(&mut model, edits).unwrap();
        model
    };
    let first = with(r#"Set(element: "B1", values: (parts: ["Frame", "Phase"]))"#);
    let second = with(r#"Set(element: "B1", values: (parts: ["Phase", "Frame"]))"#);
    assert_eq!(diff(first.store(), second.store(), 1e-6).unwrap(), []);
    let differences = diff(with("").store(), first.store(), 1e-6).unwrap();
    assert_eq!(differences[0].element, "B1");
    assert_eq!(
        differences[0].fields[0].after,
        serde_json::json!(["Frame", "Phase"])
    );
}

#[test]
fn a_rhai_script_makes_a_part_and_selects_by_it() {
    let mut model = frame();
    let source = r#"let part = add_part("Rest", "B3");
        add_to_part(part, #{part: "Frame", name: "*2"});
        remove_from_part("Frame", select(#{part: part}));"#;
    let script = Script::from_rhai(source).unwrap();
    model.edit(|tx| script.apply(tx)).unwrap();
    assert_eq!(contents(&model, "Rest"), ["B2", "B3"]);
    assert_eq!(contents(&model, "Frame"), ["B1"]);
}

#[test]
fn the_copies_of_members_are_in_their_parts_too() {
    let mut model = frame();
    run(
        &mut model,
        r#"Copy(element: "Frame", by: (0, 0, 3), count: 2)"#,
    )
    .unwrap();
    assert_eq!(contents(&model, "Frame").len(), 6);
    assert_eq!(model.store().count::<StructurePart>(), 1);
}
