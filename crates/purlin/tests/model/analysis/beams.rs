//! Beams and frames, against closed forms.

use std::f64::consts::PI;

use purlin_benches::Tower;
use purlin_structure::internal::ProfileShapeInternals;

use super::*;

const SPAN: &str = "(0, 0, 0), (6, 0, 0)";
/// The length of [`SPAN`], in m.
const L: f64 = 6.0;
/// The size of the usual load, in N, N/m or Nm.
const Q: f64 = 10e3;

/// A member B1 over [`SPAN`] with further fields, fixed at its start, under a load.
fn cantilever(with: &str, load: String) -> Solved {
    solved(&[member(SPAN, with), support("0, 0, 0", "xxxxxx"), load])
}

/// The same as [`cantilever`], but fixed at both ends.
fn clamped(with: &str, load: String) -> Solved {
    solved(&[
        member(SPAN, with),
        support("0, 0, 0", "xxxxxx"),
        support("6, 0, 0", "xxxxxx"),
        load,
    ])
}

/// The edit that puts a point load on the end of B1.
fn tip(value: &str) -> String {
    point_load("B1", 1.0, value)
}

#[test]
fn a_cantilever_bends_stretches_and_twists_as_the_closed_forms_say() {
    let beam = cantilever("", tip("force: (5e3, 2e3, -3e3), moment: (1e3, 0, 0)"));
    let torsion = ProfileShape::Rectangle {
        depth: 0.4,
        width: 0.2,
    }
    .properties()
    .torsion
    .unwrap();
    let expected = [
        5e3 * L / (E * AREA),
        2e3 * L.powi(3) / (3.0 * E * WEAK),
        -3e3 * L.powi(3) / (3.0 * E * STRONG),
        1e3 * L / (G * torsion),
        3e3 * L * L / (2.0 * E * STRONG),
        2e3 * L * L / (2.0 * E * WEAK),
    ];
    let moved = beam.moved(xyz(6, 0, 0)).to_array();
    for (actual, expected) in moved.into_iter().zip(expected) {
        exact(actual, expected);
    }
    same_force(
        beam.reaction("0, 0, 0"),
        Force {
            force: xyz(-5e3, -2e3, 3e3),
            moment: xyz(-1e3, -18e3, -12e3),
        },
    );
    same_force(
        beam.at("B1", 0.5).force,
        Force {
            force: xyz(5e3, 2e3, -3e3),
            moment: xyz(1e3, 9e3, 6e3),
        },
    );
}

#[test]
fn a_simple_beam_has_its_textbook_sag_and_its_peak_moment_among_the_stations() {
    let ends = [
        support("0, 0, 0", "xxxxoo"),
        support("6, 0, 0", "oxxooo"),
        member(SPAN, ""),
    ]
    .concat();
    let beam = solved(&[ends.clone(), uniform("B1", "0, 0, -10e3")]);
    exact(
        beam.at("B1", 0.5).displacement.translation.z,
        -5.0 * Q * L.powi(4) / (384.0 * E * STRONG),
    );
    exact(beam.at("B1", 0.5).force.moment.y, -Q * L * L / 8.0);
    let rising = solved(&[
        ends,
        r#"Add(CurveLoad(case: "LC", host: "B1",
            value: Linear([(0, ()), (1, (force: (0, 0, -10e3)))])))"#
            .into(),
    ]);
    let envelope = rising
        .results
        .envelope(named::<CurveMember>(&rising.model, "B1"), &[rising.loading])
        .unwrap();
    exact(envelope[4].min.0, -Q * L * L / (9.0 * 3.0_f64.sqrt()));
}

