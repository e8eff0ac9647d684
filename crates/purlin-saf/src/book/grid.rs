//! The cells of a workbook, without the empty ones.

use std::io::Cursor;
use std::sync::atomic::{AtomicUsize, Ordering};

use calamine::{DataRef, Dimensions, Reader, SheetType, Xlsx, XlsxError};
use purlin_core::{Cell, Finding, Result, Source, codes};

use super::survey::{Amount, MAX_UNPACKED, Survey, Totals, unreadable};

/// How many cells and bytes of text a reader gathers before it adds them to the shared totals.
const COUNTING_BATCH: usize = 1 << 16;
/// How many formulas without a value are reported for one sheet.
const MAX_FINDINGS: usize = 1_000;
/// The most cells for which a new row reserves room.
const MAX_RESERVED_CELLS: usize = 64;
/// Excel's last column, XFD, counted from 0.
const LAST_COLUMN: u32 = 16_383;
/// A workbook that unpacks to fewer bytes than this is read by one thread.
const SMALL_WORKBOOK: u64 = 1 << 20;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// One sheet as the workbook has it.
pub(crate) struct Grid {
    pub(crate) name: String,
    /// The rows that are not empty, from the top down.
    pub(crate) rows: Vec<GridRow>,
    pub(crate) findings: Vec<Finding>,
}

/// A row that is not empty.
pub(crate) struct GridRow {
    /// As a spreadsheet shows it, from 1.
    pub(crate) number: usize,
    /// From left to right.
    pub(crate) cells: Vec<GridCell>,
}

/// A cell that is not empty.
#[derive(Clone, PartialEq)]
pub(crate) struct GridCell {
    /// Its column, from 0. A `Table` replaces this with the index of the column's header.
    pub(crate) column: usize,
    pub(crate) value: Cell,
}

/// A cell as it comes from the file.
struct StoredCell {
    /// Its row and its column, both from 0.
    position: (u32, u32),
    /// `None` if it is empty.
    value: Option<Cell>,
    /// Whether it has a formula for which the workbook holds no result.
    lacks_result: bool,
}

/// Gives a finding its place in the workbook, unless it has one. `column` is a title or letters.
pub(crate) fn placed(
    mut finding: Finding,
    sheet: &str,
    row: Option<usize>,
    column: Option<String>,
) -> Finding {
    let mut source = Source::default();
    source.sheet = Some(sheet.into());
    source.row = row;
    source.column = column;
    finding.source.get_or_insert(Box::new(source));
    finding
}

/// The value of a cell, or `None` if it is empty or holds only spaces. An error such as `#REF!`
/// becomes text, and so does a number that is not finite. A date that is not finite counts as
/// empty.
fn value_of(data: &DataRef) -> Option<Cell> {
    match data {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(Cell::Number(*value as f64)),
        DataRef::Float(value) if value.is_finite() => Some(Cell::Number(*value)),
        DataRef::Float(value) => text_unless_blank(&value.to_string()),
        DataRef::Bool(value) => Some(Cell::Bool(*value)),
        DataRef::DateTime(date) if date.as_f64().is_finite() => Some(Cell::Date(date.as_f64())),
        DataRef::DateTime(_) => None,
        DataRef::SharedString(text) => text_unless_blank(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text_unless_blank(text)
        }
        DataRef::Error(error) => text_unless_blank(&error.to_string()),
    }
}

fn text_unless_blank(text: &str) -> Option<Cell> {
    if text.trim().is_empty() {
        None
    } else {
        Some(Cell::Text(text.into()))
    }
}

fn text_bytes(cell: &Cell) -> usize {
    match cell {
        Cell::Text(text) => text.len(),
        _ => 0,
    }
}

fn unreadable_sheet(name: &str, error: XlsxError) -> Finding {
    unreadable(format!("sheet {name}: {error}"))
}

impl Grid {
    /// Reads the sheet with this name, and counts its cells towards the limits.
    fn read(book: &mut Book, name: &str, survey: &Survey, totals: &Totals) -> Result<Self> {
        let mut grid = Self {
            name: name.into(),
            rows: Vec::new(),
            findings: Vec::new(),
        };
        // `totals` counts the cells and text of all sheets, and adding to it fails once either is
        // beyond its limit.
        let uncounted = grid.read_cells(book, survey, totals)?;
        grid.rows.sort_by_key(|row| row.number);
        if survey.has_merged_cells {
            let ranges = book
                .merge_cells_by_sheet_name(name)
                .map_err(|error| unreadable_sheet(name, error))?;
            for range in ranges {
                grid.fill_down(range, totals)?;
            }
        }
        for row in &mut grid.rows {
            row.cells.sort_by_key(|cell| cell.column);
        }
        totals.add(uncounted)?;
        Ok(grid)
    }

