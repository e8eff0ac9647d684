//! The laws of connecting and editing, on generated buildings. `PURLIN_SEEDS=from..to` tries other
//! buildings than the few that are the default, and `PURLIN_KEEP=folder` saves each imperfect one.

mod connecting;
mod editing;
mod outcome;
mod solids;

use purlin_benches::{Building, Imperfection, Scheme};

/// The tolerance at which imperfect buildings are connected, in metres.
const TOLERANCE: f64 = 0.025;
/// The most that one imperfection moves a point, in metres. Two pieces that each have several stay
/// within the tolerance of each other.
const NOISE: f64 = 0.005;

/// What is wrong, if a law does not hold.
type Breach = Result<(), String>;

/// Shows that a law holds on the building of each seed, and names every seed for which it does not.
#[track_caller]
fn holds(default_seeds: &str, law: impl Fn(u64) -> Breach) {
    let seeds = std::env::var("PURLIN_SEEDS").unwrap_or(default_seeds.into());
    let (from, to) = seeds.split_once("..").unwrap();
    let breaches: Vec<String> = (from.parse().unwrap()..to.parse().unwrap())
        .filter_map(|seed| {
            law(seed)
                .err()
                .map(|breach| format!("seed {seed}: {breach}"))
        })
        .collect();
    assert!(
        breaches.is_empty(),
        "{} breaches\n{}",
        breaches.len(),
        breaches.join("\n")
    );
}

/// The imperfections of a seed: one, two or three of all the kinds.
fn imperfections(seed: u64) -> Vec<Imperfection> {
    let mut random = fastrand::Rng::with_seed(!seed);
    let count = random.usize(1..=3);
    let chosen = random.choose_multiple(Imperfection::ALL, count);
    Imperfection::ALL
        .into_iter()
        .filter(|kind| chosen.contains(kind))
        .collect()
}

/// The building of a seed, with its imperfections, each of which has this size in metres.
fn imperfect(seed: u64, size: f64) -> Building {
    let mut building = Scheme::random(seed).draw();
    for imperfection in imperfections(seed) {
        building = building.spoiled(imperfection, size, seed);
    }
    if let Ok(folder) = std::env::var("PURLIN_KEEP") {
        let path = format!("{folder}/building-{seed}-{size}.ron");
        building.model().unwrap().save(path).unwrap();
    }
    building
}
