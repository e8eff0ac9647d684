//! Small imperfect models, each with what an engineer would make of it. The section "P" is 0.4 deep
//! and 0.2 wide, and a column has its depth along X.

mod air;
mod gaps;
mod pins;
mod seeming;
mod solids;

use crate::common::*;

/// The edit that adds a member of section "P" through some points, with further fields.
fn member(name: &str, through: &str, with: &str) -> String {
    format!(r#"AddMember(through: [{through}], with: (name: "{name}", section: "P", {with})),"#)
}

/// The edits that add a column with a fixed foot. The support is named after it, as in `C foot`.
fn column(name: &str, x: f64, y: f64, top: f64) -> String {
    let column = member(
        name,
        &format!("({x}, {y}, 0), ({x}, {y}, {top})"),
        "class: Column",
    );
    format!(r#"{column} AddSupport(at: ({x}, {y}, 0), with: (name: "{name} foot")),"#)
}

/// The edit that adds a surface member.
fn surface(name: &str, corners: &str, thickness: f64) -> String {
    format!(
        r#"AddSurfaceMember(outline: [{corners}], with: (name: "{name}",
            body: (surface_type: Simple(thickness: {thickness}, material: "M")))),"#
    )
}

/// The edit that adds a wall 4 m long, along Y.
fn wall(name: &str, x: f64, [foot, head]: [f64; 2], thickness: f64) -> String {
    let corners = format!("({x}, 0, {foot}), ({x}, 4, {foot}), ({x}, 4, {head}), ({x}, 0, {head})");
    surface(name, &corners, thickness)
}

/// The edit that loads all of a member downwards, in kN/m or kN/m².
fn load(kind: &str, host: &str, kilonewtons: f64) -> String {
    let newtons = -1e3 * kilonewtons;
    format!(
        r#"Add({kind}Load(case: "LC", host: "{host}",
            value: Uniform((force: (0, 0, {newtons}))))),"#
    )
}

/// The model of some edits after a connect with these options, and what that connect said.
#[track_caller]
fn connected(edits: &[String], options: &str) -> (Model, Vec<Finding>) {
    let mut model = scripted(&edits.concat());
    let changes = run(&mut model, &format!("Connect({options})")).unwrap();
    (model, changes.findings)
}

/// The Vertices of a curve member, from its start to its end.
fn points(model: &Model, name: &str) -> Vec<DVec3> {
    let store = model.store();
    let wire = store.get(named::<CurveMember>(model, name).wire).unwrap();
    let vertices = wire.path().vertices().unwrap().into_iter();
    vertices
        .map(|vertex| store.get(vertex).unwrap().point)
        .collect()
}

/// Shows that a curve member runs through these points, and no others.
#[track_caller]
fn runs_through(model: &Model, name: &str, expected: &[DVec3]) {
    let points = points(model, name);
    assert_eq!(points.len(), expected.len(), "{points:?}");
    for (point, expected) in points.into_iter().zip(expected) {
        near(point, *expected);
    }
}

/// The codes of the warnings and errors among some findings.
fn warned(findings: &[Finding]) -> Vec<&'static str> {
    let warnings = findings
        .iter()
        .filter(|finding| finding.severity > Severity::Info);
    warnings.map(|finding| finding.code).collect()
}

fn parts(model: &Model) -> usize {
    model.summary().unwrap().counts.parts
}

/// What a support exerts on the structure under "LC".
#[track_caller]
fn reaction(model: &Model, support: &str) -> Force {
    let results = solve(model.store(), &SolveOptions::default()).unwrap();
    let case = named::<LoadCase>(model, "LC");
    results
        .reaction(named::<ElementId>(model, support), case)
        .unwrap()
        .value
}

/// Shows that `check` finds the solids touching after a plain connect, and nothing after a connect
/// by solids, which leaves one part and has no more to do. Returns that model.
#[track_caller]
fn joined(edits: &[String]) -> Model {
    let (mut model, _) = connected(edits, "");
    assert!(warned(&model.check()).contains(&codes::SOLIDS_TOUCH));
    let changes = run(&mut model, "Connect(solids: true)").unwrap();
    let said = [changes.findings, model.check()].concat();
    assert_eq!(warned(&said), [""; 0], "{said:#?}");
    assert_eq!(parts(&model), 1);
    assert!(
        run(&mut model, "Connect(solids: true, tolerance: 0.04)")
            .unwrap()
            .is_empty()
    );
    model
}

fn links(model: &Model) -> usize {
    model.store().count::<RigidLink>()
}

/// The edit that fixes the foot of a wall at this x.
fn footing(name: &str, x: f64) -> String {
    format!(r#"AddCurveSupport(along: [({x}, 0, 0), ({x}, 4, 0)], with: (name: "{name}")),"#)
}

/// The largest size of one of the forces in a curve member under "LC".
#[track_caller]
fn largest(model: &Model, member: &str, component: fn(Force) -> f64) -> f64 {
    let results = solve(model.store(), &SolveOptions::default()).unwrap();
    let case = named::<LoadCase>(model, "LC");
    let stations = results.member(named::<CurveMember>(model, member), case);
    (stations.unwrap().iter())
        .map(|station| component(station.force).abs())
        .fold(0.0, f64::max)
}
