//! Writing a model: names and rows.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::{Losses, NameLookups};
use purlin_core::{Entity, ExternalIds, Finding, Store, codes};
use purlin_exchange::{Words, number};
use serde_json::Value;

use crate::as_written::Form;
use crate::attributes::*;
use crate::document::Layout;
use crate::graph;
use crate::reader::is_referred_to;
use crate::unit::Units;

/// One cell of a row.
#[derive(Clone)]
pub(crate) struct Put {
    pub(crate) attribute: &'static Attribute,
    pub(crate) value: Value,
    /// Whether it says only what its absence would, so that the file's own way to say that may
    /// stand.
    pub(crate) implied: bool,
    /// The words that mean the same.
    pub(crate) synonyms: Vec<&'static str>,
}

/// One row to be written, in Purlin's own form.
#[derive(Clone)]
pub(crate) struct Out {
    pub(crate) table: &'static Table,
    pub(crate) element: Option<Entity>,
    pub(crate) cells: Vec<Put>,
    /// What the file's form of the row repeats from other rows.
    pub(crate) depends_on: String,
}

impl Put {
    /// Whether the layout says this with relationships, and not in the row.
    pub(crate) fn is_link(&self, layout: Layout) -> bool {
        layout != Layout::Tables && graph::LINKED.contains(&self.attribute)
    }
}

impl Out {
    pub(crate) fn put(&self, title: &str) -> Option<&Put> {
        self.cells.iter().find(|put| put.attribute.is_called(title))
    }

    pub(crate) fn get(&self, attribute: &Attribute) -> Option<&Value> {
        self.cells
            .iter()
            .find(|put| put.attribute == attribute)
            .map(|put| &put.value)
            .filter(|value| !value.is_null())
    }
}

/// A row that is being filled. Values are given in SI.
#[derive(Clone)]
pub(crate) struct Draft<'f> {
    out: Out,
    units: &'f Units,
}

impl Draft<'_> {
    /// A null says nothing.
    pub(crate) fn set(
        &mut self,
        attribute: &'static Attribute,
        value: impl Into<Value>,
    ) -> &mut Self {
        let value = value.into();
        self.out.cells.retain(|put| put.attribute != attribute);
        self.out.cells.push(Put {
            attribute,
            implied: value.is_null(),
            value,
            synonyms: Vec::new(),
        });
        self
    }

    /// What was last set is only what its absence would mean.
    pub(crate) fn implied(&mut self, implied: bool) -> &mut Self {
        self.out
            .cells
            .last_mut()
            .into_iter()
            .for_each(|last| last.implied = implied);
        self
    }

    pub(crate) fn depends_on(&mut self, what: impl std::fmt::Debug) {
        self.out.depends_on = format!("{what:?}");
    }

    fn in_unit(&self, attribute: &Attribute, value: f64) -> f64 {
        // Where the unit of the file does not fit, the unit table gains the default.
        let size = self.units.size(self.out.table, attribute).or_else(|_| {
            Units::default()
                .size(self.out.table, attribute)
                .map_err(drop)
        });
        number::rounded(value / size.unwrap_or(1.0))
    }

    /// Zero stands for a value that is not known.
    pub(crate) fn number(
        &mut self,
        attribute: &'static Attribute,
        value: impl Into<Option<f64>>,
    ) -> &mut Self {
        let value = self.in_unit(attribute, value.into().unwrap_or(0.0));
        self.set(attribute, value).implied(value == 0.0)
    }

    /// A number that must be there even if it is zero.
    pub(crate) fn needed(&mut self, attribute: &'static Attribute, value: f64) -> &mut Self {
        self.number(attribute, value).implied(false)
    }

    fn joined(
        &self,
        attribute: &Attribute,
        values: impl IntoIterator<Item = f64>,
        mark: &str,
    ) -> String {
        values
            .into_iter()
            .map(|value| self.in_unit(attribute, value).to_string())
            .collect::<Vec<_>>()
            .join(mark)
    }

    pub(crate) fn numbers(
        &mut self,
        attribute: &'static Attribute,
        values: impl IntoIterator<Item = f64>,
    ) -> &mut Self {
        self.set(attribute, self.joined(attribute, values, ";"))
    }

    pub(crate) fn points(
        &mut self,
        attribute: &'static Attribute,
        points: impl IntoIterator<Item = DVec3>,
    ) -> &mut Self {
        let points: Vec<String> = points
            .into_iter()
            .map(|point| self.joined(attribute, point.to_array(), ","))
            .collect();
        self.set(attribute, points.join(";"))
    }

    /// A unit vector.
    pub(crate) fn direction(&mut self, attribute: &'static Attribute, vector: DVec3) -> &mut Self {
        self.points(attribute, [(vector * 1e15).round() / 1e15])
    }

    /// The first word is what an empty cell means.
    pub(crate) fn choice<T: PartialEq>(
        &mut self,
        attribute: &'static Attribute,
        words: Words<T>,
        value: T,
    ) -> &mut Self {
        let synonyms: Vec<&str> = words
            .iter()
            .filter(|(_, own)| *own == value)
            .map(|(word, _)| *word)
            .collect();
        self.set(attribute, *synonyms.first().unwrap_or(&words[0].0))
            .implied(value == words[0].1);
        self.out
            .cells
            .last_mut()
            .into_iter()
            .zip([synonyms])
            .for_each(|(last, synonyms)| last.synonyms = synonyms);
        self
    }
}

