//! Purlin's side of `peers/compare.py`: does one job, and prints its time and its answer as JSON.
//!
//! Each job is done twice and the second try counts, since the peers too are timed in a process
//! that has done the job before.

use std::io::Cursor;
use std::time::Instant;

use calamine::{Data, Range, Reader, Xlsx};
use purlin::prelude::*;
use purlin::{Format, Result, SolveOptions, codes};
use purlin_benches::{EDITS, Loose, Tower, time_edit};
use serde_json::{Value, json};

/// The tower of every job but the solve and the irregular building.
const TOWER: Tower = Tower(20, 20, 40);

fn main() -> Result<()> {
    let report = match std::env::args().nth(1).as_deref() {
        Some("tower") => connect(&TOWER.raw())?,
        Some("irregular") => connect(&Loose::irregular(14, 24))?,
        Some("split") => split()?,
        Some("solve") => solve()?,
        Some("saf") => read_saf()?,
        _ => {
            let message = "the job is one of tower, irregular, split, solve and saf";
            return Err(Finding::error(codes::BAD_CALL, message).into());
        }
    };
    println!("{report}");
    Ok(())
}

/// What some work gave, and how long it took.
struct Measured<T> {
    seconds: f64,
    answer: T,
}

/// Does some work once. Freeing its answer is not timed.
fn measure<T>(work: impl FnOnce() -> Result<T>) -> Result<Measured<T>> {
    let start = Instant::now();
    let answer = work()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(Measured { seconds, answer })
}

/// Tries something twice, and gives what the second try came to.
fn second_try<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    attempt()?;
    attempt()
}

/// Times connect. The report has the counts of Vertices, Edges and Faces after it, and the loose
/// geometry for the peer to start from.
fn connect(loose: &Loose) -> Result<Value> {
    let mut options = ConnectOptions::default();
    options.join_braces = true;
    let (seconds, counts) = second_try(|| {
        let mut model = loose.model()?;
        let connected = measure(|| model.edit(|tx| tx.connect(&options)))?;
        Ok((connected.seconds, model.summary()?.counts))
    })?;
    // An opening is a Face here, and a hole to OpenCASCADE.
    let solid_faces = counts.faces - counts.openings;
    Ok(json!({
        "seconds": seconds,
        "counts": [counts.vertices, counts.edges, solid_faces],
        "lines": loose.lines,
        "polygons": loose.polygons,
        "arcs": loose.arcs,
        "openings": loose.openings,
    }))
}

/// Gives the mean time to split one Edge of the connected tower, and the counts of Vertices, Edges
/// and Faces after one such split.
fn split() -> Result<Value> {
    // The first of the edits is "split edge".
    let [split_edge, ..] = EDITS.map(|named| named.edit);
    let mut model = TOWER.connected()?;
    let edges = model.store().all::<Edge>();
    let edges: Vec<_> = edges.map(|edge| edge.handle()).collect();

    let mut count = 20_000;
    let seconds = second_try(|| {
        // The count is also the seed. So the second try picks other Edges than the first, and does
        // not find them in the processor's cache.
        count += 1;
        let times = time_edit(&mut model, &edges, count, split_edge)?;
        let split_seconds = times.iter().map(|time| time.edit.as_secs_f64());
        Ok(split_seconds.sum::<f64>() / times.len() as f64)
    })?;

    model.edit(|tx| split_edge(tx, edges[edges.len() / 2]))?;
    let counts = model.summary()?.counts;
    Ok(json!({
        "seconds": seconds,
        "counts": [counts.vertices, counts.edges, counts.faces],
    }))
}

/// Times the solve of a frame, and gives the translation of its last Vertex, which is a top corner.
fn solve() -> Result<Value> {
    let model = Tower(10, 10, 40).frame()?;
    let solved = second_try(|| measure(|| purlin::solve(model.store(), &SolveOptions::default())))?;
    let results = solved.answer;
    // The frame has one load case, and no combinations.
    let only_case = results.loadings()[0];
    let translation = match model.store().all::<Vertex>().last() {
        Some(corner) => Some(results.displacement(corner, only_case)?.translation),
        None => None,
    };
    Ok(json!({"seconds": solved.seconds, "corner": translation}))
}

/// Times reading a frame from SAF, beside calamine reading only its cells. The counts of members
/// and of their rows show that both have read it all.
fn read_saf() -> Result<Value> {
    let (bytes, _findings) = Format::Saf.write(TOWER.frame()?.store())?;
    let calamine = count_member_rows(&bytes)?;
    let (seconds, members) = second_try(|| {
        let mut model = Model::new();
        let loaded = measure(|| model.load(&bytes))?;
        Ok((loaded.seconds, model.store().count::<CurveMember>()))
    })?;
    Ok(json!({
        "seconds": seconds,
        "calamine": calamine.seconds,
        "members": members,
        "rows": calamine.answer,
    }))
}

/// Times calamine reading all of a workbook. The answer is how many rows the sheet of curve members
/// has below its titles, or `None` if there is no such sheet.
fn count_member_rows(workbook: &[u8]) -> Result<Measured<Option<usize>>> {
    let read = second_try(|| measure(|| read_sheets(workbook)))?;
    let mut sheets = read.answer.iter();
    let members = sheets.find(|(name, _)| name == "StructuralCurveMember");
    Ok(Measured {
        seconds: read.seconds,
        answer: members.map(|(_, cells)| cells.height() - 1),
    })
}

/// The name and the cells of each sheet of a workbook.
fn read_sheets(workbook: &[u8]) -> Result<Vec<(String, Range<Data>)>> {
    match Xlsx::new(Cursor::new(workbook)) {
        Ok(mut workbook) => Ok(workbook.worksheets()),
        Err(error) => Err(Finding::error(codes::BAD_FILE, error.to_string()).into()),
    }
}
