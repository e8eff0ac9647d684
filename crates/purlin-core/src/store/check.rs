//! Running the rules: on what a transaction touched, or on the whole model.

use foldhash::quality::FixedState;
use rayon::prelude::*;
use std::any::TypeId;
use std::hash::BuildHasher;

use bevy_ecs::entity::Entity;
use foldhash::HashSet;

use super::schema::TypeIndex;
use super::transaction::Cause;
use crate::follow::{Bond, Link};
use crate::internal::{ErrorInternals, NameLookups};
use crate::{ElementId, Error, Finding, Result, Store, Transaction, codes};

/// From this many elements on, checks use all cores.
const MANY: usize = 2_000;

impl Transaction<'_> {
    /// Runs the rules now on what has been touched so far. Inside an [`attempt`](Self::attempt),
    /// this confines a broken rule to the edits that broke it.
    pub fn check(&mut self) -> Result<()> {
        self.attempt(|tx| {
            tx.delete_orphans()?;
            tx.check_touched()
        })
    }

    /// Deletes the private topology that a changed component has let go of. [`check`](Self::check)
    /// begins with this.
    pub(crate) fn delete_orphans(&mut self) -> Result<()> {
        let store = self.store();
        let disowned = self.touched[self.checked..]
            .iter()
            .filter(|touch| touch.cause == Cause::Disowned);
        let orphans = disowned
            .map(|t| t.entity)
            .filter(|e| store.contains(*e) && store.parents(*e).next().is_none());
        let orphans: Vec<Entity> = orphans.collect();
        if orphans.is_empty() {
            Ok(())
        } else {
            self.delete_all(orphans)
        }
    }

    fn check_touched(&mut self) -> Result<()> {
        let (store, touches) = (self.store(), &self.touched[self.checked..]);
        let (mut due, mut rising, mut risen) = (
            Vec::with_capacity(touches.len()),
            Vec::new(),
            HashSet::default(),
        );
        for touch in touches {
            match touch.cause {
                Cause::Heir(old) if !risen.contains(&old) => {}
                Cause::Reshaped | Cause::Heir(_) => {
                    rising.extend(risen.insert(touch.entity).then_some(touch.entity));
                }
                Cause::Itself | Cause::Disowned => due.push(touch.entity),
            }
        }
        while let Some(entity) = rising.pop() {
            due.push(entity);
            rising.extend(store.users(entity).filter(|user| risen.insert(*user)));
        }
        let order = |entity| {
            self.state
                .live(entity)
                .map(|record| (record.kind, record.id, entity))
        };
        let mut due: Vec<(TypeIndex, ElementId, Entity)> =
            due.into_iter().filter_map(order).collect();
        // In two steps, since the ids of one kind mostly come in order already.
        due.sort_by_key(|(kind, ..)| *kind);
        due.chunk_by_mut(|a, b| a.0 == b.0)
            .for_each(|alike| alike.sort_by_key(|(_, id, _)| *id));
        due.dedup();
        Error::if_any(
            store.apply_rules(
                &due.into_iter()
                    .map(|(_, _, entity)| entity)
                    .collect::<Vec<_>>(),
            ),
        )?;
        self.checked = self.touched.len();
        Ok(())
    }
}

