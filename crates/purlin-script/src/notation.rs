//! From RON to plain data. `ron`'s own untyped value drops the names of enum variants, which
//! [`Data`](crate::Data) needs, so this walks text that `ron` has already found well formed.

use purlin_core::Fixities;
use serde_json::{Map, Number, Value};

/// The names that scripts have for the usual fixities.
pub(crate) const FIXITIES: [(&str, Fixities); 3] = [
    ("FIXED", Fixities::FIXED),
    ("PINNED", Fixities::PINNED),
    ("HINGED", Fixities::HINGED),
];

/// How deep values may be nested. It bounds the recursion of the reader.
const DEEPEST: usize = 128;

/// Reads RON text from its start, by recursive descent. Its errors are messages for the user.
pub(crate) struct Reader<'a> {
    /// The text that has not been read yet.
    pub(crate) rest: &'a str,
}

impl<'a> Reader<'a> {
    /// Skips white space and comments.
    pub(crate) fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with("//") {
                self.rest = self
                    .rest
                    .split_once('\n')
                    .map_or("", |(_comment, rest)| rest);
            } else if let Some(inside) = self.rest.strip_prefix("/*") {
                self.rest = after_block_comment(inside);
            } else {
                return;
            }
        }
    }

    /// Skips blanks, and then `mark` if that comes next. Returns whether it did.
    fn eat(&mut self, mark: char) -> bool {
        self.skip_blanks();
        let Some(rest) = self.rest.strip_prefix(mark) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// Reads this many bytes, or all that is left if the text cannot be cut there.
    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self
            .rest
            .split_at_checked(length)
            .unwrap_or((self.rest, ""));
        self.rest = rest;
        token
    }

    /// Skips blanks, and reads a name or a number. It is empty if anything else comes next.
    fn word(&mut self) -> &'a str {
        self.skip_blanks();
        let ends_word = |letter: char| !(letter.is_alphanumeric() || "_+-.".contains(letter));
        self.take(self.rest.find(ends_word).unwrap_or(self.rest.len()))
    }

    /// Whether a word and a colon come next. Nothing is read.
    fn is_at_field_name(&self) -> bool {
        let mut ahead = Self { rest: self.rest };
        !ahead.word().is_empty() && ahead.eat(':')
    }

    /// Reads one value, which is inside `depth` pairs of brackets.
    pub(crate) fn value(&mut self, depth: usize) -> Result<Value, String> {
        if depth > DEEPEST {
            return Err(format!("the value is nested more than {DEEPEST} deep"));
        }
        for (open, close) in [('(', ')'), ('[', ']'), ('{', '}')] {
            if self.eat(open) {
                return self.entries(close, depth);
            }
        }
        if let Some(length) = string_length(self.rest) {
            return ron::from_str::<String>(self.take(length))
                .map(Value::from)
                .map_err(|error| error.code.to_string());
        }
        match self.word() {
            "" => {
                // At the end of the text there is no character to name, and a space stands for it.
                let next = self.rest.chars().next().unwrap_or(' ');
                Err(format!("`{next}` cannot be used in a script"))
            }
            "None" => Ok(Value::Null),
            "true" => Ok(Value::Bool(true)),
            "false" => Ok(Value::Bool(false)),
            word if let Some((_, fixities)) = FIXITIES.iter().find(|(name, _)| *name == word) => {
                Ok(serde_json::json!(fixities))
            }
            word @ ("inf" | "NaN") => finite_number(word),
            word if word.starts_with(char::is_alphabetic) => self.variant(word, depth),
            word => finite_number(word),
        }
    }

    /// Reads what follows the name of an enum's variant. A bare name gives a string, `Some(value)`
    /// gives the value, and any other `Name(contents)` gives a map with that name as its one key.
    fn variant(&mut self, name: &str, depth: usize) -> Result<Value, String> {
        if !self.eat('(') {
            return Ok(name.into());
        }
        let contents = match self.entries(')', depth)? {
            Value::Array(mut values) if values.len() == 1 => values.remove(0),
            contents => contents,
        };
        if name == "Some" {
            Ok(contents)
        } else {
            Ok(Map::from_iter([(name.to_owned(), contents)]).into())
        }
    }

    /// Reads the entries up to a closing bracket, and that bracket. They give a map if they have
    /// keys, and otherwise a list. Well-formed RON does not mix the two. Of empty brackets, only
    /// square ones give a list.
    fn entries(&mut self, close: char, depth: usize) -> Result<Value, String> {
        let mut list = Vec::new();
        let mut map = Map::new();
        while !self.eat(close) {
            let key_or_value = if self.is_at_field_name() {
                Value::from(self.word())
            } else {
                self.value(depth + 1)?
            };
            if self.eat(':') {
                let key = match key_or_value {
                    Value::String(text) => text,
                    other => other.to_string(),
                };
                if map.insert(key.clone(), self.value(depth + 1)?).is_some() {
                    return Err(format!("`{key}` is given twice"));
                }
            } else {
                list.push(key_or_value);
            }
            self.eat(',');
        }
        if list.is_empty() && close != ']' {
            Ok(map.into())
        } else {
            Ok(list.into())
        }
    }
}

