//! Shared topology has no parent. Private topology has exactly one: a Face for a Loop, a Face or
//! something that is not topology for a Wire, and something that is not topology for a Sheet.
//!
//! A parent is an element that owns another, and is listed once for each link by which it does. An
//! element that only uses another, as a Sheet does its Faces, is not its parent.

use purlin_core::{Edge, Element, Face, Loop, Result, Sheet, Vertex, View, Wire, codes};

/// Refuses a Vertex, Edge or Face that has a parent.
pub(super) fn check_shared<T: Element>(element: View<'_, T>) -> Result<()> {
    let store = element.store();
    let Some(parent) = store.parents(element).next() else {
        return Ok(());
    };
    let fault = format!(
        "is shared topology, and cannot be owned by {}",
        store.describe(parent)
    );
    Err(element
        .error(codes::SHARED_HAS_PARENT, fault)
        .about(store, parent)
        .into())
}

/// Refuses a Wire, Loop or Sheet that has no parent, more than one, or one of the wrong kind.
pub(super) fn check_private<T: Element>(element: View<'_, T>) -> Result<()> {
    let store = element.store();
    let mut parents = store.parents(element);
    let Some(parent) = parents.next() else {
        let finding = element.error(codes::NO_PARENT, "has no parent");
        return Err(finding
            .hint("give it to a member or a Face, or remove it")
            .into());
    };
    if let Some(second) = parents.next() {
        let fault = format!(
            "is owned by both {} and {}",
            store.describe(parent),
            store.describe(second)
        );
        let hint = format!("make a second {} over the same topology", T::KIND);
        let finding = element.error(codes::TWO_PARENTS, fault);
        return Err(finding
            .about(store, parent)
            .about(store, second)
            .hint(hint)
            .into());
    }
    if !may_own(store.kind(parent), T::KIND) {
        let fault = format!("cannot be owned by {}", store.describe(parent));
        return Err(element.error(codes::WRONG_PARENT, fault).into());
    }
    Ok(())
}

/// Whether an element of one kind may be the parent of a Wire, a Loop or a Sheet.
fn may_own(parent_kind: &str, child_kind: &str) -> bool {
    match parent_kind {
        Face::KIND => child_kind == Loop::KIND || child_kind == Wire::KIND,
        Vertex::KIND | Edge::KIND | Wire::KIND | Loop::KIND | Sheet::KIND => false,
        // The parent is not topology: it is a member or a support, say.
        _ => child_kind != Loop::KIND,
    }
}
