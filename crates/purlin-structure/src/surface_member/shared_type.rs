//! Surface types that have a name, and that members and modifiers share.
//!
//! A [`Body`] that names a shared type holds a copy of it, so that nothing which reads a body needs
//! to know of sharing. Reactions keep the copies in step as soon as either side is written:
//!
//! | what is written                            | what follows                               |
//! |--------------------------------------------|--------------------------------------------|
//! | the shared type                            | every copy changes                         |
//! | a body that names another type             | it takes a copy of that type               |
//! | a body with a new surface type of its own  | it leaves the shared type, with a finding  |

use bevy_ecs::component::Component;
use purlin_core::internal::{Reaction, SchemaInternals};
use purlin_core::{
    Element, Entity, Finding, Follow, Handle, Links, Result, Schema, Severity, Transaction, View,
    codes,
};
use serde::{Deserialize, Serialize};

use super::{Body, SurfaceMember, SurfaceMemberModifier, SurfaceType};

/// A thickness and material that many surfaces have, such as "Wall 200". Changing it changes every
/// [`Body`] that has it as its `shared_type`, and it cannot be deleted while one does.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SharedSurfaceType {
    /// What is shared. The places of a taper are along each member's own R and S.
    pub surface_type: SurfaceType,
}

impl SharedSurfaceType {
    /// A type to add to a model, and then to give to members.
    pub fn new(surface_type: SurfaceType) -> Self {
        Self { surface_type }
    }
}

impl Element for SharedSurfaceType {
    const KIND: &'static str = "SharedSurfaceType";
}

impl Follow for SharedSurfaceType {
    fn links(&mut self, links: &mut Links) {
        self.surface_type.links(links);
    }

    fn validate(&self) -> Result<()> {
        self.surface_type.validate()
    }
}

/// A kind of element that has a body.
trait HasBody: Element {
    /// How much it matters that one leaves its shared type.
    const LEAVING: Severity;

    fn body(&self) -> &Body;

    fn body_mut(&mut self) -> &mut Body;
}

impl HasBody for SurfaceMember {
    const LEAVING: Severity = Severity::Warning;

    fn body(&self) -> &Body {
        &self.body
    }

    fn body_mut(&mut self) -> &mut Body {
        &mut self.body
    }
}

impl HasBody for SurfaceMemberModifier {
    /// A modifier often starts with the body of its member, in order to differ from it.
    const LEAVING: Severity = Severity::Info;

    fn body(&self) -> &Body {
        &self.body
    }

    fn body_mut(&mut self) -> &mut Body {
        &mut self.body
    }
}

/// Adds the reactions that keep the copies in step, and the rule that they are.
pub(crate) fn register(schema: &mut Schema) {
    schema
        .provide(Reaction(after_type_is_written))
        .provide(Reaction(after_body_is_written::<SurfaceMember>))
        .provide(Reaction(after_body_is_written::<SurfaceMemberModifier>))
        .rule(agrees_with_its_type::<SurfaceMember>)
        .rule(agrees_with_its_type::<SurfaceMemberModifier>);
}

/// Brings every body that names a shared type into step with it.
fn after_type_is_written(
    tx: &mut Transaction,
    shared: Entity,
    before: Option<&SharedSurfaceType>,
) -> Result<()> {
    let old_copy = before.map(|shared| &shared.surface_type);
    let users: Vec<Entity> = tx.store().users(shared).collect();
    for user in users {
        bring_into_step::<SurfaceMember>(tx, user, old_copy)?;
        bring_into_step::<SurfaceMemberModifier>(tx, user, old_copy)?;
    }
    Ok(())
}

/// Brings the body of a member or modifier into step with the shared type that it names.
fn after_body_is_written<T: HasBody>(
    tx: &mut Transaction,
    element: Entity,
    before: Option<&T>,
) -> Result<()> {
    let old_copy = before.and_then(|before| before.body().surface_type.as_ref());
    bring_into_step::<T>(tx, element, old_copy)
}

/// Settles a disagreement between the body of a `T` and its shared type. If the body has no surface
/// type, or still has `old_copy`, it takes the shared one. Any other was given to it on purpose, so
/// it keeps that, and leaves the shared type.
fn bring_into_step<T: HasBody>(
    tx: &mut Transaction,
    element: Entity,
    old_copy: Option<&SurfaceType>,
) -> Result<()> {
    let store = tx.store();
    let Some(holder) = store.cast::<T>(element) else {
        return Ok(());
    };
    // While a file is being read, the type may still be to come. It then calls this itself.
    let named = holder.body().shared_type;
    let Some(shared) = named.and_then(|named| store.cast::<SharedSurfaceType>(named.entity()))
    else {
        return Ok(());
    };
    let copy = holder.body().surface_type.as_ref();
    if copy == Some(&shared.surface_type) {
        return Ok(());
    }

    let mut value = holder.value().clone();
    if copy.is_none() || copy == old_copy {
        value.body_mut().surface_type = Some(shared.surface_type.clone());
    } else {
        value.body_mut().shared_type = None;
        let message = format!("{holder} has its own surface type, and is no longer of {shared}");
        let finding = Finding::new(T::LEAVING, codes::ASSUMED, message)
            .about(store, holder)
            .about(store, shared)
            .hint("to change all that are of the type, set the type itself");
        tx.report(finding);
    }
    tx.set(element, value)
}

/// The rule that a body is as its shared type. Only a change outside a transaction can break it.
fn agrees_with_its_type<T: HasBody>(holder: View<'_, T>) -> Result<()> {
    let Some(shared) = holder.body().shared_type else {
        return Ok(());
    };
    let shared = holder.store().get(shared)?;
    if holder.body().surface_type.as_ref() == Some(&shared.surface_type) {
        return Ok(());
    }
    let fault = format!("differs from {shared}, which is its type");
    Err(holder.error(codes::BAD_VALUE, fault).into())
}

/// A body of a shared type. It gets its `surface_type` when it is given to an element.
impl From<Handle<SharedSurfaceType>> for Body {
    fn from(shared: Handle<SharedSurfaceType>) -> Self {
        Self {
            shared_type: Some(shared),
            ..Self::default()
        }
    }
}
