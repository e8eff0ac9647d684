//! Which elements are joined to which, so that a move can say what has come apart.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::{Bounds, Entity, Extent, Finding, JOIN, Result, Store, Vertex, codes};

use crate::query::index::near;
use crate::query::meeting_at;
use crate::roles::{host_of_region, is_void, is_void_surface, overlaps, role_of};
use crate::wording::listing;

/// Two elements that share a Vertex.
struct Joint {
    pair: [Entity; 2],
    at: DVec3,
}

/// The joints on some elements at one moment.
pub(super) struct Joints {
    /// One for each pair.
    joints: Vec<Joint>,
    /// How many overlaps there are among the members that are joined.
    pub(super) overlap_count: usize,
}

/// The topology at which elements can be joined, found as it is asked for.
#[derive(Default)]
struct Solids(HashMap<Entity, Extent>);

impl Solids {
    /// All that an element covers, but for its openings.
    fn of(&mut self, store: Store<'_>, element: Entity) -> Result<&Extent> {
        let vacant = match self.0.entry(element) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let mut solid = store.extent(element)?;
        if !solid.faces.is_empty() && !is_void_surface(store, element) {
            for face in std::mem::take(&mut solid).faces {
                if !is_void(store.get(face)?) {
                    solid.add(store, face)?;
                }
            }
        }
        Ok(vacant.insert(solid))
    }
}

impl Joints {
    /// The joints at the Vertices of some elements. Openings and modifiers are joined to nothing.
    pub(super) fn of(store: Store<'_>, elements: &[Entity]) -> Result<Self> {
        let mut solids = Solids::default();
        let mut seen = HashSet::default();
        let mut joints = Vec::new();
        for vertex in extent_of(store, elements)?.vertices {
            let mut joined = Vec::new();
            for element in meeting_at(store, vertex.entity()) {
                if host_of_region(store, element).is_none()
                    && solids.of(store, element)?.contains(vertex)
                {
                    joined.push(element);
                }
            }
            let at = store.get(vertex)?.point;
            for (place, &second) in joined.iter().enumerate() {
                for &first in &joined[..place] {
                    let mut pair = [first, second];
                    if seen.insert(pair) {
                        // A message starts with the one that moves.
                        pair.sort_by_key(|element| !elements.contains(element));
                        joints.push(Joint { pair, at });
                    }
                }
            }
        }
        let mut members: Vec<Entity> = joints.iter().flat_map(|joint| joint.pair).collect();
        members.retain(|member| role_of(store, *member).is_member());
        members.sort_by_key(|member| store.id(*member));
        members.dedup();
        Ok(Self {
            joints,
            overlap_count: overlaps(store, &members).len(),
        })
    }

    /// The members that have a Vertex at one of some elements' own, and yet are in none of these
    /// joints, as across a movement joint. They are to stay apart.
    pub(super) fn kept_apart(&self, store: Store<'_>, elements: &[Entity]) -> Result<Vec<Entity>> {
        let mut seen: HashSet<Entity> = self.joints.iter().flat_map(|joint| joint.pair).collect();
        seen.extend(elements);
        let mut apart = Vec::new();
        for vertex in extent_of(store, elements)?.vertices {
            let around = Bounds::around([store.get(vertex)?.point]).grown(JOIN);
            let mut twins = near(store, around);
            twins.retain(|twin| *twin != vertex.entity() && store.cast::<Vertex>(*twin).is_some());
            for other in twins.into_iter().flat_map(|twin| meeting_at(store, twin)) {
                if role_of(store, other).is_member() && seen.insert(other) {
                    apart.push(other);
                }
            }
        }
        Ok(apart)
    }

    /// A warning for each element that is now apart from any that it was joined to.
    pub(super) fn parted(&self, store: Store<'_>) -> Result<Vec<Finding>> {
        let mut solids = Solids::default();
        let mut broken = Vec::new();
        for joint in &self.joints {
            let [first, second] = joint.pair;
            let vertices = solids.of(store, second)?.vertices.clone();
            let first = solids.of(store, first)?;
            if !vertices.into_iter().any(|vertex| first.contains(vertex)) {
                broken.push(joint);
            }
        }
        broken.sort_by_key(|joint| joint.pair.map(|element| store.id(element)));
        let of_one_element = broken.chunk_by(|a, b| a.pair[0] == b.pair[0]);
        Ok(of_one_element
            .map(|joints| warning(store, joints))
            .collect())
    }
}

/// The warning about one or more broken joints that start with the same element.
fn warning(store: Store<'_>, joints: &[&Joint]) -> Finding {
    let [element, _] = joints[0].pair;
    let others = || joints.iter().map(|joint| joint.pair[1]);
    let names: Vec<String> = others().map(|other| store.label(other)).collect();
    let message = format!(
        "{} has come apart from {}",
        store.describe(element),
        listing(&names)
    );
    let finding = Finding::warning(codes::NOT_JOINED, message).about(store, element);
    others()
        .fold(finding, |finding, other| finding.about(store, other))
        .at(joints[0].at)
        .hint("move them together, or extend one to the other")
}

fn extent_of(store: Store<'_>, elements: &[Entity]) -> Result<Extent> {
    let mut extent = Extent::default();
    for &element in elements {
        extent.add(store, element)?;
    }
    Ok(extent)
}
