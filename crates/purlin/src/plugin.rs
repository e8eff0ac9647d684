//! A model in a `bevy_app` App, or in a host's own World and schedule.

use bevy_app::{App, Plugin, PluginGroup, PluginGroupBuilder, PostUpdate};
use bevy_ecs::message::MessageRegistry;
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{InternedScheduleLabel, ScheduleLabel};
use purlin_core::internal::Watch;
use purlin_core::{ChangeSet, Error, Finding, ModelWorld, Result, Transaction};
use purlin_script::Script;

/// All that a host needs to hold a model and keep up with it.
///
/// | plugin | what it adds | set |
/// |---|---|---|
/// | [`ModelPlugin`] | the model, and a [`ModelChanged`] for every commit, undo and redo, however it was made | [`Publish`](PurlinSystems::Publish) |
/// | [`EditPlugin`] | the [`EditQueue`], and an [`EditRefused`] or [`EditApplied`] for each of its entries | [`Edit`](PurlinSystems::Edit) |
/// | [`GuardPlugin`] | a [`ModelTampered`] when an element is changed outside a transaction | [`Guard`](PurlinSystems::Guard) |
///
/// ```
/// use purlin::bevy_app::{App, Update};
///
/// let mut app = App::new();
/// app.add_plugins(purlin::PurlinPlugins::new(Update));
/// app.update();
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PurlinPlugins(InternedScheduleLabel);

/// Runs in `PostUpdate`.
impl Default for PurlinPlugins {
    fn default() -> Self {
        Self::new(PostUpdate)
    }
}

impl PurlinPlugins {
    /// Runs in a schedule of your choice.
    pub fn new(schedule: impl ScheduleLabel) -> Self {
        Self(schedule.intern())
    }

    /// Does for a World without an App what the plugins do. Run the schedule once a frame, and
    /// either drain the messages or run `bevy_ecs`'s `message_update_system`.
    pub fn install(world: &mut World, schedule: &mut Schedule) {
        ModelPlugin::install(world, schedule);
        EditPlugin::install(world, schedule);
        GuardPlugin::install(world, schedule);
    }
}

impl PluginGroup for PurlinPlugins {
    fn build(self) -> PluginGroupBuilder {
        PluginGroupBuilder::start::<Self>()
            .add(ModelPlugin(self.0))
            .add(EditPlugin(self.0))
            .add(GuardPlugin(self.0))
    }
}

/// The sets of Purlin's systems, in the order in which they run. Queue edits before the first, and
/// read messages after the last.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PurlinSystems {
    /// Checks the rules if anything was changed outside a transaction.
    Guard,
    /// Applies the queued edits, each as a transaction that is checked at its commit.
    Edit,
    /// Publishes the change sets.
    Publish,
}

/// Tells which entry of the [`EditQueue`] a message is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(u64);

/// The model has changed. [`ChangeSet::affected`] lists what to draw again.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ModelChanged {
    /// What has changed.
    pub changes: ChangeSet,
}

/// An entry of the queue was carried out.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct EditApplied {
    /// The entry.
    pub ticket: Ticket,
    /// What it came to, which may be nothing but findings. Unless it is empty, it is also in a
    /// [`ModelChanged`].
    pub changes: ChangeSet,
}

/// An entry of the queue was refused, and has changed nothing.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct EditRefused {
    /// The entry.
    pub ticket: Ticket,
    /// Why.
    pub error: Error,
}

/// Something was changed outside a transaction. While any of the findings is an error, the model
/// cannot be saved.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct ModelTampered {
    /// What was changed, and the rules that are now broken.
    pub findings: Vec<Finding>,
}

type Job = Box<dyn FnOnce(&mut World) -> Result<ChangeSet> + Send + Sync>;

/// Edits that wait for [`PurlinSystems::Edit`]. Each entry is one transaction, and one step to
/// undo.
#[derive(Resource, Default)]
pub struct EditQueue {
    jobs: Vec<(Ticket, Job)>,
    issued: u64,
}