    /// Adds the cells in the order of the file. Returns what has yet to be added to the totals.
    fn read_cells(&mut self, book: &mut Book, survey: &Survey, totals: &Totals) -> Result<Amount> {
        let mut reader = book
            .worksheet_cells_reader(&self.name)
            .map_err(|error| unreadable_sheet(&self.name, error))?;
        let mut next_cell = || -> Result<Option<StoredCell>, XlsxError> {
            Ok(if survey.has_formulas {
                reader
                    .next_cell_with_formula_metadata()?
                    .map(|cell| StoredCell {
                        position: cell.pos,
                        value: value_of(&cell.value),
                        lacks_result: cell.formula.is_some() && cell.value == DataRef::Empty,
                    })
            } else {
                reader.next_cell()?.map(|cell| StoredCell {
                    position: cell.get_position(),
                    value: value_of(cell.get_value()),
                    lacks_result: false,
                })
            })
        };
        let mut uncounted = Amount::default();
        while let Some(mut cell) =
            next_cell().map_err(|error| unreadable_sheet(&self.name, error))?
        {
            let (row_index, column) = cell.position;
            let row_number = row_index as usize + 1;
            if cell.lacks_result {
                self.report_missing_result(row_number, column);
                cell.value = Some(Cell::Text("#NO VALUE".into()));
            }
            let Some(value) = cell.value else { continue };
            uncounted.cells += 1;
            uncounted.text_bytes += text_bytes(&value);
            if uncounted.cells + uncounted.text_bytes > COUNTING_BATCH {
                totals.add(std::mem::take(&mut uncounted))?;
            }
            self.push(
                row_number,
                GridCell {
                    column: column as usize,
                    value,
                },
            );
        }
        Ok(uncounted)
    }

    /// Adds a cell to the last row if that has this number, and otherwise starts a row with it.
    fn push(&mut self, row_number: usize, cell: GridCell) {
        if let Some(last) = self.rows.last_mut()
            && last.number == row_number
        {
            last.cells.push(cell);
            return;
        }
        let likely_width = self.rows.last().map_or(0, |last| last.cells.len());
        let mut cells = Vec::with_capacity(likely_width.min(MAX_RESERVED_CELLS));
        cells.push(cell);
        self.rows.push(GridRow {
            number: row_number,
            cells,
        });
    }

    fn report_missing_result(&mut self, row_number: usize, column: u32) {
        if self.findings.len() < MAX_FINDINGS {
            let message = "the cell has a formula, and the workbook holds no value for it";
            let finding = Finding::error(codes::BAD_VALUE, message)
                .hint("open the workbook in Excel or LibreOffice, and save it");
            self.report_at(row_number, column, finding);
        }
    }

    /// Reports a finding at a cell. The row counts from 1, and the column from 0.
    fn report_at(&mut self, row_number: usize, column: u32, finding: Finding) {
        let letters = rust_xlsxwriter::column_number_to_name(column.min(LAST_COLUMN) as u16);
        self.findings
            .push(placed(finding, &self.name, Some(row_number), Some(letters)));
    }

    /// Copies the value of a merged cell down its first column, to each row that has other cells.
    /// A spreadsheet shows it beside each of those rows, but holds it only in the first.
    fn fill_down(&mut self, range: Dimensions, totals: &Totals) -> Result<()> {
        let (first_row, first_column) = range.start;
        let (last_row, _) = range.end;
        let top = first_row as usize + 1;
        let bottom = last_row as usize + 1;
        let column = first_column as usize;

        let from = self.rows.partition_point(|row| row.number < top);
        let count = self.rows[from..].partition_point(|row| row.number <= bottom);
        let [first, below @ ..] = &mut self.rows[from..from + count] else {
            return Ok(());
        };
        // Each cell that is searched counts towards the limit, which bounds the work.
        totals.add(Amount {
            cells: first.cells.len(),
            text_bytes: 0,
        })?;
        if first.number != top || below.is_empty() {
            return Ok(());
        }
        let Some(merged) = first.cells.iter().find(|cell| cell.column == column) else {
            return Ok(());
        };
        for row in below {
            totals.add(Amount {
                cells: row.cells.len(),
                text_bytes: text_bytes(&merged.value),
            })?;
            if row.cells.iter().all(|cell| cell.column != column) {
                row.cells.push(merged.clone());
            }
        }
        let message = format!(
            "the cell is merged down to row {bottom}, and its value is taken for each of those \
             rows"
        );
        self.report_at(top, first_column, Finding::warning(codes::ASSUMED, message));
        Ok(())
    }
}

/// The sheets of a workbook, in their order.
///
/// Two readers each take the next sheet that is left. The second is only worth its copy of the
/// workbook's strings if the file is neither small nor near the limit.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Grid>> {
    // This refuses a workbook that unpacks to more than `MAX_UNPACKED` bytes. It also notes whether
    // any part may have formulas or merged cells.
    let survey = Survey::of(bytes)?;
    let next_sheet = AtomicUsize::new(0);
    let totals = Totals::default();
    let reader = || read_remaining_sheets(bytes, &survey, &totals, &next_sheet);
    let (first, second) = if (SMALL_WORKBOOK..MAX_UNPACKED / 2).contains(&survey.unpacked_bytes) {
        rayon::join(reader, reader)
    } else {
        (reader(), Ok(Vec::new()))
    };
    let mut grids: Vec<_> = first?.into_iter().chain(second?).collect();
    grids.sort_by_key(|(index, _)| *index);
    grids.into_iter().map(|(_, grid)| grid).collect()
}

/// Opens the workbook, and reads the sheet that `next_sheet` counts until none is left. Each comes
/// with its index among the worksheets.
fn read_remaining_sheets(
    bytes: &[u8],
    survey: &Survey,
    totals: &Totals,
    next_sheet: &AtomicUsize,
) -> Result<Vec<(usize, Result<Grid>)>> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let names: Vec<String> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut grids = Vec::new();
    loop {
        let index = next_sheet.fetch_add(1, Ordering::Relaxed);
        let Some(name) = names.get(index) else {
            return Ok(grids);
        };
        grids.push((index, Grid::read(&mut book, name, survey, totals)));
    }
}
