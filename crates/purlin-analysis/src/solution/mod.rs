//! What is kept of an analysis. Forces are worked out from it when they are asked for.
//!
//! Each result is first a flat list of numbers, since a combination with ABS or SRSS combines every
//! number on its own.

mod levels;
mod member;
mod shear;
mod storey;
mod surface;

use foldhash::HashMap;
use glam::DVec3;
use purlin_core::{Along, Entity, Store};
use purlin_loads::internal::{LoadCombinationInternals, Solution};
use purlin_loads::{
    CombinationRule, Displacement, Force, LoadCombination, MemberStation, Reaction, StoreyResult,
    SurfaceMesh,
};

use self::levels::Levels;
use crate::combination::{FactoredCase, Loading};
use crate::frame::Frame;
use crate::loading::{Factored, Loads};
use crate::six;
use crate::system::State;

/// A frame with its loads and its solved states.
pub(crate) struct Solved {
    frame: Frame,
    /// The loads of each case.
    cases: Vec<Loads>,
    /// The cases, the combinations, and then the opposites of those with ABS or SRSS in them.
    loadings: Vec<Loading>,
    /// For each number by which [`Solution`] is asked for a loading, its place among `loadings`:
    /// first for all that have results, and then for their opposites.
    places: Vec<usize>,
    /// For each case and combination, the place of its opposite.
    opposites: Vec<usize>,
    /// The place of each support in the frame.
    supports: HashMap<Entity, usize>,
    levels: Levels,
}

/// Works out some results of cases that act together, from their loads and their state.
type Evaluate<'a> = &'a dyn Fn(&Factored, &State) -> Vec<f64>;

/// Adds the opposite of each combination that has ABS or SRSS terms: the same, with those terms
/// subtracted. Returns the place of each loading's opposite, which for a plain sum is its own.
fn add_opposites(loadings: &mut Vec<Loading>) -> Vec<usize> {
    let mut opposites = Vec::with_capacity(loadings.len());
    let mut next_place = loadings.len();
    for (place, loading) in loadings.iter().enumerate() {
        if let Loading::Combined { .. } = loading {
            opposites.push(next_place);
            next_place += 1;
        } else {
            opposites.push(place);
        }
    }
    for place in 0..opposites.len() {
        if let Loading::Combined { combination, terms } = &loadings[place] {
            let opposite = opposite_of(combination.clone(), terms.clone(), &opposites);
            loadings.push(opposite);
        }
    }
    opposites
}

/// The opposite of a combination. The factor of each ABS term changes sign, and each plain term is
/// replaced by its opposite. The SRSS terms stay as they are, and the factor on their root changes
/// sign.
fn opposite_of(
    mut combination: LoadCombination,
    mut terms: Vec<usize>,
    opposites: &[usize],
) -> Loading {
    combination.srss_factor = -combination.srss_factor;
    for (term, place) in combination.terms.iter_mut().zip(&mut terms) {
        match term.rule {
            CombinationRule::Abs => term.factor = -term.factor,
            CombinationRule::Normal => *place = opposites[*place],
            _ => {}
        }
    }
    Loading::Combined { combination, terms }
}

/// The one of two values that is further from zero, or the first if neither is.
fn larger_in_size([first, second]: [f64; 2]) -> f64 {
    if second.abs() > first.abs() {
        second
    } else {
        first
    }
}

impl Solved {
    /// `places` are the indices of the loadings that have results, and `up` is the model's upward
    /// direction.
    pub(crate) fn new(
        store: Store<'_>,
        frame: Frame,
        cases: Vec<Loads>,
        mut loadings: Vec<Loading>,
        mut places: Vec<usize>,
        up: DVec3,
    ) -> Self {
        let opposites = add_opposites(&mut loadings);
        let of_opposites: Vec<usize> = places.iter().map(|place| opposites[*place]).collect();
        places.extend(of_opposites);
        let supports = frame.supports.iter().map(|support| support.entity);
        Self {
            supports: supports.zip(0..).collect(),
            levels: Levels::new(store, &frame, up),
            frame,
            cases,
            loadings,
            places,
            opposites,
        }
    }

    /// The loads of some cases, each with its factor.
    fn factored(&self, cases: &[FactoredCase]) -> Vec<(&Loads, f64)> {
        cases
            .iter()
            .map(|term| (&self.cases[term.case], term.factor))
            .collect()
    }

