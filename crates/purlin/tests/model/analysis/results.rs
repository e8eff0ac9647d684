//! Results as components, by storey, in combinations and in files.

use super::*;
use crate::workbook::column;

/// A column of two storeys of 3 m, with 2 kN/m along X all the way up and 10 kN down on its top.
/// The case "Back" pushes its top the other way with 4 kN, and three combinations join the two.
fn mast() -> Solved {
    let rest = r#"Add(Storey(name: "Ground", elevation: 0)),
        Add(Storey(name: "First", elevation: 3)), Add(Storey(name: "Roof", elevation: 6)),
        Add(LoadCase(name: "Back")),
        Add(PointLoad(case: "Back", host: "B1", at: Curve(1), value: (force: (-4e3, 0, 0)))),
        Add(LoadCombination(name: "Sum", terms: [(of: "LC", factor: 1), (of: "Back", factor: 2)])),
        Add(LoadCombination(name: "Root",
            terms: [(of: "LC", factor: 1, rule: Srss), (of: "Back", factor: 1.25, rule: Srss)])),
        Add(LoadCombination(name: "Nested",
            terms: [(of: "Root", factor: 2), (of: "Sum", factor: 1, rule: Abs)])),"#;
    solved(&[
        member("(0, 0, 0), (0, 0, 3), (0, 0, 6)", ""),
        support("0, 0, 0", "xxxxxx"),
        uniform("B1", "2e3, 0, 0"),
        point_load("B1", 1.0, "force: (0, 0, -10e3)"),
        rest.into(),
    ])
}

#[test]
fn storeys_have_their_reaction_sums_shear_and_drift() {
    let mast = mast();
    let storeys = mast.results.storeys(mast.loading).unwrap();
    same_force(
        storeys[0].reaction,
        Force {
            force: xyz(-12e3, 0, 10e3),
            moment: xyz(0, -36e3, 0),
        },
    );
    same_force(storeys[1].reaction, Force::ZERO);
    for (storey, shear) in storeys.iter().zip([12e3, 6e3, 0.0]) {
        near(storey.shear, xyz(shear, 0, -10e3));
    }
    let sway = |x: f64| 2e3 * x * x * (216.0 - 24.0 * x + x * x) / (24.0 * E * STRONG);
    assert_eq!(storeys[0].drift, None);
    exact(storeys[2].drift.unwrap().x, sway(6.0) - sway(3.0));
}

#[test]
fn combinations_add_or_take_roots_value_by_value_and_envelopes_name_what_governs() {
    let base = |loading: &str| mast().under(loading).reaction("0, 0, 0").force.x;
    near(
        xyz(base("Sum"), base("Root"), base("Nested")),
        xyz(-4e3, 13e3, 30e3),
    );
    let mast = mast();
    let envelope = mast
        .results
        .envelope(
            named::<PointSupport>(&mast.model, "0, 0, 0"),
            &mast.results.loadings()[..3],
        )
        .unwrap();
    assert_eq!(
        [envelope[0].min.1, envelope[0].max.1].map(|loading| mast.model.store().label(loading)),
        ["LC", "Back"]
    );
}

#[test]
fn an_edit_makes_results_stale_and_its_undo_makes_them_good() {
    let Solved {
        mut model,
        results,
        loading,
    } = mast();
    let top = vertex_at(model.store(), xyz(0, 0, 6));
    let stale = |model: &mut Model| {
        let world = model.world_mut();
        world
            .query::<(&Vertex, &Results)>()
            .iter(world)
            .map(|(_, results)| results.is_stale())
            .collect::<Vec<_>>()
    };
    assert_eq!(stale(&mut model), [false; 3]);
    run(
        &mut model,
        r#"Set(element: "M", values: (elastic_modulus: 1e9))"#,
    )
    .unwrap();
    assert_eq!(
        (
            stale(&mut model),
            results.displacement(top, loading).unwrap_err().code()
        ),
        (vec![true; 3], "results-outdated")
    );
    assert_eq!(
        with_code(
            &Format::Saf.write(model.store()).unwrap().1,
            "results-outdated"
        )
        .len(),
        1
    );
    model.undo().unwrap();
    assert!(results.displacement(top, loading).is_ok());
    run(
        &mut model,
        r#"Set(element: "M", values: (elastic_modulus: 2e9))"#,
    )
    .unwrap();
    assert!(results.is_stale() && results.attach(model.world_mut()).is_err());
}

