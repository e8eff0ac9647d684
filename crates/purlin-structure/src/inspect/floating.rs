//! Members that no support holds, and supports that hold no member.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::internal::NameLookups;
use purlin_core::{Entity, Finding, Result, Store, codes};
use purlin_topology::internal::listing;

use super::MOST_ELEMENTS;
use super::straying_supports::straying_supports;
use crate::parts::{Part, parts, supports};

/// A warning for each part, or connected group of members, that has no support, and then for each
/// support that holds no part or strays from its member. If the search fails, its errors come
/// instead.
pub(crate) fn floating(store: Store<'_>) -> Vec<Finding> {
    search(store).unwrap_or_else(|error| error.into_findings())
}

/// The warnings of [`floating`], or the error that stopped the search.
fn search(store: Store<'_>) -> Result<Vec<Finding>> {
    let parts = parts(store)?;
    let mut findings = Vec::new();
    for part in parts.iter().filter(|part| part.supports.is_empty()) {
        findings.push(unsupported_part(store, part)?);
    }
    let holding: HashSet<&Entity> = parts.iter().flat_map(|part| &part.supports).collect();
    for support in supports(store).filter(|support| !holding.contains(support)) {
        let message = format!("{} holds no member", store.describe(support));
        let finding = Finding::warning(codes::IDLE_SUPPORT, message).about(store, support);
        findings.push(finding.at(first_point(store, support)?));
    }
    findings.extend(straying_supports(store));
    Ok(findings)
}

/// The warning about a part that has no supports. Every part has at least one member.
fn unsupported_part(store: Store<'_>, part: &Part) -> Result<Finding> {
    let labels: Vec<String> = part
        .members
        .iter()
        .map(|&member| store.caption(member))
        .collect();
    let message = format!("no support holds the part made of {}", listing(&labels));
    let mut finding = Finding::warning(codes::FLOATING, message);
    // The finding points to no more than the first 100 members.
    for &member in part.members.iter().take(MOST_ELEMENTS) {
        finding = finding.about(store, member);
    }
    Ok(finding
        .at(first_point(store, part.members[0])?)
        .hint("connect it to the rest, or support it"))
}

/// Where the first Vertex of an element is, or the origin if it has none.
fn first_point(store: Store<'_>, element: Entity) -> Result<DVec3> {
    match store.extent(element)?.vertices.first() {
        Some(&vertex) => Ok(store.get(vertex)?.point),
        None => Ok(DVec3::ZERO),
    }
}
