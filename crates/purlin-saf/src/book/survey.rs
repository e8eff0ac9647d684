//! The limits on the size of a workbook, and a first look at what it holds.

use std::io;
use std::io::{Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering};

use memchr::memmem;
use purlin_core::{Error, Finding, Result, codes};

/// The most bytes that a workbook may unpack to. A model of a million members takes about 1.5 GB,
/// but is better kept in RON.
pub(super) const MAX_UNPACKED: u64 = 512 << 20;
/// The most filled cells that all sheets may have together.
const MAX_CELLS: usize = 12_000_000;
/// The most bytes of text that all cells may hold together. Many cells can share one long string,
/// which the file holds once.
const MAX_TEXT: usize = 256 << 20;
/// How many bytes a survey keeps from one write for the next: more than any word that it seeks.
const OVERLAP: usize = 16;

/// The finding for a workbook that is damaged, or is no workbook.
pub(super) fn unreadable(error: impl std::fmt::Display) -> Finding {
    Finding::error(
        codes::BAD_FILE,
        format!("the workbook cannot be read: {error}"),
    )
}

/// The error for a workbook beyond a limit. `excess` goes on from the words "the workbook".
fn too_large(excess: String) -> Error {
    Finding::error(
        codes::TOO_LARGE,
        format!("the workbook {excess}, which is the limit"),
    )
    .into()
}

/// Counts the bytes that are written to it, and looks in them for merged cells and for formulas,
/// since calamine is slower at finding either.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) unpacked_bytes: u64,
    pub(super) has_merged_cells: bool,
    pub(super) has_formulas: bool,
    /// The end of what has passed, since a word may straddle two writes.
    tail: Vec<u8>,
}

impl io::Write for Survey {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unpacked_bytes += bytes.len() as u64;
        self.tail.drain(..self.tail.len().saturating_sub(OVERLAP));
        self.tail.extend_from_slice(bytes);
        let holds = |word: &[u8]| memmem::find(&self.tail, word).is_some();
        self.has_merged_cells |= holds(b"mergeCells");
        // The tag that closes a formula, without and with the prefix of a namespace.
        self.has_formulas |= holds(b"/f>") || holds(b":f>");
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Survey {
    /// Unpacks every part of a workbook once, since the sizes that a zip file states may be false.
    pub(super) fn of(bytes: &[u8]) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut survey = Self::default();
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(unreadable)?;
            let room = MAX_UNPACKED - survey.unpacked_bytes;
            if part.size() > room
                || io::copy(&mut part.take(room + 1), &mut survey).map_err(unreadable)? > room
            {
                let megabytes = MAX_UNPACKED >> 20;
                return Err(too_large(format!("unpacks to more than {megabytes} MB")));
            }
        }
        Ok(survey)
    }
}

/// Some cells, as they count towards the limits.
#[derive(Default)]
pub(super) struct Amount {
    pub(super) cells: usize,
    pub(super) text_bytes: usize,
}

/// How much has been read of all sheets, by all threads.
#[derive(Default)]
pub(super) struct Totals {
    cells: AtomicUsize,
    text_bytes: AtomicUsize,
}

impl Totals {
    /// Counts some more, and fails once either total is beyond its limit.
    pub(super) fn add(&self, more: Amount) -> Result<()> {
        let cells = self.cells.fetch_add(more.cells, Ordering::Relaxed) + more.cells;
        let text_bytes = self
            .text_bytes
            .fetch_add(more.text_bytes, Ordering::Relaxed)
            + more.text_bytes;
        if cells > MAX_CELLS || text_bytes > MAX_TEXT {
            let megabytes = MAX_TEXT >> 20;
            return Err(too_large(format!(
                "has more than {MAX_CELLS} cells or {megabytes} MB of text"
            )));
        }
        Ok(())
    }
}
