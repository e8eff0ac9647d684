//! A sparse symmetric matrix of 6 by 6 blocks.

/// The entries between two nodes, row by row.
pub type Block = [[f64; 6]; 6];

/// The lower triangle of a matrix whose unknown `6 * node + k` is the `k`th of that node.
pub struct Matrix {
    /// Where the blocks of each row start. Each row ends with its block on the diagonal.
    starts: Vec<usize>,
    columns: Vec<u32>,
    blocks: Vec<Block>,
}

impl Matrix {
    /// Zeros, with room on the diagonal and between these pairs of nodes.
    pub fn new(nodes: usize, mut pairs: Vec<[u32; 2]>) -> Self {
        pairs.extend((0..nodes as u32).map(|node| [node; 2]));
        let mut keys: Vec<u64> = pairs
            .into_iter()
            .map(|[a, b]| u64::from(a.max(b)) << 32 | u64::from(a.min(b)))
            .collect();
        keys.sort_unstable();
        keys.dedup();
        let mut starts = vec![0; nodes + 1];
        keys.iter()
            .enumerate()
            .for_each(|(index, key)| starts[(key >> 32) as usize + 1] = index + 1);
        Self {
            starts,
            columns: keys.iter().map(|key| *key as u32).collect(),
            blocks: vec![[[0.0; 6]; 6]; keys.len()],
        }
    }

    /// The block in a row and a column that is not beyond it. `None` if there is no room for it.
    pub fn block_mut(&mut self, row: usize, column: usize) -> Option<&mut Block> {
        let start = *self.starts.get(row)?;
        let place = self.columns[start..*self.starts.get(row + 1)?]
            .binary_search(&(column as u32))
            .ok()?;
        Some(&mut self.blocks[start + place])
    }

    /// The block on the diagonal.
    pub fn diagonal(&self, node: usize) -> &Block {
        &self.blocks[self.starts[node + 1] - 1]
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// Each block with its row and column.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (usize, usize, &Block)> {
        let row = move |row| {
            (self.starts[row]..self.starts[row + 1])
                .map(move |at| (row, self.columns[at] as usize, &self.blocks[at]))
        };
        (0..self.nodes()).flat_map(row)
    }

    /// Passes on each entry below the diagonal that is not zero, with its row and column.
    pub(crate) fn below_diagonal(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (row, column, block) in self.blocks() {
            for (i, entries) in block.iter().enumerate() {
                for (j, value) in entries[..if row == column { i } else { 6 }]
                    .iter()
                    .enumerate()
                {
                    if *value != 0.0 {
                        visit(6 * row + i, 6 * column + j, *value);
                    }
                }
            }
        }
    }
}
