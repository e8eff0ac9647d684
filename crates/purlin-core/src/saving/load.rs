//! From drafts to elements.

use std::any::{Any, TypeId};

use bevy_ecs::entity::Entity;
use foldhash::{HashMap, HashSet};

use super::Draft;
use super::reference::Reference;
use crate::follow::Link;
use crate::internal::{ErrorInternals, FindingInternals, NameLookups};
use crate::{
    ElementId, ElementName, Error, Finding, Follow, Links, Result, Store, Structure, Transaction,
    codes,
};

/// A component that has been read.
pub(crate) trait Part: Any {
    fn links(&mut self, links: &mut Links);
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
    fn enter_all(&mut self, drafts: &mut [Draft], next_id: u64) -> Result<Vec<Entity>> {
        let root_kind = self.state.schema.index_of::<Structure>()?;
        // An id that is referred to and given to nothing must stay free, or the reference would
        // find a stranger.
        let referred = drafts
            .iter()
            .flat_map(|draft| &draft.references)
            .filter_map(Reference::id);
        let referred = referred.filter(|id| id.0 < ElementId::LIMIT / 2);
        let highest = drafts
            .iter()
            .filter_map(|draft| draft.id)
            .chain(referred)
            .max()
            .map_or(0, |id| id.0);
        self.state.counter = next_id.max(highest.saturating_add(1)).min(ElementId::LIMIT);
        self.state.next_id = self.state.counter;
        let (mut entities, mut taken) = (Vec::with_capacity(drafts.len()), HashSet::default());
        for draft in drafts {
            let (line, is_root) = (draft.line, draft.kind == root_kind);
            let placed = |error: Error| {
                error.map(|finding| line.into_iter().fold(finding, Finding::on_line))
            };
            let id = match draft.id {
                Some(id) => id,
                None if is_root => ElementId(0),
                None => self.take_id().map_err(placed)?,
            };
            let fault = match id.0 {
                _ if !taken.insert(id) => Some("is used twice"),
                ElementId::LIMIT.. => Some("is too large"),
                id => ((id == 0) != is_root)
                    .then_some("does not fit: the Structure, and only that, has id 0"),
            };
            if let Some(fault) = fault {
                return Err(placed(
                    Finding::error(codes::BAD_ID, format!("the id {} {fault}", id.0)).into(),
                ));
            }
            let entity = if is_root {
                self.state.root
            } else {
                self.world.spawn(id).id()
            };
            if !is_root {
                self.enter(entity, id, draft.kind, &[]);
            }
            draft
                .take::<ElementName>()
                .into_iter()
                .try_for_each(|name| self.set(entity, *name))
                .map_err(placed)?;
            entities.push(entity);
        }
        Ok(entities)
    }

