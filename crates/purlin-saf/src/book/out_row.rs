//! Filling the cells of a row that is to be written.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;
use purlin_core::Cell;
use purlin_exchange::{items, meaning, number, text_of, word};

use super::column::{Col, Sheet};
use super::row::{AS_COMPUTED, alike, in_unit_of};

/// One row to be written. The carried cells, which are called kept here, fill the columns that
/// nothing is put in.
#[derive(Clone)]
pub(crate) struct OutRow<'w> {
    pub(super) cells: Vec<OutCell>,
    pub(super) carried: Cow<'w, [(Arc<str>, Cell)]>,
    imperial: bool,
}

/// What has been put in one column of a row.
#[derive(Clone)]
pub(super) struct OutCell {
    pub(super) col: Col,
    /// `None` leaves the cell empty, whatever was carried.
    pub(super) value: Option<Cell>,
    /// Whether the column must be added for this value if the sheet lacks it.
    pub(super) needs_column: bool,
}

/// Putting values in cells.
impl<'w> OutRow<'w> {
    pub(crate) fn new(carried: impl Into<Cow<'w, [(Arc<str>, Cell)]>>, imperial: bool) -> Self {
        Self {
            cells: Vec::new(),
            carried: carried.into(),
            imperial,
        }
    }

    /// Takes back what was put in a column, so that a carried cell fills it.
    fn unset(&mut self, col: Col) {
        self.cells.retain(|cell| cell.col != col);
    }

    /// Puts a value in place of any before it. The sheet gets the column if it lacks it.
    fn set(&mut self, col: impl Into<Col>, value: Option<Cell>) -> &mut Self {
        let col = col.into();
        self.unset(col);
        self.cells.push(OutCell {
            col,
            value,
            needs_column: true,
        });
        self
    }

    /// Marks the value that was put last as what an empty cell would mean anyway. It is then
    /// written only if the sheet has its column already.
    pub(crate) fn implied(&mut self) -> &mut Self {
        self.implied_if(true)
    }

    /// As [`implied`](Self::implied), if a condition holds.
    pub(crate) fn implied_if(&mut self, is_implied: bool) -> &mut Self {
        if let Some(last) = self.cells.last_mut() {
            last.needs_column = !is_implied;
        }
        self
    }

    /// Drops the carried cells that belong to a former sheet and not to the present one, and says
    /// whether there were any.
    pub(crate) fn drop_cells_of(&mut self, former: &Sheet, present: &Sheet) -> bool {
        let is_foreign = |title: &str| {
            former.columns().any(|column| column.name == title) && present.column(title).is_none()
        };
        let has_foreign = self.carried.iter().any(|(title, _)| is_foreign(title));
        if has_foreign {
            self.carried
                .to_mut()
                .retain(|(title, _)| !is_foreign(title));
        }
        has_foreign
    }

    /// This row with the cells that were put in another.
    pub(crate) fn with(mut self, other: Self) -> Self {
        self.cells.extend(other.cells);
        self
    }

    pub(crate) fn text(&mut self, col: impl Into<Col>, text: impl Into<String>) -> &mut Self {
        self.set(col, Some(Cell::Text(text.into())))
    }

    /// Leaves a cell empty, whatever was carried.
    pub(crate) fn blank(&mut self, col: impl Into<Col>) -> &mut Self {
        self.set(col, None).implied()
    }

    /// Puts a number that is given in SI.
    pub(crate) fn number(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        let col = col.into();
        self.unitless(col, col.column.unit.to_cell(value, self.imperial))
    }

    /// Puts a number as it is, whatever the unit of the column.
    pub(crate) fn unitless(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        self.set(col, Some(Cell::Number(value)))
    }

    /// Puts a number from SI in a column where an empty cell means zero.
    pub(crate) fn number_or_zero(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        self.number(col, value).implied_if(value == 0.0)
    }

    /// Puts a number from SI if there is one, and otherwise leaves the cell as it is.
    pub(crate) fn optional(&mut self, col: impl Into<Col>, value: Option<f64>) -> &mut Self {
        match value {
            Some(value) => self.number(col, value),
            None => self,
        }
    }

    /// A value from SI as it stands in a list in this column.
    pub(crate) fn list_entry(&self, col: impl Into<Col>, value: f64) -> String {
        let unit = col.into().column.unit;
        unit.to_cell(value, self.imperial).to_string()
    }

    /// Puts numbers from SI as `1;2;3`.
    pub(crate) fn list(
        &mut self,
        col: impl Into<Col> + Copy,
        values: impl IntoIterator<Item = f64>,
    ) -> &mut Self {
        let entries: Vec<String> = values
            .into_iter()
            .map(|value| self.list_entry(col, value))
            .collect();
        self.text(col, entries.join(";"))
    }

