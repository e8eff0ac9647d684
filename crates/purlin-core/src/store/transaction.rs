//! Changing a model, and taking changes back.
//!
//! `State::counter` is the id for the next element. `State::next_id` is the one that is saved, and
//! is lower only after an undo. Of the causes of a touch, `Itself` has the rules look at the
//! element alone, `Reshaped` also at all that depends on it, and `Disowned` deletes it at the next
//! check unless it has an owner. `Heir` notes that it stands for a split or merged element.

use std::any::TypeId;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::hooks::Hooks;
use super::journal::{Cause, Entry, Held, Recheck, Savepoint, Swap, Touch};
use super::placing::Placings;
use super::schema::{TypeIndex, TypeList};
use super::state::{LinkChange, State};
use crate::follow::{links_of, short_name};
use crate::internal::ErrorInternals;
use crate::links::{Bond, Link};
use crate::{
    AnyHandle, CarriedRow, Edge, Element, ElementId, ElementName, Finding, Follow, Handle, Result,
    Store, Structure, Vertex, View, codes,
};

/// How many attempts may be open at once. It bounds the stack when elements follow one another in a
/// chain.
const MAX_DEPTH: usize = 64;
/// A component with more links than this is large enough that the journal should not keep spare
/// copies of it.
const MANY_LINKS: usize = 16;
/// How many of the latest findings are searched for one that says the same as a new one.
const RECENT_FINDINGS: usize = 8;

/// Where in the journal the last two old values of one component are. They are the same place while
/// there is only one.
struct LastSwaps {
    older: usize,
    newer: usize,
}

/// Edits that take effect together or not at all. See
/// [`ModelWorld::edit`](crate::ModelWorld::edit).
///
/// A method that returns an error has changed nothing, so the transaction can go on. Between calls
/// the model may break rules: they are checked at commit.
pub struct Transaction<'w> {
    pub(crate) world: &'w mut World,
    pub(crate) state: &'w mut State,
    /// Every change so far, oldest first.
    pub(super) journal: Vec<Entry>,
    /// What the rules must look at, oldest first.
    pub(super) touched: Vec<Touch>,
    /// How many of `touched` have passed the rules.
    pub(super) checked: usize,
    /// What has been reported for the change set.
    pub(super) findings: Vec<Finding>,
    /// Where the transaction began.
    pub(super) start: Savepoint,
    /// The old values of the Vertices and Edges that have been set, and that nothing has followed
    /// yet.
    pub(super) unsettled: Placings,
    /// The attempts that are open, innermost last.
    attempts: SmallVec<[Savepoint; 4]>,
    /// The last swaps of each component that has had more than [`MANY_LINKS`] links, by its element
    /// and its type.
    last_large_swaps: HashMap<(Entity, TypeIndex), LastSwaps>,
}

impl<'w> Transaction<'w> {
    /// Starts a transaction. If it is dropped without a commit, all that it did is taken back.
    pub(super) fn begin(world: &'w mut World, state: &'w mut State) -> Self {
        let start = Savepoint {
            journal: 0,
            touched: 0,
            checked: 0,
            findings: 0,
            counter: state.counter,
            next_id: state.next_id,
        };
        Self {
            world,
            state,
            journal: Vec::with_capacity(16),
            touched: Vec::with_capacity(16),
            checked: 0,
            findings: Vec::new(),
            start,
            unsettled: Placings::default(),
            attempts: SmallVec::new(),
            last_large_swaps: HashMap::default(),
        }
    }

