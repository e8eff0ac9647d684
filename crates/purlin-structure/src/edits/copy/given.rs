//! Sorting the elements that a copy is asked for.

use foldhash::HashSet;
use purlin_core::internal::LinkLookups;
use purlin_core::{AnyHandle, Element, Entity, Finding, Result, Severity, Store, codes};

use crate::storey::{OnStorey, Storey};
use crate::surface_member::{SurfaceMemberModifier, SurfaceMemberOpening};

const REGIONS: [&str; 2] = [SurfaceMemberOpening::KIND, SurfaceMemberModifier::KIND];

/// Whether an element is topology, or lies on some.
pub(super) fn has_place(store: Store<'_>, element: Entity) -> Result<bool> {
    Ok(store.location(element).is_some() || !store.extent(element)?.vertices.is_empty())
}

/// The elements that are asked for.
pub(super) struct Given {
    /// Those that are copied as they are, each once.
    pub(super) elements: Vec<Entity>,
    /// The openings and modifiers whose members are not among them.
    pub(super) lone_regions: Vec<Entity>,
}

impl Given {
    /// Puts the elements of each storey in its place, and leaves out what is copied only as part of
    /// something else, or not at all.
    pub(super) fn sort(
        store: Store<'_>,
        asked: &[Entity],
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for &element in asked {
            let view = store.get(AnyHandle::new(element))?;
            if store.cast::<Storey>(element).is_some() {
                all.extend(view.users::<OnStorey>().map(Entity::from));
            } else if store.parents(element).next().is_none() {
                all.push(element);
            }
        }
        let mut listed = HashSet::default();
        all.retain(|element| listed.insert(*element));
        // A selection by a box has topology of members that reach out of it.
        let is_only_topology = all.iter().all(|element| store.has_shared_kind(*element));
        let mut given = Self {
            elements: Vec::new(),
            lone_regions: Vec::new(),
        };
        for &element in &all {
            let hosts = store.attachments(element);
            if store.has_shared_kind(element)
                && !is_only_topology
                && store.holders(element).next().is_some()
            {
                continue;
            }
            if hosts.is_empty() && !has_place(store, element)? {
                let fault = "has no place, and so is shared with the copies and not copied";
                findings.push(note(store, Severity::Info, element, fault));
            } else if REGIONS.contains(&store.kind(element))
                && !hosts.iter().all(|host| listed.contains(host))
            {
                given.lone_regions.push(element);
            } else {
                given.elements.push(element);
            }
        }
        Ok(given)
    }
}

/// A finding about what becomes of an original.
pub(super) fn note(store: Store<'_>, severity: Severity, element: Entity, fault: &str) -> Finding {
    let message = format!("{} {fault}", store.describe(element));
    Finding::new(severity, codes::ASSUMED, message).about(store, element)
}
