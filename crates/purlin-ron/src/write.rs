use std::collections::BTreeMap;

use purlin_core::internal::{SaveElements, Saved};
use purlin_core::{CarriedRow, Element, Finding, Result, Store, codes};
use ron::ser::PrettyConfig;
use serde::Serialize;

use crate::foreign::{Foreign, KEY};
use crate::{VERSION, options};

/// The model as text. The same model always gives the same bytes.
///
/// It is refused if something has changed the World outside a transaction, since the file would not
/// open.
pub fn write(store: Store<'_>) -> Result<String> {
    store.validate()?;
    let writer = Writer {
        store,
        options: options(),
        style: PrettyConfig::new()
            .compact_structs(true)
            .compact_arrays(true)
            .compact_maps(true),
    };
    let head = format!(
        "Purlin(\n    version: {VERSION},\n    next_id: {},\n    elements: [\n",
        store.next_id()
    );
    let (mut text, mut carried, mut last_kind) = (Blocks::default(), Blocks::default(), None);
    store.save_each(|saved| {
        // What is only carried along comes last, out of the reader's way.
        let target = if saved.kind == CarriedRow::KIND {
            carried.end()
        } else {
            text.end()
        };
        if last_kind
            .replace(saved.kind)
            .is_some_and(|kind| kind != saved.kind)
        {
            target.push('\n');
        }
        writer.element(target, &saved).map_err(|error| {
            Finding::error(
                codes::CANNOT_WRITE,
                format!("{}: {error}", store.describe(saved.entity)),
            )
            .into()
        })
    })?;
    let parts = [head.as_str()]
        .into_iter()
        .chain(text.all())
        .chain(carried.all());
    Ok(parts.chain(["    ],\n)\n"]).collect::<Vec<_>>().concat())
}

/// Text that grows without being moved. One string that doubles would need up to three times its
/// length.
#[derive(Default)]
struct Blocks {
    full: Vec<Box<str>>,
    last: String,
}

impl Blocks {
    const SIZE: usize = 1 << 16;

    fn end(&mut self) -> &mut String {
        if self.last.len() >= Self::SIZE {
            self.full.push(self.last.as_str().into());
            self.last.clear();
        }
        &mut self.last
    }

    fn all(&self) -> impl Iterator<Item = &str> {
        self.full
            .iter()
            .map(|block| &**block)
            .chain([self.last.as_str()])
    }
}

struct Writer<'w> {
    store: Store<'w>,
    options: ron::Options,
    style: PrettyConfig,
}

impl Writer<'_> {
    fn value(&self, text: &mut String, value: &impl Serialize) -> ron::Result<()> {
        self.options
            .to_writer_pretty(text, value, self.style.clone())
    }

    fn element(&self, text: &mut String, saved: &Saved) -> ron::Result<()> {
        let field = |text: &mut String, key: &str| text.extend([", ", key, ": "]);
        text.extend(["        ", saved.kind, "(id: ", &saved.id.0.to_string()]);
        let (name, aspects): (Vec<_>, Vec<_>) = saved
            .aspects
            .iter()
            .filter(|(key, _)| *key != KEY)
            .partition(|(key, _)| *key == "name");
        for (key, value) in name {
            field(text, key);
            self.value(text, &value)?;
        }
        // The fields of the kind join the same list, so their own brackets go.
        let start = text.len();
        self.value(text, &saved.value)?;
        if !text[start..].starts_with('(') || text.pop() != Some(')') {
            return Err(ron::Error::Message(
                "the component of a kind must be a struct with named fields".into(),
            ));
        }
        text.replace_range(
            start..=start,
            if text.len() > start + 1 { ", " } else { "" },
        );
        for (key, value) in aspects {
            field(text, key);
            self.value(text, &value)?;
        }
        let unknown = self
            .store
            .world()
            .get::<Foreign>(saved.entity)
            .into_iter()
            .flat_map(|foreign| &foreign.0);
        let mut host: BTreeMap<&str, String> = unknown
            .map(|(key, value)| (key.as_str(), value.get_ron().to_owned()))
            .collect();
        for (key, value) in saved.host_aspects {
            let mut own = String::new();
            self.value(&mut own, value)?;
            host.insert(key, own);
        }
        for (index, (key, value)) in host.iter().enumerate() {
            text.push_str(if index == 0 { ", custom: {" } else { ", " });
            self.value(text, key)?;
            text.extend([": ", value, if index + 1 == host.len() { "}" } else { "" }]);
        }
        text.push_str("),\n");
        Ok(())
    }
}
