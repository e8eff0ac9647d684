//! Input that once led to a crash or a hang.

use crate::common::*;

#[test]
fn an_arc_may_end_in_a_repeated_point_but_not_go_round_the_world() {
    let mut model =
        scripted("AddSurfaceMember(outline: [(0, 0, 0), (9, 0, 0), (9, 9, 0), (0, 9, 0)])");
    let along = "(points: [(0, 2, 0), (9, 2, 0), (9, 2, 0)], shapes: [Arc(through: (4, 3, 0))])";
    run(
        &mut model,
        &format!(r#"SplitSurfaceMember(member: "S1", along: {along})"#),
    )
    .unwrap();
    assert_eq!(topology(&model), [6, 7, 2]);
    close(model.summary().unwrap().surface_area, 81);
    let round_the_world = Shape::Arc {
        through: xyz(1e4, 0.1, 0),
    };
    assert_eq!(
        Curve::new(DVec3::ZERO, DVec3::X, &round_the_world)
            .unwrap_err()
            .code(),
        "bad-curve"
    );
}

#[test]
fn nesting_past_the_limit_is_refused_by_name() {
    let nest = |levels: usize| ["[".repeat(levels), "]".repeat(levels)].concat();
    // The value of a host's component lies four levels down.
    let model = |levels: usize| {
        format!(
            r#"Purlin(version: 1, elements: [Vertex(point: (0, 0, 0), custom: {{"a": {}}})])"#,
            nest(levels - 4)
        )
    };
    Model::new().load(model(64).as_bytes()).unwrap();
    let refusals = [
        (Model::new().load(model(65).as_bytes()).unwrap_err(), 64),
        (Script::from_ron(nest(65)).unwrap_err(), 64),
        (
            Model::new()
                .load(format!(r#"{{"a": {}}}"#, nest(127)).as_bytes())
                .unwrap_err(),
            127,
        ),
    ];
    for (error, levels) in refusals {
        assert_eq!(error.code(), "too-large");
        assert!(
            error
                .to_string()
                .contains(&format!("limit of {levels} levels")),
            "{error}"
        );
    }
}

#[test]
fn a_byte_string_does_not_hide_deep_nesting() {
    let script = format!(r#"[Add(br"\", "{}")]"#, "(".repeat(100_000));
    assert!(Script::from_ron(script).is_err());
}

#[test]
fn the_longest_column_is_shared_between_storeys() {
    let model = scripted(
        r#"Add(Storey(elevation: 0)), Add(Storey(elevation: 1.6e8)),
        AddMember(through: [(0, 0, -1e8), (0, 0, 1e8)], with: (section: "P"))"#,
    );
    let weights = Resultants::new(model.store()).storey_weights(&[]).unwrap();
    within(weights[1].computed, 0.2e8 * 0.08 * 2500.0 * GRAVITY, 1e-9);
}
