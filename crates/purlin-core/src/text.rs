//! What the text formats have in common.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::internal::FindingInternals;
use crate::{Finding, Result, codes};

/// Text from UTF-8 or UTF-16, with or without a byte order mark. Other bytes are read as
/// Windows-1252, and the finding says so, unless they have a byte order mark or a zero byte: then
/// they are refused.
pub fn decode_text(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Finding>)> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((guess_encoding(bytes), 0));
    let body = &bytes[mark_length..];
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) {
        return Ok((text, None));
    }
    // Any bytes at all decode as Windows-1252, but a mark or a zero byte shows that the file is not
    // in that encoding.
    if encoding == UTF_8 && mark_length == 0 && !bytes.contains(&0) {
        let (text, _had_errors) = WINDOWS_1252.decode_without_bom_handling(bytes);
        let message = "the text is not UTF-8, and is read as Windows-1252";
        let finding =
            Finding::warning(codes::ASSUMED, message).hint("check names that have accents");
        return Ok((text, Some(finding)));
    }
    let message = format!("the file is not text in {}", encoding.name());
    Err(Finding::error(codes::BAD_FILE, message).into())
}

/// The encoding of a text that has no byte order mark. Its first character is taken to be ASCII,
/// which in UTF-16 has one zero byte.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// The refusal of a text that is nested deeper than its parser goes.
pub fn too_deep(levels: usize, line: usize) -> Finding {
    let message = format!("the text is nested deeper than the limit of {levels} levels");
    Finding::error(codes::TOO_LARGE, message).on_line(line)
}

/// If the message is one of serde's, with an unknown word and then the known ones in backticks,
/// hints at the known word that is nearest in spelling, if one is near enough. Any other finding
/// stays as it is.
pub fn hint_from_serde(finding: Finding) -> Finding {
    let message = finding.message.clone();
    // Every second stretch between backticks is a quoted word.
    let mut words = message.split('`').skip(1).step_by(2);
    match words.next() {
        Some(unknown) if message.contains("expected") => finding.suggesting(unknown, words),
        _ => finding,
    }
}
