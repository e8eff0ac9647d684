//! Every operation, at sizes ten times apart. Validation and undo are on, as users have them.
//!
//! `PURLIN_BENCH_SIZES` says how many of the four sizes to run. It is 3 unless set; the fourth has
//! a million Edges.

#![allow(
    clippy::unwrap_used,
    missing_docs,
    reason = "a benchmark that fails should stop"
)]

use std::cell::LazyCell;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, criterion_group, criterion_main};
use purlin::prelude::*;
use purlin::{Format, SolveOptions};
use purlin_benches::{EDITS, Loose, NamedEdit, Subject, Tower, time_edit};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

/// A model with at least this many Edges is not solved, and is written only as RON. A sheet of a
/// workbook holds only about a million rows.
const HUGE: usize = 500_000;

/// Runs one group of benchmarks for each size of tower.
fn suite(criterion: &mut Criterion) {
    let sizes = std::env::var("PURLIN_BENCH_SIZES").map_or(3, |count| count.parse().unwrap());
    for tower in Tower::SIZES.into_iter().take(sizes) {
        let [_vertices, edges, _faces] = tower.expected();
        let mut group = criterion.benchmark_group(format!("{edges} edges"));
        group
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1));
        bench_tower(&mut group, tower);
        group.finish();
    }
}

/// Times every operation at one size.
fn bench_tower(group: &mut Group, tower: Tower) {
    let mut connected = tower.connected().unwrap();
    let mut frame = tower.frame().unwrap();
    bench_edits(group, &mut connected, &mut frame);
    group.bench_function("build", |bencher| {
        bencher.iter_with_large_drop(|| tower.frame().unwrap());
    });
    group.bench_function("walk", |bencher| bencher.iter(|| walk(connected.store())));

    let Tower(bays, _, storeys) = tower;
    let irregular = Loose::irregular(bays as usize, storeys as usize);
    for (name, loose) in [("connect", tower.raw()), ("connect irregular", irregular)] {
        bench_connect(group, name, &loose);
    }

    group.bench_function("check", |bencher| bencher.iter(|| connected.check()));
    let case = frame.store().find::<LoadCase>("LC1").unwrap().entity();
    group.bench_function("resultants", |bencher| {
        bencher.iter(|| Resultants::new(frame.store()).of(case).unwrap());
    });
    bench_format(group, &frame, Format::Ron);
    if frame.store().count::<Edge>() < HUGE {
        bench_format(group, &frame, Format::Saf);
        bench_format(group, &frame, Format::Xmi);
        group.bench_function("solve", |bencher| {
            bencher.iter(|| purlin::solve(frame.store(), &SolveOptions::default()).unwrap());
        });
    }
}

/// Times each single edit, and its undo, on the model that it is meant for.
fn bench_edits(group: &mut Group, connected: &mut Model, frame: &mut Model) {
    for NamedEdit {
        name,
        subject,
        edit,
    } in EDITS
    {
        let model = match subject {
            Subject::Connected => &mut *connected,
            Subject::Frame => &mut *frame,
        };
        let edges = model.store().all::<Edge>();
        let edges: Vec<_> = edges.map(|edge| edge.handle()).collect();
        let mut times = |count| time_edit(model, &edges, count, edit).unwrap().into_iter();
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|count| times(count).map(|time| time.edit).sum());
        });
        group.bench_function(format!("undo {name}"), |bencher| {
            bencher.iter_custom(|count| times(count).map(|time| time.undo).sum());
        });
    }
}

/// Steps up from every Vertex to its Edges and on to their Faces, and counts the Faces reached.
fn walk(store: Store<'_>) -> usize {
    store
        .all::<Vertex>()
        .flat_map(|vertex| vertex.edges())
        .map(|edge| edge.faces().count())
        .sum()
}

/// Times connect on a fresh model of `loose`. Building and freeing that model are not timed.
fn bench_connect(group: &mut Group, name: &str, loose: &Loose) {
    let connect = |tx: &mut Transaction| tx.connect(&ConnectOptions::default());
    group.bench_function(name, |bencher| {
        bencher.iter_batched_ref(
            || loose.model().unwrap(),
            |model| model.edit(connect).unwrap(),
            BatchSize::PerIteration,
        );
    });
}

/// Times writing a model to bytes, and reading those into an empty model.
fn bench_format(group: &mut Group, model: &Model, format: Format) {
    let write = || {
        let (bytes, _findings) = format.write(model.store()).unwrap();
        bytes
    };
    group.bench_function(format!("write {format:?}"), |bencher| bencher.iter(write));

    // The bytes are made only if this benchmark is chosen, and then before its clock starts.
    let bytes = LazyCell::new(write);
    group.bench_function(format!("read {format:?}"), |bencher| {
        LazyCell::force(&bytes);
        bencher.iter_batched_ref(
            Model::new,
            |model| model.load(&bytes).unwrap(),
            BatchSize::PerIteration,
        );
    });
}

criterion_group!(benches, suite);
criterion_main!(benches);
