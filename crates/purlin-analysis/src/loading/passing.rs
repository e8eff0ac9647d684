//! Load that a surface cannot take itself, and passes on to the members around it.

use std::collections::BTreeMap;

use glam::DVec3;
use purlin_core::{Entity, Finding, Result, codes};
use purlin_loads::Force;
use purlin_loads::internal::PointForce;
use purlin_structure::internal::DefinedSurfaceInternals;
use purlin_structure::{DefinedSurface, SurfaceSupport};

use super::Loader;
use crate::beam::{Beam, BeamLoad, Quartic};
use crate::frame::Frame;
use crate::scope::SurfaceRole;
use crate::shell::Plate;
use crate::tributary::{LoadShape, PlaneForce, Received, Target, Tributary};

/// A part of a load across a membrane that is at most this share of its force is only rounding.
const ROUNDING_ACROSS: f64 = 1e-9;
/// A membrane's own load has a moment only where a node is a little off its plane. A moment of up
/// to this many metres times the force is left on the node.
const OFF_PLANE: f64 = 0.01;
/// Membranes hold each other across their planes if the sine of the angle between them is above
/// this.
const FOLDED: f64 = 1e-3;

/// A force on a surface in two parts, both about the point of the surface's plane under it.
pub(super) struct Divided {
    /// What the mesh takes.
    pub(super) taken: Force,
    /// What is passed on.
    pub(super) passed: Force,
}

/// Forces that one membrane is to pass on.
struct Relief {
    member: Entity,
    forces: Vec<PointForce>,
}

/// For each node, the plate of the first membrane at it, if nothing holds the node across that
/// membrane's plane: no beam, tie or plate that bends, and no membrane in another plane.
fn lone_membranes(frame: &Frame) -> Vec<Option<&Plate>> {
    let mut plates = vec![None; frame.points.len()];
    let mut is_held = vec![false; frame.points.len()];
    for shell in &frame.shells {
        let plate = frame.plate_of(shell);
        for node in shell.nodes {
            let first: &Plate = plates[node].get_or_insert(plate);
            if plate.bends() || first.normal().cross(plate.normal()).length() > FOLDED {
                is_held[node] = true;
            }
        }
    }
    let on_beams = frame.beams.iter().flat_map(|beam| beam.nodes);
    let tie_terms = frame.ties.iter().flat_map(|tie| &tie.terms);
    let on_ties = tie_terms.map(|term| term.node);
    let held_by_shells = (0..frame.points.len()).filter(|node| is_held[*node]);
    for node in held_by_shells.chain(on_beams).chain(on_ties) {
        plates[node] = None;
    }
    plates
}

/// The load on a beam that two forces stand for. Over a span with no length, it is their sum.
/// Otherwise they are at the span's two Gauss points, and it is the linear load that the Gauss rule
/// would turn into them, along the line through their points.
fn beam_load(beam: &Beam, [from, to]: [f64; 2], [first, second]: [PointForce; 2]) -> BeamLoad {
    if from == to {
        let force = beam.force_from_model(first.point, first.force)
            + beam.force_from_model(second.point, second.force);
        return BeamLoad::Point { at: from, force };
    }
    BeamLoad::Spread(Quartic::through([from, to], |at| {
        // It is 0 and 1 at the Gauss points, which are 1 / √3 of the span apart.
        let share = 0.5 + 3.0_f64.sqrt() * ((at - from) / (to - from) - 0.5);
        // Each force stands for half of the span.
        let force = (first.force * (1.0 - share) + second.force * share) * (2.0 / (to - from));
        beam.force_from_model(first.point.lerp(second.point, share), force)
    }))
}

impl Loader<'_, '_> {
    pub(super) fn is_surface_support(&self, host: Entity) -> bool {
        self.store.cast::<SurfaceSupport>(host).is_some()
    }

    /// Divides a force at a height above the plane of a host, whose T is `normal`. A plate or a
    /// support takes all of it, a membrane what acts in its plane, and anything else none.
    pub(super) fn divide(&self, host: Entity, normal: DVec3, height: f64, force: Force) -> Divided {
        let whole = force.at_arm(normal * height);
        // A membrane has stiffness only in its plane. Any other member with shells is a plate.
        if self.built.roles.get(&host) == Some(&SurfaceRole::Membrane) {
            let in_plane = Force {
                force: whole.force.reject_from_normalized(normal),
                moment: whole.moment.project_onto_normalized(normal),
            };
            let across = whole - in_plane;
            let rounding = ROUNDING_ACROSS * force.force.length();
            let is_real = across.to_array().iter().any(|part| part.abs() > rounding);
            Divided {
                taken: in_plane,
                passed: if is_real { across } else { Force::ZERO },
            }
        } else if self.built.frame.shells_of.contains_key(&host) || self.is_surface_support(host) {
            Divided {
                taken: whole,
                passed: Force::ZERO,
            }
        } else {
            Divided {
                taken: Force::ZERO,
                passed: whole,
            }
        }
    }

