//! Copying elements of any kind, by way of their links.

use bevy_ecs::entity::Entity;
use foldhash::HashMap;

use super::schema::Role;
use crate::internal::NameLookups;
use crate::links::Bond;
use crate::{ElementName, ExternalIds, Result, Store, Transaction};

/// For each original, the element that stands for it among the copies.
pub type Counterparts = HashMap<Entity, Entity>;

/// What an edit that copies needs of a [`Transaction`].
pub trait CopyElements {
    /// Adds a copy of each original, with all its registered components, and enters it in
    /// `counterparts`. A link to an element that has a counterpart leads to that in the copy, and
    /// any other link leads where it did. So all that the originals own must be among them.
    ///
    /// Copies are in the same place as their originals, have unused names and no outside ids. They
    /// are returned in order of id.
    fn copy_elements(
        &mut self,
        originals: &[Entity],
        counterparts: &mut Counterparts,
    ) -> Result<Vec<Entity>>;
}

impl CopyElements for Transaction<'_> {
    fn copy_elements(
        &mut self,
        originals: &[Entity],
        counterparts: &mut Counterparts,
    ) -> Result<Vec<Entity>> {
        // A kind is registered after those that it links to, so most links find their copies made.
        let mut in_order = Vec::with_capacity(originals.len());
        for &original in originals {
            self.require_element(original)?;
            in_order.extend(
                self.state
                    .live(original)
                    .map(|at| (at.kind, at.id, original)),
            );
        }
        in_order.sort_by_key(|&(kind, id, _)| (kind, id));
        self.attempt(|tx| {
            let mut copies = Vec::with_capacity(in_order.len());
            for &(kind, _, original) in &in_order {
                let copy = (tx.hooks(kind).add_copy)(tx, original, counterparts)?;
                counterparts.insert(original, copy);
                copies.push(copy);
            }
            // Now that every copy exists, the aspects can follow, and any link that pointed ahead.
            for (&(_, _, original), &copy) in in_order.iter().zip(&copies) {
                for component in tx.types_on(original) {
                    (tx.hooks(component).copy)(tx, original, copy, counterparts)?;
                }
                tx.give_new_identity(copy)?;
            }
            Ok(copies)
        })
    }
}

impl Transaction<'_> {
    /// Numbers the name of a copy as those of the pieces of a split are, and drops its outside ids.
    fn give_new_identity(&mut self, copy: Entity) -> Result<()> {
        let store = self.store();
        if let Some(name) = store.name(copy) {
            let numbered = store.unused_name(&format!("{name}."), 2);
            self.set(copy, ElementName(numbered.into()))?;
        }
        self.unset::<ExternalIds>(copy)
    }
}

/// What an edit that copies needs to know of the links of an element.
pub trait LinkLookups {
    /// The elements that this one is attached to, such as the case and the host of a load.
    fn attachments(self, element: Entity) -> Vec<Entity>;

    /// Whether an element is shared topology, such as a Vertex.
    fn has_shared_kind(self, element: Entity) -> bool;
}

impl LinkLookups for Store<'_> {
    fn attachments(self, element: Entity) -> Vec<Entity> {
        let links = self.state.links(self.world, element).into_iter();
        let attached = links.filter(|link| link.bond == Bond::Attached);
        attached.map(|link| link.target).collect()
    }

    fn has_shared_kind(self, element: Entity) -> bool {
        let record = self.state.live(element);
        record.is_some_and(|record| self.state.schema.types[record.kind].role == Role::SharedKind)
    }
}
