//! Moves and trims that the joints cannot follow give the model that is drawn in the new shape.

use crate::common::*;

fn member(name: &str, from: [f64; 3], to: [f64; 3]) -> String {
    let [from, to] = [from, to].map(|[x, y, z]| format!("({x}, {y}, {z})"));
    format!(r#"AddMember(through: [{from}, {to}], with: (name: "{name}")),"#)
}

/// A column on a support, from the ground to a height.
fn column(name: &str, [x, y]: [f64; 2], top: f64) -> String {
    member(name, [x, y, 0.0], [x, y, top]) + &*format!("AddSupport(at: ({x}, {y}, 0)),")
}

/// A wall on a support, from the ground to a height.
fn wall(name: &str, [x0, y0, x1, y1]: [f64; 4], top: f64) -> String {
    let foot = format!("({x0}, {y0}, 0), ({x1}, {y1}, 0)");
    format!(
        r#"AddSurfaceMember(outline: [{foot}, ({x1}, {y1}, {top}), ({x0}, {y0}, {top})],
            with: (name: "{name}")), AddCurveSupport(along: [{foot}]),"#
    )
}

/// A rectangle at the height of 3 m.
fn outline([x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("outline: [({x0}, {y0}, 3), ({x1}, {y0}, 3), ({x1}, {y1}, 3), ({x0}, {y1}, 3)]")
}

/// A slab with a load of 1 kPa.
fn slab(name: &str, corners: [f64; 4]) -> String {
    format!(
        r#"AddSurfaceMember({}, with: (name: "{name}")),
        Add(SurfaceLoad(case: "LC", host: "{name}", value: Uniform((force: (0, 0, -1e3))))),"#,
        outline(corners)
    )
}

/// The slab "S" with a column at the origin, so that it does not hang from any other alone.
fn held_slab(corners: [f64; 4]) -> String {
    slab("S", corners) + &*column("Corner", [0.0, 0.0], 3.0)
}

/// An opening or a modifier "R" in the slab "S".
fn region(kind: &str, corners: [f64; 4]) -> String {
    let outline = outline(corners);
    format!(r#"Add{kind}(member: "S", {outline}, with: (name: "R")),"#)
}

/// The wall "W" on the edge of the slab "S", with a door "D" of 1 m that starts at `x`.
fn wall_with_door(x: f64) -> String {
    let end = x + 1.0;
    format!(
        r#"AddSurfaceMember(outline: [(0, 0, 3), (8, 0, 3), (8, 0, 6), (0, 0, 6)],
            with: (name: "W")),
        AddOpening(member: "W", outline: [({x}, 0, 3), ({end}, 0, 3), ({end}, 0, 5), ({x}, 0, 5)],
            with: (name: "D")),"#
    )
}

const FLOOR: [f64; 4] = [0.0, 0.0, 8.0, 6.0];

fn connected(edits: &str) -> Model {
    scripted(&format!("{edits} Connect()"))
}

fn stretch(element: &str, by: &str) -> String {
    format!(r#"Stretch(element: "{element}", by: ({by}))"#)
}

/// Each Vertex, to a micrometre, with the names of what meets there.
fn joints(model: &Model) -> Vec<([i64; 3], Vec<String>)> {
    let store = model.store();
    let joint = |vertex: View<Vertex>| {
        let elements = store.meeting_at(vertex).into_iter();
        let name = |element| {
            store
                .name(element)
                .unwrap_or(store.kind(element))
                .to_owned()
        };
        let point = (vertex.point * 1e6).round().to_array();
        (
            point.map(|along| along as i64),
            elements.map(name).collect(),
        )
    };
    let mut joints: Vec<_> = store.all::<Vertex>().map(joint).collect();
    joints.sort();
    joints
}

/// Shows that an edit turns the drawing for one value into that for another, and gives its
/// warnings.
#[track_caller]
fn warnings_of(draw: impl Fn(f64) -> String, [from, to]: [f64; 2], edit: &str) -> Vec<Finding> {
    let mut edited = connected(&draw(from));
    let mut findings = run(&mut edited, edit).unwrap().findings;
    let built = connected(&draw(to));
    assert_eq!(joints(&edited), joints(&built));
    assert_eq!(topology(&edited), topology(&built));
    same_force(total(&edited, "LC"), total(&built, "LC"));
    findings.retain(|finding| finding.severity != Severity::Info);
    findings
}

/// Does as [`warnings_of`], and shows that there are none.
#[track_caller]
fn edits_into(draw: impl Fn(f64) -> String, values: [f64; 2], edit: &str) {
    assert_eq!(warnings_of(draw, values, edit), []);
}

#[test]
fn a_joist_passes_its_neighbour_with_its_load() {
    let draw = |x| {
        let girder = |name, y| member(name, [0.0, y, 3.0], [6.0, y, 3.0]);
        let joist = |name, x| member(name, [x, 0.0, 3.0], [x, 5.0, 3.0]);
        let load =
            r#"Add(CurveLoad(case: "LC", host: "J1", value: Uniform((force: (0, 0, -1))))),"#;
        [
            girder("G1", 0.0),
            girder("G2", 5.0),
            joist("J1", x),
            joist("J2", 3.0),
        ]
        .concat()
            + load
    };
    edits_into(draw, [1.5, 3.5], &stretch("J1", "2, 0, 0"));

    // It cannot lie on its neighbour, which gives way and is named.
    let changes = run(&mut connected(&draw(1.5)), &stretch("J1", "1.5, 0, 0")).unwrap();
    assert_eq!(changes.findings[0].elements, ["G1", "J2"]);
}

#[test]
fn a_girder_slides_along_under_its_joists() {
    let draw = |x| {
        member("G", [x, 0.0, 3.0], [x + 6.0, 0.0, 3.0])
            + &*member("J", [3.0, 0.0, 3.0], [3.0, 5.0, 3.0])
            + &*column("C", [3.0, 5.0], 3.0)
    };
    edits_into(draw, [0.0, 1.0], &stretch("G", "1, 0, 0"));
}

#[test]
fn a_balcony_slides_past_a_door_and_a_column() {
    let draw = |x| {
        let balcony = slab("B", [x, -2.0, x + 3.0, 0.0]);
        slab("S", FLOOR) + &*wall_with_door(2.0) + &*balcony + &*column("C", [5.0, 0.0], 3.0)
    };
    edits_into(draw, [1.0, 1.5], &stretch("B", "0.5, 0, 0"));
    edits_into(draw, [1.0, 2.0], &stretch("B", "1, 0, 0"));
    edits_into(draw, [1.0, 4.0], &stretch("B", "3, 0, 0"));
}

#[test]
fn a_door_leaves_the_outline_of_its_wall_as_it_is() {
    let draw = |x| slab("S", FLOOR) + &*wall_with_door(x);
    edits_into(draw, [0.0, 2.0], &stretch("D", "2, 0, 0"));
    edits_into(draw, [2.0, 7.0], &stretch("D", "5, 0, 0"));
    let mut model = connected(&draw(2.0));
    let changes = run(&mut model, &stretch("D", "0, 0, 0.5")).unwrap();
    assert_eq!(changes.findings, []);
    close(model.summary().unwrap().surface_area, 48 + 24 - 2);
}

#[test]
fn a_drop_panel_and_its_column_each_move_without_the_other() {
    let draw = |panel: f64, x| {
        let panel = region("Modifier", [panel, 2.0, panel + 2.0, 4.0]);
        held_slab(FLOOR) + &*panel + &*column("C", [x, 3.0], 3.0)
    };
    edits_into(|x| draw(x, 4.0), [3.0, 3.3], &stretch("R", "0.3, 0, 0"));
    edits_into(|x| draw(3.0, x), [4.0, 5.5], &stretch("C", "1.5, 0, 0"));
}

#[test]
fn a_column_takes_its_beam_along_out_of_a_drop_panel() {
    let draw = |x| {
        let beam = member("B", [0.0, 3.0, 3.0], [x, 3.0, 3.0]);
        let panel = region("Modifier", [3.0, 2.0, 5.0, 4.0]);
        held_slab(FLOOR) + &*panel + &*column("C", [x, 3.0], 3.0) + &*beam
    };
    edits_into(draw, [4.0, 6.0], &stretch("C", "2, 0, 0"));
}

#[test]
fn an_opening_passes_a_beam_and_comes_to_a_wall_or_leaves_it() {
    let draw = |x: f64| {
        let beam = member("B", [2.5, 0.0, 3.0], [2.5, 6.0, 3.0]);
        let opening = region("Opening", [x, 2.0, x + 1.0, 4.0]);
        let wall = wall("W", [6.0, 1.0, 6.0, 5.0], 3.0);
        slab("S", FLOOR) + &*beam + &*wall + "Connect()," + &*opening
    };
    for [from, to] in [
        [1.0, 4.0],
        [1.0, 2.0],
        [2.0, 4.0],
        [4.0, 5.0],
        [5.0, 4.0],
        [6.0, 7.0],
    ] {
        edits_into(
            draw,
            [from, to],
            &stretch("R", &format!("{}, 0, 0", to - from)),
        );
    }
}

#[test]
fn a_load_along_the_side_of_an_opening_goes_with_it_past_a_beam() {
    let draw = |x: f64| {
        let beam = member("B", [3.0, 0.0, 3.0], [3.0, 6.0, 3.0]);
        let load = format!(
            r#"Add(CurveLoad(case: "LC", host: "S", at: Surface((points: [({x}, 2), ({x}, 4)])),
                value: Uniform((force: (0, 0, -1e3))))),"#
        );
        slab("S", FLOOR) + &*region("Opening", [x, 2.0, x + 1.0, 4.0]) + &*beam + &*load
    };
    edits_into(draw, [1.0, 4.0], &stretch("R", "3, 0, 0"));
}

