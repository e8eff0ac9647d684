//! Load combinations.

use bevy_ecs::component::Component;
use foldhash::HashSet;
use purlin_core::internal::is_default;
use purlin_core::{AnyHandle, Element, Entity, Follow, Links, Result, View, codes};
use purlin_structure::internal::finite;
use serde::{Deserialize, Serialize};

use crate::LoadCase;

/// How a term enters a combination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CombinationRule {
    /// It is added, times its factor.
    #[default]
    Normal,
    /// Its absolute value is added, times its factor.
    Abs,
    /// It is multiplied by its factor and squared. The root of the sum of those squares is added.
    Srss,
}

/// A case or another combination, as part of a combination.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Term {
    /// The case or combination.
    pub of: AnyHandle,
    /// Its factor.
    pub factor: f64,
    /// How it enters.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rule: CombinationRule,
}

impl Term {
    /// A term with any rule.
    pub fn new(of: impl Into<Entity>, factor: f64, rule: CombinationRule) -> Self {
        Self {
            of: AnyHandle::new(of.into()),
            factor,
            rule,
        }
    }
}

/// Cases and combinations that act together. Each value of a result is combined on its own.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[component(immutable)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadCombination {
    /// Its terms.
    pub terms: Vec<Term>,
    /// The factor on the root of the sum of the squares.
    #[serde(skip_serializing_if = "is_one")]
    pub srss_factor: f64,
    /// Whether it is only a list from which a design code, or an envelope, makes the real
    /// combinations. Purlin knows no codes: it adds the terms as they stand, and says so.
    #[serde(skip_serializing_if = "is_default")]
    pub envelope: bool,
}

/// Whether a factor has its default value, and so need not be saved.
fn is_one(factor: &f64) -> bool {
    *factor == 1.0
}

impl Default for LoadCombination {
    fn default() -> Self {
        Self {
            terms: Vec::new(),
            srss_factor: 1.0,
            envelope: false,
        }
    }
}

impl LoadCombination {
    /// The plain sum of cases or combinations, each times a factor.
    pub fn of(terms: impl IntoIterator<Item = (impl Into<Entity>, f64)>) -> Self {
        let terms = terms
            .into_iter()
            .map(|(of, factor)| Term::new(of, factor, CombinationRule::Normal));
        Self {
            terms: terms.collect(),
            ..Self::default()
        }
    }
}

/// What Purlin's other crates need of a [`LoadCombination`], and hosts do not.
pub trait LoadCombinationInternals {
    /// The combined value. `values` has one value for each term, in order, without the term's
    /// factor.
    ///
    /// With f for a term's factor and v for its value, it is Σ f v over the normal terms, plus
    /// Σ f |v| over the ABS terms, plus the SRSS factor times √(Σ (f v)²) over the SRSS terms.
    fn combine(&self, values: impl IntoIterator<Item = f64>) -> f64;
}

impl LoadCombinationInternals for LoadCombination {
    fn combine(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = 0.0;
        let mut squares = 0.0;
        for (term, value) in self.terms.iter().zip(values) {
            match term.rule {
                CombinationRule::Normal => sum += term.factor * value,
                CombinationRule::Abs => sum += term.factor * value.abs(),
                CombinationRule::Srss => squares += (term.factor * value).powi(2),
            }
        }
        sum + self.srss_factor * squares.sqrt()
    }
}

impl Element for LoadCombination {
    const KIND: &'static str = "LoadCombination";
}

impl Follow for LoadCombination {
    fn links(&mut self, links: &mut Links) {
        for term in &mut self.terms {
            links.uses(&mut term.of);
        }
    }

    fn validate(&self) -> Result<()> {
        let term_factors = self.terms.iter().map(|term| term.factor);
        finite("a factor", term_factors.chain([self.srss_factor]))
    }
}

/// How deep combinations may be nested. It bounds the recursion of all that evaluates them.
const DEEPEST: usize = 64;

/// The rule that the terms of a combination are cases and combinations, and none leads back to it.
pub fn is_well_founded(combination: View<'_, LoadCombination>) -> Result<()> {
    let store = combination.store();
    for term in &combination.terms {
        if ![LoadCase::KIND, LoadCombination::KIND].contains(&store.kind(term.of)) {
            let included = store.describe(term.of);
            let fault = format!("includes {included}, which is neither a case nor a combination");
            return Err(combination.error(codes::WRONG_KIND, fault).into());
        }
    }
    refuse_cycles(combination)
}

/// Refuses a combination that includes itself, or whose nesting does not end within [`DEEPEST`]
/// levels. The search is breadth first, and looks at a combination once on each level.
fn refuse_cycles(combination: View<'_, LoadCombination>) -> Result<()> {
    let store = combination.store();
    let mut level = vec![combination];
    for _ in 0..DEEPEST {
        let mut seen = HashSet::default();
        let mut next_level = Vec::new();
        for outer in level {
            for term in &outer.terms {
                let inner = term.of.entity();
                if inner == combination.entity() {
                    let fault = format!("includes itself, by way of {outer}");
                    let finding = combination.error(codes::COMBINATION_CYCLE, fault);
                    return Err(finding.about(store, outer).into());
                }
                if seen.insert(inner)
                    && let Some(nested) = store.cast::<LoadCombination>(inner)
                {
                    next_level.push(nested);
                }
            }
        }
        if next_level.is_empty() {
            return Ok(());
        }
        level = next_level;
    }
    let fault = format!("includes a cycle, or is nested more than {DEEPEST} deep");
    Err(combination.error(codes::COMBINATION_CYCLE, fault).into())
}

#[cfg(test)]
mod tests {
    use super::CombinationRule::{Abs, Normal, Srss};
    use super::*;

    fn combination(terms: &[(f64, CombinationRule)]) -> LoadCombination {
        let terms = terms
            .iter()
            .map(|&(factor, rule)| Term::new(Entity::PLACEHOLDER, factor, rule));
        LoadCombination {
            terms: terms.collect(),
            ..LoadCombination::default()
        }
    }

    #[test]
    fn normal_terms_are_added_with_their_signs() {
        // 1.25 × 8 + 1.5 × -4 = 4.
        assert_eq!(
            combination(&[(1.25, Normal), (1.5, Normal)]).combine([8.0, -4.0]),
            4.0
        );
    }

    #[test]
    fn an_abs_term_has_the_sign_of_its_factor() {
        assert_eq!(combination(&[(2.0, Abs)]).combine([-3.0]), 6.0);
        assert_eq!(combination(&[(-2.0, Abs)]).combine([-3.0]), -6.0);
    }

    #[test]
    fn the_factor_of_an_srss_term_is_squared_with_its_value() {
        // √((3 × 1)² + (-2 × 2)²) = 5.
        assert_eq!(
            combination(&[(3.0, Srss), (-2.0, Srss)]).combine([1.0, 2.0]),
            5.0
        );
    }

    #[test]
    fn the_srss_factor_applies_to_the_root_alone() {
        let mut mixed = combination(&[(1.0, Srss), (1.0, Normal), (1.0, Abs), (1.0, Srss)]);
        mixed.srss_factor = -2.0;
        // 20 + |-1| - 2 × √(3² + 4²) = 11.
        assert_eq!(mixed.combine([3.0, 20.0, -1.0, 4.0]), 11.0);
    }

    #[test]
    fn a_combination_without_terms_is_zero() {
        assert_eq!(LoadCombination::default().combine([]), 0.0);
    }
}
