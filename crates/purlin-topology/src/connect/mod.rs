//! Making what touches share topology.
//!
//! First the [`fit`] moves Vertices until what is within the tolerance touches exactly. Then a
//! [`round`] gathers a [`scene`], makes a [`plan`] of its [`junction`]s and [`weld`]s them. Rounds
//! repeat while new [`seams`] appear where Faces meet, or the welds close what small gaps are left.
//! Then each of the [`faces`] is rebuilt once around all that lies in it. That is one [`run`].
//!
//! If the result breaks a rule, the places at fault get the [`blame`], and the run is taken back
//! and made again under [`bans`] that leave them out. The runs up to one that succeeds are a pass.
//! Since a ban can be too wide, further passes then try those places again, until one changes
//! nothing.

mod bans;
mod blame;
mod collapse;
pub(crate) mod embed;
mod exact;
mod faces;
mod fit;
pub(crate) mod inspect;
mod junction;
mod linked;
mod marks;
pub(crate) mod options;
mod piercing;
mod placement;
mod plan;
mod round;
mod run;
mod scene;
mod seams;
mod share_edges;
pub(crate) mod solids;
mod spots;
mod touch;
mod weld;

use bans::Bans;
use marks::{Mark, Marks, Scope};
use options::ConnectOptions;
use purlin_core::internal::TransactionInternals;
use purlin_core::{Finding, Result, SAME_POINT, Store, Transaction, Vertex, View, codes};
use run::{Origins, Run};
use solids::SolidJoiner;

/// The widest tolerance that may be asked for, in metres.
const WIDEST_TOLERANCE: f64 = 1.0;
/// The most runs in one pass. If the last of them still breaks a rule, connect is refused.
const MOST_RUNS: usize = 24;
/// The most passes. What the last of them bans stays apart.
const MOST_PASSES: usize = 4;
/// The most times that members are lengthened. A wall may reach a slab only once that has grown.
const MOST_LENGTHENINGS: usize = 3;
/// The most Vertices that the warning about a movement joint names.
const MOST_VERTICES_NAMED: usize = 100;

/// What one pass hands on to the next.
struct Progress {
    marks: Marks,
    origins: Origins,
    /// What the last pass could not join.
    refusals: Vec<Finding>,
}

/// Joins what touches, and reports each gap that is closed and each place that stays apart.
pub(crate) fn connect(tx: &mut Transaction, options: &ConnectOptions) -> Result<()> {
    // The tolerance is in metres, and `SAME_POINT` is 1 µm.
    if !(SAME_POINT..=WIDEST_TOLERANCE).contains(&options.tolerance) {
        let message = format!(
            "the tolerance is {} m, but must be from 0.001 mm to 1 m",
            options.tolerance
        );
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    // From here on, a broken rule is connect's own doing.
    tx.check()?;
    let marks = marks_for(tx.store(), options)?;
    warn_if_sides_are_joined(tx, &marks);

    let mut progress = Progress {
        marks,
        origins: Origins::default(),
        refusals: Vec::new(),
    };
    // What touches is joined first, so that solids are joined only where nothing else holds.
    let without_solids = ConnectOptions {
        solids: false,
        ..options.clone()
    };
    passes(tx, &without_solids, &mut progress)?;
    if let Some(joiner) = SolidJoiner::asked_for(tx.store(), options) {
        for _ in 0..MOST_LENGTHENINGS {
            if !passes(tx, options, &mut progress)? {
                break;
            }
        }
        (joiner.tie)(tx, options)?;
    }
    for finding in progress.refusals {
        tx.report(finding);
    }
    Ok(())
}

/// Makes passes until one bans nothing or changes nothing. Returns whether any changed anything.
fn passes(tx: &mut Transaction, options: &ConnectOptions, progress: &mut Progress) -> Result<bool> {
    let start = tx.mark();
    for _ in 0..MOST_PASSES {
        let before = tx.mark();
        let bans = pass(tx, options, progress)?;
        // Every ban leaves a warning in `bans.findings`.
        let is_done = bans.findings.is_empty() || tx.touched_since(before).next().is_none();
        progress.refusals.extend(bans.findings);
        if is_done {
            break;
        }
    }
    Ok(tx.touched_since(start).next().is_some())
}

/// Marks the topology of the elements that the options select, except or keep apart.
fn marks_for(store: Store<'_>, options: &ConnectOptions) -> Result<Marks> {
    let scope = if options.only.is_some() {
        Scope::AroundActive
    } else {
        Scope::WholeModel
    };
    let mut marks = Marks::new(scope);
    if let Some(selection) = &options.only {
        marks.cover(store, selection.iter().copied(), &Mark::active())?;
    }
    marks.cover(store, options.except.iter().copied(), &Mark::excluded())?;
    // The two sides of joint n are numbered 2n and 2n + 1.
    for (side, elements) in (0..).zip(options.keep_apart.iter().flatten()) {
        marks.cover(store, elements.iter().copied(), &Mark::on_side(side))?;
    }
    Ok(marks)
}

/// Warns of the Vertices that both sides of a movement joint already share. Connect keeps the sides
/// apart, but cannot part what is joined.
fn warn_if_sides_are_joined(tx: &mut Transaction, marks: &Marks) {
    let store = tx.store();
    // A mark is across a joint from itself if it has both sides of that joint. Shared Edges and
    // Faces are passed over, since their Vertices are shared too.
    let shared: Vec<View<'_, Vertex>> = marks
        .listed(store, |mark| mark.is_across_a_joint_from(mark))
        .into_iter()
        .filter_map(|element| store.cast::<Vertex>(element))
        .collect();
    let Some(first) = shared.first() else {
        return;
    };
    let message = format!(
        "the two sides of a movement joint already share {} Vertices, and stay joined",
        shared.len()
    );
    let mut finding = Finding::warning(codes::NOT_APART, message)
        .at(first.point)
        .hint("part them with the edit DetachMember");
    for vertex in shared.iter().take(MOST_VERTICES_NAMED) {
        finding = finding.about(store, *vertex);
    }
    tx.report(finding);
}

/// Makes runs, each with more bans than the one before, until one breaks no rule. That one is kept,
/// `progress` is brought up to date from it, and its bans are returned.
///
/// It fails if a broken rule leaves nothing more to ban, or after [`MOST_RUNS`].
fn pass(tx: &mut Transaction, options: &ConnectOptions, progress: &mut Progress) -> Result<Bans> {
    let mut bans = Bans::new();
    for number in 1.. {
        let mut run = Run::new(
            options,
            progress.marks.clone(),
            progress.origins.clone(),
            &bans,
        );
        let mut further_bans = Vec::new();
        let outcome = tx.attempt(|tx| {
            let outcome = run
                .lengthen(tx, options)
                .and_then(|()| run.join_and_check(tx));
            // The blame is laid before the run is taken back, while the faulty elements exist.
            if let Err(error) = &outcome {
                further_bans = run.blame(tx.store(), error.findings());
            }
            outcome
        });
        let Err(error) = outcome else {
            *progress = Progress {
                marks: run.marks,
                origins: run.origins,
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