impl Store<'_> {
    /// Everything that is wrong or suspicious in the whole model.
    pub fn check(self) -> Vec<Finding> {
        match self.validate() {
            Ok(()) if self.state.len() >= MANY => self
                .state
                .schema
                .inspections
                .par_iter()
                .flat_map_iter(|inspect| inspect(self))
                .collect(),
            Ok(()) => self
                .state
                .schema
                .inspections
                .iter()
                .flat_map(|inspect| inspect(self))
                .collect(),
            Err(error) => error.into_findings(),
        }
    }

    /// Runs every rule on every element, and compares the indexes with ones built afresh. This can
    /// only fail after something has changed the World outside a transaction.
    pub fn validate(self) -> Result<()> {
        Error::if_any(self.tampering())?;
        Error::if_any(self.apply_rules(&self.elements().collect::<Vec<_>>()))
    }

    fn rules_on(self, entity: Entity) -> Result<()> {
        let schema = &self.state.schema;
        for ty in &schema.types_on(self.world, entity) {
            for rule in &schema.types[*ty].rules {
                rule(self, entity)?;
            }
        }
        Ok(())
    }

    /// The elements must come kind by kind, so that each is seen after what it links to.
    fn apply_rules(self, elements: &[Entity]) -> Vec<Finding> {
        // That nothing is wrong can be shown on all cores. What is wrong is found in order.
        if elements.len() >= MANY {
            let mut kinds = elements.chunk_by(|a, b| {
                self.state.record(*a).map(|a| a.kind) == self.state.record(*b).map(|b| b.kind)
            });
            if kinds.all(|kind| kind.par_iter().all(|entity| self.rules_on(*entity).is_ok())) {
                return Vec::new();
            }
        }
        let (mut findings, mut blocked) = (Vec::new(), HashSet::default());
        for &entity in elements {
            if blocked.is_empty() || !blocked.contains(&entity) {
                match self.rules_on(entity) {
                    Ok(()) => continue,
                    Err(error) => findings.extend(error.concerning(self, entity).into_findings()),
                }
            }
            blocked.extend(self.users(entity));
        }
        findings
    }

    /// Refuses a link to what is not there, or is not of the kind that the handle says.
    pub(crate) fn verify(self, link: &Link) -> Result<(), Error> {
        let target = self
            .state
            .live(link.target)
            .and_then(|_| self.world.get_entity(link.target).ok());
        let kind = self
            .state
            .live(link.target)
            .map(|record| self.state.schema.types[record.kind].type_id);
        if target.is_some_and(|target| {
            kind == Some(link.expects) || target.contains_type_id(link.expects)
        }) {
            return Ok(());
        }
        Err(self
            .not_a(link.target, self.name_of_type(link.expects))
            .into())
    }

    pub(crate) fn name_of_type(self, type_id: TypeId) -> &'static str {
        self.state
            .schema
            .index(type_id)
            .map_or("element", |ty| self.state.schema.types[ty].name)
    }

    fn tampering(self) -> Vec<Finding> {
        let (schema, mut findings) = (&self.state.schema, Vec::new());
        // For each element by its index, the sum of the hashes of its users, to compare with that
        // of the kept ones.
        let mut users: Vec<u64> = vec![0; self.state.records.indexes()];
        let hash = |user: Entity, bond: Bond| FixedState::default().hash_one((user, bond as u8));
        let mut named = 0;
        for (kind, elements) in self.state.kinds.iter().enumerate() {
            for (&id, &entity) in elements {
                let types = schema.types_on(self.world, entity);
                if !types.contains(&kind)
                    || self.world.get(entity) != Some(&id)
                    || !self.contains(entity)
                {
                    let (kind, label) = (
                        schema.types[kind].name,
                        self.name(entity).map_or(id.to_string(), Into::into),
                    );
                    let message =
                        format!("{kind} {label} was despawned or stripped outside a transaction");
                    let finding = Finding::error(codes::TAMPERED, message).about_name(label);
                    findings.push(
                        self.users(entity)
                            .take(8)
                            .fold(finding, |finding, user| finding.about(self, user)),
                    );
                    continue;
                }
                let values = types
                    .iter()
                    .filter_map(|ty| (schema.types[*ty].hooks.validate)(self.world, entity).err());
                findings.extend(
                    values.flat_map(|error| error.concerning(self, entity).into_findings()),
                );
                for link in self.state.links(self.world, entity) {
                    users
                        .get_mut(link.target.index_u32() as usize)
                        .into_iter()
                        .for_each(|sum| *sum = sum.wrapping_add(hash(entity, link.bond)));
                    if findings.is_empty() && self.verify(&link).is_err() {
                        findings.push(self.error(
                            entity,
                            codes::TAMPERED,
                            "links to an element that is not there",
                        ));
                    }
                }
                if let Some(name) = self.name(entity) {
                    named += 1;
                    if !self.named(name).contains(&entity) {
                        findings.push(self.error(
                            entity,
                            codes::TAMPERED,
                            "was named outside a transaction",
                        ));
                    }
                }
            }
        }
        if findings.is_empty() {
            for entity in self.elements() {
                let kept = self.bonds(entity).fold(0_u64, |sum, (user, bond)| {
                    sum.wrapping_add(hash(user, bond))
                });
                if users.get(entity.index_u32() as usize) != Some(&kept) {
                    findings.push(self.error(
                        entity,
                        codes::TAMPERED,
                        "gained or lost a user outside a transaction",
                    ));
                }
            }
            if named
                != self
                    .state
                    .names
                    .values()
                    .map(|bearers| bearers.len())
                    .sum::<usize>()
            {
                findings.push(Finding::error(
                    codes::TAMPERED,
                    "a name was removed outside a transaction",
                ));
            }
        }
        findings
    }
}