#[test]
fn a_column_that_loses_its_slab_is_named() {
    let draw = |hole: f64, x| {
        let opening = region("Opening", [hole, 2.0, hole + 2.0, 4.0]);
        held_slab(FLOOR) + &*opening + &*column("C", [x, 3.0], 3.0)
    };
    let warnings = warnings_of(|x| draw(1.0, x), [6.0, 9.0], &stretch("C", "3, 0, 0"));
    assert_eq!(with_code(&warnings, "not-joined")[0].elements, ["C", "S"]);

    let mut model = connected(&draw(1.0, 6.0));
    let changes = run(&mut model, &stretch("R", "4, 0, 0")).unwrap();
    assert_eq!(
        with_code(&changes.findings, "not-joined")[0].elements,
        ["S", "C"]
    );
}

#[test]
fn a_stretch_that_the_next_one_mends_detaches_nothing() {
    let draw = |x: f64| held_slab([0.0, 0.0, x + 0.2, 6.0]) + &*column("C", [x, 3.0], 3.0);
    let edits = r#"Stretch(element: "C", by: (1, 0, 0)),
        Stretch(element: (kind: "Vertex", within: ((6.1, -1, 0), (6.3, 7, 4))), by: (1, 0, 0))"#;
    edits_into(draw, [6.0, 7.0], edits);
}

