//! Removing elements, with what they own and what hangs on them.
//!
//! A link's bond is `Owns` if the target goes with the element that holds the link, `Attached` if
//! that element goes with the target, and `Uses` if the target must stay while the link does.
//! Shared topology is the Vertices, Edges and Faces. A retired element is out of the model and its
//! links no longer count, but it stays in the World, so that the journal can bring it back.

use bevy_ecs::entity::Entity;
use smallvec::SmallVec;

use super::hooks::Notice;
use super::journal::Entry;
use super::schema::Role;
use crate::internal::TransactionInternals;
use crate::links::Bond;
use crate::{CarriedRow, Event, Finding, Result, Store, Transaction, codes};

/// How many of its users the refusal to delete an element names.
const MOST_NAMED_USERS: usize = 3;

/// The work that is left of one removal. The first two lists are worked off from their ends.
#[derive(Default)]
struct Removal {
    /// The elements that are still to be deleted.
    doomed: SmallVec<[Entity; 4]>,
    /// The elements that have lost a user. Shared topology among them is deleted if that was its
    /// last user.
    released: SmallVec<[Entity; 8]>,
    /// The elements that are gone so far. At the end, nothing may link to them.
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
        let mut doomed: SmallVec<_> = elements
            .into_iter()
            .map(|element| self.require_element(element.into()))
            .collect::<Result<_>>()?;
        // So that they are deleted in the order in which they are given.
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

    /// Removes elements that others have taken the place of. No component is told that these
    /// elements are deleted. What they own is deleted in the usual way, and its components and
    /// users are told.
    pub(super) fn discard(&mut self, replaced: &[Entity]) -> Result<()> {
        let mut removal = Removal::default();
        for entity in replaced {
            self.retire(*entity, &mut removal);
        }
        self.carry_out(removal)
    }

    /// Works until nothing is left to delete or to clear away, and then refuses if anything that is
    /// gone is still linked to. Shared topology is looked at only when no deletion is waiting,
    /// since a waiting deletion may yet remove its last user.
    fn carry_out(&mut self, mut removal: Removal) -> Result<()> {
        loop {
            if let Some(entity) = removal.doomed.pop() {
                self.delete_one(entity, &mut removal)?;
            } else if let Some(entity) = removal.released.pop() {
                self.doom_if_unused(entity, &mut removal);
            } else {
                break;
            }
        }
        for entity in removal.removed {
            self.store().require_unused(entity)?;
        }
        Ok(())
    }

    /// Dooms an element if it is shared topology that nothing uses. If it has a name, a finding
    /// says so.
    fn doom_if_unused(&mut self, entity: Entity, removal: &mut Removal) {
        let store = self.store();
        if !store.is_unused_topology(entity) {
            return;
        }
        if store.name(entity).is_some() {
            let element = store.describe(entity);
            let message = format!("{element} is cleared away, since nothing uses it");
            self.report(Finding::info(codes::CLEARED, message).about(store, entity));
        }
        removal.doomed.push(entity);
    }

    /// Tells an element's components and users that it is being deleted, dooms what is still
    /// attached to it, and retires it. One that is gone already is passed over.
    fn delete_one(&mut self, entity: Entity, removal: &mut Removal) -> Result<()> {
        if !self.state.is_live(entity) {
            return Ok(());
        }
        for component in self.types_on(entity) {
            (self.hooks(component).delete)(self, entity)?;
        }
        self.notify(&Notice::new(Event::Delete(entity), &[entity]))?;
        for attached in self.store().attached_to(entity) {
            self.report_once(self.store().deleted_with(attached, entity));
            removal.doomed.push(attached);
        }
        self.retire(entity, removal);
        Ok(())
    }

    /// Takes a live element out of the model, dooms what it owned, and releases what it used.
    fn retire(&mut self, entity: Entity, removal: &mut Removal) {
        if !self.state.is_live(entity) {
            return;
        }
        let links = self.state.links(self.world, entity);
        self.state.retire(self.world, entity);
        self.journal.push(Entry::Retired(entity));
        removal.removed.push(entity);
        for link in &links {
            match link.bond {
                Bond::Owns => {
                    // A child that a new element has adopted lives on.
                    if self.store().parents(link.target).next().is_none() {
                        removal.doomed.push(link.target);
                    }
                }
                Bond::Uses => removal.released.push(link.target),
                Bond::Attached => {}
            }
        }
    }
}

impl Store<'_> {
    /// The elements that are attached to this one, each once, in order of id.
    fn attached_to(self, entity: Entity) -> Vec<Entity> {
        let mut attached: Vec<Entity> = self
            .upward_links(entity)
            .filter(|link| link.bond == Bond::Attached)
            .map(|link| link.user)
            .collect();
        // Upward links come in order of the user's id, so the repeats are side by side.
        attached.dedup();
        attached
    }

    /// The warning that an element goes because `host`, which it is attached to, is deleted.
    fn deleted_with(self, attached: Entity, host: Entity) -> Finding {
        let description = match self.cast::<CarriedRow>(attached) {
            Some(row) => row.describe(row.name()),
            None => self.describe(attached),
        };
        let message = format!("{description} is deleted with {}", self.describe(host));
        Finding::warning(codes::DELETED_WITH, message)
            .about(self, attached)
            .about(self, host)
    }

    /// Whether an element is live shared topology that nothing uses or owns. Something may still be
    /// attached to it.
    fn is_unused_topology(self, entity: Entity) -> bool {
        let Some(record) = self.state.live(entity) else {
            return false;
        };
        self.state.schema.types[record.kind].role == Role::SharedKind
            && self
                .upward_links(entity)
                .all(|link| link.bond == Bond::Attached)
    }

    /// Refuses if anything links to an element, and names the first few that do.
    fn require_unused(self, entity: Entity) -> Result<()> {
        let mut users = self.users(entity);
        let named: SmallVec<[Entity; MOST_NAMED_USERS]> =
            users.by_ref().take(MOST_NAMED_USERS).collect();
        if named.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = named.iter().map(|user| self.describe(*user)).collect();
        let more = if users.next().is_some() {
            " and others"
        } else {
            ""
        };
        let fault = format!("is still used by {}{more}", names.join(", "));
        Err(self
            .error(entity, codes::IN_USE, fault)
            .about_each(self, named)
            .into())
    }
}
