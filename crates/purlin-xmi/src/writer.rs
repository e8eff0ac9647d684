//! Writing a model: names and rows.

use std::fmt::Debug;

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use purlin_core::internal::{Losses, NameLookups};
use purlin_core::{Entity, ExternalIds, Finding, Store, codes};
use purlin_exchange::{Words, number};
use serde_json::Value;

use crate::as_written::Form;
use crate::attributes::{
    Attribute, CASES, COMBINATIONS, CURVES, ENTITY_TYPE, ID, IFC, NAME, NATIVE, SURFACES, Table,
};
use crate::document::Layout;
use crate::graph;
use crate::unit::Units;

/// The parts of a direction are rounded to 15 decimal places, so that noise such as 6e-17 is
/// written as zero.
const DIRECTION_PARTS: f64 = 1e15;

/// The scope in which ids are unique in a layout without tables: the whole file.
const ALL_IDS: &str = "";

/// One cell of a row to be written.
#[derive(Clone)]
pub(crate) struct OutCell {
    pub(crate) attribute: &'static Attribute,
    /// A number is in the file's unit.
    pub(crate) value: Value,
    /// Whether it says only what its absence would, so that the file's own way to say that may
    /// stand.
    pub(crate) implied: bool,
    /// The words that mean the same.
    pub(crate) synonyms: Vec<&'static str>,
}

impl OutCell {
    /// Whether the layout says this with relationships, and not in the row.
    pub(crate) fn is_link(&self, layout: Layout) -> bool {
        layout != Layout::Tables && graph::LINKED.contains(&self.attribute)
    }
}

/// One row to be written, in Purlin's own form.
#[derive(Clone)]
pub(crate) struct OutRow {
    pub(crate) table: &'static Table,
    /// `None` for a row that the model has no element for, such as a node on an arc.
    pub(crate) element: Option<Entity>,
    pub(crate) cells: Vec<OutCell>,
    /// What the file's form of the row repeats from other rows.
    pub(crate) depends_on: String,
}

impl OutRow {
    /// The cell that a title of the file stands for.
    pub(crate) fn cell_called(&self, title: &str) -> Option<&OutCell> {
        self.cells
            .iter()
            .find(|cell| cell.attribute.is_called(title))
    }

    /// Whether it has a cell under a title that says more than its absence would.
    pub(crate) fn states(&self, title: &str) -> bool {
        self.cell_called(title).is_some_and(|cell| !cell.implied)
    }

    /// The value of an attribute. `None` if it is missing or null.
    pub(crate) fn get(&self, attribute: &Attribute) -> Option<&Value> {
        self.cells
            .iter()
            .find(|cell| cell.attribute == attribute)
            .map(|cell| &cell.value)
            .filter(|value| !value.is_null())
    }
}

/// A row that is being filled. Values are given in SI.
#[derive(Clone)]
pub(crate) struct Draft<'f> {
    row: OutRow,
    units: &'f Units,
}

