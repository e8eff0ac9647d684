//! Laying rows out under headers, and writing them as a workbook.
//!
//! A row has `cells`, which the writer has put in columns, and `carried` cells, which come from the
//! file under their titles. A cell that was put has `needs_column` unless its value is only
//! implied, and its value is `None` if it is to stay empty. `unused_carried` gives the carried
//! cells in whose columns nothing was put, without Purlin's own notes of computed values.

use std::sync::Arc;

use purlin_core::{Cell, Finding, Result, codes};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::column::{Col, Era, Sheet};
use super::out_row::{OutCell, OutRow};
use super::table::{AGAIN, UNTITLED};

/// The width of both columns of an upright sheet, in characters.
const UPRIGHT_WIDTH: u8 = 30;
/// The least and the most characters of a header that its column makes room for.
const MIN_WIDTH: usize = 10;
const MAX_WIDTH: usize = 40;

/// One sheet to be written.
pub(crate) struct OutTable<'w> {
    pub(crate) name: Arc<str>,
    /// `None` if it is none of the sheets that Purlin models.
    pub(crate) sheet: Option<&'static Sheet>,
    /// The titles of the columns that the file had, in its order.
    pub(crate) layout: Option<Vec<Arc<str>>>,
    pub(crate) rows: Vec<RankedRow<'w>>,
    /// Whether each cell has a row of its own, beside its title.
    pub(crate) upright: bool,
}

/// A row with what decides its place in the sheet.
pub(crate) struct RankedRow<'w> {
    /// Rows are written by rising rank, and those of one rank in the order in which they came.
    pub(crate) rank: u64,
    pub(crate) row: OutRow<'w>,
}

/// One column of a sheet that is written.
struct Heading {
    title: Arc<str>,
    /// `None` if it is not one of SAF's.
    col: Option<Col>,
}

impl<'w> OutTable<'w> {
    /// Adds a row. See [`RankedRow::rank`].
    pub(crate) fn push(&mut self, rank: u64, row: OutRow<'w>) {
        self.rows.push(RankedRow { rank, row });
    }

    /// The cells that have been put in all rows.
    fn cells(&self) -> impl Iterator<Item = &OutCell> {
        self.rows.iter().flat_map(|ranked| &ranked.row.cells)
    }

    /// Whether a value needs a column that neither version 1.0.5 nor the file has. If the file did
    /// not have this sheet at all, the column counts as missing only in a file of version 1.
    pub(crate) fn needs_new_column(&self, is_version_1: bool) -> bool {
        let lacks = |col: Col| match &self.layout {
            Some(titles) => !titles.iter().any(|title| col.is_titled(title)),
            None => is_version_1,
        };
        self.cells()
            .any(|cell| cell.needs_column && cell.col.column.era == Era::New && lacks(cell.col))
    }

    /// The heading for a title from the file.
    fn heading(&self, title: &Arc<str>) -> Heading {
        let col = self.sheet.and_then(|sheet| sheet.column(title));
        Heading {
            title: title.clone(),
            col: col.filter(|col| col.is_titled(title)),
        }
    }

    /// The columns in their order: the file's or else SAF's, then others that a value needs, and
    /// then others for which a cell is carried.
    fn headings(&self) -> Vec<Heading> {
        let mut headings: Vec<Heading> = self
            .layout
            .iter()
            .flatten()
            .map(|title| self.heading(title))
            .collect();
        if let Some(sheet) = self.sheet {
            if self.layout.is_none() {
                self.add_standard_headings(sheet, &mut headings);
            }
            // Several sheets share the code that fills some cells, so a cell may be for a column
            // that this one lacks.
            for cell in self.cells() {
                if cell.needs_column && sheet.columns().any(|column| column.is(cell.col.column)) {
                    add_heading(&mut headings, cell.col);
                }
            }
        }
        for (title, _) in self
            .rows
            .iter()
            .flat_map(|ranked| ranked.row.unused_carried())
        {
            if headings.iter().all(|heading| heading.title != *title) {
                headings.push(self.heading(title));
            }
        }
        headings
    }

    /// Adds the columns of version 2.2, with as many copies of the numbered ones as any row uses.
    fn add_standard_headings(&self, sheet: &Sheet, headings: &mut Vec<Heading>) {
        // A plain column has the number 0, and the copies of a numbered one count from 1.
        // `Era::Old` marks a column that version 2.2 no longer has.
        let copies = self.cells().map(|cell| cell.col.number).max().unwrap_or(0);
        for group in sheet.groups {
            let is_numbered = group.iter().all(|column| column.numbered);
            let numbers = if is_numbered { 1..=copies } else { 0..=0 };
            for number in numbers {
                for column in group.iter().filter(|column| column.era != Era::Old) {
                    add_heading(headings, column.nth(number));
                }
            }
        }
    }

