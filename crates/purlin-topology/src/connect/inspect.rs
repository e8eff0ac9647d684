//! What `check` says of things that touch or nearly touch, and are not connected.
//!
//! A spot has as its `things` the Vertices, Edges and Faces that touch there, or that miss each
//! other by less than 50 mm. Its `gap` is the narrowest between two of them, in metres, and `at` is
//! where the first two meet.

use purlin_core::internal::NameLookups;
use purlin_core::{Entity, Finding, Store, Vertex, codes};

use super::spots::{Kind, Spot, spots};
use crate::query::meeting_at;
use crate::wording::{describe_gap, listing};

/// A finding for each spot in the model. A spot is a place at which things touch or nearly touch.
/// If its geometry cannot be read, the findings say why.
pub(crate) fn contacts(store: Store<'_>) -> Vec<Finding> {
    match spots(store) {
        Ok(spots) => spots.iter().map(|spot| finding_for(store, spot)).collect(),
        Err(error) => error.into_findings(),
    }
}

/// The finding about what meets at a spot, and about the Vertices there that have names.
fn finding_for(store: Store<'_>, spot: &Spot) -> Finding {
    let subjects = subjects(store, &spot.things);
    let labels: Vec<String> = subjects
        .iter()
        .map(|subject| store.caption(*subject))
        .collect();
    let names = listing(&labels);
    let mut finding = match spot.kind {
        Kind::Touching => {
            let message = format!("{names} touch, but are not all connected there");
            Finding::warning(codes::NOT_CONNECTED, message).hint("run connect")
        }
        Kind::Passing => {
            let message = format!("{names} cross, and are left to pass each other");
            let hint = "if they are joined there, run connect with --join-braces";
            Finding::info(codes::NOT_CONNECTED, message).hint(hint)
        }
        Kind::Near => {
            let message = format!("{names} miss by {}", describe_gap(spot.gap));
            let hint = "if they should meet, move one, or run connect with a tolerance that \
                        covers the gap";
            Finding::warning(codes::NEAR_MISS, message).hint(hint)
        }
    };
    for subject in subjects {
        finding = finding.about(store, subject);
    }
    for &thing in &spot.things {
        if store
            .cast::<Vertex>(thing)
            .is_some_and(|vertex| vertex.name().is_some())
        {
            finding = finding.about(store, thing);
        }
    }
    finding.at(spot.at).measuring(spot.gap)
}

/// The members and other elements that lie on some Vertices, Edges and Faces, each once and in
/// order of id. Topology on which nothing lies stands for itself.
fn subjects(store: Store<'_>, things: &[Entity]) -> Vec<Entity> {
    let mut subjects = Vec::new();
    for &thing in things {
        // These are the members, supports and the like that have `thing` in their topology. Loads
        // do not count.
        let elements = meeting_at(store, thing);
        if elements.is_empty() {
            subjects.push(thing);
        } else {
            subjects.extend(elements);
        }
    }
    subjects.sort_by_key(|subject| store.id(*subject));
    subjects.dedup();
    subjects
}