    /// The model as it stands now.
    pub fn store(&self) -> Store<'_> {
        Store {
            world: self.world,
            state: self.state,
        }
    }

    /// Short for [`Store::get`].
    pub fn get<T: Component>(&self, handle: Handle<T>) -> Result<View<'_, T>> {
        self.store().get(handle)
    }

    /// Short for [`Store::find`], giving a handle.
    pub fn find<T: Component>(&self, name: &str) -> Result<Handle<T>> {
        Ok(self.store().find::<T>(name)?.handle())
    }

    /// Adds an element.
    pub fn add<T: Element>(&mut self, value: T) -> Result<Handle<T>> {
        self.add_as(T::KIND, value)
    }

    /// Adds an element whose kind component is `value`. Messages call its kind `name`.
    pub(super) fn add_as<T: Follow>(&mut self, name: &str, mut value: T) -> Result<Handle<T>> {
        self.settle()?;
        let kind = self.state.schema.index_of::<T>()?;
        let is_structure = TypeId::of::<T>() == TypeId::of::<Structure>();
        if is_structure || self.state.schema.types[kind].is_aspect() {
            let message = format!("a {name} cannot be added as an element");
            return Err(Finding::error(codes::WRONG_KIND, message).into());
        }
        if let Err(error) = value.validate() {
            return Err(error.map(|finding| Finding {
                message: format!("a new {name}: {}", finding.message),
                ..finding
            }));
        }
        let links = links_of(&mut value);
        self.verify_links(&links)?;
        let entity = self.with_reaction::<T>(None, |tx| {
            let id = tx.take_id()?;
            let entity = tx.world.spawn((id, value)).id();
            tx.enter(entity, id, kind, &links);
            Ok(entity)
        })?;
        Ok(Handle::new(entity))
    }

    /// Adds an element with a name.
    pub fn add_named<T: Element>(&mut self, name: &str, value: T) -> Result<Handle<T>> {
        self.attempt(|tx| {
            let handle = tx
                .add(value)
                .map_err(|error| error.map(|finding| finding.about_name(name)))?;
            tx.rename(handle, name)?;
            Ok(handle)
        })
    }

    /// Gives an element a name.
    pub fn rename(&mut self, element: impl Into<Entity>, name: &str) -> Result<()> {
        let element = element.into();
        let store = self.store();
        if store.kind(element) == CarriedRow::KIND && store.name(element).is_some() {
            let fault = "is only carried along, and keeps the name in its cells";
            return Err(store.error(element, codes::WRONG_KIND, fault).into());
        }
        self.set(element, ElementName(name.into()))
    }

    /// Gives an element a registered component, or replaces the one that it has.
    ///
    /// To set the point of a Vertex or the shape of an Edge is a stretch. All that are set in a row
    /// count as one, which joints and loads follow before the next change of anything else.
    pub fn set<T: Follow>(&mut self, element: impl Into<Entity>, value: T) -> Result<()> {
        self.set_or_place(element.into(), value)
    }

    /// Changes a component that an element has.
    pub fn update<T: Follow>(
        &mut self,
        element: Handle<T>,
        change: impl FnOnce(&mut T),
    ) -> Result<()> {
        if ![TypeId::of::<Vertex>(), TypeId::of::<Edge>()].contains(&TypeId::of::<T>()) {
            self.settle()?;
        }
        let mut value = self.get(element)?.value().clone();
        change(&mut value);
        self.set(element, value)
    }

    /// Takes a registered component off an element, if it has one.
    pub fn unset<T: Follow>(&mut self, element: impl Into<Entity>) -> Result<()> {
        self.set_or_unset::<T>(element.into(), None)
    }

    /// Adds a finding to the change set. It does not refuse the transaction, whatever its severity.
    pub fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// Runs some edits, and takes them back if they end in an error.
    pub fn attempt<T>(&mut self, edits: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.attempts.len() >= MAX_DEPTH {
            let message = format!("edits lead to one another more than {MAX_DEPTH} deep");
            return Err(Finding::error(codes::TOO_LARGE, message).into());
        }
        self.settle()?;
        let savepoint = self.savepoint();
        self.attempts.push(savepoint);
        let result = edits(self).and_then(|made| self.settle().map(|()| made));
        self.attempts.pop();
        if result.is_err() {
            self.roll_back(savepoint);
        }
        result
    }

    /// Runs some edits, and always takes them back. Gives their result, and whether they reported
    /// anything.
    pub(crate) fn trial<T>(&mut self, edits: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let savepoint = self.savepoint();
        self.attempts.push(savepoint);
        let result = edits(self);
        self.attempts.pop();
        let has_reported = self.findings.len() > savepoint.findings;
        self.roll_back(savepoint);
        (result, has_reported)
    }

    /// The present moment, to roll back to.
    fn savepoint(&self) -> Savepoint {
        Savepoint {
            journal: self.journal.len(),
            touched: self.touched.len(),
            checked: self.checked,
            findings: self.findings.len(),
            counter: self.state.counter,
            next_id: self.state.next_id,
        }
    }

    /// Gives an element this component, or with `None` takes it off.
    pub(crate) fn set_or_unset<T: Follow>(
        &mut self,
        entity: Entity,
        value: Option<T>,
    ) -> Result<()> {
        self.settle()?;
        self.with_reaction::<T>(Some(entity), |tx| {
            tx.write(entity, value, Recheck::Needed)?;
            Ok(entity)
        })?;
        Ok(())
    }

    /// Gives an element this component, or with `None` takes it off, and lets nothing follow.
    pub(super) fn write_now<T: Follow>(&mut self, entity: Entity, value: Option<T>) -> Result<()> {
        self.write(entity, value, Recheck::Needed)
    }

    /// Gives an element this component, or with `None` takes it off. Every change of a component
    /// comes through here. A value that is equal to the present one changes nothing.
    pub(crate) fn write<T: Follow>(
        &mut self,
        entity: Entity,
        mut value: Option<T>,
        recheck: Recheck,
    ) -> Result<()> {
        let component = self.state.schema.index_of::<T>()?;
        let store = self.store();
        let ElementId(id) = store.get(AnyHandle::new(entity))?.id;
        let is_kind = !self.state.schema.types[component].is_aspect();
        if is_kind {
            let is_of_this_kind = self
                .state
                .record(entity)
                .is_some_and(|record| record.kind == component);
            if value.is_none() || !is_of_this_kind {
                let kind = short_name::<T>();
                let fault = format!("cannot change its kind by gaining or losing a {kind}");
                return Err(store.error(entity, codes::WRONG_KIND, fault).into());
            }
        }
        // `differs` compares the value with the entity's present `T`, with `None` for having none.
        if !value.differs(self.world, entity) {
            return Ok(());
        }
        if let Some(value) = &value {
            value
                .validate()
                .map_err(|error| error.concerning(store, entity))?;
        }

        // From here on `value` holds what the element had. Only the links that are new are
        // verified, and the swap is taken back if one is bad.
        let links = self.state.swap(self.world, entity, &mut value);
        let change = LinkChange::between(&links.old, &links.new);
        if let Err(error) = self.verify_links(change.added) {
            self.state.swap(self.world, entity, &mut value);
            return Err(error.map(|finding| finding.about(self.store(), entity)));
        }

        self.touch_children(change.dropped, Cause::Disowned);
        self.touch_children(change.added, Cause::Itself);
        if recheck == Recheck::Needed {
            let cause = if is_kind {
                Cause::Reshaped
            } else {
                Cause::Itself
            };
            self.touched.push(Touch { entity, cause });
        }

        // An element that was added within the innermost attempt is despawned if that attempt is
        // taken back, so its old values are not needed. Ids are given in rising order, so an older
        // element is one whose id is below the attempt's counter. With no attempt open, the
        // transaction counts as one.
        let innermost = self.attempts.last().unwrap_or(&self.start);
        if id < innermost.counter {
            let held = Box::new(value);
            self.journal.push(Entry::Swapped(Swap {
                entity,
                component,
                held,
            }));
            if links.old.len() > MANY_LINKS {
                self.drop_spare_value(entity, component);
            }
        }
        Ok(())
    }

    /// Keeps the journal from holding a copy of a long Path for every Edge that is split in it. The
    /// journal must end with a swap of this component.
    ///
    /// The swap before that one is spare if every rollback that reaches it also reaches an older
    /// one, which is so unless an open attempt began between those two.
    ///
    /// ```text
    ///   journal:   ... older ... newer ... newest
    ///                       ^^^^^^^^^^ if no open attempt starts here, `newer` is dropped
    /// ```
    fn drop_spare_value(&mut self, entity: Entity, component: TypeIndex) {
        let newest = self.journal.len() - 1;
        let last = self
            .last_large_swaps
            .entry((entity, component))
            .or_insert(LastSwaps {
                older: newest,
                newer: newest,
            });
        let starts_between =
            |open: &Savepoint| last.older < open.journal && open.journal <= last.newer;
        let newer_is_spare = last.older < last.newer && !self.attempts.iter().any(starts_between);
        if newer_is_spare {
            self.journal[last.newer] = Entry::Dropped;
        } else {
            last.older = last.newer;
        }
        last.newer = newest;
    }

    /// Refuses links to what is not there, or is not of the kind that the handle says.
    fn verify_links(&self, links: &[Link]) -> Result<()> {
        for link in links {
            self.store().verify(link)?;
        }
        Ok(())
    }

    /// Gives the entity back if it is an element of the model now, and otherwise refuses it.
    pub(super) fn require_element(&self, entity: Entity) -> Result<Entity> {
        Ok(self.get(AnyHandle::new(entity))?.entity)
    }

    /// The registered types that an entity has, in the schema's order.
    #[inline]
    pub(super) fn types_on(&self, entity: Entity) -> TypeList {
        self.state.schema.types_on(self.world, entity)
    }

    /// The [`Follow`] methods of a registered type.
    #[inline]
    pub(crate) fn hooks(&self, component: TypeIndex) -> &Hooks {
        &self.state.schema.types[component].hooks
    }

    /// Uses up the next id, and gives it.
    pub(crate) fn take_id(&mut self) -> Result<ElementId> {
        let id = self.state.counter;
        if id >= ElementId::LIMIT {
            return Err(Finding::error(codes::TOO_LARGE, "the model has used up its ids").into());
        }
        self.state.counter = id + 1;
        self.state.next_id = id + 1;
        Ok(ElementId(id))
    }

    /// Makes a newly spawned entity a live element with these links, and has the rules look at it
    /// and at what it owns.
    pub(crate) fn enter(&mut self, entity: Entity, id: ElementId, kind: TypeIndex, links: &[Link]) {
        self.state.enter(entity, id, kind, links);
        self.journal.push(Entry::Spawned(entity));
        self.touched.push(Touch {
            entity,
            cause: Cause::Itself,
        });
        self.touch_children(links, Cause::Itself);
    }

    /// Has the rules look at the target of each of these links whose bond is `Owns`.
    fn touch_children(&mut self, links: &[Link], cause: Cause) {
        for link in links {
            if link.bond == Bond::Owns {
                self.touched.push(Touch {
                    entity: link.target,
                    cause,
                });
            }
        }
    }

    /// Takes back every change since a savepoint, newest first, and forgets what was touched and
    /// reported since.
    fn roll_back(&mut self, to: Savepoint) {
        for entry in self.journal.drain(to.journal..).rev() {
            match entry {
                Entry::Spawned(entity) => {
                    // `forget` despawns only an element that is retired, which is to say out of the
                    // indexes.
                    self.state.retire(self.world, entity);
                    self.state.forget(self.world, entity);
                }
                Entry::Retired(entity) => self.state.revive(self.world, entity),
                Entry::Swapped(Swap {
                    entity, mut held, ..
                }) => {
                    held.swap(self.state, self.world, entity);
                }
                Entry::Replaced(_) | Entry::Dropped => {}
            }
        }
        // An attempt begins with nothing unsettled.
        self.unsettled = Placings::default();
        self.touched.truncate(to.touched);
        self.findings.truncate(to.findings);
        // The places in the journal that this map holds may be gone.
        self.last_large_swaps.clear();
        self.checked = to.checked;
        self.state.counter = to.counter;
        self.state.next_id = to.next_id;
    }
}

