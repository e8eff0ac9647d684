//! Connecting at one tolerance, and leaving out what would break a rule or make an overlap.
//!
//! A run is one try. If it does harm, the places at fault are banned, and it is taken back and made
//! again. The runs up to one that succeeds are a pass. Since a ban can be too wide, further passes
//! then try those places again.

use purlin_core::internal::TransactionInternals;
use purlin_core::{Finding, Result, Transaction};

use super::bans::{Ban, Bans};
use super::distortion::FirstShapes;
use super::marks::Marks;
use super::options::ConnectOptions;
use super::run::{Origins, Run};

/// The most runs in one pass. If the last of them still breaks a rule, connect is refused.
const MOST_RUNS: usize = 24;
/// The most runs in one pass that may be taken back for an overlap. After that it is a warning.
const MOST_RUNS_FOR_OVERLAPS: usize = 4;
/// The most passes. What the last of them bans stays apart.
const MOST_PASSES: usize = 4;

/// What one pass hands on to the next.
#[derive(Clone)]
pub(super) struct Progress {
    pub(super) marks: Marks,
    pub(super) origins: Origins,
    pub(super) first_shapes: FirstShapes,
    /// The tolerances at which the next pass is to close gaps before it comes to its own.
    pub(super) narrower_fits: Vec<f64>,
    /// What the last pass could not join.
    pub(super) refusals: Vec<Finding>,
}

impl Progress {
    /// The progress before the first pass.
    pub(super) fn new(marks: Marks) -> Self {
        Self {
            marks,
            origins: Origins::default(),
            first_shapes: FirstShapes::default(),
            narrower_fits: Vec::new(),
            refusals: Vec::new(),
        }
    }
}

/// Makes passes until one breaks no rule or changes nothing. Returns whether any changed anything.
pub(super) fn passes(
    tx: &mut Transaction,
    options: &ConnectOptions,
    progress: &mut Progress,
) -> Result<bool> {
    let start = tx.mark();
    for _ in 0..MOST_PASSES {
        let before = tx.mark();
        let bans = pass(tx, options, progress)?;
        let is_done = !bans.has_broken_rule || tx.touched_since(before).next().is_none();
        progress.refusals.extend(bans.findings);
        if is_done {
            break;
        }
    }
    Ok(tx.touched_since(start).next().is_some())
}

/// Makes runs, each with more bans than the one before, until one does no harm. That one is kept,
/// `progress` is brought up to date from it, and its bans are returned.
///
/// It fails if a broken rule leaves nothing more to ban, or after [`MOST_RUNS`].
fn pass(tx: &mut Transaction, options: &ConnectOptions, progress: &mut Progress) -> Result<Bans> {
    let mut bans = Bans::new();
    for number in 1.. {
        let mut run = Run::new(options, progress, &bans);
        let mut further_bans = Vec::new();
        // The blame is laid before the run is taken back, while the faulty elements exist.
        let outcome = tx.attempt(|tx| {
            if let Err(error) = run
                .lengthen(tx, options)
                .and_then(|()| run.join_and_check(tx))
            {
                further_bans = run.blame(tx.store(), error.findings());
                return Err(error);
            }
            let overlaps = run.new_overlaps(tx.store());
            if number <= MOST_RUNS_FOR_OVERLAPS {
                further_bans = run.blame_moves(tx.store(), &overlaps);
            }
            accept_overlaps(tx, overlaps, &further_bans)
        });
        let Err(error) = outcome else {
            *progress = Progress {
                marks: run.marks,
                origins: run.origins,
                first_shapes: run.first_shapes,
                narrower_fits: Vec::new(),
                refusals: [run.open_gaps, run.refusals].concat(),
            };
            break;
        };
        if further_bans.is_empty() || number == MOST_RUNS {
            return Err(error);
        }
        bans.extend(tx.store(), further_bans);
    }
    Ok(bans)
}

/// Reports the overlaps that a run has made. It fails if there are bans that may avoid them.
fn accept_overlaps(tx: &mut Transaction, overlaps: Vec<Finding>, bans: &[Ban]) -> Result<()> {
    if let Some(ban) = bans.first() {
        return Err(ban.cause.clone().into());
    }
    for mut overlap in overlaps {
        overlap.message += ", now that a gap is closed";
        tx.report(overlap);
    }
    Ok(())
}
