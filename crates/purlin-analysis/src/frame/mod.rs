//! The structure as nodes, beams, shells and ties. The place of a beam, a shell or a tie is its
//! index in the frame's list of them.

mod builder;
mod hinges;
mod links;
mod members;
mod shells;
mod supports;

use std::ops::Range;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Edge, Entity, View};
use purlin_loads::Force;
use purlin_sparse::Block;

use crate::beam::{Beam, Coupling};
use crate::mesh::Mesh;
use crate::scope::SurfaceRole;
use crate::shell::{Plate, Shell};
use crate::six::Strains;
use crate::tie::Tie;

/// A support that holds something.
pub(crate) struct Support {
    pub(crate) entity: Entity,
    /// The point that its reaction is given about: its own, or the middle of its line or surface.
    pub(crate) at: DVec3,
    /// The places of its ties.
    pub(crate) ties: Range<usize>,
}

/// All that is needed to solve, and to work out results afterwards. It borrows nothing from the
/// model.
#[derive(Default)]
pub(crate) struct Frame {
    /// The point of each node.
    pub(crate) points: Vec<DVec3>,
    /// The node of each Vertex that has one.
    pub(crate) vertices: HashMap<Entity, usize>,
    pub(crate) beams: Vec<Beam>,
    pub(crate) plates: Vec<Plate>,
    pub(crate) shells: Vec<Shell>,
    pub(crate) ties: Vec<Tie>,
    pub(crate) supports: Vec<Support>,
    /// The places of the beams of each curve member that has any, from its start to its end.
    pub(crate) beams_of: HashMap<Entity, Range<usize>>,
    /// The places of the shells of each surface member that has any.
    pub(crate) shells_of: HashMap<Entity, Range<usize>>,
}

/// A frame, owned or borrowed, with its place in the model's topology, which loads need.
pub(crate) struct Built<F = Frame> {
    pub(crate) frame: F,
    pub(crate) mesh: Mesh,
    /// The role of every surface member.
    pub(crate) roles: HashMap<Entity, SurfaceRole>,
}

impl<F> Built<F> {
    /// The node of a Vertex. `None` if no support, link or member with stiffness is at it.
    pub(crate) fn node_at(&self, vertex: impl Into<Entity>) -> Option<usize> {
        self.mesh.vertices.get(&vertex.into()).copied()
    }

    /// Whether an element is a surface member that has stiffness across its plane.
    pub(crate) fn is_plate(&self, element: Entity) -> bool {
        self.roles.get(&element) == Some(&SurfaceRole::Plate)
    }

    /// Whether an Edge belongs to a Face that has triangles.
    pub(crate) fn is_on_meshed_face(&self, edge: View<'_, Edge>) -> bool {
        edge.faces()
            .any(|face| self.mesh.faces.contains_key(&face.handle()))
    }
}

/// One block of the stiffness matrix of a beam or a shell.
#[derive(Clone, Copy)]
pub(crate) struct NodeStiffness<'a> {
    /// The node that the forces act on.
    pub(crate) row: usize,
    /// The node that moves.
    pub(crate) column: usize,
    pub(crate) block: &'a Block,
    /// Whether it is on the diagonal of its element's matrix. Any other block also stands for its
    /// transpose, on the other side of the diagonal.
    pub(crate) is_diagonal: bool,
}

/// Passes on the blocks on and below the diagonal of the stiffness matrix of one element, which is
/// the sum of the stiffness matrices of its `parts`.
fn visit_blocks<const NODES: usize>(
    nodes: [usize; NODES],
    parts: &[Strains<NODES>],
    visit: &mut impl FnMut(NodeStiffness),
) {
    let mut blocks = [[Block::default(); NODES]; NODES];
    for strains in parts {
        strains.add_stiffness(&mut blocks);
    }
    for i in 0..NODES {
        for j in 0..=i {
            visit(NodeStiffness {
                row: nodes[i],
                column: nodes[j],
                block: &blocks[i][j],
                is_diagonal: i == j,
            });
        }
    }
}

