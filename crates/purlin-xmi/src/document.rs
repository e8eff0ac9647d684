//! A file as tables of records, whatever its layout.

use purlin_core::{Finding, Result, Source, codes};
use purlin_exchange::same_word;
use serde_json::{Map, Value};

use crate::attributes::{Attribute, ID, Table, X, Y, Z, table_called};
use crate::graph;

/// A JSON object, with its keys in the file's order.
pub(crate) type Object = Map<String, Value>;

/// The ways in which a file can be laid out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Layout {
    /// A list for each type, with references by name.
    #[default]
    Tables,
    /// The lists `Entities` and `Relationships`.
    Entities,
    /// The lists `nodes` and `edges`.
    Nodes,
    /// Nodes and edges, each with its attributes in an object of their own.
    WrappedNodes,
}

impl Layout {
    /// The words by which a model remembers the layout of its file.
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("tables", Self::Tables),
        ("entities", Self::Entities),
        ("nodes", Self::Nodes),
        ("wrapped nodes", Self::WrappedNodes),
    ];

    /// The key of the list of entities, in a layout without tables.
    pub(crate) fn entities_key(self) -> &'static str {
        if self == Self::Entities {
            "Entities"
        } else {
            "nodes"
        }
    }

    /// The key of the list of relationships, in a layout without tables.
    pub(crate) fn relationships_key(self) -> &'static str {
        if self == Self::Entities {
            "Relationships"
        } else {
            "edges"
        }
    }
}

/// One row of a table, or one entity or relationship.
#[derive(Default)]
pub(crate) struct Record {
    /// Its place in its list, from 1.
    pub(crate) number: usize,
    pub(crate) cells: Object,
    /// What its relationships say, as a table would have it.
    pub(crate) linked: Vec<(&'static Attribute, Value)>,
}

impl Record {
    /// What its relationships say of an attribute, or else its cells. `None` if that is not set.
    pub(crate) fn get(&self, attribute: &Attribute) -> Option<&Value> {
        match self.linked.iter().find(|(linked, _)| *linked == attribute) {
            Some((_, value)) => Some(value),
            None => find(&self.cells, attribute),
        }
    }

    /// The value of an attribute as a name or a word. `None` if it is not set.
    pub(crate) fn text(&self, attribute: &Attribute) -> Option<String> {
        self.get(attribute).map(text_of)
    }
}

/// The rows of one table, or the entities or relationships of one type.
pub(crate) struct List {
    /// As the file has it.
    pub(crate) name: String,
    /// `None` for a list that is not modelled.
    pub(crate) table: Option<&'static Table>,
    pub(crate) records: Vec<Record>,
}

/// A whole file.
pub(crate) struct Document {
    pub(crate) layout: Layout,
    /// The file's own object, with its lists emptied.
    pub(crate) frame: Object,
    pub(crate) lists: Vec<List>,
}

impl Document {
    /// Tells the layout of a file and takes its records out. JSON in none of the layouts is
    /// refused.
    pub(crate) fn read(json: Value, findings: &mut Vec<Finding>) -> Result<Self> {
        // JSON that is not an object has no tables, and is refused below.
        let frame = match json {
            Value::Object(frame) => frame,
            _ => Object::new(),
        };
        for layout in [Layout::Entities, Layout::Nodes] {
            let has_entities = frame
                .iter()
                .any(|(name, list)| same_word(name, layout.entities_key()) && list.is_array());
            if has_entities {
                // This also tells wrapped nodes from plain ones.
                return graph::read(layout, frame, findings);
            }
        }
        // A key names a table whatever its case, and with or without Xmi, Structural and a plural
        // s.
        if !frame.keys().any(|name| table_called(name).is_some()) {
            let message = "the file has none of XMI's tables, such as StructuralPointConnection, \
                           and no Entities or nodes";
            return Err(Finding::error(codes::BAD_FILE, message).into());
        }
        Ok(Self::of_tables(frame, findings))
    }

