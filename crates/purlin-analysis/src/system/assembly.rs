//! The stiffness matrix of the free unknowns.
//!
//! The rigid ties give all unknowns from the free ones as u = T v, so the matrix is Tᵀ K T. It
//! keeps the numbering of all unknowns, and has zeros for those that are not free. Only the blocks
//! on and below its diagonal are stored.

use purlin_sparse::{Block, Matrix};

use crate::elimination::Elimination;
use crate::frame::{Frame, NodeStiffness};
use crate::tie::{Term, Terms, evaluate};

/// A spring against a linear function cᵀv of the free unknowns.
#[derive(Clone)]
pub(crate) struct Spring {
    /// The vector c.
    pub(crate) terms: Terms,
    pub(crate) stiffness: f64,
}

impl Spring {
    /// A spring from one unknown to the ground.
    pub(super) fn on_unknown(unknown: usize, stiffness: f64) -> Self {
        Self {
            terms: Terms::from_slice(&[Term::new(unknown, 1.0)]),
            stiffness,
        }
    }

    /// The stretch cᵀv, given the movements of all nodes.
    pub(crate) fn stretch(&self, movements: &[f64]) -> f64 {
        evaluate(&self.terms, movements)
    }
}

/// The entry of one unknown on the diagonal.
pub(super) fn diagonal(matrix: &Matrix, unknown: usize) -> f64 {
    matrix.diagonal(unknown / 6)[unknown % 6][unknown % 6]
}

/// Adds to the entry between two unknowns, unless its block is above the diagonal. Such a block is
/// not stored, so `block_mut` gives `None` for it.
fn add_entry(matrix: &mut Matrix, row: usize, column: usize, value: f64) {
    if let Some(block) = matrix.block_mut(row / 6, column / 6) {
        block[row % 6][column % 6] += value;
    }
}

/// Adds k c cᵀ for each spring. The matrix must have room for them.
pub(super) fn add_springs(matrix: &mut Matrix, springs: &[Spring]) {
    for Spring { terms, stiffness } in springs {
        for row in terms {
            for column in terms {
                let value = stiffness * row.coefficient * column.coefficient;
                add_entry(matrix, row.unknown, column.unknown, value);
            }
        }
    }
}

/// The stiffness of the beams and shells. It has room for the springs, but does not include them.
pub(super) fn assemble(frame: &Frame, elimination: &Elimination, springs: &[Spring]) -> Matrix {
    let nodes = frame.points.len();
    let is_untied = |node: usize| (0..6).all(|freedom| elimination.is_free(6 * node + freedom));
    let assembler = Assembler {
        elimination,
        is_untied: (0..nodes).map(is_untied).collect(),
    };
    let mut matrix = Matrix::new(nodes, assembler.coupled_nodes(frame, springs));
    frame.visit_stiffnesses(|stiffness| assembler.add(&mut matrix, stiffness));
    matrix
}

/// Turns couplings and stiffnesses between nodes into those between the free unknowns.
struct Assembler<'a> {
    elimination: &'a Elimination,
    /// For each node, whether all six of its unknowns are free.
    is_untied: Vec<bool>,
}

/// The node of a term's unknown.
fn node_of(term: &Term) -> u32 {
    term.unknown as u32 / 6
}

/// Adds each pair of different nodes in a group, the higher first, and empties the group.
fn drain_pairs(group: &mut Vec<u32>, pairs: &mut Vec<[u32; 2]>) {
    group.sort_unstable();
    group.dedup();
    for (index, higher) in group.iter().enumerate() {
        pairs.extend(group[..index].iter().map(|lower| [*higher, *lower]));
    }
    group.clear();
}

impl Assembler<'_> {
    /// The six rows of T for a node: each of its unknowns in terms of the free ones.
    fn in_free_terms(&self, node: usize) -> [Terms; 6] {
        std::array::from_fn(|freedom| {
            let unknown = Term::new(6 * node + freedom, 1.0);
            self.elimination.in_free_terms([unknown])
        })
    }

    /// The pairs of nodes whose free unknowns an element or a spring couples, with repeats.
    fn coupled_nodes(&self, frame: &Frame, springs: &[Spring]) -> Vec<[u32; 2]> {
        let mut pairs = Vec::new();
        let mut group = Vec::new();
        frame.visit_element_nodes(|nodes| {
            for &node in nodes {
                if self.is_untied[node] {
                    group.push(node as u32);
                } else {
                    group.extend(self.in_free_terms(node).iter().flatten().map(node_of));
                }
            }
            drain_pairs(&mut group, &mut pairs);
        });
        for spring in springs {
            group.extend(spring.terms.iter().map(node_of));
            drain_pairs(&mut group, &mut pairs);
        }
        pairs
    }

    /// Adds one block of an element's stiffness, and its mirror image if it is off the element's
    /// diagonal.
    fn add(&self, matrix: &mut Matrix, stiffness: NodeStiffness) {
        // `row` and `column` are nodes. `is_diagonal` is about the element's own matrix, of which
        // only the blocks on and below the diagonal are passed.
        let NodeStiffness { row, column, .. } = stiffness;
        // Where two corners of an element share a node, a block and its mirror image both count.
        let lands_once = stiffness.is_diagonal || row != column;
        if self.is_untied[row] && self.is_untied[column] && lands_once {
            add_block(matrix, row, column, stiffness.block);
        } else {
            self.add_through_ties(matrix, stiffness);
        }
    }

    /// Adds Tᵀ K T for one block K, entry by entry.
    fn add_through_ties(&self, matrix: &mut Matrix, stiffness: NodeStiffness) {
        let rows = self.in_free_terms(stiffness.row);
        let columns = self.in_free_terms(stiffness.column);
        for (row_terms, entries) in rows.iter().zip(stiffness.block) {
            for (column_terms, &entry) in columns.iter().zip(entries) {
                if entry == 0.0 {
                    continue;
                }
                for row in row_terms {
                    for column in column_terms {
                        let value = row.coefficient * column.coefficient * entry;
                        add_entry(matrix, row.unknown, column.unknown, value);
                        if !stiffness.is_diagonal {
                            add_entry(matrix, column.unknown, row.unknown, value);
                        }
                    }
                }
            }
        }
    }
}

/// Adds the block between two nodes. One above the diagonal is added below it, transposed.
fn add_block(matrix: &mut Matrix, row: usize, column: usize, block: &Block) {
    // The matrix was made with room for every pair of nodes that an element couples.
    let Some(stored) = matrix.block_mut(row.max(column), row.min(column)) else {
        return;
    };
    for i in 0..6 {
        for j in 0..6 {
            stored[i][j] += if row >= column {
                block[i][j]
            } else {
                block[j][i]
            };
        }
    }
}
