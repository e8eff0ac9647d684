//! What is kept of an analysis. Forces are worked out from it when they are asked for.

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

use crate::frame::Frame;
use crate::loading::{Factored, Loads};
use crate::six;
use crate::system::State;

pub(crate) enum Loading {
    /// Cases by their places, each with a factor, and the state that they come to together.
    Sum(Vec<(usize, f64)>, State),
    /// A combination with ABS or SRSS in it, and the places of its terms.
    Combined(LoadCombination, Vec<usize>),
}

pub(crate) struct Solved {
    frame: Frame,
    cases: Vec<Loads>,
    loadings: Vec<Loading>,
    /// The places among `loadings` of those that have results, and then those of their opposites.
    places: Vec<usize>,
    /// The place of the twin of each loading that is not one itself.
    opposites: Vec<usize>,
    supports: HashMap<Entity, usize>,
    levels: storey::Levels,
}

type Values<'a> = &'a dyn Fn(&Factored, &State) -> Vec<f64>;

/// Adds a twin of each combination, with its ABS and SRSS terms the other way. Returns the place of
/// each loading's twin, which for a plain sum is its own.
fn add_opposites(loadings: &mut Vec<Loading>) -> Vec<usize> {
    let mut next = loadings.len()..;
    let twin = |(place, own)| {
        if matches!(own, &Loading::Combined(..)) {
            next.next().unwrap_or(place)
        } else {
            place
        }
    };
    let opposites: Vec<usize> = loadings.iter().enumerate().map(twin).collect();
    for place in 0..opposites.len() {
        let Loading::Combined(own, terms) = &loadings[place] else {
            continue;
        };
        let (mut own, mut terms) = (own.clone(), terms.clone());
        own.srss_factor = -own.srss_factor;
        for (term, place) in own.terms.iter_mut().zip(&mut terms) {
            match term.rule {
                CombinationRule::Abs => term.factor = -term.factor,
                CombinationRule::Normal => *place = opposites[*place],
                _ => {}
            }
        }
        loadings.push(Loading::Combined(own, terms));
    }
    opposites
}

impl Solved {
    pub(crate) fn new(
        store: Store<'_>,
        frame: Frame,
        cases: Vec<Loads>,
        mut loadings: Vec<Loading>,
        mut places: Vec<usize>,
        up: DVec3,
    ) -> Self {
        let opposites = add_opposites(&mut loadings);
        places.extend(places.clone().into_iter().map(|place| opposites[place]));
        let supports = frame
            .supports
            .iter()
            .map(|support| support.entity)
            .zip(0..)
            .collect();
        Self {
            levels: storey::Levels::new(store, &frame, up),
            frame,
            cases,
            loadings,
            places,
            opposites,
            supports,
        }
    }

    fn factored(&self, factors: &[(usize, f64)]) -> Vec<(&Loads, f64)> {
        factors
            .iter()
            .map(|(case, factor)| (&self.cases[*case], *factor))
            .collect()
    }

    /// Some values under a loading. In a combination with ABS or SRSS, each is combined on its own.
    fn values(&self, loading: usize, values: Values) -> Vec<f64> {
        fn visit(
            solved: &Solved,
            loading: usize,
            values: Values,
            known: &mut HashMap<usize, Vec<f64>>,
        ) {
            let own =
                match &solved.loadings[loading] {
                    _ if known.contains_key(&loading) => return,
                    Loading::Sum(factors, state) => values(&solved.factored(factors), state),
                    Loading::Combined(combination, terms) => {
                        let twins = terms.iter().zip(&combination.terms).map(|(place, term)| {
                            match term.rule {
                                CombinationRule::Normal => [*place; 2],
                                _ => [*place, solved.opposites[*place]],
                            }
                        });
                        twins
                            .clone()
                            .flatten()
                            .for_each(|term| visit(solved, term, values, known));
                        let larger = |[a, b]: [f64; 2]| if b.abs() > a.abs() { b } else { a };
                        let at = |index: usize| {
                            combination.combine(
                                twins
                                    .clone()
                                    .map(|own| larger(own.map(|own| known[&own][index]))),
                            )
                        };
                        (0..terms.first().map_or(0, |term| known[term].len()))
                            .map(at)
                            .collect()
                    }
                };
            known.insert(loading, own);
        }
        let mut known = HashMap::default();
        visit(self, loading, values, &mut known);
        known.remove(&loading).unwrap_or_default()
    }
}

impl Solution for Solved {
    fn displacement(&self, vertex: Entity, loading: usize) -> Option<Displacement> {
        let node = *self.frame.vertices.get(&vertex)?;
        Some(six::displacement(six::at(
            &self.values(self.places[loading], &|_, state| {
                six::at(&state.movements, node).to_vec()
            }),
            0,
        )))
    }

    fn reaction(&self, support: Entity, loading: usize) -> Option<Reaction> {
        let (support, mut reaction) = (
            &self.frame.supports[*self.supports.get(&support)?],
            Reaction::default(),
        );
        let values = self.values(self.places[loading], &|_, state| {
            self.frame
                .reaction(support.ties.clone(), &state.ties, support.at)
                .to_array()
                .to_vec()
        });
        (reaction.at, reaction.value) = (support.at, Force::from_array(six::at(&values, 0)));
        Some(reaction)
    }

    fn member(
        &self,
        member: Entity,
        loading: usize,
        at: Option<Along>,
    ) -> Option<Vec<MemberStation>> {
        self.along(
            self.frame.beams_of.get(&member)?.clone(),
            self.places[loading],
            at,
        )
    }

    fn surface(&self, member: Entity, loading: usize) -> Option<SurfaceMesh> {
        Some(self.over(
            self.frame.shells_of.get(&member)?.clone(),
            self.places[loading],
        ))
    }

    fn storeys(&self, loading: usize) -> Vec<StoreyResult> {
        self.by_storey(self.places[loading])
    }

    fn opposite(&self, loading: usize) -> Option<usize> {
        Some(loading + self.places.len() / 2)
            .filter(|twin| self.places[*twin] != self.places[loading])
    }

    fn elements(&self) -> Vec<Entity> {
        let frame = &self.frame;
        let mut vertices: Vec<(&usize, &Entity)> = frame
            .vertices
            .iter()
            .map(|(vertex, node)| (node, vertex))
            .collect();
        vertices.sort_unstable();
        let members = frame
            .beams
            .iter()
            .map(|beam| beam.member)
            .chain(frame.plates.iter().map(|plate| plate.member));
        let mut all: Vec<Entity> = vertices
            .into_iter()
            .map(|(_, vertex)| *vertex)
            .chain(members)
            .collect();
        all.extend(frame.supports.iter().map(|support| support.entity));
        all.dedup();
        all
    }
}
