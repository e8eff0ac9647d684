//! Reading the cells of one row. A cell that is read is used up, and whatever is left is carried
//! along.

use crate::columns::{DEFINITION, PLACE, STRETCH};
use purlin_exchange::{items, meaning, same_word, text_of};
use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;
use std::sync::Arc;

use glam::DVec3;
use purlin_core::internal::FindingInternals;
use purlin_core::{Carried, Cell, Cells, Finding, Result, codes};

use super::column::Col;
use super::table::{Table, placed};
use crate::FORMAT;

/// After the title of a column: what Purlin computed for it when the file said otherwise. See
/// [`Row::derived`].
pub(crate) const AS_COMPUTED: &str = " (as computed)";

pub(crate) struct Row<'t> {
    pub(crate) table: &'t Table,
    pub(crate) number: usize,
    cells: &'t [(usize, Cell)],
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    used: Vec<bool>,
    extra: Cells,
    notes: Vec<Finding>,
}

pub(crate) fn alike(a: &Cell, b: &Cell) -> bool {
    match (a, b) {
        (Cell::Number(a), Cell::Number(b)) => (a - b).abs() <= 1e-12 * a.abs(),
        _ => same_word(&text_of(a), &text_of(b)),
    }
}

impl<'t> Row<'t> {
    pub(crate) fn new(table: &'t Table, (number, cells): &'t super::grid::Line) -> Self {
        Self {
            table,
            number: *number,
            cells,
            state: RefCell::new(State {
                used: vec![false; cells.len()],
                ..State::default()
            }),
        }
    }

    fn find(&self, col: Col) -> Option<(usize, &'t Cell)> {
        let found = self
            .cells
            .iter()
            .position(|(header, _)| self.table.headers[*header].col == Some(col));
        found.map(|index| (index, &self.cells[index].1))
    }

    pub(crate) fn has(&self, col: impl Into<Col>) -> bool {
        self.find(col.into()).is_some()
    }

    /// The numbers of a numbered column that have a cell, in rising order.
    pub(crate) fn numbers_of(&self, column: &'static super::column::Column) -> Vec<usize> {
        let cols = self
            .cells
            .iter()
            .filter_map(|(header, _)| self.table.headers[*header].col);
        let mut numbers: Vec<usize> = cols
            .filter(|col| std::ptr::eq(col.0, column))
            .map(|col| col.1)
            .collect();
        numbers.sort_unstable();
        numbers
    }