#[test]
fn a_slab_is_trimmed_to_its_wall_or_extended_past_its_columns() {
    let draw = |x| {
        let beam = member("B", [0.0, 3.0, 3.0], [8.0, 3.0, 3.0]);
        let walls = wall("W", [6.0, 0.0, 6.0, 6.0], 3.0) + &*wall("E", [9.0, 0.0, 9.0, 6.0], 3.0);
        slab("S", [0.0, 0.0, x, 6.0]) + &*walls + &*beam + &*column("C", [8.0, 3.0], 3.0)
    };
    let extend = |to| format!(r#"ExtendMember(member: "S", to: "{to}", near: (8, 3, 3))"#);
    edits_into(draw, [7.0, 6.0], &extend("W"));
    edits_into(draw, [8.0, 9.0], &extend("E"));
}

#[test]
fn a_wall_under_a_slab_reaches_a_wall_or_a_column_and_is_trimmed_to_them() {
    let targets = [
        wall("T", [6.0, 0.0, 6.0, 6.0], 3.0),
        wall("T", [6.0, -1.0, 6.0, 6.0], 3.0),
        column("T", [6.0, 0.0], 3.0),
    ];
    let edit = r#"ExtendMember(member: "W", to: "T", near: (6, 0, 1))"#;
    for target in &targets {
        for edge in [0.0, -1.0] {
            let floor = slab("S", [0.0, edge, 8.0, 6.0]);
            let draw = |x| floor.clone() + &**target + &*wall("W", [0.0, 0.0, x, 0.0], 3.0);
            edits_into(draw, [4.0, 6.0], edit);
            edits_into(draw, [7.0, 6.0], edit);
        }
    }
}

#[test]
fn a_wall_that_slides_or_grows_leaves_the_slab_and_the_wall_above_as_they_are() {
    let draw = |start, end| {
        let above = slab("S", FLOOR) + &*wall_with_door(2.0);
        above + &*wall("L", [start, 0.0, end, 0.0], 3.0) + &*column("T", [10.0, 0.0], 3.0)
    };
    edits_into(|x| draw(x, x + 8.0), [0.0, 1.0], &stretch("L", "1, 0, 0"));
    let extend = r#"ExtendMember(member: "L", to: "T")"#;
    edits_into(|x| draw(0.0, x), [8.0, 10.0], extend);
}

#[test]
fn a_joist_that_rests_on_a_girder_passes_its_neighbour_with_its_link() {
    let draw = |x| {
        let joist = |name, x| member(name, [x, 0.0, 3.4], [x, 5.0, 3.4]);
        let girder = |name, y| member(name, [0.0, y, 3.0], [6.0, y, 3.0]);
        let members = [
            girder("G1", 0.0),
            girder("G2", 5.0),
            joist("J1", x),
            joist("J2", 3.0),
        ];
        let sections = r#"Set(element: (kind: "CurveMember"), values: (section: "P")),"#;
        members.concat() + sections + "ConnectSolids(),"
    };
    let mut model = connected(&draw(1.5));
    assert_eq!(model.store().count::<RigidLink>(), 4);
    let changes = run(&mut model, &stretch("J1", "2, 0, 0")).unwrap();
    assert_eq!(changes.findings, []);
    let points = |model| joints(model).into_iter().map(|(point, _)| point);
    assert!(points(&model).eq(points(&connected(&draw(3.5)))));
}

#[test]
fn what_overshoots_a_slab_is_trimmed_or_aligned_to_it() {
    let with_wall = |top| slab("S", FLOOR) + &*wall("W", [0.0, 0.0, 8.0, 0.0], top);
    let trim = r#"ExtendMember(member: "W", to: "S", near: (4, 0, 4))"#;
    edits_into(with_wall, [4.0, 3.0], trim);
    let with_both = |top| with_wall(top) + &*column("C", [3.0, 3.0], top);
    let align = r#"Align(element: ["W", "C"], to: Level(3), within: 0.2)"#;
    edits_into(with_both, [3.1, 3.0], align);
}

#[test]
fn a_movement_joint_stays_open() {
    let mut model = connected(&(slab("S", FLOOR) + &*wall("W", [6.0, 0.0, 6.0, 6.0], 3.0)));
    let corners = [(0, 6), (8, 6), (8, 9), (0, 9)];
    let next = |tx: &mut Transaction| {
        let corners = tx.add_vertices(corners.map(|(x, y)| xyz(x, y, 3)))?;
        let sides = tx.polygon(&corners)?;
        tx.add_surface_member_within(&sides, Body::default())
    };
    model.edit(next).unwrap();
    run(
        &mut model,
        r#"ExtendMember(member: "S", to: "W", near: (8, 3, 3))"#,
    )
    .unwrap();
    close(model.summary().unwrap().surface_area, 36 + 24 + 18);
    assert_eq!(model.store().parts().unwrap().len(), 2);
}

/// Two storeys of one column each, the upper with its roof at a height.
fn storeys(roof: f64) -> String {
    format!(
        r#"Add(Storey(name: "L1", elevation: 3)), Add(Storey(name: "L2", elevation: {roof})),
        {}{}{}{} AssignStoreys(),"#,
        slab("S", FLOOR),
        column("C1", [0.0, 0.0], 3.0),
        member("C2", [0.0, 0.0, 3.0], [0.0, 0.0, roof]),
        member("B", [0.0, 0.0, roof], [8.0, 0.0, roof]),
    )
}

#[test]
fn a_storey_rises_with_its_level_and_leaves_the_floor_below() {
    let align = r#"Align(element: "L2", to: Level(7))"#;
    for edit in [&stretch("L2", "0, 0, 1"), align] {
        edits_into(storeys, [6.0, 7.0], edit);
        let model = scripted(&(storeys(6.0) + edit));
        close(named::<Storey>(&model, "L2").elevation, 7);
    }
}

#[test]
fn a_selection_that_gives_an_edit_nothing_to_move_is_reported() {
    let more = r#"Add(Storey(name: "Empty", elevation: 9)), AddPart(name: "None", elements: []),
        Add(PointLoad(name: "F", case: "LC", host: "B", at: Curve(0.5),
            value: (force: (0, 0, 1))))"#;
    let loads = r#"(kind: "SurfaceLoad")"#;
    for select in [r#""Empty""#, r#""None""#, r#""F""#, r#""LC""#, loads] {
        for edit in [
            format!("Stretch(element: {select}, by: (0, 0, 1))"),
            format!("Align(element: {select}, to: Level(4))"),
            format!("Mirror(element: {select}, normal: (1, 0, 0))"),
            format!("Copy(element: {select}, by: (0, 0, 1))"),
            format!("Connect(only: {select})"),
        ] {
            match run(&mut scripted(&(storeys(6.0) + more)), &edit) {
                Ok(changes) => assert_eq!(
                    with_code(&changes.findings, "nothing-selected").len(),
                    1,
                    "{edit}"
                ),
                Err(error) => assert!(error.to_string().contains("cannot be copied without")),
            }
        }
    }
    let mut model = scripted(&(storeys(6.0) + more));
    let changes = run(&mut model, r#"Stretch(element: ["S", "F"], by: (0, 0, 1))"#).unwrap();
    assert_eq!(
        with_code(&changes.findings, "nothing-selected")[0].elements,
        ["F"]
    );
}
