//! Many short lists in one allocation.

/// Lists of numbers, one after another.
pub(crate) struct Lists<T> {
    pub(crate) starts: Vec<u32>,
    pub(crate) items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `all` is called twice, and passes on each item with the number of its list.
    pub(crate) fn gather(count: usize, all: impl Fn(&mut dyn FnMut(u32, T))) -> Self {
        let mut starts = vec![0_u32; count + 2];
        all(&mut |list, _| starts[list as usize + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![T::default(); starts[count + 1] as usize];
        all(&mut |list, item| {
            items[starts[list as usize + 1] as usize] = item;
            starts[list as usize + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub(crate) fn list(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
