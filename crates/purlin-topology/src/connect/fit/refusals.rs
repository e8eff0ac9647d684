//! The warnings about gaps that stay open.

use foldhash::HashSet;
use purlin_core::internal::NameLookups;
use purlin_core::{Entity, Finding, codes};

use super::choice::{Choice, Objection};
use super::joints::Joint;
use super::survey::Survey;
use crate::query::meeting_at;
use crate::wording::{describe_gap, listing};

impl Survey<'_> {
    /// A warning for each gap that stays open between things that are not connected close by. Gaps
    /// that are within the reach of the welds that follow are left to those.
    pub(super) fn refusals(&self, choice: &Choice) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut said = HashSet::default();
        let mut nearby = Vec::new();
        for &(contact, objection) in &choice.refused {
            let contact = &self.contacts.all[contact];
            if let Some(reason) = reason_for(objection)
                && contact.width > self.run.reach
                && !choice.joints.has_joined(self.scene, contact)
                && let Some([first, second]) = choice.joints.sides(self.scene, contact)
                && !self.meet_close_by(&choice.joints, contact, [&first, &second], &mut nearby)
            {
                let mut elements = [self.elements_at(&first), self.elements_at(&second)].concat();
                elements.sort_by_key(|element| self.store.id(*element));
                elements.dedup();
                if said.insert(elements.clone()) {
                    let gap = contact.gap.length();
                    let at = self.contacts.nodes[contact.node];
                    findings.push(self.refusal(&elements, gap, reason).at(at));
                }
            }
        }
        findings
    }

    fn refusal(&self, elements: &[Entity], gap: f64, reason: &str) -> Finding {
        let names: Vec<String> = elements
            .iter()
            .map(|element| self.store.caption(*element))
            .collect();
        let message = format!(
            "a gap of {} between {} stays open: closing it would {reason}",
            describe_gap(gap),
            listing(&names)
        );
        let mut finding = Finding::warning(codes::NOT_JOINED, message);
        for &element in elements {
            finding = finding.about(self.store, element);
        }
        finding.measuring(gap)
    }

    /// The members, supports and the like at a joint. Topology that has none stands for itself.
    fn elements_at(&self, joint: &Joint) -> Vec<Entity> {
        let scene = self.scene;
        let faces = joint
            .areas
            .iter()
            .map(|area| scene.areas[*area].handle.entity());
        let elements_on = |topology: Entity| match meeting_at(self.store, topology) {
            none if none.is_empty() => vec![topology],
            elements => elements,
        };
        joint
            .vertices_and_edges(scene)
            .chain(faces)
            .flat_map(elements_on)
            .collect()
    }
}

/// What closing a gap would do. `None` if nobody expects it to be closed.
fn reason_for(objection: Objection) -> Option<&'static str> {
    match objection {
        Objection::Unwanted | Objection::Needless => None,
        Objection::Chains => Some("weld Vertices that are further apart than the tolerance"),
        Objection::Overlaps => Some("lay one member on another"),
        Objection::Warps => Some("warp a surface"),
        Objection::Zigzags => Some("put a step in a member"),
        Objection::Collapses => Some("collapse an Edge"),
        Objection::TooFar => {
            Some("move a Vertex further than the tolerance, or one that must stay")
        }
    }
}
