//! Splitting, merging and reversing curve members, with all that is on them.

mod copying;
mod extending;

use glam::Vec3Swizzles;

use crate::common::*;

const HINGE: &str = "(translation: (Fixed, Fixed, Fixed), rotation: (Fixed, Released, Released))";

/// The edit that adds a member of the section "P" from the origin along X, with further fields.
fn beam(length: u32, with: &str) -> String {
    format!(r#"AddMember(through: [(0, 0, 0), ({length}, 0, 0)], with: (section: "P", {with})),"#)
}

/// How a member is held at the Vertex at (x, 0, 0).
fn fixity(model: &Model, member: &str, x: f64) -> Fixities {
    let store = model.store();
    store
        .fixity_at(
            named::<CurveMember>(model, member),
            vertex_at(store, xyz(x, 0, 0)),
        )
        .unwrap()
}

fn line_of<'w>(model: &'w Model, member: &str) -> DefinedCurve<'w> {
    DefinedCurve::of(model.store(), named::<CurveMember>(model, member)).unwrap()
}

#[test]
fn a_t_junction_shares_out_loads_and_keeps_releases_at_the_ends() {
    let mut model = scripted(&format!(
        r#"{} Add(CurveLoad(case: "LC", host: "B1",
            value: Linear([(0, (force: (0, 0, -2e3))), (1, (force: (0, 0, -8e3)))]))),
        Add(PointLoad(case: "LC", host: "B1",
            at: Curve(0.3333333333333333), value: (force: (0, 0, -10e3)))),
        AddMember(through: [(2, 0, 0), (2, 4, 0)]), Connect"#,
        beam(
            6,
            &format!("releases: [(at: Start, fixities: {HINGE}), (at: End, fixities: {HINGE})]")
        )
    ));
    run(&mut model, r#"SplitMember(member: "B1", at: Distance(2))"#).unwrap();
    assert_eq!(topology(&model), [4, 3, 0]);
    for (member, from, to) in [("B1", 2, 4), ("B1.2", 4, 8)] {
        let load = named::<CurveMember>(&model, member)
            .users::<CurveLoad>()
            .next()
            .unwrap();
        same_force(load.value().value.at(0.0), down(from));
        same_force(load.value().value.at(1.0), down(to));
    }
    same_force(
        total(&model, "LC"),
        down(40) + Force::couple([0.0, 128e3, 0.0]),
    );
    let held = [("B1", 0.0), ("B1", 2.0), ("B1.2", 2.0), ("B1.2", 6.0)]
        .map(|(member, x)| fixity(&model, member, x));
    assert_eq!(
        held,
        [
            Fixities::HINGED,
            Fixities::FIXED,
            Fixities::FIXED,
            Fixities::HINGED
        ]
    );
}

#[test]
fn supports_and_end_vertices_survive_a_split() {
    let mut model = scripted(&format!(
        "{} AddSupport(at: (0, 0, 0)), AddSupport(at: (2, 0, 0))",
        beam(2, "")
    ));
    let supports = |model: &Model| {
        let supports = model.store().all::<PointSupport>();
        supports
            .map(|support| {
                (
                    support.id(),
                    support.value().clone(),
                    model.store().id(support.vertex),
                )
            })
            .collect::<Vec<_>>()
    };
    let before = supports(&model);
    run(
        &mut model,
        r#"SplitMember(member: "B1", at: Distance(0.5))"#,
    )
    .unwrap();
    assert_eq!(supports(&model), before);
    let at = vertex_at(model.store(), xyz(0.5, 0, 0));
    model
        .edit(|tx| {
            tx.add(PointLoad::new(
                tx.find::<LoadCase>("LC")?,
                at,
                PointLocation::Point,
                down(1),
            ))
        })
        .unwrap();
    // Moments about the pin give the reaction of the roller.
    close(total(&model, "LC").moment.y / 2.0, 250);
}

