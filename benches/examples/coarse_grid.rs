//! Connects random lines and polygons on a coarse grid, and prints each set with its counts as a
//! line of JSON, for `peers/compare.py` to check against OpenCASCADE.

use purlin::prelude::*;
use purlin_benches::Loose;

fn main() -> purlin::Result<()> {
    let sets = std::env::args()
        .nth(1)
        .and_then(|count| count.parse().ok())
        .unwrap_or(100);
    for seed in 0..sets {
        let loose = Loose::on_a_coarse_grid(seed, 3, 2 + seed as usize % 9, seed as usize % 6);
        let (mut model, mut options) = (loose.model()?, ConnectOptions::default());
        (options.join_braces, options.tolerance) = (true, 1e-6);
        let ((), changes) = model.edit(|tx| tx.connect(&options))?;
        let counts = model.summary()?.counts;
        let (counts, findings) = (
            [counts.vertices, counts.edges, counts.faces],
            changes.findings,
        );
        println!(
            "{}",
            serde_json::json!({"seed": seed, "lines": loose.lines, "polygons": loose.polygons, "counts": counts, "findings": findings})
        );
    }
    Ok(())
}
