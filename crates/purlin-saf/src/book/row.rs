//! Reading the cells of one row. A cell that is read is used up, and whatever is left is carried
//! along.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;

use glam::DVec3;
use purlin_core::internal::FindingInternals;
use purlin_core::{Carried, Cell, Cells, Error, Finding, Result, codes};
use purlin_exchange::{items, meaning, same_word, text_of};

use super::column::{Col, Column};
use super::grid::{GridCell, GridRow, placed};
use super::table::{Header, Table};
use crate::FORMAT;
use crate::columns::{DEFINITION, PLACE, STRETCH};

/// After the title of a column: what Purlin computed for it when the file said otherwise. See
/// [`Row::derived`].
pub(crate) const AS_COMPUTED: &str = " (as computed)";
/// The share of a number by which another may differ from it through rounding alone.
const SAME_NUMBER: f64 = 1e-12;
/// How many characters of a cell a message quotes.
const MAX_QUOTED: usize = 80;
/// The first words of the titles of a rib's effective widths, which are given for its left and its
/// right.
const SIDED_TITLES: [&str; 2] = ["Width left", "Width right"];
/// The first words of the titles of a nonlinear law, which is given for one axis.
const LAW_TITLES: [&str; 3] = ["Function", "Resistance", "Stiffness"];

/// A row of a table that is being read.
pub(crate) struct Row<'t> {
    pub(crate) table: &'t Table,
    /// As a spreadsheet shows it, from 1.
    pub(crate) number: usize,
    cells: &'t [GridCell],
    progress: RefCell<Progress>,
}

/// What reading a row has come to so far.
#[derive(Default)]
struct Progress {
    /// For each cell, whether it is used up.
    used: Vec<bool>,
    /// Cells that the file does not have, and that are carried along all the same.
    extra: Cells,
    /// What is reported if the row is read to its end.
    notes: Vec<Finding>,
}

/// Whether two cells hold the same number but for rounding, or the same word however it is spelt.
pub(crate) fn alike(a: &Cell, b: &Cell) -> bool {
    match (a, b) {
        (Cell::Number(a), Cell::Number(b)) => (a - b).abs() <= SAME_NUMBER * a.abs(),
        _ => same_word(&text_of(a), &text_of(b)),
    }
}

/// A value as a column holds it: a number is converted from SI, and anything else stays.
pub(super) fn in_unit_of(col: Col, value: Cell, imperial: bool) -> Cell {
    match value {
        Cell::Number(number) => Cell::Number(col.column.unit.to_cell(number, imperial)),
        other => other,
    }
}

/// Finding cells, and deciding which are carried along.
impl<'t> Row<'t> {
    /// The row with this index among those of the table, with none of its cells used up.
    pub(crate) fn new(table: &'t Table, index: usize) -> Self {
        let GridRow { number, cells } = &table.rows[index];
        let progress = Progress {
            used: vec![false; cells.len()],
            ..Progress::default()
        };
        Self {
            table,
            number: *number,
            cells,
            progress: RefCell::new(progress),
        }
    }

