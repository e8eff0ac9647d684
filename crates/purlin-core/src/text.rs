//! What the text formats have in common.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::internal::FindingInternals;
use crate::{Finding, Result, codes};

/// Text from UTF-8 or UTF-16, with or without a byte order mark. Other bytes are read as
/// Windows-1252, and the finding says so.
pub fn decode_text(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Finding>)> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => Ok((text, None)),
        None if encoding == UTF_8 && mark == 0 && !bytes.contains(&0) => {
            let finding = Finding::warning(
                codes::ASSUMED,
                "the text is not UTF-8, and is read as Windows-1252",
            );
            Ok((
                WINDOWS_1252.decode_without_bom_handling(bytes).0,
                Some(finding.hint("check names that have accents")),
            ))
        }
        None => Err(Finding::error(
            codes::BAD_FILE,
            format!("the file is not text in {}", encoding.name()),
        )
        .into()),
    }
}

/// The refusal of a text that is nested deeper than its parser goes.
pub fn too_deep(levels: usize, line: usize) -> Finding {
    Finding::error(
        codes::TOO_LARGE,
        format!("the text is nested deeper than the limit of {levels} levels"),
    )
    .on_line(line)
}

/// If the message is one of serde's, with an unknown word and then the known ones in backticks,
/// hints at the nearest.
pub fn hint_from_serde(finding: Finding) -> Finding {
    let message = finding.message.clone();
    let mut words = message.split('`').skip(1).step_by(2);
    match words.next() {
        Some(unknown) if message.contains("expected") => finding.suggesting(unknown, words),
        _ => finding,
    }
}
