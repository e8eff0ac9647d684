//! Forces in a surface member, for each metre of width. At a node they are the mean of the forces
//! in the triangles of one Face there, weighted by area. Tension is positive, and a positive moment
//! stretches the top.

use std::ops::Range;

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_loads::{SurfaceMesh, SurfaceNode};

use super::Solved;
use super::shear::{Sample, shears};
use crate::loading::{Factored, free_strains};
use crate::shell::{Plate, Shell};
use crate::six;
use crate::system::State;

// The values of a node are three membrane forces, three moments, two shears and six displacements.
const FIRST_MOMENT: usize = 3;
const FIRST_SHEAR: usize = 6;
const FIRST_DISPLACEMENT: usize = 8;
const VALUES: usize = 14;

/// The forces in one shell. Each vector holds the component along R, the one along S, and then the
/// shear or twist.
struct ShellForces {
    membrane_at_corners: [DVec3; 3],
    moments_at_corners: [DVec3; 3],
    moments_at_centroid: DVec3,
}

/// The values at the corners of a field that is linear over a triangle, from those at the middle of
/// each side. Each is the sum of the values beside that corner less the one opposite.
fn at_corners(at_middles: [DVec3; 3]) -> [DVec3; 3] {
    // Side k runs from corner k to the next.
    [0, 1, 2].map(|k| at_middles[k] + at_middles[(k + 2) % 3] - at_middles[(k + 1) % 3])
}

impl ShellForces {
    /// The rigidity times the strains under the movements of all nodes, less the strains that the
    /// shell would have if it were `free`.
    fn of(shell: &Shell, plate: &Plate, movements: &[f64], free: [f64; 6]) -> Self {
        // Each side gives three strains and then three curvatures, and `free` is laid out alike.
        let at_middles = shell.strains(plate).map(|side| side.under(movements));
        let strains = at_middles.map(|values| DVec3::from_slice(&values[..3]));
        let curvatures = at_middles.map(|values| DVec3::from_slice(&values[3..]));
        let free_strain = DVec3::from_slice(&free[..3]);
        let free_curvature = DVec3::from_slice(&free[3..]);
        // The strains are those of the middle of the thickness, so the moments are about that,
        // whatever the shell's offset. A membrane has a bending rigidity of zero.
        let rigidity = shell.rigidity(plate);
        let membrane = |strain: DVec3| rigidity.stretching * (strain - free_strain);
        let moments = |curvature: DVec3| rigidity.bending * (curvature - free_curvature);
        Self {
            membrane_at_corners: at_corners(strains).map(membrane),
            moments_at_corners: at_corners(curvatures).map(moments),
            moments_at_centroid: moments(curvatures.into_iter().sum::<DVec3>() / 3.0),
        }
    }
}

/// The areas of the triangles at a node, and their forces there times those areas, added up.
#[derive(Clone, Default)]
struct NodeSums {
    area: f64,
    membrane: DVec3,
    moments: DVec3,
}

/// The mesh that the results of a member are given on. Each Face has its own nodes in it, since
/// forces can jump at an Edge.
struct ResultMesh {
    /// The places of the member's shells.
    shells: Range<usize>,
    /// The corners of each shell, by their places in `nodes`.
    triangles: Vec<[u32; 3]>,
    /// For each node of this mesh, the node of the frame that it stands for.
    nodes: Vec<usize>,
}

impl Solved {
    /// The mesh of the shells at these places, with its nodes in the order in which they are met.
    fn result_mesh(&self, shells: Range<usize>) -> ResultMesh {
        let mut numbers = HashMap::default();
        let mut nodes = Vec::new();
        let mut triangles = Vec::with_capacity(shells.len());
        for shell in &self.frame.shells[shells.clone()] {
            triangles.push(shell.nodes.map(|node| {
                *numbers.entry((shell.face, node)).or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() as u32 - 1
                })
            }));
        }
        ResultMesh {
            shells,
            triangles,
            nodes,
        }
    }

    /// The [`VALUES`] of each node of a mesh, one node after another.
    fn values_at_nodes(&self, mesh: &ResultMesh, cases: &Factored, state: &State) -> Vec<f64> {
        let mut sums = vec![NodeSums::default(); mesh.nodes.len()];
        let mut samples = Vec::with_capacity(mesh.triangles.len());
        for (place, triangle) in mesh.shells.clone().zip(&mesh.triangles) {
            let shell = &self.frame.shells[place];
            // These are the strains and curvatures that heat would give the shell.
            let free = free_strains(cases, place);
            let forces = ShellForces::of(shell, self.frame.plate_of(shell), &state.movements, free);
            let area = shell.area();
            samples.push(Sample {
                corners: shell.corners,
                area,
                moments: forces.moments_at_centroid,
            });
            for (corner, node) in triangle.iter().enumerate() {
                let sum = &mut sums[*node as usize];
                sum.membrane += forces.membrane_at_corners[corner] * area;
                sum.moments += forces.moments_at_corners[corner] * area;
                sum.area += area;
            }
        }
        // The shears qr and qs at each node are the slopes of moments that are fitted to the
        // samples around it.
        let shears = shears(&mesh.triangles, &samples, mesh.nodes.len());
        let mut values = Vec::with_capacity(VALUES * mesh.nodes.len());
        for ((sum, shear), node) in sums.into_iter().zip(shears).zip(&mesh.nodes) {
            values.extend((sum.membrane / sum.area).to_array());
            values.extend((sum.moments / sum.area).to_array());
            values.extend(shear.to_array());
            values.extend(six::of_node(&state.movements, *node));
        }
        values
    }

    /// The results of the member whose shells are at these places.
    pub(super) fn surface_mesh(&self, shells: Range<usize>, loading: usize) -> SurfaceMesh {
        let mut result = SurfaceMesh::default();
        // All the plates of one member bend, or none does.
        if let Some(shell) = self.frame.shells[shells.clone()].last() {
            result.bends = self.frame.plate_of(shell).bends();
        }
        let mesh = self.result_mesh(shells);
        let values = self.values(loading, &|cases, state| {
            self.values_at_nodes(&mesh, cases, state)
        });
        let (by_node, _) = values.as_chunks::<VALUES>();
        for (node, values) in mesh.nodes.into_iter().zip(by_node) {
            let mut at_node = SurfaceNode::default();
            at_node.point = self.frame.points[node];
            at_node.membrane = DVec3::from_slice(values);
            at_node.bending = DVec3::from_slice(&values[FIRST_MOMENT..]);
            at_node.shear = DVec2::from_slice(&values[FIRST_SHEAR..]);
            at_node.displacement = six::displacement_of(&values[FIRST_DISPLACEMENT..], 0);
            result.nodes.push(at_node);
        }
        result.triangles = mesh.triangles;
        result
    }
}