pub(crate) struct Writer<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) form: &'w Form,
    pub(crate) losses: Losses<'w>,
    pub(crate) rows: Vec<Out>,
    /// The nodes that the model has no Vertex for, by their places.
    pub(crate) extra_nodes: HashMap<String, String>,
    pub(crate) keys: HashMap<Entity, String>,
    /// By table, or for ids in a layout without tables, under "".
    taken: HashSet<(&'static str, String)>,
    counters: HashMap<String, usize>,
    /// Of the names that had to change.
    pub(crate) renamed: Vec<Finding>,
}

impl<'w> Writer<'w> {
    pub(crate) fn new(store: Store<'w>, form: &'w Form) -> Self {
        let (rows, extra_nodes, keys, taken, counters, renamed) = Default::default();
        Self {
            store,
            form,
            losses: Losses::new(store, "XMI"),
            rows,
            extra_nodes,
            keys,
            taken,
            counters,
            renamed,
        }
    }

    /// The stem if nothing has it, and otherwise the stem and a number.
    pub(crate) fn fresh(&mut self, scope: &'static str, stem: &str, numbered: bool) -> String {
        let (mut name, next) = (
            stem.to_owned(),
            self.counters
                .entry(stem.into())
                .or_insert(usize::from(!numbered)),
        );
        let mut taken = numbered;
        while taken || !self.taken.insert((scope, name.clone())) {
            *next += 1;
            name = format!("{stem}{}{next}", if numbered { "" } else { "." });
            taken = !self.store.named(&name).is_empty();
        }
        name
    }

    /// What other rows call an element that has been written: its name in tables, and its id in the
    /// other layouts.
    pub(crate) fn key(&self, element: impl Into<Entity>) -> Option<String> {
        self.keys.get(&element.into()).cloned()
    }

    pub(crate) fn keys<T: Into<Entity>>(&self, elements: impl IntoIterator<Item = T>) -> String {
        elements
            .into_iter()
            .filter_map(|element| self.key(element))
            .collect::<Vec<_>>()
            .join(";")
    }

    pub(crate) fn draft(&self, table: &'static Table) -> Draft<'w> {
        Draft {
            out: Out {
                table,
                element: None,
                cells: Vec::new(),
                depends_on: String::new(),
            },
            units: &self.form.units,
        }
    }

    /// Adds a row, with the name and ids of its element, and returns its key. Further rows of one
    /// element are numbered.
    pub(crate) fn push(
        &mut self,
        draft: Draft<'w>,
        element: impl Into<Option<Entity>>,
        prefix: &str,
    ) -> String {
        let (element, table, in_tables) = (
            element.into(),
            draft.out.table,
            self.form.layout == Layout::Tables,
        );
        let (first, own) = (
            element.filter(|element| !self.keys.contains_key(element)),
            element.and_then(|e| self.store.name(e)),
        );
        // Rows name curve and surface members in one cell, and so cases and combinations.
        let scope = [(&SURFACES, &CURVES), (&COMBINATIONS, &CASES)]
            .iter()
            .find(|(own, _)| *own == table)
            .map_or(table, |pair| pair.1)
            .name;
        let name = match own {
            Some(own) if first.is_some() && !(in_tables && is_referred_to(table)) => {
                self.taken.insert((scope, own.into()));
                own.into()
            }
            Some(own) => self.fresh(scope, &own.trim().replace(';', "_"), false),
            None => self.fresh(scope, prefix, true),
        };
        if let Some(element) = first.filter(|_| own.is_some_and(|own| own != name)) {
            let message = format!(
                "{} is written as \"{name}\": XMI needs names that are unique and have no \
                 semicolon",
                self.store.describe(element)
            );
            self.renamed
                .push(Finding::warning(codes::RENAMED, message).about(self.store, element));
        }
        let ids = first
            .and_then(|element| self.store.cast::<ExternalIds>(element))
            .map(|ids| ids.value().clone())
            .unwrap_or_default();
        let id = ids.xmi.or(ids.saf).unwrap_or_else(|| name.clone());
        let id = if in_tables {
            id
        } else {
            self.fresh("", &id.replace(';', "_"), false)
        };
        let mut row = self.draft(table);
        row.set(&NAME, &*name).set(&ID, &*id).set(&IFC, ids.ifc);
        if ids.native.is_some() {
            row.set(&NATIVE, ids.native);
        }
        if !in_tables {
            row.set(&ENTITY_TYPE, table.entity).implied(true);
        }
        let key = if in_tables { name } else { id };
        self.keys
            .extend(first.map(|element| (element, key.clone())));
        self.rows.push(Out {
            element,
            cells: [row.out.cells, draft.out.cells].concat(),
            ..draft.out
        });
        key
    }
}
