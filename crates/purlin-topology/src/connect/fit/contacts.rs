//! All that comes within the tolerance of something else, nearest first.
//!
//! Points, lines and areas are the Vertices, Edges and Faces of a scene, each known by its index.

use std::cmp::Ordering;

use glam::DVec3;
use purlin_core::{JOIN, Result, SAME_POINT, Store};

use super::freedom::PARALLEL_SINE;
use crate::connect::scene::Scene;
use crate::connect::touch::{Touch, Touched};
use crate::kernel::grid::Grid;

/// What a node is in contact with. Of contacts that are equally near, they are taken in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    /// The two lines that cross at the node.
    Crossing([usize; 2]),
    Node(usize),
    Line(usize),
    Area(usize),
}

impl Target {
    /// The order of the kinds, which does not depend on the order of the model's elements.
    fn kind(self) -> u8 {
        match self {
            Self::Crossing(_) => 0,
            Self::Node(_) => 1,
            Self::Line(_) => 2,
            Self::Area(_) => 3,
        }
    }
}

/// A node, and something within the tolerance of it.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub(super) node: usize,
    pub(super) target: Target,
    /// The shortest way from one to the other.
    pub(super) gap: DVec3,
    /// The least tolerance that joins them, in metres. It is the length of the gap, unless a
    /// crossing with a wider gap must be joined first.
    pub(super) width: f64,
}

impl Contact {
    /// Whether the two touch already.
    pub(super) fn is_exact(&self) -> bool {
        self.width <= SAME_POINT
    }
}

/// The contacts of a scene, and the nodes at which they are.
pub(super) struct Contacts {
    /// Where each node is. The first nodes are the scene's points, and the rest are the places at
    /// which two lines cross.
    pub(super) nodes: Vec<DVec3>,
    /// The contacts, nearest first.
    pub(super) all: Vec<Contact>,
    pub(super) tie_break: TieBreak,
}

impl Contacts {
    /// Finds the contacts within the reach of a scene. Lines that are meant to pass each other have
    /// none, unless `join_braces` is set.
    pub(super) fn find(store: Store<'_>, scene: &Scene, join_braces: bool) -> Result<Self> {
        let mut contacts = Self {
            nodes: scene.points.iter().map(|point| point.at).collect(),
            all: Vec::new(),
            tie_break: TieBreak {
                up: store.structure()?.up.vector(),
                centre: mean(scene.points.iter().map(|point| point.at)),
            },
        };
        // The gap that must be closed for each node to exist.
        let mut widths = vec![0.0; scene.points.len()];
        for touch in scene.touches(SAME_POINT) {
            match touch.touched {
                Touched::Point(point) => contacts.add_point_on_line(scene, point, touch),
                Touched::Line(other) => {
                    let [first, second] = [touch.line, other].map(|line| &scene.lines[line]);
                    if join_braces || !scene.lines_pass(store, first, second, touch.at)? {
                        widths.extend(contacts.add_crossing(scene, other, touch));
                    }
                }
                // A line that passes through an area still does so after a small move.
                Touched::Area(_) => {}
            }
        }
        contacts.add_points_in_areas(scene);
        contacts.add_near_nodes(scene.reach, &widths);

        let Self {
            nodes,
            all,
            tie_break,
        } = &mut contacts;
        all.sort_by(|a, b| nearest_first(a, b, nodes, *tie_break));
        Ok(contacts)
    }

    fn add(&mut self, node: usize, target: Target, gap: DVec3) {
        self.all.push(Contact {
            node,
            target,
            gap,
            width: gap.length(),
        });
    }

    /// Adds the contact of a point with a line, unless it is at an end of the line. The point then
    /// has a contact with that end.
    fn add_point_on_line(&mut self, scene: &Scene, point: usize, touch: Touch) {
        let at = self.nodes[point];
        let is_at_end = |end: usize| {
            let end = self.nodes[end];
            end.distance(touch.at) <= JOIN && end.distance(at) <= scene.reach
        };
        if !scene.lines[touch.line].ends.into_iter().any(is_at_end) {
            self.add(point, Target::Line(touch.line), touch.at - at);
        }
    }

