//! The equations of the frame with some of its one-sided ties open: assembled, factorised, and
//! solved to a residual.

use glam::{DMat3, DVec3};
use purlin_core::{Finding, Result, codes};
use purlin_sparse::{Block, Factor, Matrix};
use smallvec::SmallVec;

use crate::elimination::{Elimination, Terms};
use crate::frame::Frame;
use crate::six::dot;

/// An open tie keeps this share of the stiffness around it in the factor, so that the search for
/// the ties that act can pass through states that are unstable. Refinement takes it out of the
/// answer.
const SOFT: f64 = 1e-9;

/// The forces on the nodes, and the stretches that ties are given.
#[derive(Clone)]
pub(crate) struct Demand {
    pub(crate) forces: Vec<f64>,
    pub(crate) settlements: foldhash::HashMap<usize, f64>,
}

/// A solution.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) movements: Vec<f64>,
    /// The force of each tie.
    pub(crate) ties: Vec<f64>,
    /// What is out of balance on the free unknowns, against the load, each scaled by the root of
    /// its stiffness.
    pub(crate) residual: f64,
    /// The size of the load in that scale.
    pub(crate) size: f64,
}

/// A spring on free unknowns that is not part of the structure.
#[derive(Clone)]
pub(crate) struct Spring {
    pub(crate) terms: Terms,
    pub(crate) stiffness: f64,
}

impl Spring {
    pub(crate) fn stretch(&self, movements: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|(unknown, value)| value * movements[*unknown])
            .sum()
    }
}

pub(crate) struct System<'f> {
    pub(crate) frame: &'f Frame,
    /// For each tie, whether it is open.
    pub(crate) open: Vec<bool>,
    elimination: Elimination,
    factor: Factor,
    /// They hold what has no stiffness. The first `local` of them each hold one node that can move
    /// by itself.
    pub(crate) holds: Vec<Spring>,
    pub(crate) local: usize,
    pub(crate) soft: Vec<Spring>,
    /// The root of each unknown's stiffness; zero if it is not free.
    pub(crate) scales: Vec<f64>,
}

fn add_entry(matrix: &mut Matrix, row: usize, column: usize, value: f64) {
    if let Some(block) = matrix.block_mut(row / 6, column / 6) {
        block[row % 6][column % 6] += value;
    }
}

fn add_spring(matrix: &mut Matrix, Spring { terms, stiffness }: &Spring) {
    for (row, a) in terms {
        terms
            .iter()
            .for_each(|(column, b)| add_entry(matrix, *row, *column, stiffness * a * b));
    }
}

/// The directions in which a symmetric matrix has no stiffness, by Cholesky's method with pivoting.
fn null_directions(mut matrix: DMat3, free: [bool; 3]) -> SmallVec<[DVec3; 3]> {
    let least = 1e-12 * (matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z);
    let mut basis: SmallVec<[(usize, DVec3); 3]> = (0..3)
        .filter(|k| free[*k])
        .map(|k| (k, DVec3::AXES[k]))
        .collect();
    while let Some(best) = (0..basis.len()).max_by(|a, b| {
        matrix.col(basis[*a].0)[basis[*a].0].total_cmp(&matrix.col(basis[*b].0)[basis[*b].0])
    }) {
        let (k, direction) = basis[best];
        let (column, pivot) = (matrix.col(k), matrix.col(k)[k]);
        if pivot <= least {
            break;
        }
        basis.remove(best);
        basis
            .iter_mut()
            .for_each(|(other, own)| *own -= direction * (column[*other] / pivot));
        matrix -= DMat3::from_cols(column * column.x, column * column.y, column * column.z)
            * pivot.recip();
    }
    basis
        .into_iter()
        .map(|(_, direction)| direction.normalize())
        .collect()
}

