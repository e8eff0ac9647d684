//! What a command has to say, for people or as JSON.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::time::Instant;

use purlin::{Error, Finding, Severity};
use serde_json::{Map, Value, json};

use crate::findings::{Listing, grouped_text};
use crate::progress::with_spinner;
use crate::text::{Row, table_text};

/// The exit status.
#[derive(Clone, Copy)]
pub(crate) enum Status {
    /// The command is done, perhaps with warnings.
    Done = 0,
    /// An error was found, or the models differ.
    Faulty = 1,
    /// The call or a file is unusable.
    Unusable = 2,
}

/// Why a command stopped.
pub(crate) enum Failure {
    /// The call or a file is unusable.
    Unusable(Error),
    /// An edit or an analysis was refused.
    Refused(Error),
}

/// What a command, or a step of one, comes to.
pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// What a command has gathered to say, both as text and as JSON. Nothing is printed until
/// [`finish`](Self::finish), and then only one of the two.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) findings: Vec<Finding>,
    /// Whether two models differ, so that the exit status is 1 even without an error finding.
    pub(crate) differs: bool,
    /// Whether every finding is printed.
    pub(crate) verbose: bool,
    /// Whether the findings are what the command was asked for.
    pub(crate) findings_are_the_answer: bool,
    /// Whether the JSON is printed, and not the text.
    pub(crate) as_json: bool,
    text: String,
    /// The fields of the JSON object, in the order in which they were first set.
    fields: Map<String, Value>,
    /// The time that each phase has taken, by its name.
    seconds: Map<String, Value>,
}

impl Report {
    /// Does some work, and adds its time to that of the phase with this name. On a terminal, it
    /// shows a spinner if the work is slow.
    pub(crate) fn phase<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let output = with_spinner(name, work);
        // A phase can run more than once. The first time, it has no earlier seconds.
        let earlier = self.seconds.get(name).and_then(Value::as_f64);
        let total = earlier.unwrap_or(0.0) + start.elapsed().as_secs_f64();
        self.seconds.insert(name.into(), json!(total));
        output
    }

    /// Sets a field of the JSON.
    pub(crate) fn set(&mut self, key: &str, value: Value) {
        self.fields.insert(key.into(), value);
    }

    /// A field of the JSON, which starts as null if it has not been set.
    pub(crate) fn field_mut(&mut self, key: &str) -> &mut Value {
        self.fields.entry(key).or_insert(Value::Null)
    }

    /// Adds a line to the text.
    pub(crate) fn line(&mut self, text: impl AsRef<str>) {
        self.text.extend([text.as_ref(), "\n"]);
    }

    /// Adds a table to the text.
    pub(crate) fn table(&mut self, rows: &[Row]) {
        self.text += &table_text(rows);
    }

    /// How many of the findings so far have this severity.
    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.findings
            .iter()
            .filter(|finding| finding.severity == severity)
            .count()
    }

    /// Prints everything, with the cause of any failure as the last findings, and gives the exit
    /// status. If standard output cannot be written, the status is that of an unusable file.
    pub(crate) fn finish(mut self, outcome: Outcome) -> Status {
        let status = match &outcome {
            Ok(()) if self.differs || self.count(Severity::Error) > 0 => Status::Faulty,
            Ok(()) => Status::Done,
            Err(Failure::Refused(_)) => Status::Faulty,
            Err(Failure::Unusable(_)) => Status::Unusable,
        };
        if let Err(Failure::Refused(cause) | Failure::Unusable(cause)) = outcome {
            self.findings.extend(cause.into_findings());
        }
        let printed = if self.as_json {
            self.print_json()
        } else {
            self.print_text()
        };
        match printed {
            // A closed pipe is the reader's choice, and no fault.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Status::Unusable,
            _ => status,
        }
    }

    /// Prints one line on standard output: an object of the fields, the findings and the times.
    fn print_json(mut self) -> io::Result<()> {
        self.fields.insert("findings".into(), json!(self.findings));
        self.fields.insert("seconds".into(), self.seconds.into());
        let mut stdout = BufWriter::new(io::stdout().lock());
        serde_json::to_writer(&mut stdout, &self.fields)?;
        writeln!(stdout)?;
        stdout.flush()
    }

    /// Prints the findings on standard error, and the text on standard output.
    fn print_text(self) -> io::Result<()> {
        let listing = Listing {
            verbose: self.verbose,
            is_the_answer: self.findings_are_the_answer,
        };
        let findings = grouped_text(&self.findings, listing);
        // The text is still wanted if standard error is closed.
        let _unheard = anstream::stderr().write_all(findings.as_bytes());

        let mut stdout = BufWriter::new(io::stdout().lock());
        stdout.write_all(self.text.as_bytes())?;
        stdout.flush()
    }
}
