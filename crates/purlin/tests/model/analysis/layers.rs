//! Floors and walls whose carriers lie outside their planes. "P" is 0.4 deep and 0.2 wide.

use super::*;

const FLOOR: &str = "[(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]";
const JOIN_SOLIDS: &str = "Connect(solids: true),";

/// A named beam between two fixed supports, which are named after their points.
fn beam(name: &str, from: &str, to: &str) -> String {
    let beam = member(&format!("({from}), ({to})"), &format!("name: \"{name}\""));
    [beam, support(from, "xxxxxx"), support(to, "xxxxxx")].concat()
}

/// Joists 4 long at a level, named J0 and so on after their places.
fn joists(places: &[i32], z: f64) -> String {
    let joist = |x: &i32| {
        beam(
            &format!("J{x}"),
            &format!("{x}, 0, {z}"),
            &format!("{x}, 4, {z}"),
        )
    };
    places.iter().map(joist).collect()
}

/// Girders G0 and G4 along the long sides of the floor, at a level.
fn girders(z: f64) -> String {
    let girder = |y| {
        beam(
            &format!("G{y}"),
            &format!("0, {y}, {z}"),
            &format!("6, {y}, {z}"),
        )
    };
    [0, 4].map(girder).concat()
}

/// A panel over the floor, with further fields, under 1 kN/m².
fn panel(with: &str) -> String {
    format!("AddLoadPanel(outline: {FLOOR}, with: (name: \"S1\", {with})),")
        + &*pressure("S1", "0, 0, -1e3")
}

/// A slab 0.2 thick that spans along X, under 1 kN/m².
fn one_way_slab() -> String {
    slab(FLOOR, 0.2, "bending: OneWay") + &*pressure("S1", "0, 0, -1e3")
}

/// The load on a beam along its T, from the change of shear between its ends.
fn load_on(solved: &Solved, beam: &str) -> f64 {
    solved.at(beam, 1.0).force.force.z - solved.at(beam, 0.0).force.force.z
}

fn warnings(solved: &Solved) -> Vec<&str> {
    let findings = solved.results.findings().iter();
    let assumed = findings.filter(|finding| finding.code == "assumed");
    assumed.map(|finding| &*finding.message).collect()
}

#[track_caller]
fn is_quiet(solved: &Solved) {
    assert_eq!(warnings(solved), [""; 0]);
}

#[track_caller]
fn warns_once(solved: &Solved, ending: &str) {
    let warnings = warnings(solved);
    assert!(
        matches!(warnings[..], [only] if only.ends_with(ending)),
        "{warnings:?}"
    );
}

#[test]
fn beams_that_are_linked_under_a_one_way_slab_take_their_strips() {
    let floor = solved(&[
        joists(&[0, 2, 4, 6], -0.3),
        one_way_slab(),
        JOIN_SOLIDS.into(),
    ]);
    for (x, load) in [(0, 4e3), (2, 8e3), (4, 8e3), (6, 4e3)] {
        within(
            floor.reaction(&format!("{x}, 0, -0.3")).force.z,
            0.5 * load,
            1e-5,
        );
    }
    is_quiet(&floor);
}

#[test]
fn a_beam_that_is_not_joined_to_the_one_way_slab_on_it_is_named() {
    let floor = solved(&[joists(&[0, 6], 0.0), joists(&[3], -0.3), one_way_slab()]);
    exact(load_on(&floor, "J0"), 12e3);
    warns_once(&floor, "take none of its load: J3");
}

#[test]
fn a_wall_that_is_linked_to_the_edge_of_a_one_way_slab_takes_its_strip() {
    let wall = slab(
        "[(6.1, 0, -3), (6.1, 4, -3), (6.1, 4, 0), (6.1, 0, 0)]",
        0.2,
        "",
    );
    let hinge = held("oxxooo", &[]);
    let link = format!(
        r#"AddCurveSupport(along: [(6.1, 0, -3), (6.1, 4, -3)],
            with: (name: "Foot", fixities: {fixed})),
        AddMember(through: [(6, 0, 0), (6, 4, 0)],
            with: (name: "Rim", load_resistance: NonStructural)),
        AddMember(through: [(6.1, 0, 0), (6.1, 4, 0)],
            with: (name: "Head", load_resistance: NonStructural)),
        Connect,"#,
        fixed = held("xxxxxx", &[]),
    );
    let mut model = scripted(&[joists(&[0], 0.0), one_way_slab(), wall, link].concat());
    let [head, rim] = ["Head", "Rim"].map(|name| {
        let store = model.store();
        let wire = named::<CurveMember>(&model, name).wire;
        let edge = store.get(wire).unwrap().edges[0].edge;
        store.get(edge).unwrap().id()
    });
    let edits = format!(
        r#"Add(Wire(name: "A", edges: [Forward({head})])),
        Add(Wire(name: "B", edges: [Forward({rim})])),
        Add(RigidLink(sides: (Wire("A"), Wire("B")), hinged: (false, true), fixities: {hinge})),"#,
        head = head.0,
        rim = rim.0,
    );
    run(&mut model, &edits).unwrap();
    let floor = Solved::with(model, &SolveOptions::default());
    within(floor.reaction("Foot").force.z, 12e3, 1e-3);
    is_quiet(&floor);
}

