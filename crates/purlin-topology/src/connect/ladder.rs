//! Making sure that a wider tolerance joins all that a narrower one does.
//!
//! To connect the model as it came, at one tolerance, distorts least, since all the gaps at a joint
//! are seen together. But where not all can be closed, it may give up one that a narrower tolerance
//! closes. So the result on each rung of a ladder of tolerances is held to that on the rung below.
//! If it falls short, these remedies are tried in turn:
//!
//! 1. The elements that would come apart are first joined to each other alone.
//! 2. The moves of the rung below are made first, and the welds last. What touches stays in touch.
//! 3. The welds of the rung below are made first too. That parts nothing, but is the last resort:
//!    joints that are half made leave scraps which a wider tolerance cannot tidy.

use foldhash::HashSet;
use purlin_core::{Entity, Result, Store, Transaction};

use super::bans::Bans;
use super::marks::{Marks, marks_for};
use super::options::ConnectOptions;
use super::passes::{Progress, passes};
use super::run::Run;
use super::scene::Scene;
use crate::declined::declined;
use crate::query::meeting_at;
use crate::roles::overlaps;

/// The tolerances that a wider one is held to, in metres. They are those that users choose.
const RUNGS: [f64; 9] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5];
/// How often further elements are chosen to be joined first, on one rung.
const MOST_TRIES: usize = 3;

/// The moves at one or more tolerances, in metres, and the welds after those.
#[derive(Clone)]
struct Stage {
    /// The elements that are joined to each other alone beforehand, at its lowest tolerance.
    first: Option<Vec<Entity>>,
    /// The tolerances before the last, in rising order.
    narrower: Vec<f64>,
    tolerance: f64,
}

impl Stage {
    fn plain(tolerance: f64) -> Self {
        Self {
            first: None,
            narrower: Vec::new(),
            tolerance,
        }
    }
}

/// Some stages, and what they come to.
struct Route {
    stages: Vec<Stage>,
    /// Each two elements that share a Vertex.
    joined: HashSet<[Entity; 2]>,
    /// Each two members that overlap.
    overlapping: HashSet<Vec<Entity>>,
}

impl Route {
    /// The elements of each pair that it joins and another does not.
    fn parted_in(&self, other: &Self) -> Vec<Entity> {
        self.joined
            .difference(&other.joined)
            .flatten()
            .copied()
            .collect()
    }

    /// Whether it joins all that another joins, and has no further overlap.
    fn is_as_good_as(&self, other: &Self) -> bool {
        self.joined.is_superset(&other.joined) && self.overlapping.is_subset(&other.overlapping)
    }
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
    let narrower: Vec<f64> = RUNGS
        .into_iter()
        .filter(|rung| *rung < options.tolerance)
        .collect();

    let mut progress = start.clone();
    let mut unproven = None;
    keep_if(tx, |tx| {
        passes(tx, options, &mut progress)?;
        if !narrower.is_empty() && !ladder.leaves_nothing_to_gain(tx.store(), &progress)? {
            let stages = vec![Stage::plain(options.tolerance)];
            unproven = Some(ladder.route(tx.store(), stages, &progress.marks)?);
        }
        Ok(unproven.is_none())
    })?;
    let Some(top) = unproven else {
        return Ok(progress);
    };

    let mut below = None;
    for tolerance in narrower {
        // A narrower connect that is refused joins nothing, and so is no rung.
        if let Some(plain) = ladder.rehearse(tx, vec![Stage::plain(tolerance)]) {
            below = Some(ladder.hold_to(tx, tolerance, plain, below));
        }
    }
    let route = ladder.hold_to(tx, options.tolerance, top, below);
    ladder.follow(tx, &route.stages)
}

