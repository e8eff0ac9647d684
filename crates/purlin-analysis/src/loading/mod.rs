//! The loads of one case, on the frame. The place of a beam, a shell or a tie is its index in the
//! frame's list of them.

mod curve;
mod loader;
mod passing;
mod patch;
mod resting;
mod surface;

use purlin_loads::Force;
use smallvec::SmallVec;

pub(crate) use self::loader::Loader;
use crate::beam::BeamLoad;
use crate::frame::Frame;
use crate::six::{self, NodeForce};

/// A load on the beam at a place.
struct OnBeam {
    beam: usize,
    load: BeamLoad,
}

/// What heat would do to the shell at a place if it were free, alike along R and S.
struct ShellHeat {
    shell: usize,
    /// The stretch of the middle of its thickness.
    strain: f64,
    /// The curvature, which is positive if the top is the warmer.
    curvature: f64,
}

/// The stretch that the tie at a place is given, in metres or radians.
pub(crate) struct Settlement {
    pub(crate) tie: usize,
    pub(crate) stretch: f64,
}

/// The loads of one case.
#[derive(Default)]
pub(crate) struct Loads {
    pub(crate) nodes: Vec<NodeForce>,
    /// In order of beam.
    beams: Vec<OnBeam>,
    /// In order of shell.
    heat: Vec<ShellHeat>,
    pub(crate) settlements: Vec<Settlement>,
    /// The resultant of the loads that could not be put on anything, in the model's axes and about
    /// its origin.
    pub(crate) dropped: Force,
}

/// Cases, each with a factor.
pub(crate) type Factored<'a> = [(&'a Loads, f64)];

/// The entries that have one key, in a list that is in order of key.
fn with_key<T>(sorted: &[T], key: usize, key_of: fn(&T) -> usize) -> impl Iterator<Item = &T> {
    let first = sorted.partition_point(|entry| key_of(entry) < key);
    sorted[first..]
        .iter()
        .take_while(move |entry| key_of(entry) == key)
}

/// The loads of some cases on the beam at a place, each with the factor of its case.
pub(crate) fn on_beam<'a>(cases: &Factored<'a>, beam: usize) -> SmallVec<[(&'a BeamLoad, f64); 4]> {
    let mut loads = SmallVec::new();
    for (case, factor) in cases {
        let of_case = with_key(&case.beams, beam, |entry| entry.beam);
        loads.extend(of_case.map(|entry| (&entry.load, *factor)));
    }
    loads
}

/// The three strains and then the three curvatures that some cases would give the shell at a place
/// if it were free. Heat causes no shear and no twist.
pub(crate) fn free_strains(cases: &Factored, shell: usize) -> [f64; 6] {
    let mut strain = 0.0;
    let mut curvature = 0.0;
    for (case, factor) in cases {
        for heat in with_key(&case.heat, shell, |heat| heat.shell) {
            strain += heat.strain * factor;
            curvature += heat.curvature * factor;
        }
    }
    [strain, strain, 0.0, curvature, curvature, 0.0]
}

impl Loads {
    /// Puts a force on a node.
    fn push_on_node(&mut self, node: usize, force: Force) {
        self.nodes.push(NodeForce { node, force });
    }

    /// Puts a load on the beam at a place. The list is put in order when the case is complete.
    fn push_on_beam(&mut self, beam: usize, load: BeamLoad) {
        self.beams.push(OnBeam { beam, load });
    }

    /// The forces on all nodes while they are held still: six numbers for each node, in the model's
    /// axes.
    pub(crate) fn on_nodes(&self, frame: &Frame) -> Vec<f64> {
        let this_case = [(self, 1.0)];
        let mut forces = vec![0.0; frame.unknowns()];
        for load in &self.nodes {
            six::add_force(&mut forces, load.node, load.force);
        }
        for of_one_beam in self.beams.chunk_by(|a, b| a.beam == b.beam) {
            let place = of_one_beam[0].beam;
            let beam = &frame.beams[place];
            let loads = on_beam(&this_case, place);
            // This adds the opposites of the beam's fixed-end reactions.
            beam.load_nodes(&loads, &frame.points, &mut forces);
            // A bar goes slack when its mean force changes sign, and then still passes its load to
            // both ends. The mean is the force at its end plus the mean tension from the loads. A
            // pair of forces across the tie takes that mean tension, so that the force left in the
            // tie is the bar's mean force.
            if let Some(tie) = beam.slack_tie {
                // A positive force pulls the beam's end along +R, and the node that it is tied to
                // along −R. So the force in the tie is positive in tension.
                frame.ties[tie].add_force(-beam.mean_free_tension(&loads), &mut forces);
            }
        }
        for of_one_shell in self.heat.chunk_by(|a, b| a.shell == b.shell) {
            let place = of_one_shell[0].shell;
            let shell = &frame.shells[place];
            let free = free_strains(&this_case, place);
            // There is a set of strains for the middle of each side, which stands for a third of
            // the area. Each adds the forces with which that third pushes on nodes that are held
            // still.
            for strains in &shell.strains(frame.plate_of(shell)) {
                strains.add_restrained(&free, &mut forces);
            }
        }
        forces
    }
}
