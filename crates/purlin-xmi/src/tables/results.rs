//! StructuralPointReaction and StructuralCurveResult, from the model's own results. As in Tekla's
//! exports, a row is for one element, and each of its cells lists one value for each case and
//! combination.

use glam::DVec3;
use purlin_core::{Along, Entity, Finding, codes};
use purlin_loads::internal::ResultsInternals;
use purlin_loads::{Force, MemberStation, Results};
use purlin_structure::{CurveMember, PointSupport};
use serde_json::Value;

use crate::assembly::{Finished, unit_row_for};
use crate::document::{Layout, object};
use crate::writer::Writer;

const REACTIONS: &str = "StructuralPointReaction";
const FORCES: &str = "StructuralCurveResult";

/// The names of the tables of results.
pub(crate) const TABLES: [&str; 2] = [REACTIONS, FORCES];

/// The title and the unit of each part of a reaction: along and then about X, Y and Z.
const REACTION_COLUMNS: [(&str, &str); 6] = [
    ("ReactionX", "kN"),
    ("ReactionY", "kN"),
    ("ReactionZ", "kN"),
    ("ReactionXX", "kNm"),
    ("ReactionYY", "kNm"),
    ("ReactionZZ", "kNm"),
];

/// One of the six forces in a member, as XMI has it.
struct Quantity {
    /// How the titles of its cells start.
    title: &'static str,
    unit: &'static str,
    /// Its value, from what the part after a section puts on the part before it, along and about R,
    /// S and T.
    value: fn(Force) -> f64,
}

/// Tension is positive.
const AXIAL: Quantity = Quantity {
    title: "Axial",
    unit: "kN",
    value: |action| action.force.x,
};

/// A positive bending moment stretches the side towards -T (major) or -S (minor), and a shear is
/// the slope of its moment along R.
const OTHER_QUANTITIES: [Quantity; 5] = [
    Quantity {
        title: "Torsion",
        unit: "kNm",
        value: |action| action.moment.x,
    },
    Quantity {
        title: "ShearMajor",
        unit: "kN",
        value: |action| -action.force.z,
    },
    Quantity {
        title: "ShearMinor",
        unit: "kN",
        value: |action| -action.force.y,
    },
    Quantity {
        title: "MomentMajor",
        unit: "kNm",
        value: |action| -action.moment.y,
    },
    Quantity {
        title: "MomentMinor",
        unit: "kNm",
        value: |action| action.moment.z,
    },
];

/// One cell of results.
struct ResultCell {
    title: String,
    unit: &'static str,
    /// A value for each loading, with semicolons between.
    values: Value,
}

impl ResultCell {
    /// Takes the values in N or Nm, and lists them in kN or kNm to six decimal places.
    fn new(title: String, unit: &'static str, values: impl Iterator<Item = f64>) -> Self {
        let texts: Vec<String> = values
            .map(|value| ((value * 1e3).round() / 1e6 + 0.0).to_string())
            .collect();
        Self {
            title,
            unit,
            values: texts.join(";").into(),
        }
    }
}

impl Quantity {
    /// The cell whose title ends with `suffix`, with the one value along the member that `pick`
    /// leaves for each loading. `pick` chooses between an earlier value and a later one. A member
    /// has stations at every tenth of its length, so there is always a value.
    fn picked(
        &self,
        suffix: &str,
        by_loading: &[Vec<MemberStation>],
        pick: fn(f64, f64) -> f64,
    ) -> ResultCell {
        let values = by_loading.iter().map(|stations| {
            let along_member = stations.iter().map(|station| (self.value)(station.force));
            along_member.reduce(pick).unwrap_or(0.0)
        });
        ResultCell::new(format!("{}{suffix}", self.title), self.unit, values)
    }
}

/// The model's results, if they can be written.
pub(crate) fn current<'w>(writer: &Writer<'w>) -> Option<&'w Results> {
    if writer.form.layout != Layout::Tables {
        return None;
    }
    Results::of(writer.store).filter(|results| !results.is_stale())
}

/// The rows of the two tables, and then those of the unit table for them. It reports the results
/// that are left out.
pub(crate) fn rows(writer: &mut Writer) -> Vec<Finished<'static>> {
    let store = writer.store;
    let Some(results) = current(writer) else {
        report_unwritten(writer);
        return Vec::new();
    };
    // Results with ABS or SRSS terms have no sign, and are reported and left out. So is any loading
    // that has no row, which was reported when it was not written.
    let mut loadings = results.signed(&mut writer.losses);
    loadings.retain(|loading| writer.key(*loading).is_some());
    let up = store
        .structure()
        .map_or(DVec3::Z, |structure| structure.up.vector());
    let mut tables = ResultTables {
        writer,
        loadings: &loadings,
        rows: Vec::new(),
        unit_rows: Vec::new(),
    };
    for support in store.all::<PointSupport>() {
        if let Some(cells) = reaction_cells(results, support.entity(), &loadings) {
            tables.add(
                REACTIONS,
                support.entity(),
                "Point",
                support.vertex.entity(),
                cells,
            );
        }
    }
    for member in store.all::<CurveMember>() {
        if let Some(cells) = member_cells(results, member.entity(), &loadings, up) {
            tables.add(FORCES, member.entity(), "Member", member.entity(), cells);
        }
    }
    let mut rows = tables.rows;
    rows.extend(tables.unit_rows);
    writer.losses.add_finding(Finding::info(
        codes::LOST,
        "the reactions of point supports and the forces in curve members are written; other \
         results are not",
    ));
    rows
}

