//! Running the rules: on what a transaction touched, or on the whole model.
//!
//! A transaction lists in `touched` the elements that its edits concern, and `checked` counts those
//! that have passed the rules. The cause of a touch is `Itself` if the element is new or has a new
//! owner or a changed aspect, `Reshaped` if its kind component changed, `Disowned` if its owner let
//! go of it, and `Heir` if it stands for a split or merged element.

use bevy_ecs::entity::Entity;
use foldhash::HashSet;
use rayon::prelude::*;

use super::journal::{Cause, Touch};
use super::reactions::Explanation;
use super::schema::TypeIndex;
use super::tampering::find_tampering;
use crate::internal::{ErrorInternals, FindingInternals, SchemaLookups};
use crate::{ElementId, Error, Finding, Result, Store, Transaction};

/// From this many elements on, checks use all cores.
const PARALLEL_FROM: usize = 2_000;

impl Transaction<'_> {
    /// Runs the rules now on what has been touched so far. Inside an [`attempt`](Self::attempt),
    /// this confines a broken rule to the edits that broke it.
    pub fn check(&mut self) -> Result<()> {
        self.attempt(|tx| {
            tx.delete_orphans()?;
            let store = tx.store();
            let due = store.in_rule_order(store.due_for_rules(tx.unchecked_touches()));
            Error::if_any(store.apply_rules(&due)).map_err(|error| match store.provided() {
                Some(Explanation(explain)) => error.map(|finding| explain(store, finding)),
                None => error,
            })?;
            tx.checked = tx.touched.len();
            Ok(())
        })
    }

    /// How many touches there have been.
    pub(crate) fn touch_count(&self) -> usize {
        self.touched.len()
    }

    /// Forgets all but the first `count` touches. The rules must have passed since the last, and no
    /// attempt that began after those `count` may be open.
    pub(crate) fn forget_touches_after(&mut self, count: usize) {
        self.touched.truncate(count);
        self.checked = self.touched.len();
    }

    /// The touches since the rules last passed.
    fn unchecked_touches(&self) -> &[Touch] {
        &self.touched[self.checked..]
    }

    /// Deletes the private topology that a changed component has let go of, and no other has
    /// adopted.
    fn delete_orphans(&mut self) -> Result<()> {
        let store = self.store();
        let orphans: Vec<Entity> = self
            .unchecked_touches()
            .iter()
            .filter(|touch| touch.cause == Cause::Disowned)
            .map(|touch| touch.entity)
            .filter(|child| store.contains(*child) && store.parents(*child).next().is_none())
            .collect();
        if orphans.is_empty() {
            return Ok(());
        }
        self.delete_all(orphans)
    }
}

/// An element with its kind and id, which decide when the rules look at it.
#[derive(PartialEq)]
struct Turn {
    kind: TypeIndex,
    id: ElementId,
    entity: Entity,
}

impl Store<'_> {
    /// Everything that is wrong or suspicious in the whole model, with what needs action first.
    /// More than eight findings of one cause are folded into one: see [`Finding::occurrences`].
    pub fn check(self) -> Vec<Finding> {
        if let Err(error) = self.validate() {
            return error.into_findings();
        }
        let inspections = &self.state.schema.inspections;
        let findings = if self.state.len() >= PARALLEL_FROM {
            inspections
                .par_iter()
                .flat_map_iter(|inspect| inspect(self))
                .collect()
        } else {
            inspections
                .iter()
                .flat_map(|inspect| inspect(self))
                .collect()
        };
        let mut findings = Finding::folded(findings);
        findings.sort_by_cached_key(Finding::urgency);
        findings
    }

    /// Runs every rule on every element, and compares the indexes with ones built afresh. Every
    /// commit runs the rules, so between transactions this fails only if something has changed the
    /// World outside one, or a rule was added after the elements that break it.
    pub fn validate(self) -> Result<()> {
        Error::if_any(find_tampering(self))?;
        let elements: Vec<Entity> = self.elements().collect();
        Error::if_any(self.apply_rules(&elements))
    }

    /// The elements that the rules must look at after these touches: each that was touched, and all
    /// that links to a reshaped one, directly or through others. Some may repeat, or be gone.
    fn due_for_rules(self, touches: &[Touch]) -> Vec<Entity> {
        let mut due = Vec::with_capacity(touches.len());
        // `reshaped` holds the elements that count as reshaped. `pending` holds the reshaped
        // elements whose users are still to be added.
        let mut reshaped = HashSet::default();
        let mut pending = Vec::new();
        for touch in touches {
            match touch.cause {
                Cause::Itself | Cause::Disowned => due.push(touch.entity),
                // An element that stands for `old` counts as reshaped only if `old` did.
                Cause::Heir(old) if !reshaped.contains(&old) => {}
                Cause::Reshaped | Cause::Heir(_) => {
                    if reshaped.insert(touch.entity) {
                        pending.push(touch.entity);
                    }
                }
            }
        }
        while let Some(entity) = pending.pop() {
            due.push(entity);
            for user in self.users(entity) {
                if reshaped.insert(user) {
                    pending.push(user);
                }
            }
        }
        due
    }

    /// Those of the elements that are live, each once, kind by kind and then by id.
    fn in_rule_order(self, elements: Vec<Entity>) -> Vec<Entity> {
        let turn_of = |entity| {
            let record = self.state.live(entity)?;
            Some(Turn {
                kind: record.kind,
                id: record.id,
                entity,
            })
        };
        let mut turns: Vec<Turn> = elements.into_iter().filter_map(turn_of).collect();
        // In two steps, since the ids of one kind mostly come in order already.
        turns.sort_by_key(|turn| turn.kind);
        for of_one_kind in turns.chunk_by_mut(|a, b| a.kind == b.kind) {
            of_one_kind.sort_by_key(|turn| turn.id);
        }
        turns.dedup();
        turns.into_iter().map(|turn| turn.entity).collect()
    }

    /// Runs the rules of every registered component of one element, as far as the first that is
    /// broken.
    fn run_rules_on(self, entity: Entity) -> Result<()> {
        let schema = &self.state.schema;
        for component in &schema.types_on(self.world, entity) {
            for rule in &schema.types[*component].rules {
                rule(self, entity)?;
            }
        }
        Ok(())
    }

    /// The broken rules of these elements. They must come kind by kind, so that each is seen after
    /// what it links to: an element is skipped if it links to one that has broken a rule or has
    /// been skipped.
    fn apply_rules(self, elements: &[Entity]) -> Vec<Finding> {
        // That nothing is wrong can be shown on all cores. What is wrong is found in order.
        if elements.len() >= PARALLEL_FROM && self.all_pass_in_parallel(elements) {
            return Vec::new();
        }
        let mut findings = Vec::new();
        let mut skipped = HashSet::default();
        for &entity in elements {
            if !skipped.is_empty() && skipped.contains(&entity) {
                skipped.extend(self.users(entity));
            } else if let Err(error) = self.run_rules_on(entity) {
                findings.extend(error.concerning(self, entity).into_findings());
                skipped.extend(self.users(entity));
            }
        }
        findings
    }

    /// Whether no element breaks a rule. One kind is finished before the next is begun, so that no
    /// rule sees an element that links to a broken one of an earlier kind.
    fn all_pass_in_parallel(self, elements: &[Entity]) -> bool {
        let kind_of = |entity: &Entity| self.state.record(*entity).map(|record| record.kind);
        elements
            .chunk_by(|a, b| kind_of(a) == kind_of(b))
            .all(|of_one_kind| {
                of_one_kind
                    .par_iter()
                    .all(|entity| self.run_rules_on(*entity).is_ok())
            })
    }
}