impl Draft<'_> {
    /// Puts a cell last in the row, in place of any for the same attribute. A null, which `()` and
    /// `None` give, says nothing.
    pub(crate) fn set(
        &mut self,
        attribute: &'static Attribute,
        value: impl Into<Value>,
    ) -> &mut Self {
        let value = value.into();
        self.row.cells.retain(|cell| cell.attribute != attribute);
        self.row.cells.push(OutCell {
            attribute,
            implied: value.is_null(),
            value,
            synonyms: Vec::new(),
        });
        self
    }

    /// Says whether what was last set is only what its absence would mean.
    pub(crate) fn implied(&mut self, implied: bool) -> &mut Self {
        if let Some(last) = self.row.cells.last_mut() {
            last.implied = implied;
        }
        self
    }

    /// Makes the row count as edited when `state` changes, though none of its cells shows that.
    pub(crate) fn depends_on(&mut self, state: impl Debug) {
        self.row.depends_on = format!("{state:?}");
    }

    /// A value in SI as a number in the file's unit, to 15 digits.
    fn in_unit(&self, attribute: &Attribute, value: f64) -> f64 {
        let table = self.row.table;
        let unit_size = match self.units.size(table, attribute) {
            Ok(size) => size,
            // Where the unit of the file does not fit, the value is given in the default unit,
            // which `assembly` adds to the unit table. A default always fits its own attribute.
            Err(_) => Units::default().size(table, attribute).unwrap_or(1.0),
        };
        number::rounded(value / unit_size)
    }

    /// Sets a number. `None` is written as zero, and a zero is marked as implied.
    pub(crate) fn number(
        &mut self,
        attribute: &'static Attribute,
        value: impl Into<Option<f64>>,
    ) -> &mut Self {
        let value = self.in_unit(attribute, value.into().unwrap_or(0.0));
        self.set(attribute, value).implied(value == 0.0)
    }

    /// Sets a number that must be there even if it is zero.
    pub(crate) fn needed_number(&mut self, attribute: &'static Attribute, value: f64) -> &mut Self {
        self.number(attribute, value).implied(false)
    }

    /// Some values in the file's unit, as text.
    fn joined(
        &self,
        attribute: &Attribute,
        values: impl IntoIterator<Item = f64>,
        separator: &str,
    ) -> String {
        let texts: Vec<String> = values
            .into_iter()
            .map(|value| self.in_unit(attribute, value).to_string())
            .collect();
        texts.join(separator)
    }

    /// Sets a list such as `0;1500;6000`.
    pub(crate) fn numbers(
        &mut self,
        attribute: &'static Attribute,
        values: impl IntoIterator<Item = f64>,
    ) -> &mut Self {
        self.set(attribute, self.joined(attribute, values, ";"))
    }

    /// Sets a list such as `0,0,0;6000,0,0`.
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

    /// Sets a unit vector, such as `0,0,-1`.
    pub(crate) fn direction(&mut self, attribute: &'static Attribute, vector: DVec3) -> &mut Self {
        self.points(
            attribute,
            [(vector * DIRECTION_PARTS).round() / DIRECTION_PARTS],
        )
    }

    /// Sets the first word for a value. The first of all the `words` is what an empty cell means,
    /// and also stands for a value that has no word.
    pub(crate) fn choice<T: PartialEq>(
        &mut self,
        attribute: &'static Attribute,
        words: Words<T>,
        value: T,
    ) -> &mut Self {
        let (default_word, default_value) = &words[0];
        let synonyms: Vec<&str> = words
            .iter()
            .filter(|(_, meaning)| *meaning == value)
            .map(|(word, _)| *word)
            .collect();
        let word = *synonyms.first().unwrap_or(default_word);
        self.set(attribute, word).implied(value == *default_value);
        if let Some(last) = self.row.cells.last_mut() {
            last.synonyms = synonyms;
        }
        self
    }
}

/// A model on its way into rows.
pub(crate) struct Writer<'w> {
    pub(crate) store: Store<'w>,
    pub(crate) form: &'w Form,
    pub(crate) losses: Losses<'w>,
    pub(crate) rows: Vec<OutRow>,
    /// The keys of the nodes that the model has no Vertex for, by their places.
    pub(crate) extra_nodes: HashMap<String, String>,
    /// What other rows call each element that has been written.
    pub(crate) keys: HashMap<Entity, String>,
    /// The names and ids in use, each with its scope: the name of a table, or [`ALL_IDS`].
    taken: HashSet<(&'static str, String)>,
    /// The last number that was tried after each stem.
    counters: HashMap<String, usize>,
    /// A finding for each name that had to change.
    pub(crate) renamed: Vec<Finding>,
    /// The facets, and the elements on them, for which the rows that were read are written.
    pub(crate) written_as_read: HashSet<Entity>,
}

impl<'w> Writer<'w> {
    pub(crate) fn new(store: Store<'w>, form: &'w Form) -> Self {
        Self {
            store,
            form,
            losses: Losses::new(store, "XMI"),
            rows: Vec::new(),
            extra_nodes: HashMap::default(),
            keys: HashMap::default(),
            taken: HashSet::default(),
            counters: HashMap::default(),
            renamed: Vec::new(),
            written_as_read: HashSet::default(),
        }
    }

    /// Takes a name if it is free in its scope, and otherwise one like `name.2`.
    fn take_unique(&mut self, scope: &'static str, name: &str) -> String {
        // The name itself counts as the first.
        self.counters.entry(name.into()).or_insert(1);
        if self.taken.insert((scope, name.into())) {
            return name.into();
        }
        self.take_numbered(scope, name, ".")
    }

