//! From text to a model.

use std::collections::BTreeMap;

use purlin_core::internal::{AddDrafts, Draft, decode_text, hint_from_serde, too_deep};
use purlin_core::{Finding, Result, Store, Transaction, codes};
use ron::error::SpannedError;

use crate::dialect::options;
use crate::file::{FileSeed, NEWER_VERSION};
use crate::foreign::Foreign;

/// The limit on nesting that the finding about too deep a text names. It does not set the limit,
/// which is the parser's own default of 128 steps. A list, a map or a struct takes two steps, one
/// for itself and one for the entry that is being read.
const DEEPEST_NESTING: usize = 64;

/// Fills a model that has never held an element. Nothing is read unless all of it is valid, and
/// each finding then names its line.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    let (text, guessed_encoding) = decode_text(bytes)?;
    refuse_what_is_no_model(&text)?;
    let mut contents = options()
        .from_str_seed(&text, FileSeed { store: tx.store() })
        .map_err(|error| syntax_finding(&text, &error))?;
    let mut lines = LineCounter::new(&text);
    for draft in &mut contents.drafts {
        // The address is that of the kind's name within `text`, if the parser lent the name.
        if let Some(address) = draft.address
            && let Some(line) = lines.advance_to(address)
        {
            draft.line = Some(line);
        }
        claim_host_aspects(tx.store(), draft)
            .map_err(|error| error.map(|finding| finding.on_line(lines.line)))?;
    }
    tx.load(contents.drafts, contents.next_id)?;
    if let Some(finding) = guessed_encoding {
        tx.report(finding);
    }
    Ok(())
}

/// Refuses a text that is plainly something else, of which a syntax error would say nothing useful.
fn refuse_what_is_no_model(text: &str) -> Result<()> {
    if text.trim().is_empty() {
        return Err(Finding::error(codes::BAD_FILE, "the file is empty").into());
    }
    let has_a_field = text.contains("version") || text.contains("elements");
    let is_xml = text.trim_start().starts_with('<');
    if !has_a_field || is_xml {
        let message = "this is not a model in RON, a SAF workbook or XMI in JSON";
        let hint = "save a spreadsheet as .xlsx; a script goes with `purlin run` or `purlin edit`";
        return Err(Finding::error(codes::BAD_FILE, message).hint(hint).into());
    }
    Ok(())
}

/// Finds the lines of places that come in the order of a text, in one pass over it.
struct LineCounter<'t> {
    text: &'t str,
    /// The byte up to which line breaks have been counted.
    offset: usize,
    /// The line that this byte is on, from 1.
    line: usize,
}

impl<'t> LineCounter<'t> {
    fn new(text: &'t str) -> Self {
        Self {
            text,
            offset: 0,
            line: 1,
        }
    }

    /// Moves on to the byte at an address in memory, and gives its line. `None`, without moving, if
    /// that byte is not in the rest of the text.
    fn advance_to(&mut self, address: usize) -> Option<usize> {
        let offset = address.checked_sub(self.text.as_ptr().addr())?;
        if !(self.offset..self.text.len()).contains(&offset) {
            return None;
        }
        let passed = &self.text.as_bytes()[self.offset..offset];
        self.line += passed.iter().filter(|byte| **byte == b'\n').count();
        self.offset = offset;
        Some(self.line)
    }
}

/// An error of the parser as a finding, with its line and the name of the element on that line.
fn syntax_finding(text: &str, error: &SpannedError) -> Finding {
    let line = error.span.end.line;
    let message = error.code.to_string();
    // By its text, since an error from within an element arrives as a message.
    if message.contains(&ron::Error::ExceededRecursionLimit.to_string()) {
        return too_deep(DEEPEST_NESTING, line);
    }
    // `NEWER_VERSION` opens the message with which a file of a later version is refused.
    if message.starts_with(NEWER_VERSION) {
        return Finding::error(codes::NEWER_VERSION, message)
            .hint("open it with a newer release of Purlin");
    }
    let message = format!("{message}, at column {}", error.span.end.col);
    // If the message quotes an unknown word and the known ones, this adds a hint at the nearest. It
    // leaves the message as it is.
    let finding = hint_from_serde(Finding::error(codes::BAD_FILE, message)).on_line(line);
    match name_on_line(text, line) {
        Some(name) => finding.about_name(name),
        None => finding,
    }
}

/// What stands in the first `name: "..."` of a line, which is counted from 1.
fn name_on_line(text: &str, line: usize) -> Option<&str> {
    let line = text.lines().nth(line.saturating_sub(1))?;
    let (_, from_name) = line.split_once("name: \"")?;
    from_name.split('"').next()
}

/// Reads the host's components that this program knows, and leaves the rest as text. The parser has
/// put them all into one `Foreign`, which is missing if the element has none.
fn claim_host_aspects(store: Store<'_>, draft: &mut Draft) -> Result<()> {
    let Some(foreign) = draft.take::<Foreign>() else {
        return Ok(());
    };
    let Foreign(texts) = *foreign;
    let mut unknown = BTreeMap::new();
    for (key, text) in texts {
        let unreadable = |error: ron::Error| {
            let message = format!("the host's \"{key}\" cannot be read: {error}");
            Finding::error(codes::BAD_FILE, message)
        };
        let mut source = ron::Deserializer::from_str_with_options(text.get_ron(), &options())
            .map_err(|error| unreadable(error.code))?;
        // If a component is registered under the key, this reads it into the draft.
        let is_known = draft
            .read_host_aspect(store, &key, &mut source)
            .map_err(unreadable)?;
        if !is_known {
            unknown.insert(key, text.trim_boxed());
        }
    }
    if !unknown.is_empty() {
        draft.put(store, Foreign(unknown))?;
    }
    Ok(())
}
