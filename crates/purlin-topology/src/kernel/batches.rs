//! Work on all cores whose result does not depend on how it was shared out.

use rayon::prelude::*;

/// Up to this many items, threads cost more than they save.
const FEW: usize = 256;

/// All that `work` adds for each number below `count`, in order. It is lent a list to search with.
pub(crate) fn in_order<T: Send>(
    count: usize,
    work: impl Fn(usize, &mut Vec<usize>, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let batch = |numbers: std::ops::Range<usize>| {
        let (mut found, mut results) = (Vec::new(), Vec::new());
        numbers.for_each(|number| work(number, &mut found, &mut results));
        results
    };
    if count <= FEW {
        return batch(0..count);
    }
    let size = count.div_ceil(64);
    let batches: Vec<Vec<T>> = (0..64)
        .into_par_iter()
        .map(|own| batch(own * size..count.min((own + 1) * size)))
        .collect();
    let mut all = Vec::with_capacity(batches.iter().map(Vec::len).sum());
    batches.into_iter().for_each(|own| all.extend(own));
    all
}
