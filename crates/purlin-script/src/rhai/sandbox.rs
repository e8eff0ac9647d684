//! An interpreter that has limits, and no way out.

use rhai::{Dynamic, Engine, EvalAltResult, OptimizationLevel, Token};

/// What a function that scripts can call returns.
pub(super) type Outcome<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// The most items in an array, or in a map.
pub(super) const MAX_ITEMS: usize = 100_000;
/// The most text in one value, in bytes: 1 MB.
pub(super) const MAX_TEXT: usize = 1 << 20;
/// The most variables in scope at once.
pub(super) const MAX_VARIABLES: usize = 256;
/// How deep calls may be nested. The same limit holds for the nesting of a value that goes to the
/// model.
pub(super) const MAX_DEPTH: usize = 48;
/// How deep an expression may be nested, within a function or outside one.
const MAX_EXPRESSION_DEPTH: usize = 128;

/// The name that `print` and `debug` are read as. Rhai's own `print` is not told its line.
pub(super) const PRINT: &str = "print_line";

/// An interpreter that can reach nothing outside itself. It has no functions yet.
pub(super) fn sandbox() -> Engine {
    let mut engine = Engine::new_raw();
    engine
        .set_max_modules(0)
        .disable_symbol("eval")
        .set_optimization_level(OptimizationLevel::None);
    engine
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(MAX_TEXT)
        .set_max_variables(MAX_VARIABLES)
        .set_max_call_levels(MAX_DEPTH)
        .set_max_expr_depths(MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_DEPTH);
    // A misspelt field must not read as "nothing".
    engine.set_fail_on_invalid_map_property(true);
    #[allow(
        deprecated,
        reason = "Rhai marks this as deprecated to say that it may change"
    )]
    engine.on_parse_token(|token, _, _| replace_reserved_word(token));
    engine
}

/// The token that the parser is given in place of one in the text. Only a few of Rhai's reserved
/// words change.
fn replace_reserved_word(token: Token) -> Token {
    let Token::Reserved(word) = token else {
        return token;
    };
    match word.as_str() {
        // Rhai reserves these words without using them, and they are fields of loads and edits.
        "case" | "with" | "new" => Token::Identifier(word),
        "print" | "debug" => Token::Identifier(Box::new(PRINT.into())),
        // `curry` can double a value in one step, unseen by the limits, and closures do all that it
        // does. It is given the name of a function that does not exist.
        "curry" => Token::Identifier(Box::new("no_currying".into())),
        _ => Token::Reserved(word),
    }
}
