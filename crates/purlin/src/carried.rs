//! Telling a file's own rows from Purlin's notes about that file.

use purlin_core::CarriedRow;

/// Whether a carried row is a note that a reader made about the form of its file, and not a row
/// that was in the file. The table of a note has its name in brackets, as `(columns)` has.
pub(crate) fn is_readers_note(row: &CarriedRow) -> bool {
    row.table.starts_with('(')
}
