//! What holds of both exchange formats: loads arrive whole or a finding says otherwise.

use crate::common::*;

const FORMATS: [Format; 2] = [Format::Saf, Format::Xmi];

/// The asset that uses every kind of element and every aspect.
fn every_class() -> Model {
    Model::open(asset("every-class.ron")).unwrap().0
}

/// The asset with just one of its loads. Also taken out of the way is what moves the point that a
/// load acts at, which is reported in its own right.
fn with_only(load: &str, loads: &[String]) -> Model {
    let others: Vec<_> = loads.iter().filter(|other| *other != load).collect();
    let edits = format!(
        r#"Delete(element: {others:?}), Set(element: "Dead", values: (self_weight: (0, 0, 0))),
        Set(element: "B3", values: (segments: None)), Delete(element: "Drop"),
        Set(element: "Composite", values: (body: None))"#
    );
    let mut model = every_class();
    run(&mut model, &edits).unwrap();
    model
}

#[test]
fn each_load_of_the_asset_keeps_its_resultant_or_is_reported_as_lost() {
    let whole = every_class();
    let store = whole.store();
    let loads: Vec<String> = store
        .elements()
        .filter(|element| is_load(store, *element))
        .map(|load| store.label(load))
        .collect();
    for (format, load) in FORMATS
        .into_iter()
        .flat_map(|format| loads.iter().map(move |load| (format, load)))
    {
        let model = with_only(load, &loads);
        let (again, findings) = through(format, &model);
        let is_lost = with_code(&findings, "lost")
            .iter()
            .any(|finding| finding.elements.contains(load));
        assert!(
            is_lost || again.summary().unwrap().counts.loads > 0,
            "{format:?} {load}"
        );
        if is_lost {
            continue;
        }
        for case in ["Dead", "Live"] {
            let before = total(&model, case);
            let after = total(&again, case);
            // Along an arch, a projected load is written by chords.
            let slack = if load == "Q3" { 1e-3 } else { 1e-9 };
            let same = |a: DVec3, b: DVec3| a.distance(b) <= slack * a.length().max(1.0);
            assert!(
                same(before.force, after.force) && same(before.moment, after.moment),
                "{format:?} {load}: {before:?} {after:?}"
            );
        }
    }
}

#[test]
fn whatever_a_format_cannot_hold_is_named() {
    let unheld = [
        (
            Format::Saf,
            ["C1", "B1", "Composite", "Nested", "B3", "A2", "C3"].as_slice(),
        ),
        (
            Format::Xmi,
            &[
                "Slab", "Drop", "X1", "Tie", "Link", "B3", "T1", "T2", "D1", "A1", "Nested",
                "Wall", "C3",
            ],
        ),
    ];
    for (format, names) in unheld {
        let (_, findings) = through(format, &every_class());
        let lost: Vec<&String> = with_code(&findings, "lost")
            .into_iter()
            .flat_map(|finding| &finding.elements)
            .collect();
        assert_eq!(
            names
                .iter()
                .filter(|name| !lost.iter().any(|element| element == *name))
                .collect::<Vec<_>>(),
            [&""; 0],
            "{format:?}"
        );
    }
}

#[test]
fn an_export_after_a_split_is_that_of_the_frame_built_from_three_members() {
    let member = |through: &str, name: &str| {
        format!(r#"AddMember(through: [{through}], with: (name: "{name}", section: "P")),"#)
    };
    let rafter = member("(0, 0, 0), (10, 0, 4)", "B1");
    let split = scripted(&format!(
        r#"{rafter}{} SplitMember(member: "B2", at: Fraction(0.25))"#,
        member("(10, 0, 4), (10, 0, 0)", "B2")
    ));
    let built = scripted(
        &(rafter
            + &*member("(10, 0, 4), (10, 0, 3)", "B2")
            + &*member("(10, 0, 3), (10, 0, 0)", "B2.2")),
    );
    for format in FORMATS {
        let [a, b] = [&split, &built].map(|model| through(format, model).0);
        let differences = diff(a.store(), b.store(), 1e-9).unwrap();
        let by_name = |difference: &Difference| {
            difference.kind == "Vertex"
                || difference
                    .fields
                    .iter()
                    .all(|field| field.field.contains("vertices"))
        };
        assert!(
            differences
                .iter()
                .all(|difference| difference.change == Change::Changed && by_name(difference)),
            "{differences:#?}"
        );
        assert_eq!(topology(&a), [4, 3, 0]);
        let places = |model: &Model| {
            ["B1", "B2", "B2.2"].map(|name| {
                DefinedCurve::of(model.store(), named::<CurveMember>(model, name))
                    .unwrap()
                    .chain
                    .point_at(0.5)
            })
        };
        assert_eq!(places(&a), places(&b));
    }
}

#[test]
fn the_building_keeps_its_sizes_and_loads_when_connected_and_exported() {
    let (mut model, _) = Model::open(asset("building.ron")).unwrap();
    connect(&mut model);
    let (saf, _) = through(Format::Saf, &model);
    same_sizes_and_loads(&model, &saf);
    assert_eq!(topology(&saf), topology(&model));

    let (xmi, findings) = through(Format::Xmi, &model);
    assert!(
        with_code(&findings, "lost")
            .iter()
            .any(|finding| finding.message.contains("an opening"))
    );
    for case in ["Dead", "Live", "Wind", "ULS"] {
        same_force(total(&xmi, case), total(&model, case));
    }
}

#[test]
fn the_same_model_gives_the_same_bytes_and_a_damaged_file_gives_no_panic() {
    for format in FORMATS {
        let bytes = format.write(every_class().store()).unwrap().0;
        assert_eq!(format.write(every_class().store()).unwrap().0, bytes);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let mut damaged = bytes.clone();
            damaged[random.usize(..bytes.len())] = random.u8(b'0'..=b'9');
            if let Ok((model, _)) = loaded(damaged) {
                model.store().validate().unwrap();
            }
            assert!(loaded(&bytes[..random.usize(..bytes.len() - 30)]).is_err());
        }
    }
}

#[test]
fn the_pieces_of_a_skew_rolled_member_merge_again_after_any_format() {
    let member = "AddMember(through: [(0.1, 0.7, 0), (3.3, 4.9, 5.3)], with: (section: \"P\", \
                  orientation: (3, 1, 7)))";
    let model = scripted(&format!(
        r#"{member}, SplitMember(member: "B1", at: Fraction(0.1234567))"#
    ));
    for format in [Format::Ron, Format::Saf, Format::Xmi] {
        let (mut again, _) = through(format, &model);
        run(&mut again, r#"MergeMembers(members: "B1*")"#).unwrap();
        assert_eq!(again.store().count::<CurveMember>(), 1);
    }
}

#[test]
fn parts_and_shared_types_are_reported_and_a_shared_thickness_is_written() {
    let model = scripted(
        r#"Add(SharedSurfaceType(name: "T", surface_type: Simple(thickness: 0.25, material: "M"))),
        Add(StructurePart(name: "Core")),
        AddSurfaceMember(outline: [(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)],
            with: (body: (shared_type: "T"), parts: ["Core"]))"#,
    );
    for format in [Format::Saf, Format::Xmi] {
        let (again, findings) = through(format, &model);
        for name in ["T", "Core"] {
            assert!(
                with_code(&findings, "lost")
                    .iter()
                    .any(|finding| finding.elements == [name])
            );
        }
        let made_of = named::<SurfaceMember>(&again, "S1")
            .value()
            .body
            .surface_type
            .as_ref();
        close(made_of.unwrap().thickness_at(DVec2::ZERO), 0.25);
    }
}
