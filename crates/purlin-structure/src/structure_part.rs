//! Named groups of elements, such as a frame or a core.
//!
//! An element names its parts, and a part does not list its elements. So an edit of one element
//! costs the same however large its parts are.

use bevy_ecs::component::Component;
use purlin_core::internal::is_default;
use purlin_core::{
    CarriedRow, Context, Edge, Element, Entity, Event, Face, Finding, Follow, Handle, Links, Loop,
    Piece, Result, Sheet, Store, Structure, Transaction, Vertex, View, Wire, codes,
};
use serde::{Deserialize, Serialize};

use crate::value::require;

/// The kinds of element that cannot be in a part. Topology is shared, and comes and goes in edits.
const NEVER_IN_PARTS: [&str; 9] = [
    Structure::KIND,
    Vertex::KIND,
    Edge::KIND,
    Wire::KIND,
    Loop::KIND,
    Face::KIND,
    Sheet::KIND,
    CarriedRow::KIND,
    StructurePart::KIND,
];

/// A named group, such as a frame or a core. Its elements are `part.users::<InParts>()`, and they
/// stay when it is deleted. It has no bearing on an analysis.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StructurePart {
    /// A description for people.
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: Option<String>,
}

impl Element for StructurePart {
    const KIND: &'static str = "StructurePart";
}

impl Follow for StructurePart {
    fn delete(&self, cx: &mut Context) -> Result<()> {
        let store = cx.tx.store();
        let part = store.get::<Self>(Handle::new(cx.entity()))?;
        let count = part.users::<InParts>().count();
        if count > 0 {
            let message = format!("{part} is deleted, and its elements stay: {count} in all");
            let finding = Finding::info(codes::DELETED_WITH, message).about(store, part);
            cx.tx.report(finding);
        }
        Ok(())
    }
}

/// The [`StructurePart`]s that a member, support, load or the like is in. The pieces of a split
/// element are all in them, and a merged element is in those of all that it was made from.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(transparent)]
pub struct InParts(pub Vec<Handle<StructurePart>>);

impl Follow for InParts {
    fn links(&mut self, links: &mut Links) {
        for part in &mut self.0 {
            links.uses(part);
        }
    }

    fn validate(&self) -> Result<()> {
        let Self(parts) = self;
        let is_repeated = |index: usize| parts[..index].contains(&parts[index]);
        let has_repeats = (0..parts.len()).any(is_repeated);
        require(!has_repeats, "a part", "given twice", "given once")
    }

    /// Warns of each part that grows, since it held only some of what is merged.
    fn merge(merged: &[(Piece, Option<Self>)], cx: &mut Context) -> Result<Option<Self>> {
        let lists = || merged.iter().filter_map(|(_, parts)| parts.as_ref());
        let all = distinct(lists().flat_map(|Self(parts)| parts).copied());
        for part in &all {
            if lists().filter(|Self(parts)| parts.contains(part)).count() < merged.len() {
                let store = cx.tx.store();
                let message = format!(
                    "all of the merged {} is in {}, which held only some of it",
                    store.describe(cx.entity()),
                    store.describe(*part)
                );
                let finding = Finding::warning(codes::ASSUMED, message).about(store, cx.entity());
                cx.tx.report(finding.about(store, *part));
            }
        }
        Ok((!all.is_empty()).then_some(Self(all)))
    }

    /// A deleted part drops out of the list, and a merged part takes the place of the old ones.
    fn follow_link(&self, event: &Event, cx: &mut Context) -> Result<()> {
        let heir = |part: &Handle<StructurePart>| match *event {
            Event::Delete(deleted) if deleted == part.entity() => None,
            Event::Merge { parts, new, .. }
                if parts.iter().any(|old| old.entity == part.entity()) =>
            {
                Some(Handle::new(new))
            }
            _ => Some(*part),
        };
        let parts = distinct(self.0.iter().filter_map(heir));
        let element = cx.entity();
        set_parts(cx.tx, element, parts)
    }
}

/// The parts in their order, each once.
fn distinct(parts: impl Iterator<Item = Handle<StructurePart>>) -> Vec<Handle<StructurePart>> {
    let mut list = Vec::new();
    for part in parts {
        if !list.contains(&part) {
            list.push(part);
        }
    }
    list
}

/// Whether an element is of a kind that a part can hold.
pub fn can_be_in_a_part(store: Store<'_>, element: Entity) -> bool {
    !NEVER_IN_PARTS.contains(&store.kind(element))
}

/// The rule that topology is in no part, nor a part in another.
pub(crate) fn is_groupable(aspect: View<'_, InParts>) -> Result<()> {
    if can_be_in_a_part(aspect.store(), aspect.entity()) {
        return Ok(());
    }
    let fault = "cannot be in a part, which is for members, supports, loads and the like";
    Err(aspect.error(codes::WRONG_KIND, fault).into())
}

/// The parts that an element is in.
fn parts_of(store: Store<'_>, element: Entity) -> &[Handle<StructurePart>] {
    match store.cast::<InParts>(element) {
        Some(aspect) => &aspect.value().0,
        None => &[],
    }
}

/// Puts an element in just these parts. One that is in none has no [`InParts`].
fn set_parts(
    tx: &mut Transaction,
    element: Entity,
    parts: Vec<Handle<StructurePart>>,
) -> Result<()> {
    if parts.is_empty() {
        tx.unset::<InParts>(element)
    } else {
        tx.set(element, InParts(parts))
    }
}

/// Puts elements in a part, and leaves them in any others.
pub(crate) fn add(
    tx: &mut Transaction,
    part: Handle<StructurePart>,
    elements: impl IntoIterator<Item = impl Into<Entity>>,
) -> Result<()> {
    tx.get(part)?;
    tx.attempt(|tx| {
        for element in elements.into_iter().map(Into::into) {
            let others = parts_of(tx.store(), element).iter().copied();
            let parts = distinct(others.chain([part]));
            set_parts(tx, element, parts)?;
        }
        Ok(())
    })
}

/// Takes elements out of a part. One that is not in it is passed over.
pub(crate) fn remove(
    tx: &mut Transaction,
    part: Handle<StructurePart>,
    elements: impl IntoIterator<Item = impl Into<Entity>>,
) -> Result<()> {
    tx.get(part)?;
    tx.attempt(|tx| {
        for element in elements.into_iter().map(Into::into) {
            let mut parts = parts_of(tx.store(), element).to_vec();
            parts.retain(|other| *other != part);
            set_parts(tx, element, parts)?;
        }
        Ok(())
    })
}