#[test]
fn results_are_written_to_saf_and_xmi_with_a_sagging_moment_positive() {
    let level = r#"Add(Storey(name: "Ground", elevation: 0)),"#.into();
    let mut beam = solved(&[
        level,
        member("(0, 0, 0), (6, 0, 0)", ""),
        support("0, 0, 0", "xxxxoo"),
        support("6, 0, 0", "oxxooo"),
        uniform("B1", "0, 0, -10e3"),
    ]);
    beam.results
        .record_on_storeys(beam.model.world_mut(), beam.loading)
        .unwrap();
    let (book, _) = Format::Saf.write(beam.model.store()).unwrap();
    let values = |title: &str| {
        column(&book, "ResultInternalForce1D", title)
            .iter()
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    close(values("My [kNm]").into_iter().fold(0.0, f64::max), 45);
    close(values("Vz [kN]")[0], 30);
    let file: serde_json::Value =
        serde_json::from_slice(&Format::Xmi.write(beam.model.store()).unwrap().0).unwrap();
    assert_eq!(
        [
            &file["StructuralPointReaction"][0]["ReactionZ"],
            &file["StructuralCurveResult"][0]["MomentMajorMiddle"]
        ],
        ["30", "45"]
    );
    let (again, _) = through(Format::Xmi, &beam.model);
    near(
        named::<Storey>(&again, "Ground").reaction_force.unwrap(),
        xyz(0, 0, 60e3),
    );
}

/// The edits that add a storey at each of these heights.
fn levels(heights: &[u32]) -> String {
    heights
        .iter()
        .map(|z| format!("Add(Storey(elevation: {z})),"))
        .collect()
}

#[test]
fn a_leaning_column_counts_for_drift_beside_a_plumb_one() {
    let columns = [
        member("(0, 0, 0), (0, 0, 3)", ""),
        member("(5, 0, 0), (5.5, 0, 3)", ""),
    ]
    .concat();
    let bases = support("0, 0, 0", "xxxxxx") + &*support("5, 0, 0", "xxxxxx");
    let frame = solved(&[
        levels(&[0, 3]),
        columns,
        bases,
        point_load("B2", 1.0, "force: (10e3, 0, 0)"),
    ]);
    near(
        frame.results.storeys(frame.loading).unwrap()[1]
            .drift
            .unwrap(),
        frame.moved(xyz(5.5, 0, 3)).translation,
    );
}

#[test]
fn the_shear_through_an_arch_is_the_load_on_the_part_above() {
    let arch = "AddMember(through: (points: [(-5, 0, 0), (5, 0, 0)], \
                shapes: [Arc(through: (0, 0, 5))]), with: (section: \"P\")),";
    let bases = support("-5, 0, 0", "xxxxxx") + &*support("5, 0, 0", "xxxxxx");
    let arch = solved(&[
        levels(&[0, 3, 5]),
        arch.into(),
        bases,
        uniform("B1", "1e3, 0, 0"),
    ]);
    let storeys = arch.results.storeys(arch.loading).unwrap();
    within(storeys[1].shear.x, 1e3 * 10.0 * 0.6_f64.acos(), 1e-7);
    assert!(storeys[2].shear.x.abs() < 1e-2);
}

#[test]
fn an_envelope_takes_terms_without_a_sign_both_ways() {
    let beam = [
        member("(0, 0, 0), (6, 0, 0)", ""),
        support("0, 0, 0", "xxxxoo"),
        support("6, 0, 0", "oxxooo"),
    ];
    for rule in ["Abs", "Srss"] {
        let both = format!(
            r#"Add(LoadCombination(name: "Inner",
                terms: [(of: "LC", factor: 1), (of: "LC", factor: 1, rule: {rule})])),
            Add(LoadCombination(name: "Outer", terms: [(of: "Inner", factor: 2)])),
            Add(LoadCombination(name: "Size", terms: [(of: "Inner", factor: 1, rule: Abs)])),"#
        );
        let beam = solved(&[beam.concat(), uniform("B1", "0, 0, -1e4"), both]).under("Outer");
        let envelope = beam
            .results
            .envelope(named::<CurveMember>(&beam.model, "B1"), &[beam.loading])
            .unwrap();
        exact(envelope[4].min.0, -180e3);
        let (_, findings) = Format::Saf.write(beam.model.store()).unwrap();
        assert!(
            with_code(&findings, "lost")
                .iter()
                .any(|finding| finding.elements == ["Inner", "Outer", "Size"])
        );
        exact(beam.under("Size").at("B1", 0.5).force.moment.y, 90e3);
    }
}

#[test]
fn a_combination_that_lifts_off_by_itself_counts_in_one_that_holds_it_down() {
    let beam = [
        member("(0, 0, 0), (6, 0, 0)", ""),
        support("0, 0, 0", "xxcxoo"),
        support("6, 0, 0", "oxcooo"),
    ];
    let nested = r#"Add(LoadCombination(name: "Wind", terms: [(of: "LC", factor: -0.1)])),
        Add(LoadCombination(name: "ULS",
            terms: [(of: "LC", factor: 1), (of: "Wind", factor: 1.5)])),"#;
    let beam = solved(&[beam.concat(), uniform("B1", "0, 0, -1e4"), nested.into()]).under("ULS");
    exact(beam.reaction("6, 0, 0").force.z, 0.85 * 30e3);
}
