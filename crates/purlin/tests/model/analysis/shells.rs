//! Plates, walls and shells, against patch tests, closed forms and published benchmarks.

use super::*;

const SQUARE: &str = "[(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]";
/// The path all the way round the [`SQUARE`].
const ROUND: &str = "[(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0), (0, 0, 0)]";
/// The bending stiffness D = E t³ / 12(1 - ν²) of a plate of 0.1 m with ν = 0.3, in Nm.
const RIGIDITY: f64 = E * 0.1 * 0.1 * 0.1 / (12.0 * (1.0 - 0.3 * 0.3));
/// The edit that gives "M" that Poisson's ratio, and a thermal expansion.
const POISSON: &str =
    r#"Set(element: "M", values: (poisson_ratio: 0.3, thermal_expansion: 1e-5)),"#;

/// The edit that adds a support along a line, with the fixities of [`held`].
fn along(line: &str, letters: &str) -> String {
    format!(
        "AddCurveSupport(along: {line}, with: (fixities: {})),",
        held(letters, &[])
    )
}

/// The edit that loads S1 evenly along a line between two points in its own axes.
fn on_line(from_to: &str, value: &str) -> String {
    format!(
        r#"Add(CurveLoad(case: "LC", host: "S1",
            at: Surface((points: [{from_to}])), value: Uniform(({value})))),"#
    )
}

/// A mesh made irregular by an inner Vertex and a skew line, which are close together.
fn irregular() -> String {
    let face = r#"face: (kind: "Face")"#;
    [
        POISSON.into(),
        slab(SQUARE, 0.1, ""),
        format!(
            "AddInnerVertex({face}, at: (1.3, 2.1, 0)), \
             AddInnerWire({face}, along: [(0.7, 1.1, 0), (2.9, 3.6, 0)]),"
        ),
    ]
    .concat()
}

/// The results at the node nearest to the middle of the [`SQUARE`].
fn in_middle(plate: &Solved) -> SurfaceNode {
    plate.node("S1", xyz(2, 2, 0))
}

/// A plate of 4 by 4 by 0.1 under 1 kN/m², with a node in its middle. `edges` are the letters of
/// [`held`] for the support all round, `with` further fields, and `more` further edits.
fn square_plate(edges: &str, with: &str, more: &str) -> Solved {
    let middle = r#"AddInnerVertex(face: (kind: "Face"), at: (2, 2, 0)),"#;
    solved(&[
        POISSON.into(),
        slab(SQUARE, 0.1, with),
        middle.into(),
        along(ROUND, edges),
        pressure("S1", "0, 0, -1e3"),
        more.into(),
    ])
}

#[test]
fn an_irregular_mesh_passes_the_patch_tests_in_and_across_its_plane() {
    let pulls = [
        on_line("(4, 0), (4, 4)", "force: (3e3, 1e3, 0)"),
        on_line("(0, 0), (0, 4)", "force: (-3e3, -1e3, 0)"),
        on_line("(0, 4), (4, 4)", "force: (1e3, -2e3, 0)"),
        on_line("(0, 0), (4, 0)", "force: (-1e3, 2e3, 0)"),
    ]
    .concat();
    let supports = [
        support("0, 0, 0", "xxxooo"),
        support("4, 0, 0", "oxxooo"),
        support("0, 4, 0", "ooxooo"),
    ]
    .concat();
    for turn in ["", "RotateModel(axis: (1, 2, 3), angle: 1)"] {
        let stretched =
            solved(&[irregular(), supports.clone(), pulls.clone(), turn.into()]).nodes("S1");
        assert!(
            stretched.len() > 300
                && stretched
                    .iter()
                    .all(|node| node.membrane.distance(xyz(3e3, -2e3, 1e3)) < 1e-4)
        );
        let bent = solved(&[
            irregular(),
            supports.clone(),
            on_line("(4, 0), (4, 4)", "moment: (0, 200, 0)"),
            on_line("(0, 0), (0, 4)", "moment: (0, -200, 0)"),
            turn.into(),
        ]);
        assert!(
            bent.nodes("S1")
                .iter()
                .all(|node| node.bending.distance(xyz(200, 0, 0)) < 1e-5)
        );
    }
    // A force on the free corner twists a plate evenly.
    let corner = r#"Add(PointLoad(case: "LC", host: "S1",
            at: Surface((4, 4)), value: (force: (0, 0, -1e3))))"#;
    let twisted = solved(&[irregular(), supports, corner.into()]);
    assert!(
        twisted
            .nodes("S1")
            .iter()
            .all(|node| node.bending.distance(xyz(0, 0, 500)) < 1e-5)
    );
    exact(
        twisted.moved(xyz(4, 4, 0)).translation.z,
        -1e3 * 16.0 / (2.0 * RIGIDITY * 0.7),
    );
}

