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
/// - [`ModelPlugin`] adds the model, and sends a [`ModelChanged`] for every commit, undo and redo,
///   however it was made. It runs in [`PurlinSystems::Publish`].
/// - [`EditPlugin`] adds the [`EditQueue`], and sends an [`EditRefused`] or an [`EditApplied`] for
///   each of its entries. It runs in [`PurlinSystems::Edit`].
/// - [`GuardPlugin`] sends a [`ModelTampered`] when an element is changed outside a transaction. It
///   runs in [`PurlinSystems::Guard`].
///
/// ```
/// use purlin::PurlinPlugins;
/// use purlin::bevy_app::{App, Update};
///
/// let mut app = App::new();
/// app.add_plugins(PurlinPlugins::new(Update));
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
        let Self(schedule) = self;
        PluginGroupBuilder::start::<Self>()
            .add(ModelPlugin(schedule))
            .add(EditPlugin(schedule))
            .add(GuardPlugin(schedule))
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

/// What an entry of the queue does to the World.
type Job = Box<dyn FnOnce(&mut World) -> Result<ChangeSet> + Send + Sync>;

/// Edits that wait for [`PurlinSystems::Edit`]. Each entry is one transaction, and one step to
/// undo.
#[derive(Resource, Default)]
pub struct EditQueue {
    /// The entries that wait, the oldest first.
    jobs: Vec<(Ticket, Job)>,
    /// How many tickets there have ever been, which is the number of the last.
    tickets_issued: u64,
}

impl EditQueue {
    /// Puts a job at the end of the queue, under a new ticket.
    fn enqueue(&mut self, job: Job) -> Ticket {
        self.tickets_issued += 1;
        let ticket = Ticket(self.tickets_issued);
        self.jobs.push((ticket, job));
        ticket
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
        self.enqueue(Box::new(|world| {
            let ((), changes) = world.edit(edits)?;
            Ok(changes)
        }))
    }

    /// Queues an undo. If there is nothing to undo, it is applied with no changes.
    pub fn undo(&mut self) -> Ticket {
        self.enqueue(Box::new(|world| Ok(world.undo()?.unwrap_or_default())))
    }

    /// Queues a redo. If there is nothing to redo, it is applied with no changes.
    pub fn redo(&mut self) -> Ticket {
        self.enqueue(Box::new(|world| Ok(world.redo()?.unwrap_or_default())))
    }
}

/// Creates the model, unless the World has one, and publishes its changes. Part of
/// [`PurlinPlugins`].
#[derive(Debug)]
pub struct ModelPlugin(InternedScheduleLabel);

impl ModelPlugin {
    /// Adds the model and the system that publishes, and puts the three sets in order.
    fn install(world: &mut World, schedule: &mut Schedule) {
        // While a World has a `Watch`, its model notes there each change set, and each element that
        // is changed outside a transaction.
        world.init_resource::<Watch>();
        // Purlin's own types have keys that differ, so nothing here can be refused.
        let _ = world.register(crate::register);
        add_message::<ModelChanged>(world);
        let sets = (
            PurlinSystems::Guard,
            PurlinSystems::Edit,
            PurlinSystems::Publish,
        );
        schedule.configure_sets(sets.chain());
        schedule.add_systems(publish.in_set(PurlinSystems::Publish));
    }
}

impl Plugin for ModelPlugin {
    fn build(&self, app: &mut App) {
        let Self(schedule) = *self;
        install_in(app, schedule, Self::install);
    }
}

/// Applies queued edits. Part of [`PurlinPlugins`].
#[derive(Debug)]
pub struct EditPlugin(InternedScheduleLabel);

impl EditPlugin {
    /// Adds the queue, its two messages, and the system that empties it.
    fn install(world: &mut World, schedule: &mut Schedule) {
        world.init_resource::<EditQueue>();
        add_message::<EditApplied>(world);
        add_message::<EditRefused>(world);
        schedule.add_systems(apply_queued.in_set(PurlinSystems::Edit));
    }
}

impl Plugin for EditPlugin {
    fn build(&self, app: &mut App) {
        let Self(schedule) = *self;
        install_in(app, schedule, Self::install);
    }
}

/// Reports changes made outside transactions. Part of [`PurlinPlugins`].
#[derive(Debug)]
pub struct GuardPlugin(InternedScheduleLabel);

impl GuardPlugin {
    /// Adds the system that looks for such changes, and its message.
    fn install(world: &mut World, schedule: &mut Schedule) {
        add_message::<ModelTampered>(world);
        schedule.add_systems(guard.in_set(PurlinSystems::Guard));
    }
}

impl Plugin for GuardPlugin {
    fn build(&self, app: &mut App) {
        let Self(schedule) = *self;
        install_in(app, schedule, Self::install);
    }
}

/// Calls `install` with an App's World and one of its schedules, which is made if it is missing.
fn install_in(
    app: &mut App,
    schedule: InternedScheduleLabel,
    install: fn(&mut World, &mut Schedule),
) {
    app.init_schedule(schedule);
    app.world_mut().schedule_scope(schedule, install);
}

/// Lets a World carry messages of one type, unless it does already.
fn add_message<M: Message>(world: &mut World) {
    if !world.contains_resource::<Messages<M>>() {
        MessageRegistry::register_message::<M>(world);
    }
}

/// The system that sends a [`ModelTampered`] if anything was changed outside a transaction.
fn guard(world: &mut World) {
    let findings = Watch::inspect(world);
    if !findings.is_empty() {
        world.write_message(ModelTampered { findings });
    }
}

/// The system that runs the entries of the queue in order, and sends a message for each. One that
/// is refused does not stop those after it.
fn apply_queued(world: &mut World) {
    // The plugin adds the queue, so it is missing only if the host has removed it.
    let Some(mut queue) = world.get_resource_mut::<EditQueue>() else {
        return;
    };
    let jobs = std::mem::take(&mut queue.jobs);
    for (ticket, job) in jobs {
        match job(world) {
            Ok(changes) => {
                world.write_message(EditApplied { ticket, changes });
            }
            Err(error) => {
                world.write_message(EditRefused { ticket, error });
            }
        }
    }
}

/// The system that sends a [`ModelChanged`] for each commit, undo and redo since it last ran. The
/// [`Watch`] has gathered their change sets, the oldest first.
fn publish(mut watch: ResMut<Watch>, mut messages: MessageWriter<ModelChanged>) {
    let change_sets = watch.changes.drain(..);
    messages.write_batch(change_sets.map(|changes| ModelChanged { changes }));
}
