//! Surfaces that pass their load on.

use super::*;

const BAY: &str = "[(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]";

/// B1 and B3 are 6 long, and B2 and B4 are 4 long. All are pinned to supports at the corners.
fn four_beams() -> String {
    let pins = format!(
        "releases: [(at: Start, fixities: {0}), (at: End, fixities: {0})]",
        held("xxxxoo", &[])
    );
    let corners = ["0, 0, 0", "6, 0, 0", "6, 4, 0", "0, 4, 0"];
    (0..4)
        .map(|k| {
            member(
                &format!("({}), ({})", corners[k], corners[(k + 1) % 4]),
                &pins,
            ) + &*support(corners[k], "xxxxxx")
        })
        .collect()
}

/// The edit that adds a load panel S1 over the [`BAY`], with further fields.
fn panel(with: &str) -> String {
    format!("AddLoadPanel(outline: {BAY}, with: (name: \"S1\", {with})),")
}

/// What a level beam carries.
struct Carried {
    /// The whole load downward, in N, from the change of shear between the ends.
    load: f64,
    /// The moment in the middle, in Nm, with sagging positive.
    moment: f64,
}

fn carried(solved: &Solved, beam: &str) -> Carried {
    Carried {
        load: solved.at(beam, 1.0).force.force.z - solved.at(beam, 0.0).force.force.z,
        moment: -solved.at(beam, 0.5).force.moment.y,
    }
}

#[test]
fn two_way_panels_and_cladding_give_trapezia_and_triangles() {
    for surface in [
        panel(""),
        slab(BAY, 0.1, "class: Cladding"),
        slab(BAY, 0.1, "bending: Membrane"),
    ] {
        let bay = solved(&[four_beams(), surface, pressure("S1", "0, 0, -1e3")]);
        let long = carried(&bay, "B1");
        within(long.load, 8e3, 5e-3);
        within(long.moment, 2e3 * (3.0 * 36.0 - 16.0) / 24.0, 5e-3);
        let short = carried(&bay, "B2");
        within(short.load, 4e3, 5e-3);
        within(short.moment, 2e3 * 16.0 / 12.0, 5e-3);
        exact(bay.reaction("0, 0, 0").force.z, 6e3);
    }
}

#[test]
fn one_way_panels_and_slabs_load_only_the_beams_across_their_span() {
    for surface in [panel("span: AlongR"), slab(BAY, 0.1, "bending: OneWay")] {
        let bay = solved(&[four_beams(), surface, pressure("S1", "0, 0, -1e3")]);
        exact(carried(&bay, "B2").load, 12e3);
        within(carried(&bay, "B2").moment, 3e3 * 16.0 / 8.0, 1e-3);
        assert!(carried(&bay, "B1").load.abs() < 1e-6);
    }
}

#[test]
fn a_purlin_in_a_panel_takes_its_strip_unless_only_the_edges_bear() {
    let purlin = [member("(2, 0, 0), (2, 4, 0)", ""), "Connect,".into()].concat();
    let load = |with: &str| {
        carried(
            &solved(&[
                four_beams(),
                purlin.clone(),
                panel(with),
                pressure("S1", "0, 0, -1e3"),
            ]),
            "B5",
        )
        .load
    };
    within(load("span: AlongR"), 12e3, 1e-3);
    assert!(load("span: AlongR, bearing: Edges").abs() < 1e-6);
}

