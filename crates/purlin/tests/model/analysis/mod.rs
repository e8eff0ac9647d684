//! Linear statics, against closed forms and statics. Members are of the section "P", and surfaces
//! of the material "M".

mod beams;
mod corpus;
mod invariance;
mod joints;
mod layers;
mod panels;
mod results;
mod shells;
mod stability;

use crate::common::*;

/// The elastic modulus of "M", in Pa.
const E: f64 = 30e9;
/// The shear modulus of "M", E / 2(1 + ν) with ν = 0.2.
const G: f64 = E / 2.4;
/// The area of "P", in m².
const AREA: f64 = 0.4 * 0.2;
/// The second moment of "P" about S, in m⁴.
const STRONG: f64 = 0.2 * 0.4 * 0.4 * 0.4 / 12.0;
/// The second moment of "P" about T, in m⁴.
const WEAK: f64 = 0.4 * 0.2 * 0.2 * 0.2 / 12.0;

/// Fixities from six letters, three for translation and three for rotation: `x` is fixed and `o`
/// released; `c` and `t` hold only in compression and in tension; `n` is nonlinear; and each `k` is
/// a spring, of the next of `springs`.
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
    let words: Vec<String> = letters.chars().map(&mut word).collect();
    format!(
        "(translation: ({}), rotation: ({}))",
        words[..3].join(", "),
        words[3..].join(", ")
    )
}

/// A point support with these fixities, named after its point.
fn support(at: &str, letters: &str) -> String {
    format!(
        "AddSupport(at: ({at}), with: (name: \"{at}\", fixities: {})),",
        held(letters, &[])
    )
}

/// The edit that adds a member through some points, with further fields.
fn member(through: &str, with: &str) -> String {
    format!("AddMember(through: [{through}], with: (section: \"P\", {with})),")
}

/// The edit that loads a whole curve member evenly in the case "LC", in N/m.
fn uniform(host: &str, force: &str) -> String {
    format!("Add(CurveLoad(case: \"LC\", host: \"{host}\", value: Uniform((force: ({force}))))),")
}

/// The edit that loads a curve member in the case "LC", at a fraction of its length.
fn point_load(host: &str, at: f64, value: &str) -> String {
    format!("Add(PointLoad(case: \"LC\", host: \"{host}\", at: Curve({at:?}), value: ({value}))),")
}

/// The edit that loads a whole surface evenly in the case "LC", in N/m².
fn pressure(host: &str, force: &str) -> String {
    format!("Add(SurfaceLoad(case: \"LC\", host: \"{host}\", value: Uniform((force: ({force}))))),")
}

/// The edit that adds a surface member, with further fields.
fn slab(outline: &str, thickness: f64, with: &str) -> String {
    format!(
        "AddSurfaceMember(outline: {outline}, \
         with: (body: (surface_type: Simple(thickness: {thickness:?}, material: \"M\")), {with})),"
    )
}

/// A model with its results under one loading.
struct Solved {
    model: Model,
    results: Results,
    loading: Entity,
}

impl Solved {
    /// Solves a model, and looks at its first loading.
    #[track_caller]
    fn with(mut model: Model, options: &SolveOptions) -> Self {
        let results = model.solve(options).unwrap();
        Self {
            loading: results.loadings()[0],
            results,
            model,
        }
    }

    /// Looks at another case or combination.
    fn under(self, loading: &str) -> Self {
        Self {
            loading: named::<ElementId>(&self.model, loading).entity(),
            ..self
        }
    }

    /// The displacement of the Vertex at a point.
    fn moved(&self, point: DVec3) -> Displacement {
        self.results
            .displacement(vertex_at(self.model.store(), point), self.loading)
            .unwrap()
    }

    /// What a support exerts on the structure.
    fn reaction(&self, support: &str) -> Force {
        self.results
            .reaction(named::<ElementId>(&self.model, support), self.loading)
            .unwrap()
            .value
    }

    /// The forces and the displacement of a curve member at a fraction of its length.
    fn at(&self, member: &str, fraction: f64) -> MemberStation {
        self.results
            .member_at(
                named::<CurveMember>(&self.model, member),
                self.loading,
                Along::Fraction(fraction),
            )
            .unwrap()
    }

    /// The results at every node of a surface member's mesh.
    fn nodes(&self, member: &str) -> Vec<SurfaceNode> {
        self.results
            .surface(named::<SurfaceMember>(&self.model, member), self.loading)
            .unwrap()
            .nodes
    }

    /// The results at the node of a surface member's mesh that is nearest to a point.
    fn node(&self, member: &str, near: DVec3) -> SurfaceNode {
        self.nodes(member)
            .into_iter()
            .min_by(|a, b| a.point.distance(near).total_cmp(&b.point.distance(near)))
            .unwrap()
    }
}

/// Solves the [`scripted`] model of some edits, with the default options.
#[track_caller]
fn solved(edits: &[String]) -> Solved {
    Solved::with(scripted(&edits.concat()), &SolveOptions::default())
}

/// Why the solver refuses the [`scripted`] model of some edits.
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
