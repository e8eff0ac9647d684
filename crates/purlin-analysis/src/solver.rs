//! One analysis from start to end.

use purlin_core::{Entity, Finding, Result, Store, codes};
use purlin_loads::internal::{ResultsInternals, is_well_founded};
use purlin_loads::{Force, LoadCase, LoadCombination, Resultants, Results};
use purlin_structure::{CurveSupport, PointSupport, StructureQueries, SurfaceSupport};

use crate::SolveOptions;
use crate::combination::{flatten, note_combinations, superpose};
use crate::equilibrium::LoadedFrame;
use crate::frame::{Built, Frame};
use crate::internal::MESH_SIZES;
use crate::loading::{Loader, Loads};
use crate::notes::{Notes, naming};
use crate::scope::note_carried_rows;
use crate::solution::Solved;
use crate::system::System;

/// A default mesh with more triangles than this is mentioned, as it takes a while to solve.
const MANY_TRIANGLES: usize = 50_000;

/// Solves every load case and combination of the model.
pub(crate) fn solve(store: Store<'_>, options: &SolveOptions) -> Result<Results> {
    check_mesh_size(options)?;
    check_combinations(store)?;
    check_has_supports(store, options)?;
    let mut notes = Notes::new(store, options);
    note_carried_rows(store, &mut notes);

    // Make the frame, put the cases on it, and factorise its stiffness.
    let cases: Vec<Entity> = store.all::<LoadCase>().map(Entity::from).collect();
    let (built, totals) = rayon::join(
        || Built::new(store, options, &mut notes),
        || CaseTotals::of(store, &cases),
    );
    let Built { frame, mesh, roles } = built?;
    let totals = totals?;
    let built = Built {
        frame: &frame,
        mesh,
        roles,
    };
    let (loads, system) = load_and_factorise(store, built, &cases, totals.gaps, &mut notes)?;
    note_large_mesh(&frame, options, &mut notes);
    note_no_cases(&cases, &mut notes);

    // Put the combinations in terms of the cases.
    let combinations = store.all::<LoadCombination>().map(Entity::from);
    let elements: Vec<Entity> = cases.iter().copied().chain(combinations).collect();
    let mut loadings = flatten(store, &elements, cases.len());
    note_combinations(store, &elements, &loadings, &mut notes);

    // Solve. Without one-sided ties, the combinations follow from the cases.
    let loaded = LoadedFrame {
        store,
        frame: &frame,
        loads: &loads,
        resultants: &totals.resultants,
    };
    // This sets the states of the cases, and with one-sided ties those of the plain sums too. It
    // returns the loadings that are unstable alone, but are only terms of plain sums. Any other
    // instability is refused.
    let unstable = loaded.solve(system, &elements, &mut loadings, &mut notes)?;
    if frame.is_linear() {
        superpose(&frame, &mut loadings, cases.len());
    }

    // Keep what the results are worked out from.
    let up = store.structure()?.up.vector();
    // `places` are the indices in `loadings` of the elements that have results.
    let (places, with_results) = elements
        .into_iter()
        .enumerate()
        .filter(|(_, element)| !unstable.contains(element))
        .unzip();
    let solved = Solved::new(store, frame, loads, loadings, places, up);
    Ok(Results::new(store, with_results, notes.findings(), solved))
}

/// Refuses a mesh size that is out of range, or is not a number.
fn check_mesh_size(options: &SolveOptions) -> Result<()> {
    if let Some(size) = options.mesh_size
        && !MESH_SIZES.contains(&size)
    {
        let message = format!("the mesh size is {size} m, but must be from 1 mm to 1000 km");
        return Err(Finding::error(codes::BAD_VALUE, message).into());
    }
    Ok(())
}

/// Refuses a combination that includes itself, or has a term that is neither a case nor a
/// combination. Inside a transaction, the model's rules have not yet checked that.
fn check_combinations(store: Store<'_>) -> Result<()> {
    for combination in store.all::<LoadCombination>() {
        is_well_founded(combination)?;
    }
    Ok(())
}