fn assemble(frame: &Frame, elimination: &Elimination, springs: &[Spring]) -> Matrix {
    let nodes = frame.points.len();
    let is_plain: Vec<bool> = (0..nodes)
        .map(|node| (0..6).all(|k| elimination.is_free(6 * node + k)))
        .collect();
    let expand = |node: usize| -> [Terms; 6] {
        std::array::from_fn(|k| elimination.in_free_terms([(6 * node + k, 1.0)]))
    };
    let (mut pairs, mut reached) = (Vec::new(), Vec::new());
    let mut join = |reached: &mut Vec<u32>| {
        reached.sort_unstable();
        reached.dedup();
        pairs.extend(
            reached
                .iter()
                .enumerate()
                .flat_map(|(index, a)| reached[..index].iter().map(|b| [*a, *b])),
        );
        reached.clear();
    };
    frame.cliques(|clique| {
        for &node in clique {
            if is_plain[node] {
                reached.push(node as u32);
            } else {
                reached.extend(
                    expand(node)
                        .iter()
                        .flatten()
                        .map(|(free, _)| *free as u32 / 6),
                );
            }
        }
        join(&mut reached);
    });
    for spring in springs {
        reached.extend(spring.terms.iter().map(|(free, _)| *free as u32 / 6));
        join(&mut reached);
    }
    let mut matrix = Matrix::new(nodes, pairs);
    frame.stiffnesses(|[row, column], block: &Block, is_corner| {
        if is_plain[row] && is_plain[column] && (is_corner || row != column) {
            let Some(own) = matrix.block_mut(row.max(column), row.min(column)) else {
                return;
            };
            (0..6).for_each(|i| {
                (0..6).for_each(|j| {
                    own[i][j] += if row >= column {
                        block[i][j]
                    } else {
                        block[j][i]
                    }
                });
            });
            return;
        }
        let (rows, columns) = (expand(row), expand(column));
        for (i, j) in (0..6)
            .flat_map(|i| (0..6).map(move |j| (i, j)))
            .filter(|(i, j)| block[*i][*j] != 0.0)
        {
            for ((a, first), (b, second)) in rows[i]
                .iter()
                .flat_map(|a| columns[j].iter().map(move |b| (*a, *b)))
            {
                add_entry(&mut matrix, a, b, first * second * block[i][j]);
                if !is_corner {
                    add_entry(&mut matrix, b, a, first * second * block[i][j]);
                }
            }
        }
    });
    matrix
}

