//! One analysis from start to end, with the checks on every solve.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::ErrorInternals;
use purlin_core::{Bounds, Entity, Finding, Result, Store, codes};
use purlin_loads::internal::ResultsInternals;
use purlin_loads::{CombinationRule, Force, LoadCase, LoadCombination, Resultants, Results};

use purlin_structure::{CurveSupport, PointSupport, StructureQueries, SurfaceSupport};

use crate::SolveOptions;
use crate::contact::{conflict, settle};
use crate::frame::{Built, Frame};
use crate::loading::{Loader, Loads};
use crate::scope::{Notes, naming, note_carried};
use crate::solution::{Loading, Solved};
use crate::stability::{note_holds, stable_system};
use crate::system::{Demand, State, System};

/// How many loadings are solved at once.
const BATCH: usize = 16;
/// The share of the loads by which they and the reactions may be out of balance.
const BALANCE: f64 = 1e-6;

/// A loading that is solved as it is: its cases with their factors, where its state goes, and its
/// element.
type Direct<'a> = (&'a [(usize, f64)], &'a mut State, Entity);

/// For each loading, the cases that it is the plain sum of, with their factors; or else its terms,
/// by their places.
fn flatten(store: Store<'_>, loadings: &[Entity], cases: usize, notes: &mut Notes) -> Vec<Loading> {
    fn visit(
        store: Store<'_>,
        index: usize,
        loadings: &[Entity],
        places: &HashMap<Entity, usize>,
        all: &mut [Option<Loading>],
    ) {
        let Some(combination) = store
            .cast::<LoadCombination>(loadings[index])
            .filter(|_| all[index].is_none())
        else {
            return;
        };
        let terms: Vec<usize> = combination
            .terms
            .iter()
            .filter_map(|term| places.get(&term.of.entity()).copied())
            .collect();
        terms
            .iter()
            .for_each(|term| visit(store, *term, loadings, places, all));
        let mut factors = std::collections::BTreeMap::<usize, f64>::new();
        for (term, place) in combination.terms.iter().zip(&terms) {
            let (CombinationRule::Normal, Some(Loading::Sum(own, _))) = (term.rule, &all[*place])
            else {
                all[index] = Some(Loading::Combined(combination.value().clone(), terms));
                return;
            };
            own.iter().for_each(|(case, factor)| {
                *factors.entry(*case).or_default() += factor * term.factor;
            });
        }
        all[index] = Some(Loading::Sum(
            factors.into_iter().collect(),
            State::default(),
        ));
    }
    let places = loadings.iter().copied().zip(0..).collect();
    let mut all: Vec<_> = (0..loadings.len())
        .map(|case| (case < cases).then(|| Loading::Sum(vec![(case, 1.0)], State::default())))
        .collect();
    (cases..loadings.len()).for_each(|index| visit(store, index, loadings, &places, &mut all));
    let message =
        "combinations that are for a design code or an envelope to expand are only added up";
    store
        .all::<LoadCombination>()
        .filter(|own| own.envelope)
        .for_each(|own| {
            notes.add(
                Finding::warning(codes::COMBINATION_NOT_EXPANDED, message),
                own,
            );
        });
    let message = "ABS and SRSS terms have no sign: results add them as positive, and envelopes \
                   take them both ways";
    let unsigned = all
        .iter()
        .zip(loadings)
        .filter(|(own, _)| matches!(own, Some(Loading::Combined(..))));
    unsigned.for_each(|(_, own)| notes.add(Finding::warning(codes::ASSUMED, message), *own));
    all.into_iter().flatten().collect()
}

fn add_scaled(sum: &mut Vec<f64>, values: &[f64], factor: f64) {
    sum.resize(values.len(), 0.0);
    sum.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += factor * value);
}

fn demand(frame: &Frame, cases: &[Loads], factors: &[(usize, f64)]) -> Demand {
    let mut demand = Demand {
        forces: vec![0.0; 6 * frame.points.len()],
        settlements: HashMap::default(),
    };
    for (case, factor) in factors {
        add_scaled(&mut demand.forces, &cases[*case].on_nodes(frame), *factor);
        cases[*case]
            .settlements
            .iter()
            .for_each(|(tie, by)| *demand.settlements.entry(*tie).or_default() += by * factor);
    }
    demand
}

