//! Forces in a surface member. At a node they are the mean of those of the triangles of one Face,
//! by area.

use std::ops::Range;

use foldhash::HashMap;
use glam::{DVec2, DVec3};
use purlin_loads::{SurfaceMesh, SurfaceNode};

use super::Solved;
use super::shear::{Sample, slopes};
use crate::loading::{Factored, free_strains};
use crate::six;
use crate::system::State;

/// Three membrane forces, three moments, two shears and six displacements.
const VALUES: usize = 14;

impl Solved {
    fn at_nodes(
        &self,
        shells: Range<usize>,
        triangles: &[[u32; 3]],
        nodes: &[usize],
        cases: &Factored,
        state: &State,
    ) -> Vec<f64> {
        let (mut sums, mut areas) = (vec![[DVec3::ZERO; 2]; nodes.len()], vec![0.0; nodes.len()]);
        let mut samples = Vec::with_capacity(triangles.len());
        let each = || {
            shells.clone().zip(triangles).map(|(index, corners)| {
                (
                    index,
                    &self.frame.shells[index],
                    corners.map(|corner| corner as usize),
                )
            })
        };
        for (index, shell, corners) in each() {
            let (plate, free) = (
                &self.frame.plates[shell.plate],
                six::displacement(free_strains(cases, index)),
            );
            let sides = shell
                .strains(plate)
                .map(|strains| six::displacement(strains.of(&state.movements)));
            let [stretching, bending] = shell.rigidity(plate);
            let moments = bending
                * (sides.iter().map(|side| side.rotation).sum::<DVec3>() / 3.0 - free.rotation);
            samples.push(Sample {
                corners: shell.corners,
                area: shell.area(),
                moments,
            });
            for (k, corner) in corners.into_iter().enumerate() {
                // A linear field at a corner is the sum of its values beside that less the one
                // opposite.
                let at_corner = |of: fn(&purlin_loads::Displacement) -> DVec3| {
                    of(&sides[k]) + of(&sides[(k + 2) % 3]) - of(&sides[(k + 1) % 3]) - of(&free)
                };
                sums[corner][0] += stretching * at_corner(|own| own.translation) * shell.area();
                sums[corner][1] += bending * at_corner(|own| own.rotation) * shell.area();
                areas[corner] += shell.area();
            }
        }
        let shears = slopes(triangles, &samples, nodes.len());
        let values = |at: usize| {
            let forces = sums[at][0]
                .to_array()
                .into_iter()
                .chain(sums[at][1].to_array());
            forces
                .map(|sum| sum / areas[at])
                .chain(shears[at].to_array())
                .chain(six::at(&state.movements, nodes[at]))
                .collect::<Vec<_>>()
        };
        (0..nodes.len()).flat_map(values).collect()
    }

    pub(super) fn over(&self, shells: Range<usize>, loading: usize) -> SurfaceMesh {
        let (mut numbers, mut nodes, mut mesh) =
            (HashMap::default(), Vec::new(), SurfaceMesh::default());
        for shell in &self.frame.shells[shells.clone()] {
            mesh.bends = self.frame.plates[shell.plate].bends();
            mesh.triangles.push(shell.nodes.map(|node| {
                *numbers.entry((shell.face, node)).or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() as u32 - 1
                })
            }));
        }
        let values = self.values(loading, &|cases, state| {
            self.at_nodes(shells.clone(), &mesh.triangles, &nodes, cases, state)
        });
        for (node, values) in nodes.into_iter().zip(values.as_chunks::<VALUES>().0) {
            let mut own = SurfaceNode::default();
            (own.membrane, own.bending) =
                (DVec3::from_slice(values), DVec3::from_slice(&values[3..]));
            (own.point, own.shear) = (self.frame.points[node], DVec2::from_slice(&values[6..]));
            own.displacement = six::displacement(six::at(&values[8..], 0));
            mesh.nodes.push(own);
        }
        mesh
    }
}
