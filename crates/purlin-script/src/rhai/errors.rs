//! The interpreter's errors as findings.

use purlin_core::internal::FindingInternals;
use purlin_core::{Error, Finding, codes};
use rhai::EvalAltResult;

use super::budget::MAX_MEMORY;
use super::library::UNITS;
use super::queries::QUERIES;
use super::sandbox::{MAX_DEPTH, MAX_ITEMS, MAX_TEXT, MAX_VARIABLES};
use super::signatures::{Signature, signatures};

/// The number of bytes in what messages call a megabyte.
const MEGABYTE: usize = 1 << 20;

/// The refusal for an error in the script `source`, on the line where it first arose.
pub(super) fn explain(error: &EvalAltResult, source: &str) -> Error {
    let error = error.unwrap_inner();
    let refusal = match error {
        // What is thrown is either a refusal by the model, or a value of the script's own.
        EvalAltResult::ErrorRuntime(thrown, _) => match thrown.clone().try_cast::<Error>() {
            Some(refusal) => refusal,
            None => Finding::error(codes::BAD_SCRIPT, thrown.to_string()).into(),
        },
        EvalAltResult::ErrorTooManyOperations(_) | EvalAltResult::ErrorTerminated(..) => {
            over_budget().into()
        }
        EvalAltResult::ErrorDataTooLarge(..)
        | EvalAltResult::ErrorTooManyVariables(_)
        | EvalAltResult::ErrorStackOverflow(_) => past_a_limit().into(),
        EvalAltResult::ErrorTooManyModules(_) | EvalAltResult::ErrorModuleNotFound(..) => {
            Finding::error(codes::BAD_SCRIPT, "a script cannot import anything").into()
        }
        EvalAltResult::ErrorFunctionNotFound(call, _) => unknown_function(call, source).into(),
        EvalAltResult::ErrorVariableNotFound(name, _)
        | EvalAltResult::ErrorPropertyNotFound(name, _) => unknown_variable(name, source).into(),
        other => Finding::error(codes::BAD_SCRIPT, other.to_string()).into(),
    };
    match error.position().line() {
        Some(line) => refusal.map(|finding| finding.on_line(line)),
        None => refusal,
    }
}

/// The finding for a script that has run too long, or taken too much memory.
fn over_budget() -> Finding {
    let message = format!(
        "the script is stopped at its limit of time, operations or {} MB of memory",
        MAX_MEMORY / MEGABYTE
    );
    Finding::error(codes::TOO_LARGE, message)
        .hint("look for an endless loop, or raise the limit with --time-limit")
}

/// The finding for a value that is too large, too many variables, or calls that go too deep.
fn past_a_limit() -> Finding {
    let message = format!(
        "the script is past one of its limits: {MAX_ITEMS} items or {} MB of text in a value, \
         {MAX_VARIABLES} variables, and calls {MAX_DEPTH} deep",
        MAX_TEXT / MEGABYTE
    );
    Finding::error(codes::TOO_LARGE, message)
}

/// The finding for a call that fits no function. `call` is its name, and then the types of its
/// arguments in brackets. The hint gives the arguments of an edit with that name, or else a name
/// that is like it.
fn unknown_function(call: &str, source: &str) -> Finding {
    let finding = Finding::error(codes::BAD_SCRIPT, format!("there is no function {call}"));
    // A split always has a first part.
    let name = call.split([' ', '(']).next().unwrap_or_default();
    let edits: Vec<Signature> = signatures().collect();
    if let Some(edit) = edits.iter().find(|edit| edit.function == name) {
        // The arguments of an edit are its fields in order, except that these two take the kind of
        // the element apart from its fields.
        let arguments = match name {
            "add" => &["kind", "fields"][..],
            "add_each" => &["of", "kind", "fields"],
            _ => edit.fields,
        };
        return finding.hint(format!("it takes ({})", arguments.join(", ")));
    }
    let candidates = edits
        .iter()
        .map(|edit| edit.function.as_str())
        .chain(QUERIES.map(|query| query.name))
        .chain(UNITS.map(|(unit, _size)| unit))
        .chain(words_of(source));
    finding.suggesting(name, candidates.filter(|word| *word != name))
}

/// The finding for a variable or a field that does not exist. The hint is a name that is like it,
/// from the script itself, the constants, or what `element` measures.
fn unknown_variable(name: &str, source: &str) -> Finding {
    let candidates = words_of(source)
        .chain(["FIXED", "PINNED", "HINGED", "length", "area", "points"])
        .filter(|word| *word != name && !word.is_empty());
    let message = format!("there is no variable or field \"{name}\"");
    Finding::error(codes::BAD_SCRIPT, message).suggesting(name, candidates)
}

/// The runs of letters, digits and underscores in a script. Some are empty.
fn words_of(source: &str) -> impl Iterator<Item = &str> {
    source.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}