    /// Adds a node half way between two lines that cross, and returns their gap. Lines that run
    /// side by side get none, since they have contacts at their ends.
    fn add_crossing(&mut self, scene: &Scene, other: usize, touch: Touch) -> Option<f64> {
        let [first, second] = [touch.line, other].map(|line| &scene.lines[line].curve);
        let along_second = second.closest(touch.at);
        let sine = first
            .tangent_at(first.closest(touch.at))
            .cross(second.tangent_at(along_second))
            .length();
        if sine < PARALLEL_SINE && first.is_line() && second.is_line() {
            return None;
        }
        let gap = second.point_at(along_second) - touch.at;
        self.add(self.nodes.len(), Target::Crossing([touch.line, other]), gap);
        self.nodes.push(touch.at + 0.5 * gap);
        Some(gap.length())
    }

    /// Adds the contact of each point with each area that it is over. A point that is beside an
    /// area has a contact with its boundary instead.
    fn add_points_in_areas(&mut self, scene: &Scene) {
        let mut found = Vec::new();
        for (node, point) in scene.points.iter().enumerate() {
            scene.areas_at(point.at, &mut found);
            for &place in &found {
                let area = &scene.areas[place];
                let plane = &area.region.plane;
                if !area.has(node) && area.region.encloses(plane.flatten(point.at)) {
                    let gap = -plane.normal() * plane.height(point.at);
                    self.add(node, Target::Area(place), gap);
                }
            }
        }
    }

    /// Adds a contact for each two nodes that are within reach of each other.
    fn add_near_nodes(&mut self, reach: f64, widths: &[f64]) {
        let mut earlier = Grid::new(reach);
        let mut found = Vec::new();
        for (node, &at) in self.nodes.iter().enumerate() {
            earlier.near(at, &mut found);
            for &other in &found {
                let gap = self.nodes[other] - at;
                self.all.push(Contact {
                    node,
                    target: Target::Node(other),
                    gap,
                    width: gap.length().max(widths[node]).max(widths[other]),
                });
            }
            earlier.push(at);
        }
    }
}

/// Orders contacts by width to the nearest micrometre, then by kind, and then by where they are.
/// Ids are avoided, so that the order of a file decides nothing.
fn nearest_first(a: &Contact, b: &Contact, nodes: &[DVec3], tie_break: TieBreak) -> Ordering {
    let micrometres = |contact: &Contact| (contact.width / SAME_POINT).round();
    let middle = |contact: &Contact| nodes[contact.node] + 0.5 * contact.gap;
    (b.is_exact().cmp(&a.is_exact()))
        .then(micrometres(a).total_cmp(&micrometres(b)))
        .then(a.target.kind().cmp(&b.target.kind()))
        .then_with(|| tie_break.order(middle(a), middle(b)))
}

/// An order of places that stays the same when a model is mirrored or turned in plan.
#[derive(Clone, Copy)]
pub(super) struct TieBreak {
    up: DVec3,
    centre: DVec3,
}

impl TieBreak {
    /// Orders places by height and then by their distance from the centre, to the nearest
    /// micrometre. Only places that are alike in both are told apart by their coordinates.
    pub(super) fn order(self, a: DVec3, b: DVec3) -> Ordering {
        let key = |place: DVec3| {
            let lengths = [
                place.dot(self.up),
                place.distance(self.centre),
                place.x,
                place.y,
                place.z,
            ];
            lengths.map(|length| (length / SAME_POINT).round() as i64)
        };
        key(a).cmp(&key(b))
    }
}

/// The mean of some points, or the origin if there are none.
pub(super) fn mean(points: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let mut points = points.into_iter();
    let first = points.next().unwrap_or_default();
    let mut sum = DVec3::ZERO;
    let mut count = 1.0;
    for point in points {
        sum += point - first;
        count += 1.0;
    }
    first + sum / count
}
