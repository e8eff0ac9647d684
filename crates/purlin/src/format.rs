//! The file formats: telling them apart, and reading and writing a model in each.

use std::path::Path;

use purlin_core::internal::SaveElements;
use purlin_core::{Error, Finding, Result, Store, Transaction, codes};
use purlin_loads::Results;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Purlin's own, which holds everything.
    Ron,
    /// The Structural Analysis Format, an Excel workbook. It needs the feature `saf`.
    Saf,
    /// XMI, in JSON. It needs the feature `xmi`.
    Xmi,
}

impl Format {
    /// The format that the extension of a path stands for, in capitals or not. Any other extension,
    /// or none, is an error.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match extension.to_lowercase().as_str() {
            "ron" => Ok(Self::Ron),
            "xlsx" | "saf" => Ok(Self::Saf),
            "json" => Ok(Self::Xmi),
            _ => {
                let message = "the extension does not name a format";
                let finding = Finding::error(codes::CANNOT_WRITE, message)
                    .hint("use .ron, .xlsx or .saf, or .json")
                    .in_file(path.display().to_string());
                Err(finding.into())
            }
        }
    }

    /// The format that some bytes are in, going by how they start: SAF for a zip file, XMI for a
    /// JSON object, and otherwise RON. Other kinds of spreadsheet are an error.
    pub fn of(bytes: &[u8]) -> Result<Self> {
        match bytes {
            // A zip file whose first entry, named from byte 30 on, is "mimetype".
            [b'P', b'K', ..] if bytes.get(30..38) == Some(b"mimetype") => Err(other_spreadsheet(
                "this is an OpenDocument file",
                "save it as .xlsx",
            )),
            // A zip file starts with 3, 4 after its "PK", or with 5, 6 if it is empty.
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Ok(Self::Saf),
            // The signature of an OLE compound file.
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(other_spreadsheet(
                "this is an old Excel file, or one with a password",
                "save it as .xlsx, without a password",
            )),
            _ if first_visible_byte(bytes) == Some(b'{') => Ok(Self::Xmi),
            _ => Ok(Self::Ron),
        }
    }

    /// Reads bytes into a model that has never held an element. What was guessed or left out is
    /// reported to `tx`.
    pub fn read(self, tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
        // Id 0 is the model itself, so the first element that is added takes 1.
        if tx.store().next_id() > 1 {
            let message = "a file can be read only into a fresh model";
            return Err(Finding::error(codes::NOT_EMPTY, message).into());
        }
        match self {
            Self::Ron => purlin_ron::read(tx, bytes),
            #[cfg(feature = "saf")]
            Self::Saf => purlin_saf::read(tx, bytes),
            #[cfg(feature = "xmi")]
            Self::Xmi => purlin_xmi::read(tx, bytes),
            #[allow(unreachable_patterns, reason = "features decide what is left")]
            _ => Err(self.missing_feature()),
        }
    }

    /// A model as bytes, with findings for all that the format cannot hold.
    pub fn write(self, store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
        match self {
            Self::Ron => write_ron(store),
            #[cfg(feature = "saf")]
            Self::Saf => purlin_saf::write(store),
            #[cfg(feature = "xmi")]
            Self::Xmi => purlin_xmi::write(store),
            #[allow(unreachable_patterns, reason = "features decide what is left")]
            _ => Err(self.missing_feature()),
        }
    }

    /// The error for a format whose Cargo feature, which has the format's name, is off.
    fn missing_feature(self) -> Error {
        let feature = format!("{self:?}").to_lowercase();
        let message = format!("this program was built without Purlin's feature \"{feature}\"");
        Finding::error(codes::BAD_FILE, message).into()
    }
}

/// The error for a kind of spreadsheet that is not read.
fn other_spreadsheet(message: &str, hint: &str) -> Error {
    Finding::error(codes::BAD_FILE, message).hint(hint).into()
}

/// The first byte of a text that is not white space, part of a byte order mark of UTF-8 or UTF-16,
/// or the zero that UTF-16 puts beside each ASCII character.
fn first_visible_byte(text: &[u8]) -> Option<u8> {
    text.iter().copied().find(|byte| {
        let is_encoding = matches!(byte, 0 | 0xEF | 0xBB | 0xBF | 0xFE | 0xFF);
        !is_encoding && !byte.is_ascii_whitespace()
    })
}

/// A model as RON, with a note if it has current results, since those are not saved.
fn write_ron(store: Store<'_>) -> Result<(Vec<u8>, Vec<Finding>)> {
    let mut findings = Vec::new();
    if Results::of(store).is_some_and(|results| !results.is_stale()) {
        let message = "RON holds the model and not its results: solve it again to have them";
        findings.push(Finding::info(codes::LOST, message));
    }
    Ok((purlin_ron::write(store)?.into_bytes(), findings))
}