    /// Every cell under its header, used up or not.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (&'t Header, &'t Cell)> + use<'t> {
        let headers = &self.table.headers;
        self.cells
            .iter()
            .map(|cell| (&headers[cell.column], &cell.value))
    }

    /// The index of a column's cell among those of this row. `None` if it is empty.
    fn index_of(&self, col: Col) -> Option<usize> {
        self.cells().position(|(header, _)| header.col == Some(col))
    }

    fn cell(&self, col: Col) -> Option<&'t Cell> {
        Some(&self.cells[self.index_of(col)?].value)
    }

    /// Uses a cell up, so that it is not carried along, and returns it. `None` if it is empty.
    pub(crate) fn use_up(&self, col: impl Into<Col>) -> Option<&'t Cell> {
        let index = self.index_of(col.into())?;
        self.progress.borrow_mut().used[index] = true;
        Some(&self.cells[index].value)
    }

    /// Whether the cell is filled.
    pub(crate) fn has(&self, col: impl Into<Col>) -> bool {
        self.index_of(col.into()).is_some()
    }

    /// The numbers of a numbered column whose cells are filled in this row, in rising order.
    pub(crate) fn numbers_of(&self, column: &'static Column) -> Vec<usize> {
        let mut numbers: Vec<usize> = self
            .cells()
            .filter_map(|(header, _)| header.col)
            .filter(|col| col.column.is(column))
            .map(|col| col.number)
            .collect();
        numbers.sort_unstable();
        numbers
    }

    /// Has a cell carried along though it has been read, so that an export can take the same form.
    pub(crate) fn keep(&self, col: impl Into<Col>) {
        if let Some(index) = self.index_of(col.into()) {
            self.progress.borrow_mut().used[index] = false;
        }
    }

    /// As [`keep`](Self::keep), for several cells.
    pub(crate) fn keep_all(&self, columns: &[&'static Column]) {
        for column in columns {
            self.keep(*column);
        }
    }

    /// Has an export leave a cell empty that is empty here, where it would otherwise make up a
    /// value.
    pub(crate) fn keep_empty(&self, col: impl Into<Col>) {
        let col = col.into();
        if !self.has(col) {
            self.carry_extra(col.title(), Cell::Text(String::new()));
        }
    }

    fn carry_extra(&self, title: String, cell: Cell) {
        self.progress.borrow_mut().extra.push((title.into(), cell));
    }

    /// Uses up a cell that only repeats what follows from others, such as a length. `computed` is
    /// Purlin's value, in SI. If the cell differs from it, both values are carried, and an export
    /// writes the file's value for as long as Purlin's value stays the same.
    pub(crate) fn derived(&self, col: impl Into<Col>, computed: Cell) {
        let col = col.into();
        let computed = in_unit_of(col, computed, self.table.imperial);
        if let Some(stated) = self.use_up(col)
            && !alike(stated, &computed)
        {
            self.keep(col);
            self.carry_extra(format!("{}{AS_COMPUTED}", col.title()), computed);
        }
    }

    /// The cells that have not been used up, and then the extra ones. `None` if there are none.
    pub(crate) fn rest(&self) -> Option<Carried> {
        let progress = &mut *self.progress.borrow_mut();
        let cells: Cells = self
            .cells()
            .zip(&progress.used)
            .filter(|(_, used)| !**used)
            .map(|((header, cell), _)| (header.title.clone(), cell.clone()))
            .chain(progress.extra.drain(..))
            .collect();
        if cells.is_empty() {
            return None;
        }
        let mut carried = Carried::new(FORMAT.clone(), cells);
        let is_nonlinear = self
            .cells()
            .any(|(_, cell)| same_word(&text_of(cell), "Non linear"));
        let titles = carried.cells.iter().map(|(title, _)| title);
        // An edit such as a split or a reversal warns that each fragile cell may be outdated.
        carried.fragile = titles
            .filter(|title| is_fragile(title, is_nonlinear))
            .cloned()
            .collect();
        Some(carried)
    }
}

/// Whether the meaning of the cell under this title depends on its element's extent or direction.
fn is_fragile(title: &str, row_is_nonlinear: bool) -> bool {
    let starts_with_any = |starts: &[&str]| starts.iter().any(|start| title.starts_with(start));
    starts_with_any(&SIDED_TITLES) || (row_is_nonlinear && starts_with_any(&LAW_TITLES))
}

