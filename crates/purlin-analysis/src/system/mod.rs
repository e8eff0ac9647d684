//! The equations of the frame with some of its one-sided ties open: assembled, factorised, and
//! solved to a residual.

mod assembly;
mod holds;

use foldhash::HashMap;
use purlin_core::{Finding, Result, codes};
use purlin_sparse::{Factor, Matrix};

pub(crate) use self::assembly::Spring;
use self::assembly::{add_springs, assemble, diagonal};
use self::holds::{single_node_holds, soft_stiffness};
use crate::elimination::Elimination;
use crate::frame::Frame;
use crate::six::{dot, largest_magnitude};

/// The most rounds of solving and refining for a loading.
pub(crate) const MAX_ROUNDS: usize = 12;
/// Until this many rounds are done, refinement goes on even if the residual does not fall.
const PATIENT_ROUNDS: usize = 2;
/// A residual of at most this share of the load is rounding.
const CONVERGED: f64 = 1e-12;
/// A residual is still falling if it is less than this share of the one before.
const FALLING: f64 = 0.7;
/// Of a load that goes straight into a support, only rounding is left on the free unknowns. So the
/// size of a load counts as at least this share of its largest force.
const LEAST_SIZE: f64 = 1e-6;

/// What the frame is to be solved for.
#[derive(Clone)]
pub(crate) struct Demand {
    /// The forces on all nodes.
    pub(crate) forces: Vec<f64>,
    /// The stretches that ties are given, by the places of the ties.
    pub(crate) settlements: HashMap<usize, f64>,
}

impl Demand {
    /// No force and no settlement.
    pub(crate) fn none(frame: &Frame) -> Self {
        Self {
            forces: vec![0.0; frame.unknowns()],
            settlements: HashMap::default(),
        }
    }

    /// The stretch that a tie is given, which for most is zero.
    pub(crate) fn settlement(&self, tie: usize) -> f64 {
        self.settlements.get(&tie).copied().unwrap_or(0.0)
    }
}

/// A solution.
#[derive(Clone, Default)]
pub(crate) struct State {
    /// The movements of all nodes.
    pub(crate) movements: Vec<f64>,
    /// The force of each tie.
    pub(crate) tie_forces: Vec<f64>,
    /// What is out of balance on the free unknowns, as a share of `load_size`.
    pub(crate) residual: f64,
    /// The size of the load on the free unknowns, by [`System::norm`].
    pub(crate) load_size: f64,
}

impl State {
    /// No movement and no force.
    pub(crate) fn at_rest(frame: &Frame) -> Self {
        Self {
            movements: vec![0.0; frame.unknowns()],
            tie_forces: vec![0.0; frame.ties.len()],
            ..Self::default()
        }
    }
}

/// The place of a rigid tie that other ties keep from having its settlement.
pub(crate) struct Conflict {
    pub(crate) tie: usize,
}

/// What the factor makes of some trial forces.
pub(crate) struct Probe {
    pub(crate) movements: Vec<f64>,
    /// The energy that the movements really have, over that which the factor takes them to have.
    /// It is about 1, unless rounding has stood in for a pivot.
    pub(crate) energy_ratio: f64,
}

/// The factorised equations of a frame.
pub(crate) struct System<'f> {
    pub(crate) frame: &'f Frame,
    /// For each tie, whether it is open, and so carries nothing.
    pub(crate) open: Vec<bool>,
    elimination: Elimination,
    factor: Factor,
    /// The springs that hold what has no stiffness. They are not part of the structure.
    pub(crate) holds: Vec<Spring>,
    /// How many holds, at the start of `holds`, are for a single node that can move by itself.
    pub(crate) single_node_holds: usize,
    /// The weak springs that stand for the open ties, in the factor only.
    pub(crate) soft: Vec<Spring>,
    /// The root of each unknown's stiffness; zero if it is not free.
    pub(crate) scales: Vec<f64>,
}

/// Eliminates the rigid ties that are closed. The two-sided ones come first, so that they take the
/// force where a one-sided tie holds the same movement.
fn eliminate_rigid_ties(frame: &Frame, open: &[bool]) -> Elimination {
    let ties = &frame.ties;
    // A tie without a stiffness is rigid. Of two that say the same, the first takes all the force.
    let rigid = (0..ties.len()).filter(|tie| ties[*tie].stiffness.is_none());
    let two_sided = rigid.clone().filter(|tie| !ties[*tie].is_one_sided());
    let one_sided = rigid.filter(|tie| ties[*tie].is_one_sided() && !open[*tie]);
    Elimination::new(frame.unknowns(), ties, two_sided.chain(one_sided))
}

