//! Edits that keep the structure keep its displacements.

use fastrand::Rng;

use super::*;

/// Two skew storeys with every property of a straight member that SAF holds, and rigid zones unless
/// `for_saf`.
fn random_frame(random: &mut Rng, for_saf: bool) -> Model {
    let mut number = |reach: f64| reach * (2.0 * random.f64() - 1.0);
    let mut edits = r#"Set(element: "M", values: (thermal_expansion: 1e-5)), Set(element: "LC", values: (self_weight: (0, 0, -1))),
        Add(MaterialProfile(name: "Deep", material: "M", profile: (shape: Rectangle(depth: 0.7, width: 0.2)))),
        Add(MaterialProfile(name: "L", material: "M", profile: (shape: Angle(depth: 0.4, width: 0.3, flange: 0.1, web: 0.1)))),"#.to_owned();
    let nodes: Vec<String> = (0..9)
        .map(|n| {
            format!(
                "{:?}, {:?}, {:?}",
                f64::from(n % 3 % 2 * 5) + number(1.0),
                f64::from(n % 3 / 2 * 4) + number(1.0),
                f64::from(n / 3 * 3) + number(0.5)
            )
        })
        .collect();
    edits.extend(nodes[..3].iter().map(|at| support(at, "xxxxxx")));
    let columns = (0..6).map(|n| (n, n + 3));
    for (index, (from, to)) in columns
        .chain((3..9).map(|n| (n, n / 3 * 3 + (n + 1) % 3)))
        .enumerate()
    {
        let (name, mut with) = (
            format!("B{}", index + 1),
            format!(
                "orientation: ({:?}, {:?}, 0.3),",
                1.0 + number(0.2),
                -2.0 + number(0.2)
            ),
        );
        with += [
            r#"segments: (segments: [(until: 0.4, sections: ("Deep", "P")), (until: 1, sections: ("P", "P"))]),"#,
            "placement: LeftTop,",
            "",
            "",
        ][(2.0 + number(1.99)) as usize];
        if number(1.0) > 0.0 {
            with += &*format!(
                "offsets: (start: ({:?}, {:?}), end: ({:?}, {:?})),",
                number(0.2),
                number(0.2),
                number(0.2),
                number(0.2)
            );
        }
        if index >= 6 && number(1.0) > 0.0 {
            with += &*format!(
                "releases: [(at: Start, fixities: {}), (at: End, fixities: {})],",
                held("xxxxox", &[]),
                held("kxxokx", &[1e8, 3e6])
            );
        }
        if !for_saf && number(1.0) > 0.0 {
            with += "rigid_zones: (start: 0.2, end: 0.1),";
        }
        edits += &*member(&format!("({}), ({})", nodes[from], nodes[to]), &with);
        if !with.contains("segments") && number(1.0) > 0.3 {
            edits += &*format!(r#"Set(element: "{name}", values: (section: "L")),"#);
        }
        let mut force = || {
            format!(
                "force: ({:?}, {:?}, {:?})",
                number(9e3),
                number(9e3),
                number(9e3)
            )
        };
        let (start, end, point) = (force(), force(), force());
        let system = if number(1.0) > 0.0 { "Local" } else { "Global" };
        edits += &*format!(
            r#"Add(CurveLoad(case: "LC", host: "{name}", at: Curve(0.15, {:?}), value: Linear([(0, ({start})), (1, ({end}))]), system: {system})),"#,
            0.7 + number(0.3)
        );
        edits += &*point_load(&name, 0.5 + number(0.5), &point);
        edits += &*format!(
            r#"Add(CurveThermalLoad(case: "LC", host: "{name}", span: (0.3, 0.8), top: 8, bottom: 2, left: 6, right: 4)),"#
        );
    }
    scripted(&edits)
}

fn displacements(model: &Model, at: &[DVec3]) -> Vec<f64> {
    let results = solve(model.store(), &SolveOptions::default()).unwrap();
    at.iter()
        .flat_map(|at| {
            results
                .displacement(vertex_at(model.store(), *at), results.loadings()[0])
                .unwrap()
                .to_array()
        })
        .collect()
}

#[track_caller]
fn same(before: &[f64], after: &[f64], what: &str) {
    let largest = before
        .iter()
        .fold(0.0_f64, |most, value| most.max(value.abs()));
    let gap = before
        .iter()
        .zip(after)
        .fold(0.0_f64, |most, (a, b)| most.max((a - b).abs()));
    assert!(
        largest > 1e-4 && gap <= 1e-7 * largest,
        "{what}: the displacements differ by {:e} of the largest",
        gap / largest
    );
}

#[test]
fn splitting_merging_and_reversing_members_leave_displacements_unchanged() {
    let mut merges = 0;
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let mut model = random_frame(&mut random, false);
        let joints: Vec<DVec3> = model
            .store()
            .all::<Vertex>()
            .map(|vertex| vertex.point)
            .collect();
        let (before, mut last) = (
            displacements(&model, &joints),
            None::<[Handle<CurveMember>; 2]>,
        );
        for step in 0..16 {
            let member = random
                .choice(
                    model
                        .store()
                        .all::<CurveMember>()
                        .map(|own| own.handle())
                        .collect::<Vec<_>>(),
                )
                .unwrap();
            let edit = |tx: &mut Transaction| match (random.u8(0..4), last) {
                (0, _) => tx.reverse_member(member),
                (1, Some([first, second])) => tx
                    .merge_members(second, first)
                    .map(|()| (merges, last) = (merges + 1, None)),
                _ => tx
                    .split_member(member, Along::Fraction(0.001 + 0.998 * random.f64()))
                    .map(|split| last = Some(split.members)),
            };
            model.edit(edit).unwrap();
            if step % 4 == 3 {
                same(
                    &before,
                    &displacements(&model, &joints),
                    &format!("seed {seed}, step {step}"),
                );
            }
        }
    }
    assert!(merges > 10);
}

#[test]
fn a_saf_round_trip_leaves_displacements_unchanged() {
    for seed in 0..6 {
        let model = random_frame(&mut Rng::with_seed(seed), true);
        let joints: Vec<DVec3> = model
            .store()
            .all::<Vertex>()
            .map(|vertex| vertex.point)
            .collect();
        same(
            &displacements(&model, &joints),
            &displacements(&through(Format::Saf, &model).0, &joints),
            &format!("seed {seed}"),
        );
    }
}