#[test]
fn point_line_and_partial_loads_reach_the_supports_by_the_lever_rule() {
    for (load, total, centre) in [
        (
            r#"PointLoad(case: "LC", host: "S1", at: Surface((1.5, 1)),
                value: (force: (0, 0, -8e3)))"#,
            8e3,
            xy(1.5, 1),
        ),
        (
            r#"CurveLoad(case: "LC", host: "S1", at: Surface((points: [(1, 1), (4, 1)])),
                value: Uniform((force: (0, 0, -1e3))))"#,
            3e3,
            xy(2.5, 1),
        ),
        (
            r#"SurfaceLoad(case: "LC", host: "S1", within: (points: [(1, 1),
                (2, 1), (2, 3), (1, 3)]), value: Uniform((force: (0, 0, -1e3))))"#,
            2e3,
            xy(1.5, 2),
        ),
    ] {
        for with in ["", "span: AlongS"] {
            let bay = solved(&[four_beams(), panel(with), format!("Add({load})")]);
            let [near_corner, along_x, far, along_y] = ["0, 0, 0", "6, 0, 0", "6, 4, 0", "0, 4, 0"]
                .map(|corner| bay.reaction(corner).force.z);
            exact(near_corner + along_x + far + along_y, total);
            within((along_x + far) * 6.0, total * centre.x, 1e-6);
            within((along_y + far) * 4.0, total * centre.y, 1e-6);
        }
    }
}

#[test]
fn a_panel_that_bears_on_nothing_is_refused() {
    let lifted = "AddLoadPanel(outline: [(0, 0, 1), (6, 0, 1), (6, 4, 1)], with: (name: \"S1\")),";
    let finding = unsolved(&[four_beams(), lifted.into(), pressure("S1", "0, 0, -1e3")]);
    assert_eq!((finding.code, &*finding.elements[0]), ("unsupported", "S1"));
}

#[test]
fn a_member_that_is_not_structural_hands_its_load_to_its_ends() {
    let rail = member("(0, 0, 0), (6, 4, 0)", "load_resistance: NonStructural");
    let bay = solved(&[
        four_beams(),
        rail,
        point_load("B5", 0.25, "force: (0, 0, -8e3)"),
    ]);
    same_force(bay.reaction("6, 4, 0"), Force::new([0.0, 0.0, 2e3]));
}

/// The edit that puts 1 kN/m² downward on a rectangle of S1, between two corners.
fn patch([x0, y0, x1, y1]: [f64; 4]) -> String {
    let within = format!("(points: [({x0}, {y0}), ({x1}, {y0}), ({x1}, {y1}), ({x0}, {y1})])");
    format!(
        r#"Add(SurfaceLoad(case: "LC", host: "S1", within: {within},
            value: Uniform((force: (0, 0, -1e3))))),"#
    )
}

/// The edit that puts 10 kN/m downward on S1, along a line of 6 m in the direction of X.
fn wall(y: f64) -> String {
    let at = format!("Surface((points: [(0, {y}), (6, {y})]))");
    format!(
        r#"Add(CurveLoad(case: "LC", host: "S1", at: {at},
            value: Uniform((force: (0, 0, -10e3))))),"#
    )
}

#[test]
fn two_halves_of_a_load_come_to_the_whole_and_a_patch_twists_no_beam() {
    let halves = solved(&[
        four_beams(),
        panel(""),
        patch([0., 0., 6., 2.]),
        patch([0., 2., 6., 4.]),
    ]);
    within(carried(&halves, "B1").load, 8e3, 5e-3);
    within(carried(&halves, "B2").load, 4e3, 5e-3);
    let small = solved(&[four_beams(), panel(""), patch([2.5, 1., 3.5, 1.9])]);
    exact(carried(&small, "B1").load, 900.0 * (4.0 - 1.45) / 4.0);
    assert!(small.at("B1", 0.0).force.moment.x.abs() < 1e-6);
}

#[test]
fn a_wall_beside_a_beam_or_on_it_bears_on_that_beam() {
    within(
        carried(&solved(&[four_beams(), panel(""), wall(0.1)]), "B1").moment,
        0.975 * 45e3,
        5e-3,
    );
    within(
        carried(
            &solved(&[four_beams(), panel("span: AlongR"), wall(0.0)]),
            "B1",
        )
        .moment,
        45e3,
        1e-3,
    );
}

