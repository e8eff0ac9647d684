//! A model in a World of its own.

use std::path::Path;

use bevy_ecs::world::World;
use purlin_core::internal::{FindingInternals, StoreOrEmpty};
use purlin_core::{ChangeSet, Finding, ModelWorld, Result, Schema, Store, Transaction};

use crate::disk::{read_file, write_file};
use crate::{Format, Summary};

/// A model, for programs that want no ECS. It owns its World.
pub struct Model {
    world: World,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl Model {
    /// An empty model, with Z up.
    pub fn new() -> Self {
        let mut world = World::new();
        // Purlin's own types have keys that differ, which a test shows, so nothing here can be
        // refused.
        let _ = world.register(crate::register);
        Self { world }
    }

    /// Opens a file in any format, known by its content. The findings say what was guessed or left
    /// out; an error among them means that a part of the file is not in the model. More than eight
    /// of one cause are folded into one: see [`Finding::occurrences`].
    pub fn open(path: impl AsRef<Path>) -> Result<(Self, Vec<Finding>)> {
        let path = path.as_ref();
        let in_this_file = |finding: Finding| finding.in_file(path.display().to_string());
        let mut model = Self::new();
        let bytes = read_file(path)?;
        let findings = model
            .load(&bytes)
            .map_err(|error| error.map(in_this_file))?;
        Ok((model, findings.into_iter().map(in_this_file).collect()))
    }

    /// Reads bytes in any format into a model that is still empty. Use it in place of
    /// [`open`](Self::open) to [`register`](Self::register) your own components first.
    pub fn load(&mut self, bytes: &[u8]) -> Result<Vec<Finding>> {
        let ((), changes) = self.edit(|tx| Format::of(bytes)?.read(tx, bytes))?;
        // Reading a file is not a step to undo.
        self.world.clear_history()?;
        Ok(Finding::folded(changes.findings))
    }

    /// Saves in the format that the extension names. The findings say what that format cannot hold.
    /// If it fails, a file that was there stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Finding>> {
        let (bytes, findings) = Format::for_path(&path)?.write(self.store())?;
        write_file(path.as_ref(), &bytes)?;
        Ok(findings)
    }

    /// Adds your own components and rules.
    pub fn register(&mut self, register: impl FnOnce(&mut Schema)) -> Result<()> {
        self.world.register(register)
    }

    /// The model, for reading.
    pub fn store(&self) -> Store<'_> {
        // The store is empty only if the host has removed the model through `world_mut`.
        Store::of_or_empty(&self.world)
    }

    /// Runs some edits as one transaction, and gives what they return with a record of the changes.
    /// If they fail or break a rule, the model is as it was before.
    pub fn edit<T>(
        &mut self,
        edits: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<(T, ChangeSet)> {
        self.world.edit(edits)
    }

    /// Takes back the last transaction. `None` if there is none.
    pub fn undo(&mut self) -> Result<Option<ChangeSet>> {
        self.world.undo()
    }

    /// Makes the last undone transaction again. `None` if there is none.
    pub fn redo(&mut self) -> Result<Option<ChangeSet>> {
        self.world.redo()
    }

    /// Everything that is wrong or suspicious, with what needs action first. See [`Store::check`].
    pub fn check(&self) -> Vec<Finding> {
        self.store().check()
    }

    /// Solves every case and combination, and keeps the results with the model until it is solved
    /// again.
    #[cfg(feature = "analysis")]
    pub fn solve(&mut self, options: &crate::SolveOptions) -> Result<crate::Results> {
        let results = crate::solve(self.store(), options)?;
        results.attach(&mut self.world)?;
        Ok(results)
    }

    /// What the model holds.
    pub fn summary(&self) -> Result<Summary> {
        Summary::of(self.store())
    }

    /// The World, for queries, for history settings and for your own entities.
    pub fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }
}
