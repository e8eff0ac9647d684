//! The law Edit: a model that is edited into a shape solves like one that is built in that shape.
//! `PURLIN_SEEDS=from..to` runs other seeds than the few that are the default.

use fastrand::Rng;

use crate::common::*;

/// How closely frames must agree, as a share of the largest displacement.
const FRAMES: f64 = 1e-6;
/// The same for models with slabs, whose meshes may differ.
const SLABS: f64 = 0.03;

/// Storeys of two girders, each on three columns, with joists between the girders.
#[derive(Clone)]
struct Building {
    /// The seed of its members' properties and loads, which are the same on each storey.
    seed: u64,
    /// The X of each column of a girder.
    columns: [f64; 3],
    /// The X of each joist.
    joists: [f64; 2],
    depth: f64,
    height: f64,
    storeys: u32,
    /// How far the girders of the top storey rise from their first column to their last.
    rise: f64,
    /// How far the joists stop short of the second girder. They pass it if this is negative.
    shortfall: f64,
    has_slabs: bool,
}

/// A random number between two others.
fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// A random vector as a script writes it, with each component up to `size` either way.
fn vector(random: &mut Rng, size: f64) -> String {
    let [x, y, z] = [0; 3].map(|_| between(random, -size, size));
    format!("({x}, {y}, {z})")
}

/// A force and a moment in any direction.
fn value(random: &mut Rng) -> String {
    format!(
        "(force: {}, moment: {})",
        vector(random, 9e3),
        vector(random, 2e3)
    )
}

/// A member with a section that may be unsymmetric, offset or haunched, and with loads and heat
/// that are placed by lengths.
fn member(random: &mut Rng, name: &str, [from, to]: [DVec3; 2]) -> String {
    let forms = [
        r#"section: "P""#,
        r#"section: "L", placement: LeftTop"#,
        r#"section: "L", offsets: (start: (0.1, -0.05), end: (0.02, 0.1))"#,
        r#"section: "P", rigid_zones: Lengths(start: 0.2, end: 0.3)"#,
        r#"section: "P", segments: (segments: [
            (until: FromStart(0.8), sections: ("Deep", "P"), alignment: RightTop, shift: (0.02, 0)),
            (until: 1, sections: ("P", "P"))])"#,
    ];
    let form = forms[random.usize(..forms.len())];
    let system = ["Global", "Local"][random.usize(..2)];
    let measure = ["FromStart", "FromEnd"][random.usize(..2)];
    let [from, to] = [from, to].map(|end| format!("({}, {}, {})", end.x, end.y, end.z));
    let [first, second, third] = [0; 3].map(|_| value(random));
    format!(
        r#"AddMember(through: [{from}, {to}], with: (name: "{name}", {form})),
        Add(CurveLoad(case: "LC", host: "{name}", at: {measure}(0.5, 2), system: {system},
            value: Linear([(0, {first}), (1, {second})]),
            eccentricity: Section(RightBottom, (0.05, 0.1)))),
        Add(PointLoad(case: "LC", host: "{name}", at: {measure}(1), system: {system},
            value: {third}, repeat: (count: 2, every: 0.7))),
        Add(CurveThermalLoad(case: "LC", host: "{name}", span: {measure}(0, 1.5),
            top: 8, bottom: 2, left: 7, right: 3)),"#
    )
}

impl Building {
    fn random(seed: u64) -> (Self, Rng) {
        let mut random = Rng::with_seed(seed);
        let middle = between(&mut random, 4.0, 6.0);
        let building = Self {
            seed,
            columns: [0.0, middle, middle + between(&mut random, 4.0, 6.0)],
            joists: [1.0, middle + 1.0].map(|x| x + between(&mut random, 0.0, 1.0)),
            depth: between(&mut random, 4.0, 6.0),
            height: between(&mut random, 3.0, 4.0),
            storeys: random.u32(1..3),
            rise: 0.0,
            shortfall: 0.0,
            has_slabs: false,
        };
        (building, random)
    }

    /// The point of a floor at a place on plan. The ground is floor 0.
    fn on_floor(&self, floor: u32, x: f64, y: f64) -> DVec3 {
        let rise = if floor == self.storeys {
            self.rise
        } else {
            0.0
        };
        xyz(
            x,
            y,
            f64::from(floor) * self.height + rise * x / self.columns[2],
        )
    }

