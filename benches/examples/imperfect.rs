//! What imperfections cost connect: `cargo run --release --example imperfect`.

use std::time::{Duration, Instant};

use purlin::prelude::*;
use purlin::{JOIN, Result};
use purlin_benches::{Bracing, Building, Floors, Imperfection, Scheme};

/// How often each case is timed. The cases take turns, and the least time counts.
const ROUNDS: usize = 2;
/// The tolerance of the cases that close gaps, in metres.
const TOLERANCE: f64 = 0.025;

/// A building, and the tolerance at which it is connected.
struct Case {
    name: &'static str,
    building: Building,
    tolerance: f64,
}

fn main() -> Result<()> {
    let case = |name, building, tolerance| Case {
        name,
        building,
        tolerance,
    };
    let cases = [
        case("exact, at 1 mm", scheme().draw(), JOIN),
        case("exact, at 25 mm", scheme().draw(), TOLERANCE),
        case("errors of 5 mm, at 25 mm", spoiled(0.005), TOLERANCE),
        case("errors of 40 mm, at 25 mm", spoiled(0.04), TOLERANCE),
    ];
    let mut least = vec![Duration::MAX; cases.len()];
    for _ in 0..ROUNDS {
        for (case, least) in cases.iter().zip(&mut least) {
            *least = time_connect(case)?.min(*least);
        }
    }
    for (case, time) in cases.iter().zip(&least) {
        let ratio = time.as_secs_f64() / least[0].as_secs_f64();
        println!("{:28}{:>10} {ratio:7.1}x", case.name, format!("{time:.1?}"));
    }
    Ok(())
}

/// Five storeys of four by four bays, with a slab to each bay, walls and braces.
fn scheme() -> Scheme {
    let lines =
        |count: u32, spacing: f64| (0..=count).map(|line| f64::from(line) * spacing).collect();
    Scheme {
        xs: lines(4, 6.0),
        ys: lines(4, 6.0),
        levels: lines(5, 3.5),
        skew: 0.0,
        turn: 0.0,
        has_tall_columns: false,
        has_long_beams: false,
        joists: 1,
        floors: Floors::SlabPerBay,
        overhang: 0.0,
        has_shaft: true,
        walls: 2,
        bracing: Bracing::Chevron,
        ridge: 0.0,
    }
}

/// The building with gaps and with offsets, each of up to this size in metres.
fn spoiled(size: f64) -> Building {
    let with_gaps = scheme().draw().spoiled(Imperfection::Gaps, size, 0);
    with_gaps.spoiled(Imperfection::Offsets, size, 0)
}

fn time_connect(case: &Case) -> Result<Duration> {
    let mut model = case.building.model()?;
    let mut options = ConnectOptions::default();
    options.tolerance = case.tolerance;
    let start = Instant::now();
    model.edit(|tx| tx.connect(&options))?;
    Ok(start.elapsed())
}