/// Beams along Y at these places, each between two fixed supports.
fn purlins(places: impl IntoIterator<Item = f64>, length: f64) -> String {
    let ends = |x: f64| [format!("{x}, 0, 0"), format!("{x}, {length}, 0")];
    let beam = |[a, b]: [String; 2]| {
        [
            member(&format!("({a}), ({b})"), ""),
            support(&a, "xxxxxx"),
            support(&b, "xxxxxx"),
        ]
    };
    places.into_iter().map(ends).flat_map(beam).collect()
}

#[test]
fn an_overhang_lifts_the_beam_behind_it() {
    let deck = solved(&[
        purlins([0.0, 4.0], 4.0),
        panel("span: AlongR"),
        patch([4., 0., 6., 4.]),
    ]);
    exact(carried(&deck, "B1").load, -2e3);
    exact(carried(&deck, "B2").load, 10e3);
}

#[test]
fn each_of_many_purlins_takes_its_strip() {
    let roof = r#"AddLoadPanel(outline: [(0, 0, 0), (30, 0, 0), (30, 30, 0), (0, 30, 0)],
            with: (name: "S1")),"#;
    let roof = solved(&[
        purlins((0..=20).map(|k| 1.5 * f64::from(k)), 30.0),
        roof.into(),
        pressure("S1", "0, 0, -1e3"),
    ]);
    for k in 2..=20 {
        within(carried(&roof, &format!("B{k}")).load, 45e3, 5e-3);
    }
}

#[test]
fn a_panel_that_would_bypass_a_slab_or_a_member_that_it_lists_is_refused() {
    let on_slab = [
        four_beams(),
        slab(BAY, 0.2, "name: \"Slab\""),
        panel(""),
        pressure("S1", "0, 0, -1e3"),
    ];
    assert!(unsolved(&on_slab).message.contains("lies on a slab"));
    let below = member("(3, 0, -1), (3, 4, -1)", "") + &*support("3, 0, -1", "xxxxxx");
    let finding = unsolved(&[
        four_beams(),
        below,
        panel("members: [\"B5\"]"),
        pressure("S1", "0, 0, -1e3"),
    ]);
    assert_eq!((finding.code, &*finding.elements[0]), ("unsupported", "B5"));
}

/// Whether the solver reports an assumption with these words in it.
fn warns(solved: &Solved, words: &str) -> bool {
    solved
        .results
        .findings()
        .iter()
        .any(|finding| finding.code == "assumed" && finding.message.contains(words))
}

#[test]
fn a_one_way_strip_runs_on_across_a_cut_and_one_with_a_single_support_is_pointed_out() {
    let one_way = slab(BAY, 0.1, "bending: OneWay") + &*pressure("S1", "0, 0, -1e3");
    let cut = r#"Connect, SplitSurfaceMember(member: "S1", along: [(2, 0, 0), (2, 4, 0)]),"#;
    let bay = solved(&[four_beams(), one_way.clone(), cut.into()]);
    within(carried(&bay, "B2").moment, 3e3 * 16.0 / 8.0, 1e-3);
    assert!(carried(&bay, "B1").load.abs() < 1e-6 && !warns(&bay, "only one beam"));
    assert!(warns(
        &solved(&[
            four_beams(),
            one_way.clone(),
            r#"Delete(element: "B2"),"#.into()
        ]),
        "only one beam"
    ));

    let column = [
        member("(3, 2, -3), (3, 2, 0)", ""),
        support("3, 2, -3", "xxxxxx"),
        "Connect,".into(),
    ]
    .concat();
    assert!(warns(
        &solved(&[four_beams(), one_way, column]),
        "take none of its load: B5"
    ));
}

#[test]
fn a_modifier_spans_in_its_own_direction() {
    let turned = r#"Connect,
        AddModifier(member: "S1", outline: [(0, 0, 0), (3, 0, 0), (3, 4, 0), (0, 4, 0)],
        with: (body: (layout_angle: 1.5707963267948966))),"#;
    let bay = solved(&[
        four_beams(),
        slab(BAY, 0.1, "bending: OneWay"),
        pressure("S1", "0, 0, -1e3"),
        turned.into(),
    ]);
    for (beam, load) in ["B1", "B2", "B4"].into_iter().zip([6e3, 9e3, 3e3]) {
        within(carried(&bay, beam).load, load, 1e-6);
    }
}