#[test]
fn fixed_end_moments_are_exact_for_partial_varying_and_point_loads() {
    let curve = |rest: &str| format!(r#"Add(CurveLoad(case: "LC", host: "B1", {rest})),"#);
    for (load, start, end) in [
        (
            curve("at: Curve(0, 0.5), value: Uniform((force: (0, 0, -10e3)))"),
            11.0 * Q * L * L / 192.0,
            5.0 * Q * L * L / 192.0,
        ),
        (
            curve("value: Linear([(0, ()), (1, (force: (0, 0, -10e3)))])"),
            Q * L * L / 30.0,
            Q * L * L / 20.0,
        ),
        (
            curve("value: Parabola(((), (force: (0, 0, -10e3)), ()))"),
            Q * L * L / 15.0,
            Q * L * L / 15.0,
        ),
        (
            point_load("B1", 0.25, "force: (0, 0, -10e3)"),
            Q * 1.5 * 4.5 * 4.5 / 36.0,
            Q * 1.5 * 1.5 * 4.5 / 36.0,
        ),
        (
            point_load("B1", 0.5, "moment: (0, 10e3, 0)"),
            -Q / 4.0,
            Q / 4.0,
        ),
    ] {
        let beam = clamped("", load);
        exact(beam.at("B1", 0.0).force.moment.y, start);
        exact(beam.at("B1", 1.0).force.moment.y, end);
    }
}

#[test]
fn a_hinge_and_a_spring_release_give_the_moments_of_a_propped_and_a_semi_rigid_beam() {
    let propped = clamped(
        &format!("releases: [(at: End, fixities: {})]", held("xxxxoo", &[])),
        uniform("B1", "0, 0, -10e3"),
    );
    exact(propped.at("B1", 0.0).force.moment.y, Q * L * L / 8.0);
    exact(propped.reaction("6, 0, 0").force.z, 3.0 * Q * L / 8.0);
    exact(
        propped.at("B1", 1.0).displacement.rotation.y,
        -Q * L.powi(3) / (48.0 * E * STRONG),
    );
    let sprung = format!(
        "releases: [(at: Start, fixities: {0}), (at: End, fixities: {0})]",
        held("xxxxkx", &[7e6])
    );
    exact(
        clamped(&sprung, uniform("B1", "0, 0, -10e3"))
            .at("B1", 0.0)
            .force
            .moment
            .y,
        Q * L * L / 12.0 / (1.0 + 2.0 * E * STRONG / (7e6 * L)),
    );
}

#[test]
fn offsets_placement_rigid_zones_and_factors_change_the_stiffness_as_they_should() {
    // Pulled at its top face, the beam bends down.
    for with in [
        "offsets: (start: (0, -0.2), end: (0, -0.2))",
        "placement: MiddleTop",
    ] {
        let pulled = [
            member(SPAN, with),
            support("0, 0, 0", "xxxxxx"),
            r#"AddSupport(at: (6, 0, 0), with: (name: "Tip", fixities: "#.to_owned()
                + &*held("oooooo", &[])
                + ")),",
        ];
        let beam = solved(&[
            pulled.concat(),
            r#"Add(PointLoad(case: "LC", host: "Tip", value: (force: (10e3, 0, 0))))"#.into(),
        ]);
        exact(
            beam.moved(xyz(6, 0, 0)).translation.z,
            -Q * 0.2 * L * L / (2.0 * E * STRONG),
        );
        exact(
            beam.moved(xyz(6, 0, 0)).translation.x,
            Q * L / (E * AREA) + Q * 0.04 * L / (E * STRONG),
        );
    }
    let sag = |with: &str| {
        -cantilever(with, tip("force: (0, 0, -10e3)"))
            .moved(xyz(6, 0, 0))
            .translation
            .z
    };
    exact(
        sag("rigid_zones: (start: 0.25, end: 0.125)"),
        Q * (4.5_f64.powi(3) - 0.75_f64.powi(3)) / (3.0 * E * STRONG),
    );
    exact(
        sag("section_factors: (inertia_s: 0.35)"),
        Q * L.powi(3) / (3.0 * E * STRONG * 0.35),
    );
    let rigid = cantilever(
        "rigid_zones: (start: 1, end: 0)",
        uniform("B1", "0, 0, -10e3"),
    );
    exact(rigid.at("B1", 0.5).force.moment.y, Q * 4.5);
}

#[test]
fn a_taper_to_half_its_depth_sags_by_its_integral() {
    let thin = r#"Add(MaterialProfile(name: "Thin", material: "M",
            profile: (shape: Rectangle(depth: 0.2, width: 0.2)))),"#;
    let tapered = member(
        SPAN,
        r#"segments: (segments: [(until: 1, sections: ("P", "Thin"))])"#,
    );
    let beam = solved(&[
        thin.into(),
        tapered,
        support("0, 0, 0", "xxxxxx"),
        tip("force: (0, 0, -10e3)"),
    ]);
    exact(
        -beam.moved(xyz(6, 0, 0)).translation.z,
        Q * L.powi(3) / (E * STRONG) * 8.0 * (2.0_f64.ln() - 0.625),
    );
}

