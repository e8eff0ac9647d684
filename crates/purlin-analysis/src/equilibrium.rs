//! Solving loadings, and checking that the reactions of each balance its loads.

use foldhash::HashSet;
use purlin_core::{Bounds, Entity, Finding, Result, Store, codes};
use purlin_loads::Force;

use crate::combination::{FactoredCase, Loading, add_scaled, mere_parts};
use crate::contact::{conflict_error, find_acting_ties};
use crate::frame::Frame;
use crate::loading::Loads;
use crate::notes::Notes;
use crate::six;
use crate::stability::{note_holds, stable_system};
use crate::system::{Conflict, Demand, MAX_ROUNDS, State, System};

/// How many loadings are solved at once.
const BATCH: usize = 16;
/// The share of the loads and reactions by which they may be out of balance.
const BALANCE: f64 = 1e-6;
/// The force in newtons by which they may be out of balance besides, however small they are.
const BALANCE_AT_NO_LOAD: f64 = 1e-6;
/// A settlement may leave no force anywhere, and then rounding is measured by the forces that it
/// would cause: the state's load size times this.
const SETTLEMENT_WEIGHT: f64 = 1e2;

/// A frame with the loads of all its cases.
pub(crate) struct LoadedFrame<'a, 'w> {
    pub(crate) store: Store<'w>,
    pub(crate) frame: &'a Frame,
    /// The loads of each case.
    pub(crate) loads: &'a [Loads],
    /// The resultant of each case about the origin, worked out from the model and not the frame.
    pub(crate) resultants: &'a [Force],
}

/// A loading that is solved as it is, and not by superposition.
struct Job<'a> {
    element: Entity,
    cases: &'a [FactoredCase],
    /// Where its state goes.
    result: &'a mut State,
}

/// The demands of a batch of jobs, and their states with all one-sided ties closed.
struct Batch {
    demands: Vec<Demand>,
    states: Vec<State>,
}

/// A job for each loading that is a plain sum. It notes the others. `elements` has the element of
/// each loading.
fn jobs_for<'a>(
    elements: &[Entity],
    loadings: &'a mut [Loading],
    notes: &mut Notes,
) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for (loading, &element) in loadings.iter_mut().zip(elements) {
        match loading {
            Loading::Sum { cases, state } => jobs.push(Job {
                element,
                cases,
                result: state,
            }),
            Loading::Combined { .. } => {
                let message = "with one-sided supports or members, ABS and SRSS combine terms that \
                               were each solved alone";
                notes.add(Finding::warning(codes::ASSUMED, message), element);
            }
        }
    }
    jobs
}

