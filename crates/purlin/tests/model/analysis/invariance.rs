//! Edits that keep the structure keep its displacements.

use fastrand::Rng;

use super::*;

/// Whether a random frame may have rigid zones, which SAF does not hold.
#[derive(Clone, Copy, PartialEq)]
enum Zones {
    Allowed,
    Never,
}

/// A random number between `-reach` and `reach`.
fn number(random: &mut Rng, reach: f64) -> f64 {
    reach * (2.0 * random.f64() - 1.0)
}

/// The coordinates of nine nodes: a triangle at each of three levels, all pushed out of true.
fn random_nodes(random: &mut Rng) -> Vec<String> {
    let node = |index: i32| {
        let corner = index % 3;
        let level = index / 3;
        let x = f64::from(corner % 2 * 5) + number(random, 1.0);
        let y = f64::from(corner / 2 * 4) + number(random, 1.0);
        let z = f64::from(level * 3) + number(random, 0.5);
        format!("{x:?}, {y:?}, {z:?}")
    };
    (0..9).map(node).collect()
}

/// The fields of a member: a skew orientation, and by chance a haunch or a placement, offsets,
/// releases if it is a beam, and rigid zones.
fn random_fields(random: &mut Rng, is_beam: bool, zones: Zones) -> String {
    let mut with = format!(
        "orientation: ({:?}, {:?}, 0.3),",
        1.0 + number(random, 0.2),
        -2.0 + number(random, 0.2)
    );
    let haunch = r#"segments: (segments: [
        (until: 0.4, sections: ("Deep", "P")), (until: 1, sections: ("P", "P"))]),"#;
    let forms = [haunch, "placement: LeftTop,", "", ""];
    with += forms[(2.0 + number(random, 1.99)) as usize];
    if number(random, 1.0) > 0.0 {
        with += &*format!(
            "offsets: (start: ({:?}, {:?}), end: ({:?}, {:?})),",
            number(random, 0.2),
            number(random, 0.2),
            number(random, 0.2),
            number(random, 0.2)
        );
    }
    if is_beam && number(random, 1.0) > 0.0 {
        with += &*format!(
            "releases: [(at: Start, fixities: {}), (at: End, fixities: {})],",
            held("xxxxox", &[]),
            held("kxxokx", &[1e8, 3e6])
        );
    }
    if zones == Zones::Allowed && number(random, 1.0) > 0.0 {
        with += "rigid_zones: (start: 0.2, end: 0.1),";
    }
    with
}

/// The field of a force of up to 9 kN either way along each axis.
fn random_force(random: &mut Rng) -> String {
    let [x, y, z] = [0; 3].map(|_| number(random, 9e3));
    format!("force: ({x:?}, {y:?}, {z:?})")
}

/// The edits that put a partial line load, a point load and heat on a member.
fn random_loads(random: &mut Rng, name: &str) -> String {
    let start = random_force(random);
    let end = random_force(random);
    let point = random_force(random);
    let system = if number(random, 1.0) > 0.0 {
        "Local"
    } else {
        "Global"
    };
    let until = 0.7 + number(random, 0.3);
    let line = format!(
        r#"Add(CurveLoad(case: "LC", host: "{name}", at: Curve(0.15, {until:?}),
            value: Linear([(0, ({start})), (1, ({end}))]), system: {system})),"#
    );
    let point = point_load(name, 0.5 + number(random, 0.5), &point);
    let heat = format!(
        r#"Add(CurveThermalLoad(case: "LC", host: "{name}", span: (0.3, 0.8),
            top: 8, bottom: 2, left: 6, right: 4)),"#
    );
    [line, point, heat].concat()
}

/// Two skew storeys on three fixed feet, with every property of a straight member that SAF holds.
fn random_frame(random: &mut Rng, zones: Zones) -> Model {
    let mut edits = r#"Set(element: "M", values: (thermal_expansion: 1e-5)),
        Set(element: "LC", values: (self_weight: (0, 0, -1))),
        Add(MaterialProfile(name: "Deep", material: "M",
            profile: (shape: Rectangle(depth: 0.7, width: 0.2)))),
        Add(MaterialProfile(name: "L", material: "M",
            profile: (shape: Angle(depth: 0.4, width: 0.3, flange: 0.1, web: 0.1)))),"#
        .to_owned();
    let nodes = random_nodes(random);
    edits.extend(nodes[..3].iter().map(|at| support(at, "xxxxxx")));
    // Six columns go up a level each, and six beams go round the two upper triangles.
    let columns = (0..6).map(|node| (node, node + 3));
    let beams = (3..9).map(|node| (node, node / 3 * 3 + (node + 1) % 3));
    for (index, (from, to)) in columns.chain(beams).enumerate() {
        let name = format!("B{}", index + 1);
        let is_beam = index >= 6;
        let with = random_fields(random, is_beam, zones);
        edits += &*member(&format!("({}), ({})", nodes[from], nodes[to]), &with);
        if !with.contains("segments") && number(random, 1.0) > 0.3 {
            edits += &*format!(r#"Set(element: "{name}", values: (section: "L")),"#);
        }
        edits += &*random_loads(random, &name);
    }
    scripted(&edits)
}

/// The points of all Vertices.
fn joints(model: &Model) -> Vec<DVec3> {
    model
        .store()
        .all::<Vertex>()
        .map(|vertex| vertex.point)
        .collect()
}

/// Solves the model, and lists the six displacements at each point under its first loading.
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

/// Shows that the frame moves, and that no displacement differs by more than 1e-7 of the largest.
#[track_caller]
fn same(before: &[f64], after: &[f64], label: &str) {
    let largest = before
        .iter()
        .fold(0.0_f64, |most, value| most.max(value.abs()));
    let gap = before
        .iter()
        .zip(after)
        .fold(0.0_f64, |most, (a, b)| most.max((a - b).abs()));
    assert!(
        largest > 1e-4 && gap <= 1e-7 * largest,
        "{label}: the displacements differ by {:e} of the largest",
        gap / largest
    );
}

#[test]
fn splitting_merging_and_reversing_members_leave_displacements_unchanged() {
    let mut merges = 0;
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let mut model = random_frame(&mut random, Zones::Allowed);
        let joints = joints(&model);
        let before = displacements(&model, &joints);
        // The pieces of the last split, until they are merged.
        let mut pieces: Option<[Handle<CurveMember>; 2]> = None;
        for step in 0..16 {
            let members: Vec<_> = model
                .store()
                .all::<CurveMember>()
                .map(|member| member.handle())
                .collect();
            let member = random.choice(members).unwrap();
            let edit = |tx: &mut Transaction| {
                match (random.u8(0..4), pieces) {
                    (0, _) => tx.reverse_member(member)?,
                    (1, Some([first, second])) => {
                        tx.merge_members(second, first)?;
                        merges += 1;
                        pieces = None;
                    }
                    _ => {
                        let at = Along::Fraction(0.001 + 0.998 * random.f64());
                        pieces = Some(tx.split_member(member, at)?.members);
                    }
                }
                Ok(())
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
        let model = random_frame(&mut Rng::with_seed(seed), Zones::Never);
        let joints = joints(&model);
        same(
            &displacements(&model, &joints),
            &displacements(&through(Format::Saf, &model).0, &joints),
            &format!("seed {seed}"),
        );
    }
}
