//! Changing a model, and taking changes back.

use std::any::TypeId;

use bevy_ecs::component::Component;
use bevy_ecs::entity::Entity;
use bevy_ecs::world::World;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::schema::{Role, TypeIndex};
use super::state::{State, difference};
use crate::follow::{Bond, Link, links_of, short_name};
use crate::internal::ErrorInternals;
use crate::{
    CarriedRow, Element, ElementId, ElementName, Finding, Follow, Handle, Result, Store, Structure,
    View, codes,
};

/// How many attempts may be open at once. It bounds the stack when elements follow one another in a
/// chain.
const DEEPEST: usize = 64;

/// A component value that is out of the World, to be swapped back in.
pub(crate) trait Held: Send + Sync {
    fn swap(&mut self, state: &mut State, world: &mut World, entity: Entity);
    fn differs(&self, world: &World, entity: Entity) -> bool;
}

impl<T: Follow> Held for Option<T> {
    fn swap(&mut self, state: &mut State, world: &mut World, entity: Entity) {
        state.swap(world, entity, self);
    }

    fn differs(&self, world: &World, entity: Entity) -> bool {
        self.as_ref() != world.get(entity)
    }
}

/// One entry of the journal.
pub(crate) enum Op {
    Spawned(Entity),
    Retired(Entity),
    Swapped(Entity, TypeIndex, Box<dyn Held>),
    Replaced(Entity, SmallVec<[Entity; 2]>),
    Nothing,
}

/// An element that the rules must look at.
#[derive(Clone, Copy)]
pub(crate) struct Touch {
    pub(crate) entity: Entity,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    Itself,
    /// Its kind component changed, so the rules must also look at all that depends on it.
    Reshaped,
    /// Its parent let go of it. Unless another adopts it, it dies.
    Disowned,
    /// It stands for this element now. If that was reshaped, so is this.
    Heir(Entity),
}

#[derive(Clone, Copy)]
pub(crate) struct Savepoint {
    journal: usize,
    touched: usize,
    checked: usize,
    findings: usize,
    pub(crate) counter: u64,
    pub(crate) next_id: u64,
}

/// Edits that take effect together or not at all. See
/// [`ModelWorld::edit`](crate::ModelWorld::edit).
///
/// A method that returns an error has changed nothing, so the transaction can go on. Between calls
/// the model may break rules: they are checked at commit.
pub struct Transaction<'w> {
    pub(crate) world: &'w mut World,
    pub(crate) state: &'w mut State,
    pub(crate) journal: Vec<Op>,
    pub(crate) touched: Vec<Touch>,
    /// How many of `touched` have passed the rules.
    pub(crate) checked: usize,
    pub(crate) findings: Vec<Finding>,
    /// Where the transaction began.
    pub(crate) start: Savepoint,
    /// The attempts that are open, innermost last.
    attempts: SmallVec<[Savepoint; 4]>,
    /// For components with many links, where in the journal their last two old values are.
    large: HashMap<(Entity, TypeIndex), [usize; 2]>,
}