#[test]
fn a_wall_that_is_not_structural_stands_on_the_beam_below() {
    let above = [
        member("(0, 0, 3), (6, 0, 3)", ""),
        support("0, 0, 3", "xxxxxx"),
    ]
    .concat();
    let infill = slab(
        "[(0, 0, 0), (6, 0, 0), (6, 0, 3), (0, 0, 3)]",
        0.1,
        "load_resistance: NonStructural",
    );
    let frame = solved(&[four_beams(), above, infill, pressure("S1", "0, 0, -1e3")]);
    within(carried(&frame, "B1").moment, 3e3 * 36.0 / 8.0, 1e-3);
    assert!(carried(&frame, "B5").load.abs() < 1e-6);
}

#[test]
fn a_member_that_is_not_structural_loads_the_beam_under_it_and_spans_on_across_a_cut() {
    let rail =
        |through| member(through, "load_resistance: NonStructural") + &*uniform("B5", "0, 0, -1e3");
    within(
        carried(&solved(&[four_beams(), rail("(6, 0, 0), (0, 0, 0)")]), "B1").moment,
        4.5e3,
        1e-9,
    );
    let cut = r#"Connect, SplitMember(member: "B5", at: Fraction(0.25)),"#;
    let bay = solved(&[four_beams(), rail("(3, 0, 0), (3, 4, 0)"), cut.into()]);
    for beam in ["B1", "B3"] {
        exact(carried(&bay, beam).moment, 2e3 * 6.0 / 4.0);
    }
}

#[test]
fn a_wall_across_many_joists_loads_each_alike() {
    let joists = purlins((0..=40).map(|k| 0.15 * f64::from(k)), 4.0);
    let floor = solved(&[joists, panel("span: AlongR"), wall(2.0)]);
    for k in 2..=40 {
        within(carried(&floor, &format!("B{k}")).load, 1.5e3, 1e-6);
    }
}

#[test]
fn a_strip_does_not_reach_a_beam_across_a_void() {
    let void =
        r#"AddOpening(member: "S1", outline: [(5, 0, 0), (6, 0, 0), (6, 4, 0), (5, 4, 0)]),"#;
    let deck = [
        purlins([0.0, 4.0, 6.0], 4.0),
        slab(BAY, 0.1, "bending: OneWay"),
        void.into(),
        "Connect,".into(),
    ];
    let deck = solved(&[deck.concat(), pressure("S1", "0, 0, -1e3")]);
    within(carried(&deck, "B2").load, 20e3 * 2.5 / 4.0, 2e-3);
    assert!(carried(&deck, "B3").load.abs() < 1.0);
}

#[test]
fn what_has_no_stiffness_may_rest_on_another_such_or_on_a_one_way_slab() {
    let rail = |through| member(through, "load_resistance: NonStructural");
    let tee = [
        rail("(3, 0, 0), (3, 4, 0)"),
        rail("(3, 2, 0), (6, 2, 0)"),
        uniform("B6", "0, 0, -1e4"),
        "Connect,".into(),
    ];
    let bay = solved(&[four_beams(), tee.concat()]);
    for (beam, load) in ["B1", "B2", "B3"].into_iter().zip([7.5e3, 15e3, 7.5e3]) {
        exact(carried(&bay, beam).load, load);
    }

    let on_slab = [
        slab(BAY, 0.1, "bending: OneWay"),
        rail("(2, 1, 0), (2, 3, 0)"),
        "Connect,".into(),
    ];
    let bay = solved(&[four_beams(), on_slab.concat(), uniform("B5", "0, 0, -3e3")]);
    within(carried(&bay, "B4").load, 4e3, 1e-6);
}