    /// Some results under the loading at a place. In a combination with ABS or SRSS, each is
    /// combined on its own.
    fn values(&self, loading: usize, evaluate: Evaluate) -> Vec<f64> {
        let mut by_loading = HashMap::default();
        self.work_out(loading, evaluate, &mut by_loading);
        // `work_out` has just put the results there.
        by_loading.remove(&loading).unwrap_or_default()
    }

    /// Puts the results of a loading, and of all that it is made of, into `by_loading`, unless they
    /// are there.
    fn work_out(
        &self,
        loading: usize,
        evaluate: Evaluate,
        by_loading: &mut HashMap<usize, Vec<f64>>,
    ) {
        if by_loading.contains_key(&loading) {
            return;
        }
        let values = match &self.loadings[loading] {
            Loading::Sum { cases, state } => evaluate(&self.factored(cases), state),
            Loading::Combined { combination, terms } => {
                // An ABS or SRSS term takes the value of its loading or of that loading's opposite,
                // whichever is further from zero.
                let each_term = terms.iter().zip(&combination.terms);
                let candidates = each_term.map(|(&place, term)| match term.rule {
                    CombinationRule::Normal => [place; 2],
                    _ => [place, self.opposites[place]],
                });
                for place in candidates.clone().flatten() {
                    self.work_out(place, evaluate, by_loading);
                }
                // With f for a term's factor and v for its value, `combine` gives Σ f v of the
                // plain terms, plus Σ f |v| of the ABS terms, plus `srss_factor` times √Σ (f v)² of
                // the SRSS terms.
                let combined = |index: usize| {
                    let value_of = |place: usize| by_loading[&place][index];
                    let terms = candidates.clone();
                    combination.combine(terms.map(|places| larger_in_size(places.map(value_of))))
                };
                // Every loading gives the same number of values.
                let count = terms.first().map_or(0, |place| by_loading[place].len());
                (0..count).map(combined).collect()
            }
        };
        by_loading.insert(loading, values);
    }

    /// Six results under the loading at a place, which depend only on its state.
    fn six_values(&self, loading: usize, evaluate: impl Fn(&State) -> [f64; 6]) -> [f64; 6] {
        let values = self.values(loading, &|_, state| evaluate(state).to_vec());
        six::of_node(&values, 0)
    }
}

impl Solution for Solved {
    fn displacement(&self, vertex: Entity, loading: usize) -> Option<Displacement> {
        let node = *self.frame.vertices.get(&vertex)?;
        let of_node = |state: &State| six::of_node(&state.movements, node);
        let values = self.six_values(self.places[loading], of_node);
        Some(six::displacement(values))
    }

    fn reaction(&self, support: Entity, loading: usize) -> Option<Reaction> {
        let frame = &self.frame;
        let support = &frame.supports[*self.supports.get(&support)?];
        let values = self.six_values(self.places[loading], |state| {
            // This is what the support puts on the structure, in the model's axes and about `at`.
            let force = frame.reaction(support.ties.clone(), &state.tie_forces, support.at);
            force.to_array()
        });
        let mut reaction = Reaction::default();
        reaction.at = support.at;
        reaction.value = Force::from_array(values);
        Some(reaction)
    }

    fn member(
        &self,
        member: Entity,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>> {
        let beams = self.frame.beams_of.get(&member)?.clone();
        self.member_stations(beams, self.places[loading], at)
    }

    fn surface(&self, member: Entity, loading: usize) -> Option<SurfaceMesh> {
        let shells = self.frame.shells_of.get(&member)?.clone();
        Some(self.surface_mesh(shells, self.places[loading]))
    }

    fn storeys(&self, loading: usize) -> Vec<StoreyResult> {
        self.storey_results(self.places[loading])
    }

    fn opposite(&self, loading: usize) -> Option<usize> {
        // The opposites are the second half of the places, and a plain sum is its own.
        let opposite = loading + self.places.len() / 2;
        (self.places[opposite] != self.places[loading]).then_some(opposite)
    }

    /// The Vertices in the order of their nodes, then the members, and then the supports.
    fn elements(&self) -> Vec<Entity> {
        let frame = &self.frame;
        let mut vertices: Vec<(&Entity, &usize)> = frame.vertices.iter().collect();
        vertices.sort_unstable_by_key(|(_, node)| **node);
        let mut elements: Vec<Entity> = vertices.into_iter().map(|(vertex, _)| *vertex).collect();
        elements.extend(frame.beams.iter().map(|beam| beam.member));
        elements.extend(frame.plates.iter().map(|plate| plate.member));
        elements.extend(frame.supports.iter().map(|support| support.entity));
        // The beams or plates of one member are in a row.
        elements.dedup();
        elements
    }
}