#[test]
fn square_plates_come_within_two_per_cent_on_the_default_mesh() {
    // Timoshenko and Woinowsky-Krieger, Theory of Plates and Shells, tables 8 and 35.
    for (edges, sag, moment) in [("xxxooo", 0.004062, 0.0479), ("xxxxxx", 0.001265, 0.0229)] {
        let plate = solved(&[
            POISSON.into(),
            slab(SQUARE, 0.1, ""),
            along(ROUND, edges),
            pressure("S1", "0, 0, -1e3"),
        ]);
        let lowest = plate
            .nodes("S1")
            .iter()
            .map(|node| -node.displacement.translation.z)
            .fold(0.0, f64::max);
        eprintln!(
            "{edges}: sag {:.6}, moment {:.5}",
            lowest * RIGIDITY / 256e3,
            -in_middle(&plate).bending.x / 16e3
        );
        within(lowest, sag * 1e3 * 256.0 / RIGIDITY, 0.02);
        within(-in_middle(&plate).bending.x, moment * 16e3, 0.02);
    }
    within(
        square_plate("xxxxxx", "", "")
            .node("S1", xyz(0, 2, 0))
            .bending
            .x,
        0.0513 * 16e3,
        0.03,
    );
}

#[test]
fn an_edge_release_makes_a_clamped_plate_simply_supported_and_a_factor_scales_it() {
    let mut model = square_plate("xxxxxx", "", "").model;
    let hinge = |tx: &mut Transaction| {
        let member = tx.find::<SurfaceMember>("S1")?;
        let edges = tx
            .get(tx.store().all::<CurveSupport>().next().unwrap().wire)?
            .edges
            .clone();
        let wire = tx.add(Wire::new(edges))?;
        let rotation = [Fixity::Released, Fixity::Fixed, Fixity::Fixed];
        tx.set(
            member,
            Releases::from_iter([ReleaseAspect::new(
                ReleaseAt::Wire(wire),
                Fixities {
                    rotation,
                    ..Fixities::FIXED
                },
            )]),
        )
    };
    model.edit(hinge).unwrap();
    let sag = |plate: &Solved| -in_middle(plate).displacement.translation.z;
    within(
        sag(&Solved::with(model, &SolveOptions::default())),
        0.004062 * 256e3 / RIGIDITY,
        0.02,
    );
    let cracked = square_plate(
        "xxxooo",
        "plate_factors: (bending_r: 0.25, bending_s: 0.25, twist: 0.25)",
        "",
    );
    exact(sag(&cracked), 4.0 * sag(&square_plate("xxxooo", "", "")));
    // Without twist, Navier's series has m⁴ + n⁴ in place of (m² + n²)².
    let odd = || (0..20).map(|k| (f64::from(2 * k + 1), f64::from(1 - k % 2 * 2)));
    let series: f64 = odd()
        .flat_map(|(m, a)| odd().map(move |(n, b)| a * b / (m * n * (m.powi(4) + n.powi(4)))))
        .sum();
    within(
        sag(&square_plate("xxxooo", "bending: TwoWayTwistFree", "")),
        16.0 * 256e3 * series / (std::f64::consts::PI.powi(6) * RIGIDITY * 0.91),
        0.02,
    );
}

#[test]
fn a_round_plate_takes_the_load_of_its_whole_area_and_sags_by_its_closed_form() {
    let circle = "(points: [(2, 0, 0)], shapes: [Circle(centre: (0, 0, 0), normal: (0, 0, 1))])";
    let plate = solved(&[
        POISSON.into(),
        slab(circle, 0.1, ""),
        along(circle, "xxxooo"),
        pressure("S1", "0, 0, -1e3"),
        r#"Rename(element: (kind: "CurveSupport"), to: "Rim")"#.into(),
    ]);
    exact(plate.reaction("Rim").force.z, 4e3 * std::f64::consts::PI);
    within(
        -plate.node("S1", DVec3::ZERO).displacement.translation.z,
        1e3 * 16.0 * 5.3 / (64.0 * RIGIDITY * 1.3),
        0.02,
    );
}

