//! Sets of nodes, lines and areas that are each to meet at one point.
//!
//! A node is a point of the scene, or a place at which two lines cross. The points are the first
//! nodes, in the order of the scene.

use purlin_core::Entity;
use smallvec::SmallVec;

use super::contacts::{Contact, Contacts, Target};
use crate::connect::marks::Mark;
use crate::connect::scene::Scene;

/// Some indexes, each of them once.
pub(super) type Indexes = SmallVec<[usize; 4]>;

/// Adds to a list the indexes that it lacks.
pub(super) fn add_new(list: &mut Indexes, indexes: impl IntoIterator<Item = usize>) {
    for index in indexes {
        if !list.contains(&index) {
            list.push(index);
        }
    }
}

/// A contact across a gap, which a joint closes.
#[derive(Clone, Copy)]
pub(super) struct Closure {
    /// Its index among the contacts.
    pub(super) contact: usize,
    /// Whether it is a wide gap between things that were connected close by without it.
    pub(super) is_needless: bool,
}

/// What is to meet at one point.
#[derive(Clone, Default)]
pub(super) struct Joint {
    pub(super) nodes: Indexes,
    /// The lines that pass through it, as against those that end at one of its points.
    pub(super) lines: Indexes,
    /// The areas that it lies in without being one of their Vertices.
    pub(super) areas: Indexes,
    /// The marks of its points and lines together.
    pub(super) mark: Mark,
    pub(super) closures: Vec<Closure>,
}

impl Joint {
    /// A joint that holds only a line.
    fn on_line(scene: &Scene, line: usize) -> Self {
        Self {
            lines: Indexes::from_slice(&[line]),
            mark: scene.lines[line].mark.clone(),
            ..Self::default()
        }
    }

    /// A joint that holds only an area.
    fn in_area(scene: &Scene, area: usize) -> Self {
        Self {
            areas: Indexes::from_slice(&[area]),
            mark: scene.areas[area].mark.clone(),
            ..Self::default()
        }
    }

    /// Its nodes that are points of the scene.
    pub(super) fn points(&self, scene: &Scene) -> impl Iterator<Item = usize> {
        let count = scene.points.len();
        self.nodes.iter().copied().filter(move |node| *node < count)
    }

    /// Its Vertices, and then the Edges that pass through it.
    pub(super) fn vertices_and_edges(&self, scene: &Scene) -> impl Iterator<Item = Entity> {
        let vertices = (self.points(scene)).map(|point| scene.points[point].handle.entity());
        let edges = (self.lines.iter()).map(|line| scene.lines[*line].handle.entity());
        vertices.chain(edges)
    }

    /// Whether nothing meets there. That is so of a crossing that is not joined, and of a joint
    /// that has become part of another.
    pub(super) fn is_empty(&self, scene: &Scene) -> bool {
        self.lines.is_empty() && self.points(scene).next().is_none()
    }

    /// Takes in all that another joint holds.
    fn absorb(&mut self, other: Self, scene: &Scene) {
        // An area adds no mark, so that both sides of a movement joint may stand on one raft.
        if !other.is_empty(scene) {
            self.mark.absorb(&other.mark);
        }
        self.nodes.extend(other.nodes);
        self.closures.extend(other.closures);
        add_new(&mut self.lines, other.lines);
        add_new(&mut self.areas, other.areas);
        let nodes = &self.nodes;
        self.lines.retain(|line| {
            !scene.lines[*line]
                .ends
                .iter()
                .any(|end| nodes.contains(end))
        });
    }
}

/// Every node in a joint.
#[derive(Clone)]
pub(super) struct Joints {
    /// There are as many as there are nodes, and some are empty.
    pub(super) all: Vec<Joint>,
    /// The joint of each node.
    pub(super) homes: Vec<usize>,
}

impl Joints {
    /// The joints of what touches already, as far as the marks let it be joined.
    pub(super) fn exact(scene: &Scene, contacts: &Contacts) -> Self {
        let alone = |node: usize| Joint {
            nodes: Indexes::from_slice(&[node]),
            mark: (scene.points.get(node)).map_or_else(Mark::default, |point| point.mark.clone()),
            ..Joint::default()
        };
        let mut joints = Self {
            all: (0..contacts.nodes.len()).map(alone).collect(),
            homes: (0..contacts.nodes.len()).collect(),
        };
        for contact in contacts.all.iter().take_while(|contact| contact.is_exact()) {
            if !joints.has_joined(scene, contact)
                && let Some([first, second]) = joints.sides(scene, contact)
                && first.mark.joins(&second.mark)
            {
                joints.join(scene, contact);
            }
        }
        joints
    }

    /// The joint of a node.
    pub(super) fn of(&self, node: usize) -> &Joint {
        &self.all[self.homes[node]]
    }

    /// Whether the two things of a contact are in one joint.
    pub(super) fn has_joined(&self, scene: &Scene, contact: &Contact) -> bool {
        let joint = self.of(contact.node);
        match contact.target {
            Target::Crossing(_) => false,
            Target::Node(other) => joint.nodes.contains(&other),
            Target::Line(line) => {
                let ends = scene.lines[line].ends;
                joint.lines.contains(&line) || ends.iter().any(|end| joint.nodes.contains(end))
            }
            Target::Area(area) => joint.areas.contains(&area),
        }
    }

    /// What a contact would bring together. `None` if one side is a crossing that is not joined.
    pub(super) fn sides(&self, scene: &Scene, contact: &Contact) -> Option<[Joint; 2]> {
        let of_node = |node: usize| {
            let joint = self.of(node);
            (!joint.is_empty(scene)).then(|| joint.clone())
        };
        Some(match contact.target {
            Target::Crossing(lines) => lines.map(|line| Joint::on_line(scene, line)),
            Target::Node(other) => [of_node(contact.node)?, of_node(other)?],
            Target::Line(line) => [of_node(contact.node)?, Joint::on_line(scene, line)],
            Target::Area(area) => [of_node(contact.node)?, Joint::in_area(scene, area)],
        })
    }

    /// Makes one joint of the two sides of a contact, which must not be joined yet.
    pub(super) fn join(&mut self, scene: &Scene, contact: &Contact) {
        let home = self.homes[contact.node];
        match contact.target {
            Target::Crossing(lines) => {
                for line in lines {
                    self.all[home].absorb(Joint::on_line(scene, line), scene);
                }
            }
            Target::Node(other) => {
                let other = std::mem::take(&mut self.all[self.homes[other]]);
                for &node in &other.nodes {
                    self.homes[node] = home;
                }
                self.all[home].absorb(other, scene);
            }
            Target::Line(line) => self.all[home].absorb(Joint::on_line(scene, line), scene),
            Target::Area(area) => self.all[home].absorb(Joint::in_area(scene, area), scene),
        }
    }
}
