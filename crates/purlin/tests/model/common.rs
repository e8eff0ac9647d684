//! Small models and comparisons that many tests use.

use purlin_core::internal::ErrorInternals;
use std::path::PathBuf;

pub(crate) use purlin::*;

/// A point or a vector, from whole numbers or fractions alike.
pub(crate) fn xyz(x: impl Into<f64>, y: impl Into<f64>, z: impl Into<f64>) -> DVec3 {
    DVec3::new(x.into(), y.into(), z.into())
}

/// The same as [`xyz`], in a plane.
pub(crate) fn xy(x: impl Into<f64>, y: impl Into<f64>) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

/// A force downward, in kN.
pub(crate) fn down(kilonewtons: impl Into<f64>) -> Force {
    Force::new([0.0, 0.0, -1e3 * kilonewtons.into()])
}

/// Shows that a number is within a share `relative` of the expected one, or within 1e-14 of it.
#[track_caller]
pub(crate) fn within(actual: f64, expected: f64, relative: f64) {
    assert!(
        (actual - expected).abs() <= relative * expected.abs() + 1e-14,
        "{actual} is not {expected}"
    );
}

/// Shows that a number is right to 1e-10 of the expected one, or of 1 if that is larger.
#[track_caller]
pub(crate) fn close(actual: f64, expected: impl Into<f64>) {
    let expected = expected.into();
    assert!(
        (actual - expected).abs() <= 1e-10 * expected.abs().max(1.0),
        "{actual} is not {expected}"
    );
}

/// Shows that a vector is right to 1e-9 of the expected one's length, or of 1 if that is larger.
#[track_caller]
pub(crate) fn near(actual: DVec3, expected: DVec3) {
    assert!(
        actual.distance(expected) <= 1e-9 * expected.length().max(1.0),
        "{actual} is not {expected}"
    );
}

/// The path of a file in the repository's `assets` folder.
pub(crate) fn asset(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../assets", name]
        .iter()
        .collect()
}

/// A new model after one transaction, with what the transaction gave.
pub(crate) fn built<T>(build: impl FnOnce(&mut Transaction) -> Result<T>) -> (Model, T) {
    let mut model = Model::new();
    let (made, _) = model.edit(build).unwrap();
    (model, made)
}

/// Applies the edits of a RON script, given without its square brackets.
pub(crate) fn run(model: &mut Model, edits: &str) -> Result<ChangeSet> {
    let script = Script::from_ron(format!("[{edits}]"))?;
    let ((), changes) = model.edit(|tx| script.apply(tx))?;
    Ok(changes)
}

/// Edits on a model that has a material "M", a section "P" of 0.4 by 0.2 and a load case "LC".
#[track_caller]
pub(crate) fn scripted(edits: &str) -> Model {
    let start = r#"Add(Material(name: "M", density: 2500,
            elastic_modulus: 30e9, poisson_ratio: 0.2)),
        Add(MaterialProfile(name: "P", material: "M",
            profile: (shape: Rectangle(depth: 0.4, width: 0.2)))),
        Add(LoadCase(name: "LC")),"#;
    let mut model = Model::new();
    run(&mut model, &format!("{start}{edits}")).unwrap();
    model
}

/// The model as the text of a RON file.
#[track_caller]
pub(crate) fn text(model: &Model) -> String {
    let (bytes, _) = Format::Ron.write(model.store()).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The model in a file of any format, with the findings of reading it.
pub(crate) fn loaded(bytes: impl AsRef<[u8]>) -> Result<(Model, Vec<Finding>)> {
    let mut model = Model::new();
    let findings = model.load(bytes.as_ref())?;
    Ok((model, findings))
}

/// The model after it has been written and read again, with the findings of both.
#[track_caller]
pub(crate) fn through(format: Format, model: &Model) -> (Model, Vec<Finding>) {
    let (bytes, written) = format.write(model.store()).unwrap();
    let (again, read) = loaded(bytes).unwrap();
    assert!(
        read.iter()
            .all(|finding| finding.severity < Severity::Error),
        "{}",
        Error::if_any(read.clone()).unwrap_err()
    );
    (again, [written, read].concat())
}

/// Why some edits are refused. It also shows that they have changed nothing.
#[track_caller]
pub(crate) fn refusal<T>(
    model: &mut Model,
    edits: impl FnOnce(&mut Transaction) -> Result<T>,
) -> Finding {
    let before = text(model);
    let Err(error) = model.edit(edits) else {
        panic!("the edit was not refused")
    };
    assert_eq!(text(model), before);
    error.into_findings().remove(0)
}

/// The [`refusal`] of the edits of a RON script, given without its square brackets.
#[track_caller]
pub(crate) fn refused(model: &mut Model, edits: &str) -> Finding {
    refusal(model, |tx| {
        Script::from_ron(format!("[{edits}]"))?.apply(tx)
    })
}

pub(crate) fn with_code<'a>(findings: &'a [Finding], code: &str) -> Vec<&'a Finding> {
    findings
        .iter()
        .filter(|finding| finding.code == code)
        .collect()
}

