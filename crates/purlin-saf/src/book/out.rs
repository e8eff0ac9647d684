//! Building rows, and writing them as a workbook.

use purlin_exchange::{items, meaning, number, text_of, word};
use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;
use purlin_core::{Cell, Finding, Result, codes};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::column::{Col, Era, Sheet};
use super::row::{AS_COMPUTED, alike};
use super::table::{AGAIN, UNTITLED};

/// One row to be written. The carried cells fill the columns that nothing is put in.
#[derive(Clone)]
pub(crate) struct Out<'w> {
    /// With whether the value is worth a column that the file did not have.
    cells: Vec<(Col, Option<Cell>, bool)>,
    carried: Cow<'w, [(Arc<str>, Cell)]>,
    imperial: bool,
}

impl<'w> Out<'w> {
    pub(crate) fn new(carried: impl Into<Cow<'w, [(Arc<str>, Cell)]>>, imperial: bool) -> Self {
        Self {
            cells: Vec::new(),
            carried: carried.into(),
            imperial,
        }
    }

    fn set(&mut self, col: impl Into<Col>, cell: Option<Cell>, needed: bool) -> &mut Self {
        let col = col.into();
        self.cells.retain(|(other, ..)| *other != col);
        self.cells.push((col, cell, needed));
        self
    }

    /// Drops the carried cells that belong to another sheet and not to this one, and says whether
    /// there were any.
    pub(crate) fn drop_cells_of(&mut self, other: &Sheet, own: &Sheet) -> bool {
        let is_foreign = |title: &str| {
            other.columns().any(|column| column.name == title) && own.column(title).is_none()
        };
        let any = self.carried.iter().any(|(title, _)| is_foreign(title));
        if any {
            self.carried
                .to_mut()
                .retain(|(title, _)| !is_foreign(title));
        }
        any
    }

    /// This row with the cells that were put in another.
    pub(crate) fn with(mut self, other: Self) -> Self {
        self.cells.extend(other.cells);
        self
    }

    /// What was last put is only what its absence would mean.
    pub(crate) fn implied(&mut self, implied: bool) -> &mut Self {
        self.cells
            .last_mut()
            .into_iter()
            .for_each(|last| last.2 = !implied);
        self
    }

    pub(crate) fn text(&mut self, col: impl Into<Col>, text: impl Into<String>) -> &mut Self {
        self.set(col, Some(Cell::Text(text.into())), true)
    }

    /// Leaves a cell empty, whatever was carried.
    pub(crate) fn blank(&mut self, col: impl Into<Col>) -> &mut Self {
        self.set(col, None, false)
    }

    /// From SI.
    pub(crate) fn number(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        let col = col.into();
        self.plain(col, col.0.unit.to_cell(value, self.imperial))
    }

    /// A number without a unit, whatever the column's.
    pub(crate) fn plain(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        self.set(col, Some(Cell::Number(value)), true)
    }

    pub(crate) fn number_or_zero(&mut self, col: impl Into<Col>, value: f64) -> &mut Self {
        self.number(col, value).implied(value == 0.0)
    }

    pub(crate) fn optional(&mut self, col: impl Into<Col>, value: Option<f64>) -> &mut Self {
        if let Some(value) = value {
            self.number(col, value)
        } else {
            self
        }
    }

    /// A value from SI as it stands in a list.
    pub(crate) fn item(&self, col: impl Into<Col>, value: f64) -> String {
        col.into().0.unit.to_cell(value, self.imperial).to_string()
    }

    pub(crate) fn list(
        &mut self,
        col: impl Into<Col> + Copy,
        values: impl IntoIterator<Item = f64>,
    ) -> &mut Self {
        let items: Vec<String> = values
            .into_iter()
            .map(|value| self.item(col, value))
            .collect();
        self.text(col, items.join(";"))
    }

    pub(crate) fn vector(&mut self, col: impl Into<Col> + Copy, vector: DVec3) -> &mut Self {
        self.text(
            col,
            format!(
                "({})",
                vector
                    .to_array()
                    .map(|value| self.item(col, value))
                    .join(";")
            ),
        )
    }

    pub(crate) fn choice<T: PartialEq>(
        &mut self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
        value: T,
    ) -> &mut Self {
        self.set(
            col,
            word(words, &value).map(|word| Cell::Text(word.into())),
            true,
        )
    }

    /// A choice whose first word is what an empty cell means.
    pub(crate) fn form<T: PartialEq>(
        &mut self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
        value: T,
    ) -> &mut Self {
        let implied = value == words[0].1;
        self.choice(col, words, value).implied(implied)
    }

