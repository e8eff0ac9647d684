//! Rhai scripts: loops, queries and units around the [`Edit`](crate::Edit) vocabulary.
//!
//! Rhai's functions cannot borrow a transaction. So the script runs on a thread of its own, and
//! sends each call to the thread that has the transaction. That also gives it a stack of a known
//! size.

mod budget;
mod client;
mod engine;
mod errors;
mod library;
mod queries;
mod sandbox;
mod server;
mod signatures;

use std::sync::mpsc;
use std::time::Duration;

use purlin_core::{Error, Finding, Result, Transaction, codes};

use self::client::Channels;
use self::server::Server;
use crate::Data;
use crate::blame::Blame;

/// The stack of a script's thread, in bytes: 512 MB. That is enough to drop the longest chain of
/// closures that fits in the memory of a script.
const STACK_SIZE: usize = 512 << 20;

/// Refuses text that is not Rhai.
pub(crate) fn check_syntax(source: &str) -> Result<()> {
    on_script_thread(|| engine::check_syntax(source), || ())
}

/// Runs a script to its end, and makes its edits in a transaction.
pub(crate) fn run(
    tx: &mut Transaction,
    blame: &mut Blame,
    source: &str,
    parameters: &Data,
    time_limit: Duration,
) -> Result<()> {
    let (call_sender, call_receiver) = mpsc::channel();
    let (answer_sender, answer_receiver) = mpsc::channel();
    let channels = Channels {
        calls: call_sender,
        answers: answer_receiver,
    };
    // The script waits for the answer to each call, so its edits are made in order. A refusal goes
    // back as an answer, and is thrown in the script.
    let mut server = Server::new(tx, blame);
    let script = || engine::run(source, parameters, time_limit, channels);
    let serve = move || {
        // The loop ends when the script does, and drops its ends of the channels.
        for call in call_receiver {
            if answer_sender.send(server.answer(call)).is_err() {
                break;
            }
        }
    };
    on_script_thread(script, serve)
}

/// Runs `script` on a new thread with a large stack, and `meanwhile` on this one, and waits for
/// both. A panic of the new thread becomes a refusal.
fn on_script_thread(
    script: impl FnOnce() -> Result<()> + Send,
    meanwhile: impl FnOnce(),
) -> Result<()> {
    let failure = |reason: &str| {
        let message = format!("the script could not be run: {reason}");
        Error::from(Finding::error(codes::BAD_SCRIPT, message))
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, script)
            .map_err(|error| failure(&error.to_string()))?;
        meanwhile();
        thread
            .join()
            .unwrap_or_else(|_| Err(failure("its interpreter has failed")))
    })
}
