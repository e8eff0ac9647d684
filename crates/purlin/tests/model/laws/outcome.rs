//! A building after connect, in terms that do not depend on ids.

use std::collections::{BTreeMap, BTreeSet};

use purlin_benches::Building;

use crate::common::*;

/// The size of the mesh, in metres.
pub(super) const MESH_SIZE: f64 = 1.0;

/// The names of the elements that meet at a Vertex, in alphabetical order.
pub(super) type Meeting = Vec<String>;

pub(super) struct Outcome {
    pub(super) model: Model,
    /// What connect said.
    pub(super) findings: Vec<Finding>,
}

impl Outcome {
    /// Connects a building, at a tolerance in metres.
    pub(super) fn of(building: &Building, tolerance: f64) -> Result<Self, String> {
        let model = building.model().map_err(|error| error.to_string())?;
        Self::connecting(model, &format!("Connect(tolerance: {tolerance})"))
    }

    /// Runs a script on a model.
    pub(super) fn connecting(mut model: Model, script: &str) -> Result<Self, String> {
        let changes = run(&mut model, script).map_err(|error| error.to_string())?;
        let findings = changes.findings;
        Ok(Self { model, findings })
    }

    /// The points at which each set of elements meets.
    pub(super) fn joints(&self) -> BTreeMap<Meeting, Vec<DVec3>> {
        let store = self.model.store();
        let mut joints: BTreeMap<Meeting, Vec<DVec3>> = BTreeMap::new();
        for vertex in store.all::<Vertex>() {
            let elements = store.meeting_at(vertex).into_iter();
            let mut names: Meeting = elements.map(|element| store.label(element)).collect();
            names.sort();
            joints.entry(names).or_default().push(vertex.point);
        }
        joints
    }

    /// Shows that the same elements meet as in another outcome, at as many Vertices, Edges and
    /// Faces.
    pub(super) fn has_topology_of(&self, expected: &Self) -> Result<(), String> {
        let [joints, expected_joints] = [self.joints(), expected.joints()];
        for (names, points) in joints.iter().chain(&expected_joints) {
            let [count, wanted] =
                [&joints, &expected_joints].map(|all| all.get(names).map_or(0, Vec::len));
            if count != wanted {
                let said = warnings(&self.findings)
                    .first()
                    .map(ToString::to_string)
                    .unwrap_or_default();
                return Err(format!(
                    "{names:?} meet {count} times, not {wanted}: {:.4} {said}",
                    points[0]
                ));
            }
        }
        let [counts, wanted] = [self, expected].map(|outcome| topology(&outcome.model));
        if counts == wanted {
            Ok(())
        } else {
            Err(format!("the topology is {counts:?}, not {wanted:?}"))
        }
    }

    /// Each two elements that share a Vertex.
    pub(super) fn pairs(&self) -> BTreeSet<[String; 2]> {
        let mut pairs = BTreeSet::new();
        for names in self.joints().into_keys() {
            for (place, name) in names.iter().enumerate() {
                pairs.extend(
                    names[..place]
                        .iter()
                        .map(|other| [other.clone(), name.clone()]),
                );
            }
        }
        pairs
    }

    /// The force and the moment of each support under the one case, by the support's name.
    pub(super) fn reactions(&self) -> Result<BTreeMap<String, Force>, String> {
        let store = self.model.store();
        let mut options = SolveOptions::default();
        options.mesh_size = Some(MESH_SIZE);
        let results = solve(store, &options).map_err(|error| error.to_string())?;
        let case = named::<LoadCase>(&self.model, "Dead");
        let at_points = store.all::<PointSupport>().map(Entity::from);
        let supports = at_points.chain(store.all::<CurveSupport>().map(Entity::from));
        let reaction_of = |support| {
            (
                store.label(support),
                results.reaction(support, case).unwrap().value,
            )
        };
        Ok(supports.map(reaction_of).collect())
    }

    /// Shows that each support takes what it takes in another outcome, to within a share of the
    /// largest reaction.
    pub(super) fn solves_like(&self, expected: &Self, share: f64) -> Result<(), String> {
        let [reactions, wanted] = [self.reactions()?, expected.reactions()?];
        let largest = wanted
            .values()
            .map(|reaction| reaction.force.length())
            .fold(0.0, f64::max);
        for (name, wanted) in wanted {
            let force = reactions
                .get(&name)
                .ok_or(format!("{name} is missing"))?
                .force;
            if force.distance(wanted.force) > share * largest {
                return Err(format!(
                    "{name} takes {force:.0} N, not {:.0} N",
                    wanted.force
                ));
            }
        }
        Ok(())
    }

    /// The Vertices of the element with a name.
    pub(super) fn points_of(&self, name: &str) -> Vec<DVec3> {
        let store = self.model.store();
        let extent = store.extent(named::<ElementId>(&self.model, name)).unwrap();
        extent
            .vertices
            .iter()
            .map(|vertex| store.get(*vertex).unwrap().point)
            .collect()
    }
}

/// The findings that are warnings or errors.
pub(super) fn warnings(findings: &[Finding]) -> Vec<&Finding> {
    findings
        .iter()
        .filter(|finding| finding.severity > Severity::Info)
        .collect()
}

/// The findings, each that stands for many replaced by those.
pub(super) fn unfolded(findings: Vec<Finding>) -> Vec<Finding> {
    let unfold = |finding: Finding| match finding.occurrences.len() {
        0 => vec![finding],
        _ => finding.occurrences,
    };
    findings.into_iter().flat_map(unfold).collect()
}
