//! Undo and redo.
//!
//! `State::retire` takes an element out of the model but keeps its entity, disabled; `revive`
//! brings it back; and `forget` despawns it if it is retired. A `Swap` holds one component's other
//! value, and `held.swap` exchanges that with the one in the World. `Revisions::advance` and
//! `Revisions::swap` both return the number that the model had before.

use std::collections::VecDeque;
use std::mem::swap;

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;

use super::journal::Swap;
use super::state::State;
use crate::{ChangeSet, Finding, Result, codes};

/// How many transactions can be undone, until the host sets another limit.
const DEFAULT_LIMIT: usize = 100;

/// The net effect of one transaction. Inverting it changes the model, and leaves the step that
/// would change it back.
#[derive(Default)]
pub(super) struct Step {
    pub(super) created: Vec<Entity>,
    /// These stay disabled in the World for as long as the step is kept.
    pub(super) removed: Vec<Entity>,
    /// The values from before, grouped by entity.
    pub(super) swaps: Vec<Swap>,
    /// Each element that was split or merged, with what stands for it after the step.
    pub(super) replaced: Vec<(Entity, Vec<Entity>)>,
    /// [`State::next_id`] from before.
    pub(super) next_id: u64,
    /// The number of the revision from before.
    pub(super) revision: u64,
}

impl Step {
    /// The change set of a step that has just been taken, without findings.
    pub(super) fn changes(&self, state: &State) -> ChangeSet {
        self.changes_with(self.changed(state))
    }

    /// The live elements that have a swap in this step, each once.
    fn changed(&self, state: &State) -> Vec<Entity> {
        let mut changed: Vec<Entity> = self.swaps.iter().map(|swap| swap.entity).collect();
        changed.dedup();
        changed.retain(|entity| state.is_live(*entity));
        changed
    }

    /// The change set of this step, given the elements that it has changed.
    fn changes_with(&self, changed: Vec<Entity>) -> ChangeSet {
        ChangeSet {
            created: self.created.clone(),
            removed: self.removed.clone(),
            changed,
            replaced: self.replaced.clone(),
            findings: Vec::new(),
        }
    }

    /// Takes the step back, and gives the change set of doing so. `self` is left as the opposite
    /// step, so that inverting it again restores the model.
    fn invert(&mut self, state: &mut State, world: &mut World) -> ChangeSet {
        // Only an element that is live both before and after counts as changed.
        let mut changed = self.changed(state);
        for entity in self.created.iter().rev() {
            state.retire(world, *entity);
        }
        for Swap { entity, held, .. } in &mut self.swaps {
            held.swap(state, world, *entity);
        }
        for entity in self.removed.iter().rev() {
            state.revive(world, *entity);
        }
        changed.retain(|entity| state.is_live(*entity));

        swap(&mut self.created, &mut self.removed);
        swap(&mut self.next_id, &mut state.next_id);
        self.revision = state.revisions.swap(self.revision);
        self.replaced = inverse_of(&self.replaced);
        self.changes_with(changed)
    }

    /// Whether the host has despawned an entity that inverting the step would bring back or change.
    fn needs_despawned_entity(&self, world: &World) -> bool {
        let swapped = self.swaps.iter().map(|swap| &swap.entity);
        self.removed
            .iter()
            .chain(swapped)
            .any(|entity| world.get_entity(*entity).is_err())
    }
}

/// Turns a list of elements with their heirs into a list of the heirs, in the order in which they
/// first appear, each with the elements that it stands for.
fn inverse_of(replaced: &[(Entity, Vec<Entity>)]) -> Vec<(Entity, Vec<Entity>)> {
    let mut inverse: Vec<(Entity, Vec<Entity>)> = Vec::new();
    let mut index_of_heir = HashMap::default();
    for (old, heirs) in replaced {
        for &heir in heirs {
            let index = *index_of_heir.entry(heir).or_insert(inverse.len());
            match inverse.get_mut(index) {
                Some((_, stands_for)) => stands_for.push(*old),
                None => inverse.push((heir, vec![*old])),
            }
        }
    }
    inverse
}

/// The steps that can be undone and redone. In each list, the one nearest the present is last.
pub(super) struct History {
    done: VecDeque<Step>,
    undone: VecDeque<Step>,
    /// How many steps can be undone.
    limit: usize,
}

impl Default for History {
    fn default() -> Self {
        Self {
            done: VecDeque::new(),
            undone: VecDeque::new(),
            limit: DEFAULT_LIMIT,
        }
    }
}

/// Which way to go through history.
#[derive(Clone, Copy)]
pub(super) enum Travel {
    Undo,
    Redo,
}

impl History {
    /// The list that a step is taken from, in going one way.
    fn ahead(&mut self, travel: Travel) -> &mut VecDeque<Step> {
        match travel {
            Travel::Undo => &mut self.done,
            Travel::Redo => &mut self.undone,
        }
    }

    /// The list that the step is then put on.
    fn behind(&mut self, travel: Travel) -> &mut VecDeque<Step> {
        match travel {
            Travel::Undo => &mut self.undone,
            Travel::Redo => &mut self.done,
        }
    }
}

impl State {
    /// Adds the step of a commit to history, with a new revision. Nothing is left to redo.
    pub(super) fn remember(&mut self, world: &mut World, step: Step) {
        let revision = self.revisions.advance();
        self.history.done.push_back(Step { revision, ..step });
        self.trim(world, Travel::Undo, self.history.limit);
        self.trim(world, Travel::Redo, 0);
    }

    /// Sets how many steps can be undone, and drops those further than that from the present, on
    /// either side.
    pub(super) fn set_history_limit(&mut self, world: &mut World, limit: usize) {
        self.history.limit = limit;
        self.trim(world, Travel::Undo, limit);
        self.trim(world, Travel::Redo, limit);
    }

    /// Drops every step, and leaves the limit as it is.
    pub(super) fn clear_history(&mut self, world: &mut World) {
        self.trim(world, Travel::Undo, 0);
        self.trim(world, Travel::Redo, 0);
    }

    /// Leaves at most `keep` steps to undo, or to redo, as `travel` says. The steps furthest from
    /// the present are dropped, and the removed elements that they held are despawned.
    fn trim(&mut self, world: &mut World, travel: Travel, keep: usize) {
        while self.history.ahead(travel).len() > keep
            && let Some(step) = self.history.ahead(travel).pop_front()
        {
            for entity in step.removed {
                self.forget(world, entity);
            }
        }
    }

    /// Takes one step back, or forward again. `None` if there is none to take.
    pub(super) fn travel(
        &mut self,
        world: &mut World,
        travel: Travel,
    ) -> Result<Option<ChangeSet>> {
        let ahead = self.history.ahead(travel);
        if ahead
            .back()
            .is_some_and(|step| step.needs_despawned_entity(world))
        {
            let message = "history needs an element that was despawned outside a transaction";
            return Err(Finding::error(codes::TAMPERED, message).into());
        }
        let Some(mut step) = ahead.pop_back() else {
            return Ok(None);
        };
        let changes = step.invert(self, world);
        self.history.behind(travel).push_back(step);
        Ok(Some(changes))
    }
}