/// How many Vertices, Edges and Faces there are.
pub(crate) fn topology(model: &Model) -> [usize; 3] {
    [
        model.store().count::<Vertex>(),
        model.store().count::<Edge>(),
        model.store().count::<Face>(),
    ]
}

/// The element of this kind and name, which must exist.
#[track_caller]
pub(crate) fn named<'w, T: bevy_ecs::component::Component>(
    model: &'w Model,
    name: &str,
) -> View<'w, T> {
    model.store().find(name).unwrap()
}

/// The first Vertex within a micrometre of a point.
#[track_caller]
pub(crate) fn vertex_at(store: Store<'_>, point: DVec3) -> Handle<Vertex> {
    store
        .all::<Vertex>()
        .find(|vertex| vertex.point.distance(point) < 1e-6)
        .unwrap()
        .handle()
}

/// The first Edge that passes within a micrometre of a point.
#[track_caller]
pub(crate) fn edge_at(store: Store<'_>, point: DVec3) -> Handle<Edge> {
    store
        .all::<Edge>()
        .find(|edge| edge.curve().unwrap().distance_to(point) < 1e-6)
        .unwrap()
        .handle()
}

/// The resultant about the origin of a case, a group or a combination. A case has first claim on
/// the name.
#[track_caller]
pub(crate) fn total(model: &Model, loading: &str) -> Force {
    let case = model.store().find::<LoadCase>(loading).map(Entity::from);
    Resultants::new(model.store())
        .of(case.unwrap_or_else(|_| named::<ElementId>(model, loading).entity()))
        .unwrap()
}

/// Shows that both the forces and the moments are [`near`].
#[track_caller]
pub(crate) fn same_force(actual: Force, expected: Force) {
    near(actual.force, expected.force);
    near(actual.moment, expected.moment);
}

/// Connects with the default options.
pub(crate) fn connect(model: &mut Model) -> ChangeSet {
    let options = ConnectOptions::default();
    let (_, changes) = model.edit(|tx| tx.connect(&options)).unwrap();
    changes
}

/// The Edges of a rectangle at z = 0 with new Vertices, from the corner (x0, y0) by way of (x1,
/// y0). They run anticlockwise if x0 < x1 and y0 < y1.
pub(crate) fn rectangle(
    tx: &mut Transaction,
    [x0, y0, x1, y1]: [i32; 4],
) -> Result<Vec<OrientedEdgeAspect>> {
    let corners = tx.add_vertices([
        xyz(x0, y0, 0),
        xyz(x1, y0, 0),
        xyz(x1, y1, 0),
        xyz(x0, y1, 0),
    ])?;
    tx.polygon(&corners)
}

/// Straight Edges through new Vertices.
pub(crate) fn line<const N: usize>(
    tx: &mut Transaction,
    points: [DVec3; N],
) -> Result<Vec<OrientedEdgeAspect>> {
    let vertices = tx.add_vertices(points)?;
    tx.polyline(&vertices)
}

/// Shows that two models have the same length, area, and resultant of each case.
#[track_caller]
pub(crate) fn same_sizes_and_loads(expected: &Model, actual: &Model) {
    let before = expected.summary().unwrap();
    let after = actual.summary().unwrap();
    close(after.curve_length, before.curve_length);
    close(after.surface_area, before.surface_area);
    for case in expected.store().all::<LoadCase>() {
        let [expected_total, actual_total] = [expected, actual].map(|model| {
            Resultants::new(model.store())
                .of(named::<LoadCase>(model, case.name().unwrap()))
                .unwrap()
        });
        same_force(actual_total, expected_total);
    }
}
