//! Purlin's side of `peers/compare.py`: does one job, and prints its time and its answer as JSON.

use std::io::Cursor;
use std::time::Instant;

use calamine::{Reader, Xlsx};
use purlin::prelude::*;
use purlin::{Format, Result};
use purlin_benches::{EDITS, Loose, Tower, time_edit};
use serde_json::{Value, json};

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    work().map(|output| (start.elapsed().as_secs_f64(), output))
}

/// The second try counts, since the peers too are timed in a process that has done the job before.
fn warm<T>(mut once: impl FnMut() -> Result<(f64, T)>) -> Result<(f64, T)> {
    once()?;
    once()
}

fn connect(loose: &Loose) -> Result<Value> {
    let mut options = ConnectOptions::default();
    options.join_braces = true;
    let (seconds, counts) = warm(|| {
        let mut model = loose.model()?;
        Ok((
            timed(|| model.edit(|tx| tx.connect(&options)))?.0,
            model.summary()?.counts,
        ))
    })?;
    // An opening is a Face here, and a hole to OpenCASCADE.
    let counts = [
        counts.vertices,
        counts.edges,
        counts.faces - counts.openings,
    ];
    Ok(
        json!({"seconds": seconds, "counts": counts, "lines": loose.lines, "polygons": loose.polygons, "arcs": loose.arcs, "openings": loose.openings}),
    )
}

fn split() -> Result<Value> {
    let mut model = Tower(20, 20, 40).connected()?;
    let edges: Vec<_> = model
        .store()
        .all::<Edge>()
        .map(|edge| edge.handle())
        .collect();
    let mean = |times: Vec<[std::time::Duration; 2]>| {
        (
            times.iter().map(|own| own[0].as_secs_f64()).sum::<f64>() / times.len() as f64,
            (),
        )
    };
    let mut count = 20_000;
    let (seconds, ()) = warm(|| {
        // Another count is another seed, so no Edge is in the cache from the try before.
        count += 1;
        time_edit(&mut model, &edges, count, EDITS[0].2).map(mean)
    })?;
    model.edit(|tx| EDITS[0].2(tx, edges[edges.len() / 2]))?;
    Ok(
        json!({"seconds": seconds, "counts": model.summary().map(|own| [own.counts.vertices, own.counts.edges, own.counts.faces])?}),
    )
}

fn solve() -> Result<Value> {
    let model = Tower(10, 10, 40).frame()?;
    let (seconds, results) = warm(|| timed(|| purlin::solve(model.store(), &Default::default())))?;
    let corner = model
        .store()
        .all::<Vertex>()
        .last()
        .map(|corner| results.displacement(corner, results.loadings()[0]));
    Ok(json!({"seconds": seconds, "corner": corner.transpose()?.map(|own| own.translation)}))
}

fn read_saf() -> Result<Value> {
    let bytes = Format::Saf.write(Tower(20, 20, 40).frame()?.store())?.0;
    let cells = || {
        Xlsx::new(Cursor::new(&bytes))
            .map(|mut book| book.worksheets())
            .map_err(|error| Finding::error("bad-file", error.to_string()).into())
    };
    let (calamine, sheets) = warm(|| timed(cells))?;
    let rows = sheets
        .iter()
        .find(|(name, _)| name == "StructuralCurveMember")
        .map(|(_, cells)| cells.height() - 1);
    drop(sheets);
    let (seconds, members) = warm(|| {
        let mut model = Model::new();
        Ok((
            timed(|| model.load(&bytes))?.0,
            model.store().count::<CurveMember>(),
        ))
    })?;
    Ok(json!({"seconds": seconds, "calamine": calamine, "members": members, "rows": rows}))
}

fn main() -> Result<()> {
    let answer = match std::env::args().nth(1).as_deref() {
        Some("tower") => connect(&Tower(20, 20, 40).raw()),
        Some("irregular") => connect(&Loose::irregular(14, 24)),
        Some("split") => split(),
        Some("solve") => solve(),
        Some("saf") => read_saf(),
        _ => Err(Finding::error(
            "bad-call",
            "the job is one of tower, irregular, split, solve and saf",
        )
        .into()),
    };
    answer.map(|answer| println!("{answer}"))
}