/// Findings.
impl Row<'_> {
    /// Places a finding at a cell of this row.
    pub(crate) fn at(&self, col: impl Into<Col>, finding: Finding) -> Finding {
        placed(
            finding,
            &self.table.tab,
            Some(self.number),
            Some(col.into().title()),
        )
    }

    /// Places all findings of an error at a cell of this row.
    pub(crate) fn blame(&self, col: impl Into<Col> + Copy, error: Error) -> Error {
        error.map(|finding| self.at(col, finding))
    }

    /// An error about a cell, whose message is the cell's content followed by `complaint`.
    pub(crate) fn bad(&self, col: impl Into<Col>, complaint: impl Display) -> Finding {
        let col = col.into();
        let content = match self.cell(col) {
            None => "the empty cell".into(),
            Some(Cell::Date(_)) => "the date".into(),
            Some(cell) => {
                let start: String = text_of(cell).chars().take(MAX_QUOTED).collect();
                format!("\"{start}\"")
            }
        };
        self.at(
            col,
            Finding::error(codes::BAD_VALUE, format!("{content} {complaint}")),
        )
    }

    /// Notes a finding about a cell, which is reported unless the row fails.
    pub(crate) fn note(&self, col: impl Into<Col>, finding: Finding) {
        self.progress.borrow_mut().notes.push(self.at(col, finding));
    }

    /// Keeps only the first note of each code at each cell, after a row has been read once for
    /// each of its facets.
    pub(crate) fn drop_repeated_notes(&self) {
        let mut kept: Vec<Finding> = Vec::new();
        for note in self.take_notes() {
            let is_repeat =
                |other: &Finding| other.code == note.code && other.source == note.source;
            if note.code == codes::REPAIRED || !kept.iter().any(is_repeat) {
                kept.push(note);
            }
        }
        self.progress.borrow_mut().notes = kept;
    }

    /// Notes a warning that a cell leaves something open, and says how it is taken.
    pub(crate) fn assume(&self, col: impl Into<Col>, message: impl Into<String>) {
        self.note(col, Finding::warning(codes::ASSUMED, message));
    }

    /// Notes a warning that a cell says something that the model cannot hold.
    pub(crate) fn not_modelled(&self, col: impl Into<Col>, message: impl Into<String>) {
        self.note(col, Finding::warning(codes::NOT_MODELLED, message));
    }

    pub(crate) fn take_notes(&self) -> Vec<Finding> {
        std::mem::take(&mut self.progress.borrow_mut().notes)
    }

    /// For a value that the element can do without: an error gives `None` and is noted, and its
    /// cell is carried along.
    pub(crate) fn tolerate<T>(&self, col: impl Into<Col>, value: Result<T>) -> Option<T> {
        match value {
            Ok(value) => Some(value),
            Err(error) => {
                self.keep(col);
                self.progress
                    .borrow_mut()
                    .notes
                    .extend(error.into_findings());
                None
            }
        }
    }

    /// As [`tolerate`](Self::tolerate), for a value that SAF requires. An empty cell loses nothing,
    /// and so draws only a warning.
    pub(crate) fn wanted<T>(
        &self,
        col: impl Into<Col> + Copy,
        read: impl FnOnce() -> Result<T>,
    ) -> Option<T> {
        if !self.has(col) {
            let message = "the cell is empty, and the element has no such value";
            self.note(col, Finding::warning(codes::MISSING_PROPERTY, message));
            return None;
        }
        self.tolerate(col, read())
    }

    /// The value, or else the error that its cell must be filled in.
    pub(crate) fn need<T>(&self, col: impl Into<Col>, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.bad(col, "must be filled in").into())
    }
}

