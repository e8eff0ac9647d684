//! The order in which a frame is built, and what its steps share.

use std::collections::BTreeMap;

use foldhash::HashMap;
use purlin_core::{
    Edge, Entity, Finding, Fixities, Fixity, Handle, ReleaseAt, Releases, Result, Store, View,
    Wire, codes,
};
use purlin_loads::PointLoad;
use purlin_structure::{CurveMember, DefinedSurface, SurfaceMember};

use super::{Built, Frame};
use crate::SolveOptions;
use crate::mesh::{MAX_NODES, Mesh, ORDINARY_NODES, default_size, nodes_for, too_many_nodes};
use crate::notes::Notes;
use crate::scope::{SurfaceRole, surface_role};
use crate::tie::{Joint, NodeRestraints};

/// A support or a link along an Edge that has no mesh holds it at nodes this many metres apart. A
/// mesh size that was asked for overrides this and the two limits below.
const LINE_SPACING: f64 = 0.2;
/// The fewest pieces that such an Edge is divided into, however short it is.
const FEWEST_PIECES: f64 = 20.0;
/// The most pieces that such an Edge is divided into, however long it is.
const MOST_PIECES: f64 = 400.0;

/// What is held at each of some nodes, in the order of the nodes.
pub(super) type RestraintsByNode = BTreeMap<usize, NodeRestraints>;

/// The members, supports, links and loads that are at a node.
#[derive(Clone, Copy)]
struct Users {
    count: u32,
    /// The one that was counted last.
    last: Entity,
}

/// A surface member that has stiffness.
pub(super) struct Surface<'w> {
    pub(super) member: View<'w, SurfaceMember>,
    pub(super) geometry: DefinedSurface<'w>,
    /// The side of its triangles, in metres.
    size: f64,
}

/// A frame while it is being built.
pub(super) struct Builder<'a, 'w> {
    pub(super) store: Store<'w>,
    pub(super) notes: &'a mut Notes<'w>,
    pub(super) built: Built,
    /// The mesh size that was asked for, if any.
    mesh_size: Option<f64>,
    /// The users of each node.
    users: Vec<Users>,
    /// For each surface member, the nodes at which it takes over the release of a beam along it.
    pub(super) handed_over: HashMap<Entity, RestraintsByNode>,
}

impl Built {
    /// The frame of a model. What it has to assume or leave out goes to `notes`.
    pub(crate) fn new<'w>(
        store: Store<'w>,
        options: &SolveOptions,
        notes: &mut Notes<'w>,
    ) -> Result<Self> {
        let mut builder = Builder {
            store,
            notes,
            built: Self {
                frame: Frame::default(),
                mesh: Mesh::default(),
                roles: HashMap::default(),
            },
            mesh_size: options.mesh_size,
            users: Vec::new(),
            handed_over: HashMap::default(),
        };

        // Every element says how it needs its Edges divided, before any Edge is divided.
        let surfaces = builder.surfaces()?;
        builder.wish_for_surfaces(&surfaces)?;
        builder.wish_for_supports()?;
        builder.wish_for_links()?;

        // Everything takes its nodes, and is counted at them.
        let members = builder.divide_curve_members(options.shear_deformation)?;
        builder.mesh_surfaces(&surfaces)?;
        builder.add_supports()?;
        builder.add_links(&members)?;
        builder.use_loaded_vertices();

        // Only then is it known where a member has anything to be released from.
        let beams = &mut builder.built.frame.beams;
        beams.reserve(store.count::<CurveMember>());
        for member in members {
            builder.add_beams(member)?;
        }
        for surface in &surfaces {
            builder.add_shells(surface)?;
        }

        let mut built = builder.built;
        built.frame.points = built.mesh.points.clone();
        built.frame.vertices = built.mesh.vertices.clone();
        Ok(built)
    }
}

/// The fixities with each nonlinear one replaced by `substitute`. `None` if none is nonlinear.
fn replace_nonlinear(fixities: Fixities, substitute: Fixity) -> Option<Fixities> {
    let fixities = fixities.to_array();
    if !fixities.contains(&Fixity::Nonlinear) {
        return None;
    }
    Some(Fixities::from_array(fixities.map(|fixity| match fixity {
        Fixity::Nonlinear => substitute,
        linear => linear,
    })))
}

