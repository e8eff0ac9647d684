//! The structure as nodes, beams, shells and ties.

mod links;
mod members;
mod shells;
mod supports;

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, Face, Finding, Fixities, Fixity, Handle, Result, Store, View, codes};
use purlin_sparse::Block;
use purlin_structure::{CurveMember, DefinedSurface, SurfaceMember};

use crate::SolveOptions;
use crate::beam::Beam;
use crate::mesh::{MAX_NODES, Mesh, ORDINARY_NODES, default_size, nodes_for, too_many_nodes};
use crate::scope::{Notes, SurfaceRole, surface_role};
use crate::shell::{Plate, Shell};
use crate::tie::{AlongLine, Joint, Tie};

/// A support: its point, and its ties.
pub(crate) struct Support {
    pub(crate) entity: Entity,
    pub(crate) at: DVec3,
    pub(crate) ties: Range<usize>,
}

/// All that is needed to solve, and to work out results afterwards. It borrows nothing from the
/// model.
#[derive(Default)]
pub(crate) struct Frame {
    pub(crate) points: Vec<DVec3>,
    pub(crate) vertices: HashMap<Entity, usize>,
    pub(crate) beams: Vec<Beam>,
    pub(crate) plates: Vec<Plate>,
    pub(crate) shells: Vec<Shell>,
    pub(crate) ties: Vec<Tie>,
    pub(crate) supports: Vec<Support>,
    /// The beams or shells of each member that has any.
    pub(crate) beams_of: HashMap<Entity, Range<usize>>,
    pub(crate) shells_of: HashMap<Entity, Range<usize>>,
}

/// A frame with its place in the model's topology, which loads need.
pub(crate) struct Built<F = Frame> {
    pub(crate) frame: F,
    pub(crate) mesh: Mesh,
    pub(crate) roles: HashMap<Entity, SurfaceRole>,
}

struct Builder<'a, 'w> {
    store: Store<'w>,
    notes: &'a mut Notes<'w>,
    built: Built,
    /// For each node, how many members, supports, links and loads are at it, and the last of them.
    users: Vec<(u32, Entity)>,
    /// For each surface member, the nodes at which it takes over the release of a beam along it.
    handed_over: HashMap<Entity, BTreeMap<usize, AlongLine>>,
}

/// A surface member that has stiffness.
struct Surface<'w> {
    member: View<'w, SurfaceMember>,
    geometry: DefinedSurface<'w>,
    size: f64,
}

impl Built {
    pub(crate) fn new<'w>(
        store: Store<'w>,
        options: &SolveOptions,
        notes: &mut Notes<'w>,
    ) -> Result<Self> {
        let built = Self {
            frame: Frame::default(),
            mesh: Mesh::default(),
            roles: HashMap::default(),
        };
        let mut builder = Builder {
            store,
            notes,
            built,
            users: Vec::new(),
            handed_over: HashMap::default(),
        };
        let surfaces = builder.surfaces(options.mesh_size)?;
        builder.wish_for_supports(options.mesh_size)?;
        builder.wish_for_links(options.mesh_size)?;
        let curves = builder.curve_members(options.shear_deformation)?;
        for Surface {
            member,
            geometry,
            size,
        } in &surfaces
        {
            for used in geometry.solid_faces() {
                builder.built.mesh.fill(store, used.face, *size)?;
                builder.use_face(used.face, member.entity());
            }
        }
        builder.add_supports()?;
        builder.add_links(&curves)?;
        builder.use_loaded_vertices();
        builder
            .built
            .frame
            .beams
            .reserve(store.count::<CurveMember>());
        curves
            .into_iter()
            .try_for_each(|curve| builder.add_beams(curve))?;
        surfaces
            .iter()
            .try_for_each(|surface| builder.add_shells(surface))?;
        let mut built = builder.built;
        (built.frame.points, built.frame.vertices) =
            (built.mesh.points.clone(), built.mesh.vertices.clone());
        Ok(built)
    }
}

impl<F> Built<F> {
    /// The node of a Vertex that something with stiffness is at.
    pub(crate) fn node_at(&self, vertex: impl Into<Entity>) -> Option<usize> {
        self.mesh.vertices.get(&vertex.into()).copied()
    }
}