impl<'w> Transaction<'w> {
    pub(crate) fn begin(world: &'w mut World, state: &'w mut State) -> Self {
        let (counter, next_id) = (state.counter, state.next_id);
        Self {
            world,
            state,
            journal: Vec::with_capacity(16),
            touched: Vec::with_capacity(16),
            checked: 0,
            findings: Vec::new(),
            start: Savepoint {
                journal: 0,
                touched: 0,
                checked: 0,
                findings: 0,
                counter,
                next_id,
            },
            attempts: SmallVec::new(),
            large: HashMap::default(),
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
    pub fn add<T: Element>(&mut self, mut value: T) -> Result<Handle<T>> {
        let kind = self.state.schema.index_of::<T>()?;
        if TypeId::of::<T>() == TypeId::of::<Structure>()
            || self.state.schema.types[kind].role == Role::Aspect
        {
            return Err(Finding::error(
                codes::WRONG_KIND,
                format!("a {} cannot be added as an element", T::KIND),
            )
            .into());
        }
        value.validate().map_err(|error| {
            error.map(|f| Finding {
                message: format!("a new {}: {}", T::KIND, f.message),
                ..f
            })
        })?;
        let links = links_of(&mut value);
        self.admit(&links)?;
        let id = self.take_id()?;
        let entity = self.world.spawn((id, value)).id();
        self.enter(entity, id, kind, &links);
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
        let (element, store) = (element.into(), self.store());
        if store.kind(element) == CarriedRow::KIND && store.name(element).is_some() {
            return Err(store
                .error(
                    element,
                    codes::WRONG_KIND,
                    "is only carried along, and keeps the name in its cells",
                )
                .into());
        }
        self.set(element, ElementName(name.into()))
    }

    /// Gives an element a registered component, or replaces the one that it has.
    pub fn set<T: Follow>(&mut self, element: impl Into<Entity>, value: T) -> Result<()> {
        self.write(element.into(), Some(value), false)
    }

    /// Changes a component that an element has.
    pub fn update<T: Follow>(
        &mut self,
        element: Handle<T>,
        change: impl FnOnce(&mut T),
    ) -> Result<()> {
        let mut value = self.get(element)?.value().clone();
        change(&mut value);
        self.set(element, value)
    }

    /// Takes a registered component off an element, if it has one.
    pub fn unset<T: Follow>(&mut self, element: impl Into<Entity>) -> Result<()> {
        self.write::<T>(element.into(), None, false)
    }

    /// Adds a finding to the change set. It does not refuse the transaction, whatever its severity.
    pub fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// Runs some edits, and takes them back if they end in an error.
    pub fn attempt<T>(&mut self, edits: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.attempts.len() >= DEEPEST {
            return Err(Finding::error(
                codes::TOO_LARGE,
                format!("edits lead to one another more than {DEEPEST} deep"),
            )
            .into());
        }
        let (journal, touched, findings) =
            (self.journal.len(), self.touched.len(), self.findings.len());
        let (checked, counter, next_id) = (self.checked, self.state.counter, self.state.next_id);
        let savepoint = Savepoint {
            journal,
            touched,
            checked,
            findings,
            counter,
            next_id,
        };
        self.attempts.push(savepoint);
        let result = edits(self);
        self.attempts.pop();
        if result.is_err() {
            self.roll_back(savepoint);
        }
        result
    }

    /// `exact` promises that the new value describes the same thing as the old, so that no rule
    /// need look at it.
    pub(crate) fn write<T: Follow>(
        &mut self,
        entity: Entity,
        mut value: Option<T>,
        exact: bool,
    ) -> Result<()> {
        let (ty, store) = (self.state.schema.index_of::<T>()?, self.store());
        let id = store.get::<ElementId>(Handle::new(entity))?.id;
        let is_kind = self.state.schema.types[ty].role != Role::Aspect;
        if is_kind
            && (value.is_none()
                || self
                    .state
                    .record(entity)
                    .is_none_or(|record| record.kind != ty))
        {
            let what = format!(
                "cannot change its kind by gaining or losing a {}",
                short_name::<T>()
            );
            return Err(store.error(entity, codes::WRONG_KIND, what).into());
        }
        if !value.differs(self.world, entity) {
            return Ok(());
        }
        value
            .iter()
            .try_for_each(T::validate)
            .map_err(|error| error.concerning(store, entity))?;
        let [old, new] = self.state.swap(self.world, entity, &mut value);
        let [gone, come] = difference(&old, &new);
        if let Err(error) = self.admit(come) {
            self.state.swap(self.world, entity, &mut value);
            return Err(error.map(|finding| finding.about(self.store(), entity)));
        }
        self.touch_children(gone, Cause::Disowned);
        self.touch_children(come, Cause::Itself);
        if !exact {
            self.touched.push(Touch {
                entity,
                cause: if is_kind {
                    Cause::Reshaped
                } else {
                    Cause::Itself
                },
            });
        }
        // An element that is newer than the innermost attempt goes whole when that is taken back.
        if id.0 < self.attempts.last().unwrap_or(&self.start).counter {
            self.journal.push(Op::Swapped(entity, ty, Box::new(value)));
            if old.len() > 16 {
                self.drop_spare_value(entity, ty);
            }
        }
        Ok(())
    }

    /// Keeps the journal from holding a copy of a long Path for every Edge that is split in it. An
    /// old value is spare if every rollback that reaches it also reaches an older one.
    fn drop_spare_value(&mut self, entity: Entity, ty: TypeIndex) {
        let newest = self.journal.len() - 1;
        let [older, newer] = self.large.entry((entity, ty)).or_insert([newest; 2]);
        if *older < *newer
            && !self
                .attempts
                .iter()
                .any(|open| (*older + 1..=*newer).contains(&open.journal))
        {
            self.journal[*newer] = Op::Nothing;
        } else {
            *older = *newer;
        }
        *newer = newest;
    }

    /// Refuses links to what is not there, or is not of the kind that the handle says.
    fn admit(&self, links: &[Link]) -> Result<()> {
        links.iter().try_for_each(|link| self.store().verify(link))
    }

    pub(crate) fn take_id(&mut self) -> Result<ElementId> {
        if self.state.counter >= ElementId::LIMIT {
            return Err(Finding::error(codes::TOO_LARGE, "the model has used up its ids").into());
        }
        self.state.counter += 1;
        self.state.next_id = self.state.counter;
        Ok(ElementId(self.state.counter - 1))
    }

    pub(crate) fn enter(&mut self, entity: Entity, id: ElementId, kind: TypeIndex, links: &[Link]) {
        self.state.enter(entity, id, kind, links);
        self.journal.push(Op::Spawned(entity));
        self.touched.push(Touch {
            entity,
            cause: Cause::Itself,
        });
        self.touch_children(links, Cause::Itself);
    }

    fn touch_children(&mut self, links: &[Link], cause: Cause) {
        let children = links.iter().filter(|link| link.bond == Bond::Owns);
        self.touched.extend(children.map(|link| Touch {
            entity: link.target,
            cause,
        }));
    }

    fn roll_back(&mut self, to: Savepoint) {
        for op in self.journal.drain(to.journal..).rev() {
            match op {
                Op::Spawned(entity) => {
                    self.state.set_alive(self.world, entity, false);
                    self.state.forget(self.world, entity);
                }
                Op::Retired(entity) => self.state.set_alive(self.world, entity, true),
                Op::Swapped(entity, _, mut held) => held.swap(self.state, self.world, entity),
                Op::Replaced(..) | Op::Nothing => {}
            }
        }
        self.touched.truncate(to.touched);
        self.findings.truncate(to.findings);
        self.large.clear();
        (self.checked, self.state.counter, self.state.next_id) =
            (to.checked, to.counter, to.next_id);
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
    /// The same, unless one of the last few findings says the very same.
    fn report_once(&mut self, finding: Finding);

    /// The present moment, for the two methods that follow.
    fn mark(&self) -> Mark;

    /// The elements that have been added or changed since a mark.
    fn touched_since(&self, mark: Mark) -> impl Iterator<Item = Entity>;

    /// The findings that have been reported since a mark.
    fn findings_since(&mut self, mark: Mark) -> &mut [Finding];
}

impl<'w> TransactionInternals for Transaction<'w> {
    fn report_once(&mut self, finding: Finding) {
        if self
            .findings
            .iter()
            .rev()
            .take(8)
            .all(|earlier| earlier.message != finding.message)
        {
            self.report(finding);
        }
    }

    fn mark(&self) -> Mark {
        Mark {
            touched: self.touched.len(),
            findings: self.findings.len(),
        }
    }

    fn touched_since(&self, mark: Mark) -> impl Iterator<Item = Entity> {
        self.touched
            .iter()
            .skip(mark.touched)
            .filter(|touch| !matches!(touch.cause, Cause::Heir(_)))
            .map(|touch| touch.entity)
    }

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
