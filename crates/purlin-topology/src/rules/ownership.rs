//! Shared topology has no parent. Private topology has exactly one: a Face for a Loop, a Face or
//! something that is not topology for a Wire, and something that is not topology for a Sheet.

use purlin_core::{Edge, Element, Face, Loop, Result, Sheet, Vertex, View, Wire, codes};

pub(super) fn shared<T: Element>(element: View<'_, T>) -> Result<()> {
    let store = element.store();
    let Some(parent) = store.parents(element).next() else {
        return Ok(());
    };
    let what = format!(
        "is shared topology, and cannot be owned by {}",
        store.describe(parent)
    );
    Err(element
        .error(codes::SHARED_HAS_PARENT, what)
        .about(store, parent)
        .into())
}

pub(super) fn private<T: Element>(element: View<'_, T>) -> Result<()> {
    let store = element.store();
    let mut parents = store.parents(element);
    let finding = match (parents.next(), parents.next()) {
        (None, _) => element
            .error(codes::NO_PARENT, "has no parent")
            .hint("give it to a member or a Face, or remove it"),
        (Some(first), Some(second)) => {
            let what = format!(
                "is owned by both {} and {}",
                store.describe(first),
                store.describe(second)
            );
            let hint = format!("make a second {} over the same topology", T::KIND);
            element
                .error(codes::TWO_PARENTS, what)
                .about(store, first)
                .about(store, second)
                .hint(hint)
        }
        (Some(parent), None) => match (T::KIND, store.kind(parent)) {
            (Loop::KIND | Wire::KIND, Face::KIND) => return Ok(()),
            (Loop::KIND, _)
            | (_, Vertex::KIND | Edge::KIND | Face::KIND | Wire::KIND | Loop::KIND | Sheet::KIND) => {
                element.error(
                    codes::WRONG_PARENT,
                    format!("cannot be owned by {}", store.describe(parent)),
                )
            }
            _ => return Ok(()),
        },
    };
    Err(finding.into())
}