#[test]
fn a_wall_bends_in_its_plane_as_a_deep_cantilever() {
    // MacNeal's slender strip, and the sum of bending and shear.
    let wall = solved(&[
        POISSON.into(),
        slab("[(0, 0, 0), (8, 0, 0), (8, 1, 0), (0, 1, 0)]", 0.1, ""),
        along("[(0, 0, 0), (0, 1, 0)]", "xxxxxx"),
        on_line("(8, 0), (8, 1)", "force: (0, 1e3, 0)"),
    ]);
    within(
        wall.moved(xyz(8, 0, 0)).translation.y,
        1e3 * 512.0 / (3.0 * E * 0.1 / 12.0) + 1.2 * 8e3 * 2.6 / (E * 0.1),
        0.01,
    );
}

#[test]
fn heat_curls_a_free_plate_and_stresses_a_held_one() {
    let heat = r#"Add(SurfaceThermalLoad(case: "LC", host: "S1", top: 20, bottom: 0)),"#;
    let free = solved(&[irregular(), support("0, 0, 0", "xxxxxx"), heat.into()]);
    // The plate hangs from one node, which magnifies the rounding in the large forces that stand
    // for the heat.
    assert!(
        free.moved(xyz(4, 4, 0))
            .translation
            .distance(xyz(4e-4, 4e-4, -2e-3 * 16.0))
            < 1e-9
    );
    let held = solved(&[irregular(), along(ROUND, "xxxxxx"), heat.into()]);
    near(
        in_middle(&held).membrane,
        xyz(1, 1, 0) * -E * 0.1 * 1e-4 / 0.7,
    );
    near(
        in_middle(&held).bending,
        xyz(1, 1, 0) * -RIGIDITY * 1.3 * 2e-3,
    );
}

#[test]
fn a_thicker_region_and_an_opening_change_a_strip_as_they_do_a_beam() {
    let strip = [
        r#"Set(element: "M", values: (poisson_ratio: 0)),"#.into(),
        slab("[(0, 0, 0), (4, 0, 0), (4, 1, 0), (0, 1, 0)]", 0.1, ""),
        along("[(0, 0, 0), (0, 1, 0)]", "xxxxxx"),
    ]
    .concat();
    let thicker = r#"AddModifier(member: "S1",
        outline: [(0, 0, 0), (2, 0, 0), (2, 1, 0), (0, 1, 0)],
        with: (body: (surface_type: Simple(thickness: 0.2)))),"#;
    let stepped = solved(&[
        strip.clone(),
        thicker.into(),
        on_line("(4, 0), (4, 1)", "moment: (0, 1e3, 0)"),
    ]);
    exact(
        stepped.moved(xyz(4, 0, 0)).rotation.y,
        1e3 * 12.0 / E * (2.0 / 0.008 + 2.0 / 0.001),
    );
    let opening = r#"AddOpening(member: "S1",
            outline: [(2, 0.25, 0), (3, 0.25, 0), (3, 0.75, 0), (2, 0.75, 0)]),
        Rename(element: (kind: "CurveSupport"), to: "Root"),"#;
    let pierced = solved(&[strip, opening.into(), pressure("S1", "0, 0, -1e3")]);
    same_force(
        pierced.reaction("Root"),
        Force {
            force: xyz(0, 0, 3.5e3),
            moment: xyz(0, -(8e3 - 1.25e3), 0),
        },
    );
}

#[test]
fn a_slab_and_a_rib_under_it_bend_as_one_tee() {
    let slab = slab(
        "[(0, -0.3, 0), (10, -0.3, 0), (10, 0.3, 0), (0, 0.3, 0)]",
        0.1,
        "",
    );
    let rib = member(
        "(0, 0, 0), (10, 0, 0)",
        "offsets: (start: (0, -0.25), end: (0, -0.25))",
    );
    let tee = solved(&[
        slab,
        rib,
        "Connect,".into(),
        support("0, 0, 0", "xxxxoo"),
        support("10, 0, 0", "oxxooo"),
        uniform("B1", "0, 0, -10e3"),
    ]);
    let inertia = STRONG + 0.6 * 0.001 / 12.0 + 0.25 * 0.25 * AREA * 0.06 / (AREA + 0.06);
    within(
        -tee.at("B1", 0.5).displacement.translation.z,
        5.0 * 10e3 * 1e4 / (384.0 * E * inertia),
        0.01,
    );
}