    /// Fills a column that SAF requires and Purlin does not model, unless a cell was carried for
    /// it.
    pub(crate) fn default(&mut self, col: impl Into<Col> + Copy, cell: Cell) -> &mut Self {
        if self.kept(col).is_some() {
            self
        } else {
            self.set(col, Some(cell), false)
        }
    }

    /// See [`Row::derived`](super::row::Row::derived).
    pub(crate) fn derived(&mut self, col: impl Into<Col>, computed: Cell) -> &mut Self {
        let col = col.into();
        let computed = if let Cell::Number(value) = computed {
            Cell::Number(col.0.unit.to_cell(value, self.imperial))
        } else {
            computed
        };
        let before = self.carried.iter().find(|(title, _)| {
            title
                .strip_suffix(AS_COMPUTED)
                .is_some_and(|title| col.is_titled(title))
        });
        if before.is_some_and(|(_, before)| alike(before, &computed)) {
            self.cells.retain(|(other, ..)| *other != col);
            return self;
        }
        self.set(col, Some(computed), false)
    }

    pub(crate) fn kept(&self, col: impl Into<Col>) -> Option<Cow<'_, str>> {
        let col = col.into();
        self.carried
            .iter()
            .find(|(title, _)| col.is_titled(title))
            .map(|(_, cell)| text_of(cell))
    }

    pub(crate) fn kept_choice<T: Copy>(
        &self,
        col: impl Into<Col>,
        words: &[(&'static str, T)],
    ) -> Option<T> {
        meaning(words, &self.kept(col)?)
    }

    pub(crate) fn kept_form<T: Copy>(&self, col: impl Into<Col>, words: &[(&'static str, T)]) -> T {
        self.kept_choice(col, words).unwrap_or(words[0].1)
    }

    /// In SI.
    pub(crate) fn kept_list(&self, col: impl Into<Col> + Copy) -> Option<Vec<f64>> {
        let in_si = |item: &str| {
            Some(
                col.into()
                    .0
                    .unit
                    .to_si(number::parse(item).ok()?, self.imperial),
            )
        };
        items(&self.kept(col)?.replace('|', ";"))
            .map(in_si)
            .collect()
    }

    pub(crate) fn kept_number(&self, col: impl Into<Col> + Copy) -> Option<f64> {
        self.kept_list(col)?.first().copied()
    }

    /// The text that has been put in a column.
    pub(crate) fn written(&self, col: impl Into<Col>) -> Option<Cow<'_, str>> {
        let col = col.into();
        self.cells
            .iter()
            .find(|(other, ..)| *other == col)
            .and_then(|(_, cell, _)| cell.as_ref())
            .map(text_of)
    }

    fn unused_carried(&self) -> impl Iterator<Item = &(Arc<str>, Cell)> {
        let is_free = |title: &str| {
            !title.ends_with(AS_COMPUTED)
                && self.cells.iter().all(|(col, ..)| !col.is_titled(title))
        };
        self.carried.iter().filter(move |(title, _)| is_free(title))
    }
}

/// One sheet to be written.
pub(crate) struct OutTable<'w> {
    pub(crate) name: Arc<str>,
    pub(crate) sheet: Option<&'static Sheet>,
    /// The titles of the columns that the file had, in its order.
    pub(crate) layout: Option<Vec<Arc<str>>>,
    /// Each with a number that gives its place.
    pub(crate) rows: Vec<(u64, Out<'w>)>,
    /// Whether each cell has a row of its own, beside its title.
    pub(crate) upright: bool,
}

impl OutTable<'_> {
    /// Whether a column is needed that the file did not have, and that version 1.0.5 does not have.
    pub(crate) fn needs_new_column(&self, old: bool) -> bool {
        let lacks = |col: &Col| {
            self.layout.as_ref().map_or(old, |layout| {
                !layout.iter().any(|title| col.is_titled(title))
            })
        };
        self.rows
            .iter()
            .flat_map(|(_, row)| &row.cells)
            .any(|(col, _, needed)| *needed && col.0.era == Era::New && lacks(col))
    }

    fn titles(&self) -> Vec<(Arc<str>, Option<Col>)> {
        let with_col = |title: &Arc<str>| {
            (
                title.clone(),
                self.sheet
                    .and_then(|sheet| sheet.column(title))
                    .filter(|col| col.is_titled(title)),
            )
        };
        let mut titles: Vec<(Arc<str>, Option<Col>)> =
            self.layout.iter().flatten().map(with_col).collect();
        let mut add = |col: Col| {
            titles.extend(
                titles
                    .iter()
                    .all(|(_, other)| *other != Some(col))
                    .then(|| (col.title().into(), Some(col))),
            );
        };
        let cells = || self.rows.iter().flat_map(|(_, row)| &row.cells);
        if let (None, Some(sheet)) = (&self.layout, self.sheet) {
            let count = cells().map(|(col, ..)| col.1).max().unwrap_or(0);
            for group in sheet.groups {
                let numbers = if group.iter().all(|column| column.numbered) {
                    1..=count
                } else {
                    0..=0
                };
                numbers
                    .flat_map(|n| {
                        group
                            .iter()
                            .filter(|c| c.era != Era::Old)
                            .map(move |c| c.nth(n))
                    })
                    .for_each(&mut add);
            }
        }
        // Several sheets share the code that fills some cells, so a cell may be for a column that
        // this one lacks.
        let has = |col: &Col| {
            self.sheet
                .is_some_and(|sheet| sheet.columns().any(|column| std::ptr::eq(column, col.0)))
        };
        cells()
            .filter(|(col, _, needed)| *needed && has(col))
            .for_each(|(col, ..)| add(*col));
        for (title, _) in self.rows.iter().flat_map(|(_, row)| row.unused_carried()) {
            if titles.iter().all(|(other, _)| other != title) {
                titles.push(with_col(title));
            }
        }
        titles
    }

    fn write(&mut self, tab: &mut Worksheet, imperial: bool) -> Result<(), XlsxError> {
        let (bold, date) = (
            Format::new().set_bold(),
            Format::new().set_num_format("yyyy-mm-dd hh:mm"),
        );
        let index = |index: usize| u16::try_from(index).map_err(|_| XlsxError::RowColumnLimitError);
        let put = |tab: &mut Worksheet, row: usize, column: usize, cell: &Cell| {
            let (row, column) = (u32::try_from(row).unwrap_or(u32::MAX), index(column)?);
            match cell {
                Cell::Number(value) => tab.write_number(row, column, *value).map(drop),
                Cell::Date(value) => tab
                    .write_number_with_format(row, column, *value, &date)
                    .map(drop),
                Cell::Bool(value) => tab.write_boolean(row, column, *value).map(drop),
                // Never `write`, which might make a formula or a link of a name.
                Cell::Text(text) => tab.write_string(row, column, text).map(drop),
                _ => Ok(()),
            }
        };
        tab.set_name(&*self.name)?;
        if self.upright {
            for (row, (title, cell)) in self
                .rows
                .iter()
                .flat_map(|(_, row)| row.carried.iter())
                .enumerate()
            {
                put(tab, row, 0, &Cell::Text(title.to_string())).and(put(tab, row, 1, cell))?;
            }
            return tab.set_column_range_width(0, 1, 30).map(drop);
        }
        self.rows.sort_by_key(|(place, _)| *place);
        let titles = self.titles();
        for (column, (title, col)) in titles
            .iter()
            .enumerate()
            .filter(|(_, (title, _))| !title.starts_with(UNTITLED))
        {
            let header = col.map_or_else(
                || title.split(AGAIN).next().unwrap_or_default().to_owned(),
                |col| col.header(imperial),
            );
            tab.set_column_width(index(column)?, header.len().clamp(10, 40) as f64 + 1.0)?
                .write_string_with_format(0, index(column)?, header, &bold)?;
        }
        for (row, (_, out)) in self.rows.iter().enumerate() {
            let own = out.cells.iter().filter_map(|(col, cell, _)| {
                Some((
                    titles.iter().position(|(_, c)| *c == Some(*col))?,
                    cell.as_ref()?,
                ))
            });
            let carried = out.unused_carried().filter_map(|(title, cell)| {
                Some((titles.iter().position(|(t, _)| t == title)?, cell))
            });
            own.chain(carried)
                .try_for_each(|(column, cell)| put(tab, row + 1, column, cell))?;
        }
        Ok(())
    }
}

/// The same tables always give the same bytes.
pub(crate) fn workbook(tables: &mut [OutTable], imperial: bool) -> Result<Vec<u8>> {
    let refuse = |place: &str, error: XlsxError| {
        Finding::error(
            codes::CANNOT_WRITE,
            format!("{place} cannot be written: {error}"),
        )
    };
    let mut book = Workbook::new();
    let epoch = ExcelDateTime::from_ymd(2000, 1, 1).map_err(|error| refuse("the date", error))?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&epoch));
    for table in tables {
        table
            .write(book.add_worksheet(), imperial)
            .map_err(|error| refuse(&format!("the sheet {}", table.name), error))?;
    }
    Ok(book
        .save_to_buffer()
        .map_err(|error| refuse("the workbook", error))?)
}
