//! StructuralLoadCombination.
//!
//! A cell that is peeked at or kept is carried along, and on writing `kept` gives it. It is written
//! again unless something is put in its column or the column is blanked.

use foldhash::HashMap;
use purlin_core::{Cell, Entity, Finding, Result, Transaction, View, codes};
use purlin_exchange::{bare_name, same_word, text_of};
use purlin_loads::{CombinationRule, LoadCase, LoadCombination};

use crate::book::column::MAX_COLUMN_NUMBER;
use crate::book::grid::{Grid, GridCell, placed};
use crate::book::out_row::OutRow;
use crate::book::row::Row;
use crate::book::table::HEADER_ROWS;
use crate::columns::{
    CASE_NAME, CATEGORY, COMBINATION_TYPE, COMBINATIONS, FACTOR, MULTIPLIER, STANDARD,
};
use crate::registry::Registry;
use crate::writer::Writer;

/// Carried factors and multipliers are cleared from this many terms after a combination's last one.
const CLEARED_TERMS: usize = 99;

/// Numbers the headers of the terms, if the sheet has a Load factor without a number.
///
/// Dlubal writes a column of each kind without a number, and an extra Id, but fills the cells in
/// threes regardless.
pub(crate) fn mend_headers(grid: &mut Grid, findings: &mut Vec<Finding>) {
    // A bare name has only letters and digits, in lower case, so `Load factor 1` does not match.
    let is_unnumbered = |cell: &GridCell| bare_name(&text_of(&cell.value)) == "loadfactor";
    for row in grid.rows.iter_mut().take(HEADER_ROWS) {
        if let Some(first) = row.cells.iter().position(is_unnumbered) {
            number_terms(&mut row.cells, first);
            let message = "the headers do not match the cells, which are read as factor, \
                           multiplier and case in turn";
            let finding = Finding::warning(codes::ASSUMED, message);
            findings.push(placed(finding, &grid.name, Some(row.number), None));
            return;
        }
    }
}

/// Replaces the headers from the index `first` on with those of terms, three to a term, until all
/// columns before the last are covered.
fn number_terms(headers: &mut Vec<GridCell>, first: usize) {
    let first_column = headers[first].column;
    let last_column = headers[headers.len() - 1].column;
    let term_count = (last_column - first_column)
        .div_ceil(3)
        .min(MAX_COLUMN_NUMBER);
    let titles = (1..=term_count).flat_map(|number| {
        [&FACTOR, &MULTIPLIER, &CASE_NAME].map(|column| column.nth(number).title())
    });
    headers.truncate(first);
    for (column, title) in (first_column..).zip(titles) {
        headers.push(GridCell {
            column,
            value: Cell::Text(title),
        });
    }
}

/// Whether the cells Category and Type make a row an envelope: the type says so, or the category is
/// "According national standard".
fn is_envelope(category: Option<&str>, kind: Option<&str>) -> bool {
    category.is_some_and(|category| bare_name(category).starts_with("according"))
        || kind.is_some_and(|kind| same_word(kind, "Envelope"))
}

/// Reads a combination, with each factor times its multiplier. An empty multiplier is 1, and so is
/// an empty factor in an envelope.
pub(super) fn read(
    tx: &mut Transaction,
    registry: &mut Registry,
    row: &Row,
) -> Result<Option<Entity>> {
    let envelope = is_envelope(
        row.peek(&CATEGORY).as_deref(),
        row.peek(&COMBINATION_TYPE).as_deref(),
    );
    // These are the numbers of the filled cells, in rising order.
    let mut numbers = row.numbers_of(&CASE_NAME);
    // A factor without a case is read too, so that the missing case is reported.
    let lacks_case = |number: &usize| !row.has(CASE_NAME.nth(*number));
    if let Some(number) = row.numbers_of(&FACTOR).into_iter().find(lacks_case) {
        numbers.push(number);
    }
    let mut terms = Vec::new();
    for (exported_number, number) in (1..).zip(numbers) {
        let factor = if envelope {
            row.number(FACTOR.nth(number))?.unwrap_or(1.0)
        } else {
            row.need_number(FACTOR.nth(number))?
        };
        let multiplier = row.number(MULTIPLIER.nth(number))?.unwrap_or(1.0);
        // An export numbers the terms from 1 without gaps. The factor and the multiplier can only
        // be written back apart if the term keeps its number.
        if multiplier != 1.0 && exported_number == number {
            row.keep(FACTOR.nth(number));
            row.keep(MULTIPLIER.nth(number));
        }
        let case = registry.one::<LoadCase>(row, CASE_NAME.nth(number))?;
        terms.push((case, factor * multiplier));
    }
    let mut combination = LoadCombination::of(terms);
    // An envelope is only a list from which a design code makes the real combinations. Purlin adds
    // its terms as they stand.
    combination.envelope = envelope;
    Ok(Some(tx.add(combination)?.entity()))
}

