//! The interpreter: its limits, its functions, and its errors as findings.

use std::any::TypeId;

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use purlin_core::internal::{ErrorInternals, FindingInternals};
use purlin_core::{Error, Finding, Result, codes};
use rhai::packages::{Package, StandardPackage};
use rhai::{
    Dynamic, Engine, EvalAltResult, FLOAT, INT, ImmutableString, Module, NativeCallContext,
    Position, Token,
};
use serde_json::{Value, json};

use super::budget::{Budget, MAX_MEMORY};
use super::queries::QUERIES;
use super::{Answer, Call, Request, signatures};
use crate::Data;

type Outcome<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// For each second of the time limit.
const OPERATIONS: f64 = 1e7;
const MAX_ITEMS: usize = 100_000;
const MAX_TEXT: usize = 1 << 20;
const MAX_VARIABLES: usize = 256;
const MAX_DEPTH: usize = 48;

/// What `print` is read as. Rhai's own is not told its line.
const PRINT: &str = "print_line";

/// Each in SI.
const UNITS: [(&str, f64); 16] = [
    ("m", 1.0),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("inch", 0.0254),
    ("ft", 0.3048),
    ("deg", std::f64::consts::PI / 180.0),
    ("kN", 1e3),
    ("MN", 1e6),
    ("kNm", 1e3),
    ("kPa", 1e3),
    ("MPa", 1e6),
    ("GPa", 1e9),
    ("lbf", 4.448_221_615_260_5),
    ("kip", 4_448.221_615_260_5),
    ("psf", 4.448_221_615_260_5 / (0.3048 * 0.3048)),
    ("ksi", 4_448.221_615_260_5 / (0.0254 * 0.0254)),
];

fn failure(finding: Finding, at: Position) -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(Dynamic::from(Error::from(finding)), at).into()
}

/// Plain data from a script's value. A number that is not finite would otherwise turn into "not
/// given".
fn data(value: &Dynamic, depth: usize) -> Result<Value, String> {
    let value = value.flatten_clone();
    if depth > MAX_DEPTH {
        Err("the value is nested too deeply".into())
    } else if let Ok(number) = value.as_float() {
        serde_json::Number::from_f64(number)
            .map(Value::from)
            .ok_or_else(|| format!("{number} is not a finite number"))
    } else if let Ok(items) = value.as_array_ref() {
        items.iter().map(|item| data(item, depth + 1)).collect()
    } else if let Ok(fields) = value.as_map_ref() {
        fields
            .iter()
            .map(|(key, field)| Ok((key.to_string(), data(field, depth + 1)?)))
            .collect()
    } else if value.is_unit()
        || value.is_bool()
        || value.is_int()
        || value.is_string()
        || value.is_char()
    {
        rhai::serde::from_dynamic(&value).map_err(|error| error.to_string())
    } else {
        Err(format!(
            "a value of the type {} cannot be put in a model",
            value.type_name()
        ))
    }
}

/// The script's end of the channels.
struct Line {
    channels: Mutex<(mpsc::Sender<Call>, mpsc::Receiver<Answer>)>,
    budget: Mutex<Budget>,
}

impl Line {
    fn ask(&self, at: Position, request: Request) -> Outcome {
        let channels = self.channels.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = channels
            .0
            .send((at.line().unwrap_or(1), request))
            .ok()
            .and_then(|()| channels.1.recv().ok());
        let (result, taken) = answer.ok_or(EvalAltResult::ErrorTerminated(Dynamic::UNIT, at))?;
        self.budget
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .note_call(taken);
        match result {
            Ok(value) => rhai::serde::to_dynamic(value),
            Err(error) => Err(EvalAltResult::ErrorRuntime(Dynamic::from(error), at).into()),
        }
    }

    /// Registers a function that takes this many values of any type.
    fn offer(
        self: &Arc<Self>,
        engine: &mut Engine,
        name: &str,
        count: usize,
        request: impl Fn(Vec<Value>) -> Request + Send + Sync + 'static,
    ) {
        let line = self.clone();
        engine.register_raw_fn(
            name,
            vec![TypeId::of::<Dynamic>(); count],
            move |call, arguments| {
                let values = arguments
                    .iter()
                    .map(|argument| data(argument, 0))
                    .collect::<Result<_, _>>();
                let values = values.map_err(|why| {
                    failure(Finding::error(codes::BAD_SCRIPT, why), call.call_position())
                })?;
                line.ask(call.call_position(), request(values))
            },
        );
    }
}

