//! Removing elements, with what they own and what hangs on them.

use bevy_ecs::entity::Entity;
use smallvec::SmallVec;

use super::schema::Role;
use super::transaction::Op;
use crate::follow::Bond;
use crate::internal::TransactionInternals;
use crate::{AnyHandle, CarriedRow, Event, Finding, Result, Store, Transaction, codes};

/// The work that is left of one removal.
#[derive(Default)]
struct Removal {
    doomed: SmallVec<[Entity; 4]>,
    /// Shared topology that has lost a user.
    released: SmallVec<[Entity; 8]>,
    removed: SmallVec<[Entity; 4]>,
}

impl Transaction<'_> {
    /// Deletes an element, what it owns, and shared topology that nothing else uses. What is
    /// attached to any of these, such as a load, goes too, and a finding says so. Refused while
    /// another element uses it.
    pub fn delete(&mut self, element: impl Into<Entity>) -> Result<()> {
        self.delete_all([element])
    }

    /// Deletes several elements, which may use one another.
    pub fn delete_all(
        &mut self,
        elements: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()> {
        let live = |element: Entity| Ok(self.get(AnyHandle::new(element))?.entity);
        let mut doomed: SmallVec<_> = elements
            .into_iter()
            .map(|element| live(element.into()))
            .collect::<Result<_>>()?;
        doomed.reverse();
        self.attempt(|tx| {
            tx.carry_out(Removal {
                doomed,
                ..Removal::default()
            })
        })
    }

    /// Clears away those of these Vertices, Edges and Faces that nothing uses.
    pub fn clear_unused(
        &mut self,
        shared: impl IntoIterator<Item = impl Into<Entity>>,
    ) -> Result<()> {
        let released = shared.into_iter().map(Into::into).collect();
        self.attempt(|tx| {
            tx.carry_out(Removal {
                released,
                ..Removal::default()
            })
        })
    }

    /// Removes elements that others have taken the place of.
    pub(crate) fn discard(&mut self, replaced: &[Entity]) -> Result<()> {
        let mut removal = Removal::default();
        replaced
            .iter()
            .for_each(|entity| self.retire(*entity, &mut removal));
        self.carry_out(removal)
    }

    fn carry_out(&mut self, mut removal: Removal) -> Result<()> {
        loop {
            if let Some(entity) = removal.doomed.pop() {
                self.delete_one(entity, &mut removal)?;
            } else if let Some(entity) = removal.released.pop() {
                let store = self.store();
                if store.is_unused_topology(entity) {
                    if store.name(entity).is_some() {
                        let message = format!(
                            "{} is cleared away, since nothing uses it",
                            store.describe(entity)
                        );
                        self.report(Finding::info(codes::CLEARED, message).about(store, entity));
                    }
                    removal.doomed.push(entity);
                }
            } else {
                return removal
                    .removed
                    .iter()
                    .try_for_each(|entity| self.store().require_unused(*entity));
            }
        }
    }

    fn delete_one(&mut self, entity: Entity, removal: &mut Removal) -> Result<()> {
        if self.state.live(entity).is_none() {
            return Ok(());
        }
        for ty in self.state.schema.types_on(self.world, entity) {
            (self.state.schema.types[ty].hooks.delete)(self, entity)?;
        }
        self.notify(&Event::Delete(entity), &[entity])?;
        let attached = self
            .store()
            .bonds(entity)
            .filter(|(_, bond)| *bond == Bond::Attached);
        let mut attached: Vec<Entity> = attached.map(|(user, _)| user).collect();
        attached.dedup();
        for user in attached {
            let store = self.store();
            let row = store
                .cast::<CarriedRow>(user)
                .map(|row| CarriedRow::describe(&row, row.name()));
            let message = format!(
                "{} is deleted with {}",
                row.unwrap_or_else(|| store.describe(user)),
                store.describe(entity)
            );
            self.report_once(
                Finding::warning(codes::DELETED_WITH, message)
                    .about(store, user)
                    .about(store, entity),
            );
            removal.doomed.push(user);
        }
        self.retire(entity, removal);
        Ok(())
    }

    fn retire(&mut self, entity: Entity, removal: &mut Removal) {
        if self.state.live(entity).is_none() {
            return;
        }
        let links = self.state.links(self.world, entity);
        self.state.set_alive(self.world, entity, false);
        self.journal.push(Op::Retired(entity));
        removal.removed.push(entity);
        for link in &links {
            match link.bond {
                // A child that a new element has adopted lives on.
                Bond::Owns if self.store().parents(link.target).next().is_none() => {
                    removal.doomed.push(link.target);
                }
                Bond::Uses => removal.released.push(link.target),
                _ => {}
            }
        }
    }
}

impl Store<'_> {
    fn is_unused_topology(self, entity: Entity) -> bool {
        let shared = Role::Kind { shared: true };
        self.state
            .live(entity)
            .is_some_and(|record| self.state.schema.types[record.kind].role == shared)
            && self.bonds(entity).all(|(_, bond)| bond == Bond::Attached)
    }

    fn require_unused(self, entity: Entity) -> Result<()> {
        let users: SmallVec<[Entity; 4]> = self.users(entity).take(4).collect();
        if users.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = users
            .iter()
            .take(3)
            .map(|user| self.describe(*user))
            .collect();
        let more = if users.len() > 3 { " and others" } else { "" };
        let finding = self.error(
            entity,
            codes::IN_USE,
            format!("is still used by {}{more}", names.join(", ")),
        );
        Err(users
            .iter()
            .take(3)
            .fold(finding, |finding, user| finding.about(self, *user))
            .into())
    }
}
