//! Rigid ties by Gaussian elimination: each makes one unknown a function of the others.
//!
//! The ties are the equations C u = g, where g are their settlements. Elimination gives C = L R,
//! where L is lower triangular with ones on its diagonal, and no row of R has the pivot of an
//! earlier row in it. An unknown that is no row's pivot is free.

use smallvec::SmallVec;

use crate::tie::{Term, Terms, Tie, evaluate};

/// What is left of two terms that cancel is rounding, if it is at most this share of them.
const CANCELLED: f64 = 1e-12;
/// A row with no coefficient larger than this says nothing that earlier rows do not.
const LEAST_PIVOT: f64 = 1e-8;
/// An unknown of a tie's follower is the pivot unless another coefficient is this many times
/// larger.
const FOLLOWER_PREFERENCE: f64 = 1e3;
/// Ties that say the same conflict if their settlements differ by more than this share.
const CONFLICT: f64 = 1e-7;

/// An entry of L: a multiple of an earlier row that was taken off a tie.
struct Step {
    row: usize,
    factor: f64,
}

/// A row of R: a tie less the multiples of earlier rows that take their pivots out of it.
struct Row {
    tie: usize,
    /// The term of the unknown that it gives. `None` if earlier ties already say the same.
    pivot: Option<Term>,
    /// Its other terms.
    terms: Terms,
    steps: SmallVec<[Step; 2]>,
}

/// The rigid ties, in a form that gives some unknowns from the rest.
pub(crate) struct Elimination {
    rows: Vec<Row>,
    /// For each unknown, the row that gives it. `None` if it is free.
    given_by: Vec<Option<u32>>,
    /// For each row, its unknown in terms of those that are free, when nothing settles.
    expressions: Vec<Terms>,
}

/// Adds one linear function to another, and takes out the terms that cancel.
fn add_terms(sum: &mut Terms, more: impl IntoIterator<Item = Term>) {
    for term in more {
        let Some(place) = sum.iter().position(|other| other.unknown == term.unknown) else {
            sum.push(term);
            continue;
        };
        let total = sum[place].coefficient + term.coefficient;
        if total.abs() <= CANCELLED * term.coefficient.abs() {
            sum.swap_remove(place);
        } else {
            sum[place].coefficient = total;
        }
    }
}

/// The terms of a linear function, times a factor.
fn scaled(terms: &[Term], factor: f64) -> impl Iterator<Item = Term> {
    terms
        .iter()
        .map(move |term| Term::new(term.unknown, factor * term.coefficient))
}

/// The place of the term to pivot on: the largest, with a preference for those of the node
/// `follower`. `None` if all are negligible.
fn choose_pivot(terms: &[Term], follower: usize) -> Option<usize> {
    let merit = |term: Term| {
        if term.unknown / 6 == follower {
            term.coefficient.abs() * FOLLOWER_PREFERENCE
        } else {
            term.coefficient.abs()
        }
    };
    (0..terms.len())
        .filter(|place| terms[*place].coefficient.abs() > LEAST_PIVOT)
        .max_by(|a, b| merit(terms[*a]).total_cmp(&merit(terms[*b])))
}

impl Elimination {
    /// `rigid` are the places of the ties to eliminate. Of two that say the same, the first takes
    /// all the force.
    pub(crate) fn new(unknowns: usize, ties: &[Tie], rigid: impl Iterator<Item = usize>) -> Self {
        let mut elimination = Self {
            rows: Vec::new(),
            given_by: vec![None; unknowns],
            expressions: Vec::new(),
        };
        for index in rigid {
            elimination.add_row(index, &ties[index]);
        }
        elimination.express_pivots();
        elimination
    }

    /// Takes the pivots of earlier rows out of the tie at the place `index`, and chooses its own.
    fn add_row(&mut self, index: usize, tie: &Tie) {
        let mut terms = Terms::new();
        add_terms(&mut terms, tie.row());
        let mut steps = SmallVec::new();
        while let Some((row, place)) = self.earliest_pivot_in(&terms) {
            let earlier = &self.rows[row];
            // A row that gives an unknown has a pivot, so the 1 is never used.
            let pivot = earlier.pivot.map_or(1.0, |pivot| pivot.coefficient);
            let factor = terms.swap_remove(place).coefficient / pivot;
            add_terms(&mut terms, scaled(&earlier.terms, -factor));
            steps.push(Step { row, factor });
        }
        // A tie's follower is the node that it holds to the others, or to the ground.
        let pivot = choose_pivot(&terms, tie.follower()).map(|place| terms.swap_remove(place));
        if let Some(pivot) = pivot {
            self.given_by[pivot.unknown] = Some(self.rows.len() as u32);
        }
        self.rows.push(Row {
            tie: index,
            pivot,
            terms,
            steps,
        });
    }

