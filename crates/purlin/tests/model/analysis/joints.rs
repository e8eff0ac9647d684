//! Hinges and pins where they meet something else.

use super::*;

/// A slab of 6 by 4, hinged along y = 0 to a fixed support, on a roller along y = 4, under 5 kN/m²,
/// after more edits.
fn hinged_slab(more: &str) -> Solved {
    let line = |name, along, letters| {
        format!(
            r#"AddCurveSupport(along: {along}, with: (name: "{name}", fixities: {})),"#,
            held(letters, &[])
        )
    };
    let mut model = scripted(
        &[
            slab("[(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)]", 0.2, ""),
            line("Hinge", "[(0, 0, 0), (6, 0, 0)]", "xxxxxx"),
            line("Roller", "[(0, 4, 0), (6, 4, 0)]", "ooxooo"),
            pressure("S1", "0, 0, -5e3"),
        ]
        .concat(),
    );
    let hinge = |tx: &mut Transaction| {
        let edges = tx
            .get(tx.store().find::<CurveSupport>("Hinge")?.wire)?
            .edges
            .clone();
        let wire = tx.add(Wire::new(edges))?;
        let rotation = [Fixity::Released, Fixity::Fixed, Fixity::Fixed];
        let release = ReleaseAspect::new(
            ReleaseAt::Wire(wire),
            Fixities {
                rotation,
                ..Fixities::FIXED
            },
        );
        tx.set(
            tx.find::<SurfaceMember>("S1")?,
            Releases::from_iter([release]),
        )
    };
    model.edit(hinge).unwrap();
    run(&mut model, more).unwrap();
    Solved::with(model, &SolveOptions::default())
}

#[test]
fn no_moment_passes_an_edge_hinge_at_a_cut_or_beside_a_beam() {
    let pins = format!(
        "releases: [(at: Start, fixities: {0}), (at: End, fixities: {0})]",
        held("xxxxoo", &[])
    );
    let cut = r#"SplitSurfaceMember(member: "S1", along: [(3, 0, 0), (3, 4, 0)])"#;
    for more in [cut.into(), member("(0, 0, 0), (0, 4, 0)", &pins)] {
        let slab = hinged_slab(&more);
        assert!(slab.reaction("Hinge").moment.x.abs() < 1e-3, "{more}");
        exact(slab.reaction("Roller").force.z, 60e3);
    }
}

#[test]
fn a_ring_is_hinged_at_its_start() {
    let with = format!(
        "orientation: (0, 0, 1), releases: [(at: Start, fixities: {})]",
        held("xxxxoo", &[])
    );
    let ring = member(
        "(0, 0, 0), (4, 0, 0), (4, 0, 3), (0, 0, 3), (0, 0, 0)",
        &with,
    );
    let ring = solved(&[
        ring,
        support("4, 0, 0", "xxxxxx"),
        point_load("B1", 0.7, "force: (0, 0, -1e4)"),
    ]);
    assert!(
        [0.0, 1.0]
            .iter()
            .all(|end| ring.at("B1", *end).force.moment.y.abs() < 1e-6)
    );
}

#[test]
fn an_axial_member_stays_one_bar_when_cut_and_two_with_a_pin_between_are_not_merged() {
    let bar = member("(0, 0, 0), (6, 0, 0)", "axial: CompressionAndTension")
        + &*uniform("B1", "0, 0, -1e3");
    let bar = [
        bar,
        support("0, 0, 0", "xxxxxx"),
        support("6, 0, 0", "xxxxxx"),
    ]
    .concat();
    let cut = r#"SplitMember(member: "B1", at: Distance(2)),"#;
    let mut halves = solved(&[bar, cut.into()]);
    exact(halves.at("B1.2", 0.25).force.moment.y, -4.5e3);

    run(
        &mut halves.model,
        r#"MergeMembers(members: ["B1", "B1.2"])"#,
    )
    .unwrap();
    let propped = run(
        &mut halves.model,
        &[&support("2, 0, 0", "ooxooo"), "Connect,", cut].concat(),
    )
    .unwrap();
    assert!(
        with_code(&propped.findings, "assumed")[0]
            .message
            .contains("makes a pin")
    );
    assert_eq!(
        refused(
            &mut halves.model,
            r#"MergeMembers(members: ["B1", "B1.2"])"#
        )
        .code,
        "cannot-merge"
    );
}

#[test]
fn a_load_on_a_sprung_end_that_its_support_takes_alone_is_solved() {
    let with = format!(
        "releases: [(at: Start, fixities: {})]",
        held("xxxxkk", &[3e6, 7e6])
    );
    let twist = r#"Add(PointLoad(case: "LC", host: "B1", at: Curve(0),
            value: (moment: (7e3, 0, 0)), system: Local)),"#;
    let beam = solved(&[
        member("(0, 0, 0), (3, 2, 6)", &with),
        support("0, 0, 0", "xxxxxx"),
        twist.into(),
    ]);
    near(beam.reaction("0, 0, 0").moment, xyz(-3e3, -2e3, -6e3));
}

#[test]
fn a_slab_slips_along_its_beam_also_over_the_supports() {
    let with = format!(
        "placement: MiddleTop, releases: [(at: Location, fixities: {})]",
        held("oxxxxx", &[])
    );
    let strip = slab(
        "[(0, -0.5, 0), (8, -0.5, 0), (8, 0.5, 0), (0, 0.5, 0)]",
        0.1,
        "",
    );
    let held = [
        support("0, 0, 0", "xxxxox"),
        support("8, 0, 0", "oxxooo"),
        support("0, 0.5, 0", "xooooo"),
    ]
    .concat();
    let beam = solved(&[
        member("(0, 0, 0), (8, 0, 0)", &with),
        strip,
        held,
        "Connect,".into(),
        uniform("B1", "0, 0, -1e4"),
    ]);
    assert!(beam.at("B1", 0.5).force.force.x.abs() < 1e-3);
    within(
        beam.at("B1", 0.5).displacement.translation.z,
        -5e4 * 4096.0 / (384.0 * E * (STRONG + 1e-3 / 12.0)),
        0.01,
    );
}
