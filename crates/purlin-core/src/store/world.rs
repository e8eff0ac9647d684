//! A model's place in a `World`.

use std::sync::LazyLock;

use bevy_ecs::resource::Resource;
use bevy_ecs::world::World;

use super::history::Travel;
use super::state::State;
use super::watch::Watch;
use crate::internal::ErrorInternals;
use crate::{
    ChangeSet, ElementId, Error, Finding, Result, Schema, Store, Structure, Transaction, codes,
};

/// Where a World keeps the state of its model.
#[derive(Resource)]
struct Slot {
    /// `None` while it is lent out, so that a hook or an observer cannot see or start an edit in
    /// the middle of one.
    state: Option<Box<State>>,
}

/// Puts the state back when it is dropped, also when the host's code panics.
struct Loan<'w> {
    world: &'w mut World,
    state: Option<Box<State>>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        if let Some(mut slot) = self.world.get_resource_mut::<Slot>() {
            slot.state = self.state.take();
        }
    }
}

/// The refusal when a World's slot is missing or empty.
fn no_model() -> Error {
    let message = "this World has no Purlin model, or is in the middle of a transaction";
    Finding::error(codes::NO_MODEL, message).into()
}

/// Takes the state out of the World for the length of `work`, so that both can be changed at once.
pub(super) fn with_state<T>(
    world: &mut World,
    work: impl FnOnce(&mut State, &mut World) -> Result<T>,
) -> Result<T> {
    let state = world
        .get_resource_mut::<Slot>()
        .and_then(|mut slot| slot.state.take());
    if state.is_none() {
        return Err(no_model());
    }
    let mut loan = Loan { world, state };
    // The state is there, as was just checked, so this error cannot come.
    work(loan.state.as_mut().ok_or_else(no_model)?, loan.world)
}

/// Undoes or redoes one transaction, and notes it for the [`Watch`]. `None` if there is none.
fn travel(world: &mut World, direction: Travel) -> Result<Option<ChangeSet>> {
    with_state(world, |state, world| {
        let changes = state.travel(world, direction)?;
        if let Some(changes) = &changes {
            Watch::note(world, changes);
        }
        Ok(changes)
    })
}

/// Keeps other crates from implementing [`ModelWorld`], so that it can gain methods.
mod sealed {
    pub trait Sealed {}
    impl Sealed for bevy_ecs::world::World {}
}

/// A `World` as the home of one model. The host's own entities live beside it, and Purlin never
/// touches them.
pub trait ModelWorld: sealed::Sealed {
    /// Adds types and rules to the model's schema. The first call creates an empty model.
    fn register(&mut self, register: impl FnOnce(&mut Schema)) -> Result<()>;

    /// The model, for reading.
    fn store(&self) -> Result<Store<'_>>;

    /// Runs the edits and checks what they touched. If either fails, the model is as it was before.
    fn edit<T>(
        &mut self,
        edits: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<(T, ChangeSet)>;

    /// Takes back the last transaction, bringing back the very entities that it removed. `None` if
    /// there is none.
    fn undo(&mut self) -> Result<Option<ChangeSet>>;

    /// Makes the last undone transaction again. `None` if there is none; a new transaction leaves
    /// none.
    fn redo(&mut self) -> Result<Option<ChangeSet>>;

    /// Sets how many transactions can be undone. It starts at 100.
    fn set_history_limit(&mut self, limit: usize) -> Result<()>;

    /// Forgets all history, and despawns the removed elements that it held.
    fn clear_history(&mut self) -> Result<()>;
}

impl ModelWorld for World {
    /// Lets `register` add to the schema, and makes the new types known to the World and the
    /// indexes. The first call also creates the Structure. What could not be registered is the
    /// error, and the rest stays registered.
    fn register(&mut self, register: impl FnOnce(&mut Schema)) -> Result<()> {
        let is_first_call = !self.contains_resource::<Slot>();
        if is_first_call {
            self.insert_resource(Slot {
                state: Some(Box::new(State::new())),
            });
        }
        with_state(self, |state, world| {
            register(&mut state.schema);
            state.schema.bind(world);
            state.make_room_for_kinds();
            if is_first_call {
                state.root = world.spawn((ElementId::ROOT, Structure::default())).id();
                let kind = state.schema.index_of::<Structure>()?;
                // This puts the Structure into the indexes, with no links. No history is kept of
                // it.
                state.enter(state.root, ElementId::ROOT, kind, &[]);
            }
            // If the World has a `Watch`, this lets it see changes that are made to the new types
            // outside a transaction.
            Watch::observe(world, &state.schema);
            Error::if_any(std::mem::take(&mut state.schema.mistakes))
        })
    }

    fn store(&self) -> Result<Store<'_>> {
        let state = self
            .get_resource::<Slot>()
            .and_then(|slot| slot.state.as_deref())
            .ok_or_else(no_model)?;
        Ok(Store { world: self, state })
    }

    /// Runs the edits in a transaction, and commits it. On an error the transaction is dropped,
    /// which rolls it back.
    fn edit<T>(
        &mut self,
        edits: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<(T, ChangeSet)> {
        with_state(self, |state, world| {
            let mut tx = Transaction::begin(world, state);
            let made = edits(&mut tx)?;
            // The commit runs the rules. If they pass, edits that changed anything become one step
            // of history.
            let changes = tx.commit()?;
            Watch::note(world, &changes);
            Ok((made, changes))
        })
    }

    fn undo(&mut self) -> Result<Option<ChangeSet>> {
        travel(self, Travel::Undo)
    }

    fn redo(&mut self) -> Result<Option<ChangeSet>> {
        travel(self, Travel::Redo)
    }

    fn set_history_limit(&mut self, limit: usize) -> Result<()> {
        with_state(self, |state, world| {
            state.set_history_limit(world, limit);
            Ok(())
        })
    }

    fn clear_history(&mut self) -> Result<()> {
        with_state(self, |state, world| {
            state.clear_history(world);
            Ok(())
        })
    }
}

/// Reads a World that may have lost its model.
pub trait StoreOrEmpty<'w> {
    /// The model in a World, or one with nothing in it if there is none.
    fn of_or_empty(world: &'w World) -> Self;
}

impl<'w> StoreOrEmpty<'w> for Store<'w> {
    /// The model in a World. If there is none, or it is in the middle of a transaction, this is a
    /// model without any element, not even a Structure.
    fn of_or_empty(world: &'w World) -> Self {
        static EMPTY: LazyLock<State> = LazyLock::new(|| {
            let mut state = State::new();
            state.make_room_for_kinds();
            state
        });
        world.store().unwrap_or_else(|_| Store {
            world,
            state: &EMPTY,
        })
    }
}
