//! From a model to text.

use std::collections::BTreeMap;

use purlin_core::internal::{HOST_ASPECTS_KEY, SaveElements, Saved};
use purlin_core::{CarriedRow, Element, ElementId, Finding, Result, Store, codes};
use ron::ser::PrettyConfig;
use serde::Serialize;

use crate::dialect::{VERSION, options};
use crate::foreign::Foreign;

/// The model as text. The same model always gives the same bytes.
///
/// It is refused if something has changed the World outside a transaction, since the file would not
/// open.
pub fn write(store: Store<'_>) -> Result<String> {
    store.validate()?;
    let writer = Writer::new(store);
    let mut modelled = Blocks::default();
    // What is only carried along comes last, out of the reader's way.
    let mut carried = Blocks::default();
    let mut last_kind = None;
    store.save_each(|saved| {
        let text = if saved.kind == CarriedRow::KIND {
            carried.open_block()
        } else {
            modelled.open_block()
        };
        // Elements come kind by kind, and an empty line sets each kind off.
        if last_kind.is_some_and(|kind| kind != saved.kind) {
            text.push('\n');
        }
        last_kind = Some(saved.kind);
        writer.push_element(text, &saved).map_err(|error| {
            let message = format!("{}: {error}", store.describe(saved.entity));
            Finding::error(codes::CANNOT_WRITE, message).into()
        })
    })?;
    let head = format!(
        "Purlin(\n    version: {VERSION},\n    next_id: {},\n    elements: [\n",
        store.next_id()
    );
    let mut parts = vec![head.as_str()];
    parts.extend(modelled.iter());
    parts.extend(carried.iter());
    parts.push("    ],\n)\n");
    Ok(parts.concat())
}

/// Text that grows without being moved. One string that doubles would need up to three times its
/// length.
#[derive(Default)]
struct Blocks {
    full: Vec<Box<str>>,
    last: String,
}

impl Blocks {
    /// The length in bytes from which a block counts as full.
    const SIZE: usize = 1 << 16;

    /// The block to add to: the last, or a new one if that is full.
    fn open_block(&mut self) -> &mut String {
        if self.last.len() >= Self::SIZE {
            self.full.push(self.last.as_str().into());
            self.last.clear();
        }
        &mut self.last
    }

    /// The whole text, block by block.
    fn iter(&self) -> impl Iterator<Item = &str> {
        self.full
            .iter()
            .map(|block| &**block)
            .chain([self.last.as_str()])
    }
}

/// Writes elements, each on a line of its own. The kept text of a component that this program does
/// not know is copied as it is, with any line breaks that it has.
struct Writer<'w> {
    store: Store<'w>,
    options: ron::Options,
    style: PrettyConfig,
}

impl<'w> Writer<'w> {
    fn new(store: Store<'w>) -> Self {
        Self {
            store,
            options: options(),
            style: PrettyConfig::new()
                .compact_structs(true)
                .compact_arrays(true)
                .compact_maps(true),
        }
    }

    /// Adds the line `Kind(id: 1, name: "N1", fields, aspects, custom: {...}),`.
    fn push_element(&self, text: &mut String, saved: &Saved) -> ron::Result<()> {
        let ElementId(id) = saved.id;
        text.extend(["        ", saved.kind, "(id: ", &id.to_string()]);
        for (key, value) in saved.aspects {
            if *key == "name" {
                self.push_field(text, key, value)?;
            }
        }
        self.push_fields_of(text, &saved.value)?;
        for (key, value) in saved.aspects {
            // The aspect under this key is the kept text of hosts, which is written below.
            if *key != "name" && *key != HOST_ASPECTS_KEY {
                self.push_field(text, key, value)?;
            }
        }
        self.push_host_aspects(text, saved)?;
        text.push_str("),\n");
        Ok(())
    }

    /// Adds a value as RON, without line breaks.
    fn push_value(&self, text: &mut String, value: &impl Serialize) -> ron::Result<()> {
        self.options
            .to_writer_pretty(text, value, self.style.clone())
    }

    /// Adds `, key: value`.
    fn push_field(&self, text: &mut String, key: &str, value: &impl Serialize) -> ron::Result<()> {
        text.extend([", ", key, ": "]);
        self.push_value(text, value)
    }

    /// Adds the fields of a struct to the list that is open: `(a: 1, b: 2)` as `, a: 1, b: 2`.
    fn push_fields_of(&self, text: &mut String, component: &impl Serialize) -> ron::Result<()> {
        let opening_bracket = text.len();
        self.push_value(text, component)?;
        let written = &text[opening_bracket..];
        if !written.starts_with('(') || !written.ends_with(')') {
            return Err(ron::Error::Message(
                "the component of a kind must be a struct with named fields".into(),
            ));
        }
        let separator = if written == "()" { "" } else { ", " };
        text.pop();
        text.replace_range(opening_bracket..=opening_bracket, separator);
        Ok(())
    }

    /// Adds `, custom: {"key": value, ...}` in the order of the keys, if hosts have anything on the
    /// element. A component that this program knows wins over kept text of the same key.
    fn push_host_aspects(&self, text: &mut String, saved: &Saved) -> ron::Result<()> {
        let mut by_key: BTreeMap<&str, String> = BTreeMap::new();
        // `Foreign` has the text, as it was read, of each component that this program does not
        // know.
        if let Some(Foreign(unknown)) = self.store.world().get::<Foreign>(saved.entity) {
            for (key, kept) in unknown {
                by_key.insert(key, kept.get_ron().to_owned());
            }
        }
        for (key, component) in saved.host_aspects {
            let mut written = String::new();
            self.push_value(&mut written, component)?;
            by_key.insert(key, written);
        }
        if by_key.is_empty() {
            return Ok(());
        }
        text.push_str(", custom: {");
        for (index, (key, written)) in by_key.iter().enumerate() {
            if index > 0 {
                text.push_str(", ");
            }
            self.push_value(text, key)?;
            text.extend([": ", written]);
        }
        text.push('}');
        Ok(())
    }
}
