//! Keeping note of all that happens to a model, inside transactions and behind their back.

use bevy_ecs::component::ComponentId;
use bevy_ecs::lifecycle::{Discard, Insert};
use bevy_ecs::prelude::{Entity, Observer, On, Resource, World};
use bevy_ecs::world::DeferredWorld;

use super::schema::Schema;
use super::world::with_state;
use super::{ChangeSet, ModelWorld};
use crate::saving::KeySpace;
use crate::{ElementId, Finding, Result, Store, codes};

/// While a World has this, its model notes here what happens to it.
#[derive(Resource, Default)]
pub struct Watch {
    /// The change set of every commit, undo and redo that changed something, oldest first.
    pub changes: Vec<ChangeSet>,
    /// The elements that were changed outside a transaction since the last inspection. Some may
    /// repeat.
    disturbed: Vec<Entity>,
    /// The components that have observers.
    observed: Vec<ComponentId>,
}

impl Watch {
    /// Keeps a change set that is not empty, if the World has a watch.
    pub(super) fn note(world: &mut World, changes: &ChangeSet) {
        if let Some(mut watch) = world.get_resource_mut::<Self>()
            && !changes.is_empty()
        {
            watch.changes.push(changes.clone());
        }
    }

    /// If the World has a watch, observes the id and the registered components that are not
    /// observed yet.
    pub(super) fn observe(world: &mut World, schema: &Schema) {
        let id_component = world.register_component::<ElementId>();
        let Some(mut watch) = world.get_resource_mut::<Self>() else {
            return;
        };
        let unobserved: Vec<ComponentId> = schema
            .components()
            .chain([id_component])
            .filter(|component| !watch.observed.contains(component))
            .collect();
        if unobserved.is_empty() {
            return;
        }
        watch.observed.extend(&unobserved);
        let on_insert = |event: On<Insert<()>>, world: DeferredWorld| {
            note_disturbance(world, event.entity, event.trigger().components);
        };
        let on_discard = |event: On<Discard<()>>, world: DeferredWorld| {
            note_disturbance(world, event.entity, event.trigger().components);
        };
        world.spawn(Observer::new(on_insert).with_components(unobserved.clone()));
        world.spawn(Observer::new(on_discard).with_components(unobserved));
    }

    /// What has been done to elements outside transactions since the last call, and the rules that
    /// it has broken. It costs nothing unless there was something, and then as much as checking
    /// the whole model.
    pub fn inspect(world: &mut World) -> Vec<Finding> {
        let Some(mut watch) = world.get_resource_mut::<Self>() else {
            return Vec::new();
        };
        let disturbed = std::mem::take(&mut watch.disturbed);
        if disturbed.is_empty() {
            return Vec::new();
        }
        // A World without a model has nothing to report.
        report_disturbed(world, disturbed).unwrap_or_default()
    }
}

/// Outdates what was derived from these elements, which were changed outside a transaction. It
/// gives a warning for each, in order of id, and then all that is wrong in the model.
fn report_disturbed(world: &mut World, mut disturbed: Vec<Entity>) -> Result<Vec<Finding>> {
    with_state(world, |state, _| {
        for entity in &disturbed {
            state.cache.mark(*entity);
        }
        // The marks outdate the derived indexes, and a new revision outdates the results.
        state.revisions.advance();
        Ok(())
    })?;
    let store = world.store()?;
    disturbed.sort_by_key(|entity| store.id(*entity));
    disturbed.dedup();
    disturbed.retain(|entity| store.contains(*entity));
    let mut findings = Vec::new();
    for entity in disturbed {
        let message = format!(
            "{} was changed outside a transaction",
            store.describe(entity)
        );
        let finding = Finding::warning(codes::TAMPERED, message)
            .about(store, entity)
            .hint("nothing has followed, and it cannot be undone");
        findings.push(finding);
    }
    if let Err(error) = store.validate() {
        findings.extend(error.into_findings());
    }
    Ok(findings)
}

/// Notes an element as disturbed if these components, which are being put on it or taken off it
/// outside a transaction, are part of the model.
fn note_disturbance(mut world: DeferredWorld, entity: Entity, components: &[ComponentId]) {
    // During a transaction the state is lent out, so there is no store.
    let Ok(store) = world.store() else {
        return;
    };
    if store.state.is_live(entity)
        && components
            .iter()
            .any(|component| is_guarded(store, entity, *component))
        && let Some(mut watch) = world.get_resource_mut::<Watch>()
    {
        watch.disturbed.push(entity);
    }
}

/// Whether a component of an element may be changed only in a transaction.
fn is_guarded(store: Store<'_>, entity: Entity, component: ComponentId) -> bool {
    let schema = &store.state.schema;
    // Of the components that are not registered, only the id is guarded.
    let Some(index) = schema.index_of_component(component) else {
        return store.world.component_id::<ElementId>() == Some(component);
    };
    let registered = &schema.types[index];
    // An aspect is a host's if it is saved under a host's key, or is not saved at all.
    let belongs_to_host = registered.is_aspect() && !registered.is_saved_in(KeySpace::Purlin);
    // A host may do as it likes with its own components, as long as they link to nothing.
    !belongs_to_host || !(registered.hooks.links)(store.world, entity).is_empty()
}