/// Compares the reactions with the resultant of the loads, which is worked out from the model and
/// not from the frame.
fn check_balance(
    store: Store<'_>,
    frame: &Frame,
    loading: Entity,
    expected: Force,
    demand: &Demand,
    state: &State,
) -> Result<()> {
    let bounds = Bounds::around(frame.points.iter().copied());
    let (centre, reach) = (
        bounds.min.midpoint(bounds.max),
        bounds.min.distance(bounds.max).max(1.0),
    );
    let size = |force: Force| force.force.length() + force.moment.length() / reach;
    let each = || {
        frame
            .supports
            .iter()
            .flat_map(|support| support.ties.clone())
            .map(|tie| frame.reaction(tie..tie + 1, &state.ties, centre))
    };
    let loads = (0..frame.points.len())
        .map(|node| size(Force::from_array(crate::six::at(&demand.forces, node))));
    // A settlement may leave no force anywhere, and then rounding is measured by the forces that it
    // would cause.
    let scale = loads.chain(each().map(size)).sum::<f64>()
        + if demand.settlements.is_empty() {
            0.0
        } else {
            1e2 * state.size
        };
    let gap = size(expected.at_arm(-centre) + each().sum());
    if gap <= BALANCE * scale + 1e-6 {
        return Ok(());
    }
    let message = format!(
        "under {}, the reactions miss the loads by {:.1e} of them",
        store.label(loading),
        gap / scale
    );
    Err(Finding::error(codes::INACCURATE, message)
        .about(store, loading)
        .into())
}

/// The resultant of each case, and what had to be left out of it.
fn resultants(store: Store<'_>, cases: &[Entity]) -> Result<(Vec<Force>, Vec<Finding>)> {
    let mut resultants = Resultants::new(store);
    Ok((
        cases
            .iter()
            .map(|case| resultants.of(*case))
            .collect::<Result<_>>()?,
        resultants.findings().to_vec(),
    ))
}

