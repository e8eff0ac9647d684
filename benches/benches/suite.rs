//! The cost of the design, at sizes ten times apart. Validation and undo are on, as users have them.
#![allow(clippy::unwrap_used, missing_docs, reason = "a benchmark that fails should stop")]

use std::time::{Duration, Instant};

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use purlin::prelude::*;
use purlin::{Format, Handle, Result};
use purlin_benches::Tower;

/// About 1,000, 10,000 and 100,000 Edges, and with `PURLIN_BENCH_LARGE` set also a million.
fn towers() -> Vec<Tower> {
    let large = std::env::var_os("PURLIN_BENCH_LARGE").map(|_| Tower(40, 40, 202));
    [Tower(5, 5, 10), Tower(10, 10, 30), Tower(20, 20, 78)].into_iter().chain(large).collect()
}

/// Times one edit after another on elements from all over the model. Each is undone, outside the timing.
fn time_edits<T: Copy>(
    model: &mut Model,
    targets: &[T],
    count: u64,
    edit: impl Fn(&mut Transaction, T) -> Result<()>,
) -> Duration {
    let mut random = fastrand::Rng::with_seed(count);
    let mut once = || {
        let (target, start) = (targets[random.usize(..targets.len())], Instant::now());
        model.edit(|tx| edit(tx, target)).unwrap();
        let taken = start.elapsed();
        model.undo().unwrap();
        taken
    };
    (0..count).map(|_| once()).sum()
}

fn suite(criterion: &mut Criterion) {
    for tower in towers() {
        let mut group = criterion.benchmark_group(format!("{} edges", tower.expected()[1]));
        group.sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
        let (mut connected, mut frame) = (tower.connected().unwrap(), tower.frame().unwrap());

        let edges: Vec<Handle<Edge>> = connected.store().all::<Edge>().map(|edge| edge.handle()).collect();
        let split_edge = |tx: &mut Transaction, edge| tx.split_edge(edge, Along::Fraction(0.4)).map(drop);
        group.bench_function("split edge", |b| {
            b.iter_custom(|count| time_edits(&mut connected, &edges, count, split_edge))
        });
        let members: Vec<Handle<CurveMember>> =
            frame.store().all::<CurveMember>().map(|member| member.handle()).collect();
        let split_member = |tx: &mut Transaction, member| tx.split_member(member, Along::Fraction(0.4)).map(drop);
        group.bench_function("split member", |b| {
            b.iter_custom(|count| time_edits(&mut frame, &members, count, split_member))
        });

        group.throughput(Throughput::Elements(edges.len() as u64));
        group.bench_function("build", |b| b.iter_with_large_drop(|| tower.frame().unwrap()));
        let connect = |model: &mut Model| model.edit(|tx| tx.connect(&ConnectOptions::default())).unwrap();
        group.bench_function("connect", |b| {
            b.iter_batched_ref(|| tower.raw().model().unwrap(), connect, BatchSize::PerIteration)
        });
        let save = || Format::Ron.write(connected.store()).unwrap().0;
        group.bench_function("save", |b| b.iter(save));
        let bytes = save();
        group.bench_function("load", |b| {
            b.iter_batched_ref(Model::new, |model| model.load(&bytes).unwrap(), BatchSize::PerIteration)
        });
        group.finish();
    }
}

criterion_group!(benches, suite);
criterion_main!(benches);
