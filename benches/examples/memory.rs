//! How memory grows with the model, by counting what is allocated:
//! `cargo run --release --example memory -- [SIZES]`, for the first 1 to 4 sizes.

use std::thread;
use std::time::Duration;

use peak_alloc::PeakAlloc;
use purlin::prelude::*;
use purlin::{Format, Result, SolveOptions, codes};
use purlin_benches::Tower;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The tower that is solved. It is also measured last, whatever sizes are asked for.
const SOLVED_TOWER: Tower = Tower(20, 20, 40);
/// The time between two readings of the resident memory.
const SAMPLING_INTERVAL: Duration = Duration::from_millis(1);

fn main() -> Result<()> {
    // First, while the heap holds nothing from other work.
    let megabytes = resident_while_solving(&SOLVED_TOWER.frame()?)? / 1_000_000;
    println!("solving the {SOLVED_TOWER} frame: {megabytes} MB resident");

    let titles = ["build", "connect", "check", "save", "load", "connected"];
    let titles = titles.map(|title| format!("{title:>10}")).concat();
    println!("bytes for each Edge:{titles}");
    let argument = std::env::args().nth(1);
    // Without an argument that is a number, all four sizes are taken.
    let sizes = argument.and_then(|text| text.parse().ok()).unwrap_or(4);
    // The smallest size is left out.
    for tower in Tower::SIZES.into_iter().take(sizes).skip(1) {
        print_row(tower)?;
    }
    print_row(SOLVED_TOWER)
}

/// Prints, in bytes for each Edge, the peak of each operation on a tower, and then what the
/// connected model keeps.
fn print_row(tower: Tower) -> Result<()> {
    let build = with_peak(|| tower.frame())?.peak;
    let before = HEAP.current_usage();
    let connected = with_peak(|| tower.connected())?;
    let kept = HEAP.current_usage() - before;

    let model = connected.output;
    let check = with_peak(|| Ok(model.check()))?.peak;
    let saved = with_peak(|| Format::Ron.write(model.store()))?;
    let (file, _findings) = saved.output;
    let load = with_peak(|| Model::new().load(&file))?.peak;

    let [_vertices, edges, _faces] = tower.expected();
    let totals = [build, connected.peak, check, saved.peak, load, kept];
    let cells = totals.map(|bytes| format!("{:>10}", bytes / edges));
    println!("{edges:>14} Edges{}", cells.concat());
    Ok(())
}

/// What some work returned, and how much memory it needed.
struct Measured<T> {
    output: T,
    /// The most bytes that were allocated at once, beyond those from before the work.
    peak: usize,
}

/// Does some work, and counts what it allocates.
fn with_peak<T>(work: impl FnOnce() -> Result<T>) -> Result<Measured<T>> {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let output = work()?;
    let peak = HEAP.peak_usage() - before;
    Ok(Measured { output, peak })
}

/// The most bytes that the process holds while another thread solves, as sampled from this one. The
/// solver keeps its factorised matrix in mapped memory, which the allocator's count would miss.
fn resident_while_solving(frame: &Model) -> Result<usize> {
    thread::scope(|scope| {
        let solver = scope.spawn(|| -> Result<()> {
            purlin::solve(frame.store(), &SolveOptions::default())?;
            Ok(())
        });
        // `None` is less than any reading.
        let mut most = None;
        while !solver.is_finished() {
            let resident = memory_stats::memory_stats().map(|stats| stats.physical_mem);
            most = most.max(resident);
            thread::sleep(SAMPLING_INTERVAL);
        }
        match solver.join() {
            Ok(solved) => solved?,
            Err(panic) => std::panic::resume_unwind(panic),
        }
        most.ok_or_else(|| {
            let message = "this system does not report resident memory";
            Finding::error(codes::BAD_CALL, message).into()
        })
    })
}
