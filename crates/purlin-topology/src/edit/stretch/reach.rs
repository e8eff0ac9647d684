//! The elements that some moves reach, and which of them the stretch was aimed at.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Entity, Handle, JOIN, Store, Vertex, View};

use super::moves::Moves;
use crate::query::meeting_at;
use crate::roles::{Role, host_of_region, role_of};

/// An element is level if it rises by less than this share of its size: 1 in 20, which takes in the
/// fall of a balcony or a flat roof.
const LEVEL_SLOPE: f64 = 0.05;

/// A member, support or other element, with its Vertices.
pub(super) struct Reached<'w> {
    pub(super) element: Entity,
    pub(super) role: Role,
    pub(super) vertices: Vec<View<'w, Vertex>>,
}

impl<'w> Reached<'w> {
    /// It has no Vertices if its topology cannot be read.
    pub(super) fn of(store: Store<'w>, element: Entity) -> Self {
        let vertices = store.extent(element).unwrap_or_default().vertices;
        let view = |vertex| store.get(vertex).ok();
        Self {
            element,
            role: role_of(store, element),
            vertices: vertices.into_iter().filter_map(view).collect(),
        }
    }

    /// All that lies on a Vertex of these moves, each once.
    pub(super) fn by(store: Store<'w>, moves: &Moves) -> Vec<Self> {
        let mut seen = HashSet::default();
        (moves.vertices().iter())
            .flat_map(|vertex| meeting_at(store, vertex.entity()))
            .filter(|element| seen.insert(*element))
            .map(|element| Self::of(store, element))
            .collect()
    }

    /// Whether it is an opening or a modifier.
    pub(super) fn is_region(&self) -> bool {
        let store = self.vertices.first().map(|vertex| vertex.store());
        store.is_some_and(|store| host_of_region(store, self.element).is_some())
    }

    /// The difference between the greatest and the least of a measure of its Vertices.
    pub(super) fn spread(&self, measure: impl Fn(View<'w, Vertex>) -> f64) -> f64 {
        let values = || self.vertices.iter().map(|vertex| measure(*vertex));
        values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min)
    }

    pub(super) fn is_level(&self, up: DVec3) -> bool {
        let size_along = |axis: DVec3| self.spread(|vertex| vertex.point.dot(axis));
        size_along(up) < LEVEL_SLOPE * DVec3::from(DVec3::AXES.map(size_along)).length()
    }
}

/// What a stretch was aimed at: elements, or Vertices for their own sake.
pub(super) struct Aim<'a> {
    pub(super) given: &'a Moves,
    /// The elements that the caller has named.
    subjects: HashSet<Entity>,
    /// The Vertices of the subjects, and of the members and supports that are given whole, other
    /// than those of regions.
    of_bodies: HashSet<Handle<Vertex>>,
    /// The Vertices of the openings and modifiers that are subjects or are given whole.
    of_regions: HashSet<Handle<Vertex>>,
    /// Whether any member, or support of a line or a surface, is given whole.
    pub(super) has_wholes: bool,
}

impl<'a> Aim<'a> {
    /// `reached` is all that lies on the given Vertices.
    pub(super) fn new(given: &'a Moves, subjects: &[Entity], reached: &[Reached<'_>]) -> Self {
        let mut aim = Self {
            given,
            subjects: subjects.iter().copied().collect(),
            of_bodies: HashSet::default(),
            of_regions: HashSet::default(),
            has_wholes: false,
        };
        for element in reached {
            let is_subject = aim.subjects.contains(&element.element);
            if !is_subject && (element.vertices.len() < 2 || !aim.gives_all_of(element)) {
                continue;
            }
            let is_structural = element.role.is_member() || element.role == Role::Support;
            aim.has_wholes |=
                is_structural && element.vertices.len() > 1 && aim.gives_all_of(element);
            let vertices = element.vertices.iter().map(|vertex| vertex.handle());
            if element.is_region() {
                aim.of_regions.extend(vertices);
            } else if is_structural || is_subject {
                aim.of_bodies.extend(vertices);
            }
        }
        aim
    }

    pub(super) fn gives_all_of(&self, reached: &Reached<'_>) -> bool {
        (reached.vertices.iter()).all(|vertex| self.given.contains(vertex.handle()))
    }

    /// Whether a Vertex was given for its own sake.
    pub(super) fn singles_out(&self, vertex: Handle<Vertex>) -> bool {
        self.given.contains(vertex)
            && !self.of_bodies.contains(&vertex)
            && !self.of_regions.contains(&vertex)
    }

    /// Whether a Vertex was given only because an opening or a modifier has it.
    pub(super) fn is_for_a_region(&self, vertex: Handle<Vertex>) -> bool {
        self.given.contains(vertex)
            && self.of_regions.contains(&vertex)
            && !self.of_bodies.contains(&vertex)
    }

    /// Whether an element is meant to change its shape: it is a subject, or has a Vertex that was
    /// given for its own sake.
    pub(super) fn reshapes(&self, reached: &Reached<'_>) -> bool {
        self.subjects.contains(&reached.element)
            || (reached.vertices.iter()).any(|vertex| self.singles_out(vertex.handle()))
    }

    /// Whether what becomes of an element was asked for.
    pub(super) fn asks_for(&self, reached: &Reached<'_>) -> bool {
        self.reshapes(reached) || self.gives_all_of(reached)
    }
}

/// The one vector by which some Vertices move. `None` if there are none, or they move differently.
pub(super) fn common_shift(moves: &Moves, vertices: &[View<'_, Vertex>]) -> Option<DVec3> {
    let by = moves.shift(vertices.first()?.handle());
    let is_alike = |vertex: &View<Vertex>| moves.shift(vertex.handle()).distance(by) <= JOIN;
    vertices.iter().all(is_alike).then_some(by)
}
