//! The script's side of the channels to the model, and the functions that use them.

use std::any::TypeId;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use purlin_core::{Error, Finding, codes};
use rhai::{Dynamic, Engine, EvalAltResult, NativeCallContext, Position};
use serde_json::{Number, Value, json};

use super::budget::Budget;
use super::queries::QUERIES;
use super::sandbox::{MAX_DEPTH, Outcome, PRINT};
use super::server::{Answer, Call, Request};
use super::signatures::{Signature, signatures};
use crate::Data;

/// The script's ends of the two channels.
pub(super) struct Channels {
    pub(super) calls: mpsc::Sender<Call>,
    pub(super) answers: mpsc::Receiver<Answer>,
}

/// Sends a script's requests to the thread that has the model, and keeps its budget.
pub(super) struct Client {
    channels: Mutex<Channels>,
    budget: Mutex<Budget>,
}

/// Locks a mutex, even if a thread has panicked while it held it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Client {
    /// Starts the clock of the script's budget.
    pub(super) fn new(channels: Channels, time_limit: Duration) -> Self {
        Self {
            channels: Mutex::new(channels),
            budget: Mutex::new(Budget::new(time_limit)),
        }
    }

    /// Whether the script has used more time or memory than it may.
    pub(super) fn is_over_budget(&self) -> bool {
        lock(&self.budget).is_spent()
    }

    /// Sends a request from a place in the script, and waits for the answer. If the model's thread
    /// no longer listens, the script is ended.
    fn ask(&self, at: Position, request: Request) -> Outcome {
        let channels = lock(&self.channels);
        // A call for which Rhai has no position counts as on the first line.
        let line = at.line().unwrap_or(1);
        let ended = || EvalAltResult::ErrorTerminated(Dynamic::UNIT, at);
        channels
            .calls
            .send(Call { line, request })
            .map_err(|_| ended())?;
        let answer = channels.answers.recv().map_err(|_| ended())?;
        // `taken` is the time that the model's thread spent on the request.
        lock(&self.budget).note_call(answer.taken);
        match answer.result {
            Ok(value) => rhai::serde::to_dynamic(value),
            Err(error) => Err(thrown(error, at)),
        }
    }

    /// Adds a function for each edit and each query. Rhai calls each only with the number of
    /// arguments that it is added with, so they can be indexed.
    pub(super) fn add_vocabulary(self: &Arc<Self>, engine: &mut Engine) {
        for signature in signatures() {
            // These two take the kind of the element apart from its fields, and are added below.
            if !["Add", "AddEach"].contains(&signature.variant) {
                self.add_edit(engine, signature);
            }
        }
        self.add_function(engine, "add", 2, |arguments| {
            let element = element_data(&arguments[0], &arguments[1]);
            Request::Edit(json!({ "Add": element }))
        });
        self.add_function(engine, "add_each", 3, |arguments| {
            let element = element_data(&arguments[1], &arguments[2]);
            Request::Edit(json!({"AddEach": {"of": arguments[0], "element": element}}))
        });
        self.add_function(engine, "edit", 1, |mut arguments| {
            Request::Edit(arguments.pop().unwrap_or_default())
        });
        // A query takes one argument or none. With none, it is given null.
        for query in QUERIES {
            self.add_function(
                engine,
                query.name,
                query.argument_count,
                move |mut arguments| Request::Query(query, arguments.pop().unwrap_or_default()),
            );
        }
    }

    /// Adds the function that `print` and `debug` are read as.
    pub(super) fn add_print(self: &Arc<Self>, engine: &mut Engine) {
        let client = self.clone();
        engine.register_fn(PRINT, move |call: NativeCallContext, value: Dynamic| {
            client.ask(call.call_position(), Request::Print(value.to_string()))
        });
    }

    /// Adds the function for one edit, whose arguments are its fields in order. The last ones may
    /// be left off, and any may be `()`, which means that it is not given.
    fn add_edit(self: &Arc<Self>, engine: &mut Engine, signature: Signature) {
        let Signature {
            function,
            variant,
            fields,
        } = signature;
        for argument_count in 0..=fields.len() {
            self.add_function(engine, &function, argument_count, move |arguments| {
                let given: Data = fields
                    .iter()
                    .zip(arguments)
                    .filter(|(_, value)| !value.is_null())
                    .map(|(field, value)| (field.to_string(), value))
                    .collect();
                Request::Edit(json!({ variant: given }))
            });
        }
    }

    /// Adds a function that takes this many values of any type, and sends the model the request
    /// that `request_from` makes of them as plain data.
    fn add_function(
        self: &Arc<Self>,
        engine: &mut Engine,
        name: &str,
        argument_count: usize,
        request_from: impl Fn(Vec<Value>) -> Request + Send + Sync + 'static,
    ) {
        let client = self.clone();
        let any_types = vec![TypeId::of::<Dynamic>(); argument_count];
        engine.register_raw_fn(name, any_types, move |call, arguments| {
            let at = call.call_position();
            let values: Result<Vec<Value>, String> = arguments
                .iter()
                .map(|argument| plain_data(argument, 0))
                .collect();
            match values {
                Ok(values) => client.ask(at, request_from(values)),
                Err(message) => Err(thrown(
                    Finding::error(codes::BAD_SCRIPT, message).into(),
                    at,
                )),
            }
        });
    }
}

/// A refusal, as an error that is thrown at a place in the script.
fn thrown(error: Error, at: Position) -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(Dynamic::from(error), at).into()
}

/// An element as an edit holds it: a map with its kind as the one key. A kind that is not text
/// becomes the empty name, which the model then refuses.
fn element_data(kind: &Value, fields: &Value) -> Value {
    let kind = kind.as_str().unwrap_or_default();
    json!({ kind: fields })
}

/// Plain data from a script's value, which is inside `depth` arrays or maps, or else a message that
/// says why not. A number that is not finite is refused, or it would turn into "not given".
fn plain_data(value: &Dynamic, depth: usize) -> Result<Value, String> {
    if depth > MAX_DEPTH {
        return Err("the value is nested too deeply".into());
    }
    let value = value.flatten_clone();
    if let Ok(number) = value.as_float() {
        return Number::from_f64(number)
            .map(Value::from)
            .ok_or_else(|| format!("{number} is not a finite number"));
    }
    if let Ok(array) = value.as_array_ref() {
        return array
            .iter()
            .map(|entry| plain_data(entry, depth + 1))
            .collect();
    }
    if let Ok(map) = value.as_map_ref() {
        return map
            .iter()
            .map(|(key, field)| Ok((key.to_string(), plain_data(field, depth + 1)?)))
            .collect();
    }
    if value.is_unit() || value.is_bool() || value.is_int() || value.is_string() || value.is_char()
    {
        return rhai::serde::from_dynamic(&value).map_err(|error| error.to_string());
    }
    let type_name = value.type_name();
    Err(format!(
        "a value of the type {type_name} cannot be put in a model"
    ))
}
