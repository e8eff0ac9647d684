//! Every operation, at sizes ten times apart. Validation and undo are on, as users have them.
//!
//! `PURLIN_BENCH_SIZES` says how many of the four sizes to run. It is 3 unless set; the fourth has
//! a million Edges.

#![allow(
    clippy::unwrap_used,
    missing_docs,
    reason = "a benchmark that fails should stop"
)]

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, criterion_group, criterion_main};
use purlin::Format;
use purlin::prelude::*;
use purlin_benches::{EDITS, Loose, Tower, time_edit};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn edits(group: &mut Group, connected: &mut Model, frame: &mut Model) {
    for (name, on_connected, edit) in EDITS {
        let model = if on_connected {
            &mut *connected
        } else {
            &mut *frame
        };
        let edges: Vec<_> = model
            .store()
            .all::<Edge>()
            .map(|edge| edge.handle())
            .collect();
        for (part, name) in [name.to_owned(), format!("undo {name}")]
            .into_iter()
            .enumerate()
        {
            let total = |model: &mut Model, count| {
                time_edit(model, &edges, count, edit)
                    .unwrap()
                    .iter()
                    .map(|times| times[part])
                    .sum()
            };
            group.bench_function(name, |b| b.iter_custom(|count| total(model, count)));
        }
    }
}

fn formats(group: &mut Group, model: &Model) {
    // A sheet has about a million rows.
    for format in [Format::Ron, Format::Saf, Format::Xmi]
        .into_iter()
        .filter(|own| *own == Format::Ron || model.store().count::<Edge>() < 500_000)
    {
        let save = || format.write(model.store()).unwrap().0;
        let bytes = std::cell::LazyCell::new(save);
        group.bench_function(format!("write {format:?}"), |b| b.iter(save));
        group.bench_function(format!("read {format:?}"), |b| {
            std::cell::LazyCell::force(&bytes);
            b.iter_batched_ref(
                Model::new,
                |model| model.load(&bytes).unwrap(),
                BatchSize::PerIteration,
            );
        });
    }
}

fn suite(criterion: &mut Criterion) {
    let sizes = std::env::var("PURLIN_BENCH_SIZES").map_or(3, |count| count.parse().unwrap());
    for tower in Tower::SIZES.into_iter().take(sizes) {
        let mut group = criterion.benchmark_group(format!("{} edges", tower.expected()[1]));
        group
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1));
        let (mut connected, mut frame) = (tower.connected().unwrap(), tower.frame().unwrap());
        edits(&mut group, &mut connected, &mut frame);
        group.bench_function("build", |b| {
            b.iter_with_large_drop(|| tower.frame().unwrap());
        });
        let walk = || {
            connected
                .store()
                .all::<Vertex>()
                .flat_map(|vertex| vertex.edges())
                .map(|edge| edge.faces().count())
                .sum::<usize>()
        };
        group.bench_function("walk", |b| b.iter(walk));
        for (name, loose) in [
            ("connect", tower.raw()),
            (
                "connect irregular",
                Loose::irregular(tower.0 as usize, tower.2 as usize),
            ),
        ] {
            let connect = |model: &mut Model| {
                model
                    .edit(|tx| tx.connect(&ConnectOptions::default()))
                    .unwrap()
            };
            group.bench_function(name, |b| {
                b.iter_batched_ref(|| loose.model().unwrap(), connect, BatchSize::PerIteration);
            });
        }
        group.bench_function("check", |b| b.iter(|| connected.check()));
        let case = frame.store().find::<LoadCase>("LC1").unwrap().entity();
        group.bench_function("resultants", |b| {
            b.iter(|| Resultants::new(frame.store()).of(case).unwrap());
        });
        formats(&mut group, &frame);
        if frame.store().count::<Edge>() < 500_000 {
            group.bench_function("solve", |b| {
                b.iter(|| purlin::solve(frame.store(), &Default::default()).unwrap());
            });
        }
        group.finish();
    }
}

criterion_group!(benches, suite);
criterion_main!(benches);