pub(crate) fn solve(store: Store<'_>, options: &SolveOptions) -> Result<Results> {
    if let Some(size) = options
        .mesh_size
        .filter(|size| !crate::internal::MESH_SIZES.contains(size))
    {
        let message = format!("the mesh size is {size} m, but must be from 1 mm to 1000 km");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    // Inside a transaction, the rules have not yet refused a cycle.
    store
        .all::<LoadCombination>()
        .try_for_each(purlin_loads::internal::is_well_founded)?;
    if store.count::<PointSupport>()
        + store.count::<CurveSupport>()
        + store.count::<SurfaceSupport>()
        == 0
    {
        // It may be the supports that could not be read.
        let mut notes = Notes::new(store, options);
        note_carried(store, &mut notes);
        notes.stop_at_errors()?;
        let members: Vec<Entity> = store
            .parts()?
            .into_iter()
            .flat_map(|part| part.members)
            .collect();
        let finding = Finding::error(
            codes::MECHANISM,
            "the model has no supports, so all of it is free to move",
        );
        let finding = finding.hint("add some, such as with the edit AddSupport");
        purlin_core::Error::if_any(
            (!members.is_empty())
                .then(|| naming(store, finding, &members))
                .into_iter()
                .collect(),
        )?;
    }
    let cases: Vec<Entity> = store.all::<LoadCase>().map(Entity::from).collect();
    let loadings: Vec<Entity> = cases
        .iter()
        .copied()
        .chain(store.all::<LoadCombination>().map(Entity::from))
        .collect();
    let mut notes = Notes::new(store, options);
    note_carried(store, &mut notes);
    let (built, totals) = rayon::join(
        || Built::new(store, options, &mut notes),
        || resultants(store, &cases),
    );
    let (Built { frame, mesh, roles }, (totals, gaps)) = (built?, totals?);
    let is_refused =
        notes.stop_at_errors().is_err() || (frame.beams.is_empty() && frame.shells.is_empty());
    let load = || {
        let mut loader = Loader::new(
            store,
            Built {
                frame: &frame,
                mesh,
                roles,
            },
            &mut notes,
        );
        cases
            .iter()
            .map(|case| loader.case(*case))
            .collect::<Result<Vec<_>>>()
    };
    let (system, loads) = rayon::join(
        || (!is_refused).then(|| System::new(&frame, vec![false; frame.ties.len()], &[])),
        load,
    );
    let loads = loads?;
    for gap in &gaps {
        match (gap.code, gap.entities.first()) {
            (codes::MISSING_PROPERTY, Some(host)) => notes.unsupported(
                *host,
                "a weight or a load's place that needs a section, a thickness or a density which \
                 is not known",
                "leaves that out",
            ),
            _ => notes.as_it_is(gap),
        }
    }
    notes.stop_at_errors()?;
    let system = system.ok_or_else(|| {
        Finding::error(codes::UNSUPPORTED, "the model has no member with stiffness")
    })??;
    if frame.shells.len() > 50_000 && options.mesh_size.is_none() {
        let finding = Finding::info(
            codes::ASSUMED,
            format!("the default mesh has {} triangles", frame.shells.len()),
        );
        notes.as_it_is(
            &finding.hint("for a quicker first look, give a coarse one, such as --mesh-size 1m"),
        );
    }
    if cases.is_empty() {
        notes.as_it_is(&Finding::warning(
            codes::NO_LOADS,
            "the model is stable, but has no load case to solve",
        ));
    }

    let mut all = flatten(store, &loadings, cases.len(), &mut notes);
    let is_linear = frame.ties.iter().all(|tie| tie.sign == 0.0);
    // Wind alone lifts a structure off its footings, which is no fault if it is meant to act with
    // the weight.
    let (mut only_a_part, mut unsolved) = (HashSet::default(), HashSet::default());
    only_a_part.extend(
        store
            .all::<LoadCombination>()
            .flat_map(|own| &own.value().terms)
            .map(|term| term.of.entity()),
    );
    for own in &all {
        let Loading::Combined(_, terms) = own else {
            continue;
        };
        terms
            .iter()
            .for_each(|term| _ = only_a_part.remove(&loadings[*term]));
    }
    let mut direct: Vec<Direct> = all
        .iter_mut()
        .zip(&loadings)
        .take(if is_linear { cases.len() } else { usize::MAX })
        .filter_map(|(own, loading)| match own {
            Loading::Sum(factors, state) => Some((&factors[..], state, *loading)),
            Loading::Combined(..) => {
                notes.add(
                    Finding::warning(
                        codes::ASSUMED,
                        "with one-sided supports or members, ABS and SRSS combine terms that were \
                         each solved alone",
                    ),
                    *loading,
                );
                None
            }
        })
        .collect();
    let solve_batch = |system: &System, batch: &[Direct]| {
        let demands: Vec<Demand> = batch
            .iter()
            .map(|(factors, ..)| demand(&frame, &loads, factors))
            .collect();
        system
            .solve(&demands.iter().collect::<Vec<_>>(), 12)
            .map(|states| (demands, states))
    };
    let first = &direct[..direct.len().min(BATCH)];
    let (system, first) = stable_system(store, system, |system| solve_batch(system, first))?;
    note_holds(store, &system, &mut notes);
    let mut first = Some(first);
    for batch in direct.chunks_mut(BATCH) {
        let solved = first.take().unwrap_or_else(|| solve_batch(&system, batch));
        let (demands, states) = solved.map_err(|tie| conflict(store, &system, tie))?;
        for (((factors, result, loading), demand), state) in
            batch.iter_mut().zip(&demands).zip(states)
        {
            **result = match settle(store, &system, demand, state, *loading) {
                Err(error)
                    if !is_linear
                        && error.code() == codes::MECHANISM
                        && only_a_part.contains(loading) =>
                {
                    let message = "these are unstable by themselves, and have results only in the \
                                   combinations that include them";
                    notes.add(Finding::warning(codes::MECHANISM, message), *loading);
                    unsolved.insert(*loading);
                    continue;
                }
                settled => settled?,
            };
            let expected = factors
                .iter()
                .map(|(case, factor)| (totals[*case] - loads[*case].dropped) * *factor)
                .sum();
            check_balance(store, &frame, *loading, expected, demand, result)?;
        }
    }
    drop(system);
    let (solved, combinations) = all.split_at_mut(cases.len());
    for combination in combinations.iter_mut().filter(|_| is_linear) {
        let Loading::Sum(factors, sum) = combination else {
            continue;
        };
        (sum.movements, sum.ties) = (
            vec![0.0; 6 * frame.points.len()],
            vec![0.0; frame.ties.len()],
        );
        for (case, factor) in factors.iter() {
            let Loading::Sum(_, state) = &solved[*case] else {
                continue;
            };
            add_scaled(&mut sum.movements, &state.movements, *factor);
            add_scaled(&mut sum.ties, &state.ties, *factor);
        }
    }
    let up: DVec3 = store.structure()?.up.vector();
    let (places, loadings) = loadings
        .into_iter()
        .enumerate()
        .filter(|(_, own)| !unsolved.contains(own))
        .unzip();
    Ok(Results::new(
        store,
        loadings,
        notes.findings(),
        Solved::new(store, frame, loads, all, places, up),
    ))
}
