//! What an edit has changed, as a host is told of it.

use bevy_ecs::entity::Entity;
use foldhash::HashSet;

use crate::links::Bond;
use crate::{Finding, Store};

/// What a transaction, an undo or a redo came to. An element that came and went within it does not
/// appear.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ChangeSet {
    /// The elements that are new.
    pub created: Vec<Entity>,
    /// The elements that are gone. They stay in the World, disabled, for as long as history holds
    /// them.
    pub removed: Vec<Entity>,
    /// The elements that gained, lost or changed a registered component.
    pub changed: Vec<Entity>,
    /// Each element that was split, merged or replaced, with what now stands for it. That can
    /// include itself.
    pub replaced: Vec<(Entity, Vec<Entity>)>,
    /// What was dropped, guessed or repaired on the way.
    pub findings: Vec<Finding>,
}

impl ChangeSet {
    /// Whether the model is as it was.
    pub fn is_empty(&self) -> bool {
        self.created.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }

    /// The elements that may now look different, in order of id: those created or changed, all that
    /// lies on them, and what they or the removed ones are attached to, such as the member of
    /// an opening.
    pub fn affected(&self, store: Store<'_>) -> Vec<Entity> {
        // The created and changed elements, and all that links to them, directly or through others.
        let mut pending = [&self.created[..], &self.changed].concat();
        let mut seen = HashSet::default();
        while let Some(entity) = pending.pop() {
            if seen.insert(entity) {
                pending.extend(store.users(entity));
            }
        }
        // What the created, changed and removed elements are attached to.
        for entity in self
            .created
            .iter()
            .chain(&self.changed)
            .chain(&self.removed)
        {
            for link in store.state.links(store.world, *entity) {
                // With this bond, the element is deleted with the target, as an opening is with its
                // member.
                if link.bond == Bond::Attached {
                    seen.insert(link.target);
                }
            }
        }
        let mut affected: Vec<Entity> = seen
            .into_iter()
            .filter(|entity| store.contains(*entity))
            .collect();
        affected.sort_by_key(|entity| store.id(*entity));
        affected
    }

    /// What now stands for an element that was split, merged or replaced. It is empty for any
    /// other.
    pub fn replacements(&self, old: impl Into<Entity>) -> &[Entity] {
        let old = old.into();
        self.replaced
            .iter()
            .find(|(entity, _)| *entity == old)
            .map_or(&[], |(_, new)| new)
    }
}
