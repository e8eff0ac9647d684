//! Commit: from the journal to the net change.

use crate::follow::Bond;
use crate::{Store, codes};
use bevy_ecs::entity::Entity;
use foldhash::HashSet;
use smallvec::SmallVec;

use super::history::Step;
use super::transaction::Op;
use crate::{ElementName, Finding, Result, StoredResults, Transaction};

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
        let (mut pending, mut seen) = (
            [&self.created[..], &self.changed].concat(),
            HashSet::default(),
        );
        while let Some(entity) = pending.pop() {
            if seen.insert(entity) {
                pending.extend(store.users(entity));
            }
        }
        let links = self
            .created
            .iter()
            .chain(&self.changed)
            .chain(&self.removed)
            .flat_map(|e| store.state.links(store.world, *e));
        seen.extend(
            links
                .filter(|link| link.bond == Bond::Attached)
                .map(|link| link.target),
        );
        let mut affected: Vec<Entity> = seen
            .into_iter()
            .filter(|entity| store.contains(*entity))
            .collect();
        affected.sort_by_key(|entity| store.id(*entity));
        affected
    }

    /// What now stands for an element that was split, merged or replaced.
    pub fn replacements(&self, old: impl Into<Entity>) -> &[Entity] {
        let old = old.into();
        self.replaced
            .iter()
            .find(|(entity, _)| *entity == old)
            .map_or(&[], |(_, new)| new)
    }
}

type Replacement = (Entity, SmallVec<[Entity; 2]>);

impl Transaction<'_> {
    pub(crate) fn commit(mut self) -> Result<ChangeSet> {
        self.outdate_results()?;
        self.check()?;
        let (mut step, mut replacements) = (Step::default(), Vec::new());
        let (mut transient, mut swaps) = (Vec::new(), Vec::new());
        for op in std::mem::take(&mut self.journal) {
            match op {
                Op::Spawned(entity) if self.state.live(entity).is_some() => {
                    step.created.push(entity);
                }
                Op::Spawned(entity) => transient.push(entity),
                Op::Retired(entity) if self.is_old(entity) => step.removed.push(entity),
                Op::Swapped(entity, ty, held) if self.is_old(entity) => {
                    swaps.push((entity, ty, held));
                }
                Op::Replaced(old, new) => replacements.push((old, new)),
                _ => {}
            }
        }
        // The sort is stable, so the value that is kept is the oldest.
        swaps.sort_by_key(|(entity, ty, _)| (self.store().id(*entity), *ty));
        swaps.dedup_by_key(|(entity, ty, _)| (*entity, *ty));
        swaps.retain(|(entity, _, held)| held.differs(self.world, *entity));
        step.swaps = swaps
            .into_iter()
            .map(|(entity, _, held)| (entity, held))
            .collect();
        step.replaced = self.resolve(&replacements);
        step.next_id = self.start.next_id;
        transient
            .into_iter()
            .for_each(|entity| self.state.forget(self.world, entity));

        let changes = ChangeSet {
            findings: std::mem::take(&mut self.findings),
            ..step.changes(self.state)
        };
        if changes.is_empty() {
            (self.state.counter, self.state.next_id) = (self.start.counter, self.start.next_id);
        } else {
            self.state.remember(self.world, step);
        }
        Ok(changes)
    }

    /// A new name changes no result, and neither does the transaction that brings the results in.
    fn outdate_results(&mut self) -> Result<()> {
        let (root, schema) = (self.state.root, &self.state.schema);
        if self
            .world
            .get::<StoredResults>(root)
            .is_none_or(|results| results.outdated)
        {
            return Ok(());
        }
        let (name, flag) = (
            schema.index_of::<ElementName>()?,
            schema.index_of::<StoredResults>()?,
        );
        let sets = |op: &Op, wanted| matches!(op, Op::Swapped(_, ty, _) if *ty == wanted);
        let changes = |op: &Op| match op {
            Op::Spawned(entity) => self.state.live(*entity).is_some(),
            Op::Retired(entity) => self.is_old(*entity),
            op => !sets(op, name),
        };
        if self.journal.iter().any(|op| sets(op, flag)) || !self.journal.iter().any(changes) {
            return Ok(());
        }
        let message =
            "the results that came with the model are from before this edit, and no longer hold";
        self.report(
            Finding::warning(codes::RESULTS_OUTDATED, message).hint("analyse the model again"),
        );
        self.set(root, StoredResults { outdated: true })
    }

    fn is_old(&self, entity: Entity) -> bool {
        self.store()
            .id(entity)
            .is_some_and(|id| id.0 < self.start.counter)
    }

    /// Follows each element from before the transaction through all the replacements that came
    /// after its own.
    fn resolve(&self, replacements: &[Replacement]) -> Vec<(Entity, Vec<Entity>)> {
        let mut times: Vec<(Entity, usize)> = replacements
            .iter()
            .enumerate()
            .map(|(t, (old, _))| (*old, t))
            .collect();
        times.sort_unstable();
        let next = |entity: Entity, from: usize| {
            times
                .get(times.partition_point(|key| *key < (entity, from)))
                .filter(|(e, _)| *e == entity)
                .map(|(_, t)| *t)
        };
        let mut resolved = Vec::new();
        for (time, (old, _)) in replacements.iter().enumerate() {
            if !self.is_old(*old) || next(*old, 0) != Some(time) {
                continue;
            }
            let (mut heirs, mut pending, mut seen) =
                (Vec::new(), vec![(*old, time)], HashSet::default());
            while let Some((entity, from)) = pending.pop() {
                match next(entity, from) {
                    Some(time) if replacements.len() > 1 && !seen.insert(time) => {}
                    Some(time) => pending.extend(
                        replacements[time]
                            .1
                            .iter()
                            .rev()
                            .map(|new| (*new, time + 1)),
                    ),
                    None => heirs.extend(self.state.live(entity).map(|_| entity)),
                }
            }
            // The pieces of one replacement differ, but those of several may have been merged
            // again.
            if seen.len() > 1 {
                let mut listed = HashSet::default();
                heirs.retain(|heir| listed.insert(*heir));
            }
            resolved.push((*old, heirs));
        }
        resolved
    }
}
