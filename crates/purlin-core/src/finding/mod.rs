//! The one way in which rules, edits, imports and exports speak.

mod digest;

use std::fmt;

use bevy_ecs::entity::Entity;
use glam::DVec3;
use serde::Serialize;

use crate::Store;

/// No spelling is suggested for a name of more bytes than this, since the cost of comparing two
/// names is the product of their lengths.
const LONGEST_COMPARED_NAME: usize = 256;
/// A misspelling may have one edit, and one more each time its length holds this many bytes.
const BYTES_PER_TYPO: usize = 4;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Something was done that the user may want to know of.
    Info,
    /// Something is suspicious, or was guessed or left out.
    Warning,
    /// Something is wrong.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A place in a file. Lines, rows and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// The path of the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line of a text file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The sheet of a workbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The row of the sheet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    /// The header of the column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.file.clone(),
            self.line.map(|line| format!("line {line}")),
            self.sheet.as_ref().map(|sheet| format!("sheet {sheet}")),
            self.row.map(|row| format!("row {row}")),
            self.column
                .as_ref()
                .map(|column| format!("column \"{column}\"")),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// Something that is wrong, suspicious, or was dropped, guessed or repaired.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// A stable word for programs to match on, such as `near-miss`.
    pub code: &'static str,
    /// One sentence for people.
    pub message: String,
    /// The elements by name. One without a name appears as `#id`, beside the named element that it
    /// is part of.
    pub elements: Vec<String>,
    /// The elements as entities. After a refusal, those that the transaction created are gone.
    #[serde(skip)]
    pub entities: Vec<Entity>,
    /// Where in the model.
    pub at: Option<DVec3>,
    /// The gap or deviation that was measured, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    /// Where in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Box<Source>>,
    /// How to mend it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// If this stands for many findings of one cause, all of them, each with its own elements and
    /// place. Otherwise it is empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub occurrences: Vec<Finding>,
}

impl Finding {
    /// A finding about nothing in particular yet.
    pub fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Self {
            severity,
            code,
            message: message.into(),
            elements: Vec::new(),
            entities: Vec::new(),
            at: None,
            distance: None,
            source: None,
            hint: None,
            occurrences: Vec::new(),
        }
    }

    /// A finding of severity error.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    /// A finding of severity warning.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// A finding of severity info.
    pub fn info(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Info, code, message)
    }

    /// Adds an element that the finding is about. If it has no name, the named element that it is
    /// part of is listed too.
    pub fn about(mut self, store: Store<'_>, element: impl Into<Entity>) -> Self {
        let entity = element.into();
        if self.entities.contains(&entity) {
            return self;
        }
        self.entities.push(entity);
        // A label is the element's name, or else its id, as in `#12`.
        self.list_once(store.label(entity));
        if let Some(whole) = store.named_whole(entity) {
            self.list_once(store.label(whole));
        }
        self
    }

    /// Adds several elements that the finding is about.
    pub(crate) fn about_each(
        self,
        store: Store<'_>,
        elements: impl IntoIterator<Item = Entity>,
    ) -> Self {
        elements
            .into_iter()
            .fold(self, |finding, element| finding.about(store, element))
    }

    /// Adds a name or an id to `elements`, unless it is there already.
    fn list_once(&mut self, label: String) {
        if !self.elements.contains(&label) {
            self.elements.push(label);
        }
    }

    /// Adds the name of something that is not in the model, such as a row that could not be read.
    pub fn about_name(mut self, name: impl Into<String>) -> Self {
        self.elements.push(name.into());
        self
    }

    /// Sets the position.
    pub fn at(self, point: DVec3) -> Self {
        Self {
            at: Some(point),
            ..self
        }
    }

    /// Sets the measured distance.
    pub fn measuring(self, distance: f64) -> Self {
        Self {
            distance: Some(distance),
            ..self
        }
    }

    /// Sets the hint.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }

    /// Sets the line in the source file.
    pub fn on_line(mut self, line: usize) -> Self {
        self.source.get_or_insert_default().line = Some(line);
        self
    }

    /// Sets the path of the source file, unless one is set.
    pub fn in_file(mut self, file: impl Into<String>) -> Self {
        let file = file.into();
        let occurrences = self.occurrences.into_iter();
        self.occurrences = occurrences.map(|one| one.in_file(file.clone())).collect();
        self.source.get_or_insert_default().file.get_or_insert(file);
        self
    }
}

