//! What differs between two models.

use crate::common::*;

/// What some edits change in the building: for each difference, its sort, its element and its
/// fields.
fn after(edits: &str, tolerance: f64) -> Vec<String> {
    let [before, mut model] = [0; 2].map(|_| Model::open(asset("building.ron")).unwrap().0);
    run(&mut model, edits).unwrap();
    let describe = |difference: &Difference| {
        let fields: Vec<&str> = difference
            .fields
            .iter()
            .map(|field| field.field.as_str())
            .collect();
        format!(
            "{:?} {} {}",
            difference.change,
            difference.element,
            fields.join(" ")
        )
        .trim()
        .to_owned()
    };
    diff(before.store(), model.store(), tolerance)
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn elements_are_added_removed_and_changed_field_by_field() {
    assert_eq!(
        after(
            r#"Set(element: "B1", values: (section: "Column", camber: 0.01))"#,
            1e-6
        ),
        ["Changed B1 section camber"]
    );
    assert_eq!(
        after(
            r#"Delete(element: "Q2"), Add(LoadCase(name: "Snow"))"#,
            1e-6
        ),
        ["Removed Q2", "Added Snow"]
    );
    assert_eq!(
        after(r#"Rename(element: "B1", to: "Girder")"#, 1e-6),
        ["Changed B1 name"]
    );
    assert_eq!(
        after(
            r#"Set(element: "Q1", values: (value: Uniform((force: (0, 0, -3000.01)))))"#,
            1e-6
        ),
        ["Changed Q1 value.Uniform.force"]
    );
}

#[test]
fn points_within_the_tolerance_are_the_same() {
    assert_eq!(after("MoveModel(by: (0.0004, 0, 0))", 1e-3), [""; 0]);
    assert_eq!(after("MoveModel(by: (0.0004, 0, 0))", 1e-4).len(), 22);
}

#[test]
fn an_outline_through_the_same_vertices_in_another_order_differs() {
    let [a, b] = [
        "(6, 4, 0), (0, 4, 0), (1, 1, 0)",
        "(1, 1, 0), (6, 4, 0), (0, 4, 0)",
    ]
    .map(|rest| {
        scripted(&format!(
            r#"AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), {rest}], with: (name: "S"))"#
        ))
    });
    assert!(
        diff(a.store(), b.store(), 1e-6)
            .unwrap()
            .iter()
            .any(|difference| difference.element == "S")
    );
}
