//! The cells of a workbook, without the empty ones.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering};

use calamine::{DataRef, Dimensions, Reader, SheetType, Xlsx};
use purlin_core::{Cell, Finding, Result, codes};

/// The most that a workbook may unpack to. A model of a million members takes about 1.5 GB, but is
/// better kept in RON.
const MAX_UNPACKED: u64 = 512 << 20;
const MAX_CELLS: usize = 12_000_000;
/// The most text that all cells may hold together. Many cells can share one long string, which the
/// file holds once.
const MAX_TEXT: usize = 256 << 20;

/// A row, with its number from 1, and its cells with their columns from 0.
pub(crate) type Line = (usize, Vec<(usize, Cell)>);

pub(crate) struct Grid {
    pub(crate) name: String,
    pub(crate) lines: Vec<Line>,
    pub(crate) findings: Vec<Finding>,
}

fn unreadable(error: impl std::fmt::Display) -> Finding {
    Finding::error(
        codes::BAD_FILE,
        format!("the workbook cannot be read: {error}"),
    )
}

fn too_large(what: String) -> purlin_core::Error {
    Finding::error(
        codes::TOO_LARGE,
        format!("the workbook {what}, which is the limit"),
    )
    .into()
}

/// Counts bytes, and looks for merged cells and for formulas, since calamine is slower at finding
/// either.
#[derive(Default)]
struct Survey {
    bytes: u64,
    merges: bool,
    formulas: bool,
    /// The end of what has passed, since a word may straddle two writes.
    tail: Vec<u8>,
}

