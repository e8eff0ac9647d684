//! Seeded sequences of random edits. `PURLIN_SEEDS=from..to` runs other seeds than the few that are
//! the default, and `PURLIN_SHOW` prints the model before and after a step that fails.

mod edits;
mod loading;

use std::collections::BTreeMap;

use edits::{Dice, EDITS, Keeps};

use crate::common::*;

const STEPS: usize = 100;

/// What a split, a merge or a reversal must leave as it is.
struct Conserved {
    sizes: [f64; 2],
    cases: Vec<Force>,
}

impl Conserved {
    fn of(model: &Model) -> Self {
        let (summary, mut resultants) = (model.summary().unwrap(), Resultants::new(model.store()));
        let cases = model
            .store()
            .all::<LoadCase>()
            .map(|case| resultants.of(case).unwrap())
            .collect();
        Self {
            sizes: [summary.curve_length, summary.surface_area],
            cases,
        }
    }

    fn moved(self, motion: &Motion) -> Self {
        let carry = |total: Force| {
            total
                .map(|vector| motion.vector(vector))
                .at_arm(motion.point(DVec3::ZERO))
        };
        Self {
            cases: self.cases.into_iter().map(carry).collect(),
            ..self
        }
    }

    /// Loads are of the order of 1 kN, so 1 N stands for a total that has cancelled.
    fn difference(&self, other: &Self) -> Option<String> {
        let sizes = self
            .sizes
            .iter()
            .zip(other.sizes)
            .all(|(a, b)| (a - b).abs() <= 1e-9 * a.max(1.0));
        let same = |a: DVec3, b: DVec3| a.distance(b) <= 1e-9 * a.length().max(1e3);
        let cases = self
            .cases
            .iter()
            .zip(&other.cases)
            .all(|(a, b)| same(a.force, b.force) && same(a.moment, b.moment));
        (!sizes || !cases).then(|| {
            format!(
                "{:?} {:?}\nbecame\n{:?} {:?}",
                self.sizes, self.cases, other.sizes, other.cases
            )
        })
    }
}

/// Opens the saved text, which builds every index afresh, and compares the two models.
fn reopen(model: &Model, saved: &str, around: DVec3) -> Result<(), String> {
    let again = loaded(saved)
        .map_err(|error| format!("it does not reopen: {error}"))?
        .0;
    let found = |model: &Model| {
        let inside = model.store().in_box(Bounds::around([around]).grown(1.3));
        inside
            .into_iter()
            .map(|entity| model.store().id(entity))
            .collect::<Vec<_>>()
    };
    if found(model) == found(&again) {
        Ok(())
    } else {
        Err("the spatial index is stale".into())
    }
}

/// Counts the edits that were made, by name. An error says at which step which promise was broken.
fn sequence(seed: u64, made: &mut BTreeMap<&'static str, usize>) -> Result<(), String> {
    let (mut dice, mut model) = (Dice::new(seed), loading::start());
    let (mut history, mut conserved) = (vec![text(&model)], Conserved::of(&model));
    for step in 0..STEPS {
        let (name, keeps, edit) = EDITS[dice.choose(model.store())];
        let fault = |what: String| {
            let before =
                std::env::var_os("PURLIN_SHOW").map_or("", |_| &history[history.len() - 1]);
            format!("seed {seed}, step {step}, {name}: {what}\n{before}")
        };
        let motions = dice.motions.len();
        let outcome = model.edit(|tx| edit(tx, &mut dice));
        // Writing runs the whole-model check, which also compares the kept indexes with rebuilt
        // ones.
        let saved = Format::Ron
            .write(model.store())
            .map_err(|error| fault(error.to_string()))?
            .0;
        let saved = String::from_utf8(saved).unwrap();
        let changes = match outcome {
            Ok((_, changes)) if !changes.is_empty() => changes,
            Err(error) if keeps == Keeps::AllAndNeverRefused => {
                return Err(fault(format!("refused: {error}")));
            }
            _ if saved != history[history.len() - 1] => {
                return Err(fault("a refusal changed the model".into()));
            }
            _ => continue,
        };
        *made.entry(name).or_default() += 1;
        reopen(&model, &saved, dice.point()).map_err(fault)?;
        let before = std::mem::replace(&mut conserved, Conserved::of(&model));
        let before = dice.motions[motions..]
            .iter()
            .fold(before, Conserved::moved);
        let exact = with_code(&changes.findings, "gap-closed").is_empty();
        if let Some(difference) = before
            .difference(&conserved)
            .filter(|_| keeps != Keeps::Validity && exact)
        {
            return Err(fault(difference) + std::env::var_os("PURLIN_SHOW").map_or("", |_| &saved));
        }
        history.push(saved);
    }
    (1..history.len()).for_each(|_| _ = model.undo().unwrap().unwrap());
    let first = text(&model);
    (1..history.len()).for_each(|_| _ = model.redo().unwrap().unwrap());
    let whole = first == history[0] && text(&model) == history[history.len() - 1];
    if whole {
        Ok(())
    } else {
        Err(format!(
            "seed {seed}: undo and redo do not give the saved bytes"
        ))
    }
}

fn sequences(seeds: impl IntoIterator<Item = u64>) -> BTreeMap<&'static str, usize> {
    let mut made = BTreeMap::new();
    let faults = seeds
        .into_iter()
        .filter_map(|seed| sequence(seed, &mut made).err());
    assert_eq!(faults.inspect(|fault| eprintln!("{fault}")).count(), 0);
    made
}

#[test]
fn random_edits_keep_the_model_valid_conserve_sizes_and_loads_and_undo_to_the_same_bytes() {
    let seeds = std::env::var("PURLIN_SEEDS").unwrap_or("0..24".into());
    let (from, to) = seeds.split_once("..").unwrap();
    let made = sequences(from.parse().unwrap()..to.parse().unwrap());
    eprintln!("{} edits were made: {made:?}", made.values().sum::<usize>());
    assert_eq!(
        EDITS
            .iter()
            .map(|edit| edit.0)
            .filter(|name| !made.contains_key(name))
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

/// These hold a gap that must be reported, a load that grazes a circle, a row of loads with a copy
/// on a kink, a member that doubles back, a load's corner where an arc touches a line, a slightly
/// warped Sheet, two members whose axes all but agree, a gap of less than a micrometre, a load at
/// the end of an arc before a kink, and a copy of a load that rounding leaves just short of its
/// member's end.
#[test]
fn sequences_that_have_failed_pass() {
    sequences([
        618, 717, 812, 904, 1005, 1429, 1454, 2051, 2760, 3321, 4219, 5319, 5404, 6555, 7689, 9415,
    ]);
}
