//! A sparse symmetric matrix of 6 by 6 blocks.

/// The entries between two nodes, row by row.
pub type Block = [[f64; 6]; 6];

/// The lower triangle of a matrix whose unknown `6 * node + k` is the `k`th of that node.
pub struct Matrix {
    /// Where the blocks of each row start, and then where those of the last row end. Each row ends
    /// with its block on the diagonal.
    starts: Vec<usize>,
    /// The column of each block, as the number of a node. They rise along a row.
    columns: Vec<u32>,
    blocks: Vec<Block>,
}

/// A block, with the nodes of its row and its column.
pub(crate) struct PlacedBlock<'m> {
    pub(crate) row: usize,
    pub(crate) column: usize,
    pub(crate) entries: &'m Block,
}

/// The place of a block as one number, with the row in its upper 32 bits and the column in its
/// lower, so that places sort by row and then by column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BlockKey(u64);

impl BlockKey {
    /// The place in the lower triangle of the block between two nodes.
    fn between([a, b]: [u32; 2]) -> Self {
        Self(u64::from(a.max(b)) << 32 | u64::from(a.min(b)))
    }

    fn row(self) -> usize {
        (self.0 >> 32) as usize
    }

    fn column(self) -> u32 {
        self.0 as u32
    }
}

impl Matrix {
    /// Zeros, with room on the diagonal and between these pairs of nodes. A pair may come either
    /// way round, and more than once. The number of every node must be below `nodes`.
    pub fn new(nodes: usize, mut pairs: Vec<[u32; 2]>) -> Self {
        pairs.extend((0..nodes as u32).map(|node| [node; 2]));
        let mut keys: Vec<BlockKey> = pairs.into_iter().map(BlockKey::between).collect();
        keys.sort_unstable();
        keys.dedup();

        // A row starts after the last block of the row before it, and no row is empty.
        let mut starts = vec![0; nodes + 1];
        for (index, key) in keys.iter().enumerate() {
            starts[key.row() + 1] = index + 1;
        }
        Self {
            starts,
            columns: keys.iter().map(|key| key.column()).collect(),
            blocks: vec![[[0.0; 6]; 6]; keys.len()],
        }
    }

    /// The block between two nodes, where `column` is at most `row`. `None` if [`new`](Self::new)
    /// made no room for it.
    pub fn block_mut(&mut self, row: usize, column: usize) -> Option<&mut Block> {
        let start = *self.starts.get(row)?;
        let end = *self.starts.get(row + 1)?;
        let columns = &self.columns[start..end];
        let place = columns.binary_search(&(column as u32)).ok()?;
        Some(&mut self.blocks[start + place])
    }

    /// The block on the diagonal.
    pub fn diagonal(&self, node: usize) -> &Block {
        &self.blocks[self.starts[node + 1] - 1]
    }

    /// The entry on the diagonal for one unknown.
    pub(crate) fn diagonal_entry(&self, unknown: usize) -> f64 {
        let k = unknown % 6;
        self.diagonal(unknown / 6)[k][k]
    }

    pub(crate) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn unknown_count(&self) -> usize {
        6 * self.node_count()
    }

    /// Every block that there is room for, row by row.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = PlacedBlock<'_>> {
        (0..self.node_count()).flat_map(move |row| {
            (self.starts[row]..self.starts[row + 1]).map(move |index| PlacedBlock {
                row,
                column: self.columns[index] as usize,
                entries: &self.blocks[index],
            })
        })
    }

    /// Calls `visit` with the row, the column and the value of each entry below the diagonal that
    /// is not zero. The row and the column are numbers of unknowns.
    pub(crate) fn visit_below_diagonal(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for block in self.blocks() {
            for (i, entries) in block.entries.iter().enumerate() {
                let width = if block.row == block.column { i } else { 6 };
                for (j, &value) in entries[..width].iter().enumerate() {
                    if value != 0.0 {
                        visit(6 * block.row + i, 6 * block.column + j, value);
                    }
                }
            }
        }
    }
}

/// Matrices of springs, for the tests of this crate.
#[cfg(test)]
pub(crate) mod samples {
    use super::Matrix;

    /// Nodes that are joined in pairs by springs of one stiffness, in each of their six unknowns.
    pub(crate) fn springs_between(nodes: usize, pairs: &[[u32; 2]], stiffness: f64) -> Matrix {
        let mut matrix = Matrix::new(nodes, pairs.to_vec());
        for pair in pairs {
            let [a, b] = pair.map(|node| node as usize);
            for k in 0..6 {
                matrix.block_mut(a, a).unwrap()[k][k] += stiffness;
                matrix.block_mut(b, b).unwrap()[k][k] += stiffness;
                matrix.block_mut(a.max(b), a.min(b)).unwrap()[k][k] -= stiffness;
            }
        }
        matrix
    }

    /// The pairs of neighbours in a grid whose node in row i and column j is `i * columns + j`.
    pub(crate) fn grid_pairs(rows: u32, columns: u32) -> Vec<[u32; 2]> {
        let mut pairs = Vec::new();
        for node in 0..rows * columns {
            if node % columns > 0 {
                pairs.push([node - 1, node]);
            }
            if node >= columns {
                pairs.push([node - columns, node]);
            }
        }
        pairs
    }

    /// Whether the numbers are those below `count`, each once.
    pub(crate) fn is_permutation(mut numbers: Vec<usize>, count: usize) -> bool {
        numbers.sort_unstable();
        numbers.into_iter().eq(0..count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_is_room_only_on_the_diagonal_and_below_it_between_the_pairs() {
        let mut matrix = Matrix::new(3, vec![[0, 2], [2, 0]]);
        let places: Vec<[usize; 2]> = matrix.blocks().map(|b| [b.row, b.column]).collect();
        assert_eq!(places, [[0, 0], [1, 1], [2, 0], [2, 2]]);
        assert!(matrix.block_mut(2, 0).is_some());
        assert!(matrix.block_mut(0, 2).is_none());
        assert!(matrix.block_mut(2, 1).is_none());
        assert!(matrix.block_mut(3, 0).is_none());
    }

    #[test]
    fn only_entries_below_the_diagonal_that_are_not_zero_are_visited() {
        let mut matrix = Matrix::new(2, vec![[0, 1]]);
        let first = matrix.block_mut(0, 0).unwrap();
        first[1][1] = 9.0;
        first[1][2] = 7.0;
        first[2][1] = 7.0;
        matrix.block_mut(1, 0).unwrap()[0][5] = 3.0;

        let mut visited = Vec::new();
        matrix.visit_below_diagonal(|row, column, value| visited.push((row, column, value)));
        assert_eq!(visited, [(2, 1, 7.0), (6, 5, 3.0)]);
    }
}