#[test]
fn an_angle_bends_sideways_too() {
    let shape = ProfileShape::Angle {
        depth: 0.2,
        width: 0.1,
        flange: 0.01,
        web: 0.01,
    }
    .plane_properties();
    let [s, t, st] = [shape.inertia_s, shape.inertia_t, shape.inertia_st].map(Option::unwrap);
    for (mirrored, side) in [(false, 1.0), (true, -1.0)] {
        let section = r#"Set(element: "P",
            values: (profile: (shape: Angle(depth: 0.2, width: 0.1, flange: 0.01, web: 0.01)))),"#;
        let moved = cantilever(
            &format!("mirrored: {mirrored}"),
            tip("force: (0, 0, -10e3)") + section,
        )
        .moved(xyz(6, 0, 0))
        .translation;
        exact(moved.z, -Q * L.powi(3) / (3.0 * E) * t / (s * t - st * st));
        exact(
            moved.y,
            side * Q * L.powi(3) / (3.0 * E) * st / (s * t - st * st),
        );
    }
}

#[test]
fn shear_deformation_adds_its_term() {
    let mut options = SolveOptions::default();
    options.shear_deformation = true;
    let model = scripted(
        &[
            member(SPAN, ""),
            support("0, 0, 0", "xxxxxx"),
            tip("force: (0, 0, -10e3)"),
        ]
        .concat(),
    );
    exact(
        -Solved::with(model, &options)
            .moved(xyz(6, 0, 0))
            .translation
            .z,
        Q * L.powi(3) / (3.0 * E * STRONG) + 1.2 * Q * L / (G * AREA),
    );
}

#[test]
fn a_quarter_circle_bends_and_twists_by_castigliano() {
    let arc = r#"AddMember(through: (points: [(3, 0, 0), (0, 3, 0)],
            shapes: [Arc(through: (1.8, 2.4, 0))]), with: (section: "P")),"#;
    let beam = solved(&[
        arc.into(),
        support("3, 0, 0", "xxxxxx"),
        tip("force: (0, 0, -10e3)"),
    ]);
    let torsion = ProfileShape::Rectangle {
        depth: 0.4,
        width: 0.2,
    }
    .properties()
    .torsion
    .unwrap();
    exact(
        -beam.moved(xyz(0, 3, 0)).translation.z,
        Q * 27.0 * (PI / 4.0 / (E * STRONG) + (0.75 * PI - 2.0) / (G * torsion)),
    );
    exact(beam.at("B1", 0.0).force.moment.x.abs(), Q * 3.0);
}

#[test]
fn heat_self_weight_and_settlement_give_their_closed_forms() {
    let heat = r#"Set(element: "M", values: (thermal_expansion: 1e-5)),
        Add(CurveThermalLoad(case: "LC", host: "B1", top: 30, bottom: 10, left: 25, right: 15)),"#;
    near(
        cantilever("", heat.into()).moved(xyz(6, 0, 0)).translation * 1e3,
        xyz(20e-5 * L, -10e-5 / 0.2 * 18.0, -20e-5 / 0.4 * 18.0) * 1e3,
    );
    exact(
        clamped("", heat.into()).at("B1", 0.3).force.force.x,
        -E * AREA * 20e-5,
    );
    let weight = cantilever(
        "",
        r#"Set(element: "LC", values: (self_weight: (0, 0, -1)))"#.into(),
    );
    exact(
        weight.moved(xyz(6, 0, 0)).translation.z,
        -2500.0 * GRAVITY * AREA * L.powi(4) / (8.0 * E * STRONG),
    );
    let settled = clamped(
        "",
        r#"Add(SupportDisplacement(case: "LC", host: "6, 0, 0", translation: (0, 0, -0.01)))"#
            .into(),
    );
    exact(
        settled.reaction("0, 0, 0").force.z,
        12.0 * E * STRONG * 0.01 / L.powi(3),
    );
}

#[test]
fn supports_act_in_their_own_axes_and_as_springs() {
    let roller = format!(
        "AddSupport(at: (6, 0, 0), with: (name: \"Slope\", fixities: {}, \
         axes: (r: (0.8, 0, 0.6), t: (-0.6, 0, 0.8)))),",
        held("oxxooo", &[])
    );
    let beam = solved(&[
        member(SPAN, ""),
        support("0, 0, 0", "xxxxoo"),
        roller,
        uniform("B1", "0, 0, -10e3"),
    ]);
    near(beam.reaction("Slope").force, xyz(-22.5e3, 0, 30e3));
    let spring = format!(
        "AddSupport(at: (6, 0, 0), with: (fixities: {})),",
        held("ookooo", &[2e6])
    );
    exact(
        cantilever("", tip("force: (0, 0, -10e3)") + &*spring)
            .moved(xyz(6, 0, 0))
            .translation
            .z,
        -Q / (2e6 + 3.0 * E * STRONG / L.powi(3)),
    );
}