/// An interpreter that can reach nothing outside itself.
fn sandbox() -> Engine {
    let mut engine = Engine::new_raw();
    engine
        .set_max_modules(0)
        .disable_symbol("eval")
        .set_optimization_level(rhai::OptimizationLevel::None);
    engine
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(MAX_TEXT);
    engine
        .set_max_variables(MAX_VARIABLES)
        .set_max_call_levels(MAX_DEPTH)
        .set_max_expr_depths(128, 128);
    // A misspelt field must not read as "nothing".
    engine.set_fail_on_invalid_map_property(true);
    // Rhai reserves these words without using them, and they are fields of loads and edits.
    #[allow(
        deprecated,
        reason = "Rhai marks this as deprecated to say that it may change"
    )]
    engine.on_parse_token(|token, _, _| match token {
        Token::Reserved(word) if ["case", "with", "new"].contains(&word.as_str()) => {
            Token::Identifier(word)
        }
        Token::Reserved(word) if ["print", "debug"].contains(&word.as_str()) => {
            Token::Identifier(Box::new(PRINT.into()))
        }
        // It doubles a value in one step, unseen by the limits. Closures do all that it does.
        Token::Reserved(word) if word.as_str() == "curry" => {
            Token::Identifier(Box::new("no_currying".into()))
        }
        token => token,
    });
    engine
}

fn add_arithmetic(engine: &mut Engine) -> Outcome<()> {
    engine.register_global_module(StandardPackage::new().as_shared_module());
    for (name, size) in UNITS {
        engine
            .register_fn(name, move |x: INT| x as FLOAT * size)
            .register_get(name, move |x: &mut INT| *x as FLOAT * size);
        engine
            .register_fn(name, move |x: FLOAT| x * size)
            .register_get(name, move |x: &mut FLOAT| *x * size);
    }
    // 7 / 2 is 3.5: a span cut down to whole metres would be a silently wrong value.
    let divide = |a: INT, b: INT| match a.checked_rem(b) {
        Some(0) => Dynamic::from(a / b),
        _ => Dynamic::from(a as FLOAT / b as FLOAT),
    };
    engine
        .set_fast_operators(false)
        .register_fn("/", divide)
        .register_fn("/=", move |a: &mut INT, b: INT| -> Outcome<()> {
            divide(*a, b)
                .as_int()
                .map(|whole| *a = whole)
                .map_err(|_| "this would drop a fraction: write a = a / b".into())
        });
    // Rhai's own would build the result before looking at its size.
    let replace = |text: &mut ImmutableString, old: &str, new: &str| -> Outcome<()> {
        if text.matches(old).count().saturating_mul(new.len()) > MAX_TEXT {
            return Err(EvalAltResult::ErrorDataTooLarge("text".into(), Position::NONE).into());
        }
        *text = text.replace(old, new).into();
        Ok(())
    };
    engine.register_fn("replace", replace);
    engine.register_fn(
        "replace",
        move |text: &mut ImmutableString, old: char, new: &str| {
            replace(text, &old.to_string(), new)
        },
    );
    engine
        .register_fn("sleep", |_: INT| ())
        .register_fn("sleep", |_: FLOAT| ());
    let mut constants = Module::new();
    for (name, fixities) in crate::notation::FIXITIES {
        constants.set_var(name, rhai::serde::to_dynamic(fixities)?);
    }
    engine.register_global_module(constants.into());
    Ok(())
}

fn add_vocabulary(engine: &mut Engine, line: &Arc<Line>) {
    for (name, variant, fields) in
        signatures::all().filter(|(_, variant, _)| !["Add", "AddEach"].contains(variant))
    {
        for count in 0..=fields.len() {
            line.offer(engine, &name, count, move |values| {
                let given = fields.iter().zip(values).filter(|(_, value)| !value.is_null());
                Request::Edit(
                    json!({variant: given.map(|(field, value)| (field.to_string(), value)).collect::<Data>()}),
                )
            });
        }
    }
    let element = |kind: &Value, fields: &Value| json!({kind.as_str().unwrap_or_default(): fields});
    line.offer(engine, "add", 2, move |v| {
        Request::Edit(json!({"Add": element(&v[0], &v[1])}))
    });
    line.offer(engine, "add_each", 3, move |v| {
        Request::Edit(json!({"AddEach": {"of": v[0], "element": element(&v[1], &v[2])}}))
    });
    line.offer(engine, "edit", 1, |mut values| {
        Request::Edit(values.pop().unwrap_or_default())
    });
    for (name, selects, query) in QUERIES {
        line.offer(engine, name, usize::from(selects), move |mut values| {
            Request::Query(query, values.pop().unwrap_or_default())
        });
    }
}

pub(super) fn check_syntax(source: &str) -> Result<()> {
    sandbox()
        .compile(source)
        .map(drop)
        .map_err(|error| explain(&error.into(), source))
}

