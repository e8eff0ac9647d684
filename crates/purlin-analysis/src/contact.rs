//! Finding which one-sided supports and members act under a load.
//!
//! It starts with all one-sided ties closed. Each try opens those that have the wrong sign of force
//! and closes those that have been passed through, and solves again.

use purlin_core::{Entity, Error, Finding, Result, Store, codes};

use crate::six::largest_magnitude;
use crate::stability::{ONCE_TIES_OPEN, check_state, stable_system};
use crate::system::{Conflict, Demand, MAX_ROUNDS, State, System};

/// After this many tries, the loading is refused.
const MAX_TRIES: usize = 120;
/// After this many tries, ties are changed ever fewer at a time, and at last by Murty's rule of
/// changing only the first, which cannot cycle.
const BOLD_TRIES: usize = 25;
/// From then on, the share of the wrong ties that is changed halves after this many tries.
const TRIES_PER_HALVING: usize = 8;
/// A force of the wrong sign is rounding, up to this share of the largest load or tie force.
const FORCE_ROUNDING: f64 = 1e-9;
/// A gap of the wrong sign is rounding, up to this share of the largest movement.
const GAP_ROUNDING: f64 = 1e-11;

/// The refusal of settlements that rigid ties do not allow.
pub(crate) fn conflict_error(store: Store<'_>, system: &System, conflict: Conflict) -> Error {
    let owner = system.frame.ties[conflict.tie].owner;
    let message = "is rigidly tied to a support that is moved differently";
    store.error(owner, codes::UNSUPPORTED, message).into()
}

/// The places of the one-sided ties that are closed and have the wrong sign of force, or are open
/// and have been passed through.
fn wrong_ties(system: &System, demand: &Demand, state: &State) -> Vec<usize> {
    let largest_force = largest_magnitude(&demand.forces).max(largest_magnitude(&state.tie_forces));
    let force_tolerance = FORCE_ROUNDING * largest_force;
    let gap_tolerance = GAP_ROUNDING * largest_magnitude(&state.movements);
    let ties = &system.frame.ties;
    // `sign` is the only sign, 1 or −1, that the force of a one-sided tie may have.
    // An open tie carries no force. The settlement is the stretch at which a tie just touches.
    let is_wrong = |index: usize| {
        let tie = &ties[index];
        if system.open[index] {
            // A tie opens in the direction in which it can push.
            let gap = tie.sign * (tie.stretch(&state.movements) - demand.settlement(index));
            gap < -gap_tolerance
        } else {
            tie.sign * state.tie_forces[index] < -force_tolerance
        }
    };
    (0..ties.len())
        .filter(|index| ties[*index].is_one_sided() && is_wrong(*index))
        .collect()
}

/// How many of the wrong ties to change at a try, which counts from zero: all at first, then a
/// half, a quarter and so on, but at least one.
fn ties_to_change(wrong: usize, attempt: usize) -> usize {
    let halvings = if attempt < BOLD_TRIES {
        0
    } else {
        1 + (attempt - BOLD_TRIES) / TRIES_PER_HALVING
    };
    (wrong >> halvings).max(1)
}

/// The state in which every one-sided tie is right, checked for balance and stability. `state` is
/// the answer of `closed`, the system with all of them closed.
pub(crate) fn find_acting_ties(
    store: Store<'_>,
    closed: &System,
    demand: &Demand,
    mut state: State,
    loading: Entity,
) -> Result<State> {
    let mut latest: Option<System> = None;
    for attempt in 0..MAX_TRIES {
        let system = latest.as_ref().unwrap_or(closed);
        let wrong = wrong_ties(system, demand, &state);
        if wrong.is_empty() {
            check_state(store, system, &state, loading)?;
            return Ok(state);
        }
        let mut open = system.open.clone();
        for &tie in wrong.iter().take(ties_to_change(wrong.len(), attempt)) {
            open[tie] = !open[tie];
        }
        // One factor is freed before the next is made.
        drop(latest.take());
        let system = System::new(closed.frame, open, &[])?;
        let (system, solved) =
            stable_system(store, system, |system| system.solve(&[demand], MAX_ROUNDS))
                .map_err(|error| blame_open_ties(store, error, loading))?;
        let mut states = solved.map_err(|conflict| conflict_error(store, &system, conflict))?;
        // There is one state, for the one demand.
        state = states.pop().unwrap_or_default();
        latest = Some(system);
    }
    let message = format!(
        "under {}, {MAX_TRIES} tries did not find which one-sided supports and members act",
        store.label(loading)
    );
    Err(Finding::error(codes::INACCURATE, message)
        .about(store, loading)
        .hint("check that the structure is stable without them")
        .into())
}

/// The error, with each of its findings made to name the loading and to say that ties had opened.
fn blame_open_ties(store: Store<'_>, error: Error, loading: Entity) -> Error {
    let cause = format!("under {}, {ONCE_TIES_OPEN}", store.label(loading));
    error.map(|mut finding| {
        finding.message.insert_str(0, &cause);
        finding.about(store, loading)
    })
}