    /// Fills a worksheet with the headers, and then the rows by their ranks.
    fn write(&mut self, worksheet: &mut Worksheet, imperial: bool) -> Result<(), XlsxError> {
        worksheet.set_name(&*self.name)?;
        let mut page = Page {
            worksheet,
            date_format: Format::new().set_num_format("yyyy-mm-dd hh:mm"),
        };
        if self.upright {
            return self.write_upright(&mut page);
        }
        self.rows.sort_by_key(|ranked| ranked.rank);
        let headings = self.headings();
        page.put_headers(&headings, imperial)?;
        for (row_index, ranked) in (1..).zip(&self.rows) {
            page.put_row(row_index, &ranked.row, &headings)?;
        }
        Ok(())
    }

    /// Writes each carried cell in a row of its own, to the right of its title.
    fn write_upright(&self, page: &mut Page) -> Result<(), XlsxError> {
        let cells = self
            .rows
            .iter()
            .flat_map(|ranked| ranked.row.carried.iter());
        for (row_index, (title, cell)) in cells.enumerate() {
            page.put(row_index, 0, &Cell::Text(title.to_string()))?;
            page.put(row_index, 1, cell)?;
        }
        page.worksheet.set_column_range_width(0, 1, UPRIGHT_WIDTH)?;
        Ok(())
    }
}

/// Adds a heading for a column, unless it has one.
fn add_heading(headings: &mut Vec<Heading>, col: Col) {
    if headings.iter().all(|heading| heading.col != Some(col)) {
        headings.push(Heading {
            title: col.title().into(),
            col: Some(col),
        });
    }
}

/// A worksheet that is being filled. Its rows and columns count from 0.
struct Page<'a> {
    worksheet: &'a mut Worksheet,
    date_format: Format,
}

impl Page<'_> {
    /// Writes one cell. A date is a number with a format.
    fn put(&mut self, row: usize, column: usize, cell: &Cell) -> Result<(), XlsxError> {
        // A row beyond any sheet is refused by the worksheet itself.
        let row = u32::try_from(row).unwrap_or(u32::MAX);
        let column = column_index(column)?;
        let worksheet = &mut *self.worksheet;
        match cell {
            Cell::Number(value) => worksheet.write_number(row, column, *value)?,
            Cell::Date(value) => {
                worksheet.write_number_with_format(row, column, *value, &self.date_format)?
            }
            Cell::Bool(value) => worksheet.write_boolean(row, column, *value)?,
            // Never `write`, which might make a formula or a link of a name.
            Cell::Text(text) => worksheet.write_string(row, column, text)?,
            // Only JSON text is left, which no cell of a workbook is read as.
            _ => return Ok(()),
        };
        Ok(())
    }

    /// Writes the first row. A column that had no header in the file gets none.
    fn put_headers(&mut self, headings: &[Heading], imperial: bool) -> Result<(), XlsxError> {
        let bold = Format::new().set_bold();
        for (place, Heading { title, col }) in headings.iter().enumerate() {
            if title.starts_with(UNTITLED) {
                continue;
            }
            let header = match col {
                Some(col) => col.header(imperial),
                // A repeated title, such as `Name (again 2)`, gets its first spelling back. A split
                // always has a first part.
                None => title.split(AGAIN).next().unwrap_or_default().to_owned(),
            };
            let column = column_index(place)?;
            let width = header.len().clamp(MIN_WIDTH, MAX_WIDTH) as f64 + 1.0;
            self.worksheet.set_column_width(column, width)?;
            self.worksheet
                .write_string_with_format(0, column, header, &bold)?;
        }
        Ok(())
    }

    /// Writes the cells of a row: those that were put, then the carried ones. A cell that was put
    /// has no heading, and is left out, if its value is only implied or if this sheet has no such
    /// column.
    fn put_row(
        &mut self,
        row_index: usize,
        row: &OutRow,
        headings: &[Heading],
    ) -> Result<(), XlsxError> {
        for cell in &row.cells {
            let place = headings
                .iter()
                .position(|heading| heading.col == Some(cell.col));
            if let Some(place) = place
                && let Some(value) = &cell.value
            {
                self.put(row_index, place, value)?;
            }
        }
        for (title, value) in row.unused_carried() {
            if let Some(place) = headings.iter().position(|heading| heading.title == *title) {
                self.put(row_index, place, value)?;
            }
        }
        Ok(())
    }
}

fn column_index(place: usize) -> Result<u16, XlsxError> {
    u16::try_from(place).map_err(|_| XlsxError::RowColumnLimitError)
}

/// The bytes of a workbook. Its date is fixed, so the same tables always give the same bytes.
pub(crate) fn workbook(tables: &mut [OutTable], imperial: bool) -> Result<Vec<u8>> {
    let refuse = |part: &str, error: XlsxError| {
        Finding::error(
            codes::CANNOT_WRITE,
            format!("{part} cannot be written: {error}"),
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
    let bytes = book
        .save_to_buffer()
        .map_err(|error| refuse("the workbook", error))?;
    Ok(bytes)
}
