//! Scripts: lists of edits, and programs that make them.

use std::time::Duration;

use purlin_core::internal::{TransactionInternals, decode_text, too_deep};
use purlin_core::{Finding, Result, Transaction, codes};
use purlin_topology::internal::Leeway;
use ron::error::SpannedError;
use ron::value::RawValue;
use serde_json::Value;

use crate::blame::Blame;
use crate::data::{bad_data, edit_from};
use crate::notation::Reader;
use crate::{Data, Edit};

/// How long a Rhai program may run, unless the host says otherwise.
#[cfg(feature = "rhai")]
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(5);

/// The levels of nesting that a message gives as the limit of `ron`'s parser.
const RON_DEPTH_LIMIT: usize = 64;

/// Edits to be made in order, as one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    /// The edits of a list. A Rhai program has none.
    edits: Vec<EditOnLine>,
    /// What was guessed about the encoding of the text. It is reported each time the script runs.
    notes: Vec<Finding>,
    /// The name of its file, for findings.
    file: Option<String>,
    /// The text of a Rhai program.
    program: Option<String>,
    /// What `parameter(name, default)` gives, by name.
    parameters: Data,
    /// How long a Rhai program may run. `None` means 5 seconds.
    time_limit: Option<Duration>,
}

/// An edit of a list, with the line on which it starts, counted from 1.
#[derive(Clone, Debug, PartialEq)]
struct EditOnLine {
    line: usize,
    edit: Edit,
}

impl Script {
    /// Reads a RON list of edits, such as `[ReverseMember(member: "B2")]`.
    pub fn from_ron(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let (text, guessed_encoding) = decode_text(bytes.as_ref())?;
        Ok(Self {
            edits: read_edits(&text)?,
            notes: guessed_encoding.into_iter().collect(),
            ..Self::default()
        })
    }

    /// Reads a Rhai program. It can reach no file and no network.
    #[cfg(feature = "rhai")]
    pub fn from_rhai(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let (text, guessed_encoding) = decode_text(bytes.as_ref())?;
        crate::rhai::check_syntax(&text)?;
        Ok(Self {
            program: Some(text.into_owned()),
            notes: guessed_encoding.into_iter().collect(),
            ..Self::default()
        })
    }

    /// The same script with a value for `parameter(name, default)` to give. The script is refused
    /// if it ends without having asked for this parameter.
    pub fn with_parameter(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.parameters.insert(name.into(), value.into());
        self
    }

    /// The same script with another limit than 5 seconds on the time that a Rhai program runs. Its
    /// longest single edit is not counted.
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }

    /// The same script with the name of its file, for findings.
    pub fn named(self, file: impl Into<String>) -> Self {
        Self {
            file: Some(file.into()),
            ..self
        }
    }

    /// Makes all the edits and checks the rules. If anything is refused, the finding gives the
    /// line, and nothing changes.
    pub fn apply(&self, tx: &mut Transaction) -> Result<()> {
        let name_the_file = |finding: Finding| match &self.file {
            Some(file) => finding.in_file(file),
            None => finding,
        };
        let mark = tx.mark();
        // On an error, the attempt takes back the edits and the findings that they have reported.
        let mut blame = Blame::new(Leeway::ToSpare);
        let mut outcome = tx.attempt(|tx| self.run(tx, &mut blame));
        // One stretch may break a rule that the next mends, so only a script that is refused as it
        // stands has its stretches detach what they move.
        if let Err(error) = &outcome
            && blame.has_stretched
            && ![codes::BAD_SCRIPT, codes::TOO_LARGE].contains(&error.code())
        {
            outcome = tx.attempt(|tx| self.run(tx, &mut Blame::new(Leeway::ToSucceed)));
        }
        for finding in tx.findings_since(mark) {
            *finding = name_the_file(finding.clone());
        }
        outcome.map_err(|error| error.map(name_the_file))
    }

    /// Makes the edits of the list or the program, and checks the rules. On an error, the caller
    /// takes back whatever has been done.
    fn run(&self, tx: &mut Transaction, blame: &mut Blame) -> Result<()> {
        for note in &self.notes {
            tx.report(note.clone());
        }

        #[cfg(feature = "rhai")]
        if let Some(program) = &self.program {
            let time_limit = self.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
            crate::rhai::run(tx, blame, program, &self.parameters, time_limit)?;
            return blame.check(tx);
        }

        for EditOnLine { line, edit } in &self.edits {
            blame.apply(tx, edit, *line)?;
        }
        if let Some(name) = self.parameters.keys().next() {
            let message = format!("a list of edits has no parameter \"{name}\"");
            return Err(Finding::error(codes::BAD_SCRIPT, message).into());
        }
        blame.check(tx)
    }
}

/// The edits in the text of a RON list, each with its line.
fn read_edits(text: &str) -> Result<Vec<EditOnLine>> {
    let entries: Vec<&RawValue> = ron::from_str(text).map_err(|error| malformed_list(&error))?;
    let mut edits = Vec::new();
    let mut line = 1;
    let mut previous_offset = 0;
    for entry in entries {
        let mut reader = Reader {
            rest: entry.get_ron(),
        };
        reader.skip_blanks();
        // An entry is a slice of the text, so its address tells where in the text it starts.
        // Entries come in order, so the range from the previous start is always in the text.
        let offset = reader
            .rest
            .as_ptr()
            .addr()
            .saturating_sub(text.as_ptr().addr());
        let passed = text.get(previous_offset..offset).unwrap_or_default();
        line += passed.matches('\n').count();
        previous_offset = offset;

        let value = reader
            .value(0)
            .map_err(|message| bad_data(message).on_line(line))?;
        let edit = edit_from(value).map_err(|finding| finding.on_line(line))?;
        edits.push(EditOnLine { line, edit });
    }
    Ok(edits)
}

/// The finding for a text that `ron` cannot read as a list.
fn malformed_list(error: &SpannedError) -> Finding {
    let place = error.span.end;
    if error.code == ron::Error::ExceededRecursionLimit {
        return too_deep(RON_DEPTH_LIMIT, place.line);
    }
    let message = format!("{}, at column {}", error.code, place.col);
    Finding::error(codes::BAD_SCRIPT, message)
        .on_line(place.line)
        .hint("a script is a list of edits in square brackets")
}

/// The place of each edit, from 1, stands for its line.
impl FromIterator<Edit> for Script {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        let numbered = (1..)
            .zip(edits)
            .map(|(line, edit)| EditOnLine { line, edit });
        Self {
            edits: numbered.collect(),
            ..Self::default()
        }
    }
}

impl From<Edit> for Script {
    fn from(edit: Edit) -> Self {
        Self::from_iter([edit])
    }
}