impl Frame {
    /// How many freedoms all the nodes have together.
    pub(crate) fn unknowns(&self) -> usize {
        6 * self.points.len()
    }

    /// Whether it has no one-sided ties, so that the results of loads add up.
    pub(crate) fn is_linear(&self) -> bool {
        !self.ties.iter().any(Tie::is_one_sided)
    }

    /// Whether an element is a curve member with stiffness.
    pub(crate) fn has_beams(&self, element: Entity) -> bool {
        self.beams_of.contains_key(&element)
    }

    /// The places of an element's beams. It is empty for one that has none.
    pub(crate) fn beam_places(&self, element: Entity) -> Range<usize> {
        self.beams_of.get(&element).cloned().unwrap_or_default()
    }

    /// The places of an element's shells. It is empty for one that has none.
    pub(crate) fn shell_places(&self, element: Entity) -> Range<usize> {
        self.shells_of.get(&element).cloned().unwrap_or_default()
    }

    pub(crate) fn plate_of(&self, shell: &Shell) -> &Plate {
        &self.plates[shell.plate]
    }

    /// The places of the ties of all supports.
    pub(crate) fn support_ties(&self) -> impl Iterator<Item = usize> {
        self.supports
            .iter()
            .flat_map(|support| support.ties.clone())
    }

    /// For each set of movements u of all nodes, adds the forces −K u that the beams and shells put
    /// on the nodes to the set of forces in the same place.
    pub(crate) fn add_resistance(&self, movements: &[&[f64]], forces: &mut [Vec<f64>]) {
        for beam in &self.beams {
            if let Some(strains) = beam.strains(&self.points) {
                for (movements, forces) in movements.iter().zip(&mut *forces) {
                    strains.add_resistance(movements, forces);
                }
            }
        }
        for shell in &self.shells {
            for strains in &shell.strains(self.plate_of(shell)) {
                for (movements, forces) in movements.iter().zip(&mut *forces) {
                    strains.add_resistance(movements, forces);
                }
            }
        }
    }

    /// Passes on the nodes that the stiffness of each beam and shell acts between.
    pub(crate) fn visit_element_nodes(&self, mut visit: impl FnMut(&[usize])) {
        for beam in &self.beams {
            // A very short beam has its deformation as a node of its own, and only that node gets
            // its stiffness. A rigid beam has no stiffness: ties join its ends.
            match beam.coupling {
                Coupling::Direct => visit(&beam.nodes),
                Coupling::OwnNode(node) => visit(&[node]),
                Coupling::Rigid { .. } => {}
            }
        }
        for shell in &self.shells {
            visit(&shell.nodes);
        }
    }

    /// Passes on the stiffness between each two nodes of each beam and shell, once.
    pub(crate) fn visit_stiffnesses(&self, mut visit: impl FnMut(NodeStiffness)) {
        for beam in &self.beams {
            if let Some(strains) = beam.strains(&self.points) {
                visit_blocks(strains.nodes, std::slice::from_ref(&strains), &mut visit);
            }
        }
        for shell in &self.shells {
            let parts = shell.strains(self.plate_of(shell));
            visit_blocks(shell.nodes, &parts, &mut visit);
        }
    }

    /// What the ties at some places put on the structure, in the model's axes and about a point,
    /// given the forces of all ties.
    pub(crate) fn reaction(&self, ties: Range<usize>, tie_forces: &[f64], about: DVec3) -> Force {
        let mut reaction = Force::ZERO;
        for tie in ties {
            for term in &self.ties[tie].terms {
                // A term is what its tie puts on one node for each unit of the force in the tie.
                let on_node = term.force * tie_forces[tie];
                reaction += on_node.at_arm(self.points[term.node] - about);
            }
        }
        reaction
    }
}