/// Values. An empty cell gives `None`, or an error where the name starts with `need`.
impl<'t> Row<'t> {
    /// The text of a cell, which stays to be carried along.
    pub(crate) fn peek(&self, col: impl Into<Col>) -> Option<Cow<'t, str>> {
        self.cell(col.into()).map(text_of)
    }

    /// Whether a cell holds this word, however it is spelt. It stays to be carried along.
    pub(crate) fn says(&self, col: impl Into<Col>, word: &str) -> bool {
        self.peek(col).is_some_and(|text| same_word(&text, word))
    }

    /// The text of a cell, which is used up.
    pub(crate) fn text(&self, col: impl Into<Col>) -> Option<Cow<'t, str>> {
        self.use_up(col).map(text_of)
    }

    pub(crate) fn need_text(&self, col: impl Into<Col> + Copy) -> Result<Cow<'t, str>> {
        self.need(col, self.text(col))
    }

    /// The text of a cell, or a part of it, as a number in SI.
    pub(crate) fn parse(&self, col: impl Into<Col>, text: &str) -> Result<f64> {
        let col = col.into();
        // The workbook's decimal marks settle a doubtful number such as 1,500, or else it is
        // refused. `why` is the end of a sentence.
        match self.table.marks.parse(text) {
            Ok(value) => self.in_si(col, value),
            Err(why) if self.peek(col).is_some_and(|whole| whole == text) => {
                Err(self.bad(col, why).into())
            }
            Err(why) => Err(self
                .bad(col, format!("holds \"{text}\", which {why}"))
                .into()),
        }
    }

    /// Converts a number from the unit of its column. It fails if the header names a unit that
    /// cannot be converted, unless the number is a fraction, for which no unit matters.
    fn in_si(&self, col: Col, value: f64) -> Result<f64> {
        let mut headers = self.table.headers.iter();
        let is_unreadable = headers.any(|header| header.unreadable && header.col == Some(col));
        if is_unreadable && !self.holds_fraction(col) {
            return Err(self
                .bad(col, "is not in the unit that SAF has for it")
                .into());
        }
        // The table has already scaled numbers from the unit in the header to that of SAF.
        Ok(col.column.unit.to_si(value, self.table.imperial))
    }

    /// Whether a column gives a place on a line, and this row says that its places are relative.
    /// `STRETCH` and `PLACE` hold the columns Start point, End point and Position x.
    fn holds_fraction(&self, col: Col) -> bool {
        self.says(&DEFINITION, "Relative")
            && STRETCH
                .iter()
                .chain(&PLACE)
                .any(|column| column.is(col.column))
    }

    /// The number in a cell, in SI.
    pub(crate) fn number(&self, col: impl Into<Col>) -> Result<Option<f64>> {
        let col = col.into();
        match self.use_up(col) {
            None => Ok(None),
            Some(Cell::Number(value)) => self.in_si(col, *value).map(Some),
            Some(Cell::Date(_)) => {
                let hint = "a spreadsheet turns a number such as 5.2 into a date: type it again";
                Err(self.bad(col, "is not a number").hint(hint).into())
            }
            Some(cell) => self.parse(col, &text_of(cell)).map(Some),
        }
    }

    /// The number in a cell that must be filled, in SI.
    pub(crate) fn need_number(&self, col: impl Into<Col> + Copy) -> Result<f64> {
        self.need(col, self.number(col)?)
    }

    /// A number in SI whose absence means zero, such as an eccentricity.
    pub(crate) fn number_or_zero(&self, col: impl Into<Col>) -> Result<f64> {
        Ok(self.number(col)?.unwrap_or(0.0))
    }

    /// A list such as `1; 2; 3`, `(1;2;3)` or `1;2|3;4`, in SI. The cell must be filled.
    pub(crate) fn list(&self, col: impl Into<Col> + Copy) -> Result<Vec<f64>> {
        if matches!(self.cell(col.into()), Some(Cell::Number(_) | Cell::Date(_))) {
            return Ok(vec![self.need_number(col)?]);
        }
        let list = self
            .need_text(col)?
            .trim_matches(['(', ')'])
            .replace('|', ";");
        // `items` splits at semicolons, and drops the empty parts.
        items(&list).map(|number| self.parse(col, number)).collect()
    }

    /// A list of three numbers, in SI.
    pub(crate) fn vector(&self, col: impl Into<Col> + Copy) -> Result<DVec3> {
        match self.list(col)?[..] {
            [x, y, z] => Ok(DVec3::new(x, y, z)),
            _ => Err(self
                .bad(col, "must be three numbers, as in (0;0;-1)")
                .into()),
        }
    }

    /// What the word in a cell means. One that is not among `words` is an error.
    pub(crate) fn choice<T: Copy>(
        &self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
    ) -> Result<Option<T>> {
        let col = col.into();
        let Some(text) = self.text(col) else {
            return Ok(None);
        };
        // Case, spacing and punctuation do not count, except for a leading minus.
        if let Some(value) = meaning(words, &text) {
            return Ok(Some(value));
        }
        let legal: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
        let finding = self.bad(col, format!("is not one of: {}", legal.join(", ")));
        Err(finding.suggesting(&text, legal).into())
    }

    pub(crate) fn need_choice<T: Copy>(
        &self,
        col: impl Into<Col> + Copy,
        words: &[(&'static str, T)],
    ) -> Result<T> {
        self.need(col, self.choice(col, words)?)
    }

    /// A choice that says how other cells are written. An empty cell means the first word, and any
    /// other word is carried along.
    pub(crate) fn form<T: Copy + PartialEq>(
        &self,
        col: impl Into<Col> + Copy,
        words: &[(&'static str, T)],
    ) -> Result<T> {
        let (_, usual) = words[0];
        let form = self.choice(col, words)?.unwrap_or(usual);
        if form != usual {
            self.keep(col);
        }
        Ok(form)
    }
}

#[cfg(test)]
mod tests {
    use purlin_exchange::number::Marks;

    use super::*;
    use crate::book::table::tests::{THICKNESS, table_of, text};

    /// A table with this text as its only cell, under a header in mm.
    fn millimetres(cell: &str) -> Table {
        let (table, _) = table_of(&[&["Thickness [mm]"], &[cell]]);
        table
    }

    fn message_of(error: Error) -> String {
        error.findings()[0].message.clone()
    }

    #[test]
    fn a_number_in_any_locale_is_read_in_si() {
        for cell in ["1250", "1250.0", "1 250", "1.250,0", "1,25E3"] {
            let table = millimetres(cell);
            assert_eq!(
                Row::new(&table, 0).need_number(&THICKNESS),
                Ok(1.25),
                "{cell}"
            );
        }
    }

    #[test]
    fn a_doubtful_comma_is_decimal_only_among_other_decimal_commas() {
        let mut table = millimetres("1,500");
        assert!(Row::new(&table, 0).number(&THICKNESS).is_err());
        table.marks = Marks::of(["2,5"].into_iter());
        assert_eq!(Row::new(&table, 0).need_number(&THICKNESS), Ok(0.0015));
    }

    #[test]
    fn a_date_is_not_a_number() {
        let mut table = millimetres("1");
        table.rows[0].cells[0].value = Cell::Date(45_000.0);
        let error = Row::new(&table, 0).number(&THICKNESS).unwrap_err();
        assert_eq!(message_of(error), "the date is not a number");
    }

    #[test]
    fn a_number_under_an_unknown_unit_is_refused() {
        let (table, _) = table_of(&[&["Thickness [kN]"], &["200"]]);
        assert!(Row::new(&table, 0).number(&THICKNESS).is_err());
    }

    #[test]
    fn a_list_may_have_brackets_and_bars() {
        let table = millimetres("(500; 250|-1000)");
        assert_eq!(
            Row::new(&table, 0).vector(&THICKNESS),
            Ok(DVec3::new(0.5, 0.25, -1.0))
        );
        assert!(Row::new(&millimetres("1;2"), 0).vector(&THICKNESS).is_err());
    }

    #[test]
    fn the_error_for_a_list_names_the_bad_part() {
        let error = Row::new(&millimetres("1;a"), 0)
            .list(&THICKNESS)
            .unwrap_err();
        assert_eq!(
            message_of(error),
            "\"1;a\" holds \"a\", which is not a number"
        );
    }

    #[test]
    fn a_cell_that_is_read_is_carried_only_if_it_is_kept() {
        let table = millimetres("200");
        let row = Row::new(&table, 0);
        assert_eq!(row.need_number(&THICKNESS), Ok(0.2));
        assert!(row.rest().is_none());
        row.keep(&THICKNESS);
        assert_eq!(
            row.rest().unwrap().cells,
            [("Thickness".into(), text("200"))]
        );
    }
}