impl EditQueue {
    fn enqueue(&mut self, job: Job) -> Ticket {
        self.issued += 1;
        self.jobs.push((Ticket(self.issued), job));
        Ticket(self.issued)
    }

    /// Queues an [`Edit`](crate::Edit) or a [`Script`].
    pub fn push(&mut self, edits: impl Into<Script>) -> Ticket {
        let script = edits.into();
        self.push_with(move |tx| script.apply(tx))
    }

    /// Queues your own code.
    pub fn push_with(
        &mut self,
        edits: impl FnOnce(&mut Transaction) -> Result<()> + Send + Sync + 'static,
    ) -> Ticket {
        self.enqueue(Box::new(|world| Ok(world.edit(edits)?.1)))
    }

    /// Queues an undo.
    pub fn undo(&mut self) -> Ticket {
        self.enqueue(Box::new(|world| Ok(world.undo()?.unwrap_or_default())))
    }

    /// Queues a redo.
    pub fn redo(&mut self) -> Ticket {
        self.enqueue(Box::new(|world| Ok(world.redo()?.unwrap_or_default())))
    }
}

fn add_message<M: Message>(world: &mut World) {
    if !world.contains_resource::<Messages<M>>() {
        MessageRegistry::register_message::<M>(world);
    }
}

macro_rules! plugin {
    ($(#[$doc:meta])* $name:ident, |$world:ident, $schedule:ident| $install:block) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name(InternedScheduleLabel);

        impl $name {
            fn install($world: &mut World, $schedule: &mut Schedule) $install
        }

        impl Plugin for $name {
            fn build(&self, app: &mut App) {
                app.init_schedule(self.0).world_mut().schedule_scope(self.0, Self::install);
            }
        }
    };
}

plugin! {
    /// Creates the model, unless the World has one, and publishes its changes. Part of [`PurlinPlugins`].
    ModelPlugin, |world, schedule| {
        world.init_resource::<Watch>();
        // Purlin's own types have keys that differ, so nothing here can be refused.
        let _ = world.register(crate::register);
        add_message::<ModelChanged>(world);
        schedule.configure_sets((PurlinSystems::Guard, PurlinSystems::Edit, PurlinSystems::Publish).chain());
        schedule.add_systems(publish.in_set(PurlinSystems::Publish));
    }
}

plugin! {
    /// Applies queued edits. Part of [`PurlinPlugins`].
    EditPlugin, |world, schedule| {
        world.init_resource::<EditQueue>();
        add_message::<EditApplied>(world);
        add_message::<EditRefused>(world);
        schedule.add_systems(apply_queued.in_set(PurlinSystems::Edit));
    }
}

plugin! {
    /// Reports changes made outside transactions. Part of [`PurlinPlugins`].
    GuardPlugin, |world, schedule| {
        add_message::<ModelTampered>(world);
        schedule.add_systems(guard.in_set(PurlinSystems::Guard));
    }
}

fn guard(world: &mut World) {
    let findings = Watch::inspect(world);
    if !findings.is_empty() {
        world.write_message(ModelTampered { findings });
    }
}

fn apply_queued(world: &mut World) {
    let jobs = world
        .get_resource_mut::<EditQueue>()
        .map(|mut queue| std::mem::take(&mut queue.jobs));
    for (ticket, job) in jobs.into_iter().flatten() {
        match job(world) {
            Ok(changes) => _ = world.write_message(EditApplied { ticket, changes }),
            Err(error) => _ = world.write_message(EditRefused { ticket, error }),
        }
    }
}

fn publish(mut watch: ResMut<Watch>, mut messages: MessageWriter<ModelChanged>) {
    messages.write_batch(
        watch
            .changes
            .drain(..)
            .map(|changes| ModelChanged { changes }),
    );
}
