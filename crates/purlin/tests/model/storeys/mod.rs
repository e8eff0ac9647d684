//! Storey weights and the forces of inertia.

mod structure_parts;

use crate::common::*;

/// Two storeys of 3 m on one full-height column, with a slab of 6 by 4 on each.
fn building() -> Model {
    let level = |z: u32| {
        format!(
            r#"Add(Storey(name: "L{z}", elevation: {z})),
            AddSurfaceMember(outline: [(0, 0, {z}), (6, 0, {z}), (6, 4, {z}), (0, 4, {z})],
                with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),"#
        )
    };
    scripted(&format!(
        r#"Add(Storey(name: "L0", elevation: 0, ground: true)), {}{}
        AddMember(through: [(0, 0, 0), (0, 0, 6)], with: (section: "P")), Connect,
        Add(SurfaceLoad(case: "LC", host: "S1", value: Uniform((force: (0, 0, -2e3)))))"#,
        level(3),
        level(6)
    ))
}

/// The weight of one slab, in N.
const SLAB: f64 = 4.8 * 2500.0 * GRAVITY;
/// The weight of a metre of the column, in N.
const COLUMN_METRE: f64 = 0.08 * 2500.0 * GRAVITY;

#[test]
fn six_stated_storeys_total_4320_kn_and_give_the_base_shear_of_a_hand_calculation() {
    let stated = [850, 820, 780, 750, 700, 420].into_iter().zip(0..);
    let storey = |(weight, i): (u32, u32)| {
        format!(
            "Add(Storey(elevation: {}, stated_weight: {weight}e3, ground: {})),",
            3.5 * f64::from(i),
            i == 0
        )
    };
    let model = scripted(&stated.map(storey).collect::<String>());
    let weights = Resultants::new(model.store()).storey_weights(&[]).unwrap();
    close(weights.iter().map(StoreyWeight::weight).sum(), 4320e3);
    let accelerations = [0.0, 0.04, 0.08, 0.12, 0.16, 0.2].map(|share| DVec3::X * share * GRAVITY);
    let forces = StoreyForces::new(model.store(), &weights, &accelerations).unwrap();
    // 32.8 + 62.4 + 90 + 112 + 84 kN, at 3.5, 7, 10.5, 14 and 17.5 m.
    near(forces.base_shear, xyz(381.2e3, 0, 0));
    near(forces.base_overturning, xyz(0, 4534.6e3, 0));
    near(forces.storeys[4].shear, xyz(196e3, 0, 0));
}

#[test]
fn columns_are_shared_between_levels_and_chosen_loads_count() {
    let model = building();
    let live = named::<LoadCase>(&model, "LC").entity();
    let weights = Resultants::new(model.store())
        .storey_weights(&[(live, 0.3)])
        .unwrap();
    let expected = [
        1.5 * COLUMN_METRE,
        SLAB + 3.0 * COLUMN_METRE + 0.3 * 48e3,
        SLAB + 1.5 * COLUMN_METRE,
    ];
    for (weight, expected) in weights.iter().zip(expected) {
        within(weight.computed, expected, 1e-9);
    }
    let top = (xyz(3, 2, 6) * SLAB + xyz(0, 0, 5.25) * 1.5 * COLUMN_METRE) / expected[2];
    near(weights[2].centre.unwrap(), top);
    close(
        Resultants::new(model.store())
            .on(named::<Storey>(&model, "L3"), live)
            .unwrap()
            .force
            .z,
        -48e3,
    );
}

#[test]
fn storey_forces_become_a_case_that_acts_through_the_centres_of_weight() {
    let mut model = building();
    run(
        &mut model,
        r#"AddStoreyForces(case: "EQ", accelerations: [(0, 0, 0), (1, 0, 0), (2, 0, 0)])"#,
    )
    .unwrap();
    let push = |weight: f64, at| Force::new([weight / GRAVITY, 0.0, 0.0]).at_arm(at);
    let lower = push(SLAB, xyz(3, 2, 3)) + push(3.0 * COLUMN_METRE, xyz(0, 0, 3));
    same_force(
        total(&model, "EQ"),
        lower + (push(SLAB, xyz(3, 2, 6)) + push(1.5 * COLUMN_METRE, xyz(0, 0, 6))) * 2.0,
    );
}

#[test]
fn members_are_assigned_by_elevation_and_storeys_move_with_the_model() {
    let mut model = building();
    let edits =
        r#"SplitMember(member: "B1", at: Elevation(3)), AssignStoreys, MoveModel(by: (5, 0, 10))"#;
    run(&mut model, edits).unwrap();
    let storey = |member| {
        model.store().label(
            named::<ElementId>(&model, member)
                .aspect::<OnStorey>()
                .unwrap()
                .0,
        )
    };
    assert_eq!(
        ["B1", "S1", "B1.2", "S2"].map(storey),
        ["L3", "L3", "L6", "L6"]
    );
    close(named::<Storey>(&model, "L3").elevation, 13);
    assert_eq!(
        refused(&mut model, r#"Set(element: "L3", values: (ground: true))"#).code,
        "two-grounds"
    );
}

#[test]
fn each_member_takes_the_storey_force_of_its_own_mass() {
    let block = |x: f64, width: f64| {
        let outline = format!(
            "[({x}, 0, 3), ({0}, 0, 3), ({0}, 4, 3), ({x}, 4, 3)]",
            x + width
        );
        format!(
            r#"AddSurfaceMember(outline: {outline},
                with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),"#
        )
    };
    let rest = r#"AddMember(through: [(0, 0, 3), (0, -2, 3)], with: (section: "P")),
        Add(Storey(elevation: 3)),
        AddStoreyForces(case: "EQ", accelerations: [(1, 0, 0)])"#;
    let model = scripted(&[&block(0.0, 3.0), &block(3.1, 9.0), rest].concat());
    let on = |test: fn(DVec3) -> bool| {
        let at = |load: &View<PointLoad>| {
            model
                .store()
                .cast::<Vertex>(load.host.entity())
                .unwrap()
                .point
        };
        model
            .store()
            .all::<PointLoad>()
            .filter(|load| test(at(load)))
            .map(|load| load.value.force.x)
            .sum::<f64>()
    };
    within(on(|at| at.x > 3.05), 36.0 * 500.0, 1e-9);
    within(on(|at| at.y < -1.0), 200.0, 1e-9);
}

#[test]
fn the_reaction_moment_of_a_storey_stays_about_the_origin() {
    let model = scripted(
        r#"Add(Storey(name: "L", elevation: 0,
            reaction_force: (0, 0, 10), reaction_moment: (0, -20, 0))),
        MoveModel(by: (3, 0, 0))"#,
    );
    assert_eq!(
        named::<Storey>(&model, "L").reaction_moment,
        Some(xyz(0, -50, 0))
    );
}
