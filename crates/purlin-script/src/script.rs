//! Scripts: lists of edits, and programs that make them.

use crate::Data;
use std::collections::HashMap;
use std::time::Duration;

use purlin_core::internal::{TransactionInternals, decode_text};
use purlin_core::{Entity, Finding, Result, Transaction, codes};
use ron::value::RawValue;
use serde::Deserialize;
use serde_json::Value;

use crate::Edit;
use crate::data::bad_data;
use crate::notation::Notation;

/// Edits to be made in order, as one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    /// Each edit with its line.
    edits: Vec<(usize, Edit)>,
    notes: Vec<Finding>,
    file: Option<String>,
    /// The text of a Rhai program.
    program: Option<String>,
    parameters: Data,
    time_limit: Option<Duration>,
}

/// An edit from plain data.
pub(crate) fn edit_from(value: Value) -> Result<Edit, Box<Finding>> {
    // An edit all of whose fields are optional may be written as a bare word.
    let value = if let Value::String(word) = value {
        serde_json::json!({ word: {} })
    } else {
        value
    };
    Edit::deserialize(value).map_err(|error| Box::new(bad_data(error)))
}

/// Remembers the line that last changed each element, so that a rule that is broken at the end can
/// name a line.
#[derive(Default)]
pub(crate) struct Blame(HashMap<Entity, usize>);

impl Blame {
    pub(crate) fn apply(
        &mut self,
        tx: &mut Transaction,
        edit: &Edit,
        line: usize,
    ) -> Result<Vec<Entity>> {
        let mark = tx.mark();
        let made = edit
            .apply(tx)
            .map_err(|error| error.map(|finding| finding.on_line(line)))?;
        self.0
            .extend(tx.touched_since(mark).map(|entity| (entity, line)));
        tx.findings_since(mark)
            .iter_mut()
            .for_each(|finding| *finding = finding.clone().on_line(line));
        Ok(made)
    }

    pub(crate) fn check(&self, tx: &mut Transaction) -> Result<()> {
        tx.check().map_err(|error| {
            error.map(|finding| {
                let (store, mut suspects) = (tx.store(), finding.entities.clone());
                for extent in finding
                    .entities
                    .iter()
                    .filter_map(|entity| store.extent(*entity).ok())
                {
                    suspects.extend(
                        extent
                            .vertices
                            .into_iter()
                            .map(Entity::from)
                            .chain(extent.edges.into_iter().map(Entity::from)),
                    );
                }
                suspects
                    .iter()
                    .filter_map(|entity| self.0.get(entity).copied())
                    .max()
                    .into_iter()
                    .fold(finding, Finding::on_line)
            })
        })
    }
}

impl Script {
    /// Reads a RON list of edits, such as `[ReverseMember(member: "B2")]`.
    pub fn from_ron(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let (text, guess) = decode_text(bytes.as_ref())?;
        let items: Vec<&RawValue> = ron::from_str(&text).map_err(|error| {
            if error.code == ron::Error::ExceededRecursionLimit {
                return purlin_core::internal::too_deep(64, error.span.end.line);
            }
            let finding = Finding::error(
                codes::BAD_SCRIPT,
                format!("{}, at column {}", error.code, error.span.end.col),
            );
            finding
                .on_line(error.span.end.line)
                .hint("a script is a list of edits in square brackets")
        })?;
        let (mut edits, mut line, mut counted) = (Vec::new(), 1, 0);
        for item in items {
            let mut notation = Notation(item.get_ron());
            notation.skip();
            let offset = notation
                .0
                .as_ptr()
                .addr()
                .saturating_sub(text.as_ptr().addr());
            line += text
                .get(counted..offset)
                .map_or(0, |passed| passed.matches('\n').count());
            counted = offset;
            let value = notation
                .value(0)
                .map_err(|error| bad_data(error).on_line(line))?;
            edits.push((
                line,
                edit_from(value).map_err(|finding| finding.on_line(line))?,
            ));
        }
        Ok(Self {
            edits,
            notes: guess.into_iter().collect(),
            ..Self::default()
        })
    }

    /// Reads a Rhai program. It can reach no file and no network.
    #[cfg(feature = "rhai")]
    pub fn from_rhai(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let (text, guess) = decode_text(bytes.as_ref())?;
        crate::rhai::check_syntax(&text)?;
        Ok(Self {
            program: Some(text.into_owned()),
            notes: guess.into_iter().collect(),
            ..Self::default()
        })
    }

    /// The same script with a value for `parameter(name, default)` to give. It is refused if it
    /// never asks for that.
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

    fn run_program(&self, tx: &mut Transaction, blame: &mut Blame) -> Result<()> {
        #[cfg(feature = "rhai")]
        if let Some(program) = &self.program {
            return crate::rhai::run(
                tx,
                blame,
                program,
                &self.parameters,
                self.time_limit.unwrap_or(Duration::from_secs(5)),
            );
        }
        let _only_for_rhai = (tx, blame);
        match self.parameters.keys().next() {
            Some(name) => Err(Finding::error(
                codes::BAD_SCRIPT,
                format!("a list of edits has no parameter \"{name}\""),
            )
            .into()),
            None => Ok(()),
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
        let (mark, place) = (tx.mark(), |finding: Finding| {
            self.file.iter().fold(finding, Finding::in_file)
        });
        let outcome = tx.attempt(|tx| {
            let mut blame = Blame::default();
            self.notes
                .iter()
                .for_each(|finding| tx.report(finding.clone()));
            self.edits
                .iter()
                .try_for_each(|(line, edit)| blame.apply(tx, edit, *line).map(drop))?;
            self.run_program(tx, &mut blame)?;
            blame.check(tx)
        });
        tx.findings_since(mark)
            .iter_mut()
            .for_each(|finding| *finding = place(finding.clone()));
        outcome.map_err(|error| error.map(place))
    }
}

/// The place of each edit, from 1, stands for its line.
impl FromIterator<Edit> for Script {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        Self {
            edits: (1..).zip(edits).collect(),
            ..Self::default()
        }
    }
}

impl From<Edit> for Script {
    fn from(edit: Edit) -> Self {
        Self::from_iter([edit])
    }
}
