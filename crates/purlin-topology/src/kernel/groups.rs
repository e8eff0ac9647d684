//! The connected parts of a graph, by union-find with path halving.

/// Disjoint sets of the numbers below a limit. Each set is known by its least number.
pub struct Groups {
    /// For each number, a lesser one in its set, or itself if it is the least.
    parents: Vec<usize>,
}

impl Groups {
    /// Each number in a set of its own.
    pub fn new(limit: usize) -> Self {
        Self {
            parents: (0..limit).collect(),
        }
    }

    /// The least number in the same set.
    pub fn find(&mut self, mut number: usize) -> usize {
        while self.parents[number] != number {
            // Skipping a generation halves the way for the next search.
            let grandparent = self.parents[self.parents[number]];
            self.parents[number] = grandparent;
            number = grandparent;
        }
        number
    }

    /// Some of the numbers, sorted into their sets. Both keep the order in which the numbers come.
    pub(crate) fn sets(&mut self, numbers: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        let mut set_of_least = vec![None; self.parents.len()];
        for number in numbers {
            let set = *set_of_least[self.find(number)].get_or_insert(sets.len());
            match sets.get_mut(set) {
                Some(set) => set.push(number),
                None => sets.push(vec![number]),
            }
        }
        sets
    }

    /// Joins the sets of two numbers. False if they were one already.
    pub fn join(&mut self, first: usize, second: usize) -> bool {
        let a = self.find(first);
        let b = self.find(second);
        self.parents[a.max(b)] = a.min(b);
        a != b
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_is_known_by_its_least_number() {
        let mut groups = Groups::new(6);
        assert!(groups.join(5, 4));
        assert!(groups.join(4, 3));
        assert!(groups.join(1, 5));
        assert!(!groups.join(3, 1));
        assert_eq!(
            [0, 1, 2, 3, 4, 5].map(|number| groups.find(number)),
            [0, 1, 2, 1, 1, 1]
        );
    }
}
