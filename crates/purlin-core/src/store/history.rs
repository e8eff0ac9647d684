//! Undo and redo.

use super::watch::Watch;
use std::collections::VecDeque;
use std::mem::swap;

use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;

use super::state::State;
use super::transaction::Held;
use crate::{ChangeSet, Finding, Result, codes};

/// The net effect of one transaction. Inverting it changes the model, and leaves the step that
/// would change it back.
#[derive(Default)]
pub(crate) struct Step {
    pub(crate) created: Vec<Entity>,
    /// These stay disabled in the World for as long as the step is kept.
    pub(crate) removed: Vec<Entity>,
    /// The values from before, grouped by entity.
    pub(crate) swaps: Vec<(Entity, Box<dyn Held>)>,
    pub(crate) replaced: Vec<(Entity, Vec<Entity>)>,
    pub(crate) next_id: u64,
    revision: u64,
}

impl Step {
    pub(crate) fn changes(&self, state: &State) -> ChangeSet {
        let mut changed: Vec<Entity> = self.swaps.iter().map(|(entity, _)| *entity).collect();
        changed.dedup();
        changed.retain(|entity| state.live(*entity).is_some());
        let (created, removed, replaced) = (
            self.created.clone(),
            self.removed.clone(),
            self.replaced.clone(),
        );
        ChangeSet {
            created,
            removed,
            changed,
            replaced,
            findings: Vec::new(),
        }
    }

    fn invert(&mut self, state: &mut State, world: &mut World) -> ChangeSet {
        // Listed before the step is inverted, an element that comes back is not also among the
        // changed.
        let mut changed = self.changes(state).changed;
        self.created
            .iter()
            .rev()
            .for_each(|entity| state.set_alive(world, *entity, false));
        self.swaps
            .iter_mut()
            .for_each(|(entity, held)| held.swap(state, world, *entity));
        self.removed
            .iter()
            .rev()
            .for_each(|entity| state.set_alive(world, *entity, true));
        swap(&mut self.created, &mut self.removed);
        swap(&mut self.next_id, &mut state.next_id);
        self.revision = state.revisions.swap(self.revision);
        let (mut inverse, mut places) = (Vec::<(Entity, Vec<Entity>)>::new(), HashMap::default());
        for (old, new) in self
            .replaced
            .iter()
            .flat_map(|(old, heirs)| heirs.iter().map(|new| (*old, *new)))
        {
            let place = *places.entry(new).or_insert(inverse.len());
            if place == inverse.len() {
                inverse.push((new, Vec::new()));
            }
            inverse[place].1.push(old);
        }
        self.replaced = inverse;
        changed.retain(|entity| state.live(*entity).is_some());
        ChangeSet {
            changed,
            ..self.changes(state)
        }
    }
}

pub(crate) struct History {
    done: VecDeque<Step>,
    undone: VecDeque<Step>,
    limit: usize,
}

impl Default for History {
    fn default() -> Self {
        Self {
            done: VecDeque::new(),
            undone: VecDeque::new(),
            limit: 100,
        }
    }
}

impl State {
    pub(crate) fn remember(&mut self, world: &mut World, step: Step) {
        self.history.done.push_back(Step {
            revision: self.revisions.advance(),
            ..step
        });
        self.trim(world, self.history.limit, 0);
    }

    pub(crate) fn set_history_limit(&mut self, world: &mut World, limit: usize) {
        self.history.limit = limit;
        self.trim(world, limit, limit);
    }

    /// Drops the steps that are furthest from the present.
    pub(crate) fn trim(&mut self, world: &mut World, done: usize, undone: usize) {
        loop {
            let step = match &mut self.history {
                history if history.done.len() > done => history.done.pop_front(),
                history if history.undone.len() > undone => history.undone.pop_front(),
                _ => return,
            };
            step.into_iter()
                .flat_map(|step| step.removed)
                .for_each(|entity| self.forget(world, entity));
        }
    }

    /// Takes one step back, or forward again. `None` if there is none to take.
    pub(crate) fn travel(&mut self, world: &mut World, back: bool) -> Result<Option<ChangeSet>> {
        let from = if back {
            &mut self.history.done
        } else {
            &mut self.history.undone
        };
        let missing = |step: &Step| {
            let mut entities = step
                .removed
                .iter()
                .chain(step.swaps.iter().map(|(entity, _)| entity));
            entities.any(|entity| world.get_entity(*entity).is_err())
        };
        if from.back().is_some_and(missing) {
            let message = "history needs an element that was despawned outside a transaction";
            return Err(Finding::error(codes::TAMPERED, message).into());
        }
        let Some(mut step) = from.pop_back() else {
            return Ok(None);
        };
        let changes = step.invert(self, world);
        Watch::note(world, &changes);
        if back {
            &mut self.history.undone
        } else {
            &mut self.history.done
        }
        .push_back(step);
        Ok(Some(changes))
    }
}
