//! Surface types that have a name, and that members share.

use crate::common::*;

/// Two slabs of 12 m² and of the type "T", which is 200 mm of 2,500 kg/m³, under their own weight.
fn slabs() -> Model {
    scripted(
        r#"Add(SharedSurfaceType(name: "T", surface_type: Simple(thickness: 0.2, material: "M"))),
        Set(element: "LC", values: (self_weight: (0, 0, -1))),
        AddSurfaceMember(outline: [(0, 0, 0), (3, 0, 0), (3, 4, 0), (0, 4, 0)]),
        AddSurfaceMember(outline: [(5, 0, 0), (8, 0, 0), (8, 4, 0), (5, 4, 0)]),
        Set(element: "S*", values: (body: (shared_type: "T"))),"#,
    )
}

const THICKEN: &str = r#"Set(element: "T", values: (surface_type: Simple(thickness: 0.3)))"#;

/// The volume of concrete in m³, from its weight.
fn volume(model: &Model) -> f64 {
    -total(model, "LC").force.z / (2500.0 * GRAVITY)
}

fn thickness(store: Store<'_>, name: &str) -> f64 {
    let body = &store.find::<SurfaceMember>(name).unwrap().value().body;
    body.surface_type
        .as_ref()
        .unwrap()
        .thickness_at(DVec2::ZERO)
}

#[test]
fn changing_a_type_changes_its_members_their_pieces_and_their_export() {
    let mut model = slabs();
    close(volume(&model), 24.0 * 0.2);
    run(
        &mut model,
        r#"SplitSurfaceMember(member: "S1", along: [(1, -1, 0), (1, 5, 0)])"#,
    )
    .unwrap();
    run(&mut model, THICKEN).unwrap();
    close(volume(&model), 24.0 * 0.3);
    for format in [Format::Ron, Format::Saf, Format::Xmi] {
        close(thickness(through(format, &model).0.store(), "S1.2"), 0.3);
    }
    model.undo().unwrap();
    close(volume(&model), 24.0 * 0.2);
    assert_eq!(
        refused(&mut model, r#"Delete(element: "T")"#).code,
        "in-use"
    );
}

#[test]
fn a_member_is_in_step_within_the_transaction() {
    let mut model = slabs();
    let edit = model.edit(|tx| {
        let shared: Handle<SharedSurfaceType> = tx.find("T")?;
        let outline = rectangle(tx, [0, 6, 3, 9])?;
        tx.add_surface_member_within(&outline, shared)?;
        close(thickness(tx.store(), "S3"), 0.2);
        let thicker = SurfaceType::simple(0.25, tx.find("M")?);
        tx.set(shared, SharedSurfaceType::new(thicker))?;
        Ok(thickness(tx.store(), "S3"))
    });
    close(edit.unwrap().0, 0.25);
}

#[test]
fn a_member_that_is_given_its_own_thickness_leaves_the_type_and_says_so() {
    let mut model = slabs();
    let thinner = r#"Set(element: "S1", values: (body: (surface_type: Simple(thickness: 0.1))))"#;
    let changes = run(&mut model, thinner).unwrap();
    assert_eq!(
        with_code(&changes.findings, "assumed")[0].elements,
        ["S1", "T"]
    );
    run(&mut model, THICKEN).unwrap();
    close(volume(&model), 12.0 * 0.1 + 12.0 * 0.3);

    let rejoin = r#"Set(element: "S1", values: (body: (shared_type: "T", offset: 0.1)))"#;
    assert_eq!(run(&mut model, rejoin).unwrap().findings, []);
    close(volume(&model), 24.0 * 0.3);
}

#[test]
fn a_modifier_follows_the_type_that_it_names_and_not_that_of_its_member() {
    let mut model = slabs();
    let edits = r#"Add(SharedSurfaceType(name: "Drop",
        surface_type: Simple(thickness: 0.4, material: "M"))),
        AddModifier(member: "S1", outline: [(1, 1, 0), (2, 1, 0), (2, 2, 0), (1, 2, 0)],
            with: (body: (shared_type: "Drop"))),
        Set(element: "Drop", values: (surface_type: Simple(thickness: 0.5))),"#;
    run(&mut model, &format!("{edits}{THICKEN}")).unwrap();
    close(volume(&model), 23.0 * 0.3 + 0.5);
}

#[test]
fn a_file_states_a_type_once_and_wherever_it_likes() {
    let saved = text(&slabs());
    assert_eq!(saved.matches("thickness").count(), 1);
    let line = saved
        .lines()
        .find(|line| line.contains("thickness"))
        .unwrap();
    let at_the_end = format!("{}\n    ],\n)", line.replace("0.2", "0.35"));
    let edited = saved.replace(line, "").replace("    ],\n)", &at_the_end);
    let (model, findings) = loaded(edited).unwrap();
    assert_eq!(findings, []);
    close(volume(&model), 24.0 * 0.35);
}

#[test]
fn a_file_in_which_a_member_contradicts_its_type_says_so() {
    let contradiction = r#"shared_type: "T", surface_type: Simple(thickness: 0.1, material: "M")"#;
    let edited = text(&slabs()).replacen(r#"shared_type: "T""#, contradiction, 1);
    let (model, findings) = loaded(edited).unwrap();
    assert_eq!(findings[0].elements, ["S1", "T"]);
    close(volume(&model), 12.0 * 0.1 + 12.0 * 0.2);
}

#[test]
fn copies_and_mirror_images_go_on_sharing_the_type() {
    let mut model = slabs();
    let edits = r#"Copy(element: "S1", by: (0, 0, 3)), Mirror(element: "S2", normal: (1, 0, 0)),"#;
    run(&mut model, &format!("{edits}{THICKEN}")).unwrap();
    close(volume(&model), 48.0 * 0.3);
}
