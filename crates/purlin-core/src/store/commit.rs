//! Commit: from the journal to the net change.
//!
//! The journal lists a transaction's changes, oldest first: `Spawned` added an element, `Retired`
//! removed one, `Swapped` holds a component's old value, `Replaced` notes a split or merge, and
//! `Dropped` is a swap that no rollback needs. Ids rise, and `start.counter` is the first that the
//! transaction could give. A transaction that is dropped rolls back what is left in its journal.

use bevy_ecs::entity::Entity;
use foldhash::HashSet;

use super::history::Step;
use super::journal::{Entry, Replacement, Swap};
use super::state::State;
use crate::{
    ChangeSet, ElementId, ElementName, Finding, Result, StoredResults, Transaction, codes,
};

impl Transaction<'_> {
    /// Runs the rules, and if they pass, makes the edits one step of history. Edits that come to
    /// nothing leave no step, and use up no ids.
    pub(super) fn commit(mut self) -> Result<ChangeSet> {
        self.outdate_results()?;
        self.check()?;
        self.report_remarks();
        let step = self.take_net_step();
        let changes = ChangeSet {
            findings: std::mem::take(&mut self.findings),
            ..step.changes(self.state)
        };
        if changes.is_empty() {
            self.state.counter = self.start.counter;
            self.state.next_id = self.start.next_id;
        } else {
            self.state.remember(self.world, step);
        }
        Ok(changes)
    }

    /// Empties the journal, and gives what it comes to. The elements that came and went within the
    /// transaction are despawned.
    fn take_net_step(&mut self) -> Step {
        let mut step = Step {
            next_id: self.start.next_id,
            ..Step::default()
        };
        let mut replacements = Vec::new();
        let mut came_and_went = Vec::new();
        for entry in std::mem::take(&mut self.journal) {
            match entry {
                Entry::Spawned(entity) if self.state.is_live(entity) => step.created.push(entity),
                Entry::Spawned(entity) => came_and_went.push(entity),
                Entry::Retired(entity) if self.is_old(entity) => step.removed.push(entity),
                Entry::Swapped(swap) if self.is_old(swap.entity) => step.swaps.push(swap),
                Entry::Replaced(replacement) => replacements.push(replacement),
                // An element that this transaction added has no earlier state to go back to.
                Entry::Retired(_) | Entry::Swapped(_) | Entry::Dropped => {}
            }
        }
        self.keep_net_swaps(&mut step.swaps);
        step.replaced = self.net_replacements(&replacements);
        for entity in came_and_went {
            self.state.forget(self.world, entity);
        }
        step
    }

    /// Reduces `swaps`, which come in the order of the journal, to one for each component that the
    /// transaction has changed: the swap that holds its value from before. They are left in order
    /// of id. A component that is back at its old value keeps no swap.
    fn keep_net_swaps(&self, swaps: &mut Vec<Swap>) {
        // The sort is stable, so the value that is kept is the oldest.
        swaps.sort_by_key(|swap| (self.store().id(swap.entity), swap.component));
        swaps.dedup_by_key(|swap| (swap.entity, swap.component));
        swaps.retain(|swap| swap.held.differs(self.world, swap.entity));
    }

    /// Each element from before the transaction that was replaced, with the live elements that
    /// stand for it at the end. They come in the order in which they were first replaced.
    fn net_replacements(&self, replacements: &[Replacement]) -> Vec<(Entity, Vec<Entity>)> {
        let succession = Succession::new(replacements);
        let mut net = Vec::new();
        for (time, &Replacement { old, .. }) in replacements.iter().enumerate() {
            if self.is_old(old) && succession.next_replacement(old, 0) == Some(time) {
                net.push((old, succession.heirs(old, time, self.state)));
            }
        }
        net
    }

    /// Marks the results that came with the model as outdated, and says so, if this is the first
    /// edit since they were read. A new name changes no result, and neither does the transaction
    /// that brings the results in.
    fn outdate_results(&mut self) -> Result<()> {
        let root = self.state.root;
        if self
            .world
            .get::<StoredResults>(root)
            .is_none_or(|results| results.outdated)
        {
            return Ok(());
        }
        let name_type = self.state.schema.index_of::<ElementName>()?;
        let results_type = self.state.schema.index_of::<StoredResults>()?;
        let brings_results =
            |entry: &Entry| matches!(entry, Entry::Swapped(swap) if swap.component == results_type);
        let changes_model = |entry: &Entry| match entry {
            Entry::Spawned(entity) => self.state.is_live(*entity),
            Entry::Retired(entity) => self.is_old(*entity),
            Entry::Swapped(swap) => swap.component != name_type,
            // A dropped entry was the swap of a component with many links, and so of no name.
            Entry::Replaced(_) | Entry::Dropped => true,
        };
        if self.journal.iter().any(brings_results) || !self.journal.iter().any(changes_model) {
            return Ok(());
        }
        let message =
            "the results that came with the model are from before this edit, and no longer hold";
        let finding = Finding::warning(codes::RESULTS_OUTDATED, message);
        self.report(finding.hint("analyse the model again"));
        self.set(root, StoredResults { outdated: true })
    }

    /// Whether an element, live or retired, is from before this transaction.
    fn is_old(&self, entity: Entity) -> bool {
        self.store()
            .id(entity)
            .is_some_and(|ElementId(id)| id < self.start.counter)
    }
}