impl io::Write for Survey {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        self.tail.drain(..self.tail.len().saturating_sub(16));
        self.tail.extend_from_slice(bytes);
        self.merges |= memchr::memmem::find(&self.tail, b"mergeCells").is_some();
        self.formulas |= [b"/f>", b":f>"]
            .iter()
            .any(|end| memchr::memmem::find(&self.tail, *end).is_some());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Unpacks every part once, since the sizes that a zip file states may be false.
fn survey(bytes: &[u8]) -> Result<Survey> {
    let (mut archive, mut survey) = (
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?,
        Survey::default(),
    );
    for index in 0..archive.len() {
        let (part, left) = (
            archive.by_index(index).map_err(unreadable)?,
            MAX_UNPACKED - survey.bytes,
        );
        if part.size() > left
            || io::copy(&mut part.take(left + 1), &mut survey).map_err(unreadable)? > left
        {
            return Err(too_large(format!(
                "unpacks to more than {} MB",
                MAX_UNPACKED >> 20
            )));
        }
    }
    Ok(survey)
}

fn cell(data: &DataRef) -> Option<Cell> {
    let text = |text: &str| (!text.trim().is_empty()).then(|| Cell::Text(text.into()));
    match data {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(Cell::Number(*value as f64)),
        DataRef::Float(value) if value.is_finite() => Some(Cell::Number(*value)),
        DataRef::Float(value) => text(&value.to_string()),
        DataRef::Bool(value) => Some(Cell::Bool(*value)),
        DataRef::DateTime(date) => {
            Some(Cell::Date(date.as_f64())).filter(|_| date.as_f64().is_finite())
        }
        DataRef::SharedString(value) => text(value),
        DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => {
            text(value)
        }
        DataRef::Error(error) => text(&error.to_string()),
    }
}

/// The cells and the bytes of text that have been read, of all sheets.
#[derive(Default)]
struct Totals([AtomicUsize; 2]);

impl Totals {
    fn add(&self, more: [usize; 2]) -> Result<()> {
        match [0, 1]
            .map(|which| self.0[which].fetch_add(more[which], Ordering::Relaxed) + more[which])
        {
            [..=MAX_CELLS, ..=MAX_TEXT] => Ok(()),
            _ => Err(too_large(format!(
                "has more than {MAX_CELLS} cells or {} MB of text",
                MAX_TEXT >> 20
            ))),
        }
    }
}

fn read_sheet(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    survey: &Survey,
    totals: &Totals,
) -> Result<Grid> {
    let at_sheet = |error| unreadable(format!("sheet {name}: {error}"));
    let (mut reader, mut lines) = (
        book.worksheet_cells_reader(name).map_err(at_sheet)?,
        Vec::<Line>::new(),
    );
    let (mut uncounted, mut findings) = ([0, 0], Vec::new());
    let mut next = || match survey.formulas {
        true => reader.next_cell_with_formula_metadata().map(|own| {
            own.map(|own| {
                (
                    own.pos,
                    cell(&own.value),
                    own.formula.is_some() && own.value == DataRef::Empty,
                )
            })
        }),
        false => reader
            .next_cell()
            .map(|own| own.map(|own| (own.get_position(), cell(own.get_value()), false))),
    };
    while let Some(((row, column), value, lacks_value)) = next().map_err(at_sheet)? {
        let value = match lacks_value {
            true => {
                let finding = Finding::error(
                    codes::BAD_VALUE,
                    "the cell has a formula, and the workbook holds no value for it",
                )
                .hint("open the workbook in Excel or LibreOffice, and save it");
                findings.extend(
                    (findings.len() < 1_000)
                        .then(|| at_cell(finding, name, row as usize + 1, column)),
                );
                Some(Cell::Text("#NO VALUE".into()))
            }
            false => value,
        };
        let Some(value) = value else { continue };
        uncounted = [
            uncounted[0] + 1,
            uncounted[1]
                + if let Cell::Text(text) = &value {
                    text.len()
                } else {
                    0
                },
        ];
        if uncounted[0] + uncounted[1] > 1 << 16 {
            totals.add(std::mem::take(&mut uncounted))?;
        }
        let (row, width) = (
            row as usize + 1,
            lines.last().map_or(0, |line| line.1.len()),
        );
        if lines.last().is_none_or(|line| line.0 != row) {
            lines.push((row, Vec::with_capacity(width.min(64))));
        }
        lines
            .last_mut()
            .into_iter()
            .zip([value])
            .for_each(|(line, value)| line.1.push((column as usize, value)));
    }
    drop(reader);
    lines.sort_by_key(|(row, _)| *row);
    let mut grid = Grid {
        name: name.into(),
        lines,
        findings,
    };
    for range in if survey.merges {
        book.merge_cells_by_sheet_name(name).map_err(at_sheet)?
    } else {
        Vec::new()
    } {
        grid.fill_down(range, totals)?;
    }
    grid.lines
        .iter_mut()
        .for_each(|(_, cells)| cells.sort_by_key(|(column, _)| *column));
    totals.add(uncounted).map(|()| grid)
}

fn at_cell(finding: Finding, sheet: &str, row: usize, column: u32) -> Finding {
    let letters = rust_xlsxwriter::column_number_to_name(column.min(16_383) as u16);
    super::table::placed(finding, sheet, Some(row), Some(letters))
}

impl Grid {
    /// A cell that is merged down a column shows its value beside each of those rows, and holds it
    /// only in the first.
    fn fill_down(&mut self, range: Dimensions, totals: &Totals) -> Result<()> {
        let ([top, bottom], column) = (
            [range.start.0, range.end.0].map(|row| row as usize + 1),
            range.start.1 as usize,
        );
        let from = self.lines.partition_point(|(row, _)| *row < top);
        let count = self.lines[from..].partition_point(|(row, _)| *row <= bottom);
        let [(row, first), below @ ..] = &mut self.lines[from..from + count] else {
            return Ok(());
        };
        totals.add([first.len(), 0])?;
        let Some(merged) = first
            .iter()
            .find(|(own, _)| *own == column && *row == top && !below.is_empty())
        else {
            return Ok(());
        };
        for (_, cells) in below {
            totals.add([
                cells.len(),
                if let Cell::Text(text) = &merged.1 {
                    text.len()
                } else {
                    0
                },
            ])?;
            cells.extend(
                cells
                    .iter()
                    .all(|(own, _)| *own != column)
                    .then(|| merged.clone()),
            );
        }
        let message = format!(
            "the cell is merged down to row {bottom}, and its value is taken for each of those \
             rows"
        );
        self.findings.push(at_cell(
            Finding::warning(codes::ASSUMED, message),
            &self.name,
            top,
            range.start.1,
        ));
        Ok(())
    }
}

/// Two readers each take the next sheet that is left. The second is only worth its copy of the
/// workbook's strings if the file is neither small nor near the limit.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Grid>> {
    let (survey, next, totals) = (survey(bytes)?, AtomicUsize::new(0), Totals::default());
    let take = || -> Result<Vec<(usize, Result<Grid>)>> {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
        let sheets = book
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Ok(places
            .map_while(|place| {
                Some((
                    place,
                    read_sheet(&mut book, names.get(place)?, &survey, &totals),
                ))
            })
            .collect())
    };
    let (first, second) = match (1 << 20..MAX_UNPACKED / 2).contains(&survey.bytes) {
        true => rayon::join(take, take),
        false => (take(), Ok(Vec::new())),
    };
    let mut grids: Vec<_> = first?.into_iter().chain(second?).collect();
    grids.sort_by_key(|(place, _)| *place);
    grids.into_iter().map(|(_, grid)| grid).collect()
}