#[test]
fn supports_keep_their_reactions_when_the_beam_is_split() {
    let beam = [
        member("(0, 0, 0), (2, 0, 0)", ""),
        support("0, 0, 0", "xxxxoo"),
        support("2, 0, 0", "oxxooo"),
        point_load("B1", 0.25, "force: (0, 0, -1e3)"),
    ];
    let beam = solved(&[
        beam.concat(),
        r#"SplitMember(member: "B1", at: Distance(0.5))"#.into(),
    ]);
    exact(beam.reaction("0, 0, 0").force.z, 750.0);
    exact(beam.reaction("2, 0, 0").force.z, 250.0);
}

#[test]
fn a_piece_of_a_tenth_of_a_millimetre_costs_no_digits() {
    let beam = cantilever(
        "",
        tip("force: (0, 0, -10e3)")
            + r#"SplitMember(member: "B1", at: Distance(5)),
                SplitMember(member: "B1.2", at: Distance(1e-4))"#,
    );
    exact(
        -beam.moved(xyz(6, 0, 0)).translation.z,
        Q * L.powi(3) / (3.0 * E * STRONG),
    );
    exact(beam.at("B1.2", 0.0).force.moment.y, Q);
}

#[test]
fn a_long_beam_on_an_elastic_bed_sags_as_hetenyi_says() {
    let bed = format!(
        "AddCurveSupport(along: [(0, 0, 0), (40, 0, 0)], with: (fixities: {})),",
        held("xxkxoo", &[1e7])
    );
    let beam = solved(&[
        member("(0, 0, 0), (40, 0, 0)", ""),
        bed,
        point_load("B1", 0.5, "force: (0, 0, -10e3)"),
    ]);
    let decay = (1e7 / (4.0 * E * STRONG)).powf(0.25);
    within(
        -beam.at("B1", 0.5).displacement.translation.z,
        Q * decay / 2e7,
        1e-4,
    );
    within(-beam.at("B1", 0.5).force.moment.y, Q / (4.0 * decay), 3e-3);
}

#[test]
fn a_link_carries_a_load_across_a_gap_and_a_cross_shares_one_between_two_beams() {
    let link = format!(
        r#"Add(Vertex(name: "A", point: (6, 0, 0))), Add(Vertex(name: "B", point: (7, 0, 0))), {}{}
        Add(RigidLink(sides: (Vertex("A"), Vertex("B")), fixities: {})),
        Add(PointLoad(case: "LC", host: "B", value: (force: (0, 0, -10e3))))"#,
        member(SPAN, ""),
        support("0, 0, 0", "xxxxxx"),
        held("xxxxxx", &[]),
    );
    exact(
        -solved(&[link]).moved(xyz(7, 0, 0)).translation.z,
        Q * (343.0 - 1.0) / (3.0 * E * STRONG),
    );
    let cross = format!(
        r#"Add(RigidCross(members: ("B1", "B2"), fixities: {})),"#,
        held("ooxooo", &[])
    );
    let ends = ["0, 0, 0", "6, 0, 0", "3, -3, 0.4", "3, 3, 0.4"]
        .map(|at| support(at, "xxxxxx"))
        .concat();
    let grid = solved(&[
        member(SPAN, ""),
        member("(3, -3, 0.4), (3, 3, 0.4)", ""),
        ends,
        cross,
        point_load("B2", 0.5, "force: (0, 0, -10e3)"),
    ]);
    exact(grid.reaction("0, 0, 0").force.z, Q / 4.0);
}

#[test]
fn the_frame_tower_moves_as_in_opensees() {
    let corner = Solved::with(Tower(10, 10, 10).frame().unwrap(), &SolveOptions::default())
        .moved(xyz(60, 60, 35))
        .translation;
    within(corner.x, 2.343_983_96e-2, 1e-8);
    within(corner.z, -5.882_291_28e-3, 1e-8);
}

#[test]
fn wind_on_the_height_of_an_unsymmetric_arch_comes_to_its_rise_and_fall() {
    let arch = r#"AddMember(through: (points: [(-5, 0, 0), (3, 0, 4)],
            shapes: [Arc(through: (0, 0, 5))]),
        with: (section: "P", orientation: (-1, 0, 0))),
        Add(CurveLoad(case: "LC", host: "B1", value: Uniform((force: (3e3, 0, 0))),
            system: Projected((1, 0, 0)))),"#;
    within(
        solved(&[arch.into(), support("-5, 0, 0", "xxxxxx")])
            .reaction("-5, 0, 0")
            .force
            .x,
        -18e3,
        1e-7,
    );
}