    /// The first row whose pivot is among the terms, and the place of that term.
    fn earliest_pivot_in(&self, terms: &[Term]) -> Option<(usize, usize)> {
        terms
            .iter()
            .enumerate()
            .filter_map(|(place, term)| Some((self.given_by[term.unknown]? as usize, place)))
            .min()
    }

    /// Solves each row for its pivot. It goes backwards, since a row may hold the pivots of later
    /// rows. A row without a pivot only repeats earlier ties, and gives no unknown.
    fn express_pivots(&mut self) {
        self.expressions = vec![Terms::new(); self.rows.len()];
        for (index, row) in self.rows.iter().enumerate().rev() {
            let Some(pivot) = row.pivot else { continue };
            let solved = row
                .terms
                .iter()
                .map(|term| Term::new(term.unknown, -term.coefficient / pivot.coefficient));
            self.expressions[index] = self.in_free_terms(solved);
        }
    }

    /// Whether no rigid tie gives this unknown.
    pub(crate) fn is_free(&self, unknown: usize) -> bool {
        self.given_by[unknown].is_none()
    }

    /// A linear function of any unknowns as one of those that are free, when nothing settles.
    pub(crate) fn in_free_terms(&self, function: impl IntoIterator<Item = Term>) -> Terms {
        let mut free = Terms::new();
        for term in function {
            match self.given_by[term.unknown] {
                Some(row) => {
                    let expression = &self.expressions[row as usize];
                    add_terms(&mut free, scaled(expression, term.coefficient));
                }
                None => add_terms(&mut free, [term]),
            }
        }
        free
    }

    /// Fills in the unknowns that are not free, given the settlement of each tie by its place. The
    /// error is the first tie that others keep from having its settlement; the unknowns are filled
    /// in even then.
    pub(crate) fn complete(
        &self,
        movements: &mut [f64],
        settlement: impl Fn(usize) -> f64,
    ) -> Result<(), usize> {
        // Forwards: solve L h = g for the right-hand sides h of the rows.
        let mut right_sides: Vec<f64> = Vec::with_capacity(self.rows.len());
        let mut conflict = None;
        for row in &self.rows {
            let mut right_side = settlement(row.tie);
            let mut size = right_side.abs();
            for step in &row.steps {
                let taken = step.factor * right_sides[step.row];
                right_side -= taken;
                size += taken.abs();
            }
            // A row without a pivot says 0 = h.
            if conflict.is_none() && row.pivot.is_none() && right_side.abs() > CONFLICT * size {
                conflict = Some(row.tie);
            }
            right_sides.push(right_side);
        }
        // Backwards: solve R u = h for the pivots.
        for (row, right_side) in self.rows.iter().zip(right_sides).rev() {
            if let Some(pivot) = row.pivot {
                movements[pivot.unknown] =
                    (right_side - evaluate(&row.terms, movements)) / pivot.coefficient;
            }
        }
        conflict.map_or(Ok(()), Err)
    }