    /// The edits that add one storey, counted from 1.
    fn storey(&self, floor: u32) -> String {
        let random = &mut Rng::with_seed(self.seed);
        let at = |x, y| self.on_floor(floor, x, y);
        let elevation = f64::from(floor) * self.height;
        let mut edits = format!(r#"Add(Storey(name: "Level {floor}", elevation: {elevation})),"#);
        for (row, y) in [0.0, self.depth].into_iter().enumerate() {
            let ends = [at(0.0, y), at(self.columns[2], y)];
            edits += &*member(random, &format!("G{floor}{row}"), ends);
            for (line, x) in self.columns.into_iter().enumerate() {
                let ends = [self.on_floor(floor - 1, x, y), at(x, y)];
                edits += &*member(random, &format!("C{line}{floor}{row}"), ends);
            }
        }
        for (line, x) in self.joists.into_iter().enumerate() {
            let name = format!("J{floor}{line}");
            edits += &*member(
                random,
                &name,
                [at(x, 0.0), at(x, self.depth - self.shortfall)],
            );
            edits += &*format!(
                r#"Set(element: "{name}", values: (releases: [(at: End, fixities: HINGED)])),"#
            );
        }
        if self.has_slabs {
            edits += &*self.slab(random, floor);
        }
        edits
    }

    /// The edits that add a tapered slab with an opening, a local patch load and a line load.
    fn slab(&self, random: &mut Rng, floor: u32) -> String {
        let [_, _, width] = self.columns;
        let depth = self.depth;
        let z = f64::from(floor) * self.height;
        let [first, second, third] = [0; 3].map(|_| vector(random, 9e3));
        format!(
            r#"AddSurfaceMember(outline: [(0, 0, {z}), ({width}, 0, {z}), ({width}, {depth}, {z}),
                (0, {depth}, {z})], with: (name: "S{floor}", body: (placement: Top,
                surface_type: Tapered(points: (((0, 0), 0.15), ((9, 0), 0.2), ((0, 5), 0.25)),
                    material: "M")))),
            AddOpening(member: "S{floor}", outline: [(2.5, 1, {z}), (3.5, 1, {z}), (3.5, 2, {z})]),
            Add(SurfaceLoad(case: "LC", host: "S{floor}", system: Local,
                within: (points: [(4, 1), (7, 1), (7, 3)]), value: Uniform((force: {first})))),
            Add(CurveLoad(case: "LC", host: "S{floor}", system: Tangent,
                at: Surface((points: [(1, 3), (6, 3.5)])), value: Uniform((force: {second})))),
            Add(PointLoad(case: "LC", host: "S{floor}", at: Surface((5, 0.5)),
                value: (force: {third}))),"#
        )
    }

    fn build(&self) -> Model {
        let mut edits = r#"Set(element: "M", values: (thermal_expansion: 1e-5)),
            Set(element: "LC", values: (self_weight: (0, 0, -1))),
            Add(MaterialProfile(name: "Deep", material: "M",
                profile: (shape: Rectangle(depth: 0.7, width: 0.3)))),
            Add(MaterialProfile(name: "L", material: "M",
                profile: (shape: Angle(depth: 0.4, width: 0.3, flange: 0.1, web: 0.1)))),"#
            .to_owned();
        edits.extend((1..=self.storeys).map(|floor| self.storey(floor)));
        for x in self.columns {
            edits += &*format!("AddSupport(at: ({x}, {}, 0)),", self.depth);
        }
        // One foot settles and turns, and the others can slide one way only.
        let [_, middle, last] = self.columns;
        edits += &*format!(
            r#"AddSupport(at: (0, 0, 0), with: (name: "Foot")),
            Add(SupportDisplacement(case: "LC", host: "Foot", translation: (1e-3, 2e-3, -1e-3),
                rotation: (1e-3, -2e-3, 5e-4))),
            AddSupport(at: ({middle}, 0, 0),
                with: (fixities: (translation: (CompressionOnly, TensionOnly, Fixed)))),
            AddSupport(at: ({last}, 0, 0),
                with: (fixities: (translation: (TensionOnly, CompressionOnly, Fixed)))),
            Connect(), AssignStoreys"#
        );
        scripted(&edits)
    }

    /// The heads of all columns, and the ends of all joists.
    fn joints(&self) -> Vec<DVec3> {
        let mut joints = Vec::new();
        for floor in 1..=self.storeys {
            for x in self.columns.into_iter().chain(self.joists) {
                joints.extend([0.0, self.depth].map(|y| self.on_floor(floor, x, y)));
            }
        }
        joints
    }
}

fn seeds() -> std::ops::Range<u64> {
    let seeds = std::env::var("PURLIN_SEEDS").unwrap_or("0..4".into());
    let (from, to) = seeds.split_once("..").unwrap();
    from.parse().unwrap()..to.parse().unwrap()
}

/// A model after edits, which must draw no warning.
#[track_caller]
fn edited(mut model: Model, edits: &str) -> Model {
    let findings = run(&mut model, edits).unwrap().findings;
    assert!(
        findings.iter().all(|said| said.severity == Severity::Info),
        "{findings:?}"
    );
    model
}

