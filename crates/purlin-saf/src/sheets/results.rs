//! ResultInternalForce1D, from the model's own results.

use std::sync::Arc;

use purlin_core::{Cell, Cells, Entity, Finding, View, codes};
use purlin_loads::internal::ResultsInternals;
use purlin_loads::{Force, LoadCase, Results};
use purlin_structure::{CurveMember, Rib, SurfaceMember};

use super::line::LineKind;
use crate::book::out_row::OutRow;
use crate::book::out_table::RankedRow;
use crate::book::unit::{KN, KNM, M, Unit};
use crate::columns::{NAME, RIBS};
use crate::convention::Convention;
use crate::writer::Writer;

const SHEET: &str = "ResultInternalForce1D";
/// The rows of a sheet, less its header.
const MAX_ROWS: usize = 1_048_575;

/// The titles of the sheet, which all of its rows share.
struct Titles {
    result_on: Arc<str>,
    member: Arc<str>,
    rib: Arc<str>,
    result_for: Arc<str>,
    case: Arc<str>,
    combination: Arc<str>,
    index: Arc<str>,
    /// Those of the distance, the three forces and the three moments, each with its unit.
    numbers: [(Arc<str>, Unit); 7],
}

impl Titles {
    fn new(imperial: bool) -> Self {
        let numbers = [
            ("Section at", M),
            ("N", KN),
            ("Vy", KN),
            ("Vz", KN),
            ("Mx", KNM),
            ("My", KNM),
            ("Mz", KNM),
        ];
        let with_unit = |(name, unit): (&str, Unit)| {
            let title = format!("{name} [{}]", unit.symbol(imperial));
            (title.into(), unit)
        };
        Self {
            result_on: "Result on".into(),
            member: "Member".into(),
            rib: "Member Rib".into(),
            result_for: "Result for".into(),
            case: "Load case".into(),
            combination: "Load combination".into(),
            index: "Index".into(),
            numbers: numbers.map(with_unit),
        }
    }

    /// All of them, in the order of the columns.
    fn layout(self) -> Vec<Arc<str>> {
        let [distance, forces @ ..] = self.numbers.map(|(title, _)| title);
        let mut layout = vec![
            self.result_on,
            self.member,
            self.rib,
            self.result_for,
            self.case,
            self.combination,
            distance,
            self.index,
        ];
        layout.extend(forces);
        layout
    }
}

/// A case or a combination that has been written.
struct Loading {
    entity: Entity,
    name: String,
    is_case: bool,
}

/// The rows of the sheet as they are gathered.
struct ResultRows<'w> {
    titles: Titles,
    /// The names of the members that have been written as ribs.
    rib_names: Vec<String>,
    rows: Vec<RankedRow<'w>>,
}

/// N, Vy, Vz, Mx, My and Mz from the forces at a section. `force` is what the rest of the member
/// puts on the part before the section, along and about R, S and T, so tension is positive.
///
/// As in SCIA's exports, a moment is positive if it stretches the side towards -y or -z, a shear is
/// its slope, and torsion is that on the face towards the start.
fn in_file_signs(force: Force, convention: Convention) -> [f64; 6] {
    // `write` takes a vector from R, S and T to the file's local x, y and z.
    let Force { force, moment } = force.map(|vector| convention.write(vector));
    [force.x, -force.y, -force.z, -moment.x, -moment.y, moment.z]
}