impl LoadedFrame<'_, '_> {
    /// Gives the load cases their states, and if the frame has one-sided ties, the combinations
    /// that are plain sums too. `elements` has the element of each loading.
    ///
    /// Returns the loadings that are left without results, as they are unstable by themselves. Wind
    /// alone lifts a structure off its footings, which is no fault if it is meant to act with the
    /// weight.
    pub(crate) fn solve(
        &self,
        system: System,
        elements: &[Entity],
        loadings: &mut [Loading],
        notes: &mut Notes,
    ) -> Result<HashSet<Entity>> {
        let store = self.store;
        let mut may_be_unstable = HashSet::default();
        // A frame is linear if it has no one-sided ties.
        // The cases are the first loadings, and there is one entry in `loads` for each.
        let mut jobs = if self.frame.is_linear() {
            jobs_for(elements, &mut loadings[..self.loads.len()], notes)
        } else {
            may_be_unstable = mere_parts(store, elements, loadings);
            jobs_for(elements, loadings, notes)
        };

        // The first batch is solved while the system is checked for mechanisms.
        let first_jobs = &jobs[..jobs.len().min(BATCH)];
        let (system, first_batch) =
            stable_system(store, system, |system| self.solve_batch(system, first_jobs))?;
        note_holds(store, &system, notes);

        let mut solved_ahead = Some(first_batch);
        let mut unstable = HashSet::default();
        for jobs in jobs.chunks_mut(BATCH) {
            let Batch { demands, states } = solved_ahead
                .take()
                .unwrap_or_else(|| self.solve_batch(&system, jobs))
                .map_err(|conflict| conflict_error(store, &system, conflict))?;
            for ((job, demand), state) in jobs.iter_mut().zip(&demands).zip(states) {
                // This opens the one-sided ties that do not act, and fails with `MECHANISM` if the
                // frame is unstable under the loading.
                match find_acting_ties(store, &system, demand, state, job.element) {
                    Ok(state) => {
                        *job.result = state;
                        self.check_balance(job, demand)?;
                    }
                    Err(error)
                        if error.code() == codes::MECHANISM
                            && may_be_unstable.contains(&job.element) =>
                    {
                        let message = "these are unstable by themselves, and have results only in \
                                       the combinations that include them";
                        notes.add(Finding::warning(codes::MECHANISM, message), job.element);
                        unstable.insert(job.element);
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(unstable)
    }

    /// Solves some jobs together, with the ties as the system has them.
    fn solve_batch(&self, system: &System, jobs: &[Job]) -> Result<Batch, Conflict> {
        let demands: Vec<Demand> = jobs.iter().map(|job| self.demand(job.cases)).collect();
        let states = system.solve(&demands.iter().collect::<Vec<_>>(), MAX_ROUNDS)?;
        Ok(Batch { demands, states })
    }

    /// The forces on the nodes and the settlements of some cases together.
    fn demand(&self, cases: &[FactoredCase]) -> Demand {
        let mut demand = Demand::none(self.frame);
        for &FactoredCase { case, factor } in cases {
            let loads = &self.loads[case];
            add_scaled(&mut demand.forces, &loads.on_nodes(self.frame), factor);
            for settlement in &loads.settlements {
                let total = demand.settlements.entry(settlement.tie).or_default();
                *total += settlement.stretch * factor;
            }
        }
        demand
    }

    /// The resultant of some cases, in the model's axes and about its origin, less what could not
    /// be put on the frame.
    fn applied(&self, cases: &[FactoredCase]) -> Force {
        let of_case = |case: usize| self.resultants[case] - self.loads[case].dropped;
        cases
            .iter()
            .map(|term| of_case(term.case) * term.factor)
            .sum()
    }

    /// Refuses a solved job unless its reactions and the resultant of its loads add up to nothing.
    /// Moments are taken about the centre of the frame, and are compared with forces by dividing
    /// them by the diagonal of its box, or by a metre if that is more.
    fn check_balance(&self, job: &Job, demand: &Demand) -> Result<()> {
        let Self { store, frame, .. } = *self;
        let state = &*job.result;
        let bounds = Bounds::around(frame.points.iter().copied());
        let centre = bounds.min.midpoint(bounds.max);
        let reach = bounds.min.distance(bounds.max).max(1.0);
        let size = |force: Force| force.force.length() + force.moment.length() / reach;

        let reactions = || {
            let ties = frame.support_ties();
            ties.map(|tie| frame.reaction(tie..tie + 1, &state.tie_forces, centre))
        };
        // `at_arm(-centre)` takes the resultant from the origin to the centre.
        let gap = size(self.applied(job.cases).at_arm(-centre) + reactions().sum());

        let nodes = 0..frame.points.len();
        let loads = nodes.map(|node| Force::from_array(six::of_node(&demand.forces, node)));
        let of_settlements = if demand.settlements.is_empty() {
            0.0
        } else {
            SETTLEMENT_WEIGHT * state.load_size
        };
        let scale = loads.chain(reactions()).map(size).sum::<f64>() + of_settlements;
        if gap <= BALANCE * scale + BALANCE_AT_NO_LOAD {
            return Ok(());
        }
        let message = format!(
            "under {}, the reactions miss the loads by {:.1e} of them",
            store.label(job.element),
            gap / scale
        );
        let finding = Finding::error(codes::INACCURATE, message);
        Err(finding.about(store, job.element).into())
    }
}
