use std::fmt;

use purlin_core::internal::{AddDrafts, Draft, DraftSeed, decode_text, hint_from_serde};
use purlin_core::{Finding, Result, Store, Transaction, codes};
use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

use crate::foreign::Foreign;
use crate::{VERSION, options};

/// Fills a model that has never held an element. Nothing is read unless all of it is valid, and
/// each finding then names its line.
pub fn read(tx: &mut Transaction, bytes: &[u8]) -> Result<()> {
    let (text, guess) = decode_text(bytes)?;
    if text.trim().is_empty() {
        return Err(Finding::error(codes::BAD_FILE, "the file is empty").into());
    }
    if !text.contains("version") && !text.contains("elements") || text.trim_start().starts_with('<')
    {
        let finding = Finding::error(
            codes::BAD_FILE,
            "this is not a model in RON, a SAF workbook or XMI in JSON",
        );
        return Err(finding
            .hint("save a spreadsheet as .xlsx; a script goes with `purlin run` or `purlin edit`")
            .into());
    }
    let parsed = options().from_str_seed(&text, FileSeed(tx.store()));
    let (mut drafts, next_id) = parsed.map_err(|error| syntax(&text, &error))?;
    let (mut line, mut counted) = (1, 0);
    for draft in &mut drafts {
        if let Some(offset) = draft
            .address
            .and_then(|at| at.checked_sub(text.as_ptr().addr()))
            .filter(|at| (counted..text.len()).contains(at))
        {
            line += text.as_bytes()[counted..offset]
                .iter()
                .filter(|byte| **byte == b'\n')
                .count();
            (counted, draft.line) = (offset, Some(line));
        }
        claim_host_aspects(tx.store(), draft)
            .map_err(|error| error.map(|finding| finding.on_line(line)))?;
    }
    tx.load(drafts, next_id)?;
    guess.into_iter().for_each(|finding| tx.report(finding));
    Ok(())
}

fn syntax(text: &str, error: &ron::error::SpannedError) -> Finding {
    let (line, message) = (error.span.end.line, error.code.to_string());
    // By its text, since an error from within an element arrives as a message.
    if message.contains(&ron::Error::ExceededRecursionLimit.to_string()) {
        return purlin_core::internal::too_deep(64, line);
    }
    if message.starts_with(NEWER) {
        return Finding::error(codes::NEWER_VERSION, message)
            .hint("open it with a newer release of Purlin");
    }
    let finding = hint_from_serde(Finding::error(
        codes::BAD_FILE,
        format!("{message}, at column {}", error.span.end.col),
    ))
    .on_line(line);
    let name = text
        .lines()
        .nth(line.saturating_sub(1))
        .and_then(|line| line.split_once("name: \"")?.1.split('"').next());
    name.into_iter().fold(finding, Finding::about_name)
}

/// Reads the host's components that this program knows, and leaves the rest as text.
fn claim_host_aspects(store: Store<'_>, draft: &mut Draft) -> Result<()> {
    let Some(all) = draft.take::<Foreign>() else {
        return Ok(());
    };
    let mut unknown = Foreign::default();
    for (key, text) in all.0 {
        let bad = |error: ron::Error| {
            Finding::error(
                codes::BAD_FILE,
                format!("the host's \"{key}\" cannot be read: {error}"),
            )
        };
        let mut source = ron::Deserializer::from_str_with_options(text.get_ron(), &options())
            .map_err(|error| bad(error.code))?;
        if !draft
            .read_host_aspect(store, &key, &mut source)
            .map_err(bad)?
        {
            unknown.0.insert(key, text.trim_boxed());
        }
    }
    if unknown.0.is_empty() {
        Ok(())
    } else {
        draft.put(store, unknown)
    }
}

const NEWER: &str = "the file is in version";

#[derive(serde::Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    Version,
    NextId,
    Elements,
}

struct FileSeed<'w>(Store<'w>);

impl<'de> DeserializeSeed<'de> for FileSeed<'_> {
    type Value = (Vec<Draft>, u64);

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_struct("Purlin", &["version", "next_id", "elements"], self)
    }
}

impl<'de> Visitor<'de> for FileSeed<'_> {
    type Value = (Vec<Draft>, u64);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a model, written as Purlin(version: 1, elements: [...])")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut version, mut next_id, mut elements) = (None, None, None);
        while let Some(key) = map.next_key()? {
            let repeated = match key {
                Key::Version => match map.next_value::<u32>()? {
                    0 => return Err(Error::custom("versions count from 1")),
                    known @ ..=VERSION => version.replace(known).is_some(),
                    newer => {
                        return Err(Error::custom(format!(
                            "{NEWER} {newer} of the format, and this Purlin reads up to {VERSION}"
                        )));
                    }
                },
                Key::NextId => next_id.replace(map.next_value()?).is_some(),
                Key::Elements => elements
                    .replace(map.next_value_seed(Elements(self.0))?)
                    .is_some(),
            };
            if repeated {
                return Err(Error::custom("this field is given twice"));
            }
        }
        version.ok_or_else(|| Error::missing_field("version"))?;
        Ok((
            elements.ok_or_else(|| Error::missing_field("elements"))?,
            next_id.unwrap_or(1),
        ))
    }
}

struct Elements<'w>(Store<'w>);

impl<'de> DeserializeSeed<'de> for Elements<'_> {
    type Value = Vec<Draft>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Elements<'_> {
    type Value = Vec<Draft>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of elements")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element_seed(DraftSeed(self.0)).transpose()).collect()
    }
}