impl<'f> System<'f> {
    /// `held` are unknowns that an earlier try showed to have no stiffness.
    pub(crate) fn new(frame: &'f Frame, open: Vec<bool>, held: &[usize]) -> Result<Self> {
        let (ties, unknowns) = (&frame.ties, 6 * frame.points.len());
        let rigid = |one_sided: bool| {
            (0..ties.len()).filter(move |tie| {
                ties[*tie].stiffness.is_none() && (ties[*tie].sign != 0.0) == one_sided
            })
        };
        let elimination = Elimination::new(
            unknowns,
            ties,
            rigid(false).chain(rigid(true).filter(|tie| !open[*tie])),
        );
        let spring = |tie: usize| Spring {
            terms: elimination.in_free_terms(ties[tie].row()),
            stiffness: ties[tie].stiffness.unwrap_or(0.0),
        };
        let mut springs: Vec<Spring> = (0..ties.len())
            .filter(|tie| !open[*tie] && ties[*tie].stiffness.is_some())
            .map(spring)
            .collect();
        let real = springs.len();
        springs.extend((0..ties.len()).filter(|tie| open[*tie]).map(spring));
        let mut matrix = assemble(frame, &elimination, &springs);
        let mut soft = springs.split_off(real);
        springs
            .iter()
            .for_each(|spring| add_spring(&mut matrix, spring));

        let diagonal = |matrix: &Matrix, unknown: usize| {
            matrix.diagonal(unknown / 6)[unknown % 6][unknown % 6]
        };
        let stiffest = (0..unknowns)
            .map(|unknown| diagonal(&matrix, unknown))
            .fold(1.0, f64::max);
        for Spring { terms, stiffness } in &mut soft {
            let around = terms
                .iter()
                .map(|(free, value)| diagonal(&matrix, *free) / (value * value))
                .filter(|own| *own > 0.0);
            let own = if *stiffness > 0.0 {
                1e3 * *stiffness
            } else {
                stiffest
            };
            *stiffness = SOFT * around.fold(own, f64::min);
        }
        soft.iter()
            .for_each(|spring| add_spring(&mut matrix, spring));

        let mut holds = Vec::new();
        for first in (0..unknowns).step_by(3) {
            let (block, corner) = (matrix.diagonal(first / 6), first % 6);
            let own = DMat3::from_cols_array_2d(
                &[0, 1, 2].map(|i| [0, 1, 2].map(|j| block[corner + i][corner + j])),
            );
            let stiffness = Some(own.x_axis.x + own.y_axis.y + own.z_axis.z)
                .filter(|trace| *trace > 0.0)
                .unwrap_or(stiffest);
            for direction in null_directions(own, [0, 1, 2].map(|k| elimination.is_free(first + k)))
            {
                holds.push(Spring {
                    terms: (first..)
                        .zip(direction.to_array())
                        .filter(|(_, value)| *value != 0.0)
                        .collect(),
                    stiffness,
                });
            }
        }
        let (local, hold) = (holds.len(), |(unknown, stiffness)| Spring {
            terms: [(unknown, 1.0)][..].into(),
            stiffness,
        });
        holds.extend(
            held.iter()
                .map(|unknown| hold((*unknown, diagonal(&matrix, *unknown)))),
        );
        holds
            .iter()
            .for_each(|spring| add_spring(&mut matrix, spring));

        let wanted: Vec<bool> = (0..unknowns)
            .map(|unknown| elimination.is_free(unknown))
            .collect();
        let too_large = |_| {
            Finding::error(codes::TOO_LARGE, "the equations do not fit in memory")
                .hint("use a larger --mesh-size")
        };
        let factor = Factor::new(&matrix, &wanted).map_err(too_large)?;
        holds.extend(factor.springs().into_iter().map(hold));
        let scales = (0..unknowns)
            .map(|unknown| {
                if wanted[unknown] {
                    diagonal(&matrix, unknown).sqrt()
                } else {
                    0.0
                }
            })
            .collect();
        Ok(Self {
            frame,
            open,
            elimination,
            factor,
            holds,
            local,
            soft,
            scales,
        })
    }

    /// What is out of balance on the free unknowns in each state. It sets the forces of the ties.
    fn out_of_balance(&self, demands: &[&Demand], states: &mut [&mut State]) -> Vec<Vec<f64>> {
        let mut forces: Vec<Vec<f64>> =
            demands.iter().map(|demand| demand.forces.clone()).collect();
        if states
            .iter()
            .any(|state| state.movements.iter().any(|movement| *movement != 0.0))
        {
            self.frame.resist(
                &states
                    .iter()
                    .map(|state| &state.movements[..])
                    .collect::<Vec<_>>(),
                &mut forces,
            );
        }
        for ((demand, state), forces) in demands.iter().zip(states).zip(&mut forces) {
            for (index, tie) in self
                .frame
                .ties
                .iter()
                .enumerate()
                .filter(|(index, _)| !self.open[*index])
            {
                let Some(stiffness) = tie.stiffness else {
                    continue;
                };
                state.ties[index] = stiffness
                    * (demand.settlements.get(&index).unwrap_or(&0.0)
                        - tie.stretch(&state.movements));
                tie.push(state.ties[index], forces);
            }
            for hold in &self.holds {
                let force = hold.stiffness * hold.stretch(&state.movements);
                hold.terms
                    .iter()
                    .for_each(|(unknown, value)| forces[*unknown] -= force * value);
            }
            self.elimination.balance(forces, &mut state.ties);
        }
        forces
    }

