//! Connects random lines and polygons on a coarse grid, and prints each set with its counts as a
//! line of JSON, for `peers/compare.py` to check against OpenCASCADE. The one argument is the
//! number of sets, which is 100 unless given.

use purlin::prelude::*;
use purlin::{Result, SAME_POINT};
use purlin_benches::Loose;
use serde_json::{Value, json};

/// The side of the grid, in metres.
const GRID_SIZE: i32 = 3;

fn main() -> Result<()> {
    let argument = std::env::args().nth(1);
    // An argument that is not a number counts as none.
    let sets = argument.and_then(|text| text.parse().ok()).unwrap_or(100);
    for seed in 0..sets {
        println!("{}", connect_random_set(seed)?);
    }
    Ok(())
}

/// Connects 2 to 10 lines and up to 5 polygons. It gives their geometry, the counts of Vertices,
/// Edges and Faces that they come to, and the findings.
fn connect_random_set(seed: u64) -> Result<Value> {
    let lines = 2 + seed as usize % 9;
    let polygons = seed as usize % 6;
    let loose = Loose::on_a_coarse_grid(seed, GRID_SIZE, lines, polygons);

    let mut options = ConnectOptions::default();
    options.join_braces = true;
    options.tolerance = SAME_POINT;
    let mut model = loose.model()?;
    let ((), changes) = model.edit(|tx| tx.connect(&options))?;

    let counts = model.summary()?.counts;
    Ok(json!({
        "seed": seed,
        "lines": loose.lines,
        "polygons": loose.polygons,
        "counts": [counts.vertices, counts.edges, counts.faces],
        "findings": changes.findings,
    }))
}
