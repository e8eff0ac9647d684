//! From drafts to elements.

use std::any::Any;

use bevy_ecs::entity::Entity;
use foldhash::{HashMap, HashSet};

use super::Draft;
use super::reference::Reference;
use super::resolve::resolve;
use crate::internal::ErrorInternals;
use crate::links::Link;
use crate::store::records::index_of;
use crate::store::schema::TypeIndex;
use crate::{
    ElementId, ElementName, Error, Finding, Follow, Links, Result, Store, Structure, Transaction,
    codes,
};

/// A component that has been read, of any type.
pub(super) trait Part: Any {
    /// Passes every handle in the component to `links`.
    fn links(&mut self, links: &mut Links);

    /// Gives the component to an element.
    fn put(self: Box<Self>, tx: &mut Transaction, entity: Entity) -> Result<()>;
}

impl<T: Follow> Part for T {
    fn links(&mut self, links: &mut Links) {
        Follow::links(self, links);
    }

    fn put(self: Box<Self>, tx: &mut Transaction, entity: Entity) -> Result<()> {
        tx.set(entity, *self)
    }
}

impl Transaction<'_> {
    /// Gives each draft its entity, id and name, so that references can be resolved in any order.
    /// The entities come in the order of the drafts. `next_id` is the one that the file has saved.
    fn enter_all(&mut self, drafts: &mut [Draft], next_id: u64) -> Result<Vec<Entity>> {
        let root_kind = self.state.schema.index_of::<Structure>()?;
        // Both of the model's counters move past the file's ids, so a draft without an id gets a
        // free one. Every id must be below `ElementId::LIMIT`, which is 2⁵³.
        let first_free_id = next_id
            .max(highest_id(drafts).saturating_add(1))
            .min(ElementId::LIMIT);
        self.state.counter = first_free_id;
        self.state.next_id = first_free_id;

        let mut entities = Vec::with_capacity(drafts.len());
        let mut taken_ids = HashSet::default();
        for draft in drafts {
            let entered = self.enter_draft(draft, root_kind, &mut taken_ids);
            entities.push(entered.map_err(|error| match draft.line {
                Some(line) => error.map(|finding| finding.on_line(line)),
                None => error,
            })?);
        }
        Ok(entities)
    }

    /// Gives one draft of a file its entity, id and name. A draft of `root_kind` stands for the
    /// Structure that the model has already. Refused if its id is taken or is not allowed.
    fn enter_draft(
        &mut self,
        draft: &mut Draft,
        root_kind: TypeIndex,
        taken_ids: &mut HashSet<ElementId>,
    ) -> Result<Entity> {
        let is_root = draft.kind == root_kind;
        let id = match draft.id {
            Some(id) => id,
            None if is_root => ElementId::ROOT,
            None => self.take_id()?,
        };
        let ElementId(number) = id;
        let bad_id =
            |fault: &str| Finding::error(codes::BAD_ID, format!("the id {number} {fault}"));
        if !taken_ids.insert(id) {
            return Err(bad_id("is used twice").into());
        }
        if number >= ElementId::LIMIT {
            return Err(bad_id("is too large").into());
        }
        if (id == ElementId::ROOT) != is_root {
            return Err(bad_id("does not fit: the Structure, and only that, has id 0").into());
        }
        let entity = if is_root {
            self.state.root
        } else {
            self.spawn_bare(id, draft.kind)
        };
        self.move_name(draft, entity)?;
        Ok(entity)
    }

    /// Adds an element that has an id and counts as of a kind, but has no component of it yet.
    fn spawn_bare(&mut self, id: ElementId, kind: TypeIndex) -> Entity {
        let entity = self.world.spawn(id).id();
        self.enter(entity, id, kind, &[]);
        entity
    }

    /// Takes the name out of a draft, if it has one, and gives it to an element.
    fn move_name(&mut self, draft: &mut Draft, entity: Entity) -> Result<()> {
        match draft.take::<ElementName>() {
            Some(name) => self.set(entity, *name),
            None => Ok(()),
        }
    }

    /// Resolves the references of a draft, and gives its components to an element.
    fn fill(&mut self, mut draft: Draft, entity: Entity) -> Result<()> {
        resolve_handles(self.store(), &mut draft, entity)?;
        for part in draft.parts {
            part.value.put(self, entity)?;
        }
        Ok(())
    }

    /// Fills each entity from the draft at the same place. It goes on after an error, so that the
    /// refusal holds the faults of all the drafts.
    fn fill_all(&mut self, drafts: Vec<Draft>, entities: Vec<Entity>) -> Result<()> {
        let mut findings = Vec::new();
        for (draft, entity) in drafts.into_iter().zip(entities) {
            if let Err(error) = self.fill(draft, entity) {
                findings.extend(error.into_findings());
            }
        }
        // Only now are all links in place, which lead from a nameless element to its named owner.
        let store = self.store();
        let with_named_whole = |finding: Finding| {
            let subject = finding.entities.first();
            match subject.and_then(|entity| store.named_whole(*entity)) {
                Some(whole) => finding.about(store, whole),
                None => finding,
            }
        };
        Error::if_any(findings.into_iter().map(with_named_whole).collect())
    }
}