    fn mark(&self, col: Col, used: bool) -> Option<&'t Cell> {
        let (index, cell) = self.find(col)?;
        self.state.borrow_mut().used[index] = used;
        Some(cell)
    }

    /// Has a cell carried along though it has been read, so that an export can take the same form.
    pub(crate) fn keep(&self, col: impl Into<Col>) {
        self.mark(col.into(), false);
    }

    /// Has an export leave a cell empty that is empty here, where it would otherwise make up a
    /// value.
    pub(crate) fn keep_empty(&self, col: impl Into<Col>) {
        let col = col.into();
        self.state.borrow_mut().extra.extend(
            self.find(col)
                .is_none()
                .then(|| (col.title().into(), Cell::Text(String::new()))),
        );
    }

    /// Places a finding at a cell of this row.
    pub(crate) fn at(&self, col: impl Into<Col>, finding: Finding) -> Finding {
        placed(
            finding,
            &self.table.tab,
            Some(self.number),
            Some(col.into().title()),
        )
    }

    /// An error about a cell, whose message is the cell's content followed by `what`.
    pub(crate) fn bad(&self, col: impl Into<Col>, what: impl Display) -> Finding {
        let col = col.into();
        let content = match self.find(col) {
            None => "the empty cell".into(),
            Some((_, Cell::Date(_))) => "the date".into(),
            Some((_, cell)) => {
                format!("\"{}\"", text_of(cell).chars().take(80).collect::<String>())
            }
        };
        self.at(
            col,
            Finding::error(codes::BAD_VALUE, format!("{content} {what}")),
        )
    }

    pub(crate) fn note(&self, finding: Finding) {
        self.state.borrow_mut().notes.push(finding);
    }

    pub(crate) fn assume(&self, col: impl Into<Col>, message: impl Into<String>) {
        self.note(self.at(col, Finding::warning(codes::ASSUMED, message)));
    }

    /// For a value that the element can do without: an error is noted, and its cell is carried
    /// along.
    pub(crate) fn spare<T>(&self, col: impl Into<Col>, value: Result<T>) -> Option<T> {
        value
            .map_err(|error| {
                (
                    self.keep(col),
                    error
                        .into_findings()
                        .into_iter()
                        .for_each(|finding| self.note(finding)),
                )
            })
            .ok()
    }

    /// The same for a value that SAF requires. An empty cell loses nothing, and so draws only a
    /// warning.
    pub(crate) fn wanted<T>(
        &self,
        col: impl Into<Col> + Copy,
        read: impl FnOnce() -> Result<T>,
    ) -> Option<T> {
        if !self.has(col) {
            self.note(self.at(
                col,
                Finding::warning(
                    codes::MISSING_PROPERTY,
                    "the cell is empty, and the element has no such value",
                ),
            ));
            return None;
        }
        self.spare(col, read())
    }

    pub(crate) fn need<T>(&self, col: impl Into<Col>, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.bad(col, "must be filled in").into())
    }

    /// The text of a cell, which stays to be carried along.
    pub(crate) fn peek(&self, col: impl Into<Col>) -> Option<Cow<'t, str>> {
        self.find(col.into()).map(|(_, cell)| text_of(cell))
    }

    pub(crate) fn text(&self, col: impl Into<Col>) -> Option<Cow<'t, str>> {
        self.mark(col.into(), true).map(text_of)
    }

    pub(crate) fn need_text(&self, col: impl Into<Col> + Copy) -> Result<Cow<'t, str>> {
        self.need(col, self.text(col))
    }

    /// Part of a cell as a number in SI.
    pub(crate) fn parse(&self, col: impl Into<Col>, text: &str) -> Result<f64> {
        let col = col.into();
        let value = self.table.marks.parse(text).map_err(|why| {
            self.bad(
                col,
                if self.peek(col).is_some_and(|all| all == text) {
                    why.into()
                } else {
                    format!("holds \"{text}\", which {why}")
                },
            )
        })?;
        self.in_si(col, value)
    }

    fn in_si(&self, col: Col, value: f64) -> Result<f64> {
        let is_fraction = || {
            self.peek(&DEFINITION)
                .is_some_and(|word| same_word(&word, "Relative"))
                && STRETCH
                    .iter()
                    .chain(&PLACE)
                    .any(|own| std::ptr::eq(*own, col.0))
        };
        if self
            .table
            .headers
            .iter()
            .any(|header| header.unreadable && header.col == Some(col))
            && !is_fraction()
        {
            return Err(self
                .bad(col, "is not in the unit that SAF has for it")
                .into());
        }
        Ok(col.0.unit.to_si(value, self.table.imperial))
    }

    /// In SI.
    pub(crate) fn number(&self, col: impl Into<Col>) -> Result<Option<f64>> {
        let col = col.into();
        match self.mark(col, true) {
            None => Ok(None),
            Some(Cell::Number(value)) => self.in_si(col, *value).map(Some),
            Some(Cell::Date(_)) => Err(self
                .bad(col, "is not a number")
                .hint("a spreadsheet turns a number such as 5.2 into a date: type it again")
                .into()),
            Some(cell) => self.parse(col, &text_of(cell)).map(Some),
        }
    }

    pub(crate) fn need_number(&self, col: impl Into<Col> + Copy) -> Result<f64> {
        self.need(col, self.number(col)?)
    }

    /// For a value whose absence means zero, such as an eccentricity.
    pub(crate) fn number_or_zero(&self, col: impl Into<Col>) -> Result<f64> {
        Ok(self.number(col)?.unwrap_or(0.0))
    }

    /// A list such as `1; 2; 3` or `(1;2;3)`, in SI.
    pub(crate) fn list(&self, col: impl Into<Col> + Copy) -> Result<Vec<f64>> {
        if matches!(
            self.find(col.into()),
            Some((_, Cell::Number(_) | Cell::Date(_)))
        ) {
            return Ok(vec![self.need_number(col)?]);
        }
        items(
            &self
                .need_text(col)?
                .trim_matches(['(', ')'])
                .replace('|', ";"),
        )
        .map(|item| self.parse(col, item))
        .collect()
    }

    pub(crate) fn vector(&self, col: impl Into<Col> + Copy) -> Result<DVec3> {
        <[f64; 3]>::try_from(self.list(col)?)
            .map(DVec3::from)
            .map_err(|_| {
                self.bad(col, "must be three numbers, as in (0;0;-1)")
                    .into()
            })
    }

    pub(crate) fn choice<T: Copy>(
        &self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
    ) -> Result<Option<T>> {
        let col = col.into();
        let unknown = |text: &str| {
            let known: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
            self.bad(col, format!("is not one of: {}", known.join(", ")))
                .suggesting(text, known)
                .into()
        };
        self.text(col)
            .map(|text| meaning(words, &text).ok_or_else(|| unknown(&text)))
            .transpose()
    }

    pub(crate) fn need_choice<T: Copy>(
        &self,
        col: impl Into<Col> + Copy,
        words: &[(&'static str, T)],
    ) -> Result<T> {
        self.need(col, self.choice(col, words)?)
    }

    /// A choice that says how other cells are written. An empty cell means the first word, and any
    /// other is kept.
    pub(crate) fn form<T: Copy + PartialEq>(
        &self,
        col: impl Into<Col> + Copy,
        words: &[(&'static str, T)],
    ) -> Result<T> {
        let form = self.choice(col, words)?.unwrap_or(words[0].1);
        if form != words[0].1 {
            self.keep(col);
        }
        Ok(form)
    }

    /// For a cell that only repeats what follows from others, such as a length. If it differs from
    /// what Purlin computes, both are carried, and an export writes the file's for as long as
    /// Purlin's stays the same.
    pub(crate) fn derived(&self, col: impl Into<Col>, computed: Cell) {
        let col = col.into();
        let computed = if let Cell::Number(value) = computed {
            Cell::Number(col.0.unit.to_cell(value, self.table.imperial))
        } else {
            computed
        };
        if self
            .mark(col, true)
            .is_some_and(|cell| !alike(cell, &computed))
        {
            self.keep(col);
            self.state
                .borrow_mut()
                .extra
                .push((format!("{}{AS_COMPUTED}", col.title()).into(), computed));
        }
    }

    /// Every cell, with its column if that is known.
    pub(crate) fn all(&self) -> impl Iterator<Item = (Option<Col>, &'t Arc<str>, &'t Cell)> {
        let headers = &self.table.headers;
        self.cells
            .iter()
            .map(|(header, cell)| (headers[*header].col, &headers[*header].title, cell))
    }

    /// What has not been used up.
    pub(crate) fn rest(&self) -> Option<Carried> {
        let state = &mut *self.state.borrow_mut();
        let unused = self.all().zip(&state.used).filter(|(_, used)| !**used);
        let cells: Cells = unused
            .map(|((_, title, cell), _)| (title.clone(), cell.clone()))
            .chain(state.extra.drain(..))
            .collect();
        let mut carried = (!cells.is_empty()).then(|| Carried::new(FORMAT.clone(), cells))?;
        // The effective widths of a rib are given for its left and its right, and a nonlinear law
        // for one axis.
        let is_nonlinear = self
            .all()
            .any(|(.., cell)| same_word(&text_of(cell), "Non linear"));
        let starts = &[
            "Width left",
            "Width right",
            "Function",
            "Resistance",
            "Stiffness",
        ][..if is_nonlinear { 5 } else { 2 }];
        let is_fragile = |title: &&Arc<str>| starts.iter().any(|start| title.starts_with(start));
        carried.fragile = carried
            .cells
            .iter()
            .map(|(title, _)| title)
            .filter(is_fragile)
            .cloned()
            .collect();
        Some(carried)
    }

    pub(crate) fn take_notes(&self) -> Vec<Finding> {
        std::mem::take(&mut self.state.borrow_mut().notes)
    }
}
