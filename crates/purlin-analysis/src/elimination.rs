//! Rigid ties by Gaussian elimination: each makes one unknown a function of the others.

use smallvec::SmallVec;

use crate::tie::Tie;

pub(crate) type Terms = SmallVec<[(usize, f64); 2]>;

/// A tie less the multiples of earlier rows that take their pivots out of it.
struct Row {
    tie: usize,
    /// The unknown that it gives, and that one's coefficient. `None` if earlier ties already say
    /// the same.
    pivot: Option<(usize, f64)>,
    terms: Terms,
    /// The earlier rows, and how much of each was taken off.
    steps: Terms,
}

pub(crate) struct Elimination {
    rows: Vec<Row>,
    /// For each unknown, the row that gives it.
    given_by: Vec<Option<u32>>,
    /// For each row, its unknown in terms of those that are free.
    expressions: Vec<Terms>,
}

fn add_to(terms: &mut Terms, more: impl IntoIterator<Item = (usize, f64)>) {
    for (unknown, value) in more {
        match terms.iter().position(|(own, _)| *own == unknown) {
            // What is left of two terms that cancel is rounding.
            Some(at) if (terms[at].1 + value).abs() <= 1e-12 * value.abs() => {
                drop(terms.swap_remove(at));
            }
            Some(at) => terms[at].1 += value,
            None => terms.push((unknown, value)),
        }
    }
}

impl Elimination {
    /// `rigid` are the places of the ties to eliminate. Of two that say the same, the first takes
    /// all the force.
    pub(crate) fn new(unknowns: usize, ties: &[Tie], rigid: impl Iterator<Item = usize>) -> Self {
        let (mut rows, mut given_by) = (Vec::<Row>::new(), vec![None::<u32>; unknowns]);
        for tie in rigid {
            let (mut terms, mut steps) = (Terms::new(), Terms::new());
            add_to(&mut terms, ties[tie].row());
            while let Some((earlier, at)) = terms
                .iter()
                .enumerate()
                .filter_map(|(at, term)| Some((given_by[term.0]? as usize, at)))
                .min()
            {
                let factor = terms.swap_remove(at).1
                    / rows[earlier]
                        .pivot
                        .map_or(1.0, |(_, coefficient)| coefficient);
                add_to(
                    &mut terms,
                    rows[earlier]
                        .terms
                        .iter()
                        .map(|(unknown, value)| (*unknown, -factor * value)),
                );
                steps.push((earlier, factor));
            }
            let follower = ties[tie].terms[0].0;
            let merit = |at: &usize| {
                terms[*at].1.abs()
                    * if terms[*at].0 / 6 == follower {
                        1e3
                    } else {
                        1.0
                    }
            };
            let best = (0..terms.len())
                .filter(|at| terms[*at].1.abs() > 1e-8)
                .max_by(|a, b| merit(a).total_cmp(&merit(b)));
            let pivot = best.map(|at| terms.swap_remove(at));
            pivot
                .into_iter()
                .for_each(|(unknown, _)| given_by[unknown] = Some(rows.len() as u32));
            rows.push(Row {
                tie,
                pivot,
                terms,
                steps,
            });
        }
        let mut elimination = Self {
            expressions: vec![Terms::new(); rows.len()],
            rows,
            given_by,
        };
        for index in (0..elimination.rows.len()).rev() {
            let Row {
                pivot: Some((_, coefficient)),
                terms,
                ..
            } = &elimination.rows[index]
            else {
                continue;
            };
            elimination.expressions[index] = elimination.in_free_terms(
                terms
                    .iter()
                    .map(|(unknown, value)| (*unknown, -value / coefficient)),
            );
        }
        elimination
    }

    pub(crate) fn is_free(&self, unknown: usize) -> bool {
        self.given_by[unknown].is_none()
    }

    /// A linear function of any unknowns as one of those that are free.
    pub(crate) fn in_free_terms(&self, row: impl IntoIterator<Item = (usize, f64)>) -> Terms {
        let mut terms = Terms::new();
        for (unknown, value) in row {
            match self.given_by[unknown] {
                Some(row) => add_to(
                    &mut terms,
                    self.expressions[row as usize]
                        .iter()
                        .map(|(free, own)| (*free, value * own)),
                ),
                None => add_to(&mut terms, [(unknown, value)]),
            }
        }
        terms
    }

    /// Fills in the unknowns that are not free, given the stretch of each tie. The error is a tie
    /// that others keep from having its stretch.
    pub(crate) fn complete(
        &self,
        movements: &mut [f64],
        stretch: impl Fn(usize) -> f64,
    ) -> Result<(), usize> {
        let mut sides: Vec<f64> = Vec::with_capacity(self.rows.len());
        let mut conflict = None;
        for row in &self.rows {
            let taken = row
                .steps
                .iter()
                .map(|(earlier, factor)| factor * sides[*earlier]);
            let (side, size) = taken.fold(
                (stretch(row.tie), stretch(row.tie).abs()),
                |(side, size), own| (side - own, size + own.abs()),
            );
            conflict =
                conflict.or((row.pivot.is_none() && side.abs() > 1e-7 * size).then_some(row.tie));
            sides.push(side);
        }
        for (row, side) in self.rows.iter().zip(sides).rev() {
            let Some((unknown, coefficient)) = row.pivot else {
                continue;
            };
            movements[unknown] = (side
                - row
                    .terms
                    .iter()
                    .map(|(other, value)| value * movements[*other])
                    .sum::<f64>())
                / coefficient;
        }
        conflict.map_or(Ok(()), Err)
    }

    /// Gives the ties the forces that balance those on the unknowns that are not free. What is left
    /// in `forces` is out of balance on the free ones.
    pub(crate) fn balance(&self, forces: &mut [f64], ties: &mut [f64]) {
        let mut multipliers = vec![0.0; self.rows.len()];
        for (row, multiplier) in self.rows.iter().zip(&mut multipliers) {
            let Some((unknown, coefficient)) = row.pivot else {
                continue;
            };
            *multiplier = -std::mem::take(&mut forces[unknown]) / coefficient;
            row.terms
                .iter()
                .for_each(|(other, value)| forces[*other] += *multiplier * value);
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            ties[row.tie] = multipliers[index];
            row.steps
                .iter()
                .for_each(|(earlier, factor)| multipliers[*earlier] -= ties[row.tie] * factor);
        }
    }
}