/// The highest id that the drafts have or refer to, or 0 if there is none.
///
/// An id that is referred to but given to no element must stay free, or the reference would find an
/// unrelated new element. A reference to an id in the upper half of the range is passed over, so
/// that it cannot use up the ids.
fn highest_id(drafts: &[Draft]) -> u64 {
    let given = drafts.iter().filter_map(|draft| draft.id);
    let referred_to = drafts
        .iter()
        .flat_map(|draft| &draft.references)
        .filter_map(Reference::id)
        .filter(|&ElementId(id)| id < ElementId::LIMIT / 2);
    given.chain(referred_to).max().map_or(0, |ElementId(id)| id)
}

/// Points each handle in the draft of `entity` at the element that its reference stands for.
/// Refused with a finding for each reference that does not stand for exactly one element of the
/// right kind.
fn resolve_handles(store: Store<'_>, draft: &mut Draft, entity: Entity) -> Result<()> {
    let mut findings = Vec::new();
    let mut link_count = 0;
    let mut resolve_link = |link: &mut Link| {
        link_count += 1;
        // A handle that was read from the text is a made-up entity, whose index is the place of its
        // reference in the draft. Any other handle is one link too many for the count below.
        let Some(reference) = draft.references.get(index_of(link.target)) else {
            return;
        };
        match resolve(store, entity, reference, link.expects) {
            Ok(target) => link.target = target,
            Err(error) => findings.extend(error.into_findings()),
        }
    };
    for part in &mut draft.parts {
        part.value.links(&mut Links::visited_by(&mut resolve_link));
    }
    if link_count != draft.references.len() {
        let fault = "holds a handle that Follow::links does not list";
        return Err(store.error(entity, codes::BAD_SCHEMA, fault).into());
    }
    Error::if_any(findings)
}

/// Gives a finding a line: that of the first of its elements that is in `lines`. A finding that has
/// a source already, or no such element, stays as it is.
fn with_line(finding: Finding, lines: &HashMap<Entity, usize>) -> Finding {
    match finding.entities.iter().find_map(|entity| lines.get(entity)) {
        Some(line) if finding.source.is_none() => finding.on_line(*line),
        _ => finding,
    }
}

/// Adds elements that have been read as `serde` data.
pub trait AddDrafts {
    /// Fills a model that has never held an element, and checks every rule. Each finding names the
    /// line of its draft.
    fn load(&mut self, drafts: Vec<Draft>, next_id: u64) -> Result<()>;

    /// Adds one element, whose references are to what the model already holds.
    fn add_draft(&mut self, draft: Draft) -> Result<Entity>;

    /// Gives an element the components of a draft of its kind, and takes away the saved aspects
    /// named in `without`.
    fn apply_draft(&mut self, entity: Entity, draft: Draft, without: &[&str]) -> Result<()>;
}

impl AddDrafts for Transaction<'_> {
    /// Fills a model that has never held an element, and checks every rule. The drafts may refer to
    /// one another in any order, and each finding names the line of its draft. New ids start at
    /// `next_id`, or after the highest in the drafts.
    fn load(&mut self, mut drafts: Vec<Draft>, next_id: u64) -> Result<()> {
        // The counter holds the next id. It starts at 1, since the Structure has id 0.
        let has_given_ids = self.state.counter > 1;
        if has_given_ids {
            let message = "a model can be loaded only into a fresh World";
            return Err(Finding::error(codes::NOT_EMPTY, message).into());
        }
        let mut lines = HashMap::default();
        let earlier_touches = self.touch_count();
        let loaded = self.attempt(|tx| {
            let entities = tx.enter_all(&mut drafts, next_id)?;
            for (entity, draft) in entities.iter().zip(&drafts) {
                if let Some(line) = draft.line {
                    lines.insert(*entity, line);
                }
            }
            tx.fill_all(drafts, entities)?;
            tx.check()
        });
        loaded.map_err(|error| error.map(|finding| with_line(finding, &lines)))?;
        // Opening a saved model is no edit of its elements, so the commit has no remark on them.
        self.forget_touches_after(earlier_touches);
        Ok(())
    }

    /// Adds one element with the next id. Its references are to what the model already holds.
    fn add_draft(&mut self, mut draft: Draft) -> Result<Entity> {
        if draft.id.is_some() || draft.kind == self.state.schema.index_of::<Structure>()? {
            let message = "a new element cannot choose its id, or be a second Structure";
            return Err(Finding::error(codes::BAD_ID, message).into());
        }
        self.attempt(|tx| {
            let id = tx.take_id()?;
            let entity = tx.spawn_bare(id, draft.kind);
            tx.move_name(&mut draft, entity)?;
            tx.fill(draft, entity)?;
            Ok(entity)
        })
    }

    /// Takes Purlin's own aspects with the keys in `without` off an element, and then gives it the
    /// components of a draft of its kind. A key that names no such aspect is passed over.
    fn apply_draft(&mut self, entity: Entity, draft: Draft, without: &[&str]) -> Result<()> {
        self.attempt(|tx| {
            for key in without {
                if let Some(aspect) = tx.state.schema.aspect_saved_as(key) {
                    (tx.hooks(aspect).unset)(tx, entity)?;
                }
            }
            tx.fill(draft, entity)
        })
    }
}