/// A moment in a transaction, by how much had been recorded until then.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    touched: usize,
    findings: usize,
}

/// What Purlin's other crates need of a [`Transaction`], and hosts do not.
pub trait TransactionInternals {
    /// Adds a finding to the change set, unless one of the last few has the same message.
    fn report_once(&mut self, finding: Finding);

    /// The present moment, to ask later what has been touched or reported since.
    fn mark(&self) -> Mark;

    /// The elements that have been added or changed since a mark.
    fn touched_since(&self, mark: Mark) -> impl Iterator<Item = Entity>;

    /// The findings that have been reported since a mark.
    fn findings_since(&mut self, mark: Mark) -> &mut [Finding];
}

impl TransactionInternals for Transaction<'_> {
    /// Adds a finding to the change set, unless one of the last few has the same message.
    fn report_once(&mut self, finding: Finding) {
        let mut recent = self.findings.iter().rev().take(RECENT_FINDINGS);
        if recent.all(|earlier| earlier.message != finding.message) {
            self.report(finding);
        }
    }

    /// The present moment: how many touches and findings there are so far.
    fn mark(&self) -> Mark {
        Mark {
            touched: self.touched.len(),
            findings: self.findings.len(),
        }
    }

    /// The elements that have been added or changed since a mark, so that the rules must look at
    /// them. Some may repeat, or be gone again. Merely standing for another element does not count.
    fn touched_since(&self, mark: Mark) -> impl Iterator<Item = Entity> {
        self.touched
            .iter()
            .skip(mark.touched)
            .filter(|touch| !matches!(touch.cause, Cause::Heir(_)))
            .map(|touch| touch.entity)
    }

    /// The findings that have been reported since a mark, to be changed. There are none if the
    /// transaction has been rolled back past it.
    fn findings_since(&mut self, mark: Mark) -> &mut [Finding] {
        self.findings.get_mut(mark.findings..).unwrap_or_default()
    }
}

/// Rolls back what was not committed, also when the host's code panics.
impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if !self.journal.is_empty() {
            self.roll_back(self.start);
        }
    }
}
