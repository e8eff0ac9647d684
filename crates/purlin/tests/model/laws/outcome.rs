//! A building after connect, in terms that do not depend on ids.

use std::collections::{BTreeMap, BTreeSet};

use purlin_benches::Building;

use crate::common::*;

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
        if std::env::var("DBG").is_ok() { eprintln!("DBG ==== {script}"); }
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
