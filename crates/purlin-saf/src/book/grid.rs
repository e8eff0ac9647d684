//! The cells of a workbook, without the empty ones.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering};

use calamine::{DataRef, Reader, SheetType, Xlsx};
use purlin_core::{Cell, Finding, Result};

/// The most that a workbook may unpack to. A model of a million members takes about 1.5 GB, but is better kept in RON.
const MAX_UNPACKED: u64 = 512 << 20;
const MAX_CELLS: usize = 12_000_000;
/// The most text that all cells may hold together. Many cells can share one long string, which the file holds once.
const MAX_TEXT: usize = 256 << 20;

/// A row, with its number from 1, and its cells with their columns from 0.
pub(crate) type Line = (usize, Vec<(usize, Cell)>);

pub(crate) struct Grid {
    pub(crate) name: String,
    pub(crate) lines: Vec<Line>,
}

fn unreadable(error: impl std::fmt::Display) -> Finding {
    Finding::error("bad-file", format!("the workbook cannot be read: {error}"))
}

fn too_large(what: String) -> purlin_core::Error {
    Finding::error("too-large", format!("the workbook {what}, which is the limit")).into()
}

/// The size when unpacked.
fn check_size(bytes: &[u8]) -> Result<u64> {
    let (mut archive, mut total) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?, 0_u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let (stated, packed) = (part.size(), part.compressed_size());
        // Deflate packs at most 1032 to 1, so only a part that might be past the limit is counted out.
        let may_lie = packed.saturating_mul(1032) > MAX_UNPACKED && stated <= MAX_UNPACKED;
        let size = if may_lie {
            io::copy(&mut part.take(MAX_UNPACKED + 1), &mut io::sink()).map_err(unreadable)?
        } else {
            stated
        };
        total = total.saturating_add(size);
        if total > MAX_UNPACKED {
            return Err(too_large(format!("unpacks to more than {} MB", MAX_UNPACKED >> 20)));
        }
    }
    Ok(total)
}

fn cell(data: &DataRef) -> Option<Cell> {
    let text = |text: &str| (!text.trim().is_empty()).then(|| Cell::Text(text.into()));
    match data {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(Cell::Number(*value as f64)),
        DataRef::Float(value) if value.is_finite() => Some(Cell::Number(*value)),
        DataRef::Float(value) => text(&value.to_string()),
        DataRef::Bool(value) => Some(Cell::Bool(*value)),
        DataRef::DateTime(date) => Some(Cell::Date(date.as_f64())).filter(|_| date.as_f64().is_finite()),
        DataRef::SharedString(value) => text(value),
        DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => text(value),
        DataRef::Error(error) => text(&error.to_string()),
    }
}

/// The cells and the bytes of text that have been read, of all sheets.
#[derive(Default)]
struct Totals([AtomicUsize; 2]);

impl Totals {
    fn add(&self, more: [usize; 2]) -> Result<()> {
        match [0, 1].map(|which| self.0[which].fetch_add(more[which], Ordering::Relaxed) + more[which]) {
            [..=MAX_CELLS, ..=MAX_TEXT] => Ok(()),
            _ => Err(too_large(format!("has more than {MAX_CELLS} cells or {} MB of text", MAX_TEXT >> 20))),
        }
    }
}

fn read_sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, totals: &Totals) -> Result<Grid> {
    let at_sheet = |error| unreadable(format!("sheet {name}: {error}"));
    let (mut reader, mut lines) = (book.worksheet_cells_reader(name).map_err(at_sheet)?, Vec::<Line>::new());
    let mut uncounted = [0, 0];
    while let Some(found) = reader.next_cell().map_err(at_sheet)? {
        let ((row, column), Some(value)) = (found.get_position(), cell(found.get_value())) else { continue };
        uncounted = [uncounted[0] + 1, uncounted[1] + if let Cell::Text(text) = &value { text.len() } else { 0 }];
        if uncounted[0] + uncounted[1] > 1 << 16 {
            totals.add(std::mem::take(&mut uncounted))?;
        }
        let (row, width) = (row as usize + 1, lines.last().map_or(0, |line| line.1.len()));
        if lines.last().is_none_or(|line| line.0 != row) {
            lines.push((row, Vec::with_capacity(width.min(64))));
        }
        lines.last_mut().into_iter().zip([value]).for_each(|(line, value)| line.1.push((column as usize, value)));
    }
    lines.iter_mut().for_each(|(_, cells)| cells.sort_by_key(|(column, _)| *column));
    totals.add(uncounted).map(|()| Grid { name: name.into(), lines })
}

/// Two readers each take the next sheet that is left. The second is only worth its copy of the workbook's strings if
/// the file is neither small nor near the limit.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Grid>> {
    let (unpacked, next, totals) = (check_size(bytes)?, AtomicUsize::new(0), Totals::default());
    let take = || -> Result<Vec<(usize, Result<Grid>)>> {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
        let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Ok(places.map_while(|place| Some((place, read_sheet(&mut book, names.get(place)?, &totals)))).collect())
    };
    let (first, second) = match (1 << 20..MAX_UNPACKED / 2).contains(&unpacked) {
        true => rayon::join(take, take),
        false => (take(), Ok(Vec::new())),
    };
    let mut grids: Vec<_> = first?.into_iter().chain(second?).collect();
    grids.sort_by_key(|(place, _)| *place);
    grids.into_iter().map(|(_, grid)| grid).collect()
}
