//! The model's side of a running script: what it can be asked, and how it answers.

use std::time::{Duration, Instant};

use purlin_core::internal::{SaveElements, TransactionInternals};
use purlin_core::{Finding, Result, Transaction, codes};
use serde_json::Value;

use super::queries::{Query, reference};
use crate::blame::Blame;
use crate::data::edit_from;

/// The most elements that a script may add, counting any that it deletes again.
const MAX_ADDED: u64 = 10_000_000;
/// The most lines that a script may print.
const MAX_PRINTED: usize = 1_000;
/// The number of characters at which a printed line is cut off.
const MAX_LINE_LENGTH: usize = 2_000;

/// What a script asks of the model.
pub(super) enum Request {
    /// To make an [`Edit`](crate::Edit), which is given as plain data.
    Edit(Value),
    /// To answer a query, with its argument, which is null if it takes none.
    Query(Query, Value),
    /// To report this text.
    Print(String),
}

/// A request, with the line of the script that it comes from.
pub(super) struct Call {
    pub(super) line: usize,
    pub(super) request: Request,
}

/// What a call gives, with the time that it took.
pub(super) struct Answer {
    pub(super) result: Result<Value>,
    pub(super) taken: Duration,
}

/// Answers the calls of one script, in a transaction.
pub(super) struct Server<'a, 'w> {
    tx: &'a mut Transaction<'w>,
    blame: &'a mut Blame,
    /// The id of the first element that the script adds.
    first_id: u64,
    lines_printed: usize,
}

impl<'a, 'w> Server<'a, 'w> {
    pub(super) fn new(tx: &'a mut Transaction<'w>, blame: &'a mut Blame) -> Self {
        let first_id = tx.store().next_id();
        Self {
            tx,
            blame,
            first_id,
            lines_printed: 0,
        }
    }

    /// Does what a call asks, and times that.
    pub(super) fn answer(&mut self, Call { line, request }: Call) -> Answer {
        let start = Instant::now();
        let result = match request {
            Request::Edit(edit) => self.edit(edit, line),
            Request::Query(query, argument) => self.query(query, argument, line),
            Request::Print(text) => self.print(&text, line),
        };
        Answer {
            result,
            taken: start.elapsed(),
        }
    }

    /// Makes an edit, and gives the names or ids of what it made: a list from an edit that can make
    /// several, and otherwise the one, or null.
    fn edit(&mut self, edit: Value, line: usize) -> Result<Value> {
        let edit = edit_from(edit).map_err(|finding| *finding)?;
        let made = self.blame.apply(self.tx, &edit, line)?;
        let store = self.tx.store();
        // Ids are given out in order, so the difference is the number of elements added.
        if store.next_id() - self.first_id > MAX_ADDED {
            let message = format!("a script may add at most {MAX_ADDED} elements");
            return Err(Finding::error(codes::TOO_LARGE, message).into());
        }
        let mut references = made.into_iter().map(|element| reference(store, element));
        if edit.makes_one() {
            Ok(references.next().unwrap_or(Value::Null))
        } else {
            Ok(references.collect())
        }
    }

    /// Answers a query, and reports its warnings.
    fn query(&mut self, query: Query, argument: Value, line: usize) -> Result<Value> {
        let mut warnings = Vec::new();
        let value = (query.answer)(self.tx.store(), argument, &mut warnings)?;
        for warning in warnings {
            self.tx.report_once(warning.on_line(line));
        }
        Ok(value)
    }

    /// Reports a text as a finding, and gives null.
    fn print(&mut self, text: &str, line: usize) -> Result<Value> {
        if self.lines_printed == MAX_PRINTED {
            let message = format!("a script may print at most {MAX_PRINTED} lines");
            return Err(Finding::error(codes::TOO_LARGE, message).into());
        }
        self.lines_printed += 1;
        let text: String = text.chars().take(MAX_LINE_LENGTH).collect();
        self.tx
            .report(Finding::info(codes::PRINTED, text).on_line(line));
        Ok(Value::Null)
    }
}
