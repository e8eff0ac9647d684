//! The elements that some moves reach, and which of them the stretch was aimed at.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Entity, Handle, JOIN, Store, Vertex, View};

use super::moves::Moves;
use crate::query::meeting_at;
use crate::roles::{Role, role_of};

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

/// What a stretch was aimed at: whole members and supports, or Vertices for their own sake.
pub(super) struct Aim<'a> {
    pub(super) given: &'a Moves,
    /// The Vertices of the members, and the supports of lines and surfaces, that are given whole.
    of_wholes: HashSet<Handle<Vertex>>,
}

impl<'a> Aim<'a> {
    /// `reached` is all that lies on the given Vertices.
    pub(super) fn new(given: &'a Moves, reached: &[Reached<'_>]) -> Self {
        let is_whole = |reached: &&Reached| {
            (reached.role.is_member() || reached.role == Role::Support)
                && reached.vertices.len() > 1
                && (reached.vertices.iter()).all(|vertex| given.contains(vertex.handle()))
        };
        let wholes = reached.iter().filter(is_whole);
        let vertices = wholes.flat_map(|whole| &whole.vertices);
        Self {
            given,
            of_wholes: vertices.map(|vertex| vertex.handle()).collect(),
        }
    }

    pub(super) fn has_wholes(&self) -> bool {
        !self.of_wholes.is_empty()
    }

    /// Whether an element has a Vertex that was given for its own sake, so that it is meant to
    /// change its shape.
    pub(super) fn reshapes(&self, reached: &Reached<'_>) -> bool {
        let mut vertices = reached.vertices.iter().map(|vertex| vertex.handle());
        vertices.any(|vertex| self.given.contains(vertex) && !self.of_wholes.contains(&vertex))
    }
}

/// The one vector by which some Vertices move. `None` if there are none, or they move differently.
pub(super) fn common_shift(moves: &Moves, vertices: &[View<'_, Vertex>]) -> Option<DVec3> {
    let by = moves.shift(vertices.first()?.handle());
    let is_alike = |vertex: &View<Vertex>| moves.shift(vertex.handle()).distance(by) <= JOIN;
    vertices.iter().all(is_alike).then_some(by)
}