/// The replacements of one transaction, arranged to follow an element through them. The time of a
/// replacement is its index.
struct Succession<'a> {
    replacements: &'a [Replacement],
    /// The old element and the time of each replacement, sorted by element and then by time.
    sorted: Vec<Moment>,
}

/// An element at some time in a [`Succession`]. Moments sort by element, and then by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Moment {
    entity: Entity,
    time: usize,
}

impl<'a> Succession<'a> {
    fn new(replacements: &'a [Replacement]) -> Self {
        let mut sorted: Vec<Moment> = replacements
            .iter()
            .enumerate()
            .map(|(time, replacement)| Moment {
                entity: replacement.old,
                time,
            })
            .collect();
        sorted.sort_unstable();
        Self {
            replacements,
            sorted,
        }
    }

    /// The first time, from `from` on, at which an element is replaced. `None` if there is none.
    fn next_replacement(&self, entity: Entity, from: usize) -> Option<usize> {
        let earliest = Moment { entity, time: from };
        let next = self
            .sorted
            .get(self.sorted.partition_point(|moment| *moment < earliest))?;
        if next.entity == entity {
            Some(next.time)
        } else {
            None
        }
    }

    /// The live elements that stand for `old` after all the replacements from the time `from` on,
    /// each once, in the order of the pieces. It is a depth-first walk.
    ///
    /// ```text
    ///   time 0:  A => A, B        time 1:  A => C, D        the heirs of A are C, D, B
    /// ```
    fn heirs(&self, old: Entity, from: usize, state: &State) -> Vec<Entity> {
        let mut heirs = Vec::new();
        let mut pending = vec![Moment {
            entity: old,
            time: from,
        }];
        let mut followed = HashSet::default();
        while let Some(moment) = pending.pop() {
            // An element that is not replaced again is an heir, unless it has been deleted.
            let Some(time) = self.next_replacement(moment.entity, moment.time) else {
                if state.is_live(moment.entity) {
                    heirs.push(moment.entity);
                }
                continue;
            };
            // A lone replacement cannot be reached twice, which spares the set in the usual case.
            if self.replacements.len() == 1 || followed.insert(time) {
                let backwards = self.replacements[time].new.iter().rev();
                pending.extend(backwards.map(|&entity| Moment {
                    entity,
                    time: time + 1,
                }));
            }
        }
        // One replacement lists no piece twice. After several, pieces may have been merged again,
        // so that one heir is reached more than once.
        if followed.len() > 1 {
            let mut listed = HashSet::default();
            heirs.retain(|heir| listed.insert(*heir));
        }
        heirs
    }
}