#[test]
fn a_line_link_does_not_stiffen_a_beam_or_add_to_its_shear() {
    // The slab is too soft to help, so the beam is a plain one with fixed ends.
    let soft = r#"Add(Material(name: "Soft", elastic_modulus: 1e6, poisson_ratio: 0.2)),
        AddSurfaceMember(outline: [(0, -6, 0), (12, -6, 0), (12, 6, 0), (0, 6, 0)],
            with: (body: (surface_type: Simple(thickness: 0.02, material: "Soft")))),"#;
    let tee = solved(&[
        beam("J", "0, 0, -0.21", "12, 0, -0.21"),
        soft.into(),
        uniform("J", "0, 0, -1e3"),
        JOIN_SOLIDS.into(),
    ]);
    assert_eq!(tee.model.store().count::<RigidLink>(), 1);
    within(
        tee.at("J", 0.5).force.moment.y.abs(),
        1e3 * 144.0 / 24.0,
        5e-3,
    );
    for fraction in [0.01, 0.1, 0.2, 0.3, 0.4] {
        let shear = tee.at("J", fraction).force.force.z.abs();
        within(shear, 12e3 * (0.5 - fraction), 5e-3);
    }
}

#[test]
fn joists_whose_solids_reach_a_panel_carry_as_if_they_lay_in_it() {
    for z in [-0.08, -0.2, -0.25, 0.2] {
        let floor = solved(&[
            joists(&[0, 6], 0.0),
            joists(&[2, 4], z),
            panel("span: AlongR"),
        ]);
        within(load_on(&floor, "J0"), 4e3, 1e-6);
        within(load_on(&floor, "J2"), 8e3, 1e-6);
        is_quiet(&floor);
    }
}

#[test]
fn joists_between_girders_share_a_two_way_panel_with_them() {
    let floor = solved(&[girders(-0.1), joists(&[0, 2, 4, 6], -0.2), panel("")]);
    within(load_on(&floor, "J2"), 6e3, 1e-2);
    within(load_on(&floor, "G0"), 3e3, 2e-2);
    is_quiet(&floor);
}

#[test]
fn joists_on_girders_take_all_of_a_panel_that_reaches_both_or_only_them() {
    for z in [0.2, 0.0, -0.2] {
        let floor = solved(&[girders(z - 0.4), joists(&[0, 2, 4, 6], z), panel("")]);
        within(load_on(&floor, "J2"), 8e3, 1e-6);
        assert!(load_on(&floor, "G0").abs() < 1e-6);
        is_quiet(&floor);
    }
}

#[test]
fn one_beam_on_top_of_a_floor_does_not_relieve_it_and_draws_a_warning() {
    let floor = solved(&[girders(-0.2), joists(&[3], 0.2), panel("span: AlongS")]);
    within(load_on(&floor, "G0"), 12e3, 1e-6);
    warns_once(&floor, "though others lie on them: G0 and G4");
}

#[test]
fn purlins_that_miss_a_panel_are_named_and_carry_if_it_lists_them() {
    let roof = |with| solved(&[girders(0.0), joists(&[0, 2, 4, 6], 0.4), panel(with)]);
    let unsure = roof("");
    within(load_on(&unsure, "G0"), 12e3, 1e-6);
    warns_once(&unsure, "take none of its load: J0, J2, J4 and J6");
    let listed = roof(r#"members: ["J0", "J2", "J4", "J6"]"#);
    within(load_on(&listed, "J2"), 8e3, 1e-6);
    is_quiet(&listed);
}

#[test]
fn a_beam_whose_face_is_at_the_boundary_of_a_panel_is_named() {
    let edge_beam = beam("Edge", "6.1, 0, 0", "6.1, 4, 0");
    let floor = solved(&[joists(&[0, 4], 0.0), edge_beam, panel("span: AlongR")]);
    warns_once(&floor, "take none of its load: Edge");
}

#[test]
fn girts_take_the_wind_and_not_the_columns_behind_them() {
    let girt = |z| {
        beam(
            &format!("G{z}"),
            &format!("0, 0, {z}"),
            &format!("6, 0, {z}"),
        )
    };
    let deep = r#"Add(MaterialProfile(name: "Deep", material: "M",
        profile: (shape: Rectangle(depth: 0.4, width: 0.4)))),"#;
    let column = r#"AddMember(through: [(3, 0.3, 0), (3, 0.3, 4)], with: (section: "Deep")),"#;
    let sheet = r#"AddLoadPanel(outline: [(0, 0.1, 0), (6, 0.1, 0), (6, 0.1, 4), (0, 0.1, 4)],
        with: (name: "S1")),"#;
    let wall = solved(&[
        [0, 2, 4].map(girt).concat(),
        [deep, column, sheet].concat(),
        support("3, 0.3, 0", "xxxxxx"),
        pressure("S1", "0, 1e3, 0"),
    ]);
    within(wall.reaction("0, 0, 2").force.y, -6e3, 1e-6);
    assert!(wall.reaction("3, 0.3, 0").force.y.abs() < 1e-6);
    is_quiet(&wall);
}
