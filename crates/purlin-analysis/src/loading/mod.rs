//! The loads of one case, on the frame.

mod curve;
mod resting;
mod surface;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Entity, Result, Store};
use purlin_loads::internal::{contents, hosted, samples};
use purlin_loads::{CurveThermalLoad, Force, HostedLoad, SupportDisplacement, SurfaceThermalLoad};
use purlin_structure::{CurveMember, DefinedSurface, PointSupport, SurfaceMember};

use crate::beam::{BeamLoad, beyond};
use crate::frame::{Built, Frame};
use crate::scope::Notes;
use crate::six;
use crate::tributary::Tributary;

#[derive(Default)]
pub(crate) struct Loads {
    pub(crate) nodes: Vec<(usize, Force)>,
    /// In order of beam.
    beams: Vec<(usize, BeamLoad)>,
    /// The strain and the curvature that heat would give a free shell, in order of shell.
    heat: Vec<(usize, [f64; 2])>,
    /// The stretch that a tie is given.
    pub(crate) settlements: Vec<(usize, f64)>,
    /// What could not be put on anything, about the origin.
    pub(crate) dropped: Force,
}

/// Cases, each with a factor.
pub(crate) type Factored<'a> = [(&'a Loads, f64)];

fn of<T>(all: &[(usize, T)], key: usize) -> impl Iterator<Item = &T> {
    all[all.partition_point(|(own, _)| *own < key)..]
        .iter()
        .take_while(move |(own, _)| *own == key)
        .map(|(_, value)| value)
}

pub(crate) fn on_beam<'a>(
    cases: &Factored<'a>,
    beam: usize,
) -> smallvec::SmallVec<[(&'a BeamLoad, f64); 4]> {
    cases
        .iter()
        .flat_map(|(case, factor)| of(&case.beams, beam).map(|load| (load, *factor)))
        .collect()
}

/// The six strains that a shell would have if it were free.
pub(crate) fn free_strains(cases: &Factored, shell: usize) -> [f64; 6] {
    let all = cases.iter().flat_map(|(case, factor)| {
        of(&case.heat, shell).map(move |own| glam::DVec2::from(*own) * factor)
    });
    let [strain, curvature] = all.sum::<glam::DVec2>().to_array();
    [strain, strain, 0.0, curvature, curvature, 0.0]
}

impl Loads {
    /// The forces on the nodes while they are all held still.
    pub(crate) fn on_nodes(&self, frame: &Frame) -> Vec<f64> {
        let (mut forces, alone) = (vec![0.0; 6 * frame.points.len()], [(self, 1.0)]);
        self.nodes
            .iter()
            .for_each(|(node, force)| six::add(&mut forces, *node, *force));
        for own in self.beams.chunk_by(|a, b| a.0 == b.0) {
            let (beam, loads) = (&frame.beams[own[0].0], on_beam(&alone, own[0].0));
            beam.load_nodes(&loads, &frame.points, &mut forces);
            // A bar goes slack when its mean force changes sign, and then still passes its load to
            // both ends.
            if let Some(tie) = beam.slack {
                let mut mean = 0.0;
                beam.integrate(&loads, [0.0, beam.length], |cut, at, weight| {
                    mean += cut.resolve(beyond(&loads, at, false)).force.x * weight;
                });
                frame.ties[tie].push(-mean / beam.length, &mut forces);
            }
        }
        for own in self.heat.chunk_by(|a, b| a.0 == b.0) {
            let (shell, free) = (&frame.shells[own[0].0], free_strains(&alone, own[0].0));
            shell
                .strains(&frame.plates[shell.plate])
                .iter()
                .for_each(|strains| strains.resist(&free, -1.0, &mut forces));
        }
        forces
    }
}

pub(crate) struct Loader<'a, 'w> {
    store: Store<'w>,
    built: Built<&'a Frame>,
    notes: &'a mut Notes<'w>,
    tributaries: HashMap<Entity, Tributary>,
    loads: Loads,
}

impl<'a, 'w> Loader<'a, 'w> {
    pub(crate) fn new(store: Store<'w>, built: Built<&'a Frame>, notes: &'a mut Notes<'w>) -> Self {
        Self {
            store,
            built,
            notes,
            tributaries: HashMap::default(),
            loads: Loads::default(),
        }
    }

    pub(crate) fn case(&mut self, case: Entity) -> Result<Loads> {
        let (store, (self_weight, loads)) = (self.store, contents(self.store, case)?);
        for (load, factor) in loads {
            hosted(store, load)?
                .iter()
                .try_for_each(|part| self.hosted(load, part, factor))?;
            store
                .cast::<CurveThermalLoad>(load)
                .into_iter()
                .try_for_each(|load| self.curve_heat(load, factor))?;
            store
                .cast::<SurfaceThermalLoad>(load)
                .into_iter()
                .try_for_each(|load| self.surface_heat(load, factor))?;
            store
                .cast::<SupportDisplacement>(load)
                .into_iter()
                .for_each(|load| self.settle(&load, factor));
        }
        if self_weight != DVec3::ZERO {
            let acceleration = self_weight * purlin_loads::GRAVITY;
            store
                .all::<CurveMember>()
                .try_for_each(|member| self.curve_weight(member.entity(), acceleration))?;
            store
                .all::<SurfaceMember>()
                .try_for_each(|member| self.surface_weight(member.entity(), acceleration))?;
        }
        self.relieve_membranes()?;
        self.loads.beams.sort_by_key(|(beam, _)| *beam);
        self.loads.heat.sort_by_key(|(shell, _)| *shell);
        Ok(std::mem::take(&mut self.loads))
    }

    fn settle(&mut self, load: &SupportDisplacement, factor: f64) {
        let frame = &self.built.frame;
        let ties = frame
            .supports
            .iter()
            .filter(|support| support.entity == load.host.entity())
            .flat_map(|support| support.ties.clone());
        self.loads
            .settlements
            .extend(ties.map(|tie| (tie, load.to_array()[frame.ties[tie].freedom] * factor)));
    }

    fn drop_load(&mut self, subject: Entity, point: DVec3, force: Force) {
        if force != Force::ZERO {
            self.notes.unsupported(
                subject,
                "load that reaches nothing with stiffness",
                "leaves it out",
            );
            self.loads.dropped += force.at_arm(point);
        }
    }

    fn hosted(&mut self, subject: Entity, load: &HostedLoad, factor: f64) -> Result<()> {
        let (store, host) = (self.store, load.host().entity());
        let vertex = store
            .cast::<PointSupport>(host)
            .map(|support| support.vertex.entity());
        if let Some(vertex) = vertex.or(store.cast::<purlin_core::Vertex>(host).map(Entity::from)) {
            for (point, force) in samples(store, load, &[])? {
                match self.built.node_at(vertex) {
                    Some(node) => self.loads.nodes.push((node, force * factor)),
                    None => self.drop_load(subject, point, force * factor),
                }
            }
            return Ok(());
        }
        if let Ok(line) = purlin_structure::DefinedCurve::of(store, host) {
            return self.on_curve(host, &line, load, factor);
        }
        self.on_surface(host, &DefinedSurface::of(store, host)?, load, factor)
    }
}
