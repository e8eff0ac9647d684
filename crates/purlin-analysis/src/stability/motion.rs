//! Putting a motion that has no stiffness into words.

use foldhash::HashSet;
use glam::DVec3;
use purlin_core::{Entity, Finding, Store, codes};
use purlin_topology::TopologyQueries;

use crate::beam::Side;
use crate::frame::Frame;
use crate::notes::naming;
use crate::six::{carried, displacement_of};

/// What moves by no more than this share of the largest movement counts as still.
const STILL: f64 = 1e-6;
/// A direction is named as X, Y or Z if its cosine with that is above this: about 2.5 degrees.
const ALONG_AN_AXIS: f64 = 0.999;
/// The most members that are looked up for the joints that move.
const MOST_MEMBERS: usize = 100;

/// A motion without stiffness, by what it does to the members.
pub(super) struct Motion {
    /// The members that move, the furthest first.
    pub(super) moving: Vec<Entity>,
    /// The curve members that turn. If none moves, they only spin about their own axes.
    pub(super) spinning: Vec<Entity>,
    /// The Vertices that move or turn, in order of id.
    pub(super) vertices: Vec<Entity>,
    /// The point of a member that moves furthest, or else the node that moves or turns most.
    pub(super) peak: DVec3,
    /// The way that the peak moves, or the axis that it turns about.
    peak_direction: DVec3,
}

/// How one point of a member moves.
struct MovedPoint {
    member: Entity,
    point: DVec3,
    translation: DVec3,
}

/// The movements of the ends and the middle of each beam, which moves with its start node as a
/// rigid body, and of the corners of each shell.
fn moved_points(frame: &Frame, movements: &[f64]) -> Vec<MovedPoint> {
    let mut moved = Vec::new();
    for beam in &frame.beams {
        let start = frame.points[beam.nodes[0]];
        let of_start = displacement_of(movements, beam.nodes[0]);
        let middle = beam.cut(0.5 * beam.length, Side::After);
        for cut in [beam.start_cut(), middle, beam.end_cut()] {
            let point = beam.centroid(&cut);
            moved.push(MovedPoint {
                member: beam.member,
                point,
                translation: carried(of_start, point - start).translation,
            });
        }
    }
    for shell in &frame.shells {
        let plate = frame.plate_of(shell);
        for (node, height) in shell.nodes.into_iter().zip(shell.heights) {
            // A height is how far a node is above its member's plane. `carried` gives the movement
            // at the end of a rigid arm from the node.
            let to_plane = plate.normal() * -height;
            let mut translation = carried(displacement_of(movements, node), to_plane).translation;
            // A membrane is not meant to resist movement across its plane.
            if !plate.bends() {
                translation = translation.reject_from_normalized(plate.normal());
            }
            moved.push(MovedPoint {
                member: plate.member,
                point: frame.points[node],
                translation,
            });
        }
    }
    moved
}

/// The elements in their order, each only the first time that it comes.
fn without_repeats(elements: impl Iterator<Item = Entity>) -> Vec<Entity> {
    let mut seen = HashSet::default();
    elements.filter(|element| seen.insert(*element)).collect()
}

/// "X", "Y" or "Z" for a direction along one of those, either way, or else its three components.
fn direction_name(direction: DVec3) -> String {
    let unit = direction.normalize_or_zero();
    if unit.abs().max_element() > ALONG_AN_AXIS {
        return ["X", "Y", "Z"][unit.abs().max_position()].into();
    }
    // Adding zero turns −0 into 0.
    let DVec3 { x, y, z } = unit + 0.0;
    format!("({x:.2}, {y:.2}, {z:.2})")
}

impl Motion {
    /// What the movements of all nodes do to the members. Their scale does not matter.
    pub(super) fn of(store: Store<'_>, frame: &Frame, movements: &[f64]) -> Self {
        let nodes = 0..frame.points.len();
        let size = |node: usize| {
            let moved = displacement_of(movements, node);
            moved.translation.length() + moved.rotation.length()
        };
        let least = STILL * nodes.clone().map(size).fold(0.0, f64::max);
        let turns = |node: usize| displacement_of(movements, node).rotation.length() > least;

        let mut points = moved_points(frame, movements);
        points.retain(|point| point.translation.length() > least);
        points.sort_by(|a, b| b.translation.length().total_cmp(&a.translation.length()));

        let turning = frame.beams.iter().filter(|beam| turns(beam.nodes[0]));
        let mut spinning: Vec<Entity> = turning.map(|beam| beam.member).collect();
        spinning.dedup();

        let mut vertices: Vec<Entity> = frame
            .vertices
            .iter()
            .filter(|(_, node)| size(**node) > least)
            .map(|(vertex, _)| *vertex)
            .collect();
        vertices.sort_by_key(|vertex| store.id(*vertex));

        let (peak, peak_direction) = if let Some(furthest) = points.first() {
            (furthest.point, furthest.translation)
        } else {
            let node = nodes.max_by(|a, b| size(*a).total_cmp(&size(*b)));
            // A frame that is solved has nodes, so there is always a largest.
            let node = node.unwrap_or(0);
            let moved = displacement_of(movements, node);
            if turns(node) {
                (frame.points[node], moved.rotation)
            } else {
                (frame.points[node], moved.translation)
            }
        };
        Self {
            moving: without_repeats(points.iter().map(|point| point.member)),
            spinning,
            vertices,
            peak,
            peak_direction,
        }
    }

    /// Whether any member moves. A joint that only turns, or a member that only spins, does not
    /// count.
    pub(super) fn moves_members(&self) -> bool {
        !self.moving.is_empty()
    }

    /// Its Vertices, and then the elements that meet at them.
    fn joints(&self, store: Store<'_>) -> Vec<Entity> {
        let vertices = self.vertices.iter().copied();
        let members = vertices.clone().flat_map(|vertex| store.meeting_at(vertex));
        without_repeats(vertices.chain(members.take(MOST_MEMBERS)))
    }

    /// The error that names this motion. `cause` begins its sentence, and may be empty.
    pub(super) fn refusal(&self, store: Store<'_>, cause: &str) -> Finding {
        let way = direction_name(self.peak_direction);
        let (description, elements) = if self.moves_members() {
            (
                format!("nothing resists a motion of these members, the largest along {way}"),
                self.moving.clone(),
            )
        } else if !self.spinning.is_empty() {
            (
                format!("nothing resists a spin about the members' own axis, {way}"),
                self.spinning.clone(),
            )
        } else {
            (
                format!("nothing resists a joint moving along or turning about {way}"),
                self.joints(store),
            )
        };
        let finding = Finding::error(codes::MECHANISM, format!("{cause}{description}"))
            .at(self.peak)
            .hint("add a support or a brace, take out a release, or connect what only touches");
        naming(store, finding, &elements)
    }
}