/// The translation at each point, under the one load case.
fn translations(model: &Model, points: impl IntoIterator<Item = DVec3>) -> Vec<DVec3> {
    let results = solve(model.store(), &SolveOptions::default()).unwrap();
    let translation = |point| {
        let moved = results.displacement(vertex_at(model.store(), point), results.loadings()[0]);
        DVec3::from_slice(&moved.unwrap().to_array())
    };
    points.into_iter().map(translation).collect()
}

/// Shows that the building moves, and that no translation differs by more than a share of the
/// largest.
#[track_caller]
fn agree(actual: &[DVec3], expected: &[DVec3], building: &Building) {
    let largest = expected
        .iter()
        .map(|moved| moved.length())
        .fold(0.0, f64::max);
    let gaps = actual.iter().zip(expected).map(|(a, b)| a.distance(*b));
    let gap = gaps.fold(0.0, f64::max) / largest;
    let share = if building.has_slabs { SLABS } else { FRAMES };
    assert!(
        largest > 1e-4 && gap <= share,
        "seed {}: {gap:e}",
        building.seed
    );
}

/// Shows that a model solves like a building.
#[track_caller]
fn solves_like(model: &Model, building: &Building) {
    let expected = translations(&building.build(), building.joints());
    agree(&translations(model, building.joints()), &expected, building);
}

#[test]
fn a_stretched_bay_solves_like_a_wider_or_a_narrower_one() {
    for seed in seeds() {
        let (mut building, mut random) = Building::random(seed);
        let by = between(&mut random, -1.5, 2.0);
        let edit = format!(r#"Stretch(element: "C2*", by: ({by}, 0, 0))"#);
        let model = edited(building.build(), &edit);
        building.columns[2] += by;
        solves_like(&model, &building);
    }
}

#[test]
fn a_roof_whose_eaves_are_aligned_to_a_level_solves_like_a_sloping_one() {
    for seed in seeds() {
        let (mut building, mut random) = Building::random(seed);
        let rise = between(&mut random, -0.5, 1.0);
        let level = f64::from(building.storeys) * building.height + rise;
        let edit = format!(r#"Align(element: "C2*", to: Level({level}), within: 1.1)"#);
        let mut model = building.build();
        // The girders were not selected, so each is said to tilt.
        let findings = run(&mut model, &edit).unwrap().findings;
        assert_eq!(findings.len(), 2, "{findings:?}");
        for finding in findings {
            assert!(finding.code == "distorted" && finding.elements[0].starts_with('G'));
            close(finding.distance.unwrap(), rise.abs());
        }
        building.rise = rise;
        solves_like(&model, &building);
    }
}

#[test]
fn joists_that_are_extended_or_trimmed_solve_like_ones_that_fit() {
    for seed in seeds() {
        let (building, mut random) = Building::random(seed);
        let misfit = Building {
            shortfall: between(&mut random, 0.1, 1.0) * [1.0, -1.0][random.usize(..2)],
            ..building.clone()
        };
        let extend = |floor| format!(r#"ExtendMember(member: "J{floor}*", to: "G{floor}1"),"#);
        let edits: String = (1..=building.storeys).map(extend).collect();
        solves_like(&edited(misfit.build(), &edits), &building);
    }
}

#[test]
fn an_array_of_storeys_solves_like_a_taller_building() {
    for seed in seeds() {
        let (mut building, mut random) = Building::random(seed);
        building.has_slabs = seed % 4 == 0;
        let count = random.u32(1..3);
        let Building {
            storeys, height, ..
        } = building;
        let edit =
            format!(r#"Copy(element: "Level {storeys}", by: (0, 0, {height}), count: {count})"#);
        let model = edited(building.build(), &edit);
        building.storeys += count;
        assert_eq!(topology(&model), topology(&building.build()));
        solves_like(&model, &building);
    }
}

#[test]
fn a_mirror_image_moves_as_the_mirror_image_of_its_original() {
    for seed in seeds() {
        let (mut building, mut random) = Building::random(seed);
        building.has_slabs = seed % 4 == 0;
        // The plane is square to X or to Y, or skew, and is clear of the building.
        let skew = xyz(1, between(&mut random, 0.2, 2.0), 0);
        let normal = [DVec3::X, DVec3::Y, skew, skew][random.usize(..4)];
        let mirror = Mirror::new(xyz(-2, -2, 0), normal).unwrap();
        let plane = format!(
            "about: (-2, -2, 0), normal: ({}, {}, 0)",
            normal.x, normal.y
        );

        let joints = building.joints();
        let original = translations(&building.build(), joints.clone());
        let expected: Vec<DVec3> = original.iter().map(|moved| mirror.vector(*moved)).collect();
        for edit in [r#"Mirror(element: "Level *", "#, "MirrorModel("] {
            let model = edited(building.build(), &format!("{edit}{plane})"));
            let images = joints.iter().map(|joint| mirror.point(*joint));
            agree(&translations(&model, images), &expected, &building);
        }
    }
}
