//! From a name or an id in a file to the element that it stands for.

use std::any::TypeId;

use bevy_ecs::entity::Entity;

use super::reference::Reference;
use crate::internal::{FindingInternals, NameLookups};
use crate::store::schema::TypeIndex;
use crate::{ElementId, Finding, Result, Store, codes};

/// In a model of this many elements or more, no spelling is suggested. Each suggestion looks at all
/// the names, and a large file can hold as many dangling references as names.
const TOO_MANY_FOR_SUGGESTIONS: usize = 5_000;

/// The one element that a reference stands for. The reference is that of a handle which `referrer`
/// holds, and whose target must have the component `expects`.
///
/// If that component is a kind, only elements of the kind count, so that a Vertex and a member may
/// have the same name. A name such as `#12` is read as an id only if no element has it as its name.
pub(super) fn resolve(
    store: Store<'_>,
    referrer: Entity,
    reference: &Reference,
    expects: TypeId,
) -> Result<Entity> {
    let schema = &store.state.schema;
    let kind = schema
        .index(expects)
        .filter(|index| !schema.types[*index].is_aspect());
    let fits = |entity: &Entity| match kind {
        Some(kind) => store
            .state
            .record(*entity)
            .is_some_and(|record| record.kind == kind),
        None => true,
    };

    // `Reference::id` gives the id of a number or of a name such as `#12`, and otherwise `None`.
    let with_id;
    let candidates = match reference {
        Reference::Name(name) if !store.named(name).is_empty() => store.named(name),
        // The reference is an id, or a name that no element has.
        _ => {
            with_id = reference
                .id()
                .and_then(|id| element_with_id(store, id, kind));
            with_id.as_slice()
        }
    };

    let refusal = |code, fault: String| -> Finding {
        store.error(referrer, code, format!("refers to {reference}, {fault}"))
    };
    let wanted = schema.name_of(expects);
    let mut fitting = candidates.iter().copied().filter(fits);
    if let Some(first) = fitting.next() {
        if fitting.next().is_none() {
            return Ok(first);
        }
        let fault = format!("which names more than one {wanted}");
        return Err(refusal(codes::AMBIGUOUS_NAME, fault).into());
    }
    if let Some(misfit) = candidates.first() {
        let fault = format!("which is a {}, not a {wanted}", store.kind(*misfit));
        return Err(refusal(codes::WRONG_KIND, fault).into());
    }
    let mut dangling = refusal(
        codes::DANGLING_REFERENCE,
        format!("but there is no such {wanted}"),
    );
    if let Reference::Name(name) = reference
        && store.state.len() < TOO_MANY_FOR_SUGGESTIONS
    {
        let known_names = store
            .elements()
            .filter(fits)
            .filter_map(|entity| store.name(entity));
        dangling = dangling.suggesting(name, known_names);
    }
    Err(dangling.into())
}

/// The element with an id, of whatever kind. The likely kind is searched first, to save time.
fn element_with_id(
    store: Store<'_>,
    id: ElementId,
    likely_kind: Option<TypeIndex>,
) -> Option<Entity> {
    if let Some(kind) = likely_kind
        && let Some(entity) = store.state.kinds[kind].get(&id)
    {
        return Some(*entity);
    }
    store.with_id(id)
}