/// Refuses a model that has members and no support of any kind.
fn check_has_supports(store: Store<'_>, options: &SolveOptions) -> Result<()> {
    let supports = store.count::<PointSupport>()
        + store.count::<CurveSupport>()
        + store.count::<SurfaceSupport>();
    if supports > 0 {
        return Ok(());
    }
    // It may be the supports that could not be read.
    let mut notes = Notes::new(store, options);
    note_carried_rows(store, &mut notes);
    notes.stop_at_errors()?;
    // A part is a connected group of members, and every member is in one.
    let parts = store.parts()?.into_iter();
    let members: Vec<Entity> = parts.flat_map(|part| part.members).collect();
    if members.is_empty() {
        return Ok(());
    }
    let message = "the model has no supports, so all of it is free to move";
    let finding = Finding::error(codes::MECHANISM, message)
        .hint("add some, such as with the edit AddSupport");
    Err(naming(store, finding, &members).into())
}

/// What the load cases come to in the model itself, which the reactions are checked against.
struct CaseTotals {
    /// The resultant of each case, in the model's axes and about its origin.
    resultants: Vec<Force>,
    /// Warnings of what had to be left out of the resultants.
    gaps: Vec<Finding>,
}

impl CaseTotals {
    /// Integrates the loads of each case over the model's own geometry.
    fn of(store: Store<'_>, cases: &[Entity]) -> Result<Self> {
        let mut calculator = Resultants::new(store);
        let resultants = cases.iter().map(|case| calculator.of(*case));
        Ok(Self {
            resultants: resultants.collect::<Result<_>>()?,
            gaps: calculator.findings().to_vec(),
        })
    }
}

/// The loads of each case on the frame, and its system with all ties closed, which are made side by
/// side. Refused if an error has been noted by then, counting the `gaps` in the resultants.
fn load_and_factorise<'f, 'w>(
    store: Store<'w>,
    built: Built<&'f Frame>,
    cases: &[Entity],
    gaps: Vec<Finding>,
    notes: &mut Notes<'w>,
) -> Result<(Vec<Loads>, System<'f>)> {
    let frame = built.frame;
    let has_no_elements = frame.beams.is_empty() && frame.shells.is_empty();
    // The loads are still placed for a model that will be refused, so that it is told all its
    // faults.
    let will_be_refused = notes.stop_at_errors().is_err() || has_no_elements;
    let factorise = || {
        if will_be_refused {
            let message = "the model has no member with stiffness";
            return Err(Finding::error(codes::UNSUPPORTED, message).into());
        }
        // The flags say which ties are open, and the empty list that no unknown is yet known to
        // need holding.
        System::new(frame, vec![false; frame.ties.len()], &[])
    };
    let load = || -> Result<Vec<Loads>> {
        let mut loader = Loader::new(store, built, notes);
        cases.iter().map(|case| loader.load_case(*case)).collect()
    };
    let (system, loads) = rayon::join(factorise, load);
    let loads = loads?;
    note_gaps(gaps, notes);
    // The noted errors come first, so the system's own is seen only if there are none.
    notes.stop_at_errors()?;
    Ok((loads, system?))
}

/// Notes what had to be left out of the resultants. A missing property counts as something that the
/// solver cannot honour, and any other finding is passed on as it is.
fn note_gaps(gaps: Vec<Finding>, notes: &mut Notes) {
    for gap in gaps {
        // The first entity of a missing property is the host of the weight or the load.
        match (gap.code, gap.entities.first()) {
            (codes::MISSING_PROPERTY, Some(host)) => notes.unsupported(
                *host,
                "a weight or a load's place that needs a section, a thickness or a density which \
                 is not known",
                "leaves that out",
            ),
            _ => notes.add_alone(gap),
        }
    }
}

/// Mentions a default mesh that has very many triangles.
fn note_large_mesh(frame: &Frame, options: &SolveOptions, notes: &mut Notes) {
    if frame.shells.len() > MANY_TRIANGLES && options.mesh_size.is_none() {
        let message = format!("the default mesh has {} triangles", frame.shells.len());
        let hint = "for a quicker first look, give a coarse one, such as --mesh-size 1m";
        notes.add_alone(Finding::info(codes::ASSUMED, message).hint(hint));
    }
}

/// Warns if there is nothing to solve.
fn note_no_cases(cases: &[Entity], notes: &mut Notes) {
    if cases.is_empty() {
        let message = "the model is stable, but has no load case to solve";
        notes.add_alone(Finding::warning(codes::NO_LOADS, message));
    }
}