/// A case with its factor in a sum.
#[derive(Clone, Copy)]
struct FactoredCase {
    case: Entity,
    factor: f64,
}

/// What each combination that has been looked at comes to. See [`as_sum`].
type Sums = HashMap<Entity, Option<Vec<FactoredCase>>>;

/// A combination as a plain sum of cases. `None` if it has, at any depth, an ABS or SRSS term or a
/// nested envelope.
fn as_sum(combination: View<'_, LoadCombination>, sums: &mut Sums) -> Option<Vec<FactoredCase>> {
    if let Some(sum) = sums.get(&combination.entity()) {
        return sum.clone();
    }
    let sum = add_up(combination, sums);
    sums.insert(combination.entity(), sum.clone());
    sum
}

/// Works out [`as_sum`]. The factor of a case in a nested combination is added to an earlier term
/// with that case, if there is one, but a case that the combination itself names always gets a term
/// of its own.
fn add_up(combination: View<'_, LoadCombination>, sums: &mut Sums) -> Option<Vec<FactoredCase>> {
    let mut sum: Vec<FactoredCase> = Vec::new();
    for term in &combination.terms {
        if term.rule != CombinationRule::Normal {
            return None;
        }
        let Some(nested) = combination
            .store()
            .cast::<LoadCombination>(term.of.entity())
        else {
            sum.push(FactoredCase {
                case: term.of.entity(),
                factor: term.factor,
            });
            continue;
        };
        if nested.envelope {
            return None;
        }
        for FactoredCase { case, factor } in as_sum(nested, sums)? {
            let factor = factor * term.factor;
            match sum.iter_mut().find(|earlier| earlier.case == case) {
                Some(earlier) => earlier.factor += factor,
                None => sum.push(FactoredCase { case, factor }),
            }
        }
    }
    Some(sum)
}

/// Writes the cells Category and Type, unless the carried ones still say rightly whether this is an
/// envelope.
fn write_category(out: &mut OutRow, combination: &LoadCombination) {
    if let Some(category) = out.kept(&CATEGORY)
        && is_envelope(Some(&category), out.kept(&COMBINATION_TYPE).as_deref())
            == combination.envelope
    {
        return;
    }
    out.text(&CATEGORY, "Not defined").blank(&STANDARD);
    if combination.envelope {
        out.text(&COMBINATION_TYPE, "Envelope");
    } else {
        // An implied value is written only if the sheet has its column already.
        out.text(&COMBINATION_TYPE, "Linear").implied();
    }
}

/// Writes the terms. A carried factor and multiplier stay while their product is the term's factor.
/// Every case has a name by now, since cases are written before combinations.
fn write_terms(writer: &Writer, out: &mut OutRow, terms: &[FactoredCase]) {
    for number in terms.len() + 1..=terms.len() + CLEARED_TERMS {
        if out.kept(MULTIPLIER.nth(number)).is_some() {
            out.blank(FACTOR.nth(number)).blank(MULTIPLIER.nth(number));
        }
    }
    for (number, term) in (1..).zip(terms) {
        let kept_multiplier = out.kept_number(MULTIPLIER.nth(number));
        let as_read = kept_multiplier
            .map(|multiplier| multiplier * out.kept_number(FACTOR.nth(number)).unwrap_or(1.0));
        if as_read != Some(term.factor) {
            out.unitless(FACTOR.nth(number), term.factor)
                .unitless(MULTIPLIER.nth(number), 1.0);
        }
        out.text(
            CASE_NAME.nth(number),
            writer.name(term.case).unwrap_or_default(),
        );
    }
}

/// Writes each combination that is a plain sum of cases, and reports the others.
pub(super) fn write(writer: &mut Writer) {
    let store = writer.store;
    let mut sums = Sums::default();
    for combination in store.all::<LoadCombination>() {
        let Some(terms) = as_sum(combination, &mut sums) else {
            writer.losses.lose_behaviour(
                "a combination with ABS or SRSS terms or with a nested envelope, and it is left \
                 out",
                combination,
            );
            continue;
        };
        let is_nested = combination
            .terms
            .iter()
            .any(|term| store.cast::<LoadCombination>(term.of.entity()).is_some());
        if is_nested {
            writer.losses.convert(
                "a nested combination is written as the sum of its cases",
                combination,
            );
        }
        let mut out = writer.row(&COMBINATIONS, combination, "CO");
        write_category(&mut out, &combination);
        write_terms(writer, &mut out, &terms);
        writer.push(&COMBINATIONS, Some(combination.entity()), out);
    }
}
