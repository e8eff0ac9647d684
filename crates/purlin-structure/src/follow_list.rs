//! How links follow the edits of the elements that they point to.

use purlin_core::{Context, Entity, Event, Finding, Handle, Severity, codes};

/// A list of elements after one of them was split, merged or deleted, with none in it twice. The
/// pieces or the merged element take the place of the old one.
///
/// A deletion is reported as "A no longer `relation` B", where A is the element that has the list.
pub(crate) fn follow_list<T>(
    list: &[Handle<T>],
    relation: &str,
    event: &Event,
    cx: &mut Context,
) -> Vec<Handle<T>> {
    let mut followed = Vec::with_capacity(list.len());
    for entity in list.iter().map(|handle| handle.entity()) {
        let heirs = match *event {
            Event::Split { old, pieces, .. } if old == entity => {
                pieces.iter().map(|piece| piece.entity).collect()
            }
            Event::Merge { parts, new, .. } if parts.iter().any(|part| part.entity == entity) => {
                vec![new]
            }
            Event::Delete(deleted) if deleted == entity => {
                let change = format!("no longer {relation}");
                report_lost_link(Severity::Warning, &change, deleted, cx);
                Vec::new()
            }
            // The event is about another element, or it reverses or reshapes this one.
            _ => vec![entity],
        };
        for heir in heirs.into_iter().map(Handle::new) {
            if !followed.contains(&heir) {
                followed.push(heir);
            }
        }
    }
    followed
}

/// Reports that the element of the context has lost its link to one that is being deleted. The
/// message is their two names with `change` between them, as in "B1 is no longer a rib of S1".
pub(crate) fn report_lost_link(
    severity: Severity,
    change: &str,
    deleted: Entity,
    cx: &mut Context,
) {
    let store = cx.tx.store();
    let holder = cx.entity();
    let message = format!(
        "{} {change} {}",
        store.describe(holder),
        store.describe(deleted)
    );
    let finding = Finding::new(severity, codes::DELETED_WITH, message)
        .about(store, holder)
        .about(store, deleted);
    cx.tx.report(finding);
}
