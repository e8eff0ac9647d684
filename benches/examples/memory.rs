//! How memory grows with the model, by counting what is allocated: `cargo run --release --example
//! memory -- [SIZES]`.

use peak_alloc::PeakAlloc;
use purlin::prelude::*;
use purlin::{Format, Result};
use purlin_benches::Tower;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// What some work returns, and the most that it had allocated at once.
fn peak<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    work().map(|output| (output, HEAP.peak_usage() - before))
}

/// The most that the process holds while it solves. The factor is mapped, not allocated, so a count
/// would miss it.
fn resident_while_solving(frame: &Model) -> Result<usize> {
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| purlin::solve(frame.store(), &Default::default()).map(drop));
        let mut most = None;
        while !solver.is_finished() {
            most = most.max(memory_stats::memory_stats().map(|own| own.physical_mem));
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        solver
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        most.ok_or_else(|| {
            Finding::error("bad-call", "this system does not report resident memory").into()
        })
    })
}

fn main() -> Result<()> {
    // First, while the heap holds nothing from other work.
    let solve = resident_while_solving(&Tower(20, 20, 40).frame()?)?;
    println!(
        "solving the 20x20x40 frame: {} MB resident",
        solve / 1_000_000
    );
    println!(
        "bytes for each Edge:{}",
        ["build", "connect", "check", "save", "load", "connected"]
            .map(|title| format!("{title:>10}"))
            .concat()
    );
    let sizes = std::env::args()
        .nth(1)
        .and_then(|count| count.parse().ok())
        .unwrap_or(4);
    for tower in Tower::SIZES
        .into_iter()
        .take(sizes)
        .skip(1)
        .chain([Tower(20, 20, 40)])
    {
        let build = peak(|| tower.frame())?.1;
        let before = HEAP.current_usage();
        let (model, connect) = peak(|| tower.connected())?;
        let kept = HEAP.current_usage() - before;
        let (check, ((bytes, _), save)) = (
            peak(|| Ok(model.check()))?.1,
            peak(|| Format::Ron.write(model.store()))?,
        );
        let (load, edges) = (peak(|| Model::new().load(&bytes))?.1, tower.expected()[1]);
        println!(
            "{edges:>14} Edges{}",
            [build, connect, check, save, load, kept]
                .map(|bytes| format!("{:>10}", bytes / edges))
                .concat()
        );
    }
    Ok(())
}
