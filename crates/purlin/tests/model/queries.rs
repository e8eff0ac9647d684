//! What meets where, and what is near a point, in a box or on a ray.

use purlin_benches::Tower;

use crate::common::*;

/// A connected tower of 2 by 2 bays of 6 m, and two storeys of 3.5 m.
fn tower() -> Model {
    Tower(2, 2, 2).connected().unwrap()
}

#[test]
fn what_meets_at_a_vertex_an_edge_and_a_face() {
    let model = tower();
    let store = model.store();
    let kinds = |topology: Entity| {
        store
            .meeting_at(topology)
            .iter()
            .map(|element| store.kind(*element))
            .collect::<Vec<_>>()
    };
    let curve = "CurveMember";
    let surface = "SurfaceMember";
    assert_eq!(
        kinds(vertex_at(store, xyz(6, 6, 3.5)).entity()),
        [curve, curve, curve, surface]
    );
    let edge = store.get(edge_at(store, xyz(3, 6, 3.5))).unwrap();
    assert_eq!(
        (kinds(edge.entity()), edge.faces().count()),
        (vec![curve, surface], 2)
    );
    assert_eq!(kinds(edge.faces().next().unwrap().entity()), [surface]);
}

#[test]
fn the_nearest_element_follows_edits_and_undo() {
    let mut model = tower();
    let nearest = |model: &Model, to| {
        let hit = model.store().nearest(to).unwrap();
        (model.store().kind(hit.element), hit.distance)
    };
    assert_eq!(nearest(&model, xyz(-3, -4, 7)), ("Vertex", 5.0));
    assert_eq!(nearest(&model, xyz(3, -2, 7)), ("Edge", 2.0));
    assert_eq!(nearest(&model, xyz(3, 3, 8)), ("Face", 1.0));
    run(&mut model, "AddMember(through: [(3, 3, 8.5), (3, 3, 12)])").unwrap();
    assert_eq!(nearest(&model, xyz(3, 3, 8)), ("Vertex", 0.5));
    model.undo().unwrap();
    assert_eq!(nearest(&model, xyz(3, 3, 8)), ("Face", 1.0));
}

#[test]
fn a_box_holds_what_has_a_point_in_it() {
    let model = tower();
    let kinds = |low, high| {
        let found = model.store().in_box(Bounds::around([low, high]));
        ["Vertex", "Edge", "Face"].map(|kind| {
            found
                .iter()
                .filter(|element| model.store().kind(**element) == kind)
                .count()
        })
    };
    assert_eq!(kinds(xyz(5, 5, 3), xyz(7, 7, 4)), [1, 6, 4]);
    assert_eq!(kinds(xyz(2, 2, 3), xyz(3, 3, 4)), [0, 0, 1]);
    assert_eq!(kinds(xyz(2, 2, 1), xyz(3, 3, 2)), [0, 0, 0]);
}

#[test]
fn a_ray_meets_the_first_thing_and_passes_through_openings() {
    let mut model = tower();
    let pick = |model: &Model, x: f64, y: f64| {
        let hit = model.store().pick(xyz(x, y, 20), -DVec3::Z, 0.1)?;
        Some((model.store().kind(hit.element), hit.distance.round()))
    };
    assert_eq!(pick(&model, 3.0, 3.0), Some(("Face", 13.0)));
    assert_eq!(pick(&model, 3.0, 6.05), Some(("Edge", 13.0)));
    assert_eq!(pick(&model, 6.05, 6.0), Some(("Vertex", 13.0)));
    assert_eq!(pick(&model, 13.0, 3.0), None);
    run(
        &mut model,
        r#"AddOpening(member: "S2", outline: [(2, 2, 7), (4, 2, 7), (4, 4, 7), (2, 4, 7)])"#,
    )
    .unwrap();
    assert_eq!(pick(&model, 3.0, 3.0), Some(("Face", 17.0)));
}
