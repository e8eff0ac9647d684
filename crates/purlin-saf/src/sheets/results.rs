//! ResultInternalForce1D, from the model's own results.

use glam::DVec3;
use purlin_core::{Cell, Cells, Finding, codes};
use purlin_loads::internal::ResultsInternals;
use purlin_loads::{LoadCase, Results};
use purlin_structure::{CurveMember, SurfaceMember};

use crate::book::out::Out;
use crate::book::unit::{KN, KNM, M};
use crate::columns::RIBS;
use crate::writer::Writer;

const SHEET: &str = "ResultInternalForce1D";
/// The rows of a sheet, less its header.
const MAX_ROWS: usize = 1_048_575;

/// Returns whether it wrote any, which then take the place of those that a file had.
pub(super) fn write(w: &mut Writer) -> bool {
    let (store, imperial) = (w.store, w.imperial);
    let Some(results) = Results::of(store) else {
        return false;
    };
    if results.is_stale() {
        w.losses.note(Finding::warning(
            codes::RESULTS_OUTDATED,
            "the model has been edited since it was solved, so its results are not written",
        ));
        return false;
    }
    let ribs: Vec<String> = w
        .tables
        .iter()
        .filter(|table| &*table.name == RIBS.name)
        .flat_map(|table| &table.rows)
        .filter_map(|(_, row)| Some(row.written(&crate::columns::NAME)?.into_owned()))
        .collect();
    let header = |title: &str, unit: crate::book::unit::Unit| {
        std::sync::Arc::<str>::from(format!("{title} [{}]", unit.symbol(imperial)))
    };
    let numbers = [
        ("Section at", M),
        ("N", KN),
        ("Vy", KN),
        ("Vz", KN),
        ("Mx", KNM),
        ("My", KNM),
        ("Mz", KNM),
    ]
    .map(|(title, unit)| (header(title, unit), unit));
    let texts = [
        "Result on",
        "Member",
        "Member Rib",
        "Result for",
        "Load case",
        "Load combination",
        "Index",
    ]
    .map(std::sync::Arc::<str>::from);
    let mut rows = Vec::new();
    let signed = results.signed(&mut w.losses);
    'all: for (loading, loading_name) in signed
        .into_iter()
        .filter_map(|loading| Some((loading, w.name(loading)?)))
    {
        let (first, is_case) = (rows.len(), store.cast::<LoadCase>(loading).is_some());
        for (member, name) in store
            .all::<CurveMember>()
            .filter_map(|member| Some((member, w.name(member)?)))
        {
            let is_rib = member.aspect::<purlin_structure::Rib>().is_some() && ribs.contains(&name);
            let convention = if is_rib {
                w.convention.for_ribs()
            } else {
                w.convention
            };
            for (index, station) in results
                .member(member, loading)
                .unwrap_or_default()
                .into_iter()
                .enumerate()
            {
                // As in SCIA's exports, a moment is positive if it stretches the side towards -y or
                // -z, a shear is its slope, and torsion is that on the face towards
                // the start.
                let force = station.force.map(|vector| convention.write(vector));
                let (forces, moments) = (
                    force.force * DVec3::new(1.0, -1.0, -1.0),
                    force.moment * DVec3::new(-1.0, -1.0, 1.0),
                );
                let values = [station.distance]
                    .into_iter()
                    .chain(forces.to_array())
                    .chain(moments.to_array());
                let mut cells: Cells = vec![
                    (
                        texts[0].clone(),
                        Cell::Text(if is_rib { "On rib" } else { "On beam" }.into()),
                    ),
                    (
                        texts[1 + usize::from(is_rib)].clone(),
                        Cell::Text(name.clone()),
                    ),
                    (
                        texts[3].clone(),
                        Cell::Text(
                            if is_case {
                                "Load case"
                            } else {
                                "Load combination"
                            }
                            .into(),
                        ),
                    ),
                    (
                        texts[5 - usize::from(is_case)].clone(),
                        Cell::Text(loading_name.clone()),
                    ),
                    (texts[6].clone(), Cell::Number((index + 1) as f64)),
                ];
                cells.extend(numbers.iter().zip(values).map(|((title, unit), value)| {
                    (
                        title.clone(),
                        Cell::Number(unit.to_cell(value + 0.0, imperial)),
                    )
                }));
                rows.push((0, Out::new(cells, imperial)));
            }
            if rows.len() > MAX_ROWS {
                rows.truncate(first);
                w.losses.note(Finding::warning(
                    codes::LOST,
                    format!(
                        "a sheet cannot hold all the results: those from {loading_name} on are \
                         left out"
                    ),
                ));
                break 'all;
            }
        }
    }
    let table = w.table(SHEET);
    let titles = texts[..6]
        .iter()
        .chain([&numbers[0].0, &texts[6]])
        .chain(numbers[1..].iter().map(|(title, _)| title));
    (table.layout, table.rows) = (Some(titles.cloned().collect()), rows);
    let unheld = if store.count::<SurfaceMember>() > 0 {
        "displacements, reactions and the forces in surfaces"
    } else {
        "displacements and reactions"
    };
    w.losses.note(Finding::info(
        codes::LOST,
        format!("the forces in curve members are written; {unheld} are not"),
    ));
    true
}
