//! Linear statics, against closed forms and statics. Members are of the section "P", and surfaces
//! of the material "M".

mod beams;
mod corpus;
mod invariance;
mod joints;
mod panels;
mod results;
mod shells;
mod stability;

use crate::common::*;

const E: f64 = 30e9;
const G: f64 = E / 2.4;
const AREA: f64 = 0.4 * 0.2;
/// About S and about T.
const STRONG: f64 = 0.2 * 0.4 * 0.4 * 0.4 / 12.0;
const WEAK: f64 = 0.4 * 0.2 * 0.2 * 0.2 / 12.0;

/// Fixities from six letters: `x` is fixed and `o` released; `c` and `t` hold only in compression
/// and in tension; and each `k` is a spring, of the next of `springs`.
fn held(letters: &str, springs: &[f64]) -> String {
    let mut springs = springs.iter();
    let mut word = |letter| match letter {
        'x' => "Fixed".to_owned(),
        'o' => "Released".into(),
        'c' => "CompressionOnly".into(),
        't' => "TensionOnly".into(),
        'n' => "Nonlinear".into(),
        _ => format!("Spring({:e})", springs.next().unwrap()),
    };
    let all: Vec<String> = letters.chars().map(&mut word).collect();
    format!(
        "(translation: ({}), rotation: ({}))",
        all[..3].join(", "),
        all[3..].join(", ")
    )
}

/// A point support with these fixities, named after its point.
fn support(at: &str, letters: &str) -> String {
    format!(
        "AddSupport(at: ({at}), with: (name: \"{at}\", fixities: {})),",
        held(letters, &[])
    )
}

fn member(through: &str, with: &str) -> String {
    format!("AddMember(through: [{through}], with: (section: \"P\", {with})),")
}

fn uniform(host: &str, force: &str) -> String {
    format!("Add(CurveLoad(case: \"LC\", host: \"{host}\", value: Uniform((force: ({force}))))),")
}

fn point_load(host: &str, at: f64, value: &str) -> String {
    format!("Add(PointLoad(case: \"LC\", host: \"{host}\", at: Curve({at:?}), value: ({value}))),")
}

fn pressure(host: &str, force: &str) -> String {
    format!("Add(SurfaceLoad(case: \"LC\", host: \"{host}\", value: Uniform((force: ({force}))))),")
}

fn slab(outline: &str, thickness: f64, with: &str) -> String {
    format!(
        "AddSurfaceMember(outline: {outline}, with: (body: (surface_type: Simple(thickness: \
         {thickness:?}, material: \"M\")), {with})),"
    )
}

/// A model with its results under one loading.
struct Solved {
    model: Model,
    results: Results,
    loading: Entity,
}

impl Solved {
    #[track_caller]
    fn with(mut model: Model, options: &SolveOptions) -> Self {
        let results = model.solve(options).unwrap();
        Self {
            loading: results.loadings()[0],
            results,
            model,
        }
    }

    fn under(self, loading: &str) -> Self {
        Self {
            loading: named::<ElementId>(&self.model, loading).entity(),
            ..self
        }
    }

    fn moved(&self, point: DVec3) -> Displacement {
        self.results
            .displacement(vertex_at(self.model.store(), point), self.loading)
            .unwrap()
    }

    fn reaction(&self, support: &str) -> Force {
        self.results
            .reaction(named::<ElementId>(&self.model, support), self.loading)
            .unwrap()
            .value
    }

    fn at(&self, member: &str, fraction: f64) -> MemberStation {
        self.results
            .member_at(
                named::<CurveMember>(&self.model, member),
                self.loading,
                Along::Fraction(fraction),
            )
            .unwrap()
    }

    fn nodes(&self, member: &str) -> Vec<SurfaceNode> {
        self.results
            .surface(named::<SurfaceMember>(&self.model, member), self.loading)
            .unwrap()
            .nodes
    }

    fn node(&self, member: &str, near: DVec3) -> SurfaceNode {
        self.nodes(member)
            .into_iter()
            .min_by(|a, b| a.point.distance(near).total_cmp(&b.point.distance(near)))
            .unwrap()
    }
}

#[track_caller]
fn solved(edits: &[String]) -> Solved {
    Solved::with(scripted(&edits.concat()), &SolveOptions::default())
}

#[track_caller]
fn unsolved(edits: &[String]) -> Finding {
    scripted(&edits.concat())
        .solve(&SolveOptions::default())
        .unwrap_err()
        .into_findings()
        .remove(0)
}

/// To 1e-9 of the expected value.
#[track_caller]
fn exact(actual: f64, expected: f64) {
    within(actual, expected, 1e-9);
}