impl ResultRows<'_> {
    /// Adds the rows of all members for a loading. If they do not fit in the sheet, it adds none,
    /// and returns false.
    fn add_loading(&mut self, writer: &Writer, results: &Results, loading: &Loading) -> bool {
        let count_before = self.rows.len();
        for member in writer.store.all::<CurveMember>() {
            let Some(name) = writer.name(member) else {
                continue;
            };
            self.add_member(writer, results, loading, member, &name);
            if self.rows.len() > MAX_ROWS {
                self.rows.truncate(count_before);
                return false;
            }
        }
        true
    }

    /// Adds a row for each section of a member that has this name in the file.
    fn add_member(
        &mut self,
        writer: &Writer,
        results: &Results,
        loading: &Loading,
        member: View<'_, CurveMember>,
        name: &String,
    ) {
        let titles = &self.titles;
        let is_rib = member.aspect::<Rib>().is_some() && self.rib_names.contains(name);
        let kind = if is_rib {
            LineKind::Rib
        } else {
            LineKind::Beam
        };
        // A rib's section stands along z, even if the file's other sections stand along y.
        let convention = kind.convention(writer.convention);
        let (result_on, member_title) = if is_rib {
            ("On rib", &titles.rib)
        } else {
            ("On beam", &titles.member)
        };
        let (result_for, loading_title) = if loading.is_case {
            ("Load case", &titles.case)
        } else {
            ("Load combination", &titles.combination)
        };
        // A member that has no results for this loading gets no rows.
        let stations = results.member(member, loading.entity).unwrap_or_default();
        for (index, station) in stations.into_iter().enumerate() {
            let mut cells: Cells = vec![
                (titles.result_on.clone(), Cell::Text(result_on.into())),
                (member_title.clone(), Cell::Text(name.clone())),
                (titles.result_for.clone(), Cell::Text(result_for.into())),
                (loading_title.clone(), Cell::Text(loading.name.clone())),
                (titles.index.clone(), Cell::Number((index + 1) as f64)),
            ];
            let values =
                std::iter::once(station.distance).chain(in_file_signs(station.force, convention));
            let numbers = titles
                .numbers
                .iter()
                .zip(values)
                .map(|((title, unit), value)| {
                    let in_unit = unit.to_cell(value + 0.0, writer.imperial);
                    (title.clone(), Cell::Number(in_unit))
                });
            cells.extend(numbers);
            // The cells go in as carried ones, which are written under their titles with no further
            // change of unit.
            let row = OutRow::new(cells, writer.imperial);
            self.rows.push(RankedRow { rank: 0, row });
        }
    }
}

/// The names in the sheet of ribs.
fn rib_names(writer: &Writer) -> Vec<String> {
    writer
        .tables
        .iter()
        .filter(|table| &*table.name == RIBS.name)
        .flat_map(|table| &table.rows)
        .filter_map(|ranked| ranked.row.written(&NAME))
        .map(String::from)
        .collect()
}

/// Writes the forces in curve members, if the model has results that are up to date. Returns
/// whether it did: they then take the place of the results that a file had.
pub(super) fn write(writer: &mut Writer) -> bool {
    let store = writer.store;
    let Some(results) = Results::of(store) else {
        return false;
    };
    if results.is_stale() {
        let message =
            "the model has been edited since it was solved, so its results are not written";
        writer
            .losses
            .add_finding(Finding::warning(codes::RESULTS_OUTDATED, message));
        return false;
    }
    let mut sheet = ResultRows {
        titles: Titles::new(writer.imperial),
        rib_names: rib_names(writer),
        rows: Vec::new(),
    };
    // Loadings with ABS or SRSS terms have no signs, and are reported as lost here.
    for entity in results.signed(&mut writer.losses) {
        // A combination that was left out of the workbook has no name, and gets no results.
        let Some(name) = writer.name(entity) else {
            continue;
        };
        let is_case = store.cast::<LoadCase>(entity).is_some();
        let loading = Loading {
            entity,
            name,
            is_case,
        };
        if !sheet.add_loading(writer, results, &loading) {
            let message = format!(
                "a sheet cannot hold all the results: those from {} on are left out",
                loading.name
            );
            writer
                .losses
                .add_finding(Finding::warning(codes::LOST, message));
            break;
        }
    }
    let table = writer.table(SHEET);
    table.layout = Some(sheet.titles.layout());
    table.rows = sheet.rows;
    let unwritten = if store.count::<SurfaceMember>() > 0 {
        "displacements, reactions and the forces in surfaces"
    } else {
        "displacements and reactions"
    };
    let message = format!("the forces in curve members are written; {unwritten} are not");
    writer
        .losses
        .add_finding(Finding::info(codes::LOST, message));
    true
}
