//! A few linear equations, of which the more important are met first.

use glam::DVec4;
use smallvec::SmallVec;

/// An equation says something new only if this much of its row is square to the rows before it.
/// Rows are about 1 long, so an error of 1 mm in one equation moves the solution by at most 0.1 m.
const LEAST_NEW_PART: f64 = 0.01;

/// The equation `row · x = value`.
#[derive(Clone, Copy)]
pub struct Equation {
    /// The factor on each unknown.
    pub row: DVec4,
    /// What they add up to.
    pub value: f64,
}

/// Equations in up to four unknowns. One that repeats or contradicts those before it is left out.
#[derive(Default)]
pub struct Equations {
    /// The equations taken so far, made orthonormal by Gram-Schmidt.
    taken: SmallVec<[Equation; 4]>,
}

impl Equations {
    /// Adds equations of equal importance. The one that says most goes first, so that a line is
    /// laid through the two of its points that are furthest apart.
    pub fn add(&mut self, equations: &[Equation]) {
        loop {
            let newest = equations
                .iter()
                .map(|equation| self.new_part(*equation))
                .max_by(|a, b| a.row.length_squared().total_cmp(&b.row.length_squared()));
            match newest {
                Some(Equation { row, value }) if row.length() >= LEAST_NEW_PART => {
                    self.taken.push(Equation {
                        row: row / row.length(),
                        value: value / row.length(),
                    });
                }
                _ => return,
            }
        }
    }

    /// What is left of an equation once those that are taken are subtracted from it.
    fn new_part(&self, mut equation: Equation) -> Equation {
        for taken in &self.taken {
            let share = equation.row.dot(taken.row);
            equation.row -= taken.row * share;
            equation.value -= taken.value * share;
        }
        equation
    }

    /// The shortest vector that meets the equations that were taken.
    pub fn solution(&self) -> DVec4 {
        self.taken.iter().map(|taken| taken.row * taken.value).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn equation(row: [f64; 4], value: f64) -> Equation {
        let row = DVec4::from_array(row);
        Equation { row, value }
    }

    #[test]
    fn the_solution_is_the_shortest_that_fits() {
        let mut equations = Equations::default();
        equations.add(&[equation([1.0, 1.0, 0.0, 0.0], 2.0)]);
        assert!(
            equations
                .solution()
                .distance(DVec4::new(1.0, 1.0, 0.0, 0.0))
                < 1e-12
        );
    }

    #[test]
    fn a_later_equation_gives_way_to_earlier_ones() {
        let mut equations = Equations::default();
        equations.add(&[equation([1.0, 0.0, 0.0, 0.0], 3.0)]);
        equations.add(&[equation([1.0, -1.0, 0.0, 0.0], 1.0)]);
        equations.add(&[equation([0.0, 1.0, 0.0, 0.0], 9.0)]);
        assert!(
            equations
                .solution()
                .distance(DVec4::new(3.0, 2.0, 0.0, 0.0))
                < 1e-12
        );
    }
}