#[test]
fn offsets_interpolate_at_a_cut_and_keep_their_signs_in_files() {
    let mut model = scripted(&beam(8, "offsets: (start: (0, -0.2), end: (0, -0.4))"));
    run(&mut model, r#"SplitMember(member: "B1", at: Distance(2))"#).unwrap();
    for format in [Format::Ron, Format::Saf, Format::Xmi] {
        let (again, _) = through(format, &model);
        let [a, b] = ["B1", "B1.2"].map(|name| {
            *named::<CurveMember>(&again, name)
                .aspect::<Offsets>()
                .unwrap()
        });
        let expected = [-0.2, -0.25, -0.25, -0.4];
        for (offset, t) in [a.start, a.end, b.start, b.end].iter().zip(expected) {
            near(offset.extend(0.0), xyz(0, t, 0));
        }
    }
}

#[test]
fn reversing_leaves_everything_where_it_is_in_space_and_twice_restores_the_bytes() {
    let with = format!(
        "releases: [(at: Start, fixities: {HINGE})],
        offsets: (start: (0.1, 0), end: (0.3, -0.2)),
        placement: LeftTop, rigid_zones: (start: 0.1)"
    );
    let mut model = scripted(&format!(
        r#"{} Add(PointLoad(case: "LC", host: "B1", at: Curve(0.25),
            value: (force: (1e3, 2e3, -10e3)), system: Local)),"#,
        beam(6, &with)
    ));
    let centroid_at_origin = |model: &Model, distance: f64| {
        let line = line_of(model, "B1");
        line.axes_at(distance).to_global(
            line.eccentricity(distance, PlacementPoint::Centroid)
                .unwrap()
                .extend(0.0)
                .zxy(),
        )
    };
    let before = text(&model);
    let load = total(&model, "LC");
    near(centroid_at_origin(&model, 0.0), xyz(0, 0, -0.2));
    run(&mut model, r#"ReverseMember(member: "B1")"#).unwrap();
    near(line_of(&model, "B1").chain.start(), xyz(6, 0, 0));
    near(centroid_at_origin(&model, 6.0), xyz(0, 0, -0.2));
    assert_eq!(
        [0.0, 6.0].map(|x| fixity(&model, "B1", x)),
        [Fixities::HINGED, Fixities::FIXED]
    );
    assert_eq!(
        named::<CurveMember>(&model, "B1").aspect(),
        Some(&RigidZones {
            start: 0.0,
            end: 0.1
        })
    );
    same_force(total(&model, "LC"), load);
    run(&mut model, r#"ReverseMember(member: "B1")"#).unwrap();
    assert_eq!(text(&model), before);
}

#[test]
fn tapers_rigid_zones_behaviours_and_storeys_go_to_the_right_piece_and_merge_back() {
    let with = r#"segments: (segments: [(until: 1, sections: ("P", "Deep"))]),
        rigid_zones: (start: 0.125, end: 0.0625),
        camber: 0.04, load_resistance: GravityOnly, storey: "L1""#;
    let mut model = scripted(&format!(
        r#"Add(Storey(name: "L1", elevation: 0)),
        Add(MaterialProfile(name: "Deep", material: "M",
            profile: (shape: Rectangle(depth: 0.8, width: 0.2)))), {}"#,
        beam(8, with)
    ));
    let (original, _) = through(Format::Ron, &model);
    run(&mut model, r#"SplitMember(member: "B1", at: Distance(2))"#).unwrap();
    close(
        line_of(&model, "B1")
            .section_at(2.0)
            .unwrap()
            .profile
            .area()
            .unwrap(),
        0.5 * 0.2,
    );
    close(
        line_of(&model, "B1.2")
            .section_at(2.0)
            .unwrap()
            .profile
            .area()
            .unwrap(),
        0.6 * 0.2,
    );
    let [first, second] = ["B1", "B1.2"].map(|name| named::<CurveMember>(&model, name));
    assert_eq!(
        first.aspect(),
        Some(&RigidZones {
            start: 0.5,
            end: 0.0
        })
    );
    close(second.aspect::<RigidZones>().unwrap().end * 6.0, 0.5);
    close(second.aspect::<Camber>().unwrap().0, 0.04 * 9.0 / 16.0);
    assert_eq!(second.aspect(), Some(&LoadResistance::GravityOnly));
    assert_eq!(
        second.aspect(),
        Some(&OnStorey(named::<Storey>(&model, "L1").handle()))
    );

    run(
        &mut model,
        r#"ReverseMember(member: "B1.2"), MergeMembers(members: ["B1", "B1.2"])"#,
    )
    .unwrap();
    assert_eq!(diff(original.store(), model.store(), 1e-9).unwrap(), []);
}

#[test]
fn a_merge_that_would_lose_something_is_refused_with_the_reason() {
    let differences = [
        (
            format!("releases: [(at: Start, fixities: {HINGE})]"),
            "release",
        ),
        ("section: None".into(), "section"),
        ("orientation: (0, 1, 0)".into(), "orientation"),
        (
            "offsets: (start: (0, 0.1), end: (0, 0.1))".into(),
            "offsets",
        ),
        ("rigid_zones: (start: 0.2)".into(), "rigid zone"),
        ("axial: TensionOnly".into(), "AxialBehavior"),
    ];
    for (values, reason) in differences {
        let split = r#"SplitMember(member: "B1", at: Fraction(0.5))"#;
        let mut model = scripted(&format!(
            r#"{} {split}, Set(element: "B1.2", values: ({values}))"#,
            beam(6, "")
        ));
        let finding = refused(&mut model, r#"MergeMembers(members: "B1*")"#);
        assert!(
            finding.code == "cannot-merge" && finding.message.contains(reason),
            "{finding}"
        );
    }
}

#[test]
fn a_merge_does_not_turn_axes_by_more_than_rounding_accounts_for() {
    let split = r#"AddMember(through: [(0, 0, 0), (3, 4, 5)]),
        SplitMember(member: "B1", at: Fraction(0.1))"#;
    let lean = r#"Set(element: "B1.2", values: (orientation: (-4e-7, 3e-7, 1)))"#;
    let finding = refused(
        &mut scripted(&format!("{split}, {lean}")),
        r#"MergeMembers(members: "B1*")"#,
    );
    assert!(
        finding.message.contains("orientation, by 4.1e-5°"),
        "{finding}"
    );

    let mut model = scripted(split);
    model
        .edit(|tx| tx.move_model(Motion::rotation(xyz(4e5, 6e6, 0), DVec3::Z, 1.0)))
        .unwrap();
    run(&mut model, r#"MergeMembers(members: "B1*")"#).unwrap();
    assert_eq!(model.store().count::<CurveMember>(), 1);
}

#[test]
fn the_axes_of_a_curved_member_run_on_through_a_cut() {
    let arch = "(points: [(-5, 0, 0), (5, 0, 0)], shapes: [Arc(through: (0, 0, 5))])";
    let mut model = scripted(&format!(
        "AddMember(through: {arch}, with: (orientation: (-1, 0, 0)))"
    ));
    run(
        &mut model,
        r#"SplitMember(member: "B1", at: Point((-3, 0, 4)))"#,
    )
    .unwrap();
    let second = line_of(&model, "B1.2");
    near(second.axes_at(0.0).t(), xyz(-0.6, 0, 0.8));
    near(second.axes_at(second.length()).t(), DVec3::X);
}

#[test]
fn a_release_on_a_sub_wire_overrides_the_one_on_the_location_and_follows_a_split() {
    let mut model = scripted("AddMember(through: [(0, 0, 0), (2, 0, 0), (6, 0, 0)])");
    let spring = Fixities {
        translation: [Fixity::Spring(1e6), Fixity::Fixed, Fixity::Fixed],
        ..Fixities::FIXED
    };
    let release = |tx: &mut Transaction| {
        let part = tx.add(Wire::new([edge_at(tx.store(), xyz(3, 0, 0))]))?;
        let both = [
            (ReleaseAt::Location, Fixities::PINNED),
            (ReleaseAt::Wire(part), spring),
        ];
        tx.set(
            tx.find::<CurveMember>("B1")?,
            Releases::from_iter(both.map(|(at, held)| ReleaseAspect::new(at, held))),
        )
    };
    model.edit(release).unwrap();
    run(&mut model, r#"SplitMember(member: "B1", at: Distance(4))"#).unwrap();
    let along = |member, x: u32| {
        let edge = edge_at(model.store(), xyz(x, 0, 0));
        model
            .store()
            .fixity_at(named::<CurveMember>(&model, member), edge)
            .unwrap()
    };
    assert_eq!(
        [along("B1", 1), along("B1", 3), along("B1.2", 5)],
        [Fixities::PINNED, spring, spring]
    );
}

#[test]
fn aspects_are_only_on_the_right_kind_of_member() {
    let slab = "AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0)])";
    let mut model = scripted(&format!("{} {slab}", beam(6, "axial: TensionOnly")));
    let cases = [
        ("S1", "camber: 0.1".to_owned(), "wrong-kind"),
        ("S1", "axial: TensionOnly".into(), "wrong-kind"),
        (
            "S1",
            format!("releases: [(at: Start, fixities: {HINGE})]"),
            "bad-release",
        ),
        ("B1", "bending: OneWay".into(), "wrong-kind"),
        (
            "B1",
            "load_resistance: LateralOnly".into(),
            "conflicting-behavior",
        ),
        ("B1", "orientation: (1, 0, 0)".into(), "no-axes"),
        (
            "B1",
            "rigid_zones: (start: 0.7, end: 0.7)".into(),
            "bad-value",
        ),
        ("M", "load_resistance: LateralOnly".into(), "wrong-kind"),
    ];
    for (element, values, code) in cases {
        assert_eq!(
            refused(
                &mut model,
                &format!(r#"Set(element: "{element}", values: ({values}))"#)
            )
            .code,
            code
        );
    }
}

#[test]
fn deleting_a_host_deletes_its_loads_and_says_so() {
    let load = r#"Add(CurveLoad(name: "Q1", case: "LC",
            host: "B1", value: Uniform((force: (0, 0, -1)))))"#;
    let mut model = scripted(&format!("{} {load}", beam(6, "")));
    let changes = run(&mut model, r#"Delete(element: "B1")"#).unwrap();
    assert_eq!(
        with_code(&changes.findings, "deleted-with")[0].elements,
        ["Q1", "B1"]
    );
    assert_eq!(
        (model.summary().unwrap().counts.loads, topology(&model)),
        (0, [0, 0, 0])
    );
}

#[test]
fn names_and_ids_are_stable_and_a_new_member_gets_an_unused_name() {
    let member = |y| {
        format!(
            r#"AddMember(through: [(0, {y}, 0), (4, {y}, 0)],
                with: (name: "B.{y}", section: "P")),"#
        )
    };
    let mut model = scripted(&[1, 2, 3].map(member).concat());
    let members = |model: &Model| {
        let members = model.store().all::<CurveMember>();
        members
            .map(|member| (member.name().unwrap().to_owned(), member.id()))
            .collect::<Vec<_>>()
    };
    let before = members(&model);
    run(&mut model, "AddMember(through: [(0, 9, 0), (4, 9, 0)])").unwrap();
    let after = members(&through(Format::Ron, &model).0);
    assert_eq!(after[..3], before);
    let (new_name, new_id) = &after[3];
    assert!(
        before
            .iter()
            .all(|(name, id)| name != new_name && id != new_id)
    );
}

#[test]
fn a_taper_between_two_materials_keeps_its_weight_when_reversed_and_exported() {
    let mut model = scripted(
        r#"Add(Material(name: "Heavy", density: 7850)),
        Set(element: "LC", values: (self_weight: (0, 0, -1))),
        Add(MaterialProfile(name: "Deep", material: "Heavy",
            profile: (shape: Rectangle(depth: 0.8, width: 0.2)))),
        AddMember(through: [(0, 0, 0), (6, 0, 0)],
            with: (section: "P", segments: (segments: [(until: 1, sections: ("P", "Deep"))])))"#,
    );
    assert_eq!(with_code(&model.check(), "assumed")[0].elements, ["B1"]);
    run(&mut model, r#"ReverseMember(member: "B1")"#).unwrap();
    let weight = Force::new([0.0, 0.0, -0.72 * 2500.0 * GRAVITY]).at_arm(xyz(10.0 / 3.0, 0, 0));
    for model in [&through(Format::Saf, &model).0, &model] {
        same_force(total(model, "LC"), weight);
    }
    let changes = run(
        &mut model,
        r#"Set(element: "B1", values: (section: "Deep"))"#,
    )
    .unwrap();
    assert!(
        with_code(&changes.findings, "assumed")[0]
            .message
            .contains("segments")
    );
}

#[test]
fn a_load_at_the_shear_centre_of_a_tapered_tee_is_found_without_a_mesh_at_each_point() {
    let tee = |name, depth| {
        format!(
            r#"Add(MaterialProfile(name: "{name}",
                profile: (shape: Tee(depth: {depth}, width: 0.2, flange: 0.02, web: 0.01)))),"#
        )
    };
    let rest = r#"AddMember(through: [(0, 0, 0), (6, 0, 0)],
            with: (section: "A",
                segments: (segments: [(until: 1, sections: ("A", "Z"), alignment: MiddleTop)]),
                placement: MiddleTop)),
        Add(CurveLoad(case: "LC", host: "B1", value: Uniform((force: (0, 1e3, 0))),
            eccentricity: Section(ShearCenter, (0, 0))))"#;
    let model = scripted(&[&tee("A", 0.2), &tee("Z", 0.4), rest].concat());
    // A tee's shear centre is in the middle of its flange, 10 mm below the top, where its walls are
    // thin.
    within(total(&model, "LC").moment.x, 6e3 * 0.01, 0.3);
}