    /// Puts a vector from SI as `(1;2;3)`.
    pub(crate) fn vector(&mut self, col: impl Into<Col> + Copy, vector: DVec3) -> &mut Self {
        let entries = vector.to_array().map(|value| self.list_entry(col, value));
        self.text(col, format!("({})", entries.join(";")))
    }

    /// Puts the first of the words that means a value. If none does, the cell is left empty.
    pub(crate) fn choice<T: PartialEq>(
        &mut self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
        value: T,
    ) -> &mut Self {
        self.set(col, word(words, &value).map(|word| Cell::Text(word.into())))
    }

    /// Puts a choice whose first word is what an empty cell means.
    pub(crate) fn form<T: PartialEq>(
        &mut self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
        value: T,
    ) -> &mut Self {
        let (_, usual) = &words[0];
        let is_usual = value == *usual;
        self.choice(col, words, value).implied_if(is_usual)
    }

    /// Fills a column that SAF requires and Purlin does not model, unless a cell was carried for
    /// it.
    pub(crate) fn default(&mut self, col: impl Into<Col> + Copy, cell: Cell) -> &mut Self {
        if self.kept(col).is_some() {
            return self;
        }
        self.set(col, Some(cell)).implied()
    }

    /// Puts a value from SI that follows from others, such as a length. If Purlin computed the same
    /// when the row was read, the file's cell stays. See
    /// [`Row::derived`](super::row::Row::derived).
    pub(crate) fn derived(&mut self, col: impl Into<Col>, computed: Cell) -> &mut Self {
        let col = col.into();
        let computed = in_unit_of(col, computed, self.imperial);
        let computed_on_reading = self.carried.iter().find(|(title, _)| {
            title
                .strip_suffix(AS_COMPUTED)
                .is_some_and(|title| col.is_titled(title))
        });
        // Numbers are alike to a share of 1e-12, and words however they are spelt.
        if computed_on_reading.is_some_and(|(_, before)| alike(before, &computed)) {
            self.unset(col);
            return self;
        }
        self.set(col, Some(computed)).implied()
    }
}

/// Looking at what was carried, and at what has been put.
impl OutRow<'_> {
    /// The text of the cell that was carried for a column.
    pub(crate) fn kept(&self, col: impl Into<Col>) -> Option<Cow<'_, str>> {
        let col = col.into();
        let (_, cell) = self
            .carried
            .iter()
            .find(|(title, _)| col.is_titled(title))?;
        Some(text_of(cell))
    }

    /// What a carried word means. `None` if there is none, or if it is not among `words`.
    pub(crate) fn kept_choice<T: Copy>(
        &self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
    ) -> Option<T> {
        meaning(words, &self.kept(col)?)
    }

    /// What a carried word means, or else what the first of `words` does.
    pub(crate) fn kept_form<T: Copy>(&self, col: impl Into<Col>, words: &[(&'static str, T)]) -> T {
        let (_, usual) = words[0];
        self.kept_choice(col, words).unwrap_or(usual)
    }

    /// A carried list of numbers, in SI. `None` if there is none, or if any part is no number.
    pub(crate) fn kept_list(&self, col: impl Into<Col> + Copy) -> Option<Vec<f64>> {
        let list = self.kept(col)?.replace('|', ";");
        items(&list).map(|entry| self.parse(col, entry)).collect()
    }

    /// A carried number, or the first of a list, in SI.
    pub(crate) fn kept_number(&self, col: impl Into<Col> + Copy) -> Option<f64> {
        self.kept_list(col)?.first().copied()
    }

    /// A part of a carried cell of this column as a number in SI. `None` if it is no number.
    pub(crate) fn parse(&self, col: impl Into<Col>, text: &str) -> Option<f64> {
        let value = number::parse(text).ok()?;
        Some(col.into().column.unit.to_si(value, self.imperial))
    }

    /// The text that has been put in a column.
    pub(crate) fn written(&self, col: impl Into<Col>) -> Option<Cow<'_, str>> {
        let col = col.into();
        let cell = self.cells.iter().find(|cell| cell.col == col)?;
        cell.value.as_ref().map(text_of)
    }

    /// The carried cells that are written: those of the file, in columns that nothing was put in.
    pub(super) fn unused_carried(&self) -> impl Iterator<Item = &(Arc<str>, Cell)> {
        self.carried.iter().filter(|(title, _)| {
            !title.ends_with(AS_COMPUTED)
                && self.cells.iter().all(|cell| !cell.col.is_titled(title))
        })
    }
}