/// Returns the stiffness matrix of the beams, the shells and the closed sprung ties, and a spring
/// for each open tie. Such a spring has the stiffness that its tie has when closed, or zero if the
/// tie is rigid. The matrix has room for these springs, but does not include them.
fn structure_matrix(
    frame: &Frame,
    elimination: &Elimination,
    open: &[bool],
) -> (Matrix, Vec<Spring>) {
    let ties = &frame.ties;
    let as_spring = |tie: usize| Spring {
        terms: elimination.in_free_terms(ties[tie].row()),
        stiffness: ties[tie].stiffness.unwrap_or(0.0),
    };
    let closed = (0..ties.len()).filter(|tie| !open[*tie] && ties[*tie].stiffness.is_some());
    let mut springs: Vec<Spring> = closed.map(as_spring).collect();
    let closed_count = springs.len();
    springs.extend((0..ties.len()).filter(|tie| open[*tie]).map(as_spring));
    let mut matrix = assemble(frame, elimination, &springs);
    let open_ties = springs.split_off(closed_count);
    add_springs(&mut matrix, &springs);
    (matrix, open_ties)
}

impl<'f> System<'f> {
    /// `open` says of each tie whether it is open. `held` are unknowns that an earlier try showed
    /// to have no stiffness.
    pub(crate) fn new(frame: &'f Frame, open: Vec<bool>, held: &[usize]) -> Result<Self> {
        let unknowns = frame.unknowns();
        let elimination = eliminate_rigid_ties(frame, &open);
        let (mut matrix, mut soft) = structure_matrix(frame, &elimination, &open);

        // The open ties keep a trace of stiffness.
        let stiffest = (0..unknowns)
            .map(|unknown| diagonal(&matrix, unknown))
            .fold(1.0, f64::max);
        for spring in &mut soft {
            spring.stiffness = soft_stiffness(&matrix, spring, stiffest);
        }
        add_springs(&mut matrix, &soft);

        // What is already known to have no stiffness is held.
        let mut holds = single_node_holds(&matrix, &elimination, unknowns, stiffest);
        let single_node_holds = holds.len();
        for &unknown in held {
            holds.push(Spring::on_unknown(unknown, diagonal(&matrix, unknown)));
        }
        add_springs(&mut matrix, &holds);

        // The factorisation holds whatever else it finds to have none.
        let is_free: Vec<bool> = (0..unknowns)
            .map(|unknown| elimination.is_free(unknown))
            .collect();
        let factor = Factor::new(&matrix, &is_free).map_err(|_| {
            Finding::error(codes::TOO_LARGE, "the equations do not fit in memory")
                .hint("use a larger --mesh-size")
        })?;
        for added in factor.springs() {
            holds.push(Spring::on_unknown(added.unknown, added.stiffness));
        }

        let scale = |unknown: usize| {
            if is_free[unknown] {
                diagonal(&matrix, unknown).sqrt()
            } else {
                0.0
            }
        };
        Ok(Self {
            frame,
            open,
            elimination,
            factor,
            holds,
            single_node_holds,
            soft,
            scales: (0..unknowns).map(scale).collect(),
        })
    }

    /// For each demand and its state, the loads plus all the forces with which the elements, ties
    /// and holds resist: what is out of balance on the free unknowns. It sets the states' tie
    /// forces.
    fn out_of_balance(&self, demands: &[&Demand], states: &mut [&mut State]) -> Vec<Vec<f64>> {
        let mut forces: Vec<Vec<f64>> =
            demands.iter().map(|demand| demand.forces.clone()).collect();
        let has_moved = |state: &State| state.movements.iter().any(|movement| *movement != 0.0);
        if states.iter().any(|state| has_moved(state)) {
            let movements: Vec<&[f64]> = states.iter().map(|state| &state.movements[..]).collect();
            self.frame.add_resistance(&movements, &mut forces);
        }
        for ((demand, state), forces) in demands.iter().zip(states).zip(&mut forces) {
            self.add_spring_forces(demand, state, forces);
            // This sets the forces of the rigid ties so that they balance the unknowns that are not
            // free, and leaves in `forces` only what is on the free ones.
            self.elimination.balance(forces, &mut state.tie_forces);
        }
        forces
    }

    /// Adds the forces of the closed sprung ties, which it also sets in the state, and of the
    /// holds.
    fn add_spring_forces(&self, demand: &Demand, state: &mut State, forces: &mut [f64]) {
        for (index, tie) in self.frame.ties.iter().enumerate() {
            if let Some(stiffness) = tie.stiffness
                && !self.open[index]
            {
                let force = stiffness * (demand.settlement(index) - tie.stretch(&state.movements));
                state.tie_forces[index] = force;
                tie.add_force(force, forces);
            }
        }
        for hold in &self.holds {
            let tension = hold.stiffness * hold.stretch(&state.movements);
            for term in &hold.terms {
                forces[term.unknown] -= tension * term.coefficient;
            }
        }
    }

