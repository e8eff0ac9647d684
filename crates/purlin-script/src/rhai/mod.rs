//! Rhai scripts: loops, queries and units around the [`Edit`](crate::Edit) vocabulary.
//!
//! Rhai's functions cannot borrow a transaction. So the script runs on a thread of its own, and
//! sends each call to the thread that has the transaction. That also gives it a stack of a known
//! size.

mod budget;
mod engine;
mod queries;
mod signatures;

use std::sync::mpsc;
use std::time::{Duration, Instant};

use purlin_core::internal::SaveElements;
use purlin_core::{Error, Finding, Result, Transaction, codes};
use serde_json::Value;

use crate::Data;
use crate::script::{Blame, edit_from};

/// The most elements that a script may leave more than it found.
const MAX_ADDED: u64 = 10_000_000;
const MAX_PRINTED: usize = 1_000;
/// Enough to drop the longest chain of closures that fits in the memory of a script.
const STACK: usize = 512 << 20;

/// What a script asks of the model.
enum Request {
    Edit(Value),
    Query(queries::Query, Value),
    Print(String),
}

/// A request, with the line that it comes from.
type Call = (usize, Request);

/// The answer, with the time that it took.
type Answer = (Result<Value>, Duration);

/// Refuses text that is not Rhai.
pub(crate) fn check_syntax(source: &str) -> Result<()> {
    on_own_thread(|| engine::check_syntax(source), || ())
}

fn on_own_thread(
    script: impl FnOnce() -> Result<()> + Send,
    meanwhile: impl FnOnce(),
) -> Result<()> {
    let failed = |why: &str| {
        Error::from(Finding::error(
            codes::BAD_SCRIPT,
            format!("the script could not be run: {why}"),
        ))
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, script);
        let thread = thread.map_err(|error| failed(&error.to_string()))?;
        meanwhile();
        thread
            .join()
            .unwrap_or_else(|_| Err(failed("its interpreter has failed")))
    })
}

pub(crate) fn run(
    tx: &mut Transaction,
    blame: &mut Blame,
    source: &str,
    values: &Data,
    limit: Duration,
) -> Result<()> {
    let ((call, calls), (answer, answers)) = (mpsc::channel::<Call>(), mpsc::channel::<Answer>());
    let (first_id, mut printed) = (tx.store().next_id(), 0);
    let mut serve = |line: usize, request: Request| match request {
        Request::Query(query, argument) => query(tx.store(), argument),
        Request::Print(_) if printed == MAX_PRINTED => Err(Finding::error(
            codes::TOO_LARGE,
            format!("a script may print at most {MAX_PRINTED} lines"),
        )
        .into()),
        Request::Print(text) => {
            printed += 1;
            tx.report(
                Finding::info(codes::PRINTED, text.chars().take(2_000).collect::<String>())
                    .on_line(line),
            );
            Ok(Value::Null)
        }
        Request::Edit(edit) => {
            let edit = edit_from(edit).map_err(|finding| *finding)?;
            let made = blame.apply(tx, &edit, line)?;
            if tx.store().next_id() - first_id > MAX_ADDED {
                return Err(Finding::error(
                    codes::TOO_LARGE,
                    format!("a script may add at most {MAX_ADDED} elements"),
                )
                .into());
            }
            let mut made = made
                .into_iter()
                .map(|entity| queries::reference(tx.store(), entity));
            Ok(if edit.makes_one() {
                made.next().unwrap_or_default()
            } else {
                made.collect()
            })
        }
    };
    on_own_thread(
        || engine::run(source, values, limit, call, answers),
        // The loop ends when the script does, and drops its end of the channel.
        move || {
            for (line, request) in calls {
                let start = Instant::now();
                let _unheard = answer.send((serve(line, request), start.elapsed()));
            }
        },
    )
}