impl<'w> Builder<'_, 'w> {
    /// Gives every surface member its role, and returns those that have stiffness, each with its
    /// mesh size. Refused if a size that was asked for gives too many nodes.
    fn surfaces(&mut self) -> Result<Vec<Surface<'w>>> {
        let store = self.store;
        let mut surfaces = Vec::new();
        let mut nodes = 0.0;
        for member in store.all::<SurfaceMember>() {
            let geometry = DefinedSurface::of(store, member)?;
            let role = surface_role(member, &geometry, self.notes);
            self.built.roles.insert(member.entity(), role);
            // A passing member has no stiffness, and passes on all its load.
            if role == SurfaceRole::Passing {
                continue;
            }
            let size = match self.mesh_size {
                Some(size) => size,
                None => default_size(store, &geometry)?,
            };
            nodes += nodes_for(geometry.area()?, size);
            surfaces.push(Surface {
                member,
                geometry,
                size,
            });
        }
        // `ORDINARY_NODES` is 150,000 and `MAX_NODES` is a million. `nodes` is an estimate.
        if self.mesh_size.is_none() && nodes > ORDINARY_NODES {
            // The number of nodes falls with the square of the size.
            self.coarsen(&mut surfaces, (nodes / ORDINARY_NODES).sqrt());
        } else if nodes > MAX_NODES {
            return Err(too_many_nodes().into());
        }
        Ok(surfaces)
    }

    /// Multiplies all mesh sizes by a factor, and warns of that.
    fn coarsen(&mut self, surfaces: &mut [Surface], factor: f64) {
        for surface in surfaces {
            surface.size *= factor;
        }
        let message = format!(
            "the model is large, so its mesh is {factor:.1} times as coarse as usual, and less \
             accurate"
        );
        let finding = Finding::warning(codes::ASSUMED, message);
        self.notes
            .add_alone(finding.hint("choose the mesh with --mesh-size"));
    }

    /// Asks for the Edges of each surface to be divided at its mesh size.
    fn wish_for_surfaces(&mut self, surfaces: &[Surface]) -> Result<()> {
        for surface in surfaces {
            for used in surface.geometry.solid_faces() {
                let paths = self.store.get(used.face)?.paths()?;
                for used in paths.into_iter().flat_map(|path| path.edges()) {
                    self.built.mesh.wish_for_size(used.edge, surface.size);
                }
            }
        }
        Ok(())
    }

    /// Asks for nodes to hold a Wire at, on those of its Edges that nothing divides yet.
    pub(super) fn wish_for_line(&mut self, wire: Handle<Wire>) -> Result<()> {
        for used in &self.store.get(wire)?.value().edges {
            if self.built.mesh.has_wish(used.edge) {
                continue;
            }
            let length = used.curve(self.store)?.length();
            let usual = LINE_SPACING.clamp(length / MOST_PIECES, length / FEWEST_PIECES);
            let size = self.mesh_size.unwrap_or(usual);
            self.built.mesh.wish_for_size(used.edge, size);
        }
        Ok(())
    }

    /// Fills the Faces of each surface with triangles, and counts its member at their nodes.
    fn mesh_surfaces(&mut self, surfaces: &[Surface]) -> Result<()> {
        for surface in surfaces {
            for used in surface.geometry.solid_faces() {
                self.built.mesh.fill(self.store, used.face, surface.size)?;
                // The Face has just been filled, so it has facets.
                let Some(facets) = self.built.mesh.faces.get(&used.face) else {
                    continue;
                };
                let nodes = facets.triangles.as_flattened().to_vec();
                self.use_nodes(nodes, surface.member.entity());
            }
        }
        Ok(())
    }

    /// Counts an element among those at some nodes. All the calls for one element must come in a
    /// row, since a node remembers only its last user, and would otherwise count the element again.
    pub(super) fn use_nodes(&mut self, nodes: impl IntoIterator<Item = usize>, user: Entity) {
        let nobody = Users {
            count: 0,
            last: Entity::PLACEHOLDER,
        };
        self.users.resize(self.built.mesh.points.len(), nobody);
        for node in nodes {
            let users = &mut self.users[node];
            if users.last != user {
                users.count += 1;
                users.last = user;
            }
        }
    }

    /// Counts each load on a Vertex among the users of its node, so that a member is released from
    /// the load too. A load on any other host has no node, and is passed over.
    fn use_loaded_vertices(&mut self) {
        for load in self.store.all::<PointLoad>() {
            if let Some(node) = self.built.node_at(load.host) {
                self.use_nodes([node], load.entity());
            }
        }
    }

    /// Whether a member has anything at a node to be released from.
    pub(super) fn is_shared(&self, node: usize) -> bool {
        self.users.get(node).is_some_and(|users| users.count > 1)
    }

    /// The fixities of a release or a link, with each nonlinear one noted and taken as rigid.
    pub(super) fn linear_hinge(&mut self, owner: Entity, fixities: Fixities) -> Fixities {
        let Some(linear) = replace_nonlinear(fixities, Fixity::Fixed) else {
            return fixities;
        };
        self.notes
            .unsupported(owner, "a nonlinear hinge or link", "takes it as rigid");
        linear
    }

    /// The fixities of a support, with each nonlinear one noted and taken as free.
    pub(super) fn linear_support(&mut self, owner: Entity, fixities: Fixities) -> Fixities {
        let Some(linear) = replace_nonlinear(fixities, Fixity::Released) else {
            return fixities;
        };
        self.notes
            .unsupported(owner, "a nonlinear support", "takes it as free");
        linear
    }

    /// The fixities of the release that a member has at a place. `None` if it has none there.
    pub(super) fn release_at(
        &mut self,
        member: Entity,
        releases: &Releases,
        place: ReleaseAt,
    ) -> Option<Fixities> {
        let release = releases.at(place)?;
        Some(self.linear_hinge(member, release.fixities))
    }

    /// The fixities of a member's release along a Wire that has this Edge. `None` if it has none.
    pub(super) fn release_along(
        &mut self,
        member: Entity,
        releases: &Releases,
        edge: Handle<Edge>,
    ) -> Result<Option<Fixities>> {
        let mut paths = self.store.get(edge)?.paths();
        Ok(paths.find_map(|path| {
            let wire = ReleaseAt::Wire(Handle::new(path.entity()));
            self.release_at(member, releases, wire)
        }))
    }

    /// Adds the ties of a joint to the frame.
    pub(super) fn join(&mut self, joint: Joint) {
        let ties = joint.ties(&self.built.mesh.points);
        self.built.frame.ties.extend(ties);
    }
}