    /// The size √(Σ fᵢ² / Kᵢᵢ) of forces on the free unknowns. It is the root of an energy, in
    /// which forces and moments can be compared.
    fn norm(&self, forces: &[f64]) -> f64 {
        forces
            .iter()
            .zip(&self.scales)
            .filter(|(_, scale)| **scale > 0.0)
            .map(|(force, scale)| (force / scale).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The size of a demand, given what it puts on the free unknowns before they move.
    fn load_size(&self, demand: &Demand, on_free_unknowns: &[f64]) -> f64 {
        let largest_scale = largest_magnitude(&self.scales).max(1.0);
        let least = LEAST_SIZE * largest_magnitude(&demand.forces) / largest_scale;
        self.norm(on_free_unknowns).max(least)
    }

    /// Sets the residual of a state from what is out of balance in it after `round` rounds, and
    /// says whether another round is worth while.
    fn record_residual(&self, state: &mut State, unbalanced: &[f64], round: usize) -> bool {
        let before = state.residual;
        state.residual = if state.load_size > 0.0 {
            self.norm(unbalanced) / state.load_size
        } else {
            0.0
        };
        let is_falling = state.residual < FALLING * before;
        state.residual > CONVERGED && (is_falling || round < PATIENT_ROUNDS)
    }

    /// The state for each demand, by iterative refinement from rest: each round solves for what is
    /// out of balance by the elements' own strains, until that is rounding or stops falling, at
    /// most `rounds` times. The caller judges the residual that is left.
    pub(crate) fn solve(&self, demands: &[&Demand], rounds: usize) -> Result<Vec<State>, Conflict> {
        let unsolved = State {
            residual: f64::MAX,
            ..State::at_rest(self.frame)
        };
        let mut states = vec![unsolved; demands.len()];
        // The places of the demands that are still being refined, in rising order.
        let mut pending: Vec<usize> = (0..demands.len()).collect();
        for round in 0..=rounds {
            let unbalanced = self.unbalanced_in(&pending, demands, &mut states)?;
            let mut corrections = Vec::new();
            let mut still_pending = Vec::new();
            for (index, forces) in pending.into_iter().zip(unbalanced) {
                let state = &mut states[index];
                if round == 0 {
                    state.load_size = self.load_size(demands[index], &forces);
                }
                let can_improve = self.record_residual(state, &forces, round);
                if can_improve && round < rounds {
                    corrections.push(forces);
                    still_pending.push(index);
                }
            }
            // This turns the forces into the movements that they cause.
            self.factor.solve(&mut corrections);
            for (index, correction) in still_pending.iter().zip(corrections) {
                for (movement, step) in states[*index].movements.iter_mut().zip(correction) {
                    *movement += step;
                }
            }
            pending = still_pending;
            if pending.is_empty() {
                break;
            }
        }
        Ok(states)
    }

    /// Makes the states at some places, which are in rising order, follow the rigid ties, and gives
    /// what is then out of balance in each of them.
    fn unbalanced_in(
        &self,
        places: &[usize],
        demands: &[&Demand],
        states: &mut [State],
    ) -> Result<Vec<Vec<f64>>, Conflict> {
        let demands: Vec<&Demand> = places.iter().map(|place| demands[*place]).collect();
        let mut states: Vec<&mut State> = states
            .iter_mut()
            .enumerate()
            .filter(|(place, _)| places.contains(place))
            .map(|(_, state)| state)
            .collect();
        // `complete` works out the unknowns that are not free from those that are. It fails with
        // the first rigid tie that others keep from having its settlement.
        for (state, demand) in states.iter_mut().zip(&demands) {
            self.elimination
                .complete(&mut state.movements, |tie| demand.settlement(tie))
                .map_err(|tie| Conflict { tie })?;
        }
        Ok(self.out_of_balance(&demands, &mut states))
    }

    /// Solves once for forces f on the free unknowns, with no refinement, and compares the energy
    /// uᵀ K u of the movements u in the structure itself with the work fᵀu.
    pub(crate) fn probe(&self, forces: Vec<f64>) -> Probe {
        let mut solved = [forces.clone()];
        self.factor.solve(&mut solved);
        let [movements] = solved;
        let mut state = State {
            movements,
            tie_forces: vec![0.0; self.frame.ties.len()],
            ..State::default()
        };
        // Ties cannot conflict where nothing settles.
        let _no_conflict = self.elimination.complete(&mut state.movements, |_| 0.0);
        // With no load, what is out of balance is −K u, where K has the holds but not the soft
        // springs.
        let resistance = self
            .out_of_balance(&[&Demand::none(self.frame)], &mut [&mut state])
            .concat();
        let movements = state.movements;
        let in_soft_springs: f64 = self
            .soft
            .iter()
            .map(|spring| spring.stiffness * spring.stretch(&movements).powi(2))
            .sum();
        let energy = in_soft_springs - dot(&resistance, &movements);
        Probe {
            energy_ratio: energy / dot(&forces, &movements),
            movements,
        }
    }
}