    fn norm(&self, forces: &[f64]) -> f64 {
        forces
            .iter()
            .zip(&self.scales)
            .filter(|(_, scale)| **scale > 0.0)
            .map(|(force, scale)| (force / scale).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Solves, and refines with residuals from the elements' own strains until it is rounding or
    /// stops falling, at most `rounds` times. The error is a tie whose settlement other ties
    /// prevent.
    pub(crate) fn solve(&self, demands: &[&Demand], rounds: usize) -> Result<Vec<State>, usize> {
        let blank = State {
            movements: vec![0.0; self.scales.len()],
            ties: vec![0.0; self.frame.ties.len()],
            residual: f64::MAX,
            size: 0.0,
        };
        let (mut states, mut going) = (
            vec![blank; demands.len()],
            (0..demands.len()).collect::<Vec<_>>(),
        );
        for round in 0..=rounds {
            let mut own: Vec<&mut State> = states
                .iter_mut()
                .enumerate()
                .filter(|(index, _)| going.contains(index))
                .map(|(_, state)| state)
                .collect();
            let asked: Vec<&Demand> = going.iter().map(|index| demands[*index]).collect();
            for (state, demand) in own.iter_mut().zip(&asked) {
                self.elimination.complete(&mut state.movements, |tie| {
                    demand.settlements.get(&tie).copied().unwrap_or(0.0)
                })?;
            }
            let (mut sides, mut next) = (Vec::new(), Vec::new());
            for ((forces, state), index) in self
                .out_of_balance(&asked, &mut own)
                .into_iter()
                .zip(own)
                .zip(&going)
            {
                if round == 0 {
                    // Of a load that goes straight into a support, only rounding is left on the
                    // free unknowns.
                    let largest =
                        |all: &[f64]| all.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
                    let least =
                        1e-6 * largest(&demands[*index].forces) / largest(&self.scales).max(1.0);
                    state.size = self.norm(&forces).max(least);
                }
                let residual = if state.size > 0.0 {
                    self.norm(&forces) / state.size
                } else {
                    0.0
                };
                let falling = residual < 0.7 * std::mem::replace(&mut state.residual, residual);
                if residual > 1e-12 && (falling || round < 2) && round < rounds {
                    sides.push(forces);
                    next.push(*index);
                }
            }
            self.factor.solve(&mut sides);
            for (index, steps) in next.iter().zip(sides) {
                states[*index]
                    .movements
                    .iter_mut()
                    .zip(steps)
                    .for_each(|(movement, step)| *movement += step);
            }
            going = next;
            if going.is_empty() {
                break;
            }
        }
        Ok(states)
    }

    /// The movements that the factor gives for forces on the free unknowns, and the share of the
    /// energy that the factor takes them to have which they really have. That is about 1,
    /// unless rounding has stood in for a pivot.
    pub(crate) fn probe(&self, forces: Vec<f64>) -> (Vec<f64>, f64) {
        let mut sides = [forces.clone()];
        self.factor.solve(&mut sides);
        let [movements] = sides;
        let mut state = State {
            movements,
            ties: vec![0.0; self.frame.ties.len()],
            ..State::default()
        };
        let _no_settlements = self.elimination.complete(&mut state.movements, |_| 0.0);
        let unloaded = Demand {
            forces: vec![0.0; forces.len()],
            settlements: Default::default(),
        };
        let resisted = self
            .out_of_balance(&[&unloaded], &mut [&mut state])
            .concat();
        let in_soft: f64 = self
            .soft
            .iter()
            .map(|soft| soft.stiffness * soft.stretch(&state.movements).powi(2))
            .sum();
        let share = (in_soft - dot(&resisted, &state.movements)) / dot(&forces, &state.movements);
        (state.movements, share)
    }
}
