//! How time grows with the model: `cargo run --release --example scaling -- [SIZES]`, for the first
//! 1 to 4 sizes.

use std::time::Instant;

use purlin::prelude::*;
use purlin::{Format, Result};
use purlin_benches::{EDITS, Tower, time_edit};

/// The sizes take turns, and the median counts: the least time would favour small sizes, which fit
/// into a quiet spell.
const ROUNDS: usize = 5;

type Rows = Vec<(&'static str, f64)>;

fn timed<T>(rows: &mut Rows, name: &'static str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    work().inspect(|_| rows.push((name, start.elapsed().as_secs_f64())))
}

fn measure(tower: Tower) -> Result<Rows> {
    let mut rows = Rows::new();
    for on_connected in [false, true] {
        let mut model = if on_connected {
            tower.raw().model()?
        } else {
            timed(&mut rows, "build", || tower.frame())?
        };
        if on_connected {
            timed(&mut rows, "connect", || {
                model.edit(|tx| tx.connect(&ConnectOptions::default()))
            })?;
            timed(&mut rows, "check", || Ok(model.store().check()))?;
            let (bytes, _) = timed(&mut rows, "save", || Format::Ron.write(model.store()))?;
            let mut copy = Model::new();
            timed(&mut rows, "load", || copy.load(&bytes))?;
        }
        let edges: Vec<_> = model
            .store()
            .all::<Edge>()
            .map(|edge| edge.handle())
            .collect();
        for (name, _, edit) in EDITS
            .into_iter()
            .filter(|own| own.1 == on_connected && !own.0.contains("merge"))
        {
            let mut times = time_edit(&mut model, &edges, 1_001, edit)?;
            for (part, name) in [name, "undo split edge"]
                .into_iter()
                .enumerate()
                .take(1 + usize::from(name == "split edge"))
            {
                times.sort_by_key(|own| own[part]);
                rows.push((name, times[500][part].as_secs_f64()));
            }
        }
    }
    Ok(rows)
}

fn main() -> Result<()> {
    let towers = &Tower::SIZES[..std::env::args()
        .nth(1)
        .and_then(|count| count.parse().ok())
        .unwrap_or(4)
        .clamp(1, 4)];
    let round = || {
        towers
            .iter()
            .map(|tower| measure(*tower))
            .collect::<Result<Vec<_>>>()
    };
    let rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect::<Result<_>>()?;
    let median = |size: usize, row: usize| {
        let mut times: Vec<_> = rounds.iter().map(|round| round[size][row].1).collect();
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    };
    println!(
        "{:16}{}",
        "edges",
        towers
            .iter()
            .map(|tower| format!("{:>20}", tower.expected()[1]))
            .collect::<String>()
    );
    for (index, (name, _)) in rounds[0][0].iter().enumerate() {
        let cell = |size: usize| {
            let (own, before) = (median(size, index), median(size.saturating_sub(1), index));
            format!(
                "{:>12} {:6.1}x",
                format!("{:.1?}", std::time::Duration::from_secs_f64(own)),
                own / before
            )
        };
        println!(
            "{name:16}{}",
            (0..towers.len()).map(cell).collect::<String>()
        );
    }
    Ok(())
}