#[test]
fn the_scordelis_lo_roof_sags_within_two_per_cent() {
    let point = |x: u32, step: u32| {
        let angle = (f64::from(step) * 2.5).to_radians();
        format!("{x}, {:?}, {:?}", 25.0 * angle.sin(), 25.0 * angle.cos())
    };
    let arc = |x: u32| {
        format!(
            "[{}]",
            (0..=16)
                .map(|step| format!("({})", point(x, step)))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let facet = |step: u32| {
        slab(
            &format!(
                "[({}), ({}), ({}), ({})]",
                point(0, step),
                point(25, step),
                point(25, step + 1),
                point(0, step + 1)
            ),
            0.25,
            "",
        )
    };
    // A quarter of it, with its two planes of symmetry.
    let edits = [
        r#"Set(element: "M", values: (elastic_modulus: 4.32e8, poisson_ratio: 0)),"#.into(),
        (0..16).map(facet).collect(),
        along(&arc(0), "oxxooo"),
        along(&arc(25), "xoooxx"),
        along(
            &format!("[({}), ({})]", point(0, 0), point(25, 0)),
            "oxoxox",
        ),
        r#"AddEach(of: (kind: "SurfaceMember"),
            element: SurfaceLoad(case: "LC", host: "$", value: Uniform((force: (0, 0, -90)))))"#
            .into(),
    ];
    let edge = 40_f64.to_radians();
    let sag = -solved(&edits)
        .moved(xyz(25, 25.0 * edge.sin(), 25.0 * edge.cos()))
        .translation
        .z;
    eprintln!("roof: {sag:.5}");
    within(sag, 0.3024, 0.02);
}

#[test]
fn a_mesh_past_the_limit_is_refused_at_once() {
    let mut options = SolveOptions::default();
    options.mesh_size = Some(1e-3);
    assert_eq!(
        scripted(&(slab(SQUARE, 0.1, "") + &*along(ROUND, "xxxxxx")))
            .solve(&options)
            .unwrap_err()
            .code(),
        "too-large"
    );
}

#[test]
fn the_shear_at_supports_is_as_close_as_the_manual_says() {
    let strip = solved(&[
        r#"Set(element: "M", values: (poisson_ratio: 0)),"#.into(),
        slab(SQUARE, 0.1, ""),
        along("[(0, 0, 0), (0, 4, 0)]", "xxxooo"),
        along("[(4, 0, 0), (4, 4, 0)]", "xxxooo"),
        pressure("S1", "0, 0, -1e3"),
    ]);
    let at_support: Vec<f64> = strip
        .nodes("S1")
        .iter()
        .filter(|node| node.point.x == 0.0)
        .map(|node| node.shear.x.abs())
        .collect();
    // 0.441 qa in the middle of the edge of a clamped square.
    let clamped = square_plate("xxxxxx", "", "")
        .node("S1", xyz(0, 2, 0))
        .shear
        .x
        .abs();
    assert!(at_support.len() > 10);
    for shear in at_support {
        within(shear, 2e3, 0.03);
    }
    within(clamped, 0.441 * 4e3, 0.16);
}

/// Hetényi's strip: M = P / 4λ, with λ⁴ = k / 4D.
#[test]
fn the_default_mesh_resolves_a_raft_on_its_bed() {
    let bed = r#"AddSurfaceSupport(member: "S1",
            with: (translation: (Spring(1e7), Spring(1e7), Spring(5e7)))),
        Add(CurveLoad(case: "LC", host: "S1", at: Surface((points: [(0, 7), (14, 7)])),
            value: Uniform((force: (0, 0, -1e5))))),"#;
    let raft = solved(&[
        slab("[(0, 0, 0), (14, 0, 0), (14, 14, 0), (0, 14, 0)]", 0.2, ""),
        bed.into(),
    ]);
    let length = (4.0 * E * 0.008 / (12.0 * 0.96) / 5e7).powf(0.25);
    within(
        raft.node("S1", xyz(7, 7, 0)).bending.y,
        -1e5 * length / 4.0,
        0.04,
    );
}
