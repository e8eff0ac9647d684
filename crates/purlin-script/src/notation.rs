//! From RON to plain data. `ron`'s own untyped value drops the names of enum variants, which
//! [`Data`](crate::Data) needs, so this walks text that `ron` has already found well formed.

use purlin_core::Fixities;
use serde_json::{Map, Value};

/// The names that scripts have for the usual fixities.
pub(crate) const FIXITIES: [(&str, Fixities); 3] = [
    ("FIXED", Fixities::FIXED),
    ("PINNED", Fixities::PINNED),
    ("HINGED", Fixities::HINGED),
];

pub(crate) struct Notation<'a>(pub(crate) &'a str);

impl<'a> Notation<'a> {
    /// Skips white space and comments.
    pub(crate) fn skip(&mut self) {
        loop {
            self.0 = self.0.trim_start();
            if self.0.starts_with("//") {
                self.0 = self.0.split_once('\n').map_or("", |(_, rest)| rest);
            } else if self.0.starts_with("/*") {
                let mut depth = 0;
                while let Some(first) = self.0.chars().next() {
                    let step = [("/*", 1), ("*/", -1)]
                        .into_iter()
                        .find(|(mark, _)| self.0.starts_with(mark));
                    (self.0, depth) = step
                        .map_or((&self.0[first.len_utf8()..], depth), |(_, by)| {
                            (&self.0[2..], depth + by)
                        });
                    if depth == 0 {
                        break;
                    }
                }
            } else {
                return;
            }
        }
    }

    fn eat(&mut self, mark: char) -> bool {
        self.skip();
        self.0
            .strip_prefix(mark)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let token;
        (token, self.0) = self.0.split_at_checked(length).unwrap_or((self.0, ""));
        token
    }

    fn word(&mut self) -> &'a str {
        self.skip();
        self.take(
            self.0
                .find(|c: char| !(c.is_alphanumeric() || "_+-.".contains(c)))
                .unwrap_or(self.0.len()),
        )
    }

    /// The length of the string that the text starts with, quotes included.
    fn string(&self) -> Option<usize> {
        if let Some(raw) = self
            .0
            .strip_prefix('r')
            .filter(|raw| raw.trim_start_matches('#').starts_with('"'))
        {
            let hashes = raw.find('"')?;
            return Some(
                raw[hashes + 1..].find(&format!("\"{}", &raw[..hashes]))? + 2 * hashes + 3,
            );
        }
        let mut escaped = false;
        let mut closes = |c: char| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = c == '\\';
                c == '"'
            }
        };
        Some(self.0.strip_prefix('"')?.find(&mut closes)? + 2)
    }

    /// The items up to a closing bracket: a map if they have keys, and otherwise a list.
    fn items(&mut self, close: char, depth: usize) -> Result<Value, String> {
        let (mut list, mut map) = (Vec::new(), Map::new());
        while !self.eat(close) {
            let mut ahead = Self(self.0);
            let field = ahead.word();
            let first = if !field.is_empty() && ahead.eat(':') {
                Value::from(self.word())
            } else {
                self.value(depth + 1)?
            };
            if self.eat(':') {
                let key = first
                    .as_str()
                    .map_or_else(|| first.to_string(), str::to_owned);
                if map.insert(key.clone(), self.value(depth + 1)?).is_some() {
                    return Err(format!("`{key}` is given twice"));
                }
            } else {
                list.push(first);
            }
            self.eat(',');
        }
        Ok(if list.is_empty() && close != ']' {
            map.into()
        } else {
            list.into()
        })
    }

    pub(crate) fn value(&mut self, depth: usize) -> Result<Value, String> {
        if depth > 128 {
            return Err("the value is nested more than 128 deep".into());
        }
        if let Some((_, close)) = [('(', ')'), ('[', ']'), ('{', '}')]
            .into_iter()
            .find(|(open, _)| self.eat(*open))
        {
            return self.items(close, depth);
        }
        if let Some(length) = self.string() {
            return ron::from_str::<String>(self.take(length))
                .map(Value::from)
                .map_err(|error| error.code.to_string());
        }
        match self.word() {
            "" => Err(format!(
                "`{}` cannot be used in a script",
                self.0.chars().next().unwrap_or(' ')
            )),
            "None" => Ok(Value::Null),
            word if let Some((_, own)) = FIXITIES.iter().find(|(name, _)| *name == word) => {
                Ok(serde_json::json!(own))
            }
            word @ ("true" | "false") => Ok(Value::Bool(word == "true")),
            word if word.starts_with(char::is_alphabetic) && !["inf", "NaN"].contains(&word) => {
                if !self.eat('(') {
                    return Ok(word.into());
                }
                let inner = match self.items(')', depth)? {
                    Value::Array(mut only) if only.len() == 1 => only.remove(0),
                    inner => inner,
                };
                Ok(if word == "Some" {
                    inner
                } else {
                    Map::from_iter([(word.to_owned(), inner)]).into()
                })
            }
            number => {
                let whole = ron::from_str::<i64>(number).ok().map(Value::from);
                let real =
                    || serde_json::Number::from_f64(ron::from_str(number).ok()?).map(Value::from);
                whole
                    .or_else(real)
                    .ok_or_else(|| format!("{number} is not a finite number"))
            }
        }
    }
}
