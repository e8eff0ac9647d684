//! Finding which one-sided supports and members act under a load.

use purlin_core::{Entity, Finding, Result, Store, codes};

use crate::stability::{check_state, stable_system};
use crate::system::{Demand, State, System};

const MAX_TRIES: usize = 120;
/// After this many tries, ties are changed ever fewer at a time, and at last by Murty's rule, which
/// cannot cycle.
const BOLD_TRIES: usize = 25;

pub(crate) fn conflict(store: Store<'_>, system: &System, tie: usize) -> purlin_core::Error {
    store
        .error(
            system.frame.ties[tie].owner,
            codes::UNSUPPORTED,
            "is rigidly tied to a support that is moved differently",
        )
        .into()
}

/// The one-sided ties that are closed and have the wrong force, or are open and have been passed
/// through.
fn wrong_ties(system: &System, demand: &Demand, state: &State) -> Vec<usize> {
    let largest = |values: &[f64]| {
        values
            .iter()
            .fold(0.0_f64, |most, value| most.max(value.abs()))
    };
    let (force, movement) = (
        1e-9 * largest(&demand.forces).max(largest(&state.ties)),
        1e-11 * largest(&state.movements),
    );
    let ties = &system.frame.ties;
    let is_wrong = |index: &usize| match system.open[*index] {
        false => ties[*index].sign * state.ties[*index] < -force,
        true => {
            ties[*index].sign
                * (ties[*index].stretch(&state.movements)
                    - demand.settlements.get(index).unwrap_or(&0.0))
                < -movement
        }
    };
    (0..ties.len())
        .filter(|index| ties[*index].sign != 0.0)
        .filter(is_wrong)
        .collect()
}

/// The state in which every one-sided tie is right, starting from the state with all of them
/// closed.
pub(crate) fn settle(
    store: Store<'_>,
    closed: &System,
    demand: &Demand,
    mut state: State,
    loading: Entity,
) -> Result<State> {
    let mut own: Option<System> = None;
    for attempt in 0..MAX_TRIES {
        let system = own.as_ref().unwrap_or(closed);
        let wrong = wrong_ties(system, demand, &state);
        if wrong.is_empty() {
            return check_state(store, system, &state, loading).map(|()| state);
        }
        let (mut open, count) = (
            system.open.clone(),
            if attempt < BOLD_TRIES {
                wrong.len()
            } else {
                wrong.len() >> (1 + (attempt - BOLD_TRIES) / 8)
            },
        );
        wrong
            .into_iter()
            .take(count.max(1))
            .for_each(|tie| open[tie] = !open[tie]);
        let cause = format!(
            "under {}, once one-sided supports have lifted off and members gone slack, ",
            store.label(loading)
        );
        drop(own.take());
        let (system, solved) =
            stable_system(store, System::new(closed.frame, open, &[])?, |system| {
                system.solve(&[demand], 12)
            })
            .map_err(|error| {
                error.map(|mut finding| {
                    finding.message.insert_str(0, &cause);
                    finding.about(store, loading)
                })
            })?;
        state = solved
            .map_err(|tie| conflict(store, &system, tie))?
            .pop()
            .unwrap_or_default();
        own = Some(system);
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