    /// Takes the next name of a stem, a separator and a number that is free in its scope, and that
    /// no element of the model has.
    fn take_numbered(&mut self, scope: &'static str, stem: &str, separator: &str) -> String {
        let counter = self.counters.entry(stem.into()).or_insert(0);
        loop {
            *counter += 1;
            let name = format!("{stem}{separator}{counter}");
            if self.store.named(&name).is_empty() && self.taken.insert((scope, name.clone())) {
                return name;
            }
        }
    }

    /// What other rows call an element that has been written: its name in tables, and its id in the
    /// other layouts.
    pub(crate) fn key(&self, element: impl Into<Entity>) -> Option<String> {
        self.keys.get(&element.into()).cloned()
    }

    /// The keys of some elements, with semicolons between. An element that has not been written has
    /// no key and is left out, so a caller that writes a matching list must rule that out.
    pub(crate) fn key_list<T: Into<Entity>>(
        &self,
        elements: impl IntoIterator<Item = T>,
    ) -> String {
        let keys: Vec<String> = elements
            .into_iter()
            .filter_map(|element| self.key(element))
            .collect();
        keys.join(";")
    }

    /// An empty row for a table.
    pub(crate) fn draft(&self, table: &'static Table) -> Draft<'w> {
        Draft {
            row: OutRow {
                table,
                element: None,
                cells: Vec::new(),
                depends_on: String::new(),
            },
            units: &self.form.units,
        }
    }

    /// Adds a row, with the name and ids of its element, and returns its key. Further rows of one
    /// element are numbered, and a row without a name gets `prefix` and a number.
    pub(crate) fn push(
        &mut self,
        draft: Draft<'w>,
        element: impl Into<Option<Entity>>,
        prefix: &str,
    ) -> String {
        let element = element.into();
        let table = draft.row.table;
        let in_tables = self.form.layout == Layout::Tables;
        let name = self.take_name(table, element, prefix);

        // Only the first row of an element has its ids, and is what other rows refer to.
        let new_element = element.filter(|element| !self.keys.contains_key(element));
        let ids = new_element
            .and_then(|element| self.store.cast::<ExternalIds>(element))
            .map(|ids| ids.value().clone())
            .unwrap_or_default();
        let mut id = ids.xmi.or(ids.saf).unwrap_or_else(|| name.clone());
        if !in_tables {
            id = self.take_unique(ALL_IDS, &id.replace(';', "_"));
        }

        let mut head = self.draft(table);
        head.set(&NAME, &*name).set(&ID, &*id).set(&IFC, ids.ifc);
        if ids.native.is_some() {
            head.set(&NATIVE, ids.native);
        }
        if !in_tables {
            head.set(&ENTITY_TYPE, table.entity).implied(true);
        }
        let key = if in_tables { name } else { id };
        if let Some(element) = new_element {
            self.keys.insert(element, key.clone());
        }
        self.rows.push(OutRow {
            element,
            cells: [head.row.cells, draft.row.cells].concat(),
            ..draft.row
        });
        key
    }

    /// Takes the name for a new row. The first row of an element has the element's name. Where
    /// other rows refer by that name, it is trimmed, rid of semicolons and made unique, with a
    /// finding if that changes it.
    fn take_name(
        &mut self,
        table: &'static Table,
        element: Option<Entity>,
        prefix: &str,
    ) -> String {
        let scope = scope_of_names(table);
        let Some(element) = element else {
            return self.take_numbered(scope, prefix, "");
        };
        let Some(model_name) = self.store.name(element) else {
            return self.take_numbered(scope, prefix, "");
        };
        let is_first_row = !self.keys.contains_key(&element);
        let must_be_unique = self.form.layout == Layout::Tables && table.is_referred_to();
        if is_first_row && !must_be_unique {
            self.taken.insert((scope, model_name.into()));
            return model_name.into();
        }
        let name = self.take_unique(scope, &model_name.trim().replace(';', "_"));
        if is_first_row && name != model_name {
            let message = format!(
                "{} is written as \"{name}\": XMI needs names that are unique and have no \
                 semicolon",
                self.store.describe(element)
            );
            let finding = Finding::warning(codes::RENAMED, message).about(self.store, element);
            self.renamed.push(finding);
        }
        name
    }
}

/// The scope in which the names of a table must be unique. Rows name curve and surface members in
/// one cell, and so cases and combinations.
fn scope_of_names(table: &'static Table) -> &'static str {
    if *table == SURFACES {
        CURVES.name
    } else if *table == COMBINATIONS {
        CASES.name
    } else {
        table.name
    }
}