/// Says why the model's results cannot be written, if it has any.
fn report_unwritten(writer: &mut Writer) {
    let Some(results) = Results::of(writer.store) else {
        return;
    };
    let why = if results.is_stale() {
        "the model has been edited since it was solved"
    } else {
        "this layout has no tables for them"
    };
    let message = format!("the results are not written: {why}");
    writer
        .losses
        .add_finding(Finding::warning(codes::LOST, message));
}

/// The rows of results, as they are added table by table.
struct ResultTables<'a, 'w> {
    writer: &'a Writer<'w>,
    /// The cases and combinations that each cell has a value for.
    loadings: &'a [Entity],
    rows: Vec<Finished<'static>>,
    unit_rows: Vec<Finished<'static>>,
}

impl ResultTables<'_, '_> {
    /// Adds the row of an element, whose cell `place_title` names the node or the member `place`.
    /// The first row of a table brings the units of its cells.
    fn add(
        &mut self,
        table: &str,
        element: Entity,
        place_title: &str,
        place: Entity,
        cells: Vec<ResultCell>,
    ) {
        if self.rows.last().is_none_or(|last| last.table != table) {
            let units = cells
                .iter()
                .map(|cell| unit_row_for(table, &cell.title, cell.unit));
            self.unit_rows.extend(units);
        }
        let writer = self.writer;
        let label = writer
            .key(element)
            .unwrap_or_else(|| writer.store.label(element));
        let name = format!("Result {label}");
        let analysis_types = vec!["FirstOrderLinear"; self.loadings.len()].join(";");
        let mut row = object([
            ("Name", name.as_str().into()),
            ("ID", name.as_str().into()),
            (place_title, writer.key(place).into()),
            (
                "LoadCombination",
                writer.key_list(self.loadings.iter().copied()).into(),
            ),
            ("AnalysisType", analysis_types.into()),
        ]);
        row.extend(cells.into_iter().map(|cell| (cell.title, cell.values)));
        self.rows.push(Finished::plain(table, row));
    }
}

/// What a point support puts on the structure, in the model's axes. `None` if that is missing for
/// any loading.
fn reaction_cells(
    results: &Results,
    support: Entity,
    loadings: &[Entity],
) -> Option<Vec<ResultCell>> {
    let reactions: Vec<[f64; 6]> = loadings
        .iter()
        .map(|loading| Some(results.reaction(support, *loading).ok()?.value.to_array()))
        .collect::<Option<_>>()?;
    let cells = REACTION_COLUMNS
        .into_iter()
        .enumerate()
        .map(|(index, (title, unit))| {
            ResultCell::new(
                title.into(),
                unit,
                reactions.iter().map(|reaction| reaction[index]),
            )
        });
    Some(cells.collect())
}

/// The forces in a member. `None` if there is no loading, or if they are missing for any.
fn member_cells(
    results: &Results,
    member: Entity,
    loadings: &[Entity],
    up: DVec3,
) -> Option<Vec<ResultCell>> {
    let by_loading: Vec<Vec<MemberStation>> = loadings
        .iter()
        .map(|loading| results.member(member, *loading).ok())
        .collect::<Option<_>>()?;
    // Where the forces jump at the middle, these are the forces just after it.
    let middles: Vec<MemberStation> = loadings
        .iter()
        .map(|loading| {
            results
                .member_at(member, *loading, Along::Fraction(0.5))
                .ok()
        })
        .collect::<Option<_>>()?;
    let at_start: fn(f64, f64) -> f64 = |earlier, _| earlier;
    let at_end: fn(f64, f64) -> f64 = |_, later| later;
    let largest: fn(f64, f64) -> f64 = |a, b| if b.abs() > a.abs() { b } else { a };

    // The stations run from the start of the member to its end. The end of a level member counts as
    // its top.
    let stations = by_loading.first()?;
    let rise = up.dot(stations.last()?.point - stations.first()?.point);
    let [at_top, at_bottom] = if rise < 0.0 {
        [at_start, at_end]
    } else {
        [at_end, at_start]
    };
    let mut cells = vec![
        AXIAL.picked("", &by_loading, largest),
        AXIAL.picked("Top", &by_loading, at_top),
        AXIAL.picked("Bottom", &by_loading, at_bottom),
    ];
    for quantity in OTHER_QUANTITIES {
        let at_middle = middles.iter().map(|middle| (quantity.value)(middle.force));
        cells.extend([
            quantity.picked("Max", &by_loading, f64::max),
            quantity.picked("Min", &by_loading, f64::min),
            quantity.picked("Start", &by_loading, at_start),
            ResultCell::new(
                format!("{}Middle", quantity.title),
                quantity.unit,
                at_middle,
            ),
            quantity.picked("End", &by_loading, at_end),
        ]);
    }
    Some(cells)
}
