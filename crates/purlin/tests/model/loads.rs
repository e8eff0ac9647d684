//! Resultants against statics.

mod lengths;

use std::f64::consts::PI;

use crate::common::*;

/// B1 is level and 6 m long, B2 rises 3 m in 4 m, and S1 is a level slab of 6 by 4 at the height of
/// 1 m.
const HOSTS: &str = r#"AddMember(through: [(0, 0, 0), (6, 0, 0)], with: (section: "P")),
    AddMember(through: [(0, 0, 0), (4, 0, 3)], with: (section: "P")),
    AddSurfaceMember(outline: [(0, 0, 1), (6, 0, 1), (6, 4, 1), (0, 4, 1)],
        with: (body: (surface_type: Simple(thickness: 0.2, material: "M")))),"#;

/// The RON of a force downward, in kN.
fn z(kilonewtons: i32) -> String {
    format!("(force: (0, 0, {}))", -1000 * kilonewtons)
}

/// The resultant about the origin of one load of this kind on the [`HOSTS`].
fn of(kind: &str, fields: &str) -> Force {
    total(
        &scripted(&format!(r#"{HOSTS} Add({kind}(case: "LC", {fields}))"#)),
        "LC",
    )
}

#[test]
fn point_loads_act_on_a_vertex_a_curve_and_a_surface() {
    let model = scripted(
        r#"Add(Vertex(name: "N", point: (1, 2, 3))),
        Add(PointLoad(case: "LC", host: "N", value: (force: (0, 0, -1e3), moment: (5, 0, 0))))"#,
    );
    same_force(
        total(&model, "LC"),
        down(1).at_arm(xyz(1, 2, 3)) + Force::couple([5.0, 0.0, 0.0]),
    );
    same_force(
        of(
            "PointLoad",
            &format!(r#"host: "B1", at: Curve(0.25), value: {}"#, z(10)),
        ),
        down(10).at_arm(xyz(1.5, 0, 0)),
    );
    let on_slab = r#"host: "S1", at: Surface((2, 3)), value: (force: (1e3, 0, 0)),
        eccentricity: Thickness(Top, 0.05)"#;
    same_force(
        of("PointLoad", on_slab),
        Force::new([1e3, 0.0, 0.0]).at_arm(xyz(2, 3, 1.15)),
    );
    let row = format!(
        r#"host: "B1", at: Curve(0.25), value: {}, repeat: (count: 3, spacing: 0.25)"#,
        z(10)
    );
    same_force(of("PointLoad", &row), down(30).at_arm(xyz(3, 0, 0)));
}

#[test]
fn curve_loads_may_be_partial_linear_or_parabolic() {
    let on_beam = |fields: String| of("CurveLoad", &format!(r#"host: "B1", {fields}"#));
    same_force(
        on_beam(format!("at: Curve(0.5, 1), value: Uniform({})", z(2))),
        down(6).at_arm(xyz(4.5, 0, 0)),
    );
    same_force(
        on_beam(format!("value: Linear([(0, {}), (1, {})])", z(0), z(6))),
        down(18).at_arm(xyz(4, 0, 0)),
    );
    same_force(
        on_beam(format!("value: Parabola(({}, {}, {}))", z(0), z(3), z(0))),
        down(12).at_arm(xyz(3, 0, 0)),
    );
    // q = 4 (x / 6)^2 has its centre at three quarters.
    same_force(
        on_beam(format!("value: Parabola(({}, {}, {}))", z(0), z(1), z(4))),
        down(8).at_arm(xyz(4.5, 0, 0)),
    );
    same_force(
        on_beam("value: Uniform((moment: (2, 0, 0)))".into()),
        Force::couple([12.0, 0.0, 0.0]),
    );
    let aside = format!(
        "value: Uniform({}), eccentricity: Section(LeftTop, (0.05, 0))",
        z(1)
    );
    same_force(on_beam(aside), down(6).at_arm(xyz(3, 0.15, 0.2)));
}

#[test]
fn curve_loads_may_be_global_local_or_projected() {
    let on_rafter = |system| {
        of(
            "CurveLoad",
            &format!(r#"host: "B2", value: Uniform({}), system: {system}"#, z(1)),
        )
    };
    let middle = xyz(2, 0, 1.5);
    same_force(on_rafter("Global"), down(5).at_arm(middle));
    same_force(
        on_rafter("Local"),
        Force::new([3e3, 0.0, -4e3]).at_arm(middle),
    );
    same_force(on_rafter("Projected((0, 0, 1))"), down(4).at_arm(middle));
}

#[test]
fn loads_on_an_arch_match_closed_forms() {
    let on_arch = |system: &str| {
        let arch = "(points: [(-5, 0, 0), (5, 0, 0)], shapes: [Arc(through: (0, 0, 5))])";
        let edits = format!(
            r#"AddMember(through: {arch}, with: (orientation: (-1, 0, 0))),
            Add(CurveLoad(case: "LC", host: "B1", value: Uniform({}), system: {system}))"#,
            z(1)
        );
        total(&scripted(&edits), "LC")
    };
    same_force(on_arch("Global"), down(5.0 * PI));
    // Snow on plan, and a radial pressure, both come to the load times the span.
    same_force(on_arch("Projected((0, 0, 1))"), down(10));
    same_force(on_arch("Local"), down(10));
}

#[test]
fn surface_loads_may_be_partial_plane_or_parabolic() {
    let on_slab = |fields: String| of("SurfaceLoad", &format!(r#"host: "S1", {fields}"#));
    let beyond = format!(
        "within: (points: [(4, 2), (9, 2), (9, 9), (4, 9)]), value: Uniform({})",
        z(1)
    );
    same_force(on_slab(beyond), down(4).at_arm(xyz(5, 3, 1)));
    let rising = format!(
        "value: Plane((((0, 0), {}), ((6, 0), {}), ((0, 4), {})))",
        z(0),
        z(3),
        z(0)
    );
    same_force(on_slab(rising), down(36).at_arm(xyz(4, 2, 1)));
    // q = x^2.
    let places = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (0, 2)]
        .map(|(x, y)| format!("(({x}, {y}), {})", z(x * x)));
    same_force(
        on_slab(format!("value: Parabola(({}))", places.join(", "))),
        down(288).at_arm(xyz(4.5, 2, 1)),
    );
}

#[test]
fn snow_on_a_roof_is_given_on_plan_and_wind_square_to_it() {
    let on_roof = |system: &str| {
        let edits = format!(
            r#"AddSurfaceMember(outline: [(0, 0, 0), (4, 0, 3), (4, 2, 3), (0, 2, 0)]),
            Add(SurfaceLoad(case: "LC", host: "S1", value: Uniform({}), system: {system}))"#,
            z(1)
        );
        total(&scripted(&edits), "LC")
    };
    same_force(
        on_roof("Projected((0, 0, 1))"),
        down(8).at_arm(xyz(2, 1, 1.5)),
    );
    same_force(
        on_roof("Local"),
        Force::new([6e3, 0.0, -8e3]).at_arm(xyz(2, 1, 1.5)),
    );
}

#[test]
fn a_line_load_across_an_opening_acts_only_on_the_slab_and_says_so() {
    let edits = format!(
        r#"{HOSTS} AddOpening(member: "S1", outline: [(1, 1, 1), (3, 1, 1), (3, 3, 1), (1, 3, 1)]),
        Add(CurveLoad(name: "Q", case: "LC", host: "S1",
            at: Surface((points: [(0, 2), (6, 2)])), value: Uniform({})))"#,
        z(1)
    );
    let model = scripted(&edits);
    same_force(
        total(&model, "LC"),
        down(1).at_arm(xyz(0.5, 2, 1)) + down(3).at_arm(xyz(4.5, 2, 1)),
    );
    assert_eq!(with_code(&model.check(), "load-misses")[0].elements, ["Q"]);
}

#[test]
fn free_loads_fall_on_the_surfaces_that_they_meet() {
    same_force(
        of("FreeLoad", &format!("shape: Point((1, 2, 1), {})", z(3))),
        down(3).at_arm(xyz(1, 2, 1)),
    );
    let line = format!(
        "shape: Line((points: [(4, 1, 1), (9, 1, 1)]), Uniform({}))",
        z(1)
    );
    same_force(of("FreeLoad", &line), down(2).at_arm(xyz(5, 1, 1)));
    let area = |reach: &str| {
        let outline = "outline: (points: [(4, 2, 5), (9, 2, 5), (9, 9, 5), (4, 9, 5)]), \
                       axes: (r: (1, 0, 0), t: (0, 0, 1))";
        of(
            "FreeLoad",
            &format!(
                "shape: Area({outline}, reach: {reach}, value: Uniform({}))",
                z(1)
            ),
        )
    };
    same_force(area("(-10, 0)"), down(4).at_arm(xyz(5, 3, 1)));
    same_force(area("(0, 10)"), Force::ZERO);
}

#[test]
fn self_weight_counts_every_member_and_names_those_that_it_cannot_weigh() {
    let mut model = scripted(&format!(
        r#"{HOSTS} Set(element: "LC", values: (self_weight: (0, 0, -1)))"#
    ));
    let weight = |volume: f64, at| down(volume * 2.5 * GRAVITY).at_arm(at);
    let expected =
        weight(0.48, xyz(3, 0, 0)) + weight(0.4, xyz(2, 0, 1.5)) + weight(4.8, xyz(3, 2, 1));
    same_force(total(&model, "LC"), expected);
    run(&mut model, "AddMember(through: [(0, 0, 0), (0, 0, 9)])").unwrap();
    let mut resultants = Resultants::new(model.store());
    same_force(
        resultants.of(named::<LoadCase>(&model, "LC")).unwrap(),
        expected,
    );
    assert_eq!(resultants.findings()[0].elements, ["B3"]);
}

#[test]
fn groups_and_nested_combinations_add_up_and_a_cycle_is_refused() {
    let load = |case: &str, value| {
        format!(
            r#"Add(PointLoad(case: "{case}", host: "B1", at: Curve(0), value: {})),"#,
            z(value)
        )
    };
    let mut model = scripted(&format!(
        r#"{HOSTS} Add(LoadGroup(name: "G")), Add(LoadCase(name: "Up", groups: [("G", 2)])), {} {}
        Add(LoadCombination(name: "Sum", terms: [(of: "LC", factor: 1.5), (of: "Up", factor: 1)])),
        Add(LoadCombination(name: "Abs",
            terms: [(of: "LC", factor: 1, rule: Abs), (of: "Up", factor: 2, rule: Abs)])),
        Add(LoadCombination(name: "Root", srss_factor: -1, terms: [
            (of: "Sum", factor: 2), (of: "LC", factor: 1, rule: Srss),
            (of: "Up", factor: 1, rule: Srss)]))"#,
        load("LC", 3),
        load("G", -2)
    ));
    for (name, expected) in [("Up", 4e3), ("Sum", -0.5e3), ("Abs", 11e3), ("Root", -6e3)] {
        close(total(&model, name).force.z, expected);
    }
    let finding = refused(
        &mut model,
        r#"Set(element: "Sum", values: (terms: [(of: "Root", factor: 1)]))"#,
    );
    assert_eq!(finding.code, "combination-cycle");
}

#[test]
fn a_load_must_fit_its_host() {
    let mut model = scripted(&format!(
        r#"{HOSTS} AddSupport(at: (0, 0, 0),
            with: (name: "A", fixities: (rotation: (Released, Fixed, Fixed))))"#
    ));
    let cases = [
        (
            format!(
                r#"SurfaceLoad(case: "LC", host: "B1", value: Uniform({}))"#,
                z(1)
            ),
            "wrong-kind",
        ),
        (
            format!(
                r#"CurveLoad(case: "M", host: "B1", value: Uniform({}))"#,
                z(1)
            ),
            "wrong-kind",
        ),
        (
            format!(
                r#"PointLoad(case: "LC", host: "B1", at: Curve(1.5), value: {})"#,
                z(1)
            ),
            "bad-value",
        ),
        (
            r#"SupportDisplacement(case: "LC", host: "A", rotation: (0.1, 0, 0))"#.into(),
            "bad-value",
        ),
    ];
    for (load, code) in cases {
        assert_eq!(
            refused(&mut model, &format!("Add({load})")).code,
            code,
            "{load}"
        );
    }
}

#[test]
fn a_gradient_of_temperature_keeps_its_side_when_the_member_is_reversed() {
    let heat = r#"Add(CurveThermalLoad(case: "LC", host: "B1",
            span: (0, 0.5), top: 1, bottom: 2, left: 3, right: 4))"#;
    let model = scripted(&format!(r#"{HOSTS} {heat}, ReverseMember(member: "B1")"#));
    let heat = model.store().all::<CurveThermalLoad>().next().unwrap();
    assert_eq!(
        (heat.span, [heat.top, heat.bottom, heat.left, heat.right]),
        ([0.5, 1.0], [1.0, 2.0, 4.0, 3.0])
    );
}

/// A slab of 6 by 4 with 10 kN/m along its side at x = 6, 1 kN at the middle of that, and 1 kN/m²
/// on the half beside it.
fn loaded_side(more: &str) -> Model {
    scripted(&format!(
        r#"AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]),
        Add(CurveLoad(case: "LC", host: "S1", at: Surface((points: [(6, 0), (6, 4)])),
            value: Uniform((force: (0, 0, -1e4))))),
        Add(PointLoad(case: "LC", host: "S1", at: Surface((6, 2)), value: (force: (0, 0, -1e3)))),
        Add(SurfaceLoad(case: "LC", host: "S1", within: (points: [(3, 0), (6, 0), (6, 4), (3, 4)]),
            value: Uniform((force: (0, 0, -1e3))))),
        {more}"#
    ))
}

#[test]
fn loads_along_a_side_of_a_slab_go_with_it() {
    for x in [5.0, 8.0] {
        let mut model = loaded_side("");
        let side = [0, 4].map(|y| vertex_at(model.store(), xyz(6, y, 0)));
        model
            .edit(|tx| tx.stretch(&side, xyz(x - 6.0, 0, 0)))
            .unwrap();
        same_force(
            total(&model, "LC"),
            down(41).at_arm(xyz(x, 2, 0))
                + down(4.0 * (x - 3.0)).at_arm(xyz(0.5 * (x + 3.0), 2, 0)),
        );
    }
    let wall = "AddSurfaceMember(outline: [(5.996, 0, 0), (5.996, 4, 0), (5.996, 4, -3), \
                (5.996, 0, -3)]),";
    let joined = loaded_side(&format!("{wall} Connect(tolerance: 0.005, only: \"S1\")"));
    assert!(
        joined
            .store()
            .all::<Vertex>()
            .all(|vertex| vertex.point.x < 5.997)
    );
    within(total(&joined, "LC").force.z, -53e3, 1e-3);
}

#[test]
fn a_load_within_a_millimetre_of_a_slab_is_on_it_and_one_that_an_edit_leaves_beside_it_is_reported()
{
    let free = |x: f64| {
        format!(
            r#"Add(FreeLoad(case: "LC", shape: Line((points: [({x}, -1, 0), ({x}, 5, 0)]),
                Uniform((force: (0, 0, -1e3))))))"#
        )
    };
    close(total(&loaded_side(&free(6.0005)), "LC").force.z, -57e3);
    close(total(&loaded_side(&free(6.002)), "LC").force.z, -53e3);

    let mut model = loaded_side(
        r#"Add(PointLoad(name: "F", case: "LC", host: "S1",
            at: Surface((5, 1)), value: (force: (0, 0, -1))))"#,
    );
    let side = [0, 4].map(|y| vertex_at(model.store(), xyz(6, y, 0)));
    let (_, changes) = model.edit(|tx| tx.stretch(&side, xyz(-2, 0, 0))).unwrap();
    assert_eq!(
        with_code(&changes.findings, "load-misses")[0].elements,
        ["F"]
    );
    for format in [Format::Saf, Format::Xmi] {
        assert!(
            with_code(&through(format, &model).1, "lost")
                .iter()
                .any(|finding| finding.elements.contains(&"F".into()))
        );
    }
}

#[test]
fn a_patch_keeps_its_area_when_an_edge_is_cut_a_hair_from_where_they_cross() {
    for hair in [-9e-7, -2e-7, 3e-7, 8e-7] {
        let mut model =
            scripted("AddSurfaceMember(outline: [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)])");
        let edit = |tx: &mut Transaction| {
            let case = tx.find::<LoadCase>("LC")?;
            let slab = tx.find::<SurfaceMember>("S1")?;
            let patch = Trace::through([xy(0.5, -1), xy(3.5, -1), xy(2, 2)]);
            tx.add(SurfaceLoad::new(case, slab, down(1)).within(patch))?;
            tx.split_edge(
                edge_at(tx.store(), xyz(1, 0, 0)),
                Along::Distance(1.0 + hair),
            )
        };
        model.edit(edit).unwrap();
        same_force(total(&model, "LC"), down(2).at_arm(xyz(2, 2.0 / 3.0, 0)));
    }
}