    /// Gives the rigid ties the forces λ for which f + Cᵀλ is zero on the unknowns that are not
    /// free, where f are `forces`. What is left in `forces` is out of balance on the free ones.
    pub(crate) fn balance(&self, forces: &mut [f64], tie_forces: &mut [f64]) {
        // Forwards: the multiplier μ of each row of R cancels the force on its pivot.
        let mut multipliers = vec![0.0; self.rows.len()];
        for (row, multiplier) in self.rows.iter().zip(&mut multipliers) {
            let Some(pivot) = row.pivot else { continue };
            *multiplier = -std::mem::take(&mut forces[pivot.unknown]) / pivot.coefficient;
            for term in &row.terms {
                forces[term.unknown] += *multiplier * term.coefficient;
            }
        }
        // Backwards: solve Lᵀλ = μ.
        for (index, row) in self.rows.iter().enumerate().rev() {
            let force = multipliers[index];
            tie_forces[row.tie] = force;
            for step in &row.steps {
                multipliers[step.row] -= force * step.factor;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use purlin_core::Entity;
    use purlin_loads::Force;

    use super::*;
    use crate::six::NodeForce;
    use crate::testing::assert_all_close;

    const NODES: usize = 3;

    /// A rigid tie on the movements along X of some nodes, each with its coefficient.
    fn along_x(terms: &[(usize, f64)]) -> Tie {
        let term = |&(node, coefficient): &(usize, f64)| NodeForce {
            node,
            force: Force::new(DVec3::X * coefficient),
        };
        Tie {
            owner: Entity::PLACEHOLDER,
            terms: terms.iter().map(term).collect(),
            stiffness: None,
            sign: 0.0,
            freedom: 0,
        }
    }

    fn eliminate(ties: &[Tie]) -> Elimination {
        Elimination::new(6 * NODES, ties, 0..ties.len())
    }

    /// The value along X of each node.
    fn x_values(values: &[f64]) -> [f64; NODES] {
        std::array::from_fn(|node| values[6 * node])
    }

    /// Node 1 follows node 0, node 2 follows node 1, and node 0 is held.
    fn held_chain() -> [Tie; 3] {
        [
            along_x(&[(1, 1.0), (0, -1.0)]),
            along_x(&[(2, 1.0), (1, -1.0)]),
            along_x(&[(0, 1.0)]),
        ]
    }

    #[test]
    fn a_follower_is_given_by_its_leaders() {
        let elimination = eliminate(&[along_x(&[(2, 1.0), (0, -0.25), (1, -0.75)])]);
        let is_free = [0, 6, 12].map(|unknown| elimination.is_free(unknown));
        assert_eq!(is_free, [true, true, false]);
        let mut movements = [0.0; 6 * NODES];
        movements[0] = 4.0;
        movements[6] = 8.0;
        let follower = elimination.in_free_terms([Term::new(12, 1.0)]);
        assert_eq!(evaluate(&follower, &movements), 7.0);
    }

    #[test]
    fn settlements_add_up_along_a_chain() {
        let mut movements = [0.0; 6 * NODES];
        let completed =
            eliminate(&held_chain()).complete(&mut movements, |tie| [1.0, 2.0, 4.0][tie]);
        assert_eq!(completed, Ok(()));
        assert_all_close(&x_values(&movements), &[4.0, 5.0, 7.0]);
    }

    #[test]
    fn each_tie_of_a_chain_holds_back_all_the_load_beyond_it() {
        let mut forces = [0.0; 6 * NODES];
        forces[0] = 1.0;
        forces[6] = 10.0;
        forces[12] = 100.0;
        let mut tie_forces = [0.0; 3];
        eliminate(&held_chain()).balance(&mut forces, &mut tie_forces);
        assert_all_close(&tie_forces, &[-110.0, -100.0, -111.0]);
        assert_eq!(x_values(&forces), [0.0; NODES]);
    }

    #[test]
    fn a_follower_passes_its_load_to_its_leaders_by_the_lever_rule() {
        let mut forces = [0.0; 6 * NODES];
        forces[12] = 8.0;
        eliminate(&[along_x(&[(2, 1.0), (0, -0.25), (1, -0.75)])]).balance(&mut forces, &mut [0.0]);
        assert_all_close(&x_values(&forces), &[2.0, 6.0, 0.0]);
    }

    #[test]
    fn the_first_of_two_ties_that_say_the_same_takes_all_the_force() {
        let mut forces = [0.0; 6 * NODES];
        forces[0] = 3.0;
        let mut tie_forces = [0.0; 2];
        let ties = [along_x(&[(0, 1.0)]), along_x(&[(0, 1.0)])];
        eliminate(&ties).balance(&mut forces, &mut tie_forces);
        assert_eq!(tie_forces, [-3.0, 0.0]);
    }

    #[test]
    fn ties_that_say_the_same_conflict_unless_they_settle_alike() {
        let elimination = eliminate(&[along_x(&[(0, 1.0)]), along_x(&[(0, 1.0)])]);
        let mut movements = [0.0; 6 * NODES];
        assert_eq!(elimination.complete(&mut movements, |_| 0.5), Ok(()));
        let differently = |tie: usize| [0.5, 0.25][tie];
        assert_eq!(elimination.complete(&mut movements, differently), Err(1));
    }
}
