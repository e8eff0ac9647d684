//! How time grows with the model: `cargo run --release --example scaling -- [SIZES]`, for the first
//! 1 to 4 sizes.

use std::time::{Duration, Instant};

use purlin::prelude::*;
use purlin::{Format, Result};
use purlin_benches::{EDITS, Subject, Tower, time_edit};

/// How often each size is timed. The sizes take turns, and the median time counts. The least time
/// would favour small sizes, whose short runs fit into a spell when the machine is quiet.
const ROUNDS: usize = 5;
/// How often each single edit is made in a round. It is odd, so that one time is the median.
const EDIT_COUNT: u64 = 1_001;

fn main() -> Result<()> {
    let argument = std::env::args().nth(1);
    // Without an argument that is a number, all four sizes are taken.
    let sizes: usize = argument.and_then(|text| text.parse().ok()).unwrap_or(4);
    let towers = &Tower::SIZES[..sizes.clamp(1, 4)];

    let mut rounds_by_tower = vec![Vec::new(); towers.len()];
    for _ in 0..ROUNDS {
        for (tower, rounds) in towers.iter().zip(&mut rounds_by_tower) {
            rounds.push(Round::on(*tower)?);
        }
    }
    print_table(towers, &rounds_by_tower);
    Ok(())
}

/// Prints a row for each operation and a column for each tower. A cell has the median time, and its
/// ratio to the time on its left. In the first column that ratio is 1.
fn print_table(towers: &[Tower], rounds_by_tower: &[Vec<Round>]) {
    print!("{:16}", "edges");
    for tower in towers {
        let [_vertices, edges, _faces] = tower.expected();
        print!("{edges:>20}");
    }
    println!();

    // Every round has the same operations in the same order.
    let first_round = &rounds_by_tower[0][0];
    for (row, timing) in first_round.timings.iter().enumerate() {
        print!("{:16}", timing.operation);
        let mut to_the_left = None;
        for rounds in rounds_by_tower {
            let time = median(rounds.iter().map(|round| round.timings[row].time));
            let growth = time.as_secs_f64() / to_the_left.unwrap_or(time).as_secs_f64();
            print!("{:>12} {growth:6.1}x", format!("{time:.1?}"));
            to_the_left = Some(time);
        }
        println!();
    }
}

/// The middle one of an odd number of times.
fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<Duration> = times.collect();
    times.sort();
    times[times.len() / 2]
}

/// How long one operation took.
#[derive(Clone)]
struct Timing {
    operation: &'static str,
    time: Duration,
}

/// One timing of every operation on one tower.
#[derive(Clone, Default)]
struct Round {
    timings: Vec<Timing>,
}

impl Round {
    /// Times every operation. Each of the two models is freed before anything else is timed.
    fn on(tower: Tower) -> Result<Self> {
        let mut round = Self::default();
        round.time_frame(tower)?;
        round.time_connected(tower)?;
        Ok(round)
    }

    /// Times building the tower's frame, and the edits that are made on it.
    fn time_frame(&mut self, tower: Tower) -> Result<()> {
        let mut frame = self.time("build", || tower.frame())?;
        self.time_edits(&mut frame, Subject::Frame)
    }

    /// Times connecting the raw tower, and then checking, saving, loading and editing it.
    fn time_connected(&mut self, tower: Tower) -> Result<()> {
        let mut model = tower.raw().model()?;
        self.time("connect", || {
            model.edit(|tx| tx.connect(&ConnectOptions::default()))
        })?;
        self.time("check", || Ok(model.store().check()))?;
        self.time_save_and_load(&model)?;
        self.time_edits(&mut model, Subject::Connected)
    }

    /// Times writing a model as RON, and reading that into an empty one.
    fn time_save_and_load(&mut self, model: &Model) -> Result<()> {
        let (bytes, _findings) = self.time("save", || Format::Ron.write(model.store()))?;
        let mut copy = Model::new();
        self.time("load", || copy.load(&bytes))?;
        Ok(())
    }

    /// Records the median time of each single edit that is meant for this model, merges aside. Of
    /// the undos, only that of splitting an Edge is recorded.
    fn time_edits(&mut self, model: &mut Model, subject: Subject) -> Result<()> {
        let edges = model.store().all::<Edge>();
        let edges: Vec<_> = edges.map(|edge| edge.handle()).collect();
        for named in EDITS {
            if named.subject != subject || named.name.contains("merge") {
                continue;
            }
            let times = time_edit(model, &edges, EDIT_COUNT, named.edit)?;
            let edit_times = times.iter().map(|time| time.edit);
            self.record(named.name, median(edit_times));
            if named.name == "split edge" {
                let undo_times = times.iter().map(|time| time.undo);
                self.record("undo split edge", median(undo_times));
            }
        }
        Ok(())
    }

    /// Does an operation once, and records its time. Freeing its output is not timed.
    fn time<T>(&mut self, operation: &'static str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let start = Instant::now();
        let output = work()?;
        self.record(operation, start.elapsed());
        Ok(output)
    }

    fn record(&mut self, operation: &'static str, time: Duration) {
        self.timings.push(Timing { operation, time });
    }
}