/// What Purlin's other crates need of a [`Finding`], and hosts do not.
pub trait FindingInternals {
    /// The findings, with one in the place of many that have the same cause.
    fn folded(findings: Vec<Finding>) -> Vec<Finding>;

    /// A key that sorts what needs action first, and keeps the findings of one code together.
    fn urgency(&self) -> impl Ord + use<Self>;

    /// The findings that this stands for: its occurrences, or else itself.
    fn unfolded(&self) -> &[Finding];

    /// Hints at the candidate that `wanted` looks like a misspelling of, if there is one.
    fn suggesting<'a>(self, wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self;
}

impl FindingInternals for Finding {
    fn folded(findings: Vec<Finding>) -> Vec<Finding> {
        digest::folded(findings)
    }

    fn urgency(&self) -> impl Ord + use<> {
        digest::urgency(self)
    }

    fn unfolded(&self) -> &[Finding] {
        if self.occurrences.is_empty() {
            std::slice::from_ref(self)
        } else {
            &self.occurrences
        }
    }

    /// Hints at the candidate that is the fewest edits from `wanted`, whatever the case of its
    /// letters, if it is near enough to be what was meant. Of equally near ones, it takes the one
    /// that sorts first.
    ///
    /// An edit adds, drops or changes a letter, or swaps two neighbours: this is the optimal string
    /// alignment distance.
    fn suggesting<'a>(self, wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let wanted = wanted.to_lowercase();
        let most_edits = 1 + wanted.len() / BYTES_PER_TYPO;
        let nearest = candidates
            .into_iter()
            .filter(|name| name.len().max(wanted.len()) <= LONGEST_COMPARED_NAME)
            .map(|name| (strsim::osa_distance(&wanted, &name.to_lowercase()), name))
            .min();
        match nearest {
            Some((edits, name)) if edits <= most_edits => {
                self.hint(format!("did you mean \"{name}\"?"))
            }
            // There is no candidate, or the nearest is too many edits away.
            _ => self,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} [{}] ", self.severity, self.code)?;
        if let Some(source) = &self.source {
            write!(f, "{source}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(hint) = &self.hint {
            write!(f, " ({hint})")?;
        }
        Ok(())
    }
}

/// A refusal, with one or more findings that give the reason.
#[derive(Clone, PartialEq)]
pub struct Error {
    /// There is at least one.
    findings: Vec<Finding>,
}

/// The result of anything that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The reasons. There is at least one.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The reasons, by value.
    pub fn into_findings(self) -> Vec<Finding> {
        self.findings
    }

    /// The code of the first reason.
    pub fn code(&self) -> &'static str {
        self.findings[0].code
    }

    /// Passes each reason through a function, to add a place or an element.
    pub fn map(self, change: impl FnMut(Finding) -> Finding) -> Self {
        Self {
            findings: self.findings.into_iter().map(change).collect(),
        }
    }
}

/// What Purlin's other crates need of an [`Error`], and hosts do not.
pub trait ErrorInternals {
    /// `Ok` if there are no findings, and otherwise a refusal that holds them all.
    fn if_any(findings: Vec<Finding>) -> Result<()>;

    /// Names the element in reasons that name none.
    fn concerning(self, store: Store<'_>, element: impl Into<Entity>) -> Self;
}

impl ErrorInternals for Error {
    /// `Ok` if there are no findings, and otherwise a refusal that holds them all.
    fn if_any(findings: Vec<Finding>) -> Result<()> {
        if findings.is_empty() {
            Ok(())
        } else {
            Err(Self { findings })
        }
    }

    /// Makes each reason that is about no element be about this one, and starts its message with
    /// the element's description.
    fn concerning(self, store: Store<'_>, element: impl Into<Entity>) -> Self {
        let entity = element.into();
        self.map(|mut finding| {
            if finding.entities.is_empty() {
                finding.message = format!("{}: {}", store.describe(entity), finding.message);
                finding = finding.about(store, entity);
            }
            finding
        })
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Self {
            findings: vec![finding],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.findings.iter().map(Finding::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// Reads like `Display`, because this is what `main` prints when it returns an error.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
