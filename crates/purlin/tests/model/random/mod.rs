//! Seeded sequences of random edits. `PURLIN_SEEDS=from..to` runs other seeds than the few that are
//! the default, and `PURLIN_SHOW` prints the model after and before a step that fails.

mod dice;
mod edits;
mod law;
mod loading;

use std::collections::BTreeMap;

use dice::Dice;
use edits::{EDITS, FIRST_EDITS, Keeps, RandomEdit};

use crate::common::*;

/// How many edits a sequence tries.
const STEPS: usize = 100;

/// How often each edit has changed a model, by its name.
type Tally = BTreeMap<&'static str, usize>;

/// What a split, a merge or a reversal must leave as it is.
#[derive(Debug)]
struct Conserved {
    curve_length: f64,
    surface_area: f64,
    /// The resultant of each load case, about the origin.
    cases: Vec<Force>,
}

impl Conserved {
    fn of(model: &Model) -> Self {
        let summary = model.summary().unwrap();
        let mut resultants = Resultants::new(model.store());
        let cases = model
            .store()
            .all::<LoadCase>()
            .map(|case| resultants.of(case).unwrap())
            .collect();
        Self {
            curve_length: summary.curve_length,
            surface_area: summary.surface_area,
            cases,
        }
    }

    /// The same after a motion of the whole model: each resultant turns, and acts where the origin
    /// has gone.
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

    /// Whether all agrees to nine digits. Loads are of the order of 1 kN, so a total that has
    /// cancelled is compared as if it were 1 kN.
    fn agrees_with(&self, other: &Self) -> bool {
        let same_size = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.max(1.0);
        let same_vector = |a: DVec3, b: DVec3| a.distance(b) <= 1e-9 * a.length().max(1e3);
        let mut cases = self.cases.iter().zip(&other.cases);
        same_size(self.curve_length, other.curve_length)
            && same_size(self.surface_area, other.surface_area)
            && cases.all(|(a, b)| same_vector(a.force, b.force) && same_vector(a.moment, b.moment))
    }
}

/// Opens the saved text, which builds every index afresh, and compares what the two models find in
/// a box around a point.
fn reopen(model: &Model, saved: &str, around: DVec3) -> Result<(), String> {
    let (again, _) = loaded(saved).map_err(|error| format!("it does not reopen: {error}"))?;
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

/// The text of a model if `PURLIN_SHOW` asks for it, and otherwise nothing.
fn shown(saved: &str) -> &str {
    if std::env::var_os("PURLIN_SHOW").is_some() {
        saved
    } else {
        ""
    }
}

/// One model under random edits, with what is needed to check each of them.
struct Sequence {
    dice: Dice,
    model: Model,
    /// The saved text at the start, and after each edit that changed the model.
    history: Vec<String>,
    /// The sizes and loads after the last edit that changed the model.
    conserved: Conserved,
}

impl Sequence {
    fn new(seed: u64) -> Self {
        let model = loading::start();
        Self {
            dice: Dice::new(seed),
            history: vec![text(&model)],
            conserved: Conserved::of(&model),
            model,
        }
    }

    fn last_saved(&self) -> &str {
        self.history.last().unwrap()
    }

    /// The model's text. Writing runs the whole-model check, which also compares the kept indexes
    /// with rebuilt ones.
    fn save(&self) -> Result<String, String> {
        let (bytes, _) = Format::Ron
            .write(self.model.store())
            .map_err(|error| error.to_string())?;
        Ok(String::from_utf8(bytes).unwrap())
    }

    /// Tries one edit, and counts it if it changes the model. An error says which promise it broke.
    fn step(&mut self, edit: RandomEdit, made: &mut Tally) -> Result<(), String> {
        let earlier_motions = self.dice.motions.len();
        let outcome = self.model.edit(|tx| (edit.make)(tx, &mut self.dice));
        let saved = self.save()?;
        let changes = match outcome {
            Ok((_, changes)) if !changes.is_empty() => changes,
            Err(error) if edit.keeps == Keeps::AllAndNeverRefused => {
                return Err(format!("refused: {error}"));
            }
            _ if saved != self.last_saved() => return Err("a refusal changed the model".into()),
            _ => return Ok(()),
        };
        *made.entry(edit.name).or_default() += 1;
        reopen(&self.model, &saved, self.dice.point())?;

        let before = std::mem::replace(&mut self.conserved, Conserved::of(&self.model));
        let new_motions = &self.dice.motions[earlier_motions..];
        let expected = new_motions.iter().fold(before, Conserved::moved);
        let no_gap_closed = with_code(&changes.findings, "gap-closed").is_empty();
        let must_conserve = edit.keeps != Keeps::Validity && no_gap_closed;
        if must_conserve && !expected.agrees_with(&self.conserved) {
            let actual = &self.conserved;
            let after = shown(&saved);
            return Err(format!("{expected:?}\nbecame\n{actual:?}\n{after}"));
        }
        self.history.push(saved);
        Ok(())
    }

    /// Whether undoing every edit gives the first saved text, and redoing them gives the last.
    fn undoes_and_redoes(&mut self) -> bool {
        let edits = self.history.len() - 1;
        for _ in 0..edits {
            self.model.undo().unwrap().unwrap();
        }
        let undone = text(&self.model);
        for _ in 0..edits {
            self.model.redo().unwrap().unwrap();
        }
        undone == self.history[0] && text(&self.model) == self.last_saved()
    }
}

/// Runs the sequence of one seed. An error says at which step which promise was broken.
fn run_sequence(seed: u64, edits: &[RandomEdit], made: &mut Tally) -> Result<(), String> {
    let mut sequence = Sequence::new(seed);
    for step in 0..STEPS {
        let edit = edits::choose(edits, sequence.model.store(), &mut sequence.dice);
        if let Err(fault) = sequence.step(edit, made) {
            let name = edit.name;
            let before = shown(sequence.last_saved());
            return Err(format!(
                "seed {seed}, step {step}, {name}: {fault}\n{before}"
            ));
        }
    }
    if !sequence.undoes_and_redoes() {
        return Err(format!(
            "seed {seed}: undo and redo do not give the saved bytes"
        ));
    }
    Ok(())
}

/// Runs the sequence of each seed, prints every fault, and shows that there were none.
fn sequences(seeds: impl IntoIterator<Item = u64>, edits: &[RandomEdit]) -> Tally {
    let mut made = Tally::new();
    let mut faults = 0;
    for seed in seeds {
        if let Err(fault) = run_sequence(seed, edits, &mut made) {
            eprintln!("{fault}");
            faults += 1;
        }
    }
    assert_eq!(faults, 0);
    made
}

#[test]
fn random_edits_keep_the_model_valid_conserve_sizes_and_loads_and_undo_to_the_same_bytes() {
    let seeds = std::env::var("PURLIN_SEEDS").unwrap_or("0..24".into());
    let (from, to) = seeds.split_once("..").unwrap();
    let made = sequences(from.parse().unwrap()..to.parse().unwrap(), &EDITS);
    eprintln!("{} edits were made: {made:?}", made.values().sum::<usize>());
    assert_eq!(
        EDITS
            .iter()
            .map(|edit| edit.name)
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
    sequences(
        [
            618, 717, 812, 904, 1005, 1429, 1454, 2051, 2760, 3321, 4219, 5319, 5404, 6555, 7689,
            9415,
        ],
        &EDITS[..FIRST_EDITS],
    );
}