    /// Takes XMI's tables, and any other list of objects, out of a file. The rest stays in its
    /// frame.
    fn of_tables(mut frame: Object, findings: &mut Vec<Finding>) -> Self {
        let mut lists = Vec::new();
        for (name, list) in &mut frame {
            let table = table_called(name);
            let holds_rows = |list: &Value| {
                list.as_array()
                    .is_some_and(|rows| rows.iter().all(Value::is_object))
            };
            if table.is_some() || holds_rows(list) {
                lists.push(List {
                    name: name.clone(),
                    table,
                    records: take_records(name, list, findings),
                });
            }
        }
        Self {
            layout: Layout::Tables,
            frame,
            lists,
        }
    }

    /// All the records of a table, each with its list. A file may have several lists for one table.
    pub(crate) fn records(&self, table: &'static Table) -> impl Iterator<Item = (&List, &Record)> {
        self.lists
            .iter()
            .filter(move |list| list.table == Some(table))
            .flat_map(|list| list.records.iter().map(move |record| (list, record)))
    }
}

/// Takes the objects out of the list of this name, and leaves it empty. A lone value counts as a
/// list of one. Nulls are passed over, and anything else is reported and left out.
pub(crate) fn take_records(
    name: &str,
    list: &mut Value,
    findings: &mut Vec<Finding>,
) -> Vec<Record> {
    if list.is_null() {
        return Vec::new();
    }
    let entries = match std::mem::replace(list, Value::Array(Vec::new())) {
        Value::Array(entries) => entries,
        lone => vec![lone],
    };
    let mut records = Vec::with_capacity(entries.len());
    for (number, entry) in (1..).zip(entries) {
        match entry {
            Value::Object(cells) => records.push(Record {
                number,
                cells,
                linked: Vec::new(),
            }),
            Value::Null => {}
            _ => {
                let finding =
                    Finding::error(codes::BAD_VALUE, "this is not an object, and is left out");
                findings.push(placed(finding, name, Some(number), None));
            }
        }
    }
    records
}

/// Whether a value is one of the ways in which files say nothing.
pub(crate) fn is_unset(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

/// The first cell that has one of an attribute's names and says something.
pub(crate) fn find<'a>(cells: &'a Object, attribute: &Attribute) -> Option<&'a Value> {
    cells
        .iter()
        .find(|(title, value)| attribute.is_called(title) && !is_unset(value))
        .map(|(_, value)| value)
}

/// A name or a word. Programs write a name that is all digits as a number, so 12.0 gives `12`.
pub(crate) fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Number(number)
            if number.is_f64()
                && let Some(float) = number.as_f64() =>
        {
            float.to_string()
        }
        other => other.to_string(),
    }
}

/// What a reference gives: a name, or the id of an entity that is written out in its place.
pub(crate) fn referred_name(reference: &Value) -> String {
    let id = reference.as_object().and_then(|entity| find(entity, &ID));
    text_of(id.unwrap_or(reference))
}

/// The parts of `1,0,0`, of `(1,5; 0; 0)`, of an array, or of an object with X, Y and Z. They are
/// neither counted nor parsed here: an object that lacks an axis gives fewer than three.
pub(crate) fn coordinates(value: &Value) -> Vec<Value> {
    match value {
        Value::Array(parts) => parts.clone(),
        Value::Object(parts) => [&X, &Y, &Z]
            .iter()
            .filter_map(|axis| find(parts, axis).cloned())
            .collect(),
        other => {
            let text = text_of(other);
            let list = text.trim_matches(['(', ')', '[', ']']);
            let separator = if list.contains(';') { ';' } else { ',' };
            list.split(separator).map(Value::from).collect()
        }
    }
}

/// Gives a finding its place in the file, unless it has one. Rows count from 1.
pub(crate) fn placed(
    mut finding: Finding,
    table: &str,
    row: Option<usize>,
    column: Option<&str>,
) -> Finding {
    if finding.source.is_none() {
        let mut source = Source::default();
        source.sheet = Some(table.into());
        source.row = row;
        source.column = column.map(Into::into);
        finding.source = Some(Box::new(source));
    }
    finding
}

/// An object with these cells, in this order.
pub(crate) fn object<const N: usize>(cells: [(&str, Value); N]) -> Object {
    cells
        .into_iter()
        .map(|(title, value)| (title.to_owned(), value))
        .collect()
}