    /// The tributary of a host, which is made the first time that it is asked for.
    pub(super) fn tributary(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
    ) -> Result<&Tributary> {
        if !self.tributaries.contains_key(&host) {
            let tributary = Tributary::new(&mut self.built, host, surface, self.notes)?;
            self.tributaries.insert(host, tributary);
        }
        Ok(&self.tributaries[&host])
    }

    /// Passes forces at places of a surface on to what is around it. `total` is the resultant that
    /// the carriers are to get, about the origin of the surface's plane. All forces are in the
    /// model's axes.
    pub(super) fn pass_on(
        &mut self,
        host: Entity,
        surface: &DefinedSurface,
        forces: &[PlaneForce],
        total: Force,
        shape: LoadShape,
    ) -> Result<()> {
        if forces.iter().all(|load| load.force == Force::ZERO) {
            return Ok(());
        }
        let origin = surface.plane().origin;
        let tributary = self.tributary(host, surface)?;
        let shared = tributary.share(forces, total, origin, shape);
        // It overhangs if the strips with only one carrier leave more moment than the whole load
        // has at a lever of 50 mm.
        if shared.overhangs {
            let message = "some load is on strips that meet only one beam or wall, so their \
                           moment is shared among all that carry";
            let hint = "give the strips a second support, or check the direction of the span";
            self.notes
                .add(Finding::warning(codes::ASSUMED, message).hint(hint), host);
        }
        if shared.received.is_empty() {
            self.drop_load(host, origin, total);
        }
        for received in shared.received {
            self.add_received(received);
        }
        Ok(())
    }

    /// Puts what a carrier has received on its nodes or its beam.
    fn add_received(&mut self, received: Received) {
        match received.target {
            Target::Nodes(nodes) => {
                // Each force already acts at its node, and is in the model's axes.
                for (node, load) in nodes.into_iter().zip(received.forces) {
                    self.loads.push_on_node(node, load.force);
                }
            }
            Target::Beam(place) => {
                let beam = &self.built.frame.beams[place];
                let load = beam_load(beam, received.span, received.forces);
                self.loads.push_on_beam(place, load);
            }
        }
    }

    /// Finds the forces on nodes that only a one-way slab or a membrane holds. The part of each
    /// that acts across the plane is taken off the node, and passed on as a load on that member.
    pub(super) fn relieve_membranes(&mut self) -> Result<()> {
        let frame = self.built.frame;
        if frame.plates.iter().all(Plate::bends) {
            return Ok(());
        }
        let membranes = lone_membranes(frame);
        let mut reliefs_by_id = BTreeMap::new();
        for index in 0..self.loads.nodes.len() {
            let load = self.loads.nodes[index];
            let Some(plate) = membranes[load.node] else {
                continue;
            };
            let member = plate.member;
            let Divided { taken, passed } = self.divide(member, plate.normal(), 0.0, load.force);
            let size = load.force.force.length();
            if passed.force.length() > ROUNDING_ACROSS * size
                || passed.moment.length() > OFF_PLANE * size
            {
                self.loads.nodes[index].force = taken;
                let relief = reliefs_by_id
                    .entry(self.store.id(member))
                    .or_insert(Relief {
                        member,
                        forces: Vec::new(),
                    });
                relief.forces.push(PointForce {
                    point: frame.points[load.node],
                    force: passed,
                });
            }
        }
        for relief in reliefs_by_id.into_values() {
            self.pass_on_relief(relief)?;
        }
        Ok(())
    }

    /// Passes on the forces that were taken off the nodes of a membrane.
    fn pass_on_relief(&mut self, Relief { member, forces }: Relief) -> Result<()> {
        let surface = DefinedSurface::of(self.store, member)?;
        let origin = surface.plane().origin;
        let total = forces.iter().map(|load| load.about(origin)).sum();
        let in_plane: Vec<PlaneForce> = forces
            .into_iter()
            .map(|load| PlaneForce {
                place: surface.place_of(load.point),
                force: load.force,
            })
            .collect();
        self.pass_on(member, &surface, &in_plane, total, LoadShape::Concentrated)
    }
}
