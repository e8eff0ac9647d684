//! How time grows with the model: `cargo run --release --example scaling -- [SIZES]`, for the first 1 to 4 sizes.

use std::time::Instant;

use purlin::prelude::*;
use purlin::{Format, Result};
use purlin_benches::{EDITS, Tower, time_edit};

/// The least of some tries, in seconds. Only `work` is timed.
fn best<T, R>(
    tries: usize,
    mut prepare: impl FnMut() -> Result<T>,
    mut work: impl FnMut(&mut T) -> Result<R>,
) -> Result<f64> {
    (0..tries).try_fold(f64::MAX, |least, _| {
        let (mut input, start) = (prepare()?, Instant::now());
        work(&mut input).map(|_output| least.min(start.elapsed().as_secs_f64()))
    })
}

fn measure(tower: Tower) -> Result<Vec<(String, f64)>> {
    let (tries, mut rows) = (3, Vec::new());
    let mut row = |name: &str, seconds: f64| rows.push((name.to_owned(), seconds));
    row("build", best(tries, || Ok(()), |()| tower.frame())?);
    row(
        "connect",
        best(tries, || tower.raw().model(), |model| model.edit(|tx| tx.connect(&ConnectOptions::default())))?,
    );
    for on_connected in [true, false] {
        let mut model = if on_connected { tower.connected()? } else { tower.frame()? };
        if on_connected {
            let (mut bytes, store) = (Vec::new(), model.store());
            row("check", best(tries, || Ok(()), |()| Ok(store.check()))?);
            row("save", best(tries, || Ok(()), |()| Format::Ron.write(store).map(|(own, _)| bytes = own))?);
            row("load", best(tries, || Ok(Model::new()), |model| model.load(&bytes))?);
        }
        let edges: Vec<_> = model.store().all::<Edge>().map(|edge| edge.handle()).collect();
        for (name, _, edit) in EDITS.into_iter().filter(|own| own.1 == on_connected && !own.0.contains("merge")) {
            let mut times = time_edit(&mut model, &edges, 1_001, edit)?;
            for (part, name) in
                [name, "undo split edge"].into_iter().enumerate().take(1 + usize::from(name == "split edge"))
            {
                times.sort_by_key(|own| own[part]);
                row(name, times[500][part].as_secs_f64());
            }
        }
    }
    Ok(rows)
}

fn main() -> Result<()> {
    let towers = &Tower::SIZES[..std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(4).clamp(1, 4)];
    let columns: Vec<_> = towers.iter().map(|tower| measure(*tower)).collect::<Result<_>>()?;
    println!("{:16}{}", "edges", towers.iter().map(|tower| format!("{:>20}", tower.expected()[1])).collect::<String>());
    for (index, (name, _)) in columns[0].iter().enumerate() {
        let cell = |size: usize| {
            let (own, before) = (columns[size][index].1, columns[size.saturating_sub(1)][index].1);
            format!("{:>12} {:6.1}x", format!("{:.1?}", std::time::Duration::from_secs_f64(own)), own / before)
        };
        println!("{name:16}{}", (0..towers.len()).map(cell).collect::<String>());
    }
    Ok(())
}
