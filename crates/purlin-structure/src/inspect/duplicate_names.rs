//! Elements of one kind that have the same name, so that the name selects neither.

use foldhash::HashSet;
use purlin_core::internal::NameLookups;
use purlin_core::{
    Carried, CarriedRow, Element, Entity, ExternalIds, Finding, Severity, Store, codes,
};

use super::MOST_ELEMENTS;
use crate::support::PointSupport;

/// A finding for each name that several elements of one kind have.
pub(crate) fn duplicate_names(store: Store<'_>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut reported = HashSet::default();
    for element in store.elements() {
        let kind = store.kind(element);
        // Carried rows of different tables may well have one name.
        if let Some(name) = store.name(element)
            && store.named(name).len() > 1
            && kind != CarriedRow::KIND
            && reported.insert((kind, name))
        {
            let mut namesakes = store.named(name).to_vec();
            namesakes.retain(|other| store.kind(*other) == kind);
            namesakes.sort_by_key(|other| store.id(*other));
            if namesakes.len() > 1 {
                findings.push(finding_on(store, name, &namesakes));
            }
        }
    }
    findings
}

/// The finding on two or more elements of one kind and name.
fn finding_on(store: Store<'_>, name: &str, namesakes: &[Entity]) -> Finding {
    let kind = store.kind(namesakes[0]);
    // Programs name a point support after its type, and number the rows of each table afresh. Where
    // a repeated name makes a reference unclear, the import has warned of it.
    let is_on_purpose =
        kind == PointSupport::KIND || namesakes.iter().all(|one| is_imported(store, *one));
    let severity = if is_on_purpose {
        Severity::Info
    } else {
        Severity::Warning
    };
    let message = format!(
        "{} elements of kind {kind} are named \"{name}\"",
        namesakes.len()
    );
    let mut finding = Finding::new(severity, codes::DUPLICATE_NAME, message)
        .hint("rename them, or select each by its id");
    for &namesake in namesakes.iter().take(MOST_ELEMENTS) {
        finding = finding.about(store, namesake);
        finding
            .elements
            .extend(store.id(namesake).map(|id| id.to_string()));
    }
    finding
}

/// Whether an element has come from another program.
fn is_imported(store: Store<'_>, element: Entity) -> bool {
    store.cast::<ExternalIds>(element).is_some() || store.cast::<Carried>(element).is_some()
}
