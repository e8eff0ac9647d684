//! Work on all cores whose result does not depend on how it was shared out.

use std::ops::Range;

use rayon::prelude::*;

/// Up to this many items, threads cost more than they save.
const FEW: usize = 256;
/// The number of batches into which the work is divided if there are more than [`FEW`] items.
const BATCHES: usize = 64;

/// Calls `work(number, scratch, results)` for each number below `count`, and returns all that it
/// adds to `results`, in the order of the numbers.
///
/// `scratch` is a list for `work` to search with, so that it need not allocate one each time.
pub(crate) fn in_order<T: Send>(
    count: usize,
    work: impl Fn(usize, &mut Vec<usize>, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let run_batch = |numbers: Range<usize>| {
        let mut scratch = Vec::new();
        let mut results = Vec::new();
        for number in numbers {
            work(number, &mut scratch, &mut results);
        }
        results
    };
    if count <= FEW {
        return run_batch(0..count);
    }
    let size = count.div_ceil(BATCHES);
    // The last batches can start beyond `count`, and their ranges are then empty.
    let batches: Vec<Vec<T>> = (0..BATCHES)
        .into_par_iter()
        .map(|batch| run_batch(batch * size..count.min((batch + 1) * size)))
        .collect();
    let mut results = Vec::with_capacity(batches.iter().map(Vec::len).sum());
    for batch in batches {
        results.extend(batch);
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_is_worked_on_once_and_in_order() {
        for count in [0, 1, FEW, FEW + 1, 1_000] {
            let results = in_order(count, |number, _, results| results.push(number));
            assert_eq!(results, Vec::from_iter(0..count));
        }
    }
}
