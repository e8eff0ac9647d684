//! Putting the interpreter together, and running a script on the present thread.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use purlin_core::internal::ErrorInternals;
use purlin_core::{Error, Finding, Result, codes};
use rhai::{Dynamic, Engine};
use serde_json::Value;

use super::client::{Channels, Client, lock};
use super::errors::explain;
use super::library::add_library;
use super::sandbox::{Outcome, sandbox};
use crate::Data;

/// The operations that a script may make for each second of its time limit.
const OPERATIONS_PER_SECOND: f64 = 1e7;

/// Refuses text that is not Rhai.
pub(super) fn check_syntax(source: &str) -> Result<()> {
    match sandbox().compile(source) {
        Ok(_) => Ok(()),
        Err(error) => Err(explain(&error.into(), source)),
    }
}

/// Runs a script, which reaches the model through `channels`. Refused if it fails, passes a limit,
/// or ends without having asked for all of its parameters.
pub(super) fn run(
    source: &str,
    parameters: &Data,
    time_limit: Duration,
    channels: Channels,
) -> Result<()> {
    let mut engine = sandbox();
    let client = Arc::new(Client::new(channels, time_limit));
    add_library(&mut engine).map_err(|error| explain(&error, source))?;
    client.add_vocabulary(&mut engine);
    let unread = add_parameters(&mut engine, parameters);
    client.add_print(&mut engine);

    // To Rhai, a limit of zero means none; and any value from `on_progress` ends the script.
    let operations = (time_limit.as_secs_f64() * OPERATIONS_PER_SECOND) as u64;
    engine.set_max_operations(operations.max(1));
    // The budget covers the growth of memory, and the time since the client was made, less the
    // longest single call of the model.
    engine.on_progress(move |_| {
        if client.is_over_budget() {
            Some(Dynamic::UNIT)
        } else {
            None
        }
    });
    engine
        .run(source)
        .map_err(|error| explain(&error, source))?;

    let refusal = |name: &String| {
        let message = format!("the script has no parameter \"{name}\"");
        Finding::error(codes::BAD_SCRIPT, message)
    };
    Error::if_any(lock(&unread).keys().map(refusal).collect())
}

/// Adds the function `parameter(name, default)`. Returns the parameters that have not been asked
/// for yet. Each is removed from there when the script asks for it.
fn add_parameters(engine: &mut Engine, parameters: &Data) -> Arc<Mutex<Data>> {
    let given = parameters.clone();
    let unread = Arc::new(Mutex::new(parameters.clone()));
    let still_unread = unread.clone();
    engine.register_fn("parameter", move |name: &str, default: Dynamic| {
        lock(&still_unread).shift_remove(name);
        match given.get(name) {
            Some(value) => parameter_like(name, value, &default),
            None => Ok(default),
        }
    });
    unread
}

/// The value of a parameter, for a script that has this default for it. Where the default is a
/// number the value must be one, and where it is text a number is turned into text.
fn parameter_like(name: &str, value: &Value, default: &Dynamic) -> Outcome {
    if (default.is_int() || default.is_float()) && !value.is_number() {
        let message = format!("the parameter {name} is {value}, and must be a number such as 1.5");
        return Err(message.into());
    }
    if default.is_string()
        && let Value::Number(number) = value
    {
        return Ok(number.to_string().into());
    }
    rhai::serde::to_dynamic(value)
}