impl<'w> Builder<'_, 'w> {
    fn surfaces(&mut self, wanted: Option<f64>) -> Result<Vec<Surface<'w>>> {
        let (store, mut surfaces, mut nodes) = (self.store, Vec::new(), 0.0);
        for member in store.all::<SurfaceMember>() {
            let geometry = DefinedSurface::of(store, member)?;
            let role = surface_role(member, &geometry, self.notes);
            self.built.roles.insert(member.entity(), role);
            if role != SurfaceRole::Passing {
                let size = wanted.map_or_else(|| default_size(store, &geometry), Ok)?;
                nodes += nodes_for(geometry.area()?, size);
                surfaces.push(Surface {
                    member,
                    geometry,
                    size,
                });
            }
        }
        if wanted.is_none() && nodes > ORDINARY_NODES {
            let coarser = (nodes / ORDINARY_NODES).sqrt();
            surfaces
                .iter_mut()
                .for_each(|surface| surface.size *= coarser);
            let message = format!(
                "the model is large, so its mesh is {coarser:.1} times as coarse as usual, and \
                 less accurate"
            );
            self.notes.as_it_is(
                &Finding::warning(codes::ASSUMED, message).hint("choose the mesh with --mesh-size"),
            );
        } else if nodes > MAX_NODES {
            return Err(too_many_nodes().into());
        }
        for Surface { geometry, size, .. } in &surfaces {
            for used in geometry.solid_faces() {
                let edges = store
                    .get(used.face)?
                    .paths()?
                    .into_iter()
                    .flat_map(|path| path.edges());
                edges.for_each(|used| self.built.mesh.wish_for(used.edge, *size));
            }
        }
        Ok(surfaces)
    }

    /// Counts an element among those at a node. All the calls for one element must come in a row.
    fn use_node(&mut self, node: usize, user: Entity) {
        self.users
            .resize(self.built.mesh.points.len(), (0, Entity::PLACEHOLDER));
        let (count, last) = &mut self.users[node];
        *count += u32::from(std::mem::replace(last, user) != user);
    }

    fn use_face(&mut self, face: Handle<Face>, user: Entity) {
        let nodes = self
            .built
            .mesh
            .faces
            .get(&face)
            .map(|facets| facets.triangles.as_flattened().to_vec());
        nodes
            .into_iter()
            .flatten()
            .for_each(|node| self.use_node(node, user));
    }

    fn use_loaded_vertices(&mut self) {
        for load in self.store.all::<purlin_loads::PointLoad>() {
            self.built
                .node_at(load.host)
                .into_iter()
                .for_each(|node| self.use_node(node, load.entity()));
        }
    }

    /// Whether a member has anything at a node to be released from.
    fn is_shared(&self, node: usize) -> bool {
        self.users.get(node).is_some_and(|(count, _)| *count > 1)
    }

    /// The fixities with each nonlinear one replaced.
    fn linear(&mut self, owner: Entity, fixities: Fixities, otherwise: Fixity) -> Fixities {
        if fixities.to_array().contains(&Fixity::Nonlinear) {
            let instead = if otherwise == Fixity::Fixed {
                "takes it as rigid"
            } else {
                "takes it as free"
            };
            let what = if otherwise == Fixity::Fixed {
                "a nonlinear hinge or link"
            } else {
                "a nonlinear support"
            };
            self.notes.unsupported(owner, what, instead);
        }
        Fixities::from_array(fixities.to_array().map(|own| {
            if own == Fixity::Nonlinear {
                otherwise
            } else {
                own
            }
        }))
    }

    fn join(&mut self, joint: Joint) {
        self.built
            .frame
            .ties
            .extend(joint.ties(&self.built.mesh.points));
    }
}

impl Frame {
    /// Adds the forces that the beams and shells put on the nodes, for each set of movements.
    pub(crate) fn resist(&self, movements: &[&[f64]], forces: &mut [Vec<f64>]) {
        for strains in self
            .beams
            .iter()
            .filter_map(|beam| beam.strains(&self.points))
        {
            movements
                .iter()
                .zip(&mut *forces)
                .for_each(|(movements, forces)| {
                    strains.resist(&strains.of(movements), 1.0, forces);
                });
        }
        for strains in self
            .shells
            .iter()
            .flat_map(|shell| shell.strains(&self.plates[shell.plate]))
        {
            movements
                .iter()
                .zip(&mut *forces)
                .for_each(|(movements, forces)| {
                    strains.resist(&strains.of(movements), 1.0, forces);
                });
        }
    }

    /// The nodes of each beam and shell that has stiffness.
    pub(crate) fn cliques(&self, mut visit: impl FnMut(&[usize])) {
        for beam in &self.beams {
            match beam.coupling {
                crate::beam::Coupling::Direct => visit(&beam.nodes),
                crate::beam::Coupling::Own(node) => visit(&[node]),
                crate::beam::Coupling::Rigid(_) => {}
            }
        }
        self.shells.iter().for_each(|shell| visit(&shell.nodes));
    }

    /// Passes on the stiffness between each two nodes of each beam and shell, once, and whether
    /// they are one corner.
    pub(crate) fn stiffnesses(&self, mut visit: impl FnMut([usize; 2], &Block, bool)) {
        fn pass<const N: usize>(
            nodes: [usize; N],
            blocks: &[[Block; N]; N],
            visit: &mut impl FnMut([usize; 2], &Block, bool),
        ) {
            (0..N).for_each(|row| {
                (0..=row).for_each(|column| {
                    visit(
                        [nodes[row], nodes[column]],
                        &blocks[row][column],
                        row == column,
                    );
                });
            });
        }
        for strains in self
            .beams
            .iter()
            .filter_map(|beam| beam.strains(&self.points))
        {
            let mut blocks = Default::default();
            strains.stiffen(&mut blocks);
            pass(strains.nodes, &blocks, &mut visit);
        }
        for shell in &self.shells {
            let mut blocks = Default::default();
            shell
                .strains(&self.plates[shell.plate])
                .iter()
                .for_each(|strains| strains.stiffen(&mut blocks));
            pass(shell.nodes, &blocks, &mut visit);
        }
    }

    /// What some ties put on the structure, about a point.
    pub(crate) fn reaction(
        &self,
        ties: Range<usize>,
        forces: &[f64],
        about: DVec3,
    ) -> purlin_loads::Force {
        let terms = ties.flat_map(|tie| {
            self.ties[tie]
                .terms
                .iter()
                .map(move |(node, term)| (*node, *term * forces[tie]))
        });
        terms
            .map(|(node, force)| force.at_arm(self.points[node] - about))
            .sum()
    }
}