/// The text after a block comment. `text` starts just after the opening mark. Such comments nest,
/// and one that is never closed runs to the end.
fn after_block_comment(mut text: &str) -> &str {
    let mut depth = 1;
    while depth > 0
        && let Some(next) = text.chars().next()
    {
        if let Some(rest) = text.strip_prefix("/*") {
            depth += 1;
            text = rest;
        } else if let Some(rest) = text.strip_prefix("*/") {
            depth -= 1;
            text = rest;
        } else {
            text = &text[next.len_utf8()..];
        }
    }
    text
}

/// The length in bytes of the plain or raw string that a text starts with, quotes and all. `None`
/// if it does not start with a whole string.
fn string_length(text: &str) -> Option<usize> {
    // A raw string is r, some hashes and a quote, and ends with a quote and as many hashes.
    if let Some(after_r) = text.strip_prefix('r')
        && let Some(contents) = after_r.trim_start_matches('#').strip_prefix('"')
    {
        let (hashes, _) = after_r.split_once('"')?;
        let closing = format!("\"{hashes}");
        let opening_length = text.len() - contents.len();
        return Some(opening_length + contents.find(&closing)? + closing.len());
    }
    let mut is_escaped = false;
    for (offset, letter) in text.strip_prefix('"')?.char_indices() {
        if is_escaped {
            is_escaped = false;
        } else if letter == '\\' {
            is_escaped = true;
        } else if letter == '"' {
            // The offset counts from after the opening quote, so both quotes are added.
            return Some(offset + "\"\"".len());
        }
    }
    None
}

/// A word as a whole number if it is one, and otherwise as a real number that is finite.
fn finite_number(word: &str) -> Result<Value, String> {
    if let Ok(whole) = ron::from_str::<i64>(word) {
        return Ok(whole.into());
    }
    if let Ok(real) = ron::from_str::<f64>(word)
        && let Some(number) = Number::from_f64(real)
    {
        return Ok(number.into());
    }
    Err(format!("{word} is not a finite number"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(text: &str) -> Result<Value, String> {
        Reader { rest: text }.value(0)
    }

    #[test]
    fn a_variant_keeps_its_name() {
        let found = read("Split(at: Fraction(0.5), by: Some((1, 2)), class: Beam, to: None)");
        let fields = json!({"at": {"Fraction": 0.5}, "by": [1, 2], "class": "Beam", "to": null});
        assert_eq!(found, Ok(json!({ "Split": fields })));
    }

    #[test]
    fn comments_are_skipped_even_when_they_nest() {
        assert_eq!(read("/* é /* b */ c */ [1, // d\n 2]"), Ok(json!([1, 2])));
    }

    #[test]
    fn a_string_ends_at_its_own_closing_quote() {
        let found = read(r###"["a\"b\\", r"c\", r##"d"#e"##, rest, "f"]"###);
        assert_eq!(found, Ok(json!(["a\"b\\", "c\\", "d\"#e", "rest", "f"])));
    }

    #[test]
    fn only_square_brackets_make_an_empty_list() {
        assert_eq!(read("[[], (), {}]"), Ok(json!([[], {}, {}])));
    }

    #[test]
    fn a_repeated_key_and_an_infinite_number_are_refused() {
        assert_eq!(read("(a: 1, a: 2)"), Err("`a` is given twice".into()));
        assert_eq!(read("inf"), Err("inf is not a finite number".into()));
    }
}
