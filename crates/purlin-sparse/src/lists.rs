//! Many short lists in one allocation.

/// Lists that are numbered from 0, and stored one after another.
pub(crate) struct Lists<T> {
    /// Where each list starts among the items, and then where the last one ends.
    pub(crate) starts: Vec<u32>,
    /// The items of all the lists.
    pub(crate) items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts items into `count` lists by a counting sort, which keeps their order in each list.
    ///
    /// `produce` calls its argument with the number of a list and an item, for every item. It is
    /// run twice, to count and then to fill, and must give the same items both times.
    pub(crate) fn gather(count: usize, produce: impl Fn(&mut dyn FnMut(u32, T))) -> Self {
        // The length of list k is counted at k + 2, so that the running sum leaves its start at
        // k + 1.
        let mut starts = vec![0_u32; count + 2];
        produce(&mut |list, _| starts[list as usize + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }

        // Filling list k moves the number at k + 1 on to its end, which is the start of list k + 1.
        let mut items = vec![T::default(); starts[count + 1] as usize];
        produce(&mut |list, item| {
            let next_free = &mut starts[list as usize + 1];
            items[*next_free as usize] = item;
            *next_free += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// The number of lists.
    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of the list with this number.
    pub(crate) fn list(&self, number: usize) -> &[T] {
        &self.items[self.starts[number] as usize..self.starts[number + 1] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_keep_their_order_within_a_list_and_a_list_may_be_empty() {
        let lists = Lists::gather(3, |add| {
            add(2, 'a');
            add(0, 'b');
            add(2, 'c');
        });
        assert_eq!(lists.count(), 3);
        assert_eq!(lists.list(0), ['b']);
        assert!(lists.list(1).is_empty());
        assert_eq!(lists.list(2), ['a', 'c']);
    }
}