pub(super) fn run(
    source: &str,
    values: &Data,
    limit: Duration,
    calls: mpsc::Sender<Call>,
    answers: mpsc::Receiver<Answer>,
) -> Result<()> {
    let mut engine = sandbox();
    let line = Arc::new(Line {
        channels: Mutex::new((calls, answers)),
        budget: Mutex::new(Budget::new(limit)),
    });
    add_arithmetic(&mut engine).map_err(|error| explain(&error, source))?;
    add_vocabulary(&mut engine, &line);

    let (unread, given) = (Arc::new(Mutex::new(values.clone())), values.clone());
    let asked = unread.clone();
    engine.register_fn("parameter", move |name: &str, default: Dynamic| {
        asked
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .shift_remove(name);
        match given.get(name) {
            Some(value) if (default.is_int() || default.is_float()) && !value.is_number() => Err(
                format!("the parameter {name} is {value}, and must be a number such as 1.5").into(),
            ),
            Some(Value::Number(number)) if default.is_string() => Ok(number.to_string().into()),
            value => value.map_or(Ok(default), rhai::serde::to_dynamic),
        }
    });
    let printer = line.clone();
    engine.register_fn(PRINT, move |call: NativeCallContext, value: Dynamic| {
        printer.ask(call.call_position(), Request::Print(value.to_string()))
    });
    engine
        .set_max_operations(((limit.as_secs_f64() * OPERATIONS) as u64).max(1))
        .on_progress(move |_| {
            line.budget
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .is_spent()
                .then_some(Dynamic::UNIT)
        });
    engine
        .run(source)
        .map_err(|error| explain(&error, source))?;

    let unread = unread.lock().unwrap_or_else(PoisonError::into_inner);
    let unknown = |name: &String| {
        Finding::error(
            codes::BAD_SCRIPT,
            format!("the script has no parameter \"{name}\""),
        )
    };
    Error::if_any(unread.keys().map(unknown).collect())
}

fn explain(error: &EvalAltResult, source: &str) -> Error {
    let error = error.unwrap_inner();
    let line = error.position().line();
    let words = || source.split(|c: char| !c.is_alphanumeric() && c != '_');
    let finding = match error {
        EvalAltResult::ErrorRuntime(value, _) => match value.clone().try_cast::<Error>() {
            Some(refusal) => {
                return refusal.map(|finding| line.into_iter().fold(finding, Finding::on_line));
            }
            None => Finding::error(codes::BAD_SCRIPT, value.to_string()),
        },
        EvalAltResult::ErrorTooManyOperations(_) | EvalAltResult::ErrorTerminated(..) => {
            Finding::error(
                codes::TOO_LARGE,
                format!(
                    "the script is stopped at its limit of time, operations or {} MB of memory",
                    MAX_MEMORY >> 20
                ),
            )
            .hint("look for an endless loop, or raise the limit with --time-limit")
        }
        EvalAltResult::ErrorDataTooLarge(..)
        | EvalAltResult::ErrorTooManyVariables(_)
        | EvalAltResult::ErrorStackOverflow(_) => {
            let limits = format!(
                "{MAX_ITEMS} items or {} MB of text in a value, {MAX_VARIABLES} variables, and \
                 calls {MAX_DEPTH} deep",
                MAX_TEXT >> 20
            );
            Finding::error(
                codes::TOO_LARGE,
                format!("the script is past one of its limits: {limits}"),
            )
        }
        EvalAltResult::ErrorTooManyModules(_) | EvalAltResult::ErrorModuleNotFound(..) => {
            Finding::error(codes::BAD_SCRIPT, "a script cannot import anything")
        }
        EvalAltResult::ErrorFunctionNotFound(call, _) => {
            let name = call.split([' ', '(']).next().unwrap_or_default();
            let edits: Vec<_> = signatures::all().collect();
            let finding = Finding::error(codes::BAD_SCRIPT, format!("there is no function {call}"));
            let known = edits
                .iter()
                .map(|edit| edit.0.as_str())
                .chain(QUERIES.map(|query| query.0))
                .chain(UNITS.map(|unit| unit.0));
            match edits.iter().find(|edit| edit.0 == name) {
                Some(_) if name == "add" => finding.hint("it takes (kind, fields)"),
                Some(_) if name == "add_each" => finding.hint("it takes (of, kind, fields)"),
                Some((.., fields)) => finding.hint(format!("it takes ({})", fields.join(", "))),
                None => finding.suggesting(name, known.chain(words()).filter(|word| *word != name)),
            }
        }
        EvalAltResult::ErrorVariableNotFound(name, _)
        | EvalAltResult::ErrorPropertyNotFound(name, _) => {
            let known = words()
                .chain(["FIXED", "PINNED", "HINGED", "length", "area", "points"])
                .filter(|word| word != name && !word.is_empty());
            Finding::error(
                codes::BAD_SCRIPT,
                format!("there is no variable or field \"{name}\""),
            )
            .suggesting(name, known)
        }
        other => Finding::error(codes::BAD_SCRIPT, other.to_string()),
    };
    line.into_iter().fold(finding, Finding::on_line).into()
}
