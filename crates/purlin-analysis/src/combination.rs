//! Loadings, which are load cases and combinations, in terms of the cases.
//!
//! A loading is known by its place in a list that has the cases first and the combinations after
//! them.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use purlin_core::{Entity, Finding, Store, codes};
use purlin_loads::{CombinationRule, LoadCombination};

use crate::frame::Frame;
use crate::notes::Notes;
use crate::system::State;

/// A load case by its place, and the factor on it.
#[derive(Clone, Copy)]
pub(crate) struct FactoredCase {
    pub(crate) case: usize,
    pub(crate) factor: f64,
}

/// How the results of a load case or a combination are had.
pub(crate) enum Loading {
    /// Cases that act together, and the state that they come to, which is empty until it is solved.
    Sum {
        cases: Vec<FactoredCase>,
        state: State,
    },
    /// A combination with ABS or SRSS in it, however deep, and the places of its terms. It has no
    /// state: each result is combined from those of the terms.
    Combined {
        combination: LoadCombination,
        terms: Vec<usize>,
    },
}

impl Loading {
    /// A sum of cases that is yet to be solved.
    fn sum_of(cases: Vec<FactoredCase>) -> Self {
        Self::Sum {
            cases,
            state: State::default(),
        }
    }
}

/// Works out combinations, each after those that are its terms.
struct Flattener<'a, 'w> {
    store: Store<'w>,
    /// The element of each loading.
    elements: &'a [Entity],
    /// The place of each element in `elements`.
    places: HashMap<Entity, usize>,
    /// `None` for a combination that has not been worked out yet.
    loadings: Vec<Option<Loading>>,
}

impl Flattener<'_, '_> {
    /// Works out the loading at a place, unless that has been done. Combinations have no cycles.
    fn work_out(&mut self, place: usize) {
        if self.loadings[place].is_some() {
            return;
        }
        // The cases are filled in from the start, so what is left is a combination.
        let Some(combination) = self.store.cast::<LoadCombination>(self.elements[place]) else {
            return;
        };
        // No term is dropped, so these places line up with the combination's terms: the solver has
        // refused any term that is not a case or a combination, and all of those have places.
        let terms: Vec<usize> = combination
            .terms
            .iter()
            .filter_map(|term| self.places.get(&term.of.entity()).copied())
            .collect();
        for term in &terms {
            self.work_out(*term);
        }
        self.loadings[place] = Some(match self.as_cases(&combination, &terms) {
            Some(cases) => Loading::sum_of(cases),
            None => Loading::Combined {
                combination: combination.value().clone(),
                terms,
            },
        });
    }

    /// The cases that a combination is the plain sum of, in their order, given the places of its
    /// terms. `None` if the combination or one of its terms has ABS or SRSS in it.
    fn as_cases(
        &self,
        combination: &LoadCombination,
        places: &[usize],
    ) -> Option<Vec<FactoredCase>> {
        let mut factors = BTreeMap::<usize, f64>::new();
        for (term, place) in combination.terms.iter().zip(places) {
            let (CombinationRule::Normal, Some(Loading::Sum { cases, .. })) =
                (term.rule, &self.loadings[*place])
            else {
                return None;
            };
            for FactoredCase { case, factor } in cases {
                *factors.entry(*case).or_default() += factor * term.factor;
            }
        }
        let cases = factors.into_iter();
        let cases = cases.map(|(case, factor)| FactoredCase { case, factor });
        Some(cases.collect())
    }
}

/// The loading of each element, unsolved. The first `case_count` of them are the load cases.
pub(crate) fn flatten(store: Store<'_>, elements: &[Entity], case_count: usize) -> Vec<Loading> {
    let alone = |case: usize| Some(Loading::sum_of(vec![FactoredCase { case, factor: 1.0 }]));
    let mut flattener = Flattener {
        store,
        elements,
        places: elements.iter().copied().zip(0..).collect(),
        loadings: (0..case_count).map(alone).collect(),
    };
    flattener.loadings.resize_with(elements.len(), || None);
    for place in case_count..elements.len() {
        flattener.work_out(place);
    }
    // Every loading has been worked out, so none is dropped and each keeps its place.
    flattener.loadings.into_iter().flatten().collect()
}

/// Notes the combinations that are not expanded, and those whose results have no sign. `elements`
/// has the element of each loading.
pub(crate) fn note_combinations(
    store: Store<'_>,
    elements: &[Entity],
    loadings: &[Loading],
    notes: &mut Notes,
) {
    for combination in store.all::<LoadCombination>() {
        if combination.envelope {
            let message = "combinations that are for a design code or an envelope to expand are \
                           only added up";
            let finding = Finding::warning(codes::COMBINATION_NOT_EXPANDED, message);
            notes.add(finding, combination);
        }
    }
    for (loading, element) in loadings.iter().zip(elements) {
        if let Loading::Combined { .. } = loading {
            let message = "ABS and SRSS terms have no sign: results add them as positive, and \
                           envelopes take them both ways";
            notes.add(Finding::warning(codes::ASSUMED, message), *element);
        }
    }
}

/// The loadings that are terms only of plain sums. Such a sum is solved from its cases, whereas a
/// combination with ABS or SRSS needs the results of each term. `elements` has the element of each
/// loading.
pub(crate) fn mere_parts(
    store: Store<'_>,
    elements: &[Entity],
    loadings: &[Loading],
) -> HashSet<Entity> {
    let mut parts: HashSet<Entity> = store
        .all::<LoadCombination>()
        .flat_map(|combination| &combination.value().terms)
        .map(|term| term.of.entity())
        .collect();
    for loading in loadings {
        if let Loading::Combined { terms, .. } = loading {
            for term in terms {
                parts.remove(&elements[*term]);
            }
        }
    }
    parts
}

/// Adds each value, times a factor, to the sum in its place.
pub(crate) fn add_scaled(sums: &mut [f64], values: &[f64], factor: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Gives each combination that is a plain sum the sum of the states of its cases, which are the
/// first `case_count` loadings. That is right only for a frame without one-sided ties.
pub(crate) fn superpose(frame: &Frame, loadings: &mut [Loading], case_count: usize) {
    let (solved_cases, combinations) = loadings.split_at_mut(case_count);
    for combination in combinations {
        let Loading::Sum { cases, state: sum } = combination else {
            continue;
        };
        *sum = State::at_rest(frame);
        for &FactoredCase { case, factor } in cases.iter() {
            // The loading of a case is always a sum.
            if let Loading::Sum { state, .. } = &solved_cases[case] {
                add_scaled(&mut sum.movements, &state.movements, factor);
                add_scaled(&mut sum.tie_forces, &state.tie_forces, factor);
            }
        }
    }
}
