//! Finding what was done to elements outside a transaction, by comparing the World with the
//! indexes.
//!
//! The indexes are `state.kinds`, `state.names` and each element's upward links, and only the
//! store's own edits keep them. `types_on`, `state.links` and `Store::name` read the World instead.

use std::hash::BuildHasher;

use bevy_ecs::entity::Entity;
use foldhash::quality::FixedState;

use super::records::index_of;
use super::schema::TypeIndex;
use crate::internal::{ErrorInternals, NameLookups};
use crate::links::Bond;
use crate::{ElementId, Finding, Store, codes};

/// How many users the finding about a despawned element lists.
const MOST_LISTED_USERS: usize = 8;

/// The ways in which the World differs from the indexes, and the values in it that no transaction
/// would have let in.
pub(super) fn find_tampering(store: Store<'_>) -> Vec<Finding> {
    let mut audit = Audit {
        store,
        findings: Vec::new(),
        link_checksums: vec![0; store.state.records.index_count()],
        named_count: 0,
    };
    for (kind, elements) in store.state.kinds.iter().enumerate() {
        for (&id, &entity) in elements {
            audit.visit(entity, id, kind);
        }
    }
    // A fault in an element would show again in the totals.
    if audit.findings.is_empty() {
        audit.compare_users();
        audit.compare_name_count();
    }
    audit.findings
}

/// What one link adds to the checksum of its target. A checksum is a wrapping sum of these, so the
/// order of the links does not matter.
fn link_hash(user: Entity, bond: Bond) -> u64 {
    FixedState::default().hash_one((user, bond as u8))
}

/// What a walk over all the elements has found in the World so far.
struct Audit<'w> {
    store: Store<'w>,
    findings: Vec<Finding>,
    /// For each element, by the index of its entity, the checksum of the links to it.
    link_checksums: Vec<u64>,
    /// How many elements have a name.
    named_count: usize,
}

impl Audit<'_> {
    /// Looks at one element that the indexes hold under this id and kind.
    fn visit(&mut self, entity: Entity, id: ElementId, kind: TypeIndex) {
        let store = self.store;
        let schema = &store.state.schema;
        let components = schema.types_on(store.world, entity);
        let is_intact = components.contains(&kind)
            && store.world.get(entity) == Some(&id)
            && store.contains(entity);
        if !is_intact {
            self.report_stripped(entity, id, schema.types[kind].name);
            return;
        }
        for &component in &components {
            if let Err(error) = (schema.types[component].hooks.validate)(store.world, entity) {
                self.findings
                    .extend(error.concerning(store, entity).into_findings());
            }
        }
        self.visit_links(entity);
        if let Some(name) = store.name(entity) {
            self.named_count += 1;
            if !store.named(name).contains(&entity) {
                self.report(entity, "was named outside a transaction");
            }
        }
    }

    /// Adds the links of an element to the checksums of their targets. A dangling link is reported
    /// only if nothing else has been, since it may be only a consequence of an earlier fault.
    fn visit_links(&mut self, entity: Entity) {
        let store = self.store;
        for link in store.state.links(store.world, entity) {
            // A target beyond the table is no element, so `verify` refuses the link.
            if let Some(checksum) = self.link_checksums.get_mut(index_of(link.target)) {
                *checksum = checksum.wrapping_add(link_hash(entity, link.bond));
            }
            if self.findings.is_empty() && store.verify(&link).is_err() {
                self.report(entity, "links to an element that is not there");
            }
        }
    }

    /// Reports each element whose users in the index are not those that the walk has found.
    fn compare_users(&mut self) {
        let store = self.store;
        for entity in store.elements() {
            let indexed_checksum = store
                .upward_links(entity)
                .map(|link| link_hash(link.user, link.bond))
                .fold(0, u64::wrapping_add);
            if self.link_checksums.get(index_of(entity)) != Some(&indexed_checksum) {
                self.report(entity, "gained or lost a user outside a transaction");
            }
        }
    }

    /// Reports if the index holds another number of names than the walk has found.
    fn compare_name_count(&mut self) {
        let indexed_count: usize = self
            .store
            .state
            .names
            .values()
            .map(|bearers| bearers.len())
            .sum();
        if self.named_count != indexed_count {
            let message = "a name was removed outside a transaction";
            self.findings.push(Finding::error(codes::TAMPERED, message));
        }
    }

    /// Reports an element that is gone, or has lost its id or its kind component.
    fn report_stripped(&mut self, entity: Entity, id: ElementId, kind: &str) {
        let store = self.store;
        let label = store.name(entity).map_or(id.to_string(), str::to_owned);
        let message = format!("{kind} {label} was despawned or stripped outside a transaction");
        let finding = Finding::error(codes::TAMPERED, message)
            .about_name(label)
            .about_each(store, store.users(entity).take(MOST_LISTED_USERS));
        self.findings.push(finding);
    }

    /// Reports an error whose message is the element's description followed by `fault`.
    fn report(&mut self, entity: Entity, fault: &str) {
        self.findings
            .push(self.store.error(entity, codes::TAMPERED, fault));
    }
}
