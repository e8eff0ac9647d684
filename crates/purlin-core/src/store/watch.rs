//! Keeping note of all that happens to a model, inside transactions and behind their back.

use bevy_ecs::component::ComponentId;
use bevy_ecs::lifecycle::{Discard, Insert};
use bevy_ecs::prelude::{Entity, Observer, On, Resource, World};
use bevy_ecs::world::DeferredWorld;

use super::schema::{Role, Schema};
use super::world::with_state;
use super::{ChangeSet, ModelWorld};
use crate::{ElementId, Finding, codes};

/// While a World has this, its model notes here what happens to it.
#[derive(Resource, Default)]
pub struct Watch {
    /// The change set of every commit, undo and redo, oldest first.
    pub changes: Vec<ChangeSet>,
    disturbed: Vec<Entity>,
    observed: Vec<ComponentId>,
}

impl Watch {
    pub(crate) fn note(world: &mut World, changes: &ChangeSet) {
        if let Some(mut watch) = world
            .get_resource_mut::<Self>()
            .filter(|_| !changes.is_empty())
        {
            watch.changes.push(changes.clone());
        }
    }

    /// Observes the registered components that are not observed yet.
    pub(crate) fn observe(world: &mut World, schema: &Schema) {
        let id = world.register_component::<ElementId>();
        let Some(mut watch) = world.get_resource_mut::<Self>() else {
            return;
        };
        let new: Vec<ComponentId> = schema
            .components()
            .chain([id])
            .filter(|c| !watch.observed.contains(c))
            .collect();
        if new.is_empty() {
            return;
        }
        watch.observed.extend(&new);
        let put = |on: On<Insert<()>>, world: DeferredWorld| {
            disturb(world, on.entity, on.trigger().components);
        };
        let taken = |on: On<Discard<()>>, world: DeferredWorld| {
            disturb(world, on.entity, on.trigger().components);
        };
        world.spawn(Observer::new(put).with_components(new.clone()));
        world.spawn(Observer::new(taken).with_components(new));
    }

    /// What has been done to elements outside transactions since the last call, and the rules that
    /// it has broken. It costs nothing unless there was something, and then as much as checking
    /// the whole model.
    pub fn inspect(world: &mut World) -> Vec<Finding> {
        let mut disturbed = world
            .get_resource_mut::<Self>()
            .map(|mut w| std::mem::take(&mut w.disturbed))
            .unwrap_or_default();
        if disturbed.is_empty() {
            return Vec::new();
        }
        let _without_a_model = with_state(world, |state, _| {
            disturbed
                .iter()
                .for_each(|entity| state.cache.mark(*entity));
            Ok(state.revisions.advance())
        });
        let Ok(store) = world.store() else {
            return Vec::new();
        };
        disturbed.sort_by_key(|entity| store.id(*entity));
        disturbed.dedup();
        let changed = disturbed
            .into_iter()
            .filter(|entity| store.contains(*entity))
            .map(|entity| {
                let message = format!(
                    "{} was changed outside a transaction",
                    store.describe(entity)
                );
                Finding::warning(codes::TAMPERED, message)
                    .about(store, entity)
                    .hint("nothing has followed, and it cannot be undone")
            });
        changed
            .chain(
                store
                    .validate()
                    .err()
                    .into_iter()
                    .flat_map(crate::Error::into_findings),
            )
            .collect()
    }
}

fn disturb(mut world: DeferredWorld, entity: Entity, components: &[ComponentId]) {
    // During a transaction the state is lent out, so there is no store.
    let Some(store) = world
        .store()
        .ok()
        .filter(|store| store.state.live(entity).is_some())
    else {
        return;
    };
    let schema = &store.state.schema;
    let matters = |component: &ComponentId| match schema
        .index_of_component(*component)
        .map(|ty| &schema.types[ty])
    {
        // A host may do as it likes with its own components, as long as they link to nothing.
        Some(ty) if ty.role == Role::Aspect && ty.codec.is_none_or(|codec| codec.host) => {
            !(ty.hooks.links)(store.world, entity).is_empty()
        }
        Some(_) => true,
        None => store.world.component_id::<ElementId>() == Some(*component),
    };
    if components.iter().any(matters)
        && let Some(mut watch) = world.get_resource_mut::<Watch>()
    {
        watch.disturbed.push(entity);
    }
}
