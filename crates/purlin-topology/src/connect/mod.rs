//! Making what touches share topology.
//!
//! First the [`fit`] moves Vertices until what is within the tolerance touches exactly. Then a
//! [`round`] gathers a [`scene`], makes a [`plan`] of its [`junction`]s and [`weld`]s them. Rounds
//! repeat while new [`seams`] appear where Faces meet, or the welds close what small gaps are left.
//! Then each of the [`faces`] is rebuilt once around all that lies in it. That is one [`run`].
//!
//! If the result breaks a rule, the places at fault get the [`blame`], and the run is made again
//! under [`bans`] that leave them out. That is the work of the [`passes`]. Where they leave gaps,
//! the [`ladder`] sees to it that no narrower tolerance would have joined more.

mod bans;
mod blame;
mod collapse;
mod distortion;
pub(crate) mod embed;
mod exact;
mod faces;
mod fit;
pub(crate) mod inspect;
mod junction;
mod ladder;
mod linked;
mod marks;
pub(crate) mod options;
mod overlaps;
mod overshoots;
mod passes;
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

use marks::{Marks, marks_for};
use options::ConnectOptions;
use passes::{Progress, passes};
use purlin_core::{Finding, Result, SAME_POINT, Transaction, Vertex, View, codes};
use solids::SolidJoiner;

/// The widest tolerance that may be asked for, in metres.
const WIDEST_TOLERANCE: f64 = 1.0;
/// The most times that members are lengthened. A wall may reach a slab only once that has grown.
const MOST_LENGTHENINGS: usize = 3;
/// The most Vertices that the warning about a movement joint names.
const MOST_VERTICES_NAMED: usize = 100;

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

    // What touches is joined first, so that solids are joined only where nothing else holds.
    let without_solids = ConnectOptions {
        solids: false,
        ..options.clone()
    };
    let mut progress = ladder::climb(tx, &without_solids, &Progress::new(marks))?;
    if let Some(joiner) = SolidJoiner::asked_for(tx.store(), options) {
        for _ in 0..MOST_LENGTHENINGS {
            if !passes(tx, options, &mut progress)? {
                break;
            }
        }
        (joiner.tie)(tx, options)?;
    }
    let distortions = progress.first_shapes.distortions(tx.store())?;
    for finding in distortions.into_iter().chain(progress.refusals) {
        tx.report(finding);
    }
    Ok(())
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