    fn fill(&mut self, draft: Draft, entity: Entity) -> Result<()> {
        let Draft {
            mut parts,
            references,
            ..
        } = draft;
        let (store, mut findings, mut linked) = (self.store(), Vec::new(), 0);
        let mut resolve = |link: &mut Link| {
            linked += 1;
            let Some(reference) = references.get(link.target.index_u32() as usize) else {
                return;
            };
            match store.resolve(reference, link.expects) {
                Ok(target) => link.target = target,
                Err(finding) => {
                    let message = format!(
                        "{} refers to {reference}, {}",
                        store.describe(entity),
                        finding.message
                    );
                    findings.push(
                        Finding {
                            message,
                            ..*finding
                        }
                        .about(store, entity),
                    );
                }
            }
        };
        parts
            .iter_mut()
            .for_each(|(_, part)| part.links(&mut Links(&mut resolve)));
        if linked != references.len() {
            return Err(store
                .error(
                    entity,
                    codes::BAD_SCHEMA,
                    "holds a handle that Follow::links does not list",
                )
                .into());
        }
        Error::if_any(findings)?;
        parts
            .into_iter()
            .try_for_each(|(_, part)| part.put(self, entity))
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
    fn load(&mut self, drafts: Vec<Draft>, next_id: u64) -> Result<()> {
        if self.state.counter > 1 {
            return Err(Finding::error(
                codes::NOT_EMPTY,
                "a model can be loaded only into a fresh World",
            )
            .into());
        }
        let mut lines = HashMap::default();
        let loaded = self.attempt(|tx| {
            let mut drafts = drafts;
            let entities = tx.enter_all(&mut drafts, next_id)?;
            lines.extend(
                entities
                    .iter()
                    .zip(&drafts)
                    .filter_map(|(entity, draft)| Some((*entity, draft.line?))),
            );
            let mut findings = Vec::new();
            for (draft, entity) in drafts.into_iter().zip(entities) {
                findings.extend(
                    tx.fill(draft, entity)
                        .err()
                        .into_iter()
                        .flat_map(Error::into_findings),
                );
            }
            // Only now are all links in place, which lead from a nameless element to its named
            // owner.
            let complete = |finding: Finding| match finding
                .entities
                .first()
                .and_then(|e| tx.store().named_whole(*e))
            {
                Some(whole) => finding.about(tx.store(), whole),
                None => finding,
            };
            Error::if_any(findings.into_iter().map(complete).collect())?;
            tx.check()
        });
        loaded.map_err(|error| {
            error.map(|finding| {
                match finding.entities.iter().find_map(|entity| lines.get(entity)) {
                    Some(line) if finding.source.is_none() => finding.on_line(*line),
                    _ => finding,
                }
            })
        })
    }

    fn add_draft(&mut self, mut draft: Draft) -> Result<Entity> {
        if draft.id.is_some() || draft.kind == self.state.schema.index_of::<Structure>()? {
            return Err(Finding::error(
                codes::BAD_ID,
                "a new element cannot choose its id, or be a second Structure",
            )
            .into());
        }
        self.attempt(|tx| {
            let id = tx.take_id()?;
            let entity = tx.world.spawn(id).id();
            tx.enter(entity, id, draft.kind, &[]);
            draft
                .take::<ElementName>()
                .into_iter()
                .try_for_each(|name| tx.set(entity, *name))?;
            tx.fill(draft, entity).map(|()| entity)
        })
    }

    fn apply_draft(&mut self, entity: Entity, draft: Draft, without: &[&str]) -> Result<()> {
        self.attempt(|tx| {
            for key in without {
                let schema = &tx.state.schema;
                let ty = schema
                    .saved_as(key, false)
                    .filter(|ty| schema.types[*ty].role == super::Role::Aspect);
                ty.map(|ty| schema.types[ty].hooks.unset)
                    .into_iter()
                    .try_for_each(|unset| unset(tx, entity))?;
            }
            tx.fill(draft, entity)
        })
    }
}

impl Store<'_> {
    /// The message of the finding completes "… refers to N1, ".
    fn resolve(self, reference: &Reference, expects: TypeId) -> Result<Entity, Box<Finding>> {
        let (schema, wanted) = (&self.state.schema, self.name_of_type(expects));
        let kind = schema
            .index(expects)
            .filter(|ty| schema.types[*ty].role != super::Role::Aspect);
        let fits = |entity: &Entity| {
            kind.is_none() || self.state.record(*entity).map(|record| record.kind) == kind
        };
        let by_id;
        let candidates = match reference {
            Reference::Name(name) if !self.named(name).is_empty() => self.named(name),
            reference => {
                by_id = reference.id().and_then(|id| {
                    kind.and_then(|kind| self.state.kinds[kind].get(&id).copied())
                        .or_else(|| self.with_id(id))
                });
                by_id.as_slice()
            }
        };
        let mut fitting = candidates.iter().copied().filter(fits);
        Err(Box::new(
            match (
                fitting.next(),
                fitting.next(),
                candidates.first(),
                reference,
            ) {
                (Some(only), None, ..) => return Ok(only),
                (Some(_), ..) => Finding::error(
                    codes::AMBIGUOUS_NAME,
                    format!("which names more than one {wanted}"),
                ),
                (None, _, Some(other), _) => Finding::error(
                    codes::WRONG_KIND,
                    format!("which is a {}, not a {wanted}", self.kind(*other)),
                ),
                (None, _, None, reference) => {
                    let finding = Finding::error(
                        codes::DANGLING_REFERENCE,
                        format!("but there is no such {wanted}"),
                    );
                    let names = self
                        .elements()
                        .filter(fits)
                        .filter_map(|entity| self.name(entity));
                    match reference {
                        // A large file can hold as many dangling references as names.
                        Reference::Name(name) if self.state.len() < 5_000 => {
                            finding.suggesting(name, names)
                        }
                        _ => finding,
                    }
                }
            },
        ))
    }
}
