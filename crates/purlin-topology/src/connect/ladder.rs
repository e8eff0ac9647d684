//! Making sure that a wider tolerance joins all that a narrower one does.
//!
//! A *leap* connects the model as it came, at one tolerance. That distorts least, since all the gaps
//! at a joint are seen together. But where not all can be closed, it may give up one that a narrower
//! leap closes. A *step* connects the result of a narrower tolerance, and never parts what that has
//! joined. So the result on each rung of a ladder is the leap, if that joins all that the result on
//! the rung below joins, and otherwise a step from there.

use foldhash::HashSet;
use purlin_core::{Entity, Finding, Result, Store, Transaction, codes};

use super::bans::Bans;
use super::marks::Marks;
use super::options::ConnectOptions;
use super::passes::{Progress, passes};
use super::run::Run;
use super::scene::Scene;
use crate::query::meeting_at;
use crate::roles::overlaps;

/// The tolerances that a wider one is held to, in metres. They are those that users choose.
const RUNGS: [f64; 9] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5];

/// What a connect has come to.
struct Outcome {
    /// Each two elements that share a Vertex.
    joined: HashSet<[Entity; 2]>,
    /// Each two members that overlap.
    overlapping: HashSet<Vec<Entity>>,
}

impl Outcome {
    /// Whether it joins all that another joins, and has no further overlap.
    fn is_as_good_as(&self, other: &Self) -> bool {
        self.joined.is_superset(&other.joined) && self.overlapping.is_subset(&other.overlapping)
    }
}

/// A tolerance in metres, and the outcome of the leap to it.
struct Rung {
    tolerance: f64,
    leap: Outcome,
}

struct Ladder<'a> {
    options: &'a ConnectOptions,
    /// The progress from before anything was joined.
    start: &'a Progress,
}

/// Joins all that is within the tolerance, and gives the progress after that.
pub(super) fn climb(
    tx: &mut Transaction,
    options: &ConnectOptions,
    start: &Progress,
) -> Result<Progress> {
    let ladder = Ladder { options, start };
    let narrower = RUNGS.into_iter().filter(|rung| *rung < options.tolerance);

    let mut progress = start.clone();
    let mut top = None;
    keep_if(tx, |tx| {
        passes(tx, options, &mut progress)?;
        if narrower.clone().next().is_some()
            && !ladder.leaves_nothing_to_gain(tx.store(), &progress)?
        {
            top = Some(ladder.outcome(tx.store(), &progress.marks)?);
        }
        Ok(top.is_none())
    })?;
    let Some(leap) = top else {
        return Ok(progress);
    };

    // A narrower connect that is refused joins nothing, and so is no rung.
    let mut rungs: Vec<Rung> = narrower
        .filter_map(|tolerance| ladder.rehearse(tx, tolerance))
        .collect();
    rungs.push(Rung {
        tolerance: options.tolerance,
        leap,
    });
    ladder.climb_from_best_leap(tx, &rungs)
}

impl Ladder<'_> {
    /// The options, with another tolerance.
    fn options_at(&self, tolerance: f64) -> ConnectOptions {
        ConnectOptions {
            tolerance,
            ..self.options.clone()
        }
    }

    /// Whether no narrower tolerance could join more than a leap has. That is so if it found no gap,
    /// or has left none between things that could each move half way.
    fn leaves_nothing_to_gain(&self, store: Store<'_>, progress: &Progress) -> Result<bool> {
        if !progress.refusals.is_empty() {
            return Ok(false);
        }
        if progress.origins.is_empty() {
            return Ok(true);
        }
        let bans = Bans::new();
        let wider = Run::new(
            &self.options_at(2.0 * self.options.tolerance),
            progress,
            &bans,
        );
        Ok(wider.plan_if_exact(store)?.is_some())
    }

    /// The outcome in the part of the model that connect may change.
    fn outcome(&self, store: Store<'_>, marks: &Marks) -> Result<Outcome> {
        let scene = Scene::gather(store, marks, self.options.tolerance)?;
        let mut joined = HashSet::default();
        for point in &scene.points {
            let mut elements = meeting_at(store, point.handle.entity());
            elements.sort_unstable();
            for (place, &element) in elements.iter().enumerate() {
                joined.extend(elements[..place].iter().map(|other| [*other, element]));
            }
        }
        let overlaps = overlaps(store, &scene.members(store)).into_iter();
        let overlapping = overlaps.map(|overlap| overlap.entities).collect();
        Ok(Outcome {
            joined,
            overlapping,
        })
    }

    /// Makes the leap to a tolerance, and takes it back. `None` if it is refused.
    fn rehearse(&self, tx: &mut Transaction, tolerance: f64) -> Option<Rung> {
        let mut leap = None;
        let rehearsal = keep_if(tx, |tx| {
            let mut progress = self.start.clone();
            passes(tx, &self.options_at(tolerance), &mut progress)?;
            leap = Some(self.outcome(tx.store(), &progress.marks)?);
            Ok(false)
        });
        rehearsal
            .ok()
            .and(leap)
            .map(|leap| Rung { tolerance, leap })
    }

    /// Leaps to the highest rung whose leap loses nothing, and steps from there to the top.
    fn climb_from_best_leap(&self, tx: &mut Transaction, rungs: &[Rung]) -> Result<Progress> {
        let mut foot = 0;
        loop {
            while let Some(next) = rungs.get(foot + 1)
                && next.leap.is_as_good_as(&rungs[foot].leap)
            {
                foot += 1;
            }
            let mut progress = self.start.clone();
            let is_at_top = keep_if(tx, |tx| {
                loop {
                    passes(tx, &self.options_at(rungs[foot].tolerance), &mut progress)?;
                    foot += 1;
                    let Some(next) = rungs.get(foot) else {
                        return Ok(true);
                    };
                    if next
                        .leap
                        .is_as_good_as(&self.outcome(tx.store(), &progress.marks)?)
                    {
                        return Ok(false);
                    }
                }
            })?;
            if is_at_top {
                return Ok(progress);
            }
        }
    }
}

/// Runs some edits, and takes them back unless they return true. Returns what they return.
fn keep_if(
    tx: &mut Transaction,
    edits: impl FnOnce(&mut Transaction) -> Result<bool>,
) -> Result<bool> {
    let mut is_declined = false;
    let attempt = tx.attempt(|tx| {
        is_declined = !edits(tx)?;
        if is_declined {
            // Only an error takes an attempt back. Nobody sees this one.
            return Err(Finding::error(codes::NOT_JOINED, "declined").into());
        }
        Ok(())
    });
    if is_declined {
        return Ok(false);
    }
    attempt.map(|()| true)
}
