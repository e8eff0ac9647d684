//! Taking along what hangs only from the members that move, such as a balcony from its floor.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Entity, JOIN, Result, Vertex, View};

use super::lines::StraightLines;
use super::moves::Moves;
use super::reach::{Aim, Reached, common_shift};
use crate::query::meeting_at;
use crate::roles::{Role, role_of};

/// What is within this height of a cantilever, in metres, is on its floor. That takes in steps and
/// downstands, and leaves out the feet of columns.
const FLOOR_DEPTH: f64 = 0.5;

/// The given moves, and those of the cantilevers that go with them. `reached` is all that lies on
/// the given Vertices.
pub(super) fn with_cantilevers<'w>(
    lines: &StraightLines<'w>,
    aim: &Aim<'_>,
    reached: &[Reached<'w>],
) -> Result<Moves> {
    let mut moves = aim.given.clone();
    if !aim.has_wholes {
        return Ok(moves);
    }
    // Where no supports are in sight, a free end may only be one that has none yet. A move on plan
    // then resizes the member, which does no harm.
    let moves_a_support = reached.iter().any(|other| other.role == Role::Support);
    let mut seen = HashSet::default();
    for member in reached {
        if member.role.is_member()
            && member.is_level(lines.up)
            && !seen.contains(&member.element)
            && let Some(cantilever) = Cantilever::from(lines, aim, aim.given, member, &mut seen)?
            && let Some(by) = common_shift(aim.given, &cantilever.roots)
            && (moves_a_support || by.dot(lines.up).abs() > JOIN)
            && by != DVec3::ZERO
        {
            for vertex in cantilever.free {
                moves.insert(vertex, vertex.point + by);
            }
        }
    }
    Ok(moves)
}

/// Whether a level member hangs from nothing but Vertices that move.
pub(super) fn hangs_from<'w>(
    lines: &StraightLines<'w>,
    aim: &Aim<'_>,
    moves: &Moves,
    member: &Reached<'w>,
) -> Result<bool> {
    Ok(Cantilever::from(lines, aim, moves, member, &mut HashSet::default())?.is_some())
}

/// A level member and all that is joined to it, up to the Vertices that move.
#[derive(Default)]
struct Cantilever<'w> {
    /// Its Vertices that move. Some may repeat.
    roots: Vec<View<'w, Vertex>>,
    /// Its other Vertices.
    free: Vec<View<'w, Vertex>>,
}

impl<'w> Cantilever<'w> {
    /// `None` if anything else may hold it: a support, a link, another floor, or a member that goes
    /// down. `seen` gains the members that are looked at. To meet one again is to be held by it.
    fn from(
        lines: &StraightLines<'w>,
        aim: &Aim<'_>,
        moves: &Moves,
        first: &Reached<'w>,
        seen: &mut HashSet<Entity>,
    ) -> Result<Option<Self>> {
        let store = lines.store;
        let mut cantilever = Self::default();
        let mut found: HashSet<Entity> = HashSet::from_iter([first.element]);
        let mut pending = vec![first.element];
        while let Some(element) = pending.pop() {
            if !seen.insert(element) {
                return Ok(None);
            }
            let member = Reached::of(store, element);
            if aim.reshapes(&member) || leaves_floor(&member, first, lines.up) {
                return Ok(None);
            }
            for vertex in member.vertices {
                if moves.contains(vertex.handle()) {
                    cantilever.roots.push(vertex);
                } else if found.insert(vertex.entity()) {
                    cantilever.free.push(vertex);
                    for other in meeting_at(store, vertex.entity()) {
                        match role_of(store, other) {
                            Role::Support | Role::Link => return Ok(None),
                            role if role.is_member() && found.insert(other) => pending.push(other),
                            _ => {}
                        }
                    }
                }
            }
        }
        Ok((!cantilever.is_a_girder(lines)?).then_some(cantilever))
    }

    /// Whether it runs through its only root, and so carries what ends there.
    fn is_a_girder(&self, lines: &StraightLines<'w>) -> Result<bool> {
        let Some(&root) = self.roots.first() else {
            return Ok(false);
        };
        let is_only = (self.roots.iter()).all(|other| other.handle() == root.handle());
        let passages = lines.passages(root)?;
        let mut across = passages.iter().filter(|passage| {
            let is_own = |owner: &Entity| {
                (self.free.iter()).any(|at| meeting_at(lines.store, at.entity()).contains(owner))
            };
            passage.owners.iter().any(is_own)
        });
        Ok(is_only && across.next().is_some())
    }
}

/// Whether a member goes down from the floor of a level one, or is part of a floor above it.
fn leaves_floor(member: &Reached<'_>, level: &Reached<'_>, up: DVec3) -> bool {
    let lowest = |of: &Reached| {
        let heights = of.vertices.iter().map(|vertex| vertex.point.dot(up));
        heights.fold(f64::INFINITY, f64::min)
    };
    let rise = lowest(member) - lowest(level);
    rise < -FLOOR_DEPTH || (rise > FLOOR_DEPTH && member.is_level(up))
}