impl Ladder<'_> {
    /// The options, with another tolerance.
    fn options_at(&self, tolerance: f64) -> ConnectOptions {
        ConnectOptions {
            tolerance,
            ..self.options.clone()
        }
    }

    /// Whether no narrower tolerance could join more than a plain connect has. That is so if it
    /// found no gap, or has left none between things that could each move half way.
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

    /// A route to a tolerance that is as good as the route `below`. It is the `plain` one if that
    /// will do, or if the others are refused.
    fn hold_to(
        &self,
        tx: &mut Transaction,
        tolerance: f64,
        plain: Route,
        below: Option<Route>,
    ) -> Route {
        let Some(below) = below.filter(|below| !plain.is_as_good_as(below)) else {
            return plain;
        };
        if let Some(route) = self.with_parted_first(tx, tolerance, &plain, &below) {
            return route;
        }
        let mut with_further_moves = below.stages.clone();
        if let Some(last) = with_further_moves.last_mut() {
            last.narrower.push(last.tolerance);
            last.tolerance = tolerance;
        }
        let mut with_further_stage = below.stages.clone();
        with_further_stage.push(Stage::plain(tolerance));
        for stages in [with_further_moves, with_further_stage] {
            if let Some(route) = self.rehearse(tx, stages)
                && route.is_as_good_as(&below)
            {
                return route;
            }
        }
        plain
    }

    /// A route as good as the one `below`, which first joins what the `plain` one would part.
    fn with_parted_first(
        &self,
        tx: &mut Transaction,
        tolerance: f64,
        plain: &Route,
        below: &Route,
    ) -> Option<Route> {
        let mut first = below.parted_in(plain);
        for _ in 0..MOST_TRIES {
            first.sort_by_key(|element| tx.store().id(*element));
            first.dedup();
            let stage = Stage {
                first: Some(first.clone()),
                ..Stage::plain(tolerance)
            };
            let route = self.rehearse(tx, vec![stage])?;
            if route.is_as_good_as(below) {
                return Some(route);
            }
            let parted = below.parted_in(&route);
            if parted.iter().all(|element| first.contains(element)) {
                break;
            }
            first.extend(parted);
        }
        None
    }

    /// Follows some stages, and takes them back. `None` if they are refused.
    fn rehearse(&self, tx: &mut Transaction, stages: Vec<Stage>) -> Option<Route> {
        let mut route = None;
        let rehearsal = keep_if(tx, |tx| {
            let progress = self.follow(tx, &stages)?;
            route = Some(self.route(tx.store(), stages, &progress.marks)?);
            Ok(false)
        });
        rehearsal.ok().and(route)
    }

    /// Connects in some stages.
    fn follow(&self, tx: &mut Transaction, stages: &[Stage]) -> Result<Progress> {
        let mut progress = self.start.clone();
        for stage in stages {
            if let Some(first) = &stage.first {
                let lowest = stage.narrower.first().unwrap_or(&stage.tolerance);
                self.join_alone(tx, first, *lowest, &mut progress)?;
            }
            progress.narrower_fits.clone_from(&stage.narrower);
            passes(tx, &self.options_at(stage.tolerance), &mut progress)?;
        }
        Ok(progress)
    }

    /// Joins some elements to each other, and to nothing else.
    fn join_alone(
        &self,
        tx: &mut Transaction,
        elements: &[Entity],
        tolerance: f64,
        progress: &mut Progress,
    ) -> Result<()> {
        let store = tx.store();
        let mut options = self.options_at(tolerance);
        for point in Scene::gather(store, &progress.marks, tolerance)?.points {
            let others = meeting_at(store, point.handle.entity()).into_iter();
            options
                .except
                .extend(others.filter(|other| !elements.contains(other)));
        }
        options.except.sort_unstable();
        options.except.dedup();
        progress.marks = marks_for(store, &options)?;
        passes(tx, &options, progress)?;
        progress.marks = marks_for(tx.store(), self.options)?;
        Ok(())
    }

    /// The route of some stages that have just been followed, in the part of the model that connect
    /// may change.
    fn route(&self, store: Store<'_>, stages: Vec<Stage>, marks: &Marks) -> Result<Route> {
        let mut joined = HashSet::default();
        let scene = Scene::gather(store, marks, self.options.tolerance)?;
        for point in &scene.points {
            let mut elements = meeting_at(store, point.handle.entity());
            elements.sort_unstable();
            for (place, &element) in elements.iter().enumerate() {
                joined.extend(elements[..place].iter().map(|other| [*other, element]));
            }
        }
        let overlaps = overlaps(store, &scene.members(store)).into_iter();
        let overlapping = overlaps.map(|overlap| overlap.entities).collect();
        Ok(Route {
            stages,
            joined,
            overlapping,
        })
    }
}

/// Runs some edits, and takes them back unless they return true.
fn keep_if(
    tx: &mut Transaction,
    edits: impl FnOnce(&mut Transaction) -> Result<bool>,
) -> Result<()> {
    let mut is_declined = false;
    let attempt = tx.attempt(|tx| {
        is_declined = !edits(tx)?;
        if is_declined { Err(declined()) } else { Ok(()) }
    });
    if is_declined { Ok(()) } else { attempt }
}
